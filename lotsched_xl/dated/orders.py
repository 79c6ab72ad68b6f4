"""What becomes of each order under a plan.

The backlog is served first, oldest first. Then come the day's orders in the order of their rows,
and lastly the forecast.
"""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from lotsched_xl.dated.plan import OrderStatus
from lotsched_xl.dated.pricing import negligible_units
from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.dated.stock import StockProjection
from lotsched_xl.problem.rows import Order


def order_statuses(
    problem: DatedProblem,
    orders: Sequence[Order],
    stock: StockProjection,
    reason: Callable[[int, int], str],
) -> Iterator[OrderStatus]:
    """The orders that count, in their own order. `reason` says why an item is short on a day."""
    number = {name: item for item, name in enumerate(problem.item_names)}
    negligible, waits = negligible_units(problem).tolist(), problem.backorder_share.tolist()
    served_on_time = problem.demand - stock.unmet
    # The backlog is a queue: so many units have joined it, and left it, by the end of each day.
    joining = stock.unmet - stock.lost
    joined = np.cumsum(joining, axis=1)
    left = np.maximum.accumulate(joined - stock.backlog, axis=1)
    ahead: dict[tuple[int, int], float] = defaultdict(float)
    first_day = problem.start.toordinal()
    for order in orders:
        item, day = number.get(order.item), max(order.date.toordinal() - first_day, 0)
        if item is None or day >= problem.days:
            continue
        quantity = float(order.quantity)
        ahead[item, day] += quantity
        beyond = ahead[item, day] - float(served_on_time[item, day])
        short, last_day, why = min(beyond, quantity), day, None
        if short <= negligible[item]:
            short = 0.0
        else:
            why, slack = reason(item, day), negligible[item] - (1 - waits[item]) * short
            place = joined[item, day] - joining[item, day] + waits[item] * beyond
            last_day = int(np.searchsorted(left[item], place - slack))
            last_day = last_day if slack >= 0 else problem.days
        yield OrderStatus(
            order.item,
            datetime.date.fromordinal(order.date.toordinal()),
            quantity,
            quantity - short,
            datetime.date.fromordinal(first_day + last_day) if last_day < problem.days else None,
            why,
            order.order,
            order.customer,
        )
