"""What a dated plan costs. Every plan, ours or a planner's, is priced here and nowhere else."""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np

from lotsched_xl.dated.problem import NEGLIGIBLE_SHORTFALL, DatedProblem
from lotsched_xl.dated.runs import Run, with_setups
from lotsched_xl.dated.stock import StockProjection, project_stock
from lotsched_xl.problem.items import Floats


@dataclass(frozen=True)
class DatedCosts:
    """The parts of a dated plan's cost, each a total over the horizon."""

    setup: float
    production: float
    holding: float
    disposal: float
    backorder: float  # with the cost of making the backlog that is left at the end
    lost_sales: float  # with the cost that the lost units would have had


@dataclass(frozen=True, eq=False)
class Pricing:
    """A plan's cost and shortfalls. A negligible shortfall counts as none."""

    costs: DatedCosts
    late: float  # units × days of the backlog that has no price
    lost: float  # units
    below_safety: float  # units × days
    is_short: bool  # any backlog, lost sale, or stock below safety stock
    stock: StockProjection

    @property
    def cost(self) -> float:
        """The sum of the parts."""
        return math.fsum(astuple(self.costs))


def price(problem: DatedProblem, runs: Iterable[Run]) -> Pricing:
    """Price the runs as they stand, whether or not they keep the rules."""
    made = np.zeros(problem.demand.shape)
    setup_cost = production_cost = 0.0
    for run, setup in with_setups(problem, runs):
        setup_cost += setup.cost if setup else 0.0
        if 0 <= run.start < math.inf and run.day < problem.days:
            mode = run.line, run.item
            made[run.item, run.day] += run.quantity * (1 - problem.scrap_rate[mode])
            production_cost += run.quantity * float(problem.production_cost[mode])

    stock = project_stock(problem, made)
    costs = DatedCosts(
        setup=setup_cost,
        production=production_cost,
        holding=_total(problem.holding_cost, stock.closing),
        disposal=_total(problem.disposal_cost, stock.expired + stock.decayed),
        backorder=_total(problem.backorder_cost, stock.backlog)
        + _total(problem.good_unit_cost, stock.backlog[:, -1:]),
        lost_sales=_total(problem.lost_sale_cost + problem.good_unit_cost, stock.lost),
    )
    backlog, lost = shortfall(problem, stock.backlog), shortfall(problem, stock.lost)
    below_safety = shortfall(problem, problem.safety_stock - stock.closing)
    return Pricing(
        costs,
        late=float(backlog[problem.lateness_is_unpriced].sum()),
        lost=float(lost.sum()),
        below_safety=float(below_safety.sum()),
        is_short=bool(backlog.any() or lost.any() or below_safety.any()),
        stock=stock,
    )


def unavoidable_cost(problem: DatedProblem) -> float:
    """The cost of the good units that demand needs beyond the opening stock."""
    needed = problem.demand.sum(axis=1)
    for batch in problem.opening_stock:
        needed[batch.item] -= batch.quantity
    return _total(problem.good_unit_cost, np.maximum(needed, 0.0)[:, None])


def negligible_units(problem: DatedProblem) -> Floats:
    """For each item, the shortfall that counts as none."""
    largest: Floats = problem.demand.max(axis=1)
    # An item with no demand can still miss its safety stock by rounding.
    rounding: Floats = 1e-9 * problem.safety_stock.max(axis=1)
    return np.maximum(NEGLIGIBLE_SHORTFALL * largest, rounding)


def shortfall(problem: DatedProblem, units: Floats) -> Floats:
    """The units, [item, day], with 0 for each that is negative or negligible."""
    return np.where(units < negligible_units(problem)[:, None], 0.0, units)


def _total(per_unit: Floats, units: Floats) -> float:
    return float((per_unit * units.sum(axis=1)).sum())
