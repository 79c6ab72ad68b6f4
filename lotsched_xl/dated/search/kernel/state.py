"""The arrays of records on which the compiled search works.

A plan is a sequence of lots for each line. A lot names a *range* of its item's cumulative net
requirement (see `search.requirements`), and its quantity and times follow from that (`timing`).
A *level* is a point on that requirement, in day-0 units.

Times here are *line time*: the hours for which the line has been open since the start. A line's
time is cut into *stretches* by fixed lots, and by closures long enough to lose the setup. No lot
crosses from one stretch to the next.

`State.lots` holds three kinds of node, in this order: the boundary that opens each stretch, with
one more to close each line; a head for each item; and the lots. A lot is in two linked lists, its
line's and its item's. The item's is circular, and its head's range runs from the top of the
requirement round to 0, so a gap before the first lot or after the last is like any other.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.dated.search.kernel.tuning import MoveOdds

# Compiled code reads a record's fields as attributes, which no type checker can follow.
Record: TypeAlias = Any
Records: TypeAlias = Any

NO_NODE = -1
# The item of a node that is not in use.
UNUSED = -2
# Times that agree this closely, in hours, differ only by rounding.
INSTANT = 1e-9
# A pause stays this far short of losing the setup, in hours, so that rounded times do too.
PAUSE_MARGIN = 5 / 3600

# A plan's measures, in the order in which they matter. All but the cost are penalties.
OVERTIME, OVER_STORAGE, LATE, OVER_SHORTAGE, BELOW_SAFETY, COST = range(6)
PENALTIES, MEASURES = 5, 6

# What is out of date in a node, as the bits of its `stale`.
NEW_NEIGHBOUR, NEW_SIZE, NEW_TIMES = 1, 2, 4

_REAL, _WHOLE, _FLAG = np.dtype("f8"), np.dtype("i4"), np.dtype("?")


def _record(**fields: Any) -> np.dtype[np.void]:
    widest_first = sorted(fields.items(), key=lambda field: -np.dtype(field[1]).alignment)
    return np.dtype(widest_first, align=True)


ITEM = _record(
    holding_cost=_REAL,
    disposal_cost=_REAL,
    backorder_cost=_REAL,
    lost_sale_cost=_REAL,
    good_unit_cost=_REAL,
    backorder_share=_REAL,
    lateness_is_unpriced=_FLAG,
    space_per_unit=_REAL,
    lot_multiple=_REAL,
    shelf_life=_WHOLE,  # this and the release time are at most the horizon
    release_time=_WHOLE,
    survival=_REAL,  # the share of stock that is left after a night
    survival_to_release=_REAL,
    survival_to_expiry=_REAL,
    expires=_FLAG,  # whether any stock could, within the horizon
    opening_stock=_REAL,
    negligible=_REAL,  # a shortfall that is only rounding
    line_count=_WHOLE,  # of those that can make it
    may_need_extra=_FLAG,  # whether the best plan may make more than the requirement
    usual_cover=_WHOLE,  # the days that a lot of the first plan is to last
    given_up_to=_REAL,  # the level up to which the first plan has found no place for a lot
    # Totals over the horizon, under the present plan
    shortage_cost=_REAL,
    backlog=_REAL,
    lost=_REAL,
    below_safety=_REAL,
    # The days whose output the move has changed. With none, the last is −1.
    changed_from=_WHOLE,
    changed_to=_WHOLE,
)
ITEM_DAY = _record(
    demand=_REAL,
    safety_stock=_REAL,
    required=_REAL,  # the level that must be reached by the day's end
    growth=_REAL,  # day-0 units in one unit of this day
    keeping_cost=_REAL,  # of holding one unit from this day to the end, as it decays
    fixed_output=_REAL,
    opening_unreleased=_REAL,  # `unreleased` and `fresh`, for the opening stock
    opening_fresh=_REAL,
    # Under the present plan
    made=_REAL,  # good units
    unreleased=_REAL,  # what decay has left of the output that is too young to sell
    fresh=_REAL,  # and of the output that is still good tomorrow, had none been sold
    stock=_REAL,
    backlog=_REAL,
    lost=_REAL,
    cost=_REAL,  # all but setups and production
    shortage_cost=_REAL,
)
MODE = _record(
    good_rate=_REAL,  # 0 where the line cannot make the item
    hourly_cost=_REAL,
    min_hours=_REAL,  # the lot limits, as run times
    max_hours=_REAL,
    pack_hours=_REAL,  # 0 with no lot multiple
    eligible_line=_WHOLE,  # at [n, item]: the item's n-th line
)
SETUP = _record(
    hours=_REAL,
    cost=_REAL,
    effort=_REAL,  # both in one figure, which is 1 for the mean changeover
)
LINE_DAY = _record(
    opens=_REAL,  # line time at 00:00
    shift=_WHOLE,  # one that has begun by then, or the line's first
    boundary=_WHOLE,  # of the stretch that holds that moment
    lot=_WHOLE,  # one that lately started on this day, as a place to start looking
)
SHIFT = _record(wall_start=_REAL, start=_REAL, end=_REAL)
STRETCH = _record(
    start=_REAL,
    end=_REAL,
    first_day=_WHOLE,
    last_day=_WHOLE,
    resume_by=_REAL,  # how late the line's opening lot may go on; −infinity if it may not
    # For the stretch before this one
    excused=_REAL,  # overtime that it has with no lot in it
    weight=_REAL,  # the penalty for an hour of overtime
)
# Unbroken work within one day. A lot's pieces are stored with the last one first.
PIECE = _record(day=_WHOLE, start=_REAL, hours=_REAL)
LOT = _record(
    # Set by the moves
    item=_WHOLE,  # for a boundary, that of its fixed or opening lot, or NO_ITEM
    line=_WHOLE,
    boundary=_WHOLE,
    before=_WHOLE,  # its neighbours on the line
    after=_WHOLE,
    earlier=_WHOLE,  # and in its item
    later=_WHOLE,
    range_from=_REAL,
    range_to=_REAL,
    extra=_REAL,  # day-0 units on top of the range, as to replace safety stock that expires
    delay=_WHOLE,  # days added to each of its deadlines
    may_join=_FLAG,  # whether it does without a setup if it follows its own item
    # Set by `timing`
    joined=_FLAG,  # it does so, as more of the lot before it
    setup_hours=_REAL,
    setup_cost=_REAL,
    cover_from=_REAL,  # the range, with the surplus of rounded lots carried forward
    cover_to=_REAL,
    # Set by the backward pass
    due_day=_WHOLE,  # of the first unit
    resized=_FLAG,  # by a lot limit or multiple
    held_back=_FLAG,  # the node after it keeps it from ending later
    latest_setup=_REAL,
    latest_start=_REAL,
    latest_finish=_REAL,
    latest_cost=_REAL,  # of making it then and holding it to the end
    latest_pieces=_WHOLE,  # the place of the first in State.pieces
    latest_piece_count=_WHOLE,
    # Set by the forward pass
    postponed=_FLAG,  # the node before it keeps it from starting in time
    start=_REAL,
    finish=_REAL,
    hours=_REAL,
    first_day=_WHOLE,
    last_day=_WHOLE,
    pieces=_WHOLE,
    piece_count=_WHOLE,
    overtime=_REAL,  # for a boundary, by how much the stretch before it is overfull
    # Bookkeeping
    stale=_WHOLE,
    journalled=_FLAG,
    place=_WHOLE,  # in the list LOT_ORDER
)
OUTPUT_CHANGE = _record(item=_WHOLE, day=_WHOLE, made=_REAL)
STORAGE_DAY = _record(limit=_REAL, used=_REAL, change=_REAL)
CHAIN = _record(
    setup_lost_after=_REAL,
    shortage_allowed=_REAL,
    has_storage_limit=_FLAG,
    first_head=_WHOLE,  # where each kind of node starts in State.lots
    first_lot=_WHOLE,
    # The plan
    measures=(_REAL, MEASURES),
    margins=(_REAL, MEASURES),  # differences that are only rounding
    shortage_cost=_REAL,
    lot_count=_WHOLE,
    node_count=_WHOLE,  # no node past these has been used
    piece_count=_WHOLE,
    needs_tidying=_FLAG,
    best=(_REAL, MEASURES),
    best_node_count=_WHOLE,
    best_piece_count=_WHOLE,
    # The move
    trial=(_REAL, MEASURES),
    trial_shortage_cost=_REAL,
    line_penalty_rise=_REAL,  # in the penalties for overtime and for postponed lots
    headroom=_REAL,  # by how much its estimated cost is below what would be accepted
    has_failed=_FLAG,  # it has left the plan unsound, and must be undone
    kept_piece_count=_WHOLE,
    added_count=_WHOLE,
    journal_count=_WHOLE,
    stale_count=_WHOLE,
    unscheduled_count=_WHOLE,  # of the lots that it resized, those still to be scheduled
    output_change_count=_WHOLE,
    changed_count=_WHOLE,
    # The anneal
    rng=np.uint64,
    construction_left=_WHOLE,  # the items × days that the first plan has yet to look at
    work=_REAL,
    pause_at=_REAL,  # the work at which the compiled loop returns to Python
    epoch_end=_REAL,
    total_work=_REAL,
    lot_cost=_REAL,  # a typical one
    hot=_REAL,
    cold=_REAL,
    temperature=_REAL,
    first_day=_WHOLE,  # of the heated window
    last_day=_WHOLE,
    savings=(_REAL, len(MoveOdds._fields)),  # what each kind of move can save besides setups
    weights=(_REAL, MEASURES),
    least_weights=(_REAL, PENALTIES),
    first_ceilings=(_REAL, PENALTIES),
    last_ceilings=(_REAL, PENALTIES),
    adaptation=(_REAL, PENALTIES),
    tolerated=(_REAL, PENALTIES),
    incurred=(_REAL, MEASURES),  # after how many of the epoch's moves; the cost counts them all
)


class State(NamedTuple):
    """One annealing chain: the problem, the plan, and what is needed to undo a move."""

    chain: Records  # one entry
    items: Records
    days: Records  # [item, day]
    modes: Records  # [line, item]
    setups: Records  # [line, item before, item]
    line_days: Records  # [line, day], with one day past the horizon
    shifts: Records  # line after line, each line's closed by one that never begins
    stretches: Records  # [boundary]
    storage: Records  # [day]
    heated_lines: NDArray[np.bool_]
    lots: Records
    best_lots: Records
    journal: Records  # each node that the move has touched, as it was
    lists: NDArray[np.int32]  # the rows below
    pieces: Records
    best_pieces: Records
    spare_pieces: Records
    output_changes: Records  # each day's output that the move has changed, as it was


# The rows of State.lists.
LOT_ORDER = 0  # the lots in use, and then the unused nodes
JOURNALLED = 1  # the node of each entry in the journal
STALE = 2  # the nodes that are to be timed again
CHANGED_ITEMS = 3
