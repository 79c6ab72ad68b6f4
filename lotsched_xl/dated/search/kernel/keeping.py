"""Copying whole plans in the compiled search: to keep the best, and to free old pieces."""

from lotsched_xl.dated.search.kernel.compiled import compiled, inlined
from lotsched_xl.dated.search.kernel.costing import measure_afresh
from lotsched_xl.dated.search.kernel.reference import copy_record
from lotsched_xl.dated.search.kernel.state import COST, LOT_ORDER, MEASURES, UNUSED, Records, State


@compiled
def keep_if_best(state: State) -> None:
    """Copy the plan aside if the first measure in which it differs from the best is lower."""
    chain = state.chain[0]
    for measure in range(MEASURES):
        margin = chain.margins[measure] + 1e-9 * abs(chain.best[measure]) * (measure != COST)
        if chain.measures[measure] > chain.best[measure] + margin:
            return
        if chain.measures[measure] < chain.best[measure] - margin:
            break
    else:
        return
    for measure in range(MEASURES):
        chain.best[measure] = chain.measures[measure]
    chain.best_node_count = chain.node_count
    chain.best_piece_count = _copy(
        state, state.lots, state.pieces, state.best_lots, state.best_pieces
    )


@compiled
def tidy_up(state: State) -> None:
    """Free the pieces that no lot has any more, list the lots, and measure the plan afresh."""
    chain = state.chain[0]
    _copy(state, state.lots, state.pieces, state.journal, state.spare_pieces)
    chain.piece_count = _copy(state, state.journal, state.spare_pieces, state.lots, state.pieces)
    chain.kept_piece_count, chain.lot_count = chain.piece_count, 0
    last_unused = len(state.lots) - chain.first_lot
    for node in range(len(state.lots) - 1, chain.first_lot - 1, -1):
        lot = state.lots[node]
        if lot.item == UNUSED:
            last_unused -= 1
            lot.place = last_unused
        else:
            lot.place = chain.lot_count
            chain.lot_count += 1
        state.lists[LOT_ORDER, lot.place] = node
    measure_afresh(state)
    chain.needs_tidying = False
    chain.work += 2 * state.days.size + len(state.lots)


@compiled
def _copy(
    state: State, lots: Records, pieces: Records, to_lots: Records, to_pieces: Records
) -> int:
    """Copy a plan, with its pieces packed. Returns their number."""
    count = 0
    for node in range(state.chain[0].node_count):
        lot, copy = lots[node], to_lots[node]
        copy_record(copy, lot)
        if lot.piece_count:
            copy.latest_pieces = copy.pieces = count
            count = _append(pieces, lot.latest_pieces, lot.latest_piece_count, to_pieces, count)
            if lot.pieces != lot.latest_pieces:
                copy.pieces = count
                count = _append(pieces, lot.pieces, lot.piece_count, to_pieces, count)
    state.chain[0].work += state.chain[0].node_count + count / 4
    return count


@inlined
def _append(pieces: Records, first: int, count: int, to_pieces: Records, at: int) -> int:
    for number in range(count):
        copy_record(to_pieces[at + number], pieces[first + number])
    return at + count
