"""The dimensionless curves of the decaying lot, to full precision from x = αT = 0 to any size.

`utilisation` is ρ = D/P and `complement` is β = 1 − ρ. Typed as the paper prints them, the formulas
cancel for small x, divide by zero at 0 and overflow past 709.
"""

import math

import numpy as np

from lotsched_xl.lots.protocol import Cover
from lotsched_xl.problem.items import Floats

# Past this, eˣ is factored out, well before it overflows.
LARGE = 600.0
# Below 1/2, the terms of (eʸ − 1 − y)/y² that are left out are under 1e-17 of the sum.
_SERIES_REACH = 0.5
_SERIES = tuple(1 / math.factorial(power + 2) for power in range(13, -1, -1))


def expm1_ratio(y: Floats) -> Floats:
    """(eʸ − 1)/y."""
    return _ratio(np.expm1(y), y)


def log1p_ratio(y: Floats) -> Floats:
    """ln(1 + y)/y."""
    return _ratio(np.log1p(y), y)


def run_fraction(utilisation: Floats, x: Floats) -> Floats:
    """t₁/T = ln(β + ρeˣ)/x."""
    capped = np.minimum(x, LARGE)
    growth = utilisation * expm1_ratio(capped)
    moderate = growth * log1p_ratio(growth * capped)
    if not (x > LARGE).any():
        return moderate
    return np.where(x > LARGE, 1 + np.log(utilisation) / np.maximum(x, LARGE), moderate)


def idle_fraction(utilisation: Floats, complement: Floats, x: Floats) -> Floats:
    """(T − t₁)/T = −ln(ρ + βe⁻ˣ)/x."""
    # 1/(ρ + βe⁻ˣ) = 1 + x·excess, and no term of excess is negative.
    excess = complement * expm1_ratio(-x) / (utilisation + complement * np.exp(-x))
    return excess * log1p_ratio(x * excess)


def slope_variance(utilisation: Floats, complement: Floats, x: Floats) -> Floats:
    """q(1 − q), where q = ρeˣ/(β + ρeˣ) is the slope of the run time. Second derivatives use it."""
    faded = complement * np.exp(-x)
    total = utilisation + faded
    return (utilisation / total) * (faded / total)


def area(utilisation: Floats, complement: Floats, x: Floats) -> Floats:
    """The stock integral over PT², which is κ(x)/x².

    κ(x) = ln(β + ρeˣ) − ρx. It is worked as ln(1 + βE(−ρx) + ρE(βx)), in which no term is negative.
    """
    large = complement * x > LARGE
    capped = np.where(large, 0.0, x)
    below, above = _remainder(-utilisation * capped), _remainder(complement * capped)
    inner = utilisation * complement * (utilisation * below + complement * above)
    moderate = inner * log1p_ratio(inner * capped * capped)
    if not large.any():
        return moderate
    far = np.where(large, x, 1.0)
    return np.where(large, (complement + np.log(utilisation) / far) / far, moderate)


def optimality(utilisation: Floats, complement: Floats, x: Floats) -> Floats:
    """(xq − ln(β + ρeˣ))/x²: one item's term of f (3.2), over PhT²."""
    near = np.minimum(x, 1.0 - np.log(utilisation))
    growth = expm1_ratio(near)
    rising = utilisation * complement * growth / (1 + utilisation * growth * near)
    rising -= area(utilisation, complement, near)
    if not (x > near).any():
        return rising
    # Once q is well past 1/2, the terms above grow with x while their difference does not.
    far = np.maximum(x, 1.0)
    faded = complement * np.exp(-far)
    levelling = (idle_fraction(utilisation, complement, far) - faded / (utilisation + faded)) / far
    return np.where(x > near, levelling, rising)


def cover_for_run(utilisation: Floats, complement: Floats, decay: Floats, run: Cover) -> Floats:
    """T from t₁: T = t₁ + ln(1 + (β/ρ)(1 − e^(−αt₁)))/α."""
    infinite = np.isinf(run)
    time = np.where(infinite, 0.0, run)
    lasts = complement / utilisation * time * expm1_ratio(-decay * time)
    return np.where(infinite, np.inf, time + lasts * log1p_ratio(decay * lasts))


def cover_for_idle(utilisation: Floats, complement: Floats, decay: Floats, idle: Cover) -> Floats:
    """T from T − t₁: T = −ln(1 − (1 − e^(−α·idle))/β)/α, or infinity if it is never reached."""
    time = np.where(np.isinf(idle), 0.0, idle)
    # The run must build the stock that lasts this long, and decay caps what it can build.
    build = utilisation / complement * time * expm1_ratio(np.minimum(decay * time, LARGE))
    never = np.isinf(idle) | (decay * build >= 1)
    build = np.where(never, 0.0, build)
    return np.where(never, np.inf, time + build * log1p_ratio(-decay * build))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """top/bottom, and 1 where both are 0, which is the limit for the two callers."""
    result: Floats = np.divide(top, bottom, out=np.ones(top.shape), where=bottom != 0)
    return result


def _remainder(y: Floats) -> Floats:
    """E(y)/y², where E(y) = eʸ − 1 − y."""
    small = np.abs(y) < _SERIES_REACH
    near = np.where(small, y, 0.0)
    series = np.full_like(near, _SERIES[0])
    for coefficient in _SERIES[1:]:
        series *= near
        series += coefficient
    if small.all():
        return series
    far = np.where(small, 1.0, y)
    return np.where(small, series, (np.expm1(far) - far) / far / far)
