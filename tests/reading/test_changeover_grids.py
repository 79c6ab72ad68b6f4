import pytest

from lotsched_xl.tables.cells import Clock, ErrorCell, Grid
from lotsched_xl.tables.inputs.workbook import read_ranges
from tests.support.reading import paper_rows, read, refusal

ITEMS = paper_rows({"Demand (per week)": ..., "Family": ["Milk", "Milk", None]})
CORNER = "From / to (h)"


def times(rows, items=ITEMS):
    grid = Grid("Changeover times", rows)
    return read(items, {"Working hours per week": 100}, [grid]).items.changeover_times


@pytest.mark.parametrize(
    "rows",
    [
        [[CORNER, "A", "C"], ["A", 9, 2], ["C", 3, "-"]],
        [["From \\ To [min]", "a", " C"], ["A", "x", 120], ["c", 180, None]],
        [[None, "A", "C"], ["A", None, "2 h"], ["C", Clock(0.125)]],
        [["Cleaning (min)"], ["Measured (week 12)"], ["From / to", "A", "C"], ["A", None, 120],
         ["C", 180]],
        [["Hours", "A", "C"], ["A", "", 2], ["C", 3]],
        [["Cleaning"], [], [None, None, "To"], [None, CORNER, "A", "C"], ["From", "A", None, 2],
         [None, "C", 3], [], ["Blank means the item's own setup"]],
        [[CORNER, "A", "C", None, "Legend"], ["A", None, 2], ["C", 3], [], ["Draft"]],
    ],
)  # fmt: skip
def test_layouts(rows):
    assert times(rows) == pytest.approx({("A", "C"): 0.02, ("C", "A"): 0.03})


def test_a_family_may_follow_itself_and_zero_is_not_blank():
    rows = [[CORNER, "Milk", "C"], ["Milk", 1, 0], ["C", None, 5]]
    assert times(rows) == pytest.approx({("Milk", "Milk"): 0.01, ("Milk", "C"): 0})


def test_items_named_by_numbers():
    rows = [[CORNER, 1.0, 2.0], [1.0, None, 2.0], [2.0, 1.0, None]]
    items = paper_rows({"Item": [1.0, 2.0, 3.0], "Demand (per week)": ...})
    assert times(rows, items) == pytest.approx({("1", "2"): 0.02, ("2", "1"): 0.01})


@pytest.mark.parametrize("rows", [[], [[CORNER]], [[CORNER], [], ["Type your items here."]]])
def test_an_empty_grid(rows):
    assert times(rows) == {}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[CORNER, "Mlik"], ["C", 1]], 'B1: "Mlik" is neither an item nor a family. Did you mean'),
        ([[CORNER, "A"], ["Z", 1], ["C", 1]], 'A2: "Z" is neither'),
        ([[CORNER, "A"], ["C", 1], ["Z"]], 'A3: "Z" is neither'),
        ([[CORNER, "Y"], ["Z", 1]], 'B1: "Y" is neither'),
        ([[CORNER, "A", "a"], ["C", 1, 2]], 'C1: "A" is listed twice'),
        ([[CORNER, "A"], ["C", 1, 2]], "C1: the name is blank"),
        ([[CORNER, "A"], ["C", -1]], "B2 (C to A): the changeover time, -1, is negative"),
        ([[CORNER, "A"], ["C", "y"]], 'B2 (C to A): the changeover time, "y", is not a number'),
        (
            [[CORNER, "A"], ["C", ErrorCell("#N/A")]],
            "B2 (C to A): the changeover time is the error",
        ),
        ([["From / to", "A"], ["C", 2]], "B2 (C to A): the changeover time, 2, has no unit"),
        ([["From / to ($)", "A"], ["C", 2]], "A1: the corner"),
        ([["To / from (h)", "A"], ["C", 2]], "A1: the corner"),
    ],
)
def test_refusals(rows, words):
    assert refusal(times, rows).startswith(f"'Changeover times'!{words}")


def test_costs_in_a_formula():
    costs = Grid("", [["From / to (k€)", "Milk"], ["C", "1,5"]])
    items = read_ranges(Grid("", ITEMS), changeover_costs=costs).items
    assert (items.changeover_costs, items.changeover_times) == ({("C", "Milk"): 1500}, {})


def test_a_grid_may_use_names_where_the_items_go_by_code():
    items = paper_rows({"Item": None, "Demand (per week)": ..., "SKU": ["01", "02", "03"]})
    items = [[*row, name] for row, name in zip(items, ["Name", "Milk", "Tub", "Tub"], strict=True)]
    assert times([[CORNER, "02"], ["Milk", 2]], items) == pytest.approx({("01", "02"): 0.02})
    assert '"Tub" is neither' in refusal(times, [[CORNER, "Tub"], ["Milk", 2]], items)


def test_a_grid_under_the_items_gets_a_warning():
    inputs = read([*paper_rows(), [], [CORNER, "A", "B"], ["A", None, 1], ["B", 2]])
    assert inputs.warnings[0].startswith('Items!A6: "From / to (h)" was not read.')


@pytest.mark.parametrize("title", ["Changeover matrix", "Setup times"])
def test_a_sheet_that_sounds_like_a_grid_gets_a_warning(title):
    inputs = read(paper_rows(), others=[Grid(title, [[CORNER]])])
    assert title in inputs.warnings[0]
