"""Table 6: how the answer moves when one parameter changes for every item at once."""

from typing import NamedTuple

from lotsched_xl.errors import NoOptimumError
from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.paper.costs import costs_at
from lotsched_xl.paper.economic import economic_cycle, upper_bound
from lotsched_xl.paper.optimality import Optimality
from lotsched_xl.problem.items import Items, altered

_RATES = "production_rate", "demand", "decay_rate"
PARAMETERS = (*_RATES, "unit_cost", "disposal_cost", "holding_cost", "setup_cost")


class Sensitivity(NamedTuple):
    """Changes are shares, so 0.25 is +25%. None is undefined, as when a rate falls below demand."""

    parameter: str
    change: float
    t_min_change: float | None
    t_max_change: float | None
    cycle_change: float | None
    cost_change: float | None


class _Optimum(NamedTuple):
    t_min: float | None = None
    t_max: float | None = None
    cycle: float | None = None
    cost: float | None = None


def sensitivity(items: Items, change: float) -> list[Sensitivity]:
    """Two rows a parameter, in the paper's order: up and then down by the share `change`."""
    base = _optimum(items)
    rows = []
    for parameter in PARAMETERS:
        for signed in (change, -change):
            varied = altered(items, **{parameter: getattr(items, parameter) * (1 + signed)})
            moved = _optimum(varied) if base.cycle else base
            rows.append(Sensitivity(parameter, signed, *map(_relative_change, base, moved)))
    return rows


def _optimum(items: Items) -> _Optimum:
    made = items.demand > 0
    keeps_up = items.production_rate * (1 - items.scrap_rate) > items.demand
    if not made.any() or not keeps_up[made].all():
        return _Optimum()
    try:
        cycle = economic_cycle(items)
    except NoOptimumError:
        return _Optimum()
    lots = DecayingLots.of(items)
    t_min = Optimality(lots).lower_bound()
    return _Optimum(t_min, upper_bound(cycle), cycle, costs_at(lots, cycle).total)


def _relative_change(before: float | None, after: float | None) -> float | None:
    return (after - before) / before if before and after is not None else None
