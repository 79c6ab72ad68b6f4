"""Telling totals from items. A label alone will not do: "Total Greek yoghurt" is a product."""

import bisect
import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.model.items import Floats
from lotsched_xl.tables.cells import column_letters
from lotsched_xl.tables.reading import grids
from lotsched_xl.tables.reading.findings import Findings
from lotsched_xl.tables.reading.rows import Body
from lotsched_xl.tables.reading.text import folded, is_blank

_TOTAL = r"(?:grand |sub[- ]?)?totals?|sum|summe|gesamt(?:summe)?|totaal|totale|total général"
_STATISTIC = r"average|avg|mean|median|min(?:imum)?|max(?:imum)?|count"
_ONLY_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|average|avg|σ|∑)\W*|(?:sub[- ]?|grand )total\b.*")
_ONLY_STATISTIC = re.compile(rf"\W*(?:{_STATISTIC})\W*")
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_TOTAL}|average|all|overall|ergebnis|σ)\b|∑")
_HINT = re.compile(rf"\b(?:{_TOTAL}|{_STATISTIC}|all|overall|ergebnis|σ)\b|∑")
_ROUNDING = 0.005


def without_totals(
    body: Body, rows: Sequence[int], figures: Sequence[Floats], findings: Findings
) -> list[int]:
    """The positions in `rows` of the items. `figures` has the demand, then other needed columns."""
    labelled = _labelled_or_summed(body, rows)
    judge = _Judge(body, _Sums(figures), [rows[position] for position in labelled], findings)
    suspects = {*labelled, *judge.sums.running_totals(), len(rows) - 1}
    totals = [position for position in sorted(suspects) if judge.is_total(rows[position], position)]
    if totals:
        findings.note(f"Skipped as totals: {body.describe([rows[at] for at in totals])}.")
    return list(np.delete(np.arange(len(rows)), totals).tolist())


def _label_columns(body: Body) -> set[int]:
    leading = range(body.table.columns[0].position, min(body.figure_columns))
    return {*body.label_columns, *leading}


def _labelled_or_summed(body: Body, rows: Sequence[int]) -> list[int]:
    """The positions in `rows` that are worth a close look."""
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


class _Match(IntEnum):
    """How far a row adds up the items above it."""

    NONE = 0
    DEMAND = 1
    WITH_AVERAGES = 2  # each other figure is their sum or their average
    WHOLE = 3  # each other figure is their sum, or is blank


class _Sums:
    """Compares rows, from the top down, with the items above them."""

    def __init__(self, columns: Sequence[Floats]) -> None:
        self._values = np.array(columns)
        self._items = np.nan_to_num(self._values)
        self._totals: list[int] = []
        self._running = np.zeros(len(columns))
        self._reached = 0

    def running_totals(self) -> list[int]:
        """The rows in which every figure is the sum of all those above."""
        sums = self._items.cumsum(axis=1)[:, :-1]
        fits = (abs(self._items[:, 1:] - sums) <= _ROUNDING * sums).all(axis=0)
        return list((np.flatnonzero(fits) + 1).tolist())

    def leave_out(self, position: int) -> None:
        self._items[:, position] = 0
        self._totals.append(position)

    def match(self, position: int, fewest: int) -> _Match:
        """Against all the items above, or those since the last total, if there are `fewest`."""
        own = self._values[:, position]
        self._running += self._items[:, self._reached : position].sum(axis=1)
        self._reached = position
        groups = [(self._running, position - len(self._totals))]
        if self._totals and position - self._totals[-1] <= 5000:
            group = self._items[:, self._totals[-1] + 1 : position]
            groups.append((group.sum(axis=1), group.shape[1]))
        best = _Match.NONE
        for sums, count in groups:
            if count >= fewest and _near(own[0], sums[0]):
                summed = _near(own, sums) | np.isnan(own) | ((own == 0) & (sums == 0))
                averaged = summed | _near(own, sums / count)
                best = max(best, _Match(1 + int(averaged.all()) + int(summed.all())))
        return best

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
        return any((_near(own, statistic) | np.isnan(own)).all() for statistic in statistics)

    def is_sum_of_all(self, position: int) -> bool:
        """As a total above the items is."""
        return bool(_near(2 * self._items[0, position], self._items[0].sum()))

    def stands_out(self, position: int) -> bool:
        """Whether the row is the last, or has more demand than any other."""
        others = np.delete(self._items[0], position)
        return position == len(others) or bool(self._items[0, position] > others.max())


def _near(value: Floats, target: Floats) -> NDArray[np.bool_]:
    return (target > 0) & (abs(value - target) <= _ROUNDING * target)


class _Judge:
    def __init__(self, body: Body, sums: _Sums, suspects: list[int], findings: Findings) -> None:
        self._body, self.sums, self._findings = body, sums, findings
        self._label_columns = sorted(_label_columns(body))
        self._has_subtotals = sum(map(self._mentions_total, suspects)) > 1

    def is_total(self, row: int, position: int) -> bool:
        if is_total := self._decide(row, position):
            self.sums.leave_out(position)
        return is_total

    def _decide(self, row: int, position: int) -> bool:
        body, labels = self._body, self._labels(row)
        partial = not body.is_full(row)
        unnamed = body.name_column is not None and is_blank(body.cell(row, body.name_column))
        mentions = self._mentions_total(row)
        formulas = sum(self._sums_its_column(row, column) for column in body.figure_columns)
        if formulas > 1 or (formulas and (unnamed or mentions or partial)):
            return True
        ends_as_total = any(text.endswith("total") for text in labels)
        # The total of one item looks just like a second item with the same figures.
        is_likely = partial or self._has_subtotals or ends_as_total
        match = self.sums.match(position, fewest=1 if mentions and is_likely else 2)
        if any(map(_ONLY_STATISTIC.fullmatch, labels)) and self.sums.is_statistic(position):
            return True
        if any(map(_ONLY_TOTAL.fullmatch, labels)):
            if not (partial or match or self.sums.is_sum_of_all(position)):
                self._doubt_total(row, position)
            return True
        if (mentions or unnamed) and match:
            if partial or match is _Match.WHOLE:
                return True
            if match is _Match.WITH_AVERAGES:
                if not (unnamed or ends_as_total):
                    self._refuse(row, 'could be a total or an item. Name it "Total", or rename it.')
                return True
        if match is _Match.WHOLE or (match and (mentions or unnamed)):
            self._findings.warn(
                f"The demand in {body.describe([row])} is the sum of those above, but it was read "
                'as an item. If it is a total, name it "Total".'
            )
        return False

    def _doubt_total(self, row: int, position: int) -> None:
        body = self._body
        fault = "is named as a total, but its demand is not the sum of those above"
        if self.sums.stands_out(position):
            self._findings.warn(
                f"Skipped: {body.describe([row])} {fault}. If it is an item, give it a longer name."
            )
        else:
            self._refuse(row, f"{fault}. Correct it, or give an item a longer name.")

    def _refuse(self, row: int, text: str) -> None:
        body = self._body
        place = grids.place(body.table.grid, body.table.start + row, body.needed_columns[0])
        self._findings.refuse(place, f"{body.describe([row])} {text}")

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
