"""The Lagrangian relaxation of the ELSP: a cost that no repeating schedule can beat.

First drop the rule that runs must not overlap, and keep only that the lines have time enough on
average. Each item then has a cycle of its own and, with a convex lot model, equal lots, since
unequal ones cost more and take more of everything. What still ties the items together are the
capacities: each shared resource, the time of all lines, and each line's time for the modes fixed to
it. Each capacity gets a price, its Lagrange multiplier, and each item takes the mode and the cycle
with the least priced cost. Any prices of 0 or more give a valid bound. Coordinate ascent looks for
the best: it sets each price in turn so that its capacity is just used up.
"""

from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.rotations import Prices, Rotations
from lotsched_xl.cyclic.secant import rising_root
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.limits import LINE_TIME
from lotsched_xl.problem.lines import ANY_LINE

# Capacities are overstated by this factor, so that rounding cannot lift a bound too high.
SAFETY = 1 + 1e-11


class LagrangianParams:
    """How hard the best multipliers are sought. None of these can make the bound invalid."""

    most_sweeps = 8  # over all the multipliers
    least_change = 1e-7  # a smaller relative gain ends the ascent, and a smaller overrun is ignored
    price_range, tolerance = 1e12, 1e-5  # prices lie within that factor of cost / capacity
    # Where a priced cost may have two minima, cover times are cut into this many intervals, up to
    # this many times the point at which that begins.
    intervals, interval_range = 150, 20


class Relaxation(NamedTuple):
    """The relaxation at the best multipliers found."""

    cost: float  # the bound on the avoidable cost per time unit; infinity if no schedule can exist
    cycles: Floats  # each mode's own
    prices: Prices  # the multipliers, with each mode's own price of line time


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
    return elsp.clipped(singles.cheapest((np.minimum(low, high), high)))


def relaxation(elsp: Elsp, setup_times: Floats, setup_costs: Floats) -> Relaxation:
    """The relaxation in which each mode always has this setup, whatever ran before."""
    dual = _Dual(Rotations.singles(elsp, setup_times, setup_costs))
    clash = elsp.modes.sum_of_least(dual.barred) > 0
    value, cycles = (np.inf, dual.low) if clash else (max(dual.maximise(), 0.0), dual.cycles)
    return Relaxation(value, cycles, dual.mode_prices())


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
        self.cycles = singles.cheapest((self.low, self.high), rough=1e-7)

    def mode_prices(self, cost_weight: float = 1.0) -> Prices:
        """A mode that is fixed to a line pays that line's multiplier on top of all lines'."""
        time = np.full(len(self.singles), self.prices[self.all_lines])
        time[self.fixed] += self.prices[self.all_lines + 1 + self.elsp.modes.line[self.fixed]]
        return Prices(self.prices[: self.all_lines], time, cost_weight)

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
            self.cycles = self._best_cycles(self.low, self.high, self.mode_prices())
            used, free = self._usage()[block] - floor, np.maximum(capacities - floor, 0.0)
            return np.where(used > 1e-12, free / np.maximum(used, 1e-12), 2.0)

        typical = scale / capacities
        guess = np.where(self.prices[block] > 0, self.prices[block], typical)
        ends = typical / params.price_range, typical * params.price_range
        root = rising_root(free_over_used, guess, ends, power=0.4, tolerance=params.tolerance)
        free_over_used(np.where(root > ends[0], root, 0.0))
        return True

    def _best_cycles(self, low: Floats, high: Floats, prices: Prices) -> Floats:
        return self.singles.cheapest((low, high), prices, self.cycles, rough=1e-6)

    def _usage(self) -> Floats:
        """How much of each capacity the items take, each in its cheapest mode."""
        loads, use = self.singles.load(self.cycles), self.singles.resource_use(self.cycles)
        if (modes := self.elsp.modes).offer_choice:
            costs = self.singles.priced_cost(self.cycles, self.mode_prices()) + self.barred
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
        least = self.least_costs(cost_weight) + self.barred
        return self.elsp.modes.sum_of_least(least) - worth * SAFETY

    def least_costs(self, cost_weight: float = 1.0) -> Floats:
        """Each mode's least priced cost or, where that is hard to find, a little less."""
        params, singles, prices = LagrangianParams, self.singles, self.mode_prices(cost_weight)
        knees = [singles.lots.unimodal_until(each.measure) for each in self.elsp.resources]
        flattening = prices.resources * [np.isfinite(knee).any() for knee in knees]
        if not flattening.any():
            return singles.priced_cost(self._best_cycles(self.low, self.high, prices), prices)
        # A resource whose use levels off, as peak stock does under decay, may give the cost a
        # second minimum past the knee. There the cycles are cut into intervals. Each pays for such
        # a resource only what its start takes, and the rest of its cost has one minimum.
        knee = np.clip(reduce(np.minimum, knees), self.low, self.high)
        least = singles.priced_cost(self._best_cycles(self.low, knee, prices), prices)
        rest = prices._replace(resources=prices.resources - flattening)
        long = self._best_cycles(knee, self.high, rest)

        def floor(start: Floats, end: Floats) -> Floats:
            cost = singles.priced_cost(np.clip(long, start, end), rest)
            return np.asarray(cost + flattening @ singles.resource_use(start))

        if (floor(knee, self.high) < least * (1 - 1e-9)).any():
            factors = [*np.geomspace(1, params.interval_range, params.intervals), np.inf]
            for start, end in pairwise(np.minimum(np.outer(factors, knee), self.high)):
                least = np.minimum(least, floor(start, end))
        return least
