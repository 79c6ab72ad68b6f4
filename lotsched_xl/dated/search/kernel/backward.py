"""The backward pass: each lot's size, and the latest times at which it can be made.

It also keeps `chain.headroom` up to date, by an estimate that needs no projection of stock: each
unit is charged for being held from its day to the end of the horizon. With no shortage and no
expiry, that differs from the true cost by a constant.
"""

import math

from lotsched_xl.dated.problem import SHORTEST_LOT_HOURS
from lotsched_xl.dated.search.kernel.compiled import compiled, inlined
from lotsched_xl.dated.search.kernel.editing import (
    is_lot,
    mark,
)
from lotsched_xl.dated.search.kernel.levels import day_needing, rounding
from lotsched_xl.dated.search.kernel.state import (
    BELOW_SAFETY,
    INSTANT,
    LATE,
    NEW_NEIGHBOUR,
    NEW_SIZE,
    NEW_TIMES,
    UNUSED,
    Record,
    State,
)
from lotsched_xl.dated.search.kernel.tuning import SCREENING

_PENDING = NEW_NEIGHBOUR | NEW_SIZE


@inlined
def backward_pass(state: State, node: int) -> bool:
    """Schedule from a marked node back, for as long as times change. False if that is hopeless."""
    chain, lot = state.chain[0], state.lots[node]
    if lot.item == UNUSED or not lot.stale & _PENDING:
        return True
    if is_lot(state, node) and state.lots[lot.after].stale & _PENDING:
        return True  # The pass that starts further on will reach it.
    while True:
        if lot.postponed:
            # Its latest times are not its real ones, so they estimate nothing.
            chain.headroom = math.inf
        chain.unscheduled_count -= lot.stale & NEW_SIZE > 0
        ceiling = state.lots[lot.after].latest_setup
        if is_lot(state, node) and (lot.stale & NEW_SIZE or _is_moved_by(lot, ceiling)):
            _size_and_schedule(state, lot, ceiling)
        lot.latest_setup, lot.stale = lot.latest_start - lot.setup_hours, NEW_TIMES
        node, before = lot.before, state.lots[lot.before]
        if not is_lot(state, node):
            _charge_for_delay(state, lot, before.finish - lot.latest_setup)
            return True
        if not before.stale & _PENDING:
            if not _is_moved_by(before, lot.latest_setup):
                return True
            push = before.latest_finish - lot.latest_setup
            _charge_for_delay(state, lot, push * before.postponed)
            if push > 0 and not chain.unscheduled_count and is_hopeless(state):
                return False
        lot = mark(state, node, NEW_NEIGHBOUR)


@inlined
def is_hopeless(state: State) -> bool:
    """Whether the move's estimated cost is clearly more than would be accepted."""
    return bool(state.chain[0].headroom < -SCREENING.estimate_margin * state.chain[0].lot_cost)


@inlined
def _is_moved_by(lot: Record, ceiling: float) -> bool:
    gap = ceiling - lot.latest_finish
    return bool(gap < -INSTANT or (lot.held_back and gap > INSTANT))


@inlined
def _charge_for_delay(state: State, lot: Record, hours: float) -> None:
    """Estimate the cost of starting so many hours late, by the deadline that holds the lot back."""
    if hours <= INSTANT:
        return
    chain = state.chain[0]
    while lot.held_back:
        lot = state.lots[lot.after]
    if not lot.latest_piece_count:  # a boundary
        chain.headroom -= hours * SCREENING.overtime_discount * state.stretches[lot.boundary].weight
        return
    item = state.items[lot.item]
    share = item.backorder_share
    unit_cost = share * item.backorder_cost + (1 - share) * item.lost_sale_cost
    if item.lateness_is_unpriced:
        unit_cost = chain.weights[LATE]
    if state.days[lot.item, 0].safety_stock:
        unit_cost = min(unit_cost, chain.weights[BELOW_SAFETY])
    units = hours * state.modes[lot.line, lot.item].good_rate
    chain.headroom -= SCREENING.lateness_discount * units * unit_cost


