"""What a move does to the plan's measures, by the rules of `dated.pricing`, but incrementally.

Only the items whose daily output has changed are projected again, from the first day that changed
until their stock is back on its old course. Stock is sold and discarded oldest first, so what is
on hand is always the newest output. One figure then serves for the stock, with no batches: what
may be sold is the stock less the output of the release time, and what survives the night is at
most the output of one shelf life.
"""

from lotsched_xl.dated.search.kernel.compiled import compiled, inlined
from lotsched_xl.dated.search.kernel.state import (
    BELOW_SAFETY,
    CHANGED_ITEMS,
    COST,
    JOURNALLED,
    LATE,
    MEASURES,
    NEW_SIZE,
    OVER_SHORTAGE,
    OVER_STORAGE,
    OVERTIME,
    STALE,
    Record,
    State,
)
from lotsched_xl.dated.search.kernel.tuning import PENALTY

# Storage that is over its limit by less than this share of it is only rounding.
_STORAGE_ROUNDING = 1e-10


@inlined
def measure_trial(state: State) -> None:
    """Set `chain.trial` to the measures of the plan as the move has left it."""
    chain = state.chain[0]
    for measure in range(MEASURES):
        chain.trial[measure] = chain.measures[measure]
    chain.trial_shortage_cost, chain.line_penalty_rise = chain.shortage_cost, 0.0
    for entry in range(chain.journal_count):
        old, new = state.journal[entry], state.lots[state.lists[JOURNALLED, entry]]
        chain.trial[COST] += new.setup_cost - old.setup_cost
        if old.postponed or new.postponed:
            chain.line_penalty_rise += PENALTY.lag_charge * (
                _lag_cost(state, new) - _lag_cost(state, old)
            )
        if new.overtime != old.overtime:
            chain.trial[OVERTIME] += new.overtime - old.overtime
            chain.line_penalty_rise += state.stretches[new.boundary].weight * (
                new.overtime - old.overtime
            )
            chain.line_penalty_rise += (
                PENALTY.overtime_charge * chain.lot_cost * (int(new.postponed) - int(old.postponed))
            )
        if not _makes_the_same(state, old, new):
            _add_output(state, old, -1.0)
            _add_output(state, new, 1.0)
    chain.work += 4 * chain.journal_count
    for entry in range(chain.changed_count):
        project_stock(state, state.lists[CHANGED_ITEMS, entry], False)
    chain.trial[OVER_SHORTAGE] = max(chain.trial_shortage_cost - chain.shortage_allowed, 0.0)
    if chain.has_storage_limit:
        chain.trial[OVER_STORAGE] = storage_excess(state)


@inlined
def _lag_cost(state: State, lot: Record) -> float:
    """What it would cost to hold a lot for as long as it is postponed.

    A postponed lot may cause no shortage, if a lot on another line happens to be early. The ranges
    then no longer say what the lots really cover, and moves aim badly. So the search is charged.
    """
    if not (lot.postponed and lot.piece_count):
        return 0.0
    horizon = len(state.storage)
    days = (lot.start - lot.latest_start) * horizon / state.line_days[lot.line, horizon].opens
    units = lot.hours * state.modes[lot.line, lot.item].good_rate
    return float(days * units * state.items[lot.item].holding_cost)


@inlined
def mendable(state: State) -> float:
    """The most that the move could save in shortages and penalties, by the items that it edits."""
    chain = state.chain[0]
    total = chain.weights[OVER_STORAGE] * chain.measures[OVER_STORAGE]
    total += chain.weights[OVER_SHORTAGE] * chain.measures[OVER_SHORTAGE]
    for entry in range(chain.stale_count):
        lot = state.lots[state.lists[STALE, entry]]
        if lot.stale & NEW_SIZE and lot.item >= 0:
            item = state.items[lot.item]
            total += item.shortage_cost + chain.weights[BELOW_SAFETY] * item.below_safety
            total += chain.weights[LATE] * item.backlog * item.lateness_is_unpriced
            unit = item.good_unit_cost + state.days[lot.item, 0].keeping_cost
            total += unit * (item.lost + item.backlog)
    return float(total)


