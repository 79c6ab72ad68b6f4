"""From a table, its settings and its changeover grids to `Inputs`."""

import re
from collections.abc import Iterator
from typing import Any

from lotsched_xl.problem.items import Items
from lotsched_xl.tables.cells import Grid, column_letters
from lotsched_xl.tables.inputs import UNUSED, ColumnReading, Inputs
from lotsched_xl.tables.reading import fields
from lotsched_xl.tables.reading.changeovers import ChangeoverReader
from lotsched_xl.tables.reading.columns import assign_columns
from lotsched_xl.tables.reading.counting import check_currencies, convert_goods, storage_scale
from lotsched_xl.tables.reading.entries import Entries, read_entries
from lotsched_xl.tables.reading.findings import Findings, Place
from lotsched_xl.tables.reading.kinds import Kind, in_words
from lotsched_xl.tables.reading.rules import Rules
from lotsched_xl.tables.reading.settings import TypedSettings
from lotsched_xl.tables.reading.slips import find_slips
from lotsched_xl.tables.reading.tables import Table
from lotsched_xl.tables.reading.timing import Calendar, choose_time_unit, convert_times
from lotsched_xl.tables.reading.units import Unit


def assemble(
    table: Table,
    typed: TypedSettings,
    times: Grid | None,
    costs: Grid | None,
    findings: Findings,
) -> Inputs:
    """Raises InputError with every problem, those already in `findings` included."""
    ignore = re.split(r"\s*[,;\n]\s*(?![^(]*\))", typed.text(fields.IGNORE_COLUMNS) or "")
    assignment = assign_columns(table, list(filter(None, ignore)), findings)
    set_mark, set_unit = typed.choice(fields.DECIMAL_MARK), typed.choice(fields.TIME_UNIT)
    entries = read_entries(table, assignment, set_mark, findings)
    typed.read_figures(entries.mark)
    calendar = Calendar(choose_time_unit(entries, set_unit), typed.working_hours)
    values = convert_times(entries, calendar, set_unit is not None, findings)
    goods = convert_goods(entries, values, findings)
    values = Rules(entries, values, calendar.time_unit, findings).apply(assignment.refused)
    storage = storage_scale(entries, typed.unit(fields.STORAGE_LIMIT), findings)
    settings = typed.settings(calendar, storage)
    columns: dict[str, Any] = {field.key: column for field, column in values.items()}
    columns |= {field.key: labels for field, labels in entries.labels.items()}
    priced = [*_units_used(entries), *filter(None, [typed.unit(fields.BUDGET)])]
    if times or costs:
        reader = ChangeoverReader(entries, calendar, set_mark, findings)
        columns["changeover_times"] = times and reader.read(times, Kind.LINE_TIME)
        columns["changeover_costs"] = costs and reader.read(costs, Kind.COST)
        priced += reader.units
    check_currencies(priced, findings)
    findings.raise_problems()

    items = Items(names=entries.names, **columns)
    if calendar.working_hours is None:
        findings.note("Working hours per week is not set, so the line works all 168.")
    grid = table.grid
    return Inputs(
        items,
        settings,
        goods=goods,
        source=entries.address,
        item_rows=[grid.first_row + row for row in entries.rows],
        first_data_row=grid.first_row + table.start,
        columns=sorted(_readings(entries), key=lambda r: (len(r.column), r.column)),
        ignored=assignment.ignored,
        warnings=[*find_slips(entries, items, calendar.time_unit), *findings.warnings],
        notes=findings.notes,
    )


def _units_used(entries: Entries) -> Iterator[tuple[Place | str, Unit]]:
    for field, figures in entries.figures.items():
        source = entries.sources[field]
        for unit, rows in figures.by_unit():
            in_header = unit.currency == source.unit.currency
            yield source.place if in_header else entries.place(field, int(rows[0])), unit


def _readings(entries: Entries) -> Iterator[ColumnReading]:
    for field, source in entries.sources.items():
        words = ""
        if figures := entries.figures.get(field):
            units = dict.fromkeys(in_words(unit, field.kind) for unit, _ in figures.by_unit())
            words = " or ".join(list(units)[:4]) or UNUSED
        yield ColumnReading(column_letters(source.place.column), source.text, field.title, words)
