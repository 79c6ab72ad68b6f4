"""Reading any list sheet from its declaration: a row of headers above a row for each entry."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lotsched_xl.phrases import counted, listed, readable
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.input_sheets import FORECAST, InputSheet
from lotsched_xl.tables.inputs import ListRows
from lotsched_xl.tables.inputs.forecast_grid import as_list
from lotsched_xl.tables.inputs.items.fields import FAMILY
from lotsched_xl.tables.inputs.items.reader import ItemTable
from lotsched_xl.tables.inputs.items.totals import ONLY_TOTAL
from lotsched_xl.tables.inputs.settings.values import TypedSettings
from lotsched_xl.tables.inputs.sheet_titles import warn_of_unit_in_title
from lotsched_xl.tables.inputs.steps.columns import ColumnAssignment, Table, assign_columns
from lotsched_xl.tables.inputs.steps.quantity_units import GoodsUnits, convert_goods
from lotsched_xl.tables.inputs.steps.time_conversion import (
    convert_times,
    give_period,
    refuse_bare_rate,
)
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.header_rows import read_header
from lotsched_xl.tables.parsing.headers import match_header
from lotsched_xl.tables.parsing.text import (
    ERROR_TEXT,
    folded,
    holds_figure,
    is_blank,
    label,
    quoted,
)

_HEADER_WITHIN = 50  # rows from the top; titles and notes take fewer
# Headers and text that may change what a row means, as "cancelled" or "pallets" would.
_QUALIFYING_HEADER = re.compile(r"\b(?:status|state|units?|uom)\b")
_QUALIFYING_CELL = re.compile(
    r"yes|no|y|n|x|true|false|closed|holiday|maintenance|cancell?ed|blocked|on hold"
)
_FORECAST_LAYOUTS = (
    "a forecast is a list whose Date is the first day of each bucket, or a grid with items down "
    "the side and dates along the top. A date needs its year, as in 2027-03-01 or Mar 2027."
)


def read_entries(
    sheet: InputSheet, grid: Grid, items: ItemTable, settings: TypedSettings, findings: Findings
) -> TypedTable | None:
    """Read a list's figures and text as typed, recording each fault. None if it has no entries."""
    findings = findings.about(grid.name or sheet.title)
    rearranged = as_list(sheet, grid, findings) if sheet is FORECAST else None
    grid, origin = rearranged or (grid, None)
    table = _find_table(sheet, grid, items, findings)
    if table is None:
        return None
    if origin:
        table = replace(table, origin=origin)
    # A letter in Ignore columns means a column of the items, so only headers count here.
    headers = {folded(column.text) for column in table.columns}
    ignore = [name for name in settings.ignored_columns if folded(name) in headers]
    assignment = assign_columns(table, table.columns, sheet.columns, ignore, findings)
    if sheet is FORECAST and not origin and len(assignment.sources) < len(sheet.columns):
        findings.refuse(grids.place(grid, table.top, 0), _FORECAST_LAYOUTS)
    if assignment.refused or not (rows := _entry_rows(table, assignment, items, findings)):
        return None
    if unread := [c.text for c in assignment.spare if c.text in assignment.ignored]:
        matters = any(_may_matter(table, each.position, each.text) for each in assignment.spare)
        (findings.warn if matters else findings.note)(f"Columns not read: {listed(unread)}.")
    if not any(
        source.unit.multiple or source.unit.period for source in assignment.sources.values()
    ):
        warn_of_unit_in_title(grid, table.top, findings)
    typed = TypedTable(table, assignment.sources, rows, findings)
    typed.read_figures(settings.decimal_mark, items.typed.mark)
    _match_items(typed, sheet, items)
    if not typed.rows:
        return None
    _read_labels_and_refuse_blanks(typed)
    typed.refuse_unreadable()
    return typed


