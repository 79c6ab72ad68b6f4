"""The orders worth running a set of items in.

A quicker order leaves more cycles open and a cheaper one costs less, so which is best depends on
the limits. A `Front` holds every order that no other beats on both, from quickest to cheapest.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from lotsched_xl.cyclic.common.order_search import searched_orders
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.ranking import whole_numbers
from lotsched_xl.problem.items import Indices

Front: TypeAlias = list[Indices]

MOST_ITEMS_IN_EXACT_ORDER = 12
# Only tables in which nearly every minute saved costs money come near this.
_MOST_PATHS = 400_000


class _Paths(NamedTuple):
    """Sequences of one length. Each starts with its lowest item."""

    members: Indices  # a bit for each
    steps: Indices  # a row for each path
    time: Indices
    cost: Indices


def front_of(plant: Plant, members: Indices) -> Front:
    """Exact up to 12 items. Remembered, since the limits play no part."""
    setups = plant.setups
    if not setups.order_matters or len(members) < 3:
        return [members]
    key = members.tobytes()
    if key not in setups.fronts:
        times, costs = _tables(plant, members)
        if len(members) <= MOST_ITEMS_IN_EXACT_ORDER:
            tours = _tours(times, costs, starts=np.array([0]))[-1].steps
        else:
            tours = searched_orders(times, costs, plant.settings.search_effort)
            totals = (table[np.roll(tours, 1, 1), tours].sum(axis=1) for table in (times, costs))
            tours = tours[_unbeaten(np.zeros(len(tours), dtype=np.intp), *totals)]
        setups.fronts[key] = list(members[tours])
    return setups.fronts[key]


def fronts_of_subsets(plant: Plant) -> list[Front]:
    """The front of every set of items but the empty one, in the order of their bit masks."""
    everyone = np.arange(len(plant))
    masks = np.arange(1, 2 ** len(plant))
    if not plant.setups.order_matters:
        return [[everyone[bits]] for bits in (masks[:, None] >> everyone & 1).astype(bool)]
    fronts: list[Front] = [[] for _ in masks]
    for tours in _tours(*_tables(plant, everyone), starts=everyone):
        for mask, order in zip(tours.members.tolist(), tours.steps, strict=True):
            fronts[mask - 1].append(order)
    return fronts


def _tables(plant: Plant, members: Indices) -> tuple[Indices, Indices]:
    among = np.ix_(members, members)
    return whole_numbers(plant.setups.times[among]), whole_numbers(plant.setups.costs[among])


def _tours(times: Indices, costs: Indices, starts: Indices) -> list[_Paths]:
    """Held and Karp's recursion, keeping a front per state. Returns the closed tours by size."""
    everyone = np.arange(len(times))
    paths = _Paths(1 << starts, starts[:, None], np.zeros_like(starts), np.zeros_like(starts))
    tours = []
    while len(paths.members):
        first, last = paths.steps[:, 0], paths.steps[:, -1]
        time, cost = paths.time + times[last, first], paths.cost + costs[last, first]
        kept = _unbeaten(paths.members, time, cost)
        tours.append(_Paths(paths.members[kept], paths.steps[kept], time[kept], cost[kept]))

        open_to = (paths.members[:, None] >> everyone & 1 == 0) & (everyone > first[:, None])
        path, item = np.nonzero(open_to)
        members = paths.members[path] | 1 << item
        time = paths.time[path] + times[last[path], item]
        cost = paths.cost[path] + costs[last[path], item]
        kept = _unbeaten(members * len(times) + item, time, cost)
        steps = np.column_stack([paths.steps[path[kept]], item[kept]])
        paths = _Paths(members[kept], steps, time[kept], cost[kept])
    return tours


def _unbeaten(state: Indices, time: Indices, cost: Indices) -> Indices:
    """The entries that none of the same state beats, by state and then from the quickest."""
    order = np.lexsort((cost, state << 45 | time))
    # Each state's costs are put below all those before, so one running minimum serves them all.
    level = cost[order] - (state[order] << 45)
    falls = np.ones(len(order), dtype=bool)
    falls[1:] = level[1:] < np.minimum.accumulate(level)[:-1]
    kept: Indices = order[falls]
    if len(kept) > _MOST_PATHS:
        border = np.diff(state[kept], prepend=-1, append=-1) != 0
        sample = np.arange(len(kept)) % (len(kept) // _MOST_PATHS + 1) == 0
        kept = kept[border[:-1] | border[1:] | sample]
    return kept
