"""From a plant to its dated plan: build the problem, search, verify, price and explain."""

import math
from typing import NamedTuple

from lotsched_xl.dated import presenting
from lotsched_xl.dated.building import DatedPlant
from lotsched_xl.dated.load import line_load
from lotsched_xl.dated.orders import order_statuses
from lotsched_xl.dated.plan import DatedPlan
from lotsched_xl.dated.pricing import price, unavoidable_cost
from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.dated.reasons import ShortageReasons
from lotsched_xl.dated.runs import Run, runs_of
from lotsched_xl.dated.verification import breaches
from lotsched_xl.dated.wording import units_text
from lotsched_xl.problem.items import Items
from lotsched_xl.progress import Progress, WatchedProgress

# A bound may pass the cost by this share of it, through the tolerances of a linear program.
_BOUND_ROUNDING = 1e-7
_REPORT = "The plan itself has been verified. Please report this."


class DatedOutcome(NamedTuple):
    """A dated plan, with all that should be said beside it."""

    plan: DatedPlan
    warnings: list[str]
    notes: list[str]


def make_dated_plan(items: Items, plant: DatedPlant, progress: WatchedProgress) -> DatedOutcome:
    """The best plan that the search finds for the plant that was built from these items."""
    problem, may_add_runs = plant.problem, plant.settings.add_runs
    runs = _searched(plant, progress) if may_add_runs else runs_of(problem, problem.fixed)
    pricing, load = price(problem, runs), line_load(problem, runs)
    reasons = ShortageReasons(problem, pricing.stock, load, may_add_runs=may_add_runs)
    orders = list(order_statuses(problem, items.orders or (), pricing.stock, reasons.reason))
    warnings = [*plant.breaches, *plant.warnings, *presenting.bridge_warnings(problem, runs)]
    bound = None
    if not (pricing.late or pricing.below_safety or plant.breaches):
        bound = _lower_bound(problem, pricing.cost, progress, warnings)
    plan = DatedPlan(
        status="short" if pricing.is_short else "ok",
        answer=presenting.answer(problem, runs, pricing, orders, plant.breaches),
        cost=pricing.cost,
        costs=pricing.costs,
        lower_bound=bound,
        gap=None if bound is None else _gap(pricing.cost, bound, unavoidable_cost(problem)),
        late=pricing.late,
        lost=pricing.lost,
        below_safety=pricing.below_safety,
        breaches=plant.breaches,
        runs=presenting.run_rows(problem, runs, plant.early_setups, sound=not plant.breaches),
        stock=presenting.stock_rows(problem, pricing.stock),
        orders=orders,
        load=presenting.load_rows(problem, load),
    )
    return DatedOutcome(plan, warnings, list(plant.notes))


def _searched(plant: DatedPlant, progress: Progress) -> list[Run]:
    # Imported late, since it loads a compiler that nothing else needs.
    from lotsched_xl.dated.search import cheapest_plan

    problem = plant.problem
    runs = runs_of(problem, cheapest_plan(problem, plant.settings.search_effort, progress))
    if broken := breaches(problem, runs):
        raise RuntimeError(f"the dated plan failed its own check, so it is not shown. {broken[0]}")
    return runs


def _lower_bound(
    problem: DatedProblem, cost: float, progress: WatchedProgress, warnings: list[str]
) -> float | None:
    """A bound that fails, or is above the cost of a true plan, is our fault: it is dropped."""
    from lotsched_xl.dated.bound import lower_bound

    try:
        bound = float(lower_bound(problem, progress=progress))
    except Exception as error:
        if progress.has_stopped:
            raise
        warnings.append(f"There is no lower bound, which failed with {error!r}. {_REPORT}")
        return None
    if not (math.isfinite(bound) and bound <= cost * (1 + _BOUND_ROUNDING) + 1e-9):
        warnings.append(
            f"The lower bound came out as {units_text(bound)}, which cannot hold for a plan that "
            f"costs {units_text(cost)}, so it is not shown. {_REPORT}"
        )
        return None
    return min(bound, cost)


def _gap(cost: float, bound: float, unavoidable: float) -> float:
    excess = cost - bound
    if excess <= 1e-9 * cost:
        return 0.0
    # A bound with next to nothing avoidable cannot measure the gap, so the plan's own cost does.
    return excess / (bound - unavoidable) if bound - unavoidable > 1e-6 * excess else 1.0
