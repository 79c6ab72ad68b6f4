"""A line's free time, cut into stretches by fixed lots and by closures that lose the setup."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.clock import TIME_TOLERANCE, LineClock
from lotsched_xl.dated.problem import NO_ITEM, SHORTEST_LOT_HOURS, DatedProblem
from lotsched_xl.dated.search.kernel.state import PAUSE_MARGIN


class Stretch(NamedTuple):
    """Free time in which a lot may pause and go on. Times are the line's open hours so far."""

    start: float
    end: float
    after_item: int  # of the fixed or opening lot that ends at `start`, or NO_ITEM
    resume_by: float = -math.inf  # how late that lot may go on, if it is the opening lot


def stretches_of(problem: DatedProblem, line: int) -> list[Stretch]:
    """The line's stretches in order. One ends at each fixed lot, even if it is empty."""
    shifts, clock = problem.open_hours[line], LineClock(problem.open_hours[line])
    is_lost = shifts[1:, 0] - shifts[:-1, 1] >= problem.setup_lost_after - TIME_TOLERANCE
    # What interrupts the free time: (from, to, item). A closure comes before a lot at one moment.
    breaks = [(at, at, NO_ITEM) for at in map(clock.open_time, shifts[1:, 0][is_lost].tolist())]
    opening = problem.opening_lots[line]
    start, item = 0.0, opening.item if opening else NO_ITEM
    paused_at = opening.paused_at if opening else -math.inf
    on_line = (production for production in problem.fixed if production.line == line)
    for lot, group in groupby(on_line, key=lambda production: production.lot):
        rows = list(group)
        hours = rows[-1].quantity / problem.production_rate[line, rows[-1].item]
        end = min(clock.open_time(rows[-1].start) + hours, clock.total)
        if opening and lot == opening.lot:
            worked = clock.stretches(end - hours, hours)
            start, paused_at = end, worked[-1][1] if worked else paused_at
        else:
            breaks.append((clock.open_time(rows[0].start), end, rows[0].item))
    deadline = resume_by(problem, line, clock, paused_at) if opening else -math.inf
    deadline = deadline if deadline >= start else -math.inf
    stretches = []
    for begins, ends, follower in [*sorted(breaks), (clock.total, math.inf, NO_ITEM)]:
        if follower == NO_ITEM and begins < start - TIME_TOLERANCE:
            continue
        stretches.append(Stretch(start, max(begins, start), item, deadline))
        start, item, deadline = max(ends, start), follower, -math.inf
    return stretches


def resume_by(problem: DatedProblem, line: int, clock: LineClock, paused_at: float) -> float:
    """The latest line time at which a lot that paused at this time on the wall clock may go on."""
    deadline = paused_at + problem.setup_lost_after - PAUSE_MARGIN
    shifts = problem.open_hours[line]
    shift = int(np.searchsorted(shifts[:, 0], deadline, side="right")) - 1
    if shift < 0:
        return -math.inf
    return clock.open_time(min(deadline, float(shifts[shift, 1]) - SHORTEST_LOT_HOURS))
