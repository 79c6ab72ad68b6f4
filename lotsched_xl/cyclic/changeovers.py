"""What a setup takes and costs, given the item that ran before."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from lotsched_xl.errors import InputError
from lotsched_xl.lots.decaying import Lots
from lotsched_xl.problem.items import Changeovers, Floats, Indices, Items

MOST_ITEMS_WITH_CHANGEOVERS = 2000


@dataclass(frozen=True)
class Setups:
    """Indexed [from, to]. Without changeover tables, one row serves for every "from"."""

    times: Floats
    costs: Floats
    # The good orders found so far, by the set of items.
    fronts: dict[bytes, list[Indices]] = field(default_factory=dict)

    @classmethod
    def of(cls, items: Items, lots: Lots) -> Self:
        own = cls(lots.setup_time[None], lots.setup_cost[None])
        if not (items.changeover_times or items.changeover_costs):
            return own
        if len(lots) > MOST_ITEMS_WITH_CHANGEOVERS:
            raise InputError(
                f"Changeover tables take at most {MOST_ITEMS_WITH_CHANGEOVERS:,} items, and there "
                f"are {len(lots):,}. Plan each line by itself, or remove the tables."
            )
        times = _matrix(items, lots.rows, items.changeover_times, lots.setup_time)
        costs = _matrix(items, lots.rows, items.changeover_costs, lots.setup_cost)
        return (
            own if (times == own.times).all() and (costs == own.costs).all() else cls(times, costs)
        )

    @property
    def order_matters(self) -> bool:
        return len(self.times) > 1

    def least(self) -> tuple[Floats, Floats]:
        """The time and the cost that each run of an item brings about, in any sequence."""
        times, costs = (np.add(*shares(table)) for table in (self.times, self.costs))
        return times, costs

    def among(self, members: Indices) -> Self:
        if np.array_equal(members, np.arange(self.times.shape[1])):
            return self
        entries = np.ix_(members if self.order_matters else np.zeros(1, dtype=np.intp), members)
        return type(self)(self.times[entries], self.costs[entries])

    def between(self, before: Indices, after: Indices) -> tuple[Floats, Floats]:
        """The times and the costs of these changes."""
        row = before if self.order_matters else np.zeros_like(before)
        return self.times[row, after], self.costs[row, after]

    def along(self, sequence: Indices) -> tuple[Floats, Floats]:
        """The time and the cost of the setup before each run of a repeating sequence."""
        return self.between(np.roll(sequence, 1, axis=-1), sequence)


def shares(table: Floats) -> tuple[Floats, Floats]:
    """Each item's cheapest way in, and the least more that leaving it costs, as for a wash."""
    way_in = table.min(axis=0)
    return way_in, (table - way_in).min(axis=1)


def _matrix(items: Items, rows: Indices, table: Changeovers, own: Floats) -> Floats:
    """An item's entry beats its family's, and the item being set up counts before the last one."""
    named = {items.names[row]: position for position, row in enumerate(rows.tolist())}
    families: dict[str, list[int]] = {}
    for position, row in enumerate(rows.tolist()):
        if family := items.family[row]:
            families.setdefault(family, []).append(position)
    down = {family: np.array(members)[:, None] for family, members in families.items()}
    matrix = np.tile(own, (len(rows), 1))
    for sources, targets in ((down, families), (named, families), (down, named), (named, named)):
        for (source, target), value in table.items():
            if source in sources and target in targets:
                matrix[sources[source], targets[target]] = value
    np.fill_diagonal(matrix, own)
    return matrix
