"""The timing of given sequences on one line, stated as a batch of nonlinear programmes.

For one sequence: minimise the avoidable cost per time unit, such that no runs overlap, each cover
time is within its limits, the cycle is within its range, and the shared resources suffice. The
unknowns are each run's start, then the cycle and then, if there are shared resources, each item's
longest cover time. All are in units of a guess at the cycle. A cover time is the difference of two
starts. `interior_point` solves the programmes, and this module gives it their derivatives.

A lot's *cover time* runs from the start of its run to the start of the item's next. The *avoidable
cost* is that of setups and stock: the cost above what any plan pays. Each item has one *mode*, or
way of being made, so a mode's number stands for its item.
"""

import copy
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.timetable import next_runs
from lotsched_xl.lots.protocol import curve
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.modes import Flags


class ProgrammeParams:
    """Bounds that keep every unknown near 1, in units of the guess at the cycle."""

    longest_cycle_factor = 8.0  # the cycle stays within this factor of the guess, either way
    least_cover = 1e-5  # a run that is not worth having shrinks to this, not to nothing


class Candidate(NamedTuple):
    """A sequence of modes that is yet to be timed."""

    sequence: Indices
    cycle: float  # a guess, unless `fixed`
    fixed: bool = False


class TimingProgramme:
    """The constant data. Arrays are [candidate, run], and costs are in units of `cost_scale`.

    Short sequences are padded to one length. Padding has `is_run` False, and takes and costs
    nothing. A *point* is [candidate, unknown], with `size` unknowns.
    """

    _PER_CANDIDATE = (
        "items", "is_run", "time_scale", "setup_after", "setup_cost", "low", "high",
        "cycle_range", "fixed", "places", "cover_row",
    )  # fmt: skip

    def __init__(self, elsp: Elsp, candidates: Sequence[Candidate], cost_scale: float) -> None:
        self.elsp, self.cost_scale = elsp, cost_scale
        factor, least_cover = ProgrammeParams.longest_cycle_factor, ProgrammeParams.least_cover
        sizes = np.array([len(candidate.sequence) for candidate in candidates])[:, None]
        self.runs = runs = int(sizes.max())
        self.size = runs + 1 + (len(elsp) if self.elsp.resources else 0)
        place = np.broadcast_to(np.arange(runs), (len(candidates), runs))
        self.is_run = place < sizes
        self.items, following = np.zeros_like(place), place.copy()
        self.items[self.is_run] = np.concatenate([candidate.sequence for candidate in candidates])
        # Each candidate's items get numbers of their own, so that one call serves them all.
        unique_items = self.items + len(elsp) * np.arange(len(candidates))[:, None]
        following[self.is_run] = place[self.is_run][next_runs(unique_items[self.is_run])]

        # Times are multiples of `time_scale`, the candidate's guess at the cycle. `low` and `high`
        # bound each run's cover time.
        self.time_scale = scale = np.array([[candidate.cycle] for candidate in candidates])
        after = np.take_along_axis(self.items, (place + 1) % sizes, axis=1)
        times, costs = elsp.changeovers.between(self.items, after)
        self.setup_after = self.is_run * times / scale
        self.setup_cost = (self.is_run * costs).sum(axis=1)
        self.low = self.is_run * np.maximum(elsp.min_cover[self.items] / scale, least_cover)
        self.high = np.where(self.is_run, elsp.max_cover[self.items] / scale, np.inf)
        self.high = np.minimum(self.high, 2 * factor)
        cap = np.minimum(elsp.max_cycle / scale[:, 0], factor)
        self.fixed = np.array([[candidate.fixed] for candidate in candidates])
        self.cycle_range = np.where(self.fixed, 1.0, np.column_stack([cap / factor**2, cap]))

        # A run's terms involve five unknowns, whose positions are in `places`: its start, the next
        # run's, its item's next, the cycle, and its item's longest cover time. A `row` holds the
        # coefficients of those five in the run's cover time, its gap to the next, or that longest.
        one, zero = np.ones(place.shape), np.zeros(place.shape)
        width = 5 if self.elsp.resources else 4
        places = place, place + 1, following, np.full_like(place, runs), runs + 1 + self.items
        self.places = np.stack(places[:width], axis=1)
        # 1 where the item's next run is in the next cycle, which then adds to the cover time.
        wraps = one * (following <= place)
        self.cover_row: Floats = np.stack((-one, zero, one, wraps, zero)[:width], axis=1)
        self.gap_row = np.array([-1.0, 1, 0, 0, 0])[:width, None]
        self.longest_row: Floats = np.array([0.0, 0, 0, 0, 1])[:width, None]
        self._index()

    def take(self, rows: Indices) -> Self:
        """The programmes at these positions."""
        part = copy.copy(self)
        for name in self._PER_CANDIDATE:
            setattr(part, name, getattr(self, name)[rows])
        part._index()
        return part

    def _index(self) -> None:
        self.lots = self.elsp.lots.take(self.items)
        # `places` as positions in the whole batch's flattened vectors, and then in its matrices.
        self._flat = self.places + self.size * np.arange(len(self.items))[:, None, None]
        self._flat_pairs = (self._flat[:, :, None] * self.size + self.places[:, None]).ravel()

    def first_guess(self) -> Floats:
        """A starting point: equal lots, with the idle time spread evenly."""
        unique_items = self.items + len(self.elsp) * np.arange(len(self.items))[:, None]
        counts = np.bincount(unique_items[self.is_run], minlength=len(self.items) * len(self.elsp))
        run_times = self.lots.run_time(self.time_scale / counts[unique_items]) / self.time_scale
        taken = self.is_run * (self.setup_after + run_times)
        taken += np.maximum(1 - taken.sum(axis=1, keepdims=True), 0.01) / self.runs
        point = np.zeros((len(self.items), self.size))
        point[:, 1 : self.runs + 1] = taken.cumsum(axis=1) / taken.sum(axis=1, keepdims=True)
        if self.elsp.resources:
            # A little above the equal lots, since the method must start inside its bounds.
            point[:, self.runs + 1 :] = 1.1 / counts.reshape(len(self.items), -1)
        return point

    def covers(self, point: Floats) -> Floats:
        """Each run's cover time at `point`. It is linear, so a step gives the change."""
        covers: Floats = (self.cover_row * point.ravel()[self._flat]).sum(axis=1)
        return covers

    def durations(self, point: Floats) -> Floats:
        """The cover times, the cycle and any longest cover times, which must all stay above 0."""
        return np.hstack([self.covers(point), point[:, self.runs :]])

    def has_vanishing_lot(self, point: Floats) -> Flags:
        """Whether a lot has shrunk to nothing, as it may in a sequence that is far from fitting."""
        least: Floats = self.durations(point).min(axis=1)
        return least < ProgrammeParams.least_cover / 100

    def gather(self, local: Floats) -> Floats:
        """Sum each run's terms, given by its five unknowns, into a vector of all the unknowns."""
        total = np.bincount(self._flat.ravel(), local.ravel(), len(local) * self.size)
        return np.asarray(total, np.float64).reshape(-1, self.size)

    def gather_pairs(self, local: Floats) -> Floats:
        """Likewise, sum each run's small matrix into a matrix of all the unknowns."""
        total = np.bincount(self._flat_pairs, local.ravel(), len(local) * self.size**2)
        return np.asarray(total, np.float64).reshape(-1, self.size, self.size)


