"""From items to the answers: the paper's economic cycle, the repeating plan and the dated plan."""

from dataclasses import replace
from typing import Literal

from lotsched_xl.cyclic.plan import Outcome, Plan, Status
from lotsched_xl.errors import Fault, InputError, LotschedError, NoOptimumError
from lotsched_xl.paper.economic import Economic, economic_answer
from lotsched_xl.paper.root_finders import Iterations, both_methods
from lotsched_xl.paper.sensitivity import sensitivity
from lotsched_xl.phrases import percent, readable
from lotsched_xl.problem.items import Items, with_first_line_rates
from lotsched_xl.problem.line_names import line_key
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import describe_duration
from lotsched_xl.progress import Progress, WatchedProgress
from lotsched_xl.repeating import repeating_plan
from lotsched_xl.solution import Solution, of_repeating_plan

_UNLIKE_LINES = (
    "There is no repeating plan, since it cannot yet plan unlike lines: Line rates, or a Line cell "
    "that lists several."
)


def solve(
    items: Items, settings: Settings | None = None, *, progress: Progress | None = None
) -> Solution:
    """Find the economic cycle T*, the cheapest repeating plan, and any dated plan.

    The items' rates and durations are in `settings.time_unit`, a year by default, and so are the
    results. Having no T* or no plan is a result, not an error: see `status` and `messages`.
    `progress` is called now and then with what is being done and the share that is finished. Raises
    InputError for a plant that is too large, and for faults in the tables of a dated plan.
    """
    settings = settings or Settings()
    if settings.plan_from is not None:
        return _with_dated_plan(items, settings, progress)
    if items.is_dated and (faults := list(with_first_line_rates(items).repeating_faults())):
        raise InputError(map(Fault, [*faults, "For a dated plan, set plan_from."]))
    solution = _undated(items, settings, progress, _UNLIKE_LINES if items.line_rates else "")
    if items.is_dated or settings.calendar:
        hint = "There is no dated plan, and its tables play no part, since plan_from is not set."
        return replace(solution, warnings=[*solution.warnings, hint])
    return solution


def _with_dated_plan(items: Items, settings: Settings, progress: Progress | None) -> Solution:
    """The dated plan comes first, and nothing that befalls the other answers is let stop it."""
    from lotsched_xl.dated.building import build_plant
    from lotsched_xl.dated.planner import make_dated_plan

    report = WatchedProgress(progress)
    plant = build_plant(items, settings)
    dated, warnings, notes = make_dated_plan(items, plant, report)
    lines = plant.problem.line_names
    settings = replace(plant.settings, lines=len(lines))
    cells = {line_key(cell) for cell in items.line if cell}
    are_alike = not items.line_rates and cells <= set(map(line_key, lines))
    if not items.demand.any():
        why = "There is no economic cycle or repeating plan, since no item has a Demand."
        solution = replace(_no_answers(dated.status, why, settings), answer=dated.answer)
    elif fault := next(with_first_line_rates(items).repeating_faults(), None):
        why = f"There is no economic cycle or repeating plan. {fault}"
        solution = _no_answers("infeasible", why, settings)
    else:
        try:
            solution = _undated(items, settings, report, "" if are_alike else _UNLIKE_LINES)
        except Exception as error:
            if report.has_stopped:
                raise
            cause = error if isinstance(error, LotschedError) else f"It failed with {error!r}."
            why = f"There is no repeating plan. {cause}"
            is_refusal = isinstance(error, LotschedError)
            solution = (
                _undated(items, settings, None, why)
                if is_refusal
                else _no_answers("not_found", why, settings)
            )
    return replace(
        solution,
        dated=dated,
        warnings=[*warnings, *map(of_repeating_plan, solution.warnings)],
        notes=[*notes, *map(of_repeating_plan, solution.notes)],
    )


def _undated(
    items: Items, settings: Settings, progress: Progress | None, why_no_plan: str
) -> Solution:
    """T* and, unless there is a reason against it, the repeating plan."""
    items = with_first_line_rates(items)
    try:
        economic = economic_answer(items)
        economic_sentence = _economic_sentence(economic, settings.time_unit)
        iterations = both_methods(items, economic, settings.tolerance)
    except NoOptimumError as error:
        economic, economic_sentence, iterations = None, str(error), Iterations()
    if why_no_plan:
        outcome = Outcome("not_found", None, why_no_plan, notes=[why_no_plan])
    else:
        outcome = repeating_plan(items, settings, progress)
    overload = [] if why_no_plan else _overload_warning(economic, outcome.plan)
    return Solution(
        status=outcome.status,
        time_unit=settings.time_unit,
        answer=outcome.answer,
        economic_answer=economic_sentence,
        warnings=[*overload, *outcome.advice],
        notes=list(outcome.notes),
        economic=economic,
        iterations=iterations,
        sensitivity=sensitivity(items, settings.sensitivity_change),
        plan=outcome.plan,
        remedies=outcome.remedies,
        lines_needed=outcome.lines_needed,
    )


def _no_answers(status: Status | Literal["short"], why: str, settings: Settings) -> Solution:
    unit = settings.time_unit
    return Solution(status, unit, why, why, [], [], None, Iterations(), [], None, (), None)


def _economic_sentence(economic: Economic, time_unit: str) -> str:
    cycle, cost = describe_duration(economic.cycle, time_unit), readable(economic.cost, 4)
    return f"With no limits, the economic cycle T* is {cycle} and costs {cost} per {time_unit}."


def _overload_warning(economic: Economic | None, plan: Plan | None) -> list[str]:
    if economic is None or not economic.overloads_line:
        return []
    need = percent(economic.load) if economic.load >= 1.0005 else "just over 100%"
    advice = " Work to the plan's lots, not to those of T*." if plan else ""
    return [f"T* needs {need} of one line's time, so no single line can run it.{advice}"]
