"""A lower bound on a linear program, from a first-order method stopped after a counted effort.

The method is the primal-dual hybrid gradient (PDHG), with reflection, Halpern's anchor and
restarts. An iteration costs two products with the matrix, so its work is known beforehand, which
that of the simplex method is not, and its duals are good long before they are optimal.

The bound owes nothing to convergence. Every column must have finite bounds. Then the Lagrangian
dual function is finite at any duals, and by weak duality each of its values is a lower bound.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

from lotsched_xl.dated.linear_program import LinearProgram
from lotsched_xl.problem.items import Floats, Indices

_MOST_ITERATIONS = 12_000
_ITERATIONS_PER_CHECK = 50
# Restart when the fixed-point error has fallen to this share of its value at the last restart,
_ENOUGH_PROGRESS = 0.2
# or when the iterations since then reach this share of all so far.
_LONGEST_EPOCH = 0.36
# Stop when what is left to gain is this share of what has been gained. The share grows with the
# work done, in terms × iterations, so that a planner does not wait long for the last digits.
_LEAST_TOLERANCE, _TOLERANCE_PER_WORK = 1e-4, 1.5e-11
_SWEEPS_AT_RESTART, _SWEEPS_AT_END = 3, 25
# Taken off the bound, as a share of the size of its terms, to cover floating-point error.
_ROUNDING = 1e-10

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(function: _Function) -> _Function:
    dispatcher = njit(nogil=True)(function)
    with suppress(RuntimeError):  # With no folder to write to, each process compiles for itself.
        dispatcher.enable_caching()
    return cast(_Function, dispatcher)


class _Sparse(NamedTuple):
    """A matrix by compressed rows."""

    starts: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    values: Floats


class _Scaled(NamedTuple):
    """The program, scaled so that its matrix has a norm of at most 1."""

    matrix: _Sparse
    transpose: _Sparse
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats


class _Point(NamedTuple):
    primal: Floats
    dual: Floats

    def copy(self) -> "_Point":
        return _Point(self.primal.copy(), self.dual.copy())


class _Gap(NamedTuple):
    """How far a point is from optimal, in units of cost."""

    value: float  # the bound at its duals
    of_duals: float  # how much higher the Lagrangian is at its primal values
    of_primal: float  # the rows' violations, priced by their duals


def dual_bound(
    program: LinearProgram, duals: Floats, work: float, report: Callable[[float], None]
) -> float:
    """The best bound that so much work, in terms × iterations, finds from these duals.

    `report` is called often with the share of the work that is done.
    """
    scaled, first_duals = _scaled(program, duals)
    terms = max(len(scaled.matrix.values), 1)
    iterations = min(int(work / terms), _MOST_ITERATIONS)
    point = _Point(np.clip(0.0, scaled.lower, scaled.upper), first_duals.copy())
    anchor, image = point.copy(), point.copy()
    first = best = _dual_value(scaled, first_duals)
    weight = _first_weight(scaled, first_duals)
    # A bound above the dearest point in the columns' bounds shows that no point is feasible.
    ceiling = np.maximum(scaled.cost * scaled.lower, scaled.cost * scaled.upper).sum()
    epoch, error_at_restart = 0, math.inf
    for done in range(_ITERATIONS_PER_CHECK, iterations + 1, _ITERATIONS_PER_CHECK):
        _iterate(scaled, point, anchor, image, weight, epoch, _ITERATIONS_PER_CHECK - 1)
        epoch += _ITERATIONS_PER_CHECK
        before = point.copy()
        _iterate(scaled, point, anchor, image, weight, epoch - 1, 1)
        moves = _distances(before, image)
        error = math.hypot(moves[0] * weight**0.5, moves[1] / weight**0.5)
        report(done / iterations)
        gap = _gap(scaled, image, first_duals)
        best = max(best, gap.value)
        tolerance = max(_LEAST_TOLERANCE, _TOLERANCE_PER_WORK * terms * done)
        to_gain = min(gap.value + gap.of_duals + gap.of_primal, ceiling) - best
        if to_gain <= tolerance * (best - first):
            break
        if error <= _ENOUGH_PROGRESS * error_at_restart or epoch >= _LONGEST_EPOCH * done:
            weight = _balanced_weight(weight, anchor, image, gap)
            for _ in range(_SWEEPS_AT_RESTART):
                _ascend(scaled, image.dual)
            best = max(best, _dual_value(scaled, image.dual))
            point, anchor, epoch, error_at_restart = image.copy(), image.copy(), 0, error
    for _ in range(_SWEEPS_AT_END):
        _ascend(scaled, image.dual)
        report(1.0)
    return max(best, _dual_value(scaled, image.dual))


def _scaled(program: LinearProgram, duals: Floats) -> tuple[_Scaled, Floats]:
    """The program and the duals after Pock and Chambolle's diagonal preconditioning.

    Rows and columns are sorted by their number of terms, which the processor then predicts.
    """
    rows, columns, values = program.terms()
    height, width = len(program.row_lower), len(program.cost)
    largest = np.zeros(height)
    np.maximum.at(largest, rows, np.abs(values))
    largest[largest == 0] = 1.0
    sizes = np.abs(values) / largest[rows]
    row_sums, column_sums = np.bincount(rows, sizes, height), np.bincount(columns, sizes, width)
    row_scale = np.where(row_sums > 0, row_sums, 1.0) ** -0.5 / largest
    column_scale = np.where(column_sums > 0, column_sums, 1.0) ** -0.5
    values *= row_scale[rows] * column_scale[columns]

    row_order = np.argsort(np.bincount(rows, minlength=height), kind="stable")
    column_order = np.argsort(np.bincount(columns, minlength=width), kind="stable")
    rows, columns = np.argsort(row_order)[rows], np.argsort(column_order)[columns]
    scaled = _Scaled(
        _compressed(height, rows, columns, values),
        _compressed(width, columns, rows, values),
        (program.cost * column_scale)[column_order],
        (program.lower / column_scale)[column_order],
        (program.upper / column_scale)[column_order],
        (program.row_lower * row_scale)[row_order],
        (program.row_upper * row_scale)[row_order],
    )
    return scaled, (duals / row_scale)[row_order]


def _compressed(height: int, rows: Indices, columns: Indices, values: Floats) -> _Sparse:
    by_row = np.argsort(rows, kind="stable")
    starts = np.append(0, np.bincount(rows, minlength=height).cumsum())
    return _Sparse(starts.astype(np.uint32), columns[by_row].astype(np.uint32), values[by_row])


def _dual_value(program: _Scaled, duals: Floats) -> float:
    """The least value of the Lagrangian over the columns' bounds."""
    reduced = program.cost - _product(program.transpose, duals)
    of_columns = reduced * np.where(reduced > 0, program.lower, program.upper)
    of_rows = duals * np.where(
        duals > 0, program.row_lower, np.where(duals < 0, program.row_upper, 0.0)
    )
    size = np.abs(of_columns).sum() + np.abs(of_rows).sum()
    return float(of_columns.sum() + of_rows.sum() - _ROUNDING * size)


