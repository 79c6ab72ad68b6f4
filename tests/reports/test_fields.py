import datetime
import itertools
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from lotsched_xl import FixedRun, Order
from lotsched_xl.errors import InputError
from lotsched_xl.files.reports import formats
from lotsched_xl.files.reports.fields import FIELDS, Filler, Missing
from lotsched_xl.files.reports.summary import with_report_fields
from lotsched_xl.tables.document import as_document
from tests.support.reports import (
    DATE,
    case,
    filled,
    found,
    grid,
    load,
    plant,
    solved,
    template,
)
from tests.support.validation import assert_valid
from tests.support.workbook_parts import (
    replaced,
)

SHEET = "xl/worksheets/sheet1.xml"
AWKWARD_NAMES = ("=1+1", "<b>&", "{{ status }}", "bell\x07", "007", "_x0041_", "#N/A", " a\nb ")


def document(answers):
    return with_report_fields(as_document(*answers), DATE)


@pytest.mark.parametrize(
    ("number", "code", "text"),
    [
        (1234.5, "#,##0", "1,235"),
        (2.675, "0.00", "2.68"),
        (0.0074, "0.0%", "0.7%"),
        (-1234567.891, "$#,##0.00", "-$1,234,567.89"),
        (-0.001, "0.0", "0.0"),
        (0.4, "+0%;-0%;0%", "+40%"),
        (-5, '0;(0);"none"', "(5)"),
        (0, '0;(0);"none"', "none"),
        (7, '000" a;b"', "007 a;b"),
        (1.5, "0.0## €", "1.5 €"),
        (99_960, "0.00E+00", "1.00E+05"),
        (0.000123, "0.0E+0", "1.2E-4"),
    ],
)
def test_number_formats(number, code, text):
    assert formats.is_number_format(code)
    assert formats.format_number(number, code) == text


@given(st.floats(-1e300, 1e300), st.integers(1, 6))
def test_a_formatted_number_reads_back_to_within_its_rounding(number, places):
    text = formats.format_number(number, "#,##0." + "0" * places)
    assert float(text.replace(",", "")) == pytest.approx(number, rel=1e-14, abs=0.51 * 10**-places)


@given(st.text('0#.,%;E+-"\\ dmy$x', max_size=10), st.floats(allow_nan=False, allow_infinity=False))
def test_every_format_that_is_accepted_can_be_applied(code, number):
    if formats.is_number_format(code):
        assert formats.format_number(abs(number) or 1, code)
    if formats.is_date_format(code):
        assert formats.format_date(DATE, code)


@given(st.lists(st.sampled_from(["{{", "}}", "{", "|", " ", "date", "plan.cost", "0", "x", "."])))
def test_any_text_is_filled_or_complained_of(pieces):
    filler, text = Filler(document(plant())), "".join(pieces)
    fields = filler.fields_in(text, "A1")
    assert filler.faults or "{{" not in filler.filled([text], fields)[0].replace("{{{", "")


@given(st.lists(st.integers(0, 40), max_size=6))
def test_it_makes_no_difference_where_runs_are_split(cuts):
    text = "a {{ status }}{{ time_unit }} b {{date}}!"
    edges = [0, *sorted(cuts), len(text)]
    runs = [text[start:end] for start, end in itertools.pairwise(edges)]
    filler = Filler(document(plant()))
    assert "".join(filler.filled(runs, filler.fields_in(text, ""))) == "a okweek b 7 Mar 2031!"


def test_every_listed_field_has_a_value_when_there_is_every_answer():
    inputs, _ = plant()
    start = datetime.date(2027, 3, 1)
    items = replace(
        inputs.items,
        orders=[Order("Item 1", start, 5)],
        fixed_runs=[FixedRun("Item 1", "Line 1", datetime.datetime(2027, 3, 1, 12), 500)],
    )
    settings = replace(inputs.settings, plan_from=start, add_runs=False)
    filler = Filler(document(solved(items, settings)))
    for name in FIELDS:
        (field,) = filler.fields_in(f"{{{{{name}}}}}", "")
        for entry in filler.entries(field.lists):
            value = filler.value(field, entry)
            assert not isinstance(value, Missing | dict | list), name


def test_a_field_alone_is_a_value_in_its_cell_s_format():
    def extras(book, sheet):
        sheet.write("A2", " {{economic.cycle}}\xa0", book.add_format({"num_format": "0.000"}))
        sheet.write("B2", "{{ date }}", book.add_format({"num_format": "dd.mm.yy"}))

    row = ["{{ plan.cost | #,##0.0 }}", "{{ date }}", "{{ settings.budget }}", "{{ status }}"]
    report = filled(template([row], extras))
    sheet, solution = load(report).active, plant()[1]
    assert (sheet["A2"].value, sheet["A2"].number_format) == (solution.economic.cycle, "0.000")
    assert (sheet["A1"].value, sheet["A1"].number_format) == (solution.plan.cost, "#,##0.0")
    assert sheet["B1"].value == sheet["B2"].value == datetime.datetime(2031, 3, 7)
    assert sheet["B2"].number_format == "dd.mm.yy"
    assert (sheet["C1"].value, sheet["D1"].value) == (None, "ok")
    assert_valid(report)


def test_the_date_in_a_workbook_that_counts_from_1904():
    data = replaced(
        template([["{{ date }}"]]), "xl/workbook.xml", "<workbookPr", '<workbookPr date1904="1"'
    )
    assert grid(filled(data)) == [[datetime.datetime(2031, 3, 7)]]


