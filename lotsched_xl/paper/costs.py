"""The four costs of the paper, and each item's figures, at any common cycle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.lots.repeating import Costs, cost_rates, stock_curve
from lotsched_xl.problem.items import Floats, Items


class ItemFigures(NamedTuple):
    """One item under a common cycle. Quantities are in goods, and times in the time unit."""

    name: str
    lot: float
    run_time: float
    peak_stock: float
    spoiled: float  # units per lot
    cost: float  # per time unit


@dataclass(frozen=True, eq=False)
class LotTable:
    """A column per figure and an entry per item, 0 for those not made. Iterates by item."""

    name: Sequence[str]
    lot: Floats
    run_time: Floats
    peak_stock: Floats
    spoiled: Floats
    cost: Floats

    def __len__(self) -> int:
        return len(self.name)

    def __getitem__(self, row: int) -> ItemFigures:
        return ItemFigures(self.name[row], *(float(column[row]) for column in self._figures()))

    def __iter__(self) -> Iterator[ItemFigures]:
        return map(ItemFigures, self.name, *(column.tolist() for column in self._figures()))

    def _figures(self) -> tuple[Floats, ...]:
        return self.lot, self.run_time, self.peak_stock, self.spoiled, self.cost


def costs_at(lots: DecayingLots, cycle: float) -> Costs:
    """The costs per time unit when every item is made once per `cycle` (2.16)."""
    return Costs(**cost_rates(lots, cycle, cycle, float(lots.setup_cost.sum())))


def common_cycle_cost(items: Items, cycle: float) -> float:
    """TC (2.16): the cost per time unit when every item is made once per `cycle`."""
    return costs_at(DecayingLots.of(items), cycle).total


def stock_over_cycle(items: Items, row: int, cycle: float) -> tuple[Floats, Floats]:
    """Times from 0 to `cycle`, and the stock at each, of a made item whose run starts at 0."""
    lot = DecayingLots.of_columns(rows := np.array([row]), lambda name: getattr(items, name)[rows])
    return stock_curve(lot, cycle, np.zeros(1), np.array([cycle]))


def load_at(items: Items, cycle: float) -> float:
    """The share of one line's time that this common cycle needs, setups included."""
    lots = DecayingLots.of(items)
    return float((items.setup_time[lots.rows] + lots.run_time(cycle)).sum()) / cycle


def lot_table(items: Items, cycle: float) -> LotTable:
    """Each item's figures when all are made once per `cycle`, in the time unit of their rates."""
    lots, columns = DecayingLots.of(items), np.zeros((5, len(items)))
    measures = lots.quantity, lots.run_time, lots.peak_stock, lots.spoiled
    cost = (lots.setup_cost + lots.stock_cost(cycle)) / cycle + lots.unavoidable_cost()
    columns[:, lots.rows] = *(measure(cycle) for measure in measures), cost
    return LotTable(items.names, *columns)
