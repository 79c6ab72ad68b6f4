import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotsched_xl.errors import InputError
from lotsched_xl.tables import cells
from lotsched_xl.tables.cells import Area, Grid
from lotsched_xl.tables.input_sheets import SETTINGS
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.workbook import read_lazily, read_ranges, read_sheets
from lotsched_xl.tables.ownership import SIGNATURE
from tests.support.paths import ROOT
from tests.support.reading import PAPER, assert_is_paper, paper_rows, refusal

OTHER = paper_rows({"Item": ["X", "Y", "Z"]})
ORDER = "Production rate,Demand,Decay rate,Unit cost,Disposal cost,Setup cost,Holding cost"
SEVEN = [list(row) for row in zip(*(PAPER[title] for title in ORDER.split(",")), strict=True)]


def test_the_only_table_may_be_on_any_sheet():
    prose = Grid("Read me", [["Demand is what we sell."], ["Demand", "Setup cost"]])
    assert_is_paper(read_sheets([prose, Grid("Plan 2026", paper_rows())]))


def test_the_sheet_items_wins_and_others_are_not_even_loaded():
    assert_is_paper(read_lazily({"Old": pytest.fail, " ITEMS": lambda: Grid("I", paper_rows())}))


def test_an_empty_sheet_items_does_not_win():
    assert_is_paper(read_sheets([Grid("Items", OTHER[:1]), Grid("Data", paper_rows())]))


def test_our_own_sheets_are_never_input():
    ours = Grid("Kept results", [["Results"], [SIGNATURE], *OTHER])
    assert_is_paper(read_sheets([ours, Grid("Data", paper_rows())]))


def test_a_hidden_copy_gives_way_with_a_warning():
    inputs = read_sheets([Grid("Old", OTHER, hidden=True), Grid("New", paper_rows())])
    assert_is_paper(inputs)
    assert inputs.warnings == ["The table at Old!A1:H4 is on a hidden sheet: not read."]


@pytest.mark.parametrize("table", ["Bob's plan", "'bob''s plan'!$A$1:$H$4", "Mine", "mine[#All]"])
def test_several_tables_need_a_choice(table):
    mine = Grid("Bob's plan", paper_rows(), tables={"Mine": Area(0, 0, 3, 7)})
    sheets = [Grid("Old", OTHER), mine]
    message = refusal(read_sheets, sheets)
    assert "Old!A1:H4 and 'Bob''s plan'!A1:H4" in message
    assert "--table" in message
    assert_is_paper(read_sheets(sheets, table=table))
    assert_is_paper(read_sheets([*sheets, Grid("Settings", [["Table", table]])]))


def test_tables_above_each_other():
    sheets = [Grid("Items", [*OTHER, [], ["Next year"], *paper_rows()])]
    assert "Items!A1:H4 and Items!A7:H10" in refusal(read_sheets, sheets)
    assert_is_paper(read_sheets(sheets, table="A7:H10"))
    assert len(read_sheets(sheets, table="A:H").items) == 6


def test_tables_side_by_side():
    sheets = [Grid("Items", [[*a, None, *b] for a, b in zip(OTHER, paper_rows(), strict=True)])]
    assert "Items!A1:H4 and Items!J1:Q4" in refusal(read_sheets, sheets)
    assert_is_paper(read_sheets(sheets, table="Items!J1:Q4"))


def test_an_unknown_table_gets_a_suggestion():
    assert 'mean "Data"' in refusal(read_sheets, [Grid("Data", OTHER)], table="Dta")


def test_no_table():
    assert "Demand, Production rate" in refusal(read_sheets, [Grid("Data", SEVEN)])
    assert "Transpose" in refusal(read_sheets, [Grid("Data", list(zip(*OTHER, strict=True)))])


def test_a_whole_column_range():
    rows = [row + [None] * 8 for row in paper_rows()] + [[None] * 16] * 500
    assert_is_paper(read_ranges(Grid("", rows), Grid("", [[None, None]] * 500)))


def test_seven_columns_need_no_header():
    assert_is_paper(read_ranges(Grid("", [*SEVEN, [None] * 7])), "123")
    named = [[name, *row] for name, row in zip("ABC", SEVEN, strict=True)]
    assert_is_paper(read_ranges(Grid("", named)))
    assert read_ranges(Grid("", SEVEN[:1])).items.names == ("1",)


@pytest.mark.parametrize(
    "rows",
    [
        [row[:6] for row in SEVEN],
        [[1.0, *row] for row in SEVEN],
        [[*row, None] for row in SEVEN],
        [["A", *row[:6]] for row in SEVEN],
        [["A", *row, 1.0] for row in SEVEN],
        [list("qwertyu"), *SEVEN],
        [[None]],
        [],
    ],
)
def test_any_other_shape_is_refused(rows):
    assert "exactly seven columns" in refusal(read_ranges, Grid("", rows))


CELLS = st.one_of(
    st.sampled_from(
        [
            *PAPER, None, "", "Total", "A", "1,500", "2%", "45 min", "(per day)", "Family", "Line",
            "Setup time (h)", "Holding rate", "Budget", "Max cycle", "Value", "Table", "-", True,
            cells.ErrorCell("#N/A"), cells.Uncalculated(), cells.Date(1e9), cells.Clock(0.1),
            cells.Percent(0.5), 0, 10**400,
        ]
    ),
    st.floats(),
    st.text(max_size=5),
)  # fmt: skip


@settings(max_examples=300)
@given(st.lists(st.tuples(*[st.integers(0, 8)] * 3, CELLS), max_size=8))
def test_any_edits_give_inputs_or_our_error(edits):
    starts = {
        "Items": paper_rows(),
        "Settings": [["Setting", "Value"], ["Max cycle (days)", 5], ["Lines", 2]],
        "Changeover times": [["From / to (min)", "A", "B"], ["A", None, 5], ["B", 6, None]],
    }
    sheets = [
        Grid(name, [(row + [None] * 9)[:9] for row in rows + [[]] * 6])
        for name, rows in starts.items()
    ]
    for sheet, row, column, cell in edits:
        sheets[max(0, sheet - 6)].rows[row][column] = cell
    try:
        assert read_sheets(sheets).items.demand.any()
    except InputError as error:
        assert error.problems


def test_the_manual_names_every_column_and_setting():
    manual = (ROOT / "docs" / "input.md").read_text(encoding="utf-8")
    first_cells = ", ".join(re.findall(r"^\| ([^|]+) \|", manual, re.MULTILINE)).split(", ")
    assert {field.title for field in (*fields.COLUMNS, *SETTINGS)} <= set(first_cells)
