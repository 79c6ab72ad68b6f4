"""Best-first branch and bound: the cheapest line assignment, sequences and cycles of those given.

The input is a list of sets of modes, each with its Pareto front of sequences, and the assignments
that can be made of those sets. An *option* is one sequence of one set. Every option's best cycle is
found at once, as if its line were alone. If the cheapest assignment then fits within the shared
resources, it is the answer.

Otherwise those costs are only lower bounds. The assignment with the least bound is solved exactly,
by `resource_sharing`, and the shadow prices of that solution raise the bounds of all the others, by
Lagrangian duality. That repeats until no bound is below the best cost. The combinations of
sequences within one assignment are searched in the same way.

A *mode* is an item on a line that can make it. A set holds the modes of one line, and its *window*
is the interval of cycles that its limits allow. Costs are *avoidable* costs per time unit: those of
setups and stock, above what any plan pays.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from lotsched_xl.cyclic.common.held_karp import ParetoFront
from lotsched_xl.cyclic.common.resource_sharing import Allocation, share_resources
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.rotations import Prices, Rotations
from lotsched_xl.cyclic.ties import TIE, first_minimum, ranked
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.problem.items import Floats, Indices

# In an assignment, in place of a set: the line makes nothing.
EMPTY = -1


class SelectionParams:
    """Where the search stops short of proving its answer the best."""

    most_solved = 150  # exact solutions; only ties between many like items outlast this
    most_combinations = 50_000  # of sequences, within one assignment


@dataclass(frozen=True)
class CommonCycles:
    """A common cycle for each line that makes something. Fields have an entry for each of them."""

    cost: float  # avoidable, for all the lines together
    lines: Sequence[int]
    fronts: Sequence[ParetoFront]
    sequences: Sequence[Indices]
    cycles: Floats
    resource_prices: Floats  # an entry for each shared resource instead
    unbounded: Sequence[int] = ()  # the entries that had no cheapest cycle, and were given one

    def assignment(self) -> Indices:
        """The line of each mode, where every mode is in use."""
        lines = np.repeat(self.lines, [len(sequence) for sequence in self.sequences])
        return lines[np.argsort(np.concatenate(self.sequences))]

    def bounded(self, elsp: Elsp) -> "CommonCycles | None":
        """These cycles, fit to be shown as a plan, or None if no cycle is the cheapest.

        Where that is so of only some lines among several, those are given finite cycles.
        """
        if not elsp.is_unbounded(self.cycles).any():
            return self
        worth_showing = len(self.lines) > 1 and self.cycles.max() > 2 * elsp.near_zero
        return self.with_finite_cycles(elsp) if worth_showing else None

    def with_finite_cycles(self, elsp: Elsp) -> "CommonCycles | None":
        """Solved again, with each unbounded cycle held near a year if it grew, or else a day."""
        selector, unbounded = CycleSelector(elsp, self.fronts), elsp.is_unbounded(self.cycles)
        wanted = elsp.day * np.where(self.cycles < elsp.day, 1.0, 365.0)
        if step := elsp.cycle_step:
            wanted = np.ceil(wanted / step * (1 - TIE)) * step
        fixed = np.repeat(unbounded, selector.counts) & (selector.low <= selector.high)
        cycles = np.clip(np.repeat(wanted, selector.counts), selector.low, selector.high)
        selector.low[fixed] = selector.high[fixed] = cycles[fixed]
        found, entries = selector.cheapest(), np.flatnonzero(unbounded).tolist()
        return found and replace(found, lines=self.lines, unbounded=entries)

    def timetables(self, elsp: Elsp) -> list[Timetable]:
        """One for each line."""
        by_line = zip(self.lines, self.sequences, self.cycles.tolist(), strict=True)
        return [Timetable.common(elsp, *each) for each in by_line]


class _Solved(NamedTuple):
    """One option per line, with their cycles and the resources' shadow prices."""

    cost: float
    options: Indices
    allocation: Allocation


# Solves the row at a position, or gives None if it cannot beat the cost that follows.
_Solve: TypeAlias = Callable[[int, float], _Solved | None]


