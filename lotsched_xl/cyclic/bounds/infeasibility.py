"""Proofs of infeasibility, which tell "no plan exists" from "none was found".

Each is a necessary condition that is quick to test: the runs fit on the lines on average, each
item's stock outlasts its own setup and any one run of another item, and the Lagrangian dual is
bounded. They hold only for a convex lot model. For any other, nothing is proved.

A *mode* is an item on a line that can make it. A lot's *cover time* runs from the start of its run
to the start of the item's next.
"""

import itertools
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import lagrangian_bound
from lotsched_xl.cyclic.elsp import ROUNDING, Elsp
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.limits import MAX_CYCLE
from lotsched_xl.problem.lines import ANY_LINE


class BlockingPair(NamedTuple):
    """Two modes on one line, of which one's shortest run outlasts the other's stock."""

    running: int
    waiting: int
    needed: float  # the shortest run of `running`, with the setups of both
    allowed: float  # the longest time between two runs of `waiting`


def proves_no_schedule(elsp: Elsp) -> bool:
    """True only if no repeating schedule at all meets the limits."""
    if not elsp.lots.is_convex:
        return False
    if elsp.cycle_step > (elsp.amount(MAX_CYCLE) or np.inf) * (1 + ROUNDING):
        return True
    # These tests suppose that every mode runs.
    if not elsp.modes.offer_choice and (_overloaded(elsp) or blocking_pair(elsp)):
        return True
    waits = elsp.lots.time_between_runs(elsp.max_cover)
    setup_too_long = elsp.changeovers.times.min(axis=0) > waits * (1 + 1e-9)
    # An item's least is 1 only if the setup is too long in every one of its modes.
    some_item_stuck = elsp.modes.sum_of_least(1.0 * setup_too_long) > 0
    return some_item_stuck or lagrangian_bound(elsp).cost == np.inf


def proves_no_common_cycle(elsp: Elsp) -> bool:
    """True only if some items that must share a line have no common cycle, in any sequence."""
    if not elsp.lots.is_convex or elsp.modes.offer_choice:
        return False
    sets = [*_sure_to_share(elsp), *np.flatnonzero(_certain_lines(elsp) == ANY_LINE)[:, None]]
    sizes, members = np.array([len(each) for each in sets]), np.concatenate(sets)
    least = np.add.reduceat(elsp.changeovers.least()[0][members], np.cumsum(sizes) - sizes)
    low, high = Rotations(elsp, members, sizes, least, np.zeros(len(sets))).window()
    return bool((low > high).any())


def blocking_pair(elsp: Elsp) -> BlockingPair | None:
    """Such a pair, if there is one. Each item must have one mode."""
    setup_times = elsp.changeovers.times.min(axis=0)
    runs = elsp.lots.run_time(elsp.min_cover) + setup_times
    waits = elsp.lots.time_between_runs(elsp.max_cover)
    for members in _sure_to_share(elsp):
        # Two of each, in case the longest run and the shortest wait are the same item's.
        longest = members[np.argsort(-runs[members], kind="stable")[:2]]
        shortest = members[np.argsort((waits - setup_times)[members], kind="stable")[:2]]
        for running, waiting in itertools.product(longest.tolist(), shortest.tolist()):
            needed = float(runs[running] + setup_times[waiting])
            if running != waiting and needed > waits[waiting] * (1 + 1e-9):
                return BlockingPair(running, waiting, needed, float(waits[waiting]))
    return None


def _overloaded(elsp: Elsp) -> bool:
    """Whether the runs alone overfill some lines, or fill them with setups or spoilage to come."""
    lines, fixed = elsp.modes.line, elsp.modes.line != ANY_LINE

    def per_line(values: Floats) -> Floats:
        """The sum fixed to each line, and then the mean over all lines."""
        return np.append(np.bincount(lines[fixed], values[fixed]), values.sum() / len(elsp.lines))

    # Whether setups or spoilage need time besides. If so, a line that is just full is too full.
    more = per_line(elsp.changeovers.least()[0] + ~elsp.lots.run_time_is_proportional) > 0
    return bool((per_line(elsp.lots.utilisation) > 1 + np.where(more, -ROUNDING, ROUNDING)).any())


def _certain_lines(elsp: Elsp) -> Indices:
    """Each mode's line, or ANY_LINE where there is a choice."""
    return np.zeros_like(elsp.modes.line) if len(elsp.lines) == 1 else elsp.modes.line


def _sure_to_share(elsp: Elsp) -> list[Indices]:
    """For each line, the modes that can go on no other."""
    lines = _certain_lines(elsp)
    return [np.flatnonzero(lines == line) for line in sorted(set(lines.tolist()) - {ANY_LINE})]
