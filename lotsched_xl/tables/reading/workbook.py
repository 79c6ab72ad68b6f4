"""Reading a whole workbook or text file, or the ranges given to a formula."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

from lotsched_xl.errors import InputError
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.ownership import SIGNATURE_COLUMN, SIGNATURE_ROW, is_signature
from lotsched_xl.tables.reading import fields, grids
from lotsched_xl.tables.reading.assembly import assemble
from lotsched_xl.tables.reading.choosing import NEEDED_HEADERS, Sheets, best_table, choose_table
from lotsched_xl.tables.reading.findings import Findings
from lotsched_xl.tables.reading.settings import TypedSettings
from lotsched_xl.tables.reading.settings_sheet import is_setting
from lotsched_xl.tables.reading.tables import find_tables, headerless_table
from lotsched_xl.tables.reading.text import folded, is_typo, label

_SETTINGS, _TIMES, _COSTS = "Settings", "Changeover times", "Changeover costs"
_LIKE_CHANGEOVERS = re.compile(r"change ?over|(?:set[- ]?up|cleaning|cip)[ _](?:time|cost|matri)")
_LIKE_SETTINGS = re.compile(r"setting|param|assumption|config|option|limit|constraint")


def read_sheets(
    grids: Sequence[Grid], *, overrides: Mapping[str, str] | None = None, table: str | None = None
) -> Inputs:
    """Read the items, settings and changeovers from a workbook's sheets, or from a text file.

    `overrides` replace settings by name. `table` is a sheet, a table's name or a range.
    Raises InputError with every problem.
    """
    sheets = {grid.name: partial(_itself, grid) for grid in grids}
    return read_lazily(sheets, overrides=overrides, table=table)


def read_lazily(
    sheets: Sheets, *, overrides: Mapping[str, str] | None = None, table: str | None = None
) -> Inputs:
    """As `read_sheets`, but a sheet is loaded only if it is needed, and at most once."""
    findings = Findings()
    others: dict[str, Callable[[], Grid | None]] = {
        name: cache(partial(_unless_ours, load)) for name, load in sheets.items()
    }
    settings, times, costs = (
        _take_sheet(others, title, findings) for title in (_SETTINGS, _TIMES, _COSTS)
    )
    typed = TypedSettings(settings, overrides or {}, findings)
    try:
        chosen = choose_table(others, table or typed.text(fields.TABLE), findings)
    except InputError as error:
        findings.raise_problems(error.problems)
        raise
    others.pop(chosen.grid.name, None)
    _warn_of_unread(others, findings)
    return assemble(chosen, typed, times, costs, findings)


def read_ranges(
    items: Grid,
    settings: Grid | None = None,
    changeover_times: Grid | None = None,
    changeover_costs: Grid | None = None,
) -> Inputs:
    """Read the ranges given to a formula. Raises InputError with every problem."""
    findings = Findings()
    typed = TypedSettings(settings, {}, findings)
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
    return assemble(table, typed, changeover_times, changeover_costs, findings)


def _warn_of_unread(sheets: Sheets, findings: Findings) -> None:
    """Settings or changeovers on a sheet with some other name."""
    for name, load in sheets.items():
        if _LIKE_CHANGEOVERS.search(folded(name)):
            findings.warn(f'The sheet "{name}" was not read: only {_TIMES} and {_COSTS} are.')
        elif _LIKE_SETTINGS.search(folded(name)) and _has_settings(load()):
            findings.warn(f'The sheet "{name}" was not read: only one named {_SETTINGS} is.')


def _has_settings(grid: Grid | None) -> bool:
    rows = grid.rows[:50] if grid else ()
    return any(is_setting(label(cell)) for row in rows for cell in row[:5])


def _itself(grid: Grid) -> Grid:
    return grid


def _unless_ours(load: Callable[[], Grid | None]) -> Grid | None:
    grid = load()
    if grid is None:
        return None
    row, column = SIGNATURE_ROW - grid.first_row, SIGNATURE_COLUMN - grid.first_column
    return None if is_signature(grids.cell_at(grid, row, column)) else grid


def _take_sheet(
    sheets: dict[str, Callable[[], Grid | None]], title: str, findings: Findings
) -> Grid | None:
    """Remove and load the sheet with this title, in any case, spacing or number."""
    meant = title.lower().replace(" ", "")
    # A unit may follow in brackets, but "Settings (2)" is a copy.
    typed = {name: re.sub(r"[\s_-]|\((?:min|h|[$€£])\w*\)", "", folded(name)) for name in sheets}
    same = [name for name in sheets if typed[name] in (meant, meant.removesuffix("s"))]
    if len(same) > 1:
        findings.refuse(f'The sheet "{same[1]}"', f'"{same[0]}" has that job too. Rename one.')
    if same:
        return sheets.pop(same[0])()
    for name in sheets:
        if is_typo(typed[name], meant):
            text = f'did you mean "{title}"? Rename it that, or something less like it.'
            findings.refuse(f'The sheet "{name}"', text)
    return None
