"""The rows under a table's header, and telling its items from blank rows, headings and notes."""

import re
from collections.abc import Mapping, Sequence

from lotsched_xl.phrases import listed
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.tables.cells import Date, Value
from lotsched_xl.tables.input_sheets import UNDATED_SETTINGS
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.settings.layout import is_setting
from lotsched_xl.tables.inputs.steps.columns import ColumnSource, Table, column_span
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.headers import match_header
from lotsched_xl.tables.parsing.text import (
    holds_figure,
    is_blank,
    is_marked_as_note,
    is_wordy,
    label,
    quoted,
)
from lotsched_xl.tables.parsing.unit_words import words_of

_FEWEST_NUMBERED = 5  # a shorter 1, 2, 3 may well be an item's figures
# How a row of a summary under the table starts, as in "Total demand" or "Number of items".
_SUMMARY = re.compile(r"(?i)(?:(total|average|sum of)|number of|no\. of|count of) ")


class TableBody:
    """The rows under the items' header, and which columns hold what.

    Rows count from the first under the header, and columns from the grid's first.
    """

    def __init__(self, table: Table, sources: Mapping[InputField, ColumnSource]) -> None:
        self.table, self.rows = table, table.body
        self.figure_columns = [s.position for f, s in sources.items() if f.is_figure]
        self.label_columns = [s.position for f, s in sources.items() if f.kind is Kind.TEXT]
        self.needed_columns = [sources[f].position for f in fields.REQUIRED if f in sources]
        names = sources.get(fields.ITEM)
        has_names = names and any(grids.column_of(self.rows, names.position))
        self.name_column = names.position if names and has_names else None
        self.first_sheet_row = table.grid.first_row + table.start
        self._last_column = column_span(table, sources)[-1]

    def cell(self, row: int, column: int | None) -> Value:
        """A cell's value, or None outside the table or for no column."""
        cells = self.rows[row] if 0 <= row < len(self.rows) else ()
        return cells[column] if column is not None and column < len(cells) else None

    def filled(self, row: int) -> list[Value]:
        """The cells of a row that are not blank, leaving out whatever stands beside the table."""
        cells = self.rows[row] if 0 <= row < len(self.rows) else ()
        within = cells[self.table.columns[0].position : self._last_column + 1]
        return [within[column] for column in grids.filled(within)]

    def is_full(self, row: int) -> bool:
        """Whether the row has a figure in every required column."""
        return all(holds_figure(self.cell(row, column)) for column in self.needed_columns)

    def has_figures(self, row: int) -> bool:
        """Whether the row has any figure other than a date."""
        cells = (self.cell(row, column) for column in self.figure_columns)
        return any(holds_figure(cell) and not isinstance(cell, Date) for cell in cells)

    def describe(self, rows: Sequence[int]) -> str:
        """These rows for a message, as in: row 9 ("Total") and row 12."""
        shown = [f"row {self.first_sheet_row + row + 1}{self._caption(row)}" for row in rows[:5]]
        return listed(shown + [""] * (len(rows) - len(shown)))

    def _caption(self, row: int) -> str:
        cells = [self.cell(row, self.name_column), *self.filled(row)]
        texts = [cell for cell in cells if isinstance(cell, str) and not is_blank(cell)]
        return f" ({quoted(texts[0])})" if texts else ""


def rows_with_figures(body: TableBody, findings: Findings) -> list[int]:
    """The rows that are items or totals, leaving out blank rows, headings, notes and any footer.

    An item that lacks figures is included, so that it will be refused rather than lost.
    """
    # A quick test for the usual row. Text from "1" up to ":" starts with a digit other than 0.
    doubtful = {
        row
        for column in body.needed_columns[:2]
        for row, cell in enumerate(grids.column_of(body.rows, column))
        if not ("1" <= cell < ":" if type(cell) is str else cell and type(cell) in (float, int))
    }
    end = _start_of_footer(body)
    classifier = _RowClassifier(body)
    dropped = {row for row in sorted(doubtful) if row < end and not classifier.is_entry(row)}
    if _numbers_the_columns(body):
        dropped.add(0)
        classifier.notes.insert(0, 0)
    notes = classifier.notes + [row for row in range(end, len(body.rows)) if body.filled(row)]
    if notes:
        findings.note(f"Skipped as headings or notes: {body.describe(notes)}.")
    if classifier.like_items:
        findings.warn(f"There are no figures in {body.describe(classifier.like_items)}: not read.")
    return [row for row in range(end) if row not in dropped]


