"""The timing of given sequences on one line, stated as a batch of nonlinear programmes.

For one sequence: minimise the avoidable cost per time unit, such that no runs overlap, each cover
time is within its limits, the cycle is within its range, and the shared resources suffice. The
unknowns are each run's start, then the cycle and then, if there are shared resources, each item's
longest cover time. All are in units of a guess at the cycle. A cover time is the difference of two
starts. `interior_point` solves the programmes, and this module gives it their derivatives.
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

    Short sequences are padded with runs that are not `real`, which take and cost nothing.
    """

    _PER_CANDIDATE = (
        "items", "real", "unit", "setup_after", "setup_cost", "low", "high", "cycle_range",
        "fixed", "places", "cover_row",
    )  # fmt: skip

    def __init__(self, elsp: Elsp, candidates: Sequence[Candidate], cost_scale: float) -> None:
        self.elsp, self.cost_scale = elsp, cost_scale
        reach, least_cover = ProgrammeParams.longest_cycle_factor, ProgrammeParams.least_cover
        sizes = np.array([len(candidate.sequence) for candidate in candidates])[:, None]
        self.runs = runs = int(sizes.max())
        self.size = runs + 1 + (len(elsp) if self.elsp.resources else 0)
        place = np.broadcast_to(np.arange(runs), (len(candidates), runs))
        self.real = place < sizes
        self.items, following = np.zeros_like(place), place.copy()
        self.items[self.real] = np.concatenate([candidate.sequence for candidate in candidates])
        # Each candidate's items get numbers of their own, so that one call serves them all.
        apart = self.items + len(elsp) * np.arange(len(candidates))[:, None]
        following[self.real] = place[self.real][next_runs(apart[self.real])]

        # Each candidate's own unit of time. `low` and `high` bound each run's cover time.
        self.unit = np.array([[candidate.cycle] for candidate in candidates])
        after = np.take_along_axis(self.items, (place + 1) % sizes, axis=1)
        times, costs = elsp.changeovers.between(self.items, after)
        self.setup_after = self.real * times / self.unit
        self.setup_cost = (self.real * costs).sum(axis=1)
        self.low = self.real * np.maximum(elsp.min_cover[self.items] / self.unit, least_cover)
        self.high = np.where(self.real, elsp.max_cover[self.items] / self.unit, np.inf)
        self.high = np.minimum(self.high, 2 * reach)
        cap = np.minimum(elsp.max_cycle / self.unit[:, 0], reach)
        self.fixed = np.array([[candidate.fixed] for candidate in candidates])
        self.cycle_range = np.where(self.fixed, 1.0, np.column_stack([cap / reach**2, cap]))

        # A run's terms involve five unknowns, whose positions are in `places`: its start, the next
        # run's, its item's next, the cycle, and its item's longest cover time. A `row` holds the
        # coefficients of those five in the run's cover time, its gap to the next, or that longest.
        one, zero = np.ones(place.shape), np.zeros(place.shape)
        width = 5 if self.elsp.resources else 4
        places = place, place + 1, following, np.full_like(place, runs), runs + 1 + self.items
        self.places = np.stack(places[:width], axis=1)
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
        self._flat = self.places + self.size * np.arange(len(self.items))[:, None, None]
        self._flat_pairs = (self._flat[:, :, None] * self.size + self.places[:, None]).ravel()

    def first_guess(self) -> Floats:
        """A starting point: equal lots, with the idle time spread evenly."""
        same = self.items + len(self.elsp) * np.arange(len(self.items))[:, None]
        counts = np.bincount(same[self.real], minlength=len(self.items) * len(self.elsp))
        taken = self.setup_after + self.lots.run_time(self.unit / counts[same]) / self.unit
        taken = self.real * taken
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

    def must_stay_positive(self, point: Floats) -> Floats:
        """The cover times and the cycle. The cost is not defined unless they are above 0."""
        return np.hstack([self.covers(point), point[:, self.runs :]])

    def has_collapsed(self, point: Floats) -> Flags:
        """Whether a lot has shrunk to nothing, as it may in a sequence that is far from fitting."""
        least: Floats = self.must_stay_positive(point).min(axis=1)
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
        lots, runs, unit, real = programme.lots, programme.runs, programme.unit, programme.real
        covers, cycle = programme.covers(point), point[:, runs, None]
        self.covers, times = covers, covers * unit
        weight = real / (cycle * unit * programme.cost_scale)
        self.cost = (weight * lots.stock_cost(times)).sum(axis=1)
        self.cost += weight[:, 0] * programme.setup_cost
        slope = weight * unit * lots.stock_cost_slope(times)
        self.gradient = programme.gather(slope[:, None] * programme.cover_row)
        self.gradient[:, runs] -= self.cost / cycle[:, 0]
        self._cost_curvature = weight * unit**2 * lots.stock_cost_curvature(times)
        self._run_curvature = real * unit * lots.run_time_curvature(times)
        self._run_slope = real * lots.run_time_slope(times)
        self._idle_row = programme.gap_row - self._run_slope[:, None] * programme.cover_row
        taken = real * lots.run_time(times) / unit + programme.setup_after
        idle, cycle_slack = np.diff(point[:, : runs + 1]) - taken, cycle - programme.cycle_range
        parts = [idle, covers - programme.low, programme.high - covers, cycle_slack * [1, -1]]
        if programme.elsp.resources:
            longest = point[:, runs + 1 :]
            own = np.take_along_axis(longest, programme.items, axis=1)
            parts += [np.where(real, own - covers, 1.0), self._resources_left(longest * unit)]
        self.constraints = np.hstack(parts)

    def take(self, rows: Indices) -> Self:
        """The same for the programmes at these positions."""
        part = copy.copy(self)
        for name, value in vars(self).items():
            setattr(part, name, value.take(rows) if name == "programme" else value[rows])
        return part

    def _resources_left(self, covers: Floats) -> Floats:
        """The share left of each resource at these longest covers. Also keeps its derivatives."""
        elsp, unit = self.programme.elsp, self.programme.unit[:, None]
        weights, measures = zip(*elsp.factored_resources, strict=True)

        def shares(derivative: int) -> Floats:
            used = np.stack([curve(elsp.lots, each, derivative)(covers) for each in measures], 1)
            return np.asarray(used * (np.array(weights) / elsp.capacities[:, None]))

        self._resource_rows = -unit * shares(1)
        # Concave use is taken as linear, which keeps the Newton matrix positive definite.
        self._use_curvature = unit**2 * np.maximum(shares(2), 0.0)
        return np.asarray(1 - shares(0).sum(2))

    def _by_kind(self, values: Floats) -> list[Floats]:
        """From a value per constraint, those of each of the six kinds."""
        runs = self.programme.runs
        cuts = 0, runs, 2 * runs, 3 * runs, 3 * runs + 2, 4 * runs + 2, None
        return [values[:, start:end] for start, end in pairwise(cuts)]

    def cover_duals(self, duals: Floats) -> Floats:
        """For each run, the sum of the dual values of the constraints on its cover time."""
        _, floor, cap, _, under, _ = self._by_kind(duals)
        return floor + cap + (under if under.size else 0.0)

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
            parts += [programme.real * (own - covers), resources]
        return np.hstack(parts)

    def transposed_times(self, duals: Floats) -> Floats:
        """Jᵀ·duals: the gradient of the constraints, weighted by these dual values."""
        programme = self.programme
        idle, floor, cap, cycle, under, resources = self._by_kind(duals)
        local = idle[:, None] * self._idle_row + (floor - cap)[:, None] * programme.cover_row
        if programme.elsp.resources:
            local += (programme.real * under)[:, None] * self._under_row()
        total = programme.gather(local)
        total[:, programme.runs] += cycle[:, 0] - cycle[:, 1]
        if programme.elsp.resources:
            total[:, programme.runs + 1 :] += (resources[..., None] * self._resource_rows).sum(1)
        return total

    def newton_matrix(self, weights: Floats, duals: Floats) -> Floats:
        """The Hessian of the Lagrangian at these dual values, plus Jᵀ·diag(weights)·J."""
        programme, runs = self.programme, self.programme.runs
        idle, floor, cap, cycle, under, resources = self._by_kind(weights)
        along = self._cost_curvature + duals[:, :runs] * self._run_curvature + floor + cap
        local = _outer(idle, self._idle_row) + _outer(along, programme.cover_row)
        if programme.elsp.resources:
            local += _outer(programme.real * under, self._under_row())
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
        # This holds the first run's start at 0.
        diagonal[:, 0] = 1e40
        return matrix

    def _under_row(self) -> Floats:
        return self.programme.longest_row - self.programme.cover_row


def _outer(weights: Floats, rows: Floats) -> Floats:
    return (weights[:, None] * rows)[:, :, None] * rows[:, None]
