"""A table, and the choice of the column that each declared field is read from."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsched_xl.problem.declarations import InputField
from lotsched_xl.tables.cells import Area, Grid, Value, column_letters
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.figures import why_no_value
from lotsched_xl.tables.parsing.findings import Findings, Place
from lotsched_xl.tables.parsing.header_rows import TableColumn
from lotsched_xl.tables.parsing.headers import Fields, Fit, Header
from lotsched_xl.tables.parsing.text import folded, holds_figure, is_blank, nearest, quoted
from lotsched_xl.tables.parsing.units import Unit

TO_IGNORE = "To leave the column out, list it in the Ignore columns setting."


@dataclass(frozen=True)
class Table:
    """A header and the rows under it. Rows and columns count from the grid's first cell."""

    grid: Grid
    columns: Sequence[TableColumn]  # from left to right, with no gaps
    top: int  # the header's first row
    start: int  # the first row after the header
    end: int  # one past the last row that may belong to it
    # For a grid that was rearranged into this table: the true cell of a row and a column.
    origin: Callable[[int, int], Place] | None = None

    @property
    def area(self) -> Area:
        """From the header to the last row that may belong to it."""
        last_row = max(self.top, self.end - 1)
        return Area(self.top, self.columns[0].position, last_row, self.columns[-1].position)

    @property
    def body(self) -> Sequence[Sequence[Value]]:
        """The rows under the header, each as wide as the grid."""
        return self.grid.rows[self.start : self.end]

    def has_figures_under(self, column: int) -> bool:
        """Whether any cell of a column, under the header, was meant as a figure."""
        rows = self.grid.rows
        cells = (rows[row][column : column + 1] for row in range(self.start, self.end))
        return any(holds_figure(cell) for cell in itertools.chain.from_iterable(cells))

    @property
    def is_filled(self) -> bool:
        """Whether any of its known columns holds a figure, as those of an empty form do not."""
        return any(self.has_figures_under(c.position) for c in self.columns if c.names_figures)

    def place(self, column: TableColumn) -> Place:
        """The cell of a column's header."""
        return self.cell_place(column.row, column.position)

    def cell_place(self, row: int, column: int) -> Place:
        """The cell that the planner sees at this position."""
        return self.origin(row, column) if self.origin else grids.place(self.grid, row, column)


class ColumnSource(NamedTuple):
    """The column that a field is read from."""

    position: int
    text: str
    place: Place  # of its header
    unit: Unit


class ColumnAssignment(NamedTuple):
    """What each column of a table is used for."""

    sources: dict[InputField, ColumnSource]
    spare: list[TableColumn]  # not read, and not listed in Ignore columns either
    ignored: list[str]  # the headers of all that are not read
    refused: set[InputField]  # those whose header was at fault, so that no more is said of them


def assign_columns(
    table: Table,
    columns: Sequence[TableColumn],
    declared: Fields,
    ignore: list[str],
    findings: Findings,
) -> ColumnAssignment:
    """Choose the column that each declared field is read from, and record each fault of a header.

    `columns` are the table's, with any header that its own sheet reads differently corrected.
    `ignore` lists the headers or letters of columns to leave alone whatever they say.
    """
    left_out = _columns_named(table, ignore)
    matching: dict[InputField, list[tuple[Header, TableColumn]]] = defaultdict(list)
    for column in columns:
        if column.header and column.position not in left_out:
            matching[column.header.field].append((column.header, column))
    assignment = ColumnAssignment({}, [], [], set())
    for field, candidates in matching.items():
        candidates.sort(key=lambda r: (r[0].fit, _stands_apart(table, r[1]), r[0].preference))
        _choose_column(table, field, candidates, assignment, findings)
    for field in declared:
        if field.is_item_name and field not in assignment.sources:
            _use_unheaded_names(table, field, assignment.sources)
    used = {source.position for source in assignment.sources.values()}
    for column in (column for column in table.columns if column.position not in used):
        if column.position not in left_out:
            assignment.spare.append(column)
        if column.text and (
            not _stands_apart(table, column) or table.has_figures_under(column.position)
        ):
            assignment.ignored.append(column.text)
    _check_unread(table, assignment.spare, findings)
    _refuse_missing(table, declared, assignment, findings)
    return assignment


def column_span(table: Table, sources: Mapping[InputField, ColumnSource]) -> range:
    """The table's true width: the columns that are read, and those joined to them by headers."""
    headed = {column.position for column in table.columns if column.text}
    positions = [source.position for source in sources.values()]
    first, last = min(positions), max(positions)
    while first - 1 in headed:
        first -= 1
    while last + 1 in headed:
        last += 1
    return range(first, last + 1)


def _stands_apart(table: Table, column: TableColumn) -> bool:
    """Whether a gap in the header parts a column from all the figures, as for a side list."""
    gaps = {other.position for other in table.columns if not other.text}
    spans = [sorted([column.position, c.position]) for c in table.columns if c.names_figures]
    return bool(column.text and spans) and all(gaps.intersection(range(*span)) for span in spans)


