"""Moves that change the sequences: relocate, swap, reverse, split and merge blocks of lots.

Each starts from a random lot, edits the plan, and returns False if it has nothing valid to offer.
"""

from lotsched_xl.dated.search.kernel.compiled import below, compiled, inlined, uniform
from lotsched_xl.dated.search.kernel.editing import (
    add_lot,
    drop_lot,
    is_lot,
    join_item,
    leave_item,
    merge_into_earlier,
    put_on_line,
    set_border,
    set_range,
    take_off_line,
)
from lotsched_xl.dated.search.kernel.levels import day_needing, required_before
from lotsched_xl.dated.search.kernel.places import (
    any_line,
    block_around,
    day_at,
    easy_place,
    geometric,
    hopped,
    lot_covering,
    moment_in,
    node_at,
    signed,
    start_after,
)
from lotsched_xl.dated.search.kernel.state import NO_NODE, State
from lotsched_xl.dated.search.kernel.tuning import MOVES


@compiled
def relocate(state: State, node: int) -> bool:
    """Move a block to another place or line. Its ranges may follow it to its new days."""
    first, last = block_around(state, node)
    lot = state.lots[first]
    origin, day, moment = lot.before, lot.first_day, lot.start
    line = any_line(state, lot.item) if uniform(state) < 0.4 else lot.line
    take_off_line(state, first, last)
    follows = uniform(state) < MOVES.follow_odds
    if line == lot.line and uniform(state) < 0.6:
        before = hopped(state, origin, signed(state, geometric(state, 0.7)))
    else:
        if not follows:
            day = lot.due_day + lot.delay
        day += signed(state, geometric(state, 0.5) - 1)
        moment = moment_in(state, line, day)
        before = node_at(state, line, day, moment)
    before = easy_place(state, before, lot.item, state.lots[last].item, origin)
    if before == origin:
        return False
    moment = start_after(state, before, moment, _hours_of(state, first, last))
    if not put_on_line(state, first, last, before):
        return False
    return not follows or _cover_from(state, first, last, before, moment)


@compiled
def swap(state: State, node: int) -> bool:
    """Exchange the places of two blocks, on one line or two."""
    lots = state.lots
    first, last = block_around(state, node)
    line = any_line(state, lots[first].item) if uniform(state) < 0.5 else lots[first].line
    if line == lots[first].line:
        other = hopped(state, last, geometric(state, 0.7))
    else:
        day = lots[first].first_day + signed(state, geometric(state, 0.4) - 1)
        other = node_at(state, line, day, moment_in(state, line, day))
    if not is_lot(state, other):
        return False
    other_first, other_last = block_around(state, other)
    if line == lots[first].line and lots[other_first].start <= lots[last].start:
        other_first = other
    if line == lots[first].line and lots[other_first].start <= lots[last].start:
        return False
    here, there = lots[first].before, lots[other_first].before
    now, then = lots[first].start, lots[other_first].start
    take_off_line(state, other_first, other_last)
    take_off_line(state, first, last)
    if not put_on_line(state, other_first, other_last, here):
        return False
    if not put_on_line(state, first, last, other_last if there == last else there):
        return False
    if uniform(state) >= MOVES.follow_odds:
        return True
    there = here if there == last else there
    return _cover_from(state, other_first, other_last, here, now) and _cover_from(
        state, first, last, there, then
    )


@compiled
def reverse(state: State, node: int) -> bool:
    """Run a few consecutive lots in the opposite order."""
    before, count = state.lots[node].before, 0
    for _ in range(1 + geometric(state, 0.6)):
        follower = state.lots[node].after
        if is_lot(state, follower):
            take_off_line(state, follower, follower)
            put_on_line(state, follower, follower, before)
            count += 1
    return count > 1


@compiled
def split(state: State, node: int) -> bool:
    """Make each item of a block once more, in a new block that takes over from its day on."""
    first, last = block_around(state, node) if uniform(state) < 0.3 else (node, node)
    lot = state.lots[first]
    line = any_line(state, lot.item) if uniform(state) < 0.6 else lot.line
    level = lot.range_from + (lot.range_to - lot.range_from) * uniform(state)
    day = day_needing(state, lot.item, level, lot.due_day)
    moment = moment_in(state, line, day)
    before = node_at(state, line, day, moment)
    before = easy_place(state, before, lot.item, state.lots[last].item, NO_NODE)
    if first == last and uniform(state) < 0.4:
        if state.items[lot.item].lot_multiple or uniform(state) < 0.7:
            level = required_before(state, lot.item, day)
        return (
            level > lot.range_from and add_lot(state, node, level, lot.range_to, before) != NO_NODE
        )
    moment = start_after(state, before, moment, _hours_of(state, first, last) / 2)
    landmark, count = before, 1
    while first != last:
        last, count = state.lots[last].before, count + 1
    for _ in range(count):
        lot = state.lots[first]
        follower = lot.after
        if not is_lot(state, first):
            return False
        level = required_before(state, lot.item, day_at(state, landmark, moment))
        host = lot_covering(state, first, level)
        if is_lot(state, host) and level < state.lots[host].range_to:
            before = add_lot(state, host, level, state.lots[host].range_to, before)
            if before == NO_NODE:
                return False
            moment += lot.hours / 2
        first = follower
    return before != landmark


@compiled
def bring_forward(state: State, node: int) -> bool:
    """Make the first part of a lot's range in a new lot, on or just before its due day."""
    lot = state.lots[node]
    line = any_line(state, lot.item) if uniform(state) < 0.5 else lot.line
    until = max(lot.first_day, lot.due_day + geometric(state, 0.4))
    level, day = required_before(state, lot.item, until), lot.due_day + 1 - geometric(state, 0.3)
    if not lot.range_from < level < lot.range_to:
        return False
    before = node_at(state, line, day, moment_in(state, line, day))
    before = easy_place(state, before, lot.item, lot.item, NO_NODE)
    low = lot.range_from
    set_range(state, node, level, lot.range_to)
    return add_lot(state, lot.earlier, low, level, before) != NO_NODE


