"""A first solve adds our sheets and changes nothing of the user's."""

import io

import openpyxl
import pytest

from lotsched_xl.errors import FileError
from lotsched_xl.files.writing import with_results, write_results
from tests.support import workbook_parts as make
from tests.support.libreoffice import convert_all
from tests.support.paths import EXCEL_WORKBOOKS
from tests.support.result_sheets import described
from tests.support.validation import assert_valid
from tests.support.workbook_parts import (
    INDEX_PARTS,
    changed_parts,
    replaced,
    unzipped,
    user_workbook,
    zipped,
)

BOOK = user_workbook()
WORKBOOK, STYLES, TYPES = "xl/workbook.xml", "xl/styles.xml", "[Content_Types].xml"
SAVED_BY_EXCEL = ["charts", "form_control", "formula", "macro2", "table_slicer", "timeline"]


def solved(source):
    """Solve, and check all that must hold for any workbook."""
    data = with_results(source, described())
    assert_valid(data, baseline=source)
    assert changed_parts(source, data) <= INDEX_PARTS
    assert with_results(data, described()) == data
    return openpyxl.load_workbook(io.BytesIO(data))


def with_macros(data):
    def add(book):
        book.add_vba_project(io.BytesIO(data), is_stream=True)

    return user_workbook(add)


@pytest.mark.filterwarnings("ignore:.*not supported and will be removed")
@pytest.mark.parametrize("name", SAVED_BY_EXCEL)
def test_workbooks_saved_by_excel(name):
    path = next(EXCEL_WORKBOOKS.glob(f"{name}.xls?"), None)
    if path is None:
        pytest.skip(f"the workbooks saved by Excel are not in {EXCEL_WORKBOOKS}")
    book = solved(path.read_bytes())
    assert book.sheetnames[-2:] == ["Results", "Charts"]
    assert book["Results"]["B4"].value == 0.945
    assert book.calculation.fullCalcOnLoad


def test_the_users_styles_names_and_active_sheet_stay():
    def add(book):
        sheet = book.add_worksheet("Budget")
        sheet.activate()
        sheet.print_area("A1:B2")
        highlight = book.add_format({"num_format": "0.00000"})
        sheet.conditional_format("A1", {"type": "no_blanks", "format": highlight})
        book.define_name("Rate", "=Budget!$A$1")

    source = user_workbook(add)
    book = solved(source)
    assert (book["Items"]["A1"].font.b, book["Items"]["B2"].number_format) == (True, "0.0000")
    assert (book.active.title, book["Budget"].print_area) == ("Budget", "'Budget'!$A$1:$B$2")
    assert book.defined_names["Rate"].value == "Budget!$A$1"
    assert b'"166" formatCode="#,##0.000"' in unzipped(with_results(source, described()))[STYLES]


@pytest.mark.parametrize("title", ["Results", "RESULTS"])
def test_a_users_own_results_sheet_is_never_overwritten(title):
    book = solved(user_workbook(lambda book: book.add_worksheet(title).write("A2", "Mine")))
    assert book.sheetnames == ["Items", title, "Results (lotsched)", "Charts"]
    assert book.defined_names["LS_TSTAR"].value == "'Results (lotsched)'!$B$4"
    assert book["Charts"]._charts[0].series[0].xVal.numRef.f.startswith("'Results (lotsched)'!")


def test_a_chart_sheet_with_one_of_our_titles_is_the_users():
    def add(book):
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Items!$B$2:$B$2"})
        book.add_chartsheet("Charts").set_chart(chart)

    book = solved(user_workbook(add))
    assert book.sheetnames == ["Items", "Charts", "Results", "Charts (lotsched)"]
    assert book["Results"].print_area == "'Results'!$A$1:$C$9"


@pytest.mark.parametrize("formula", ["Items!$B$2", "0.25"])
def test_a_users_own_name_is_never_taken(formula):
    book = solved(user_workbook(lambda book: book.define_name("LS_TSTAR", f"={formula}")))
    assert book.defined_names["LS_TSTAR"].value == formula


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        (WORKBOOK, "<bookViews>.*</bookViews>", ""),
        (WORKBOOK, "<calcPr[^>]*>", "<extLst/>"),
        (WORKBOOK, 'sheetId="1"', 'sheetId="41"'),
        (STYLES, "<fills.*</fills>", ""),
        (STYLES, "<cellStyleXfs.*</cellStyleXfs>", ""),
        (STYLES, '<numFmts count="1">', '<numFmts count="2"><numFmt numFmtId="0" formatCode="0"/>'),
        ("xl/_rels/workbook.xml.rels", 'Target="styles', 'Target="/xl/styles'),
    ],
)
def test_sparse_and_unusual_index_parts(part, old, new):
    sheet = solved(replaced(BOOK, part, old, new))["Results"]
    assert (sheet["A1"].fill.fgColor.rgb, sheet["A7"].number_format) == ("FF1F3864", "General")


def test_a_workbook_without_styles_keeps_its_plain_cells_plain():
    source = replaced(BOOK, "xl/_rels/workbook.xml.rels", "<Relationship[^>]*styles.xml./>", "")
    parts = unzipped(replaced(source, TYPES, "<Override[^>]*styles.xml[^>]*>", ""))
    del parts[STYLES]
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b' s="1"', b"").replace(b' s="2"', b"")
    book = solved(zipped(parts))
    assert (book["Items"]["A1"].font.b, book["Items"]["A1"].fill.fill_type) == (False, None)
    assert book["Results"]["A1"].font.b


