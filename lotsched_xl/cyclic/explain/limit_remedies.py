"""Remedies that move limits: the least change to them that gives a common cycle.

Take the assignments that come nearest to fitting. There are three proposals: another cycle step;
the shorter cycle that the caps allow, with the floors lowered to it; and the longer cycle that the
floors need, with the caps raised to it. Each new figure is rounded as it will be printed, and the
problem is solved again with it before it is offered.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import groupby
from typing import TypeAlias

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import lagrangian_bound
from lotsched_xl.cyclic.common.assignment import cheapest_common, has_common
from lotsched_xl.cyclic.elsp import ROUNDING, Elsp
from lotsched_xl.cyclic.evaluation import Evaluation
from lotsched_xl.cyclic.explain.clashes import quickest_lines
from lotsched_xl.cyclic.explain.words import duration, item_name, rounded
from lotsched_xl.cyclic.plan import Change, Remedy
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.phrases import listed, readable
from lotsched_xl.problem import limits
from lotsched_xl.problem.items import Floats, Indices, altered
from lotsched_xl.problem.limits import CALENDAR_TIME, CYCLE_STEP, MAX_CYCLE, MIN_CYCLE, Limit


class RemedyParams:
    """How far the search for remedies goes. It should not take much longer than a plan does."""

    # Significant figures, tried in turn. More fit a narrow window, and fewer give a search leeway.
    digits = 3, 5, 9, 1
    most_changes_compared, most_changes_told = 20, 7  # of one remedy: to rank it, and in its text
    most_rate_gain = 2000  # in percent; past this, only more lines are a remedy
    most_items_tried_mixed = 20  # for more, Policy = mixed is suggested but not tried
    most_items_on_more_lines = 300  # for more, only a floor on the number of lines is given
    most_items_at_full_effort = 60  # more are tried on more lines with only a quick search
    quick_effort = 0.05  # as a share of the full search
    most_items_freed_singly = 4  # the heaviest on a line, before all its items are freed together


# Given the lines and a number of significant figures, proposes changes to the limits.
_Proposal: TypeAlias = Callable[[Rotations, int], list[Change]]
_SETUP_TIMES = ("setup_time", "changeover_times")


def alternatives(elsp: Elsp, assignments: Sequence[Indices]) -> list[Remedy]:
    """Remedies, of which any one is enough, with the smallest first.

    Each is worked out for whichever of `assignments` needs the smallest change.
    """
    found = (_new_limits(elsp, assignments, each) for each in (_new_step, _shorter, _longer))
    distinct = {remedy.text: remedy for remedy in found if remedy}
    return sorted(distinct.values(), key=lambda remedy: _size(elsp, remedy.changes))


def with_bounded_cycle(elsp: Elsp, remedy: Remedy) -> Remedy:
    """The remedy, with a min or max cycle too if no cycle would otherwise be the cheapest."""
    mended = changed(elsp, remedy.changes)
    if not mended.is_unbounded(lagrangian_bound(mended).cycles).any():
        return remedy
    common = cheapest_common(mended)
    if not common or common.bounded(mended) or not (finite := common.with_finite_cycles(mended)):
        return remedy
    up = bool(common.cycles.max() > mended.day)
    limit, cycle = (MAX_CYCLE, finite.cycles.max()) if up else (MIN_CYCLE, finite.cycles.min())
    figure = _figure(elsp, limit, float(cycle), RemedyParams.digits[0], up=up)
    change = Change(limit.source, None, figure)
    more = f"No cycle would then be the cheapest, so also set {described(elsp, [change])[0]}."
    return Remedy(f"{remedy.text} {more}", [*remedy.changes, change])


def changed(elsp: Elsp, changes: Sequence[Change]) -> Elsp:
    """The ELSP of the input with these changes made."""
    items, settings = elsp.items, elsp.settings
    rows = {name: row for row, name in enumerate(items.names)}
    for field, group in groupby(changes, lambda change: change.field):
        _, names, values = zip(*group, strict=True)
        if field == "changeover_times":
            items = altered(items, changeover_times=values[0])
            continue
        if names[0] is None:
            settings = replace(settings, **{field: values[0]})
            continue
        column = np.array(getattr(items, field), dtype=object if field == "line" else float)
        column[[rows[name] for name in names]] = values
        items = altered(items, **{field: tuple(column) if field == "line" else column})
    same_setups = not any(change.field in _SETUP_TIMES for change in changes)
    return elsp.revised(items, settings, elsp.changeovers if same_setups else None)


def _size(elsp: Elsp, changes: Sequence[Change]) -> tuple[int, float]:
    """How many cells change, and the sum of the logarithms of the factors by which they do."""
    factor = 0.0
    for field, item, value in changes[: RemedyParams.most_changes_compared]:
        old = getattr(elsp.items if item else elsp.settings, field)
        old = old[elsp.items.names.index(item)] if item else old
        factor += abs(math.log(value / old)) if isinstance(value, float) else 1.0
    return len(changes), round(factor, 6)


def _new_limits(elsp: Elsp, assignments: Sequence[Indices], proposal: _Proposal) -> Remedy | None:
    """The smallest changes that `proposal` makes under any assignment, if they give a plan."""
    ways = [quickest_lines(elsp, assignment) for assignment in assignments]
    ways = [lines for lines in ways if np.less_equal(*lines.line_time_window()).all()]
    for digits in RemedyParams.digits:
        proposed = [changes for lines in ways if (changes := proposal(lines, digits))]
        changes = min(proposed, key=lambda changes: _size(elsp, changes), default=[])
        if changes and has_common(changed(elsp, changes)):
            return Remedy(offer(described(elsp, changes)), changes)
    return None


def _new_step(lines: Rotations, digits: int) -> list[Change]:
    """The step nearest to the present one that has a multiple in every line's window."""
    elsp = lines.elsp
    if not (step := elsp.cycle_step):
        return []
    low, high = replace(lines, elsp=elsp.relaxed(CYCLE_STEP)).window()
    if (low > high).any():
        return []
    # The steps that bring the multiple just above each window, or just below, to its end.
    down = high / np.maximum(np.ceil(high / step), 1)
    up = (low / np.maximum(np.floor(low / step), 1))[low > step]
    figure = partial(_figure, elsp, CYCLE_STEP, digits=digits)
    steps = [figure(each, up=False) for each in down[high < elsp.near_infinity / 2]]
    steps += [figure(each, up=True) for each in up]
    for each in sorted(steps, key=lambda each: abs(math.log(each / step))):
        if (np.ceil(low / each * (1 - ROUNDING)) * each <= high * (1 + ROUNDING)).all():
            return [Change(CYCLE_STEP.source, None, each)]
    return [Change(CYCLE_STEP.source, None, None)] if digits == RemedyParams.digits[-1] else []


