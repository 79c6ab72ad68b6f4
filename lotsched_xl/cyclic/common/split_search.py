"""Good ways to share more items among the lines than can be tried in full.

Each item's cost and load are tabulated over a grid of cycles, so that a line's best cycle is a
sum and a minimum. A broken limit costs a penalty, which leads the search towards a plan.
"""

import random
from collections.abc import Iterator

import numpy as np

from lotsched_xl.cyclic.bound import typical_cycles
from lotsched_xl.cyclic.common.orders import front_of
from lotsched_xl.cyclic.plant import ANY_LINE, Plant
from lotsched_xl.cyclic.ranking import first_least, ranked
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.progress import Progress

# Items whose moves are weighed, at the usual effort.
_VISITS = 2500
_VISITS_PER_ITEM = 70
_PARTNERS = 60
_GRID = 80
_KEPT = 4
# For a broken limit, as a multiple of the plant's cost.
_PENALTY = 20


class SplitSearch:
    """Each line's items form a ring in running order, so that changeovers count too."""

    def __init__(self, plant: Plant, room_prices: Floats) -> None:
        self.plant, self.chance = plant, random.Random(0)
        self.free = np.flatnonzero(plant.pins == ANY_LINE).tolist()
        self.own = typical_cycles(plant)
        self.grid = _grid(plant, self.own)
        lots, cycles = plant.lots, self.grid[:, None]
        costs = lots.stock_cost(cycles) / cycles
        costs += np.tensordot(room_prices, plant.room_taken(cycles), 1)
        self.scale = float((costs + plant.setups.costs.max(0) / cycles).sum(axis=1).min()) or 1.0
        outside = np.log(np.maximum(plant.shortest / cycles, cycles / plant.longest))
        # [item, cost or load, cycle]
        self.table = np.stack([costs + self._penalty(outside), lots.run_time(cycles) / cycles])
        self.table = np.ascontiguousarray(self.table.transpose(2, 0, 1))
        self.visits = 0

    def splits(
        self, effort: float, progress: Progress | None = None, *, any_that_fits: bool = False
    ) -> list[Indices]:
        """The best few, best first, each as the line of every item."""
        budget = effort * min(_VISITS, _VISITS_PER_ITEM * len(self.plant))
        starts = iter(sorted(self._starts(), key=self._adopt))
        found: dict[float, Indices] = {}
        best: list[list[int]] = []
        while not found or self.visits < budget:
            self._adopt(next(starts, []) or self._kicked(best))
            while self._sweep(budget):
                if progress:
                    progress("Sharing the items among the lines", min(self.visits / budget, 1.0))
            found.setdefault(self._total(), self.line.copy())
            if self._total() == min(found):
                best = self._rings()
            if any_that_fits and self._total() < _PENALTY:
                break
        return [found[value] for value in sorted(found)[:_KEPT]]

    def _penalty(self, excess: Floats) -> Floats:
        return np.where(excess > 1e-11, self.scale * _PENALTY * (1 + 100 * excess), 0.0)

    def _value(self, sums: Floats, setups: Floats) -> Floats:
        """The cost of lines with these sums of the table, and these setup costs and times."""
        totals = sums + setups[..., None] / self.grid
        least: Floats = (totals[..., 0, :] + self._penalty(totals[..., 1, :] - 1)).min(axis=-1)
        return least

    def _setup(self, before: Indices | int, after: Indices | int) -> Floats:
        times, costs = self.plant.setups.between(np.asarray(before), np.asarray(after))
        return np.array([costs, times]).T

    def _starts(self) -> Iterator[list[list[int]]]:
        """Like cycles together; then, with changeovers, like items; then the loads level."""
        plant = self.plant
        loads = _loads(plant, self.own)
        yield _dealt(plant, ranked(np.log(self.own / self.own.min())), loads, in_turn=True)
        if plant.setups.order_matters:
            yield _dealt(plant, front_of(plant, np.arange(len(plant)))[0], loads, in_turn=True)
        yield _dealt(plant, ranked(-loads), loads, in_turn=False)

    def _kicked(self, rings: list[list[int]]) -> list[list[int]]:
        """Two lines trade a stretch each."""
        rings, stretches = list(rings), []
        pair = self.chance.sample(range(len(rings)), 2)
        for line in pair:
            turn = self.chance.randrange(len(rings[line]) or 1)
            ring = rings[line][turn:] + rings[line][:turn]
            stretch = ring[: self.chance.randint(1, min(8, len(ring) // 2 + 1))]
            stretches.append([item for item in stretch if self.plant.pins[item] == ANY_LINE])
            rings[line] = [item for item in ring if item not in stretches[-1]]
        for line, stretch in zip(pair, reversed(stretches), strict=True):
            rings[line] += stretch
        return rings

    def _adopt(self, rings: list[list[int]]) -> float:
        self.line, self.before, self.after = np.zeros((3, len(self.plant)), dtype=np.intp)
        self.sums = np.array([self.table[ring].sum(axis=0) for ring in rings])
        self.setups = np.zeros((len(rings), 2))
        for line, ring in enumerate(rings):
            self.line[ring] = line
            self.before[ring], self.after[ring] = ring[-1:] + ring[:-1], ring[1:] + ring[:1]
        everyone = np.arange(len(self.plant))
        np.add.at(self.setups, self.line, self._setup(self.before, everyone))
        self.values = self._value(self.sums, self.setups)
        return self._total()

    def _total(self) -> float:
        return round(float(self.values.sum()) / self.scale, 7)

    def _rings(self) -> list[list[int]]:
        rings: list[list[int]] = [[] for _ in self.values]
        for line, first in zip(*np.unique(self.line, return_index=True), strict=True):
            ring = rings[line] = [int(first)]
            while self.after[ring[-1]] != first:
                ring.append(int(self.after[ring[-1]]))
        return rings

    def _sweep(self, budget: float) -> bool:
        improved = False
        for item in self.chance.sample(self.free, len(self.free)):
            if self.visits >= budget:
                return False
            self.visits += 1
            count = len(self.plant)
            others = np.array(self.chance.sample(range(count), min(count, _PARTNERS)))
            others = others[others != item]
            improved |= self._relocate(item, others) or self._swap(item, others)
        return improved

    def _detour(self, before: Indices | int, item: Indices | int, after: Indices | int) -> Floats:
        return self._setup(before, item) + self._setup(item, after) - self._setup(before, after)

    def _relocate(self, item: int, others: Indices) -> bool:
        """Move the item to follow one of the others, or to an empty line, if that gains."""
        home, before, after = self.line[item], self.before[item], self.after[item]
        others = others[others != before]
        empty = np.flatnonzero(np.bincount(self.line, minlength=len(self.values)) == 0)[:1]
        lines = np.append(self.line[others], empty)
        lefts = np.append(others, np.full(len(empty), item))
        rights = np.append(self.after[others], np.full(len(empty), item))
        if not len(lines):
            return False
        sums, setups, values = self.sums.copy(), self.setups.copy(), self.values.copy()
        sums[home] -= self.table[item]
        setups[home] -= self._detour(before, item, after)
        values[home] = self._value(sums[home], setups[home])
        added = self._detour(lefts, item, rights)
        joined = self._value(sums[lines] + self.table[item], setups[lines] + added)
        totals = values.sum() + joined - values[lines]
        best = first_least(totals)
        if totals[best] >= self.values.sum() - 1e-8 * self.scale:
            return False
        line = lines[best]
        sums[line] += self.table[item]
        setups[line] += added[best]
        values[line] = joined[best]
        self.sums, self.setups, self.values = sums, setups, values
        self.after[before], self.before[after] = after, before
        self._link(lefts[best], item, rights[best], line)
        return True

    def _swap(self, item: int, others: Indices) -> bool:
        """Trade places with one of the others on another line, if that gains."""
        home = self.line[item]
        others = others[(self.line[others] != home) & (self.plant.pins[others] == ANY_LINE)]
        if not len(others):
            return False
        # [this line or the other, partner]
        leaving = np.array([np.full_like(others, item), others])
        coming, lines = leaving[::-1], self.line[leaving]
        before, after = self.before[leaving], self.after[leaving]
        removed = self._detour(before.T, leaving.T, after.T)
        alone = before == leaving
        before, after = np.where(alone, coming, before), np.where(alone, coming, after)
        setups = self.setups[lines] + self._detour(before.T, coming.T, after.T) - removed
        sums = self.sums[lines] + self.table[coming] - self.table[leaving]
        values = self._value(sums, setups)
        totals = self.values.sum() + (values - self.values[lines]).sum(axis=0)
        best = first_least(totals)
        if totals[best] >= self.values.sum() - 1e-8 * self.scale:
            return False
        for side in ((0, best), (1, best)):
            line = lines[side]
            self.sums[line], self.setups[line] = sums[side], setups[side]
            self.values[line] = values[side]
            self._link(before[side], coming[side], after[side], line)
        return True

    def _link(self, before: int, item: int, after: int, line: int) -> None:
        self.after[before] = self.before[after] = item
        self.before[item], self.after[item], self.line[item] = before, after, line


def level_split(plant: Plant, own: Floats) -> Indices:
    """The line of each item, so that the loads are about level at these own cycles."""
    loads, split = _loads(plant, own), np.zeros(len(plant), dtype=np.intp)
    for line, ring in enumerate(_dealt(plant, ranked(-loads), loads, in_turn=False)):
        split[ring] = line
    return split


def _loads(plant: Plant, own: Floats) -> Floats:
    loads: Floats = (plant.setups.times.mean(axis=0) + plant.lots.run_time(own)) / own
    return loads


def _dealt(plant: Plant, order: Indices, loads: Floats, *, in_turn: bool) -> list[list[int]]:
    """Each line's items: a fair share of the load in turn, or each to the emptiest line."""
    pins, count = plant.pins, len(plant.line_names)
    rings = [order[pins[order] == line].tolist() for line in range(count)]
    taken = np.array([loads[ring].sum() for ring in rings])
    left, line = loads.sum(), 0
    for item in order[pins[order] == ANY_LINE].tolist():
        if not in_turn:
            line = first_least(taken)
        while in_turn and line < count - 1 and rings[line]:
            if taken[line] + 0.499 * loads[item] <= left / (count - line):
                break
            left, line = left - taken[line], line + 1
        rings[line].append(item)
        taken[line] += loads[item]
    return rings


def _grid(plant: Plant, own: Floats) -> Floats:
    """Cycles over the items' range, and those at which a limit is just met."""
    middle = np.median(own)
    low, high = max(own.min(), middle / 100) / 2, min(own.max(), middle * 100) * 4
    grids = [np.geomspace(low, high, _GRID)]
    for limits in (plant.shortest, plant.longest):
        ends = np.sort(limits[(limits > plant.instant) & (limits < plant.eternity)])
        grids.append(np.unique(ends[:: len(ends) // 25 + 1]))
    return plant.whole_steps(np.concatenate(grids))
