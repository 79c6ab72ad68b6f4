"""The cells of a table, read column by column, and the checks that their declarations ask for."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.problem.declarations import InputField
from lotsched_xl.problem.items import Floats
from lotsched_xl.tables.cells import Area, Value
from lotsched_xl.tables.inputs.date_order import DateReader
from lotsched_xl.tables.inputs.steps.columns import ColumnSource, Table, column_span
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.choices import read_choice, why_not_allowed
from lotsched_xl.tables.parsing.decimal_mark import detect_decimal_mark
from lotsched_xl.tables.parsing.figures import FigureColumn, read_column, why_no_value
from lotsched_xl.tables.parsing.findings import Findings, Place, UnreadableError
from lotsched_xl.tables.parsing.text import folded, forbids, is_blank, is_nothing, label, quoted
from lotsched_xl.tables.parsing.unit_kinds import in_words
from lotsched_xl.tables.parsing.units import Unit

_NO_LIMIT = {"no limit", "unlimited", "n/a", "na", "∞", "inf", "infinity", "infinite"}
_ANY_LABEL = {"any", "any line", "all", "all lines", "either", "n/a"}


class TypedTable:
    """The entries of a table as they were typed, which the later steps convert and check.

    An entry is a row that counts, such as an item. Entries are numbered from 0.
    """

    def __init__(
        self,
        table: Table,
        sources: Mapping[InputField, ColumnSource],
        rows: Sequence[int],
        findings: Findings,
    ) -> None:
        """`rows` count from the first under the header."""
        self.table, self.sources, self.findings = table, sources, findings
        self.rows = [table.start + row for row in rows]  # each entry's row of the grid
        self.cells = {field: self._cells_under(field, rows) for field in sources}
        self.names = [""] * len(rows)  # each entry's item, for messages
        self.labels: dict[InputField, list[Any]] = {}  # text, dates and times
        self.forbidden: dict[InputField, list[int]] = {}  # the entries that have an X
        self.figures: dict[InputField, FigureColumn] = {}  # in the units that they were typed in
        self.values: dict[InputField, Floats] = {}  # converted; NaN if blank or refused
        self.mark: str | None = None  # the decimal mark, if anything showed it

    @property
    def address(self) -> str:
        """Where the table is, from its header to its last entry, as in Items!A4:H7."""
        span, table = column_span(self.table, self.sources), self.table
        return grids.address(table.grid, Area(table.top, span[0], self.rows[-1], span[-1]))

    def place(self, field: InputField, entry: int) -> Place:
        """An entry's cell for a field, or in the first column read if the table lacks the field."""
        source = self.sources.get(field) or next(iter(self.sources.values()))
        return self.table.cell_place(self.rows[entry], source.position)._replace(
            item=self.names[entry]
        )

    def cell(self, field: InputField, entry: int) -> Value:
        """What that cell itself holds."""
        return grids.cell_at(self.table.grid, self.rows[entry], self.sources[field].position)

    def refuse(self, field: InputField, entry: int, text: str) -> None:
        """Record a fault at that cell."""
        self.findings.refuse(self.place(field, entry), text)

    def blank(self, field: InputField) -> NDArray[np.bool_]:
        """Which entries have no figure for a field: all of them, if the table lacks it."""
        figures = self.figures.get(field)
        return figures.blank() if figures else np.ones(len(self.rows), dtype=bool)

    def units_in_words(self, field: InputField) -> str:
        """The units that a column was read in, or the first four of them."""
        units = (in_words(unit, field.kind) for unit, _ in self.figures[field].by_unit())
        return " or ".join(list(dict.fromkeys(units))[:4])

    def read_figures(self, set_mark: str | None, usual_mark: str | None = None) -> None:
        """Fill `figures`. The decimal mark is the setting, else the table's own, else the usual."""
        columns = {field: cells for field, cells in self.cells.items() if field.is_figure}
        self.mark = set_mark or detect_decimal_mark(
            list(columns.values()), self.table.grid.separator, self.findings, usual_mark
        )
        for field, cells in columns.items():
            figures = read_column(cells, field.kind, self.sources[field].unit, self.mark)
            for entry in [at for at in figures.faults if _stands_for_blank(field, cells[at])]:
                del figures.faults[entry]
            if field.may_forbid:
                self.forbidden[field] = [at for at in figures.faults if forbids(cells[at])]
                for entry in self.forbidden[field]:
                    del figures.faults[entry]
            self.figures[field] = figures

    def add_blank_column(self, field: InputField) -> None:
        """Let the later steps take a column of figures that the table lacks as all blank."""
        first = next(iter(self.sources.values()))
        self.sources = {**self.sources, field: first._replace(text="", unit=Unit())}
        self.figures[field] = read_column([None] * len(self.rows), field.kind, Unit(), None)

    def keep(self, entries: Sequence[int]) -> None:
        """Drop all but these entries. Call it before `read_labels` and the conversions."""
        if len(entries) < len(self.rows):
            self.rows = [self.rows[at] for at in entries]
            self.names = [self.names[at] for at in entries]
            self.cells = {f: [cells[at] for at in entries] for f, cells in self.cells.items()}
            self.figures = {f: each.take(entries) for f, each in self.figures.items()}

    def read_labels(self, field: InputField) -> None:
        """Read a column of text into `labels`, with None for a blank, a dash or "any".

        Spellings that differ only in case or spacing become the first of them.
        """
        self.refuse_errors(field)
        texts = list(map(label, self.cells[field]))
        spellings: dict[str, str] = {}
        meanings = {
            text: spellings.setdefault(folded(text), text)
            for text in dict.fromkeys(texts)
            if text and not is_nothing(text) and folded(text) not in _ANY_LABEL
        }
        if field.rule.choices:
            meanings = {text: read_choice(text, field.rule) or "" for text in meanings}
            for entry in (at for at, text in enumerate(texts) if meanings.get(text) == ""):
                self._refuse_value(field, entry, why_not_allowed(field.rule))
        default = None if field.is_required else field.default
        self.labels[field] = [meanings.get(text, default) for text in texts]

    def read_dates(self, field: InputField, dates: DateReader, title: str) -> None:
        """Read a column of dates or times into `labels`, with None for a blank or a fault."""
        known: dict[tuple[type, Value], tuple[object, str]] = {}

        def read(cell: Value) -> tuple[object, str]:
            if is_blank(cell) or is_nothing(cell):
                return None, " is blank. Fill it in." * field.is_required
            try:
                return dates.read(cell, field, title, self.table.grid.day_zero), ""
            except UnreadableError as error:
                return None, str(error)

        values = self.labels[field] = []
        for entry, cell in enumerate(self.cells[field]):
            if (key := (type(cell), cell)) not in known:
                known[key] = read(cell)
            value, fault = known[key]
            values.append(value)
            if fault:
                place = self.place(field, entry)
                # A date along the top of a grid belongs to no one item.
                is_shared = place.row != self.place(next(iter(self.sources)), entry).row
                place = place._replace(item="") if is_shared else place
                self.findings.refuse(place, f'the "{field.title}" cell{fault}')

    def refuse_errors(self, field: InputField) -> None:
        """Refuse each error value or uncalculated formula in a column of text."""
        for entry, cell in enumerate(self.cells[field]):
            if fault := why_no_value(cell):
                self.refuse(field, entry, f"the {field.title.lower()}{fault}")

    def refuse_unreadable(self) -> None:
        """Refuse each figure that could not be read, and each misaligned row of a text file."""
        for field, column in self.figures.items():
            for entry, fault in column.faults.items():
                self.refuse(field, entry, f"the {field.title.lower()}{fault}")
        if self.table.grid.separator:
            _check_row_lengths(self)

    def check_ranges(self, in_use: NDArray[np.bool_] | np.bool_ = np.True_) -> None:
        """Hold `values` to their fields' rules. An entry not `in_use` may have 0 for a blank."""
        for field in self.figures:
            values, rule = self.values[field], field.rule
            if field.default == np.inf and len(values) > 1 and not values.any():
                self.findings.warn(f"{field.title} is 0 for every item, and was read as no limit.")
                values[:] = np.nan
            if not rule.allows(0):
                values[(values == 0) & (~in_use | (rule.zero == "blank"))] = np.nan
            for entry in np.flatnonzero(~rule.allows(values) & ~np.isnan(values)).tolist():
                advice = " For no limit, leave it blank." if field.is_limit else ""
                self._refuse_value(field, entry, why_not_allowed(rule, values[entry], advice))
                values[entry] = np.nan

    def with_defaults(self, field: InputField) -> Floats:
        """A field's `values`, with its default for each blank, or NaN if its default is None."""
        values = self.values.get(field, np.full(len(self.rows), np.nan))
        default = 0.0 if field.is_required else np.nan if field.default is None else field.default
        values = np.where(np.isnan(values), default, values)
        values[self.forbidden.get(field, [])] = np.inf
        return values

    def _refuse_value(self, field: InputField, entry: int, why: str) -> None:
        cell = quoted(self.cell(field, entry))
        self.refuse(field, entry, f"the {field.title.lower()}, {cell}, {why}")

    def _cells_under(self, field: InputField, rows: Sequence[int]) -> list[Value]:
        """A field's cell for each entry, with a value that is merged down rows in each of them.

        An item's name and a quantity are exceptions, since repeating them would count them twice.
        """
        table, position = self.table, self.sources[field].position
        column = grids.column_of(table.body, position)
        is_shared = field.key not in ("names", "demand", "quantity")
        for area in grids.merged_areas(table.grid) if is_shared else ():
            first, last = area.first_row - table.start, area.last_row - table.start
            if area.first_column == area.last_column == position and 0 <= first < len(column):
                column[first : last + 1] = [column[first]] * len(column[first : last + 1])
        return column if len(rows) == len(column) else [column[row] for row in rows]


