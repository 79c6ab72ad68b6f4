"""Ejection chains: making room for what a move has added, as part of that move."""

import math

from lotsched_xl.dated.search.kernel.compiled import compiled, inlined, uniform
from lotsched_xl.dated.search.kernel.editing import (
    add_lot,
    is_lot,
)
from lotsched_xl.dated.search.kernel.levels import day_needing, required_before
from lotsched_xl.dated.search.kernel.places import geometric, hopped, moment_in, node_at, signed
from lotsched_xl.dated.search.kernel.resizing import grow, speed
from lotsched_xl.dated.search.kernel.state import (
    INSTANT,
    JOURNALLED,
    NO_NODE,
    UNUSED,
    Record,
    State,
)
from lotsched_xl.dated.search.kernel.tuning import MOVES


@compiled
def make_room(state: State) -> None:
    """If the move has put a lot on a line anew, shrink a neighbour by as many hours."""
    for entry in range(state.chain[0].journal_count):
        node = state.lists[JOURNALLED, entry]
        lot, old = state.lots[node], state.journal[entry]
        if lot.item != UNUSED and (old.item == UNUSED or old.line != lot.line):
            rate = state.modes[lot.line, lot.item].good_rate
            hours = (
                (lot.range_to - lot.range_from) / rate / state.days[lot.item, lot.due_day].growth
            )
            other = hopped(state, node, signed(state, geometric(state, 0.3)))
            if is_lot(state, other) and other != node:
                grow(state, other, -hours, uniform(state) < 0.5)
            return


@compiled
def relieve_overtime(state: State) -> bool:
    """If the move has overfilled a stretch, shrink one of its lots to fit: an ejection chain."""
    for entry in range(state.chain[0].journal_count):
        boundary = state.lots[state.lists[JOURNALLED, entry]]
        if boundary.overtime > state.journal[entry].overtime + INSTANT:
            if uniform(state) < MOVES.eject_earlier_odds:
                return _make_some_earlier(state, boundary)
            return _make_some_later(state, boundary)
    return False


@inlined
def _make_some_earlier(state: State, boundary: Record) -> bool:
    """Hand the overtime to the earlier lot of an item that is cheap to hold for that long."""
    node, chosen, least = boundary.before, NO_NODE, math.inf
    for _ in range(MOVES.reach):
        if not is_lot(state, node):
            break
        lot = state.lots[node]
        days = lot.first_day - state.lots[lot.earlier].first_day
        price = state.items[lot.item].holding_cost * speed(state, lot, True) * days
        price = (price + 1e-9) * (0.2 + uniform(state))
        if price < least and is_lot(state, lot.earlier):
            chosen, least = node, price
        node = lot.before
    return chosen != NO_NODE and grow(state, chosen, -boundary.overtime, True)


@inlined
def _make_some_later(state: State, boundary: Record) -> bool:
    """Put off some of what is not due until after the stretch, with a new lot if need be."""
    node, chosen, most = boundary.before, NO_NODE, 0.0
    level = 0.0
    for _ in range(MOVES.reach):
        if not is_lot(state, node):
            break
        lot = state.lots[node]
        due = max(required_before(state, lot.item, lot.last_day + 1), lot.range_from)
        hours = min((lot.range_to - due) / speed(state, lot, False), 2 * boundary.overtime)
        hours *= uniform(state)
        if hours > most:
            chosen, most, level = node, hours, due
        node = lot.before
    if chosen == NO_NODE:
        return False
    lot = state.lots[chosen]
    enough = lot.range_to - boundary.overtime * speed(state, lot, False)
    in_time = required_before(state, lot.item, state.lots[lot.later].first_day)
    if is_lot(state, lot.later) and lot.range_to > max(in_time, level):
        return grow(
            state,
            chosen,
            (max(enough, in_time, level) - lot.range_to) / speed(state, lot, False),
            False,
        )
    day = day_needing(state, lot.item, max(enough, level), lot.due_day)
    level = max(required_before(state, lot.item, day), level)
    before = node_at(state, lot.line, day, moment_in(state, lot.line, day))
    return level > lot.range_from and add_lot(state, chosen, level, lot.range_to, before) != NO_NODE
