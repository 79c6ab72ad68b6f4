"""Remedies that change the lines: quicker setups or runs, more lines, or freeing an item's line.

The least percentage or number of lines that gives a plan is found by exponential and binary search.
Each remedy is checked by solving the changed problem.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lotsched_xl.cyclic.bounds.infeasibility import proves_no_schedule
from lotsched_xl.cyclic.common.assignment import has_common, least_infeasible_assignments
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.explain import limit_remedies
from lotsched_xl.cyclic.explain.clashes import quickest_lines
from lotsched_xl.cyclic.explain.limit_remedies import RemedyParams, changed, described, offer
from lotsched_xl.cyclic.explain.words import item_name
from lotsched_xl.cyclic.plan import Change, Remedy
from lotsched_xl.cyclic.ties import ranked
from lotsched_xl.phrases import listed
from lotsched_xl.problem.items import Indices, altered
from lotsched_xl.problem.limits import LINE_TIME
from lotsched_xl.problem.lines import ANY_LINE, MOST_LINES


def alternatives(elsp: Elsp, assignment: Indices) -> list[Remedy]:
    """Remedies, of which any one is enough, for a clash under this assignment.

    There are some only where line time is part of the clash, or an item is fixed to its line.
    """
    lines = quickest_lines(elsp, assignment)
    low, high = lines.window()
    first, last = lines.line_time_window()
    found: list[Remedy | None] = []
    if (first > last).any() or _fits(elsp.relaxed(LINE_TIME), assignment):
        if elsp.changeovers.times.any():
            found.append(_scaled_remedy(elsp, assignment, "setup_time", range(-1, -101, -1)))
        overload = np.bincount(assignment, elsp.lots.utilisation).max() - 1
        gains = range(max(1, math.ceil(100 * overload - 1e-9)), RemedyParams.most_rate_gain + 1)
        found.append(_scaled_remedy(elsp, assignment, "production_rate", gains))
    found.append(_freed_line(elsp, lines.sequence(int(np.argmax(low > high)))))
    return [remedy for remedy in found if remedy]


def least_lines(elsp: Elsp) -> int:
    """The lines that the runs alone would fill."""
    return math.ceil(float(elsp.lots.utilisation.sum()) - 1e-9)


def _line_counts(elsp: Elsp) -> tuple[int, int]:
    """The fewest and the most lines that are worth trying."""
    now = len(elsp.lines)
    return max(now + 1, least_lines(elsp)), min(now + len(elsp), MOST_LINES)


def lines_needed(elsp: Elsp) -> int | None:
    """The fewest lines on which a common cycle was found."""
    params, (least, most) = RemedyParams, _line_counts(elsp)
    if len(elsp) > params.most_items_on_more_lines or proves_no_schedule(elsp.with_lines(most)):
        return None
    count = _least_that(lambda n: has_common(elsp.with_lines(n), params.quick_effort), least, most)
    if count and len(elsp) <= params.most_items_at_full_effort:
        while count > least and has_common(elsp.with_lines(count - 1)):
            count -= 1
    return count


def more_lines_and_limits(elsp: Elsp, assignment: Indices) -> Remedy | None:
    """More lines together with new limits, for when the lines lack time but more are not enough."""
    if len(elsp) > RemedyParams.most_items_at_full_effort or _has_time(elsp, assignment):
        return None

    def mends(count: int) -> list[Remedy]:
        larger = elsp.with_lines(count)
        return limit_remedies.alternatives(larger, least_infeasible_assignments(larger))

    if not (count := _least_that(lambda count: bool(mends(count)), *_line_counts(elsp))):
        return None
    further = mends(count)[0].changes
    text = offer([f"Lines = {count}", *described(elsp, further)])
    return Remedy(text, [Change("lines", None, count), *further])


def _scaled_remedy(elsp: Elsp, assignment: Indices, field: str, percents: range) -> Remedy | None:
    """The first of these changes to a column that gives a plan: alone, or else with new limits."""

    def scaled(place: int) -> Elsp:
        factor, setups = 1 + percents[place] / 100, elsp.changeovers
        items = altered(elsp.items, **{field: getattr(elsp.items, field) * factor})
        if field == "setup_time":
            table = {pair: time * factor for pair, time in items.changeover_times.items()}
            items = altered(items, changeover_times=table)
            setups = replace(setups, times=setups.times * factor)
        return elsp.revised(items, elsp.settings, setups)

    further: Sequence[Change] = []
    places = 0, len(percents) - 1
    place = _least_that(lambda place: _fits(scaled(place), assignment), *places)
    if place is None:
        # Where the lines have time enough as they are, new limits alone are the remedy.
        if _has_time(elsp, assignment):
            return None
        place = _least_that(lambda place: _has_time(scaled(place), assignment), *places)
        if place is None or not (rest := limit_remedies.alternatives(scaled(place), [assignment])):
            return None
        further = rest[0].changes
    elif not has_common(scaled(place)):
        return None
    before, after = (getattr(each.items, field).tolist() for each in (elsp, scaled(place)))
    rows = (row for row in elsp.modes.item.tolist() if before[row])
    changes = [Change(field, elsp.items.names[row], after[row]) for row in rows]
    what = f"{field.replace('_', ' ')}s"
    if field == "setup_time" and (table := scaled(place).items.changeover_times):
        what = "setup and changeover times"
        changes.append(Change("changeover_times", None, table))
    way = "higher" if percents[place] > 0 else "shorter"
    words = f"{what} that are {abs(percents[place]):,}% {way}"
    return Remedy(offer([words, *described(elsp, further)]), [*changes, *further])


def _has_time(elsp: Elsp, assignment: Indices) -> bool:
    """Whether each line has time for some cycle, whatever the other limits say."""
    return bool(np.less_equal(*quickest_lines(elsp, assignment).line_time_window()).all())


def _fits(elsp: Elsp, assignment: Indices) -> bool:
    """Whether this assignment has common cycles within every limit."""
    lines = quickest_lines(elsp, assignment)
    low, high = lines.window()
    return bool((low <= high).all() and elsp.within_capacities(lines.resource_use(low).sum(axis=1)))


def _least_that(works: Callable[[int], bool], low: int, high: int) -> int | None:
    """The least whole number from `low` to `high` that works, if all above it work too."""
    failed, stride = low - 1, 1
    while failed < high:
        trial = min(failed + stride, high)
        if works(trial):
            while trial - failed > 1:
                middle = (failed + trial) // 2
                failed, trial = (failed, middle) if works(middle) else (middle, trial)
            return trial
        failed, stride = trial, stride * 4
    return None


def _freed_line(elsp: Elsp, troubled: Indices) -> Remedy | None:
    """Free one item of the line in trouble to go on any line, or else free them all."""
    fixed = troubled[elsp.modes.line[troubled] != ANY_LINE].tolist()
    if len(elsp.lines) == 1 or not fixed:
        return None

    def freeing(modes: Sequence[int]) -> list[Change]:
        changes = [Change("line", elsp.name(each), None) for each in modes]
        if elsp.settings.lines < len(elsp.lines):
            changes.append(Change("lines", None, len(elsp.lines)))
        return changes

    if not has_common(changed(elsp, freeing(fixed))):
        return None
    by_load = np.array(fixed)[ranked(-elsp.lots.utilisation[fixed])]
    heaviest = by_load[: RemedyParams.most_items_freed_singly, None].tolist()
    freed = next((each for each in heaviest if has_common(changed(elsp, freeing(each)))), fixed)
    names = listed([item_name(elsp.name(each)) for each in freed])
    text = f"Clearing the Line of {names}, with Lines = {len(elsp.lines)}, would fit."
    return Remedy(text, freeing(freed))
