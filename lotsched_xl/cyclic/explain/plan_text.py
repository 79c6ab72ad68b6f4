"""A plan in words: what to do, why it is not T*, and how good it is."""

import math
from collections.abc import Iterator

from lotsched_xl.cyclic.common.assignment import is_exact
from lotsched_xl.cyclic.common.selection import CommonCycles
from lotsched_xl.cyclic.elsp import MOST_ITEMS_MIXED, Elsp
from lotsched_xl.cyclic.explain import words
from lotsched_xl.cyclic.explain.words import cycle_text, item_name, line_name, money, sentence
from lotsched_xl.cyclic.plan import Plan, PlannedLimit
from lotsched_xl.paper.costs import common_cycle_cost
from lotsched_xl.phrases import listed, percent

# Below this share of the avoidable cost, trying a mixed schedule is not worth a planner's time.
_WORTH_TRYING = 0.01
_NO_CHEAPEST = "No cycle is the cheapest"
WRONG_BOUND = (
    "The lower bound came out above the plan's cost, which is a fault in lotsched, so no bound or "
    "gap is shown. The plan passed its own check and can be run, but a cheaper one may exist."
)


def answer(elsp: Elsp, plan: Plan) -> str:
    """The plan in a sentence or two."""
    cost = f"at a cost of {money(elsp, plan.cost, 4)}"
    runs = sum(len(line.runs) for line in plan.lines)
    every = [f"every {cycle_text(elsp, line.cycle)}" for line in plan.lines]
    if len(plan.lines) > 1:
        size = f"{runs:,} runs in all" if _is_mixed(elsp, plan) else "each item once per cycle"
        cycles = [f"{line_name(line.name)} {every[n]}" for n, line in enumerate(plan.lines)]
        return f"Use {len(plan.lines)} lines, with {size}, {cost}. Repeat {listed(cycles, 4)}."
    busy = f"The line is busy {percent(plan.lines[0].load)} of the time."
    if _is_mixed(elsp, plan):
        return f"Repeat a schedule of {runs:,} runs {every[0]}, {cost}. {busy}"
    what = item_name(elsp.name(0)) if runs == 1 else "each item"
    return f"Make {what} once {every[0]}, {cost}. {busy}"


def notes(elsp: Elsp, plan: Plan, common: CommonCycles | None) -> Iterator[str]:
    """Why the plan is not T*, what binds it, and how good it is.

    `common` is the cheapest common cycle, which under that policy is the plan.
    """
    mixed = _is_mixed(elsp, plan)
    if runs_at_economic(elsp, plan):
        yield "The plan runs at T* itself: it fits on the line and meets every limit."
    else:
        yield from _against_economic(elsp, plan)
        yield from _binding(elsp, plan, mixed)
    excess = None if plan.lower_bound is None else plan.cost - plan.lower_bound
    if excess is not None:
        yield _gap(elsp, plan, excess)
    if elsp.settings.policy == "mixed":
        yield _against_common(elsp, plan, common, mixed)
    else:
        yield from _worth_mixing(elsp, plan, excess or 0.0)
        if not is_exact(elsp):
            yield (
                "The plant is too large to try every order and every split among the lines, so "
                "this is the best plan that a search found. A higher Search effort may improve it."
            )
    if 1 < elsp.settings.lines < len(elsp.lines):
        yield (
            f"The Line column names {len(elsp.lines)} lines, so the plan uses them all, "
            f"though Lines is {elsp.settings.lines}."
        )


def no_cheapest(elsp: Elsp, common: CommonCycles) -> tuple[str, str]:
    """Why no cycle is the cheapest, and the setting that would decide it."""
    if common.cycles.min() < 2 * elsp.near_zero:
        reason = "setups take no time and cost nothing, so a shorter cycle is never dearer"
        return f"{_NO_CHEAPEST}: {reason}.", "Enter the setup times or costs, or set a Min cycle."
    advice = "Set a Max cycle, a max lot or a shelf life to get a schedule."
    if len(elsp) == 1 and not elsp.lots.run_time_is_proportional[0]:
        name = item_name(elsp.name(0))
        return f"Make {name} without stopping: every stop and new setup adds to the cost.", advice
    reason = "stock costs too little to hold, so a longer cycle is always cheaper"
    return f"{_NO_CHEAPEST}: {reason}.", f"Check the holding costs. {advice}"


def unbounded_warnings(elsp: Elsp, common: CommonCycles) -> Iterator[str]:
    """A warning for each line that had no cheapest cycle, and was given one."""
    for place in common.unbounded:
        longer = common.cycles[place] > 2 * elsp.day
        yield (
            f"No cycle is the cheapest on {line_name(elsp.lines[common.lines[place]])}: a "
            f"{'longer' if longer else 'shorter'} one is never dearer. The plan shows one of "
            f"{cycle_text(elsp, common.cycles[place])}. Set a {'Max' if longer else 'Min'} cycle "
            "to choose your own."
        )


