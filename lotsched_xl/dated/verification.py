"""Checks a dated plan against every rule. No plan of ours is shown before it has passed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.clock import TIME_TOLERANCE, LineClock
from lotsched_xl.dated.pricing import price
from lotsched_xl.dated.problem import HOURS_PER_DAY, SHORTEST_LOT_HOURS, DatedProblem
from lotsched_xl.dated.runs import Run, Setup, in_sequence, runs_of, with_setups
from lotsched_xl.dated.wording import day_text, hours_text, time_text, units_text

_QUANTITY_TOLERANCE = 1e-8  # relative
# A row may take in a sliver at each end, and its setup another.
_SLACK = 3 * TIME_TOLERANCE


class Breach(NamedTuple):
    """A broken rule, and the run that breaks it."""

    run: Run
    cause: str


def breaches(problem: DatedProblem, runs: Iterable[Run]) -> list[str]:
    """Every rule that the plan breaks, each in a sentence. A good plan has none."""
    runs = list(runs)
    unreadable = [run for run in runs if not all(map(math.isfinite, run))]
    if unreadable:
        return [
            f"{_place(problem, run)}: a run has a time or a quantity that is not a number."
            for run in unreadable
        ]
    found = [*line_breaches(problem, runs), *_changes_to_fixed_runs(problem, runs)]
    return [*(sentence(problem, breach) for breach in found), *_overfull_days(problem, runs)]


def sentence(problem: DatedProblem, breach: Breach) -> str:
    """The breach with its item, line and time."""
    run = breach.run
    return f"{_place(problem, run)}, {time_text(problem.start, run.start)}: {breach.cause}."


def line_breaches(problem: DatedProblem, runs: Iterable[Run]) -> Iterator[Breach]:
    """The breaches of the rules for lines and lots, which do not depend on stock."""
    runs = in_sequence(runs)
    for line, on_line in groupby(with_setups(problem, runs), key=lambda pair: pair[0].line):
        yield from _LineCheck(problem, line).breaches(on_line)
    lots: dict[int, list[Run]] = defaultdict(list)
    for run in runs:
        lots[run.lot].append(run)
    for rows in lots.values():
        yield from (Breach(rows[0], cause) for cause in _lot_faults(problem, rows))


class _LineCheck:
    """Walks through one line's runs in sequence."""

    def __init__(self, problem: DatedProblem, line: int) -> None:
        self._problem = problem
        self._clock = LineClock(problem.open_hours[line])
        opening = problem.opening_lots[line]
        self._lots_begun = {opening.lot} if opening else set()
        self._idle_since = opening.paused_at if opening else -math.inf
        self._last: Run | None = None  # the run that ends last, of those so far

    def breaches(self, runs: Iterable[tuple[Run, Setup | None]]) -> Iterator[Breach]:
        for run, setup in runs:
            causes = [
                *self._production_faults(run),
                *self._overlaps(run, setup),
                *(self._setup_faults(run, setup) if setup else ()),
                *self._standstills(run, setup),
            ]
            yield from (Breach(run, cause) for cause in causes)
            self._lots_begun.add(run.lot)
            self._idle_since = max(self._idle_since, run.end)
            if self._last is None or run.end > self._last.end:
                self._last = run

    def _open_hours(self, since: float, until: float) -> float:
        return self._clock.open_time(until) - self._clock.open_time(since)

    def _production_faults(self, run: Run) -> Iterator[str]:
        rate = float(self._problem.production_rate[run.line, run.item])
        open_hours = self._open_hours(run.start, run.end)
        if run.quantity <= 0:
            yield f"its quantity, {units_text(run.quantity)}, must be above 0"
        elif rate <= 0:
            yield "this line cannot make the item"
        elif run.setup_start < -_SLACK or not 0 <= run.day < self._problem.days:
            yield "it lies outside the horizon"
        elif run.end > (run.day + 1) * HOURS_PER_DAY + _SLACK:
            yield "the row runs past midnight"
        elif abs(run.quantity / rate - open_hours) > _SLACK:
            yield (
                f"{units_text(run.quantity)} units take {hours_text(run.quantity / rate)}, "
                f"but the line is open for {hours_text(max(open_hours, 0.0))} of the run"
            )

    def _overlaps(self, run: Run, setup: Setup | None) -> Iterator[str]:
        if self._last is None:
            return
        other, ends = self._problem.item_names[self._last.item], self._last.end
        until = time_text(self._problem.start, ends)
        if run.start < ends - _SLACK:
            yield f"it overlaps the run of {other}, which goes on until {until}"
        elif setup and self._open_hours(run.setup_start, ends) > _SLACK:
            yield (
                f"its setup of {hours_text(setup.hours)} overlaps the run of {other}, "
                f"which goes on until {until}"
            )

    def _setup_faults(self, run: Run, setup: Setup) -> Iterator[str]:
        if run.lot in self._lots_begun:
            yield "its lot cannot go on, since another lot has started on the line"
        if setup.is_forbidden and self._problem.production_rate[run.line, run.item] > 0:
            before = self._problem.item_names[setup.after] if setup.after >= 0 else "an empty line"
            yield f"the changeover from {before} is forbidden"
        open_hours = self._open_hours(run.setup_start, run.start)
        if open_hours < setup.hours - _SLACK:
            yield (
                f"its setup takes {hours_text(setup.hours)}, but has only "
                f"{hours_text(max(open_hours, 0.0))} of open time before the run"
            )

    def _standstills(self, run: Run, setup: Setup | None) -> Iterator[str]:
        limit, clock = self._problem.setup_lost_after, self._clock
        if limit == math.inf:
            return
        busy = [] if setup else [(self._idle_since, self._idle_since)]
        if setup and setup.hours > 0:
            busy += clock.stretches(clock.open_time(run.setup_start), setup.hours)
        busy += clock.stretches(clock.open_time(run.start), self._open_hours(run.start, run.end))
        for (_, stops), (resumes, _) in pairwise(busy):
            if resumes - stops >= max(limit - TIME_TOLERANCE, _SLACK):
                what = "its setup" if setup and stops <= run.start else "its lot"
                yield (
                    f"{what} spans a standstill of {hours_text(resumes - stops)} from "
                    f"{time_text(self._problem.start, stops)}, and Setup lost after is "
                    f"{hours_text(limit)}"
                )