def _columns_named(table: Table, names: Sequence[str]) -> set[int]:
    named = set()
    for name in names:
        by_header = {c.position for c in table.columns if folded(c.text) == folded(name)}
        named |= by_header or {
            c.position for c in table.columns if _letter(table, c) == name.upper()
        }
    return named


def _letter(table: Table, column: TableColumn) -> str:
    return column_letters(table.grid.first_column + column.position)


def _choose_column(
    table: Table,
    field: InputField,
    candidates: list[tuple[Header, TableColumn]],
    assignment: ColumnAssignment,
    findings: Findings,
) -> None:
    """Read a field from the best column that matches it, or record why none will do.

    `candidates` come best first. One that is empty gives way to one that has values.
    """
    if len(candidates) > 1:
        candidates = [
            candidate for candidate in candidates if _has_values(table, candidate[1], field)
        ] or candidates[:1]
    header, column = candidates[0]
    is_needed = header.fit is Fit.FALLBACK and field.is_required
    if not (header.fit is Fit.EXACT or is_needed or _has_values(table, column, field)):
        return
    if header.fit <= Fit.FALLBACK:
        source = ColumnSource(column.position, column.text, table.place(column), header.unit)
        assignment.sources[field] = source
        if not field.is_item_name and _stands_apart(table, column):
            findings.warn(
                f"Column {_letter(table, column)} stands apart from the table, but was read as "
                f"its {field.title} column. If it is a list of its own, rename it."
            )
        for other_header, other in candidates[1:]:
            if (
                other_header.fit is header.fit
                and not field.is_item_name
                and not _stands_apart(table, other)
            ):
                findings.refuse(
                    table.place(other),
                    f"{quoted(other.text)} and {quoted(column.text)} in column "
                    f"{_letter(table, column)} both give the {field.title.lower()}. Rename one, "
                    "or list it in the Ignore columns setting.",
                )
        return
    if header.fit is Fit.LOOKALIKE:
        findings.warn(
            f"The column {quoted(column.text)} was ignored. If it gives the "
            f'{field.title.lower()}, rename it "{field.title}".'
        )
        return
    assignment.refused.add(field)
    fault = header.fault or f'is not a known header. Did you mean "{field.title}"?'
    findings.refuse(table.place(column), f"{quoted(column.text)} {fault} {TO_IGNORE}")


def _has_values(table: Table, column: TableColumn, field: InputField) -> bool:
    if field.is_figure:
        return table.has_figures_under(column.position)
    return not all(map(is_blank, grids.column_of(table.body, column.position)))


def _use_unheaded_names(
    table: Table, field: InputField, sources: dict[InputField, ColumnSource]
) -> None:
    """Take distinct texts under a blank header, just left of the first one, as the items' names."""
    first = next((column for column in table.columns if column.text), None)
    if first is None or first.position == table.columns[0].position:
        return
    names = [cell for cell in grids.column_of(table.body, first.position - 1) if not is_blank(cell)]
    if names and len(set(names)) == len(names) and not any(map(holds_figure, names)):
        place = grids.place(table.grid, first.row, first.position - 1)
        sources[field] = ColumnSource(first.position - 1, "", place, Unit())


def _check_unread(table: Table, spare: list[TableColumn], findings: Findings) -> None:
    """Warn of figures with no header, and refuse those whose header is an error value."""
    last = table.columns[-1]
    first_named = next((column.position for column in table.columns if column.text), 0)
    if last.text and len(grids.filled(table.grid.rows[last.row])) <= len(table.columns):
        spare = [*spare, TableColumn(last.position + 1, last.row, "", None)]
    for column in spare:
        fault = why_no_value(grids.cell_at(table.grid, column.row, column.position))
        if (column.text and not fault) or not table.has_figures_under(column.position):
            continue
        if fault:
            findings.refuse(table.place(column), f"the header{fault}")
        elif column.position > first_named:
            findings.warn(f"Column {_letter(table, column)} has figures but no header: not read.")


def _refuse_missing(
    table: Table, declared: Fields, assignment: ColumnAssignment, findings: Findings
) -> None:
    known = {field.replaces or field.key for field in (*assignment.sources, *assignment.refused)}
    first = next((column for column in table.columns if column.text), table.columns[0])
    for field in declared:
        if field.is_required and field.key not in known:
            assignment.refused.add(field)
            others = [other for other in declared if other.replaces == field.key]
            title = " or ".join(f'"{each.title}"' for each in (field, *others))
            guess = nearest(field.title, assignment.ignored)
            way_out = f"Add it, or rename {quoted(guess)} if that is it." if guess else "Add it."
            findings.refuse(table.place(first), f"no column is headed {title}. {way_out}")
