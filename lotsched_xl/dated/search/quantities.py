"""The best quantities for given sequences of lots, by linear programming.

Each changeover stays on its day or days. The unknowns are the hours that each lot runs on each day
between its own changeover and the next, and each item's stock, backlog and discards. Lots that
come in packs keep their totals.

The programme may hold stock back, or discard it early, which the rules do not allow. So its plan
is only a candidate, to be priced and verified like any other.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from lotsched_xl.dated.clock import LineClock
from lotsched_xl.dated.linear_program import ABSENT, LinearProgram, LinearSolution
from lotsched_xl.dated.pricing import price
from lotsched_xl.dated.problem import HOURS_PER_DAY, NO_ITEM, SHORTEST_LOT_HOURS, DatedProblem
from lotsched_xl.dated.runs import runs_of
from lotsched_xl.dated.search.decoding import Lot, Piece
from lotsched_xl.dated.search.kernel.state import INSTANT
from lotsched_xl.dated.search.stretches import stretches_of
from lotsched_xl.dated.stock import opening_younger_than
from lotsched_xl.problem.items import Floats, Indices

_MOST_ITERATIONS = 60_000
# A larger programme would take many seconds, in which it could not be interrupted.
_MOST_ITEM_DAYS = 12_000
# Less work than this in a day, in hours, is the solver's rounding.
_SLIVER = 1e-8


class _Span(NamedTuple):
    """A lot's columns: the hours that it runs on each of these days."""

    lot: Lot
    setup_hours: float
    days: Indices
    hours: Indices
    day_ends: Floats  # in line time
    ceiling: float  # for a stretch's last lot, when it must end; else infinity


def best_quantities(
    problem: DatedProblem, lots: Sequence[Lot], shortage_allowed: float
) -> list[Lot] | None:
    """The same lots with the best daily quantities, or None if none are found.

    Unpriced lateness is minimised first, then the shortfall of safety stock, and then the cost.
    Backorders and lost sales may cost at most `shortage_allowed`.
    """
    if problem.demand.size > _MOST_ITEM_DAYS:
        return None
    program = LinearProgram()
    # HiGHS's presolve can take a programme that is only just feasible for infeasible.
    program.set_options(primal_feasibility_tolerance=1e-9, presolve="off")
    spans = [
        span
        for line, on_line in groupby(lots, key=lambda lot: lot.line)
        for span in _add_line(program, problem, line, list(on_line))
    ]
    goals = _add_stock(program, problem, spans, shortage_allowed)
    solution = _in_order_of_priority(program, goals)
    return _right_justified(spans, solution) if solution.is_optimal else None


def _add_line(
    program: LinearProgram, problem: DatedProblem, line: int, lots: Sequence[Lot]
) -> Iterator[_Span]:
    clock = LineClock(problem.open_hours[line])
    opens = np.array([clock.open_time(HOURS_PER_DAY * day) for day in range(problem.days + 1)])
    stretches = stretches_of(problem, line)
    by_stretch = {key: list(group) for key, group in groupby(lots, key=lambda lot: lot.stretch)}
    item = NO_ITEM
    for number, stretch in enumerate(stretches):
        item = item if stretch.after_item == NO_ITEM else stretch.after_item
        if not (members := by_stretch.get(number)):
            continue
        setups = []
        for lot in members:
            setups.append(
                float(problem.setup_hours[line, item, lot.item]) if lot.has_setup else 0.0
            )
            item = lot.item
        following = stretches[number + 1].after_item if number + 1 < len(stretches) else NO_ITEM
        end = stretch.end - (
            0.0 if following == NO_ITEM else problem.setup_hours[line, item, following]
        )
        edges = np.clip(opens, stretch.start, end)
        is_open = np.diff(edges) > INSTANT
        capacity = program.add_rows(problem.days, upper=np.diff(edges), where=is_open)
        setup_starts = [
            lot.pieces[0].start - hours for lot, hours in zip(members, setups, strict=True)
        ]
        handovers = np.searchsorted(edges, np.add(setup_starts, 10 * INSTANT), side="right") - 1
        handovers = np.array([0, *handovers[1:], problem.days - 1])
        for place, (lot, setup_hours) in enumerate(zip(members, setups, strict=True)):
            first_day = lot.pieces[0].day
            setup_days = capacity[min(handovers[place], first_day) : first_day + 1]
            parts = program.add_columns(len(setup_days), where=setup_days != ABSENT)
            program.add_terms(setup_days, parts)
            program.add_terms(program.add_rows(1, lower=setup_hours), parts)
            days = np.arange(first_day, max(handovers[place + 1], lot.pieces[-1].day) + 1)
            if problem.setup_lost_after < math.inf:
                # Waiting for any other day might lose the setup.
                days = np.unique([piece.day for piece in lot.pieces])
            days = days[is_open[days]]
            hours = _add_lot(program, problem, lot, len(days))
            program.add_terms(capacity[days], hours)
            ceiling = end if lot is members[-1] else math.inf
            yield _Span(lot, setup_hours, days, hours, edges[days + 1], ceiling)


