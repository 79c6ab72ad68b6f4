"""A described sheet as a worksheet part: all that surrounds its rows."""

from collections.abc import Iterator

from lotsched_xl.errors import FileError
from lotsched_xl.files.ooxml import XML_DECLARATION, Dialect
from lotsched_xl.files.writing.additions import Kept
from lotsched_xl.files.writing.rows_xml import rows_xml
from lotsched_xl.files.writing.styles import StyleTable
from lotsched_xl.files.xml_text import escape_label
from lotsched_xl.tables.cells import LAST_ROW, cell_address
from lotsched_xl.tables.layout import Sheet

_MAX_COLUMN_WIDTH = 255
# Widths are described in characters of 11-point Calibri, which Excel pads.
_CHARACTER_PIXELS, _PADDING_PIXELS = 7, 5
# The order of CT_Worksheet in ECMA-376, after the rows.
_LATER_ELEMENTS = (
    *("sheetProtection", "mergeCells", "pageMargins", "pageSetup", "headerFooter"),
    *("customProperties", "ignoredErrors", "drawing", "legacyDrawing", "legacyDrawingHF"),
    *("drawingHF", "picture", "oleObjects", "controls"),
)


def sheet_xml(
    sheet: Sheet, styles: StyleTable, dialect: Dialect, kept: Kept, drawing_id: str | None
) -> Iterator[bytes]:
    """A worksheet's XML in pieces, with what is `kept` from its earlier copy."""
    extent = _extent(sheet)
    yield (
        f'{XML_DECLARATION}<worksheet xmlns="{dialect.sheet}" xmlns:r="{dialect.relationships}">'
        f"<sheetPr{_optional(codeName=kept.code_name)}>{kept.elements.get('tabColor', '')}"
        f'<pageSetUpPr fitToPage="1"/></sheetPr><dimension ref="{extent}"/>{_view(sheet, kept)}'
        '<sheetFormatPr defaultRowHeight="15" customHeight="1"/>'
        f"{_columns(sheet, styles.digit_pixels())}<sheetData>"
    ).encode()
    yield from rows_xml(sheet, styles)
    elements = kept.elements | {
        "mergeCells": _merged_cells(sheet),
        "pageMargins": (
            '<pageMargins left="0.5" right="0.5" top="0.6" bottom="0.6" header="0.3" footer="0.3"/>'
        ),
        "pageSetup": (
            f"<pageSetup{_optional(paperSize=kept.paper_size)}"
            ' fitToHeight="0" orientation="landscape"/>'
        ),
        # Otherwise Excel flags each item code such as 0042.
        "ignoredErrors": (
            f'<ignoredErrors><ignoredError sqref="{extent}" numberStoredAsText="1"/>'
            "</ignoredErrors>"
        ),
        "drawing": f'<drawing r:id="{escape_label(drawing_id)}"/>' if drawing_id else "",
    }
    later = "".join(elements.get(tag, "") for tag in _LATER_ELEMENTS)
    yield f"</sheetData>{later}</worksheet>".encode()


def _extent(sheet: Sheet) -> str:
    corners = [(cell.row, cell.column + cell.span - 1) for cell in sheet.cells]
    corners += [(block.area.last_row, block.area.last_column) for block in sheet.blocks]
    last_row, last_column = map(max, zip((0, 0), *corners, strict=True))
    if last_row > LAST_ROW:
        raise FileError(
            f"The sheet {sheet.title} would need {last_row + 1:,} rows, and a sheet has"
            f" {LAST_ROW + 1:,}. Solve fewer items at a time, or use --json. Nothing was changed."
        )
    return f"A1:{cell_address(last_row, last_column)}"


def _view(sheet: Sheet, kept: Kept) -> str:
    pane = ""
    if sheet.frozen_rows:
        first = cell_address(sheet.frozen_rows, 0)
        pane = (
            f'<pane ySplit="{sheet.frozen_rows}" topLeftCell="{first}" activePane="bottomLeft"'
            f' state="frozen"/><selection pane="bottomLeft" activeCell="{first}" sqref="{first}"/>'
        )
    options = _optional(tabSelected="1" if kept.selected else None, zoomScale=kept.zoom)
    return (
        f'<sheetViews><sheetView showGridLines="0"{options} workbookViewId="0">{pane}</sheetView>'
        "</sheetViews>"
    )


def _columns(sheet: Sheet, digit_pixels: int) -> str:
    columns = []
    for number, characters in enumerate(sheet.column_widths, 1):
        pixels = characters * _CHARACTER_PIXELS + _PADDING_PIXELS
        width = min(pixels / digit_pixels, _MAX_COLUMN_WIDTH)
        columns.append(f'<col min="{number}" max="{number}" width="{width:.3f}" customWidth="1"/>')
    return f"<cols>{''.join(columns)}</cols>" if columns else ""


def _merged_cells(sheet: Sheet) -> str:
    merges = [
        f'<mergeCell ref="{cell_address(row, column)}:{cell_address(row, column + span - 1)}"/>'
        for row, column, _, _, span in sheet.cells
        if span > 1
    ]
    return f'<mergeCells count="{len(merges)}">{"".join(merges)}</mergeCells>' if merges else ""


def _optional(**attributes: str | None) -> str:
    return "".join(f' {name}="{escape_label(x)}"' for name, x in attributes.items() if x)
