import math

import pytest

from lotsched_xl.errors import InputError
from lotsched_xl.tables.cells import Area, Date, ErrorCell, Percent, Uncalculated
from lotsched_xl.tables.inputs.items import reader
from tests.support.reading import assert_is_paper, formatted, paper_rows, read, refusal

HEADER, A, B, C = paper_rows()
SUMS = [4500.0, 9000.0, 3800.0, 9.0, 0.06, 54.0, 24.0]
AB_SUMS = [2500.0, 5000.0, 2500.0, 5.0]

LAYOUTS = {
    "title": [["Line 2"], ["Made on", Date(45000)], [], HEADER, A, B, C],
    "blank rows": [HEADER, [], A, ["", " "], [None] * 8, B, C, [], []],
    "total": [HEADER, A, B, C, ["TOTAL:", *SUMS]],
    "total on top": [HEADER, ["Total", *SUMS], A, B, C],
    "total with no label": [HEADER, A, B, C, [None, *SUMS]],
    "total of demand only": [HEADER, A, B, C, ["All products", 4500.0]],
    "total with averages": [HEADER, A, B, C, ["Line 2 total", 4500, 3000, 3800, 3]],
    "total that is an error": [HEADER, A, B, C, ["Total", 4500, ErrorCell("#DIV/0!")]],
    "statistics": [HEADER, A, B, C, ["Average", 1500, 3000, 1267, 3], ["Max", 2000, 4000, 1500, 4]],
    "subtotals": [
        HEADER, A, B, ["Total milk", *AB_SUMS], C, ["Cream total", *C[1:]], ["Grand total", *SUMS],
    ],
    "total named after the plant": [HEADER, A, B, C, ["North", *SUMS]],
    "total with a long name on top": [HEADER, ["All products", *SUMS], A, B, C],
    "groups named below": [HEADER, A, B, ["Milk", *AB_SUMS], C, ["Cream", *C[1:]]],
    "groups named above": [HEADER, ["Milk", *AB_SUMS], A, B, ["Cream", *C[1:]], C],
    "groups with demand only": [HEADER, ["Milk", 2500.0], A, B, [], ["Cream", 2000.0], C],
    "groups with no name": [HEADER, [None, *AB_SUMS], A, B, [None, *C[1:]], C],
    "groups and a total": [
        HEADER, ["Milk", *AB_SUMS], A, B, ["Cream", *C[1:]], C, ["Total", *SUMS],
    ],
    "numbered columns": [HEADER, [float(number) for number in range(1, 9)], A, B, C],
    "headings": [HEADER, ["Milk"], A, B, ["Cream"], C],
    "headings after gaps": [HEADER, A, B, [], ["Cream"], C],
    "notes": [HEADER, A, B, C, ["* before tax"], [], ["Draft"], [None, "2025 figures are rough"]],
    "signature": [HEADER, A, B, C, [], ["Updated", Date(45000)], ["Checked by", "JS"]],
    "other figures": [HEADER, A, B, C, [], ["Exchange rate:", 1.1], ["VAT", Percent(0.2)]],
    "other table": [HEADER, A, B, C, [], ["Supplier", "Phone", "Lead time"], ["X", 555, 3]],
    "summary": [HEADER, A, B, C, ["End of report"], [], ["Total setup cost", 3800], ["Items", 3]],
    "units after a gap": [HEADER, [], [None, "per year", "per year", "$"], A, B, C],
    "details above": [["Plant", "North", "Period", "May"], HEADER, A, B, C],
    "page header": [HEADER, A, B, HEADER, C],
    "formulas copied down": [HEADER, A, B, C, ["", 0.0, 0.0, ""], ["", 0.0, 0.0, ""]],
    "legend": [[*HEADER, None, "Legend"], [*A, None, "Input"], B, C, [*[None] * 9, "Yearly"]],
    "no header over names": [[None, *HEADER[1:]], A, B, C],
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_ordinary_layouts(layout):
    inputs = read(LAYOUTS[layout])
    assert_is_paper(inputs)
    assert (inputs.warnings, inputs.ignored) == ([], [])


def test_places_are_the_sheets():
    rows = [[None, *row] for row in [["Title"], HEADER, A, [], B, C]]
    inputs = read(rows, first_row=10, first_column=2, hidden_rows=frozenset([14]))
    assert (inputs.source, inputs.first_data_row) == ("Items!D12:K16", 12)
    assert list(inputs.item_rows) == [12, 14, 15]
    assert inputs.columns[1][:3] == ("E", "Demand", "Demand")
    assert 'Hidden or filtered rows count too: row 15 ("B").' in inputs.notes


@pytest.mark.parametrize("name", ["Total Greek yoghurt", "Total 0%", "All-butter", "Max", "Sumac"])
@pytest.mark.parametrize("position", range(3))
def test_a_product_may_sound_like_a_total(name, position):
    names = [name if index == position else "ABC"[index] for index in range(3)]
    assert_is_paper(read(paper_rows({"Item": names})), names)


def test_a_product_that_sounds_like_a_total_may_share_figures_by_chance():
    twin = ["Total Greek yoghurt", *A[1:]]
    assert len(read([HEADER, A, twin, C]).items) == 3
    same_line = [HEADER, A, ["B", 500.0, *A[2:]], [twin[0], 1500.0, *A[2:]]]
    assert "could be a total or an item" in refusal(read, same_line)


def test_a_total_is_known_by_its_formulas():
    rows = [HEADER, A, B, C, ["Plant", 1.0, 2.0, 3.0, 4.0]]
    assert_is_paper(read(rows, formulas={(4, 1): "SUBTOTAL(9,B2:B4)", (4, 2): "=SUM(C$2:C$4)"}))
    across = {(1, 1): "SUM(J2:U2)", (1, 2): "SUM(Other!C2:C9)"}
    assert_is_paper(read(paper_rows(), formulas=across))


def test_a_row_named_after_a_family_adds_up_its_items_wherever_they_are():
    rows = paper_rows({"Family": ["Milk", "Cream", "Milk"]})
    summary = [[], ["milk", 3000, 6000, 2300, 6], ["Cream", *B[1:]]]
    assert_is_paper(read(rows + summary))
    assert_is_paper(read([*paper_rows({"Family": ["X"] * 3}), ["X", *SUMS]]))
    twins = [[*HEADER, "Line"], A, ["B", *A[1:], "A"]]
    assert read(twins).items.names == ("A", "B")
    names = ["Milk", "Cream", "Skimmed milk"]
    assert_is_paper(read(paper_rows({"Item": names, "Family": ["Milk", "Cream", "Milk"]})), names)


@pytest.mark.parametrize(
    "rows",
    [
        [["Milk", 100, 1000, 10, 1], ["Cream", 200, 2000, 20, 2], ["Kefir", 300, 3000, 30, 3]],
        [["Milk", 100, 200, 10, 2], ["Cream", 400, 800, 20, 2], ["Kefir", 500, 1000, 30, 2]],
        [["Milk", 100, 900, 50, 2], ["Cream", 400, 900, 50, 2], ["Kefir", 500, 900, 50, 2]],
        [["SKU-1", *A[1:5]], ["SKU-2", *B[1:5]], ["SKU-3", *AB_SUMS]],
        [["Cherry", *A[1:5]], ["Peach", *A[1:5]], ["Plain", *B[1:5]], ["Greek", *B[1:5]]],
    ],
)
def test_items_may_add_up_by_chance(rows):
    assert read([HEADER[:5], *rows]).items.names == tuple(row[0] for row in rows)


def test_a_doubtful_total_is_never_passed_in_silence():
    assert 'row 4 ("Milk") adds up' in refusal(read, [HEADER, A, B, ["Milk", *AB_SUMS], C])
    assert 'row 2 ("Milk") adds up' in refusal(read, [HEADER, ["Milk", *AB_SUMS], A, B, C])
    assert "Skipped" in read([HEADER, A, B, C, ["Weighted avg", 1611, 3222, 1300, 3]]).warnings[0]
    assert "not the sum" in read([HEADER, A, B, C, ["Total", 4000, *SUMS[1:]]]).warnings[0]
    assert "named as a total" in refusal(read, [HEADER, A, ["Total", *B[1:]], C])


@pytest.mark.parametrize(
    "row",
    [
        ["D"],
        ["D", 500.0],
        ["Total Greek yoghurt", 500.0],
        ["D", "tbd"],
        ["D", "n/a", "n/a", "n/a"],
        [None, 500.0, 900.0],
        ["D", None, None, None, None, None, 12.0],
        ["D", Uncalculated()],
    ],
)
@pytest.mark.parametrize("position", [2, 4])
def test_a_half_filled_item_is_an_error(row, position):
    rows = paper_rows()
    rows.insert(position, row)
    assert (
        f"Items!{'C' if row[1:] == [500.0] else 'D' if row[0] is None else 'B'}{position + 1}"
        in (refusal(read, rows))
    )


@pytest.mark.parametrize("row", [["D", 500.0], ["D", "tbd"], ["Total Greek yoghurt", 500.0]])
def test_a_gap_does_not_make_a_half_filled_item_a_note(row):
    assert "Items!C6" in refusal(read, [*paper_rows(), [], row])


def test_a_first_item_with_no_figures_is_no_row_of_units():
    assert "Items!B2 (D)" in refusal(read, [HEADER, ["D", "n/a", "n/a", "n/a"], A, B, C])


def test_every_fault_is_reported_at_once_with_its_cell():
    rows = [
        HEADER,
        ["A", None, 2000, "many", -2, ErrorCell("#N/A"), 20, True],
        ["B", 3500, 3000, Date(45296), Uncalculated(), 0.02, None, math.nan],
        ["a", 2000, Percent(0.4), 1300, 4, 0.03, 16, 8],
    ]
    with pytest.raises(InputError) as raised:
        read(rows, {"Budget": "lots"})
    found = {p.text.split(":")[0]: p.text for p in raised.value.problems}
    expected = {
        "Items!B2 (A)": "blank", "Items!D2 (A)": '"many", is not a number',
        "Items!E2 (A)": "-2, is negative", "Items!F2 (A)": "#N/A", "Items!H2 (A)": "TRUE",
        "Items!C3 (B)": "3,000 per year, must be above the demand, 3,500 per year",
        "Items!D3 (B)": "2024-01-05, is a date", "Items!E3 (B)": "never been calculated",
        "Items!G3 (B)": "a decay rate needs it", "Items!H3 (B)": "nan",
        "Items!A4 (a)": "listed twice, here and in Items!A2", "Items!C4 (a)": "40%",
        "Settings!B1": '"lots"',
    }  # fmt: skip
    assert list(found) == list(expected)
    assert all(words in found[place] for place, words in expected.items())
    first = raised.value.problems[0]
    assert (first.sheet, first.row, first.column) == ("Items", 1, 1)


def test_a_long_list_of_faults_is_cut_but_counted():
    rows = [HEADER, *([f"x{n}", 1.0, 2.0, -1.0, 1.0] for n in range(1000)), ["y", 1, 2, 1, "?"]]
    lines = refusal(read, rows).splitlines()
    assert len(lines) == 52
    assert lines[-2].startswith("Items!E1002")
    assert lines[-1] == "Problems not listed: 950, most often in Items!D:D."


def test_too_many_items(monkeypatch):
    monkeypatch.setattr(reader, "MOST_ITEMS", 2)
    assert "has 3 items, and the most is 2" in refusal(read, paper_rows())


def test_no_items_or_no_demand():
    assert "has no items" in refusal(read, [HEADER])
    assert "no item has any demand" in refusal(read, paper_rows({"Demand": [0.0] * 3}))


def test_an_item_that_is_not_made_needs_no_other_figure():
    assert read([HEADER, A, ["Retired", 0.0], B]).items.names == ("A", "Retired", "B")


def test_names():
    cells = ["007", formatted(42, "00000"), 5012345678900.0]
    assert read(paper_rows({"Item": cells})).items.names == ("007", "00042", "5012345678900")
    assert read(paper_rows({"Item": None})).items.names == ("1", "2", "3")
    assert read(paper_rows({"Item": ["=1+1", None, 2.0]})).items.names == ("=1+1", "Unnamed 2", "2")
    assert "Items!A3" in refusal(read, paper_rows({"Item": ["A", Uncalculated(), "C"]}))


def test_blanks_and_dashes_take_the_defaults():
    columns = {
        "Decay rate": ["-", None, 0.03],
        "Max lot": ["no limit", "n/a", 900.0],
        "Space per unit": [None, 2.0, ""],
    }
    items = read(paper_rows(columns)).items
    assert list(items.decay_rate) == [0, 0, 0.03]
    assert list(items.max_lot) == [math.inf, math.inf, 900]
    assert list(items.space_per_unit) == [1, 2, 1]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Scrap rate": [None, 2.0, None]}, "I3 (B): the scrap rate, 2, must be below 100%"),
        ({"Scrap rate": [None, 0.5, None]}, "C3 (B): the production rate, 3,000 per year less 50%"),
        ({"Max lot": [None, 0.0, None]}, "I3 (B): the max lot, 0, must be above 0"),
        ({"Decay rate": [0.01, "n/a", 0.03]}, "F3 (B)"),
        ({"Unit cost": None}, 'F1: no column is headed "Unit cost"'),
        ({"Holding rate": [0.1, 0.5, None]}, "E3 (B): the holding cost is 3 per year, but"),
        ({"Holding cost": [2.0, "20%", 4.0]}, "E3 (B)"),
    ],
)
def test_rules(columns, words):
    message = refusal(read, paper_rows(columns))
    assert message.startswith(f"Items!{words}")
    assert "\n" not in message