def _gap(program: _Scaled, point: _Point, first_duals: Floats) -> _Gap:
    value = _dual_value(program, point.dual)
    activity = _product(program.matrix, point.primal)
    missing = np.clip(activity, program.row_lower, program.row_upper) - activity
    lagrangian = (program.cost * point.primal).sum() + (missing * point.dual).sum()
    violations = np.abs(missing * (point.dual - first_duals)).sum()
    return _Gap(value, float(lagrangian - value), float(violations))


def _first_weight(program: _Scaled, duals: Floats) -> float:
    """The primal weight, which is the square root of the dual step over the primal step."""
    reduced = program.cost - _product(program.transpose, duals)
    dearer = reduced[reduced > 1e-9 * np.abs(program.cost)]
    return float(np.median(dearer)) if len(dearer) else 1.0


def _balanced_weight(weight: float, before: _Point, after: _Point, gap: _Gap) -> float:
    """Move towards the ratio of the distances covered, and towards an even split of the gap."""
    primal, dual = _distances(before, after)
    factor = 1.0
    if primal > 0 and dual > 0:
        factor *= (dual / primal / weight) ** 0.25
    if gap.of_duals > 0 and gap.of_primal > 0:
        factor *= (2 * gap.of_primal / gap.of_duals) ** 0.5
    return weight * min(max(factor, 0.2), 5.0)


