"""From items to both answers: the paper's economic cycle and the plan."""

from lotsched_xl.cyclic.plan import Plan
from lotsched_xl.cyclic.solver import solve_cyclic
from lotsched_xl.errors import NoOptimumError
from lotsched_xl.paper.economic import Economic, economic_answer
from lotsched_xl.paper.root_finders import Iterations, both_methods
from lotsched_xl.paper.sensitivity import sensitivity
from lotsched_xl.phrases import percent, readable
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.problem import build_problem
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import describe_duration
from lotsched_xl.progress import Progress
from lotsched_xl.solution import Solution


def solve(
    items: Items, settings: Settings | None = None, *, progress: Progress | None = None
) -> Solution:
    """Find the economic cycle T*, and the cheapest repeating plan within the limits.

    The items' rates and durations are in `settings.time_unit`, a year by default, and so are the
    results. Having no T* or no plan is a result, not an error: see `status` and `messages`.
    `progress` is called now and then with what is being done and the share that is finished. Raises
    InputError for a plant that is too large.
    """
    settings = settings or Settings()
    try:
        economic = economic_answer(items)
        economic_sentence = _economic_sentence(economic, settings.time_unit)
        iterations = both_methods(items, economic, settings.tolerance)
    except NoOptimumError as error:
        economic, economic_sentence, iterations = None, str(error), Iterations()
    outcome = solve_cyclic(build_problem(items, settings), progress)
    return Solution(
        status=outcome.status,
        time_unit=settings.time_unit,
        answer=outcome.answer,
        economic_answer=economic_sentence,
        warnings=[*_overload_warning(economic, outcome.plan), *outcome.advice],
        notes=list(outcome.notes),
        economic=economic,
        iterations=iterations,
        sensitivity=sensitivity(items, settings.sensitivity_change),
        plan=outcome.plan,
        remedies=outcome.remedies,
        lines_needed=outcome.lines_needed,
    )


def _economic_sentence(economic: Economic, time_unit: str) -> str:
    return (
        f"With no limits, the economic cycle T* is {describe_duration(economic.cycle, time_unit)} "
        f"and costs {readable(economic.cost, 4)} per {time_unit}."
    )


def _overload_warning(economic: Economic | None, plan: Plan | None) -> list[str]:
    if economic is None or not economic.overloads_line:
        return []
    need = percent(economic.load) if economic.load >= 1.0005 else "just over 100%"
    advice = " Work to the plan's lots, not to those of T*." if plan else ""
    return [f"T* needs {need} of one line's time, so no single line can run it.{advice}"]
