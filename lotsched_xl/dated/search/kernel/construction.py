"""A first plan, by greedy insertion in the order of due dates.

Day by day, each item whose requirement is not yet covered gets a lot for its usual number of days,
in the best of a few places. Annealing from nothing would find as good a plan for a small plant,
but in a large one it would spend all its work on clearing the backlog.
"""

import math

from lotsched_xl.dated.search.kernel.compiled import below, compiled, inlined
from lotsched_xl.dated.search.kernel.costing import keep_trial, undo_trial
from lotsched_xl.dated.search.kernel.editing import add_lot, is_lot, keep_edits, undo_edits
from lotsched_xl.dated.search.kernel.keeping import keep_if_best
from lotsched_xl.dated.search.kernel.levels import required_before, rounding
from lotsched_xl.dated.search.kernel.places import (
    any_line,
    easy_place,
    geometric,
    moment_in,
    node_at,
)
from lotsched_xl.dated.search.kernel.state import NO_NODE, State
from lotsched_xl.dated.search.kernel.trial import settle, weighted_rise
from lotsched_xl.dated.search.kernel.tuning import MOVES


@inlined
def construct_next(state: State) -> None:
    """Add a lot for the next item and day, or pass on to the one after if it needs none."""
    chain = state.chain[0]
    day, number = divmod(state.days.size - chain.construction_left, len(state.items))
    item, last_lot = state.items[number], state.lots[chain.first_head + number].earlier
    low = max(state.lots[last_lot].range_to, item.given_up_to)
    chain.work += 2
    if not item.line_count or state.days[number, day].required <= low + rounding(
        state, number, low
    ):
        chain.construction_left -= 1
        if not chain.construction_left:
            keep_if_best(state)
        return
    # First lots of all lengths keep the items from falling due together ever after.
    days = item.usual_cover if is_lot(state, last_lot) else 1 + below(state, item.usual_cover)
    high = required_before(state, number, day + days)
    least, best_rng = 0.0, chain.rng
    for _ in range(MOVES.construction_tries + 2 * item.line_count):
        rng = chain.rng
        rise = _insert(state, last_lot, day, low, high)
        if rise < least:
            least, best_rng = rise, rng
        undo_trial(state)
        undo_edits(state)
    if least < 0:
        chain.rng = best_rng  # The same random numbers make the same insertion.
        _insert(state, last_lot, day, low, high)
        keep_trial(state)
        keep_edits(state)
    if state.lots[state.lots[chain.first_head + number].earlier].range_to <= low:
        item.given_up_to = state.days[number, day].required


@compiled
def _insert(state: State, earlier: int, day: int, low: float, high: float) -> float:
    """Put a lot on some line by about this day, and return the rise in cost."""
    chain, item = state.chain[0], state.lots[earlier].item
    line = any_line(state, item)
    day = max(day + 1 - geometric(state, 0.3), 0)
    mode = state.modes[line, item]
    high = min(high, low + mode.max_hours * mode.good_rate * state.days[item, day].growth)
    before = node_at(state, line, day, moment_in(state, line, day))
    before = easy_place(state, before, item, item, NO_NODE)
    chain.headroom, chain.has_failed = math.inf, False
    if add_lot(state, earlier, low, high, before) == NO_NODE or settle(state, 1e300) == math.inf:
        return math.inf
    return weighted_rise(state)
