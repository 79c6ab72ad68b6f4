"""Warnings where a dated plant's lists can be read, but how they were typed suggests a slip."""

import datetime
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from lotsched_xl.phrases import listed, readable
from lotsched_xl.problem.time_units import DAYS_IN
from lotsched_xl.tables.cells import Date
from lotsched_xl.tables.inputs.dated_tables import weekly_hours
from lotsched_xl.tables.inputs.lists import date_fields
from lotsched_xl.tables.inputs.settings.values import TypedSettings
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing.dates import names_month, proven_order
from lotsched_xl.tables.parsing.text import is_blank, is_nothing


def warn_of_slips(
    items: TypedTable, lists: Mapping[str, TypedTable], settings: TypedSettings
) -> None:
    """Record each such warning. The `lists` are by their keys, and have no faults."""
    for typed in lists.values():
        _warn_of_swapped_dates(typed)
    if forecast := lists.get("forecast"):
        _warn_of_lone_months(forecast)
    if calendar := lists.get("calendar"):
        _warn_of_days_left_open(calendar)
        if settings.working_hours and _has_long_period(items, lists.get("line_rates")):
            hours = weekly_hours(items, lists, settings.lines)
            if not math.isclose(hours, settings.working_hours, rel_tol=0.01):
                items.findings.warn(
                    f"Working hours per week is {readable(settings.working_hours)}, but the "
                    f"Calendar has {readable(hours)} a line. Production rates were turned into "
                    "hourly ones by the setting: leave it blank to go by the Calendar."
                )


def _has_long_period(*tables: TypedTable | None) -> bool:
    """Whether a production rate is per day or longer, and so depends on the working hours."""
    return any(
        unit.period and DAYS_IN.get(unit.period.unit, 0) >= 1
        for typed in tables
        for field, column in (typed.figures.items() if typed else ())
        if field.key == "production_rate"
        for unit, _ in column.by_unit()
    )


def _warn_of_swapped_dates(typed: TypedTable) -> None:
    """A spreadsheet that opens a foreign CSV file swaps day and month where it can.

    It leaves the other dates as text, so the sign is a mix with no true date after the 12th.
    """
    for field in date_fields(typed):
        cells = typed.cells[field]
        pairs = zip(cells, typed.labels[field], strict=True)
        true = [
            day for cell, day in pairs if isinstance(cell, Date) and isinstance(day, datetime.date)
        ]
        could_be_swapped = any(d.day != d.month for d in true) and all(d.day <= 12 for d in true)
        if could_be_swapped and proven_order(cells):
            typed.findings.warn(
                f'"{field.title}" mixes text with true dates, none of them after the 12th. A '
                "spreadsheet may have swapped their day and month on opening a CSV file."
            )


def _warn_of_lone_months(forecast: TypedTable) -> None:
    figures = Counter(forecast.names)
    rows = zip(forecast.names, _cells(forecast, "date"), strict=True)
    if alone := [name for name, cell in rows if figures[name] == 1 and names_month(cell)]:
        forecast.findings.warn(
            f"the only figure for {listed(alone)} is for a month, but a lone figure lasts 7 days. "
            "Add the next month, even with a figure of 0."
        )


def _warn_of_days_left_open(calendar: TypedTable) -> None:
    """A day off is often typed with no times and no status, which opens it round the clock."""
    day = next(field for field in calendar.labels if field.key == "day")
    times = zip(_cells(calendar, "start"), _cells(calendar, "end"), strict=True)
    is_timed = [not (_is_empty(start) and _is_empty(end)) for start, end in times]
    has_times = any(is_timed)
    doubtful = [
        str(calendar.place(day, entry))
        for entry, status in enumerate(_cells(calendar, "status"))
        if _is_empty(status) and not is_timed[entry]
        if has_times or isinstance(calendar.labels[day][entry], datetime.date | tuple)
    ]
    if doubtful:
        calendar.findings.warn(
            f"with no times and no Status, these days are open for all 24 hours: "
            f"{listed(doubtful)}. For a day off, set Status to closed; otherwise to open."
        )


def _cells(typed: TypedTable, key: str) -> list[Any]:
    columns = (list(cells) for field, cells in typed.cells.items() if field.key == key)
    return next(columns, [None] * len(typed.rows))


def _is_empty(cell: Any) -> bool:
    return is_blank(cell) or is_nothing(cell)
