"""What an edit of the plan comes to: its times, and the change in cost and penalties."""

import math

from lotsched_xl.dated.search.kernel.compiled import compiled, uniform
from lotsched_xl.dated.search.kernel.costing import measure_trial
from lotsched_xl.dated.search.kernel.ejection import relieve_overtime
from lotsched_xl.dated.search.kernel.state import MEASURES, OVERTIME, State
from lotsched_xl.dated.search.kernel.timing import (
    is_in_turn,
    merge_neighbours,
    retime,
    update_setups,
)
from lotsched_xl.dated.search.kernel.tuning import MOVES


@compiled
def settle(state: State, most_for_setups: float) -> float:
    """Time the edited plan. Returns the added cost of setups, or infinity to give the move up."""
    chain, setups = state.chain[0], 0.0
    for link in range(MOVES.longest_ejection_chain + 1):
        merge_neighbours(state)
        chain.headroom += setups
        setups = update_setups(state)
        chain.headroom -= setups
        if setups > most_for_setups or not retime(state):
            return math.inf
        if link == MOVES.longest_ejection_chain or uniform(state) > MOVES.ejection_odds:
            break
        if not relieve_overtime(state):
            chain.has_failed |= chain.stale_count > 0
            break
    return setups if is_in_turn(state) and not chain.has_failed else math.inf


@compiled
def weighted_rise(state: State) -> float:
    """Price the settled plan. Follow this with `keep_trial` or `undo_trial`."""
    chain = state.chain[0]
    measure_trial(state)
    rise = chain.line_penalty_rise
    for measure in range(OVERTIME + 1, MEASURES):
        rise += chain.weights[measure] * (chain.trial[measure] - chain.measures[measure])
    return float(rise)
