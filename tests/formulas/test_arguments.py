"""Values as Excel sends them: blanks, error codes, one row, omitted arguments and formats."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lotsched_xl.hosts.evaluation import Failure, evaluate
from lotsched_xl.hosts.formula_table import FORMULAS
from lotsched_xl.hosts.ranges import ERROR_CODES, error_code
from tests.support.ranges import PAPER, case_rows
from tests.support.windows import OMITTED, call_udf

ITEMS = case_rows("paper.csv")
CYCLE = approx(PAPER["cycle"], rel=1e-12)
LOTS = [[approx(lot, rel=1e-12)] for lot in PAPER["lots"]]
BLANK = [None] * 8
ON_ITEMS = [each for each in FORMULAS if each.arguments[0].is_table and "CHECK" not in each.name]


def changed(row, column, value):
    rows = [list(each) for each in ITEMS]
    rows[row][column] = value
    return rows


def example(formula, items):
    return call_udf(formula.name, *formula.example_arguments(items=items))


def test_blank_rows_change_nothing_and_the_lots_line_up():
    items = [BLANK, ITEMS[0], BLANK, *ITEMS[1:3], [""] * 8, ITEMS[3], *[BLANK] * 500]
    assert call_udf("LOTSCHED_TSTAR", items) == CYCLE
    assert call_udf("LOTSCHED_QSTAR", items) == [[""], *LOTS[:2], [""], LOTS[2]]


def test_a_range_without_headers():
    figures = [[row[place] for place in (2, 1, 5, 6, 7, 3, 4)] for row in ITEMS[1:]]
    assert call_udf("LOTSCHED_TSTAR", figures) == CYCLE
    named = [[name, *row] for name, row in zip("ABC", figures, strict=True)]
    assert call_udf("LOTSCHED_QSTAR", named) == LOTS
    assert call_udf("LOTSCHED_QSTAR", [BLANK, *named]) == [[""], *LOTS]
    assert call_udf("LOTSCHED_TSTAR", [row[:6] for row in figures]) == "#VALUE!"
    assert call_udf("LOTSCHED_TSTAR", [[1.0, *row] for row in figures]) == "#VALUE!"


def test_one_row_as_a_range_or_as_a_flat_array():
    row = (2000.0, 1000.0, 0.0, 20.0, 7.0, 500.0, 2.0)
    assert call_udf("LOTSCHED_TSTAR", (row,)) == call_udf("LOTSCHED_TSTAR", row) == approx(1)


@pytest.mark.parametrize("nothing", [OMITTED, None, "", [[None]]])
def test_an_omitted_or_blank_argument(nothing):
    assert call_udf("LOTSCHED_TC", ITEMS, nothing, nothing) == approx(PAPER["cost"], rel=1e-12)
    assert call_udf("LOTSCHED_TSTAR", nothing) == "#VALUE!"
    assert call_udf("LOTSCHED_F", ITEMS, nothing) == "#VALUE!"


@pytest.mark.parametrize("code", [*ERROR_CODES.values(), error_code(2060)])
def test_an_error_cell_is_never_a_blank_or_a_number(code):
    items = changed(2, 5, code)
    assert call_udf("LOTSCHED_TSTAR", items) == "#VALUE!"
    assert "F3" in call_udf("LOTSCHED_CHECK", items)
    assert call_udf("LOTSCHED_TC", ITEMS, code) == "#VALUE!"


def test_the_error_codes_are_those_of_xlwings():
    import xlwings

    call_udf("LOTSCHED_DECAY", 0.1, 1.0)
    known = {name: code for code, name in xlwings._xlwindows.cell_errors.items()}
    assert (known | {"#SPILL!": -2146826243}).items() <= ERROR_CODES.items()


@pytest.mark.parametrize("stray", [ERROR_CODES["#REF!"], 5.0, "week", [["Time unit"], ["week"]]])
@pytest.mark.parametrize("place", [1, 2, 3])
def test_a_lost_or_misplaced_range_is_not_passed_over(stray, place):
    arguments = [case_rows("plant.csv"), *[OMITTED] * (place - 1), stray]
    assert call_udf("LOTSCHED_CYCLE", *arguments) == "#VALUE!"
    name = ("settings", "changeover_times", "changeover_costs")[place - 1]
    assert call_udf("LOTSCHED_CHECK", *arguments).startswith(name)


@pytest.mark.parametrize("formula", ON_ITEMS, ids=lambda formula: formula.name)
def test_bad_input_is_a_value_error_in_every_formula(formula):
    assert example(formula, changed(1, 2, 900.0)) == "#VALUE!"


def test_no_optimum_is_a_number_error_unless_the_cycle_is_given():
    items = case_rows("no-optimum.csv")
    for name in ("TSTAR", "QSTAR", "TC", "COSTS", "TMIN", "TMAX", "ITERATIONS", "SENSITIVITY"):
        assert call_udf(f"LOTSCHED_{name}", items) == "#NUM!"
    assert call_udf("LOTSCHED_CHECK", items).startswith("There is no economic cycle")
    assert call_udf("LOTSCHED_TC", items, 1.0) > 0


@pytest.mark.parametrize(
    ("name", "arguments", "error"),
    [
        ("TC", (ITEMS, 0.0), "#VALUE!"),
        ("TC", (ITEMS, -1.0), "#VALUE!"),
        ("TC", (ITEMS, True), "#VALUE!"),
        ("TC", (ITEMS, "1.500"), "#VALUE!"),
        ("TC", (ITEMS, "3 fortnights"), "#VALUE!"),
        ("TC", (ITEMS, [["Time unit", "week"]]), "#VALUE!"),
        ("TC", (ITEMS, 1e-320), "#NUM!"),
        ("ITERATIONS", (ITEMS, "secant"), "#VALUE!"),
        ("SENSITIVITY", (ITEMS, 40.0), "#VALUE!"),
        ("STOCK", (ITEMS, 1.0, -0.1), "#VALUE!"),
        ("STOCK", (ITEMS, 1.0, (0.1, "noon")), "#VALUE!"),
        ("DECAY", (5.0, 7.0), "#VALUE!"),
        ("DECAY", (0.5, 0.0), "#VALUE!"),
        ("DECAY", (1.0, 7.0), "#NUM!"),
    ],
)
def test_bad_arguments(name, arguments, error):
    assert call_udf(f"LOTSCHED_{name}", *arguments) == error


def test_a_cycle_may_carry_its_unit():
    right = approx(call_udf("LOTSCHED_TC", ITEMS, 1.5 / 365), rel=1e-14)
    assert call_udf("LOTSCHED_TC", ITEMS, "1,5 days") == right
    assert call_udf("LOTSCHED_TC", ITEMS, "36 Hours") == right
    places = json.dumps([{}, {"formats": [[0, 0, 0, 0, "[h]:mm"]]}])
    assert call_udf("LOTSCHED_TC", ITEMS, [[1.5]], OMITTED, places) == right


def test_formats_and_places_are_part_of_the_question():
    items = changed(0, 5, "Decay rate (% per year)")
    place = {"sheet": "Plant", "first_row": 9, "first_column": 2}
    shown = json.dumps([place | {"formats": [[10, 7, 12, 7, "0%"]]}])
    assert call_udf("LOTSCHED_TSTAR", items) != CYCLE
    assert call_udf("LOTSCHED_TSTAR", items, OMITTED, shown) == CYCLE
    bad = changed(2, 3, -1.0)
    assert "Plant!F12" in call_udf("LOTSCHED_CHECK", bad, *[OMITTED] * 3, json.dumps([place]))


def test_check_is_plain_ok_only_when_nothing_is_wrong():
    assert call_udf("LOTSCHED_CHECK", case_rows("plant.csv")) == "OK"
    assert call_udf("LOTSCHED_CHECK", ITEMS).startswith("OK for T*. ")
    assert call_udf("LOTSCHED_CHECK", changed(1, 5, 20.0)).startswith("OK, but check this. ")


def test_check_counts_what_does_not_fit():
    items = [ITEMS[0], *([f"🥛{number}", -1.0, *ITEMS[1][2:]] for number in range(9))]
    text = call_udf("LOTSCHED_CHECK", items)
    assert text.startswith("B2") and text.endswith(" more)")
    assert len(text.encode("utf-16-le")) <= 2 * 255


def test_a_long_name_is_cut_to_what_an_array_holds():
    items = case_rows("plant.csv")
    items[1][0] = "🥛" * 200
    assert call_udf("LOTSCHED_PLAN", items)[1][0] == "🥛" * 127 + "…"


RAW = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False),
    st.sampled_from([None, "", True, 0.0, 1.0, "7 days", "5%", *ERROR_CODES.values()]),
    st.text(max_size=6),
)


@settings(max_examples=300)
@given(st.sampled_from(FORMULAS), st.integers(0, 3), st.integers(0, 7), RAW, st.data())
def test_any_input_gives_a_plain_table_or_our_own_error(formula, row, column, value, data):
    arguments = formula.example_arguments(items=changed(row, column, value))
    arguments[data.draw(st.integers(1, len(arguments) - 1))] = data.draw(st.none() | RAW)
    result = evaluate(formula.name, arguments)
    if isinstance(result, Failure):
        assert "did not expect" not in result.reason
        return
    assert len({len(cells) for cells in result}) == 1
    assert formula.spills or (len(result), len(result[0])) == (1, 1)
    for cell in (cell for cells in result for cell in cells):
        if type(cell) is str:
            assert len(cell) <= 255 and "did not expect" not in cell
        else:
            assert type(cell) is float and math.isfinite(cell)