class CycleSelector:
    """Every sequence in `fronts` as an option, with the window of cycles that it allows."""

    def __init__(self, elsp: Elsp, fronts: Sequence[ParetoFront]) -> None:
        self.elsp, self.fronts = elsp, fronts
        self.counts = np.array([len(front) for front in fronts])
        self.firsts = np.cumsum(self.counts) - self.counts
        self.rotations = Rotations.of(elsp, [sequence for front in fronts for sequence in front])
        self.low, self.high = self.rotations.window()
        self._solved = 0

    def keep_limits_of(self, elsp: Elsp, but: int) -> None:
        """Give every set except the one at position `but` the windows that it has in `elsp`."""
        low, high = replace(self.rotations, elsp=elsp).window()
        others = np.repeat(np.arange(len(self.fronts)) != but, self.counts)
        self.low[others], self.high[others] = low[others], high[others]

    def cheapest(self, assignments: Indices | None = None) -> CommonCycles | None:
        """The cheapest of these assignments, or None if none is feasible.

        `assignments` has a row for each and a column per line, which holds a set's position or
        EMPTY. By default there is one assignment, with a line for each set.
        """
        assignments = np.arange(len(self.fronts))[None] if assignments is None else assignments
        cycles, costs = self.rotations.best(self.low, self.high)
        totals = self._by_set(costs)[assignments].sum(axis=1)
        if totals.min() == np.inf:
            return None
        row = first_minimum(totals)
        sets = assignments[row][assignments[row] != EMPTY]
        options = np.array([each[first_minimum(costs[each])] for each in map(self._of_set, sets)])
        unpriced = Allocation(cycles[options], 0 * self.elsp.capacities)
        if self.elsp.resources:
            used = self.rotations.take(options).resource_use(unpriced.cycles).sum(axis=1)
            if not self.elsp.within_capacities(used):
                return self._cheapest_sharing(assignments, costs)
        return self._result(assignments[row], _Solved(float(totals[row]), options, unpriced))

    def _result(self, assignment: Indices, solved: _Solved) -> CommonCycles:
        lines = np.flatnonzero(assignment != EMPTY)
        fronts = [self.fronts[each] for each in assignment[lines]]
        sequences = [self.rotations.sequence(option) for option in solved.options]
        return CommonCycles(solved.cost, lines.tolist(), fronts, sequences, *solved.allocation)

    def _of_set(self, position: int) -> Indices:
        """The options of one set."""
        return np.arange(self.firsts[position], self.firsts[position] + self.counts[position])

    def _by_set(self, values: Floats) -> Floats:
        """From a value per option, the least for each set, and then 0 for EMPTY."""
        return np.append(np.minimum.reduceat(values, self.firsts), 0.0)

    def _cheapest_sharing(self, assignments: Indices, costs: Floats) -> CommonCycles | None:
        """The search where resources bind. `costs` has each option's cost were its line alone."""
        feasible = np.isfinite(costs)
        shortest = np.where(feasible, self.low, 1.0)
        # [resource, option]: the use at the shortest cycle. What overruns even so cannot fit.
        least_use = np.where(feasible, self.rotations.resource_use(shortest), np.inf)
        used = np.column_stack([self._by_set(each)[assignments].sum(axis=1) for each in least_use])
        assignments = assignments[self.elsp.within_capacities(used) & np.isfinite(used[:, 0])]

        def solve_assignment(assignment: Indices, to_beat: float) -> _Solved | None:
            sets = [self._of_set(each) for each in assignment[assignment != EMPTY]]
            rows = _combinations([each[feasible[each]] for each in sets], costs)
            rows = rows[self.elsp.within_capacities(least_use.T[rows].sum(axis=1))]
            involved, places = np.unique(rows, return_inverse=True)
            return self._best_first(
                costs[rows].sum(axis=1),
                lambda row, _: self._solve(rows[row]),
                lambda prices: self._priced(involved, prices)[places.reshape(rows.shape)].sum(1),
                to_beat,
            )[1]

        everything = np.arange(len(costs))
        row, solved = self._best_first(
            self._by_set(costs)[assignments].sum(axis=1),
            lambda row, to_beat: solve_assignment(assignments[row], to_beat),
            lambda prices: self._by_set(self._priced(everything, prices))[assignments].sum(axis=1),
            np.inf,
        )
        return solved and self._result(assignments[row], solved)

    def _best_first(
        self, bounds: Floats, solve: _Solve, priced: Callable[[Floats], Floats], to_beat: float
    ) -> tuple[int, _Solved | None]:
        """The best row and its solution, solving rows from the least bound up.

        `priced` gives each row's least cost with the resources at given prices.
        """
        best_row, best = 0, None
        while len(bounds) and bounds.min() < to_beat * (1 - TIE):
            row = first_minimum(bounds)
            solved = solve(row, to_beat)
            # Marks the row as solved.
            bounds[row] = np.inf
            if solved and solved.cost < (best.cost * (1 - TIE) if best else np.inf):
                best_row, best = row, solved
                to_beat = min(to_beat, best.cost)
            if self._solved >= SelectionParams.most_solved and to_beat < np.inf:
                break
            if solved and np.isfinite(bounds).any():
                prices = solved.allocation.prices
                bounds = np.maximum(bounds, priced(prices) - prices @ self.elsp.capacities)
        return best_row, best

    def _priced(self, options: Indices, prices: Floats) -> Floats:
        """Each option's least cost per time unit, if it pays these prices for the resources."""
        lines = self.rotations.take(options)
        return lines.best(self.low[options], self.high[options], Prices(prices))[1]

    def _solve(self, options: Indices) -> _Solved | None:
        self._solved += 1
        lines = self.rotations.take(options)
        found = share_resources(lines, self.low[options], self.high[options])
        return found and _Solved(float(lines.cost(found.cycles).sum()), options, found)


def _combinations(sets: list[Indices], costs: Floats) -> Indices:
    """A row for each way to take one option from each set, or for the cheapest of very many.

    The first row, which takes the quickest sequences, is always kept.
    """
    rows = np.zeros((1, 0), dtype=np.intp)
    for options in sets:
        rows = np.column_stack([np.repeat(rows, len(options), axis=0), np.tile(options, len(rows))])
        if len(rows) > SelectionParams.most_combinations:
            cheapest = ranked(costs[rows].sum(axis=1))[: SelectionParams.most_combinations]
            rows = rows[np.union1d(cheapest, [0])]
    return rows
