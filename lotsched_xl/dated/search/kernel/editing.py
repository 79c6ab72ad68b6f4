"""The steps of which moves are made. Each is journalled, so that a move can be undone."""

from lotsched_xl.dated.problem import NO_ITEM
from lotsched_xl.dated.search.kernel.compiled import compiled, inlined
from lotsched_xl.dated.search.kernel.reference import copy_record
from lotsched_xl.dated.search.kernel.state import (
    JOURNALLED,
    LOT_ORDER,
    NEW_NEIGHBOUR,
    NEW_SIZE,
    NO_NODE,
    STALE,
    UNUSED,
    Record,
    State,
)


@inlined
def is_lot(state: State, node: int) -> bool:
    """Whether the node is neither a boundary nor an item's head."""
    return bool(node >= state.chain[0].first_lot)


@compiled
def writable(state: State, node: int) -> Record:
    """The node, with its present figures saved in the journal."""
    lot, chain = state.lots[node], state.chain[0]
    if not lot.journalled:
        copy_record(state.journal[chain.journal_count], lot)
        state.lists[JOURNALLED, chain.journal_count] = node
        chain.journal_count += 1
        lot.journalled = True
    return lot


@compiled
def mark(state: State, node: int, what: int) -> Record:
    """As `writable`, and queue the node to be timed again."""
    lot, chain = writable(state, node), state.chain[0]
    if not lot.stale:
        state.lists[STALE, chain.stale_count] = node
        chain.stale_count += 1
    lot.stale |= what
    return lot


@compiled
def _connect(state: State, before: int, after: int) -> None:
    writable(state, before).after = after
    follower = mark(state, after, NEW_NEIGHBOUR)
    follower.before = before
    # A closure washes nothing away, so the changeover after it changes too.
    while follower.item == NO_ITEM and follower.after != NO_NODE:
        follower = mark(state, follower.after, NEW_NEIGHBOUR)


@compiled
def take_off_line(state: State, first: int, last: int) -> None:
    """Take a block of consecutive lots out of its line's sequence."""
    node, after = first, state.lots[last].after
    while node != after:
        node = mark(state, node, NEW_SIZE).after
    _connect(state, state.lots[first].before, after)


@compiled
def put_on_line(state: State, first: int, last: int, before: int) -> bool:
    """Put a block in after the node `before`. False if the line cannot make all of it there."""
    host = state.lots[before]
    after, node = host.after, first
    stretch = state.stretches[host.boundary]
    if after == NO_NODE or stretch.end <= stretch.start:
        return False
    while True:
        lot = mark(state, node, NEW_SIZE)
        lot.line, lot.boundary = host.line, host.boundary
        if not state.modes[lot.line, lot.item].good_rate:
            return False
        if node == last:
            break
        node = lot.after
    _connect(state, last, after)
    _connect(state, before, first)
    return True


@compiled
def set_range(state: State, node: int, first: float, last: float) -> None:
    """Give a lot this range of its item's requirement."""
    lot = mark(state, node, NEW_SIZE)
    lot.range_from, lot.range_to, lot.cover_to = first, last, last


@compiled
def set_border(state: State, node: int, level: float) -> None:
    """Move the start of the lot's range, and the end of the item's lot before it, to `level`."""
    lot = state.lots[node]
    if is_lot(state, lot.earlier):
        set_range(state, lot.earlier, state.lots[lot.earlier].range_from, level)
    if is_lot(state, node):
        set_range(state, node, level, lot.range_to)


@compiled
def leave_item(state: State, node: int) -> None:
    """Take a lot out of its item's list, which leaves its range uncovered."""
    lot = state.lots[node]
    writable(state, lot.earlier).later = lot.later
    writable(state, lot.later).earlier = lot.earlier


@compiled
def join_item(state: State, node: int, earlier: int, first: float, last: float) -> None:
    """Put a lot in its item's list after `earlier`, whose range is cut short to make room."""
    lot, host = writable(state, node), writable(state, earlier)
    lot.earlier, lot.later, lot.delay = earlier, host.later, 0
    writable(state, host.later).earlier = node
    host.later = node
    if host.range_to > first:
        set_range(state, earlier, host.range_from, first)
    set_range(state, node, first, last)


@compiled
def add_lot(state: State, earlier: int, first: float, last: float, before: int) -> int:
    """A new lot that follows `earlier` in its item and `before` on a line, or NO_NODE."""
    chain = state.chain[0]
    place = chain.lot_count + chain.added_count
    if chain.first_lot + place >= len(state.lots):
        return NO_NODE
    node = int(state.lists[LOT_ORDER, place])
    chain.added_count += 1
    chain.node_count = max(chain.node_count, node + 1)
    lot = writable(state, node)
    lot.item, lot.extra, lot.may_join = state.lots[earlier].item, 0.0, True
    lot.due_day = state.lots[earlier].due_day
    join_item(state, node, earlier, first, last)
    return node if put_on_line(state, node, node, before) else NO_NODE


@compiled
def drop_lot(state: State, node: int) -> None:
    """Remove a lot, which leaves its range uncovered."""
    take_off_line(state, node, node)
    leave_item(state, node)
    lot = writable(state, node)
    state.chain[0].headroom += lot.latest_cost
    lot.latest_cost = 0.0
    lot.item, lot.piece_count, lot.hours, lot.setup_cost = UNUSED, 0, 0.0, 0.0


@compiled
def merge_into_earlier(state: State, node: int) -> None:
    """Remove a lot, and give its range to the item's lot before it, if there is one."""
    lot = state.lots[node]
    if is_lot(state, lot.earlier):
        host = state.lots[lot.earlier]
        set_range(state, lot.earlier, host.range_from, lot.range_to)
        host.extra += lot.extra
    drop_lot(state, node)


@compiled
def keep_edits(state: State) -> None:
    """Make the move's edits final."""
    chain, order = state.chain[0], state.lists[LOT_ORDER]
    chain.lot_count += chain.added_count
    for entry in range(chain.journal_count):
        node = state.lists[JOURNALLED, entry]
        lot = state.lots[node]
        lot.journalled, lot.stale = False, 0
        if lot.item == UNUSED:
            chain.lot_count -= 1
            other = order[chain.lot_count]
            order[lot.place], order[chain.lot_count] = other, node
            state.lots[other].place, lot.place = lot.place, chain.lot_count
        elif is_lot(state, node):
            state.line_days[lot.line, lot.first_day].lot = node
    chain.kept_piece_count = chain.piece_count
    chain.journal_count = chain.stale_count = chain.added_count = 0


@compiled
def undo_edits(state: State) -> None:
    """Put every node back as it was before the move."""
    chain = state.chain[0]
    for entry in range(chain.journal_count):
        copy_record(state.lots[state.lists[JOURNALLED, entry]], state.journal[entry])
    chain.piece_count = chain.kept_piece_count
    chain.journal_count = chain.stale_count = chain.added_count = 0
