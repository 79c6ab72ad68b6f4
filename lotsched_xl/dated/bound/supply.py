"""The relaxation of the stock, in facility-location form: which line and day meet each need.

A need is shared out over the production days in a window around it, and each share calls for a
setup. What is made earlier than that, or later, passes through a plain stock or backlog balance,
which asks for less. So a narrow window gives a smaller program and a weaker bound.
"""

from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.bound.lines import Line
from lotsched_xl.dated.bound.needs import Needs, overnight_cost
from lotsched_xl.dated.bound.sequencing import Sequencing, spread
from lotsched_xl.dated.linear_program import ABSENT, LinearProgram
from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.problem.items import Floats, Indices

# A unit that has decayed by more than e to this power is as good as gone. It averts overflow.
_DEEPEST_DECAY = 60.0
# An item that is needed on most days has windows of these ranks only. The rest add little.
_WINDOW_RANKS = (1, 2, 3, 4, 6, 9, 13, 19, 28, 42, 63)


class Windows(NamedTuple):
    """For each item, the production days that have a share of their own in a need."""

    early: Indices  # up to the last day that is in time
    late: Indices  # after it


class Supply:
    """Adds the items to the program, and then each line's part in supplying them."""

    def __init__(
        self,
        program: LinearProgram,
        problem: DatedProblem,
        needs: Needs,
        windows: Windows,
        capacity: Floats,
    ) -> None:
        """`capacity` is the most that all the lines can make, as [item, day]."""
        self._program, self._problem, self._needs, self._windows = program, problem, needs, windows
        self._capacity, self._shape = capacity, problem.demand.shape
        self._item: Indices = np.indices(self._shape)[0]
        self._day: Indices = np.indices(self._shape)[1]
        self._release = np.minimum(problem.release_time, problem.days)
        self._life = np.minimum(problem.shelf_life, problem.days)
        self._kept = np.exp(-problem.decay_rate)[:, None]
        self._is_needed = needs.quantity > 0
        # Each need's shares sum to 1.
        self._shares = program.add_rows(self._shape, lower=1, upper=1, where=self._is_needed)
        # The output that is no share of a need: made far ahead, for old backlog, or never sold.
        self._spare = program.add_rows(self._shape, lower=0, upper=0)
        self._stock = self._add_stock()
        self._outputs: list[tuple[Indices, Indices]] = []
        self._add_unsold()
        self._add_far_ahead()
        self._add_shortages()

    def first_duals(self, unit_value: Floats) -> Floats:
        """The duals at which a unit of each item is worth this much on any day."""
        duals = np.zeros(len(self._program.row_lower) + 1)  # the last is for absent rows
        duals[self._shares] = unit_value[:, None] * self._needs.quantity
        duals[self._spare] = unit_value[:, None]
        for items, rows in self._outputs:
            duals[rows] = unit_value[items, None]
        return duals[:-1]

    def add_line(self, line: Line, sequencing: Sequencing) -> None:
        """Give each need its shares of this line's output."""
        program, items, days = self._program, line.items, line.open_days
        cells = np.ix_(items, days)
        spare = program.add_columns(sequencing.output.shape, upper=sequencing.capacity)
        outputs = program.add_rows(spare.shape, lower=0, upper=0)
        program.add_terms(outputs, sequencing.output)
        program.add_terms(outputs, spare, -1)
        program.add_terms(self._spare[cells], spare)
        program.add_terms(self._stock[cells], sequencing.output)
        self._outputs.append((items, outputs))

        on_line, due, period, rank = self._sources(line)
        item, made = items[on_line], days[period]
        sold = np.maximum(due, made + self._release[item])
        units, cost = self._sale(item, due, sold)
        made_units = units * self._growth(item, sold - made)
        shares = program.add_columns(
            len(item), cost=cost + made_units * self._keeping_cost(item, sold - made), upper=1
        )
        program.add_terms(self._shares[item, due], shares)
        program.add_terms(outputs[on_line, period], shares, -made_units)
        program.add_terms(self._stock[item, sold], shares, -units)

        # A share needs a visit in its own period. With those between it and the need's day, it
        # needs a visit in their window, so that a lot that is carried over counts once, not daily.
        is_lumpy = self._needs.is_lumpy[item]
        is_farthest = np.append(rank[1:], 0) == 0
        ends = np.flatnonzero((rank > 0) & (is_farthest | is_lumpy | np.isin(rank, _WINDOW_RANKS)))
        lengths = np.append(np.ones_like(rank), rank[ends] + 1)
        ends = np.append(np.arange(len(rank)), ends)
        one, other = period[ends], period[ends - lengths + 1]
        visits = sequencing.add_visits(
            on_line[ends], np.minimum(one, other), np.maximum(one, other)
        )
        rows = program.add_rows(len(visits), upper=0)
        window, nearer = spread(lengths)
        program.add_terms(rows[window], shares[ends[window] - nearer])
        program.add_terms(rows, visits, -1)

    def _sources(self, line: Line) -> tuple[Indices, Indices, Indices, Indices]:
        """The item on the line, need's day, period and rank of each share.

        The shares of a need come in two runs, early and late, each ranked from the nearest.
        """
        items, days = line.items, line.open_days
        on_line, due = np.nonzero(self._is_needed[items] & (line.rate[items, None] > 0))
        item = items[on_line]
        in_time = due - self._release[item]
        can_wait = self._needs.can_be_unmet[item, due]
        latest = np.minimum(due + self._windows.late[item] * can_wait, self._problem.days - 1)
        start, middle, end = (
            np.searchsorted(days, day, side="right")
            for day in (in_time - self._windows.early[item], in_time, latest - self._release[item])
        )
        early, early_rank = spread(middle - start)
        late, late_rank = spread(end - middle)
        need = np.append(early, late)
        period = np.append(middle[early] - 1 - early_rank, middle[late] + late_rank)
        return on_line[need], due[need], period, np.append(early_rank, late_rank)

    def _sale(self, item: Indices, due: Indices, sold: Indices) -> tuple[Floats, Floats]:
        """The units that are sold, and the cost of shortage, if a whole need waits until `sold`."""
        problem, quantity = self._problem, self._needs.quantity[item, due]
        units = quantity * np.where(sold > due, problem.backorder_share[item], 1.0)
        lost = (quantity - units) * (problem.lost_sale_cost + problem.good_unit_cost)[item]
        return units, lost + units * problem.backorder_cost[item] * (sold - due)

    def _growth(self, item: Indices, age: Indices) -> Floats:
        """The units to make for one to be left at this age."""
        return np.exp(np.minimum(self._problem.decay_rate[item] * age, _DEEPEST_DECAY))

    def _keeping_cost(self, item: Indices, age: Indices) -> Floats:
        """The cost of keeping a unit, and what is left of it, from new to this age."""
        rate = np.maximum(self._problem.decay_rate[item], 1e-100)
        nights: Floats = np.expm1(-rate * age) / np.expm1(-rate)
        return overnight_cost(self._problem)[item] * nights

    def _later(self, rows: Indices, days: Indices | int) -> Indices:
        """For each item and day, the row of so many days later."""
        day = self._day + days
        inside = (day >= 0) & (day < self._problem.days)
        return np.where(inside, rows[self._item, np.where(inside, day, 0)], ABSENT)

    def _add_stock(self) -> Indices:
        """The balance of the closing stock, of the items for which storage or safety limits it."""
        program, needs, space = self._program, self._needs, self._problem.space_per_unit[:, None]
        is_limited = np.isfinite(needs.free_storage)
        matters = needs.least_stock.any(axis=1, keepdims=True) | (is_limited.any() & (space > 0))
        free = np.maximum(needs.free_storage, 0.0)
        fits = np.where(space > 0, free / np.where(space > 0, space, 1.0), np.inf)
        most = np.maximum(np.minimum(self._capacity.cumsum(axis=1), fits), needs.least_stock)
        stock = program.add_columns(self._shape, lower=needs.least_stock, upper=most, where=matters)
        rows = program.add_rows(self._shape, lower=0, upper=0, where=matters)
        program.add_terms(rows, stock, -1)
        program.add_terms(self._later(rows, 1), stock, self._kept)
        storage = program.add_rows(len(free), upper=free, where=is_limited)
        program.add_terms(storage, stock, space)
        return rows

    def _add_unsold(self) -> None:
        """Output that stays until it expires, or until the horizon ends."""
        item, life = self._item, self._life[:, None]
        days_left = self._problem.days - self._day
        # When a unit in the reserve expires, a younger one takes its place, and so leaves early.
        has_reserve = self._needs.reserve.any(axis=1, keepdims=True)
        age = np.where(has_reserve, np.maximum(life - self._day, 0), life)
        left = 1 / self._growth(item, age)
        discarded = self._keeping_cost(item, age) + left * self._problem.disposal_cost[item]
        cost = np.minimum(
            np.where(age < days_left, discarded, np.inf),
            np.where(life >= days_left, self._keeping_cost(item, days_left), np.inf),
        )
        unsold = self._program.add_columns(self._shape, cost=cost, upper=self._capacity)
        self._program.add_terms(self._spare, unsold, -1)
        self._program.add_terms(self._later(self._stock, age), unsold, -left)

    def _add_far_ahead(self) -> None:
        """Needs that are met from before their window, by way of a stock that has no ages."""
        program, item, quantity = self._program, self._item, self._needs.quantity
        age = (self._release + self._windows.early)[:, None]
        is_possible = self._is_needed & (age <= np.minimum(self._life[:, None], self._day))
        made_units = quantity * self._growth(item, age)
        cost = made_units * self._keeping_cost(item, age)
        shares = program.add_columns(self._shape, cost=cost, upper=1, where=is_possible)
        program.add_terms(self._shares, shares)
        program.add_terms(self._later(self._spare, -age), shares, -made_units)
        program.add_terms(self._stock, shares, -quantity)

        to_come = (quantity * is_possible)[:, ::-1].cumsum(axis=1)[:, ::-1]
        oldest = np.minimum(self._life[:, None], self._problem.days - self._day)
        waiting = program.add_columns(
            self._shape,
            cost=overnight_cost(self._problem)[:, None],
            upper=np.minimum(to_come * self._growth(item, oldest), self._capacity.cumsum(axis=1)),
            where=(to_come > 0) & (self._day + age + 1 < self._problem.days),
        )
        program.add_terms(self._spare, waiting, -1)
        program.add_terms(self._later(self._spare, 1), waiting, self._kept)

    def _add_shortages(self) -> None:
        """Needs that are lost, or wait beyond their window, or fall short unnoticed."""
        program, problem, needs = self._program, self._problem, self._needs
        item, day, negligible = self._item, self._day, needs.negligible[:, None]
        unnoticed = program.add_columns(
            self._shape,
            upper=np.minimum(negligible / np.where(self._is_needed, needs.quantity, 1.0), 1.0),
            where=self._is_needed & (negligible > 0),
        )
        program.add_terms(self._shares, unnoticed)

        joins = np.minimum(day + self._windows.late[:, None] + 1, problem.days)
        units, cost = self._sale(item, day, joins)
        final_charge = problem.good_unit_cost[:, None]
        unmet = program.add_columns(
            self._shape,
            cost=cost + units * final_charge * (joins == problem.days),
            upper=1,
            where=self._is_needed & needs.can_be_unmet,
        )
        program.add_terms(self._shares, unmet)

        waits = ((problem.backorder_share > 0) & ~problem.lateness_is_unpriced)[:, None]
        most = np.maximum((needs.arrears + units * needs.can_be_unmet).cumsum(axis=1), 0.0)
        cost = problem.backorder_cost[:, None] + final_charge * (day == problem.days - 1)
        backlog = program.add_columns(self._shape, cost=cost, upper=most, where=waits)
        rows = program.add_rows(self._shape, lower=needs.arrears, upper=needs.arrears, where=waits)
        program.add_terms(rows, backlog)
        program.add_terms(self._later(rows, 1), backlog, -1)
        program.add_terms(self._later(rows, joins - day), unmet, -units)

        # A backlog takes all the stock that can be sold, so it is served on the day of release.
        age = self._release[:, None]
        growth = self._growth(item, age)
        served = program.add_columns(
            self._shape,
            cost=growth * self._keeping_cost(item, age),
            upper=np.where(waits, most, negligible),
            where=(waits | (negligible > 0)) & (age <= np.minimum(self._life[:, None], day)),
        )
        program.add_terms(rows, served)
        program.add_terms(self._later(self._spare, -age), served, -growth)
        program.add_terms(self._stock, served, -1)
