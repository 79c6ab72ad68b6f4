"""Telling a table's items from its blank rows, headings, totals and notes."""

import bisect
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from lotsched_xl.model.items import Floats
from lotsched_xl.phrases import listed
from lotsched_xl.tables.cells import Date, Value, column_letters
from lotsched_xl.tables.reading import fields, grids
from lotsched_xl.tables.reading.columns import Source
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.findings import Findings
from lotsched_xl.tables.reading.headers import Fit, match_header
from lotsched_xl.tables.reading.kinds import Kind
from lotsched_xl.tables.reading.tables import Table, is_same_row
from lotsched_xl.tables.reading.text import (
    folded,
    holds_figure,
    is_blank,
    label,
    quoted,
    reads_as_remark,
)

_TOTAL = r"(?:grand |sub[- ]?)?totals?|sum|summe|gesamt(?:summe)?|totaal|totale|total général"
_AVERAGE = r"average|avg|mean|median|min(?:imum)?|max(?:imum)?|count"
_ONLY_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|σ|∑)\W*(?:\(.*\))?|sub[- ]?total\b.*|grand total\b.*")
_ONLY_AVERAGE = re.compile(rf"\W*(?:weighted )?(?:{_AVERAGE})\W*")
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_TOTAL}|{_AVERAGE}|all|overall|ergebnis|σ)\b|∑")
_TOTAL_HINT = re.compile(r"tota|sum|gesamt|av[eg]|me[ad]|m[ia][nx]|count|all|ergebnis|[σ∑]")
_ROUNDING = 0.005