@inlined
def keep_trial(state: State) -> None:
    """Make the trial's measures and stock the plan's own."""
    chain = state.chain[0]
    for measure in range(MEASURES):
        chain.measures[measure] = chain.trial[measure]
    chain.shortage_cost = chain.trial_shortage_cost
    for entry in range(chain.changed_count):
        project_stock(state, state.lists[CHANGED_ITEMS, entry], True)
    chain.output_change_count = 0
    undo_trial(state)


@inlined
def undo_trial(state: State) -> None:
    """Put the daily output back as it was before `measure_trial`."""
    chain = state.chain[0]
    for entry in range(chain.output_change_count - 1, -1, -1):
        change = state.output_changes[entry]
        state.days[change.item, change.day].made = change.made
    for entry in range(chain.changed_count):
        state.items[state.lists[CHANGED_ITEMS, entry]].changed_to = -1
    chain.output_change_count = chain.changed_count = 0


@inlined
def storage_excess(state: State) -> float:
    """Space × days over the limit, with the trial's changes, which are then cleared."""
    excess = 0.0
    for day in state.storage:
        excess += max(day.used + day.change - day.limit * (1 + _STORAGE_ROUNDING), 0.0)
        day.change = 0.0
    state.chain[0].work += len(state.storage) / 3
    return excess


@inlined
def _makes_the_same(state: State, old: Record, new: Record) -> bool:
    if old.piece_count != new.piece_count or old.line != new.line:
        return False
    for number in range(old.piece_count if old.pieces != new.pieces else 0):
        was, now = state.pieces[old.pieces + number], state.pieces[new.pieces + number]
        if was.day != now.day or abs(was.hours - now.hours) > 1e-13 * now.hours:
            return False
    return True


@inlined
def _add_output(state: State, lot: Record, sign: float) -> None:
    if not lot.piece_count:
        return
    chain, item, mode = state.chain[0], state.items[lot.item], state.modes[lot.line, lot.item]
    chain.trial[COST] += sign * lot.hours * mode.hourly_cost
    if item.changed_to < 0:
        state.lists[CHANGED_ITEMS, chain.changed_count] = lot.item
        chain.changed_count += 1
        item.changed_from = lot.first_day
    item.changed_from = min(item.changed_from, lot.first_day)
    item.changed_to = max(item.changed_to, lot.last_day)
    for number in range(lot.pieces, lot.pieces + lot.piece_count):
        piece = state.pieces[number]
        day, change = (
            state.days[lot.item, piece.day],
            state.output_changes[chain.output_change_count],
        )
        change.item, change.day, change.made = lot.item, piece.day, day.made
        chain.output_change_count += 1
        day.made += sign * piece.hours * mode.good_rate


