"""Replays a dated plan, batch by batch, and checks every rule and figure of its JSON.

It shares no code with the product, and raises AssertionError at the first fault.
"""

import math
from collections import defaultdict
from itertools import pairwise

from pytest import approx

SECONDS = 2.01 / 3600  # the times agree with the quantities to a second or two
STOCK_FIGURES = ("made", "demand", "served", "lost", "backlog", "expired", "decayed", "closing")


def replay(plant, dated):
    """Check the `dated` object of the JSON against the plant."""
    check_rules(plant, dated["runs"])
    truth = outcome(plant, dated["runs"])
    scale = max(1.0, truth["cost"])
    assert dated["cost"] == approx(truth["cost"], abs=1e-7 * scale)
    assert dated["costs"] == approx(truth["costs"], abs=1e-7 * scale)
    for figure in ("late", "lost", "below_safety"):
        assert dated[figure] == approx(truth[figure], rel=1e-7, abs=1e-6), figure
    assert dated["status"] == truth["status"]
    if truth["late"] or truth["below_safety"]:
        assert dated["lower_bound"] is None
        assert dated["gap"] is None
    elif dated["lower_bound"] is not None:
        assert dated["lower_bound"] <= truth["cost"] + 1e-7 * scale
    _check_stock(plant, dated["stock"], truth["stock"])
    _check_orders(plant, dated["orders"], truth["orders"])
    _check_load(plant, dated)
    return truth


def check_rules(plant, runs):
    """The rules for lines, lots, fixed runs and storage."""
    owners = defaultdict(set)
    for run in runs:
        assert run["line"] in plant.lines, "unknown line"
        owners[run["lot"]].add((run["line"], run["item"]))
    assert all(len(owner) == 1 for owner in owners.values()), "a lot number is used twice"
    for line in plant.lines:
        _check_line(plant, line, runs)
    fixed = fixed_output(plant)
    _check_fixed(plant, fixed, runs)
    if plant.storage_limit < math.inf:
        alone = [{**row, "start": plant.time(row["start"])} for row in fixed]
        for used, needed in zip(space_used(plant, runs), space_used(plant, alone), strict=True):
            assert used <= max(plant.storage_limit, needed) * (1 + 1e-6) + 1e-6, "storage"


def outcome(plant, runs):
    """The figures that the runs come to."""
    costs = dict.fromkeys(
        ["setup", "production", "holding", "disposal", "backorder", "lost_sales"], 0.0
    )
    for line in plant.lines:
        for rows, setup in _lots(plant, line, runs):
            item = rows[0]["item"]
            waste = plant.figure(item, "Scrap rate", line=line) * plant.figure(
                item, "Disposal cost"
            )
            per_unit = plant.figure(item, "Unit cost", line=line) + waste
            costs["setup"] += setup[1] if setup else 0
            costs["production"] += per_unit * sum(row["quantity"] for row in rows)
    truth = {"late": 0, "lost": 0, "below_safety": 0, "status": "ok", "stock": {}, "orders": {}}
    for item in plant.items:
        days, truth["orders"][item] = _step_through(plant, item, runs)
        good_unit = plant.good_unit_cost(item)
        costs["backorder"] += good_unit * days[-1]["backlog"]
        for day, row in enumerate(days):
            truth["stock"][item, plant.date(day)] = row
            wasted = row["expired"] + row["decayed"]
            costs["holding"] += plant.figure(item, "Holding cost") * row["closing"]
            costs["disposal"] += plant.figure(item, "Disposal cost") * wasted
            costs["backorder"] += plant.figure(item, "Backorder cost") * row["backlog"]
            costs["lost_sales"] += (plant.figure(item, "Lost sale cost") + good_unit) * row["lost"]
            gaps = (row["backlog"], row["lost"], plant.safety_stock(item, day) - row["closing"])
            backlog, lost, below = (gap if gap > _negligible(plant, item) else 0 for gap in gaps)
            truth["late"] += backlog * plant.is_unpriced(item)
            truth["lost"] += lost
            truth["below_safety"] += below
            if backlog or lost or below:
                truth["status"] = "short"
    return {**truth, "costs": costs, "cost": sum(costs.values())}


def opening_lot(plant, line):
    """The item that fixed runs before the start left on the line, and when they last produced."""
    rows = [row for row in plant.rows("Fixed runs", Line=line) if plant.hours(row["Start"]) < 0]
    if not rows:
        return None, -math.inf
    row = max(rows, key=lambda row: plant.hours(row["Start"]))
    return row["Item"], max(min(b, 0) for a, b in _fixed_spans(plant, row) if a < 0)


def fixed_output(plant):
    """What each fixed row makes on each day of the horizon."""
    output = []
    for number, row in enumerate(plant.rows("Fixed runs")):
        spans, rate = _fixed_spans(plant, row), plant.rate(row["Item"], row["Line"])
        for day in range(plant.days):
            today = [(max(a, 24 * day), min(b, 24 * day + 24)) for a, b in spans]
            today = [(a, b) for a, b in today if b > a]
            # A start that was rounded to the second may leave a sliver on the next day.
            if today and (today[0][0] == spans[0][0] or sum(b - a for a, b in today) > SECONDS):
                output.append(
                    {
                        "line": row["Line"],
                        "item": row["Item"],
                        "lot": (row["Line"], row.get("Lot", number)),
                        "start": today[0][0],
                        "quantity": rate * sum(b - a for a, b in today),
                    }
                )
    return output


