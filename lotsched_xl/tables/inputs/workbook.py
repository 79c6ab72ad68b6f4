"""Reading a whole workbook or text file, or the ranges given to a formula."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

from lotsched_xl.errors import InputError
from lotsched_xl.problem.declarations import Kind
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.settings import SETTING_FIELDS
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.input_sheets import (
    CHANGEOVER_COSTS,
    CHANGEOVER_TIMES,
    SETTINGS_SHEET,
    SHEETS,
    TABLE,
    InputSheet,
    list_sheets,
)
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.inputs.changeover_grids import ChangeoverReader
from lotsched_xl.tables.inputs.items.plausibility import plausibility_warnings
from lotsched_xl.tables.inputs.items.reader import ItemTable
from lotsched_xl.tables.inputs.items.table_search import find_tables, headerless_table
from lotsched_xl.tables.inputs.items.table_selection import (
    NEEDED_HEADERS,
    Sheets,
    best_table,
    choose_table,
)
from lotsched_xl.tables.inputs.lists import list_rows, read_list
from lotsched_xl.tables.inputs.settings.storage import storage_scale
from lotsched_xl.tables.inputs.settings.values import TypedSettings
from lotsched_xl.tables.inputs.sheet_titles import find_sheet, warn_of_unread
from lotsched_xl.tables.inputs.steps.columns import Table
from lotsched_xl.tables.inputs.steps.quantity_units import check_currencies, units_used
from lotsched_xl.tables.ownership import SIGNATURE_COLUMN, SIGNATURE_ROW, is_signature
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings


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
    sheets: Sheets, *, overrides: Mapping[str, str] | None = None, table: str | None = None
) -> Inputs:
    """As `read_sheets`, given a loader for each sheet, which is called only if needed, and once."""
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
        chosen = choose_table(unread, table or typed.text(TABLE), findings)
    except InputError as error:
        findings.raise_faults(error.problems)
        raise
    unread.pop(chosen.grid.name, None)
    # Lists are looked for last, since the items may be on a sheet with such a title as "Stock".
    for sheet in list_sheets():
        # Nothing is held against the title of a list that is turned off.
        name = find_sheet(unread, sheet, findings if typed.turns_on(sheet) else Findings())
        if name and _is_wanted(sheet, typed, findings):
            grids_by_key[sheet.key] = unread.pop(name)()
    warn_of_unread(unread, findings)
    return _assemble(chosen, typed, grids_by_key, findings)


def read_ranges(items: Grid, settings: Grid | None = None, **others: Grid | None) -> Inputs:
    """Read the ranges given to a formula, the `others` by the key of their sheet.

    Raises InputError with every fault.
    """
    findings = Findings()
    typed = TypedSettings(settings, {}, findings)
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
    return _assemble(table, typed, others, findings)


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
    table: Table, typed: TypedSettings, others: Mapping[str, Grid | None], findings: Findings
) -> Inputs:
    """Read the items, and then the `others`, which are by the key of their sheet."""
    read = ItemTable(table, typed, findings)
    units, columns = typed.units(), read.columns()
    settings = typed.settings(read.scale, storage_scale(read.typed, units.get("storage_limit")))
    priced = [*units_used(read.typed), *units.values()]
    changeovers = ChangeoverReader(read, typed.decimal_mark)
    for sheet, kind in ((CHANGEOVER_TIMES, Kind.LINE_TIME), (CHANGEOVER_COSTS, Kind.COST)):
        if grid := others.get(sheet.key):
            columns[sheet.key] = changeovers.read(grid, kind)
    priced += changeovers.units
    lists = {}
    for sheet in list_sheets():
        if (grid := others.get(sheet.key)) and (entries := read_list(sheet, grid, read, typed)):
            lists[sheet.key] = list_rows(sheet, entries)
            priced += units_used(entries)
    check_currencies(priced, findings)
    findings.raise_faults()

    items = Items(**columns)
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


def _is_wanted(sheet: InputSheet, typed: TypedSettings, findings: Findings) -> bool:
    """Whether a list that is there is to be read. If not, a note says what would turn it on."""
    if typed.turns_on(sheet):
        return True
    setting = SETTING_FIELDS[sheet.needs_setting].title
    findings.note(f"{sheet.title} was not read, since the setting {setting} is blank.")
    return False