def _may_matter(table: Table, column: int, header: str) -> bool:
    """Whether a column that is not read has figures, or text that may change what a row means."""
    if table.has_figures_under(column) or _QUALIFYING_HEADER.search(folded(header)):
        return True
    cells = set(grids.column_of(table.body, column))
    return any(_QUALIFYING_CELL.fullmatch(folded(label(cell))) for cell in cells)


def date_fields(typed: TypedTable) -> list[InputField]:
    """The list's columns that are neither figures nor text."""
    return [field for field in typed.sources if not (field.is_figure or field.kind is Kind.TEXT)]


def convert_list(sheet: InputSheet, typed: TypedTable, items: ItemTable) -> None:
    """Bring the figures into the items' units, and check them."""
    _complete_rates(typed, items)
    convert_times(typed, items.scale)
    position = {name: at for at, name in enumerate(items.typed.names)}
    # An entry with no item takes the last position, which is added here with no unit.
    rows = [position.get(name, -1) for name in typed.names]
    goods = GoodsUnits(*(np.append(column, "")[rows] for column in items.goods))
    convert_goods(typed, sheet.columns, goods)
    typed.check_ranges()
    units = [f"{f.title} in {unit}" for f in typed.figures if (unit := typed.units_in_words(f))]
    count = counted(len(typed.rows), "figure" if typed.table.origin else "row")
    typed.findings.note(", ".join([f"{count} read", *units]) + ".")


def list_rows(sheet: InputSheet, typed: TypedTable) -> ListRows:
    """The finished columns, those that the sheet lacks included."""
    by_key, count = {field.key: field for field in sheet.columns}, len(typed.rows)
    return ListRows(
        {key: typed.with_defaults(f) for key, f in by_key.items() if f.is_figure},
        {k: typed.labels.get(f, [f.default] * count) for k, f in by_key.items() if not f.is_figure},
        lambda key, entry: typed.place(by_key[key], entry),
    )


def header_candidates(sheet: InputSheet, grid: Grid) -> Iterator[set[InputField]]:
    """For each row that might be the header, from the top, the list's columns that it names."""
    for cells in grid.rows[:_HEADER_WITHIN]:
        texts = (cell for cell in cells[:100] if isinstance(cell, str) and not holds_figure(cell))
        yield {header.field for text in texts if (header := match_header(text, sheet.columns))}


def _find_table(
    sheet: InputSheet, grid: Grid, items: ItemTable, findings: Findings
) -> Table | None:
    """The first header with every required column, or else the one that comes closest."""
    end, required = grids.last_filled_row(grid) + 1, {f for f in sheet.columns if f.is_required}
    best, best_score = None, (0, 0)
    for row, named in enumerate(header_candidates(sheet, grid)):
        if (score := (len(named & required), len(named))) > best_score:
            best, best_score = row, score
        if len(named) > 1 and named >= required:
            break
    if best is not None:
        # An entry such as "A, B, X" has no figure, but must not pass for a row of units.
        names = {*items.spellings, *map(folded, filter(None, items.typed.labels.get(FAMILY, ())))}
        under = enumerate(grid.rows[best + 1 : best + _HEADER_WITHIN], best + 1)
        entries = (row for row, cells in under if names & {folded(label(c)) for c in cells})
        rows = list(grid.rows[: next(entries, end)])
        # A title such as "Stock" is a name for a column too, but no part of a complete header.
        has_title = best and grids.filled(rows[best - 1]) == grids.filled(rows[best])[:1]
        if has_title and best_score[0] == len(required):
            rows[best - 1] = []
        head = replace(grid, rows=rows)
        top, bottom, columns = read_header(head, best, sheet.columns)
        return Table(grid, columns, top, bottom + 1, end)
    if end:
        titles = listed([field.title for field in sheet.columns], 99)
        text = f"no header was found. {sheet.title} needs a row with the headers {titles}."
        findings.refuse(grids.place(grid, 0, 0), text)
    return None


