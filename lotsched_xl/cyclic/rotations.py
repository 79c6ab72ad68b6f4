"""The rotation cycle (Hanssmann's common cycle) with limits, for many sets of modes at once.

In a rotation, each mode of a set runs once per cycle on a line of its own, so the cycle is the only
unknown. Every limit leaves an interval of cycles, and `window` intersects them. The cost per time
unit, (setup cost + stock cost)/cycle, has one minimum, which `cheapest` finds as the root of its
derivative. The same routine solves the subproblems of a Lagrangian relaxation, where line time and
shared resources are paid for at given prices.

A *mode* is an item on a line that can make it. A lot's *cover time* runs from the start of its run
to the start of the item's next. In a rotation that is the cycle. The *avoidable cost* is that of
setups and stock: the cost above what any plan pays.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import NamedTuple, Self

import numpy as np

from lotsched_xl.cyclic.elsp import ROUNDING, Elsp
from lotsched_xl.cyclic.secant import Window, rising_root
from lotsched_xl.lots.protocol import LotModel, curve
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.limits import LINE_TIME

# Stands in for 0 as a divisor.
_TINY = 1e-150


class Prices(NamedTuple):
    """A *priced cost* is cost_weight × the cost + line_time × the load + resources · their use."""

    resources: Floats = np.zeros(0)  # per unit of each shared resource
    line_time: Floats | float = 0.0  # for all of a line's time
    cost_weight: float = 1.0


UNPRICED = Prices()


@dataclass(frozen=True)
class Rotations:
    """Methods take and return one figure per set, unless they say otherwise."""

    elsp: Elsp
    members: Indices  # the modes of all the sets, end to end
    sizes: Indices
    setup_time: Floats  # of one cycle
    setup_cost: Floats

    @classmethod
    def of(cls, elsp: Elsp, sequences: Sequence[Indices]) -> Self:
        """A set for each sequence of modes, with the setups of running it in that order."""
        members = np.concatenate(sequences)
        sizes = np.array([len(sequence) for sequence in sequences])
        ends = np.cumsum(sizes)
        before = np.roll(members, 1)
        before[ends - sizes] = members[ends - 1]
        setups = elsp.changeovers.between(before, members)
        return cls(elsp, members, sizes, *(np.add.reduceat(each, ends - sizes) for each in setups))

    @classmethod
    def one_per_mode(cls, elsp: Elsp, setup_times: Floats, setup_costs: Floats) -> Self:
        """A rotation for each mode, which runs alone at a cycle of its own, with this setup."""
        each = np.arange(len(elsp))
        return cls(elsp, each, np.ones_like(each), setup_times, setup_costs)

    def __len__(self) -> int:
        return len(self.sizes)

    def take(self, sets: Indices) -> Self:
        """The sets at these positions, in that order."""
        sizes = self.sizes[sets]
        shift = np.repeat(self._firsts[sets] - (np.cumsum(sizes) - sizes), sizes)
        members = self.members[np.arange(len(shift)) + shift]
        return type(self)(self.elsp, members, sizes, self.setup_time[sets], self.setup_cost[sets])

    def sequence(self, position: int) -> Indices:
        """The modes of one set, in running order."""
        return self.members[self._firsts[position] :][: self.sizes[position]]

    @cached_property
    def lots(self) -> LotModel:
        """An entry per member."""
        return self.elsp.lots.take(self.members)

    @cached_property
    def _firsts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def _premiums(self) -> Floats:
        """What the set's modes cost per time unit above their items' cheapest modes."""
        return self.total(self.elsp.premiums[self.members])

    def total(self, values: Floats) -> Floats:
        """From a value per member, the sum for each set."""
        return np.add.reduceat(values, self._firsts, axis=-1)

    def spread(self, values: Floats) -> Floats:
        """From a value per set, that value for each of its members."""
        return np.repeat(values, self.sizes)

    def cost(self, cycles: Floats) -> Floats:
        """The avoidable cost per time unit."""
        cost = (self.setup_cost + self.total(self.lots.stock_cost(self.spread(cycles)))) / cycles
        return cost + self._premiums

    def load(self, cycles: Floats) -> Floats:
        """The share of the line's time that setups and runs take."""
        return (self.setup_time + self.total(self.lots.run_time(self.spread(cycles)))) / cycles

    def priced_cost(self, cycles: Floats, prices: Prices) -> Floats:
        """The priced cost per time unit."""
        cost = prices.cost_weight * self.cost(cycles)
        if np.any(prices.line_time):
            cost += prices.line_time * self.load(cycles)
        if prices.resources.any():
            cost += prices.resources @ self.resource_use(cycles)
        return cost

    def resource_use(self, cycles: Floats) -> Floats:
        """[resource, set]: how much of each shared resource is taken."""
        elsp, covers = self.elsp, self.spread(cycles)
        used = np.array([curve(self.lots, each.measure)(covers) for each in elsp.resources])
        return self.total(elsp.resource_weights[:, self.members] * used.reshape(-1, len(covers)))

    def _resource_slopes(self, covers: Floats) -> Floats:
        """[resource, member]: how fast its use rises with the cover time."""
        pairs, lots = self.elsp.factored_resources, self.lots
        return np.array([each[self.members] * curve(lots, name, 1)(covers) for each, name in pairs])

    def cover_window(self) -> Window:
        """The least and the most cycle that the limits on each member's cover time allow."""
        low = np.maximum.reduceat(self.elsp.min_cover[self.members], self._firsts)
        return low, np.minimum.reduceat(self.elsp.max_cover[self.members], self._firsts)

    def window(self) -> Window:
        """The least and the most cycle within every limit, were each set alone in the plant.

        Where there is none, the first is above the second.
        """
        low, high = self.cover_window()
        if LINE_TIME in self.elsp.limits:
            first, last = self.line_time_window()
            low, high = np.maximum(low, first), np.minimum(high, last)
        high = reduce(np.minimum, self.resource_caps(), high)
        if step := self.elsp.cycle_step:
            low = np.ceil(low / step * (1 - ROUNDING)) * step
            high = np.floor(high / step * (1 + ROUNDING)) * step
        return low, np.where(high >= low * (1 - ROUNDING), np.maximum(low, high), high)

    def resource_caps(self) -> Iterator[Floats]:
        """For each shared resource, the cycles at which the sets each take all of it."""

        def fullness(resource: int, cycles: Floats) -> Floats:
            return np.asarray(self.resource_use(cycles)[resource] / self.elsp.capacities[resource])

        for resource in range(len(self.elsp.resources)):
            ratio = partial(fullness, resource)
            yield rising_root(ratio, self._textbook_cycles(), self._widest_window(), power=1)

    def line_time_window(self) -> Window:
        """The least and the most cycle at which setups and runs fit: (infinity, 0) for none.

        Short cycles lose too much to setups. Long ones fail only where runs grow faster than the
        cycle, as they do to make up for spoilage.
        """
        free_share = 1 - self.total(self.lots.utilisation)
        nonlinear = np.logical_or.reduceat(~self.lots.run_time_is_proportional, self._firsts)
        # Runs that fill the line exactly fit at any cycle, if setups and spoilage add no time.
        just_full = (np.abs(free_share) <= ROUNDING) & (self.setup_time == 0) & ~nonlinear
        first, last = np.where(just_full, 0.0, np.inf), np.where(just_full, np.inf, 0.0)
        # A mode by itself needs only that its setup fits between two of its runs.
        lone = np.flatnonzero(self.sizes == 1)
        first[lone] = self.take(lone).lots.cover_for_time_between_runs(self.setup_time[lone])
        last[lone] = np.inf
        shared = np.flatnonzero((self.sizes > 1) & (free_share > ROUNDING))
        first[shared], last[shared] = self.setup_time[shared] / free_share[shared], np.inf
        if len(curved := shared[nonlinear[shared]]):
            sets = self.take(curved)
            first[curved] = sets._nearest_full_line(first[curved], direction=1)
            last[curved] = sets._nearest_full_line(sets._too_long_cycles(), direction=-1)
        fits = np.isfinite(first) & ~np.isnan(last)
        return np.where(fits, first, np.inf), np.where(fits, last, 0.0)

    def _too_long_cycles(self) -> Floats:
        """A cycle at or past the longest that fits, to start Newton's method from.

        The other members' runs must fit between two runs of each member, and that time has a cap.
        """
        cap = self.lots.time_between_runs(self.elsp.near_infinity)
        others = self.spread(self.total(self.lots.utilisation)) - self.lots.utilisation
        cycles = np.minimum.reduceat(cap / np.maximum(others, 1e-300 * cap), self._firsts)
        return np.minimum(cycles, self.elsp.near_infinity)

    def _nearest_full_line(self, cycles: Floats, direction: int) -> Floats:
        """The nearest cycle above (1) or below (−1) these that fits on the line, or NaN.

        Idle time is concave in the cycle, so Newton's steps close in from one side.
        """
        moving, no_fit = np.ones(len(self), dtype=bool), np.zeros(len(self), dtype=bool)
        while moving.any():
            covers = self.spread(cycles)
            overtime = self.setup_time + self.total(self.lots.run_time(covers)) - cycles
            # How fast the overtime falls as the cycle moves in that direction.
            fall = direction * (1 - self.total(self.lots.run_time_slope(covers)))
            moving &= overtime > 1e-14 * cycles
            # No cycle fits if overtime has stopped falling, or if its tangent reaches 0 only well
            # below a cycle of 0.
            no_fit |= moving & ((fall <= 0) | ((direction < 0) & (overtime >= 2 * fall * cycles)))
            moving &= ~no_fit
            step = np.divide(overtime, fall, out=np.zeros(len(self)), where=moving)
            cycles = np.maximum(cycles + direction * step, cycles / 1000)
        return np.where(no_fit, np.nan, cycles)

    def cheapest(
        self, ends: Window, prices: Prices = UNPRICED, guess: Floats | None = None, rough: float = 0
    ) -> Floats:
        """The cycles within `ends` that have the least priced cost, ignoring the cycle step.

        That cost's slope, times the cycle squared, is a rising term less the fixed cost of the
        setups, so the best cycle is where their ratio is 1. `rough` is a relative error that will
        do.
        """
        lots, (resource_prices, time_price, cost_weight) = self.lots, prices
        fixed = np.maximum(cost_weight * self.setup_cost + time_price * self.setup_time, _TINY)

        def rise_over_fixed(cycles: Floats) -> Floats:
            covers = self.spread(cycles)
            stock = covers * lots.stock_cost_slope(covers) - lots.stock_cost(covers)
            rise = cost_weight * self.total(stock)
            has_fixed_part = (fixed > _TINY) | (rise < 0)
            if np.any(time_price):
                running = covers * lots.run_time_slope(covers) - lots.run_time(covers)
                rise += time_price * self.total(np.where(lots.run_time_is_proportional, 0, running))
            if resource_prices.any():
                rise += cycles**2 * self.total(resource_prices @ self._resource_slopes(covers))
            # Where nothing depends on the cycle, any ratio above 1, such as 2, gives the shortest.
            return np.where(has_fixed_part | (rise > 0), rise / fixed, 2.0)

        start = self._textbook_cycles() if guess is None else guess
        return rising_root(rise_over_fixed, start, ends, power=2, tolerance=rough or ROUNDING)

    def best(self, low: Floats, high: Floats, prices: Prices = UNPRICED) -> tuple[Floats, Floats]:
        """The best cycle in each window, in whole steps, and its priced cost.

        An empty window gives NaN and infinity.
        """
        cycles, costs = np.full(len(self), np.nan), np.full(len(self), np.inf)
        if not len(fit := np.flatnonzero(low <= high)):
            return cycles, costs
        sets, low, high = self if len(fit) == len(self) else self.take(fit), low[fit], high[fit]

        best, priced = sets.cheapest((low, high), prices), partial(sets.priced_cost, prices=prices)
        if step := self.elsp.cycle_step:
            down = np.clip(np.floor(best / step) * step, low, high)
            up = np.clip(np.ceil(best / step) * step, low, high)
            best = np.where(priced(up) < priced(down) * (1 - ROUNDING), up, down)
        cycles[fit], costs[fit] = best, priced(best)
        return cycles, costs

    def _widest_window(self) -> Window:
        return np.full(len(self), self.elsp.near_zero), np.full(len(self), self.elsp.near_infinity)

    def _textbook_cycles(self) -> Floats:
        """The best cycles if the stock cost were a parabola, as it is with no decay."""
        curvature = self.total(self.lots.stock_cost_curvature(0.0))
        cycles = np.sqrt(2 * self.setup_cost / np.maximum(curvature, _TINY))
        return np.clip(cycles, *self._widest_window())
