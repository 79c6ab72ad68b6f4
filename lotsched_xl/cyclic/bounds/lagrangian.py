"""The Lagrangian relaxation of the ELSP: a cost that no repeating schedule can beat.

First drop the rule that runs must not overlap, and keep only that the lines have time enough on
average. Each item then has a cycle of its own and, with a convex lot model, equal lots, since
unequal ones cost more and take more of everything. What still ties the items together are the
capacities: each shared resource, the time of all lines, and each line's time for the modes fixed to
it. Each capacity gets a price, its Lagrange multiplier, and each item takes the mode and the cycle
with the least priced cost. Any prices of 0 or more give a valid bound. Coordinate ascent looks for
the best: it sets each price in turn so that its capacity is just used up.

A *mode* is an item on a line that can make it. A lot's *cover time* runs from the start of its run
to the start of the item's next. With equal lots that is the item's cycle. The bound is on the
*avoidable cost*, that of setups and stock: the cost above what any plan pays. A mode's *priced
cost* is its avoidable cost plus, for each capacity, price × use.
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

# Capacities are overstated by this factor, so that rounding cannot lift a bound too high. It also
# outweighs the error from finding cycles only to 1e-6: a cost is flat at its minimum, so that error
# is about 1e-12 of it, and a cycle at a limit is exact. Where prices are near 0 there is no margin,
# and the bound may be that 1e-12 too high, which `evaluation.is_lower_bound` takes for rounding.
SAFETY = 1 + 1e-11


class LagrangianParams:
    """How hard the best multipliers are sought. None of these can make the bound invalid."""

    most_sweeps = 8  # over all the multipliers
    least_change = 1e-7  # a smaller relative gain ends the ascent, and a smaller overrun is ignored
    # A price is sought within a factor `price_range` of cost / capacity, to a relative `tolerance`.
    price_range, tolerance = 1e12, 1e-5
    # The *knee* is the cover time up to which a priced cost is sure to have only one minimum. Cover
    # times past it are cut into `intervals` pieces, the last from `interval_range` × the knee on.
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
    dual = _Dual(Rotations.one_per_mode(elsp, np.zeros(len(elsp)), charges))
    dual.prices[: len(prices)] = prices
    return dual.least_costs()


def typical_cycles(elsp: Elsp) -> Floats:
    """A plausible cycle for each mode, for a search to start from, even where there is no plan."""
    setups = elsp.changeovers.times.mean(axis=0), elsp.changeovers.costs.mean(axis=0)
    relaxed, rotations = relaxation(elsp, *setups), Rotations.one_per_mode(elsp, *setups)
    if relaxed.cost < np.inf:
        return elsp.clipped(relaxed.cycles)
    low, high = rotations.cover_window()
    return elsp.clipped(rotations.cheapest((np.minimum(low, high), high)))


def relaxation(elsp: Elsp, setup_times: Floats, setup_costs: Floats) -> Relaxation:
    """The relaxation in which each mode always has this setup, whatever ran before."""
    dual = _Dual(Rotations.one_per_mode(elsp, setup_times, setup_costs))
    # The sum is infinite if some item's own limits clash in every one of its modes, and else 0.
    no_plan = elsp.modes.sum_of_least(dual.clash_costs) == np.inf
    value, cycles = (np.inf, dual.low) if no_plan else (max(dual.maximise(), 0.0), dual.cycles)
    return Relaxation(value, cycles, dual.mode_prices())


class _Dual:
    """The multipliers, and each mode's best cycle at them.

    `prices` and `capacities` hold each shared resource, then all lines' time at the position
    `all_lines`, and then each line's time. Time is counted in lines, so one line has at most 1.
    `low` and `high` bound each mode's cycle, and `fixed` lists the modes that are fixed to a line.
    """

    def __init__(self, rotations: Rotations) -> None:
        self.rotations, self.elsp = rotations, (elsp := rotations.elsp)
        self.low, high = rotations.cover_window()
        self.high = np.maximum(self.low, high)
        # Infinity for each mode whose own limits leave no cycle, so that no item chooses it.
        self.clash_costs = np.where(self.low > high * (1 + 1e-9), np.inf, 0.0)
        self.fixed = np.flatnonzero(elsp.modes.line != ANY_LINE)
        self.all_lines, line_count = len(elsp.resources), len(elsp.lines)
        line_time = np.append(line_count, np.ones(line_count)) * (elsp.amount(LINE_TIME) or np.inf)
        self.capacities = np.append(elsp.capacities, line_time)
        self.prices = np.zeros(len(self.capacities))
        self.cycles = rotations.cheapest((self.low, self.high), rough=1e-7)

    def mode_prices(self, cost_weight: float = 1.0) -> Prices:
        """A mode that is fixed to a line pays that line's multiplier on top of all lines'."""
        time = np.full(len(self.rotations), self.prices[self.all_lines])
        time[self.fixed] += self.prices[self.all_lines + 1 + self.elsp.modes.line[self.fixed]]
        return Prices(self.prices[: self.all_lines], time, cost_weight)

    def maximise(self) -> float:
        """Coordinate ascent. Returns the best value seen, or infinity if the dual is unbounded."""
        scale = max(float(self.rotations.cost(self.elsp.clipped(self.cycles)).sum()), 1e-30)
        one_by_one = (slice(each, each + 1) for each in (self.all_lines, *range(self.all_lines)))
        # The lines' own multipliers concern different modes, so they are updated in one block.
        blocks, value = (slice(self.all_lines + 1, None), *one_by_one), self.value()
        for _ in range(LagrangianParams.most_sweeps):
            # Count the blocks that changed. `any` would stop at the first, and skip the others.
            if not sum(self._reprice(block, scale) for block in blocks):
                break
            before, value = value, max(value, self.value())
            if value <= before * (1 + LagrangianParams.least_change):
                break
        # A Farkas-type certificate of infeasibility. If, with costs left out, the least use that
        # the items can make of the capacities is worth more than the capacities at these prices,
        # then no cycles fit. Scaling the prices up would raise the dual without end.
        overrun = (self._usage() > self.capacities * (1 + 1e-9)).any()
        return np.inf if overrun and self.value(cost_weight=0.0) > 0 else value

    def _reprice(self, block: slice, scale: float) -> bool:
        """Set these multipliers so that their capacities are just used up, or to 0 if unneeded.

        Returns False if they were so already. `scale` is a typical cost per time unit.
        """
        params, capacities = LagrangianParams, self.capacities[block]
        excess = self._usage()[block] / capacities - 1
        if not (np.where(self.prices[block] > 0, abs(excess), excess) > params.least_change).any():
            return False
        # Runs take their utilisation at any cycle, so only the time above that answers to a price.
        # With a choice of modes, a price can also move an item, so no time counts as committed.
        utilisation = np.where(self.elsp.modes.offer_choice, 0.0, self.rotations.lots.utilisation)
        committed = self._by_capacity(utilisation, np.zeros((self.all_lines, 1)))[block]

        def set_prices(prices: Floats) -> Floats:
            """Adopt these prices and their best cycles. Returns free / used, 1 if just used up."""
            self.prices[block] = prices
            self.cycles = self._best_cycles(self.low, self.high, self.mode_prices())
            used, free = self._usage()[block] - committed, np.maximum(capacities - committed, 0.0)
            # An unused capacity needs no price. Any ratio above 1, such as 2, sends it down to 0.
            return np.where(used > 1e-12, free / np.maximum(used, 1e-12), 2.0)

        typical = scale / capacities
        guess = np.where(self.prices[block] > 0, self.prices[block], typical)
        ends = typical / params.price_range, typical * params.price_range
        # Use falls at most about as the square root of its price, as in the economic lot size
        # formula. So 0.4 is a fair guess at the power, and it only sizes the first step.
        root = rising_root(set_prices, guess, ends, power=0.4, tolerance=params.tolerance)
        # Leave the prices and cycles at the root, not at the last trial. The lower end means 0.
        set_prices(np.where(root > ends[0], root, 0.0))
        return True

    def _best_cycles(self, low: Floats, high: Floats, prices: Prices) -> Floats:
        return self.rotations.cheapest((low, high), prices, self.cycles, rough=1e-6)

    def _usage(self) -> Floats:
        """How much of each capacity the items take, each in its cheapest mode."""
        loads, use = self.rotations.load(self.cycles), self.rotations.resource_use(self.cycles)
        if (modes := self.elsp.modes).offer_choice:
            costs = self.rotations.priced_cost(self.cycles, self.mode_prices()) + self.clash_costs
            chosen = costs == modes.least_by_item(costs)
            # An item whose modes tie is split evenly among them.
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
        capacity_value = float(self.prices[priced] @ self.capacities[priced])
        least = self.least_costs(cost_weight) + self.clash_costs
        return self.elsp.modes.sum_of_least(least) - capacity_value * SAFETY

    def least_costs(self, cost_weight: float = 1.0) -> Floats:
        """Each mode's least priced cost or, where that is hard to find, a little less."""
        params, rotations, prices = LagrangianParams, self.rotations, self.mode_prices(cost_weight)
        knees = [rotations.lots.unimodal_until(each.measure) for each in self.elsp.resources]
        # The prices of the resources that have a knee, and 0 for the others.
        knee_prices = prices.resources * [np.isfinite(knee).any() for knee in knees]
        if not knee_prices.any():
            return rotations.priced_cost(self._best_cycles(self.low, self.high, prices), prices)
        # A resource whose use levels off, as peak stock does under decay, may give the cost a
        # second minimum past the knee. There the cycles are cut into intervals. Each pays for such
        # a resource only what its start takes, and the rest of its cost has one minimum.
        knee = np.clip(reduce(np.minimum, knees), self.low, self.high)
        least = rotations.priced_cost(self._best_cycles(self.low, knee, prices), prices)
        other_prices = prices._replace(resources=prices.resources - knee_prices)
        best_past_knee = self._best_cycles(knee, self.high, other_prices)

        def interval_bound(start: Floats, end: Floats) -> Floats:
            """A lower bound on each mode's priced cost, for cycles from `start` to `end`."""
            cost = rotations.priced_cost(np.clip(best_past_knee, start, end), other_prices)
            return np.asarray(cost + knee_prices @ rotations.resource_use(start))

        # The intervals are needed only if a cycle past the knee might be cheaper.
        if (interval_bound(knee, self.high) < least * (1 - 1e-9)).any():
            factors = [*np.geomspace(1, params.interval_range, params.intervals), np.inf]
            for start, end in pairwise(np.minimum(np.outer(factors, knee), self.high)):
                least = np.minimum(least, interval_bound(start, end))
        return least
