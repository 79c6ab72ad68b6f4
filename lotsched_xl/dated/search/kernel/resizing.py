"""Growing and shrinking a lot at its head, where its range starts, or at its tail.

With the sequences fixed, the best quantities solve a linear programme, so they lie at a vertex:
stock that runs out on the day of the next lot, a stretch that is just full, a lot at its limit.
The moves aim at such points, and now and then take a random step.
"""

import math

from lotsched_xl.dated.search.kernel.compiled import below, compiled, inlined, uniform
from lotsched_xl.dated.search.kernel.editing import (
    drop_lot,
    is_lot,
    set_border,
    set_range,
)
from lotsched_xl.dated.search.kernel.levels import day_needing, required_before, rounding
from lotsched_xl.dated.search.kernel.places import geometric
from lotsched_xl.dated.search.kernel.state import (
    INSTANT,
    Record,
    State,
)
from lotsched_xl.dated.search.kernel.tuning import MOVES


@inlined
def speed(state: State, lot: Record, at_head: bool) -> float:
    """Day-0 units an hour, at the lot's start or at its end."""
    growth = state.days[lot.item, lot.first_day if at_head else lot.last_day].growth
    return float(state.modes[lot.line, lot.item].good_rate * growth)


@compiled
def random_step(state: State, node: int, at_head: bool) -> float:
    """Hours by which to grow the lot at one end, or below 0 to shrink it."""
    lot, kind = state.lots[node], uniform(state)
    mode, rate = state.modes[lot.line, lot.item], speed(state, lot, at_head)
    if kind < 0.55:
        level = target = lot.range_from if at_head else lot.range_to
        slack, is_up = rounding(state, lot.item, level), uniform(state) < 0.5
        for _ in range(geometric(state, 0.3)):
            day = day_needing(state, lot.item, target + (slack if is_up else -slack), lot.due_day)
            target = required_before(state, lot.item, day + is_up)
        return float((level - target if at_head else target - level) / rate)
    if kind < 0.67:
        return _idle_near(state, node)
    if kind < 0.75:
        line_days = state.line_days[lot.line]
        if uniform(state) < 0.5:
            day = lot.first_day + below(state, 2)
            return float(lot.start - line_days[day].opens)
        return float(line_days[lot.last_day + below(state, 2)].opens - lot.finish)
    if kind < 0.8:
        limit = mode.max_hours if kind < 0.77 and mode.max_hours < math.inf else mode.min_hours
        return float(limit - (lot.range_to - lot.cover_from + lot.extra) / rate)
    hours = lot.hours * math.exp(-5 * uniform(state))
    if mode.pack_hours:
        hours = math.ceil(hours / mode.pack_hours) * mode.pack_hours
    return float(hours if uniform(state) < 0.5 else -hours)


@inlined
def _idle_near(state: State, node: int) -> float:
    """The idle hours before the unbroken run of lots up to this one, or less their overtime."""
    lot = state.lots[node]
    overtime = state.lots[lot.boundary + 1].overtime
    for _ in range(MOVES.reach):
        before = state.lots[lot.before]
        idle = lot.start - lot.setup_hours - before.finish
        if idle > INSTANT or not is_lot(state, lot.before):
            break
        lot = before
    return float(-overtime if overtime else idle)


@compiled
def grow(state: State, node: int, hours: float, at_head: bool) -> bool:
    """Grow a lot at one end, at the cost of its item's next lot on that side, if there is one."""
    lot = state.lots[node]
    if lot.item < 0 or abs(hours) <= INSTANT:
        return False
    units, partner = hours * speed(state, lot, at_head), lot.earlier if at_head else lot.later
    left, right = (partner, node) if at_head else (node, partner)
    if not is_lot(state, partner) or state.lots[left].range_to < state.lots[right].range_from:
        return grow_alone(state, node, units, at_head)
    level = _snapped(state, lot, lot.range_from - units if at_head else lot.range_to + units)
    low, high = state.lots[left].range_from, state.lots[right].range_to
    slack = rounding(state, lot.item, high)
    if level <= low + slack:
        drop_lot(state, left)
        set_range(state, right, low, high)
    elif level >= high - slack:
        drop_lot(state, right)
        set_range(state, left, low, high)
    else:
        set_border(state, right, level)
    return True


@compiled
def grow_alone(state: State, node: int, units: float, at_head: bool) -> bool:
    """Grow a lot at one end by day-0 units, but only into a gap. Shrinking it leaves one."""
    lot = state.lots[node]
    first, last = lot.range_from, lot.range_to
    slack = rounding(state, lot.item, last + abs(units))
    if at_head:
        first, limit = _snapped(state, lot, first - units), state.lots[lot.earlier].range_to
        first = limit if first < limit + slack else first
    else:
        last, limit = _snapped(state, lot, last + units), state.lots[lot.later].range_from
        last = limit if last > limit - slack else last
    if first == lot.range_from and last == lot.range_to:
        return False
    if last > first + slack:
        set_range(state, node, first, last)
    else:
        drop_lot(state, node)
    return True


@inlined
def _snapped(state: State, lot: Record, level: float) -> float:
    """The level, or the end of a day's requirement where it differs from that only by rounding."""
    slack = rounding(state, lot.item, abs(level))
    nearest = state.days[
        lot.item, day_needing(state, lot.item, level - slack, lot.due_day)
    ].required
    return float(nearest if abs(nearest - level) <= slack else level)