def _distances(one: _Point, other: _Point) -> tuple[float, float]:
    # Not by BLAS, whose order of summation depends on the number of threads.
    primal, dual = (math.sqrt(np.square(a - b).sum()) for a, b in zip(one, other, strict=True))
    return primal, dual


@_compiled
def _product(matrix: _Sparse, vector: Floats) -> Floats:
    starts, columns, values = matrix
    result = np.empty(len(starts) - 1)
    for row in range(len(result)):
        total = 0.0
        for term in range(starts[row], starts[row + 1]):
            total += values[term] * vector[columns[term]]
        result[row] = total
    return result


@_compiled
def _iterate(
    program: _Scaled,
    point: _Point,
    anchor: _Point,
    image: _Point,
    weight: float,
    epoch: int,
    iterations: int,
) -> None:
    """Advance `point`, and leave in `image` where its last plain PDHG step led."""
    matrix, transpose, cost, lower, upper, row_lower, row_upper = program
    (primal, dual), (primal_anchor, dual_anchor), (new_primal, new_dual) = point, anchor, image
    primal_step, dual_step = 0.99 / weight, 0.99 * weight
    for iteration in range(epoch, epoch + iterations):
        pull = 1 / (iteration + 2)
        reflected = _product(transpose, dual)
        for column in range(len(primal)):
            old = primal[column]
            free = old - primal_step * (cost[column] - reflected[column])
            new_primal[column] = min(max(free, lower[column]), upper[column])
            reflected[column] = 2 * new_primal[column] - old
            primal[column] = (1 - pull) * reflected[column] + pull * primal_anchor[column]
        activity = _product(matrix, reflected)
        for row in range(len(dual)):
            free = dual[row] - dual_step * activity[row]
            above = max(free + dual_step * row_lower[row], 0.0)
            new = above + min(free + dual_step * row_upper[row], 0.0)
            new_dual[row] = new
            dual[row] = (1 - pull) * (2 * new - dual[row]) + pull * dual_anchor[row]


@_compiled
def _ascend(program: _Scaled, duals: Floats) -> None:
    """Move each dual in turn to the middle of the range in which it maximises the bound.

    This coordinate ascent would stall on its own. It removes the noise in PDHG's duals, which
    wide bounds on columns magnify.
    """
    (starts, columns, values), transpose, cost, lower, upper, row_lower, row_upper = program
    reduced = cost - _product(transpose, duals)
    kinks, drops = np.empty(len(cost)), np.empty(len(cost))
    for row in range(len(duals)):
        # The bound is concave in the move. Its slope drops where a reduced cost changes sign.
        slope = row_upper[row] if row_lower[row] == -np.inf else row_lower[row]
        count = 0
        for term in range(starts[row], starts[row + 1]):
            column, value = columns[term], values[term]
            if value != 0:
                slope -= min(value * lower[column], value * upper[column])
                kink, at = reduced[column] / value, count
                while at > 0 and kinks[at - 1] > kink:
                    kinks[at], drops[at] = kinks[at - 1], drops[at - 1]
                    at -= 1
                kinks[at], drops[at] = kink, abs(value) * (upper[column] - lower[column])
                count += 1
        if count == 0:
            continue
        left, right = _summit(kinks[:count], drops, slope)
        least = 0.0 if row_upper[row] == np.inf else -np.inf
        most = 0.0 if row_lower[row] == -np.inf else np.inf
        old = duals[row]
        duals[row] = (min(max(old + left, least), most) + min(max(old + right, least), most)) / 2
        for term in range(starts[row], starts[row + 1]):
            reduced[columns[term]] -= values[term] * (duals[row] - old)


@_compiled
def _summit(kinks: Floats, drops: Floats, slope: float) -> tuple[float, float]:
    """The first and last of the kinks at which a concave, piecewise linear function is highest."""
    left = kinks[0]
    for at in range(len(kinks)):
        if slope > 1e-12:
            left = kinks[at]
        slope -= drops[at]
        if slope < -1e-12:
            return left, kinks[at]
    return left, kinks[-1]
