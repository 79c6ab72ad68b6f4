"""How each line spends each day."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.clock import LineClock
from lotsched_xl.dated.problem import HOURS_PER_DAY, DatedProblem
from lotsched_xl.dated.runs import Run, with_setups
from lotsched_xl.problem.items import Floats


class Load(NamedTuple):
    """Hours, as [line, day]."""

    open_hours: Floats
    setup_hours: Floats
    run_hours: Floats


def line_load(problem: DatedProblem, runs: Sequence[Run]) -> Load:
    """A setup's hours count for the days on which they fall."""
    clocks = [LineClock(hours) for hours in problem.open_hours]
    load = Load(*np.zeros((3, len(clocks), problem.days)))

    def add(hours: Floats, stretches: list[tuple[float, float]]) -> None:
        for since, until in stretches:
            hours[int(since // HOURS_PER_DAY)] += until - since

    for line, clock in enumerate(clocks):
        add(load.open_hours[line], clock.stretches(0.0, clock.total))
    for run, setup in with_setups(problem, runs):
        clock, rate = clocks[run.line], problem.production_rate[run.line, run.item]
        if setup and setup.hours > 0:
            begin = clock.open_time(run.setup_start)
            hours = min(setup.hours, clock.open_time(run.start) - begin)
            add(load.setup_hours[run.line], clock.stretches(begin, hours))
        if rate > 0:
            load.run_hours[run.line, run.day] += run.quantity / rate
    return load
