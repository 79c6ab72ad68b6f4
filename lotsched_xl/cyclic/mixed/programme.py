"""The timing of given sequences on one line, as a batch of smooth programmes.

The unknowns are each run's start and then the cycle, in units of a first guess at the cycle. With
a storage limit or a budget, each item's longest lot follows. Every constraint is to be at least 0.
"""

import copy
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.timetable import next_runs
from lotsched_xl.problem.items import Floats, Indices

# No cycle or lot is allowed past this many times the guess, which keeps every figure near 1.
_REACH = 8.0
# As a share of the cycle. A run that is not worth having shrinks to this, not to nothing.
LEAST_LOT = 1e-5


class Draft(NamedTuple):
    """A sequence to be timed."""

    sequence: Indices
    cycle: float  # a guess, unless `fixed`
    fixed: bool = False


class Programme:
    """Arrays are [draft, run]. Short sequences end in blank runs that take and cost nothing."""

    _PER_DRAFT = (
        "items", "real", "unit", "setup_after", "setup_cost", "low", "high", "cycle_range",
        "fixed", "places", "length_row",
    )  # fmt: skip

    def __init__(self, plant: Plant, drafts: Sequence[Draft], cost_scale: float) -> None:
        self.plant, self.cost_scale = plant, cost_scale
        self.resources = np.flatnonzero(np.isfinite(plant.room))
        sizes = np.array([len(draft.sequence) for draft in drafts])[:, None]
        self.runs = runs = int(sizes.max())
        self.size = runs + 1 + (len(plant) if len(self.resources) else 0)
        place = np.broadcast_to(np.arange(runs), (len(drafts), runs))
        self.real = place < sizes
        self.items, following = np.zeros_like(place), place.copy()
        self.items[self.real] = np.concatenate([draft.sequence for draft in drafts])
        apart = self.items + len(plant) * np.arange(len(drafts))[:, None]
        following[self.real] = place[self.real][next_runs(apart[self.real])]

        self.unit = np.array([[draft.cycle] for draft in drafts])
        after = np.take_along_axis(self.items, (place + 1) % sizes, axis=1)
        times, costs = plant.setups.between(self.items, after)
        self.setup_after = self.real * times / self.unit
        self.setup_cost = (self.real * costs).sum(axis=1)
        self.low = self.real * np.maximum(plant.shortest[self.items] / self.unit, LEAST_LOT)
        self.high = np.where(self.real, plant.longest[self.items] / self.unit, np.inf)
        self.high = np.minimum(self.high, 2 * _REACH)
        longest = np.minimum(plant.longest_cycle / self.unit[:, 0], _REACH)
        self.fixed = np.array([[draft.fixed] for draft in drafts])
        self.cycle_range = np.where(self.fixed, 1.0, np.column_stack([longest / 64, longest]))

        # A run touches five unknowns: its start, the next run's, its item's next, the cycle, and
        # its item's longest lot.
        one, zero = np.ones(place.shape), np.zeros(place.shape)
        width = 5 if len(self.resources) else 4
        places = place, place + 1, following, np.full_like(place, runs), runs + 1 + self.items
        self.places = np.stack(places[:width], axis=1)
        wraps = one * (following <= place)
        self.length_row: Floats = np.stack((-one, zero, one, wraps, zero)[:width], axis=1)
        self.gap_row = np.array([-1.0, 1, 0, 0, 0])[:width, None]
        self.longest_row: Floats = np.array([0.0, 0, 0, 0, 1])[:width, None]
        self._index()

    def take(self, rows: Indices) -> Self:
        part = copy.copy(self)
        for name in self._PER_DRAFT:
            setattr(part, name, getattr(self, name)[rows])
        part._index()
        return part

    def _index(self) -> None:
        self.lots = self.plant.lots.take(self.items)
        self._flat = self.places + self.size * np.arange(len(self.items))[:, None, None]
        self._flat_pairs = (self._flat[:, :, None] * self.size + self.places[:, None]).ravel()

    def first_guess(self) -> Floats:
        """Equal lots, with the idle time spread evenly."""
        same = self.items + len(self.plant) * np.arange(len(self.items))[:, None]
        counts = np.bincount(same[self.real], minlength=len(self.items) * len(self.plant))
        taken = self.setup_after + self.lots.run_time(self.unit / counts[same]) / self.unit
        taken = self.real * taken
        taken += np.maximum(1 - taken.sum(axis=1, keepdims=True), 0.01) / self.runs
        point = np.zeros((len(self.items), self.size))
        point[:, 1 : self.runs + 1] = taken.cumsum(axis=1) / taken.sum(axis=1, keepdims=True)
        if len(self.resources):
            point[:, self.runs + 1 :] = 1.1 / counts.reshape(len(self.items), -1)
        return point

    def lengths(self, point: Floats) -> Floats:
        lengths: Floats = (self.length_row * point.ravel()[self._flat]).sum(axis=1)
        return lengths

    def must_stay_positive(self, point: Floats) -> Floats:
        return np.hstack([self.lengths(point), point[:, self.runs :]])

    def gather(self, local: Floats) -> Floats:
        """Add up what each run gives to the unknowns that it touches."""
        total = np.bincount(self._flat.ravel(), local.ravel(), len(local) * self.size)
        return np.asarray(total, np.float64).reshape(-1, self.size)

    def gather_pairs(self, local: Floats) -> Floats:
        total = np.bincount(self._flat_pairs, local.ravel(), len(local) * self.size**2)
        return np.asarray(total, np.float64).reshape(-1, self.size, self.size)


