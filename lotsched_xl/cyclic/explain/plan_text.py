"""A plan in words: what to do, why it is not T*, and how good it is."""

import math
from collections.abc import Iterator

from lotsched_xl.cyclic.common.choice import Choice
from lotsched_xl.cyclic.common.search import is_exact
from lotsched_xl.cyclic.explain.words import (
    cycle_text,
    item_name,
    limit_name,
    line_name,
    money,
    rounded,
    sentence,
)
from lotsched_xl.cyclic.plan import Limit, Plan
from lotsched_xl.cyclic.plant import MOST_ITEMS_MIXED, Plant
from lotsched_xl.paper.costs import costs_at
from lotsched_xl.phrases import listed, percent

# Below this share of the avoidable cost, trying a mixed schedule is not worth a planner's time.
_WORTH_TRYING = 0.01


def answer(plant: Plant, plan: Plan) -> str:
    cost = f"at a cost of {money(plant, plan.cost, 4)}"
    runs = sum(len(line.runs) for line in plan.lines)
    every = [f"every {cycle_text(plant, line.cycle)}" for line in plan.lines]
    if len(plan.lines) > 1:
        size = f"{runs:,} runs in all" if runs > len(plant) else "each item once per cycle"
        cycles = [
            f"{line_name(line.name)} {each}" for line, each in zip(plan.lines, every, strict=True)
        ]
        return f"Use {len(plan.lines)} lines, with {size}, {cost}. Repeat {listed(cycles, 4)}."
    busy = f"The line is busy {percent(plan.lines[0].load)} of the time."
    if runs > len(plant):
        return f"Repeat a schedule of {runs:,} runs {every[0]}, {cost}. {busy}"
    what = item_name(plant.name(0)) if len(plant) == 1 else "each item"
    return f"Make {what} once {every[0]}, {cost}. {busy}"


def notes(plant: Plant, plan: Plan, common: Choice | None) -> Iterator[str]:
    """`common` is the cheapest common cycle, which under that policy is the plan."""
    mixed = _is_mixed(plant, plan)
    if runs_at_economic(plant, plan):
        yield "The plan runs at T* itself: it fits on the line and meets every limit."
    else:
        yield from _against_economic(plant, plan, mixed)
        yield from _binding(plant, plan, mixed)
    yield _gap(plant, plan)
    if plant.settings.policy == "mixed":
        yield _against_common(plant, plan, common, mixed)
    else:
        yield from _worth_mixing(plant, plan)
        if not is_exact(plant):
            yield (
                "The plant is too large to try every order and every split among the lines, so "
                "this is the best plan that a search found. A higher Search effort may improve it."
            )
    if 1 < plant.settings.lines < len(plant.line_names):
        yield (
            f"The Line column names {len(plant.line_names)} lines, so the plan uses them all, "
            f"though Lines is {plant.settings.lines}."
        )


def no_cheapest(plant: Plant, common: Choice) -> tuple[str, str]:
    """Why no cycle is the cheapest, and the setting that would decide it."""
    if common.cycles.min() < 2 * plant.instant:
        return (
            "No cycle is the cheapest: setups take no time and cost nothing, so a shorter cycle "
            "is never dearer.",
            "Enter the setup times or costs, or set a Min cycle.",
        )
    advice = "Set a Max cycle, a max lot or a shelf life to get a schedule."
    if len(plant) == 1 and plant.lots.decay_rate[0]:
        name = item_name(plant.name(0))
        return f"Make {name} without stopping: every stop and new setup adds to the cost.", advice
    return (
        "No cycle is the cheapest: stock costs too little to hold, so a longer cycle is always "
        "cheaper.",
        f"Check the holding costs. {advice}",
    )


def stand_in_warnings(plant: Plant, common: Choice) -> Iterator[str]:
    for place in common.stand_ins:
        longer = common.cycles[place] > 2 * plant.day
        yield (
            f"No cycle is the cheapest on {line_name(plant.line_names[common.lines[place]])}: a "
            f"{'longer' if longer else 'shorter'} one is never dearer. The plan shows one of "
            f"{cycle_text(plant, common.cycles[place])}. Set a {'Max' if longer else 'Min'} cycle "
            "to choose your own."
        )


def runs_at_economic(plant: Plant, plan: Plan) -> bool:
    return _is_plain(plant, plan) and plan.lines[0].cycle == plant.economic_cycle


