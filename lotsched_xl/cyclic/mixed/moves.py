"""Changes to a timed sequence that are likely to pay, judged by its gradients and prices."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.mixed.programme import Draft
from lotsched_xl.cyclic.mixed.timing import Timed
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.timetable import next_runs
from lotsched_xl.problem.items import Floats, Indices

_FARTHEST_HOP = 24
_PHASES = 6


class Move(NamedTuple):
    """Some runs are taken out and some put in. Run k is at place k, and k + 1/2 is just after."""

    removed: list[int]
    items: list[int]
    places: list[float]


class Moves:
    def __init__(self, plant: Plant, timed: Timed, chance: np.random.Generator) -> None:
        self.plant, self.timed, self.chance = plant, timed, chance
        self.sequence, cycle = timed.sequence, timed.cycle
        self.size, self.counts = len(self.sequence), np.bincount(self.sequence)
        self.following = next_runs(self.sequence)
        lots, previous = plant.lots.take(self.sequence), np.argsort(self.following)
        setup_times, run_times = plant.setups.along(self.sequence)[0], lots.run_time(timed.lengths)
        self.taken, self.ends = setup_times + run_times, timed.starts + run_times
        next_setups = np.append(timed.starts[1:], cycle) - np.roll(setup_times, -1)
        self.idle = np.maximum(next_setups - self.ends, 0.0)
        self.cost_per_run = (timed.cost or 1 / cycle) / self.size
        # The first and second derivatives of the cost, as one run alone is delayed.
        slope = lots.stock_cost_slope(timed.lengths) / cycle
        bend = lots.stock_cost_curvature(timed.lengths) / cycle
        self.slope = slope[previous] - slope
        self.bend = np.where(self.counts[self.sequence] > 1, bend[previous] + bend, 0.0)
        self._hops = self._likely_hops()

    def sample(self, count: int) -> list[Move]:
        kinds = [self._respace, self._respace, self._recount, self._recount, self._swap, self._hop]
        if self.plant.setups.order_matters:
            kinds += [self._hop, self._shift_block, self._shift_block, self._copy_or_drop_block]
        if self.timed.strain.any():
            kinds += [self._relieve] * 8
        moves = (kinds[kind]() for kind in self.chance.integers(len(kinds), size=count))
        return [move for move in moves if move]

    def applied(self, moves: Iterable[Move]) -> Draft:
        """With each move that neither takes out a run twice nor leaves an item with none."""
        kept, counts = np.ones(self.size, dtype=bool), self.counts
        items: list[int] = []
        places: list[float] = []
        for move in moves:
            left = counts - np.bincount(self.sequence[move.removed], minlength=len(counts))
            np.add.at(left, move.items, 1)
            if kept[move.removed].all() and left.all():
                kept[move.removed], counts = False, left
                items += move.items
                places += move.places
        order = np.argsort(np.append(np.flatnonzero(kept), places), kind="stable")
        return Draft(np.append(self.sequence[kept], items).astype(np.intp)[order], self.timed.cycle)

    def _changeover(self, before: Indices | int, after: Indices | int) -> Floats:
        times, costs = self.plant.setups.between(np.asarray(before), np.asarray(after))
        priced: Floats = costs / self.timed.cycle + self.timed.pressure.min() * times
        return priced

    def _detour(self, slots: Indices, first: Indices | int, last: Indices | int) -> Floats | float:
        """What changeovers add if runs from item `first` to `last` are put after these runs."""
        if not self.plant.setups.order_matters:
            return 0.0
        before, after = self.sequence[slots], self.sequence[(slots + 1) % self.size]
        added = self._changeover(before, first) + self._changeover(last, after)
        return added - self._changeover(before, after)

    def _noisy(self, costs: Floats) -> Floats:
        return costs / self.cost_per_run + 0.02 * self.chance.random(costs.shape)

    def _hop(self) -> Move | None:
        return next(self._hops, None)

    def _likely_hops(self) -> Iterator[Move]:
        """One run over some of its neighbours, the likeliest first."""
        sequence = self.sequence
        costs, slots = np.concatenate([self._hop_costs(1), self._hop_costs(-1)], axis=2)
        before, after = np.roll(sequence, 1), np.roll(sequence, -1)
        if self.plant.setups.order_matters:
            saved = self._changeover(before, sequence) + self._changeover(sequence, after)
            costs -= (saved - self._changeover(before, after))[:, None]
        for flat in np.argsort(self._noisy(costs), axis=None)[: np.isfinite(costs).sum()].tolist():
            run = flat // costs.shape[1]
            yield Move([run], [int(sequence[run])], [slots.flat[flat] + 0.5])

    def _hop_costs(self, way: int) -> tuple[Floats, Indices]:
        """[run, runs passed]: a guess at the cost, and the run that it comes to follow."""
        steps = np.arange(1, min(_FARTHEST_HOP, self.size // 2) + 1)
        passed = (np.arange(self.size)[:, None] + way * steps) % self.size
        slots, idle = (passed, self.idle[passed - 1])
        if way < 0:
            slots, idle = (passed - 1) % self.size, self.idle[passed]
        hop = np.cumsum(self.taken[passed] + idle, axis=1)
        push = np.maximum(self.taken[:, None] - np.cumsum(idle, axis=1) - self.idle[slots], 0.0)
        first = self.slope[:, None] * hop - push * np.cumsum(self.slope[passed], axis=1)
        second = self.bend[:, None] * hop**2 + push**2 * np.cumsum(self.bend[passed], axis=1)
        # Timing the sequence again takes up much of the strain.
        costs = way * first + second / 2 * self.chance.uniform(0.2, 0.9, slots.shape)
        items = self.sequence[:, None]
        passes_itself = np.cumsum(self.sequence[passed] == items, axis=1) > 0
        return np.where(passes_itself, np.inf, costs + self._detour(slots, items, items)), slots

    def _slot_costs(self, runs: Indices, times: Floats, taken: float, bend: float) -> Floats:
        """[..., slot]: a guess at the cost of putting these runs there, not at those times."""
        cycle = self.timed.cycle
        away = (self.ends - times[..., None] + cycle / 2) % cycle - cycle / 2
        costs = (bend / 2 + self.cost_per_run / cycle**2) * away**2
        costs += self.timed.pressure * np.maximum(taken - self.idle, 0.0) / 2
        first, last = self.sequence[runs[[0, -1]]]
        return self._noisy(costs + self._detour(np.arange(self.size), first, last))

    def _respace(self, change: int = 0) -> Move | None:
        """All runs of one item, put back evenly where there is most room."""
        item = int(self.chance.integers(len(self.counts)))
        runs = np.flatnonzero(self.sequence == item)
        if (count := len(runs) + change) < 1:
            return None
        phases = (np.arange(_PHASES)[:, None] + self.chance.random()) / _PHASES
        times = (np.arange(count) + phases) / count * self.timed.cycle
        bend = max(
            self.bend[runs].mean(),
            (count > 1) * self.cost_per_run * (count / self.timed.cycle) ** 2,
        )
        costs = self._slot_costs(runs, times, self.taken[runs].sum() / count, bend)
        phase = costs.min(axis=2).sum(axis=1).argmin() if self.chance.random() < 0.5 else 0
        return Move(runs.tolist(), [item] * count, (costs[phase].argmin(axis=1) + 0.5).tolist())

    def _recount(self) -> Move | None:
        return self._respace(1 if self.chance.random() < 0.5 else -1)

    def _swap(self) -> Move | None:
        """Two runs trade places."""
        first = int(self.chance.integers(self.size))
        reach = self.size / self.counts[self.sequence[first]] / 2
        second = (first + 1 + int(self.chance.random() ** 2 * reach)) % self.size
        items = self.sequence[[second, first]].tolist()
        return Move([first, second], items, [first, second]) if items[0] != items[1] else None

    def _relieve(self) -> Move | None:
        """Move, drop or add a run in or next to a lot that presses on a limit."""
        lot = int((self.timed.strain**0.3 * self.chance.random(self.size)).argmax())
        span = (self.following[lot] - lot - 1) % self.size + 1
        run, other = (lot + self.chance.integers(-1, span + 1, 2)) % self.size
        item, kind = int(self.sequence[run]), self.chance.random()
        if kind < 0.15:
            return Move([run], [], [])
        if kind < 0.3:
            return Move([], [item], [other + 0.5])
        hop = self.chance.geometric(0.4) * self.chance.choice([-1, 1])
        return Move([run], [item], [(run + hop + np.sign(hop) / 2) % self.size])

    def _block(self) -> Indices:
        """A few runs in a row, most often between two dear changeovers."""
        ways_in = self._changeover(np.roll(self.sequence, 1), self.sequence)
        appeal = (ways_in + 1e-3 * self.cost_per_run) * self.chance.random((2, self.size)) ** 2
        first = int(appeal[0].argmax())
        length = 1 + int(np.roll(appeal[1], -first - 1)[: min(6, self.size - 1)].argmax())
        return (first + np.arange(length)) % self.size

    def _placed(self, runs: Indices, delay: float) -> Move:
        """A copy of the block, about that much later."""
        time = np.array(self.timed.starts[runs[0]] + delay)
        bend = self.bend[runs].sum() + self.cost_per_run * 50 / self.timed.cycle**2
        costs = self._slot_costs(runs, time, self.taken[runs].sum(), bend)
        costs[np.append(runs, runs[0] - 1)] = np.inf
        places = costs.argmin() + 0.5 + np.arange(len(runs)) / 100
        return Move([], self.sequence[runs].tolist(), places.tolist())

    def _shift_block(self) -> Move:
        runs = self._block()
        delay = self.timed.lengths[runs].min() * self.chance.uniform(-0.5, 0.5)
        return self._placed(runs, delay)._replace(removed=runs.tolist())

    def _copy_or_drop_block(self) -> Move:
        runs = self._block()
        if self.chance.random() < 0.5:
            return self._placed(runs, self.timed.lengths[runs].min() / 2)
        return Move(runs[self.counts[self.sequence[runs]] > 1].tolist(), [], [])
