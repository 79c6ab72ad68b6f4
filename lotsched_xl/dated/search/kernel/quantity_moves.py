"""Moves that change how much the lots make, and by when."""

from lotsched_xl.dated.search.kernel.compiled import below, compiled, inlined, uniform
from lotsched_xl.dated.search.kernel.editing import (
    add_lot,
    drop_lot,
    is_lot,
    mark,
    set_border,
)
from lotsched_xl.dated.search.kernel.levels import day_needing, required_before, rounding
from lotsched_xl.dated.search.kernel.places import (
    any_line,
    easy_place,
    geometric,
    hopped,
    lot_covering,
    moment_in,
    node_at,
    signed,
)
from lotsched_xl.dated.search.kernel.resizing import grow, grow_alone, random_step, speed
from lotsched_xl.dated.search.kernel.state import NEW_SIZE, NO_NODE, Record, State
from lotsched_xl.dated.search.kernel.tuning import MOVES


@compiled
def resize(state: State, node: int) -> bool:
    """Move the border between a lot and its item's lot before or after."""
    at_head = uniform(state) < 0.6
    return grow(state, node, random_step(state, node, at_head), at_head)


@compiled
def trade(state: State, node: int) -> bool:
    """Resize a lot, and take the line time for it from another lot near by, or give it that."""
    other = hopped(state, node, signed(state, geometric(state, 0.6)))
    if not is_lot(state, other) or state.lots[other].item == state.lots[node].item:
        return False
    at_head = uniform(state) < 0.5
    hours = random_step(state, node, at_head)
    if not grow(state, node, hours, at_head):
        return False
    return grow(state, other, -hours, at_head if uniform(state) < 0.8 else not at_head)


@compiled
def pass_on(state: State, node: int) -> bool:
    """Resize a lot at the cost of its item's next lot but one, or but a few, on that side."""
    lots, at_head = state.lots, uniform(state) < 0.5
    units = random_step(state, node, at_head) * speed(state, lots[node], at_head)
    for _ in range(1 + geometric(state, 0.4)):
        if not is_lot(state, node) or lots[node].item < 0:
            break
        partner = lots[node].earlier if at_head else lots[node].later
        if not grow(state, node, units / speed(state, lots[node], at_head), at_head):
            return False
        node = partner
    return True


@compiled
def slide(state: State, node: int) -> bool:
    """Have a few consecutive lots all take over a day earlier or later, or on their own days."""
    step, moved = below(state, 3) - 1, False
    for _ in range(1 + geometric(state, 0.7)):
        if not is_lot(state, node):
            break
        lot = state.lots[node]
        level = required_before(state, lot.item, lot.due_day + step if step else lot.first_day)
        earlier = state.lots[lot.earlier]
        if (
            is_lot(state, lot.earlier)
            and earlier.range_from < level < lot.range_to
            and level != lot.range_from
        ):
            set_border(state, node, level)
            moved = True
        node = lot.after
    return moved


@compiled
def give_up(state: State, node: int) -> bool:
    """Make less or more at one end of a lot, or drop it, with no other lot making up for it."""
    lot, at_head = state.lots[node], uniform(state) < 0.5
    if uniform(state) < 0.15:
        drop_lot(state, node)
        return True
    units = random_step(state, node, at_head) * speed(state, lot, at_head)
    return grow_alone(state, node, units, at_head)


@compiled
def fill_gap(state: State, node: int) -> bool:
    """Cover some requirement that no lot covers, with a new lot or by a lot beside it."""
    lots = state.lots
    if node == NO_NODE or uniform(state) < 0.5:
        node = state.chain[0].first_head + below(state, len(state.items))
        node = lots[node].earlier if uniform(state) < 0.5 else node
    for _ in range(MOVES.reach):
        if lots[node].range_to < lots[lots[node].later].range_from or not is_lot(
            state, lots[node].later
        ):
            break
        node = lots[node].later
    item, later = lots[node].item, lots[node].later
    low, high = lots[node].range_to, lots[later].range_from
    if high - low <= rounding(state, item, high) or not state.items[item].line_count:
        return False
    kind = uniform(state)
    if kind < 0.2 and is_lot(state, node):
        return grow_alone(state, node, high - low, False)
    if kind < 0.4 and is_lot(state, later):
        return grow_alone(state, later, high - low, True)
    day = day_needing(state, item, low + rounding(state, item, low), lots[node].due_day)
    if kind > 0.7:
        day = day_needing(state, item, low + (high - low) * uniform(state) ** 2, day)
        low = low if kind > 0.85 else max(low, required_before(state, item, day))
    high = min(high, required_before(state, item, day + geometric(state, 0.85)))
    line = any_line(state, item)
    before = node_at(state, line, day, moment_in(state, line, day))
    return (
        add_lot(state, node, low, high, easy_place(state, before, item, item, NO_NODE)) != NO_NODE
    )


@compiled
def adjust(state: State, node: int) -> bool:
    """Change a lot's delay, whether it joins the lot before it, or what it makes on top."""
    lot, kind = mark(state, node, NEW_SIZE), uniform(state)
    may_need_extra = state.items[lot.item].may_need_extra
    if kind < 0.4 and lot.delay and uniform(state) < 0.6:
        lot.delay = 0 if uniform(state) < 0.5 else lot.delay - (1 if lot.delay > 0 else -1)
        return True
    if kind < 0.4:
        # Only where it changes something now: an idle delay would mislead later moves.
        step, stretch = signed(state, 1) if may_need_extra else 1, state.stretches[lot.boundary]
        lot.delay += step
        is_free = not (lot.postponed or lot.held_back) and lot.first_day < stretch.last_day
        return bool(is_free if step > 0 else lot.last_day > stretch.first_day)
    if kind < 0.5:
        lot.may_join = not lot.may_join
        return bool(state.lots[lot.before].item == lot.item or lot.may_join)
    if kind < 0.7:
        lot.extra *= 0.0 if kind < 0.55 else 1 - uniform(state) ** 3
        return bool(state.journal[0].extra)
    if not may_need_extra:
        return False
    later = state.lots[lot.later]
    until = later.first_day + 1 if is_lot(state, lot.later) else len(state.storage)
    missing = 0.0
    for day in state.days[lot.item, lot.first_day : until]:
        missing = max(missing, _missing(day))
        if missing and kind < 0.85:
            break
    lot.extra += missing
    return bool(missing > state.items[lot.item].negligible)


@compiled
def top_up(state: State) -> bool:
    """A new lot for a day on which an item is short, though its requirement may be covered."""
    item, day = below(state, len(state.items)), below(state, len(state.storage))
    missing = _missing(state.days[item, day])
    figures = state.items[item]
    if missing <= figures.negligible or not (figures.line_count and figures.may_need_extra):
        return False
    host = lot_covering(state, state.chain[0].first_head + item, state.days[item, day].required)
    line, level = any_line(state, item), state.lots[host].range_to
    day -= state.items[item].release_time * below(state, 2)
    before = node_at(state, line, day, moment_in(state, line, day))
    node = add_lot(state, host, level, level, easy_place(state, before, item, item, NO_NODE))
    if node == NO_NODE:
        return False
    state.lots[node].extra = missing
    state.lots[node].delay = day - day_needing(state, item, level + rounding(state, item, level), 0)
    return True


@inlined
def _missing(day: Record) -> float:
    """The day's shortage and shortfall of safety stock, in day-0 units."""
    return float((day.backlog + day.lost + max(day.safety_stock - day.stock, 0.0)) * day.growth)
