"""The relaxation of one line: its time, its lots, and its changeovers as a flow between families.

A period is an open day, and a lot belongs to the period in which it first produces.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.dated.bound.changeovers import Changeovers, clusters_of
from lotsched_xl.dated.bound.lines import Line
from lotsched_xl.dated.linear_program import LinearProgram
from lotsched_xl.problem.items import Floats, Indices

# A min lot under this share of the item's usual daily need is not worth its rows.
_SMALL_LOT = 0.5


def spread(counts: Indices) -> tuple[Indices, Indices]:
    """Each index repeated `counts` times, and beside it 0, 1, 2, ... for its repeats."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


@dataclass(frozen=True, eq=False)
class _Level:
    """A partition of the line's items: into single items, families, or clusters of families."""

    group: Indices  # [item]
    held: Indices  # [group, period]: the line is set up for the group as the period begins
    entered: Indices  # [group, period]: setups that bring the line into the group


class Sequencing:
    """Adds one line to the program. Its items are numbered along `line.items`."""

    def __init__(
        self, program: LinearProgram, line: Line, changeovers: Changeovers, stay_periods: int
    ) -> None:
        self._program, self._line, self._changeovers = program, line, changeovers
        self._stay_periods = stay_periods if line.count == 1 else 0
        items, days = line.items, line.open_days
        self._periods = len(days)
        self._keeps_setup = line.keeps_setup[days]
        self._cells = np.ix_(items, days)
        self.capacity: Floats = line.rate[items, None] * line.hours[days]
        self.output = program.add_columns(
            self.capacity.shape,
            cost=line.unit_cost[items, None],
            lower=np.minimum(line.fixed_output[self._cells], self.capacity),
            upper=self.capacity,
        )
        # Changeovers go by the cheapest route, so an item needs a second lot in a period only if
        # it has a max lot.
        max_lot = line.max_lot[items, None]
        self._most_lots = line.count + np.ceil(self.capacity / max_lot)
        # Where no item ever needs to follow itself, its lot and its family are the same thing.
        self._lots_are_families = bool(
            changeovers.between.shape[1] == len(items)
            and self._keeps_setup[1:].all()
            and (self._keeps_setup[0] or not line.opening_lots.any())
            and np.isinf(max_lot).all()
            and not line.fixed_setups.any()
        )
        self._setup_hours = self._add_time()
        self._levels = self._add_setups()
        self._add_min_lots()
        self._add_max_lots()

    def add_visits(self, item: Indices, first: Indices, last: Indices) -> Indices:
        """Columns that are 1 only if the line makes the item in the periods `first` to `last`.

        Call this once, with every window that is wanted.
        """
        own_item, period = (index.ravel() for index in np.indices(self.output.shape))
        windows = np.append(own_item, item), np.append(period, first), np.append(period, last)
        visits = self._add_visits(0, *windows)
        rows = self._program.add_rows(self.output.shape, upper=0)
        self._program.add_terms(rows, self.output)
        self._program.add_terms(rows, visits[: rows.size].reshape(rows.shape), -self.capacity)
        return visits[rows.size :]

    def _add_time(self) -> Indices:
        """Each period's hours. Returns the rows that sum its setup hours."""
        program, line, periods = self._program, self._line, self._periods
        hours, rate = line.hours[line.open_days], line.rate[line.items, None]
        table = line.setups_of_items[1]
        longest = line.count * table.max(where=np.isfinite(table), initial=0.0)
        # The hours of setting up that are done before the period, for a lot that starts later.
        can_be_ahead = np.append(self._keeps_setup, False) & (np.arange(periods + 1) > 0)
        ahead = program.add_columns(periods + 1, upper=longest, where=can_be_ahead & (longest > 0))
        spent = program.add_columns(periods, upper=hours, where=longest > 0)
        setup_hours = program.add_rows(periods, lower=0, upper=0, where=longest > 0)
        program.add_terms(setup_hours, [ahead[1:], ahead[:-1], spent], [[1], [-1], [-1]])
        capacity = program.add_rows(periods, upper=hours)
        program.add_terms(capacity, spent)
        program.add_terms(capacity, self.output, (rate > 0) / np.where(rate > 0, rate, 1.0))
        return setup_hours

    def _add_setup_columns(self, figures: Floats, upper: Floats) -> Indices:
        """Columns, by period, for each setup in `figures` that is allowed."""
        cost, hours = figures[..., None]
        shape = (*figures.shape[1:], self._periods)
        columns = self._program.add_columns(shape, cost=cost, upper=upper, where=np.isfinite(cost))
        self._program.add_terms(self._setup_hours, columns, hours)
        return columns

    def _add_sums(self, upper: Floats, *parts: tuple[Indices, Indices]) -> Indices:
        """Columns as [group, period], each the sum of the parts' (group, columns) that name it."""
        sums = self._program.add_columns(upper.shape, upper=upper)
        rows = self._program.add_rows(upper.shape, lower=0, upper=0)
        self._program.add_terms(rows, sums, -1)
        for group, columns in parts:
            self._program.add_terms(rows[group], columns)
        return sums

    def _add_setups(self) -> list[_Level]:
        """The flow of the line's state through the families. Returns the levels, finest first."""
        program, line, changeovers = self._program, self._line, self._changeovers
        family, periods = changeovers.family, self._periods
        most_entries = _totals(family, self._most_lots)
        first = self._add_setup_columns(changeovers.first, np.array(float(line.count)))
        entering = self._add_setup_columns(changeovers.entering, self._most_lots)
        changes = self._add_setup_columns(changeovers.between, most_entries)
        arrivals = program.add_rows(most_entries.shape, lower=0, upper=0)
        program.add_terms(arrivals, changes)
        program.add_terms(arrivals[family], entering, -1)
        entered = self._add_sums(most_entries, (family, first), (family, entering))

        # The last state is that of a line that has made nothing yet.
        opening = _totals(family, line.opening_lots[line.items])
        opening = np.append(opening, line.count - opening.sum())[:, None]
        is_start = np.arange(periods + 1) == 0
        states = program.add_columns(
            (len(opening), periods + 1),
            lower=opening * is_start,
            upper=np.where(is_start, opening, line.count),
        )
        flow = program.add_rows((len(opening), periods), lower=0, upper=0)
        program.add_terms(flow, states[:, :-1])
        program.add_terms(flow, states[:, 1:], -1)
        program.add_terms(flow[:-1], entered)
        program.add_terms(flow[:-1, None], changes, -1)
        program.add_terms(flow[-1], first, -1)
        held, self._unused = states[:-1], states[-1]

        families = _Level(family, held, entered)
        levels = [families]
        if not self._lots_are_families:
            levels.insert(0, self._add_lots(families, first, entering))
        for cluster in clusters_of(changeovers):
            before, after = np.nonzero(cluster[:, None] != cluster)
            most_held = np.full((cluster.max() + 1, periods + 1), float(line.count))
            entries = self._add_sums(
                _totals(cluster, most_entries),
                (cluster[after], changes[before, after]),
                (cluster[family], first),
            )
            levels.append(
                _Level(cluster[family], self._add_sums(most_held, (cluster, held)), entries)
            )
        return levels

    def _add_lots(self, families: _Level, first: Indices, entering: Indices) -> _Level:
        """Each item's lots, and whether one is carried over into each period."""
        program, line = self._program, self._line
        each = np.arange(len(line.items))
        within = self._add_setup_columns(self._changeovers.within, self._most_lots)
        lots = self._add_sums(self._most_lots, (each, first), (each, entering), (each, within))
        program.set_bounds(lots, line.fixed_setups[self._cells], self._most_lots)
        most = np.full((len(each), self._periods + 1), float(line.count))
        most[:, 0] = line.opening_lots[line.items]
        can_carry = np.append(self._keeps_setup, False)
        carried = program.add_columns(most.shape, upper=most, where=can_carry)
        begun = program.add_rows(lots.shape, upper=0, where=can_carry[1:])
        program.add_terms(begun, carried[:, 1:])
        program.add_terms(begun, [carried[:, :-1], lots], -1)
        in_family = program.add_rows(families.held.shape, upper=0, where=can_carry)
        program.add_terms(in_family[families.group], carried)
        program.add_terms(in_family, families.held, -1)
        return _Level(each, carried, lots)

    def _add_min_lots(self) -> None:
        min_lot = self._line.min_lot[self._line.items]
        self._add_lot_limit(min_lot, min_lot > _SMALL_LOT, sign=1)

    def _add_max_lots(self) -> None:
        max_lot = self._line.max_lot[self._line.items]
        self._add_lot_limit(max_lot, max_lot < self.capacity.sum(axis=1), sign=-1)

    def _add_lot_limit(self, limits: Floats, applies: NDArray[np.bool_], sign: int) -> None:
        """Output is at least (sign 1) or at most (-1) the limit × the lots.

        A lot that is carried over takes with it what it has yet to make of its limit.
        """
        program, lots, periods = self._program, self._levels[0], self._periods
        item = np.flatnonzero(applies)
        limit, group = limits[item, None], lots.group[item]
        can_carry = np.concatenate([[False], self._keeps_setup[1:], [False]])
        shape = (len(item), periods + 1)
        left = program.add_columns(shape, upper=self._line.count, where=can_carry)
        carried = program.add_rows(shape, upper=0, where=can_carry)
        program.add_terms(carried, left)
        program.add_terms(carried, lots.held[group], -1)
        rows = program.add_rows((len(item), periods), lower=0)
        program.add_terms(rows, self.output[item], sign / limit)
        program.add_terms(rows, left[:, 1:], sign)
        program.add_terms(rows, [left[:, :-1], lots.entered[group]], -sign)

    def _add_visits(self, depth: int, item: Indices, first: Indices, last: Indices) -> Indices:
        """A visit to an item's group needs a setup or a carry-over, at this level and all above."""
        program, level, periods = self._program, self._levels[depth], self._periods
        _, distinct, of_window = np.unique(
            (level.group[item] * periods + last) * periods + first,
            return_index=True,
            return_inverse=True,
        )
        item, first, last = item[distinct], first[distinct], last[distinct]
        group = level.group[item]
        visits = program.add_columns(len(item), upper=1)
        rows = program.add_rows(len(item), upper=0)
        program.add_terms(rows, visits)
        program.add_terms(rows, level.held[group, first], -1)
        window, offset = spread(last - first + 1)
        program.add_terms(rows[window], level.entered[group[window], first[window] + offset], -1)
        self._exclude_stays(level, visits, group, first, last)
        if depth + 1 < len(self._levels) and len(self._levels[depth + 1].held) > 1:
            rows = program.add_rows(len(item), upper=0)
            program.add_terms(rows, visits)
            program.add_terms(rows, self._add_visits(depth + 1, item, first, last), -1)
        return visits[of_window]

    def _exclude_stays(
        self, level: _Level, visits: Indices, group: Indices, first: Indices, last: Indices
    ) -> None:
        """A line that stays with one group throughout a window visits no other in it."""
        program, periods = self._program, self._periods
        length = np.arange(min(self._stay_periods, periods))  # less one
        end = np.arange(periods)[:, None]
        can_stay = (length <= end) & (level.held[:, 1:, None] >= 0)
        stays = program.add_columns(can_stay.shape, upper=1, where=can_stay)
        rows = program.add_rows(can_stay.shape, lower=0, where=can_stay)
        program.add_terms(rows, stays)
        program.add_terms(rows, level.entered[:, np.maximum(end - length, 0)])
        program.add_terms(rows[:, :, :1], level.held[:, 1:, None], -1)
        program.add_terms(rows[:, :, 1:], stays[:, :, :-1], -1)
        occupied = program.add_columns(can_stay.shape[1:], upper=1, where=length <= end)
        rows = program.add_rows(occupied.shape, lower=0, where=length <= end)
        program.add_terms(rows, occupied)
        program.add_terms(rows, stays, -1)
        program.add_terms(rows, self._unused[1:, None], -1)

        short = last - first < len(length)
        group, window = group[short], (last[short], (last - first)[short])
        rows = program.add_rows(len(group), upper=1)
        program.add_terms(rows, [visits[short], occupied[window]])
        program.add_terms(rows, stays[group, *window], -1)


def _totals(group: Indices, figures: Floats) -> Floats:
    totals = np.zeros((group.max() + 1, *figures.shape[1:]))
    np.add.at(totals, group, figures)
    return totals