@inlined
def _size_and_schedule(state: State, lot: Record, ceiling: float) -> None:
    """Give the lot the least allowed size that covers its range, as late as it can be made."""
    chain, mode = state.chain[0], state.modes[lot.line, lot.item]
    level = lot.cover_from + rounding(state, lot.item, lot.cover_from)
    lot.due_day = day_needing(state, lot.item, level, lot.due_day)
    lot.latest_pieces = chain.piece_count
    top = lot.cover_to = max(lot.range_to, lot.cover_from)
    hours, last_day = _schedule(state, lot, ceiling, top)
    size = _allowed_hours(state, lot, hours)
    lot.resized = abs(size - hours) > 1e-11 * size
    if lot.resized:
        bottom = lot.cover_from - lot.extra
        if size > hours:
            top += (size - hours) * mode.good_rate * state.days[lot.item, last_day].growth
        else:
            top = bottom + (top - bottom) * size / hours
        chain.piece_count = lot.latest_pieces
        hours, _ = _schedule(state, lot, ceiling, top)
    chain.has_failed |= chain.piece_count == lot.latest_pieces
    lot.latest_piece_count = max(chain.piece_count - lot.latest_pieces, 1)
    last = state.pieces[lot.latest_pieces]
    first = state.pieces[lot.latest_pieces + lot.latest_piece_count - 1]
    lot.latest_finish = last.start + last.hours
    lot.held_back = lot.latest_finish >= ceiling - INSTANT

    # With decay, a resized lot misses its size a little: add to its start, or cut from its end.
    excess, cost = (hours - size) * lot.resized, 0.0
    if excess < 0:
        first.start, first.hours = first.start + excess, first.hours - excess
    for number in range(lot.latest_pieces, lot.latest_pieces + lot.latest_piece_count):
        piece = state.pieces[number]
        cut = min(max(excess, 0.0), piece.hours)
        piece.hours, excess = piece.hours - cut, excess - cut
        keeping_cost = state.days[lot.item, piece.day].keeping_cost
        cost += piece.hours * (mode.hourly_cost + mode.good_rate * keeping_cost)
    chain.headroom -= cost - lot.latest_cost
    lot.latest_start, lot.latest_cost = first.start, cost


@inlined
def _allowed_hours(state: State, lot: Record, hours: float) -> float:
    """The run time, rounded up to whole packs and brought within the lot limits."""
    if lot.joined and not is_lot(state, lot.before):
        return max(hours, SHORTEST_LOT_HOURS)  # The opening lot is free of lot limits.
    mode = state.modes[lot.line, lot.item]
    if mode.pack_hours:
        hours = math.ceil(hours / mode.pack_hours - 1e-9) * mode.pack_hours
    # The first node of a lot meets the min lot by itself.
    least = (mode.pack_hours or SHORTEST_LOT_HOURS) if lot.joined else mode.min_hours
    return float(min(max(hours, least), mode.max_hours))


@compiled
def _schedule(state: State, lot: Record, ceiling: float, top: float) -> tuple[float, int]:
    """Add a piece for each day, to cover up to `top`. Returns the hours, and the last day.

    The stretch's first day takes all that is left, however far back that reaches.
    """
    stretch, days = state.stretches[lot.boundary], state.days[lot.item]
    line_days, rate = state.line_days[lot.line], state.modes[lot.line, lot.item].good_rate
    bottom, slack = lot.cover_from - lot.extra, rounding(state, lot.item, top)
    day = max(day_needing(state, lot.item, top - slack, lot.due_day), lot.due_day) + lot.delay
    day = last_day = max(min(day, stretch.last_day), stretch.first_day)
    total = 0.0
    while True:
        is_first = day == stretch.first_day
        end = min(ceiling, line_days[day + 1].opens)
        room = math.inf if is_first else end - line_days[day].opens
        if room > INSTANT:
            is_due = is_first or day - lot.delay <= lot.due_day
            wanted = top - (bottom if is_due else days[day - lot.delay - 1].required)
            if wanted > slack:
                speed = rate * days[day].growth
                hours = wanted / speed
                hours = room if hours > room + INSTANT else hours
                add_piece(state, day, end - hours, hours)
                last_day = last_day if total else day
                top, total = top - hours * speed, total + hours
            if is_first or top - bottom <= slack:
                state.chain[0].work += 12 + last_day - day
                return total, last_day
        day -= 1


@inlined
def add_piece(state: State, day: int, start: float, hours: float) -> None:
    """Store a piece after all the others, or fail the move if there is no room."""
    chain = state.chain[0]
    piece = state.pieces[chain.piece_count]
    piece.day, piece.start, piece.hours = day, start, hours
    if chain.piece_count < len(state.pieces) - 1:
        chain.piece_count += 1
    else:
        chain.has_failed = True
