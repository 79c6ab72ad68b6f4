"""Rewriting our sheets after the user, and the user's programs, have worked on the workbook."""

import io
import struct
import zlib

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.workbook.defined_name import DefinedName

from lotsched_xl.errors import FileError
from lotsched_xl.files.writing import stale_in_libreoffice, with_results, write_results
from lotsched_xl.tables.ownership import SIGNATURE
from tests.support.libreoffice import convert
from tests.support.paths import EXCEL_WORKBOOKS
from tests.support.result_sheets import described
from tests.support.validation import assert_valid
from tests.support.workbook_parts import (
    changed_parts,
    replaced,
    unzipped,
    user_workbook,
    zipped,
)

SOLVED = with_results(user_workbook(), described())
WORKBOOK, RESULTS = "xl/workbook.xml", "xl/worksheets/sheet2.xml"


def loaded(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def solved_again(source, **options):
    data = with_results(source, described(cycle=2.5, **options))
    assert_valid(data, baseline=source)
    assert with_results(data, described(cycle=2.5, **options)) == data
    return data


def with_our_sheet(add):
    """A workbook in which `add(book, sheet)` has worked on a signed Results sheet."""

    def build(book):
        sheet = book.add_worksheet("Results")
        sheet.write("A2", SIGNATURE)
        add(book, sheet)

    return user_workbook(build)


def one_pixel_png():
    def chunk(body):
        return struct.pack(">L", len(body) - 4) + body + struct.pack(">L", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">2L5B", 1, 1, 8, 0, 0, 0, 0)
    chunks = header, b"IDAT" + zlib.compress(b"\0\0"), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))


def test_other_results_and_back_give_the_same_file():
    other = solved_again(SOLVED, names=["One"])
    assert loaded(other)["Results"].max_row == 7
    assert with_results(other, described()) == SOLVED


@pytest.mark.parametrize("charts", [0, 1])
def test_charts_that_are_no_longer_drawn_leave_no_parts(charts):
    parts = unzipped(solved_again(SOLVED, charts=charts))
    assert sum("charts/" in name for name in parts) == charts
    assert any("drawing" in name for name in parts) == bool(charts)


def test_our_sheets_keep_their_place_their_id_and_their_visibility():
    book = loaded(SOLVED)
    book.move_sheet("Charts", -2)
    book["Charts"].sheet_state = "hidden"
    book.active = book["Items"]
    source = saved(book)
    data = solved_again(source)
    before, after = (unzipped(x)[WORKBOOK].split(b"sheets>")[1] for x in (source, data))
    assert after == before
    assert changed_parts(source, data).isdisjoint({"xl/styles.xml", "xl/sharedStrings.xml"})
    assert unzipped(data).keys() - unzipped(source).keys() <= {"xl/sharedStrings.xml"}
    assert loaded(data)["Results"].print_area == "'Results'!$A$1:$C$9"


@pytest.mark.parametrize("active", ["Items", "Results"])
def test_only_the_active_sheet_stays_selected(active):
    def add(book, sheet):
        sheet.select()
        book.get_worksheet_by_name(active).activate()

    book = loaded(solved_again(with_our_sheet(add)))
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == [active]


def test_a_renamed_sheet_is_kept_as_a_scenario_and_the_names_move_on():
    source = SOLVED
    for _ in range(6):
        source = replaced(source, WORKBOOK, "Results", "March")
    data = solved_again(source)
    book = loaded(data)
    assert RESULTS not in changed_parts(source, data)
    assert (book["March"]["B4"].value, book["Results"]["B4"].value) == (0.945, 2.5)
    assert book.defined_names["LS_TSTAR"].value == "Results!$B$4"
    assert book["March"].print_area == "'March'!$A$1:$C$9"


@pytest.mark.parametrize(
    "cell", ["<c r='A2'/>", f"<c r='A2' t='str'><f>B9</f><v>{SIGNATURE}</v></c>"]
)
def test_a_sheet_that_lost_its_signature_is_the_users(cell):
    source = replaced(SOLVED, RESULTS, '<c r="A2".*?</c>', cell)
    data = solved_again(source)
    assert RESULTS not in changed_parts(source, data)
    assert loaded(data).defined_names["LS_TSTAR"].value == "'Results (lotsched)'!$B$4"


