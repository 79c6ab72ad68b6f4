"""Finding the tables of items in a grid, by their headers."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lotsched_xl.problem.declarations import InputField
from lotsched_xl.tables.cells import Grid, Value
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.steps.columns import Table
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.header_rows import TableColumn, read_header
from lotsched_xl.tables.parsing.headers import Fit, Header, match_header
from lotsched_xl.tables.parsing.text import holds_figure, is_blank

# A table that lacks one required column is still taken for the items, so that the fault can be
# named. With fewer, it may be a price list or a summary.
ALL_REQUIRED = len(fields.REQUIRED)
MOST_REQUIRED = ALL_REQUIRED - 1
_MOST_TABLES = 2000  # bounds the work on a sheet where nearly every row sounds like a header
# Any header of the items has one of these words or symbols, so other rows need no close look.
_HINT = re.compile(r"demand|cost|rate|^\W*[dps]_?[iᵢ]?\s*(?:$|[(\[/,]|per)")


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
        if (
            found
            and tables
            and found[0].top < tables[-1].start
            and required_found(tables[-1].columns) >= MOST_REQUIRED
        ):
            continue  # it is a header only together with the rows of the one before
        for new in (table for table in found if required_found(table.columns) >= MOST_REQUIRED):
            tables = [_cut_short(old, new) for old in tables]
        tables += found
    return tables


def headerless_table(grid: Grid) -> Table | None:
    """The grid as seven columns of figures in the paper's order, perhaps after a column of names.

    None if it has any other shape.
    """
    end = grids.last_filled_row(grid) + 1
    rows = grid.rows[:end]
    width = max(map(len, grid.rows), default=0)
    first_column = [cell for cell in grids.column_of(rows, 0) if not is_blank(cell)]
    order: tuple[InputField, ...] = fields.HEADERLESS
    if width == len(order) + 1 and first_column and all(isinstance(c, str) for c in first_column):
        order = (fields.ITEM, *order)
    elif width != len(order) or not any(map(holds_figure, first_column)):
        return None
    first = next(row for row in rows if grids.filled(row))
    if not any(map(holds_figure, first[width - 7 :])):
        return None
    columns = [TableColumn(i, 0, "", Header(field, Fit.EXACT)) for i, field in enumerate(order)]
    return Table(grid, columns, 0, 0, end)


def is_transposed(grid: Grid) -> bool:
    """Whether our headers stand down a column, with an item in each column beside them."""
    rows = grid.rows[:50]
    for index in range(min(10, max(map(len, rows), default=0))):
        texts = [cell for cell in grids.column_of(rows, index) if isinstance(cell, str)]
        if (
            required_found(
                [TableColumn(0, 0, text, match_header(text, fields.COLUMNS)) for text in texts]
            )
            == ALL_REQUIRED
        ):
            return True
    return False


def _hinted_rows(grid: Grid) -> Iterator[int]:
    """The rows that may be headers, found without matching every cell of a long table."""
    cells = itertools.chain.from_iterable(grid.rows)
    # Text from "0" up to ":" starts with a digit, and so is a figure.
    texts = {cell for cell in cells if type(cell) is str and (cell >= ":" or cell < "0")}
    hints = {text for text in texts if _HINT.search(text.lower())}
    if hints:
        for index, row in enumerate(grid.rows):
            if not hints.isdisjoint(row) and _could_be_header(row):
                yield index


def _could_be_header(row: Sequence[Value]) -> bool:
    return sum(isinstance(cell, str) and bool(cell) and not holds_figure(cell) for cell in row) >= 2


def _is_item_of(table: Table, row: int) -> bool:
    """Whether a row is one of the table's items, though "Concentrate" has "rate" in it."""
    cells = (grids.cell_at(table.grid, row, c.position) for c in table.columns if c.names_figures)
    return all(map(holds_figure, itertools.islice(cells, 2))) and (
        len(table.grid.rows[row]) <= table.columns[-1].position + 2
    )


def _repeats(grid: Grid, table: Table, row: int, as_one: bool) -> bool:
    """Whether the row is the table's header again, as at the top of a printed page."""
    same = any(
        grids.is_same_row(grid.rows[row], grid.rows[r]) for r in range(table.top, table.start)
    )
    return same and (as_one or len(grids.filled(grid.rows[row - 1])) > 2)


def _cut_short(old: Table, new: Table) -> Table:
    """The `old` table, ended above the `new` one and its title if that begins beneath it."""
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
    top, bottom, columns = read_header(grid, row, fields.COLUMNS)
    if len({c.header.field for c in columns if c.header and c.names_figures}) < 2:
        return []
    blocks = [
        list(run) for named, run in itertools.groupby(columns, lambda c: bool(c.text)) if named
    ]
    whole = [block for block in blocks if required_found(block) >= MOST_REQUIRED]
    if len(whole) > 1:
        return [Table(grid, block, top, bottom + 1, end) for block in whole]
    return [Table(grid, columns[: blocks[-1][-1].position + 1], top, bottom + 1, end)]


def required_found(columns: Sequence[TableColumn]) -> int:
    """How many of the required figures these columns give, themselves or by a replacement."""
    named = [column.header.field for column in columns if column.header and column.names_figures]
    return len({f.replaces or f.key for f in named} & {f.key for f in fields.REQUIRED})
