"""The cheapest common cycles by brute force: every assignment and sequence, on a grid of cycles.

It uses the paper's closed forms as printed, and nothing of the solver.
"""

import itertools

import numpy as np

from tests.support.replayer import setup_between


def scanned_cost(items, settings, points=3000):
    """The least cost on the grid, or infinity. Exact where there is a cycle step."""
    if settings.cycle_step:
        cycles = settings.cycle_step * np.arange(1, int(100 / settings.cycle_step) + 1)
    else:
        cycles = np.geomspace(0.05, 200, points)
    cycles = cycles[cycles >= (settings.min_cycle or 0)]
    cycles = cycles[cycles <= (settings.max_cycle or np.inf)]
    table = _per_item(items, cycles[:, None])
    lines = {}
    best = np.inf
    for assignment in _assignments(items, settings.lines):
        for members in assignment:
            if members not in lines:
                lines[members] = _line(items, list(members), cycles, table)
        best = min(best, _together([lines[members] for members in assignment], settings))
    return best


def _assignments(items, count):
    choices = [[int(label) - 1] if label else range(count) for label in items.line]
    return {
        frozenset(tuple(np.flatnonzero(np.equal(lines, line))) for line in set(lines))
        for lines in itertools.product(*choices)
    }


def _per_item(items, cycle):
    good, demand = items.production_rate * (1 - items.scrap_rate), items.demand
    decays = items.decay_rate > 0
    decay = np.where(decays, items.decay_rate, 1e-3)
    run = np.log1p(demand / good * np.expm1(decay * cycle)) / decay
    run = np.where(decays, run, demand / good * cycle)
    peak = (good - demand) * np.where(decays, -np.expm1(-decay * run) / decay, run)
    spoiled = np.where(decays, good * run - demand * cycle, 0.0)
    held = np.where(decays, spoiled / decay, peak * cycle / 2)
    lot = items.production_rate * run
    cost = items.unit_cost * lot + items.holding_cost * held
    cost += items.disposal_cost * (spoiled + items.scrap_rate * lot)
    allowed = (cycle - run <= items.shelf_life) & (lot >= items.min_lot) & (lot <= items.max_lot)
    resources = items.space_per_unit * peak, items.unit_cost * lot
    return np.array([np.where(allowed, cost / cycle, np.inf), run, *resources])


def _line(items, members, cycles, table):
    """The cost, storage and budget at each cycle that some sequence allows."""
    cost, running, storage, budget = table[:, :, members].sum(axis=2)
    changes = {(a, b): setup_between(items, a, b) for a in members for b in members}
    setups = np.full(len(cycles), np.inf)
    for rest in itertools.permutations(members[1:]):
        time, price = np.sum(
            [changes[pair] for pair in itertools.pairwise([members[0], *rest, members[0]])], axis=0
        )
        setups = np.where(time + running <= cycles, np.minimum(setups, price), setups)
    cost = cost + setups / cycles
    return np.array([cost, storage, budget])[:, np.isfinite(cost)]


def _together(lines, settings):
    resources = np.array([[settings.storage_limit or np.inf], [settings.budget or np.inf]])
    if np.isinf(resources).all():
        return sum(line[0].min(initial=np.inf) for line in lines)
    totals = np.zeros((3, 1))
    for line in lines:
        totals = (totals[:, :, None] + line[:, None, :]).reshape(3, -1)
        totals = totals[:, (totals[1:] <= resources).all(axis=0)]
    return totals[0].min(initial=np.inf)
