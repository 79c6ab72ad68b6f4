"""The checks that come before any work: the plant's size, and each row by itself."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np

from lotsched_xl.dated.building.remarks import Remarks
from lotsched_xl.dated.wording import units_text
from lotsched_xl.errors import InputError
from lotsched_xl.phrases import listed
from lotsched_xl.problem.declarations import InputField, Kind, declared_fields
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.rows import ROW_TYPES
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.weekdays import weekdays

MOST_ITEMS = 1000
MOST_LINES = 50
MOST_DAYS = 1100
MOST_ORDERS = 250_000
MOST_ITEM_DAYS = 120_000
MOST_CHANGES = 5_000_000  # lines × items × items, the size of the table of setups
# An unknown item is left out of these, since a system's export lists more than one plant's.
_EXPORTED = {"orders": "Orders", "forecast": "Forecast", "stock": "Stock"}


def check_size(items: int, days: int, orders: int, lines: int = 1) -> None:
    """Raise InputError for a plant that is too large for a dated plan."""
    for count, most, what, way_out in (
        (items, MOST_ITEMS, "items", "Plan each group of lines by itself"),
        (lines, MOST_LINES, "lines", "Check the names of the lines, or plan them in groups"),
        (days, MOST_DAYS, "days", "Shorten the Horizon"),
        (orders, MOST_ORDERS, "orders", "Add up each item's orders by day"),
        (items * days, MOST_ITEM_DAYS, "items × days", "Shorten the Horizon"),
        (lines * items**2, MOST_CHANGES, "lines × items × items", "Plan the lines in groups"),
    ):
        if count > most:
            limit = f"A dated plan takes at most {most:,} {what}"
            raise InputError(f"{limit}, and this one has {count:,}. {way_out}.")


def check_rows(items: Items, settings: Settings, remarks: Remarks) -> None:
    """Hold each row to its columns' declarations, and to the names that there are."""
    tables = {
        key: getattr(settings if key == "calendar" else items, key) or () for key in ROW_TYPES
    }
    for table, rows in tables.items():
        row_type = ROW_TYPES[table]
        if not all(isinstance(row, row_type) for row in rows):
            raise InputError(f"{table} must hold only {row_type.__name__} objects.")
        for key, field in declared_fields(row_type).items():
            is_sound, rule = _test_for(field)
            for row, value in enumerate(getattr(each, key) for each in rows):
                if not (field.default is None if value is None else is_sound(value)):
                    remarks.refuse(table, row, key, f"{value!r} must be {rule}.")
    remarks.raise_faults()
    for table, rows in tables.items():
        _check_names(table, rows, items, remarks)
    _check_shortages(items, remarks)
    remarks.raise_faults()


def _test_for(field: InputField) -> tuple[Callable[[Any], Any], str]:
    rule = field.rule
    if field.is_figure:
        return lambda value: isinstance(value, float | Real) and rule.allows(value), rule.words
    if field.kind is Kind.DAYS:
        return _are_days, 'weekdays such as "Mon-Fri", a date, or a first and a last date'
    if field.kind is Kind.TIME_OF_DAY:
        return _is_time_of_day, "a time of day, or hours from 0 to 24"
    if field.kind is not Kind.TEXT:
        return lambda value: isinstance(value, datetime.date), "a date"
    if rule.choices:
        return lambda value: value in rule.choices, rule.words
    return lambda value: isinstance(value, str | int) and str(value).strip(), "a name"


def _are_days(value: Any) -> bool:
    if isinstance(value, str):
        return weekdays(value) is not None
    ends = value if isinstance(value, tuple) else (value, value)
    are_dates = len(ends) == 2 and all(isinstance(end, datetime.date) for end in ends)
    return are_dates and ends[0].toordinal() <= ends[1].toordinal()


def _is_time_of_day(value: Any) -> bool:
    return isinstance(value, datetime.time) or (isinstance(value, Real) and 0 <= float(value) <= 24)


def _check_names(table: str, rows: Sequence[Any], items: Items, remarks: Remarks) -> None:
    names: set[str | None] = set(items.names)
    if table in _EXPORTED:
        unknown = [(str(row.item), row.quantity) for row in rows if row.item not in names]
        if unknown:
            remarks.warnings.append(f"{_EXPORTED[table]}: {left_out(unknown)}")
    elif table != "calendar":
        is_pair = table == "changeovers"
        names.update(items.family if is_pair else ())
        what = "neither an item nor a family" if is_pair else "not an item"
        for number, row in enumerate(rows):
            for key in ("before", "after") if is_pair else ("item",):
                if getattr(row, key) not in names:
                    remarks.refuse(table, number, key, f"{getattr(row, key)!r} is {what}.")


def left_out(rows: Sequence[tuple[str, float]]) -> str:
    """The warning about rows, each a name and a quantity, whose item is unknown."""
    by_name = defaultdict(list)
    for name, quantity in rows:
        by_name[name].append(quantity)
    each = [f'"{name}" ({units_text(math.fsum(by_name[name]))})' for name in sorted(by_name)]
    total = f", {units_text(math.fsum(quantity for _, quantity in rows))} in all" * (len(each) > 1)
    return f"Left out, as not among the items: {listed(each)}{total}."


def _check_shortages(items: Items, remarks: Remarks) -> None:
    waiting, losing = ~np.isnan(items.backorder_cost), ~np.isnan(items.lost_sale_cost)
    share = items.backorder_share
    for row in _rows(waiting & losing & np.isnan(share)):
        text = (
            "with both a backorder cost and a lost sale cost, Backorder share must say how much "
            "of the unmet demand waits. Give one, such as 80%, or clear one of the costs."
        )
        remarks.refuse("items", row, "backorder_share", text)
    for row in _rows(~waiting & ~losing & (share < 1)):
        text = "a backorder share below 100% needs a lost sale cost. Give one, or clear the share."
        remarks.refuse("items", row, "backorder_share", text)


def _rows(mask: Any) -> Iterator[int]:
    yield from np.flatnonzero(mask).tolist()
