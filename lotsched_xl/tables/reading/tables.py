"""Finding the tables of items in a grid, by their headers."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from lotsched_xl.tables.cells import Area, Grid, Value
from lotsched_xl.tables.reading import fields, grids
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.findings import UnreadableError
from lotsched_xl.tables.reading.headers import Fit, Header, match_header
from lotsched_xl.tables.reading.kinds import Kind
from lotsched_xl.tables.reading.text import folded, holds_figure, is_blank, label, tidy
from lotsched_xl.tables.reading.units import Unit, parse_unit
from lotsched_xl.tables.reading.vocabulary import words_of

_MOST_HEADER_ROWS = 3
_MOST_TABLES = 2000
# Any header row has one of these, so only such rows need a close look.
_HINT = re.compile(r"demand|cost|rate|^\W*[dps]_?[iᵢ]?\s*(?:$|[(\[/,]|per)")


class Column(NamedTuple):
    position: int
    row: int  # where its header is
    text: str  # its header, with the lines joined
    header: Header | None

    @property
    def names_figures(self) -> bool:
        return bool(
            self.header and self.header.fit < Fit.LOOKALIKE and self.header.field.kind != Kind.TEXT
        )


@dataclass(frozen=True)
class Table:
    """Rows and columns count from the grid's first cell."""

    grid: Grid
    columns: Sequence[Column]  # from left to right, with no gaps
    top: int  # the header's first row
    start: int  # the first row after the header
    end: int  # one past the last row that may belong to it

    @property
    def area(self) -> Area:
        last_row = max(self.top, self.end - 1)
        return Area(self.top, self.columns[0].position, last_row, self.columns[-1].position)

    @property
    def body(self) -> Sequence[Sequence[Value]]:
        return self.grid.rows[self.start : self.end]

    def has_figures_under(self, column: int) -> bool:
        rows = self.grid.rows
        cells = (rows[row][column : column + 1] for row in range(self.start, self.end))
        return any(holds_figure(cell) for cell in itertools.chain.from_iterable(cells))

    @property
    def is_filled(self) -> bool:
        return any(self.has_figures_under(c.position) for c in self.columns if c.names_figures)

    @property
    def required_found(self) -> int:
        return _required_found(self.columns)


def find_tables(grid: Grid, *, as_one: bool = False) -> list[Table]:
    """Every header that names two or more of our figures, with the rows under it.

    With `as_one`, a header that is repeated after a gap continues its table.
    """
    end = grids.last_filled_row(grid) + 1
    tables: list[Table] = []
    for row in itertools.islice(_hinted_rows(grid), _MOST_TABLES):
        if tables and (row < tables[-1].start or _repeats(grid, tables[-1], row, as_one)):
            continue
        found = _tables_at(grid, row, end)
        for new in (table for table in found if table.required_found >= 3):
            tables = [_cut_short(old, new) for old in tables]
        tables += found
    return tables


def headerless_table(grid: Grid) -> Table | None:
    """Seven columns of figures in the paper's order, perhaps after a column of text names."""
    end = grids.last_filled_row(grid) + 1
    rows = grid.rows[:end]
    width = max(map(len, grid.rows), default=0)
    first_column = [cell for cell in grids.column_of(rows, 0) if not is_blank(cell)]
    order: tuple[Field, ...] = fields.HEADERLESS
    if width == len(order) + 1 and first_column and all(isinstance(c, str) for c in first_column):
        order = (fields.ITEM, *order)
    elif width != len(order) or not any(map(holds_figure, first_column)):
        return None
    first = next(row for row in rows if grids.filled(row))
    if not any(map(holds_figure, first[width - 7 :])):
        return None
    columns = [Column(i, 0, "", Header(field, Fit.EXACT)) for i, field in enumerate(order)]
    return Table(grid, columns, 0, 0, end)


def runs_across(grid: Grid) -> bool:
    """Whether our headers stand down a column, with an item in each column beside them."""
    rows = grid.rows[:50]
    for index in range(min(10, max(map(len, rows), default=0))):
        texts = [cell for cell in grids.column_of(rows, index) if isinstance(cell, str)]
        if _required_found([Column(0, 0, text, match_header(text)) for text in texts]) == 4:
            return True
    return False


def _hinted_rows(grid: Grid) -> Iterator[int]:
    cells = itertools.chain.from_iterable(grid.rows)
    texts = {cell for cell in cells if type(cell) is str and (cell >= ":" or cell < "0")}
    hints = {text for text in texts if _HINT.search(text.lower())}
    if hints:
        for index, row in enumerate(grid.rows):
            if not hints.isdisjoint(row) and _could_be_header(row):
                yield index


def _could_be_header(row: Sequence[Value]) -> bool:
    return sum(isinstance(cell, str) and bool(cell) and not holds_figure(cell) for cell in row) >= 2


def _repeats(grid: Grid, table: Table, row: int, as_one: bool) -> bool:
    """Whether the row is the table's header again, as at the top of a printed page."""
    same = any(is_same_row(grid.rows[row], grid.rows[r]) for r in range(table.top, table.start))
    return same and (as_one or len(grids.filled(grid.rows[row - 1])) > 2)


def is_same_row(one: Sequence[Value], other: Sequence[Value]) -> bool:
    texts = ([folded(label(row[c])) for c in grids.filled(row)] for row in (one, other))
    return next(texts) == next(texts)


def _cut_short(old: Table, new: Table) -> Table:
    """End a table where another begins beneath it."""
    beside = new.area.first_column > old.area.last_column or (
        new.area.last_column < old.area.first_column
    )
    if beside or not old.start <= new.top < old.end:
        return old
    end = new.top
    while end > old.start and len(grids.filled(old.grid.rows[end - 1])) < 2:
        end -= 1
    return replace(old, end=end)


