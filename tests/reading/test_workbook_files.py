import datetime
import io
import random
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from lotsched_xl.errors import FileError
from lotsched_xl.files.ooxml import STRICT, TRANSITIONAL
from lotsched_xl.files.package import Package
from lotsched_xl.files.reading import is_workbook, limits, read_file, sheet_cells, sheet_xml
from lotsched_xl.files.reading.workbook_file import WorkbookFile
from lotsched_xl.tables.cells import Date, ErrorCell, Uncalculated
from lotsched_xl.tables.ownership import SIGNATURE
from lotsched_xl.tables.parsing.grids import cell_at
from tests.support.libreoffice import convert
from tests.support.paths import EXCEL_WORKBOOKS
from tests.support.reading import assert_is_paper, paper_rows, refusal

SHEET = "xl/worksheets/sheet1.xml"


def by_xlsxwriter(rows=None, change=None, **options):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, options) as book:
        sheet = book.add_worksheet("Data")
        for index, row in enumerate(rows or paper_rows()):
            sheet.write_row(index, 0, row)
        if change:
            change(book, sheet)
    return data.getvalue()


def by_openpyxl(rows, change=None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(data)
    return data.getvalue()


def edited(data, edit, part=SHEET):
    """The workbook with `edit` applied to the text of one part, or of all, given None."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            target.writestr(name, edit(text) if part in (name, None) else text)
    return result.getvalue()


def first_grid(data):
    return next(iter(WorkbookFile(Package(data)).sheets().values()))()


@pytest.fixture
def read(tmp_path):
    def read(data, name="plan.xlsx", **options):
        (tmp_path / name).write_bytes(data)
        return read_file(tmp_path / name, **options)

    return read


SPELLINGS = {
    "wrong dimension": lambda xml: xml.replace("A1:H4", "A1:B2"),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
    "prefixes": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "indented": lambda xml: re.sub(r"(<(?:row|c|v)\b)", r"\n  \1", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "comment": lambda xml: xml.replace("</sheetData>", '<!-- <row r="9"></row> --></sheetData>'),
    "cdata": lambda xml: xml.replace("<v>1500</v>", "<v><![CDATA[1500]]></v>"),
    "references": lambda xml: xml.replace("<v>1500</v>", "<v>&#49;500</v>"),
    "utf-16": lambda xml: xml.replace("UTF-8", "UTF-16").encode("utf-16"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_spelling_of_the_xml(read, spelling):
    assert_is_paper(read(edited(by_xlsxwriter(), SPELLINGS[spelling])))


def test_inline_and_rich_text(read):
    rich = '<r><t>De</t></r><r><rPr><b/></rPr><t>mand</t></r><rPh sb="0" eb="1"><t>x</t></rPh>'
    data = by_xlsxwriter(constant_memory=True)
    assert_is_paper(read(edited(data, lambda xml: xml.replace("<t>Demand</t>", rich))))


def test_a_strict_workbook_with_iso_times(read):
    def to_strict(xml):
        for usual, strict in zip(TRANSITIONAL, STRICT, strict=True):
            xml = xml.replace(usual, strict)
        return re.sub(r"><v>0.0625</v>", ' t="d"><v>01:30:00.000</v>', xml)

    def add_time(book, sheet):
        sheet.write("I1", "Setup time")
        sheet.write("I2", 0.0625, book.add_format({"num_format": 20}))

    inputs = read(edited(by_xlsxwriter(change=add_time), to_strict, None))
    assert_is_paper(inputs)
    assert inputs.items.setup_time[0] == pytest.approx(1.5 / 8760)


def test_a_workbook_is_known_by_its_content_too(read, tmp_path):
    assert_is_paper(read(by_xlsxwriter(), "download"))
    assert is_workbook(tmp_path / "download")


def planners_own(book, sheet):
    """Formats, formulas, a hidden row, a merged family, a total and a named table."""
    sheet.write("F1", "Decay rate (% per year)")
    sheet.write_column("F2", [0.01, 0.02, 0.03], book.add_format({"num_format": "0.0%"}))
    sheet.write_column("A2", [1, 2, 3], book.add_format({"num_format": "000"}))
    sheet.write_row("I1", ["Setup time (min)", "Family"])
    sheet.write_column("I2", [0.0625] * 3, book.add_format({"num_format": "h:mm"}))
    sheet.merge_range("J2:J3", "Milk")
    sheet.write_formula("C2", "=2*B2", None, 2000)
    sheet.write_row("A5", ["Plant", "=SUM(B2:B4)", "=SUM(C2:C4)"])
    sheet.set_row(2, None, None, {"hidden": True})
    book.define_name("Mine", "=Data!$A$1:$J$3")


@pytest.mark.parametrize("resave", [False, True], ids=["as written", "saved by LibreOffice"])
def test_a_planners_own_workbook(tmp_path, request, resave):
    path = tmp_path / "own.xlsx"
    path.write_bytes(by_xlsxwriter(change=planners_own))
    if resave:
        path = convert(request.getfixturevalue("soffice"), path, tmp_path / "out")
    inputs = read_file(path)
    assert_is_paper(inputs, ["001", "002", "003"])
    assert list(inputs.items.setup_time) == pytest.approx([1.5 / 8760] * 3)
    assert inputs.items.family == ("Milk", "Milk", None)
    assert any(note.startswith("Hidden or filtered rows count too: row 3") for note in inputs.notes)
    assert len(read_file(path, table="mine").items) == 2


def test_an_excel_table_can_be_named(read):
    def add_table(book, sheet):
        header, *rows = paper_rows({"Item": ["X", "Y", "Z"]})
        columns = [{"header": title} for title in header]
        sheet.add_table("A8:H11", {"name": "Next", "columns": columns, "data": rows})

    assert read(by_xlsxwriter(change=add_table), table="Next").items.names == ("X", "Y", "Z")


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_a_formula_that_was_never_calculated_is_no_blank_and_no_zero(read, write):
    message = refusal(read, write(paper_rows({"Decay rate": [0.01, "=1/50", 0.03]})))
    assert "!F3 (B): the decay rate is a formula that has never been calculated" in message


def test_an_array_formula_that_was_never_calculated_covers_its_range(read):
    data = by_xlsxwriter(change=lambda _, sheet: sheet.write_array_formula("F2:F4", "{=E2:E4/9}"))
    assert refusal(read, data).count("never been calculated") == 3


def test_stored_zeros_and_empty_text_are_results(read):
    def add_formulas(book, sheet):
        for cell, result in {"F2": 0, "F3": 0.02, "F4": "EMPTY"}.items():
            sheet.write_formula(cell, "=X1", None, result)

    data = edited(by_xlsxwriter(change=add_formulas), lambda xml: xml.replace("EMPTY", ""))
    assert list(read(data).items.decay_rate) == [0, 0.02, 0]


def test_errors_dates_and_truth_values_are_refused(read):
    rows = paper_rows({"Decay rate": ["#DIV/0!", datetime.date(2025, 2, 1), True]})
    lines = refusal(read, by_openpyxl(rows)).splitlines()
    assert all(map(str.__contains__, lines, ["#DIV/0!", "2025-02-01, is a date", "TRUE"]))
    assert len(lines) == 3


def test_the_bulk_of_our_own_sheets_is_never_parsed(read):
    def add_results(book, sheet):
        book.add_worksheet("Results").write_column(0, 0, ["Results", SIGNATURE, *range(2000)])

    data = by_xlsxwriter(change=add_results)
    broken = edited(data, lambda xml: xml[:-200], "xl/worksheets/sheet2.xml")
    assert_is_paper(read(broken))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda xml: xml[:-200], "damaged"),
        (lambda xml: xml.replace("<v>0</v>", "<v>999</v>"), "damaged"),
        (lambda xml: xml.replace('r="B2"', 'r="B9999999"'), "damaged"),
        (lambda xml: xml.replace("?>", '?><!DOCTYPE a [<!ENTITY e "1">]>'), "entities"),
    ],
)  # fmt: skip
def test_broken_sheets(read, edit, words):
    with pytest.raises(FileError, match=words):
        read(edited(by_xlsxwriter(), edit))


def test_a_sheet_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    with pytest.raises(FileError, match=r"past the limit .* 1,000 cells"):
        read(by_xlsxwriter(change=lambda _, sheet: sheet.write("XFD9", 1)))


def test_too_many_rows_matter_only_on_the_sheet_with_the_table(read, monkeypatch):
    def add_sales(book, sheet):
        book.add_worksheet("Sales").write_column(0, 0, range(50))

    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    assert_is_paper(read(by_xlsxwriter(change=add_sales)))
    with pytest.raises(FileError, match=r'"Data" of plan.xlsx is past the limit of 10 filled rows'):
        read(by_xlsxwriter(paper_rows() * 3))


@pytest.mark.parametrize("inline", [False, True])
def test_the_quick_scan_agrees_with_the_parser(monkeypatch, inline):
    draw = random.Random(5)
    rare = [None, True, "a & <b>", " x_x000D_\r", "=A1", "=SUM(B1:B2)", datetime.date(2025, 1, 1)]
    rows = [
        [draw.choice(rare) if draw.random() < 0.03 else cell for cell in (f"<{n}>", n / 7, None, n)]
        for n in range(3000)
    ]

    def dress(book, sheet):
        sheet.set_column("B:B", None, book.add_format({"num_format": "0%"}))
        for index, row in enumerate(rows):
            sheet.set_row(index, None, None, {"hidden": index % 97 == 0})
            sheet.write_row(index, 0, row)
            sheet.write_formula(index, 4, "=SUM(E1:E2)" if index == 9 else "=D1", None, index % 500)

    data = by_xlsxwriter([[]], dress, constant_memory=inline, default_date_format="d/m/y")
    parsed_rows = []
    put_rows = sheet_cells.SheetCells.put_rows
    monkeypatch.setattr(sheet_xml, "_CHUNK", 50_000)
    monkeypatch.setattr(
        sheet_cells.SheetCells, "put_rows", lambda *a: (parsed_rows.extend(a[1]), put_rows(*a))
    )
    quick = first_grid(data)
    assert len(parsed_rows) > 500
    monkeypatch.setattr(sheet_xml, "_FEWEST_ROWS", 10**9)
    slow = first_grid(data)
    typed = [[[(type(c), c) for c in row] for row in grid.rows] for grid in (quick, slow)]
    assert typed[0] == typed[1]
    assert (quick.hidden_rows, quick.formulas) == (slow.hidden_rows, slow.formulas)


@pytest.mark.skipif(not EXCEL_WORKBOOKS.is_dir(), reason="the workbooks saved by Excel are absent")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_cells_saved_by_excel_read_as_in_openpyxl():
    compared = 0
    for path in sorted(EXCEL_WORKBOOKS.glob("*.xls?")):
        book = openpyxl.load_workbook(path, data_only=True)
        for title, load in WorkbookFile(Package(path)).sheets().items():
            grid = load()
            for cell in (cell for row in book[title].iter_rows() for cell in row):
                ours = cell_at(grid, cell.row - 1, cell.column - 1)
                assert not isinstance(ours, Uncalculated)
                if isinstance(cell.value, datetime.datetime):
                    assert isinstance(ours, Date)
                else:
                    assert (ours.text if isinstance(ours, ErrorCell) else ours) == cell.value
                compared += 1
    assert compared > 100
