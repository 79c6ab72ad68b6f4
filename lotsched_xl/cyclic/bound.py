"""A cost that no repeating schedule can beat.

Each item gets a cycle of its own, and pays a price for the line time, storage and budget that it
takes. Unequal lots cost more than equal ones and take more of all three, so any prices at all
give a valid bound. The best prices make it tight.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lotsched_xl.cyclic.plant import ANY_LINE, Plant
from lotsched_xl.cyclic.roots import rising_root
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.problem.items import Floats

_MOST_SWEEPS = 8
# Prices are sought within this factor of the plant's cost.
_PRICE_RANGE = 1e12


@dataclass(frozen=True)
class Bound:
    cost: float  # avoidable, per time unit; infinity where no schedule can exist
    cycles: Floats  # each item's own
    time_prices: Floats  # what each item pays for all of a line's time
    room_prices: Floats


def lower_bound(plant: Plant) -> Bound:
    """With changeovers, each item is charged only the least that it can bring about."""
    return own_cycles(plant, *plant.setups.least())


def best_rates(plant: Plant, charges: Floats, prices: Floats) -> Floats:
    """The least that each item can pay per time unit, if each of its runs is charged this much.

    The prices are for storage, budget and line time.
    """
    market = _Market(Rotations.singles(plant, np.zeros(len(plant)), charges))
    market.prices[:3] = prices
    return market.least_paid()


def typical_cycles(plant: Plant) -> Floats:
    """A fair cycle for each item, for a search to start from, even where there is no plan."""
    setups = plant.setups.times.mean(axis=0), plant.setups.costs.mean(axis=0)
    bound = own_cycles(plant, *setups)
    singles = Rotations.singles(plant, *setups)
    low, high = singles.own_window()
    cycles = bound.cycles if bound.cost < np.inf else singles.cheapest(np.minimum(low, high), high)
    return plant.ordinary(cycles)


def own_cycles(plant: Plant, setup_times: Floats, setup_costs: Floats) -> Bound:
    """The bound if each item always had these setups."""
    singles = Rotations.singles(plant, setup_times, setup_costs)
    low, high = singles.own_window()
    if (low > high * (1 + 1e-9)).any():
        return Bound(np.inf, low, np.zeros(len(plant)), np.zeros(2))
    market = _Market(singles)
    value = market.value()
    for _ in range(_MOST_SWEEPS):
        if not market.clear():
            break
        before, value = value, max(value, market.value())
        if value <= before * (1 + 1e-7):
            break
    if market.is_impossible():
        value = np.inf
    return Bound(max(value, 0.0), market.cycles, market.time_prices(), market.prices[:2])


class _Market:
    """Prices on storage, the budget, all lines' time, and each line's time for its pinned items."""

    def __init__(self, singles: Rotations) -> None:
        plant = singles.plant
        lines = len(plant.line_names)
        low, high = singles.own_window()
        self.singles, self.low, self.high = singles, low, np.maximum(low, high)
        self.pinned = np.flatnonzero(plant.pins != ANY_LINE)
        self.capacity = np.array([*plant.room, lines, *np.ones(lines)])
        if not plant.has_line_time:
            self.capacity[2:] = np.inf
        self.prices = np.zeros(len(self.capacity))
        self.cycles = singles.cheapest(self.low, self.high, tolerance=1e-7)
        self.scale = max(float(singles.cost(plant.ordinary(self.cycles)).sum()), 1e-30)
        # Runs take this much at any cycle, so only the rest answers to a price.
        self.floor = self._by_constraint(singles.lots.share, np.zeros((2, 1)))

    def time_prices(self) -> Floats:
        prices = np.full(len(self.singles), self.prices[2])
        prices[self.pinned] += self.prices[3:][self.singles.plant.pins[self.pinned]]
        return prices

    def clear(self) -> bool:
        """Set each price in turn so that its limit is just met. False if none had to move."""
        moved = False
        for block in (slice(3, None), slice(2, 3), slice(0, 1), slice(1, 2)):
            excess = self._usage(self.cycles)[block] / self.capacity[block] - 1
            if ((excess > 1e-7) | ((self.prices[block] > 0) & (excess < -1e-7))).any():
                self._clear_block(block)
                moved = True
        return moved

    def _clear_block(self, block: slice) -> None:
        spare = np.maximum(self.capacity[block] - self.floor[block], 0.0)

        def spare_over_taken(prices: Floats) -> Floats:
            self.prices[block] = prices
            self.cycles = self._respond(self.low, self.high)
            taken = self._usage(self.cycles)[block] - self.floor[block]
            return np.where(taken > 1e-12, spare / np.maximum(taken, 1e-12), 2.0)

        typical = self.scale / self.capacity[block]
        guess = np.where(self.prices[block] > 0, self.prices[block], typical)
        least, most = typical / _PRICE_RANGE, typical * _PRICE_RANGE
        prices = rising_root(spare_over_taken, guess, least, most, power=0.4, tolerance=1e-5)
        spare_over_taken(np.where(prices > least, prices, 0.0))

    def _respond(
        self, low: Floats, high: Floats, cost_weight: float = 1.0, storage: bool = True
    ) -> Floats:
        return self.singles.cheapest(
            low,
            high,
            time_price=self.time_prices(),
            room_prices=self.prices[:2] * [storage, True],
            cost_weight=cost_weight,
            guess=self.cycles,
            tolerance=1e-6,
        )

    def _usage(self, cycles: Floats) -> Floats:
        limited = np.isfinite(self.capacity[:2]).any()
        room = self.singles.room_used(cycles) if limited else np.zeros((2, 1))
        return self._by_constraint(self.singles.load(cycles), room)

    def _by_constraint(self, loads: Floats, room: Floats) -> Floats:
        pins = self.singles.plant.pins[self.pinned]
        by_line = np.bincount(pins, loads[self.pinned], len(self.capacity) - 3)
        return np.array([*room.sum(axis=1), loads.sum(), *by_line])

    def value(self, cost_weight: float = 1.0) -> float:
        """The least that the items can pay, less the worth of all that is on offer."""
        priced = self.prices > 0
        worth = float(self.prices[priced] @ self.capacity[priced])
        return float(self.least_paid(cost_weight).sum()) - worth * (1 + 1e-11)

    def least_paid(self, cost_weight: float = 1.0) -> Floats:
        def paid(cycles: Floats, stored_at: Floats) -> Floats:
            total = cost_weight * self.singles.cost(cycles)
            if self.prices.any():
                total += self.time_prices() * self.singles.load(cycles)
            for resource, lengths in enumerate((stored_at, cycles)):
                if self.prices[resource]:
                    total += self.prices[resource] * self.singles.room_used(lengths)[resource]
            return total

        if not self.prices[0]:
            cycles = self._respond(self.low, self.high, cost_weight)
            return paid(cycles, cycles)
        # Decay flattens the peak stock, and past αT = 2 that could make a second minimum. There,
        # lengths go in short stretches, and each pays only for the storage at its start.
        knee = np.clip(2 / np.maximum(self.singles.lots.decay_rate, 1e-150), self.low, self.high)
        short = self._respond(self.low, knee, cost_weight)
        long = self._respond(knee, self.high, cost_weight, storage=False)
        least = paid(short, short)
        if (paid(long, knee) < least * (1 - 1e-9)).any():
            edges = np.minimum(np.outer([*np.geomspace(1, 20, 150), np.inf], knee), self.high)
            for start, end in pairwise(edges):
                least = np.minimum(least, paid(np.clip(long, start, end), start))
        return least

    def is_impossible(self) -> bool:
        """Whether, costs aside, the items must take more than there is at these prices."""
        overrun = self._usage(self.cycles) > self.capacity * (1 + 1e-9)
        return bool(overrun.any()) and self.value(cost_weight=0.0) > 0
