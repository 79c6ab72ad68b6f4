"""Telling totals from items. A label alone will not do: "Total Greek yoghurt" is a product."""

import bisect
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from lotsched_xl.problem.declarations import InputField
from lotsched_xl.problem.items import Floats
from lotsched_xl.tables.cells import column_letters
from lotsched_xl.tables.inputs.items.rows import TableBody
from lotsched_xl.tables.inputs.items.subtotals import SubtotalFinder
from lotsched_xl.tables.inputs.items.sums import SumMatch, matches, near
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.text import folded, is_blank

_TOTAL = r"(?:grand |sub[- ]?)?totals?|sum|summe|gesamt(?:summe)?|totaal|totale|total général"
_STATISTIC = r"average|avg|mean|median|min(?:imum)?|max(?:imum)?|count"
ONLY_TOTAL = re.compile(
    rf"\W*(?:{_TOTAL}|(?:weighted )?(?:average|avg)|σ|∑)\W*|(?:sub[- ]?|grand )total\b.*"
)
_ONLY_STATISTIC = re.compile(rf"\W*(?:{_STATISTIC})\W*")
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_TOTAL}|average|all|overall|ergebnis|σ)\b|∑")
_LONGEST_GROUP = 5000  # rows; bounds the work of adding up a group again for each suspect
_HINT = re.compile(rf"\b(?:{_TOTAL}|{_STATISTIC}|all|overall|ergebnis|σ)\b|∑")


def without_totals(
    body: TableBody, rows: Sequence[int], columns: Mapping[InputField, Floats], findings: Findings
) -> list[int]:
    """The positions in `rows` that are items and not totals. `columns` hold those rows' figures.

    The totals are listed in a note, and a row that could be either is refused or gets a warning.
    """
    totals = _TotalFinder(body, rows, columns, findings).totals()
    if totals:
        findings.note(f"Skipped as totals: {body.describe([rows[at] for at in totals])}.")
    return list(np.delete(np.arange(len(rows)), totals).tolist())


def _label_columns(body: TableBody) -> set[int]:
    """The columns that could hold the word "Total": those of text, and any left of the figures."""
    leading = range(body.table.columns[0].position, min(body.figure_columns))
    return {*body.label_columns, *leading}


def _labelled_or_summed(body: TableBody, rows: Sequence[int]) -> list[int]:
    """The positions in `rows` with a summing formula, no name, or a word such as "total"."""
    grid = body.table.grid
    summed = {grid.first_column + column for column in body.figure_columns}
    suspects = {row - body.first_sheet_row for row, column in grid.formulas if column in summed}
    for column in _label_columns(body):
        cells = grids.column_of(body.rows, column)
        if column == body.name_column and (None in cells or "" in cells):
            suspects.update(row for row, cell in enumerate(cells) if cell in (None, ""))
        texts = [cell.lower() if type(cell) is str else "" for cell in cells]
        if _HINT.search("\n".join(texts)):
            suspects.update(row for row, text in enumerate(texts) if _HINT.search(text))
    positions = ((bisect.bisect_left(rows, row), row) for row in suspects)
    return [at for at, row in positions if at < len(rows) and rows[at] == row]


class _RunningSums:
    """Compares rows with the sums of the items above them. Rows must be asked from the top down."""

    def __init__(self, figures: Floats, known_totals: Collection[int]) -> None:
        self._values = figures
        self._items = np.nan_to_num(figures)
        self._items[:, list(known_totals)] = 0
        self._totals: list[int] = []
        self._running = np.zeros(len(figures))
        self._reached = 0

    def leave_out(self, position: int) -> None:
        """Count a row as a total from now on, and so in no sum."""
        self._items[:, position] = 0
        self._totals.append(position)

    def match(self, position: int, fewest: int) -> SumMatch:
        """The row's better match: with all the items above, or with those since the last total.

        A group of fewer than `fewest` items is not compared.
        """
        own = self._values[:, position]
        self._running += self._items[:, self._reached : position].sum(axis=1)
        self._reached = position
        groups = [(self._running, position - len(self._totals))]
        if self._totals and position - self._totals[-1] <= _LONGEST_GROUP:
            group = self._items[:, self._totals[-1] + 1 : position]
            groups.append((group.sum(axis=1), group.shape[1]))
        found = (int(matches(own, sums, count)) for sums, count in groups if count >= fewest)
        return SumMatch(max(found, default=0))

    def is_statistic(self, position: int) -> bool:
        """Whether the row has the means, medians, least, greatest or count of the items above."""
        above, own = (
            np.delete(self._items[:, :position], self._totals, 1),
            self._values[:, position],
        )
        if above.shape[1] < 2:
            return False
        statistics = [each(above, axis=1) for each in (np.mean, np.median, np.min, np.max)]
        statistics.append(np.full(len(own), float(above.shape[1])))
        return any((near(own, statistic) | np.isnan(own)).all() for statistic in statistics)

    def is_sum_of_all(self, position: int) -> bool:
        """Whether this row's demand equals the sum of all the others', as for a total on top."""
        return bool(near(2 * self._items[0, position], self._items[0].sum()))

    def is_last_or_largest(self, position: int) -> bool:
        """Whether the row is the last, or has more demand than any other."""
        others = np.delete(self._items[0], position)
        return position == len(others) or bool(self._items[0, position] > others.max())


