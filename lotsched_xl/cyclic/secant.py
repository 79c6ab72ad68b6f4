"""The secant method on logarithms, with bisection as a safeguard, for many roots at once.

Each root is where a rising function of a positive number reaches 1. The functions in lot sizing are
close to powers, whose logarithms are straight lines, so a few steps are usually enough.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lotsched_xl.problem.items import Floats

# The least and the most value, for each entry.
Window: TypeAlias = tuple[Floats, Floats]
_Ratio: TypeAlias = Callable[[Floats], Floats]


class SecantParams:
    """The safeguards of the method."""

    longest_log_step = 8.0
    most_passes = 200  # never reached, since a step or a bracket halves at least every other pass


def rising_root(
    ratio: _Ratio, guess: Floats, ends: Window, power: float, tolerance: float = 1e-12
) -> Floats:
    """Where each entry of `ratio` reaches 1, or the one of `ends` nearest to that.

    The first step assumes that the ratio grows as its argument to this `power`. `tolerance` is
    relative.
    """
    point, longest_step = np.clip(guess, *ends), SecantParams.longest_log_step
    # The bracket: the nearest points known to be below the root and above it.
    below, above = np.zeros_like(point), np.full_like(point, np.inf)
    slope = np.full_like(point, power)
    step, step_before, log_ratio = above, above, np.zeros_like(point)
    done = np.zeros(point.shape, dtype=bool)
    for passes in range(SecantParams.most_passes):
        previous, log_ratio = log_ratio, np.log(np.clip(ratio(point), 1e-20, 1e20))
        if passes:
            slope = np.maximum((log_ratio - previous) / np.where(done, 1.0, step), 1e-30)
        below, above = np.where(log_ratio < 0, point, below), np.where(log_ratio > 0, point, above)
        wanted = np.clip(-log_ratio / slope, -longest_step, longest_step)
        trial = np.clip(point * np.exp(wanted), *ends)
        # Bisect where the secant leaves the bracket, or its steps are not shrinking.
        bracketed = (below > 0) & (above < np.inf)
        astray = (trial < below) | (trial > above) | (np.abs(wanted) > np.abs(step_before) / 2)
        middle = np.sqrt(below) * np.sqrt(np.where(bracketed, above, 0.0))
        trial = np.where(done, point, np.where(bracketed & astray, middle, trial))
        step_before, step = step, np.log(trial / point)
        point, done = trial, np.abs(step) <= tolerance
        if done.all():
            break
    return point
