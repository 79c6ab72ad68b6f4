"""A dated plan as it is shown: with names, dates and times in place of numbers."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lotsched_xl.dated.pricing import DatedCosts


class DatedRun(NamedTuple):
    """Production within one calendar day. The rows of one lot share its number."""

    line: str
    item: str
    lot: int
    setup_start: datetime.datetime  # equal to `start` in a lot's later rows
    start: datetime.datetime
    end: datetime.datetime
    quantity: float  # rejects included; the times agree with it to a second or two


class StockDay(NamedTuple):
    """One item on one day, in good units."""

    item: str
    date: datetime.date
    made: float
    demand: float
    served: float  # backlog and the day's own demand
    lost: float
    backlog: float
    expired: float
    decayed: float  # in the night that follows
    closing: float


class OrderStatus(NamedTuple):
    """What becomes of one order."""

    item: str
    date: datetime.date
    quantity: float
    on_time: float  # the quantity served on its date
    completed: datetime.date | None  # None if some of it is lost, or still waits at the end
    reason: str | None  # why it is not all on time
    order: str | None
    customer: str | None


class LineDay(NamedTuple):
    """One line's hours on one day."""

    line: str
    date: datetime.date
    open_hours: float
    setup_hours: float
    run_hours: float


@dataclass(frozen=True)
class DatedPlan:
    """What to run on each day, and what comes of it. Costs are totals over the horizon."""

    status: Literal["ok", "short"]  # short: any backlog, lost sale, or stock below safety stock
    answer: str  # the plan in a sentence or two
    cost: float
    costs: DatedCosts
    lower_bound: float | None  # on every plan with no unpriced lateness and full safety stock
    gap: float | None  # the cost above that bound, as a share of the bound's avoidable part
    late: float  # units × days of the backlog that has no price
    lost: float  # units
    below_safety: float  # units × days
    breaches: Sequence[str]  # the rules that the fixed runs break, where Add runs is no
    runs: Sequence[DatedRun]  # by line, and then by start
    stock: Sequence[StockDay]  # by the item's name, and then by date
    orders: Sequence[OrderStatus]  # in the order of their rows
    load: Sequence[LineDay]