class Derivatives:
    """The programmes at one point: the cost, the constraints, and their derivatives.

    Each constraint is to be at least 0. In order they are: the idle time after each run; each cover
    time above its floor; each below its cap; the cycle's floor and cap; and, with shared resources,
    each cover time below its item's longest, and the share that is left of each resource. J is
    their Jacobian.
    """

    def __init__(self, programme: TimingProgramme, point: Floats) -> None:
        self.programme = programme
        lots, runs, scale = programme.lots, programme.runs, programme.time_scale
        is_run, covers, cycle = programme.is_run, programme.covers(point), point[:, runs, None]
        self.covers, times = covers, covers * scale
        # From a lot's cost to its part of the scaled cost per time unit.
        weight = is_run / (cycle * scale * programme.cost_scale)
        self.cost = (weight * lots.stock_cost(times)).sum(axis=1)
        self.cost += weight[:, 0] * programme.setup_cost
        slope = weight * scale * lots.stock_cost_slope(times)
        self.gradient = programme.gather(slope[:, None] * programme.cover_row)
        self.gradient[:, runs] -= self.cost / cycle[:, 0]
        self._cost_curvature = weight * scale**2 * lots.stock_cost_curvature(times)
        self._run_curvature = is_run * scale * lots.run_time_curvature(times)
        self._run_slope = is_run * lots.run_time_slope(times)
        self._idle_row = programme.gap_row - self._run_slope[:, None] * programme.cover_row
        taken = is_run * lots.run_time(times) / scale + programme.setup_after
        idle, cycle_slack = np.diff(point[:, : runs + 1]) - taken, cycle - programme.cycle_range
        parts = [idle, covers - programme.low, programme.high - covers, cycle_slack * [1, -1]]
        if programme.elsp.resources:
            longest = point[:, runs + 1 :]
            own = np.take_along_axis(longest, programme.items, axis=1)
            parts += [np.where(is_run, own - covers, 1.0), self._resources_left(longest * scale)]
        self.constraints = np.hstack(parts)

    def take(self, rows: Indices) -> Self:
        """The same for the programmes at these positions."""
        part = copy.copy(self)
        for name, value in vars(self).items():
            setattr(part, name, value.take(rows) if name == "programme" else value[rows])
        return part

    def _resources_left(self, covers: Floats) -> Floats:
        """The share left of each resource at these longest covers. Also keeps its derivatives."""
        elsp, scale = self.programme.elsp, self.programme.time_scale[:, None]
        weights, measures = zip(*elsp.factored_resources, strict=True)

        def shares(derivative: int) -> Floats:
            used = np.stack([curve(elsp.lots, each, derivative)(covers) for each in measures], 1)
            return np.asarray(used * (np.array(weights) / elsp.capacities[:, None]))

        self._resource_rows = -scale * shares(1)
        # Concave use is taken as linear, which keeps the Newton matrix positive definite.
        self._use_curvature = scale**2 * np.maximum(shares(2), 0.0)
        return np.asarray(1 - shares(0).sum(2))

    def _by_kind(self, values: Floats) -> list[Floats]:
        """From a value per constraint, those of each of the six kinds."""
        runs = self.programme.runs
        cuts = 0, runs, 2 * runs, 3 * runs, 3 * runs + 2, 4 * runs + 2, None
        return [values[:, start:end] for start, end in pairwise(cuts)]

    def cover_duals(self, duals: Floats) -> Floats:
        """For each run, the sum of the dual values of the constraints on its cover time."""
        _, floor, cap, _, longest_cap, _ = self._by_kind(duals)
        return floor + cap + (longest_cap if longest_cap.size else 0.0)

    def jacobian_times(self, step: Floats) -> Floats:
        """J·step: the change in the constraints, to first order."""
        programme, runs = self.programme, self.programme.runs
        covers = programme.covers(step)
        idle = step[:, 1 : runs + 1] - step[:, :runs] - self._run_slope * covers
        parts = [idle, covers, -covers, step[:, runs, None] * [1, -1]]
        if programme.elsp.resources:
            longest = step[:, runs + 1 :]
            own = np.take_along_axis(longest, programme.items, axis=1)
            resources = (self._resource_rows * longest[:, None]).sum(2)
            parts += [programme.is_run * (own - covers), resources]
        return np.hstack(parts)

    def transposed_times(self, duals: Floats) -> Floats:
        """Jᵀ·duals: the gradient of the constraints, weighted by these dual values."""
        programme = self.programme
        idle, floor, cap, cycle, longest_cap, resources = self._by_kind(duals)
        local = idle[:, None] * self._idle_row + (floor - cap)[:, None] * programme.cover_row
        if programme.elsp.resources:
            local += (programme.is_run * longest_cap)[:, None] * self._longest_cap_row()
        total = programme.gather(local)
        total[:, programme.runs] += cycle[:, 0] - cycle[:, 1]
        if programme.elsp.resources:
            total[:, programme.runs + 1 :] += (resources[..., None] * self._resource_rows).sum(1)
        return total

    def newton_matrix(self, weights: Floats, duals: Floats) -> Floats:
        """The Hessian of the Lagrangian at these dual values, plus Jᵀ·diag(weights)·J.

        The Hessian leaves out the terms that come from dividing the cost by the cycle, as in
        Dinkelbach's method for ratios. They could make it indefinite, and since the gradient is
        exact, the solution is the same.
        """
        programme, runs = self.programme, self.programme.runs
        idle, floor, cap, cycle, longest_cap, resources = self._by_kind(weights)
        cover_weight = self._cost_curvature + duals[:, :runs] * self._run_curvature + floor + cap
        local = _outer(idle, self._idle_row) + _outer(cover_weight, programme.cover_row)
        if programme.elsp.resources:
            local += _outer(programme.is_run * longest_cap, self._longest_cap_row())
        matrix = programme.gather_pairs(local)
        diagonal = matrix.reshape(len(matrix), -1)[:, :: programme.size + 1]
        diagonal[:, runs] += cycle.sum(axis=1)
        if programme.elsp.resources:
            rows, rest = self._resource_rows, slice(runs + 1, None)
            matrix[:, rest, rest] += rows.transpose(0, 2, 1) @ (resources[..., None] * rows)
            diagonal[:, rest] += (self._by_kind(duals)[5][..., None] * self._use_curvature).sum(1)
        # A little regularisation, since padding leaves some unknowns in no constraint.
        diagonal *= 1 + 1e-14
        diagonal += 1e-9
        # A huge diagonal entry holds the first run's start at 0.
        diagonal[:, 0] = 1e40
        return matrix

    def _longest_cap_row(self) -> Floats:
        return self.programme.longest_row - self.programme.cover_row


def _outer(weights: Floats, rows: Floats) -> Floats:
    return (weights[:, None] * rows)[:, :, None] * rows[:, None]
