"""Whether a row's figures are the sums of other rows' figures.

Figures come transposed: `figures[0]` holds every row's demand, and `figures[1:]` the other columns.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.problem.items import Floats, Indices

# A total that was typed or pasted may have been rounded by this share.
_ROUNDING = 0.005


class SumMatch(IntEnum):
    """How fully a row agrees with the sums of some others, from least to most."""

    NONE = 0
    DEMAND = 1  # only the demand is their sum
    WITH_AVERAGES = 2  # each other figure is their sum or their average
    WHOLE = 3  # each other figure is their sum, or is blank


def near(value: Floats, target: Floats, tolerance: float = _ROUNDING) -> NDArray[np.bool_]:
    """Whether each value is within a relative `tolerance` of a target that is above 0."""
    return (target > 0) & (abs(value - target) <= tolerance * target)


def matches(own: Floats, sums: Floats, count: int | Indices) -> Indices:
    """The `SumMatch` of one row, or of each of many, with the sums of `count` others."""
    summed = near(own, sums) | np.isnan(own) | ((own == 0) & (sums == 0))
    averaged = summed | near(own, sums / np.maximum(count, 1))
    return np.where(near(own[0], sums[0]), 1 + averaged.all(axis=0) + summed.all(axis=0), 0)


class Stretches(NamedTuple):
    """For each row, the stretch of rows just above it whose total demand is closest to its own.

    It holds the number of rows in that stretch, their sums, and the row's `SumMatch` with those.
    """

    length: Indices
    sums: Floats
    match: Indices


def stretches_before(figures: Floats) -> Stretches:
    """Find every row's stretch at once, by binary search in the running total of the demand."""
    running = np.pad(np.nan_to_num(figures).cumsum(axis=1), ((0, 0), (1, 0)))
    before = running[0, :-1]
    target = before - np.nan_to_num(figures[0])
    after = np.searchsorted(before, target)
    low, high = before[np.maximum(after - 1, 0)], before[after]
    # Searching again takes in any items with no demand at the start of the stretch.
    start = np.searchsorted(before, np.where(target - low < high - target, low, high))
    count = np.arange(len(start)) - start
    sums = running[:, :-1] - running[:, start]
    return Stretches(count, sums, matches(figures, sums, count))


def closing_totals(stretches: Stretches) -> list[int]:
    """The totals, if the whole table is made of stretches that each end in their own; else none."""
    if stretches.match[-1] < SumMatch.WITH_AVERAGES:
        return []
    lengths = np.where(stretches.match >= SumMatch.WITH_AVERAGES, stretches.length, 0).tolist()
    rows, row = [], len(lengths) - 1
    while row >= 0 and lengths[row]:
        rows.append(row)
        row -= lengths[row] + 1
    # Two items that add up to a third may be chance, unless it happens more than once.
    is_convincing = row < 0 and stretches.length[rows].max() >= (2 if rows[1:] else 3)
    return rows if is_convincing else []
