"""A line's open time: the wall clock with the closures cut out."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate

from lotsched_xl.dated.problem import HOURS_PER_DAY
from lotsched_xl.problem.items import Floats

# Two times that differ by less than this many hours, some 4 ms, are the same.
TIME_TOLERANCE = 1e-6


class LineClock:
    """Converts between the wall clock and open time, which counts only the line's open hours."""

    def __init__(self, open_hours: Floats) -> None:
        spans = [part for span in open_hours.tolist() for part in _cut_at_midnights(*span)]
        self._opens = [opens for opens, _ in spans]
        self._closes = [closes for _, closes in spans]
        # The open time at which each span begins, and lastly the total.
        self._edges = [0.0, *accumulate(closes - opens for opens, closes in spans)]

    @property
    def total(self) -> float:
        """All the open hours."""
        return self._edges[-1]

    def open_time(self, time: float) -> float:
        """The open hours that have passed by this time."""
        span = bisect_right(self._opens, time) - 1
        if span < 0:
            return 0.0
        return self._edges[span] + min(time, self._closes[span]) - self._opens[span]

    def nearest_edge(self, open_time: float) -> float:
        """The nearest open time at which the line opens, closes or passes midnight."""
        after = bisect_left(self._edges, open_time)
        return min(self._edges[max(after - 1, 0) : after + 1], key=lambda at: abs(at - open_time))

    def stretches(self, begin: float, hours: float) -> list[tuple[float, float]]:
        """The wall-clock (from, to) of some hours of work that begins at an open time.

        Each stretch lies within one day. Rounding leaves no sliver beyond a closure or a
        midnight, and work for which there is no open time is left out.
        """
        slack = min(TIME_TOLERANCE, hours / 2)
        first = max(bisect_right(self._edges, begin + slack) - 1, 0)
        last = min(bisect_left(self._edges, begin + hours - slack), len(self._opens))
        return [
            (
                self._opens[span] + max(begin - self._edges[span], 0.0),
                min(self._opens[span] + (begin + hours - self._edges[span]), self._closes[span]),
            )
            for span in range(first, min(max(last, first + 1), len(self._opens)))
        ]


def _cut_at_midnights(opens: float, closes: float) -> Iterator[tuple[float, float]]:
    while opens < closes:
        until = min(closes, (opens // HOURS_PER_DAY + 1) * HOURS_PER_DAY)
        yield opens, until
        opens = until
