"""Builds the relaxation as one linear program, in the detail that is asked for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.bound.changeovers import changeovers_of, families_of
from lotsched_xl.dated.bound.lines import Line, lines_of, pooled
from lotsched_xl.dated.bound.needs import needs_of, overnight_cost
from lotsched_xl.dated.bound.sequencing import Sequencing
from lotsched_xl.dated.bound.supply import Supply, Windows
from lotsched_xl.dated.linear_program import LinearProgram
from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.problem.items import Floats

MOST_FAMILIES = 40
_WEEKEND = 2  # days by which a closure may lengthen a cycle
_WIDEST_CYCLE = 30  # days
# A window ends where a unit has decayed by e to this power.
_WINDOW_DECAY = 3.0


class Detail(NamedTuple):
    """How much of the problem the relaxation keeps. Any choice gives a true bound."""

    cycles: float  # a window's length, in economic cycles of its item
    stay_periods: int  # the longest window in which staying with one group excludes the others
    most_families: int  # on a line
    pools_lines: bool = False


class Relaxation:
    """The linear programs that relax one problem. Their costs leave out `fixed_cost`."""

    def __init__(self, problem: DatedProblem) -> None:
        self._problem, self._needs, self._lines = problem, needs_of(problem), lines_of(problem)
        self._pool = [pooled(self._lines)] if len(self._lines) > 1 else self._lines
        self._unit_cost = self._pool[0].unit_cost if self._pool else problem.good_unit_cost
        self._setup_cost = _typical_setup_cost(problem, self._lines)
        self._family_counts = {
            line: families_of(line.setups_of_items, MOST_FAMILIES).max() + 1
            for line in {*self._lines, *self._pool}
        }
        self.fixed_cost = self._needs.fixed_cost

    def size(self, detail: Detail) -> float:
        """An estimate of the program's terms, without building it."""
        windows, needed = self._windows(detail), (self._needs.quantity > 0).sum(axis=1)
        size = 15.0 * self._problem.demand.size
        for line in self._pool if detail.pools_lines else self._lines:
            items, periods = line.items, len(line.open_days)
            families = min(self._family_counts[line], detail.most_families)
            size += periods * (4 * families**2 + len(items) * (30 + 9 * detail.stay_periods))
            for days in windows:
                width = days[items] * periods / self._problem.days
                summed = np.where(self._needs.is_lumpy[items], 1.5 * width, np.minimum(width, 5))
                size += (needed[items] * width * (9 + summed)).sum()
        return size

    def program(self, detail: Detail) -> tuple[LinearProgram, Floats]:
        """The program, and duals from which to start."""
        program, problem = LinearProgram(), self._problem
        lines = self._pool if detail.pools_lines else self._lines
        capacity = np.zeros(problem.demand.shape)
        for line in lines:
            capacity += line.rate[:, None] * line.hours
        supply = Supply(program, problem, self._needs, self._windows(detail), capacity)
        for line in lines:
            changeovers = changeovers_of(line.setups_of_items, detail.most_families)
            supply.add_line(line, Sequencing(program, line, changeovers, detail.stay_periods))
        shortage = problem.good_unit_cost + problem.lost_sale_cost + problem.backorder_cost
        shortage[problem.lateness_is_unpriced] = np.inf
        return program, supply.first_duals(np.minimum(self._unit_cost, shortage))

    def _windows(self, detail: Detail) -> Windows:
        problem = self._problem
        daily = self._needs.quantity.mean(axis=1)
        carrying = overnight_cost(problem) - self._unit_cost * np.expm1(-problem.decay_rate)
        waiting = problem.backorder_cost * problem.backorder_share + problem.lost_sale_cost * (
            1 - problem.backorder_share
        )
        ages = np.minimum(problem.shelf_life, problem.days) - problem.release_time + 1
        decay_days = _WINDOW_DECAY / np.maximum(problem.decay_rate, 1e-9)
        widest = min(_WIDEST_CYCLE * detail.cycles, problem.days)

        def days(daily_cost: Floats, extra: float) -> Floats:
            cycle = np.sqrt(2 * self._setup_cost / np.maximum(daily * daily_cost, 1e-100))
            length: Floats = np.minimum(detail.cycles * (cycle + extra), widest)
            return np.ceil(length)

        early = np.minimum(days(carrying, _WEEKEND), np.minimum(ages, np.ceil(decay_days)))
        can_wait = (problem.backorder_share > 0) & ~problem.lateness_is_unpriced & (ages > 0)
        late = days(waiting, 0) * can_wait
        return Windows(np.maximum(early, 0).astype(np.intp), late.astype(np.intp))


def _typical_setup_cost(problem: DatedProblem, lines: Sequence[Line]) -> Floats:
    """The mean cost of the setups for each item."""
    total, count = np.zeros((2, len(problem.item_names)))
    for line in lines:
        cost = line.setups_of_items[0]
        total[line.items] += cost.sum(axis=0, where=np.isfinite(cost))
        count[line.items] += np.isfinite(cost).sum(axis=0)
    mean: Floats = total / np.maximum(count, 1)
    return mean
