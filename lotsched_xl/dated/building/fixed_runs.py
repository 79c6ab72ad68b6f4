"""The planner's fixed runs as productions, with the lot that each line is on at the start."""

import datetime
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from lotsched_xl.dated.building.frame import Frame
from lotsched_xl.dated.building.lines import Lines
from lotsched_xl.dated.clock import TIME_TOLERANCE, LineClock
from lotsched_xl.dated.problem import HOURS_PER_DAY, NO_ITEM, DatedProblem, OpeningLot, Production
from lotsched_xl.dated.runs import Run, runs_of, setup_between, with_setups
from lotsched_xl.dated.verification import line_breaches
from lotsched_xl.dated.wording import time_text, units_text
from lotsched_xl.phrases import counted, listed

# Starts that were pasted from a plan are rounded to the second, and may move this far to fit.
_ROUNDING = 1.5 / 3600
# How far the calendar is followed back from the start, for the runs before it.
_DAYS_BACK = 60


class FixedRuns(NamedTuple):
    """The problem with its fixed runs, and what else they come to."""

    problem: DatedProblem
    early_setups: dict[int, float]  # by lot: when a setup began that lies before the start
    breaches: list[tuple[int, str]]  # each with its row of the table
    ways_round: dict[int, str]  # by row: what would mend its forbidden changeover


@dataclass
class _Row:
    number: int  # in the table
    item: int
    label: str  # of its lot; empty for a lot of its own
    start: float
    quantity: float
    lot: int = 0
    begin: float = 0.0  # in open time
    hours: float = 0.0
    setup_hours: float = 0.0

    @property
    def end(self) -> float:
        return self.begin + self.hours


def with_fixed_runs(problem: DatedProblem, frame: Frame, lines: Lines) -> FixedRuns:
    """Add the fixed runs to a problem that has none, and find each rule that they break."""
    placer = _Placer(problem, frame)
    for line, rows in sorted(_rows_by_line(frame, lines).items()):
        spans = lines.open_hours(line, frame.start, range(-_DAYS_BACK, frame.days))
        placer.place(line, rows, LineClock(spans))
    return placer.finished()


def _rows_by_line(frame: Frame, lines: Lines) -> dict[int, list[_Row]]:
    by_line = defaultdict(list)
    for number, run in enumerate(frame.items.fixed_runs or ()):
        start = frame.day(run.start) * HOURS_PER_DAY
        if isinstance(at := run.start, datetime.datetime):
            start += (
                round(3600 * at.hour + 60 * at.minute + at.second + at.microsecond / 1e6) / 3600
            )
        label = "" if run.lot is None else str(run.lot)
        row = _Row(number, frame.number[run.item], label, start, float(run.quantity))
        by_line[lines.number(run.line)].append(row)
    for rows in by_line.values():
        rows.sort(key=lambda row: (row.start, row.quantity, row.item, row.label))
    return by_line


