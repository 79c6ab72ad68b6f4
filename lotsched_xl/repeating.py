"""The repeating plan of a plant with inputs that the cyclic solvers do not model.

Forbidden changeovers are kept to by a penalty (big M). Each other such input gets a warning.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lotsched_xl.cyclic.plan import Outcome, Plan
from lotsched_xl.cyclic.solver import solve_cyclic
from lotsched_xl.phrases import listed
from lotsched_xl.problem.changeovers import MOST_ITEMS_WITH_CHANGEOVERS, changeover_matrix
from lotsched_xl.problem.items import ITEM_FIELDS, Items, altered
from lotsched_xl.problem.problem import build_problem
from lotsched_xl.problem.settings import Settings
from lotsched_xl.progress import Progress

# The cost of a forbidden change, as a multiple of the most that all of a cycle's setups can cost.
_PENALTY = 1e4


def repeating_plan(items: Items, settings: Settings, progress: Progress | None = None) -> Outcome:
    """The repeating plan on like lines, or why there is none."""
    if math.inf in (*items.changeover_times.values(), *items.changeover_costs.values()):
        outcome = _avoiding_forbidden(items, settings, progress)
    else:
        outcome = solve_cyclic(build_problem(items, settings), progress)
    if outcome.plan and (ignored := list(_ignored(items))):
        rounding = ", so its lots are not rounded" * bool(items.lot_multiple.any())
        warning = (
            f"The repeating plan takes no account of {listed(ignored, 9)}{rounding}. Only a dated "
            "plan does."
        )
        return replace(outcome, advice=[*outcome.advice, warning])
    return outcome


def _ignored(items: Items) -> Iterator[str]:
    for key, field in ITEM_FIELDS.items():
        if field.is_dated and key != "on_hand":
            values = getattr(items, key)
            if (~np.isnan(values) & (values != field.default)).any():
                yield field.title
    if any(row.line is not None for row in items.changeovers):
        yield "the Changeovers rows that name a line"


def _avoiding_forbidden(items: Items, settings: Settings, progress: Progress | None) -> Outcome:
    """The penalised problem is a relaxation, so its bound and its proofs hold here too."""
    made = [row for row in range(len(items)) if items.demand[row] > 0]
    if len(made) > MOST_ITEMS_WITH_CHANGEOVERS:
        build_problem(items, settings)  # refuses it, before any table of that size is made
    names, families = [items.names[row] for row in made], [items.family[row] for row in made]
    times = changeover_matrix(names, families, items.changeover_times)
    costs = changeover_matrix(names, families, items.changeover_costs)
    pairs = np.argwhere(np.isinf(times) | np.isinf(costs)).tolist()
    forbidden = {(names[before], names[after]) for before, after in pairs}
    allowed_times, allowed_costs = (
        {pair: value for pair, value in table.items() if value < math.inf}
        for table in (items.changeover_times, items.changeover_costs)
    )
    dearest = max(items.setup_cost.max(), *allowed_costs.values(), 0.0)
    # The holding cost gives a scale where setups cost nothing.
    scale = len(made) * dearest + float(items.holding_cost @ items.demand) or 1.0
    penalties = dict.fromkeys(forbidden, _PENALTY * scale)
    penalised = altered(
        items, changeover_times=allowed_times, changeover_costs=allowed_costs | penalties
    )
    outcome = solve_cyclic(build_problem(penalised, settings), progress)
    if outcome.plan and (made_anyway := sorted(forbidden.intersection(_changes(outcome.plan)))):
        changes = listed([f"{before} to {after}" for before, after in made_anyway])
        advice = f"The best one found changes from {changes}. Allow that, or add a line."
        answer = "No repeating plan was found that avoids every forbidden changeover."
        return Outcome("not_found", None, answer, [advice])
    return outcome


def _changes(plan: Plan) -> Iterator[tuple[str, str]]:
    for line in plan.lines:
        sequence = [run.item for run in line.runs]
        yield from zip(sequence, sequence[1:] + sequence[:1], strict=True)
