"""Modes: the ways in which the items can be made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.problem.items import Floats, Indices, Items
from lotsched_xl.problem.lines import ANY_LINE

Flags: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Modes:
    """A mode is an item on a line, with its rate, setup, unit cost, scrap and lot limits.

    Arrays have an entry per mode. Like lines share one mode per item, whose line is ANY_LINE
    unless the item is fixed to one. On unlike lines an item has a mode for each line that can make
    it, and a plan uses one of them.
    """

    items: Items
    item: Indices  # the row of `items`
    line: Indices  # a position among the lines, or ANY_LINE
    # By the name of a column of Items: each mode's figure, in place of its item's.
    own_columns: Mapping[str, Floats] = field(default_factory=dict)

    def column(self, name: str) -> Floats:
        """Each mode's figure for the column of Items with this name, in the same unit."""
        own = self.own_columns.get(name)
        return getattr(self.items, name)[self.item] if own is None else own

    def take(self, modes: Indices) -> Self:
        """These modes in that order, free to go on any line."""
        own = {name: column[modes] for name, column in self.own_columns.items()}
        return type(self)(self.items, self.item[modes], np.full(len(modes), ANY_LINE), own)

    @cached_property
    def item_count(self) -> int:
        """How many items the modes make."""
        return int(np.count_nonzero(np.bincount(self.item)))

    @property
    def offer_choice(self) -> bool:
        """Whether some item has more than one mode."""
        return len(self.item) > self.item_count

    def least_by_item(self, values: Floats) -> Floats:
        """Given a value per mode, the least among each mode's item's modes."""
        least = np.full(len(self.items), np.inf)
        np.minimum.at(least, self.item, values)
        return least[self.item]

    def sum_of_least(self, values: Floats) -> float:
        """Given a value per mode, the sum over the items of the least among each one's modes."""
        if self.offer_choice:
            values = np.minimum.reduceat(values, np.flatnonzero(np.diff(self.item, prepend=-1)))
        return float(values.sum())