def _add_lot(program: LinearProgram, problem: DatedProblem, lot: Lot, days: int) -> Indices:
    mode = lot.line, lot.item
    rate = problem.production_rate[mode]
    hours = program.add_columns(days, cost=rate * problem.production_cost[mode])
    least, most = SHORTEST_LOT_HOURS, math.inf
    if lot.has_setup and problem.lot_multiple[lot.item]:
        least = most = math.fsum(piece.hours for piece in lot.pieces)
    elif lot.has_setup:
        least, most = max(problem.min_lot[mode] / rate, least), problem.max_lot[mode] / rate
    program.add_terms(program.add_rows(1, lower=least, upper=most), hours)
    return hours


def _add_stock(
    program: LinearProgram, problem: DatedProblem, spans: Sequence[_Span], shortage_allowed: float
) -> list[Indices]:
    """Add the daily rules. Returns the columns to minimise before the cost, by priority."""
    shape, days = problem.demand.shape, np.arange(problem.days)
    survival = np.exp(-problem.decay_rate)[:, None]
    share, unit_cost = problem.backorder_share[:, None], problem.good_unit_cost[:, None]
    backorder_cost, disposal_cost = problem.backorder_cost[:, None], problem.disposal_cost[:, None]
    lost_sale_cost = (1 - share) * problem.lost_sale_cost[:, None]
    life, release = problem.shelf_life[:, None], problem.release_time[:, None]

    def earlier(columns: Indices, by: Indices | int) -> Indices:
        back = np.broadcast_to(days - by, shape)
        return np.where(back >= 0, np.take_along_axis(columns, np.maximum(back, 0), axis=1), ABSENT)

    def add_rows(*terms: tuple[Indices, Floats | float], **bounds: Any) -> Indices:
        rows = program.add_rows(shape, **bounds)
        for columns, coefficients in terms:
            program.add_terms(rows, columns, coefficients)
        return rows

    fixed = price(problem, runs_of(problem, problem.fixed)).stock.made
    made = program.add_columns(shape)
    output = add_rows((made, 1.0), lower=fixed, upper=fixed)
    for span in spans:
        mode = span.lot.line, span.lot.item
        good_rate = problem.production_rate[mode] * (1 - problem.scrap_rate[mode])
        program.add_terms(output[span.lot.item, span.days], span.hours, -good_rate)

    usable = opening_younger_than(problem, problem.shelf_life + 1)
    fresh = opening_younger_than(problem, problem.shelf_life)
    may_expire = (days >= life) | (usable > fresh)
    carrying_cost = problem.holding_cost[:, None] + disposal_cost * (1 - survival)
    stock = program.add_columns(shape, cost=carrying_cost)
    expired = program.add_columns(shape, cost=disposal_cost, where=may_expire)
    unmet = program.add_columns(
        shape, cost=lost_sale_cost + (1 - share) * unit_cost, upper=problem.demand
    )
    last_day = days == days[-1]
    backlog = program.add_columns(
        shape, cost=backorder_cost + last_day * unit_cost, where=share > 0
    )
    cleared = program.add_columns(shape, where=(share > 0) & (days > 0))
    net = usable[:, :1] * (days == 0) - problem.demand
    outflow = (expired, 1.0), (cleared, 1.0), (unmet, -1.0)
    add_rows(
        (stock, 1.0), (earlier(stock, 1), -survival), (made, -1.0), *outflow, lower=net, upper=net
    )
    waits = (earlier(backlog, 1), -1.0), (cleared, 1.0)
    add_rows((backlog, 1.0), *waits, (unmet, -share), lower=0.0, upper=0.0, where=share > 0)
    add_rows(*waits, upper=0.0, where=(share > 0) & (share < 1))

    ages = may_expire.any(axis=1, keepdims=True) | (release > 0)
    ever_made = program.add_columns(shape, where=ages)
    sums = (ever_made, 1.0), (earlier(ever_made, 1), -survival), (made, -1.0)
    add_rows(*sums, lower=0.0, upper=0.0, where=ages)

    def young(age: Indices) -> tuple[tuple[Indices, Floats | float], ...]:
        return (ever_made, -1.0), (earlier(ever_made, age), survival ** np.minimum(age, len(days)))

    add_rows((stock, 1.0), *young(life), upper=fresh, where=may_expire)
    aged_out = earlier(made, life), -(survival ** np.minimum(life, len(days)))
    add_rows((expired, 1.0), aged_out, upper=usable - fresh, where=may_expire)
    unreleased = np.minimum(opening_younger_than(problem, problem.release_time), usable)
    held = young(np.minimum(release, life + 1))
    add_rows((stock, 1.0), (expired, 1.0), *held, lower=unreleased, where=release > 0)

    limit = problem.storage_limit
    storage = program.add_rows(len(days), upper=limit, where=np.isfinite(limit))
    program.add_terms(storage, stock, problem.space_per_unit[:, None])
    shortage = program.add_rows(1, upper=shortage_allowed, where=shortage_allowed < math.inf)
    program.add_terms(shortage, backlog, backorder_cost)
    program.add_terms(shortage, unmet, lost_sale_cost)
    below_safety = program.add_columns(shape, where=problem.safety_stock > 0)
    add_rows(
        (stock, 1.0),
        (below_safety, 1.0),
        lower=problem.safety_stock,
        where=problem.safety_stock > 0,
    )
    return [backlog[problem.lateness_is_unpriced], below_safety]