@inlined
def project_stock(state: State, number: int, keep: bool) -> None:  # noqa: C901
    """Project an item's stock from its first changed day: into the trial, or to `keep` it.

    One loop serves both, so that what is kept is exactly what was priced.
    """
    chain, item, days = state.chain[0], state.items[number], state.days[number]
    survival, negligible, share = item.survival, item.negligible, item.backorder_share
    life, release, horizon = item.shelf_life, item.release_time, len(days)
    first, last = item.changed_from, item.changed_to
    stock, backlog, unreleased, fresh = item.opening_stock, 0.0, 0.0, 0.0
    if first:
        eve = days[first - 1]
        stock, backlog = eve.stock * survival, eve.backlog
        unreleased, fresh = eve.unreleased * survival, eve.fresh * survival
    carrying_cost = item.holding_cost + item.disposal_cost * (1 - survival)
    expires = item.expires
    cost = shortage_cost = late = below_safety = unchanged_output = 0.0
    today = first
    for today in range(first, horizon):
        day = days[today]
        stock += day.made
        if expires:
            fresh += day.made
            if today >= life:
                fresh -= days[today - life].made * item.survival_to_expiry
        if release:
            unreleased += day.made
            if today >= release:
                unreleased -= days[today - release].made * item.survival_to_release
        wanted = backlog + day.demand
        short = wanted - max(stock - unreleased - day.opening_unreleased, 0.0)
        lost = shortage = 0.0
        if short > negligible:
            lost = (1 - share) * min(short, day.demand)
            stock, backlog = stock - (wanted - short), short - lost
            shortage = item.backorder_cost * backlog + item.lost_sale_cost * lost
        else:
            stock, backlog = max(stock - wanted, 0.0), 0.0
        expired = max(stock - max(fresh, 0.0) - day.opening_fresh, 0.0) if expires else 0.0
        stock -= expired
        spent = carrying_cost * stock + item.disposal_cost * expired + shortage
        spent += item.good_unit_cost * (lost + backlog if today == horizon - 1 else lost)
        is_as_before = abs(stock - day.stock) + abs(backlog - day.backlog) <= 1e-3 * negligible
        if keep:
            item.shortage_cost += shortage - day.shortage_cost
            item.backlog += backlog - day.backlog
            item.lost += lost - day.lost
            if day.safety_stock:
                item.below_safety += _shortfall(day, stock, negligible)
                item.below_safety -= _shortfall(day, day.stock, negligible)
            state.storage[today].used += item.space_per_unit * (stock - day.stock)
            day.stock, day.backlog, day.lost, day.cost = stock, backlog, lost, spent
            day.unreleased, day.fresh, day.shortage_cost = unreleased, fresh, shortage
            if is_as_before and today >= last + max(life if expires else 0, release):
                break
        else:
            cost += spent - day.cost
            shortage_cost += shortage - day.shortage_cost
            late += backlog - day.backlog
            if day.safety_stock:
                below_safety += _shortfall(day, stock, negligible)
                below_safety -= _shortfall(day, day.stock, negligible)
            if chain.has_storage_limit:
                state.storage[today].change += item.space_per_unit * (stock - day.stock)
            if today > last:
                unchanged_output = unchanged_output * survival + day.made
            is_settled = not expires or stock <= unchanged_output + negligible
            if is_as_before and today >= last + release and is_settled:
                break
        stock, unreleased, fresh = stock * survival, unreleased * survival, fresh * survival
    chain.work += 4 + today - first
    if not keep:
        chain.trial[COST] += cost
        chain.trial[LATE] += late if item.lateness_is_unpriced else 0.0
        chain.trial[BELOW_SAFETY] += below_safety
        chain.trial_shortage_cost += shortage_cost


@inlined
def _shortfall(day: Record, stock: float, negligible: float) -> float:
    return float(day.safety_stock - stock if day.safety_stock - stock > negligible else 0.0)


@compiled
def measure_afresh(state: State) -> None:
    """Work out the stock and the measures from nothing, which clears the rounding of many moves."""
    chain = state.chain[0]
    for measure in range(MEASURES):
        chain.measures[measure] = 0.0
    chain.shortage_cost = 0.0
    for number in range(len(state.items)):
        for day in state.days[number]:
            day.made = day.fixed_output
    for lot in state.lots[: chain.node_count]:
        chain.measures[COST] += lot.setup_cost
        chain.measures[OVERTIME] += lot.overtime
        for piece in state.pieces[lot.pieces : lot.pieces + lot.piece_count]:
            mode = state.modes[lot.line, lot.item]
            state.days[lot.item, piece.day].made += piece.hours * mode.good_rate
            chain.measures[COST] += piece.hours * mode.hourly_cost
    for number in range(len(state.items)):
        item = state.items[number]
        item.changed_from, item.changed_to = 0, len(state.storage)
        project_stock(state, number, True)
        item.changed_to = -1
    for today in state.storage:
        today.used = 0.0
    for number in range(len(state.items)):
        item = state.items[number]
        item.shortage_cost = item.backlog = item.lost = item.below_safety = 0.0
        for date in range(len(state.storage)):
            day = state.days[number, date]
            item.shortage_cost += day.shortage_cost
            item.backlog += day.backlog
            item.lost += day.lost
            item.below_safety += _shortfall(day, day.stock, item.negligible)
            state.storage[date].used += item.space_per_unit * day.stock
            chain.measures[COST] += day.cost
        chain.shortage_cost += item.shortage_cost
        chain.measures[LATE] += item.backlog if item.lateness_is_unpriced else 0.0
        chain.measures[BELOW_SAFETY] += item.below_safety
    chain.measures[OVER_SHORTAGE] = max(chain.shortage_cost - chain.shortage_allowed, 0.0)
    chain.measures[OVER_STORAGE] = storage_excess(state)
