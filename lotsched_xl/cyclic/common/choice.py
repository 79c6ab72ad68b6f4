"""The cheapest of some ways to split the items among the lines, with its orders and cycles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.common.orders import Front
from lotsched_xl.cyclic.common.room import share_room
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.ranking import TIE, first_least, ranked
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.problem.items import Floats, Indices

EMPTY = -1
# Only ties between many like items outlast this many exact solutions.
_MOST_SOLVED = 150
_MOST_ORDER_CHOICES = 50_000


@dataclass(frozen=True)
class Choice:
    """An entry for each line that makes something."""

    cost: float  # avoidable
    lines: Sequence[int]
    fronts: Sequence[Front]
    orders: Sequence[Indices]
    cycles: Floats
    room_prices: Floats
    stand_ins: Sequence[int] = ()  # the entries on which no cycle is the cheapest

    def split(self) -> Indices:
        """The line of each item."""
        lines = np.repeat(self.lines, [len(order) for order in self.orders])
        return lines[np.argsort(np.concatenate(self.orders))]

    def to_show(self, plant: Plant) -> "Choice | None":
        """None if no cycle is the cheapest. One such line among several is given a stand-in."""
        if not plant.is_endless(self.cycles).any():
            return self
        worth_showing = len(self.lines) > 1 and self.cycles.max() > 2 * plant.instant
        return self.with_finite_cycles(plant) if worth_showing else None

    def with_finite_cycles(self, plant: Plant) -> "Choice | None":
        """A year stands in for a cycle that would grow for ever, and a day for one that shrinks."""
        options = Options(plant, self.fronts)
        endless = plant.is_endless(self.cycles)
        wanted = plant.day * np.where(self.cycles < plant.day, 1.0, 365.0)
        if step := plant.settings.cycle_step:
            wanted = np.ceil(wanted / step * (1 - TIE)) * step
        fixed = np.repeat(endless, options.counts) & (options.low <= options.high)
        cycles = np.clip(np.repeat(wanted, options.counts), options.low, options.high)
        options.low[fixed] = options.high[fixed] = cycles[fixed]
        choice = options.cheapest()
        stand_ins = np.flatnonzero(endless).tolist()
        return choice and replace(choice, lines=self.lines, stand_ins=stand_ins)

    def timetables(self, plant: Plant) -> list[Timetable]:
        return [
            Timetable.common(plant, *line)
            for line in zip(self.lines, self.orders, self.cycles.tolist(), strict=True)
        ]


class _Solved(NamedTuple):
    cost: float
    options: Indices
    cycles: Floats
    prices: Floats


class Options:
    """Every order of every set of items, with the window of cycles that each allows."""

    def __init__(self, plant: Plant, fronts: Sequence[Front]) -> None:
        self.plant, self.fronts = plant, fronts
        self.counts = np.array([len(front) for front in fronts])
        self.firsts = np.cumsum(self.counts) - self.counts
        self.rotations = Rotations.of(plant, [order for front in fronts for order in front])
        self.low, self.high = self.rotations.window()
        self._solved = 0

    def keep_limits_of(self, plant: Plant, but: int) -> None:
        """Give every set but one the windows that it has in that plant."""
        low, high = replace(self.rotations, plant=plant).window()
        others = np.repeat(np.arange(len(self.fronts)) != but, self.counts)
        self.low[others], self.high[others] = low[others], high[others]

    def cheapest(self, splits: Indices | None = None) -> Choice | None:
        """`splits` has a row per way and a column per line: a set's position, or EMPTY.

        By default there is one way, with a line for each set.
        """
        splits = np.arange(len(self.fronts))[None] if splits is None else splits
        cycles, costs = self.rotations.best(self.low, self.high)
        totals = self._by_set(costs)[splits].sum(axis=1)
        if totals.min() == np.inf:
            return None
        row = first_least(totals)
        sets = splits[row][splits[row] != EMPTY]
        options = np.array([each[first_least(costs[each])] for each in map(self._of_set, sets)])
        solved = _Solved(float(totals[row]), options, cycles[options], np.zeros(2))
        if np.isfinite(self.plant.room).any():
            used = self.rotations.take(options).room_used(solved.cycles).sum(axis=1)
            if not self.plant.has_room(used):
                return self._cheapest_within_room(splits, costs)
        return self._choice(splits[row], solved)

    def _choice(self, split: Indices, solved: _Solved) -> Choice:
        lines = np.flatnonzero(split != EMPTY)
        return Choice(
            cost=solved.cost,
            lines=lines.tolist(),
            fronts=[self.fronts[each] for each in split[lines]],
            orders=[self.rotations.order(option) for option in solved.options],
            cycles=solved.cycles,
            room_prices=solved.prices,
        )

    def _of_set(self, which: int) -> Indices:
        return np.arange(self.firsts[which], self.firsts[which] + self.counts[which])

    def _by_set(self, values: Floats) -> Floats:
        """The least over each set's orders, and then 0 for EMPTY."""
        return np.append(np.minimum.reduceat(values, self.firsts), 0.0)

    def _cheapest_within_room(self, splits: Indices, costs: Floats) -> Choice | None:
        open_ = np.isfinite(costs)
        least = np.where(open_, self.rotations.room_used(np.where(open_, self.low, 1.0)), np.inf)
        used = np.column_stack([self._by_set(each)[splits].sum(axis=1) for each in least])
        splits = splits[self.plant.has_room(used) & np.isfinite(used[:, 0])]

        def solve_split(split: Indices, to_beat: float) -> _Solved | None:
            sets = [self._of_set(each) for each in split[split != EMPTY]]
            rows = _combinations([each[open_[each]] for each in sets], costs)
            rows = rows[self.plant.has_room(least.T[rows].sum(axis=1))]
            involved, places = np.unique(rows, return_inverse=True)
            return self._best_first(
                costs[rows].sum(axis=1),
                lambda row, _: self._solve(rows[row]),
                lambda prices: self._priced(involved, prices)[places.reshape(rows.shape)].sum(1),
                to_beat,
            )[1]

        everything = np.arange(len(costs))
        row, solved = self._best_first(
            self._by_set(costs)[splits].sum(axis=1),
            lambda row, to_beat: solve_split(splits[row], to_beat),
            lambda prices: self._by_set(self._priced(everything, prices))[splits].sum(axis=1),
            np.inf,
        )
        return solved and self._choice(splits[row], solved)

    def _best_first(
        self,
        bounds: Floats,
        solve: Callable[[int, float], _Solved | None],
        priced: Callable[[Floats], Floats],
        to_beat: float,
    ) -> tuple[int, _Solved | None]:
        """Solve the row of least bound, and use its prices to raise the bounds of all the rest."""
        best_row, best = 0, None
        while len(bounds) and bounds.min() < to_beat * (1 - TIE):
            row = first_least(bounds)
            solved = solve(row, to_beat)
            bounds[row] = np.inf
            if solved and solved.cost < (best.cost * (1 - TIE) if best else np.inf):
                best_row, best = row, solved
                to_beat = min(to_beat, best.cost)
            if self._solved >= _MOST_SOLVED and to_beat < np.inf:
                break
            if solved and np.isfinite(bounds).any():
                worth = solved.prices @ np.where(solved.prices > 0, self.plant.room, 0.0)
                bounds = np.maximum(bounds, priced(solved.prices) - worth)
        return best_row, best

    def _priced(self, options: Indices, prices: Floats) -> Floats:
        return self.rotations.take(options).best(self.low[options], self.high[options], prices)[1]

    def _solve(self, options: Indices) -> _Solved | None:
        self._solved += 1
        lines = self.rotations.take(options)
        shares = share_room(lines, self.low[options], self.high[options])
        return shares and _Solved(float(lines.cost(shares.cycles).sum()), options, *shares)


def _combinations(sets: list[Indices], costs: Floats) -> Indices:
    """A row for each way to take one option from each set. The first takes the quickest orders."""
    rows = np.zeros((1, 0), dtype=np.intp)
    for options in sets:
        rows = np.column_stack([np.repeat(rows, len(options), axis=0), np.tile(options, len(rows))])
        if len(rows) > _MOST_ORDER_CHOICES:
            cheapest = ranked(costs[rows].sum(axis=1))[:_MOST_ORDER_CHOICES]
            rows = rows[np.union1d(cheapest, [0])]
    return rows
