"""Draw the result sheets in an open document. Sheets are rewritten, so references survive."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable, Sequence

import uno
from com.sun.star.sheet import CellFlags

from .charts import draw_charts
from .common import BUILT, Uno, cells_at, set_properties, struct
from .looks import INCH, PIXEL, POINT, font, format_key

if TYPE_CHECKING:
    from lotsched_xl.tables.layout import Sheet, Style

_CHARACTER_PIXELS, _PADDING_PIXELS, _ROW_POINTS = 7, 5, 15
_PAGE_STYLE = "lotsched"
_ROWS_AT_ONCE = 5000
_CONTENTS = CellFlags.VALUE | CellFlags.DATETIME | CellFlags.STRING | CellFlags.FORMULA
_FORMATS = CellFlags.HARDATTR | CellFlags.STYLES | CellFlags.EDITATTR
_ALIGNMENTS = {"general": "STANDARD", "left": "LEFT", "center": "CENTER", "right": "RIGHT"}
_HEIGHTS = {"top": 1, "center": 2, "bottom": 3}


def draw_sheets(document: Uno, pages: Sequence[Sheet], tell: Callable[[str, float], None]) -> None:
    """Write the result sheets, reporting progress to `tell`.

    All are cleared first, so that a failure never leaves old figures among new ones.
    """
    sheets = document.getSheets()
    for page in pages:
        if not sheets.hasByName(page.title):
            sheets.insertNewByName(page.title, sheets.getCount())
        _clear(sheets.getByName(page.title))
    for done, page in enumerate(pages):
        tell(f"Writing {page.title}", done / (2 * len(pages)))
        sheet = sheets.getByName(page.title)
        _write_values(sheet, page)
        _apply_styles(document, sheet, page)
        _set_sizes(sheet, page)
        _set_printing(document, sheet, page)
    for done, page in enumerate(pages, len(pages)):
        tell("Drawing charts", done / (2 * len(pages)))
        draw_charts(document, sheets.getByName(page.title), page.charts)


def define_names(document: Uno, references: dict[str, str]) -> None:
    """Add or update the document's named ranges."""
    names, origin = document.NamedRanges, struct("table.CellAddress")
    for name, reference in references.items():
        if not names.hasByName(name):
            names.addNewByName(name, reference, origin, 0)
        elif names.getByName(name).getContent() != reference:
            names.getByName(name).setContent(reference)


def _clear(sheet: Uno) -> None:
    sheet.merge(False)
    sheet.clearContents(_CONTENTS | _FORMATS)
    sheet.getCellByPosition(*BUILT["signature_cell"]).setString(BUILT["signature"])
    sheet.getRows().IsVisible = True
    sheet.getColumns().IsVisible = True
    sheet.removeAllManualPageBreaks()


def _write_values(sheet: Uno, page: Sheet) -> None:
    """setDataArray takes text as text, whatever it looks like."""
    for block in page.blocks:
        columns = [["" if x is None else x for x in column.values] for column in block.columns]
        rows = tuple(zip(*columns))
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            _put(sheet, block.row + start, block.column, rows[start : start + _ROWS_AT_ONCE])
    for cell in page.cells:
        if cell.value is not None:
            _put(sheet, cell.row, cell.column, ((cell.value,),))


def _put(sheet: Uno, row: int, column: int, rows: tuple[tuple[Any, ...], ...]) -> None:
    area = row, column, row + len(rows) - 1, column + len(rows[0]) - 1
    cells_at(sheet, *area).setDataArray(rows)


def _apply_styles(document: Uno, sheet: Uno, page: Sheet) -> None:
    styled = [(x.style, x.row, x.column, x.row, x.column + x.span - 1) for x in page.cells]
    for block in page.blocks:
        for place, column in enumerate(block.columns, block.column):
            if column.values:
                bottom = block.row + len(column.values) - 1
                styled.append((column.style, block.row, place, bottom, place))
    index = sheet.getRangeAddress().Sheet
    groups: dict[str, tuple[Style, list[Uno]]] = {}
    for style, top, left, bottom, right in styled:
        address = struct("table.CellRangeAddress", index, left, top, right, bottom)
        groups.setdefault(repr(style), (style, []))[1].append(address)
    for style, addresses in groups.values():
        ranges = document.createInstance("com.sun.star.sheet.SheetCellRanges")
        ranges.addRangeAddresses(tuple(addresses), False)
        ranges.setPropertyValues(*zip(*sorted(_properties(document, style).items())))
    for cell in page.cells:
        if cell.span > 1:
            last = cell.column + cell.span - 1
            cells_at(sheet, cell.row, cell.column, cell.row, last).merge(True)


def _properties(document: Uno, style: Style) -> dict[str, object]:
    properties = {
        **font(style.size, style.colour, style.bold),
        "CharPosture": uno.Enum("com.sun.star.awt.FontSlant", "ITALIC" if style.italic else "NONE"),
        "HoriJustify": uno.Enum("com.sun.star.table.CellHoriJustify", _ALIGNMENTS[style.align]),
        "VertJustify": _HEIGHTS[style.vertical],
        "IsTextWrapped": style.wrap,
        "NumberFormat": format_key(document, style.number_format),
    }
    if style.fill:
        properties["CellBackColor"] = int(style.fill, 16)
    if style.rule:
        line = struct("table.BorderLine2", Color=int(style.rule, 16), LineWidth=round(PIXEL))
        properties["BottomBorder"] = line
    return properties


def _set_sizes(sheet: Uno, page: Sheet) -> None:
    columns, rows = sheet.getColumns(), sheet.getRows()
    for column, characters in enumerate(page.column_widths):
        pixels = characters * _CHARACTER_PIXELS + _PADDING_PIXELS
        columns.getByIndex(column).Width = round(pixels * PIXEL)
    rows.Height = round(_ROW_POINTS * POINT)
    for row, points in vars(page.row_heights).items():
        rows.getByIndex(int(row)).Height = round(points * POINT)


def _set_printing(document: Uno, sheet: Uno, page: Sheet) -> None:
    styles = document.getStyleFamilies().getByName("PageStyles")
    style = styles.getByName(sheet.PageStyle)
    if not (style.IsLandscape and style.ScaleToPagesX == 1):  # else keep the user's paper
        sheet.PageStyle = _page_style(document, styles)
    areas = [cells_at(sheet, *page.print_area)] if page.print_area else []
    sheet.setPrintAreas(tuple(area.getRangeAddress() for area in areas))
    if not areas:
        sheet.AutomaticPrintArea = True
    sheet.setPrintTitleRows(False)
    if page.repeated_row is not None:
        row = page.repeated_row
        sheet.setTitleRows(cells_at(sheet, row, 0, row, 0).getRangeAddress())


def _page_style(document: Uno, styles: Uno) -> str:
    if not styles.hasByName(_PAGE_STYLE):
        style = document.createInstance("com.sun.star.style.PageStyle")
        styles.insertByName(_PAGE_STYLE, style)
        short, long = sorted((style.Width, style.Height))
        side, end = round(0.5 * INCH), round(0.6 * INCH)
        set_properties(style, IsLandscape=True, Width=long, Height=short)
        set_properties(style, LeftMargin=side, RightMargin=side, TopMargin=end, BottomMargin=end)
        set_properties(style, HeaderIsOn=False, FooterIsOn=False, ScaleToPagesX=1, ScaleToPagesY=0)
    return _PAGE_STYLE
