"""The paper's equations as printed, at enough digits that their cancellation does no harm."""

import csv

import mpmath as mp

from lotsched_xl import Items
from tests.support.paths import CASES

DIGITS = 120
COLUMNS = (
    "demand",
    "production_rate",
    "setup_cost",
    "holding_cost",
    "decay_rate",
    "unit_cost",
    "disposal_cost",
)


def case_items(name):
    """One of the plain seven-column cases, read without the product's reader."""
    with (CASES / name).open(newline="") as file:
        names, *columns = zip(*list(csv.reader(file))[1:], strict=True)
    figures = {key: list(map(float, cells)) for key, cells in zip(COLUMNS, columns, strict=True)}
    return Items(names=names, **figures)


def _rows(items):
    for row in zip(*(getattr(items, column) for column in COLUMNS), strict=True):
        demand, rate, setup, holding, decay, unit, disposal = (mp.mpf(float(x)) for x in row)
        # The printed forms divide by the decay rate; this one moves nothing that a float holds.
        yield demand, rate, setup, holding, decay or mp.mpf("1e-40"), unit, disposal


def run_time(demand, rate, decay, cycle):
    """Equation 2.6."""
    return mp.log(demand / rate * mp.exp(decay * cycle) + 1 - demand / rate) / decay


@mp.workdps(DIGITS)
def f(items, cycle):
    """Equation 3.2."""
    total, cycle = 0, mp.mpf(cycle)
    for demand, rate, setup, holding, decay, unit, disposal in _rows(items):
        grown = demand * mp.exp(decay * cycle)
        bracket = cycle * grown / (grown + rate - demand) - run_time(demand, rate, decay, cycle)
        total += rate * (unit * decay + disposal * decay + holding) / decay * bracket - setup
    return total


@mp.workdps(DIGITS)
def highest_rise(items):
    return sum(
        rate * (holding + decay * (unit + disposal)) / decay**2 * mp.log(rate / demand)
        for demand, rate, _, holding, decay, unit, disposal in _rows(items)
    )


def is_root(items, cycle, within=1e-12):
    """f only rises, so a change of sign across the interval proves that the root is in it."""
    return f(items, cycle * (1 - within)) < 0 < f(items, cycle * (1 + within))
