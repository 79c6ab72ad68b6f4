"""Simulated annealing: propose a move, time and price it, and keep it by Metropolis's rule.

Most moves are bad, so the rise in cost that would be accepted is drawn first, and a move is given
up as soon as it is very likely to pass that: after its setups are looked up, or during the
backward pass. This screening only costs some good moves. Whatever is kept is priced in full.
"""

import math
from collections.abc import Callable

import numpy as np

from lotsched_xl.dated.search.kernel import quantity_moves, sequence_moves
from lotsched_xl.dated.search.kernel.compiled import (
    compiled,
    entry_point,
    inlined,
    source_digest,
    uniform,
)
from lotsched_xl.dated.search.kernel.construction import construct_next
from lotsched_xl.dated.search.kernel.cooling import count_penalties, next_epoch
from lotsched_xl.dated.search.kernel.costing import keep_trial, mendable, undo_trial
from lotsched_xl.dated.search.kernel.editing import keep_edits, undo_edits
from lotsched_xl.dated.search.kernel.ejection import make_room
from lotsched_xl.dated.search.kernel.keeping import keep_if_best, tidy_up
from lotsched_xl.dated.search.kernel.places import any_lot
from lotsched_xl.dated.search.kernel.reference import by_reference
from lotsched_xl.dated.search.kernel.state import NO_NODE, State
from lotsched_xl.dated.search.kernel.trial import settle, weighted_rise
from lotsched_xl.dated.search.kernel.tuning import MOVE_ODDS, MOVES, SCREENING

_CUMULATIVE_ODDS = np.cumsum(MOVE_ODDS) / np.cumsum(MOVE_ODDS)[-1]


@compiled
def _propose(state: State, kind: int, node: int) -> bool:  # noqa: C901
    """Make the move with this place in `MoveOdds`. Compiled code cannot keep a table of them."""
    if node == NO_NODE:
        return quantity_moves.fill_gap(state, node)
    match kind:
        case 0:
            return sequence_moves.relocate(state, node)
        case 1:
            return sequence_moves.swap(state, node)
        case 2:
            return sequence_moves.reverse(state, node)
        case 3:
            return sequence_moves.split(state, node)
        case 4:
            return sequence_moves.bring_forward(state, node)
        case 5:
            return sequence_moves.carve(state, node)
        case 6:
            return sequence_moves.reorder(state, node)
        case 7:
            return sequence_moves.merge(state, node)
        case 8:
            return sequence_moves.replace(state, node)
        case 9:
            return sequence_moves.bridge(state, node)
        case 10:
            return quantity_moves.resize(state, node)
        case 11:
            return quantity_moves.trade(state, node)
        case 12:
            return quantity_moves.pass_on(state, node)
        case 13:
            return quantity_moves.slide(state, node)
        case 14:
            return quantity_moves.give_up(state, node)
        case 15:
            return quantity_moves.fill_gap(state, node)
        case 16:
            return quantity_moves.adjust(state, node)
    return quantity_moves.top_up(state)


@inlined
def _is_accepted(state: State, kind: int) -> bool:
    chain = state.chain[0]
    chain.headroom, chain.has_failed = 0.0, False
    node, is_heated = any_lot(state) if chain.lot_count else (NO_NODE, True)
    if not _propose(state, kind, node):
        return False
    if uniform(state) < MOVES.make_room_odds:
        make_room(state)
    temperature = chain.temperature if is_heated else chain.cold
    allowed = -temperature * math.log(1.0 - uniform(state))
    credit = mendable(state)
    chain.headroom += allowed + credit
    setups = settle(state, allowed + credit + SCREENING.savings_margin * chain.savings[kind])
    if setups == math.inf:
        return False
    rise = weighted_rise(state)
    if not rise <= allowed:
        undo_trial(state)
        return False
    if setups > 0:
        saved_more = setups - rise - credit > chain.savings[kind]
        factor = SCREENING.savings_rise if saved_more else SCREENING.savings_fall
        chain.savings[kind] = max(factor * chain.savings[kind], chain.lot_cost / 4)
    return True


def _with_digest(digest: int) -> Callable[[State], None]:
    def anneal(arrays: State) -> None:
        """Try moves until the chain's `work` reaches its `pause_at`, or a first plan is made."""
        state = by_reference(arrays)
        chain = state.chain[0]
        while digest:
            if chain.needs_tidying or 2 * chain.piece_count > len(state.pieces):
                tidy_up(state)
                keep_if_best(state)
            if chain.work >= chain.pause_at:
                return
            if chain.construction_left:
                construct_next(state)
                if not chain.construction_left:
                    return
                continue
            if chain.work >= chain.epoch_end:
                next_epoch(state)
            odds, kind = uniform(state), 0
            while _CUMULATIVE_ODDS[kind] <= odds:
                kind += 1
            if _is_accepted(state, kind):
                keep_trial(state)
                keep_edits(state)
                keep_if_best(state)
            else:
                undo_edits(state)
            count_penalties(state)
            chain.work += 15

    return anneal


anneal = entry_point(_with_digest(source_digest()))
