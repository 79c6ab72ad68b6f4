"""Bisection and Newton-Raphson on f(T) = 0, step for step as in the paper, each with its log.

They fill the Iterations sheet. T* itself comes from `economic`, to full precision. Cycles are in
the items' time unit, and f and the tolerance are in money.
"""

from collections.abc import Sequence
from typing import NamedTuple

from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.paper.economic import Economic
from lotsched_xl.paper.optimality import Optimality
from lotsched_xl.problem.items import Items


class BisectionStep(NamedTuple):
    """A row of Table 4."""

    low: float
    f_low: float
    mid: float
    f_mid: float
    high: float
    f_high: float


class NewtonStep(NamedTuple):
    """A trial cycle, and f there."""

    cycle: float
    f: float


class Iterations(NamedTuple):
    """Both logs, which are empty where there is no T*."""

    bisection: Sequence[BisectionStep] = ()
    newton: Sequence[NewtonStep] = ()


def both_methods(items: Items, economic: Economic, tolerance: float) -> Iterations:
    """Run both from the paper's bracket, T_min to T_max, until |f| is below `tolerance`."""
    arguments = (Optimality(DecayingLots.of(items)), economic.t_min, economic.t_max, tolerance)
    return Iterations(bisection(*arguments), newton(*arguments))


def bisection(f: Optimality, t_min: float, t_max: float, tolerance: float) -> list[BisectionStep]:
    """Halve the bracket until |f| < tolerance (section 3), or until floats cannot halve it."""
    low, high = float(t_min), float(t_max)
    f_low, f_high = f(low), f(high)
    steps = []
    while True:
        mid = (low + high) / 2
        f_mid = f(mid)
        steps.append(BisectionStep(low, f_low, mid, f_mid, high, f_high))
        if abs(f_mid) < tolerance:
            return steps
        if f_mid > 0:
            high, f_high = mid, f_mid
        else:
            low, f_low = mid, f_mid
        if not low < (low + high) / 2 < high:
            return steps


def newton(f: Optimality, t_min: float, t_max: float, tolerance: float) -> list[NewtonStep]:
    """Step by f/f′ from T_max, and halve the bracket instead where a step would leave it."""
    low, high = float(t_min), float(t_max)
    cycle = high
    steps = []
    while True:
        rise, slope = f.rise_and_slope(cycle)
        value = rise - f.setup_total
        steps.append(NewtonStep(cycle, value))
        low, high = (low, cycle) if value > 0 else (cycle, high)
        trial = cycle - value / slope if slope else low
        # Past this, steps only follow the rounding in f.
        settled = abs(trial - cycle) <= 1e-13 * cycle
        cycle = trial if low < trial < high else (low + high) / 2
        if abs(value) < tolerance or settled or not low < cycle < high:
            return steps
