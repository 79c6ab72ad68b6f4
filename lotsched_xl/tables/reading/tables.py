"""Finding the tables of items in a grid, by their headers."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lotsched_xl.tables.cells import Area, Grid, Value
from lotsched_xl.tables.reading import fields, grids
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.header_rows import Column, read_header
from lotsched_xl.tables.reading.headers import Fit, Header, match_header
from lotsched_xl.tables.reading.text import folded, holds_figure, is_blank, label

_MOST_TABLES = 2000
# Any header row has one of these, so only such rows need a close look.
_HINT = re.compile(r"demand|cost|rate|^\W*[dps]_?[iᵢ]?\s*(?:$|[(\[/,]|per)")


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
    rows = (row for row in _hinted_rows(grid) if not (tables and _is_item_of(tables[-1], row)))
    for row in itertools.islice(rows, _MOST_TABLES):
        if tables and (row < tables[-1].start or _repeats(grid, tables[-1], row, as_one)):
            continue
        found = _tables_at(grid, row, end)
        if found and tables and found[0].top < tables[-1].start and tables[-1].required_found > 2:
            continue  # it only borrows the words of the header above it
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


def _is_item_of(table: Table, row: int) -> bool:
    """Whether a row that sounds like a header, as "Concentrate" does, is only an item."""
    cells = (grids.cell_at(table.grid, row, c.position) for c in table.columns if c.names_figures)
    return all(map(holds_figure, itertools.islice(cells, 2))) and (
        len(table.grid.rows[row]) <= table.columns[-1].position + 2
    )


def _repeats(grid: Grid, table: Table, row: int, as_one: bool) -> bool:
    """Whether the row is the table's header again, as at the top of a printed page."""
    same = any(is_same_row(grid.rows[row], grid.rows[r]) for r in range(table.top, table.start))
    return same and (as_one or len(grids.filled(grid.rows[row - 1])) > 2)


def is_same_row(one: Sequence[Value], other: Sequence[Value]) -> bool:
    first, second = ([folded(label(row[c])) for c in grids.filled(row)] for row in (one, other))
    return first == second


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
    top, bottom, columns = read_header(grid, row)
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