def _in_order_of_priority(program: LinearProgram, goals: Sequence[Indices]) -> LinearSolution:
    """Minimise the sum of each block of columns in turn, and then the cost."""
    costs, everything = program.cost.copy(), np.arange(len(program.cost))
    for columns in goals:
        if (columns != ABSENT).any():
            program.set_costs(everything, 0.0)
            program.set_costs(columns, 1.0)
            solution = program.solve(iteration_limit=_MOST_ITERATIONS)
            if not solution.is_optimal:
                return solution
            program.add_terms(program.add_rows(1, upper=solution.objective * (1 + 1e-12)), columns)
    program.set_costs(everything, costs)
    return program.solve(iteration_limit=_MOST_ITERATIONS)


def _right_justified(spans: Sequence[_Span], solution: LinearSolution) -> list[Lot]:
    """Each day's work as late in that day as the lots after it allow."""
    lots, ceiling, values = [], math.inf, np.append(solution.values, 0.0)
    for span in reversed(spans):
        ceiling = ceiling if span.ceiling == math.inf else span.ceiling
        pieces = []
        rows = zip(
            span.days.tolist(), values[span.hours].tolist(), span.day_ends.tolist(), strict=True
        )
        for day, hours, day_end in reversed(list(rows)):
            if hours > _SLIVER:
                ceiling = min(ceiling, day_end) - hours
                pieces.append(Piece(day, ceiling, hours))
        ceiling -= span.setup_hours
        lots.append(span.lot._replace(pieces=pieces[::-1]))
    return lots[::-1]
