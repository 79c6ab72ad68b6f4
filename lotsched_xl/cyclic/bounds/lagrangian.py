"""The Lagrangian relaxation of the ELSP: a cost that no repeating schedule can beat.

First drop the rule that runs must not overlap, and keep only that the lines have time enough on
average. Each item then has a cycle of its own and, with a convex lot model, equal lots, since
unequal ones cost more and take more of everything. What still ties the items together are the
capacities: each shared resource, the time of all lines, and each line's time for the modes fixed to
it. Each capacity gets a price, its Lagrange multiplier, and each item takes the mode and the cycle
with the least priced cost. Any prices of 0 or more give a valid bound. Coordinate ascent looks for
the best: it sets each price in turn so that its capacity is just used up.
"""

from functools import partial, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.cyclic.secant import rising_root
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.limits import LINE_TIME
from lotsched_xl.problem.lines import ANY_LINE
from lotsched_xl.problem.modes import Flags

# Capacities are overstated by this factor, so that rounding cannot lift a bound too high.
SAFETY = 1 + 1e-11


class LagrangianParams:
    """How hard the best multipliers are sought. None of these can make the bound invalid."""

    most_sweeps = 8  # over all the multipliers
    least_change = 1e-7  # a smaller relative gain ends the ascent, and a smaller overrun is ignored
    price_range, price_tolerance = 1e12, 1e-5  # prices lie within that factor of cost / capacity
    # Where a priced cost may have two minima, cover times are cut into this many intervals, up to
    # this many times the point at which that begins.
    intervals, interval_range = 150, 20


class Relaxation(NamedTuple):
    """The relaxation at the best multipliers found."""

    cost: float  # the bound on the avoidable cost per time unit; infinity if no schedule can exist
    cycles: Floats  # each mode's own
    time_prices: Floats  # per mode, the price per time unit of all of its line's time
    resource_prices: Floats  # the shadow price of each shared resource


def lagrangian_bound(elsp: Elsp) -> Relaxation:
    """The relaxation in which each run pays only the least setup that any sequence allows."""
    return relaxation(elsp, *elsp.changeovers.least())


def least_priced_costs(elsp: Elsp, charges: Floats, prices: Floats) -> Floats:
    """Each mode's least priced cost per time unit, if each of its runs pays its entry of `charges`.

    `prices` has one for each shared resource, and then one for the time of all lines.
    """
    dual = _Dual(Rotations.singles(elsp, np.zeros(len(elsp)), charges))
    dual.prices[: len(prices)] = prices
    return dual.least_costs()


def typical_cycles(elsp: Elsp) -> Floats:
    """A plausible cycle for each mode, for a search to start from, even where there is no plan."""
    setups = elsp.changeovers.times.mean(axis=0), elsp.changeovers.costs.mean(axis=0)
    relaxed, singles = relaxation(elsp, *setups), Rotations.singles(elsp, *setups)
    if relaxed.cost < np.inf:
        return elsp.clipped(relaxed.cycles)
    low, high = singles.cover_window()
    return elsp.clipped(singles.cheapest(np.minimum(low, high), high))


def relaxation(elsp: Elsp, setup_times: Floats, setup_costs: Floats) -> Relaxation:
    """The relaxation in which each mode always has this setup, whatever ran before."""
    dual = _Dual(Rotations.singles(elsp, setup_times, setup_costs))
    clash = elsp.modes.sum_of_least(dual.barred) > 0
    value, cycles = (np.inf, dual.low) if clash else (max(dual.maximise(), 0.0), dual.cycles)
    return Relaxation(value, cycles, dual.time_prices(), dual.prices[: dual.all_lines])


