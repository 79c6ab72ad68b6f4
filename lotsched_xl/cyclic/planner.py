"""From items and settings to a plan, or to the reasons why there is none."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lotsched_xl.cyclic.changeover_bound import best_bound
from lotsched_xl.cyclic.common.choice import Choice
from lotsched_xl.cyclic.common.savings import CommonSavings
from lotsched_xl.cyclic.common.search import cheapest_common
from lotsched_xl.cyclic.explain import plan_text
from lotsched_xl.cyclic.explain.no_plan import no_plan
from lotsched_xl.cyclic.figures import Figures
from lotsched_xl.cyclic.limits import Usage, broken_limit, limits_of
from lotsched_xl.cyclic.plan import Outcome
from lotsched_xl.cyclic.plant import MOST_ITEMS_MIXED, Plant
from lotsched_xl.cyclic.proofs import no_schedule
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.errors import InputError, LotschedError
from lotsched_xl.problem.items import Floats, Items
from lotsched_xl.problem.settings import Settings
from lotsched_xl.progress import Progress


def make_plan(items: Items, settings: Settings, progress: Progress | None = None) -> Outcome:
    """The cheapest plan within every limit. Raises InputError for a plant that is too large."""
    plant = Plant.of(items, settings)
    report = progress or (lambda task, share: None)
    if settings.policy == "mixed" and len(plant) > MOST_ITEMS_MIXED:
        raise InputError(
            f"Policy = mixed takes at most {MOST_ITEMS_MIXED} items, and there are "
            f"{len(plant):,}. Set Policy to common, or plan each line by itself."
        )
    common = cheapest_common(plant, report)
    if common:
        if not (shown := common.to_show(plant)):
            answer, advice = plan_text.no_cheapest(plant, common)
            return Outcome("unbounded", None, answer, [advice])
        common = shown
    if settings.policy == "mixed" and (timetables := _mixed(plant, common, report)):
        from lotsched_xl.cyclic.mixed.savings import MixedSavings

        figures = _checked(plant, timetables)
        return _outcome(figures, MixedSavings(figures), common)
    if common is None:
        return no_plan(plant, lambda other: _has_mixed(other, report))
    return _common_outcome(plant, common)


def _common_outcome(plant: Plant, common: Choice) -> Outcome:
    # Both are found to about 1e-13. Where they are the same cycle, show the same digits.
    economic = plant.economic_cycle if len(common.lines) == 1 else None
    if economic and abs(economic / common.cycles[0] - 1) < 1e-11:
        common = replace(common, cycles=np.array([economic]))
    figures = _checked(plant, common.timetables(plant))
    outcome = _outcome(figures, CommonSavings(figures, common), common)
    return replace(outcome, advice=list(plan_text.stand_in_warnings(plant, common)))


def _mixed(plant: Plant, common: Choice | None, report: Progress) -> list[Timetable] | None:
    """A mixed schedule that is worth more than `common`, if the search finds one."""
    # Imported late, because it and numpy.random would slow down every plain solve.
    from lotsched_xl.cyclic.mixed.search import cheapest_mixed

    return None if not common and no_schedule(plant) else cheapest_mixed(plant, common, report)


def _has_mixed(plant: Plant, report: Progress) -> bool:
    """For advice: true only if Policy = mixed gives a plan. The quicker search goes first."""

    def found(policy: str) -> bool:
        settings = replace(plant.settings, policy=policy)
        return bool(_mixed(replace(plant, settings=settings), None, report))

    # A longer search on one line could leave less storage or budget for the next.
    shares_room = len(plant.line_names) > 1 and np.isfinite(plant.room).any()
    return found("common") and (not shares_room or found("mixed"))


def _checked(plant: Plant, timetables: Sequence[Timetable]) -> Figures:
    figures = Figures(plant, timetables)
    if fault := broken_limit(figures):
        raise LotschedError(
            f"The plan failed its own check ({fault}), so it is not shown. The figures may be too "
            "extreme to compute with: check their units."
        )
    return figures


def _outcome(
    figures: Figures, savings: Callable[[Usage], Floats], common: Choice | None
) -> Outcome:
    plant = figures.plant
    plan = figures.plan(best_bound(plant), limits_of(figures, savings))
    binds = any(limit.binds for limit in plan.limits)
    return Outcome(
        status="limited" if binds and not plan_text.runs_at_economic(plant, plan) else "ok",
        plan=plan,
        answer=plan_text.answer(plant, plan),
        notes=list(plan_text.notes(plant, plan, common)),
    )
