"""What the reader makes of a planner's tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsched_xl.problem.items import Items
from lotsched_xl.problem.settings import Settings

# The unit of a column with no figure in it.
UNUSED = "all blank or 0"


class ColumnReading(NamedTuple):
    """How one column was understood, to be repeated back to the planner."""

    column: str  # its letter
    header: str  # as typed
    meaning: str  # the standard header, such as "Production rate"
    unit: str  # in words, such as "units per working hour"; empty for names


@dataclass(frozen=True)
class Inputs:
    """`items` and `settings` are ready for `solve`, in the one unit `settings.time_unit`."""

    items: Items
    settings: Settings
    goods: str = "units"  # what demand, and so each lot, is counted in
    source: str = ""  # where the table is, such as "Items!A4:H7"
    item_rows: Sequence[int] = ()  # each item's row on its sheet, from 0
    first_data_row: int = 0  # the row after the header, from 0
    columns: Sequence[ColumnReading] = ()
    ignored: Sequence[str] = ()  # the headers of columns that were left alone
    warnings: Sequence[str] = ()  # figures that suggest a slip
    notes: Sequence[str] = ()  # what was assumed, skipped or hidden