def test_each_item_may_have_a_holding_cost_or_a_holding_rate():
    columns = {"Holding cost": [None, 3.0, None], "Holding rate": [0.1, None, Percent(0.25)]}
    assert_is_paper(read(paper_rows(columns)))


def test_lines_and_families():
    columns = {"Line": [2.0, "any", "2"], "Family": ["Milk", None, " milk"]}
    items = read(paper_rows(columns)).items
    assert (items.line, items.family) == (("2", None, "2"), ("Milk", None, "Milk"))
    merged = read(paper_rows(columns), merged=[Area(1, 9, 2, 9)])
    assert merged.items.family == ("Milk",) * 3


@pytest.mark.parametrize("lines", [["1, 2", None, None], ["East or West", "East", "All"]])
def test_an_item_has_one_line_or_any(lines):
    assert refusal(read, paper_rows({"Line": lines})).startswith("Items!I2 (A): the line")
    assert read(paper_rows({"Line": ["Cups/tubs", "All", None]})).items.line[1:] == (None, None)


def test_demand_in_two_measures_gets_a_warning():
    inputs = read(paper_rows({"Demand": ["1 t", "1500 kg", "2000 kg"]}))
    assert any("in tonnes for others" in warning for warning in inputs.warnings)


def test_a_list_beside_the_table_is_not_read_in_silence():
    side = [[None, "Family"], [None, "Milk"], [None, "Cream"], []]
    inputs = read([row + more for row, more in zip(paper_rows(), side, strict=True)])
    assert "Column J stands apart" in inputs.warnings[0]
