"""One line's repeating sequence of runs, with their times."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.problem.items import Floats, Indices


@dataclass(frozen=True)
class Timetable:
    """Arrays have an entry per run, in time order. The first setup starts at 0."""

    line: int
    cycle: float
    sequence: Indices  # each run's mode
    starts: Floats
    covers: Floats  # the time from each start to the same item's next

    @classmethod
    def common(cls, elsp: Elsp, line: int, sequence: Indices, cycle: float) -> Self:
        """Each mode of `sequence` once per `cycle`, back to back, with the idle time at the end."""
        run_times = elsp.lots.take(sequence).run_time(cycle)
        ends = np.cumsum(elsp.changeovers.along(sequence)[0] + run_times)
        return cls(line, cycle, sequence, ends - run_times, np.full(len(sequence), cycle))

    def cost(self, elsp: Elsp) -> float:
        """The avoidable cost per time unit."""
        stock = elsp.lots.take(self.sequence).stock_cost(self.covers)
        stock = stock + elsp.premiums[self.sequence] * self.covers
        return float((elsp.changeovers.along(self.sequence)[1] + stock).sum()) / self.cycle


def next_runs(sequence: Indices) -> Indices:
    """For each run of a repeating sequence, the position of the same mode's next run."""
    by_mode = np.argsort(sequence, kind="stable")
    firsts = np.flatnonzero(np.diff(sequence[by_mode], prepend=-1))
    following = np.append(by_mode[1:], 0)
    following[np.append(firsts[1:], len(by_mode)) - 1] = by_mode[firsts]
    places = np.empty_like(by_mode)
    places[by_mode] = following
    return places
