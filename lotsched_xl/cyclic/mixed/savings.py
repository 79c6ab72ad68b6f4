"""What the limits that bind a mixed schedule cost: estimates, since a new search would be slow.

Each is the greater of two figures: what the same sequence saves when it is timed without the
limit, and how far the lower bound falls, which also reflects a change of frequencies.
"""

import numpy as np

from lotsched_xl.cyclic.bound import lower_bound
from lotsched_xl.cyclic.figures import Figures
from lotsched_xl.cyclic.limits import Usage
from lotsched_xl.cyclic.mixed.programme import Draft
from lotsched_xl.cyclic.mixed.timing import Timer
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.problem.items import Floats

# In the timer's units. Past it, only the bound speaks.
_MOST_WORK = 1_500_000


class MixedSavings:
    def __init__(self, figures: Figures) -> None:
        self.figures, self.work = figures, 0.0
        plant = figures.plant
        self.members = [np.unique(table.sequence) for table in figures.timetables]
        spare = plant.room - figures.room_used
        self.lines = [
            plant.only(members, spare + figures.room_by_item[:, members].sum(axis=1))
            for members in self.members
        ]
        self.bounds = [lower_bound(line).cost for line in self.lines]

    def __call__(self, usage: Usage) -> Floats:
        saved = np.zeros(len(usage.used))
        for entry in np.flatnonzero(usage.tight).tolist():
            tables = range(len(self.lines)) if usage.tables is None else [usage.tables[entry]]
            item = None if usage.items is None else usage.items[entry]
            saved[entry] = sum(self._on_line(table, usage.name, item) for table in tables)
        return saved

    def _on_line(self, table: int, limit: str, item: int | None) -> float:
        line = self.lines[table]
        position = 0 if item is None else int(np.searchsorted(self.members[table], item))
        freed = line.without(limit, position)
        cost = self.figures.timetables[table].cost(self.figures.plant)
        saved = min(self.bounds[table], cost) - lower_bound(freed).cost
        if limit != "Line time" and self.work < _MOST_WORK:
            saved = max(saved, cost - self._retimed(table, freed, cost))
        return saved if saved > 1e-5 * cost else 0.0

    def _retimed(self, table: int, freed: Plant, cost: float) -> float:
        timetable = self.figures.timetables[table]
        sequence = np.searchsorted(self.members[table], timetable.sequence)
        timer = Timer(freed, cost or 1 / freed.day)
        found = timer.time_in_steps([Draft(sequence, timetable.cycle)])
        self.work += timer.work
        return min((timed.cost for timed in found if not timed.overrun), default=cost)
