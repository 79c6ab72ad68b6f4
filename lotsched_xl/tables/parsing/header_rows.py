"""Reading a header that may take two or three rows, with merged cells or a row of units."""

import re
from typing import NamedTuple

from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.headers import Fields, Fit, Header, match_header
from lotsched_xl.tables.parsing.text import holds_figure, is_blank, label, tidy
from lotsched_xl.tables.parsing.unit_kinds import UNSUITED
from lotsched_xl.tables.parsing.unit_words import words_of
from lotsched_xl.tables.parsing.units import Unit, parse_unit

_MOST_ROWS = 3  # a group's heading, a name and a unit
_MAIN_ROW_NAMES = 3  # a row that names this many figures is the header's main row


class TableColumn(NamedTuple):
    """A column of a grid, with its header and what that means, if anything."""

    position: int
    row: int  # where its header is
    text: str  # its header, with the lines joined
    header: Header | None

    @property
    def names_figures(self) -> bool:
        """Whether its header names a field of figures, even if misspelt or with a bad unit."""
        return bool(self.header and self.header.fit < Fit.LOOKALIKE and self.header.field.is_figure)


def read_header(grid: Grid, row: int, among: Fields) -> tuple[int, int, list[TableColumn]]:
    """Read the header whose main row is `row`, matching its columns `among` these fields.

    Returns its first row, its last row, and a column for each of the grid's up to its last cell.
    """
    top = bottom = row
    for below in range(row + 1, min(row + _MOST_ROWS, len(grid.rows))):
        if _continues_header(grid, below, row, among):
            bottom = below
        elif grids.filled(grid.rows[below]):
            break
    while bottom - top + 1 < _MOST_ROWS and _starts_header(grid, top - 1, row, among):
        top -= 1
    rows = range(top, bottom + 1)
    width = max(len(grid.rows[each]) for each in rows)
    lines = {each: _header_line(grid, each, width, each < bottom, among) for each in rows}
    columns = []
    for position in range(width):
        own = [each for each in rows if not is_blank(grids.cell_at(grid, each, position))]
        parts = list(dict.fromkeys(lines[each][position] for each in rows if lines[each][position]))
        text, header = _read_parts(parts, lines[row][position], among) if own else ("", None)
        columns.append(
            TableColumn(position, row if row in own or not own else own[0], text, header)
        )
    return top, bottom, columns


def _continues_header(grid: Grid, row: int, main_row: int, among: Fields) -> bool:
    """Whether a row below the main one holds units or the second halves of headers."""
    if _figures_named(grid, main_row, among) < _MAIN_ROW_NAMES <= _figures_named(grid, row, among):
        return False  # that is the true main row, and takes this one in when its turn comes
    meaningful = False
    for column in grids.filled(grid.rows[row]):
        cell, above = grid.rows[row][column], label(grids.cell_at(grid, main_row, column))
        heading = match_header(above, among)
        if _is_name(grid, main_row, column, among):
            continue
        if not isinstance(cell, str) or (holds_figure(cell) and not _is_only_unit(cell)):
            if heading or not meaningful:
                return False
        elif heading:
            meaningful = meaningful or _says_unit(cell) or _names_figures(f"{above} {cell}", among)
        else:
            meaningful = (
                meaningful
                or _names_figures(f"{above} {cell}", among)
                or _names_figures(cell, among)
            )
    return meaningful


def _starts_header(grid: Grid, row: int, main_row: int, among: Fields) -> bool:
    """Whether a row above the main one holds the first halves of headers, or names their groups.

    A title does not, and nor does a label with its value, such as "Plant" beside "North".
    """
    if row < 0:
        return False
    columns = grids.filled(grid.rows[row])
    cells = [grid.rows[row][column] for column in columns]
    if not all(isinstance(c, str) and (_is_only_unit(c) or not holds_figure(c)) for c in cells):
        return False
    first = grids.filled(grid.rows[main_row])[0]
    if len(columns) == 1 and columns[0] <= first:
        below = label(grids.cell_at(grid, main_row, columns[0]))
        return not _names_figures(below, among) and _names_figures(f"{cells[0]} {below}", among)
    is_label_and_value = columns == [first, first + 1] and not match_header(str(cells[0]), among)
    return bool(columns) and not (is_label_and_value and _is_name(grid, main_row, first, among))