class _Placer:
    """Turns each line's rows into productions within the horizon."""

    def __init__(self, problem: DatedProblem, frame: Frame) -> None:
        self._problem, self._frame = problem, frame
        self._opening_lots = list(problem.opening_lots)
        self._placed: list[tuple[int, Production]] = []
        self._lots: dict[object, int] = {}
        self._after_horizon: dict[int, float] = defaultdict(float)
        self._early_setups: dict[int, float] = {}
        self._breaches: list[tuple[int, str]] = []
        self._delayed: list[str] = []
        self._rows_before = sum(frame.day(run.start) < 0 for run in frame.items.fixed_runs or ())

    def place(self, line: int, rows: list[_Row], clock: LineClock) -> None:
        for row in rows:
            rate = float(self._problem.production_rate[line, row.item])
            row.begin, row.hours = clock.open_time(row.start), row.quantity / rate if rate else 0.0
            if row.start < -_DAYS_BACK * HOURS_PER_DAY:
                row.hours = 0.0
        zero = clock.open_time(0.0)
        past = [row for row in rows if row.start < 0]
        # Of the past, only the last row matters, and any other that is still running.
        past = [row for row in past if row is past[-1] or row.end > zero + _ROUNDING]
        rows = [*past, *(row for row in rows if row.start >= 0)]
        # Each plan numbers its lots afresh, so an old number counts only if the next row has it.
        following = [(row.item, row.label) for row in rows[len(past) : len(past) + 1]]
        for row in past:
            row.label = row.label if (row.item, row.label) in following else ""
        for row in rows:
            row.lot = self._lots.setdefault(row.label or row.number, len(self._lots) + 1)
        for before, row in zip([None, *rows], rows, strict=False):
            if row.start >= 0 and not (before and before.lot == row.lot):
                item_before = before.item if before else NO_ITEM
                row.setup_hours = setup_between(self._problem, line, item_before, row.item).hours
        _undo_rounding(rows, clock)
        if past:
            last = past[-1]
            made = clock.stretches(last.begin, min(last.end, zero) - last.begin)
            paused_at = min(made[-1][1], 0.0) if made and last.hours else last.start
            self._opening_lots[line] = OpeningLot(last.item, last.lot, paused_at)
        if self._rows_before and rows[len(past) :]:
            self._allow_early_setup(line, rows[len(past)], past[-1] if past else None, clock)
        for row in rows:
            self._add(line, row, clock)

    def _add(self, line: int, row: _Row, clock: LineClock) -> None:
        """Add the part of a row that lies within the horizon."""
        rate = float(self._problem.production_rate[line, row.item])
        horizon = self._problem.days * HOURS_PER_DAY
        begin, end = max(row.begin, clock.open_time(0.0)), min(row.end, clock.total)
        inside = row.quantity
        if row.start >= horizon:
            inside = 0.0
        elif begin > row.begin or row.end > end + TIME_TOLERANCE:
            inside = rate * (end - begin) if end - begin > _ROUNDING * (row.start < 0) else 0.0
        if row.start >= 0 and inside < row.quantity:
            self._after_horizon[row.lot] += row.quantity - inside
        stretches = clock.stretches(begin, inside / rate if rate else 0.0)
        start = stretches[0][0] if stretches and rate else row.start
        if 0 <= row.start < horizon and rate:
            self._check_open(line, row, start if inside else math.inf)
        if inside and start >= 0:
            self._placed.append((row.number, Production(line, row.item, row.lot, start, inside)))

    def _check_open(self, line: int, row: _Row, start: float) -> None:
        """A run may wait for the line to open that day. Moving it to another day is not for us."""
        if start - row.start <= 2 * _ROUNDING:
            return
        if start // HOURS_PER_DAY > row.start // HOURS_PER_DAY or start == math.inf:
            cause = "the line is closed for the rest of that day"
            self._breaches.append((row.number, self._sentence(line, row.item, row.start, cause)))
        else:
            name = self._problem.item_names[row.item]
            self._delayed.append(f"{name} on {time_text(self._problem.start, start)}")

    def _allow_early_setup(self, line: int, row: _Row, last: _Row | None, clock: LineClock) -> None:
        """As a plan rolls forward, a setup may come to lie partly or wholly before the start.

        The line then starts as an empty one, on which this is the only first lot allowed, and its
        setup takes the open time that is left for it.
        """
        problem, begin = self._problem, row.begin - row.setup_hours
        zero = clock.open_time(0.0)
        setup = setup_between(problem, line, last.item if last else NO_ITEM, row.item)
        fits = (last.end if last else 0.0) - TIME_TOLERANCE <= begin < zero - TIME_TOLERANCE
        if not fits or setup.is_forbidden:
            return
        busy = clock.stretches(begin, row.setup_hours + min(row.hours, _ROUNDING))
        if all(b[0] - a[1] < problem.setup_lost_after - TIME_TOLERANCE for a, b in pairwise(busy)):
            problem.setup_hours[line, NO_ITEM] = problem.setup_cost[line, NO_ITEM] = math.inf
            problem.setup_hours[line, NO_ITEM, row.item] = row.begin - zero
            problem.setup_cost[line, NO_ITEM, row.item] = setup.cost
            self._opening_lots[line], self._early_setups[row.lot] = None, busy[0][0]

    def finished(self) -> FixedRuns:
        problem = replace(
            self._problem,
            opening_lots=self._opening_lots,
            fixed=[production for _, production in self._placed],
            made_after_horizon=dict(self._after_horizon),
        )
        by_lot = defaultdict(list)
        for number, production in self._placed:
            by_lot[production.line, production.item, production.lot].append((production, number))
        runs, ways_round = runs_of(problem, problem.fixed), {}
        setups = dict(with_setups(problem, runs))
        for run, cause in line_breaches(problem, runs):
            rows = by_lot[run.line, run.item, run.lot]
            begun = [row for row in rows if row[0].start <= run.start + TIME_TOLERANCE] or rows
            production, number = begun[-1]
            text = self._sentence(run.line, run.item, production.start, cause)
            self._breaches.append((number, text))
            if (setup := setups[run]) and setup.is_forbidden and setup.after != NO_ITEM:
                ways_round[number] = _way_round(problem, setup.after, run)
        self._remark()
        breaches = list(dict.fromkeys(self._breaches))
        return FixedRuns(problem, self._early_setups, breaches, ways_round)

    def _remark(self) -> None:
        remarks = self._frame.remarks
        if self._delayed:
            remarks.warnings.append(
                f"Fixed runs whose Start is in closed time wait for the line to open: "
                f"{listed(self._delayed)}."
            )
        if self._rows_before:
            remarks.notes.append(
                f"Fixed output from before the start, in {counted(self._rows_before, 'row')}, is "
                "taken to be in the stock."
            )
        if self._after_horizon:
            units = units_text(math.fsum(self._after_horizon.values()))
            remarks.notes.append(f"Fixed output after the horizon is left out: {units} units.")

    def _sentence(self, line: int, item: int, start: float, cause: str) -> str:
        problem = self._problem
        where = f"{problem.item_names[item]} on {problem.line_names[line]}"
        return f"{where}, {time_text(problem.start, start)}: {cause}."