@compiled
def carve(state: State, node: int) -> bool:
    """Hand some of a day's share of a lot to another line, so that both make the item at once."""
    lot = state.lots[node]
    line, top = any_line(state, lot.item), lot.range_to
    day = day_needing(
        state, lot.item, lot.range_from + (top - lot.range_from) * uniform(state), lot.due_day
    )
    low = max(required_before(state, lot.item, day), lot.range_from)
    high = min(required_before(state, lot.item, day + 1), top)
    if line == lot.line or high <= low:
        return False
    rate = state.modes[lot.line, lot.item].good_rate * state.days[lot.item, day].growth
    line_days = state.line_days[lot.line]
    beyond_a_day = low + rate * (line_days[day + 1].opens - line_days[day].opens)
    kind = uniform(state)
    if kind < 0.4 and beyond_a_day < high:
        low = beyond_a_day
    elif kind < 0.8:
        low += (high - low) * uniform(state)
    before = node_at(state, line, day, moment_in(state, line, day))
    before = easy_place(state, before, lot.item, lot.item, NO_NODE)
    if low <= lot.range_from:
        set_range(state, node, high, top)
        return high < top and add_lot(state, lot.earlier, low, high, before) != NO_NODE
    added = add_lot(state, node, low, high, before)
    return added != NO_NODE and (high >= top or add_lot(state, added, high, top, node) != NO_NODE)


@compiled
def reorder(state: State, node: int) -> bool:
    """Have a lot and its item's next one, on another line, take their turns in the other order."""
    lot = state.lots[node]
    later = lot.later
    other = state.lots[later]
    if not is_lot(state, later) or other.line == lot.line or other.range_from != lot.range_to:
        return False
    low, high = lot.range_from, other.range_to
    border = low + (high - other.range_from) if uniform(state) < 0.5 else other.range_from
    leave_item(state, node)
    set_range(state, later, low, border)
    join_item(state, node, later, border, high)
    return True


@compiled
def merge(state: State, node: int) -> bool:
    """Remove a block. Each item's lot before it, or after it, or both, take over its range."""
    first, last = block_around(state, node) if uniform(state) < 0.3 else (node, node)
    kind = uniform(state)
    while True:
        lot = state.lots[first]
        item, follower, later = lot.item, lot.after, lot.later
        if is_lot(state, lot.earlier) and (kind < 0.6 or not is_lot(state, later)):
            merge_into_earlier(state, first)
        else:
            drop_lot(state, first)
            if is_lot(state, later):
                level = lot.range_from
                if kind < 0.85 and is_lot(state, lot.earlier):
                    day = state.lots[later].first_day
                    level = min(
                        max(required_before(state, item, day), lot.range_from), lot.range_to
                    )
                set_border(state, later, level)
        if first == last:
            return True
        first = follower


@compiled
def replace(state: State, node: int) -> bool:
    """Give a lot's place to another item, as by a merge and a split at once."""
    lot = state.lots[node]
    before, moment = lot.before, lot.start
    other = hopped(state, node, signed(state, geometric(state, 0.85)))
    if not (is_lot(state, other) and is_lot(state, lot.earlier)):
        return False
    level = required_before(state, state.lots[other].item, day_at(state, node, moment))
    host = lot_covering(state, other, level)
    if state.lots[other].item == lot.item or not is_lot(state, host):
        return False
    merge_into_earlier(state, node)
    top = state.lots[host].range_to
    return level < top and add_lot(state, host, level, top, before) != NO_NODE


@compiled
def bridge(state: State, node: int) -> bool:
    """Put the least lot of some item before this one, where that is cheaper than a changeover."""
    lot, item = state.lots[node], below(state, len(state.items))
    setups, before = state.setups[lot.line], state.lots[lot.before].item
    if (
        setups[before, item].effort + setups[item, lot.item].effort
        >= setups[before, lot.item].effort
    ):
        return False
    head = state.chain[0].first_head + item
    host = lot_covering(state, head, required_before(state, item, lot.first_day + 1))
    level = (
        state.lots[host].range_to
        if is_lot(state, host)
        else state.lots[state.lots[host].later].range_from
    )
    return add_lot(state, host, level, level, lot.before) != NO_NODE


@inlined
def _hours_of(state: State, first: int, last: int) -> float:
    hours = state.lots[first].hours
    while first != last:
        first = state.lots[first].after
        hours += state.lots[first].hours
    return float(hours)


@compiled
def _cover_from(state: State, first: int, last: int, landmark: int, moment: float) -> bool:
    """Have each lot of a block cover its item's requirement from the day that it would start."""
    while True:
        lot = state.lots[first]
        level = required_before(state, lot.item, day_at(state, landmark, moment))
        earlier = state.lots[lot.earlier]
        if not is_lot(state, lot.earlier):
            pass  # An item's first lot has none to hand over to.
        elif earlier.range_from < level < lot.range_to:
            set_border(state, first, level)
            lot.delay = 0
        else:
            set_range(state, lot.earlier, earlier.range_from, lot.range_to)
            host = lot.earlier
            leave_item(state, first)
            host = lot_covering(state, host, level)
            if not (is_lot(state, host) and level < state.lots[host].range_to):
                return False
            join_item(state, first, host, level, state.lots[host].range_to)
        if first == last:
            return True
        first, moment = lot.after, moment + lot.hours
