"""The outcome for a plant with no plan."""

import math
from collections.abc import Callable

from lotsched_xl.cyclic.common.search import (
    MOST_ITEMS_SHARED,
    is_exact,
    nearest_splits,
    only_split,
)
from lotsched_xl.cyclic.explain.clashes import clashes, overload, run_too_long, settings_clash
from lotsched_xl.cyclic.explain.limit_remedies import limit_remedies, with_a_cycle
from lotsched_xl.cyclic.explain.line_remedies import (
    line_remedies,
    lines_needed,
    more_lines_and_limits,
)
from lotsched_xl.cyclic.plan import Change, Outcome, Remedy
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.proofs import no_common_cycle, no_schedule

# For more, the advice would take far longer than a plan does.
_MOST_ITEMS_TRIED_MIXED = 20
_MIXED = "Policy = mixed, which runs some items more often,"


def no_plan(plant: Plant, has_mixed: Callable[[Plant], bool]) -> Outcome:
    mixed, hopeless = plant.settings.policy == "mixed", no_schedule(plant)
    proved = hopeless or (not mixed and (is_exact(plant) or no_common_cycle(plant)))
    plant_wide = [reason for reason in (overload(plant), settings_clash(plant)) if reason]
    reasons = plant_wide or [reason for reason in [mixed and run_too_long(plant)] if reason]
    found: list[Remedy] = []
    needed = _fewest_lines(plant, has_mixed)
    if only_split(plant) is not None or len(plant) <= MOST_ITEMS_SHARED:
        splits = nearest_splits(plant)
        if not plant_wide:
            reasons += _framed(plant, clashes(plant, splits[0]), mixed and not hopeless)
        found = limit_remedies(plant, splits) + line_remedies(plant, splits[0])
        if not needed and (both := more_lines_and_limits(plant, splits[0])):
            found.append(both)

    closing = []
    if needed:
        text = f"It would take {needed:,} lines: set Lines to {needed:,}."
        found.append(Remedy(text, [Change("lines", None, needed)]))
    elif (least := math.ceil(plant.lots.share.sum() - 1e-9)) > len(plant.line_names):
        closing.append(f"It would take at least {least:,} lines.")
    found = [with_a_cycle(plant, remedy) for remedy in found]
    if not (mixed or hopeless) and len(plant) > _MOST_ITEMS_TRIED_MIXED:
        closing.append(f"{_MIXED} may find a plan.")
    elif not (mixed or hopeless) and has_mixed(plant):
        text = f"{_MIXED} fits with every limit as it is."
        found.append(Remedy(text, [Change("policy", None, "mixed")]))
    if not proved:
        closing.append("A plan may still exist: a higher Search effort searches for longer.")
    return Outcome(
        status="infeasible" if proved else "not_found",
        plan=None,
        answer=" ".join([_verdict(proved, hopeless), *reasons[:1]]),
        advice=[*reasons[1:], *(remedy.text for remedy in found), *closing],
        remedies=found,
        lines_needed=needed,
    )


def _fewest_lines(plant: Plant, has_mixed: Callable[[Plant], bool]) -> int | None:
    needed = lines_needed(plant)
    if needed and plant.settings.policy == "mixed" and len(plant) <= _MOST_ITEMS_TRIED_MIXED:
        while needed > len(plant.line_names) + 1 and has_mixed(plant.with_lines(needed - 1)):
            needed -= 1
    return needed


def _verdict(proved: bool, hopeless: bool) -> str:
    if hopeless:
        return "No plan exists."
    return "No plan exists with a common cycle." if proved else "The search found no plan."


def _framed(plant: Plant, told: list[str], mixed: bool) -> list[str]:
    """The clashes are those of a common cycle, and of one split among many."""
    if (plant.shortest > plant.longest).any():
        return told
    frames = ["under a common cycle"] if mixed else []
    if only_split(plant) is None:
        frames.append("in the split that comes nearest")
    if not (frames and told):
        return told
    return [f"{told[0][:-1]} ({', '.join(frames)}).", *told[1:]]
