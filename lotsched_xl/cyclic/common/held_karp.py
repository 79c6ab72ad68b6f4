"""The Held-Karp recursion for the sequence on a line: a bi-objective asymmetric TSP.

With changeovers, a repeating sequence is a travelling salesman's tour through the modes. It has a
setup time and a setup cost. A quicker tour leaves more cycles feasible and a cheaper one costs
less, so which is best depends on the limits. This module therefore finds the Pareto front: the
sequences that no other beats on both counts, from the quickest to the cheapest.

The recursion extends paths by one mode at a time. Its state is the set of modes visited and the
last of them, and for each state it keeps the non-dominated paths. Larger sets go to `tsp_search`.

A *mode* is an item on a line that can make it. Here the modes are the salesman's cities.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from lotsched_xl.cyclic.common.tsp_search import searched_tours
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.ties import whole_numbers
from lotsched_xl.problem.items import Indices

# Sequences of one set of modes, from the quickest to the cheapest.
ParetoFront: TypeAlias = list[Indices]


class HeldKarpParams:
    """The sizes at which the recursion stops being exact."""

    most_modes = 12  # on one line
    # Past this many paths of one length, a sample is kept, with each state's quickest and cheapest.
    # Only a matrix in which nearly every minute saved costs money comes near it.
    most_paths = 400_000


class _Paths(NamedTuple):
    """Paths that all visit the same number of modes. Each starts at its lowest-numbered mode."""

    members: Indices  # the set that each path visits, as a bit mask
    steps: Indices  # a row per path: its modes in order
    time: Indices
    cost: Indices


def pareto_front(elsp: Elsp, members: Indices) -> ParetoFront:
    """The Pareto front of the sequences of these modes. Exact up to `most_modes`, and cached."""
    if not elsp.sequence_matters or len(members) < 3:
        return [members]
    key = members.tobytes()
    if key not in elsp.fronts:
        times, costs = _matrices(elsp, members)
        if len(members) <= HeldKarpParams.most_modes:
            tours = _tours(times, costs, starts=np.array([0]))[-1].steps
        else:
            tours = searched_tours(times, costs, elsp.settings.search_effort)
            totals = (each[np.roll(tours, 1, 1), tours].sum(axis=1) for each in (times, costs))
            tours = tours[_non_dominated(np.zeros(len(tours), dtype=np.intp), *totals)]
        elsp.fronts[key] = list(members[tours])
    return elsp.fronts[key]


def fronts_of_subsets(elsp: Elsp, modes: Indices) -> list[ParetoFront]:
    """The front of every subset of `modes` but the empty one, in the order of their bit masks."""
    places, masks = np.arange(len(modes)), np.arange(1, 2 ** len(modes))
    if not elsp.sequence_matters:
        return [[modes[bits]] for bits in (masks[:, None] >> places & 1).astype(bool)]
    fronts: list[ParetoFront] = [[] for _ in masks]
    for tours in _tours(*_matrices(elsp, modes), starts=places):
        for mask, sequence in zip(tours.members.tolist(), modes[tours.steps], strict=True):
            fronts[mask - 1].append(sequence)
    return fronts


def _matrices(elsp: Elsp, members: Indices) -> tuple[Indices, Indices]:
    """The setup times and costs among these modes, as integers so that ties are exact."""
    setups = elsp.changeovers.among(members)
    return whole_numbers(setups.times), whole_numbers(setups.costs)


def _tours(times: Indices, costs: Indices, starts: Indices) -> list[_Paths]:
    """The non-dominated tours of each set whose lowest mode is among `starts`, by size of set."""
    nodes = np.arange(len(times))
    paths = _Paths(1 << starts, starts[:, None], np.zeros_like(starts), np.zeros_like(starts))
    tours = []
    while len(paths.members):
        first, last = paths.steps[:, 0], paths.steps[:, -1]
        # Close each path into a tour.
        time, cost = paths.time + times[last, first], paths.cost + costs[last, first]
        kept = _non_dominated(paths.members, time, cost)
        tours.append(_Paths(paths.members[kept], paths.steps[kept], time[kept], cost[kept]))

        # Extend each path by every mode that it has not visited, and that is above its first.
        may_visit = (paths.members[:, None] >> nodes & 1 == 0) & (nodes > first[:, None])
        path, mode = np.nonzero(may_visit)
        members = paths.members[path] | 1 << mode
        time = paths.time[path] + times[last[path], mode]
        cost = paths.cost[path] + costs[last[path], mode]
        kept = _non_dominated(members * len(times) + mode, time, cost)
        steps = np.column_stack([paths.steps[path[kept]], mode[kept]])
        paths = _Paths(members[kept], steps, time[kept], cost[kept])
    return tours


def _non_dominated(state: Indices, time: Indices, cost: Indices) -> Indices:
    """The positions of the entries that none of the same state dominates, by state and time."""
    # Times and costs are below 2⁴⁵, so the state fits above them in one integer.
    by_time = np.lexsort((cost, state << 45 | time))
    # Each state's costs are put below all those before, so one running minimum serves them all.
    shifted_cost = cost[by_time] - (state[by_time] << 45)
    is_new_least = np.ones(len(by_time), dtype=bool)
    is_new_least[1:] = shifted_cost[1:] < np.minimum.accumulate(shifted_cost)[:-1]
    kept: Indices = by_time[is_new_least]
    if len(kept) > HeldKarpParams.most_paths:
        border = np.diff(state[kept], prepend=-1, append=-1) != 0
        sample = np.arange(len(kept)) % (len(kept) // HeldKarpParams.most_paths + 1) == 0
        kept = kept[border[:-1] | border[1:] | sample]
    return kept
