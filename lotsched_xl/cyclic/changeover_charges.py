"""Splitting a changeover table into charges for leaving and entering groups of items."""

from collections.abc import Callable

import numpy as np

from lotsched_xl.cyclic.changeovers import shares
from lotsched_xl.cyclic.plant import Flags
from lotsched_xl.problem.items import Floats, Indices

_SWEEPS = 30
# Larger tables keep each group's cheapest way in, and the least more that leaving it costs.
_MOST_GROUPS_BALANCED = 500


class Groups:
    """Items in groups that are numbered from 0."""

    def __init__(self, labels: Indices) -> None:
        self.labels, self.sizes = labels, np.bincount(labels)
        self._order = np.argsort(labels, kind="stable")
        self._firsts = np.cumsum(self.sizes) - self.sizes

    def __len__(self) -> int:
        return len(self.sizes)

    def key(self) -> bytes:
        """The same for the same groups, however they are numbered."""
        return bytes(self._order[self._firsts][self.labels].tobytes())

    def total(self, values: Floats) -> Floats:
        return np.add.reduceat(values[..., self._order], self._firsts, axis=-1)

    def least(self, table: Floats) -> Floats:
        """The cheapest change from each group to each other one."""
        rows = np.minimum.reduceat(table[self._order], self._firsts)
        least = np.minimum.reduceat(rows[:, self._order], self._firsts, axis=1)
        np.fill_diagonal(least, np.inf)
        return least


def balanced_charges(
    table: Floats, frequencies: Callable[[Floats], Floats], charged: Flags
) -> tuple[Floats, Floats]:
    """Each group's out + in, and the table less out(from) + in(to). Neither is ever negative.

    The best charges are the prices of a transport problem: each group is left and entered at the
    frequency that it would choose under its charge. Sinkhorn's scaling comes close to them.
    """
    way_in, way_out = shares(table)
    scale = 0.0
    if len(table) <= _MOST_GROUPS_BALANCED and len(paid := table[(table > 0) & (table < np.inf)]):
        scale = float(np.median(paid))
    for softness in scale * np.geomspace(0.5, 0.005, _SWEEPS if scale else 0):
        often = frequencies(way_in + way_out)
        # As shares of the greatest, so that the time unit plays no part.
        wanted = softness * np.log(often / often.max())
        way_in = wanted + _soft_least(table - way_out[:, None], softness)
        way_out = wanted + _soft_least((table - way_in).T, softness)
    # No way in may be dearer than going by way of another group, or that one's charge is negative.
    while ((shorter := (table + way_in[:, None]).min(axis=0)) < way_in).any():
        way_in = np.minimum(way_in, shorter)
    way_out = (table - way_in).min(axis=1)
    way_in = np.where(charged, (table - way_out[:, None]).min(axis=0), -way_out)
    left = table - way_in - way_out[:, None]
    return np.maximum(way_in + way_out, 0.0), np.maximum(left, 0.0)


def _soft_least(table: Floats, softness: float) -> Floats:
    least = table.min(axis=0)
    soft: Floats = least - softness * np.log(np.exp((least - table) / softness).sum(axis=0))
    return soft


def close_groups(table: Floats) -> Indices:
    """Groups within which a change there and back costs far less than between them.

    Prim's method joins the items one by one, and the tree is cut at the widest jump in cost.
    """
    trips = table + table.T
    order, steps, reach = [0], [], trips[0].copy()
    waiting = np.arange(len(table)) > 0
    while waiting.any():
        item = int(np.where(waiting, reach, np.inf).argmin())
        order.append(item)
        steps.append(reach[item])
        waiting[item] = False
        reach = np.minimum(reach, trips[item])
    rising = np.sort(steps)
    labels = np.arange(len(table))
    if len(steps) > 1:
        jumps = np.diff(rising) * np.arange(len(steps) - 1, 0, -1)
        labels[order] = np.cumsum([0, *(steps > rising[jumps.argmax()])])
    return labels
