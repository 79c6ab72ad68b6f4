"""Iterated local search for the line assignment, where there are too many items to try them all.

Each line's items form a ring in running order, so that changeovers count too. A move relocates one
item, or swaps two between lines. To price a move quickly, each item's cost and load are tabulated
over a grid of cycles: a line's cost is then a sum of rows and a minimum over the grid. A broken
limit adds a penalty, which leads the search towards a plan. Shared resources count only by a price.
The search descends from a few constructed assignments, and then from kicks to the best so far.

A *mode* is an item on a line that can make it. The lines are taken to be alike, with one mode per
item, so a mode's number stands for its item. A *load* is a share of one line's time. An item's *own
cycle* is the one that it would choose if it did not have to share a cycle. A lot's *cover time*,
from its run to the item's next, is here the line's cycle. Costs are *avoidable* costs per time
unit: those of setups and stock, above what any plan pays.
"""

import random
from collections.abc import Iterator

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import typical_cycles
from lotsched_xl.cyclic.common.held_karp import pareto_front
from lotsched_xl.cyclic.elsp import Elsp, UnlikeLinesError
from lotsched_xl.cyclic.ties import first_minimum, ranked
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.lines import ANY_LINE
from lotsched_xl.progress import Progress


class LocalSearchParams:
    """The budget is in visits, each of which tries the moves of one item."""

    most_visits, visits_per_item = 2500, 70  # at a `Search effort` of 1; the lesser applies
    partners = 60  # the other items, drawn at random, that one visit tries to follow or swap with
    longest_kick = 8  # items that a kick takes from each of two lines
    # The grid has `grid_size` cycles, from the shortest own cycle / `grid_below` to the longest ×
    # `grid_above`. Own cycles count only within a factor `outlier_factor` of their median.
    grid_size, grid_below, grid_above, outlier_factor = 80, 2, 4, 100
    limits_on_grid = 25  # about this many floors on the cycle are added to it, and as many caps
    kept = 4  # assignments returned
    # A broken limit costs the plant's cost × `penalty` × (1 + `penalty_slope` × relative excess).
    penalty, penalty_slope = 20, 100


_Params = LocalSearchParams


