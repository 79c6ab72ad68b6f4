"""From timetables to the figures that a planner reads."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lotsched_xl.cyclic.plan import Limit, LinePlan, Plan, PlannedItem, Run
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.paper.costs import Costs, costs_of_runs
from lotsched_xl.problem.items import Floats


class Figures:
    """Every run of every line, end to end, and what follows from them."""

    def __init__(self, plant: Plant, timetables: Sequence[Timetable]) -> None:
        self.plant, self.timetables = plant, timetables
        counts = [len(table.sequence) for table in timetables]
        self.firsts = np.cumsum(counts) - counts
        self.cycles = np.array([table.cycle for table in timetables])
        self.table_of_run = np.repeat(np.arange(len(timetables)), counts)
        self.sequence = np.concatenate([table.sequence for table in timetables])
        self.starts = np.concatenate([table.starts for table in timetables])
        self.lengths = np.concatenate([table.lengths for table in timetables])
        setups = [plant.setups.along(table.sequence) for table in timetables]
        self.setup_times, self.setup_costs = np.concatenate(setups, axis=1)
        self.lots = plant.lots.take(self.sequence)
        self.run_times = self.lots.run_time(self.lengths)
        self.busy = np.add.reduceat(self.setup_times + self.run_times, self.firsts)
        self.table_of_item = np.zeros(len(plant), dtype=np.intp)
        self.table_of_item[self.sequence] = self.table_of_run

    @cached_property
    def longest(self) -> Floats:
        """The time that each item's largest lot covers."""
        lengths = np.zeros(len(self.plant))
        np.maximum.at(lengths, self.sequence, self.lengths)
        return lengths

    @cached_property
    def shortest(self) -> Floats:
        lengths = np.full(len(self.plant), np.inf)
        np.minimum.at(lengths, self.sequence, self.lengths)
        return lengths

    @cached_property
    def room_by_item(self) -> Floats:
        return self.plant.room_taken(self.longest)

    @property
    def room_used(self) -> Floats:
        used: Floats = self.room_by_item.sum(axis=1)
        return used

    @cached_property
    def idle(self) -> Floats:
        """The time from each run's end to the next setup. Below 0 they would overlap."""
        next_setups = np.roll(self.starts - self.setup_times, -1)
        next_setups[np.roll(self.firsts, -1) - 1] = self.cycles
        idle: Floats = next_setups - self.starts - self.run_times
        return idle

    def per_item(self, values: Floats) -> Floats:
        return np.bincount(self.sequence, values, len(self.plant)).astype(np.float64)

    def plan(self, avoidable_bound: float, limits: Sequence[Limit]) -> Plan:
        costs = self._costs()
        avoidable = sum(table.cost(self.plant) for table in self.timetables)
        excess = avoidable - avoidable_bound
        if excess <= 1e-9 * avoidable:
            excess = 0.0
        # A bound of next to nothing cannot measure the gap, so the plan's own cost does.
        measure = avoidable_bound
        if excess > (1 - 1e-6) * avoidable:
            excess = measure = avoidable
        return Plan(
            cost=costs.total,
            costs=costs,
            lower_bound=max(costs.total - excess, 0.0),
            gap=excess / measure if excess else 0.0,
            limits=limits,
            lines=self._lines(),
            items=self._items(),
        )

    def _costs(self) -> Costs:
        parts = [
            costs_of_runs(self.plant.lots.take(table.sequence), table.lengths, table.cycle, setups)
            for table, setups in zip(
                self.timetables,
                np.add.reduceat(self.setup_costs, self.firsts).tolist(),
                strict=True,
            )
        ]
        return Costs(*map(sum, zip(*parts, strict=True)))

    def _lines(self) -> list[LinePlan]:
        names = self.plant.items.names
        cycles = self.cycles[self.table_of_run]
        setup_starts = np.maximum(self.starts - self.setup_times, 0.0)
        setup_starts[self.firsts] = 0.0
        columns = (
            setup_starts,
            self.starts,
            self.starts + self.run_times,
            self.lots.quantity(self.lengths),
            self.lengths,
            np.where(self.idle > 1e-9 * cycles, self.idle, 0.0),
        )
        items = [names[row] for row in self.lots.rows.tolist()]
        runs = list(map(Run._make, zip(items, *np.array(columns).tolist(), strict=True)))
        return [
            LinePlan(
                name=self.plant.line_names[table.line],
                cycle=table.cycle,
                load=min(busy / table.cycle, 1.0),
                runs=runs[first : first + len(table.sequence)],
            )
            for table, first, busy in zip(
                self.timetables, self.firsts.tolist(), self.busy.tolist(), strict=True
            )
        ]

    def _items(self) -> list[PlannedItem]:
        plant, lots = self.plant, self.plant.lots
        counts = np.bincount(self.sequence)
        run_time = self.per_item(self.run_times) / counts
        spent = self.per_item(self.setup_costs + self.lots.stock_cost(self.lengths))
        figures = np.zeros((6, len(plant.items)))
        figures[:, lots.rows] = (
            lots.production_rate * run_time,
            run_time,
            lots.peak_stock(self.longest),
            lots.oldest_age(self.longest),
            self.per_item(self.lots.spoiled(self.lengths)),
            spent / self.cycles[self.table_of_item] + lots.unavoidable_cost(),
        )
        runs = np.zeros(len(plant.items), dtype=np.intp)
        runs[lots.rows] = counts
        line_names = np.array([plant.line_names[table.line] for table in self.timetables], object)
        lines = np.full(len(plant.items), None)
        lines[lots.rows] = line_names[self.table_of_item]
        columns = plant.items.names, lines.tolist(), runs.tolist(), *figures.tolist()
        return list(map(PlannedItem._make, zip(*columns, strict=True)))
