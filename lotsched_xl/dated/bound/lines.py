"""What the bound keeps of a line: its hours by day, and its items' figures in good units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.dated.clock import TIME_TOLERANCE, LineClock
from lotsched_xl.dated.problem import HOURS_PER_DAY, SHORTEST_LOT_HOURS, DatedProblem
from lotsched_xl.dated.runs import runs_of, with_setups
from lotsched_xl.problem.items import Floats, Indices

# Added to each open day, since verification lets every row overrun by a little.
_SPARE_HOURS = 30 * TIME_TOLERANCE
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Line:
    """One line, or a pool of several that has the best figures of any of them."""

    count: int  # of lines in the pool

    # [day]
    hours: Floats
    keeps_setup: NDArray[np.bool_]  # whether a lot or a setup can last into the day

    # [item]
    rate: Floats  # 0 where the line cannot make the item
    unit_cost: Floats
    min_lot: Floats
    max_lot: Floats
    opening_lots: Floats  # how many are of this item

    # [item, day]
    fixed_output: Floats
    fixed_setups: NDArray[np.bool_]

    setups: Floats  # [cost or hours, item before or NO_ITEM, item]

    @property
    def items(self) -> Indices:
        """Those that the line makes, or is set up for at the start."""
        return np.flatnonzero((self.rate > 0) | (self.opening_lots > 0))

    @property
    def open_days(self) -> Indices:
        """The days with any open time. The line's periods are numbered along these."""
        return np.flatnonzero(self.hours)

    @property
    def setups_of_items(self) -> Floats:
        """The part of `setups` that concerns `items`."""
        return self.setups[:, np.append(self.items, -1)][:, :, self.items]


def lines_of(problem: DatedProblem) -> list[Line]:
    """The lines that can make anything."""
    lines = [_line(problem, line) for line in range(len(problem.line_names))]
    for run, setup in with_setups(problem, runs_of(problem, problem.fixed)):
        if 0 <= run.day < problem.days:
            line, good = lines[run.line], 1 - problem.scrap_rate[run.line, run.item]
            line.fixed_output[run.item, run.day] += run.quantity * good
            line.fixed_setups[run.item, run.day] |= setup is not None
            if run.lot in problem.made_after_horizon:
                line.min_lot[run.item] = 0.0
    return [line for line in lines if line.hours.any() and line.rate.any()]


def pooled(lines: Sequence[Line]) -> Line:
    """One pool that can do all that the lines can, at no more cost."""
    makes = np.array([line.rate > 0 for line in lines])
    setups = np.full_like(lines[0].setups, np.inf)
    for line in lines:
        cells = np.ix_(np.arange(2), np.append(line.items, -1), line.items)
        setups[cells] = np.minimum(setups[cells], line.setups[cells])

    def least(figures: list[Floats]) -> Floats:
        return np.where(makes.any(axis=0), np.where(makes, figures, np.inf).min(axis=0), 0.0)

    return Line(
        count=len(lines),
        hours=np.sum([line.hours for line in lines], axis=0),
        keeps_setup=np.any([line.keeps_setup for line in lines], axis=0),
        rate=np.max([line.rate for line in lines], axis=0),
        unit_cost=least([line.unit_cost for line in lines]),
        min_lot=least([line.min_lot for line in lines]),
        max_lot=np.full(makes.shape[1], np.inf),
        opening_lots=np.sum([line.opening_lots for line in lines], axis=0),
        fixed_output=np.sum([line.fixed_output for line in lines], axis=0),
        fixed_setups=np.any([line.fixed_setups for line in lines], axis=0),
        setups=setups,
    )


def _line(problem: DatedProblem, line: int) -> Line:
    midnights = HOURS_PER_DAY * np.arange(problem.days + 1)
    clock, opening = LineClock(problem.open_hours[line]), problem.opening_lots[line]
    hours = np.diff([clock.open_time(midnight) for midnight in midnights])
    opens, closes = problem.open_hours[line].reshape(-1, 2).T
    last_closed = np.append(opening.paused_at if opening else -np.inf, closes)
    next_open = np.append(opens, np.inf)
    span = np.searchsorted(closes, midnights[:-1], side="right")
    standstill = np.where(next_open[span] < midnights[:-1], 0, next_open[span] - last_closed[span])

    rate, good = problem.production_rate[line], 1 - problem.scrap_rate[line]
    good = np.where(rate > 0, good, 1.0)
    least, most = _lot_limits(problem, line)
    opening_lots = np.zeros(len(rate))
    if opening:
        opening_lots[opening.item], most[opening.item] = 1, np.inf
    setups = np.stack([problem.setup_cost[line], problem.setup_hours[line]])
    return Line(
        count=1,
        hours=np.where(hours > 0, hours + _SPARE_HOURS, 0.0),
        keeps_setup=standstill <= max(problem.setup_lost_after - TIME_TOLERANCE / 2, _SPARE_HOURS),
        rate=rate * good,
        unit_cost=np.where(rate > 0, problem.production_cost[line] / good, 0.0),
        min_lot=least * good,
        max_lot=most * good,
        opening_lots=opening_lots,
        fixed_output=np.zeros(problem.demand.shape),
        fixed_setups=np.zeros(problem.demand.shape, bool),
        setups=np.where(np.isfinite(setups).all(axis=0), setups, np.inf),
    )


def _lot_limits(problem: DatedProblem, line: int) -> tuple[Floats, Floats]:
    """The smallest and the largest lot that keep every rule."""
    shortest = problem.production_rate[line] * (SHORTEST_LOT_HOURS - TIME_TOLERANCE)
    least = np.maximum(problem.min_lot[line], shortest) * (1 - _ROUNDING)
    most = problem.max_lot[line] * (1 + _ROUNDING)
    in_packs = problem.lot_multiple > 0
    pack = problem.lot_multiple[in_packs]
    least[in_packs] = pack * np.ceil(least[in_packs] / pack) * (1 - _ROUNDING)
    most[in_packs] = pack * np.floor(most[in_packs] / pack) * (1 + _ROUNDING)
    return least, np.where(most > 0, most, np.inf)