def _figures_named(grid: Grid, row: int, among: Fields) -> int:
    return sum(
        _names_figures(cell, among) for cell in grid.rows[row][:100] if isinstance(cell, str)
    )


def _is_name(grid: Grid, row: int, column: int, among: Fields) -> bool:
    """Whether a cell is the header of a column of text, such as Item or Line."""
    header = match_header(label(grids.cell_at(grid, row, column)), among)
    return header is not None and not header.field.is_figure


def _header_line(grid: Grid, row: int, width: int, spans: bool, among: Fields) -> list[str]:
    """One row's text over each column, with a merged cell's text over all that it covers."""
    line = [tidy(label(grids.cell_at(grid, row, column))) for column in range(width)]
    for area in grids.merged_areas(grid):
        if area.first_row == row and 0 <= area.first_column < width:
            for column in range(area.first_column, min(area.last_column + 1, width)):
                line[column] = line[area.first_column]
    if spans and not grid.merged:  # a text file keeps only the first cell of a merged group
        for column in range(1, width):
            below = label(grids.cell_at(grid, row + 1, column))
            if below and not line[column] and _group_applies_to(line[column - 1], below, among):
                line[column] = line[column - 1]
    return line


def _group_applies_to(group: str, below: str, among: Fields) -> bool:
    """Whether a header names a field only together with its group, as "Cost" does with "Setup"."""
    return not _names_figures(below, among) and any(
        _names_figures(text, among) for text in (f"{group} {below}", f"{below} {group}")
    )


def _read_parts(parts: list[str], main: str, among: Fields) -> tuple[str, Header | None]:
    """The text and the best meaning of a header that has a part on each of several rows.

    Each run of the parts is tried as the name, in both orders, with the parts below it as its unit.
    """
    readings = []
    parts = ["(min)" if part == "min" else part for part in parts]
    for length in range(len(parts), 0, -1):
        for first in range(len(parts) - length, -1, -1):
            name, below = parts[first : first + length], parts[first + length :]
            if main in below and not _says_unit(main):
                continue  # what stands above a header does not replace it
            for words in (name, name[::-1]):
                header = match_header(" ".join([*words, *(f"({part})" for part in below)]), among)
                if header and length > 1 and header.fit is Fit.LOOKALIKE:
                    return " ".join(parts), header  # "Scrap" under "Costs" is not a scrap rate
                if header:
                    readings.append(_with_units_above(parts[:first], words, below, header, among))
                    if header.fit <= Fit.FALLBACK:
                        break  # do not also try "Setup time" over "min" as "min Setup time"
    return min(readings, key=lambda reading: reading[1].fit, default=(" ".join(parts), None))


def _with_units_above(
    above: list[str], name: list[str], below: list[str], header: Header, among: Fields
) -> tuple[str, Header]:
    """Add the unit of a group's heading, such as "Per week", if it suits this column."""
    units = [part for part in above if _says_unit(part)]
    fuller = match_header(" ".join([*name, *(f"({part})" for part in (*units, *below))]), among)
    if units and fuller and fuller.field.is_figure and UNSUITED not in fuller.fault:
        return " ".join([*units, *name, *below]), fuller
    return " ".join([*name, *below]), header


def _names_figures(text: str, among: Fields) -> bool:
    header = match_header(text, among)
    return header is not None and header.fit <= Fit.FALLBACK and header.field.is_figure


def _says_unit(text: str) -> bool:
    """Whether text holds a unit, or something that was meant as one."""
    words = words_of(text)
    try:
        return parse_unit(words)._replace(remarks=()) != Unit()
    except UnreadableError:
        return "per" in words or words == ["m"] or "(" in words


def _is_only_unit(text: str) -> bool:
    """Whether text that begins like a figure is a unit, as "000s" and "1/day" are."""
    return bool(re.fullmatch(r"\W*(?:000'?s?\b.*|1 ?/ ?[^\W\d]+\W*)", tidy(text)))
