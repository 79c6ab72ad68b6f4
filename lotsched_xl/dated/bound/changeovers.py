"""Changeover tables as the bound sees them: by the cheapest route, and between families."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lotsched_xl.problem.items import Floats, Indices

# A grouping of families is used if it accounts for this share of their minimum spanning tree.
_LEAST_CLUSTER_SHARE = 0.03
_MOST_CLUSTERINGS = 3


class Changeovers(NamedTuple):
    """Lower limits on the setups of one line. Each array has cost and hours on its first axis.

    A lot that follows one of another family takes at least `entering` + `between`.
    """

    family: Indices  # [item]
    first: Floats  # [2, item]: on a line that has made nothing
    within: Floats  # [2, item]: after a lot of the same family
    entering: Floats  # [2, item]
    between: Floats  # [2, family before, family]; infinite on the diagonal


def changeovers_of(table: Floats, most_families: int) -> Changeovers:
    """Summarise a table of [cost or hours, item before or NO_ITEM, item]."""
    family = families_of(table, most_families)
    count = family.max() + 1
    cheapest = _by_cheapest_route(table)
    from_family = np.stack([cheapest[:, :-1][:, family == f].min(axis=1) for f in range(count)], 1)
    is_own = np.arange(count)[:, None] == family
    from_others = np.where(is_own, np.inf, from_family)
    entering = from_others.min(axis=1)
    beyond = from_others - np.where(np.isfinite(entering), entering, 0.0)[:, None]
    between = np.stack([beyond[:, :, family == f].min(axis=2) for f in range(count)], 2)
    within = from_family[:, family, np.arange(len(family))]
    return Changeovers(family, cheapest[:, -1], within, entering, between)


def families_of(table: Floats, most: int) -> Indices:
    """Number the items so that those share a number after which every setup is the same.

    Where that takes more than `most` numbers, the most alike share one (farthest-first k-centres).
    """
    rows = _blended(table[:, :-1])
    family, distance = np.zeros(len(rows), np.intp), np.full(len(rows), np.inf)
    for number in range(most):
        if distance.max() == 0:
            break
        to_centre = np.abs(rows - rows[distance.argmax()]).sum(axis=1)
        family[to_centre < distance] = number
        distance = np.minimum(distance, to_centre)
    return family


def clusters_of(changeovers: Changeovers) -> list[Indices]:
    """Nested groupings of the families, finest first, that are dearer to leave than to tour.

    They are the steps of single-linkage clustering at which the distance jumps the most.
    """
    count = changeovers.between.shape[1]
    entering = [changeovers.entering[:, changeovers.family == f].min(axis=1) for f in range(count)]
    distance = _blended(changeovers.between + np.stack(entering, axis=1)[:, None])
    distance = distance + distance.T
    cluster, steps = np.arange(count), []
    for _ in range(count - 1):
        apart = np.where(cluster[:, None] == cluster, np.inf, distance)
        one, other = np.unravel_index(apart.argmin(), apart.shape)
        steps.append((cluster, apart[one, other]))
        merged = np.where(cluster == cluster[other], cluster[one], cluster)
        cluster = np.unique(merged, return_inverse=True)[1]
    tree = sum(gap for _, gap in steps)
    jumps = [
        ((cluster.max() + 1) * (gap - inner), cluster)
        for (_, inner), (cluster, gap) in pairwise(steps)
    ]
    clearest = sorted(jumps, key=lambda jump: -jump[0])[:_MOST_CLUSTERINGS]
    kept = [cluster for jump, cluster in clearest if jump > _LEAST_CLUSTER_SHARE * tree]
    return sorted(kept, key=lambda cluster: -cluster.max())


def _by_cheapest_route(table: Floats) -> Floats:
    """The least cost, and the least hours, by way of any bridging lots (Floyd and Warshall)."""
    cheapest = table.copy()
    for bridge in range(table.shape[2]):
        np.minimum(cheapest, cheapest[:, :, bridge, None] + cheapest[:, None, bridge], out=cheapest)
    return cheapest


def _blended(table: Floats) -> Floats:
    """Cost and hours as one finite figure, each as a share of its largest."""
    is_allowed = np.isfinite(table)
    largest = table.max(axis=(1, 2), where=is_allowed, initial=0.0, keepdims=True)
    shares = np.where(is_allowed, table / np.where(largest > 0, largest, 1.0), 2.0)
    blended: Floats = shares[0] + shares[1] / 3
    return blended
