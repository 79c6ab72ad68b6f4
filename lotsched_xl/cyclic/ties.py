"""Comparisons that rounding cannot sway, so that a plan does not depend on the time unit."""

import numpy as np

from lotsched_xl.problem.items import Floats, Indices

# Costs that agree this closely are a tie, and the first wins.
TIE = 1e-10
# Has many small factors, so that 10 + 20 minutes still equal 30 once rounded.
_GRAIN = 720_720_000


def first_minimum(values: Floats) -> int:
    """The position of the first value that ties with the least."""
    least = values.min()
    return int(np.argmax(values <= least + TIE * abs(least)))


def whole_numbers(values: Floats) -> Indices:
    """Integers in proportion to the values, to about a billionth of the largest."""
    largest = np.abs(values).max()
    return np.asarray(np.rint(values / (largest or 1.0) * _GRAIN), dtype=np.intp)


def ranked(values: Floats) -> Indices:
    """The positions from least to greatest, with ties in their own order."""
    return np.argsort(whole_numbers(values), kind="stable")
