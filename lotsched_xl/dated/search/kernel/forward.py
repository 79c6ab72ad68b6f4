"""The forward pass: each lot's real pieces, which overlap no other lot and keep their setup."""

import math

from lotsched_xl.dated.problem import SHORTEST_LOT_HOURS
from lotsched_xl.dated.search.kernel.backward import add_piece
from lotsched_xl.dated.search.kernel.compiled import inlined
from lotsched_xl.dated.search.kernel.editing import (
    is_lot,
    writable,
)
from lotsched_xl.dated.search.kernel.state import (
    INSTANT,
    PAUSE_MARGIN,
    UNUSED,
    Record,
    State,
)


@inlined
def forward_pass(state: State, node: int) -> None:
    """Place lots from a marked node on, for as long as times change, and note any overtime."""
    lot = state.lots[node]
    if lot.item == UNUSED or not lot.stale:
        return
    if is_lot(state, lot.before) and state.lots[lot.before].stale:
        return  # The pass that starts further back will reach it.
    while is_lot(state, node):
        finish, lot.stale = lot.finish, 0
        _place(state, lot)
        node = lot.after
        follower = state.lots[node]
        if not follower.stale:
            depends = follower.postponed or follower.joined or lot.finish > follower.latest_setup
            if not depends or lot.finish == finish:
                return
        lot = writable(state, node)
    overtime = state.lots[lot.before].finish - lot.latest_setup - state.stretches[node].excused
    lot.postponed, lot.stale = overtime > 10 * INSTANT, 0
    lot.overtime = overtime if lot.postponed else 0.0


@inlined
def _place(state: State, lot: Record) -> None:
    """Fix the lot's final pieces: its latest ones, unless the lot before it is in their way."""
    chain, before = state.chain[0], state.lots[lot.before]
    lot.postponed = before.finish > lot.latest_setup + INSTANT
    may_lose_setup = chain.setup_lost_after < math.inf and (
        lot.joined or lot.latest_piece_count > 1
    )
    lot.pieces, lot.piece_count = lot.latest_pieces, lot.latest_piece_count
    if lot.postponed or lot.resized or may_lose_setup:
        _schedule_forward(state, lot)
    last, first = state.pieces[lot.pieces], state.pieces[lot.pieces + lot.piece_count - 1]
    lot.start, lot.first_day = first.start, first.day
    lot.finish, lot.last_day = last.start + last.hours, last.day
    days, hours, grown = state.days[lot.item], 0.0, 0.0
    for number in range(lot.pieces, lot.pieces + lot.piece_count):
        piece = state.pieces[number]
        hours += piece.hours
        grown += piece.hours * days[piece.day].growth
    lot.hours = hours
    chain.work += 6
    if lot.resized:
        item = state.items[lot.item]
        # A surplus covers nothing past its shelf life.
        reach = min(max(lot.last_day + item.shelf_life - item.release_time, 0), len(days) - 1)
        covered = lot.cover_from - lot.extra + grown * state.modes[lot.line, lot.item].good_rate
        lot.cover_to = min(covered, max(lot.range_to, lot.cover_from, days[reach].required))


@inlined
def _schedule_forward(state: State, lot: Record) -> None:
    """Start each piece once the line is free, and before the setup is lost. Cut at midnights."""
    chain, before = state.chain[0], state.lots[lot.before]
    stretch, line_days = state.stretches[lot.boundary], state.line_days[lot.line]
    is_free_in_size = not lot.resized and not state.items[lot.item].lot_multiple
    is_free_in_size &= state.modes[lot.line, lot.item].max_hours == math.inf
    free_from, day = before.finish + lot.setup_hours, before.last_day
    lot.pieces = chain.piece_count
    for number in range(lot.latest_piece_count - 1, -1, -1):
        latest = state.pieces[lot.latest_pieces + number]
        start, left = latest.start, latest.hours
        if start > free_from and chain.setup_lost_after < math.inf:
            if chain.piece_count > lot.pieces or (lot.joined and is_lot(state, lot.before)):
                start = min(start, _resume_by(state, lot.line, day, free_from))
            elif lot.joined:
                start = min(start, stretch.resume_by)
        start = max(start, free_from)
        is_pulled = is_free_in_size and start < latest.start
        while left > 0 and not chain.has_failed:
            while day < stretch.last_day and line_days[day + 1].opens <= start + INSTANT:
                day += 1
            if is_pulled:
                # Made earlier, it has longer to decay.
                left *= state.days[lot.item, latest.day].growth / state.days[lot.item, day].growth
                is_pulled = False
            room = line_days[day + 1].opens - start
            hours = left if day == stretch.last_day or left < room + INSTANT else room
            previous = state.pieces[chain.piece_count - 1]
            if chain.piece_count > lot.pieces and start == free_from and previous.day == day:
                previous.hours += hours
            else:
                add_piece(state, day, start, hours)
            start = free_from = start + hours
            left -= hours
    lot.piece_count = max(chain.piece_count - lot.pieces, 1)
    chain.work += 6 + 3 * lot.piece_count
    _reverse_pieces(state, lot)


@inlined
def _reverse_pieces(state: State, lot: Record) -> None:
    for number in range(lot.piece_count // 2):
        one, other = (
            state.pieces[lot.pieces + number],
            state.pieces[lot.pieces + lot.piece_count - 1 - number],
        )
        one.day, other.day = other.day, one.day
        one.start, other.start = other.start, one.start
        one.hours, other.hours = other.hours, one.hours


@inlined
def _resume_by(state: State, line: int, day: int, paused_at: float) -> float:
    """The latest line time at which a lot that paused on this day still has its setup."""
    number = state.line_days[line, day].shift
    while state.shifts[number].end < paused_at - INSTANT:
        number += 1
    shift = state.shifts[number]
    deadline = shift.wall_start + paused_at - shift.start + state.chain[0].setup_lost_after
    deadline -= PAUSE_MARGIN
    while shift.end < math.inf and state.shifts[number + 1].wall_start <= deadline:
        number += 1
        shift = state.shifts[number]
    return float(min(shift.start + deadline - shift.wall_start, shift.end - SHORTEST_LOT_HOURS))
