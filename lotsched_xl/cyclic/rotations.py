"""Common cycles for many sets of items at once: what each takes and costs, and which is best."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from lotsched_xl.cyclic.plant import ROUNDING, Plant
from lotsched_xl.cyclic.roots import rising_root
from lotsched_xl.lots.decaying import Lots
from lotsched_xl.problem.items import Floats, Indices


@dataclass(frozen=True)
class Rotations:
    """Sets of items, each made once per cycle on a line of its own. Results are one per set."""

    plant: Plant
    members: Indices  # the sets, end to end
    sizes: Indices
    setup_time: Floats
    setup_cost: Floats

    @classmethod
    def of(cls, plant: Plant, orders: Sequence[Indices]) -> Self:
        members = np.concatenate(orders)
        sizes = np.array([len(order) for order in orders])
        ends = np.cumsum(sizes)
        before = np.roll(members, 1)
        before[ends - sizes] = members[ends - 1]
        times, costs = plant.setups.between(before, members)
        totals = (np.add.reduceat(each, ends - sizes) for each in (times, costs))
        return cls(plant, members, sizes, *totals)

    @classmethod
    def singles(cls, plant: Plant, setup_times: Floats, setup_costs: Floats) -> Self:
        """Each item by itself."""
        each = np.arange(len(plant))
        return cls(plant, each, np.ones_like(each), setup_times, setup_costs)

    def __len__(self) -> int:
        return len(self.sizes)

    def take(self, which: Indices) -> Self:
        sizes = self.sizes[which]
        shift = np.repeat(self._firsts[which] - (np.cumsum(sizes) - sizes), sizes)
        members = self.members[np.arange(len(shift)) + shift]
        totals = self.setup_time[which], self.setup_cost[which]
        return type(self)(self.plant, members, sizes, *totals)

    def order(self, which: int) -> Indices:
        return self.members[self._firsts[which] :][: self.sizes[which]]

    def orders(self) -> list[Indices]:
        return np.split(self.members, self._firsts[1:])

    @cached_property
    def lots(self) -> Lots:
        return self.plant.lots.take(self.members)

    @cached_property
    def _firsts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def total(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._firsts, axis=-1)

    def spread(self, values: Floats) -> Floats:
        return np.repeat(values, self.sizes)

    def cost(self, cycles: Floats) -> Floats:
        """The avoidable cost per time unit."""
        return (self.setup_cost + self.total(self.lots.stock_cost(self.spread(cycles)))) / cycles

    def load(self, cycles: Floats) -> Floats:
        return (self.setup_time + self.total(self.lots.run_time(self.spread(cycles)))) / cycles

    def room_used(self, cycles: Floats) -> Floats:
        """Two rows, as in `Plant.room`: storage and budget."""
        lengths = self.spread(cycles)
        storage = self.plant.space[self.members] * self.lots.peak_stock(lengths)
        budget = self.plant.price[self.members] * self.lots.quantity(lengths)
        return self.total(np.array([storage, budget]))

    def own_window(self) -> tuple[Floats, Floats]:
        """The cycles that lot sizes, shelf lives and the min and max cycle allow."""
        low = np.maximum.reduceat(self.plant.shortest[self.members], self._firsts)
        return low, np.minimum.reduceat(self.plant.longest[self.members], self._firsts)

    def window(self) -> tuple[Floats, Floats]:
        """The cycles within every limit, were each set alone in the plant. May be empty."""
        low, high = self.own_window()
        if self.plant.has_line_time:
            first, last = self.line_time_window()
            low, high = np.maximum(low, first), np.minimum(high, last)
        for resource in np.flatnonzero(np.isfinite(self.plant.room)).tolist():
            high = np.minimum(high, self.longest_within(resource))
        if step := self.plant.settings.cycle_step:
            low = np.ceil(low / step * (1 - ROUNDING)) * step
            high = np.floor(high / step * (1 + ROUNDING)) * step
        return low, np.where(high >= low * (1 - ROUNDING), np.maximum(low, high), high)

    def longest_within(self, resource: int) -> Floats:
        """The cycle at which each set takes all of the storage (0) or of the budget (1)."""
        room = self.plant.room[resource]
        low, high = self._everything()
        return rising_root(
            lambda cycles: self.room_used(cycles)[resource] / room,
            self._textbook_cycles(),
            low,
            high,
            power=1,
        )

    def line_time_window(self) -> tuple[Floats, Floats]:
        """The cycles at which setups and runs fit on the line: (infinity, 0) if there is none."""
        spare = 1 - self.total(self.lots.share)
        decays = self.total(self.lots.decay_rate) > 0
        just_full = (np.abs(spare) <= ROUNDING) & (self.setup_time == 0) & ~decays
        first = np.where(just_full, 0.0, np.inf)
        last = np.where(just_full, np.inf, 0.0)
        lone = np.flatnonzero(self.sizes == 1)
        first[lone] = self.take(lone).lots.length_for_age(self.setup_time[lone])
        last[lone] = np.inf
        shared = np.flatnonzero((self.sizes > 1) & (spare > ROUNDING))
        first[shared], last[shared] = self.setup_time[shared] / spare[shared], np.inf
        if len(curved := shared[decays[shared]]):
            sets = self.take(curved)
            first[curved] = sets._full_line(first[curved], direction=1)
            last[curved] = sets._full_line(sets._overfull(), direction=-1)
        fits = np.isfinite(first) & ~np.isnan(last)
        return np.where(fits, first, np.inf), np.where(fits, last, 0.0)

    def _overfull(self) -> Floats:
        """A cycle past the longest that fits: one item's run leaves no time for the others'."""
        # With decay, the time between two runs of an item never passes this.
        pause = self.lots.oldest_age(self.plant.eternity)
        others = self.spread(self.total(self.lots.share)) - self.lots.share
        reach = np.minimum.reduceat(pause / np.maximum(others, 1e-300 * pause), self._firsts)
        return np.minimum(reach, self.plant.eternity)

    def _full_line(self, cycles: Floats, direction: int) -> Floats:
        """The nearest cycle in that direction at which the line is just full, or NaN.

        Idle time is concave in the cycle, so Newton's steps close in from one side.
        """
        moving, lost = np.ones(len(self), dtype=bool), np.zeros(len(self), dtype=bool)
        while moving.any():
            lengths = self.spread(cycles)
            overtime = self.setup_time + self.total(self.lots.run_time(lengths)) - cycles
            relief = direction * (1 - self.total(self.lots.run_time_slope(lengths)))
            moving &= overtime > 1e-14 * cycles
            lost |= moving & ((relief <= 0) | ((direction < 0) & (overtime >= 2 * relief * cycles)))
            moving &= ~lost
            step = np.divide(overtime, relief, out=np.zeros(len(self)), where=moving)
            cycles = np.maximum(cycles + direction * step, cycles / 1000)
        return np.where(lost, np.nan, cycles)

    def cheapest(
        self,
        low: Floats,
        high: Floats,
        *,
        time_price: Floats | float = 0.0,
        room_prices: Floats | None = None,
        cost_weight: float = 1.0,
        guess: Floats | None = None,
        tolerance: float = ROUNDING,
    ) -> Floats:
        """The cycle in [low, high] with the least cost, plus line time and room at these prices."""
        lots, members = self.lots, self.members
        fixed = np.maximum(cost_weight * self.setup_cost + time_price * self.setup_time, 1e-150)

        def rise_over_fixed(cycles: Floats) -> Floats:
            length = self.spread(cycles)
            stock = length * lots.stock_cost_slope(length) - lots.stock_cost(length)
            rise = cost_weight * self.total(stock)
            if np.any(time_price):
                spoilage = length * lots.run_time_slope(length) - lots.run_time(length)
                rise += time_price * self.total(np.where(lots.decay_rate > 0, spoilage, 0.0))
            if room_prices is not None and room_prices.any():
                storage = self.plant.space[members] * lots.peak_stock_slope(length)
                budget = self.plant.price[members] * lots.production_rate
                growth = np.array([storage, budget * lots.run_time_slope(length)])
                rise += cycles * cycles * self.total(room_prices @ growth)
            # Where nothing depends on the cycle, the shortest is as good as any.
            return np.where((fixed > 1e-150) | (rise > 0), rise / fixed, 2.0)

        start = self._textbook_cycles() if guess is None else guess
        return rising_root(rise_over_fixed, start, low, high, power=2, tolerance=tolerance)

    def best(
        self, low: Floats, high: Floats, room_prices: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The cheapest cycle in each window, in whole steps, and its cost: infinity if empty."""
        cycles, costs = np.full(len(self), np.nan), np.full(len(self), np.inf)
        if not len(fit := np.flatnonzero(low <= high)):
            return cycles, costs
        sets, low, high = self if len(fit) == len(self) else self.take(fit), low[fit], high[fit]

        def priced(cycles: Floats) -> Floats:
            rent = 0.0 if room_prices is None else room_prices @ sets.room_used(cycles)
            return sets.cost(cycles) + rent

        best = sets.cheapest(low, high, room_prices=room_prices)
        if step := self.plant.settings.cycle_step:
            down = np.clip(np.floor(best / step) * step, low, high)
            up = np.clip(np.ceil(best / step) * step, low, high)
            best = np.where(priced(up) < priced(down) * (1 - ROUNDING), up, down)
        cycles[fit], costs[fit] = best, priced(best)
        return cycles, costs

    def _everything(self) -> tuple[Floats, Floats]:
        return np.full(len(self), self.plant.instant), np.full(len(self), self.plant.eternity)

    def _textbook_cycles(self) -> Floats:
        """The best cycles if nothing decayed."""
        curvature = self.total(self.lots.stock_cost_curvature(0.0))
        cycles = np.sqrt(2 * self.setup_cost / np.maximum(curvature, 1e-150))
        return np.clip(cycles, *self._everything())
