"""Steps stock through a plan, as a check that shares no formula with the solver.

It knows only the stock equations, dI/dt = P − D − αI while an item runs and −D − αI otherwise,
and integrates them by Runge-Kutta from the runs' printed starts and ends.
"""

import re

import numpy as np

SLIP = 1e-7


def setup_between(items, before, after):
    """The time and the cost of the setup for row `after`."""
    figures = []
    for table, own in (
        (items.changeover_times, items.setup_time),
        (items.changeover_costs, items.setup_cost),
    ):
        pairs = [
            (source, target)
            for target in (items.names[after], items.family[after])
            for source in (items.names[before], items.family[before])
        ]
        entries = [table[pair] for pair in pairs if pair in table and before != after]
        figures.append(entries[0] if entries else own[after])
    return figures


def replay(items, settings, plan):
    """Asserts that the plan can be run within every limit, and returns its cost per time unit."""
    rows = {name: row for row, name in enumerate(items.names)}
    made = [name for line in plan.lines for name in {run.item for run in line.runs}]
    assert sorted(made) == sorted(np.array(items.names)[items.demand > 0]), "one line per item"
    labels = {
        _plain(label)
        for label, demand in zip(items.line, items.demand, strict=True)
        if label and demand
    }
    assert len({line.name for line in plan.lines}) == len(plan.lines)
    assert len(plan.lines) <= max(settings.lines, len(labels))

    cost, peaks, lots = 0.0, np.zeros(len(items)), np.zeros(len(items))
    for line in plan.lines:
        sequence = np.array([rows[run.item] for run in line.runs])
        assert all(_plain(items.line[row] or line.name) == _plain(line.name) for row in sequence)
        _check_cycle(settings, line.cycle)
        setups = _check_times(items, line, sequence)
        stock_cost, peak, quantity = _step_lots(items, settings, line, sequence)
        cost += (setups + stock_cost) / line.cycle
        np.maximum.at(peaks, sequence, peak)
        np.maximum.at(lots, sequence, quantity)
    assert items.space_per_unit @ peaks <= (settings.storage_limit or np.inf) * (1 + SLIP)
    assert items.unit_cost @ lots <= (settings.budget or np.inf) * (1 + SLIP)
    assert abs(cost - plan.cost) <= SLIP * cost, (cost, plan.cost)
    assert plan.raw_bound <= cost * (1 + SLIP), "the lower bound is above the plan's cost"
    assert abs(plan.lower_bound - plan.raw_bound) <= 1e-6 * cost, "another bound is shown"
    return cost


def _plain(label):
    return re.sub(r"^line\s*(?=\d+$)", "", label.strip().lower())


def _check_cycle(settings, cycle):
    assert cycle <= (settings.max_cycle or np.inf) * (1 + SLIP)
    if settings.cycle_step:
        steps = cycle / settings.cycle_step
        assert abs(steps - round(steps)) <= SLIP * steps


def _check_times(items, line, sequence):
    """Nothing overlaps. Returns the setup costs of one cycle."""
    slip, free_from, cost = 1e-8 * line.cycle, 0.0, 0.0
    assert line.runs[0].setup_start == 0
    for run, before, row in zip(line.runs, np.roll(sequence, 1), sequence, strict=True):
        time, price = setup_between(items, before, row)
        assert run.setup_start >= free_from - slip, "runs overlap"
        assert abs(run.start - run.setup_start - time) <= slip, "wrong setup time"
        assert run.end > run.start
        free_from, cost = run.end, cost + price
    assert free_from <= line.cycle + slip, "the last run overruns the cycle"
    return cost


def _step_lots(items, settings, line, sequence):
    """Every lot from empty stock until the item's next start, when it must be empty again."""
    starts, ends, quantity = np.array([(run.start, run.end, run.quantity) for run in line.runs]).T
    next_starts = np.empty(len(sequence))
    for row in set(sequence.tolist()):
        own = starts[sequence == row]
        next_starts[sequence == row] = [*own[1:], own[0] + line.cycle]
    rate, demand, decay = (
        column[sequence] for column in (items.production_rate, items.demand, items.decay_rate)
    )
    assert np.allclose(quantity, rate * (ends - starts), rtol=SLIP, atol=0)
    rejects = quantity * items.scrap_rate[sequence]
    inflow = rate * (1 - items.scrap_rate[sequence]) - demand
    peak, rising = _integrate(np.zeros(len(sequence)), inflow, decay, ends - starts)
    left, falling = _integrate(peak, -demand, decay, next_starts - ends)
    assert (np.abs(left) <= 1e-6 * peak).all(), "stock runs out early, or is left over"

    # First in, first out: the last unit made is the last one sold.
    assert (next_starts - ends <= items.shelf_life[sequence] * (1 + SLIP)).all(), "too old"
    assert (quantity >= items.min_lot[sequence] * (1 - SLIP)).all(), "under the min lot"
    assert (quantity <= items.max_lot[sequence] * (1 + SLIP)).all(), "over the max lot"
    assert (next_starts - starts >= (settings.min_cycle or 0) * (1 - SLIP)).all()
    held = rising + falling
    cost = items.unit_cost[sequence] @ quantity + items.holding_cost[sequence] @ held
    return cost + items.disposal_cost[sequence] @ (rejects + decay * held), peak, quantity


def _integrate(stock, inflow, decay, time):
    """The stock after that time, and its integral."""
    steps = int(min(20 + 40 * (decay * time).max(), 20_000))
    step, area = time / steps, 0.0
    for _ in range(steps):
        first = inflow - decay * stock
        second = inflow - decay * (stock + step / 2 * first)
        third = inflow - decay * (stock + step / 2 * second)
        fourth = inflow - decay * (stock + step * third)
        area = area + step * (stock + step / 6 * (first + second + third))
        stock = stock + step / 6 * (first + 2 * second + 2 * third + fourth)
    return stock, area
