"""The peer of the dated search: the textbook MIP, solved by HiGHS under a time limit.

It is the capacitated lot sizing problem with sequence-dependent setups (CLSD) on parallel lines,
in facility-location form. A period is an open day. Each line has a setup state that is carried
over, a binary for each changeover, and Miller-Tucker-Zemlin rows against subtours.

Like the textbook, it is a little stricter than our rules, so its bound is not one for them:
- a setup lies within one day, and an item starts at most one lot a day on a line;
- a min lot is made within two open days;
- with any `Setup lost after`, no lot is carried overnight;
- unpriced lateness and stock below safety stock are forbidden, and fixed runs are not modelled.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.clock import LineClock
from lotsched_xl.dated.linear_program import LinearProgram
from lotsched_xl.dated.problem import HOURS_PER_DAY, NO_ITEM, SHORTEST_LOT_HOURS, Production

# The shortest lot is lengthened by this share, so that tolerances do not break the rule.
MARGIN = 1e-7


class MipResult(NamedTuple):
    productions: list[Production] | None  # None where HiGHS found no plan
    objective: float  # the MIP's own figure for that plan
    bound: float  # on the MIP
    is_optimal: bool


def solve_textbook_mip(problem, seconds, **highs_options):
    """The best plan that HiGHS finds in so many seconds, on one thread."""
    if problem.fixed or any(problem.opening_lots):
        raise ValueError("The textbook MIP has no fixed runs.")
    program = LinearProgram()
    lines = [_Line(program, problem, line) for line in range(len(problem.line_names))]
    storage = program.add_rows(problem.days, upper=problem.storage_limit)
    for item in range(len(problem.item_names)):
        _add_item(program, problem, item, lines, storage)
    program.set_options(**{"time_limit": float(seconds), "mip_rel_gap": 1e-6, **highs_options})
    best = program.solve()
    if not best.is_feasible:
        return MipResult(None, np.inf, best.mip_bound, False)

    # A binary of 1e-6 would let a sliver be made with no setup. Round them, and solve again.
    for columns in (columns for line in lines for columns in line.integers):
        rounded = best.values_of(columns).round()
        program.set_bounds(columns, rounded, rounded)
    program.set_options(time_limit=np.inf)
    clean = program.solve()
    found, lots = clean if clean.is_feasible else best, count(1)
    productions = [row for line in lines for row in line.productions(found, lots)]
    return MipResult(productions, found.objective, best.mip_bound, best.is_optimal)


class _Line:
    """One line's columns, as [item on the line, open day]."""

    def __init__(self, program, problem, line):
        self.program, self.problem, self.line = program, problem, line
        self.clock = LineClock(problem.open_hours[line])
        edges = [self.clock.open_time(HOURS_PER_DAY * day) for day in range(problem.days + 1)]
        self.days = np.flatnonzero(np.diff(edges))
        self.begins, hours = np.array(edges)[self.days], np.diff(edges)[self.days]
        self.items = items = np.flatnonzero(problem.production_rate[line])
        self.rate = problem.production_rate[line, items, None]
        self.most = self.rate * hours
        self.shape = self.most.shape
        self.carries = problem.setup_lost_after == np.inf

        cost = problem.production_cost[line, items, None]
        self.of_old_lot = program.add_columns(self.shape, cost=cost, where=self.carries)
        self.of_new_lot = program.add_columns(self.shape, cost=cost)
        self.capacity = program.add_rows(len(hours), upper=hours)
        program.add_terms(self.capacity, [self.of_old_lot, self.of_new_lot], 1 / self.rate)

        cells = np.ix_([*items, NO_ITEM], items)
        self.setup_cost = problem.setup_cost[line][cells]
        self.setup_hours = problem.setup_hours[line][cells]
        self.is_sequenced = self.carries or not all(
            np.isfinite(table).all() and (table == table[-1]).all()
            for table in (self.setup_cost, self.setup_hours)
        )
        self.starts = program.add_columns(self.shape, upper=1, integer=True)
        self.integers = [self.starts]
        self.carried = np.full((len(items), len(hours) + 1), -1)
        if self.is_sequenced:
            self._add_sequences()
        else:
            program.set_costs(self.starts, self.setup_cost[-1, :, None])
            program.add_terms(self.capacity, self.starts, self.setup_hours[-1, :, None])
        self._at_most(self.of_new_lot, self.starts, self.most)
        self._at_most(self.of_old_lot, self.carried[:, :-1], self.most)
        self._add_lot_limits()

    def _at_most(self, columns, switches, factor):
        rows = self.program.add_rows(columns.shape, upper=0, where=columns >= 0)
        self.program.add_terms(rows, columns)
        self.program.add_terms(rows, switches, -factor)

    def _add_sequences(self):
        program, (size, periods) = self.program, self.shape
        cost, hours = self.setup_cost[..., None], self.setup_hours[..., None]
        is_self = np.eye(size + 1, size, dtype=bool)[..., None]
        has_max_lot = np.isfinite(self.problem.max_lot[self.line, self.items, None])
        self.changes = changes = program.add_columns(
            (size + 1, size, periods),
            cost=cost,
            upper=1,
            integer=True,
            where=np.isfinite(cost) & (~is_self | has_max_lot | (not self.carries)),
        )
        program.add_terms(self.capacity, changes, hours)
        entered = program.add_rows(self.shape, lower=0, upper=0)
        program.add_terms(entered, changes)
        program.add_terms(entered, self.starts, -1)

        # The last state is that of a line that has made nothing.
        self.state = state = program.add_columns((size + 1, periods + 1), upper=1, integer=True)
        is_empty = np.arange(size + 1) == size
        program.set_bounds(state[:, 0], is_empty, is_empty)
        flow = program.add_rows((size + 1, periods), lower=0, upper=0)
        program.add_terms(flow, state[:, :-1])
        program.add_terms(flow[:-1], self.starts)
        program.add_terms(flow[:, None], changes, -1)
        program.add_terms(flow, state[:, 1:], -1)
        self.integers += [changes, state]
        if self.carries:
            self.carried = state[:-1]

        # Positions rise along every changeover but those from the item that began the day.
        position = program.add_columns(self.shape, upper=size - 1)
        rows = program.add_rows(changes[:-1].shape, upper=size - 1, where=changes[:-1] >= 0)
        program.add_terms(rows, position[:, None])
        program.add_terms(rows, position, -1)
        program.add_terms(rows, changes[:-1], size)
        program.add_terms(rows, state[:-1, None, :-1], -size)

    def _add_lot_limits(self):
        program, problem, mode = self.program, self.problem, (self.line, self.items, None)
        least = np.maximum(problem.min_lot[mode], self.rate * SHORTEST_LOT_HOURS * (1 + MARGIN))
        largest, multiple = problem.max_lot[mode], problem.lot_multiple[self.items, None]
        is_sized = (multiple > 0) | np.isfinite(largest)
        rows = program.add_rows(self.shape, lower=0, where=~is_sized)
        program.add_terms(rows, self.of_new_lot)
        program.add_terms(rows[:, :-1], self.of_old_lot[:, 1:])
        program.add_terms(rows, self.starts, -least)

        # Other lots have a size, which is chosen as they start and then worked off.
        largest = np.minimum(largest, self.most.sum(axis=1, keepdims=True))
        packs = program.add_columns(self.shape, integer=True, where=multiple > 0)
        units = program.add_columns(self.shape, where=is_sized & (multiple == 0))
        sizes, unit = np.maximum(packs, units), np.where(multiple > 0, multiple, 1.0)
        self.integers.append(packs)
        self._at_most(sizes, self.starts, largest / unit)
        rows = program.add_rows(self.shape, lower=0, where=is_sized)
        program.add_terms(rows, sizes, unit)
        program.add_terms(rows, self.starts, -least)
        is_inner = np.arange(self.shape[1] + 1) % max(self.shape[1], 1) > 0
        left = program.add_columns(self.carried.shape, where=is_sized & is_inner & self.carries)
        self._at_most(left, self.carried, largest)
        rows = program.add_rows(self.shape, lower=0, upper=0, where=is_sized)
        program.add_terms(rows, sizes, unit)
        program.add_terms(rows, left[:, :-1])
        program.add_terms(rows, [self.of_old_lot, self.of_new_lot, left[:, 1:]], -1)
        # The old lot makes no more than is left of it, and all of that if a new one starts.
        unfinished = program.add_rows(self.shape, lower=0, where=is_sized)
        finished = program.add_rows(self.shape, upper=largest, where=is_sized)
        for rows in unfinished, finished:
            program.add_terms(rows, left[:, :-1])
            program.add_terms(rows, self.of_old_lot, -1)
        program.add_terms(finished, self.starts, largest)

    def productions(self, solution, lots):
        """Each day's work, packed against the day's start."""
        old, new = solution.values_of(self.of_old_lot), solution.values_of(self.of_new_lot)
        last, lot = NO_ITEM, None
        for period, now in enumerate(self.begins):
            work = [(last, False)] if last != NO_ITEM else []
            for index, is_new in work + [(i, True) for i in self._sequence(solution, period, last)]:
                if is_new:
                    now, last, lot = now + self.setup_hours[last, index], index, next(lots)
                quantity = (new if is_new else old)[index, period]
                hours = quantity / self.rate[index, 0]
                if hours > 1e-10:
                    start = self.clock.stretches(now, hours)[0][0]
                    yield Production(self.line, int(self.items[index]), lot, start, quantity)
                    now += hours

    def _sequence(self, solution, period, last):
        if not self.is_sequenced:
            return np.flatnonzero(solution.values_of(self.starts[:, period]) > 0.5)
        changes, sequence = solution.values_of(self.changes[..., period]) > 0.5, []

        def walk(index):  # Hierholzer's, since the day's first item may be left twice
            while changes[index].any():
                following = changes[index].argmax()
                changes[index, following] = False
                walk(following)
                sequence.append(following)

        walk(last)
        return sequence[::-1]


