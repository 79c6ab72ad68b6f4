"""Whether a row's figures add up those of other rows.

FigureColumn come as an array with a row for each column of the table, and the demand first.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.problem.items import Floats, Indices

_ROUNDING = 0.005


class SumMatch(IntEnum):
    NONE = 0
    DEMAND = 1
    WITH_AVERAGES = 2  # each other figure is their sum or their average
    WHOLE = 3  # each other figure is their sum, or is blank


def near(value: Floats, target: Floats, tolerance: float = _ROUNDING) -> NDArray[np.bool_]:
    return (target > 0) & (abs(value - target) <= tolerance * target)


def matches(own: Floats, sums: Floats, count: int | Indices) -> Indices:
    """The `SumMatch` of one row, or of each of many, with the sums of `count` others."""
    summed = near(own, sums) | np.isnan(own) | ((own == 0) & (sums == 0))
    averaged = summed | near(own, sums / np.maximum(count, 1))
    return np.where(near(own[0], sums[0]), 1 + averaged.all(axis=0) + summed.all(axis=0), 0)


class Stretches(NamedTuple):
    """For each row, the run of rows just before it whose demand comes closest to its own."""

    length: Indices
    sums: Floats
    match: Indices


def stretches_before(figures: Floats) -> Stretches:
    running = np.pad(np.nan_to_num(figures).cumsum(axis=1), ((0, 0), (1, 0)))
    before = running[0, :-1]
    target = before - np.nan_to_num(figures[0])
    after = np.searchsorted(before, target)
    low, high = before[np.maximum(after - 1, 0)], before[after]
    # Searching again takes in any items with no demand at the start of the run.
    start = np.searchsorted(before, np.where(target - low < high - target, low, high))
    count = np.arange(len(start)) - start
    sums = running[:, :-1] - running[:, start]
    return Stretches(count, sums, matches(figures, sums, count))


def closing_rows(runs: Stretches) -> list[int]:
    """The totals, if the table is wholly made of runs that each end in their own."""
    if runs.match[-1] < SumMatch.WITH_AVERAGES:
        return []
    lengths = np.where(runs.match >= SumMatch.WITH_AVERAGES, runs.length, 0).tolist()
    rows, row = [], len(lengths) - 1
    while row >= 0 and lengths[row]:
        rows.append(row)
        row -= lengths[row] + 1
    is_telling = row < 0 and runs.length[rows].max() >= (2 if rows[1:] else 3)
    return rows if is_telling else []
