"""The four costs of the paper, and each item's figures, at any common cycle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lotsched_xl.lots.decaying import Length, Lots
from lotsched_xl.problem.items import Floats, Items


class Costs(NamedTuple):
    """Per time unit. Production includes making and discarding rejects."""

    setup: float
    production: float
    holding: float
    disposal: float

    @property
    def total(self) -> float:
        return self.setup + self.production + self.holding + self.disposal


class ItemFigures(NamedTuple):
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


def costs_of_runs(lots: Lots, length: Length, cycle: float, setup_cost: float) -> Costs:
    """The costs of one run per entry of `lots`, repeated every `cycle` (2.8 to 2.15)."""
    stock = lots.stock_integral(length)
    spoiled = lots.decay_rate * stock
    made = lots.demand * length + spoiled
    return Costs(
        setup=setup_cost / cycle,
        production=float((lots.good_unit_cost * made).sum()) / cycle,
        holding=float((lots.holding_cost * stock).sum()) / cycle,
        disposal=float((lots.disposal_cost * spoiled).sum()) / cycle,
    )


def costs_at(lots: Lots, cycle: float) -> Costs:
    """The costs when every item is made once per `cycle` (2.16)."""
    return costs_of_runs(lots, cycle, cycle, float(lots.setup_cost.sum()))


def load_at(lots: Lots, cycle: float) -> float:
    """The share of one line's time that this common cycle needs, setups included."""
    return float((lots.setup_time + lots.run_time(cycle)).sum()) / cycle


def lot_table(items: Items, cycle: float) -> LotTable:
    """Each item's figures at this common cycle."""
    lots = Lots.of(items)

    def per_item(values: Floats) -> Floats:
        column = np.zeros(len(items))
        column[lots.rows] = values
        return column

    return LotTable(
        name=items.names,
        lot=per_item(lots.quantity(cycle)),
        run_time=per_item(lots.run_time(cycle)),
        peak_stock=per_item(lots.peak_stock(cycle)),
        spoiled=per_item(lots.spoiled(cycle)),
        cost=per_item((lots.setup_cost + lots.stock_cost(cycle)) / cycle + lots.unavoidable_cost()),
    )
