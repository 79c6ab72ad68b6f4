"""Reading a whole workbook or text file, or the ranges given to a formula."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, Literal, TypeAlias

from lotsched_xl.errors import Fault, InputError
from lotsched_xl.problem.declarations import Kind
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.rows import ROW_TYPES
from lotsched_xl.problem.settings import SETTING_FIELDS
from lotsched_xl.problem.time_units import HOURS_PER_WEEK
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.input_sheets import (
    CHANGEOVER_COSTS,
    CHANGEOVER_TIMES,
    CHANGEOVERS,
    DATE_ORDER,
    LINE_RATES,
    SETTINGS_SHEET,
    SHEETS,
    TABLE,
    InputSheet,
    list_sheets,
)
from lotsched_xl.tables.inputs import Inputs, dated_tables
from lotsched_xl.tables.inputs.changeover_grids import ChangeoverReader
from lotsched_xl.tables.inputs.changeover_list import (
    changeover_list_if_sound,
    check_changeover_list,
    formulas_note,
    with_list_apart,
)
from lotsched_xl.tables.inputs.date_order import DateReader
from lotsched_xl.tables.inputs.dated_slips import warn_of_slips
from lotsched_xl.tables.inputs.items.fields import DEMAND
from lotsched_xl.tables.inputs.items.plausibility import plausibility_warnings
from lotsched_xl.tables.inputs.items.reader import ItemTable
from lotsched_xl.tables.inputs.items.table_search import find_tables, headerless_table
from lotsched_xl.tables.inputs.items.table_selection import (
    NEEDED_HEADERS,
    Sheets,
    best_table,
    choose_dated_table,
    choose_table,
)
from lotsched_xl.tables.inputs.lists import convert_list, date_fields, list_rows, read_entries
from lotsched_xl.tables.inputs.settings.storage import storage_scale
from lotsched_xl.tables.inputs.settings.values import TypedSettings
from lotsched_xl.tables.inputs.sheet_titles import find_sheet, warn_of_unread
from lotsched_xl.tables.inputs.steps.columns import Table
from lotsched_xl.tables.inputs.steps.quantity_units import check_currencies, units_used
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.ownership import SIGNATURE_COLUMN, SIGNATURE_ROW, is_signature
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings

_Source: TypeAlias = Literal["workbook", "folder", "formula"]
_LACKS_RATE = re.compile(r'headed "Production rate"|production rate is blank')
_LINE_RATES_ARE_OFF = Fault("The sheet Line rates counts only once the setting Plan from is set.")


def read_sheets(
    grids: Sequence[Grid], *, overrides: Mapping[str, str] | None = None, table: str | None = None
) -> Inputs:
    """Read the items, settings and changeovers from a workbook's sheets, or from a text file.

    `overrides` replace settings by name. `table` is a sheet, a table's name or a range.
    Raises InputError with every fault.
    """
    sheets = {grid.name: partial(_itself, grid) for grid in grids}
    return read_lazily(sheets, overrides=overrides, table=table)


def read_lazily(
    sheets: Sheets,
    *,
    overrides: Mapping[str, str] | None = None,
    table: str | None = None,
    all_are_input: bool = False,
) -> Inputs:
    """As `read_sheets`, given a loader for each sheet, which is called only if needed, and once.

    With `all_are_input`, as for the files of a folder, each that is not read gets a warning.
    """
    findings = Findings()
    unread: dict[str, Callable[[], Grid | None]] = {
        name: cache(partial(_unless_ours, load)) for name, load in sheets.items()
    }
    grids_by_key: dict[str, Grid | None] = {}
    for sheet in (sheet for sheet in SHEETS if not sheet.columns):
        if (name := find_sheet(unread, sheet, findings)) is not None:
            grids_by_key[sheet.key] = unread.pop(name)()
    typed = TypedSettings(grids_by_key.get(SETTINGS_SHEET.key), overrides or {}, findings)
    try:
        chosen = _items_table(unread, table or typed.text(TABLE), typed, findings)
    except InputError as error:
        findings.raise_faults(error.problems)
        raise
    unread.pop(chosen.grid.name, None)
    # Lists are looked for last, since the items may be on a sheet with such a title as "Stock".
    for sheet in list_sheets():
        # Nothing is held against the title of a list that is turned off, or that may be the user's.
        is_ours = typed.turns_on(sheet) and (typed.is_dated or sheet is not CHANGEOVERS)
        if name := find_sheet(unread, sheet, findings if is_ours else Findings()):
            load = unread.pop(name)
            if _is_wanted(sheet, typed, findings):
                grids_by_key[sheet.key] = grid = load()
                if grid is None and is_ours:
                    findings.refuse(f'The sheet "{name}"', "it is too large to read. Shorten it.")
            elif sheet.key in ("orders", "forecast") and not _has_demand(chosen):
                text = "it could stand in for Demand, but only once the setting Plan from is set."
                findings.refuse(f'The sheet "{name}"', text)
    warn_of_unread(unread, findings, is_dated=typed.is_dated, all_are_input=all_are_input)
    source: _Source = "folder" if all_are_input else "workbook"
    try:
        return _assemble(chosen, typed, grids_by_key, findings, source)
    except InputError as error:
        is_off = not typed.is_dated and find_sheet(sheets, LINE_RATES, Findings())
        if is_off and _LACKS_RATE.search(str(error)):
            raise InputError([*error.problems, _LINE_RATES_ARE_OFF]) from None
        raise


def _has_demand(table: Table) -> bool:
    return any(column.header and column.header.field is DEMAND for column in table.columns)


def _items_table(
    sheets: Sheets, wanted: str | None, typed: TypedSettings, findings: Findings
) -> Table:
    if wanted or not typed.is_dated:
        return choose_table(sheets, wanted, findings)
    lists = [name for sheet in list_sheets() if (name := find_sheet(sheets, sheet, Findings()))]
    return choose_dated_table(sheets, lists, findings)


def read_ranges(items: Grid, settings: Grid | None = None, **others: Grid | None) -> Inputs:
    """Read the ranges given to a formula, the `others` by the key of their sheet.

    Raises InputError with every fault.
    """
    findings = Findings()
    typed = TypedSettings(settings, {}, findings, may_be_dated=False)
    for sheet in list_sheets():
        if others.get(sheet.key) and not _is_wanted(sheet, typed, findings):
            del others[sheet.key]
    table = best_table(find_tables(items, as_one=True), findings) or headerless_table(items)
    if table is None:
        width = max(map(len, items.rows), default=0)
        raise InputError(
            f"The items range has no row of headers with {NEEDED_HEADERS}. Without one, it must be "
            "exactly seven columns of figures, P, D, α, c, v, S and I, or those after text "
            f"names; this one is {width:,} wide."
        )
    if table.start == 0:
        findings.note("The range has no headers, so it was read as P, D, α, c, v, S and I.")
    return _assemble(table, typed, with_list_apart(others), findings, "formula")


def _itself(grid: Grid) -> Grid:
    return grid


def _unless_ours(load: Callable[[], Grid | None]) -> Grid | None:
    """Load a sheet, but give None for one that Solve wrote."""
    grid = load()
    if grid is None:
        return None
    row, column = SIGNATURE_ROW - grid.first_row, SIGNATURE_COLUMN - grid.first_column
    return None if is_signature(grids.cell_at(grid, row, column)) else grid


def _assemble(
    table: Table,
    typed: TypedSettings,
    others: Mapping[str, Grid | None],
    findings: Findings,
    source: _Source,
) -> Inputs:
    """Read the items, and then the `others`, which are by the key of their sheet."""
    read = ItemTable(table, typed, findings)
    others = dict(others)
    # With no dated plan, a sheet with this title may be the user's own, and is read on trial.
    on_trial = None if typed.is_dated or source == "formula" else others.pop(CHANGEOVERS.key, None)
    entries = _read_lists(others, read, typed, findings)
    hours = typed.working_hours
    if typed.is_dated and hours is None:
        hours = dated_tables.calendar_hours(read.typed, entries, typed.lines)
    read.convert(hours)
    read.check(dated_tables.needs(read.typed, entries) if typed.is_dated else None)
    units, columns = typed.units(), read.columns()
    settings = typed.settings(read.scale, storage_scale(read.typed, units.get("storage_limit")))
    priced = [*units_used(read.typed), *units.values()]
    changeovers = ChangeoverReader(read, typed.decimal_mark)
    for sheet, kind in ((CHANGEOVER_TIMES, Kind.LINE_TIME), (CHANGEOVER_COSTS, Kind.COST)):
        if grid := others.get(sheet.key):
            columns[sheet.key] = changeovers.read(grid, kind)
    priced += changeovers.units
    lists = {}
    for sheet in (sheet for sheet in list_sheets() if sheet.key in entries):
        convert_list(sheet, entries[sheet.key], read)
        lists[sheet.key] = list_rows(sheet, entries[sheet.key])
        priced += units_used(entries[sheet.key])
    grids_read = [columns.get(each.key, {}) for each in (CHANGEOVER_TIMES, CHANGEOVER_COSTS)]
    if changes := entries.get(CHANGEOVERS.key):
        check_changeover_list(changes, changeovers, *grids_read)
    elif on_trial:
        lists |= changeover_list_if_sound(on_trial, read, typed, changeovers, grids_read, priced)
    if source == "workbook" and _has_demand(table):
        if CHANGEOVERS.key in lists:
            findings.note(formulas_note(grids_read))
        _note_unseen_hours(typed, hours, findings)
    check_currencies(priced, findings)
    findings.raise_faults()

    rows: dict[str, Any] = {
        key: dated_tables.as_rows(key, lists[key]) for key in ROW_TYPES if key in lists
    }
    settings = replace(settings, calendar=rows.pop("calendar", ()))
    if typed.is_dated:
        rows.setdefault("orders", [])
    items = Items(**columns, **rows)
    if typed.is_dated:
        dated_tables.check_plant(items, settings, read.typed, typed, lists)
        warn_of_slips(read.typed, entries, typed)
    if read.scale.working_hours is None:
        findings.note("Working hours per week is not set, so the line works all 168.")
    first_row = table.grid.first_row
    return Inputs(
        items,
        settings,
        goods=read.goods_in_words(),
        source=read.typed.address,
        item_rows=[first_row + row for row in read.typed.rows],
        first_data_row=first_row + table.start,
        columns=list(read.readings()),
        ignored=read.ignored,
        warnings=[
            *plausibility_warnings(read.typed, items, settings.time_unit),
            *findings.warnings,
        ],
        notes=findings.notes,
        lists=lists,
    )


def _note_unseen_hours(typed: TypedSettings, hours: float | None, findings: Findings) -> None:
    if typed.working_hours is None and hours not in (None, HOURS_PER_WEEK):
        findings.note(
            "Formulas do not see the Calendar. Fill in Working hours per week, or they may differ "
            "from Results."
        )


def _read_lists(
    others: Mapping[str, Grid | None], items: ItemTable, typed: TypedSettings, findings: Findings
) -> dict[str, TypedTable]:
    """The entries of each list, by its key, and the dates in them and in the settings."""
    found = {
        sheet: entries
        for sheet in list_sheets()
        if (grid := others.get(sheet.key))
        if (entries := read_entries(sheet, grid, items, typed, findings))
    }
    cells = {
        sheet.title: [cell for field in date_fields(entries) for cell in entries.cells[field]]
        for sheet, entries in found.items()
    }
    dates = DateReader({"Settings": typed.date_cells(), **cells}, typed.text(DATE_ORDER), findings)
    typed.read_dates(dates)
    for sheet, entries in found.items():
        for field in date_fields(entries):
            entries.read_dates(field, dates, sheet.title)
    return {sheet.key: entries for sheet, entries in found.items()}


def _is_wanted(sheet: InputSheet, typed: TypedSettings, findings: Findings) -> bool:
    """Whether a list that is there is to be read. If not, a note says what would turn it on."""
    if typed.turns_on(sheet):
        return True
    setting = SETTING_FIELDS[sheet.needs_setting].title
    text = f"{sheet.title} was not read, since the setting {setting} is blank."
    if sheet is LINE_RATES:
        findings.warn(
            f"{text} So the plan takes all lines to be alike, at the figures on Items, and may put "
            f"an item on a line that cannot make it. Set {setting} for a dated plan that uses them."
        )
    else:
        findings.note(text)
    return False
