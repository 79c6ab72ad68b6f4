"""Choosing the table of items, where a workbook has several or the user names one."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NoReturn, TypeAlias

from lotsched_xl.errors import InputError
from lotsched_xl.phrases import listed
from lotsched_xl.tables.cells import Area, Grid, parse_area
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.items.table_search import (
    ALL_REQUIRED,
    MOST_REQUIRED,
    find_tables,
    is_transposed,
    required_found,
)
from lotsched_xl.tables.inputs.steps.columns import Table
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.text import folded, nearest, quoted

# Each sheet by its name. Loading gives None for a sheet that is never input.
Sheets: TypeAlias = Mapping[str, Callable[[], Grid | None]]

_HOW_TO_CHOOSE = (
    "Say which with --table or the Table setting, giving a sheet, a table's name or a range."
)
NEEDED_HEADERS = listed([field.title for field in fields.REQUIRED])


def choose_table(sheets: Sheets, wanted: str | None, findings: Findings) -> Table:
    """The table that `wanted` names, else that on the sheet Items, else the only one there is.

    Raises InputError if there is none, or several are equally good.
    """
    if wanted:
        grid, is_range = _named_grid(sheets, wanted)
        tables = find_tables(grid, as_one=is_range)
        return best_table(tables, findings) or _refuse_for_none([grid], f"in {quoted(wanted)}")
    on_items = _tables_on(_loaded(sheets, [name for name in sheets if folded(name) == "items"]))
    if any(
        required_found(table.columns) >= MOST_REQUIRED and table.is_filled for table in on_items
    ):
        tables = on_items
    else:
        tables = _tables_on(_loaded(sheets, list(sheets)))
    return best_table(tables, findings) or _refuse_for_none(_loaded(sheets, list(sheets)), "")


def choose_dated_table(sheets: Sheets, lists: Collection[str], findings: Findings) -> Table:
    """As `choose_table`, where the items may lack a demand and a rate, which a list may have."""
    others = [name for name in sheets if name not in lists]
    for names in ([name for name in others if folded(name) == "items"], others):
        tables = [table for table in _tables_on(_loaded(sheets, names)) if table.is_filled]
        if table := best_table(tables, findings):
            return table
    return choose_table(sheets, None, findings)


def best_table(tables: Sequence[Table], findings: Findings) -> Table | None:
    """The table with the most required columns, preferring a filled one and a visible one.

    Raises InputError if several are complete, and warns of others that nearly are.
    """
    if not tables:
        return None
    ranked = sorted(tables, key=_rank, reverse=True)
    best = ranked[0]
    rivals = [table for table in ranked if _rank(table) == _rank(best)]
    if len(rivals) > 1 and required_found(best.columns) == ALL_REQUIRED and best.is_filled:
        places = listed([grids.address(table.grid, table.area) for table in rivals], 8)
        raise InputError(f"Several tables could hold the items: {places}. {_HOW_TO_CHOOSE}")
    for other in ranked[1:4]:
        if required_found(other.columns) >= MOST_REQUIRED and other.is_filled:
            why = (
                "is on a hidden sheet"
                if required_found(other.columns) == ALL_REQUIRED
                else "lacks a needed column"
            )
            findings.warn(f"The table at {grids.address(other.grid, other.area)} {why}: not read.")
    return best


def _rank(table: Table) -> tuple[bool, int, bool]:
    return table.is_filled, required_found(table.columns), not table.grid.hidden


def _loaded(sheets: Sheets, names: Sequence[str]) -> Iterator[Grid]:
    return (grid for name in names if (grid := sheets[name]()) is not None)


def _tables_on(sheets: Iterator[Grid]) -> list[Table]:
    return [table for grid in sheets for table in find_tables(grid)]


def _named_grid(sheets: Sheets, wanted: str) -> tuple[Grid, bool]:
    """The cells that `wanted` names, and whether they are a range rather than a whole sheet."""
    reference = wanted.strip().removeprefix("=")
    for grid in _sheet_named(sheets, reference):
        return grid, False
    sheet, _, cells = reference.rpartition("!")
    candidates = list(_sheet_named(sheets, sheet) if sheet else _loaded(sheets, list(sheets)))
    name = folded(re.sub(r"\[.*", "", cells))
    for grid in candidates:
        for title, named_area in grid.tables.items():
            if folded(title) == name:
                return grids.cropped(grid, named_area), True
    area = parse_area(cells) if ":" in cells else None
    if area and candidates:
        return _range_among(candidates, area, wanted), True
    known = [*filter(None, sheets), *(title for grid in candidates for title in grid.tables)]
    guess = nearest(sheet or cells, known)
    hint = f'Did you mean "{guess}"?' if guess else f"Give a range such as A1:H20{_or(known)}."
    raise InputError(f"No sheet, table or range of input is called {quoted(wanted)}. {hint}")


def _or(names: Sequence[str]) -> str:
    return f", or one of {listed(names, 8)}" if names else ""


def _sheet_named(sheets: Sheets, name: str) -> Iterator[Grid]:
    spellings = {folded(name), folded(name.strip("'").replace("''", "'"))}
    return _loaded(sheets, [title for title in sheets if folded(title) in spellings])


def _range_among(candidates: Sequence[Grid], area: Area, wanted: str) -> Grid:
    """The cells of a range with no sheet's name, on the one sheet that has a table there."""
    parts = [grids.cropped(grid, area) for grid in candidates]
    holding = [part for part in parts if find_tables(part, as_one=True)] or parts[:1]
    if len(holding) > 1:
        raise InputError(
            f"{listed([part.name for part in holding])} each have a table in {wanted}. "
            f"Name the sheet too, as in {holding[0].name}!{wanted}."
        )
    return holding[0]


def _refuse_for_none(searched: Iterator[Grid] | Sequence[Grid], where: str) -> NoReturn:
    for grid in searched:
        if is_transposed(grid):
            raise InputError(
                f"{grid.name or 'The table'} has its headers down a column. Give each item a row: "
                "copy the table, and use Paste Special with Transpose."
            )
    raise InputError(
        f"No table of items was found{f' {where}' if where else ''}. It needs a row of headers, "
        f"with {NEEDED_HEADERS}, above one row for each item."
    )
