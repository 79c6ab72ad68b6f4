"""The economic cycle T*, the cheapest common cycle with no limits, by safeguarded Newton's method.

T* is the root of the paper's f(T) = rise(T) − ΣS (see `optimality`). With no decay the rise is a
multiple of T², so ln(rise) against ln T is nearly a straight line, and Newton's method on those
logarithms often needs one pass over the items. It starts from the textbook rotation cycle, and a
bracket guards each step. Where f is very flat, a few more steps use more digits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from lotsched_xl.errors import InputError, NoOptimumError
from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.lots.repeating import Costs
from lotsched_xl.paper.costs import LotTable, costs_at, load_at, lot_table
from lotsched_xl.paper.optimality import Optimality, many_digit_f
from lotsched_xl.phrases import readable
from lotsched_xl.problem.items import Items


class NewtonParams:
    """The safeguards of the search for T*."""

    cycle_range = 1e-60, 1e60  # in time units; a T* outside it is taken for a typing slip
    longest_log_step = 12.0
    most_passes = 400  # never reached, since each pass halves the step or the bracket
    # The slope of ln(rise) against ln T below which f needs careful floats, and then decimals.
    flat, very_flat = 0.5, 0.005


@dataclass(frozen=True)
class Economic:
    """The paper's answer. Costs are per time unit."""

    cycle: float
    cost: float
    t_min: float
    t_max: float
    load: float  # the share of one line's time that it needs, setups included
    costs: Costs
    items: LotTable

    @property
    def overloads_line(self) -> bool:
        """Whether T* needs more than all of one line's time."""
        return self.load > 1 + 1e-12


def economic_cycle(items: Items) -> float:
    """T*, to a relative 1e-12, in the time unit of the items' rates.

    Raises NoOptimumError, with the reason, where no cycle is the cheapest.
    """
    if items.is_dated and (fault := next(items.repeating_faults(), None)):
        raise NoOptimumError(fault)
    f = Optimality(DecayingLots.of(items))
    cycle, steepness = _newton_on_logarithms(f, _first_guess(f))
    # An error in f moves the root by that error over the steepness, so flat f needs more digits.
    if steepness < NewtonParams.very_flat:
        return _polished(f, cycle, lambda time: many_digit_f(items, time))
    if steepness < NewtonParams.flat:
        return _polished(f, cycle, f.careful)
    return cycle


def economic_answer(items: Items) -> Economic:
    """T* with its bounds, costs and lots. Raises as `economic_cycle` does."""
    cycle = economic_cycle(items)
    lots = DecayingLots.of(items)
    costs = costs_at(lots, cycle)
    bracket = Optimality(lots).lower_bound(), upper_bound(cycle)
    load, table = load_at(items, cycle), lot_table(items, cycle)
    return Economic(cycle, costs.total, *bracket, load, costs, table)


def upper_bound(cycle: float) -> int:
    """The paper's T_max, the first whole number at which f is above 0, from T*."""
    # A whole-number T* may come out a rounding short, and f is 0 there, not above it.
    nearest = round(cycle)
    return (nearest if math.isclose(cycle, nearest, rel_tol=1e-14) else math.floor(cycle)) + 1


def _first_guess(f: Optimality) -> float:
    """The rotation cycle, corrected for decay by f's series where that is slight."""
    second, third, fourth, fifth = f.series()
    if not f.lots.carrying_cost.any():
        if f.setup_total == 0:
            raise NoOptimumError(
                "There is no economic cycle: neither setups nor stock cost anything, so every "
                "cycle costs the same. Enter the setup and holding costs."
            )
        raise NoOptimumError(
            "There is no economic cycle: stock costs nothing to hold, so a longer cycle is always "
            "cheaper. Enter the holding costs.",
            longer_is_cheaper=True,
        )
    if f.setup_total == 0:
        raise NoOptimumError(
            "There is no economic cycle: setups cost nothing, so a shorter cycle is always "
            "cheaper. Only setup times, min lots or a min cycle can set the cycle."
        )
    rotation = _in_range(math.sqrt(f.setup_total / second) if second else math.inf)
    cycle = rotation
    for _ in range(8):
        correction = cycle * (third + cycle * (fourth + cycle * fifth)) / second
        if not abs(correction) < 0.3:
            return rotation
        cycle = rotation / math.sqrt(1 + correction)
    return cycle


def _newton_on_logarithms(f: Optimality, cycle: float) -> tuple[float, float]:
    """The root, and the slope there of ln(f + ΣS) against ln T, which is 2 without decay."""
    fastest_decay = float(f.lots.decay_rate.max())
    low, high, last_step = 0.0, math.inf, math.inf
    for passes in range(NewtonParams.most_passes):
        rise, slope = f.rise_and_slope(cycle)
        steepness = cycle * slope / rise if rise else 2.0
        shortfall = math.log(f.setup_total / rise) if rise else math.inf
        step = shortfall / max(steepness, 1e-300)
        # The curvature is at most |2 − steepness| + αT, which bounds the error after this step.
        curvature = abs(2 - steepness) + fastest_decay * cycle + 1e-3
        if curvature * step * step < 1e-14 and steepness > 1e-3:
            return cycle * math.exp(step), steepness
        if passes == 0:
            _require_root(f)
        low, high = (cycle, high) if shortfall > 0 else (low, cycle)
        if high - low <= 1e-14 * low:
            break
        step = math.copysign(min(abs(step), NewtonParams.longest_log_step), step)
        trial = cycle * math.exp(step)
        if trial == cycle:
            break
        if 0 < low < high < math.inf and not (low < trial < high and abs(step) < last_step / 2):
            trial = math.sqrt(low * high)
        last_step = abs(math.log(trial / cycle))
        cycle = _in_range(trial)
    return cycle, steepness


def _require_root(f: Optimality) -> None:
    """Raises NoOptimumError if the rise levels off before it reaches the setup costs."""
    highest = f.highest_rise()
    # Within a few roundings of each other, the cost is level to every digit that a float holds.
    if highest <= f.setup_total * (1 + 1e-14):
        raise NoOptimumError(
            "There is no economic cycle: the cost keeps falling as the cycle grows, because decay "
            f"caps the stock. One would exist if the setup costs, {readable(f.setup_total)} in "
            f"all, came to less than {readable(highest)}.",
            longer_is_cheaper=True,
        )


def _polished(f: Optimality, cycle: float, exact_f: Callable[[float], float]) -> float:
    """The root after a few more Newton steps, on a more exact f."""
    for _ in range(8):
        slope = f.rise_and_slope(cycle)[1]
        step = exact_f(cycle) / slope if slope else 0.0
        cycle -= max(-cycle / 2, min(cycle / 2, step))
        if abs(step) < 1e-9 * cycle:
            break
    return cycle


def _in_range(cycle: float) -> float:
    shortest, longest = NewtonParams.cycle_range
    if not shortest < cycle < longest:
        raise InputError(
            f"The setup and holding costs put the cycle outside {shortest:g} to {longest:g} "
            "time units. Check them for a slip in an exponent."
        )
    return cycle
