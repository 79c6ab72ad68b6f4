"""Dated input as planners slip in typing it: read as it was meant, refused, or warned of."""

import pytest

from lotsched_xl.dated.building import build_plant
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.inputs.workbook import read_sheets
from tests.support import dated
from tests.support.reading import formatted, paper_rows, read, refusal

ORDER = "Item|Date|Quantity; A|2027-03-02|5"


def with_sheet(title, text):
    rows = [line.strip().split("|") for line in text.split(";")]
    others = [grid for grid in dated.grids(dated.sheets()) if grid.name != title]
    inputs = read_sheets([*others, Grid(title, rows)])
    return inputs, build_plant(inputs.items, inputs.settings)


def warnings(title, text):
    inputs, plant = with_sheet(title, text)
    return " ".join([*inputs.warnings, *plant.warnings])


@pytest.mark.parametrize(
    ("title", "slip", "sound", "warning"),
    [
        ("Calendar", "Day|From|To; Mon-Fri|6|14; Sat|-|-", "Day; Mon-Fri", "Calendar!A3"),
        ("Calendar", "Day; 2027-03-03", "Day|Status; 2027-03-03|open", "all 24 hours"),
        ("Forecast", "Item|Mar 2027; A|310", "Item|2027-W09; A|70", "lasts 7 days"),
        ("Forecast", "Item|2027-03; A|310", "Item|2027-03-01; A|70", "lasts 7 days"),
        (
            "Forecast",
            "Item|Feb 2027|Mar 2027; A|280|310",
            "Item|Feb 2027|Mar 2027|Apr 2027; A|280|310|0",
            "as long as the one before",
        ),
        (
            "Forecast",
            "Item|2027-02-28|2027-03-31; A|280|310",
            "Item|2027-02-28|2027-03-07; A|70|70",
            "last days of months",
        ),
        (
            "Forecast",
            "Sales by week ending; Item|2027-03-07; A|70",
            "Sales with weekends; Item|2027-03-07; A|70",
            "speaks of last days",
        ),
        ("Stock", "Item|Quantity|Status; A|5|Blocked", "Item|Quantity|Bay; A|5|North", "not read"),
        ("Stock", "Item|Quantity|Unit; A|5|pallets", "Item|Quantity|Note; A|5|Fine", "not read"),
        ("Calendar", "Day|Type; Mon|Holiday", "Day|Type; Mon|Early", "not read"),
        ("Forecast", "Item|UoM|2027-03-01; A|kg|7", "Item|Note|2027-03-01; A|ok|7", "not read"),
        (
            "Forecast",
            "In thousands; Item|2027-03-01; A|7",
            "In thousands; Item (000s)|2027-03-01; A|7",
            "names a unit",
        ),
        ("Stock", "Stock (000s); Item|Quantity; A|7", "Bay 2,000; Item|Quantity; A|7", "a unit"),
    ],
)
def test_a_likely_slip_is_warned_of(title, slip, sound, warning):
    assert warning in warnings(title, slip)
    assert warning not in warnings(title, sound)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Week ending|2027-03-07|2027-03-14; A|70|70", "Date each by the first day"),
        ("Item|Mar-27|Apr-27; A|310|300", "A date needs its year"),
        ("Item|Week ending|Quantity; A|2027-03-07|70", "the first day of each bucket"),
        ("Item|2027-03-01; A|2; Item|2027-03-05|2027-03-07; A|6|8", "the header over these"),
    ],
)
def test_a_forecast_that_cannot_be_placed_is_refused(text, cause):
    assert cause in refusal(with_sheet, "Forecast", text)


def test_a_forecast_grid_may_go_on_in_a_second_block():
    text = "Item|2027-03-01|2027-03-03; A|2|4; ; Item|2027-03-05; A|6"
    inputs, plant = with_sheet("Forecast", text)
    assert plant.problem.demand[0].tolist() == [1, 1, 2, 2, 3, 3, 0]
    assert not inputs.warnings


@pytest.mark.parametrize(
    ("header", "days"), [("Setting|Value", "Mon, Wed, Fri"), ("Setting|Value|Example", "Mon")]
)
def test_delivery_days_that_commas_have_split_into_cells(header, days):
    text = f"{header}; Plan from|2027-03-01; Delivery days|Mon|Wed|Fri"
    assert with_sheet("Settings", text)[0].settings.delivery_days == days


@pytest.mark.parametrize(
    ("period", "hours", "is_warned"), [("week", 40, True), ("week", 56, False), ("hour", 40, False)]
)
def test_working_hours_that_disagree_with_the_calendar_where_that_changes_a_rate(
    period, hours, is_warned
):
    records = dated.sheets(settings={"Working hours per week": hours}, Orders=ORDER)
    for item in records["Items"]:
        item[f"Production rate (per {period})"] = item.pop("Production rate (per hour)")
    assert ("the Calendar has 56" in " ".join(dated.read(records).warnings)) == is_warned


@pytest.mark.parametrize("rates", [None, [None] * 3])
def test_items_whose_rates_are_all_in_line_rates_are_told_of_plan_from(rates):
    rows = paper_rows({"Production rate": rates})
    line_rates = Grid("Line rates", [["Item", "Line", "Production rate"], ["A", "1", 9000.0]])
    assert "Plan from" in refusal(read, rows, others=[line_rates])
    assert "Plan from" not in refusal(read, rows)


@pytest.mark.parametrize("title", ["Stock", "Forecast"])
def test_a_list_may_have_its_own_name_as_a_title_just_above_it(title):
    items = with_sheet(title, f"{title}; Item|Quantity|Date; A|7|2027-03-01")[0].items
    assert [row.quantity for row in getattr(items, title.lower())] == [7]


@pytest.mark.parametrize("title", ["Holidays", "Orders 2027", "stock_today"])
def test_a_sheet_named_like_a_list_is_not_passed_over_in_silence(title):
    assert f'The sheet "{title}" was not read' in warnings(title, "Item|Quantity; A|7")
    assert not read(paper_rows(), others=[Grid(title, [["Item"], ["A"]])]).warnings


@pytest.mark.parametrize(("serial", "is_warned"), [(46421.0, True), (46461.0, False)])
def test_true_dates_that_a_spreadsheet_may_have_swapped(serial, is_warned):
    """3 February beside the text 15/03/2027 was probably 02/03/2027. 15 March cannot be so."""
    days = [formatted(serial, "dd/mm/yyyy"), "15/03/2027"]
    orders = [{"Item": "A", "Date": day, "Quantity": 5} for day in days]
    assert ("swapped" in " ".join(dated.read(dated.sheets(Orders=orders)).warnings)) == is_warned