class _Dual:
    """The multipliers, and each mode's best cycle at them.

    `prices` and `capacities` hold each shared resource, then all lines' time at the position
    `all_lines`, and then each line's time.
    """

    def __init__(self, singles: Rotations) -> None:
        self.singles, self.elsp = singles, (elsp := singles.elsp)
        self.low, high = singles.cover_window()
        self.high = np.maximum(self.low, high)
        # An infinite cost for each mode whose own limits clash.
        self.barred = np.where(self.low > high * (1 + 1e-9), np.inf, 0.0)
        self.fixed = np.flatnonzero(elsp.modes.line != ANY_LINE)
        self.all_lines, lines = len(elsp.resources), len(elsp.lines)
        line_time = np.append(lines, np.ones(lines)) * (elsp.amount(LINE_TIME) or np.inf)
        self.capacities = np.append(elsp.capacities, line_time)
        self.prices = np.zeros(len(self.capacities))
        self.cycles = singles.cheapest(self.low, self.high, tolerance=1e-7)

    def time_prices(self) -> Floats:
        prices = np.full(len(self.singles), self.prices[self.all_lines])
        prices[self.fixed] += self.prices[self.all_lines + 1 + self.elsp.modes.line[self.fixed]]
        return prices

    def maximise(self) -> float:
        """Coordinate ascent. Returns the best value seen, or infinity if the dual is unbounded."""
        scale = max(float(self.singles.cost(self.elsp.clipped(self.cycles)).sum()), 1e-30)
        singly = (slice(each, each + 1) for each in (self.all_lines, *range(self.all_lines)))
        # The lines' own multipliers concern different modes, so they are updated in one block.
        blocks, value = (slice(self.all_lines + 1, None), *singly), self.value()
        for _ in range(LagrangianParams.most_sweeps):
            if not sum(self._update(block, scale) for block in blocks):
                break
            before, value = value, max(value, self.value())
            if value <= before * (1 + LagrangianParams.least_change):
                break
        # If the items pay more than the capacities are worth even with costs aside, then scaling
        # the prices up raises the dual without end.
        overrun = (self._usage() > self.capacities * (1 + 1e-9)).any()
        return np.inf if overrun and self.value(cost_weight=0.0) > 0 else value

    def _update(self, block: slice, scale: float) -> bool:
        """Set these multipliers so that their capacities are just used up. False if they were."""
        params, capacities = LagrangianParams, self.capacities[block]
        excess = self._usage()[block] / capacities - 1
        if not (np.where(self.prices[block] > 0, abs(excess), excess) > params.least_change).any():
            return False
        # Runs take their utilisation at any cycle, so only the time above that answers to a price.
        utilisation = self.singles.lots.utilisation * (not self.elsp.modes.offer_choice)
        floor = self._by_capacity(utilisation, np.zeros((self.all_lines, 1)))[block]

        def free_over_used(prices: Floats) -> Floats:
            self.prices[block] = prices
            self.cycles = self._best_cycles(self.low, self.high)
            used, free = self._usage()[block] - floor, np.maximum(capacities - floor, 0.0)
            return np.where(used > 1e-12, free / np.maximum(used, 1e-12), 2.0)

        typical = scale / capacities
        guess = np.where(self.prices[block] > 0, self.prices[block], typical)
        ends = typical / params.price_range, typical * params.price_range
        root = rising_root(
            free_over_used, guess, *ends, power=0.4, tolerance=params.price_tolerance
        )
        free_over_used(np.where(root > ends[0], root, 0.0))
        return True

    def _best_cycles(
        self, low: Floats, high: Floats, cost_weight: float = 1.0, priced: Flags | bool = True
    ) -> Floats:
        return self.singles.cheapest(
            low,
            high,
            time_price=self.time_prices(),
            resource_prices=self.prices[: self.all_lines] * priced,
            cost_weight=cost_weight,
            guess=self.cycles,
            tolerance=1e-6,
        )

    def _usage(self) -> Floats:
        """How much of each capacity the items take, each in its cheapest mode."""
        loads, use = self.singles.load(self.cycles), self.singles.resource_use(self.cycles)
        if (modes := self.elsp.modes).offer_choice:
            costs = self._priced_costs(1.0, self.cycles)
            chosen = costs == modes.least_by_item(costs)
            weights = chosen / np.bincount(modes.item, chosen)[modes.item]
            loads, use = loads * weights, use * weights
        return self._by_capacity(loads, use)

    def _by_capacity(self, loads: Floats, use: Floats) -> Floats:
        lines = self.elsp.modes.line[self.fixed]
        by_line = np.bincount(lines, loads[self.fixed], len(self.elsp.lines))
        return np.array([*use.sum(axis=1), loads.sum(), *by_line])

    def value(self, cost_weight: float = 1.0) -> float:
        """The Lagrangian dual: each item's least priced cost, less multipliers × capacities.

        It is a lower bound on `cost_weight` × the avoidable cost per time unit.
        """
        priced = self.prices > 0
        worth = float(self.prices[priced] @ self.capacities[priced])
        return self.elsp.modes.sum_of_least(self.least_costs(cost_weight)) - worth * SAFETY

    def least_costs(self, cost_weight: float = 1.0) -> Floats:
        """Each mode's least priced cost or, where that is hard to find, a little less."""
        params, lots = LagrangianParams, self.singles.lots
        pairs = zip(self.elsp.resources, self.prices, strict=False)
        knees = [lots.unimodal_until(each.measure) if price else np.inf for each, price in pairs]
        flattening = np.array([np.isfinite(knee).any() for knee in knees], dtype=bool)
        costs = partial(self._priced_costs, cost_weight)
        if not flattening.any():
            return costs(self._best_cycles(self.low, self.high, cost_weight))
        # A resource whose use levels off, as peak stock does under decay, may give the cost a
        # second minimum past the knee. There the cycles are cut into intervals. Each pays for such
        # a resource only what its start takes, and the rest of its cost has one minimum.
        knee = np.clip(reduce(np.minimum, knees), self.low, self.high)
        least = costs(self._best_cycles(self.low, knee, cost_weight))
        long = self._best_cycles(knee, self.high, cost_weight, priced=~flattening)
        if (costs(long, (flattening, knee)) < least * (1 - 1e-9)).any():
            factors = [*np.geomspace(1, params.interval_range, params.intervals), np.inf]
            for start, end in pairwise(np.minimum(np.outer(factors, knee), self.high)):
                least = np.minimum(least, costs(np.clip(long, start, end), (flattening, start)))
        return least

    def _priced_costs(
        self, cost_weight: float, cycles: Floats, instead: tuple[Flags, Floats] | None = None
    ) -> Floats:
        """Each mode's priced cost. `instead` flags resources to be paid for at other cycles."""
        total = cost_weight * self.singles.cost(cycles)
        if self.prices.any():
            total += self.time_prices() * self.singles.load(cycles)
        for resource in np.flatnonzero(self.prices[: self.all_lines]):
            covers = instead[1] if instead and instead[0][resource] else cycles
            total += self.prices[resource] * self.singles.resource_use(covers)[resource]
        return total + self.barred
