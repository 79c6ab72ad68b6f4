"""A list sheet that is declared here, and nowhere else, is found and read."""

import math
import subprocess
import sys
from dataclasses import replace

import pytest
import xlsxwriter
from pytest import approx

from lotsched_xl import InputError, read_file
from lotsched_xl.hosts import actions
from lotsched_xl.problem.declarations import ABOVE_0, REQUIRED, InputField, Kind, Rule
from lotsched_xl.problem.items import ITEM_FIELDS
from lotsched_xl.tables import input_sheets
from lotsched_xl.tables.cells import Area, ErrorCell, Grid
from lotsched_xl.tables.input_sheets import InputSheet
from lotsched_xl.tables.inputs.workbook import read_ranges, read_sheets
from tests.support.paths import ROOT
from tests.support.reading import paper_rows, read, refusal

STATUS = Rule("firm or planned", choices={"firm": ("fixed",), "planned": ()})
SAMPLES = InputSheet(
    "Samples",
    "What is set aside for the laboratory.",
    (
        replace(ITEM_FIELDS["names"], key="item", default=REQUIRED),
        InputField("Quantity", Kind.AMOUNT, "How much.", synonyms="qty", rule=ABOVE_0),
        InputField("Kept for", Kind.DURATION, "How long.", default=0.0, unit="days"),
        replace(ITEM_FIELDS["production_rate"], default=None),
        replace(ITEM_FIELDS["unit_cost"], default=None),
        InputField("Status", Kind.TEXT, "Whether it is sure.", default="firm", rule=STATUS),
    ),
    synonyms=("Lab samples",),
)
PLAIN = [["Item", "Quantity"], ["A", 5.0], ["C", 7.0]]


@pytest.fixture(autouse=True)
def declare(monkeypatch):
    def declare(**changes):
        monkeypatch.setattr(input_sheets, "SHEETS", [*released, replace(SAMPLES, **changes)])

    released = input_sheets.SHEETS
    declare()
    return declare


def with_list(rows, items=None, settings=None, title="Samples", **options):
    return read(paper_rows(items), settings, [Grid(title, rows, **options)])


def samples(*arguments, **options):
    return with_list(*arguments, **options).lists["samples"]


@pytest.mark.parametrize("title", ["Samples", " SAMPLE", "lab_samples"])
def test_the_sheet_is_found_and_absent_columns_take_their_defaults(title):
    figures, labels, place = samples(PLAIN, title=title)
    assert labels == {"item": ["A", "C"], "status": ["firm", "firm"]}
    assert figures["quantity"].tolist() == [5, 7] and figures["kept_for"].tolist() == [0, 0]
    assert all(map(math.isnan, figures["production_rate"]))
    assert place("quantity", 1) == (title, 2, 1, "C")


def test_headers_units_numbers_and_rows_are_as_forgiving_as_the_items():
    header = ["Status", "QTY", " SKU", "Kept for", "Run rate (kg/h)"]
    rows = [
        ["Samples for March"],
        [],
        header,
        [None, "(t)", None, "(weeks)"],
        ["Fixed", "1,5", "a", 1.0, 10.0],
        [],
        [None, None, "Second shift"],
        header,
        ["planned", "250 kg", "B ", "73 days", "-"],
        [None, "1,75", "Total"],
    ]
    inputs = with_list(rows, {"Demand (kg per year)": ...}, {"Working hours per week": 84})
    figures, labels, _ = inputs.lists["samples"]
    assert labels == {"item": ["A", "B"], "status": ["firm", "planned"]}
    assert figures["quantity"] == approx([1500, 250])
    assert figures["kept_for"] == approx([7 / 365, 0.2])
    assert figures["production_rate"] == approx([10 * 12 * 365, math.nan], nan_ok=True)
    assert inputs.warnings == ["Samples: Skipped as headings or notes: row 7."]
    assert "Samples: Skipped as totals: Total." in inputs.notes


def test_an_item_may_go_by_its_code_and_be_merged_down_but_a_quantity_may_not():
    codes = {"SKU": ["X1", "X2", "X3"]}
    rows = [PLAIN[0], ["x2", 1.0], [None, 2.0]]
    assert samples(rows, codes, merged=[Area(1, 0, 2, 0)]).labels["item"] == ["B", "B"]
    rows = [PLAIN[0], ["A", 1.0], ["B", None]]
    assert "B3 (B): the quantity is blank" in refusal(samples, rows, merged=[Area(1, 1, 2, 1)])


def test_every_fault_names_its_cell():
    rows = [
        ["Item", "Quantity", "Status"],
        ["A", "lots", "firm"],
        ["Z", 1.0],
        ["B", 0.0, "maybe"],
        [None, 3.0],
        [ErrorCell("#N/A"), 3.0],
        ["C"],
    ]
    with pytest.raises(InputError) as raised:
        samples(rows, first_row=10, first_column=1)
    assert [fault.text.split(". ")[0] for fault in raised.value.problems] == [
        'Samples!C12 (A): the quantity, "lots", is not a number',
        'Samples!B13: "Z" is not an item',
        "Samples!C14 (B): the quantity, 0, must be above 0.",
        'Samples!D14 (B): the status, "maybe", must be firm or planned.',
        "Samples!B15: the item is blank",
        "Samples!B16: the item is the error #N/A",
        "Samples!C17 (C): the quantity is blank",
    ]
    assert raised.value.problems[0].row == 11