def _numbers_the_columns(body: TableBody) -> bool:
    """Whether the first row reads 1, 2, 3 and so on across, and is not item 1 of a list."""
    first, second = ([label(cell).strip("()") for cell in body.filled(row)] for row in (0, 1))
    counts = first == [str(number) for number in range(1, len(first) + 1)]
    return counts and len(first) >= _FEWEST_NUMBERED and second[:1] not in ([], ["2"])


def _start_of_footer(body: TableBody) -> int:
    """The row where settings, a summary or another table begin, after the items and a gap."""
    count = len(body.rows)
    last_full = next((row for row in reversed(range(count)) if body.is_full(row)), count)
    for row in range(last_full + 2, count):
        if body.filled(row) and not body.filled(row - 1) and _opens_footer(body, row):
            return row
    return count


def _opens_footer(body: TableBody, row: int) -> bool:
    cells = body.filled(row)
    first = label(cells[0])
    if is_setting(first, UNDATED_SETTINGS) or first.endswith(":"):
        return True
    if summary := _SUMMARY.match(first):
        return not summary[1] or match_header(first[summary.end() :], fields.COLUMNS) is not None
    words = [cell for c in body.figure_columns if not is_blank(cell := body.cell(row, c))]
    is_header = len(set(words)) == len(words) and not any(map(holds_figure, cells))
    return bool(words) and is_header and not any(map(_is_placeholder, words))


def _is_placeholder(cell: Value) -> bool:
    return bool(re.fullmatch(r"(?i)tb[acd]|n/?a|\?+|x+", label(cell)))


class _RowClassifier:
    """Tells items from headings and notes, among the rows that are not plainly full of figures.

    `notes` gathers the rows that it turns down, and `like_items` those that deserve a warning.
    """

    def __init__(self, body: TableBody) -> None:
        self._body = body
        self._headers = body.table.grid.rows[body.table.top : body.table.start]
        self._first_entry = next(filter(body.has_figures, range(len(body.rows))), 0)
        # A table whose first row is a heading will have more of them.
        self._has_headings = bool(body.filled(self._first_entry - 1))
        self._merged_across = {
            area.first_row - body.table.start
            for area in grids.merged_areas(body.table.grid)
            if area.last_column > area.first_column
        }
        self.notes: list[int] = []
        self.like_items: list[int] = []

    def is_entry(self, row: int) -> bool:
        """Whether the row is an item or a total."""
        body = self._body
        if not body.filled(row):
            return False
        name = label(body.cell(row, body.name_column))
        cells = [cell for c in body.figure_columns if not is_blank(cell := body.cell(row, c))]
        if not name and cells and all(cell in (0, "0") for cell in cells):
            return False  # formulas copied down past the last item
        if len(cells) == 1 and not name and _is_remark(label(cells[0])):
            is_entry = False
        elif body.has_figures(row):
            is_entry = True
        elif any(grids.is_same_row(body.rows[row], header) for header in self._headers):
            return False
        elif name:
            is_entry = any(map(str.isalnum, name)) and self._is_unfinished(row, name, cells)
        else:  # units that stand among the items must not be dropped as a note
            is_entry = body.has_figures(row + 1) and any("per" in words_of(label(c)) for c in cells)
        if not is_entry:
            self.notes.append(row)
        return is_entry

    def _is_unfinished(self, row: int, name: str, words_for_figures: list[Value]) -> bool:
        """Whether a row with a name and no figure is an item, rather than a heading or a note."""
        body = self._body
        name_above = label(body.cell(row - 1, body.name_column))
        after_item = body.has_figures(row - 1) and "total" not in name_above.lower()
        before_item = body.has_figures(row + 1)
        # A heading or a note fills a cell or two, and an item's row more.
        if len(words_for_figures) > 2 or any(map(_is_placeholder, words_for_figures)):
            return True
        if is_marked_as_note(name) or row in self._merged_across:
            return False
        if words_for_figures:
            return after_item or before_item
        if any(label(body.cell(row, c)) for c in body.label_columns if c != body.name_column):
            return True
        if not after_item or (before_item and self._has_headings):
            return False
        if is_wordy(name) and not before_item:
            self.like_items.append(row)
            return False
        return True


def _is_remark(text: str) -> bool:
    return is_wordy(text) or (is_marked_as_note(text) and not holds_figure(text))
