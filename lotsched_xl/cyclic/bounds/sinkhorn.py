"""Sinkhorn's scaling, to split a changeover matrix into charges for leaving and entering groups.

The charges are valid if leaving(A) + entering(B) never exceeds the change from A to B. The best
valid ones are the dual values of a transport problem, in which each group is left and entered as
often as it would choose to run under its charge. Sinkhorn's scaling solves that problem roughly,
with a softened minimum that is sharpened sweep by sweep. A last pass makes the charges exactly
valid. Single-linkage clustering suggests the groups where the input names no families.
"""

from collections.abc import Callable

import numpy as np

from lotsched_xl.problem.changeovers import reduction
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.modes import Flags


class SinkhornParams:
    """How closely the transport problem is solved."""

    sweeps = 30
    softness = 0.5, 0.005  # in the first sweep and the last, as shares of the median changeover
    most_groups = 500  # more keep the plain reduction of the matrix


class Grouping:
    """A partition of the items. `labels` gives each one's group, numbered from 0."""

    def __init__(self, labels: Indices) -> None:
        self.labels, self.sizes = labels, np.bincount(labels)
        self._by_group = np.argsort(labels, kind="stable")
        self._firsts = np.cumsum(self.sizes) - self.sizes

    def __len__(self) -> int:
        return len(self.sizes)

    def key(self) -> bytes:
        """The same for the same groups, however they are numbered."""
        return bytes(self._by_group[self._firsts][self.labels].tobytes())

    def total(self, values: Floats) -> Floats:
        """From a value per item, along the last axis, the sum for each group."""
        return np.add.reduceat(values[..., self._by_group], self._firsts, axis=-1)

    def least_changes(self, matrix: Floats) -> Floats:
        """From a matrix by item, the cheapest change from each group to each other one."""
        rows = np.minimum.reduceat(matrix[self._by_group], self._firsts)
        least = np.minimum.reduceat(rows[:, self._by_group], self._firsts, axis=1)
        np.fill_diagonal(least, np.inf)
        return least


def balanced_charges(
    matrix: Floats, frequencies: Callable[[Floats], Floats], charged: Flags
) -> tuple[Floats, Floats]:
    """Each group's leaving + entering, and the reduced costs that are left. Neither is negative.

    `matrix` has the changes between the groups. `frequencies` says how often each group would run
    under given charges. Groups that are not `charged` get 0.
    """
    entering, leaving = reduction(matrix)
    params, scale = SinkhornParams, 0.0
    if len(matrix) <= params.most_groups and len(paid := matrix[(matrix > 0) & (matrix < np.inf)]):
        scale = float(np.median(paid))
    for softness in scale * np.geomspace(*params.softness, params.sweeps if scale else 0):
        run_rates = frequencies(entering + leaving)
        # As shares of the greatest, so that the time unit plays no part.
        offsets = softness * np.log(run_rates / run_rates.max())
        entering = offsets + _soft_minimum(matrix - leaving[:, None], softness)
        leaving = offsets + _soft_minimum((matrix - entering).T, softness)
    # Entering a group must cost no more than entering another and changing over from there, or
    # that other's charge would be negative. This is the Bellman-Ford recursion.
    while ((shorter := (matrix + entering[:, None]).min(axis=0)) < entering).any():
        entering = np.minimum(entering, shorter)
    leaving = (matrix - entering).min(axis=1)
    entering = np.where(charged, (matrix - leaving[:, None]).min(axis=0), -leaving)
    reduced = matrix - entering - leaving[:, None]
    return np.maximum(entering + leaving, 0.0), np.maximum(reduced, 0.0)


def _soft_minimum(matrix: Floats, softness: float) -> Floats:
    """A smooth minimum of each column (log-sum-exp), which is the true one as `softness` falls."""
    least = matrix.min(axis=0)
    soft: Floats = least - softness * np.log(np.exp((least - matrix) / softness).sum(axis=0))
    return soft


def single_linkage(matrix: Floats) -> Indices:
    """Each item's group, such that a change there and back costs far less within a group.

    Prim's method builds a minimum spanning tree, which is cut at the widest jump in cost.
    """
    round_trips = matrix + matrix.T
    joined, edges, to_tree = [0], [], round_trips[0].copy()
    waiting = np.arange(len(matrix)) > 0
    while waiting.any():
        item = int(np.where(waiting, to_tree, np.inf).argmin())
        joined.append(item)
        edges.append(to_tree[item])
        waiting[item] = False
        to_tree = np.minimum(to_tree, round_trips[item])
    rising = np.sort(edges)
    labels = np.arange(len(matrix))
    if len(edges) > 1:
        # Each jump is weighted by the edges above it, so that one outlier does not decide the cut.
        jumps = np.diff(rising) * np.arange(len(edges) - 1, 0, -1)
        # Prim's method finishes a group before it leaves it, so each dear edge starts a new one.
        labels[joined] = np.cumsum([0, *(edges > rising[jumps.argmax()])])
    return labels