class RowSorter:
    """Rows count from the first under the header."""

    def __init__(self, table: Table, sources: Mapping[Field, Source], findings: Findings) -> None:
        self._table, self._findings = table, findings
        self._body = table.body
        self._figures = [s.position for field, s in sources.items() if field.kind is not Kind.TEXT]
        self._labels = [s.position for field, s in sources.items() if field.kind is Kind.TEXT]
        self._key = [sources[field].position for field in fields.REQUIRED if field in sources]
        self._name = sources[fields.ITEM].position if fields.ITEM in sources else None
        self._notes: list[int] = []
        self._totals: list[int] = []
        self._has_headings = False

    def rows_with_figures(self) -> list[int]:
        """The rows that are items or totals. Those half filled are among them, to be refused."""
        doubtful = {
            row
            for column in self._key[:2] or self._figures
            for row, cell in enumerate(grids.column_of(self._body, column))
            if not (cell if type(cell) is float else type(cell) is str and "1" <= cell < ":")
        }
        last_full = next((r for r in reversed(range(len(self._body))) if self._is_full(r)), -1)
        end = self._start_of_footer(last_full)
        dropped = {row for row in sorted(doubtful) if row < end and not self._is_entry(row)}
        self._notes += [row for row in range(end, len(self._body)) if self._filled(row)]
        return [row for row in range(end) if row not in dropped]

    def without_totals(self, rows: Sequence[int], additive: Sequence[Floats]) -> list[int]:
        """The positions in `rows` of the items. `additive` has the demand, then other figures."""
        is_item = np.ones(len(rows), dtype=bool)
        sums = _Sums(additive)
        for position in self._possible_totals(rows):
            if self._is_total(rows[position], position, sums):
                is_item[position] = False
                sums.leave_out(position)
                self._totals.append(rows[position])
        return list(np.flatnonzero(is_item).tolist())

    def note_skipped_rows(self, items: Sequence[int]) -> None:
        grid = self._table.grid
        if self._totals:
            self._findings.note(f"Skipped as totals: {self._describe(self._totals)}.")
        if self._notes:
            self._findings.note(f"Skipped as headings or notes: {self._describe(self._notes)}.")
        if grid.hidden_rows:
            offset = grid.first_row + self._table.start
            if hidden := [row for row in items if row + offset in grid.hidden_rows]:
                self._findings.note(f"Hidden or filtered rows count too: {self._describe(hidden)}.")

    def _describe(self, rows: Sequence[int]) -> str:
        offset = self._table.grid.first_row + self._table.start + 1
        shown = [f"row {row + offset}{self._caption(row)}" for row in rows[:5]]
        return listed(shown + [""] * (len(rows) - len(shown)))

    def _caption(self, row: int) -> str:
        cells = [self._cell(row, column) for column in (self._name, *self._filled(row))]
        texts = [cell for cell in cells if isinstance(cell, str) and not is_blank(cell)]
        return f" ({quoted(texts[0])})" if texts else ""

    def _cell(self, row: int, column: int | None) -> Value:
        cells = self._body[row] if 0 <= row < len(self._body) else ()
        return cells[column] if column is not None and column < len(cells) else None

    def _filled(self, row: int) -> list[int]:
        if not 0 <= row < len(self._body):
            return []
        first, last = self._table.columns[0].position, self._table.columns[-1].position
        return [column for column in grids.filled(self._body[row]) if first <= column <= last]

    def _is_full(self, row: int) -> bool:
        return all(holds_figure(self._cell(row, column)) for column in self._key)

    def _has_figures(self, row: int) -> bool:
        cells = (self._cell(row, column) for column in self._figures)
        return any(holds_figure(cell) and not isinstance(cell, Date) for cell in cells)

    def _start_of_footer(self, last_full: int) -> int:
        """Where, after the last full row and a gap, a list of settings or another table begins."""
        for row in range(last_full + 2, len(self._body)) if last_full >= 0 else ():
            cells = [self._cell(row, column) for column in self._filled(row)]
            if not cells or self._filled(row - 1):
                continue
            setting = isinstance(cells[0], str) and match_header(cells[0], fields.SETTINGS)
            is_setting = bool(setting and setting.fit is Fit.EXACT)
            is_header = len(cells) > 1 and not any(map(holds_figure, cells))
            if is_header or is_setting or label(cells[0]).endswith(":"):
                return row
        return len(self._body)

    def _is_entry(self, row: int) -> bool:
        """For a row that is not plainly full of figures."""
        if not self._filled(row):
            return False
        name = label(self._cell(row, self._name))
        cells = [cell for column in self._figures if not is_blank(cell := self._cell(row, column))]
        if not name and cells and all(cell in (0, "0") for cell in cells):
            return False  # formulas copied down past the last item
        if len(cells) == 1 and not name and reads_as_remark(label(cells[0])):
            is_entry = False
        elif self._has_figures(row):
            is_entry = True
        elif any(is_same_row(self._body[row], header) for header in self._header_rows()):
            return False
        else:
            is_entry = bool(name) and self._is_unfinished_item(row, name, len(cells))
        if not is_entry:
            self._notes.append(row)
        return is_entry

    def _header_rows(self) -> Sequence[Sequence[Value]]:
        return self._table.grid.rows[self._table.top : self._table.start]

    def _is_unfinished_item(self, row: int, name: str, figure_cells: int) -> bool:
        """Whether a row with a name and no figure is an item, rather than a heading or a note."""
        after_item = self._has_figures(row - 1) and not self._mentions_total(row - 1)
        if figure_cells:
            return figure_cells > 2 or (not reads_as_remark(name) and (after_item or row == 0))
        if any(not is_blank(self._cell(row, c)) for c in self._labels if c != self._name):
            return True
        before_item = self._has_figures(row + 1)
        if before_item and not any(map(self._has_figures, range(row))):
            self._has_headings = True
        if not after_item or (self._has_headings and before_item) or self._is_merged_across(row):
            return False
        if reads_as_remark(name):
            self._findings.warn(f"There are no figures in {self._describe([row])}: not read.")
            return False
        return True

    def _is_merged_across(self, row: int) -> bool:
        return any(
            area.first_row == self._table.start + row and area.last_column > area.first_column
            for area in grids.merged_areas(self._table.grid)
        )

    def _label_columns(self) -> set[int]:
        leading = range(self._table.columns[0].position, min(self._figures, default=0) + 1)
        return {*self._labels, *leading} - set(self._figures)

    def _texts(self, row: int) -> list[str]:
        """The labels that could mark a row as a total: its name, or else any other."""
        name = self._cell(row, self._name)
        columns: Iterable[int] = self._label_columns()
        if isinstance(name, str) and not is_blank(name) and not name.isdigit():
            columns = [] if self._name is None else [self._name]
        cells = (self._cell(row, column) for column in columns)
        return [folded(cell) for cell in cells if isinstance(cell, str)]

    def _mentions_total(self, row: int) -> bool:
        return any(map(_MENTIONS_TOTAL.search, self._texts(row)))

    def _possible_totals(self, rows: Sequence[int]) -> list[int]:
        """Positions in `rows`, found without a close look at each."""
        grid = self._table.grid
        suspects = {row - grid.first_row - self._table.start for row, _ in grid.formulas}
        for column in self._label_columns():
            cells = grids.column_of(self._body, column)
            if column == self._name and (None in cells or "" in cells):
                suspects.update(row for row, cell in enumerate(cells) if cell in (None, ""))
            texts = [cell if type(cell) is str else "" for cell in cells]
            if _TOTAL_HINT.search("\n".join(texts).lower()):
                suspects.update(
                    r for r, text in enumerate(texts) if _TOTAL_HINT.search(text.lower())
                )
        suspects.update(rows[-1:])
        positions = ((bisect.bisect_left(rows, row), row) for row in sorted(suspects))
        return [at for at, row in positions if at < len(rows) and rows[at] == row]

    def _is_total(self, row: int, position: int, sums: "_Sums") -> bool:
        texts, full = self._texts(row), self._is_full(row)
        unnamed = self._name is not None and is_blank(self._cell(row, self._name))
        mentions = self._mentions_total(row)
        formulas = sum(self._sums_its_column(row, column) for column in self._figures)
        if formulas > 1 or (formulas and (unnamed or mentions or not full)):
            return True
        first, matches = sums.match(position, alone_counts=mentions)
        if any(map(_ONLY_TOTAL.fullmatch, texts)) or any(map(_ONLY_AVERAGE.fullmatch, texts)):
            if full and not first and not sums.is_statistic(position):
                self._findings.warn(
                    f"The total in {self._describe([row])} was skipped, but its demand is not the "
                    "sum of those above. If it is an item, give it a longer name."
                )
            return True
        if (mentions or unnamed) and first and (matches or not full):
            return True
        if first and (mentions or matches):
            self._findings.warn(
                f"The demand in {self._describe([row])} is the sum of those above, but it was read "
                'as an item. If it is a total, name it "Total".'
            )
        return False

    def _sums_its_column(self, row: int, column: int) -> bool:
        grid = self._table.grid
        column += grid.first_column
        formula = grid.formulas.get((grid.first_row + self._table.start + row, column))
        if not formula:
            return False
        cell = rf"\$?{column_letters(column)}\$?\d+"
        call = r"\b(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE)\((?:\d+[,;] ?)*"
        return bool(re.search(rf"{call}{cell}[:,;]{cell}|SUBTOTAL\(\d+[,;] ?\w*\[", formula, re.I))


