"""Random choices for the moves: a lot, a block of lots, and a place on a line."""

import math

from lotsched_xl.dated.problem import NO_ITEM
from lotsched_xl.dated.search.kernel.compiled import below, compiled, inlined, uniform
from lotsched_xl.dated.search.kernel.editing import is_lot
from lotsched_xl.dated.search.kernel.state import LOT_ORDER, NO_NODE, UNUSED, State
from lotsched_xl.dated.search.kernel.timing import item_before
from lotsched_xl.dated.search.kernel.tuning import MOVES

# For a lot in a small window of a large plan.
_MOST_DRAWS = 500


@inlined
def any_lot(state: State) -> tuple[int, bool]:
    """A lot in the window or, less often, near it, and whether it is in it. There must be one."""
    chain, node = state.chain[0], 0
    margin = (
        2 + (chain.last_day - chain.first_day) // 2
        if uniform(state) < MOVES.near_window_odds
        else 0
    )
    for _ in range(_MOST_DRAWS):
        node = state.lists[LOT_ORDER, below(state, chain.lot_count)]
        lot = state.lots[node]
        outside = max(chain.first_day - lot.last_day, lot.first_day - chain.last_day)
        is_heated = state.heated_lines[lot.line]
        if outside <= margin and (is_heated or margin):
            return node, outside <= 0 and is_heated
        chain.work += 0.5
    return node, False


@inlined
def geometric(state: State, going_on: float) -> int:
    """1, or with this chance at each step, one more."""
    count = 1
    while uniform(state) < going_on:
        count += 1
    return count


@inlined
def signed(state: State, size: int) -> int:
    """The size or its negative, with even odds."""
    return size if uniform(state) < 0.5 else -size


@compiled
def block_around(state: State, node: int) -> tuple[int, int]:
    """The first and last of some consecutive lots: this one alone, a few, or its campaign."""
    first = last = node
    kind, lots = uniform(state), state.lots
    if kind < MOVES.single_lot_odds:
        if kind > 0.1:  # Mostly, nodes that are joined into one lot stay together.
            while lots[first].joined and is_lot(state, lots[first].before):
                first = lots[first].before
            while lots[lots[last].after].joined:
                last = lots[last].after
        return first, last
    if kind < 1 - MOVES.campaign_odds:
        for _ in range(geometric(state, 0.55)):
            last = lots[last].after if is_lot(state, lots[last].after) else last
        return first, last
    for _ in range(MOVES.longest_campaign):
        if is_lot(state, lots[first].before) and _is_in_campaign(state, first):
            first = lots[first].before
        elif is_lot(state, lots[last].after) and _is_in_campaign(state, lots[last].after):
            last = lots[last].after
        else:
            break
    return first, last


@inlined
def _is_in_campaign(state: State, node: int) -> bool:
    lot = state.lots[node]
    setup = state.setups[lot.line, state.lots[lot.before].item, lot.item]
    return bool(lot.joined or setup.effort < MOVES.campaign_effort)


@compiled
def hopped(state: State, node: int, steps: int) -> int:
    """The node so many steps along the line, or as far as a lot can be put after it."""
    lots = state.lots
    for _ in range(steps):
        node = lots[node].after if lots[lots[node].after].after != NO_NODE else node
    for _ in range(-steps):
        node = lots[node].before if lots[node].before != NO_NODE else node
    return node


@inlined
def any_line(state: State, item: int) -> int:
    """One of the lines that can make the item: most likely one in the window."""
    line = 0
    for _ in range(4):
        line = state.modes[below(state, state.items[item].line_count), item].eligible_line
        if state.heated_lines[line]:
            break
    return int(line)


@inlined
def moment_in(state: State, line: int, day: int) -> float:
    """A random line time within the day or, if the line is shut, just before it."""
    day = min(max(day, 0), len(state.storage) - 1)
    start, end = state.line_days[line, day].opens, state.line_days[line, day + 1].opens
    return float(start + (end - start) * uniform(state) - 1e-6)


@compiled
def node_at(state: State, line: int, day: int, moment: float) -> int:
    """The last node on the line that starts before the moment, which is on about this day."""
    lots, known = state.lots, state.line_days[line, min(max(day, 0), len(state.storage) - 1)]
    node = known.lot
    if lots[node].item == UNUSED or lots[node].line != line or lots[node].stale:
        node = known.boundary
    while lots[node].start > moment and lots[node].before != NO_NODE:
        node = lots[node].before
        state.chain[0].work += 1
    while lots[lots[node].after].start <= moment and lots[lots[node].after].after != NO_NODE:
        node = lots[node].after
        state.chain[0].work += 1
    return int(node)


@compiled
def day_at(state: State, node: int, moment: float) -> int:
    """The day of a moment near this node, within the node's stretch."""
    lot = state.lots[node]
    stretch, line_days = state.stretches[lot.boundary], state.line_days[lot.line]
    day = min(max(lot.last_day, stretch.first_day), stretch.last_day)
    while day > stretch.first_day and line_days[day].opens > moment:
        day -= 1
    while day < stretch.last_day and line_days[day + 1].opens <= moment:
        day += 1
    return int(day)


@compiled
def easy_place(state: State, node: int, first_item: int, last_item: int, avoid: int) -> int:
    """The node near this one after which a block adds about the least changeover."""
    reach = geometric(state, MOVES.look_further_odds) - 1
    best, least, line = node, math.inf, state.lots[node].line
    node = hopped(state, node, -reach)
    for _ in range(2 * reach + 1):
        follower = state.lots[state.lots[node].after]
        before = item_before(state, node)
        effort = state.setups[line, before, first_item].effort + 0.3 * uniform(state)
        if follower.item != NO_ITEM:
            effort += state.setups[line, last_item, follower.item].effort
            effort -= min(state.setups[line, before, follower.item].effort, 1e9)
        if effort < least and node != avoid:
            best, least = node, effort
        if follower.after == NO_NODE:
            break
        node = state.lots[node].after
    state.chain[0].work += 3 * reach
    return best


@compiled
def start_after(state: State, node: int, moment: float, hours: float) -> float:
    """A guess at when a block of so many hours would start, if put after the node near then."""
    lot = state.lots[node]
    follower = state.lots[lot.after]
    room_until = (
        follower.start - follower.setup_hours if is_lot(state, lot.after) else follower.latest_setup
    )
    return float(max(min(moment, room_until), lot.finish) - uniform(state) * hours)


@compiled
def lot_covering(state: State, node: int, level: float) -> int:
    """Of this node's item, the last lot whose range starts below the level, or else its head."""
    lots = state.lots
    while is_lot(state, node) and lots[node].range_from >= level:
        node = lots[node].earlier
    while is_lot(state, lots[node].later) and lots[lots[node].later].range_from < level:
        node = lots[node].later
    return int(node)
