"""Iterated local search for the asymmetric TSP: good sequences of more modes than can be tried.

A tour has a setup time and a setup cost. Each of several weighted sums of the two is minimised in
turn, which gives points along the Pareto front. The local search swaps two neighbouring segments of
the tour. That is the 3-opt move that reverses nothing, which matters since changeovers are not
symmetric. At a local optimum a double-bridge kick perturbs the tour, and the search descends again.

A *mode* is an item on a line that can make it. The modes of one line are the tour's nodes.
"""

import random

import numpy as np

from lotsched_xl.problem.items import Indices


class TspParams:
    """The search's budgets are for each weighting, at a `Search effort` of 1."""

    time_weights: tuple[float, ...] = 0.0, 1.0, 0.5, 0.2, 0.8, 0.05, 0.95  # the rest is on cost
    lone_weighting_effort = 3  # the multiple of the budgets where time and cost do not conflict
    work = 250_000  # pairs of changeovers looked at; past 100 modes it grows as their square root
    kicks_per_mode = 25
    neighbours = 40  # a move must lead from a mode to one of this many of its nearest
    acceptance = 0.5  # a tour may be worse than the best by up to this many mean changeovers


def searched_tours(times: Indices, costs: Indices, effort: float) -> Indices:
    """A row for each good tour found, each starting at 0. Some may be dominated.

    `times` and `costs` are integer matrices, indexed [from, to]. `effort` multiplies the budgets.
    """
    # Subtract what entering a mode always takes, which is the same in every tour.
    others = ~np.eye(len(times), dtype=bool)
    both = np.array([times, costs])
    time, cost = (both - both.min(1, where=others, initial=both.max(), keepdims=True)) * others
    weights = TspParams.time_weights
    if not (time.any() and cost.any()) or np.array_equal(time, cost):
        weights, effort = (0.5,), TspParams.lone_weighting_effort * effort
    found: list[list[int]] = []
    for weight in weights:
        # A trace of the other measure breaks ties.
        weight = min(max(weight, 1e-4), 1 - 1e-4)
        blend = weight * time / (time.mean() or 1) + (1 - weight) * cost / (cost.mean() or 1)
        found += _TourSearch(np.rint(1e7 * blend).astype(np.intp)).improvements(found, effort)
    return np.array([tour[tour.index(0) :] + tour[: tour.index(0)] for tour in found])


class _TourSearch:
    """The search on one matrix of integer distances. A tour is a list of its nodes."""

    def __init__(self, distances: Indices) -> None:
        self.size = len(distances)
        to_others = distances + np.diag(np.full(self.size, distances.max() + 1))
        self.matrix = distances
        self.distance = [memoryview(row) for row in distances]
        count = min(TspParams.neighbours, self.size - 1)
        self.nearest = np.argsort(to_others, kind="stable")[:, :count].tolist()
        self.work = 0

    def improvements(self, known: list[list[int]], effort: float) -> list[list[int]]:
        """Each tour that was the best so far, starting from the best `known` or a greedy one."""
        rng = random.Random(0)
        start = min([self._nearest_neighbour(), *known], key=self._length)
        tour = self._descend(start, list(start))
        found, length = [tour], self._length(tour)
        best, self.work = length, 0
        for _ in range(int(TspParams.kicks_per_mode * self.size * effort)):
            if self.work > TspParams.work * effort * max(1, self.size / 100) ** 0.5:
                break
            trial = self._descend(*self._kicked(tour, rng))
            trial_length = self._length(trial)
            # Accepting a slightly worse tour lets the search leave a deep local optimum.
            leeway = TspParams.acceptance * rng.random() / self.size
            if trial_length <= max(length, best * (1 + leeway)):
                tour, length = trial, trial_length
            if length < best:
                best = length
                found.append(tour)
        return found

    def _length(self, tour: list[int]) -> int:
        self.work += self.size // 4
        return int(self.matrix[tour[-1:] + tour[:-1], tour].sum())

    def _nearest_neighbour(self) -> list[int]:
        tour, left = [0], np.arange(1, self.size)
        while len(left):
            tour.append(int(left[self.matrix[tour[-1], left].argmin()]))
            left = left[left != tour[-1]]
        return tour

    def _kicked(self, tour: list[int], rng: random.Random) -> tuple[list[int], list[int]]:
        """The tour after a random double-bridge move, and the nodes at its four cuts."""
        turn = rng.randrange(self.size)
        tour = tour[turn:] + tour[:turn]
        a, b, c = sorted(rng.sample(range(1, self.size), 3))
        cuts = [tour[place - 1] for place in (0, a, b, c)]
        return tour[:a] + tour[c:] + tour[b:c] + tour[a:b], cuts

    def _descend(self, tour: list[int], unsettled: list[int]) -> list[int]:
        """Make improving swaps until none is left at the `unsettled` nodes or those they touch."""
        place = {node: position for position, node in enumerate(tour)}
        while unsettled:
            node = unsettled.pop()
            if cuts := self._improving_swap(tour, place, node):
                middle, end = cuts
                tour = tour[place[node] :] + tour[: place[node]]
                unsettled += (tour[end - 1], tour[middle - 1], node)
                tour = tour[:1] + tour[middle:end] + tour[1:middle] + tour[end:]
                place = {node: position for position, node in enumerate(tour)}
                self.work += self.size // 4
        return tour

    def _improving_swap(self, tour: list[int], place: dict[int, int], node: int) -> list[int]:
        """The first improving swap that cuts the tour just after `node`, if there is one.

        It is given as the start and the end of the second segment, counted from `node`. As in Lin
        and Kernighan's method, a swap is given up unless its gain so far is above 0.

            before:  node, [follower … last], [second … tail], rest …
            after:   node, [second … tail], [follower … last], rest …
        """
        distance, size, origin = self.distance, self.size, place[node]
        follower = tour[(origin + 1) % size]
        for second in self.nearest[node]:
            partial_gain = distance[node][follower] - distance[node][second]
            if partial_gain <= 0:
                break
            middle = (place[second] - origin) % size
            last = tour[place[second] - 1]
            partial_gain += distance[last][second]
            for rest in self.nearest[last]:
                self.work += 1
                gain = partial_gain - distance[last][rest]
                if gain <= 0:
                    break
                end = (place[rest] - origin) % size or size
                tail = tour[place[rest] - 1]
                if end > middle and gain + distance[tail][rest] > distance[tail][follower]:
                    return [middle, end]
        return []
