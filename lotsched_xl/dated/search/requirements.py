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
# Of the spare line time, the shelf life and the storage, what the first plan aims to use.
_SHARE_USED = 0.7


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


def carrying_cost(problem: DatedProblem) -> Floats:
    """[item]: the cost of holding a unit for a day, with making and discarding what decays."""
    return problem.holding_cost + problem.decay_rate * (
        problem.disposal_cost + problem.good_unit_cost
    )


def usual_cover(problem: DatedProblem, good_rate: Floats) -> Floats:
    """[item]: whole days for a lot to last, by the economic order quantity, for a first plan.

    They are longer where the setups would not fit, and leave some shelf life and storage to spare.
    `good_rate` is [line, item], and 0 where the line cannot make the item.
    """
    daily, eligible = problem.demand.mean(axis=1) + 1e-100, good_rate > 0

    def mean_over_lines(figures: Floats) -> Floats:
        return np.asarray((figures * eligible).sum(axis=0) / np.maximum(eligible.sum(axis=0), 1))

    setup_hours, setup_cost = (
        mean_over_lines(np.where(np.isfinite(table), table, 0.0).mean(axis=1))
        for table in (problem.setup_hours, problem.setup_cost)
    )
    open_hours = sum(float(np.diff(hours).sum()) for hours in problem.open_hours) / problem.days
    run_hours = daily @ mean_over_lines(1 / np.where(eligible, good_rate, 1.0))
    to_fit = setup_hours.sum() / max(
        _SHARE_USED * (open_hours - run_hours), 0.05 * open_hours, 1e-9
    )
    economic = np.sqrt(2 * setup_cost / (carrying_cost(problem) * daily + 1e-100))
    fresh = _SHARE_USED * (problem.shelf_life - problem.release_time + 1)
    stored = (
        2 * _SHARE_USED * problem.storage_limit.min() / (problem.space_per_unit @ daily + 1e-100)
    )
    cover = np.minimum(np.maximum(economic, to_fit), np.minimum(fresh, stored))
    return np.asarray(np.clip(np.rint(cover), 1, problem.days))