class _Sums:
    """Whether a row's figures add up those of the items just above it."""

    def __init__(self, columns: Sequence[Floats]) -> None:
        self._values = np.array(columns)
        self._items = np.nan_to_num(self._values)
        self._totals = [-1]
        self._running = np.zeros(len(columns))
        self._reached = 0

    def leave_out(self, position: int) -> None:
        self._items[:, position] = 0
        self._totals.append(position)

    def match(self, position: int, *, alone_counts: bool) -> tuple[bool, bool]:
        """Whether the demand adds up, and whether all the other figures do as well."""
        own = self._values[:, position]
        self._running += self._items[:, self._reached : position].sum(axis=1)
        self._reached = position
        start = self._totals[-1] + 1
        candidates = []
        if position - len(self._totals) >= 1 or alone_counts:
            candidates.append((self._running, position + 1 - len(self._totals)))
        if position - start >= (1 if alone_counts else 2) and start:
            candidates.append((self._items[:, start:position].sum(axis=1), position - start))
        fitting = [(sums, count) for sums, count in candidates if count and _near(own[0], sums[0])]
        return bool(fitting), any(
            all(
                np.isnan(a) or _near(a, b) or _near(a, b / count)
                for a, b in zip(own, sums, strict=True)
            )
            for sums, count in fitting
        )

    def is_statistic(self, position: int) -> bool:
        """Whether the demand could be an average, a least or a greatest of those above."""
        return bool(position and self._values[0, position] <= self._items[0, :position].max())


def _near(value: float, total: float) -> bool:
    return bool(total > 0 and abs(value - total) <= _ROUNDING * total)
