"""The evaluation of given timetables: their loads, lots and costs, and the Plan that shows them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.plan import LinePlan, Plan, PlannedItem, PlannedLimit, PlannedRun
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.lots.protocol import curve
from lotsched_xl.lots.repeating import Costs, as_costs, cost_rates
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.limits import AT_MOST, Usage

# A bound this far above a plan's avoidable cost, as a share of it, is wrong and not just rounded.
_BOUND_TOLERANCE = 1e-6


class Evaluation:
    """The runs of all the timetables, end to end. It is the RepeatingSchedule that limits measure.

    A line here is a position among the timetables, so one that makes nothing is not counted.
    """

    def __init__(self, elsp: Elsp, timetables: Sequence[Timetable]) -> None:
        self.elsp, self.modes, self.timetables = elsp, elsp.modes, timetables
        counts = [len(table.sequence) for table in timetables]
        # Per line.
        self.firsts = np.cumsum(counts) - counts
        self.cycles = np.array([table.cycle for table in timetables])
        self.line_names = [elsp.lines[table.line] for table in timetables]
        # Per run.
        self.line_of_run = np.repeat(np.arange(len(timetables)), counts)
        self.sequence = np.concatenate([table.sequence for table in timetables])
        self.starts = np.concatenate([table.starts for table in timetables])
        self.covers = np.concatenate([table.covers for table in timetables])
        setups = [elsp.changeovers.along(table.sequence) for table in timetables]
        self.setup_times, self.setup_costs = np.concatenate(setups, axis=1)
        self.lots = elsp.lots.take(self.sequence)
        self.run_times = self.lots.run_time(self.covers)
        # Per line again.
        self.busy = np.add.reduceat(self.setup_times + self.run_times, self.firsts)
        self.shortest_covers = np.minimum.reduceat(self.covers, self.firsts)
        # Per mode.
        self.in_use = np.bincount(self.sequence, minlength=len(elsp)) > 0
        self.line_of_mode = np.zeros(len(elsp), dtype=np.intp)
        self.line_of_mode[self.sequence] = self.line_of_run

    def extreme_covers(self, sense: int = AT_MOST) -> Floats:
        """Each mode's longest cover time, or its shortest under AT_LEAST. 0 if it is not in use."""
        signed = np.where(self.in_use, -np.inf, 0.0)
        np.maximum.at(signed, self.sequence, sense * self.covers)
        return np.abs(signed)

    def extreme_lot(self, measure: str, sense: int = AT_MOST) -> Floats:
        """That measure of each mode's largest lot, or of its smallest under AT_LEAST."""
        return curve(self.elsp.lots, measure)(self.extreme_covers(sense))

    def usages(self) -> list[Usage]:
        """How much the timetables take of each limit that is set."""
        return [limit.usage(amounts, self) for limit, amounts in self.elsp.limits.items()]

    @cached_property
    def line_costs(self) -> Floats:
        """Each line's avoidable cost per time unit."""
        return np.array([table.cost(self.elsp) for table in self.timetables])

    @cached_property
    def idle(self) -> Floats:
        """The time from each run's end to the next setup. Below 0 they would overlap."""
        next_setups = np.roll(self.starts - self.setup_times, -1)
        next_setups[np.roll(self.firsts, -1) - 1] = self.cycles
        return np.asarray(next_setups - self.starts - self.run_times)

    def plan(self, bound: float, limits: Sequence[PlannedLimit]) -> Plan:
        """The Plan, given a lower bound on the avoidable cost. A wrong bound is left out."""
        elsp, costs = self.elsp, self._costs()
        avoidable = sum(self.line_costs.tolist())
        lower_bound = gap = None
        if is_lower_bound(bound, avoidable):
            excess, base = avoidable - bound, bound
            if excess <= 1e-9 * avoidable:
                excess = 0.0
            # Against a bound of next to nothing the gap would be infinite, so it is given as 100%.
            if excess > (1 - 1e-6) * avoidable:
                excess = base = avoidable
            lower_bound, gap = max(costs.total - excess, 0.0), excess / base if excess else 0.0
        lots = elsp.lots.take(np.flatnonzero(self.in_use)) if elsp.modes.offer_choice else elsp.lots
        details = limits, self._lines(), self._items(), bound + elsp.unavoidable_cost, lots
        return Plan(costs.total, costs, lower_bound, gap, *details)

    def _costs(self) -> Costs:
        by_line, setups = [], np.add.reduceat(self.setup_costs, self.firsts).tolist()
        for table, setup in zip(self.timetables, setups, strict=True):
            lots = self.elsp.lots.take(table.sequence)
            by_line.append(cost_rates(lots, table.covers, table.cycle, setup))
        return as_costs({part: sum(line[part] for line in by_line) for part in by_line[0]})

    def _lines(self) -> list[LinePlan]:
        setup_starts = np.maximum(self.starts - self.setup_times, 0.0)
        setup_starts[self.firsts] = 0.0
        times = setup_starts, self.starts, self.starts + self.run_times
        idle = np.where(self.idle > 1e-9 * self.cycles[self.line_of_run], self.idle, 0.0)
        columns = np.array([*times, self.lots.quantity(self.covers), self.covers, idle]).tolist()
        names = [self.elsp.items.names[row] for row in self.modes.item[self.sequence].tolist()]
        runs = list(map(PlannedRun._make, zip(names, *columns, strict=True)))
        loads = np.minimum(self.busy / self.cycles, 1.0).tolist()
        by_line = (runs[first:end] for first, end in pairwise([*self.firsts.tolist(), None]))
        return list(map(LinePlan, self.line_names, self.cycles.tolist(), loads, by_line))

    def _items(self) -> list[PlannedItem]:
        items, lots, used = self.elsp.items, self.lots, np.flatnonzero(self.in_use)

        def total(values: Floats) -> Floats:
            return np.asarray(np.bincount(self.sequence, values)[used], np.float64)

        rows, line_of_item = self.modes.item[used], self.line_of_mode[used]
        runs = np.bincount(self.modes.item[self.sequence], minlength=len(items))
        spent = total(self.setup_costs + lots.stock_cost(self.covers))
        figures = np.zeros((6, len(items)))
        figures[:, rows] = (
            total(lots.quantity(self.covers)) / runs[rows],
            total(self.run_times) / runs[rows],
            self.extreme_lot("peak_stock")[used],
            self.extreme_lot("oldest_age")[used],
            total(lots.spoiled(self.covers)),
            spent / self.cycles[line_of_item] + self.elsp.lots.unavoidable_cost()[used],
        )
        lines = np.full(len(items), None)
        lines[rows] = np.array(self.line_names, object)[line_of_item]
        columns = items.names, lines.tolist(), runs.tolist(), *figures.tolist()
        return list(map(PlannedItem._make, zip(*columns, strict=True)))


def is_lower_bound(bound: float, cost: float) -> bool:
    """Whether `bound` is at most this avoidable cost of a real plan, give or take rounding."""
    return bound <= cost * (1 + _BOUND_TOLERANCE)