def _is_mixed(plant: Plant, plan: Plan) -> bool:
    return sum(len(line.runs) for line in plan.lines) > len(plant)


def _is_plain(plant: Plant, plan: Plan) -> bool:
    """Whether the plan is of the same kind as T*."""
    return len(plan.lines) == 1 and not (_is_mixed(plant, plan) or plant.setups.order_matters)


def _against_economic(plant: Plant, plan: Plan, mixed: bool) -> Iterator[str]:
    if (economic := plant.economic_cycle) is None:
        return
    difference = plan.cost - costs_at(plant.lots, economic).total
    amount = f"{money(plant, abs(difference))} {'more' if difference > 0 else 'less'}"
    binding = _binding_limits(plan)
    if _is_plain(plant, plan) and binding:
        calls = "calls" if len(binding) == 1 else "call"
        way = "longer" if plan.lines[0].cycle > economic else "shorter"
        yield (
            f"The plan differs from T*, and costs {amount}, because {_names(plan, binding)} "
            f"{calls} for a {way} cycle."
        )
        return
    reasons = {
        "gives each line its own cycle": len(plan.lines) > 1,
        "runs items more than once per cycle": mixed,
        "uses the changeover tables": plant.setups.order_matters,
        "keeps to the limits": bool(binding),
    }
    if given := [reason for reason, holds in reasons.items() if holds]:
        yield f"The plan differs from T* because it {listed(given)}. In all it costs {amount}."


def _binding(plant: Plant, plan: Plan, mixed: bool) -> Iterator[str]:
    binding = _binding_limits(plan)
    for limit in binding[:3]:
        if limit.cost > 0:
            amount = ("about " if mixed else "") + money(plant, limit.cost)
            yield sentence(f"{_names(plan, [limit])} binds, and costs {amount}")
    if binding and not binding[0].cost:
        yield sentence(
            f"{_names(plan, binding)} {'is' if len(binding) == 1 else 'are'} only just met, but "
            "lifting any one limit alone would save nothing"
        )


def _binding_limits(plan: Plan) -> list[Limit]:
    """Those that cost anything, dearest first, or else those that are only just met."""
    binding = [limit for limit in plan.limits if limit.binds]
    return sorted((each for each in binding if each.cost), key=lambda each: -each.cost) or binding


def _names(plan: Plan, limits: list[Limit]) -> str:
    by_line = len(plan.lines) > 1 and len(limits) == 1
    names = (limit_name(each.name, each.item, each.line if by_line else None) for each in limits)
    return listed(list(dict.fromkeys(names)), 4)


def _gap(plant: Plant, plan: Plan) -> str:
    excess = plan.cost - plan.lower_bound
    if not (plan.gap and excess > 0):
        return "The plan meets the lower bound, so no repeating schedule can cost less."
    share = excess / max(plan.cost - plant.unavoidable_cost, excess)
    share = math.ceil(share * 1000) / 1000 if share > 0.001 else rounded(share, 1, up=True)
    return (
        f"The plan costs {money(plant, excess)} more than the lower bound, so no repeating "
        f"schedule can save more than {percent(share)} of the avoidable cost."
    )


def _worth_mixing(plant: Plant, plan: Plan) -> Iterator[str]:
    if plan.gap < _WORTH_TRYING or len(plant) == len(plan.lines) or plan.cost <= plan.lower_bound:
        return
    size = "" if len(plant) <= MOST_ITEMS_MIXED else f" It takes at most {MOST_ITEMS_MIXED} items."
    yield (
        f"Policy = mixed, which runs some items more often than others, might save up to "
        f"{money(plant, plan.cost - plan.lower_bound)}.{size}"
    )


def _against_common(plant: Plant, plan: Plan, common: Choice | None, mixed: bool) -> str:
    if common is None:
        found = "meets" if is_exact(plant) else "was found to meet"
        return f"No common cycle {found} every limit, so this plant needs Policy = mixed."
    saved = common.cost + plant.unavoidable_cost - plan.cost
    if not mixed or saved <= 0:
        return "The search found no mixed schedule that is worth more than a common cycle."
    return (
        f"The plan saves {money(plant, saved)} on the best common cycle, or "
        f"{percent(saved / common.cost)} of the avoidable cost."
    )