def _lot_faults(problem: DatedProblem, rows: Sequence[Run]) -> Iterator[str]:
    line, item, lot = rows[0][:3]
    if any((row.line, row.item) != (line, item) for row in rows):
        yield "its lot is shared with another item or line"
        return
    opening, rate = problem.opening_lots[line], problem.production_rate[line, item]
    if (opening and (opening.item, opening.lot) == (item, lot)) or rate <= 0:
        return
    total = math.fsum(row.quantity for row in rows) + problem.made_after_horizon.get(lot, 0.0)
    least, most = problem.min_lot[line, item], problem.max_lot[line, item]
    multiple, tolerance = problem.lot_multiple[item], _QUANTITY_TOLERANCE * abs(total)
    size = f"its lot of {units_text(total)}"
    if total / rate < SHORTEST_LOT_HOURS - TIME_TOLERANCE:
        yield f"{size} runs for less than a minute"
    if total < least - tolerance:
        yield f"{size} is below the min lot, {units_text(least)}"
    if total > most + tolerance:
        yield f"{size} is above the max lot, {units_text(most)}"
    if multiple > 0 and abs(math.remainder(total, multiple)) > tolerance:
        yield f"{size} is not a whole number of the lot multiple, {units_text(multiple)}"


def _changes_to_fixed_runs(problem: DatedProblem, runs: Sequence[Run]) -> Iterator[Breach]:
    """Each fixed row is there as it was given, and only an opening lot has gained any."""
    fixed = runs_of(problem, problem.fixed)
    others: dict[tuple[int, ...], list[Run]] = defaultdict(list)
    for run in runs:
        others[run.line, run.item, run.lot, run.day].append(run)
    for row in fixed:
        alike = others[row.line, row.item, row.lot, row.day]
        kept = next((run for run in alike if _is_same_row(problem, run, row)), None)
        if kept:
            alike.remove(kept)
        else:
            yield Breach(row, "this fixed run is missing from the plan, or was changed")
    whole_lots = {row.lot for row in fixed} - {lot.lot for lot in problem.opening_lots if lot}
    for alike in others.values():
        yield from (Breach(run, "it adds to a fixed lot") for run in alike if run.lot in whole_lots)


def _is_same_row(problem: DatedProblem, run: Run, other: Run) -> bool:
    units = _SLACK * problem.production_rate[run.line, run.item]
    return bool(
        abs(run.start - other.start) <= _SLACK and abs(run.quantity - other.quantity) <= units
    )


def _overfull_days(problem: DatedProblem, runs: Sequence[Run]) -> Iterator[str]:
    if np.isinf(problem.storage_limit).all():
        return
    stock, space = price(problem, runs).stock, problem.space_per_unit[:, None]
    used = (space * stock.closing).sum(axis=0)
    rounding = _QUANTITY_TOLERANCE * (used + (space * stock.served).sum(axis=0).max())
    for day in np.flatnonzero(~(used <= problem.storage_limit + rounding)):
        yield (
            f"{day_text(problem.start, int(day))}: the closing stock takes {units_text(used[day])} "
            f"of storage, and the limit is {units_text(problem.storage_limit[day])}."
        )


def _place(problem: DatedProblem, run: Run) -> str:
    return f"{problem.item_names[run.item]} on {problem.line_names[run.line]}"
