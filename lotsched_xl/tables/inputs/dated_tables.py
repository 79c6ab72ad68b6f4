"""From the lists as read to the rows of a dated plant, and from their faults back to cells."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.dated.building import build_plant, hours_note
from lotsched_xl.dated.building.lines import Lines
from lotsched_xl.dated.building.remarks import RowError
from lotsched_xl.problem.declarations import InputField, declared_fields
from lotsched_xl.problem.items import ITEM_FIELDS, Items
from lotsched_xl.problem.rows import ROW_TYPES, Shift
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import HOURS_PER_WEEK
from lotsched_xl.tables.inputs import ListRows
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.items.rules import DatedNeeds
from lotsched_xl.tables.inputs.settings.values import TypedSettings
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable


def as_rows(key: str, entries: ListRows) -> list[Any]:
    """A list's entries as objects of its type of row."""
    columns = [
        [None if math.isnan(value) else value for value in entries.figures[name].tolist()]
        if field.is_figure
        else entries.labels[name]
        for name, field in declared_fields(ROW_TYPES[key]).items()
    ]
    return [ROW_TYPES[key](*row) for row in zip(*columns, strict=True)]


def calendar_hours(items: TypedTable, lists: Mapping[str, TypedTable], lines: int) -> float:
    """The working hours per week, for a dated plant that does not set them."""
    if "calendar" not in lists:
        items.findings.note("There is no Calendar, so the lines are open at all hours.")
        return HOURS_PER_WEEK
    hours = weekly_hours(items, lists, lines)
    items.findings.note(hours_note(hours))
    return hours


def weekly_hours(items: TypedTable, lists: Mapping[str, TypedTable], lines: int) -> float:
    """The mean over the lines of the hours in the calendar's weekly open rows."""
    columns = {field.key: labels for field, labels in lists["calendar"].labels.items()}
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    # A row whose day was refused is left out, so that the other faults can still be found.
    shifts = [Shift(**row) for row in rows if row["day"]]
    named = [line for typed in lists.values() for line in _column(typed, "line")]
    return Lines(_column(items, "line"), named, shifts, lines).weekly_hours()


def needs(items: TypedTable, lists: Mapping[str, TypedTable]) -> DatedNeeds:
    """Which figures each item must have, given the lists."""
    return DatedNeeds(_items_to_make(items, lists), _given_by_line(items, lists.get("line_rates")))


def _items_to_make(items: TypedTable, lists: Mapping[str, TypedTable]) -> NDArray[np.bool_]:
    """Which items a dated plan may have to make, and so need their figures."""
    wanted = {
        name
        for key in ("orders", "forecast", "fixed_runs")
        if (typed := lists.get(key))
        for name, quantity in zip(typed.names, _figures(typed, "quantity"), strict=True)
        if quantity > 0
    }
    kept = items.with_defaults(ITEM_FIELDS["safety_stock"]) > 0
    return np.isin(items.names, list(wanted)) | kept | (items.with_defaults(fields.DEMAND) > 0)


def _given_by_line(
    items: TypedTable, rates: TypedTable | None
) -> dict[InputField, NDArray[np.bool_]]:
    """For each column that Line rates may replace, the items that need no figure of their own."""
    if rates is None:
        return {}
    is_listed = np.isin(items.names, rates.names)
    given = {}
    for field in (fields.SETUP_COST, fields.UNIT_COST):
        blank = np.array(rates.names)[np.isnan(_figures(rates, field.key))]
        given[field] = is_listed & ~np.isin(items.names, blank)
    return given | {fields.PRODUCTION_RATE: is_listed}


def check_plant(
    items: Items,
    settings: Settings,
    table: TypedTable,
    typed_settings: TypedSettings,
    lists: Mapping[str, ListRows],
) -> None:
    """Raise InputError, with their cells, for the faults that only the whole plant shows."""
    try:
        build_plant(items, settings)
    except RowError as error:
        for name, row, key, text in error.faults:
            if name == "settings":
                place = typed_settings.place(key)
            elif name == "items":
                place = table.place(ITEM_FIELDS[key], row)
            else:
                place = lists[name].place(key, row)
            table.findings.refuse(place, text)
    table.findings.raise_faults()


def _column(typed: TypedTable, key: str) -> list[Any]:
    return next((labels for field, labels in typed.labels.items() if field.key == key), [])


def _figures(typed: TypedTable, key: str) -> NDArray[np.float64]:
    columns = (column.values for field, column in typed.figures.items() if field.key == key)
    return next(columns, np.full(len(typed.rows), np.nan))
