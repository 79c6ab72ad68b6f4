"""The rows of the tables beside Items, and the declaration of each of their columns.

They are checked when a plan is made from them. docs/dated.md describes what each one does.
"""

import datetime
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lotsched_xl.problem.declarations import (
    ABOVE_0,
    AT_LEAST_0,
    BELOW_1,
    REQUIRED,
    UPPER_LIMIT,
    Kind,
    Rule,
    declare,
)
from lotsched_xl.problem.line_names import line_key

ITEM_SYNONYMS = (
    "item name, item code, item id, item no, item number, item #, sku, sku code, sku id, sku name, "
    "sku no, sku number, sku #, product code, product id, product no, product number, name, "
    "product name, product, article, article no, article number, part no, part number, material"
)
_OR_FORBIDDEN = Rule("at least 0 (infinity if the change is forbidden)", most=math.inf)


def _item() -> Any:
    return declare(
        "Item", Kind.TEXT, "As on the Items sheet.", is_item_name=True, synonyms=ITEM_SYNONYMS,
        fallbacks="code, part, item description, product description",
    )  # fmt: skip


def _line(hint: str, default: Any = REQUIRED) -> Any:
    return declare(
        "Line", Kind.TEXT, hint, default=default,
        synonyms="production line, line name, filling line, line no, line number, line #, line id",
        fallbacks="machine, work centre, work center, resource",
    )  # fmt: skip


def _quantity(hint: str, synonyms: str, rule: Rule = AT_LEAST_0) -> Any:
    return declare(
        "Quantity", Kind.AMOUNT, hint, rule=rule, synonyms=f"qty, {synonyms}",
        fallbacks="amount, volume, units",
    )  # fmt: skip


def _on_this_line(title: str, kind: Kind, synonyms: str, **details: Any) -> Any:
    hint = "The figure on this line. Blank: the item's own."
    return declare(title, kind, hint, default=None, synonyms=synonyms, **details)


@dataclass(frozen=True, slots=True)
class Order:
    """A customer's order for `quantity` units on `date`. One before the start is due on day 0."""

    item: str = _item()
    date: datetime.date = declare(
        "Date", Kind.DATE, "The day on which it is due.",
        synonyms="due date, due, due on, delivery date, deliver by, ship date, shipping date, "
        "dispatch date, required date, requested date, date required, date due, need by",
        fallbacks="day, order date",
    )  # fmt: skip
    quantity: float = _quantity(
        "The units ordered.", "order quantity, order qty, ordered, quantity ordered, qty ordered"
    )
    order: str | None = declare(
        "Order", Kind.TEXT, "Its number or name. Optional.", default=None,
        synonyms="order no, order number, order id, order #, sales order", fallbacks="reference",
    )  # fmt: skip
    customer: str | None = declare(
        "Customer", Kind.TEXT, "Optional.", default=None, synonyms="customer name, client"
    )


@dataclass(frozen=True, slots=True)
class Forecast:
    """The demand expected in a bucket, which lasts from `date` until the item's next one."""

    item: str = _item()
    date: datetime.date = declare(
        "Date", Kind.PERIOD, "The first day of the bucket, which lasts until the item's next date.",
        synonyms="week starting, week commencing, week of, start date, period start, from, start",
        fallbacks="week, month, period, day, bucket",
    )  # fmt: skip
    quantity: float = _quantity(
        "The units expected in the bucket, orders included.", "forecast, demand"
    )


@dataclass(frozen=True, slots=True)
class Batch:
    """Stock at the start. With neither date, it was made on the day before."""

    item: str = _item()
    quantity: float = _quantity(
        "The units in the batch.", "on hand, stock, in stock, stock on hand, inventory"
    )
    made_on: datetime.date | None = declare(
        "Made on", Kind.DATE, "The day on which it was made.", default=None,
        synonyms="made, date made, produced, produced on, production date, manufactured, "
        "manufactured on, manufacture date, manufacturing date, mfg date, batch date",
    )  # fmt: skip
    use_by: datetime.date | None = declare(
        "Use by", Kind.DATE, "The day on which its shelf life ends, in place of Made on.",
        default=None,
        synonyms="use by date, best before, best before date, bbd, bbe, expiry, expiry date, "
        "expires, expires on, expiration, expiration date, exp date",
    )  # fmt: skip


@dataclass(frozen=True, slots=True)
class Shift:
    """A row of the calendar: hours for which a line is open, or closed. Closed wins.

    `day` is text such as "Mon-Fri", a date, or a first and a last date. `start` and `end` are
    times of day or hours from 0 to 24; an end that is not after the start is on the next day.
    `line` is None for every line.
    """

    day: str | datetime.date | tuple[datetime.date, datetime.date] = declare(
        "Day", Kind.DAYS, "A weekday, a span such as Mon-Fri, a date, or a span of dates.",
        synonyms="date, weekday, day of week, when",
    )  # fmt: skip
    start: datetime.time | float | None = declare(
        "From", Kind.TIME_OF_DAY, "Blank: 00:00.", default=None,
        synonyms="start, start time, from time, begin, opens, shift start",
    )  # fmt: skip
    end: datetime.time | float | None = declare(
        "To", Kind.TIME_OF_DAY, "On the next day if it is not after From. Blank: 24:00.",
        default=None, synonyms="end, end time, to time, until, finish, closes, shift end",
    )  # fmt: skip
    line: str | None = _line("Blank: every line.", None)
    status: str = declare(
        "Status", Kind.TEXT, "open, or closed for a holiday or maintenance. Blank: open.",
        default="open", synonyms="state, open or closed",
        rule=Rule("open or closed", choices={
            "open": ("working", "overtime"),
            "closed": ("close", "shut", "shutdown", "holiday", "maintenance", "off"),
        }),
    )  # fmt: skip


