"""What is described is what another program reads back."""

import io
import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotsched_xl.errors import FileError
from lotsched_xl.files.writing import with_results, write_results
from lotsched_xl.files.xml_text import decode
from lotsched_xl.tables.layout import Block, Cell, Column
from tests.support.libreoffice import convert
from tests.support.result_sheets import FIGURE, PLAIN, described, signed
from tests.support.validation import assert_valid
from tests.support.workbook_parts import unzipped, user_workbook

BOOK = user_workbook()
AWKWARD_NAMES = ["=1+1", "<b>&", '"a"', " 007 ", "#N/A", "Box_x12_A", "_x0041_", "a\nb", "🥛"]


def loaded(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def with_blocks(*blocks, cells=()):
    return with_results(BOOK, lambda titles: [signed("Results", *cells, blocks=list(blocks))])


def column_read_back(values):
    sheet = loaded(with_blocks(Block(2, 0, [Column(values, PLAIN)])))["Results"]
    return [sheet.cell(row, 1).value for row in range(3, len(values) + 3)]


@pytest.fixture(scope="module")
def book():
    return loaded(with_results(BOOK, described()))


def test_a_new_workbook_holds_only_our_sheets(tmp_path):
    path = tmp_path / "new.xlsx"
    write_results(None, path, described())
    assert_valid(path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Results", "Charts"]
    assert [bool(sheet.sheet_view.tabSelected) for sheet in book] == [True, False]


def test_styles(book):
    heading, figure = book["Results"]["A1"], book["Results"]["B8"]
    font = heading.font
    assert (font.name, font.sz, font.b, font.color.rgb) == ("Calibri", 14, True, "FFFFFFFF")
    assert (heading.fill.fill_type, heading.fill.fgColor.rgb) == ("solid", "FF1F3864")
    assert (heading.alignment.horizontal, heading.alignment.wrap_text) == ("center", True)
    assert (figure.value, figure.number_format, figure.font.i) == (2, "#,##0.000", True)
    assert (figure.border.bottom.style, figure.border.bottom.color.rgb) == ("thin", "FFBFBFBF")
    assert (figure.fill.fill_type, figure.alignment.vertical) == (None, "top")


def test_layout_and_print_setup(book):
    sheet = book["Results"]
    assert (sheet.freeze_panes, sheet.sheet_view.showGridLines) == ("A3", False)
    assert str(sheet.merged_cells) == "A1:C1"
    assert [sheet.row_dimensions[row].height for row in (1, 2, 3)] == [24, None, 6]
    assert (sheet.print_area, sheet.print_title_rows) == ("'Results'!$A$1:$C$9", "$6:$6")
    setup = sheet.page_setup
    assert (setup.orientation, setup.fitToHeight) == ("landscape", 0)
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert book.defined_names["LS_ITEMS"].value == "Results!$A$7:$C$9"


@pytest.mark.parametrize(
    ("font", "size", "digit_pixels"), [("Calibri", 11, 7), ("Arial", 8, 6), ("Verdana", 14, 12)]
)
def test_columns_are_as_wide_whatever_the_default_font(font, size, digit_pixels):
    source = user_workbook(default_format_properties={"font_name": font, "font_size": size})
    sheet = loaded(with_results(source, described()))["Results"]
    assert sheet.column_dimensions["A"].width * digit_pixels == pytest.approx(215, abs=0.1)
    assert (sheet["A7"].font.name, sheet["A7"].font.sz) == ("Calibri", 11)


@settings(max_examples=25)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_keep_every_bit(numbers):
    assert column_read_back(numbers) == numbers


def test_mixed_columns_and_numpy_values():
    values = [1, None, "x", "", np.float64(0.1), np.int64(7), math.nan, -math.inf]
    assert column_read_back(values) == [1, None, "x", None, 0.1, 7, "#NUM!", "#NUM!"]
    assert column_read_back(np.array([0.1, 2.5])) == [0.1, 2.5]
    assert column_read_back([0.5, math.inf]) == [0.5, "#NUM!"]


def test_text_stays_text():
    names = [*AWKWARD_NAMES, "bell\x07", "half \ud83d", "x" * 40_000]
    data = with_results(BOOK, described(names=names))
    assert_valid(data)
    cells = loaded(data)["Results"]["A"][6:]
    assert {cell.data_type for cell in cells} == {"s"}
    *plain, bell, half, long = (cell.value for cell in cells)
    assert plain == AWKWARD_NAMES
    assert (decode(bell), half, long) == ("bell\x07", "half \ufffd", "x" * 32_767)


def test_long_blocks_side_by_side_with_cells_among_them():
    left, right = list(range(4100)), [f"n{number}" for number in range(2500)]
    blocks = Block(1500, 27, [Column(right, PLAIN)]), Block(2, 0, [Column(left, FIGURE)])
    empty = Block(9, 5, [Column([], PLAIN)])
    data = with_blocks(*blocks, empty, cells=[Cell(2001, 3, "among", PLAIN)])
    sheet = loaded(data)["Results"]
    assert [cell.value for cell in sheet["A"][2:]] == left
    assert [cell.value for cell in sheet["AB"][1500:4000]] == right
    assert (sheet["D2002"].value, sheet.dimensions) == ("among", "A1:AB4102")


def test_more_rows_than_a_sheet_has_are_refused():
    with pytest.raises(FileError, match="1,048,577 rows"):
        with_blocks(Block(1_048_575, 0, [Column([1, 2], PLAIN)]))


def test_charts_read_back_with_their_values(book):
    scatter, tornado, gantt = book["Charts"]._charts
    values = scatter.series[0].yVal.numRef
    assert values.f == "Results!$C$7:$C$9"
    assert [float(point.v) for point in values.numCache.pt] == [-0.945, -1.89, -3 * 0.945]
    assert [series.marker.symbol for series in scatter.series] == [None, None, "circle"]
    assert scatter.series[1].spPr.ln.prstDash == "dash"
    assert scatter.title.tx.rich.p[0].r[0].t == "A scatter chart"
    names = tornado.series[0].cat.strRef.strCache.pt
    assert [point.v for point in names] == ["Milk", "Kefir", "Cream"]
    assert (tornado.barDir, tornado.grouping, tornado.overlap) == ("bar", "clustered", 100)
    assert (gantt.grouping, gantt.x_axis.scaling.orientation) == ("stacked", "maxMin")
    assert (gantt.y_axis.scaling.min, gantt.y_axis.scaling.max) == (-4, 8)
    assert gantt.series[0].spPr.noFill
    assert (gantt.anchor._from.row, gantt.anchor.ext.cx) == (35, 600 * 9525)


def test_nothing_of_ours_depends_on_the_theme_or_the_date_system():
    usual, unusual = (
        unzipped(with_results(user_workbook(date_1904=flag), described())) for flag in (False, True)
    )
    ours = usual.keys() - unzipped(BOOK).keys()
    assert len(ours) == 8
    assert all(usual[part] == unusual[part] and b"schemeClr" not in usual[part] for part in ours)


def test_libreoffice_reads_the_text_literally(soffice, tmp_path):
    path = tmp_path / "plan.xlsx"
    write_results(None, path, described(names=AWKWARD_NAMES))
    copy = convert(soffice, path, tmp_path / "out")
    assert [
        cell.value for cell in openpyxl.load_workbook(copy)["Results"]["A"][6:]
    ] == AWKWARD_NAMES


def test_libreoffice_reads_the_whole_of_a_series_name_with_a_quote(soffice, tmp_path):
    def describe(titles):
        sheets = described()(titles)
        charts = next(sheet.charts for sheet in sheets if sheet.charts)
        series = replace(charts[0].series[0], name='Pizza 12" ham')
        charts[0] = replace(charts[0], series=[series])
        return sheets

    write_results(None, path := tmp_path / "pizza.xlsx", describe)
    parts = unzipped(convert(soffice, path, tmp_path / "out", to="ods").read_bytes())
    assert any("Pizza 12\u201d ham".encode() in part for part in parts.values())
