"""From sequences of lots to setups, quantities and times: backward scheduling, repaired forward.

The `backward` pass makes each unit as late as its deadline and the lots after it allow, which is
best for holding cost, shelf life and storage alike. A lot on an idle line thus goes on day by
day, and one on a full line pushes those before it into earlier days. Where that would reach back
past the start of a stretch, the `forward` pass postpones lots, at the price of lateness. What then
passes the end of the stretch is *overtime*, which a finished plan may not have.

Both passes start at the nodes that a move has marked, and stop once times no longer change.
"""

import math

from lotsched_xl.dated.problem import NO_ITEM
from lotsched_xl.dated.search.kernel.backward import backward_pass, is_hopeless
from lotsched_xl.dated.search.kernel.compiled import compiled, inlined
from lotsched_xl.dated.search.kernel.editing import (
    is_lot,
    mark,
    merge_into_earlier,
)
from lotsched_xl.dated.search.kernel.forward import forward_pass
from lotsched_xl.dated.search.kernel.levels import rounding
from lotsched_xl.dated.search.kernel.state import (
    INSTANT,
    JOURNALLED,
    NEW_SIZE,
    NO_NODE,
    STALE,
    UNUSED,
    Record,
    State,
)
from lotsched_xl.dated.search.kernel.tuning import MOVES


@inlined
def item_before(state: State, node: int) -> int:
    """The item that the line is set up for after this node, or NO_ITEM."""
    lot = state.lots[node]
    while lot.item == NO_ITEM and lot.before != NO_NODE:
        lot = state.lots[lot.before]
    return int(lot.item)


@inlined
def _may_go_on(state: State, lot: Record) -> bool:
    """Whether the lot may do without a setup, as more of the lot before it."""
    if not lot.may_join or state.lots[lot.before].item != lot.item:
        return False
    if is_lot(state, lot.before):
        return bool(state.modes[lot.line, lot.item].max_hours == math.inf)
    return bool(state.stretches[lot.boundary].resume_by > -math.inf)


@compiled
def merge_neighbours(state: State) -> None:
    """Make one node of two that the move has left side by side in both line and item."""
    for entry in range(state.chain[0].stale_count):
        node = state.lists[STALE, entry]
        lot = state.lots[node]
        if is_lot(state, node) and lot.item != UNUSED and lot.before == lot.earlier:
            other = state.lots[lot.before]
            if (
                other.range_to == lot.range_from
                and other.delay == lot.delay
                and _may_go_on(state, lot)
            ):
                merge_into_earlier(state, node)


@compiled
def update_setups(state: State) -> float:
    """Look up the setups of the marked nodes. Returns the added cost: infinity if forbidden."""
    added = 0.0
    for entry in range(state.chain[0].journal_count):
        node = state.lists[JOURNALLED, entry]
        lot = state.lots[node]
        if lot.stale and lot.item >= 0 and lot.before != NO_NODE:
            joined = is_lot(state, node) and _may_go_on(state, lot)
            if joined or lot.joined:
                lot.stale |= NEW_SIZE
            setup = state.setups[lot.line, item_before(state, lot.before), lot.item]
            lot.joined = joined
            lot.setup_hours, lot.setup_cost = (0.0, 0.0) if joined else (setup.hours, setup.cost)
        added += lot.setup_cost - state.journal[entry].setup_cost
    state.chain[0].work += 2 * state.chain[0].journal_count
    return added


@compiled
def retime(state: State) -> bool:
    """Bring quantities and times up to date, after the setups. False if the move is screened out.

    A lot that is rounded up leaves less for its item's next lot to make, which may change that
    one's size in turn. This is followed for a few rounds. The plan is valid after each.
    """
    chain = state.chain[0]
    for _ in range(MOVES.carry_rounds):
        _carry_surpluses(state)
        if not chain.stale_count:
            break
        chain.unscheduled_count = 0
        for entry in range(chain.stale_count):
            lot = state.lots[state.lists[STALE, entry]]
            chain.unscheduled_count += lot.item != UNUSED and lot.stale & NEW_SIZE > 0
        for entry in range(chain.stale_count):
            if not backward_pass(state, state.lists[STALE, entry]):
                return False
        if is_hopeless(state):
            return False
        for entry in range(chain.stale_count - 1, -1, -1):
            forward_pass(state, state.lists[STALE, entry])
        chain.stale_count = 0
    return True


@inlined
def _carry_surpluses(state: State) -> None:
    for entry in range(state.chain[0].journal_count):
        node = state.lists[JOURNALLED, entry]
        lot = state.lots[node]
        if is_lot(state, node) and lot.item != UNUSED:
            _carry_surplus(state, node)
            if is_lot(state, lot.later):
                _carry_surplus(state, lot.later)


@inlined
def _carry_surplus(state: State, node: int) -> None:
    """Start the lot's cover where that of its item's lot before it really ends."""
    lot = state.lots[node]
    earlier = state.lots[lot.earlier]
    level = (
        earlier.cover_to
        if earlier.range_to >= lot.range_from
        else max(lot.range_from, earlier.cover_to)
    )
    if abs(level - lot.cover_from) > rounding(state, lot.item, level):
        mark(state, node, NEW_SIZE).cover_from = level


@inlined
def is_in_turn(state: State) -> bool:
    """Whether the lots that the move touched come in the order of their ranges.

    Stock is sold oldest first, so a lot made out of turn does not cover the range that it names.
    That is harmless while both lots are on time, and lots on two lines often overlap.
    """
    for entry in range(state.chain[0].journal_count):
        node = state.lists[JOURNALLED, entry]
        lot = state.lots[node]
        if is_lot(state, node) and lot.item != UNUSED:
            if is_lot(state, lot.earlier) and _is_overtaken(state.lots[lot.earlier], lot):
                return False
            if is_lot(state, lot.later) and _is_overtaken(lot, state.lots[lot.later]):
                return False
    return True


@inlined
def _is_overtaken(lot: Record, later: Record) -> bool:
    if lot.range_from == lot.range_to or later.range_from == later.range_to:
        return False
    if lot.line == later.line:
        return bool((later.boundary, later.start) < (lot.boundary, lot.start - INSTANT))
    return bool(lot.first_day > max(lot.due_day, later.last_day))
