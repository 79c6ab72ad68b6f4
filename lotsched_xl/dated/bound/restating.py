"""Other problems whose bounds give one for the plant: in other units, or for some of its items."""

from dataclasses import replace

import numpy as np

from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.problem.items import Indices

_BY_ITEM = (
    "demand", "safety_stock", "decay_rate", "shelf_life", "release_time", "holding_cost",
    "disposal_cost", "good_unit_cost", "backorder_cost", "lost_sale_cost", "backorder_share",
    "lateness_is_unpriced", "space_per_unit", "lot_multiple",
)  # fmt: skip
_BY_LINE_AND_ITEM = ("production_rate", "scrap_rate", "production_cost", "min_lot", "max_lot")


def in_daily_needs(problem: DatedProblem) -> DatedProblem:
    """The same problem with each item counted in its usual daily demand, to scale the program."""
    days_with_demand = np.maximum((problem.demand > 0).sum(axis=1), 1)
    unit = problem.demand.sum(axis=1) / days_with_demand
    for otherwise in problem.safety_stock.max(axis=1), problem.production_rate.max(axis=0), 1.0:
        unit = np.where(unit > 0, unit, otherwise)
    return replace(
        problem,
        demand=problem.demand / unit[:, None],
        safety_stock=problem.safety_stock / unit[:, None],
        holding_cost=problem.holding_cost * unit,
        disposal_cost=problem.disposal_cost * unit,
        good_unit_cost=problem.good_unit_cost * unit,
        backorder_cost=problem.backorder_cost * unit,
        lost_sale_cost=problem.lost_sale_cost * unit,
        space_per_unit=problem.space_per_unit * unit,
        lot_multiple=problem.lot_multiple / unit,
        production_rate=problem.production_rate / unit,
        production_cost=problem.production_cost * unit,
        min_lot=problem.min_lot / unit,
        max_lot=problem.max_lot / unit,
        opening_stock=[
            batch._replace(quantity=batch.quantity / unit[batch.item])
            for batch in problem.opening_stock
        ],
        fixed=[row._replace(quantity=row.quantity / unit[row.item]) for row in problem.fixed],
    )


def alone(problem: DatedProblem, items: Indices) -> DatedProblem:
    """These items with the plant to themselves, each setup being the least that it can be.

    A plan costs at least the sum of its parts' costs in such problems.
    """
    number = {int(item): new for new, item in enumerate(items)}
    shape = (len(problem.line_names), len(items) + 1, len(items))
    hours, cost = (
        np.broadcast_to(table.min(axis=1)[:, None, items], shape)
        for table in (problem.setup_hours, problem.setup_cost)
    )
    return replace(
        problem,
        item_names=[problem.item_names[item] for item in items],
        setup_hours=hours,
        setup_cost=cost,
        opening_stock=[
            batch._replace(item=number[batch.item])
            for batch in problem.opening_stock
            if batch.item in number
        ],
        opening_lots=[
            lot._replace(item=number[lot.item]) if lot and lot.item in number else None
            for lot in problem.opening_lots
        ],
        fixed=[row._replace(item=number[row.item]) for row in problem.fixed if row.item in number],
        **{name: getattr(problem, name)[items] for name in _BY_ITEM},
        **{name: getattr(problem, name)[:, items] for name in _BY_LINE_AND_ITEM},
    )
