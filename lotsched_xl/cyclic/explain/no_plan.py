"""The outcome where there is no plan: whether that is proved, what clashes, and the remedies."""

from collections.abc import Callable

from lotsched_xl.cyclic.bounds.infeasibility import proves_no_common_cycle, proves_no_schedule
from lotsched_xl.cyclic.common import assignment
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.explain import limit_remedies, line_remedies
from lotsched_xl.cyclic.explain.clashes import clashes, overload, run_too_long, settings_clash
from lotsched_xl.cyclic.plan import Change, Outcome, Remedy, Status

_MIXED = "Policy = mixed, which runs some items more often,"


def no_plan(elsp: Elsp, has_mixed: Callable[[Elsp], bool]) -> Outcome:
    """`has_mixed` says whether Policy = mixed gives a plan. Unlike lines get the verdict alone."""
    mixed, none_exists = elsp.settings.policy == "mixed", proves_no_schedule(elsp)
    exact = elsp.lots.is_convex and assignment.is_exact(elsp)
    proved = none_exists or (not mixed and (exact or proves_no_common_cycle(elsp)))
    status: Status = "infeasible" if proved else "not_found"
    if not elsp.like_lines:
        return Outcome(status, None, _verdict(proved, none_exists))
    general = [reason for reason in (overload(elsp), settings_clash(elsp)) if reason]
    reasons = general or [reason for reason in [mixed and run_too_long(elsp)] if reason]
    found: list[Remedy] = []
    needed = _fewest_lines(elsp, has_mixed)
    searchable = len(elsp) <= assignment.AssignmentParams.most_items_searched
    if searchable or assignment.fixed_assignment(elsp) is not None:
        assignments = assignment.least_infeasible_assignments(elsp)
        if not general:
            reasons += _qualified(elsp, clashes(elsp, assignments[0]), mixed and not none_exists)
        found = limit_remedies.alternatives(elsp, assignments)
        found += line_remedies.alternatives(elsp, assignments[0])
        if not needed and (both := line_remedies.more_lines_and_limits(elsp, assignments[0])):
            found.append(both)

    closing = []
    if needed:
        text = f"It would take {needed:,} lines: set Lines to {needed:,}."
        found.append(Remedy(text, [Change("lines", None, needed)]))
    elif (least := line_remedies.least_lines(elsp)) > len(elsp.lines):
        closing.append(f"It would take at least {least:,} lines.")
    found = [limit_remedies.with_bounded_cycle(elsp, remedy) for remedy in found]
    if not (mixed or none_exists) and not _worth_trying_mixed(elsp):
        closing.append(f"{_MIXED} may find a plan.")
    elif not (mixed or none_exists) and has_mixed(elsp):
        text = f"{_MIXED} fits with every limit as it is."
        found.append(Remedy(text, [Change("policy", None, "mixed")]))
    if not proved:
        closing.append("A plan may still exist: a higher Search effort searches for longer.")
    answer = " ".join([_verdict(proved, none_exists), *reasons[:1]])
    advice = [*reasons[1:], *(remedy.text for remedy in found), *closing]
    return Outcome(status, None, answer, advice, remedies=found, lines_needed=needed)


def _fewest_lines(elsp: Elsp, has_mixed: Callable[[Elsp], bool]) -> int | None:
    """The fewest lines that give a plan under the policy that is set, if any were found."""
    needed = line_remedies.lines_needed(elsp)
    if needed and elsp.settings.policy == "mixed" and _worth_trying_mixed(elsp):
        while needed > len(elsp.lines) + 1 and has_mixed(elsp.with_lines(needed - 1)):
            needed -= 1
    return needed


def _worth_trying_mixed(elsp: Elsp) -> bool:
    return len(elsp) <= limit_remedies.RemedyParams.most_items_tried_mixed


def _verdict(proved: bool, none_exists: bool) -> str:
    if none_exists:
        return "No plan exists."
    return "No plan exists with a common cycle." if proved else "The search found no plan."


def _qualified(elsp: Elsp, sentences: list[str], mixed: bool) -> list[str]:
    """Say so if the clashes hold only for a common cycle, or only for one assignment among many."""
    if (elsp.min_cover > elsp.max_cover).any():
        return sentences
    conditions = ["under a common cycle"] if mixed else []
    if assignment.fixed_assignment(elsp) is None:
        conditions.append("in the split that comes nearest")
    if not (conditions and sentences):
        return sentences
    return [f"{sentences[0][:-1]} ({', '.join(conditions)}).", *sentences[1:]]