def _tables_at(grid: Grid, row: int, end: int) -> list[Table]:
    """The tables whose header includes this row: one, unless several stand side by side."""
    top = bottom = row
    while bottom - top + 1 < _MOST_HEADER_ROWS and _continues_header(grid, bottom + 1, row):
        bottom += 1
    while bottom - top + 1 < _MOST_HEADER_ROWS and _heads_header(grid, top - 1, row):
        top -= 1
    columns = _read_header(grid, top, bottom)
    if len({c.header.field for c in columns if c.header and c.names_figures}) < 2:
        return []
    blocks = [
        list(run) for named, run in itertools.groupby(columns, lambda c: bool(c.text)) if named
    ]
    whole = [block for block in blocks if _required_found(block) >= 3]
    if len(whole) > 1:
        return [Table(grid, block, top, bottom + 1, end) for block in whole]
    return [Table(grid, columns[: blocks[-1][-1].position + 1], top, bottom + 1, end)]


def _required_found(columns: Sequence[Column]) -> int:
    named = {column.header.field for column in columns if column.header and column.names_figures}
    if fields.HOLDING_RATE in named:
        named.add(fields.HOLDING_COST)
    return len(named.intersection(fields.REQUIRED))


def _continues_header(grid: Grid, row: int, main_row: int) -> bool:
    """Whether a row holds units, or the second halves of headers, and no item."""
    if row >= len(grid.rows):
        return False
    meaningful = False
    for column in grids.filled(grid.rows[row]):
        cell, above = grid.rows[row][column], label(grids.cell_at(grid, main_row, column))
        heading = match_header(above)
        if heading and heading.field.kind is Kind.TEXT:
            continue
        if not isinstance(cell, str) or (holds_figure(cell) and not _is_only_unit(cell)):
            if heading or not meaningful:
                return False
        elif heading:
            meaningful = meaningful or _says_unit(cell) or _names_field(f"{above} {cell}")
        else:
            meaningful = meaningful or _names_field(f"{above} {cell}") or _names_field(cell)
    return meaningful


def _heads_header(grid: Grid, row: int, main_row: int) -> bool:
    """Whether a row holds the first halves of headers, or names groups of them, and is no title."""
    if row < 0:
        return False
    columns = grids.filled(grid.rows[row])
    cells = [grid.rows[row][column] for column in columns]
    if not all(isinstance(c, str) and (_is_only_unit(c) or not holds_figure(c)) for c in cells):
        return False
    first = grids.filled(grid.rows[main_row])[0]
    if len(columns) == 1 and columns[0] <= first:
        below = label(grids.cell_at(grid, main_row, columns[0]))
        return not _names_field(below) and _names_field(f"{cells[0]} {below}")
    return bool(columns)


def _read_header(grid: Grid, top: int, bottom: int) -> list[Column]:
    width = max(len(row) for row in grid.rows[top : bottom + 1])
    lines = [_header_line(grid, row, width, row < bottom) for row in range(top, bottom + 1)]
    columns = []
    for index in range(width):
        parts = list(dict.fromkeys(line[index] for line in lines if line[index]))
        own = [r for r in range(top, bottom + 1) if not is_blank(grids.cell_at(grid, r, index))]
        text, header = _read_parts(parts) if own else ("", None)
        columns.append(Column(index, own[0] if own else bottom, text, header))
    return columns


def _header_line(grid: Grid, row: int, width: int, spans: bool) -> list[str]:
    """One row's text over each column, with a merged cell's text over all that it covers."""
    line = [tidy(label(grids.cell_at(grid, row, column))) for column in range(width)]
    for area in grids.merged_areas(grid):
        if area.first_row == row and 0 <= area.first_column < width:
            for column in range(area.first_column, min(area.last_column + 1, width)):
                line[column] = line[area.first_column]
    if spans and not grid.merged:  # a text file keeps only the first cell of a merged group
        for column in range(1, width):
            below = label(grids.cell_at(grid, row + 1, column))
            if below and not line[column] and _spreads(line[column - 1], below):
                line[column] = line[column - 1]
    return line


def _spreads(group: str, below: str) -> bool:
    """Whether the heading of a group plainly reaches on to the next column."""
    alone = match_header(below)
    if alone and alone.fit is Fit.EXACT and not _says_unit(group):
        return False
    return _names_field(f"{group} {below}") or _names_field(f"{below} {group}")


def _read_parts(parts: list[str]) -> tuple[str, Header | None]:
    """Find the name among a header's lines. The others may give its unit."""
    best: tuple[str, Header | None] = (" ".join(parts), None)
    for length in range(len(parts), 0, -1):
        for first in range(len(parts) - length, -1, -1):
            name = parts[first : first + length]
            others = [*filter(_says_unit, parts[:first]), *parts[first + length :]]
            for words in (name, name[::-1]):
                header = match_header(" ".join([*words, *(f"({other})" for other in others)]))
                if header and (best[1] is None or header.fit < best[1].fit):
                    best = (best[0], header)
    return best


def _names_field(text: str) -> bool:
    header = match_header(text)
    return header is not None and header.fit <= Fit.FALLBACK and header.field.kind != Kind.TEXT


def _says_unit(text: str) -> bool:
    try:
        return parse_unit(words_of(text))._replace(remarks=()) != Unit()
    except UnreadableError:
        return True


def _is_only_unit(text: str) -> bool:
    """For text such as "000s" or "1/day", which begins like a figure."""
    return bool(re.fullmatch(r"\W*(?:000'?s?\b.*|1 ?/ ?[^\W\d]+\W*)", tidy(text)))
