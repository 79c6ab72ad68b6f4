"""The neighbourhood of a timed sequence, for local search: moves that are likely to pay.

Timing a sequence is dear, so moves are not tried blindly. Each kind estimates its cost from the
current timing: a quadratic model of the stock cost as runs shift, the changeovers added and saved,
and the dual value of line time. A little noise keeps the same move from being drawn every time.

- A shift takes one run past some of its neighbours, and a swap exchanges two runs.
- A respacing puts back all runs of one item evenly, perhaps with one more or one less.
- With changeovers, a block of consecutive runs is shifted, copied or dropped.
- Where a limit binds a lot, a run in or beside that lot is moved, dropped or added.

A lot's *cover time* runs from the start of its run to the start of the item's next. Costs are
*avoidable* costs per time unit: those of setups and stock, above what any plan pays.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.mixed.interior_point import Timing
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate
from lotsched_xl.cyclic.timetable import next_runs
from lotsched_xl.problem.items import Floats, Indices


class MoveParams:
    """How moves are drawn."""

    noise = 0.02  # added to each estimate, at most, as a share of the mean cost of a run
    farthest_shift = 24  # runs passed
    # The range of the share of a shift's second-order cost that is left once it is timed again.
    curvature_left = 0.2, 0.9
    phases = 6  # offsets tried for an item's evenly spaced runs
    longest_block = 6
    block_stiffness = 50  # holds a block near its intended time, in mean run costs per cycle²
    relief_weight = 8  # of a move at a binding limit; the other kinds weigh 6 to 10 in all
    relief_focus = 0.3  # the power of its dual value by which a lot's draw is weighted
    drop_below, add_below = 0.15, 0.3  # a uniform draw under these drops a run, or else adds one
    relief_stop = 0.4  # otherwise the run shifts, with this chance of stopping after each neighbour


class SequenceMove(NamedTuple):
    """The runs at the positions `removed` go, and runs of `items` are put in at `places`.

    Run k is at place k, so k + 1/2 is just after it.
    """

    removed: list[int]
    items: list[int]
    places: list[float]


class Neighbourhood:
    """The moves from one timing. Slot k is the gap just after run k.

    Arrays have an entry per run: `following` is the position of its item's next run, `busy` the
    time of its setup and run, `ends` when it ends, and `idle` the time from then to the next setup.
    """

    def __init__(self, elsp: Elsp, timing: Timing, rng: np.random.Generator) -> None:
        self.elsp, self.timing, self.rng = elsp, timing, rng
        self.sequence, cycle = timing.sequence, timing.cycle
        self.size, self.counts = len(self.sequence), np.bincount(self.sequence)
        self.following = next_runs(self.sequence)
        lots, previous = elsp.lots.take(self.sequence), np.argsort(self.following)
        setup_times = elsp.changeovers.along(self.sequence)[0]
        run_times = lots.run_time(timing.covers)
        self.busy, self.ends = setup_times + run_times, timing.starts + run_times
        next_setups = np.append(timing.starts[1:], cycle) - np.roll(setup_times, -1)
        self.idle = np.maximum(next_setups - self.ends, 0.0)
        self.cost_per_run = (timing.cost or 1 / cycle) / self.size
        # The first and second derivatives of the cost, as one run alone is delayed.
        slope = lots.stock_cost_slope(timing.covers) / cycle
        curvature = lots.stock_cost_curvature(timing.covers) / cycle
        self.slope = slope[previous] - slope
        # An item's only run covers the whole cycle wherever it is, so its curvature is 0.
        self.curvature = (self.counts[self.sequence] > 1) * (curvature[previous] + curvature)
        self._shifts = self._likely_shifts()

    def sample(self, count: int) -> list[SequenceMove]:
        """Up to `count` moves, of kinds drawn at random."""
        # A kind is listed as many times as its weight in the draw.
        kinds = [self._respace] * 2 + [self._add_or_drop_run] * 2 + [self._swap, self._shift]
        if self.elsp.sequence_matters:
            kinds += [self._shift, self._shift_block, self._shift_block, self._copy_or_drop_block]
        if self.timing.cover_duals.any():
            kinds += [self._ease_limit] * MoveParams.relief_weight
        moves = (kinds[kind]() for kind in self.rng.integers(len(kinds), size=count))
        return [move for move in moves if move]

    def applied(self, moves: Iterable[SequenceMove]) -> Candidate:
        """The sequence after these moves.

        A move is skipped if it would remove a run that is already gone, or an item's last run.
        """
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
        by_place = np.argsort(np.append(np.flatnonzero(kept), places), kind="stable")
        sequence = np.append(self.sequence[kept], items).astype(np.intp)
        return Candidate(sequence[by_place], self.timing.cycle)

    def _changeover(self, before: Indices | int, after: Indices | int) -> Floats:
        """The cost per time unit of these changes, with their time at its dual value."""
        times, costs = self.elsp.changeovers.between(before, after)
        return np.asarray(costs / self.timing.cycle + self.timing.time_duals.min() * times)

    def _detour(self, slots: Indices, first: Indices | int, last: Indices | int) -> Floats | float:
        """What changeovers add if runs from item `first` to `last` are put after these runs."""
        if not self.elsp.sequence_matters:
            return 0.0
        before, after = self.sequence[slots], self.sequence[(slots + 1) % self.size]
        added = self._changeover(before, first) + self._changeover(last, after)
        return added - self._changeover(before, after)

    def _noisy(self, costs: Floats) -> Floats:
        return costs / self.cost_per_run + MoveParams.noise * self.rng.random(costs.shape)

    def _shift(self) -> SequenceMove | None:
        return next(self._shifts, None)

    def _likely_shifts(self) -> Iterator[SequenceMove]:
        """Every shift, from the one with the least estimated cost."""
        sequence = self.sequence
        costs, slots = np.concatenate([self._shift_costs(1), self._shift_costs(-1)], axis=2)
        before, after = np.roll(sequence, 1), np.roll(sequence, -1)
        if self.elsp.sequence_matters:
            saved = self._changeover(before, sequence) + self._changeover(sequence, after)
            costs -= (saved - self._changeover(before, after))[:, None]
        for flat in np.argsort(self._noisy(costs), axis=None)[: np.isfinite(costs).sum()].tolist():
            run = flat // costs.shape[1]
            yield SequenceMove([run], [int(sequence[run])], [slots.flat[flat] + 0.5])

    def _shift_costs(self, direction: int) -> tuple[Floats, Indices]:
        """[run, runs passed]: the estimated cost of each shift, and the slot that it ends in.

        `direction` is 1 for later, and −1 for earlier.
        """
        steps = np.arange(1, min(MoveParams.farthest_shift, self.size // 2) + 1)
        passed = (np.arange(self.size)[:, None] + direction * steps) % self.size
        slots, idle = (passed, self.idle[passed - 1])
        if direction < 0:
            slots, idle = (passed - 1) % self.size, self.idle[passed]
        # The run moves by `distance`, and each run that it passes by `push` the other way.
        distance = np.cumsum(self.busy[passed] + idle, axis=1)
        push = np.maximum(self.busy[:, None] - np.cumsum(idle, axis=1) - self.idle[slots], 0.0)
        linear = self.slope[:, None] * distance - push * np.cumsum(self.slope[passed], axis=1)
        square = self.curvature[:, None] * distance**2 + push**2 * self.curvature[passed].cumsum(1)
        share_left = self.rng.uniform(*MoveParams.curvature_left, slots.shape)
        costs = direction * linear + square / 2 * share_left
        items = self.sequence[:, None]
        passes_itself = np.cumsum(self.sequence[passed] == items, axis=1) > 0
        return np.where(passes_itself, np.inf, costs + self._detour(slots, items, items)), slots

    def _slot_costs(self, runs: Indices, times: Floats, busy: float, curvature: float) -> Floats:
        """[..., slot]: the estimated cost of putting these runs there, when they belong at `times`.

        They hold the line for the time `busy`. `curvature` is their cost's, as they stray.
        """
        cycle = self.timing.cycle
        # From the intended time to each slot, the shorter way round the cycle.
        away = (self.ends - times[..., None] + cycle / 2) % cycle - cycle / 2
        costs = (curvature / 2 + self.cost_per_run / cycle**2) * away**2
        costs += self.timing.time_duals * np.maximum(busy - self.idle, 0.0) / 2
        first, last = self.sequence[runs[[0, -1]]]
        return self._noisy(costs + self._detour(np.arange(self.size), first, last))

    def _respace(self, change: int = 0) -> SequenceMove | None:
        """Put all runs of a random item back evenly, in cheap slots, and add `change` runs."""
        item = int(self.rng.integers(len(self.counts)))
        runs = np.flatnonzero(self.sequence == item)
        if (count := len(runs) + change) < 1:
            return None
        phases = (np.arange(MoveParams.phases)[:, None] + self.rng.random()) / MoveParams.phases
        times = (np.arange(count) + phases) / count * self.timing.cycle
        least = (count > 1) * self.cost_per_run * (count / self.timing.cycle) ** 2
        curvature = max(self.curvature[runs].mean(), least)
        costs = self._slot_costs(runs, times, self.busy[runs].sum() / count, curvature)
        phase = costs.min(axis=2).sum(axis=1).argmin() if self.rng.random() < 0.5 else 0
        places = costs[phase].argmin(axis=1) + 0.5
        return SequenceMove(runs.tolist(), [item] * count, places.tolist())

    def _add_or_drop_run(self) -> SequenceMove | None:
        """A respacing with one run more or one less."""
        return self._respace(1 if self.rng.random() < 0.5 else -1)

    def _swap(self) -> SequenceMove | None:
        """Two runs trade places. They are at most about half a cover time apart."""
        first = int(self.rng.integers(self.size))
        farthest = self.size / self.counts[self.sequence[first]] / 2
        pair = [first, (first + 1 + int(self.rng.random() ** 2 * farthest)) % self.size]
        items = self.sequence[pair[::-1]].tolist()
        return SequenceMove(pair, items, [*pair]) if items[0] != items[1] else None

    def _ease_limit(self) -> SequenceMove | None:
        """Move, drop or add a run in or next to a lot on which a limit binds."""
        weights = self.timing.cover_duals**MoveParams.relief_focus
        lot = int((weights * self.rng.random(self.size)).argmax())
        # How many runs start within that lot's cover time.
        span = (self.following[lot] - lot - 1) % self.size + 1
        run, other = (lot + self.rng.integers(-1, span + 1, 2)) % self.size
        item, kind = int(self.sequence[run]), self.rng.random()
        if kind < MoveParams.drop_below:
            return SequenceMove([run], [], [])
        if kind < MoveParams.add_below:
            return SequenceMove([], [item], [other + 0.5])
        distance = self.rng.geometric(MoveParams.relief_stop) * self.rng.choice([-1, 1])
        return SequenceMove([run], [item], [(run + distance + np.sign(distance) / 2) % self.size])

    def _block(self) -> Indices:
        """The positions of a few runs in a row, most often between two dear changeovers."""
        entering = self._changeover(np.roll(self.sequence, 1), self.sequence)
        appeal = (entering + 1e-3 * self.cost_per_run) * self.rng.random((2, self.size)) ** 2
        first = int(appeal[0].argmax())
        ends = np.roll(appeal[1], -first - 1)[: min(MoveParams.longest_block, self.size - 1)]
        return (first + np.arange(1 + int(ends.argmax()))) % self.size

    def _placed(self, runs: Indices, delay: float) -> SequenceMove:
        """Adds a copy of the block, about `delay` later."""
        time = np.array(self.timing.starts[runs[0]] + delay)
        curvature = self.cost_per_run * MoveParams.block_stiffness / self.timing.cycle**2
        curvature += self.curvature[runs].sum()
        costs = self._slot_costs(runs, time, self.busy[runs].sum(), curvature)
        costs[np.append(runs, runs[0] - 1)] = np.inf
        # The hundredths keep the block's runs in order within the one slot.
        places = costs.argmin() + 0.5 + np.arange(len(runs)) / 100
        return SequenceMove([], self.sequence[runs].tolist(), places.tolist())

    def _shift_block(self) -> SequenceMove:
        runs = self._block()
        delay = self.timing.covers[runs].min() * self.rng.uniform(-0.5, 0.5)
        return self._placed(runs, delay)._replace(removed=runs.tolist())

    def _copy_or_drop_block(self) -> SequenceMove:
        runs = self._block()
        if self.rng.random() < 0.5:
            return self._placed(runs, self.timing.covers[runs].min() / 2)
        return SequenceMove(runs[self.counts[self.sequence[runs]] > 1].tolist(), [], [])
