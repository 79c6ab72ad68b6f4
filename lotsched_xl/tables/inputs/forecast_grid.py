"""A forecast with items down the side and dates along the top, turned into a list."""

import re
from collections.abc import Callable
from dataclasses import replace

from lotsched_xl.phrases import listed
from lotsched_xl.tables.cells import Date, Grid, Value
from lotsched_xl.tables.input_sheets import InputSheet
from lotsched_xl.tables.inputs.sheet_titles import warn_of_unit_in_title
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.dates import looks_like_date
from lotsched_xl.tables.parsing.findings import Findings, Place
from lotsched_xl.tables.parsing.headers import match_header
from lotsched_xl.tables.parsing.text import (
    folded,
    holds_figure,
    is_blank,
    is_nothing,
    label,
    quoted,
)

_HEADER_WITHIN = 50  # rows from the top
_UNIT_COLUMN = re.compile(r"units?(?: of measure)?|uom")
_BY_LAST_DAY = re.compile(r"\b(?:week|wk|period|month)s?[ -]end(?:ing|ed)?\b|\bw/e\b")


def as_list(
    sheet: InputSheet, grid: Grid, findings: Findings
) -> tuple[Grid, Callable[[int, int], Place]] | None:
    """The same figures as rows of item, date and quantity, and the cell that each came from.

    None if the sheet has no row of dates above its first figure.
    """
    found = _find_header(sheet, grid)
    if found is None:
        return None
    top, side, dated = found
    _check_first_days(grid, top, findings)
    header, header_row = grid.rows[top], top
    unit = "".join(re.findall(r" ?[(\[].*[)\]]", label(grids.cell_at(grid, top, side))))
    if not unit:
        warn_of_unit_in_title(grid, top + 1, findings)
    rows: list[list[Value]] = [["Item", "Date", f"Quantity{unit}"]]
    origins = [[(top, side)] * 3]
    units = {c for c, cell in enumerate(header) if _UNIT_COLUMN.fullmatch(folded(label(cell)))}
    unread = units - {side}
    for row in range(top + 1, grids.last_filled_row(grid) + 1):
        filled = set(grids.filled(grid.rows[row]))
        if filled.isdisjoint(dated) or grids.is_same_row(grid.rows[row], header):
            continue
        if _heads_a_block(grid, row, top, side, dated):
            header, header_row = grid.rows[row], row
            continue
        unread.update(
            c for c in filled.difference(dated, [side]) if holds_figure(grid.rows[row][c])
        )
        for column in dated:
            cell = grids.cell_at(grid, row, column)
            date = grids.cell_at(grid, header_row, column)
            if is_blank(date) and is_blank(cell):
                continue  # a later block may be narrower
            figure = 0.0 if is_blank(cell) or is_nothing(cell) else cell
            rows.append([grids.cell_at(grid, row, side), date, figure])
            origins.append([(row, side), (header_row, column), (row, column)])
    _check_unread(grid, top, sorted(unread), dated, findings)
    listed_grid = replace(grid, rows=rows, first_row=0, first_column=0, merged=())
    return listed_grid, lambda row, column: grids.place(grid, *origins[row][column])


def _find_header(sheet: InputSheet, grid: Grid) -> tuple[int, int, list[int]] | None:
    """The row of dates, the column of items, and the columns that have a date."""
    for top, cells in enumerate(grid.rows[:_HEADER_WITHIN]):
        filled = grids.filled(cells)
        headers = {c: match_header(label(cells[c]), sheet.columns) for c in filled[:100]}
        named = {header.field.key: c for c, header in reversed(headers.items()) if header}
        if named.keys() >= {"item", "date", "quantity"}:
            return None
        dated = [column for column in filled if looks_like_date(cells[column])]
        # A title such as "Issued, 1 March" has a date too, but no figures under it.
        under = (grids.cell_at(grid, top + down, c) for down in (1, 2, 3) for c in dated)
        has_figures = any(holds_figure(cell) and not _is_text_date(cell) for cell in under)
        if dated and dated[0] and ("item" in named or (dated[1:] and has_figures)):
            side = named.get("item", filled[0] if filled[0] < dated[0] else dated[0] - 1)
            return top, side, dated
    return None


def _heads_a_block(grid: Grid, row: int, top: int, side: int, dated: list[int]) -> bool:
    """Whether a row is the header again, with the dates of a further block of figures."""
    corner, cells = grids.cell_at(grid, top, side), [grids.cell_at(grid, row, c) for c in dated]
    is_alike = folded(label(grids.cell_at(grid, row, side))) == folded(label(corner))
    return is_alike and all(is_blank(cell) or _is_date(cell) for cell in cells)


def _check_first_days(grid: Grid, top: int, findings: Findings) -> None:
    """Dates that end their buckets would put each figure a whole bucket late."""
    advice = "but a figure lasts from its date onwards. Date each by the first day that it covers."
    for row, cells in enumerate(grid.rows[: top + 1]):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and _BY_LAST_DAY.search(folded(cell)):
                text = f"{quoted(cell)} speaks of last days, {advice}"
                if row == top:
                    findings.refuse(grids.place(grid, row, column), text)
                else:
                    findings.warn(text)


def _is_date(cell: Value) -> bool:
    return isinstance(cell, Date) or _is_text_date(cell)


def _is_text_date(cell: Value) -> bool:
    """Whether a cell that starts with a digit is a date, and so no quantity."""
    return isinstance(cell, str) and not cell.isdigit() and looks_like_date(cell)


def _check_unread(
    grid: Grid, top: int, columns: list[int], dated: list[int], findings: Findings
) -> None:
    """Figures among or right after the dates would leave a bucket out, so they are refused."""
    others = []
    for column in columns:
        cell = grids.cell_at(grid, top, column)
        if re.search(r"total|sum|average|mean", folded(label(cell))):
            findings.note(f"Skipped as a total: the column {quoted(cell)}.")
        elif (
            dated[0] < column < dated[-1]
            or (is_blank(cell) and column > dated[0])
            or (holds_figure(cell))
        ):
            what = "is blank" if is_blank(cell) else f"is {quoted(cell)}"
            text = f"the header over these figures {what}. Type a date, as in 2027-03-01."
            findings.refuse(grids.place(grid, top, column), text)
        else:
            others.append(label(cell) or "one with no header")
    if others:
        findings.warn(f"Columns not read: {listed(others)}.")