@pytest.mark.parametrize(
    ("header", "items", "words"),
    [
        (["Item", "Quantty", "Notes"], {}, 'Samples!B1: "Quantty" is not a known header'),
        (["Item", "Size", "Notes"], {}, 'no column is headed "Quantity"'),
        (["Item", "Quantity", "Qty"], {}, "both give the quantity"),
        (["Item", "Quantity", "Kept for"], {}, "could be minutes, hours or days"),
        (["Item", "Qty (pallets)", "Notes"], {"Demand (cases/year)": ...}, "counts in pallets"),
        (["Item", "Qty", "Unit cost (€)"], {"Setup cost ($)": ...}, "in one currency"),
        (["Item", "Qty", "Run rate"], {"Setup time (h)": [0] * 3, "Production rate (per day)": ...,
         "Demand (per year)": ..., "Holding cost (per year)": ..., "Decay rate (per year)": ...},
         'Samples!C1: "Run rate" has no unit of time'),
        (["One", "Two", "Three"], {}, "Samples!A1: no header was found"),
    ],
)  # fmt: skip
def test_what_is_in_doubt_is_refused(header, items, words):
    assert words in refusal(samples, [header, ["A", 1.0, 2.0]], items)


def test_a_bare_rate_takes_the_unit_that_the_items_share():
    rows = [["Item", "Qty", "Run rate"], ["A", 1.0, 70.0]]
    found = samples(rows, {"Demand (per week)": ...}, {"Time unit": "day"})
    assert found.figures["production_rate"] == approx([10])


def test_figures_that_are_not_read_get_a_warning_until_their_header_is_ignored():
    rows = [["Item", "Quantity", "Weight"], ["A", 1.0, 2.0]]
    assert with_list(rows).warnings == ["Samples: Columns not read: Weight."]
    assert not with_list(rows, settings={"Ignore columns": "Weight"}).warnings
    # A letter means a column of the items.
    assert samples(PLAIN, settings={"Ignore columns": "H"}, first_column=6).figures["quantity"][0]


@pytest.mark.parametrize("rows", [[], PLAIN[:1], [*PLAIN[:1], [None, " "]]])
def test_a_sheet_with_no_entries_is_as_if_absent(rows):
    inputs = with_list(rows)
    assert not inputs.lists and not inputs.warnings


def test_unknown_items_may_be_left_out_with_their_quantity(declare):
    declare(skips_unknown_items=True)
    inputs = with_list([*PLAIN, ["Z", 1000.0], ["Z", 200.0]])
    assert inputs.lists["samples"].labels["item"] == ["A", "C"]
    assert inputs.warnings == [
        'Samples: Left out, as not among the items: "Z", with a quantity of 1,200 in all.'
    ]


def test_a_sheet_may_wait_for_a_setting(declare):
    declare(needs_setting="budget")
    inputs = read(paper_rows(), None, [Grid("Samples", [["x"]]), Grid("Sample", [["y"]])])
    assert not inputs.lists and not inputs.warnings
    assert "Samples was not read, since the setting Budget is blank." in inputs.notes
    assert not read_ranges(Grid("", paper_rows()), samples=Grid("", PLAIN)).lists
    assert samples(PLAIN, settings={"Budget": 1e9}).labels["item"] == ["A", "C"]


def test_a_near_title_gets_a_warning_and_the_items_may_have_the_lists_title():
    assert 'did you mean "Samples"' in with_list(PLAIN, title="Smaples").warnings[0]
    assert not read_sheets([Grid("Samples", paper_rows())]).lists


def test_files_and_buttons_reach_it(tmp_path):
    sheets = {"Items": paper_rows(), "Samples": [*PLAIN, *PLAIN[1:] * 500]}
    with xlsxwriter.Workbook(tmp_path / "plant.xlsx") as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    assert read_file(tmp_path / "plant.xlsx").lists["samples"].figures["quantity"].sum() == 12 * 501
    loaders = {title: lambda title=title: Grid(title, sheets[title]) for title in sheets}
    assert "Samples: 1,002 rows read" in actions.check_inputs(loaders).text


# Formulas and report fields are worked out on import, so the sheet is declared in a new process.
_ELSEWHERE = """
import dataclasses, io, openpyxl
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.tables.input_sheets import SHEETS, InputSheet
SHEETS.append(InputSheet("Rest days", "", (InputField("Length", Kind.DURATION, "A hint."),)))

from lotsched_xl import solve
from lotsched_xl.files.reports.fields import FIELDS, LISTS
from lotsched_xl.hosts.evaluation import evaluate
from lotsched_xl.hosts.formula_table import BY_NAME
from lotsched_xl.hosts.new_workbook import EXAMPLES, new_workbook
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.document import as_document
from tests.support.reading import paper_rows, read

rows = [["Length (days)"], [73.0]]
bad = [["Length (days)", "Notes"], ["5 x", "?"]]
skipped = [None] * (len(BY_NAME["LOTSCHED_CHECK"].arguments) - 2)
print(evaluate("LOTSCHED_CHECK", [paper_rows(), *skipped, bad])[0][0])
print(FIELDS["inputs.rest_days.length"], "inputs.rest_days" in LISTS)
inputs = read(paper_rows(), None, [Grid("Rest days", rows)])
print(round(as_document(inputs, solve(inputs.items))["inputs"]["rest_days"][0]["length"], 9))
EXAMPLES["paper"] = dataclasses.replace(EXAMPLES["paper"], sheets={"Rest days": rows})
sheet = openpyxl.load_workbook(io.BytesIO(new_workbook()))["Rest days"]
print(sheet["A2"].value, sheet.data_validations.dataValidation[0].prompt)
"""


def test_formulas_reports_the_json_and_the_template_reach_it():
    done = subprocess.run([sys.executable, "-c", _ELSEWHERE], cwd=ROOT, capture_output=True)
    assert done.stdout.decode().splitlines() == [
        'A2: the length, "5 x", is not a number. Type one figure, such as 1250 or 0.5.',
        "Length, in the time unit True",
        "0.2",
        "73 A hint.",
    ], done.stderr.decode()
