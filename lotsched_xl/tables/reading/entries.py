"""The items as they were typed: a name and a column of figures for each field."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lotsched_xl.errors import InputError
from lotsched_xl.tables.cells import Area, Value
from lotsched_xl.tables.reading import fields, grids
from lotsched_xl.tables.reading.columns import Assignment, Source, column_span
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.figures import Figures, read_column, unusable
from lotsched_xl.tables.reading.findings import Findings, Place
from lotsched_xl.tables.reading.kinds import Kind
from lotsched_xl.tables.reading.marks import decide_mark
from lotsched_xl.tables.reading.rows import Body, rows_with_figures
from lotsched_xl.tables.reading.tables import Table
from lotsched_xl.tables.reading.text import ERROR_TEXT, folded, is_nothing, label, quoted
from lotsched_xl.tables.reading.totals import without_totals

MOST_ITEMS = 250_000
_NO_LIMIT = {"no limit", "unlimited", "n/a", "na", "∞", "inf", "infinity", "infinite"}
_ALTERNATIVES = re.compile(r" ?[,;/&] ?| or | and ")
_ANY_LINE = {"any", "any line", "all", "all lines", "either", "n/a"}


@dataclass
class Entries:
    table: Table
    sources: Mapping[Field, Source]
    rows: Sequence[int]  # of the grid
    names: list[str]
    labels: dict[Field, list[str | None]]
    figures: dict[Field, Figures]
    mark: str | None  # the decimal mark, if anything showed it

    def place(self, field: Field, item: int) -> Place:
        source = self.sources.get(field) or next(iter(self.sources.values()))
        return grids.place(self.table.grid, self.rows[item], source.position, self.names[item])

    def cell(self, field: Field, item: int) -> Value:
        return grids.cell_at(self.table.grid, self.rows[item], self.sources[field].position)

    @property
    def address(self) -> str:
        span = column_span(self.table, self.sources)
        return grids.address(
            self.table.grid, Area(self.table.top, span[0], self.rows[-1], span[-1])
        )


def read_entries(
    table: Table, assignment: Assignment, mark: str | None, findings: Findings
) -> Entries:
    """Read every cell, and record each that cannot be read."""
    sources = assignment.sources
    if fields.DEMAND not in sources:
        findings.raise_problems()
    body = Body(table, sources)
    rows = rows_with_figures(body, findings)
    _check_count(table, len(rows), findings)
    cells = {field: _cells(table, field, source, rows) for field, source in sources.items()}
    numeric = [field for field in sources if field.kind is not Kind.TEXT]
    mark = mark or decide_mark([cells[field] for field in numeric], table.grid.separator, findings)
    figures = {field: _read(field, sources[field], cells[field], mark) for field in numeric}
    kept = without_totals(body, rows, {f: each.values for f, each in figures.items()}, findings)
    if len(kept) < len(rows):
        _check_count(table, len(kept), findings)
        rows = [rows[position] for position in kept]
        cells = {field: [column[at] for at in kept] for field, column in cells.items()}
        figures = {field: column.take(np.array(kept)) for field, column in figures.items()}
    if hidden := [row for row in rows if body.first_sheet_row + row in table.grid.hidden_rows]:
        findings.note(f"Hidden or filtered rows count too: {body.describe(hidden)}.")
    entries = Entries(table, sources, [table.start + row for row in rows], [], {}, figures, mark)
    _read_names(entries, cells.get(fields.ITEM), findings)
    for field in (fields.LINE, fields.FAMILY):
        if field in cells:
            entries.labels[field] = _read_labels(entries, field, cells[field], findings)
    for field, column in figures.items():
        for item, fault in column.faults.items():
            findings.refuse(entries.place(field, item), f"the {field.title.lower()}{fault}")
    if table.grid.separator:
        _check_row_lengths(entries, findings)
    return entries


def _check_count(table: Table, count: int, findings: Findings) -> None:
    where = grids.address(table.grid, table.area)
    if count > MOST_ITEMS:
        raise InputError(f"{where} has {count:,} items, and the most is {MOST_ITEMS:,}. Split it.")
    if not count:
        findings.refuse(where, "the table has no items. Give each a row under the headers.")
        findings.raise_problems()


def _cells(table: Table, field: Field, source: Source, rows: list[int]) -> list[Value]:
    column = grids.column_of(table.body, source.position)
    if field not in (fields.ITEM, fields.DEMAND):
        for area in grids.merged_areas(table.grid):  # one value for all the rows that it spans
            first, last = area.first_row - table.start, area.last_row - table.start
            if area.first_column == area.last_column == source.position and 0 <= first < len(
                column
            ):
                column[first : last + 1] = [column[first]] * len(column[first : last + 1])
    return column if len(rows) == len(column) else [column[row] for row in rows]


def _read(field: Field, source: Source, cells: list[Value], mark: str | None) -> Figures:
    figures = read_column(cells, field.kind, source.unit, mark)
    if field.default is not None:
        for row in [row for row in figures.faults if _stands_for_blank(field, cells[row])]:
            del figures.faults[row]
    return figures


def _stands_for_blank(field: Field, cell: Value) -> bool:
    is_limit = field in (fields.SHELF_LIFE, fields.MIN_LOT, fields.MAX_LOT)
    return is_nothing(cell) or (is_limit and isinstance(cell, str) and folded(cell) in _NO_LIMIT)


def _read_names(entries: Entries, cells: list[Value] | None, findings: Findings) -> None:
    if cells is None:
        entries.names = [str(number) for number in range(1, len(entries.rows) + 1)]
        return
    names = entries.names = list(map(label, cells))
    joined = "\n".join(names)
    if "" in names or "#" in joined or "Err:" in joined:
        _refuse_unusable(entries, fields.ITEM, cells, findings)
        taken = set(names)
        for item in (item for item, name in enumerate(names) if not name):
            number = str(item + 1)
            names[item] = f"Unnamed {number}" if number in taken else number
    simple = joined.isascii() and "  " not in joined
    keys = [name.lower() for name in names] if simple else list(map(folded, names))
    if len(set(keys)) < len(keys):
        first: dict[str, int] = {}
        for item, key in enumerate(keys):
            if first.setdefault(key, item) != item and not ERROR_TEXT.fullmatch(names[item]):
                findings.refuse(
                    entries.place(fields.ITEM, item),
                    f"the item is listed twice, here and in "
                    f"{entries.place(fields.ITEM, first[key])._replace(item='')}. "
                    "Give each row a name of its own, or join the two.",
                )


def _refuse_unusable(
    entries: Entries, field: Field, cells: list[Value], findings: Findings
) -> None:
    for item, cell in enumerate(cells):
        if fault := unusable(cell):
            findings.refuse(entries.place(field, item), f"the {field.title.lower()}{fault}")


def _read_labels(
    entries: Entries, field: Field, cells: list[Value], findings: Findings
) -> list[str | None]:
    """Lines or families. Spellings that differ only in case or spacing are one."""
    _refuse_unusable(entries, field, cells, findings)
    texts = list(map(label, cells))
    spellings: dict[str, str] = {}
    meanings = {
        text: spellings.setdefault(folded(text), text)
        for text in dict.fromkeys(texts)
        if text and not is_nothing(text) and folded(text) not in _ANY_LINE
    }
    for text in meanings if field is fields.LINE else ():
        parts = _ALTERNATIVES.split(folded(text))
        if parts[1:] and (parts[0] in spellings or "".join(parts).isdigit()):
            findings.refuse(
                entries.place(field, texts.index(text)),
                f"the line, {quoted(text)}, names several. Give one, or leave it blank for any.",
            )
    return [meanings.get(text) for text in texts]


def _check_row_lengths(entries: Entries, findings: Findings) -> None:
    """In a text file, a separator too many or too few moves figures into the wrong columns."""
    grid = entries.table.grid
    width = max(map(len, grid.rows[entries.table.top : entries.table.start]))
    lengths = [len(grid.rows[row]) for row in entries.rows]
    if min(lengths) == max(lengths) == width:
        return
    usual = max(set(lengths), key=lengths.count)
    needed = max(source.position for source in entries.sources.values()) + 1
    for item, (row, length) in enumerate(zip(entries.rows, lengths, strict=True)):
        if grids.filled(grid.rows[row][width:]) or length > usual >= width:
            findings.refuse(
                grids.place(grid, row, length - 1, entries.names[item]),
                f"the row has {length} fields, and the header has {width}. Put quotation marks "
                f"around any value that holds {quoted(grid.separator)}, or add the missing header.",
            )
        elif length < min(needed, usual):
            findings.warn(
                "Some rows have fewer fields than the header, and the missing ones were read as "
                "blank. Check that the file was not cut short."
            )