def _add_item(program, problem, item, lines, storage):
    """Share each day's demand out over the opening batches and the days of production."""
    days, demand = np.arange(problem.days), problem.demand[item]
    life, decay, share = (
        getattr(problem, name)[item] for name in ("shelf_life", "decay_rate", "backorder_share")
    )
    disposal, remake = problem.disposal_cost[item], problem.good_unit_cost[item]
    batches = [batch for batch in problem.opening_stock if batch.item == item]
    made_on = np.array([*days, *(batch.made_on for batch in batches)])
    opening = np.array([*np.zeros(len(days)), *(batch.quantity for batch in batches)])
    arrives = np.maximum(made_on, 0)
    sources = program.add_rows(len(made_on), lower=opening, upper=opening)

    stock = program.add_columns(
        len(days),
        cost=problem.holding_cost[item] - disposal * np.expm1(-decay),
        lower=problem.safety_stock[item],
    )
    program.add_terms(storage, stock, problem.space_per_unit[item])
    at_start = opening.sum() * (days == 0)
    balance = program.add_rows(len(days), lower=at_start, upper=at_start)
    program.add_terms(balance, stock)
    program.add_terms(balance[1:], stock[:-1], -np.exp(-decay))

    expires = np.maximum(made_on + life, 0)
    left = np.exp(-decay * (expires - arrives)) * (expires < len(days))
    unsold = program.add_columns(len(made_on), cost=disposal * left)
    program.add_terms(sources, unsold)
    program.add_terms(balance[np.minimum(expires, days[-1])], unsold, left)

    # [source, day of the demand]
    sold = np.maximum(made_on[:, None] + problem.release_time[item], days)
    may_be_short = not problem.lateness_is_unpriced[item]
    is_allowed = (demand > 0) & (sold <= np.minimum(made_on[:, None] + life, days[-1]))
    is_allowed &= (sold == days) | (may_be_short and share > 0)
    sold = np.where(is_allowed, sold, days)
    units = demand * np.where(sold > days, share, 1.0)
    lost_cost, per_day = problem.lost_sale_cost[item] + remake, problem.backorder_cost[item]
    cost = (demand - units) * lost_cost + units * per_day * (sold - days)
    shares = program.add_columns(sold.shape, cost=cost, where=is_allowed)
    cost = demand * ((1 - share) * lost_cost + share * (per_day * (len(days) - days) + remake))
    never = program.add_columns(len(days), cost=cost, where=(demand > 0) & may_be_short)
    met = program.add_rows(len(days), lower=1, upper=1, where=demand > 0)
    program.add_terms(met, np.vstack([shares, never]))
    growth = np.exp(decay * (sold - arrives[:, None]) * is_allowed)
    program.add_terms(sources[:, None], shares, units * growth)
    program.add_terms(balance[sold], shares, units)

    set_up = program.add_rows((len(days), len(days)), upper=0, where=is_allowed[days])
    program.add_terms(set_up, shares[days])
    for line in lines:
        for index in np.flatnonzero(line.items == item):
            good = 1 - problem.scrap_rate[line.line, item]
            for output in line.of_old_lot[index], line.of_new_lot[index]:
                program.add_terms([sources[line.days], balance[line.days]], output, -good)
            for setups in line.starts[index], line.carried[index, :-1]:
                program.add_terms(set_up[line.days], setups[:, None], -1)
