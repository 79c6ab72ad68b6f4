"""Which limits and items leave a problem with no plan, in sentences.

Under a common cycle, each limit on a line is a floor or a cap on its cycle. A clash is a floor
above a cap, so the highest floor and the lowest cap are named.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.bounds.infeasibility import blocking_pair
from lotsched_xl.cyclic.common.held_karp import pareto_front
from lotsched_xl.cyclic.elsp import ROUNDING, Elsp
from lotsched_xl.cyclic.explain.words import duration, item_name, limit_name, line_name, sentence
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.phrases import listed, percent, readable
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.limits import AT_LEAST, CYCLE_STEP, MAX_CYCLE, MIN_CYCLE

_MOST_LINES_TOLD = 3
# The heaviest item is named if its utilisation is this many times the next one's.
_STANDS_OUT = 1.45


class _End(NamedTuple):
    """A floor or a cap on the cycle, and the limit behind it in words."""

    cycle: float
    cause: str


def quickest_lines(elsp: Elsp, assignment: Indices) -> Rotations:
    """Each line in use under this assignment, in the sequence with the least setup time."""
    by_line = (np.flatnonzero(assignment == each) for each in sorted(set(assignment.tolist())))
    return Rotations.of(elsp, [pareto_front(elsp, members)[0] for members in by_line])


def overload(elsp: Elsp) -> str | None:
    """Why nothing fits, if the runs alone are too much for all the lines together."""
    load, count = float(elsp.lots.utilisation.sum()), len(elsp.lines)
    if count == 1 or load <= count * (1 + ROUNDING):
        return None
    return f"Demand alone needs {percent(load)} of one line's time, and there are {count} lines."


def clashes(elsp: Elsp, assignment: Indices) -> list[str]:
    """What stands in the way of a common cycle under this assignment."""
    lines = quickest_lines(elsp, assignment)
    low, high = lines.window()
    sentences = []
    for place in np.flatnonzero(low > high)[:_MOST_LINES_TOLD]:
        line = lines.take(np.array([place]))
        where = ""
        if len(elsp.lines) > 1:
            names = listed([item_name(elsp.name(each)) for each in np.sort(line.members)], 4)
            where = f"on {line_name(elsp.lines[assignment[line.members[0]]])} ({names}), "
        sentences += [sentence(where + text) for text in _on_line(line)]
    return sentences or [sentence(text) for text in _overdrawn_resources(lines, low)]


def settings_clash(elsp: Elsp) -> str | None:
    """Why nothing fits, if the settings leave no cycle whatever the items."""
    cap = (elsp.amount(MAX_CYCLE) or np.inf) * (1 + ROUNDING)
    for limit in (CYCLE_STEP, MIN_CYCLE):
        if (floor := elsp.amount(limit)) > cap:
            name, least, most = limit.name.lower(), duration(elsp, floor, 6), duration(elsp, cap, 6)
            return f"The {name}, {least}, is longer than the max cycle, {most}."
    return None


def run_too_long(elsp: Elsp) -> str | None:
    """Why no mixed schedule can help, if one item's shortest run outlasts another's stock."""
    if not (pair := blocking_pair(elsp)):
        return None
    running, waiting = (item_name(elsp.name(each)) for each in (pair.running, pair.waiting))
    return sentence(
        f"the shortest run of {running} holds the line for {duration(elsp, pair.needed)} with its "
        f"setups, but {waiting} can wait at most {duration(elsp, pair.allowed)} between runs"
    )


def _on_line(line: Rotations) -> Iterator[str]:
    elsp, step = line.elsp, line.elsp.cycle_step
    (first,), (last,) = line.line_time_window()
    if first > last:
        yield _line_too_full(line)
        first, last = 0.0, np.inf
    floors, caps = _ends(line, first, last)
    floor, cap = floors[0], caps[0]
    if floor.cycle > cap.cycle * (1 + ROUNDING):
        # As many digits as it takes to tell the two apart.
        text = partial(duration, elsp)
        digits = next((n for n in (3, 4, 6) if text(floor.cycle, n) != text(cap.cycle, n)), 12)
        least, most = text(floor.cycle, digits), text(cap.cycle, digits)
        yield f"{floor.cause} needs a cycle of at least {least}; {cap.cause} allows {most}"
        others = [end.cause for end in floors[1:] if end.cycle > cap.cycle]
        others += [end.cause for end in caps[1:] if end.cycle < floor.cycle]
        if others:
            yield f"the clash also takes in {listed(others)}"
    elif step and np.floor(cap.cycle / step * (1 + ROUNDING)) * step < floor.cycle * (1 - ROUNDING):
        window = f"{cap.cause} allows at most {duration(elsp, cap.cycle)}"
        if cap.cycle > step:
            window += f", and {floor.cause} needs at least {duration(elsp, floor.cycle)}"
        yield f"no multiple of the cycle step, {duration(elsp, step)}, fits: {window}"


def _line_too_full(line: Rotations) -> str:
    elsp, load = line.elsp, float(line.lots.utilisation.sum())
    if len(line.members) == 1:
        pause = duration(elsp, line.lots.time_between_runs(elsp.near_infinity)[0])
        return (
            f"{item_name(elsp.name(line.members[0]))} spoils so fast that its stock never lasts "
            f"beyond {pause}, and its setup takes {duration(elsp, line.setup_time[0])}"
        )
    if load >= 1 - ROUNDING:
        text = f"demand alone needs {percent(load)} of the line's time at any cycle"
        text += ", before setups and spoilage add to it"
        second, first = np.argsort(line.lots.utilisation)[-2:]
        if line.lots.utilisation[first] > _STANDS_OUT * line.lots.utilisation[second]:
            name = item_name(elsp.name(line.members[first]))
            text += f"; {name} takes the most, {percent(line.lots.utilisation[first])}"
        return text
    return (
        f"demand needs {percent(load)} of the line's time, and the rest is too little: short "
        "cycles lose it to setups, and long ones to making up for spoilage"
    )


def _ends(line: Rotations, first: float, last: float) -> tuple[list[_End], list[_End]]:
    """The floors on one line's cycle and the caps on it, each with the strictest first.

    `first` and `last` are the least and the most cycle that line time allows.
    """
    elsp, members = line.elsp, np.sort(line.members)
    floors = [
        _End(max(first, elsp.near_zero), "the line time (with setups)"),
        _End(elsp.amount(MIN_CYCLE), limit_name(MIN_CYCLE.name)),
        _End(np.max(line.lots.shortest_cover), "the smallest lot that is possible"),
    ]
    caps = [
        _End(last, "the line time (which spoilage uses up)"),
        _End(elsp.amount(MAX_CYCLE) or np.inf, limit_name(MAX_CYCLE.name)),
    ]
    for resource, (cycle,) in zip(elsp.resources, line.resource_caps(), strict=True):
        caps.append(_End(float(cycle), limit_name(resource.name)))
    for limit, covers in elsp.cover_limits.items():
        limited = members[limit.applies(covers[members])].tolist()
        ends = (_End(covers[each], limit_name(limit.name, elsp.name(each))) for each in limited)
        (floors if limit.sense == AT_LEAST else caps).extend(ends)
    return sorted(floors, key=lambda end: -end.cycle), sorted(caps, key=lambda end: end.cycle)


def _overdrawn_resources(lines: Rotations, cycles: Floats) -> Iterator[str]:
    """The shared resources that the lines overdraw together, even at these shortest cycles."""
    used = lines.resource_use(cycles).sum(axis=1)
    for resource, need in zip(lines.elsp.resources, used, strict=True):
        if need > (capacity := lines.elsp.amount(resource)):
            yield (
                f"{limit_name(resource.name)} is {readable(capacity, 4)}, but even at their "
                f"shortest cycles the lines together need {readable(need, 4)}"
            )
