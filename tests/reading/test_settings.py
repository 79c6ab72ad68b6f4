import pytest

from lotsched_xl.problem.settings import Settings
from lotsched_xl.tables.cells import Clock, Date, ErrorCell, Grid, Percent, Uncalculated
from lotsched_xl.tables.inputs.workbook import read_sheets
from tests.support.reading import paper_rows, read, refusal

WEEKLY = paper_rows({"Demand (cases per week)": ...})


def from_sheet(rows, **overrides):
    return read_sheets(
        [Grid("Items", WEEKLY), Grid("Settings", rows)], overrides=overrides
    ).settings


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("Max cycle (days)", 14, {"max_cycle": 2}),
        ("MAX_CYCLE", "2 weeks", {"max_cycle": 2}),
        ("Maximum cycle [days]:", "2 wk", {"max_cycle": 2}),
        ("Cycle step", "84 h", {"cycle_step": 0.5}),
        ("Min cycle", 0, {}),
        ("Max cycle", None, {}),
        ("Budget", "no limit", {}),
        ("Budget ($000)", "1 250,5", {"budget": 1_250_500}),
        ("Storage limit (cases)", 900, {"storage_limit": 900}),
        ("Working hours/week", "80 h", {"working_hours_per_week": 80}),
        ("working hours per week (h)", 80, {"working_hours_per_week": 80}),
        ("Weekly working hours", Clock(2.5), {"working_hours_per_week": 60}),
        ("Tolerance (ε)", "1e-6", {"tolerance": 1e-6}),
        ("Sensitivity change", Percent(0.25), {"sensitivity_change": 0.25}),
        ("Sensitivity change (%)", 25, {"sensitivity_change": 0.25}),
        ("sensitivity", "±25%", {"sensitivity_change": 0.25}),
        ("Policy", " Mixed ", {"policy": "mixed"}),
        ("Number of lines", 3.0, {"lines": 3}),
        ("Search effort", 0.5, {"search_effort": 0.5}),
    ],
)
def test_names_and_values(name, value, expected):
    assert from_sheet([[name, value]]) == Settings(time_unit="week", **expected)
    if not isinstance(value, Percent | Clock):
        text = "" if value is None else str(value)
        assert from_sheet([], **{name: text}) == Settings(time_unit="week", **expected)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("Budjet", 5, 'A1: "Budjet" is not a setting. Did you mean "Budget"?'),
        ("Mode", "mixed", 'A1: "Mode" is not a setting.'),
        ("Polcy", "best", 'A1: "Polcy" is not a setting. Did you mean'),
        ("Colour", 5, 'A1: "Colour" is not a setting. The settings are Time unit, '),
        ("Working hours per day", 8, 'A1: "Working hours per day" has a unit that does not suit'),
        ("Budget (per year)", 5, 'A1: "Budget (per year)" has a unit'),
        ("Max cycle", 2, "B1: Max cycle, 2, has no unit"),
        ("Max cycle (days)", 0, "B1: Max cycle, 0, must be above 0"),
        ("Budget", -5, "B1: Budget, -5, is negative"),
        ("Budget", "1,500", 'B1: Budget, "1,500", could mean'),
        ("Budget", Uncalculated(), "B1: Budget is a formula"),
        ("Policy", ErrorCell("#REF!"), "B1: Policy is the error #REF!"),
        ("Policy", "best", 'B1: Policy, "best", must be common or mixed'),
        ("Time unit", "shift", 'B1: Time unit, "shift", must be hour, day'),
        ("Lines", 1.5, "B1: Lines, 1.5, must be a whole number"),
        ("Working hours per week", 200, "B1: Working hours per week, 200, must be at most 168"),
        ("Sensitivity change", 40, "B1: Sensitivity change, 40, must be at most 100%"),
        ("Storage limit (pallets)", 40, "B1: the Storage limit is in pallets, but Demand is in"),
    ],
)
def test_refusals(name, value, words):
    assert refusal(from_sheet, [[name, value]]).startswith(f"Settings!{words}")


@pytest.mark.parametrize(
    "rows",
    [
        [["Settings"], ["Blank is", "the default"], ["Setting", "Value", "What it does"],
         ["Limits"], ["Max cycle (days)", 14, "The longest that it may be"], ["Budget", None, 0]],
        [[], [None, None, "Max cycle", 14, "days"]],
        [["Setting", "Unit", "Value"], ["Max cycle", "days", 14]],
        [["Policy", "common", None, "Max cycle", "14 days"], ["Lines", 1]],
        [["Max cycle: 14 days"]],
        [["Option", "Choice"], ["Max cycle", "14 days"]],
    ],
)  # fmt: skip
def test_layouts(rows):
    assert from_sheet(rows) == Settings(time_unit="week", max_cycle=2)


@pytest.mark.parametrize(
    "rows", [[["Budget"], [5000]], [["Budget", None, 5000]], [["Budget", 1], ["budget", 2]]]
)
def test_a_misplaced_or_repeated_value_is_refused(rows):
    assert refusal(from_sheet, rows).startswith("Settings!")


def test_overrides_replace_the_sheet():
    rows = [["Budget", "broken"], ["Lines", 2]]
    assert from_sheet(rows, budget="50,000", lines="") == Settings(time_unit="week", budget=50_000)
    assert refusal(from_sheet, [], polcy="mixed").startswith('--set polcy=mixed: "polcy" is not')


def test_a_row_that_could_be_no_setting_only_gets_a_warning():
    inputs = read(paper_rows(), {"Author": "JS", "Updated": Date(45000), "Lines": 3})
    assert inputs.settings.lines == 3
    assert [warning[:12] for warning in inputs.warnings] == ["Settings!A1:", "Settings!A2:"]


def test_settings_on_a_sheet_with_another_name_get_a_warning():
    others = [Grid("Parameters", [["Lines", 3]]), Grid("Options", [["Colour", "red"]])]
    (warning,) = read(paper_rows(), others=others).warnings
    assert '"Parameters" was not read' in warning


def test_a_misspelt_sheet_is_refused():
    assert '"Settings"' in refusal(read, WEEKLY, others=[Grid("Setings", [["Budget", 5]])])


def test_a_setting_on_the_wrong_sheet_gets_a_warning():
    for rows in ([["Budget", 5], [], *paper_rows()], [*paper_rows(), [], ["Budget", 5]]):
        inputs = read(rows)
        assert inputs.settings.budget is None
        assert "Settings belong on a sheet named Settings" in inputs.warnings[0]
