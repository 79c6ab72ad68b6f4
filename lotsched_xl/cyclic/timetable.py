"""One line's repeating sequence of runs, with their times."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.problem.items import Floats, Indices


@dataclass(frozen=True)
class Timetable:
    """An entry per run, in time order. The first setup starts at 0."""

    line: int
    cycle: float
    sequence: Indices  # positions in the plant's lots
    starts: Floats
    lengths: Floats  # the time that each lot covers

    @classmethod
    def common(cls, plant: Plant, line: int, order: Indices, cycle: float) -> Self:
        """Each item once, back to back, with the idle time at the end."""
        run_times = plant.lots.take(order).run_time(cycle)
        ends = np.cumsum(plant.setups.along(order)[0] + run_times)
        return cls(line, cycle, order, ends - run_times, np.full(len(order), cycle))

    def cost(self, plant: Plant) -> float:
        """The avoidable cost per time unit."""
        stock = plant.lots.take(self.sequence).stock_cost(self.lengths)
        return float((plant.setups.along(self.sequence)[1] + stock).sum()) / self.cycle


def next_runs(sequence: Indices) -> Indices:
    """Where the same item next runs, going round."""
    order = np.argsort(sequence, kind="stable")
    firsts = np.flatnonzero(np.diff(sequence[order], prepend=-1))
    following = np.append(order[1:], 0)
    following[np.append(firsts[1:], len(order)) - 1] = order[firsts]
    places = np.empty_like(order)
    places[order] = following
    return places