def runs_at_economic(elsp: Elsp, plan: Plan) -> bool:
    """Whether the plan is the paper's economic cycle itself."""
    return not _departures(elsp, plan) and plan.lines[0].cycle == elsp.economic_cycle


def _is_mixed(elsp: Elsp, plan: Plan) -> bool:
    return sum(len(line.runs) for line in plan.lines) > elsp.modes.item_count


def _departures(elsp: Elsp, plan: Plan) -> list[str]:
    """The ways in which the plan is not of the same kind as T*, limits aside."""
    ways = {
        "gives each line its own cycle": len(plan.lines) > 1,
        "runs items more than once per cycle": _is_mixed(elsp, plan),
        "uses the changeover tables": elsp.sequence_matters,
        "uses each line's own figures": not elsp.like_lines,
        elsp.lots.difference_from_paper: True,
    }
    return [way for way, holds in ways.items() if way and holds]


def _against_economic(elsp: Elsp, plan: Plan) -> Iterator[str]:
    if (economic := elsp.economic_cycle) is None:
        return
    difference = plan.cost - common_cycle_cost(elsp.items, economic)
    amount = f"{money(elsp, abs(difference))} {'more' if difference > 0 else 'less'}"
    binding, departures = _binding_limits(plan), _departures(elsp, plan)
    if binding and not departures:
        calls = "calls" if len(binding) == 1 else "call"
        way = "longer" if plan.lines[0].cycle > economic else "shorter"
        cause = f"{_names(plan, binding)} {calls} for a {way} cycle"
        yield f"The plan differs from T*, and costs {amount}, because {cause}."
    elif given := departures + ["keeps to the limits"] * bool(binding):
        yield f"The plan differs from T* because it {listed(given)}. In all it costs {amount}."


def _binding(elsp: Elsp, plan: Plan, mixed: bool) -> Iterator[str]:
    binding = _binding_limits(plan)
    for limit in binding[:3]:
        if limit.cost > 0:
            amount = ("about " if mixed else "") + money(elsp, limit.cost)
            yield sentence(f"{_names(plan, [limit])} binds, and costs {amount}")
    if binding and not binding[0].cost:
        met = f"{_names(plan, binding)} {'is' if len(binding) == 1 else 'are'} only just met"
        yield sentence(f"{met}, but lifting any one limit alone would save nothing")


def _binding_limits(plan: Plan) -> list[PlannedLimit]:
    """Those that cost anything, dearest first, or else those that are only just met."""
    binding = [limit for limit in plan.limits if limit.binds]
    return sorted((each for each in binding if each.cost), key=lambda each: -each.cost) or binding


def _names(plan: Plan, limits: list[PlannedLimit]) -> str:
    by_line = len(plan.lines) > 1 and len(limits) == 1
    names = (words.limit_name(row.name, row.item, row.line if by_line else None) for row in limits)
    return listed(list(dict.fromkeys(names)), 4)


def _gap(elsp: Elsp, plan: Plan, excess: float) -> str:
    """`excess` is the plan's cost above the lower bound."""
    if not (plan.gap and excess > 0):
        return "The plan meets the lower bound, so no repeating schedule can cost less."
    share = excess / max(plan.cost - elsp.unavoidable_cost, excess)
    share = math.ceil(share * 1000) / 1000 if share > 0.001 else words.rounded(share, 1, up=True)
    return (
        f"The plan costs {money(elsp, excess)} more than the lower bound, so no repeating "
        f"schedule can save more than {percent(share)} of the avoidable cost."
    )


def _worth_mixing(elsp: Elsp, plan: Plan, excess: float) -> Iterator[str]:
    no_choice = elsp.modes.offer_choice or len(elsp) == len(plan.lines)
    if (plan.gap or 0) < _WORTH_TRYING or no_choice or excess <= 0:
        return
    size = "" if len(elsp) <= MOST_ITEMS_MIXED else f" It takes at most {MOST_ITEMS_MIXED} items."
    saving = f"might save up to {money(elsp, excess)}"
    yield f"Policy = mixed, which runs some items more often than others, {saving}.{size}"


def _against_common(elsp: Elsp, plan: Plan, common: CommonCycles | None, mixed: bool) -> str:
    if common is None:
        found = "meets" if elsp.lots.is_convex and is_exact(elsp) else "was found to meet"
        return f"No common cycle {found} every limit, so this plant needs Policy = mixed."
    saved = common.cost + elsp.unavoidable_cost - plan.cost
    if not mixed or saved <= 0:
        return "The search found no mixed schedule that is worth more than a common cycle."
    amount, share = money(elsp, saved), percent(saved / common.cost)
    return f"The plan saves {amount} on the best common cycle, or {share} of the avoidable cost."
