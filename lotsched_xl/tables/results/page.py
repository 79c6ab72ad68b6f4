"""Putting headings, paragraphs and tables on a sheet, with room for all that they hold."""

import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lotsched_xl.tables.cells import Area
from lotsched_xl.tables.layout import Block, Cell, Column, Plain, Sheet, Style
from lotsched_xl.tables.ownership import SIGNATURE, SIGNATURE_COLUMN, SIGNATURE_ROW
from lotsched_xl.tables.results import look

TALLEST_ROW = 409.0  # Excel's limit, in points
SPACER = 8.0
_WIDEST_COLUMN = 90
_ROWS_ON_A_SCREEN = 30


class ResultColumn(NamedTuple):
    """A column of a table. One of text has no number format."""

    header: str
    values: Sequence[Plain]
    number_format: str | None = None


def number_column(header: str, values: Sequence[Plain], digits: int = 3) -> ResultColumn:
    """A column whose format shows its smaller numbers to `digits` significant figures."""
    return ResultColumn(header, values, look.fitting_format(values, digits))


class Page:
    """A sheet being laid out. Columns widen as cells are added, so heights are settled last."""

    def __init__(self, title: str, heading: str, widths: Sequence[float]) -> None:
        self._widths = list(widths)
        self.sheet = Sheet(title, self._widths, row_heights={0: 26}, frozen_rows=1)
        self.put(0, 0, heading, look.TITLE)
        self.put(SIGNATURE_ROW, SIGNATURE_COLUMN, SIGNATURE, look.SMALL_PRINT)

    def put(self, row: int, column: int, value: Plain, style: Style, span: int = 1) -> None:
        """Put a value in a cell, merged across `span` columns. Rows and columns count from 0."""
        self.sheet.cells.append(Cell(row, column, value, style, span))
        if isinstance(value, int | float):
            self._widen(column, look.shown_length([value], style.number_format))

    def name(self, name: str, row: int, column: int) -> None:
        """Give a cell a name that formulas can use."""
        self.sheet.names[name] = Area(row, column, row, column)

    def paragraph(self, row: int, text: str, style: Style) -> None:
        """Text across the whole page."""
        self.put(row, 0, text, style, len(self._widths))

    def table(self, row: int, column: int, columns: Sequence[ResultColumn]) -> list[Area]:
        """Headers on `row`, and values beneath. Returns the area of each column's values."""
        styled = []
        for place, (header, values, number_format) in enumerate(columns, column):
            self.put(row, place, header, look.NUMBER_HEADER if number_format else look.HEADER)
            self._widen(place, max(map(len, header.split()), default=0))
            if number_format:
                self._widen(place, look.shown_length(values, number_format))
                styled.append(Column(values, look.number_style(number_format)))
            else:
                self._widen(place, _longest_text(values))
                styled.append(Column(values, look.TEXT))
        height = len(columns[0].values)
        if height:
            self.sheet.blocks.append(Block(row + 1, column, styled))
        places = range(column, column + len(columns))
        return [Area(row + 1, place, row + max(height, 1), place) for place in places]

    def long_table(self, row: int, columns: Sequence[ResultColumn]) -> list[Area]:
        """A table too far down the sheet to freeze its headers.

        If it is long, they are repeated in the first row, which is frozen.
        """
        self.sheet.repeated_row = row
        if len(columns[0].values) > _ROWS_ON_A_SCREEN:
            for place, each in enumerate(columns[1:], 1):
                style = look.GUIDE if each.number_format else replace(look.GUIDE, align="left")
                self.put(0, place, each.header, style)
        return self.table(row, 0, columns)

    def end_print_at(self, last_row: int) -> None:
        """Print down to this row, and none of the columns that are added later."""
        self.sheet.print_area = Area(0, 0, last_row, len(self._widths) - 1)

    def lines_needed(self, text: str, style: Style, column: int, span: int) -> int:
        """How many lines the text wraps to, in a cell that spans these columns."""
        # A width counts digits at 11 points, and prose is a little narrower than digits.
        room = sum(self._widths[column : column + span]) * 11 / style.size
        room *= 1.0 if style.bold else 1.05
        width = max(1, int(room))
        return sum(len(textwrap.wrap(_padded(line), width)) or 1 for line in text.split("\n"))

    def finished(self) -> Sheet:
        """The sheet, with each row as tall as its wrapped text. Merged cells do not autofit."""
        heights = self.sheet.row_heights
        for row, column, value, style, span in self.sheet.cells:
            if style.wrap and isinstance(value, str):
                needed = self.lines_needed(value, style, column, span) * style.size * 1.3 + 5
                heights[row] = min(TALLEST_ROW, max(heights.get(row, 15), round(needed)))
        return self.sheet

    def _widen(self, column: int, characters: float) -> None:
        self._widths += [11.0] * (column + 1 - len(self._widths))
        self._widths[column] = max(self._widths[column], min(characters + 2, _WIDEST_COLUMN))


def _longest_text(values: Sequence[Plain]) -> float:
    longest = _padded(max(map(str, filter(None, values)), key=len, default=""))
    return len(longest) + 0.25 * sum(map(str.isupper, longest))


def _padded(text: str) -> str:
    """The text with each wide character doubled, to measure it."""
    if text.isascii():
        return text
    return "".join(sign * (1 + (unicodedata.east_asian_width(sign) in "WF")) for sign in text)
