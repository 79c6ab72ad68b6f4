"""What each limit costs under the common cycle: the plan is made again without it.

The items stay on their lines. Orders and cycles are free to change.
"""

import numpy as np

from lotsched_xl.cyclic.common.choice import Choice, Options
from lotsched_xl.cyclic.figures import Figures
from lotsched_xl.cyclic.limits import Usage
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.problem.items import Floats, Indices


class CommonSavings:
    def __init__(self, figures: Figures, choice: Choice) -> None:
        self.plant, self.choice = figures.plant, choice
        self.costs = np.array([table.cost(self.plant) for table in figures.timetables])
        # Only then can a limit with slack stand in the way of the next step or a cheaper order.
        self.jumps = bool(self.plant.settings.cycle_step) or self.plant.setups.order_matters

    def __call__(self, usage: Usage) -> Floats:
        saved = np.zeros(len(usage.used))
        suspects = self._strictest(usage)
        for entry in (suspects if self.jumps else suspects[usage.tight[suspects]]).tolist():
            freed = self.plant.without(usage.name, 0 if usage.items is None else usage.items[entry])
            saved[entry] = self._saving(
                freed, None if usage.tables is None else usage.tables[entry]
            )
        return saved

    def _strictest(self, usage: Usage) -> Indices:
        """Of the items on a line, only the one with the strictest limit can cost anything."""
        if usage.items is None or usage.tables is None:
            return np.arange(len(usage.used))
        lengths = self.plant.item_limits[usage.name][usage.items]
        order: Indices = np.lexsort(
            (-lengths if usage.name == "Min lot" else lengths, usage.tables)
        )
        return order[np.flatnonzero(np.diff(usage.tables[order], prepend=-1))]

    def _saving(self, freed: Plant, table: int | None) -> float:
        """With the limit lifted on one line or, by default, on all."""
        tables = list(range(len(self.costs)))
        if table is not None and not np.isfinite(self.plant.room).any():
            tables = [table]
        fronts = [self.choice.fronts[each] for each in tables]
        options = Options(freed, fronts)
        if table is not None and len(tables) > 1:
            options.keep_limits_of(self.plant, but=table)
        cost, choice = self.costs[tables].sum(), options.cheapest()
        choice = choice and (choice.with_finite_cycles(freed) if self.choice.stand_ins else choice)
        return float(cost - choice.cost) if choice and choice.cost < cost * (1 - 1e-11) else 0.0
