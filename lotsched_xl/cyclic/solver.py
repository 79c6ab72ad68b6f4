"""From a Problem to a repeating plan, or to the reasons why there is none.

1. `common` finds the cheapest common cycles, which are the plan under Policy = common.
2. Under Policy = mixed, `mixed` searches for a schedule that beats them.
3. The plan is verified, and gets its lower bound, its limits' shadow costs and its notes.
4. With no plan, `explain` says what clashes and what would mend it.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from lotsched_xl.cyclic.binding import ShadowCosts, planned_limits
from lotsched_xl.cyclic.bounds.changeover_charging import best_bound
from lotsched_xl.cyclic.bounds.infeasibility import proves_no_schedule
from lotsched_xl.cyclic.common.assignment import cheapest_common
from lotsched_xl.cyclic.common.selection import CommonCycles
from lotsched_xl.cyclic.common.shadow_costs import common_shadow_costs
from lotsched_xl.cyclic.elsp import MOST_ITEMS_MIXED, Elsp, UnlikeLinesError
from lotsched_xl.cyclic.evaluation import Evaluation
from lotsched_xl.cyclic.explain import plan_text
from lotsched_xl.cyclic.explain.no_plan import no_plan
from lotsched_xl.cyclic.plan import Outcome, Status
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.cyclic.verification import verified
from lotsched_xl.errors import InputError
from lotsched_xl.lots import lots_for
from lotsched_xl.lots.protocol import LotModelFactory
from lotsched_xl.problem.problem import Problem
from lotsched_xl.progress import Progress


def solve_cyclic(
    problem: Problem, progress: Progress | None = None, lot_model: LotModelFactory = lots_for
) -> Outcome:
    """The cheapest plan found within every limit, under the policy in the problem's settings.

    Raises InputError for a problem that is too large, and UnlikeLinesError for unlike lines that
    would need a search.
    """
    elsp, mixed = Elsp.of(problem, lot_model), problem.settings.policy == "mixed"
    report = progress or (lambda task, share: None)
    if mixed and elsp.modes.offer_choice:
        raise UnlikeLinesError("Policy = mixed cannot choose among unlike lines.")
    if mixed and len(elsp) > MOST_ITEMS_MIXED:
        raise InputError(
            f"Policy = mixed takes at most {MOST_ITEMS_MIXED} items, and there are "
            f"{len(elsp):,}. Set Policy to common, or plan each line by itself."
        )
    common = cheapest_common(elsp, report)
    if common:
        if not (bounded := common.bounded(elsp)):
            answer, advice = plan_text.no_cheapest(elsp, common)
            return Outcome("unbounded", None, answer, [advice])
        common = bounded
    if mixed and (timetables := _mixed(elsp, common, report)):
        from lotsched_xl.cyclic.mixed.shadow_costs import MixedShadowCosts

        runs = verified(elsp, timetables)
        return _outcome(runs, MixedShadowCosts(runs), common)
    if common is None:
        return no_plan(elsp, lambda other: _has_mixed(other, report))
    return _common_outcome(elsp, common)


def _common_outcome(elsp: Elsp, common: CommonCycles) -> Outcome:
    # T* and the plan's cycle are each found to about 1e-13. Where they agree, show the same digits.
    economic = elsp.economic_cycle if len(common.lines) == 1 else None
    if economic and abs(economic / common.cycles[0] - 1) < 1e-11:
        common = replace(common, cycles=np.array([economic]))
    runs = verified(elsp, common.timetables(elsp))
    outcome = _outcome(runs, partial(common_shadow_costs, runs, common), common)
    return replace(outcome, advice=[*plan_text.unbounded_warnings(elsp, common), *outcome.advice])


def _mixed(elsp: Elsp, common: CommonCycles | None, report: Progress) -> list[Timetable]:
    """A mixed schedule that beats `common`, if the search finds one."""
    # Imported late, because it and numpy.random would slow down every plain solve.
    from lotsched_xl.cyclic.mixed.decomposition import cheapest_mixed

    return [] if not common and proves_no_schedule(elsp) else cheapest_mixed(elsp, common, report)


def _has_mixed(elsp: Elsp, report: Progress) -> bool:
    """True only if Policy = mixed gives a plan, so that it can be offered as a remedy."""

    def found(policy: str) -> bool:
        settings = replace(elsp.settings, policy=policy)
        return bool(_mixed(replace(elsp, settings=settings), None, report))

    # Under "common" the same search stops sooner, and what it finds the full one finds too. The
    # exception is lines that share resources: a longer search on one may leave less for the next.
    return found("common") and (not (len(elsp.lines) > 1 and elsp.resources) or found("mixed"))


def _outcome(runs: Evaluation, shadow_costs: ShadowCosts, common: CommonCycles | None) -> Outcome:
    plan = runs.plan(best_bound(elsp := runs.elsp), planned_limits(runs, shadow_costs))
    binds = any(limit.binds for limit in plan.limits)
    status: Status = "limited" if binds and not plan_text.runs_at_economic(elsp, plan) else "ok"
    warnings = [plan_text.WRONG_BOUND] if plan.lower_bound is None else []
    notes = list(plan_text.notes(elsp, plan, common))
    return Outcome(status, plan, plan_text.answer(elsp, plan), warnings, notes)