def test_the_signature_is_found_in_cells_without_addresses():
    rows = f"<row/><row><c t='inlineStr'><is><t>{SIGNATURE}</t></is></c></row><row/>"
    source = replaced(SOLVED, RESULTS, "<row .*</row>", rows)
    assert loaded(solved_again(source)).sheetnames == ["Items", "Results", "Charts"]


def test_names_are_mended_after_our_sheet_was_deleted():
    book = loaded(SOLVED)
    del book["Results"]
    for name in book.defined_names.values():
        name.value = name.value.replace("Results", "#REF")
    assert loaded(solved_again(saved(book))).defined_names["LS_TSTAR"].value == "Results!$B$4"


def test_a_name_with_nothing_to_show_goes_unless_it_is_in_use():
    assert "LS_PLAN_COST" not in loaded(solved_again(SOLVED, plan_cost=None)).defined_names
    in_a_cell, in_a_name = loaded(SOLVED), loaded(SOLVED)
    in_a_cell["Items"]["D1"] = "=LS_PLAN_COST/12"
    in_a_name.defined_names.add(DefinedName("Monthly", attr_text="LS_PLAN_COST/12"))
    for book in (in_a_cell, in_a_name):
        data = solved_again(saved(book), plan_cost=None)
        assert loaded(data).defined_names["LS_PLAN_COST"].value == "#N/A"
        assert loaded(solved_again(data)).defined_names["LS_PLAN_COST"].value == "Results!$B$5"


@pytest.mark.parametrize(("sheet_id", "is_kept"), [(1, True), (2, False)])
def test_the_calculation_chain_goes_only_if_it_lists_a_cell_of_ours(sheet_id, is_kept):
    def add(book, _):
        book.worksheets()[sheet_id - 1].write("D9", "=1+1")

    office, part = "http://schemas.openxmlformats.org", "xl/calcChain.xml"
    link = f'Id="c" Type="{office}/officeDocument/2006/relationships/calcChain" Target="/{part}"'
    source = replaced(
        with_our_sheet(add), "xl/_rels/workbook.xml.rels", "(?=</)", f"<Relationship {link}/>"
    )
    chain = f'<calcChain xmlns="{office}/spreadsheetml/2006/main"><c r="D9" i="{sheet_id}"/>'
    source = zipped(unzipped(source) | {part: f"{chain}</calcChain>"})
    assert (part in unzipped(solved_again(source))) == is_kept


def test_a_users_chart_among_ours_stays_though_all_were_renamed():
    book = loaded(SOLVED)
    chart = BarChart()
    chart.add_data(Reference(book["Results"], min_col=2, min_row=7, max_row=9))
    book["Charts"].add_chart(chart, "M4")
    source = saved(book)
    data = solved_again(source)
    assert len(loaded(data)["Charts"]._charts) == 4
    ours = {f"xl/charts/chart{number}.xml" for number in (1, 2, 3)}
    assert {part for part in changed_parts(source, data) if "charts/" in part} == ours


def test_a_chart_that_a_solve_button_drew_is_replaced():
    def add(book, sheet):
        chart = book.add_chart({"type": "bar", "name": "lotsched chart 1"})
        chart.add_series({"values": "=Results!$B$7:$B$9"})
        sheet.insert_chart("E2", chart)

    assert not loaded(solved_again(with_our_sheet(add)))["Results"]._charts


def test_notes_pictures_buttons_and_sheet_settings_stay():
    def add(_, sheet):
        sheet.write_comment("B4", "Ask the dairy")
        sheet.insert_image("F2", "logo.png", {"image_data": io.BytesIO(one_pixel_png())})
        sheet.insert_textbox("F9", "Draft")
        sheet.insert_button("F20", {"macro": "Send"})
        sheet.write_url("F30", "https://example.com")
        sheet.autofilter("A6:C9")
        sheet.set_vba_name("Answers")
        sheet.set_tab_color("#FF0000")
        sheet.set_footer("&CPlant 2")
        sheet.set_paper(9)
        sheet.set_zoom(80)
        sheet.protect()

    source = with_our_sheet(add)
    data = solved_again(source)
    assert not [x for x in changed_parts(source, data) if "drawing" in x or "media" in x]
    sheet = loaded(data)["Results"]
    assert (sheet["B4"].value, sheet["B4"].comment.text) == (2.5, "Ask the dairy")
    properties = sheet.sheet_properties
    assert (properties.codeName, properties.tabColor.rgb) == ("Answers", "FFFF0000")
    assert (sheet.oddFooter.center.text, sheet.page_setup.paperSize) == ("Plant 2", 9)
    assert (sheet.sheet_view.zoomScale, sheet.protection.sheet) == (80, True)
    assert b"example.com" not in unzipped(data)["xl/worksheets/_rels/sheet2.xml.rels"]
    assert b"_FilterDatabase" not in unzipped(data)[WORKBOOK]


