"""The one reader, for files, formulas and buttons alike: grids of cells in, `Inputs` out.

`workbook` has the entry points. `items`, `settings` and `changeover_grids` each read their own
sheets, and `lists` reads any sheet that `tables.input_sheets` declares with columns. `steps` holds
what the items and the lists share.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lotsched_xl.problem.items import Floats, Items
from lotsched_xl.problem.settings import Settings
from lotsched_xl.tables.parsing.findings import Place

# Shown in place of the unit of a column that has no figure in it.
UNUSED = "all blank or 0"


class ColumnReading(NamedTuple):
    """How one column was understood, to be repeated back to the planner."""

    column: str  # its letter
    header: str  # as typed
    meaning: str  # the standard header, such as "Production rate"
    unit: str  # in words, such as "units per working hour"; empty for names


class ListRows(NamedTuple):
    """The entries of a list sheet, with a column for every declared field, by its key.

    Figures are in the time unit, and count goods as the entry's item does. Items are spelt as in
    `Items.names`. A blank is the field's default, or else NaN among figures and None among labels.
    """

    figures: Mapping[str, Floats]
    labels: Mapping[str, Sequence[Any]]  # text, dates and times
    place: Callable[[str, int], Place]  # the cell of a key and an entry, for a later message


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
    warnings: Sequence[str] = ()  # what is allowed, but may be a mistake
    notes: Sequence[str] = ()  # what was assumed, skipped or hidden
    lists: Mapping[str, ListRows] = field(default_factory=dict)  # by the key of their sheet
