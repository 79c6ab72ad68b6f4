"""Good orders for more items than can be tried in full: iterated local search."""

import random

import numpy as np

from lotsched_xl.problem.items import Indices

# Pairs of changeovers looked at for each weighing of time against cost, at the usual effort.
_WORK = 250_000
_KICKS_PER_ITEM = 25
_NEIGHBOURS = 40
_WEIGHTS_OF_TIME = (0.0, 1.0, 0.5, 0.2, 0.8, 0.05, 0.95)


def searched_orders(times: Indices, costs: Indices, effort: float) -> Indices:
    """A row for each order found, from weighing the cost alone to weighing the time alone."""
    # What an item pays whichever comes before it cannot tell one order from another.
    others = ~np.eye(len(times), dtype=bool)
    time, cost = (
        np.where(others, table - table.min(axis=0, where=others, initial=table.max()), 0)
        for table in (times, costs)
    )
    weights: tuple[float, ...] = _WEIGHTS_OF_TIME
    if not (time.any() and cost.any()) or np.array_equal(time, cost):
        weights, effort = (0.5,), 3 * effort
    found: list[list[int]] = []
    for weight in weights:
        weight = min(max(weight, 1e-4), 1 - 1e-4)
        blend = weight * time / (time.mean() or 1) + (1 - weight) * cost / (cost.mean() or 1)
        found += _Search(np.rint(1e7 * blend).astype(np.intp)).improvements(found, effort)
    return np.array([tour[tour.index(0) :] + tour[: tour.index(0)] for tour in found])


class _Search:
    """Swaps two neighbouring stretches of the tour, which keeps the direction of each."""

    def __init__(self, distances: Indices) -> None:
        self.size = len(distances)
        away = distances + np.diag(np.full(self.size, distances.max() + 1))
        self.matrix = distances
        self.distance = [memoryview(row) for row in distances]
        self.nearest = np.argsort(away, kind="stable")[
            :, : min(_NEIGHBOURS, self.size - 1)
        ].tolist()
        self.work = 0

    def improvements(self, known: list[list[int]], effort: float) -> list[list[int]]:
        """Each tour that was the best so far."""
        chance = random.Random(0)
        start = min([self._nearest_neighbour(), *known], key=self._length)
        tour = self._descend(start, list(start))
        found, length = [tour], self._length(tour)
        best, self.work = length, 0
        for _ in range(int(_KICKS_PER_ITEM * self.size * effort)):
            if self.work > _WORK * effort * max(1, self.size / 100) ** 0.5:
                break
            trial = self._descend(*self._kicked(tour, chance))
            trial_length = self._length(trial)
            # A little give lets the search leave a deep local optimum.
            if trial_length <= max(length, best * (1 + 0.5 * chance.random() / self.size)):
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

    def _kicked(self, tour: list[int], chance: random.Random) -> tuple[list[int], list[int]]:
        """Four stretches in reverse order, which no one swap undoes, and the items at the cuts."""
        turn = chance.randrange(self.size)
        tour = tour[turn:] + tour[:turn]
        a, b, c = sorted(chance.sample(range(1, self.size), 3))
        cuts = [tour[place - 1] for place in (0, a, b, c)]
        return tour[:a] + tour[c:] + tour[b:c] + tour[a:b], cuts

    def _descend(self, tour: list[int], unsettled: list[int]) -> list[int]:
        place = {item: position for position, item in enumerate(tour)}
        while unsettled:
            item = unsettled.pop()
            if cuts := self._best_swap(tour, place, item):
                middle, end = cuts
                tour = tour[place[item] :] + tour[: place[item]]
                unsettled += (tour[end - 1], tour[middle - 1], item)
                tour = tour[:1] + tour[middle:end] + tour[1:middle] + tour[end:]
                place = {item: position for position, item in enumerate(tour)}
                self.work += self.size // 4
        return tour

    def _best_swap(
        self, tour: list[int], place: dict[int, int], item: int
    ) -> tuple[int, int] | None:
        """Where the second stretch starts and ends, counted from `item`, if a swap gains."""
        distance, size, origin = self.distance, self.size, place[item]
        follower = tour[(origin + 1) % size]
        for second in self.nearest[item]:
            opening = distance[item][follower] - distance[item][second]
            if opening <= 0:
                break
            middle = (place[second] - origin) % size
            last = tour[place[second] - 1]
            opening += distance[last][second]
            for rest in self.nearest[last]:
                self.work += 1
                gain = opening - distance[last][rest]
                if gain <= 0:
                    break
                end = (place[rest] - origin) % size or size
                tail = tour[place[rest] - 1]
                if end > middle and gain + distance[tail][rest] > distance[tail][follower]:
                    return middle, end
        return None
