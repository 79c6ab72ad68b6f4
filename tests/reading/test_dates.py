"""Dates and times as people type them, and as spreadsheets save them."""

from datetime import date, datetime

import pytest
import xlsxwriter

from lotsched_xl import read_file
from lotsched_xl.hosts.ranges import Cells, as_grid
from lotsched_xl.problem.declarations import Kind
from lotsched_xl.problem.weekdays import weekdays
from lotsched_xl.tables.cells import Clock, Date
from lotsched_xl.tables.parsing.dates import DateStyle, read_value
from lotsched_xl.tables.parsing.findings import UnreadableError
from tests.support.dated import read, sheets
from tests.support.reading import refusal

DAY = date(2027, 3, 15)


def value(cell, kind):
    return read_value(cell, kind, DateStyle())


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-15", "2027/3/15", "2027-03-15T23:59:59", "2027-03-15 00:00:00", "20270315"),
        *("2027-03-15T10:00:00.000Z", "2027-03-15T23:00+01:00", " '2027-03-15", "2027年3月15日"),
        *("15/03/2027", "3/15/27", "15.03.27", "15. 3. 2027", "15-03-2027", "3/15/2027 2:30 PM"),
        *("15 Mar 2027", "15-Mar-27", "March 15th, 2027", "Monday, 15 March 2027", "15MAR2027"),
        *("15. März 2027", "lundi 15 mars 2027", "15 de marzo de 2027", "Mon 15/03/2027", "46461"),
        *(Date(46461), Date(46461.99), 46461.0, 20270315.0),
    ],
)
def test_a_date(cell):
    assert value(cell, Kind.DATE) == DAY


@pytest.mark.parametrize(
    "cell",
    [
        "soon",
        "15 Mar",
        "15/03",
        "2027-02-30",
        "31/31/2027",
        "Mar 2027",
        "01/03/2027",
        15.0,
        True,
        "2027-03-15 25:00",
        "2027-03-15 or later",
        Date(0),
        Date(1e30),
        "1 2 3 4",
    ],
)
def test_what_is_no_certain_date_is_refused(cell):
    with pytest.raises(UnreadableError):
        value(cell, Kind.DATE)


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-15T14:30",
        "15/03/2027 14:30:00",
        "3/15/2027 2:30 pm",
        "15.03.2027 14.30",
        "Mon 15 Mar 2027 14:30",
        "15 March 2027 at 14h30",
        Date(46461.604166666664),
    ],
)
def test_a_moment(cell):
    assert value(cell, Kind.MOMENT) == datetime(2027, 3, 15, 14, 30)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("06:30", 6.5),
        ("6:30:00", 6.5),
        ("6.30", 6.5),
        ("6h30", 6.5),
        ("0630", 6.5),
        (630.0, 6.5),
        ("10 pm", 22),
        ("12:00 AM", 0),
        ("24:00", 24),
        (6.0, 6),
        (0.25, 6),
        ("0,75", 18),
        (Clock(0.25), 6),
        (Clock(1), 24),
        (Clock(0), 0),
    ],
)
def test_a_time_of_day(cell, hours):
    assert value(cell, Kind.TIME_OF_DAY) == hours


@pytest.mark.parametrize(
    "cell", ["24:01", "6:75", "late", 6.5, 25.0, "6.5", "0.25", Date(46461.25)]
)
def test_what_is_no_certain_time_is_refused(cell):
    with pytest.raises(UnreadableError):
        value(cell, Kind.TIME_OF_DAY)


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-15 to 2027-03-17",
        "2027-03-15 - 2027-03-17",
        "2027-03-15..2027-03-17",
        "2027-03-15/2027-03-17",
        "15/03/2027-17/03/2027",
        "15-Mar-2027 – 17-Mar-2027",
        "2027-03-15-2027-03-17",
        "15-17 March 2027",
    ],
)
def test_a_span_of_dates(cell):
    assert value(cell, Kind.DAYS) == (DAY, date(2027, 3, 17))


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Fri", "01234"),
        ("monday to Wednesday", "012"),
        ("Sat–Mon", "056"),
        ("Mo-Do", "0123"),
        ("Mon, Wed & Fri", "024"),
        ("Weekends", "56"),
        ("Every day", "0123456"),
        ("Tues", "1"),
    ],
)
def test_weekdays(text, days):
    assert weekdays(value(text, Kind.DAYS)) == set(map(int, days))


def order_dates(dates, **others):
    orders = ";".join(f"A|{each}|1" for each in dates)
    inputs = read(sheets(Orders=f"Item|Date|Quantity; {orders}", **others))
    return [f"{order.date:%b %d}" for order in inputs.items.orders], inputs.warnings


def test_the_whole_table_decides_between_day_and_month():
    assert order_dates(["02/03/2027", "15/03/2027"]) == (["Mar 02", "Mar 15"], [])
    assert order_dates(["02/03/2027", "03/15/2027"]) == (["Feb 03", "Mar 15"], [])
    assert "Orders!B2 (A)" in refusal(order_dates, ["02/03/2027", "03/03/2027"])
    mixed = refusal(order_dates, ["14/03/2027", "15/03/2027", "03/16/2027"])
    assert "Orders!B4 (A)" in mixed and "day first" in mixed


def test_failing_that_the_setting_does_or_else_another_table_with_a_warning():
    assert order_dates(["02/03/2027"], settings={"Date order": "MDY"}) == (["Feb 03"], [])
    dates, (warning,) = order_dates(["02/03/2027"], Stock="Item|Quantity|Made on; A|1|28/02/2027")
    assert dates == ["Mar 02"]
    assert "read with the day first, as those in Stock must be" in warning


def workbook(path, plan_from, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", **options}) as book:
        records = sheets()
        records["Orders"] = [{"Item": "A", "Date": DAY, "Quantity": 5}]
        for name, rows in records.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate([list(rows[0]), *(row.values() for row in rows)]):
                sheet.write_row(number, 0, row)
        settings = book.get_worksheet_by_name("Settings")
        if isinstance(plan_from, date):
            settings.write("B3", plan_from)
        else:
            settings.write_formula("B3", "=TODAY()", book.default_date_format, plan_from)
    return read_file(path)


@pytest.mark.parametrize("from_1904", [False, True])
def test_both_date_systems_of_a_workbook(tmp_path, from_1904):
    inputs = workbook(tmp_path / "plan.xlsx", date(2027, 3, 1), date_1904=from_1904)
    assert (inputs.settings.plan_from, inputs.items.orders[0].date) == (date(2027, 3, 1), DAY)


def test_an_open_workbook_says_what_its_dates_count_from():
    grid = as_grid(Cells([[44999.0]], formats=[(0, 0, 0, 0, "d/m/yy")], date_offset=1462))
    assert read_value(grid.rows[0][0], Kind.DATE, DateStyle(None, grid.day_zero)) == DAY


@pytest.mark.parametrize("age", [0, 3])
def test_a_stored_today_gets_a_warning_once_it_is_stale(tmp_path, age):
    inputs = workbook(tmp_path / "plan.xlsx", (date.today() - date(1899, 12, 30)).days - age)
    assert ["Settings!B3: Plan from follows TODAY()" in text for text in inputs.warnings] == [
        True
    ] * bool(age)