def _stands_for_blank(field: InputField, cell: Value) -> bool:
    says_no_limit = field.is_limit and isinstance(cell, str) and folded(cell) in _NO_LIMIT
    return not field.is_required and (is_nothing(cell) or says_no_limit)


def _check_row_lengths(typed: TypedTable) -> None:
    """Refuse a text file's rows with a field too many, and warn of those with too few.

    Either moves figures into the wrong columns.
    """
    grid = typed.table.grid
    width = max(map(len, grid.rows[typed.table.top : typed.table.start]))
    lengths = [len(grid.rows[row]) for row in typed.rows]
    if min(lengths) == max(lengths) == width:
        return
    usual = max(set(lengths), key=lengths.count)
    needed = max(source.position for source in typed.sources.values()) + 1
    for entry, (row, length) in enumerate(zip(typed.rows, lengths, strict=True)):
        if grids.filled(grid.rows[row][width:]) or length > usual >= width:
            typed.findings.refuse(
                grids.place(grid, row, length - 1, typed.names[entry]),
                f"the row has {length} fields, and the header has {width}. Put quotation marks "
                f"around any value that holds {quoted(grid.separator)}, or add the missing header.",
            )
        elif length < min(needed, usual):
            typed.findings.warn(
                "Some rows have fewer fields than the header, and the missing ones were read as "
                "blank. Check that the file was not cut short."
            )
