"""What the plan must supply, once the opening stock has done all that it can.

The opening stock is the oldest, so it is sold first whatever the plan, and its costs are fixed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.dated.pricing import negligible_units
from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.dated.stock import project_stock
from lotsched_xl.problem.items import Floats


@dataclass(frozen=True, eq=False)
class Needs:
    """Arrays are [item, day], in good units."""

    quantity: Floats  # demand, and what the reserve must gain
    can_be_unmet: NDArray[np.bool_]
    negligible: Floats  # [item]: a shortfall of each day's need that may go unnoticed
    # Safety stock that is set aside as soon as it is needed. That tells the relaxation that the
    # cycle stock lies on top of it.
    reserve: Floats
    least_stock: Floats  # the safety stock of items with a release time, which have no reserve
    arrears: Floats  # changes in backlog before anything that is made can be sold
    free_storage: Floats  # [day]: what the opening stock and the reserve leave
    fixed_cost: float

    @property
    def is_lumpy(self) -> NDArray[np.bool_]:
        """For each item, whether most days need none of it."""
        lumpy: NDArray[np.bool_] = (self.quantity > 0).mean(axis=1) < 0.5
        return lumpy


def needs_of(problem: DatedProblem) -> Needs:
    """Project the stock with no production, and see what is missing."""
    idle = project_stock(problem, np.zeros(problem.demand.shape))
    negligible, share = negligible_units(problem), problem.backorder_share
    too_soon = np.arange(problem.days) < problem.release_time[:, None]
    must_be_met = problem.lateness_is_unpriced & (share > 0)

    safety = problem.safety_stock - negligible[:, None]
    never_falling = np.minimum.accumulate(safety[:, ::-1], axis=1)[:, ::-1]
    sells_at_once = problem.release_time[:, None] == 0
    reserve = np.maximum(never_falling - idle.closing, 0.0) * sells_at_once
    gain = reserve.copy()
    gain[:, 1:] -= reserve[:, :-1] * np.exp(-problem.decay_rate)[:, None]

    set_aside = idle.closing + reserve
    fixed_cost = (
        overnight_cost(problem) * set_aside.sum(axis=1)
        + problem.disposal_cost * idle.expired.sum(axis=1)
        + (problem.lost_sale_cost + problem.good_unit_cost) * (idle.lost * too_soon).sum(axis=1)
    )
    return Needs(
        quantity=np.maximum(idle.unmet * ~too_soon + gain, 0.0),
        # An item that closes with stock that it may sell has met all its demand.
        can_be_unmet=~must_be_met[:, None] & (reserve == 0),
        negligible=np.where(must_be_met, negligible / np.where(share > 0, share, 1.0), 0.0),
        reserve=reserve,
        least_stock=np.maximum(safety - idle.closing, 0.0) * ~sells_at_once,
        arrears=np.diff(idle.backlog, prepend=0.0) * too_soon,
        free_storage=problem.storage_limit * (1 + 1e-7)
        - (problem.space_per_unit[:, None] * set_aside).sum(axis=0),
        fixed_cost=float(fixed_cost.sum()),
    )


def overnight_cost(problem: DatedProblem) -> Floats:
    """The cost of a unit of closing stock: holding it, and disposing of the part that decays."""
    cost: Floats = problem.holding_cost - problem.disposal_cost * np.expm1(-problem.decay_rate)
    return cost