def _fixed_spans(plant, row):
    hours = float(row["Quantity"]) / plant.rate(row["Item"], row["Line"])
    return plant.work(row["Line"], plant.hours(row["Start"]), hours)


def _negligible(plant, item):
    return max(1e-5 * max(plant.demand[item]), 1e-7)


def _lots(plant, line, runs):
    """The line's lots in sequence: their rows, and their setup or None for the opening lot."""
    rows = sorted((r for r in runs if r["line"] == line), key=lambda r: (r["start"], r["end"]))
    lots = []
    for row in rows:
        if lots and lots[-1][0]["lot"] == row["lot"]:
            lots[-1].append(row)
        else:
            lots.append([row])
    before, paused_at = opening_lot(plant, line)
    for rows in lots:
        first = rows[0]
        goes_on = (
            rows is lots[0]
            and first["item"] == before
            and not _begins_fixed_lot(plant, first)
            and first["setup_start"] == first["start"]
            and plant.hours(first["start"]) - paused_at < plant.setup_lost_after
        )
        yield rows, None if goes_on else plant.setup(line, before, first["item"])
        before = first["item"]


def _begins_fixed_lot(plant, run):
    rows = plant.rows("Fixed runs", Line=run["line"])
    begun = {row["Lot"] for row in rows if "Lot" in row and plant.hours(row["Start"]) < 0}
    return any(
        row.get("Lot") not in begun
        and abs(plant.hours(row["Start"]) - plant.hours(run["start"])) <= SECONDS
        for row in rows
    )


def _check_line(plant, line, runs):
    free_from, seen = opening_lot(plant, line)[1], set()
    for rows, setup in _lots(plant, line, runs):
        assert rows[0]["lot"] not in seen, "a lot goes on after another has started"
        seen.add(rows[0]["lot"])
        busy = [] if setup else [(free_from, free_from)]
        for row in rows:
            begins, start, end = (plant.hours(row[key]) for key in ("setup_start", "start", "end"))
            assert free_from <= begins <= start <= end, "rows overlap"
            _check_row(plant, row, start, end)
            if setup and row is rows[0]:
                assert setup[0] < math.inf, "forbidden changeover"
                assert plant.open_hours(line, begins, start) >= setup[0] - SECONDS, "short setup"
                busy += plant.work(line, begins, max(setup[0] - SECONDS, 0))
            else:
                assert begins == start, "a later row has a setup"
            busy += plant.open_within(line, start, end) or [(start, end)]
            free_from = end
        for (_, stops), (resumes, _) in pairwise(busy):
            assert (
                resumes - stops < plant.setup_lost_after - 1e-9 or resumes - stops < 2 * SECONDS
            ), "standstill"
        if setup and not _outlasts_horizon(plant, rows):
            _check_lot_size(plant, line, rows[0]["item"], sum(row["quantity"] for row in rows))


