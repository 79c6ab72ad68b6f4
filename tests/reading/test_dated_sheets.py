"""Plan from turns the dated inputs on, and nothing else does. A folder is a workbook."""

import math

import pytest

from lotsched_xl import FileError, read_file, solve
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.inputs.workbook import read_ranges
from tests.support import dated
from tests.support.dated_records import write_folder
from tests.support.reading import assert_is_paper, paper_rows, read, refusal


@pytest.mark.parametrize("title", ["Orders", "Forecast", "Stock", "Calendar", "Line rates"])
def test_without_plan_from_a_sheet_of_the_users_own_is_left_alone_with_a_hint(title):
    inputs = read(paper_rows(), others=[Grid(title, [["Whatever", "they"], ["keep", 5.0]])])
    assert_is_paper(inputs)
    hint = f"{title} was not read, since the setting Plan from is blank."
    if title == "Line rates":
        assert inputs.warnings[0].startswith(f"{hint} So the plan takes all lines to be alike")
    else:
        assert hint in inputs.notes
    assert solve(inputs.items, inputs.settings).dated is None


@pytest.mark.parametrize(
    ("name", "value", "hint"),
    [
        ("Start date", "next Monday", 'name it "Plan from"'),
        ("Horizon", "the coming season", "since the setting Plan from is blank"),
        ("Delivery days", "as agreed", "since the setting Plan from is blank"),
        ("Plan name", "Spring", "is not a setting"),
        ("Approved", "yes", "is not a setting"),
    ],
)
def test_and_so_is_a_remark_among_the_settings(name, value, hint):
    inputs = read(paper_rows(), {name: value})
    assert_is_paper(inputs)
    assert hint in inputs.warnings[0]


@pytest.mark.parametrize("header", ["Safety stock (weeks)", "Lot multiple", "Backorder cost"])
def test_and_a_column_that_only_a_dated_plan_reads(header):
    inputs = read(paper_rows({header: [2.0, "tbd", -1.0]}))
    assert_is_paper(inputs)
    assert inputs.warnings[0].startswith(f'Not read: "{header}". A repeating plan takes no account')


def test_orders_with_neither_demand_nor_plan_from_are_refused_with_the_way_out():
    records = dated.sheets(settings={"Plan from": ""}, Orders="Item|Date|Quantity; A|2027-03-01|5")
    assert "only once the setting Plan from is set" in refusal(dated.read, records)


def test_a_changeover_list_counts_with_no_dated_plan_unless_it_cannot_be_read():
    rows = [["From", "To", "Cost", "Line"], ["A", "B", 7.0], ["B", "C", "X"], ["C", "A", 1.0, "2"]]
    items = read(paper_rows(), others=[Grid("Changeovers", rows)]).items
    assert items.changeover_costs == {("A", "B"): 7, ("B", "C"): math.inf}
    for own in ([["Date", "Who"], ["May", "Ann"]], [*rows, ["A", "Cheese", 1.0]]):
        inputs = read(paper_rows(), others=[Grid("Changeovers", own)])
        assert inputs.items.changeover_costs == {}
        assert inputs.warnings[0].startswith('The sheet "Changeovers" was not read. Changeovers!')


@pytest.mark.parametrize("word", ["X", "x", "no", " Forbidden"])
def test_a_grid_may_forbid_a_change(word):
    grid = Grid("Changeover costs", [["From / to", "A", "B"], ["A", word, word], ["B", "-"]])
    assert read(paper_rows(), others=[grid]).items.changeover_costs == {("A", "B"): math.inf}


def test_a_formula_reads_a_dated_workbooks_settings_as_if_undated():
    settings = [["Plan from", "2027-03-01"], ["Working hours per week", 80.0], ["Horizon", "2 wk"]]
    inputs = read_ranges(Grid("Items", paper_rows()), Grid("Settings", settings))
    assert (inputs.settings.plan_from, inputs.warnings) == (None, [])


def test_the_items_are_not_mistaken_for_a_list_with_more_of_their_columns():
    records = dated.sheets(Line_rates="Item|Line|Production rate (per h)|Setup cost; A|1|9|1")
    records["Products"] = [{"SKU": "A", "Setup cost": 5, "Holding cost (per day)": 1}]
    del records["Items"]
    inputs = dated.read(records)
    assert (inputs.source, [each.meaning for each in inputs.columns]) == (
        "Products!A1:C2",
        ["Item", "Setup cost", "Holding cost"],
    )


def test_with_no_demand_an_item_is_not_taken_for_a_total_of_the_others():
    records = dated.sheets()
    doubled = {key: 2 * value for key, value in dated.ITEM.items()}
    records["Items"].append({"Item": "Cheese", **doubled})
    inputs = dated.read(records)
    assert (inputs.items.names, inputs.warnings) == (("A", "B", "Cheese"), [])


def test_with_no_demand_and_no_time_unit_a_rate_needs_its_own_unit():
    records = dated.sheets({"Decay rate": 0.01, "Unit cost": 1}, {"Time unit": ""})
    assert '"Decay rate" has no unit of time' in refusal(dated.read, records)


def test_a_forecast_grid_has_blanks_totals_and_a_unit_in_its_corner():
    grid = "SKU (000s)|Note|Mar 2027|2027-W14|Total; A|new|1||1; B||||; Total||1||1"
    inputs = dated.read(dated.sheets(Forecast=grid))
    assert [(row.item, str(row.date), row.quantity) for row in inputs.items.forecast] == [
        ("A", "2027-03-01", 1000),
        ("A", "2027-04-05", 0),
    ]


def test_each_file_of_a_folder_is_a_sheet(tmp_path):
    folder = write_folder(dated.sheets(), tmp_path / "plant")
    text = "Artikel;Item;Due date;Qty\r\nKäse;A;02.03.2027;12,5\r\n"
    (folder / "orders.CSV").write_bytes(text.encode("cp1252"))
    for name in ("Stock.csv", "._Items.csv", "Prices.csv", "notes.txt"):
        (folder / name).write_bytes(b"")
    inputs = read_file(folder, overrides={"Horizon": "2 weeks"})
    assert (inputs.items.orders[0].quantity, inputs.settings.horizon) == (12.5, 14)
    assert inputs.warnings == [
        'The file "Prices" was not read: no input sheet has that name.',
        "Stock.csv is empty. If its export failed, save it again.",
    ]


def test_a_folder_with_no_table_is_refused(tmp_path):
    with pytest.raises(FileError, match="folder with no CSV file"):
        read_file(tmp_path)