def test_a_table_over_our_cells_goes_unless_the_workbook_refers_to_it():
    def add(_, sheet):
        sheet.add_table("A6:C9", {"name": "Lots"})

    source = with_our_sheet(add)
    assert not any("tables/" in name for name in unzipped(solved_again(source)))
    formula = "<f>SUM(Lots[Column2])</f><v>1200"
    with pytest.raises(FileError, match=r"sheet Results.* the table Lots.*Convert"):
        solved_again(replaced(source, "xl/worksheets/sheet1.xml", "<v>1200", formula))


def signed_by_force(name, part):
    """A workbook saved by Excel, with one of its sheets passed off as our Results."""
    path = EXCEL_WORKBOOKS / name
    if not path.exists():
        pytest.skip(f"the workbooks saved by Excel are not in {EXCEL_WORKBOOKS}")
    rows = f'<row r="2"><c r="A2" t="inlineStr"><is><t>{SIGNATURE}</t></is></c></row>'
    old = "<sheetData/>|<sheetData>.*</sheetData>"
    data = replaced(path.read_bytes(), part, old, f"<sheetData>{rows}</sheetData>")
    return replaced(data, WORKBOOK, f'name="[^"]*"(?= sheetId="{part[-5]}")', 'name="Results"')


@pytest.mark.parametrize("name", ["form_control.xlsx", "macro2.xlsm", "charts.xlsx"])
def test_excels_own_controls_and_charts_on_our_sheet_stay(name):
    part = "xl/worksheets/sheet1.xml"
    source = signed_by_force(name, part)
    data = solved_again(source)
    assert {x for x in changed_parts(source, data) if x.count("/") > 1 and "_rels/w" not in x} == {
        part
    }
    assert unzipped(data)[part].count(b"<control ") == unzipped(source)[part].count(b"<control ")


@pytest.mark.parametrize(
    ("name", "number", "thing"),
    [("timeline.xlsx", 2, "a PivotTable"), ("table_slicer.xlsx", 1, "a slicer")],
)
def test_a_pivot_table_or_a_slicer_on_our_sheet_stops_the_save(name, number, thing):
    with pytest.raises(FileError, match=f"{thing} there. Move it"):
        solved_again(signed_by_force(name, f"xl/worksheets/sheet{number}.xml"))


def test_through_libreoffice_and_back(soffice, tmp_path):
    book = loaded(SOLVED)
    book.defined_names.add(DefinedName("Cycle", attr_text="Results!$B$4"))
    formulas = {"Name": "=LS_TSTAR*2", "Cell": "=Results!B4*2", "Own": "=Cycle*2", "Other": "=1+4"}
    for title, formula in formulas.items():
        book.create_sheet(title)["A1"] = formula
    book.save(tmp_path / "plan.xlsx")
    path = convert(soffice, tmp_path / "plan.xlsx", tmp_path / "saved")
    source = path.read_bytes()

    titles = write_results(path, path, described(cycle=2.5))
    assert path.read_bytes() == solved_again(source)
    assert unzipped(path.read_bytes()).keys() == unzipped(source).keys()
    assert "xl/styles.xml" not in changed_parts(source, path.read_bytes())
    assert stale_in_libreoffice(source, titles) == ["Name", "Cell", "Own"]
    assert stale_in_libreoffice(saved(book), titles) == []

    recalculated = loaded(convert(soffice, path, tmp_path).read_bytes(), data_only=True)
    assert [recalculated[title]["A1"].value for title in formulas] == [5, 5, 5, 5]