def _way_round(problem: DatedProblem, before: int, run: Run) -> str:
    """Advice for a forbidden change between two fixed runs, however far apart they are."""
    if problem.production_rate[run.line, run.item] <= 0:
        return ""
    bridges = [
        name
        for item, name in enumerate(problem.item_names)
        if problem.production_rate[run.line, item] > 0
        and not setup_between(problem, run.line, before, item).is_forbidden
        and not setup_between(problem, run.line, item, run.item).is_forbidden
    ]
    otherwise = "take this run off the line, or allow the changeover."
    if not bridges:
        return f"No one item can go between the two, so {otherwise}"
    return (
        "Fixed runs must keep the rules by themselves, so fix a run of another item between the "
        f"two: {bridges[0]} may go there. Or {otherwise}"
    )


def _undo_rounding(rows: list[_Row], clock: LineClock) -> None:
    """Move starts by a second or so, where that is all that they overlap or spill over by.

    A run that ends a moment past closing time would otherwise go on after the weekend.
    """
    typed = [row.begin for row in rows]

    def move(at: int, begin: float) -> None:
        noise = TIME_TOLERANCE / 10
        if abs(begin - rows[at].begin) > noise and abs(begin - typed[at]) <= _ROUNDING:
            # A start moves up to a closure or a midnight, but never across it.
            low, high = sorted((begin, typed[at]))
            edge = clock.nearest_edge(low)
            rows[at].begin = edge if low < edge - noise <= high else begin

    def after_the_last(at: int) -> None:
        if at and rows[at - 1].end + rows[at].setup_hours > rows[at].begin:
            move(at, rows[at - 1].end + rows[at].setup_hours)

    for at, row in enumerate(rows):
        setup_start = row.begin - row.setup_hours
        if row.setup_hours and (edge := clock.nearest_edge(setup_start)) > setup_start:
            move(at, edge + row.setup_hours)
        after_the_last(at)
    for at, row in reversed(list(enumerate(rows))):
        if row.begin < (edge := clock.nearest_edge(row.end)) < row.end:
            move(at, edge - row.hours)
        for following in rows[at + 1 : at + 2]:
            if (needed_from := following.begin - following.setup_hours) < row.end:
                move(at, needed_from - row.hours)
    for at in range(len(rows)):
        after_the_last(at)
