"""Which limits and items leave a plant with no plan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.common.orders import front_of
from lotsched_xl.cyclic.explain.words import duration, item_name, limit_name, line_name, sentence
from lotsched_xl.cyclic.plant import ROOM_LIMITS, ROUNDING, Plant
from lotsched_xl.cyclic.proofs import blocking_pair
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.phrases import listed, percent, readable
from lotsched_xl.problem.items import Floats, Indices

_MOST_LINES_TOLD = 3
# The heaviest item is named if it takes this many times as long as the next.
_STANDS_OUT = 1.45


class _End(NamedTuple):
    cycle: float
    cause: str


def quickest_lines(plant: Plant, split: Indices) -> Rotations:
    """Each line in the order that leaves it most time."""
    lines = np.flatnonzero(np.bincount(split))
    return Rotations.of(
        plant, [front_of(plant, np.flatnonzero(split == each))[0] for each in lines]
    )


def overload(plant: Plant) -> str | None:
    """Why nothing fits, if the runs alone are too much for all the lines together."""
    load, count = float(plant.lots.share.sum()), len(plant.line_names)
    if count == 1 or load <= count * (1 + ROUNDING):
        return None
    return f"Demand alone needs {percent(load)} of one line's time, and there are {count} lines."


def clashes(plant: Plant, split: Indices) -> list[str]:
    """What stands in the way of a common cycle on these lines."""
    lines = quickest_lines(plant, split)
    low, high = lines.window()
    told = []
    for place in np.flatnonzero(low > high)[:_MOST_LINES_TOLD]:
        line = lines.take(np.array([place]))
        where = ""
        if len(plant.line_names) > 1:
            names = listed([item_name(plant.name(each)) for each in np.sort(line.members)], 4)
            where = f"on {line_name(plant.line_names[split[line.members[0]]])} ({names}), "
        told += [sentence(where + text) for text in _on_line(line)]
    return told or [sentence(text) for text in _shared_room(lines, low)]


def settings_clash(plant: Plant) -> str | None:
    """Why nothing fits, if the settings leave no cycle whatever the items."""
    settings = plant.settings
    step, cap = settings.cycle_step or 0.0, (settings.max_cycle or np.inf) * (1 + ROUNDING)
    for name, floor in (("cycle step", step), ("min cycle", settings.min_cycle or 0.0)):
        if floor > cap:
            return (
                f"The {name}, {duration(plant, floor, 6)}, is longer than the max cycle, "
                f"{duration(plant, cap, 6)}."
            )
    return None


def run_too_long(plant: Plant) -> str | None:
    """Why no mixed schedule can help, if one item's shortest run starves another."""
    if not (pair := blocking_pair(plant)):
        return None
    runner, waiter = (item_name(plant.name(each)) for each in (pair.runner, pair.waiter))
    return sentence(
        f"the shortest run of {runner} holds the line for {duration(plant, pair.needed)} with its "
        f"setups, but {waiter} can wait at most {duration(plant, pair.allowed)} between runs"
    )


def _on_line(line: Rotations) -> Iterator[str]:
    plant, step = line.plant, line.plant.settings.cycle_step
    (first,), (last,) = line.line_time_window()
    if first > last:
        yield _line_too_full(line)
        first, last = 0.0, np.inf
    floors, caps = _ends(line, first, last)
    floor, cap = floors[0], caps[0]
    if floor.cycle > cap.cycle * (1 + ROUNDING):
        digits = next(
            (
                each
                for each in (3, 4, 6)
                if len({duration(plant, end.cycle, each) for end in (floor, cap)}) > 1
            ),
            12,
        )
        yield (
            f"{floor.cause} needs a cycle of at least {duration(plant, floor.cycle, digits)}; "
            f"{cap.cause} allows {duration(plant, cap.cycle, digits)}"
        )
        others = [end.cause for end in floors[1:] if end.cycle > cap.cycle]
        others += [end.cause for end in caps[1:] if end.cycle < floor.cycle]
        if others:
            yield f"the clash also takes in {listed(others)}"
    elif step and np.floor(cap.cycle / step * (1 + ROUNDING)) * step < floor.cycle * (1 - ROUNDING):
        window = f"{cap.cause} allows at most {duration(plant, cap.cycle)}"
        if cap.cycle > step:
            window += f", and {floor.cause} needs at least {duration(plant, floor.cycle)}"
        yield f"no multiple of the cycle step, {duration(plant, step)}, fits: {window}"


def _line_too_full(line: Rotations) -> str:
    plant, load = line.plant, float(line.lots.share.sum())
    if len(line.members) == 1:
        pause = duration(plant, line.lots.oldest_age(plant.eternity)[0])
        return (
            f"{item_name(plant.name(line.members[0]))} spoils so fast that its stock never lasts "
            f"beyond {pause}, and its setup takes {duration(plant, line.setup_time[0])}"
        )
    if load >= 1 - ROUNDING:
        text = f"demand alone needs {percent(load)} of the line's time at any cycle"
        text += ", before setups and spoilage add to it"
        second, first = np.argsort(line.lots.share)[-2:]
        if line.lots.share[first] > _STANDS_OUT * line.lots.share[second]:
            name = item_name(plant.name(line.members[first]))
            text += f"; {name} takes the most, {percent(line.lots.share[first])}"
        return text
    return (
        f"demand needs {percent(load)} of the line's time, and the rest is too little: short "
        "cycles lose it to setups, and long ones to making up for spoilage"
    )


def _ends(line: Rotations, first: float, last: float) -> tuple[list[_End], list[_End]]:
    """The floors on the cycle and the caps on it, each with the strictest first."""
    plant, settings = line.plant, line.plant.settings
    floors = [
        _End(max(first, plant.instant), "the line time (with setups)"),
        _End(settings.min_cycle or 0.0, "the min cycle"),
    ]
    caps = [
        _End(last, "the line time (which spoilage uses up)"),
        _End(settings.max_cycle or np.inf, "the max cycle"),
    ]
    for resource, name in enumerate(ROOM_LIMITS):
        if np.isfinite(plant.room[resource]):
            caps.append(_End(float(line.longest_within(resource)[0]), limit_name(name)))
    for name, lengths in plant.item_limits.items():
        members = np.sort(line.members)
        set_for = members[(lengths[members] > 0) & (lengths[members] < np.inf)].tolist()
        (floors if name == "Min lot" else caps).extend(
            _End(lengths[each], limit_name(name, plant.name(each))) for each in set_for
        )
    return sorted(floors, key=lambda end: -end.cycle), sorted(caps, key=lambda end: end.cycle)


def _shared_room(lines: Rotations, shortest: Floats) -> Iterator[str]:
    used = lines.room_used(shortest).sum(axis=1)
    for name, need, room in zip(ROOM_LIMITS, used, lines.plant.room, strict=True):
        if need > room:
            yield (
                f"{limit_name(name)} is {readable(room, 4)}, but even at their shortest cycles "
                f"the lines together need {readable(need, 4)}"
            )
