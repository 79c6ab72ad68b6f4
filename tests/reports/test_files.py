"""Templates from each program, and the files that are written."""

import re
import sys

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference

from lotsched_xl.errors import FileError, InputError, LotschedError
from lotsched_xl.files import libreoffice
from lotsched_xl.files.ooxml import TRANSITIONAL
from lotsched_xl.files.reports import write_report
from tests.support.libreoffice import convert
from tests.support.paths import EXCEL_WORKBOOKS
from tests.support.reports import filled, found, grid, plant, template
from tests.support.validation import assert_valid
from tests.support.workbook_parts import (
    as_strict,
    as_transitional,
    replaced,
    unzipped,
    with_prefixes,
    zipped,
)

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["Item", "Lot"], ["{{ plan.items.name }}", "{{ plan.items.lot }}"], ["All", "=SUM(B2:B2)"]]
FIELD = '<c r="{}" t="inlineStr"><is><t>{{{{ plan.items.lot }}}}</t></is></c>'


def changed(before, after):
    old, new = unzipped(before), unzipped(after)
    return {name for name in old | new if old.get(name) != new.get(name)}


def excel_workbook(name):
    if not (EXCEL_WORKBOOKS / name).exists():
        pytest.skip("the workbooks saved by Excel are not part of this repository")
    return (EXCEL_WORKBOOKS / name).read_bytes()


def with_list_in_first_row(data):
    row = f'<sheetData><row r="1">{FIELD.format("A1")}</row></sheetData>'
    return replaced(data, SHEET, "<sheetData/>", row)


def assert_lists_the_lots(report):
    lots = [item.lot for item in plant()[1].plan.items]
    assert [row[1] for row in grid(report, values=True)[1:]] == pytest.approx([*lots, sum(lots)])


def test_only_parts_that_must_change_do():
    def extras(book, sheet):
        sheet.insert_textbox("E1", "Logo")
        other = book.add_worksheet("Other")
        other.write_row("A1", [1, 2])
        other.write_formula("C1", "=A1+B1", None, 3)
        other.write_comment("A1", "A note")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Other!$A$1:$B$1"})
        other.insert_chart("A5", chart)

    data = template(ROWS, extras)
    assert changed(data, filled(data)) == {SHEET, "xl/sharedStrings.xml"}
    assert not any(b"{{" in content for content in unzipped(filled(data)).values())


def test_templates_from_openpyxl_and_libreoffice(soffice, tmp_path):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    chart = BarChart()
    chart.add_data(Reference(book.active, 2, 1, 2, 2), titles_from_data=True)
    chart.set_categories(Reference(book.active, 1, 2, 1, 2))
    book.active.add_chart(chart, "D5")
    book.save(tmp_path / "T.xlsx")
    for path in (tmp_path / "T.xlsx", convert(soffice, tmp_path / "T.xlsx", tmp_path / "out")):
        report = filled(path.read_bytes())
        assert_lists_the_lots(report)
        names = found(report, "xl/charts/chart1.xml", "cat/strRef/strCache/pt/v")
        assert names == ["Item 1", "Item 2", "Item 3"]
        assert_valid(report, baseline=path)


def test_a_sheet_with_prefixed_tags_and_no_addresses():
    members = unzipped(template(ROWS))
    members[SHEET] = re.sub(rb' r="\w+"', b"", members[SHEET])
    assert_lists_the_lots(filled(with_prefixes(zipped(members))))


def test_a_strict_workbook():
    report = filled(as_strict(template(ROWS)))
    assert TRANSITIONAL.sheet.encode() not in unzipped(report)[SHEET]
    assert_lists_the_lots(as_transitional(report))


@pytest.mark.parametrize(
    "name",
    ["charts.xlsx", "form_control.xlsx", "macro2.xlsm", "table_slicer.xlsx", "timeline.xlsx"],
)
def test_excel_s_workbooks_without_fields_are_left_as_they_are(name):
    data = excel_workbook(name)
    assert changed(data, filled(data)) == set()