@dataclass(frozen=True, slots=True)
class LineRate:
    """An item on a line. An item that has any is made on those lines only.

    Each figure replaces the item's own, in the same unit. None keeps the item's.
    """

    item: str = _item()
    line: str = _line("A line that can make the item.")
    production_rate: float | None = _on_this_line(
        "Production rate", Kind.FLOW, "run rate, prod rate, output rate, line rate",
        fallbacks="rate, line speed, run speed, speed, throughput", per_working_hour=True,
    )  # fmt: skip
    setup_time: float | None = _on_this_line("Setup time", Kind.LINE_TIME, "changeover time")
    setup_cost: float | None = _on_this_line("Setup cost", Kind.COST, "changeover cost")
    unit_cost: float | None = _on_this_line("Unit cost", Kind.UNIT_COST, "cost per unit")
    scrap_rate: float | None = _on_this_line(
        "Scrap rate", Kind.SHARE, "scrap, reject rate", rule=BELOW_1
    )
    min_lot: float | None = _on_this_line("Min lot", Kind.AMOUNT, "minimum lot, min batch")
    max_lot: float | None = _on_this_line(
        "Max lot", Kind.AMOUNT, "maximum lot, max batch", rule=UPPER_LIMIT
    )


@dataclass(frozen=True, slots=True)
class Changeover:
    """The time and cost of a change between two items or families. Infinity forbids it.

    None leaves a figure to a more general row, or else to the next item's own setup. `line` is
    None for every line.
    """

    before: str = declare(
        "From", Kind.TEXT, "The item or family that ran before.",
        synonyms="from item, from family, from product, from sku, previous",
    )  # fmt: skip
    after: str = declare(
        "To", Kind.TEXT, "The item or family that runs next.",
        synonyms="to item, to family, to product, to sku, next",
    )  # fmt: skip
    time: float | None = declare(
        "Time", Kind.LINE_TIME, "Working time. X forbids the change.", default=None, unit="min",
        rule=_OR_FORBIDDEN, may_forbid=True, synonyms="changeover time, setup time, duration",
    )  # fmt: skip
    cost: float | None = declare(
        "Cost", Kind.COST, "X forbids the change.", default=None,
        rule=_OR_FORBIDDEN, may_forbid=True, synonyms="changeover cost, setup cost",
    )  # fmt: skip
    line: str | None = _line("Blank: every line.", None)


@dataclass(frozen=True, slots=True)
class FixedRun:
    """A run that the planner has decided: it produces from `start` through the line's open time.

    It is a whole lot, with its setup just before, unless several rows share a `lot`.
    """

    item: str = _item()
    line: str = _line("The line that makes it.")
    start: datetime.datetime = declare(
        "Start", Kind.MOMENT, "The date and time at which production starts, after the setup.",
        synonyms="start time, starts, run start, production start", fallbacks="start date, date",
    )  # fmt: skip
    quantity: float = _quantity(
        "The units made, rejects included.", "lot size", replace(ABOVE_0, most=AT_LEAST_0.most)
    )
    lot: str | int | None = declare(
        "Lot", Kind.TEXT, "Rows with the same entry are one lot. Blank: a lot of its own.",
        default=None, synonyms="lot no, lot number, lot id, lot #",
    )  # fmt: skip


def as_table(rows: Iterable[Changeover], figure: str) -> dict[tuple[str, str], float]:
    """The rows that give a "time" or a "cost", by (from, to)."""
    pairs = (((row.before, row.after), getattr(row, figure)) for row in rows)
    return {pair: value for pair, value in pairs if value is not None}


def second_figures(
    rows: Sequence[Changeover],
    times: Mapping[tuple[str, str], float],
    costs: Mapping[tuple[str, str], float],
) -> Iterator[tuple[int, str, str]]:
    """Each row that contradicts the grids or an earlier row: its number, its figure, and why."""
    for figure, grid in (("time", times), ("cost", costs)):
        seen: dict[object, float] = {(None, *pair): value for pair, value in grid.items()}
        for number, row in enumerate(rows):
            line = None if row.line is None else line_key(str(row.line))
            value = getattr(row, figure)
            if value is not None and seen.setdefault((line, row.before, row.after), value) != value:
                text = (
                    f"the change from {row.before} to {row.after} has another {figure} in an "
                    f"earlier row, or in Changeover {figure}s. Keep one."
                )
                yield number, figure, text


# Each type of row, by the attribute of `Items` or `Settings` that holds its table.
ROW_TYPES: dict[str, Any] = {
    "orders": Order,
    "forecast": Forecast,
    "stock": Batch,
    "calendar": Shift,
    "line_rates": LineRate,
    "changeovers": Changeover,
    "fixed_runs": FixedRun,
}
