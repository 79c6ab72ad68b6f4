"""Described sheets into an open workbook, in a number of calls that the items do not affect."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from xlwings.constants import HAlign, VAlign

from lotsched_xl.errors import LotschedError
from lotsched_xl.files.writing.names import reference
from lotsched_xl.hosts.defined_names import names_to_define
from lotsched_xl.hosts.excel import machine
from lotsched_xl.hosts.excel.charts import colour_number, draw_chart
from lotsched_xl.hosts.excel.requests import OpenBook, Survey, address
from lotsched_xl.tables.cells import Area, cell_address
from lotsched_xl.tables.layout import FONT, Cell, Plain, Sheet, Style
from lotsched_xl.tables.ownership import (
    CHART_NAME,
    GRID_COLOUR,
    SIGNATURE,
    SIGNATURE_COLUMN,
    SIGNATURE_ROW,
    is_signature,
)

_LONGEST_CELL_TEXT = 32_766
_MOST_CELLS_IN_AN_APPLE_EVENT = 100_000  # as in xlwings
# Single cells this many rows apart are written apart.
_WIDEST_GAP = 100


def require_writable(survey: Survey, sheets: Sequence[Sheet] = ()) -> None:
    """Refuse, before anything is touched, what Excel would refuse halfway."""
    titles = set(survey.titles().values())
    protected = [tab.title for tab in survey.sheets if tab.is_protected and tab.title in titles]
    last_rows = (block.area.last_row for sheet in sheets for block in sheet.blocks)
    if protected:
        obstacle = f"The sheet {protected[0]} is protected. Choose Review, Unprotect Sheet"
    elif survey.is_locked and titles - {tab.title for tab in survey.sheets}:
        obstacle = "No sheet can be added to this workbook. Turn off Review, Protect Workbook"
    elif survey.is_shared:
        obstacle = "A shared workbook can take no charts. Choose Review, Unshare Workbook"
    elif max(last_rows, default=0) >= survey.rows:
        obstacle = f"The results need more than {survey.rows:,} rows. Save as .xlsx, open it again"
    elif not titles.issuperset(sheet.title for sheet in sheets):
        obstacle = "The sheets changed while Solve was at work. Check their names"
    else:
        return
    raise LotschedError(f"{obstacle}, and press Solve again. Nothing was changed.")


def write_sheets(book: OpenBook, survey: Survey, sheets: Sequence[Sheet]) -> None:
    """Every sheet is cleared first, so a failure never leaves old figures among new ones."""
    existing = {tab.title for tab in survey.sheets}
    signed = cell_address(SIGNATURE_ROW, SIGNATURE_COLUMN)
    for sheet in sheets:
        if sheet.title not in existing:
            book.ask("add", sheet.title)
        book.ask("clear", sheet.title, signed, SIGNATURE, CHART_NAME, colour_number(GRID_COLOUR))
    ours = {tab.title for tab in survey.sheets if is_signature(tab.mark)}
    for name, source in names_to_define(survey.names, sheets, ours).items():
        book.ask("name", "", name, f"={reference(*source)}" if source else "=#N/A")
    for sheet in sheets:
        for area, rows in _blocks(sheet):
            _write_block(book, sheet.title, area, rows)
    for sheet in sheets:
        _dress(book, sheet)
    for sheet in sheets:
        for number, chart in enumerate(sheet.charts, 1):
            draw_chart(book, sheet.title, number, chart)
    book.ask("select", sheets[0].title, "A1")


def _blocks(sheet: Sheet) -> Iterator[tuple[Area, Iterable[Sequence[Plain]]]]:
    """The single cells, gathered in rectangles; then the blocks, which fill the gaps in those."""
    groups: list[list[Cell]] = []
    for cell in sorted(sheet.cells, key=lambda cell: cell.row):
        if not groups or cell.row - groups[-1][-1].row > _WIDEST_GAP:
            groups.append([])
        groups[-1].append(cell)
    for group in groups:
        area = Area(group[0].row, 0, group[-1].row, max(cell.column for cell in group))
        values = {(cell.row, cell.column): cell.value for cell in group}
        columns = range(area.last_column + 1)
        rows = range(area.first_row, area.last_row + 1)
        yield area, ([values.get((row, column)) for column in columns] for row in rows)
    for block in sheet.blocks:
        yield block.area, zip(*(column.values for column in block.columns), strict=True)


def _write_block(book: OpenBook, title: str, area: Area, rows: Iterable[Sequence[Plain]]) -> None:
    """Through `raw_value`, which is one trip to Excel where `value` is a hundred."""
    typed = [list(map(_as_typed, row)) for row in rows]
    is_mac = machine.system() == "darwin"
    step = _MOST_CELLS_IN_AN_APPLE_EVENT // len(typed[0]) if is_mac else len(typed)
    for start in range(0, len(typed), step):
        part, top = typed[start : start + step], area.first_row + start
        cells = area._replace(first_row=top, last_row=top + len(part) - 1)
        book.range(title, cells).raw_value = part


def _as_typed(value: Plain) -> float | str:
    """Excel reads text as if it were typed, so =1+1, 001 or May 5 needs the apostrophe."""
    if isinstance(value, str):
        return f"'{value[:_LONGEST_CELL_TEXT]}" if value else ""
    return "" if value is None else float(value)


def _dress(book: OpenBook, sheet: Sheet) -> None:
    styled: defaultdict[Style, list[str]] = defaultdict(list)
    merged = []
    for row, column, _, style, span in sheet.cells:
        styled[style].append(address(Area(row, column, row, column + span - 1)))
        merged += styled[style][-1:] if span > 1 else []
    for block in sheet.blocks:
        for place, values in enumerate(block.columns, block.column):
            styled[values.style].append(address(Area(block.row, place, block.area.last_row, place)))
    heights = (part for row, height in sheet.row_heights.items() for part in (row + 1, height))
    book.ask("size", sheet.title, _listed(sheet.column_widths), _listed(heights))
    book.ask("merge", sheet.title, _listed(merged))
    for style, addresses in styled.items():
        book.ask("style", sheet.title, _listed(addresses), *_style_details(style))
    book.ask("view", sheet.title, sheet.frozen_rows)
    repeated = sheet.repeated_row
    book.ask(
        "print",
        sheet.title,
        address(sheet.print_area) if sheet.print_area else "",
        "" if repeated is None else f"${repeated + 1}:${repeated + 1}",
    )


def _style_details(style: Style) -> tuple[str | float, ...]:
    return (
        style.number_format,
        FONT,
        style.size,
        style.bold,
        style.italic,
        colour_number(style.colour),
        colour_number(style.fill),
        getattr(HAlign, f"xlHAlign{style.align.title()}"),
        getattr(VAlign, f"xlVAlign{style.vertical.title()}"),
        style.wrap,
        colour_number(style.rule),
    )


def _listed(parts: Iterable[object]) -> str:
    return ",".join(map(str, parts))
