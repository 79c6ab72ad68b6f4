"""A range as a host hands it over, in plain lists and numbers, and its turning into a Grid."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple, TypeAlias

from lotsched_xl.tables.cells import DAY_ZERO, Area, ErrorCell, Grid, Value, number_maker

# A blank is None or "". An error is one of the integers below; any other integer is a number.
Raw: TypeAlias = float | int | str | bool | None

# COM sends the error value CVErr(n) as this plus n.
_COM_ERRORS = -2146828288
_ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
ERROR_CODES = {name: _COM_ERRORS + number for number, name in _ERROR_NAMES.items()}


class Cells(NamedTuple):
    """A range or a sheet from a host. It holds only lists, text and numbers, so it passes as JSON.

    `rows[0][0]` is the sheet's cell (first_row, first_column). The areas that follow are first row,
    first column, last row and last column, all in the sheet's coordinates, from 0.
    """

    rows: Sequence[Sequence[Raw]]
    sheet: str = ""
    first_row: int = 0
    first_column: int = 0
    formats: Sequence[tuple[int, int, int, int, str]] = ()  # an area, and its Excel format code
    merged: Sequence[tuple[int, int, int, int]] = ()
    formulas: Sequence[tuple[int, int, str]] = ()  # row, column and text of those that sum rows
    hidden_rows: Sequence[int] = ()
    tables: Sequence[tuple[int, int, int, int, str]] = ()  # an area, and its name
    hidden: bool = False
    date_offset: int = 0  # what to add to its dates to count them as from 1900: 1462 for 1904


def error_code(number: int) -> int:
    """The raw value of VBA's CVErr(number)."""
    return _COM_ERRORS + number


def as_grid(cells: Cells) -> Grid:
    """What the reader takes: blanks, errors, percentages, times and dates told apart."""
    rows = [[raw if type(raw) is float else _value(raw) for raw in row] for row in cells.rows]
    for first_row, first_column, last_row, last_column, code in cells.formats:
        mark = number_maker(code)
        if mark is float:
            continue
        start, stop = max(0, first_column - cells.first_column), last_column - cells.first_column
        for row in rows[max(0, first_row - cells.first_row) : last_row - cells.first_row + 1]:
            for column, value in enumerate(row[start : stop + 1], start):
                if type(value) is float:
                    row[column] = mark(value)
    return Grid(
        name=cells.sheet,
        rows=rows,
        first_row=cells.first_row,
        first_column=cells.first_column,
        hidden_rows=frozenset(cells.hidden_rows),
        merged=[Area(*area) for area in cells.merged],
        formulas={(row, column): text for row, column, text in cells.formulas},
        tables={table[4]: Area(*table[:4]) for table in cells.tables},
        hidden=cells.hidden,
        day_zero=DAY_ZERO + timedelta(cells.date_offset),
    )


def _value(raw: Raw) -> Value:
    if type(raw) is not int:
        return None if raw == "" else raw
    # Excel adds error values from time to time, and an unknown one must not pass for a number.
    if 2000 <= raw - _COM_ERRORS < 2100:
        return ErrorCell(_ERROR_NAMES.get(raw - _COM_ERRORS, "#ERROR!"))
    return float(raw)
