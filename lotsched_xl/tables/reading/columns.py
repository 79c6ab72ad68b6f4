"""Which column of the table holds each field, and which are left alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lotsched_xl.tables.cells import column_letters
from lotsched_xl.tables.reading import fields, grids
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.figures import unusable
from lotsched_xl.tables.reading.findings import Findings, Place
from lotsched_xl.tables.reading.header_rows import Column
from lotsched_xl.tables.reading.headers import Fit, Header
from lotsched_xl.tables.reading.kinds import Kind
from lotsched_xl.tables.reading.tables import Table
from lotsched_xl.tables.reading.text import folded, holds_figure, is_blank, label, nearest, quoted
from lotsched_xl.tables.reading.units import Unit
from lotsched_xl.tables.reading.vocabulary import TIMES, words_of

_UNIT_WORDS = {"unit", "units", "uom", "per", "period", "basis", "frequency"}
_TO_IGNORE = "To leave the column out, list it in the Ignore columns setting."


class Source(NamedTuple):
    """The column that a field is read from."""

    position: int
    text: str
    place: Place  # of its header
    unit: Unit


class Assignment(NamedTuple):
    sources: dict[Field, Source]
    ignored: list[str]
    refused: set[Field]  # those whose header was at fault, so that nothing more is said of them


def assign_columns(table: Table, ignore: Sequence[str], findings: Findings) -> Assignment:
    """`ignore` lists the headers or letters of columns to leave alone whatever they say."""
    left_out = _columns_named(table, ignore)
    claims: dict[Field, list[tuple[Header, Column]]] = defaultdict(list)
    for column in _with_index_as_item(table.columns):
        if column.header and column.position not in left_out:
            claims[column.header.field].append((column.header, column))
    assignment = Assignment({}, [], set())
    for field, rivals in claims.items():
        rivals.sort(key=lambda r: (r[0].fit, _stands_apart(table, r[1]), r[0].preference))
        _settle(table, field, rivals, assignment, findings)
    _use_unheaded_names(table, assignment.sources)
    used = {source.position for source in assignment.sources.values()}
    spare = [column for column in table.columns if column.position not in used]
    assignment.ignored.extend(
        column.text
        for column in spare
        if column.text
        and (not _stands_apart(table, column) or table.has_figures_under(column.position))
    )
    _check_unread(table, [column for column in spare if column.position not in left_out], findings)
    _refuse_missing(table, assignment, findings)
    if fields.DEMAND in assignment.sources and not assignment.sources[fields.DEMAND].unit.period:
        _refuse_unit_columns(table, [c for c in spare if c.position not in left_out], findings)
    return assignment


def column_span(table: Table, sources: Mapping[Field, Source]) -> range:
    """From the first column that is read to the last, and on to the nearest gap on either side."""
    headed = {column.position for column in table.columns if column.text}
    positions = [source.position for source in sources.values()]
    first, last = min(positions), max(positions)
    while first - 1 in headed:
        first -= 1
    while last + 1 in headed:
        last += 1
    return range(first, last + 1)


def _stands_apart(table: Table, column: Column) -> bool:
    """Whether an empty column cuts it off from all those of figures, as in a list at the side."""
    gaps = {other.position for other in table.columns if not other.text}
    return bool(column.text) and all(
        gaps.intersection(range(*sorted([column.position, other.position])))
        for other in table.columns
        if other.names_figures
    )


def _columns_named(table: Table, names: Sequence[str]) -> set[int]:
    named = set()
    for name in names:
        by_header = {c.position for c in table.columns if folded(c.text) == folded(name)}
        named |= by_header or {
            c.position for c in table.columns if _letter(table, c) == name.upper()
        }
    return named


def _letter(table: Table, column: Column) -> str:
    return column_letters(table.grid.first_column + column.position)


def _place(table: Table, column: Column) -> Place:
    return grids.place(table.grid, column.row, column.position)


def _with_index_as_item(columns: Sequence[Column]) -> list[Column]:
    """In the paper's notation "i" numbers the items, and "I" is their holding cost."""
    holding = [c for c in columns if c.header and c.header.field is fields.HOLDING_COST]
    as_item = Header(fields.ITEM, Fit.FALLBACK)
    return [c._replace(header=as_item) if c.text == "i" and holding[1:] else c for c in columns]


