"""A grid of cells, as any file or host hands it to the reader."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias


class ErrorCell(NamedTuple):
    """An error value, such as #N/A."""

    text: str


class Uncalculated(NamedTuple):
    """A formula with no stored result."""

    formula: str = ""


class Percent(float):
    """A number shown as a percentage: 0.02 for 2%."""


class Clock(float):
    """A number of days shown as a time: 0.0625 for 1:30."""


class Date(float):
    """A number shown as a date, as a spreadsheet makes of a typed 1.5 or 1/2."""


Value: TypeAlias = float | int | str | bool | ErrorCell | Uncalculated | None


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 0, and both ends are included."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int


@dataclass(frozen=True)
class Grid:
    """Rows may differ in length. `rows[0][0]` is the sheet's cell (first_row, first_column)."""

    name: str  # the sheet's; empty for a text file or an unnamed range
    rows: Sequence[Sequence[Value]]
    first_row: int = 0
    first_column: int = 0
    # These three are in the sheet's coordinates.
    hidden_rows: frozenset[int] = field(default_factory=frozenset)
    merged: Sequence[Area] = ()
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # those that sum rows


def column_letters(column: int) -> str:
    """0 gives "A", and 26 gives "AA"."""
    letters = ""
    while column >= 0:
        column, remainder = divmod(column, 26)
        letters = chr(ord("A") + remainder) + letters
        column -= 1
    return letters


def cell_address(row: int, column: int) -> str:
    """(6, 2) gives "C7"."""
    return f"{column_letters(column)}{row + 1}"