class AssignmentSearch:
    """The search, with a price for each shared resource.

    It needs two lines or more, or a kick has no pair to draw, and an item that is free to go on any
    line, or no visit is made and the search never ends. Both hold on like lines wherever
    `assignment.fixed_assignment` is None, so callers ask that first.

    The current assignment is in these arrays:

    - `line`, `before`, `after`, [item]: the item's line, and its neighbours in that line's ring.
    - `sums`, [line, 2, cycle on the grid]: the cost per time unit (0) and the load (1) of the
      line's items, without setups. It is the sum of their rows of `table`.
    - `setups`, [line, 2]: the cost (0) and the time (1) of the setups in one cycle.
    - `line_costs`, [line]: the cost per time unit, with penalties, at the line's best cycle.
    """

    def __init__(self, elsp: Elsp, resource_prices: Floats) -> None:
        if elsp.modes.offer_choice:
            raise UnlikeLinesError("There are too many items to choose among unlike lines.")
        self.elsp, self.rng = elsp, random.Random(0)
        self.free = np.flatnonzero(elsp.modes.line == ANY_LINE).tolist()
        self.own_cycles = typical_cycles(elsp)
        self.grid = _grid(elsp, self.own_cycles)
        lots, cycles = elsp.lots, self.grid[:, None]
        costs = lots.stock_cost(cycles) / cycles
        costs += np.tensordot(resource_prices, elsp.resource_use(cycles), 1)
        typical = (costs + elsp.changeovers.costs.max(0) / cycles).sum(axis=1).min()
        # The plant's cost: roughly that of one common cycle for all items, with no limits.
        self.scale = float(typical) or 1.0
        # [cycle, item]: about the share by which the cycle breaks the item's limits, if above 0.
        cover_excess = np.log(np.maximum(elsp.min_cover / cycles, cycles / elsp.max_cover))
        stacked = np.stack([costs + self._penalty(cover_excess), lots.run_time(cycles) / cycles])
        # [item, 0 for its cost per time unit or 1 for its load, cycle on the grid]
        self.table = np.ascontiguousarray(stacked.transpose(2, 0, 1))
        self.visits = 0

    def best(
        self, effort: float, progress: Progress | None = None, *, any_that_fits: bool = False
    ) -> list[Indices]:
        """The best few assignments, best first, each as the line of every item.

        `effort` multiplies the budget. `any_that_fits` stops at the first that breaks no limit.
        """
        budget = effort * min(_Params.most_visits, _Params.visits_per_item * len(self.elsp))
        # Cheapest first. Pricing a start makes it the current assignment, which does no harm, since
        # each pass of the loop adopts its own.
        starts = iter(sorted(self._starts(), key=self._adopt))
        # By relative cost. Of assignments that cost the same only the first is kept, as they are
        # most often the same one with its lines renumbered.
        found: dict[float, Indices] = {}
        best: list[list[int]] = []
        while not found or self.visits < budget:
            self._adopt(next(starts, []) or self._kicked(best))
            while self._sweep(budget):
                if progress:
                    progress("Sharing the items among the lines", min(self.visits / budget, 1.0))
            found.setdefault(self._relative_cost(), self.line.copy())
            if self._relative_cost() == min(found):
                best = self._rings()
            # In multiples of the plant's cost, any broken limit adds at least `penalty`.
            if any_that_fits and self._relative_cost() < _Params.penalty:
                break
        return [found[cost] for cost in sorted(found)[: _Params.kept]]

    def _penalty(self, excess: Floats) -> Floats:
        penalty = self.scale * _Params.penalty * (1 + _Params.penalty_slope * excess)
        return np.where(excess > 1e-11, penalty, 0.0)

    def _line_cost(self, sums: Floats, setups: Floats) -> Floats:
        """The least penalised cost, over the grid, of lines with these `sums` and `setups`."""
        totals = sums + setups[..., None] / self.grid
        least: Floats = (totals[..., 0, :] + self._penalty(totals[..., 1, :] - 1)).min(axis=-1)
        return least

    def _setup(self, before: Indices | int, after: Indices | int) -> Floats:
        """The cost (0) and the time (1) of these changes, along a new last axis.

        The arguments' axes come out reversed, so callers transpose any that have two.
        """
        times, costs = self.elsp.changeovers.between(before, after)
        return np.array([costs, times]).T

    def _starts(self) -> Iterator[list[list[int]]]:
        """Constructed assignments: by like cycles, by cheap changeovers, and by level loads."""
        elsp, cycles = self.elsp, self.own_cycles
        loads = _loads(elsp, cycles)
        yield _dealt(elsp, ranked(np.log(cycles / cycles.min())), loads, line_by_line=True)
        if elsp.sequence_matters:
            # The front's first sequence is the one with the least setup time.
            quickest = pareto_front(elsp, np.arange(len(elsp)))[0]
            yield _dealt(elsp, quickest, loads, line_by_line=True)
        yield _dealt(elsp, ranked(-loads), loads, line_by_line=False)

    def _kicked(self, rings: list[list[int]]) -> list[list[int]]:
        """The rings after two random lines have traded a segment each."""
        rings, segments = list(rings), []
        pair = self.rng.sample(range(len(rings)), 2)
        for line in pair:
            turn = self.rng.randrange(len(rings[line]) or 1)
            ring = rings[line][turn:] + rings[line][:turn]
            segment = ring[: self.rng.randint(1, min(_Params.longest_kick, len(ring) // 2 + 1))]
            segments.append([item for item in segment if self.elsp.modes.line[item] == ANY_LINE])
            rings[line] = [item for item in ring if item not in segments[-1]]
        for line, segment in zip(pair, reversed(segments), strict=True):
            rings[line] += segment
        return rings

    def _adopt(self, rings: list[list[int]]) -> float:
        """Make these rings the current assignment, and return its relative cost."""
        self.line, self.before, self.after = np.zeros((3, len(self.elsp)), dtype=np.intp)
        self.sums = np.array([self.table[ring].sum(axis=0) for ring in rings])
        self.setups = np.zeros((len(rings), 2))
        for line, ring in enumerate(rings):
            self.line[ring] = line
            self.before[ring], self.after[ring] = ring[-1:] + ring[:-1], ring[1:] + ring[:1]
        np.add.at(self.setups, self.line, self._setup(self.before, np.arange(len(self.elsp))))
        self.line_costs = self._line_cost(self.sums, self.setups)
        return self._relative_cost()

    def _relative_cost(self) -> float:
        """The current assignment's cost over the plant's, rounded so that ties are exact."""
        return round(float(self.line_costs.sum()) / self.scale, 7)

    def _rings(self) -> list[list[int]]:
        rings: list[list[int]] = [[] for _ in self.line_costs]
        for line, first in zip(*np.unique(self.line, return_index=True), strict=True):
            ring = rings[line] = [int(first)]
            while self.after[ring[-1]] != first:
                ring.append(int(self.after[ring[-1]]))
        return rings

    def _sweep(self, budget: float) -> bool:
        """Visit every free item once. True if that improved anything within the budget."""
        improved = False
        for item in self.rng.sample(self.free, len(self.free)):
            if self.visits >= budget:
                return False
            self.visits += 1
            count = len(self.elsp)
            others = np.array(self.rng.sample(range(count), min(count, _Params.partners)))
            others = others[others != item]
            improved |= self._relocate(item, others) or self._swap(item, others)
        return improved

    def _detour(self, before: Indices | int, item: Indices | int, after: Indices | int) -> Floats:
        """What it adds to the setups to run `item` between these two."""
        return self._setup(before, item) + self._setup(item, after) - self._setup(before, after)

    def _relocate(self, item: int, others: Indices) -> bool:
        """Move the item to follow one of the others, or to an empty line, if that gains."""
        home, before, after = self.line[item], self.before[item], self.after[item]
        others = others[others != before]
        empty = np.flatnonzero(np.bincount(self.line, minlength=len(self.line_costs)) == 0)[:1]
        lines = np.append(self.line[others], empty)
        # The item's neighbours at each place. On an empty line it is its own neighbour.
        befores = np.append(others, np.full(len(empty), item))
        afters = np.append(self.after[others], np.full(len(empty), item))
        if not len(lines):
            return False
        sums, setups, line_costs = self.sums.copy(), self.setups.copy(), self.line_costs.copy()
        sums[home] -= self.table[item]
        setups[home] -= self._detour(before, item, after)
        line_costs[home] = self._line_cost(sums[home], setups[home])
        added = self._detour(befores, item, afters)
        joined_costs = self._line_cost(sums[lines] + self.table[item], setups[lines] + added)
        totals = line_costs.sum() + joined_costs - line_costs[lines]
        best = first_minimum(totals)
        if totals[best] >= self.line_costs.sum() - 1e-8 * self.scale:
            return False
        line = lines[best]
        sums[line] += self.table[item]
        setups[line] += added[best]
        line_costs[line] = joined_costs[best]
        self.sums, self.setups, self.line_costs = sums, setups, line_costs
        self.after[before], self.before[after] = after, before
        self._link(befores[best], item, afters[best], line)
        return True

    def _swap(self, item: int, others: Indices) -> bool:
        """Trade places with one of the others on another line, if that gains."""
        home = self.line[item]
        others = others[(self.line[others] != home) & (self.elsp.modes.line[others] == ANY_LINE)]
        if not len(others):
            return False
        # These arrays are [0 for the item's line or 1 for its partner's, partner]. They go into
        # `_detour` transposed, since it reverses their axes.
        leaving = np.array([np.full_like(others, item), others])
        coming, lines = leaving[::-1], self.line[leaving]
        before, after = self.before[leaving], self.after[leaving]
        removed = self._detour(before.T, leaving.T, after.T)
        # An item with a line to itself is its own neighbour, and so will be the one that comes.
        only_item = before == leaving
        before, after = np.where(only_item, coming, before), np.where(only_item, coming, after)
        setups = self.setups[lines] + self._detour(before.T, coming.T, after.T) - removed
        sums = self.sums[lines] + self.table[coming] - self.table[leaving]
        line_costs = self._line_cost(sums, setups)
        totals = self.line_costs.sum() + (line_costs - self.line_costs[lines]).sum(axis=0)
        best = first_minimum(totals)
        if totals[best] >= self.line_costs.sum() - 1e-8 * self.scale:
            return False
        for side in ((0, best), (1, best)):
            line = lines[side]
            self.sums[line], self.setups[line] = sums[side], setups[side]
            self.line_costs[line] = line_costs[side]
            self._link(before[side], coming[side], after[side], line)
        return True

    def _link(self, before: int, item: int, after: int, line: int) -> None:
        self.after[before] = self.before[after] = item
        self.before[item], self.after[item], self.line[item] = before, after, line


def level_assignment(elsp: Elsp, own_cycles: Floats) -> Indices:
    """An assignment whose loads are about level when each item runs at its own cycle."""
    loads, assignment = _loads(elsp, own_cycles), np.zeros(len(elsp), dtype=np.intp)
    for line, ring in enumerate(_dealt(elsp, ranked(-loads), loads, line_by_line=False)):
        assignment[ring] = line
    return assignment


def _loads(elsp: Elsp, cycles: Floats) -> Floats:
    """Each item's load at these cycles, with its mean setup."""
    loads: Floats = (elsp.changeovers.times.mean(axis=0) + elsp.lots.run_time(cycles)) / cycles
    return loads


def _dealt(elsp: Elsp, queue: Indices, loads: Floats, *, line_by_line: bool) -> list[list[int]]:
    """Deal the items to the lines in the order of `queue`, and return each line's ring.

    With `line_by_line` each line is filled to its fair share of the load before the next is begun.
    Otherwise each item goes to the emptiest line, as in the longest-processing-time rule.
    """
    fixed, count = elsp.modes.line, len(elsp.lines)
    rings = [queue[fixed[queue] == line].tolist() for line in range(count)]
    taken = np.array([loads[ring].sum() for ring in rings])
    left, line = loads.sum(), 0
    for item in queue[fixed[queue] == ANY_LINE].tolist():
        if not line_by_line:
            line = first_minimum(taken)
        while line_by_line and line < count - 1 and rings[line]:
            # The item stays if half of it fits. Just under half, so that like items do not tie.
            if taken[line] + 0.499 * loads[item] <= left / (count - line):
                break
            left, line = left - taken[line], line + 1
        rings[line].append(item)
        taken[line] += loads[item]
    return rings


def _grid(elsp: Elsp, own_cycles: Floats) -> Floats:
    """The cycles to tabulate: a range round the items' own, and those that just meet a limit."""
    middle = np.median(own_cycles)
    low = max(own_cycles.min(), middle / _Params.outlier_factor) / _Params.grid_below
    high = min(own_cycles.max(), middle * _Params.outlier_factor) * _Params.grid_above
    grids = [np.geomspace(low, high, _Params.grid_size)]
    for limits in (elsp.min_cover, elsp.max_cover):
        ends = np.sort(limits[(limits > elsp.near_zero) & (limits < elsp.near_infinity)])
        grids.append(np.unique(ends[:: len(ends) // _Params.limits_on_grid + 1]))
    return elsp.whole_steps(np.concatenate(grids))
