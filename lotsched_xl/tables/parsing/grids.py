"""Finding cells in a grid. Rows and columns count from the grid's own first cell."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import itemgetter

from lotsched_xl.tables.cells import Area, Grid, Value
from lotsched_xl.tables.parsing.findings import Place, area_address
from lotsched_xl.tables.parsing.text import folded, is_blank, label


def cell_at(grid: Grid, row: int, column: int) -> Value:
    """A cell's value, or None outside the grid."""
    if 0 <= row < len(grid.rows) and 0 <= column < len(grid.rows[row]):
        return grid.rows[row][column]
    return None


def column_of(rows: Sequence[Sequence[Value]], column: int) -> list[Value]:
    """One column's values, with None for each row that is too short."""
    try:
        return list(map(itemgetter(column), rows))
    except IndexError:
        return [row[column] if column < len(row) else None for row in rows]


def filled(row: Sequence[Value]) -> list[int]:
    """The columns of a row that are not blank."""
    return [column for column, value in enumerate(row) if value is not None and not is_blank(value)]


def is_same_row(one: Sequence[Value], other: Sequence[Value]) -> bool:
    """Whether two rows hold the same texts, whatever their case, spacing and blanks."""
    first, second = ([folded(label(row[c])) for c in filled(row)] for row in (one, other))
    return first == second


def last_filled_row(grid: Grid) -> int:
    """The last row that has a value, or -1 for an empty grid."""
    rows = grid.rows
    for index in range(len(rows) - 1, -1, -1):
        row = rows[index]
        if row.count(None) + row.count("") < len(row) and filled(row):
            return index
    return -1


def place(grid: Grid, row: int, column: int, item: str = "") -> Place:
    """Where a cell of the grid is on its sheet, for a message."""
    return Place(grid.name, grid.first_row + row, grid.first_column + column, item)


def address(grid: Grid, area: Area) -> str:
    """Where an area of the grid is on its sheet, as in Items!A4:H7."""
    return area_address(grid.name, _moved(area, grid.first_row, grid.first_column))


def merged_areas(grid: Grid) -> Iterable[Area]:
    """The merged areas, counted from the grid's first cell instead of the sheet's."""
    return (_moved(area, -grid.first_row, -grid.first_column) for area in grid.merged)


def cropped(grid: Grid, area: Area) -> Grid:
    """The part of the grid within an area that is given in the sheet's coordinates."""
    top, left, bottom, right = _moved(area, -grid.first_row, -grid.first_column)
    top, left = max(top, 0), max(left, 0)
    rows = [row[left : max(right + 1, 0)] for row in grid.rows[top : max(bottom + 1, 0)]]
    return replace(
        grid, rows=rows, first_row=grid.first_row + top, first_column=grid.first_column + left
    )


def _moved(area: Area, down: int, right: int) -> Area:
    return Area(area[0] + down, area[1] + right, area[2] + down, area[3] + right)
