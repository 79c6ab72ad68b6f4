"""Reports of a dated plan."""

import re
from datetime import date, datetime

import pytest

from lotsched_xl.errors import InputError
from lotsched_xl.files.reports import formats
from lotsched_xl.files.reports.fields import FIELDS, Filler
from lotsched_xl.files.reports.summary import with_report_fields
from lotsched_xl.tables.document import as_document
from tests.support import dated
from tests.support.reports import DATE, filled, grid, load, solved, template
from tests.support.validation import assert_valid
from tests.support.workbook_parts import replaced

START = datetime(2027, 3, 2, 14, 30)


def answers(item=None):
    """A lot of 50 that takes half an hour, an order that it serves, and one that nothing does."""
    inputs = dated.read(
        dated.sheets(
            {"Shelf life (days)": 9} | (item or {}),
            {"Add runs": "no"},
            Orders="Item|Date|Quantity; A|2027-03-03|20; B|2027-03-04|5",
            Forecast="Item|Date|Quantity; B|2027-03-01|7",
            Stock="Item|Quantity|Made on|Use by; A|1|2027-02-27|2027-03-08",
            Fixed_runs="Item|Line|Start|Quantity; A|Line 1|2027-03-02 14:30|50",
        )
    )
    return inputs, solved(inputs.items, inputs.settings)[1]


def test_dates_and_times_are_true_dates_in_the_cell_s_format_or_one_of_their_own():
    def extras(book, sheet):
        sheet.write("D1", "{{ dated.runs.start }}", book.add_format({"num_format": "ddd hh:mm"}))

    rows = [
        [
            "{{ dated.runs.setup_start }}",
            "{{ dated.runs.end | hh:mm }}",
            "From {{ dated.runs.start }} to {{ dated.runs.end | h:mm AM/PM }}",
            None,
            "=ROUND((B1-D1)*1440,6)",
        ],
        ["{{ dated.orders.date }}", "{{ dated.orders.completed }}"],
    ]
    report = filled(template(rows, extras), answers())
    run, served, waiting = grid(report, values=True)
    sentence = "From 2 Mar 2027 14:30 to 3:00 PM"
    assert run == [datetime(2027, 3, 2, 14), datetime(2027, 3, 2, 15), sentence, START, 30]
    assert served[:2] == [datetime(2027, 3, 3)] * 2
    assert waiting[:2] == [datetime(2027, 3, 4), None]
    codes = [load(report).active[cell].number_format for cell in ("A1", "B1", "D1", "A2")]
    assert codes == ["d mmm yyyy hh:mm", "hh:mm", "ddd hh:mm", "d mmm yyyy"]
    assert_valid(report)


def test_a_time_in_a_workbook_that_counts_from_1904():
    data = template([["{{ dated.runs.start }}"]])
    data = replaced(data, "xl/workbook.xml", "<workbookPr", '<workbookPr date1904="1"')
    assert grid(filled(data, answers())) == [[START]]


def test_no_field_is_left_as_iso_text():
    filler = Filler(with_report_fields(as_document(*answers()), DATE))
    for name in FIELDS:
        (field,) = filler.fields_in(f"{{{{{name}}}}}", "")
        for value in (filler.value(field, entry) for entry in filler.entries(field.lists)):
            assert not (isinstance(value, str) and re.match(r"\d{4}-\d\d-", value)), name


def test_a_date_takes_no_number_format():
    with pytest.raises(InputError, match="ddd hh:mm"):
        filled(template([["{{ dated.runs.start | 0.00 }}"]]), answers())


@pytest.mark.parametrize(
    ("moment", "code", "text"),
    [
        (datetime(2027, 3, 2, 4, 5, 6), "yyyy-mm-dd hh:mm:ss", "2027-03-02 04:05:06"),
        (datetime(2027, 3, 2, 4, 5, 6), 'H"h"m d/m', "4h5 2/3"),
        (datetime(2027, 3, 2, 4, 5, 6), "mm:ss", "05:06"),
        (datetime(2027, 3, 2, 12, 5), "h:mm am/pm", "12:05 PM"),
        (date(2027, 3, 2), "mm/dd h:mm AM/PM", "03/02 12:00 AM"),
    ],
)
def test_time_formats(moment, code, text):
    assert formats.is_date_format(code)
    assert formats.format_date(moment, code) == text


@pytest.mark.parametrize("field", ["dated.runs.item", "inputs.orders.item", "economic.cycle"])
def test_a_plant_with_a_dated_plan_alone_is_not_said_to_have_none(field):
    assert load(filled(template([[f"{{{{ {field} }}}}"]]), answers())).sheetnames == ["Report"]


def test_those_who_are_shown_an_economic_cycle_are_told_that_no_repeating_plan_fits():
    overloaded = answers({"Demand (per day)": 700, "Max lot": 10})
    assert overloaded[1].economic and not overloaded[1].plan
    assert load(filled(template([["{{ dated.cost }}"]]), overloaded)).sheetnames == ["Report"]
    report = filled(template([["{{ dated.cost }}", "{{ economic.cycle }}"]]), overloaded)
    assert grid(report, sheet=1)[0][0] == "There is no repeating plan for this plant"