def _entry_rows(
    table: Table, assignment: ColumnAssignment, items: ItemTable, findings: Findings
) -> list[int]:
    """The rows under the header, less blank ones, repeats of the header, and headings."""
    body, sources = table.body, assignment.sources
    headers = table.grid.rows[table.top : table.start]
    figures = [source.position for field, source in sources.items() if field.is_figure]
    # Where several cells are needed, a lone text that names no item is a heading or a note.
    fewest = 2 if sum(field.is_required for field in sources) > 1 else 1

    def is_entry(row: int) -> bool:
        cells = [body[row][each.position : each.position + 1] for each in sources.values()]
        filled = [cell[0] for cell in cells if cell and not is_blank(cell[0])]
        if not filled or any(grids.is_same_row(body[row], header) for header in headers):
            return False
        is_remark = not (holds_figure(filled[0]) or folded(label(filled[0])) in items.spellings)
        if len(filled) < fewest and is_remark:
            skipped.append(f"row {table.grid.first_row + table.start + row + 1}")
            return False
        return True

    skipped: list[str] = []
    first_figures = grids.column_of(body, figures[0]) if figures else [None] * len(body)
    rows = [row for row, cell in enumerate(first_figures) if holds_figure(cell) or is_entry(row)]
    if skipped:
        findings.warn(f"Skipped as headings or notes: {listed(skipped)}.")
    return rows


def _match_items(typed: TypedTable, sheet: InputSheet, items: ItemTable) -> None:
    """Give each entry its item's name.

    Totals are dropped. So are unknown items, with a fault or a warning.
    """
    field = next((field for field in typed.sources if field.is_item_name), None)
    if field is None:
        return
    typed.refuse_errors(field)
    texts, spellings = list(map(label, typed.cells[field])), items.spellings
    meant = {text: spellings.get(folded(text)) for text in dict.fromkeys(texts)}
    totals = [text for text in meant if not meant[text] and ONLY_TOTAL.fullmatch(folded(text))]
    if totals:
        typed.findings.note(f"Skipped as totals: {listed(totals)}.")
    unknown = [at for at, text in enumerate(texts) if text and not (meant[text] or text in totals)]
    if unknown and sheet.skips_unknown_items:
        names = listed([quoted(text) for text in dict.fromkeys(texts[at] for at in unknown)])
        sums = [
            f", with a {f.title.lower()} of {readable(np.nansum(column.values[unknown]))} in all"
            for f, column in typed.figures.items()
            if f.kind is Kind.AMOUNT
        ]
        typed.findings.warn(f"Left out, as not among the items: {names}{''.join(sums)}.")
    else:
        for at in (at for at in unknown if not ERROR_TEXT.fullmatch(texts[at])):
            typed.refuse(field, at, f"{quoted(texts[at])} is not an item. Spell it as in Items.")
    typed.names = [meant[text] or "" for text in texts]
    typed.keep([at for at, text in enumerate(texts) if meant[text] or not text])
    typed.labels[field] = [name or None for name in typed.names]


def _read_labels_and_refuse_blanks(typed: TypedTable) -> None:
    for field in (field for field in typed.sources if field not in date_fields(typed)):
        if not (field.is_figure or field.is_item_name):
            typed.read_labels(field)
        if field.is_required:
            labels = typed.labels.get(field)
            blank = [each is None for each in labels] if labels else typed.blank(field)
            for entry in np.flatnonzero(blank).tolist():
                typed.refuse(field, entry, f"the {field.title.lower()} is blank. Fill it in.")


def _complete_rates(typed: TypedTable, items: ItemTable) -> None:
    """A rate with no unit of time takes that of the items' rates, if they all share one."""
    rates = [column for field, column in items.typed.figures.items() if field.kind.is_rate]
    periods = {unit.period for column in rates for unit, _ in column.by_unit()}
    shared = next(iter(periods)) if len(periods) == 1 else None
    for field, column in typed.figures.items():
        if field.kind.is_rate and not all(unit.period for unit, _ in column.by_unit()):
            if shared:
                give_period(typed, field, shared)
            else:
                refuse_bare_rate(typed, field, "the items' rates differ in theirs")