def test_fields_in_a_sentence():
    text = (
        "T* is {{ economic.cycle }} ({{ economic.cycle|0.00 }}) and needs"
        " {{ economic.load | 0.0% }} on {{ date | dddd d mmmm yyyy }};"
        " budget {{ settings.budget }}; plan {{ plan.cost }};"
        " items {{ inputs.items.demand | join }}."
    )
    demands = ", ".join(f"{demand:,.0f}" for demand in case("paper.csv")[0].items.demand)
    assert grid(filled(template([[text]]), case("paper.csv")))[0][0] == (
        "T* is 0.9451 (0.95) and needs 150.7% on Friday 7 March 2031; budget none;"
        f" plan (no plan); items {demands}."
    )


def test_a_field_split_over_runs_takes_the_font_that_it_starts_in():
    def extras(book, sheet):
        bold = book.add_format({"bold": True})
        sheet.write_rich_string("A1", "Per ", bold, "{{ time", "_unit }} only")
        sheet.write_rich_string("A2", "{{ plan.", bold, "cost }}")

    report = filled(template([], extras))
    assert found(report, SHEET, "r/t") == ["Per ", "week", " only"]
    assert len(found(report, SHEET, "rPr/b")) == 1
    assert grid(report)[1] == [plant()[1].plan.cost]
    assert_valid(report)


def test_fields_outside_cells():
    def extras(book, sheet):
        sheet.set_header("&L&12{{ date | yyyy }} R&&D&R{{ inputs.items.name }}")
        sheet.set_footer("&C{{ messages }} {{ messages }}&R&P")
        sheet.insert_textbox("D2", "Items: {{ inputs.items.name }}")
        sheet.write_comment("A1", "Per {{ time_unit }}")
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Report!$A$1:$A$1", "name": "{{ status }}"})
        chart.set_title({"name": "Cost per {{ time_unit }}"})
        sheet.insert_chart("D12", chart)

    report = filled(template([[1]], extras), plant(3, ("A&B", "<b>\x07", "{{ date }}")))
    assert found(report, SHEET, "oddHeader") == ["&L&12 2031 R&&D&RA&&B, <b> , {{ date }}"]
    (footer,) = found(report, SHEET, "oddFooter")
    assert len(footer) <= 255
    assert footer.endswith("…&R&P")
    assert found(report, "xl/drawings/drawing1.xml", "t") == ["Items: A&B, <b> , {{ date }}"]
    assert found(report, "xl/charts/chart1.xml", "t") == ["Cost per week"]
    assert found(report, "xl/charts/chart1.xml", "tx/v") == ["ok"]
    assert found(report, "xl/comments1.xml", "t") == ["Per week"]
    assert_valid(report)


def test_users_text_stays_text_and_is_not_filled_again():
    row = ["{{ plan.items.name }}", "<{{ plan.items.name }}>", "=A1"]
    report = filled(template([row]), plant(len(AWKWARD_NAMES), AWKWARD_NAMES))
    # openpyxl leaves the code of a control character as it is spelt.
    spelt = [name.replace("\x07", "_x0007_") for name in AWKWARD_NAMES]
    assert grid(report) == [[x, f"<{x}>", f"=A{row}"] for row, x in enumerate(spelt, 1)]
    assert list(map(unescape, found(report, SHEET, "v"))) == list(AWKWARD_NAMES)
    assert found(report, SHEET, "c", "t") == ["inlineStr", "inlineStr", "str"] * len(spelt)
    assert_valid(report)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{ economic.cylce }}", "The nearest is economic.cycle."),
        ("{{ Plan.Cost }}", "The nearest is plan.cost."),
        ("{{ lower bound }}", "The nearest is plan.lower_bound."),
        ("{{ plan.lines.runs.qty }}", "The nearest is plan.lines.runs.quantity."),
        ("{{ status.__class__ }}", "is not a field"),
        ("{{ __import__('os').getcwd() }}", "is not a field"),
        ("{{ }}", "is not a field"),
        ("{{ plan.items }}", "such as plan.items.name"),
        ("{{ plan.cost * 12 }}", "Calculate in a formula"),
        ("{{ plan.cost:.2f }}", "{{ plan.cost | 0.00 }}"),
        ("{{ plan.cost | money }}", "0.00, #,##0 or 0.0%"),
        ("{{ date | 0.00 }}", "yyyy-mm-dd"),
        ("{{ plan.cost }", "is not closed"),
        ('="Cost: {{ plan.cost }}"', "inside a formula"),
        ("{{ plan.items.lot }} {{ messages }}", "a row of its own"),
    ],
)
def test_a_bad_field_is_an_error_even_where_there_is_no_plan(text, message):
    with pytest.raises(InputError) as error:
        filled(template([[], [None, text]]), case("paper.csv"))
    assert str(error.value).startswith("T.xlsx, Report!B2: ")
    assert message in str(error.value)


def test_all_faults_are_reported_at_once():
    rows = [["{{ a }}"], ["{{ plan.items.lot }}", "{{ plan.limits.name }}"]]
    with pytest.raises(InputError) as error:
        filled(template(rows, lambda _, sheet: sheet.set_footer("{{ b }}")))
    places = [problem.text.partition(":")[0] for problem in error.value.problems]
    assert places == [
        "T.xlsx, Report!A1",
        "T.xlsx, Report!B2",
        "T.xlsx, the page header or footer of Report",
    ]


def test_a_field_in_a_sheet_s_name_is_refused():
    with pytest.raises(InputError, match="cannot be in a sheet's name"):
        filled(template([["{{ status }}"]], title="Plan {{ date }}"))
