"""Plants for the planning tests: the shared cases, and made-up ones from a seed."""

import csv
from dataclasses import replace

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.solver import solve_cyclic
from lotsched_xl.problem.items import NUMBER_COLUMNS, Items, altered
from lotsched_xl.problem.problem import build_problem
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import DAYS_IN
from tests.support.paths import CASES


def make_plan(items, settings, progress=None):
    """The outcome of planning alone, without T* and its tables."""
    return solve_cyclic(build_problem(items, settings), progress)


def elsp_of(items, settings):
    return Elsp.of(build_problem(items, settings))


def case_items(name):
    """A table of tests/cases, read without the product's reader. All are in one time unit."""
    with (CASES / name).open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    names, *columns = zip(*rows, strict=True)
    figures = {}
    for title, cells in zip(header[1:], columns, strict=True):
        field = title.split(" (")[0].lower().replace(" ", "_")
        blank = "inf" if field in ("shelf_life", "max_lot") else "0"
        figures[field] = [float(cell or blank) for cell in cells]
    return Items(names=names, **figures)


def per_day(**settings):
    return Settings(time_unit="day", **settings)


def pair(**columns):
    """Two items that do not decay, take 1/4 and 1/3 of the line, and are easy to check by hand."""
    figures = {"demand": [100, 200], "production_rate": [400, 600], "names": ["A", "B"]}
    return Items(**figures | {"setup_cost": 50, "holding_cost": 0.01} | columns)


def perishable(seed, count, load=0.7, **columns):
    """A made-up plant, per day. Its runs alone take `load` of one line."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    demand, shares, unit_cost = spread(100, 5000), spread(1, 10), spread(0.5, 5)
    figures = {
        "names": [f"P{number}" for number in range(count)],
        "demand": demand,
        "production_rate": demand / np.minimum(load * shares / shares.sum(), 0.9),
        "setup_cost": spread(100, 1000),
        "holding_cost": unit_cost * 0.25 / 365,
        "decay_rate": spread(0.001, 0.02),
        "unit_cost": unit_cost,
        "disposal_cost": 0.2,
        "setup_time": spread(0.1, 0.5) / count,
    }
    return Items(**figures | columns)


def with_families(items, seed, families=4):
    """The same plant, with changeovers that are small within a family and dear between two."""
    rng = np.random.default_rng(seed)
    labels = [f"F{number}" for number in range(families)]
    tables = {}
    for table, own in (("times", items.setup_time), ("costs", items.setup_cost)):
        factors = rng.uniform(0.8, 2.5, (families, families))
        np.fill_diagonal(factors, rng.uniform(0.2, 0.5, families))
        tables[f"changeover_{table}"] = {
            (before, after): float(factors[row, column] * own.mean())
            for row, before in enumerate(labels)
            for column, after in enumerate(labels)
        }
    family = tuple(labels[number % families] for number in range(len(items)))
    return altered(items, family=family, **tables)


def with_changeovers(items, seed):
    """The same plant, with item-by-item tables in which a quick changeover tends to be dear."""
    rng = np.random.default_rng(seed)
    times, costs = {}, {}
    for before in items.names:
        for row, after in enumerate(items.names):
            haste = rng.random()
            if rng.random() < 0.85:
                times[before, after] = items.setup_time[row] * (4 - 3.8 * haste)
                costs[before, after] = items.setup_cost[row] * (haste + 0.5 * rng.random())
    return altered(items, changeover_times=times, changeover_costs=costs)


def limited(seed, count, lines=1, **settings):
    """A made-up plant with a random mix of every limit, and its settings. Some have no plan."""
    rng = np.random.default_rng([seed, count])
    items = perishable(seed, count, lines * rng.uniform(0.35, 0.85))

    def sometimes(share, values, otherwise):
        return np.where(rng.random(count) < share * rng.integers(2), values, otherwise)

    def days(low, high):
        return rng.uniform(low, high, count)

    items = altered(
        items,
        setup_time=items.setup_time * lines * rng.choice([0, 1, 1, 4]),
        decay_rate=sometimes(0.4, 0.0, items.decay_rate * rng.choice([1, 1, 4])),
        scrap_rate=sometimes(0.4, days(0, 0.08), 0.0),
        space_per_unit=days(0.5, 1.5),
        shelf_life=sometimes(0.4, days(2, 10), np.inf),
        min_lot=sometimes(0.3, items.demand * days(0.5, 6), 0.0),
        max_lot=sometimes(0.3, items.demand * days(3, 12), np.inf),
    )
    drawn = {
        "storage_limit": items.demand.sum() * rng.uniform(1.5, 6),
        "budget": items.demand @ items.unit_cost * rng.uniform(1.5, 6),
        "min_cycle": rng.uniform(0.5, 6),
        "max_cycle": rng.uniform(4, 20),
        "cycle_step": rng.choice([0.5, 1, 1, 3.5, 7]),
    }
    given = {name: float(value) for name, value in drawn.items() if rng.random() < 0.28}
    return items, Settings(time_unit="day", lines=lines, **given | settings)


def tightly_limited(seed, count, leeway=0.01):
    """A plant that is known to have a mixed plan: its limits are drawn round one."""
    items = perishable(seed, count, 0.7)
    settings = per_day(policy="mixed")
    # Other setup costs, so that the known plan is not the one that the costs point to.
    setup_cost = 10 ** np.random.default_rng(seed).uniform(1.3, 3.3, count)
    known = make_plan(altered(items, setup_cost=setup_cost), replace(settings, search_effort=0.1))
    runs, planned = known.plan.lines[0].runs, known.plan.items
    least = [min(run.quantity for run in runs if run.item == name) for name in items.names]
    items = altered(
        items,
        min_lot=np.array(least) * (1 - leeway),
        shelf_life=np.array([item.oldest_age for item in planned]) * (1 + leeway),
    )
    storage = sum(item.peak_stock for item in planned) * (1 + leeway)
    return items, replace(settings, storage_limit=storage if seed % 2 else None)


def in_unit(items, settings, unit):
    """A plant that is given per day, typed in another unit."""
    days = DAYS_IN[unit]
    rates = ("demand", "production_rate", "holding_cost", "decay_rate")
    columns = {name: getattr(items, name) * days for name in rates}
    columns |= {name: getattr(items, name) / days for name in ("setup_time", "shelf_life")}
    times = {pair: time / days for pair, time in items.changeover_times.items()}
    cycles = {
        name: value / days
        for name in ("min_cycle", "max_cycle", "cycle_step")
        if (value := getattr(settings, name))
    }
    items = altered(items, changeover_times=times, **columns)
    return items, replace(settings, time_unit=unit, **cycles)


def with_changes(items, settings, changes):
    """The plant once a remedy is applied."""
    for field, item, value in changes:
        if field == "changeover_times":
            items = altered(items, changeover_times=value)
            continue
        if item is None:
            settings = replace(settings, **{field: value})
            continue
        column = list(getattr(items, field))
        column[items.names.index(item)] = value
        items = altered(items, **{field: tuple(column) if field == "line" else np.array(column)})
    return items, settings


def subset(items, rows):
    """The items at these positions, in that order."""
    positions = rows.tolist()
    changes = {column: getattr(items, column)[rows] for column in NUMBER_COLUMNS}
    for column in ("names", "line", "family"):
        labels = getattr(items, column)
        changes[column] = tuple(labels[row] for row in positions)
    return altered(items, **changes)