def _settle(
    table: Table,
    field: Field,
    rivals: list[tuple[Header, Column]],
    assignment: Assignment,
    findings: Findings,
) -> None:
    """Read a field from the best of the columns that claim it, or say why none will do."""
    if len(rivals) > 1:
        rivals = [rival for rival in rivals if _has_values(table, rival[1], field)] or rivals[:1]
    header, column = rivals[0]
    is_needed = header.fit is Fit.FALLBACK and field in fields.REQUIRED
    if not (header.fit is Fit.EXACT or is_needed or _has_values(table, column, field)):
        return
    if header.fit <= Fit.FALLBACK:
        source = Source(column.position, column.text, _place(table, column), header.unit)
        assignment.sources[field] = source
        if field is not fields.ITEM and _stands_apart(table, column):
            findings.warn(
                f"Column {_letter(table, column)} stands apart from the table, but was read as "
                f"its {field.title} column. If it is a list of its own, rename it."
            )
        for other_header, other in rivals[1:]:
            if (
                other_header.fit is header.fit
                and field is not fields.ITEM
                and not _stands_apart(table, other)
            ):
                findings.refuse(
                    _place(table, other),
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
    findings.refuse(_place(table, column), f"{quoted(column.text)} {fault} {_TO_IGNORE}")


def _has_values(table: Table, column: Column, field: Field) -> bool:
    if field.kind is not Kind.TEXT:
        return table.has_figures_under(column.position)
    return not all(map(is_blank, grids.column_of(table.body, column.position)))


def _use_unheaded_names(table: Table, sources: dict[Field, Source]) -> None:
    """Text under a blank corner, just left of the first header, names the items."""
    first = next((column for column in table.columns if column.text), None)
    if fields.ITEM in sources or first is None or first.position == table.columns[0].position:
        return
    names = [cell for cell in grids.column_of(table.body, first.position - 1) if not is_blank(cell)]
    if names and len(set(names)) == len(names) and not any(map(holds_figure, names)):
        place = grids.place(table.grid, first.row, first.position - 1)
        sources[fields.ITEM] = Source(first.position - 1, "", place, Unit())


def _check_unread(table: Table, spare: list[Column], findings: Findings) -> None:
    """Figures under a header that is missing, or has no value, may have been meant to count."""
    last = table.columns[-1]
    first_named = next((column.position for column in table.columns if column.text), 0)
    if last.text and len(grids.filled(table.grid.rows[last.row])) <= len(table.columns):
        spare = [*spare, Column(last.position + 1, last.row, "", None)]
    for column in spare:
        fault = unusable(grids.cell_at(table.grid, column.row, column.position))
        if (column.text and not fault) or not table.has_figures_under(column.position):
            continue
        if fault:
            findings.refuse(_place(table, column), f"the header{fault}")
        elif column.position > first_named:
            findings.warn(f"Column {_letter(table, column)} has figures but no header: not read.")


def _refuse_unit_columns(table: Table, spare: list[Column], findings: Findings) -> None:
    """Ignoring a column that says "per week" of a bare Demand would make the demand yearly."""
    for column in spare:
        words = set(words_of(column.text))
        if words & _UNIT_WORDS and words <= {*_UNIT_WORDS, "demand", "time", "rate", "of"}:
            cells = grids.column_of(table.body[:20], column.position)
            if any(TIMES.keys() & words_of(label(cell)) for cell in cells):
                findings.refuse(
                    _place(table, column),
                    f"{quoted(column.text)} holds units of time, which are read only from headers "
                    'and figures. Put the unit in the header, as in "Demand (per week)". '
                    f"{_TO_IGNORE}",
                )


def _refuse_missing(table: Table, assignment: Assignment, findings: Findings) -> None:
    known = {*assignment.sources, *assignment.refused}
    if fields.HOLDING_RATE in known:
        known.add(fields.HOLDING_COST)
    first = next((column for column in table.columns if column.text), table.columns[0])
    for field in fields.REQUIRED:
        if field not in known:
            assignment.refused.add(field)
            title = f'"{field.title}"' + ' or "Holding rate"' * (field is fields.HOLDING_COST)
            guess = nearest(field.title, assignment.ignored)
            way_out = f"Add it, or rename {quoted(guess)} if that is it." if guess else "Add it."
            findings.refuse(_place(table, first), f"no column is headed {title}. {way_out}")