def _shorter(lines: Rotations, digits: int) -> list[Change]:
    """Keep the caps on the cycle as far as the line allows, and lower the floors."""
    low, high = lines.window()
    caps = reduce(np.minimum, lines.resource_caps(), lines.cover_window()[1])
    return _to_allow(lines, np.where(low > high, caps, low), digits, up=False)


def _longer(lines: Rotations, digits: int) -> list[Change]:
    """Keep the floors as far as the line allows, and raise the caps."""
    return _to_allow(lines, lines.cover_window()[0], digits, up=True)


def _to_allow(lines: Rotations, cycles: Floats, digits: int, *, up: bool) -> list[Change]:
    """The changes that allow the cycles nearest to these that fit on the lines.

    `up` says which way to round the cycles to whole steps.
    """
    elsp, changes = lines.elsp, []
    first, last = lines.line_time_window()
    cycles = np.clip(cycles, first, last)
    if step := elsp.cycle_step:
        fewest = np.maximum(np.ceil(first / step * (1 - ROUNDING)), 1)
        most = np.floor(last / step * (1 + ROUNDING))
        steps = cycles / step * (1 - ROUNDING if up else 1 + ROUNDING)
        if (fewest <= most).all():
            cycles = np.clip(np.ceil(steps) if up else np.floor(steps), fewest, most) * step
        else:
            changes.append(Change(CYCLE_STEP.source, None, None))
    tables = [Timetable.common(elsp, 0, lines.sequence(n), each) for n, each in enumerate(cycles)]
    usages = Evaluation(elsp.relaxed(limits.LINE_TIME), tables).usages()
    # Limits on lots, then on lines, then on the plant; and floors before caps.
    usages.sort(key=lambda each: (each.modes is None, each.lines is None, each.limit.sense))
    for usage in usages:
        limit, broken = usage.limit, usage.slack < -ROUNDING * usage.allowed
        if usage.modes is None:
            # One setting serves all the lines, so the worst of them decides.
            entries = usage.slack.argmin(0, keepdims=True)
        else:
            # In running order.
            entries = np.argsort(np.argsort(lines.members)[usage.modes])
        for entry in entries[broken[entries]]:
            item = None if usage.modes is None else elsp.name(usage.modes[entry])
            is_cap = limit.sense == limits.AT_MOST
            figure = _figure(elsp, limit, usage.used[entry], digits, up=is_cap)
            changes.append(Change(limit.source, item, figure))
    return changes


def _figure(elsp: Elsp, limit: Limit, value: float, digits: int, *, up: bool) -> float:
    """A new amount, rounded as it is printed: a time in days, anything else with a digit more."""
    if limit.unit == CALENDAR_TIME:
        return rounded(value / elsp.day, digits, up=up) * elsp.day
    return rounded(value, digits + 1, up=up)


def described(elsp: Elsp, changes: Sequence[Change]) -> list[str]:
    """A phrase for each change to a limit: "a min lot of 900 for A". Many are cut short."""
    parts, most = [], RemedyParams.most_changes_told
    for source, item, value in changes[:most]:
        limit = next(each for each in (*elsp.limits, *limits.LIMITS) if each.source == source)
        if not isinstance(value, float):
            parts.append(f"no {limit.name.lower()}")
            continue
        figure = duration(elsp, value, 11) if limit.unit == CALENDAR_TIME else readable(value, 11)
        subject = f" for {item_name(item)}" if item else ""
        parts.append(f"a {limit.name.lower()} of {figure}{subject}")
    if len(changes) > most:
        parts[-1] = f"like changes to {len(changes) - most + 1:,} more limits"
    return parts


def offer(parts: Sequence[str]) -> str:
    """The sentence that offers these changes."""
    text = listed(parts, 9) + (" would fit." if len(parts) == 1 else " would together fit.")
    return text[0].upper() + text[1:]
