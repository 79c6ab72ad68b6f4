"""A dated plan as rows: each lot's setup, and what it makes on each day."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from lotsched_xl.dated.clock import LineClock
from lotsched_xl.dated.problem import HOURS_PER_DAY, NO_ITEM, DatedProblem, Production


class Run(NamedTuple):
    """Production within one calendar day. A lot's first run also has its setup."""

    line: int
    item: int
    lot: int
    setup_start: float  # equal to `start` where there is no setup
    start: float
    end: float
    quantity: float  # rejects included

    @property
    def day(self) -> int:
        """The day for which the output counts."""
        return int(self.start // HOURS_PER_DAY)


class Setup(NamedTuple):
    """What it takes to begin a lot. A forbidden change has the item's own figures."""

    after: int  # the item before, or NO_ITEM
    hours: float
    cost: float
    is_forbidden: bool


def runs_of(problem: DatedProblem, productions: Iterable[Production]) -> list[Run]:
    """The rows of a plan, by line and then by start. Each setup ends as its lot's first row starts.

    Nothing is refused and no quantity is dropped here: `breaches` says what is wrong with them.
    """
    clocks = [LineClock(hours) for hours in problem.open_hours]
    runs = in_sequence(
        run
        for production in productions
        if production.quantity != 0
        for run in _daily_runs(problem, clocks[production.line], production)
    )
    return [
        run._replace(setup_start=_setup_start(clocks[run.line], run.start, setup.hours))
        if setup and setup.hours > 0
        else run
        for run, setup in with_setups(problem, runs)
    ]


def in_sequence(runs: Iterable[Run]) -> list[Run]:
    """By line, and then by start."""
    return sorted(runs, key=lambda run: (run.line, run.start, run.end, run.lot))


def with_setups(problem: DatedProblem, runs: Iterable[Run]) -> Iterator[tuple[Run, Setup | None]]:
    """Each run in sequence, with its setup, or None where it goes on with the line's lot."""
    for line, on_line in groupby(in_sequence(runs), key=lambda run: run.line):
        opening = problem.opening_lots[line]
        item, lot = (opening.item, opening.lot) if opening else (NO_ITEM, None)
        for run in on_line:
            goes_on = (run.item, run.lot) == (item, lot)
            yield run, None if goes_on else setup_between(problem, line, item, run.item)
            item, lot = run.item, run.lot


def setup_between(problem: DatedProblem, line: int, before: int, item: int) -> Setup:
    """The setup for an item on a line, after another item or NO_ITEM."""
    for row in (before, NO_ITEM):
        hours, cost = problem.setup_hours[line, row, item], problem.setup_cost[line, row, item]
        if math.isfinite(hours + cost):
            return Setup(before, float(hours), float(cost), is_forbidden=row != before)
    return Setup(before, 0.0, 0.0, is_forbidden=True)


def _daily_runs(problem: DatedProblem, clock: LineClock, production: Production) -> Iterator[Run]:
    line, item, lot = int(production.line), int(production.item), int(production.lot)
    start, left = float(production.start), float(production.quantity)
    rate = float(problem.production_rate[line, item])
    can_run = rate > 0 and 0 < left < math.inf and math.isfinite(start)
    stretches = clock.stretches(clock.open_time(start), left / rate) if can_run else []
    if not stretches:
        yield Run(line, item, lot, start, start, start, left)
    for _, group in groupby(stretches, key=lambda stretch: stretch[0] // HOURS_PER_DAY):
        today = list(group)
        is_last = today[-1] is stretches[-1]
        quantity = left if is_last else rate * sum(until - since for since, until in today)
        left -= quantity
        yield Run(line, item, lot, today[0][0], today[0][0], today[-1][1], quantity)


def _setup_start(clock: LineClock, start: float, hours: float) -> float:
    stretches = clock.stretches(clock.open_time(start) - hours, hours)
    return min(stretches[0][0], start) if stretches else start
