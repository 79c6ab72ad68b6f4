"""Proofs that there is no plan, which tell "none exists" from "none was found"."""

from typing import NamedTuple

import numpy as np

from lotsched_xl.model.items import Indices
from lotsched_xl.planning.bound import lower_bound
from lotsched_xl.planning.plant import ANY_LINE, ROUNDING, Plant
from lotsched_xl.planning.rotations import Rotations


class BlockingPair(NamedTuple):
    runner: int
    waiter: int
    needed: float  # the runner's shortest run, its setup and the waiter's
    allowed: float  # the longest that the waiter's stock may last once its run ends


def no_schedule(plant: Plant) -> bool:
    """True only if no repeating schedule at all meets the limits."""
    settings = plant.settings
    if plant.lots.share.sum() > len(plant.line_names) * (1 + ROUNDING):
        return True
    if settings.cycle_step and settings.max_cycle:
        longest = np.floor(settings.max_cycle / settings.cycle_step * (1 + ROUNDING))
        if longest * settings.cycle_step < plant.shortest.max() * (1 - ROUNDING):
            return True
    return bool(blocking_pair(plant)) or lower_bound(plant).cost == np.inf


def no_common_cycle(plant: Plant) -> bool:
    """True only if some items that must share a line have no common cycle, in any order."""
    lines, setup_times = _certain_lines(plant), plant.setups.least()[0]
    groups = [np.flatnonzero(lines == line) for line in np.unique(lines[lines != ANY_LINE])]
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
    waits = plant.lots.oldest_age(plant.longest)
    for line in np.unique(lines[lines != ANY_LINE]):
        members = np.flatnonzero(lines == line)
        for runner in members[np.argsort(-runs[members], kind="stable")[:2]].tolist():
            for waiter in members[
                np.argsort((waits - setup_times)[members], kind="stable")[:2]
            ].tolist():
                needed = float(runs[runner] + setup_times[waiter])
                if runner != waiter and needed > waits[waiter] * (1 + 1e-9):
                    return BlockingPair(runner, waiter, needed, float(waits[waiter]))
    return None


def _certain_lines(plant: Plant) -> Indices:
    return np.zeros_like(plant.pins) if len(plant.line_names) == 1 else plant.pins