class _TotalFinder:
    """Weighs each suspect row's label, formulas and figures to decide if it is a total."""

    def __init__(
        self,
        body: TableBody,
        rows: Sequence[int],
        columns: Mapping[InputField, Floats],
        findings: Findings,
    ) -> None:
        self._body, self._rows, self._findings = body, rows, findings
        self._label_columns = sorted(_label_columns(body))
        self._suspects = _labelled_or_summed(body, rows)
        mentioning = [at for at in self._suspects if self._mentions_total(rows[at])]
        self._has_subtotals = len(mentioning) > 1
        unnamed = [at for at in self._suspects if self._is_unnamed(rows[at])]
        plain = [at for at in mentioning if any(map(ONLY_TOTAL.fullmatch, self._labels(rows[at])))]
        self._subtotals = SubtotalFinder(body, rows, columns, {*mentioning, *unnamed})
        self._subtotals.find(left_out=plain)
        self._sums = _RunningSums(self._subtotals.figures, self._subtotals.totals)

    def totals(self) -> list[int]:
        """The positions of the totals. The last row is always a suspect."""
        found, totals = self._subtotals, []
        suspects = {*self._suspects, *found.totals, *found.doubtful, *found.likely_items}
        for position in sorted({*suspects, len(self._rows) - 1}):
            if position in found.totals or self._is_total(self._rows[position], position):
                self._sums.leave_out(position)
                totals.append(position)
        return totals

    def _is_total(self, row: int, position: int) -> bool:
        """Whether to leave the row out. A row that could be either is refused as well."""
        body, labels = self._body, self._labels(row)
        partial = not body.is_full(row)
        unnamed, mentions = self._is_unnamed(row), self._mentions_total(row)
        formulas = sum(self._sums_its_column(row, column) for column in body.figure_columns)
        if formulas > 1 or (formulas and (unnamed or mentions or partial)):
            return True
        ends_as_total = any(text.endswith("total") for text in labels)
        # The total of one item looks just like a second item with the same figures.
        is_likely = partial or self._has_subtotals or ends_as_total
        match = self._sums.match(position, fewest=1 if mentions and is_likely else 2)
        if any(map(_ONLY_STATISTIC.fullmatch, labels)) and self._sums.is_statistic(position):
            return True
        if any(map(ONLY_TOTAL.fullmatch, labels)):
            if not (partial or match or self._sums.is_sum_of_all(position)):
                self._query_total(row, position)
            return True
        if (mentions or unnamed) and match:
            if partial or match is SumMatch.WHOLE:
                return True
            if match is SumMatch.WITH_AVERAGES:
                if not (unnamed or ends_as_total):
                    self._refuse(row, 'could be a total or an item. Name it "Total", or rename it.')
                return True
        if position in self._subtotals.doubtful:
            self._refuse(
                row,
                'adds up the rows next to it. If it is a total, put "Total" in its name. If it is '
                "an item, move it to another row.",
            )
            return True
        is_sum = match is SumMatch.WHOLE or position in self._subtotals.likely_items
        if is_sum or (match and (mentions or unnamed)):
            self._findings.warn(
                f"The demand in {body.describe([row])} is the sum of those next to it, but it was "
                'read as an item. If it is a total, name it "Total".'
            )
        return False

    def _query_total(self, row: int, position: int) -> None:
        """Warn of a "Total" that does not add up, or refuse it if it looks like an item."""
        body = self._body
        fault = "is named as a total, but its demand is not the sum of those above"
        if self._sums.is_last_or_largest(position):
            self._findings.warn(
                f"Skipped: {body.describe([row])} {fault}. If it is an item, give it a longer name."
            )
        else:
            self._refuse(row, f"{fault}. Correct it, or give an item a longer name.")

    def _refuse(self, row: int, text: str) -> None:
        body = self._body
        place = grids.place(body.table.grid, body.table.start + row, body.needed_columns[0])
        self._findings.refuse(place, f"{body.describe([row])} {text}")

    def _is_unnamed(self, row: int) -> bool:
        column = self._body.name_column
        return column is not None and is_blank(self._body.cell(row, column))

    def _mentions_total(self, row: int) -> bool:
        return any(map(_MENTIONS_TOTAL.search, self._labels(row)))

    def _labels(self, row: int) -> list[str]:
        """The text that could mark a row as a total: its name, or else any other label."""
        name = self._body.cell(row, self._body.name_column)
        if isinstance(name, str) and not is_blank(name) and not name.isdigit():
            return [folded(name)]
        cells = (self._body.cell(row, column) for column in self._label_columns)
        return [folded(cell) for cell in cells if isinstance(cell, str)]

    def _sums_its_column(self, row: int, column: int) -> bool:
        grid = self._body.table.grid
        column += grid.first_column
        formula = grid.formulas.get((self._body.first_sheet_row + row, column))
        if not formula:
            return False
        cell = rf"\$?{column_letters(column)}\$?\d+"
        call = r"\b(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE)\((?:\d+[,;] ?)*"
        return bool(re.search(rf"{call}{cell}[:,;]{cell}|SUBTOTAL\(\d+[,;] ?\w*\[", formula, re.I))
