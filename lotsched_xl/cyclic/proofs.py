"""Proofs that there is no plan, which tell "none exists" from "none was found"."""

from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.bound import lower_bound
from lotsched_xl.cyclic.plant import ANY_LINE, ROUNDING, Plant
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.problem.items import Floats, Indices


class BlockingPair(NamedTuple):
    runner: int
    waiter: int
    needed: float  # the runner's shortest run, its setup and the waiter's
    allowed: float  # the longest that the waiter's stock may last once its run ends


def no_schedule(plant: Plant) -> bool:
    """True only if no repeating schedule at all meets the limits."""
    settings = plant.settings
    if _overloaded(plant) or (plant.setups.times.min(axis=0) > _waits(plant) * (1 + 1e-9)).any():
        return True
    if (settings.cycle_step or 0) > (settings.max_cycle or np.inf) * (1 + ROUNDING):
        return True
    return bool(blocking_pair(plant)) or lower_bound(plant).cost == np.inf


def no_common_cycle(plant: Plant) -> bool:
    """True only if some items that must share a line have no common cycle, in any order."""
    lines, setup_times = _certain_lines(plant), plant.setups.least()[0]
    groups = [np.flatnonzero(lines == line) for line in _in_use(lines)]
    groups += list(np.flatnonzero(lines == ANY_LINE)[:, None])
    sizes = np.array([len(group) for group in groups])
    members = np.concatenate(groups)
    least = np.add.reduceat(setup_times[members], np.cumsum(sizes) - sizes)
    low, high = Rotations(plant, members, sizes, least, np.zeros(len(groups))).window()
    return bool((low > high).any())


def blocking_pair(plant: Plant) -> BlockingPair | None:
    """Two items on one line, of which one's shortest run outlasts the other's stock."""
    lines, setup_times = _certain_lines(plant), plant.setups.times.min(axis=0)
    runs = plant.lots.run_time(plant.shortest) + setup_times
    waits = _waits(plant)
    for line in _in_use(lines):
        members = np.flatnonzero(lines == line)
        for runner in members[np.argsort(-runs[members], kind="stable")[:2]].tolist():
            for waiter in members[
                np.argsort((waits - setup_times)[members], kind="stable")[:2]
            ].tolist():
                needed = float(runs[runner] + setup_times[waiter])
                if runner != waiter and needed > waits[waiter] * (1 + 1e-9):
                    return BlockingPair(runner, waiter, needed, float(waits[waiter]))
    return None


def _overloaded(plant: Plant) -> bool:
    """Whether the runs alone overfill some lines, or fill them with setups or spoilage to come."""
    pinned = plant.pins != ANY_LINE

    def per_line(values: Floats) -> Floats:
        own = np.bincount(plant.pins[pinned], values[pinned])
        return np.append(own, values.sum() / len(plant.line_names))

    loads = per_line(plant.lots.share)
    more = per_line(plant.setups.least()[0] + plant.lots.decay_rate) > 0
    return bool((loads > np.where(more, 1 - ROUNDING, 1 + ROUNDING)).any())


def _waits(plant: Plant) -> Floats:
    """The longest that each item's stock may last once its run ends."""
    return plant.lots.oldest_age(plant.longest)


def _in_use(lines: Indices) -> Indices:
    return np.flatnonzero(np.bincount(lines[lines != ANY_LINE]))


def _certain_lines(plant: Plant) -> Indices:
    return np.zeros_like(plant.pins) if len(plant.line_names) == 1 else plant.pins
