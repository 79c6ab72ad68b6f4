"""The sheets of an open workbook as grids, unsaved edits included."""

from collections.abc import Callable
from functools import partial

import xlwings as xw

from lotsched_xl.errors import InputError
from lotsched_xl.hosts.excel import machine
from lotsched_xl.hosts.excel.requests import OpenBook, Survey
from lotsched_xl.hosts.ranges import Cells, Raw, as_grid, error_code
from lotsched_xl.tables.cells import Area, Grid
from lotsched_xl.tables.ownership import is_signature

MOST_CELLS = 10_000_000


def sheet_loaders(book: OpenBook, survey: Survey) -> dict[str, Callable[[], Grid]]:
    """A way to load each of the user's sheets, so that the reader fetches only those it needs."""
    theirs = (tab for tab in survey.sheets if tab.is_worksheet and not is_signature(tab.mark))
    return {tab.title: partial(sheet_grid, book, tab.title) for tab in theirs}


def sheet_grid(book: OpenBook, title: str) -> Grid:
    """All that a sheet uses, with its number formats and error values."""
    described = book.ask("describe", title, MOST_CELLS)
    if described is None:
        raise InputError(
            f"The sheet {title} spans more than {MOST_CELLS:,} cells, which is too many to read. "
            "Put the items on a smaller sheet called Items."
        )
    area = Area(*described.pop("area"))
    rows = _values(book.range(title, area), area.last_column - area.first_column + 1)
    for row, column, number in described.pop("errors"):
        rows[row - area.first_row][column - area.first_column] = error_code(number)
    return as_grid(Cells(rows, **described))


def _values(cells: xw.Range, width: int) -> list[list[Raw]]:
    """Value2, since xlwings' `value` rounds currency to four places and turns 1:30 into a date."""
    found = cells.api.value2.get() if machine.system() == "darwin" else cells.api.Value2
    # One cell comes bare and, on macOS, one row or column comes flat.
    parts = found if isinstance(found, tuple | list) else [found]
    flat = [
        value if isinstance(value, float | int | str) else None
        for part in parts
        for value in (part if isinstance(part, tuple | list) else [part])
    ]
    return [flat[start : start + width] for start in range(0, len(flat), width)]
