"""A range of cells as the fields of lotsched_xl.hosts.ranges.Cells."""

from __future__ import annotations

import functools
from datetime import date
from typing import Any, Iterator, Tuple

from com.sun.star.sheet.CellFlags import DATETIME, FORMULA, STRING, VALUE

from .common import BUILT, Uno, cells_at, corners, service, struct
from .looks import ENGLISH, converted_key

Corners = Tuple[int, int, int, int]

# Calc's own numbers for the errors that Excel has too. It saves any other as #VALUE!.
ERROR_NUMBERS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_ERROR_NAMES = {number: name for name, number in ERROR_NUMBERS.items()}
_MOST_CELLS_AT_ONCE = 2_000_000
_TRUE_OR_FALSE = "BOOLEAN"


def read_range(document: Uno, cells: Uno) -> dict[str, Any]:
    """The fields of `Cells` for a range.

    Rows past the last that the sheet uses are left out, so that whole columns are quick.
    """
    sheet = cells.getSpreadsheet()
    top, left, bottom, right = corners(cells.getRangeAddress())
    last_row = _used_corners(sheet)[2]
    return _read(document, sheet, (top, left, max(top, min(bottom, last_row)), right))


def read_sheet(document: Uno, sheet: Uno) -> dict[str, Any]:
    """The fields of `Cells` for all that a sheet uses."""
    zero = document.NullDate
    return {
        **_read(document, sheet, _used_corners(sheet)),
        "hidden": not sheet.IsVisible,
        "date_offset": (date(zero.Year, zero.Month, zero.Day) - date(1899, 12, 30)).days,
    }


def format_codes(document: Uno, cells: Uno) -> Iterator[tuple[Uno, str]]:
    """The parts of a range that share their formatting, each with its Excel format code."""
    formats = document.getNumberFormats()
    for part in cells.getUniqueCellFormatRanges():
        shown = formats.getByKey(part.NumberFormat)
        locale = shown.Locale
        yield part, _in_english(shown.FormatString, locale.Language, locale.Country, locale.Variant)


def formulas_matching(document: Uno, pattern: str) -> Iterator[Uno]:
    """For each sheet that has any, the cells whose formula holds a regular expression."""
    for sheet in document.getSheets():
        formulas = sheet.queryContentCells(FORMULA)
        if formulas.hasElements():
            search = formulas.createSearchDescriptor()
            search.SearchString, search.SearchRegularExpression = pattern, True
            found = formulas.findAll(search)
            if found is not None:
                yield found


def error_code(number: int) -> int:
    """One of Calc's errors as lotsched marks it among numbers."""
    return int(BUILT["errors"][_ERROR_NAMES.get(number, "#VALUE!")])


def _used_corners(sheet: Uno) -> Corners:
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    end = cursor.getRangeAddress()
    return 0, 0, end.EndRow, end.EndColumn


def _read(document: Uno, sheet: Uno, area: Corners) -> dict[str, Any]:
    cells = cells_at(sheet, *area)
    rows = _values(sheet, area)
    formats, merged = [], []
    for part, code in format_codes(document, cells):
        if code == _TRUE_OR_FALSE:
            _mark_truths(rows, part, area)
        elif code != "General":
            formats += [(*corners(address), code) for address in part.getRangeAddresses()]
        # Being the corner of a merged area counts as formatting, so such cells come together.
        if part.getByIndex(0).getCellByPosition(0, 0).getIsMerged():
            merged += [_merged_area(sheet, row, column) for row, column in _positions(part)]
    return {
        "rows": rows,
        "sheet": sheet.getName(),
        "first_row": area[0],
        "first_column": area[1],
        "formats": formats,
        "merged": merged,
        "formulas": list(_totals(cells)),
        "hidden_rows": _hidden_rows(cells, area),
    }


def _values(sheet: Uno, area: Corners) -> list[list[Any]]:
    top, left, bottom, right = area
    blocks = [area]
    if (bottom - top + 1) * (right - left + 1) > _MOST_CELLS_AT_ONCE:
        # One stray cell far away must not cost a billion blanks.
        filled = cells_at(sheet, *area).queryContentCells(VALUE | DATETIME | STRING | FORMULA)
        blocks = sorted(map(corners, filled.getRangeAddresses()), key=lambda block: block[1])
    rows: list[list[Any]] = [[] for _ in range(max((b[2] for b in blocks), default=top) - top + 1)]
    for block in blocks:
        for row, values in enumerate(cells_at(sheet, *block).getDataArray(), block[0]):
            if None in values:
                values = [
                    _error_at(sheet, row, column) if value is None else value
                    for column, value in enumerate(values, block[1])
                ]
            known = rows[row - top]
            known += [""] * (block[1] - left - len(known))
            known += values
    return rows


def _error_at(sheet: Uno, row: int, column: int) -> int:
    return error_code(sheet.getCellByPosition(column, row).getError())


def _mark_truths(rows: list[list[Any]], part: Uno, area: Corners) -> None:
    """Calc keeps TRUE as a 1 with a format, and a file keeps it as no number at all."""
    for row, column in _positions(part.queryContentCells(VALUE | FORMULA)):
        values, place = rows[row - area[0]], column - area[1]
        if isinstance(values[place], float):
            values[place] = bool(values[place])


def _positions(ranges: Uno) -> Iterator[tuple[int, int]]:
    for top, left, bottom, right in map(corners, ranges.getRangeAddresses()):
        for row in range(top, bottom + 1):
            yield from ((row, column) for column in range(left, right + 1))


def _merged_area(sheet: Uno, row: int, column: int) -> Corners:
    cursor = sheet.createCursorByRange(sheet.getCellByPosition(column, row))
    cursor.collapseToMergedArea()
    return corners(cursor.getRangeAddress())


def _totals(cells: Uno) -> Iterator[tuple[int, int, str]]:
    """The formulas that may add up rows, with Excel's commas."""
    for block in cells.queryContentCells(FORMULA):
        top, left, _, _ = corners(block.getRangeAddress())
        for row, formulas in enumerate(block.getFormulaArray(), top):
            for column, formula in enumerate(formulas, left):
                if any(name in formula for name in ("SUM", "SUBTOTAL", "AGGREGATE", "AVERAGE")):
                    yield row, column, formula.replace(";", ",")


def _hidden_rows(cells: Uno, area: Corners) -> list[int]:
    hidden = set(range(area[0], area[2] + 1))
    for shown in cells.queryVisibleCells().getRangeAddresses():
        hidden.difference_update(range(shown.StartRow, shown.EndRow + 1))
    return sorted(hidden)


@functools.lru_cache(maxsize=1024)
def _in_english(code: str, *locale: str) -> str:
    """A German "0,00" or "TT.MM.JJ" as a file stores it. The document's formats are not touched."""
    formats = service("util.NumberFormatsSupplier").getNumberFormats()
    key = converted_key(formats, code, struct("lang.Locale", *locale), ENGLISH)
    return str(formats.getByKey(key).FormatString)