def _check_row(plant, row, start, end):
    rate = plant.rate(row["item"], row["line"])
    assert rate > 0, "the line cannot make the item"
    assert row["quantity"] > 0, "quantity"
    assert 0 <= start < 24 * plant.days, "outside the horizon"
    assert end <= 24 * (start // 24 + 1), "past midnight"
    open_hours = plant.open_hours(row["line"], start, end)
    assert abs(open_hours - row["quantity"] / rate) <= SECONDS, "quantity and open time differ"


def _outlasts_horizon(plant, rows):
    """Whether this is a fixed lot of which a part is left out."""
    line, start = rows[-1]["line"], plant.hours(rows[-1]["start"])
    return any(
        plant.hours(row["Start"]) <= start + SECONDS
        and _fixed_spans(plant, row)[-1][1] > 24 * plant.days
        for row in plant.rows("Fixed runs", Line=line)
    )


def _check_lot_size(plant, line, item, total):
    assert total / plant.rate(item, line) >= 1 / 60 - 2e-6, "under a minute"
    assert total >= plant.figure(item, "Min lot", line=line) * (1 - 1e-7), "min lot"
    assert total <= plant.figure(item, "Max lot", "inf", line=line) * (1 + 1e-7), "max lot"
    if multiple := plant.figure(item, "Lot multiple"):
        assert total / multiple == approx(round(total / multiple), rel=1e-7), "lot multiple"


def _check_fixed(plant, fixed, runs):
    lots, kept = defaultdict(set), []
    for row in fixed:
        rate = plant.rate(row["item"], row["line"])
        same = [
            run
            for run in runs
            if (run["line"], run["item"]) == (row["line"], row["item"])
            and abs(plant.hours(run["start"]) - row["start"]) <= SECONDS
            and abs(run["quantity"] - row["quantity"]) <= SECONDS * rate
        ]
        assert same, "a fixed run is not kept"
        kept += same
        lots[row["lot"]].add(same[0]["lot"])
    assert all(len(numbers) == 1 for numbers in lots.values()), "a fixed lot is split"
    numbers = {number for shared in lots.values() for number in shared}
    assert len(numbers) == len(lots), "fixed lots are joined"
    for line in plant.lines:
        for rows, setup in _lots(plant, line, runs):
            if setup and rows[0]["lot"] in numbers:
                assert all(row in kept for row in rows), "a fixed lot has grown"


def space_used(plant, runs):
    used = [0.0] * plant.days
    for item in plant.items:
        for day, row in enumerate(_step_through(plant, item, runs)[0]):
            used[day] += plant.figure(item, "Space per unit", 1) * row["closing"]
    return used


def _step_through(plant, item, runs):
    """One item's days, and its orders with what became of each."""
    made = defaultdict(float)
    for run in runs:
        if run["item"] == item:
            good = 1 - plant.figure(item, "Scrap rate", line=run["line"])
            made[plant.day(run["start"])] += run["quantity"] * good
    life, release = plant.figure(item, "Shelf life", "inf"), plant.figure(item, "Release time")
    kept, waits = math.exp(-plant.figure(item, "Decay rate")), plant.backorder_share(item)
    orders = [
        {"date": row["Date"][:10], "quantity": float(row["Quantity"]), "deliveries": {}}
        for row in plant.rows("Orders", Item=item)
        if plant.day(row["Date"]) < plant.days
    ]
    batches, backlog, days = plant.batches(item), [], []
    for day, demand in enumerate(plant.demand[item]):
        batches.append([day, made[day]])
        due = [order for order in orders if max(plant.day(order["date"]), 0) == day]
        today = [[order["quantity"], order["deliveries"]] for order in due]
        today.append([max(demand - sum(order["quantity"] for order in due), 0), {}])
        sellable = [batch for batch in batches if release <= day - batch[0] <= life]
        served = sum(_serve(claim, sellable, day) for claim in backlog + today)
        lost = sum(claim[0] * (1 - waits) for claim in today)
        backlog += [[left * waits, deliveries] for left, deliveries in today]
        backlog = [claim for claim in backlog if claim[0] > 0]
        expired = sum(left for born, left in batches if day + 1 - born > life)
        batches = [batch for batch in batches if day + 1 - batch[0] <= life and batch[1] > 0]
        closing = sum(left for _, left in batches)
        batches = [[born, left * kept] for born, left in batches]
        waiting = sum(claim[0] for claim in backlog)
        figures = (made[day], demand, served, lost, waiting, expired, closing * (1 - kept), closing)
        days.append(dict(zip(STOCK_FIGURES, figures, strict=True)))
    return days, orders


def _serve(claim, batches, day):
    served = 0.0
    for batch in batches:
        taken = min(claim[0], batch[1])
        claim[0] -= taken
        batch[1] -= taken
        served += taken
    claim[1][day] = served
    return served


def _check_stock(plant, shown, truth):
    assert sorted((row["item"], row["date"]) for row in shown) == sorted(truth)
    for row in shown:
        true_row, slack = truth[row["item"], row["date"]], _negligible(plant, row["item"])
        for figure in STOCK_FIGURES:
            assert abs(row[figure] - true_row[figure]) <= slack + 1e-9 * row[figure], (figure, row)


def _check_orders(plant, shown, truth):
    for item, orders in truth.items():
        slack = _negligible(plant, item)
        rows = [row for row in shown if row["item"] == item]
        assert len(rows) == len(orders), "orders"
        for row, order in zip(rows, orders, strict=True):
            due = max(plant.day(order["date"]), 0)
            on_time, left, completed = order["deliveries"][due], order["quantity"], None
            for day, quantity in order["deliveries"].items():
                left -= quantity
                if left <= slack and completed is None:
                    completed = plant.date(day)
            assert (row["date"], row["quantity"]) == (order["date"], order["quantity"])
            assert abs(row["on_time"] - on_time) <= slack, row
            assert row["completed"] == completed, row
            assert bool(row["reason"]) == (completed != plant.date(due)), row


def _check_load(plant, dated):
    load = {(row["line"], row["date"]): row for row in dated["load"]}
    assert len(dated["load"]) == len(load) == len(plant.lines) * plant.days
    for line in plant.lines:
        running, setups = defaultdict(float), []
        for rows, setup in _lots(plant, line, dated["runs"]):
            setups += plant.work(
                line, plant.hours(rows[0]["setup_start"]), setup[0] if setup else 0
            )
            for row in rows:
                running[plant.day(row["start"])] += row["quantity"] / plant.rate(row["item"], line)
        for day in range(plant.days):
            row, since, until = load[line, plant.date(day)], 24 * day, 24 * day + 24
            setting_up = sum(max(0, min(b, until) - max(a, since)) for a, b in setups)
            assert row["open_hours"] == approx(plant.open_hours(line, since, until), abs=1e-6), row
            assert row["run_hours"] == approx(running[day], abs=1e-6), row
            assert row["setup_hours"] == approx(setting_up, abs=2 * SECONDS), row
