"""From a dated problem to the search's arrays."""

import math
from dataclasses import replace

import numpy as np

from lotsched_xl.dated.clock import LineClock
from lotsched_xl.dated.pricing import negligible_units, price
from lotsched_xl.dated.problem import (
    HOURS_PER_DAY,
    NO_ITEM,
    SHORTEST_LOT_HOURS,
    DatedProblem,
)
from lotsched_xl.dated.runs import runs_of, setup_between
from lotsched_xl.dated.search.kernel import state as records
from lotsched_xl.dated.search.kernel.state import INSTANT, NO_NODE, UNUSED, Records, State
from lotsched_xl.dated.search.requirements import (
    cumulative_requirement,
    growth_factors,
    usual_cover,
)
from lotsched_xl.dated.search.stretches import stretches_of
from lotsched_xl.dated.stock import StockProjection, opening_younger_than, project_stock
from lotsched_xl.problem.items import Floats

_MOST_LOTS = 80_000
# How much a changeover's time counts beside its cost, in choosing places to try.
_WEIGHT_OF_TIME = 0.3


def empty_state(problem: DatedProblem) -> State:
    """The search's arrays, for the plan that has only the fixed runs."""
    items, days = problem.demand.shape
    fixed_only = price(problem, runs_of(problem, problem.fixed)).stock
    modes = _modes(problem)
    line_days, shifts, stretches, boundaries = _lines(problem)
    can_make = (modes["good_rate"] > 0).T @ (np.diff(line_days["opens"]) > 0)
    item_days = _item_days(problem, fixed_only, can_make)

    lots = _nodes(problem, boundaries, item_days["required"][:, -1], modes)
    chain = np.zeros(1, records.CHAIN)
    chain["first_head"] = len(boundaries)
    chain["first_lot"] = chain["node_count"] = len(boundaries) + items
    chain["setup_lost_after"], chain["shortage_allowed"] = problem.setup_lost_after, math.inf
    chain["has_storage_limit"] = np.isfinite(problem.storage_limit).any()
    item_records = _items(problem, modes)
    units = 10 * item_records["negligible"].max()
    money = units * (problem.backorder_cost + problem.lost_sale_cost).max()
    chain["margins"] = [100 * INSTANT, 1e-7, units, money, units, 1e-9]
    storage = np.zeros(days, records.STORAGE_DAY)
    storage["limit"] = problem.storage_limit
    pieces = 4096 + 8 * (len(lots) + line_days.size)
    return State(
        chain=chain,
        items=item_records,
        days=item_days,
        modes=modes,
        setups=_setups(problem, modes),
        line_days=line_days,
        shifts=shifts,
        stretches=stretches,
        storage=storage,
        heated_lines=np.ones(len(modes), bool),
        lots=lots,
        best_lots=lots.copy(),
        journal=lots.copy(),
        lists=np.zeros((4, len(lots)), np.int32),
        pieces=np.zeros(pieces, records.PIECE),
        best_pieces=np.zeros(pieces // 2, records.PIECE),
        spare_pieces=np.zeros(pieces // 2, records.PIECE),
        output_changes=np.zeros(pieces, records.OUTPUT_CHANGE),
    )


def _modes(problem: DatedProblem) -> Records:
    rate = problem.production_rate
    modes = np.zeros(rate.shape, records.MODE)
    per_hour = np.where(rate > 0, rate, 1.0)
    pack = problem.lot_multiple / per_hour
    least = np.maximum(problem.min_lot / per_hour, SHORTEST_LOT_HOURS)
    most = problem.max_lot / per_hour
    step = np.where(pack > 0, pack, 1.0)
    modes["pack_hours"] = pack
    modes["min_hours"] = np.where(pack > 0, np.ceil(least / step - 1e-9) * step, least)
    modes["max_hours"] = np.where(pack > 0, np.floor(most / step + 1e-9) * step, most)
    is_open = np.array([len(hours) > 0 for hours in problem.open_hours])[:, None]
    eligible = (rate > 0) & is_open & (modes["min_hours"] <= modes["max_hours"])
    modes["good_rate"] = eligible * rate * (1 - problem.scrap_rate)
    modes["hourly_cost"] = rate * problem.production_cost
    modes["eligible_line"] = np.argsort(~eligible, axis=0, kind="stable")
    return modes


def _setups(problem: DatedProblem, modes: Records) -> Records:
    setups = np.zeros(problem.setup_cost.shape, records.SETUP)
    forbidden = ~np.isfinite(problem.setup_cost + problem.setup_hours)
    eligible = modes["good_rate"] > 0
    usual = np.pad(eligible, ((0, 0), (0, 1)))[:, :, None] & eligible[:, None] & ~forbidden
    weights = 0.0
    for name, table, weight in (
        ("cost", problem.setup_cost, 1.0),
        ("hours", problem.setup_hours, _WEIGHT_OF_TIME),
    ):
        setups[name] = np.where(forbidden, math.inf, table)
        if table[usual].any():
            setups["effort"] += weight * setups[name] / table[usual].mean()
            weights += weight
    setups["effort"] = np.where(forbidden, math.inf, setups["effort"] / (weights or 1.0))
    return setups


def _items(problem: DatedProblem, modes: Records) -> Records:
    items = np.zeros(len(problem.item_names), records.ITEM)
    for name in (
        "holding_cost", "disposal_cost", "backorder_cost", "lost_sale_cost", "good_unit_cost",
        "backorder_share", "lot_multiple", "space_per_unit", "lateness_is_unpriced",
    ):  # fmt: skip
        items[name] = getattr(problem, name)
    items["shelf_life"] = np.minimum(problem.shelf_life, problem.days)
    items["release_time"] = np.minimum(problem.release_time, problem.days)
    items["survival"] = np.exp(-problem.decay_rate)
    items["survival_to_release"] = items["survival"] ** items["release_time"]
    items["survival_to_expiry"] = items["survival"] ** items["shelf_life"]
    items["negligible"] = np.maximum(negligible_units(problem) / 1000, 1e-12)
    items["line_count"] = (modes["good_rate"] > 0).sum(axis=0)
    items["changed_to"] = -1
    items["expires"] = problem.shelf_life < problem.days
    for item, made_on, quantity in problem.opening_stock:
        last_day = made_on + int(problem.shelf_life[item])
        items["opening_stock"][item] += quantity * (last_day >= 0)
        items["expires"][item] |= last_day < problem.days
    is_partly_lost = (problem.backorder_share > 0) & (problem.backorder_share < 1)
    is_renewed = items["expires"] & problem.safety_stock.any(axis=1)
    items["may_need_extra"] = is_partly_lost | is_renewed
    items["usual_cover"] = usual_cover(problem, modes["good_rate"])
    return items


def _item_days(problem: DatedProblem, fixed_only: StockProjection, can_make: Floats) -> Records:
    days = np.zeros(problem.demand.shape, records.ITEM_DAY)
    days["demand"], days["safety_stock"] = problem.demand, problem.safety_stock
    days["fixed_output"], days["growth"] = fixed_only.made, growth_factors(problem)
    survival = np.exp(-problem.decay_rate)[:, None]
    daily = problem.holding_cost[:, None] + problem.disposal_cost[:, None] * (1 - survival)
    days["keeping_cost"] = daily * np.cumsum(survival ** np.arange(problem.days), axis=1)[:, ::-1]
    days["opening_unreleased"] = opening_younger_than(problem, problem.release_time)
    days["opening_fresh"] = opening_younger_than(problem, problem.shelf_life)
    # With no backlog carried, each day's shortage is that day's own.
    without_backlog = replace(problem, backorder_share=np.zeros(len(days)))
    netted = project_stock(without_backlog, fixed_only.made)
    days["required"] = cumulative_requirement(problem, netted.unmet, netted.closing, can_make)
    return days


def _lines(problem: DatedProblem) -> tuple[Records, Records, Records, Records]:
    """The lines' days, shifts and stretches, and a node for each boundary."""
    midnights = HOURS_PER_DAY * np.arange(problem.days + 1)
    line_days = np.zeros((len(problem.line_names), len(midnights)), records.LINE_DAY)
    shifts: list[tuple[float, ...]] = []
    stretches: list[Records] = []
    boundaries: list[Records] = []
    for line, (hours, days) in enumerate(zip(problem.open_hours, line_days, strict=True)):
        clock, origin = LineClock(hours), sum(map(len, stretches))
        days["opens"] = opens = np.array([clock.open_time(time) for time in midnights.tolist()])
        days["shift"] = len(shifts) + np.maximum(np.searchsorted(hours[:, 1], midnights) - 1, 0)
        shifts += [(start, *map(clock.open_time, (start, end))) for start, end in hours.tolist()]
        shifts.append((math.inf, clock.total, math.inf))

        starts, ends, items, resume_by = np.array(stretches_of(problem, line)).T
        count = len(starts)
        days["boundary"] = days["lot"] = origin + np.maximum(np.searchsorted(starts, opens) - 1, 0)
        free = np.zeros(count + 1, records.STRETCH)
        free["start"][:-1], free["end"][:-1], free["resume_by"][:-1] = starts, ends, resume_by
        first_days = np.searchsorted(opens, starts + 10 * INSTANT, side="right") - 1
        free["first_day"][:-1] = first_days = np.minimum(first_days, problem.days - 1)
        last_days = np.searchsorted(opens, ends - 10 * INSTANT) - 1
        free["last_day"][:-1] = np.maximum(last_days, first_days)

        nodes = np.zeros(count + 1, records.LOT)
        nodes["line"], nodes["boundary"] = line, origin + np.arange(count + 1)
        nodes["before"], nodes["after"] = nodes["boundary"] - 1, nodes["boundary"] + 1
        nodes["before"][0] = nodes["after"][-1] = NO_NODE
        nodes["item"] = [*items, NO_ITEM]
        nodes["start"] = nodes["finish"] = [*starts, clock.total]
        nodes["latest_start"][1:] = ends
        nodes["first_day"] = nodes["last_day"] = free["first_day"]
        before = int(items[0])
        for number, item in enumerate(nodes["item"].tolist()):
            if number and item != NO_ITEM:
                room = ends[number - 1] - starts[number - 1]
                setup = setup_between(problem, line, before, item)
                nodes["setup_hours"][number], nodes["setup_cost"][number] = setup.hours, setup.cost
                free["excused"][number] = max(setup.hours - room, 0.0)
                before = item
        nodes["latest_setup"] = nodes["latest_start"] - nodes["setup_hours"]
        stretches.append(free)
        boundaries.append(nodes)
    return (
        line_days,
        np.array(shifts, records.SHIFT),
        np.concatenate(stretches, dtype=records.STRETCH),
        np.concatenate(boundaries, dtype=records.LOT),
    )


def _nodes(problem: DatedProblem, boundaries: Records, required: Floats, modes: Records) -> Records:
    items = len(required)
    largest = (modes["good_rate"] * np.minimum(modes["max_hours"], 1e6)).max(axis=0)
    needed = problem.demand.sum(axis=1)
    at_max_lot = float((needed / np.where(largest > 0, largest, math.inf)).sum())
    room = int(min(16 + 1.5 * (problem.demand.size + at_max_lot), _MOST_LOTS))
    nodes = np.zeros(len(boundaries) + items + room, records.LOT)
    nodes["item"] = UNUSED
    nodes[: len(boundaries)] = boundaries
    heads = nodes[len(boundaries) :][:items]
    heads["item"], heads["range_from"] = np.arange(items), required
    heads["earlier"] = heads["later"] = len(boundaries) + np.arange(items)
    heads["before"] = heads["after"] = NO_NODE
    return nodes