def test_a_link_to_a_missing_drawing_does_not_come_to_show_our_charts():
    parts = unzipped(user_workbook(lambda book: book.worksheets()[0].insert_textbox("D2", "")))
    del parts["xl/drawings/drawing1.xml"]
    written = unzipped(with_results(zipped(parts), described()))
    assert [name for name in written if name.startswith("xl/drawings/d")] == [
        "xl/drawings/drawing2.xml"
    ]


def test_protection_and_manual_calculation_stay():
    source = user_workbook(lambda book: book.set_calc_mode("manual"))
    lock = '<workbookProtection lockStructure="1"/><bookViews>'
    book = solved(replaced(source, WORKBOOK, "<bookViews>", lock))
    assert (book.security.lockStructure, book.calculation.calcMode) == (True, "manual")


@pytest.mark.parametrize("form", [make.with_prefixes, make.in_utf16])
def test_other_spellings_of_xml(form):
    assert solved(form(BOOK))["Results"]["B4"].value == 0.945
    again = with_results(form(with_results(BOOK, described())), described(cycle=2.5))
    book = openpyxl.load_workbook(io.BytesIO(again))
    assert (book.sheetnames, book["Results"]["B4"].value) == (["Items", "Results", "Charts"], 2.5)


def test_a_strict_workbook_stays_strict():
    data = with_results(make.as_strict(BOOK), described())
    assert unzipped(make.as_strict(data)) == unzipped(data)
    assert with_results(data, described()) == data
    chart = "xl/charts/chart2.xml"
    assert b'<c:overlap val="100%"/>' in unzipped(data)[chart]
    parts = unzipped(make.as_transitional(data))
    assert_valid(zipped({name: xml.replace(b'%"', b'"') for name, xml in parts.items()}))


def test_libreoffice_opens_every_form(soffice, tmp_path):
    forms = [make.as_strict, make.with_prefixes, make.relocated]
    paths = [tmp_path / f"{form.__name__}.xlsx" for form in forms]
    for form, path in zip(forms, paths, strict=True):
        write_results(form(BOOK), path, described())
    for copy in convert_all(soffice, paths, tmp_path / "out"):
        book = openpyxl.load_workbook(copy)
        assert (book["Items"]["B2"].value, book["Results"]["B4"].value) == (1200, 0.945)
        assert len(book["Charts"]._charts) == 3


@pytest.mark.parametrize("suffix", [".xlsx", ".XLSM", ".xltx", ".xltm"])
def test_the_type_inside_follows_the_extension(tmp_path, suffix):
    template = replaced(BOOK, TYPES, "sheet.main", "template.main")
    write_results(template, tmp_path / f"out{suffix}", described())
    assert_valid(tmp_path / f"out{suffix}")


def test_macros_are_kept_or_the_save_is_refused(tmp_path):
    source = with_macros(b"compiled macros")
    with pytest.raises(FileError, match=r"has macros.* out\.xlsm"):
        write_results(source, tmp_path / "out.xlsx", described())
    write_results(source, tmp_path / "out.xlsm", described())
    (written,) = tmp_path.iterdir()
    assert unzipped(written.read_bytes())["xl/vbaProject.bin"] == b"compiled macros"


@pytest.mark.parametrize("name", ["out.csv", "out.xls", "out"])
def test_a_name_that_promises_another_format_is_refused(tmp_path, name):
    with pytest.raises(FileError, match=r"Try out\.xlsx"):
        write_results(BOOK, tmp_path / name, described())


def test_a_signed_workbook_is_only_copied_and_the_copy_is_unsigned(tmp_path):
    def link(kind, target):
        kinds = "http://schemas.openxmlformats.org/package/2006/relationships/digital-signature"
        return f'<Relationship Id="s" Type="{kinds}/{kind}" Target="{target}"/></Relationships>'

    origin = link("origin", "_xmlsignatures/origin.sigs")
    parts = unzipped(replaced(BOOK, "_rels/.rels", "</Relationships>", origin)) | {
        "_xmlsignatures/origin.sigs": "",
        "_xmlsignatures/_rels/origin.sigs.rels": "<Relationships>" + link("signature", "sig1.xml"),
        "_xmlsignatures/sig1.xml": "<Signature/>",
    }
    path, copy = tmp_path / "signed.xlsx", tmp_path / "copy.xlsx"
    path.write_bytes(zipped(parts))
    with pytest.raises(FileError, match="digitally signed"):
        write_results(path, path, described())
    write_results(path, copy, described())
    assert_valid(copy)
    assert not any("signatures" in name for name in unzipped(copy.read_bytes()))


def test_results_of_inputs_that_have_since_changed_are_not_saved(tmp_path):
    path = tmp_path / "plan.xlsx"
    edited = replaced(BOOK, "xl/worksheets/sheet1.xml", "1200", "1300")
    path.write_bytes(edited)
    with pytest.raises(FileError, match="another program changed"):
        write_results(path, path, described(), expected=BOOK)
    assert path.read_bytes() == edited