def test_excel_s_form_controls_move_in_all_three_places():
    data = with_list_in_first_row(excel_workbook("form_control.xlsx"))
    data = replaced(
        data, "xl/ctrlProps/ctrlProp5.xml", 'sel="0"', 'fmlaLink="$C$9" fmlaRange="$A$1"'
    )
    report = filled(data)
    for part in (SHEET, "xl/drawings/drawing1.xml"):
        rows = [int(row) + 2 for row in found(data, part, "from/row")]
        assert list(map(int, found(report, part, "from/row"))) == rows
    assert found(report, "xl/drawings/vmlDrawing1.vml", "Anchor")[0] == "0, 57, 4, 8, 2, 47, 6, 6"
    assert (
        b'fmlaLink="$C$11" fmlaRange="$A$1:$A$3"' in unzipped(report)["xl/ctrlProps/ctrlProp5.xml"]
    )
    assert_valid(report, baseline=data)


def test_excel_s_calculation_chain_and_old_results_go():
    report = filled(excel_workbook("formula.xlsx"))
    assert "xl/calcChain.xml" not in unzipped(report)
    assert grid(report, values=True)[0][:2] == [None, None]
    assert_valid(report, baseline=excel_workbook("formula.xlsx"))


def test_a_pivot_table_s_source_grows_and_its_old_figures_go():
    members = unzipped(excel_workbook("timeline.xlsx"))
    field = FIELD.format("A2").encode()
    members[SHEET] = re.sub(rb'<c r="A2".*?</c>', field, members[SHEET], count=1)
    report = filled(zipped(members))
    cache = "xl/pivotCache/pivotCacheDefinition1.xml"
    assert found(report, cache, "worksheetSource", "ref") == ["A1:B147"]
    assert not found(report, "xl/worksheets/sheet2.xml", "v")
    assert_valid(report, baseline=zipped(members))


def test_macros_are_kept_and_never_dropped(tmp_path):
    path = tmp_path / "T.xlsm"
    path.write_bytes(with_list_in_first_row(excel_workbook("macro2.xlsm")))
    write_report(*plant(), tmp_path / "out.xlsm", path)
    assert "xl/vbaProject.bin" not in changed(
        path.read_bytes(), (tmp_path / "out.xlsm").read_bytes()
    )
    with pytest.raises(FileError, match=r"out\.xlsm"):
        write_report(*plant(), tmp_path / "out.xlsx", path)


def test_neither_the_template_nor_the_input_is_overwritten(tmp_path):
    path, alias = tmp_path / "T.xlsx", tmp_path / "alias.xlsx"
    path.write_bytes(data := template(ROWS))
    alias.hardlink_to(path)
    with pytest.raises(FileError, match="is the template"):
        write_report(*plant(), alias, path)
    with pytest.raises(FileError, match="is the input"):
        write_report(*plant(), path, source=path)
    assert path.read_bytes() == data


def test_a_bad_template_leaves_an_earlier_report_alone(tmp_path):
    (tmp_path / "T.xlsx").write_bytes(template([["{{ nonsense }}"]]))
    (tmp_path / "out.xlsx").write_bytes(b"earlier")
    with pytest.raises(InputError):
        write_report(*plant(), tmp_path / "out.xlsx", tmp_path / "T.xlsx")
    assert (tmp_path / "out.xlsx").read_bytes() == b"earlier"


@pytest.mark.parametrize(
    ("output", "name", "message"),
    [
        ("out.csv", None, r"\.xlsx, \.xlsm or \.pdf"),
        ("out.xlsx", "runsheet", "summary or run-sheet"),
        ("out.xlsx", "absent.xlsx", "There is no file"),
    ],
)
def test_bad_names(tmp_path, output, name, message):
    with pytest.raises(FileError, match=message):
        write_report(*plant(), tmp_path / output, name)
    assert not list(tmp_path.iterdir())


def test_a_damaged_sheet_is_named():
    with pytest.raises(FileError, match=r"sheet1\.xml"):
        filled(replaced(template(ROWS), SHEET, "<v>0</v>", "<v>x</v>"))


def test_the_summary_of_a_large_plant_is_one_page_of_pdf(soffice, tmp_path):
    write_report(*plant(1000), tmp_path / "-ü report.pdf")
    assert len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "-ü report.pdf").read_bytes())) == 1
    assert len(list(tmp_path.iterdir())) == 1


def test_a_pdf_without_libreoffice(tmp_path, monkeypatch):
    monkeypatch.setattr(libreoffice, "find_program", lambda: None)
    with pytest.raises(LotschedError, match="needs LibreOffice"):
        write_report(*plant(), tmp_path / "out.pdf")


def test_a_program_that_hangs_is_ended():
    with pytest.raises(LotschedError, match="did not finish"):
        libreoffice.run_program(sys.executable, ["-c", "import time; time.sleep(60)"], timeout=0.2)
