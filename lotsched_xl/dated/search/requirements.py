"""Net requirements, as in MRP: how much of each item must have been made by each day.

Demand and safety stock are netted against the opening stock and the fixed runs. All stock of an
item decays at one rate α, so a unit on day t is worth e^(αt) *day-0 units*, and in those units
nothing decays. A lot that covers a range of the cumulative requirement therefore covers it on
whatever day it is made.

The curve only guides the search. Every plan is priced by the rules, not by the curve.
"""

import numpy as np

from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.problem.items import Floats

# Growth is capped at e to this power, far short of overflow.
_LARGEST_EXPONENT = 500.0


def growth_factors(problem: DatedProblem) -> Floats:
    """[item, day]: the day-0 units in one unit of that day."""
    rates = np.minimum(problem.decay_rate, _LARGEST_EXPONENT / problem.days)
    return np.exp(np.outer(rates, np.arange(problem.days)))


def cumulative_requirement(
    problem: DatedProblem, unmet: Floats, stock: Floats, can_make: Floats
) -> Floats:
    """The day-0 units to make by the end of each day. All arrays are [item, day].

    `unmet` is the demand that goes unserved, and `stock` the closing stock, if nothing more is
    made. `can_make` is true where some line for the item is open.
    """
    growth, days = growth_factors(problem), np.arange(problem.days)
    required = np.zeros_like(unmet)
    for item, open_days in enumerate(map(np.flatnonzero, can_make)):
        if not len(open_days):
            continue
        release = int(problem.release_time[item])
        following = np.searchsorted(open_days, days - release, side="right")
        age = days - open_days[np.maximum(following - 1, 0)]
        in_reach = (following > 0) & (age <= problem.shelf_life[item])
        # Demand that no open day can serve fresh waits for the next one, or is lost.
        next_open = np.append(open_days, problem.days)[following]
        served_on = np.where(in_reach, days, next_open + release)
        amounts = unmet[item] * np.where(in_reach, 1.0, problem.backorder_share[item])
        sold = np.bincount(served_on, amounts, problem.days)[: problem.days] * growth[item]
        sales = np.cumsum(sold)
        missing = np.maximum(problem.safety_stock[item] - stock[item], 0.0) * growth[item]
        wanted = np.maximum(sales[np.minimum(days + release, problem.days - 1)], sales + missing)
        required[item] = np.maximum.accumulate(wanted)
    return required