class Expansion:
    """The programmes about one point: their values, and their first and second derivatives.

    The constraints are, in order: the idle time after each run, each lot's floor and its cap, the
    cycle's floor and cap and then, if need be, each lot under its item's longest, and the room.
    """

    def __init__(self, programme: Programme, point: Floats) -> None:
        self.programme = programme
        lots, runs, unit, real = programme.lots, programme.runs, programme.unit, programme.real
        lengths, cycle = programme.lengths(point), point[:, runs, None]
        self.lengths, times = lengths, lengths * unit
        weight = real / (cycle * unit * programme.cost_scale)
        self.cost = (weight * lots.stock_cost(times)).sum(axis=1)
        self.cost += weight[:, 0] * programme.setup_cost
        slope = weight * unit * lots.stock_cost_slope(times)
        self.gradient = programme.gather(slope[:, None] * programme.length_row)
        self.gradient[:, runs] -= self.cost / cycle[:, 0]
        self._cost_bend = weight * unit**2 * lots.stock_cost_curvature(times)
        self._run_bend = real * unit * lots.run_time_curvature(times)
        self._run_slope = real * lots.run_time_slope(times)
        self._idle_row = programme.gap_row - self._run_slope[:, None] * programme.length_row
        taken = real * lots.run_time(times) / unit + programme.setup_after
        parts = [
            np.diff(point[:, : runs + 1]) - taken,
            lengths - programme.low,
            programme.high - lengths,
            (cycle - programme.cycle_range) * [1, -1],
        ]
        if len(programme.resources):
            longest = point[:, runs + 1 :]
            own = np.take_along_axis(longest, programme.items, axis=1)
            parts += [np.where(real, own - lengths, 1.0), self._room_left(longest * unit)]
        self.constraints = np.hstack(parts)

    def take(self, rows: Indices) -> Self:
        part = copy.copy(self)
        for name, value in vars(self).items():
            setattr(part, name, value.take(rows) if name == "programme" else value[rows])
        return part

    def _room_left(self, longest: Floats) -> Floats:
        plant, resources, unit = self.programme.plant, self.programme.resources, self.programme.unit
        lots = plant.lots
        share = np.array([plant.space, plant.price * lots.production_rate]) / plant.room[:, None]

        def per_resource(storage: Floats, budget: Floats) -> Floats:
            shares: Floats = (np.stack([storage, budget], axis=1) * share)[:, resources]
            return shares

        slopes = lots.peak_stock_slope(longest), lots.run_time_slope(longest)
        bends = lots.peak_stock_curvature(longest), lots.run_time_curvature(longest)
        self._room_rows = -unit[:, None] * per_resource(*slopes)
        # Where decay bends the peak stock downwards, a tangent is safer than the true curve.
        self._room_bend = unit[:, None] ** 2 * np.maximum(per_resource(*bends), 0.0)
        left: Floats = 1 - per_resource(lots.peak_stock(longest), lots.run_time(longest)).sum(2)
        return left

    def _split(self, values: Floats) -> list[Floats]:
        runs = self.programme.runs
        cuts = 0, runs, 2 * runs, 3 * runs, 3 * runs + 2, 4 * runs + 2, None
        return [values[:, start:end] for start, end in pairwise(cuts)]

    def lot_prices(self, prices: Floats) -> Floats:
        """The prices on each lot's length, added up."""
        _, floor, cap, _, under, _ = self._split(prices)
        return floor + cap + (under if under.size else 0.0)

    def change(self, step: Floats) -> Floats:
        """What a step does to the constraints: J·step."""
        programme, runs = self.programme, self.programme.runs
        lengths = programme.lengths(step)
        idle = step[:, 1 : runs + 1] - step[:, :runs] - self._run_slope * lengths
        parts = [idle, lengths, -lengths, step[:, runs, None] * [1, -1]]
        if len(programme.resources):
            longest = step[:, runs + 1 :]
            own = np.take_along_axis(longest, programme.items, axis=1)
            parts += [programme.real * (own - lengths), (self._room_rows * longest[:, None]).sum(2)]
        return np.hstack(parts)

    def pull(self, prices: Floats) -> Floats:
        """What prices on the constraints do to the unknowns: Jᵀ·prices."""
        programme = self.programme
        idle, floor, cap, cycle, under, room = self._split(prices)
        local = idle[:, None] * self._idle_row + (floor - cap)[:, None] * programme.length_row
        if len(programme.resources):
            local += (programme.real * under)[:, None] * self._under_row()
        total = programme.gather(local)
        total[:, programme.runs] += cycle[:, 0] - cycle[:, 1]
        if len(programme.resources):
            total[:, programme.runs + 1 :] += (room[..., None] * self._room_rows).sum(axis=1)
        return total

    def matrix(self, weights: Floats, prices: Floats) -> Floats:
        """The Lagrangian's curvature, plus Jᵀ·weights·J."""
        programme, runs = self.programme, self.programme.runs
        idle, floor, cap, cycle, under, room = self._split(weights)
        along = self._cost_bend + prices[:, :runs] * self._run_bend + floor + cap
        local = _outer(idle, self._idle_row) + _outer(along, programme.length_row)
        if len(programme.resources):
            local += _outer(programme.real * under, self._under_row())
        matrix = programme.gather_pairs(local)
        diagonal = matrix.reshape(len(matrix), -1)[:, :: programme.size + 1]
        diagonal[:, runs] += cycle.sum(axis=1)
        if len(programme.resources):
            rows = self._room_rows
            matrix[:, runs + 1 :, runs + 1 :] += rows.transpose(0, 2, 1) @ (room[..., None] * rows)
            diagonal[:, runs + 1 :] += (self._split(prices)[5][..., None] * self._room_bend).sum(1)
        diagonal *= 1 + 1e-14
        diagonal += 1e-9
        # The first run starts at 0.
        diagonal[:, 0] = 1e40
        return matrix

    def _under_row(self) -> Floats:
        return self.programme.longest_row - self.programme.length_row


def _outer(weights: Floats, rows: Floats) -> Floats:
    return (weights[:, None] * rows)[:, :, None] * rows[:, None]
