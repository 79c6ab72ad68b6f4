"""Subtotals that are known by their figures, such as a row named "Milk" over the kinds of milk."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from lotsched_xl.problem.declarations import InputField
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.items.rows import TableBody
from lotsched_xl.tables.inputs.items.sums import (
    SumMatch,
    closing_totals,
    matches,
    near,
    stretches_before,
)
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.text import folded, label

# The columns that are compared, the demand first. All are required, so every item has them.
_ADDED_UP = (fields.DEMAND, fields.PRODUCTION_RATE, fields.SETUP_COST)
# A row with nothing else against it is doubted only if it is the sum to this relative error.
_EXACT = 1e-9
# More messages than this would say nothing new.
_MOST_DOUBTS = 20


class SubtotalFinder:
    """Finds the rows that add up others, and sorts them by how surely they are totals.

    Each set holds positions in `rows`.
    """

    def __init__(
        self,
        body: TableBody,
        rows: Sequence[int],
        columns: Mapping[InputField, Floats],
        hinted: Collection[int],
    ) -> None:
        """`hinted` are the rows that have no name, or a name with a word such as "total" in it."""
        self._body, self._rows, self._hinted = body, rows, hinted
        self.figures = np.array([columns[field] for field in _ADDED_UP if field in columns])
        self._holding = columns.get(fields.HOLDING_COST, np.full(len(rows), np.nan))
        self.totals: set[int] = set()  # skipped
        self.doubtful: set[int] = set()  # refused
        self.likely_items: set[int] = set()  # read, with a warning

    def find(self, left_out: Collection[int]) -> None:
        """Fill the three sets. The rows `left_out` are plainly totals, and are part of no sum."""
        name_column = self._body.name_column
        for column in self._body.label_columns:
            if name_column is not None and column != name_column:
                self.totals.update(self._named_after_their_group(name_column, column))
        positions = np.delete(np.arange(len(self._rows)), list(left_out))
        if len(positions) > 2:
            self._find_stretches(positions)
            self._find_stretches(positions[::-1])

    def _named_after_their_group(self, name_column: int, column: int) -> Iterator[int]:
        """The rows that bear the name of a family or a line, and add up its items."""
        cells, names = (grids.column_of(self._body.rows, each) for each in (column, name_column))
        keys = {cell: label(cell).lower() for cell in set(cells)}
        groups = set(keys.values()) - {""}
        if groups.isdisjoint(str(name).strip().lower() for name in names):
            return
        members: dict[str, list[int]] = {group: [] for group in keys.values()}
        for position, row in enumerate(self._rows):
            members[keys[cells[row]]].append(position)
        for position, row in enumerate(self._rows):
            name = label(names[row]).lower()
            others = [at for at in members[name] if at != position] if name in groups else []
            if others and (others[1:] or not keys[cells[row]]):
                sums = np.nansum(self.figures[:, others], axis=1)
                match = matches(self.figures[:, position], sums, len(others))
                is_whole = match == SumMatch.WHOLE and len(others) > 1
                is_apart = not (keys[cells[row]] or self._are_named_alike(position, others[0]))
                if is_whole or (is_apart and match >= SumMatch.WITH_AVERAGES):
                    yield position

    def _find_stretches(self, positions: Indices) -> None:
        """Look for totals below their items or, if `positions` are reversed, above them."""
        figures = self.figures[:, positions]
        stretches = stretches_before(figures)
        whole = stretches.match == SumMatch.WHOLE
        # Made-up items often go 1, 2, 3 in every column, so that the third is the others' sum.
        in_steps = (stretches.length == 2) & near(2 * figures, 3 * np.roll(figures, 1, 1)).all(
            axis=0
        )

        def is_in_series(at: int) -> bool:
            return in_steps[at] or self._are_named_alike(positions[at], positions[at - 1])

        closing = closing_totals(stretches)
        if closing and not any(map(is_in_series, closing)):
            # Where items share their rate and setup cost, any of them looks like an average.
            shared = (figures[1:, closing] == figures[1:, np.subtract(closing, 1)]).all()
            if whole[closing].all():
                self.totals.update(positions[closing].tolist())
            elif closing[1:]:
                (self.likely_items if shared else self.doubtful).update(positions[closing].tolist())
        sums = np.flatnonzero(whole & (stretches.length > 1))
        self.totals.update(set(positions[sums].tolist()).intersection(self._hinted))
        exact = near(figures[:, sums], stretches.sums[:, sums], _EXACT).all(axis=0)
        for at in sums[exact][:_MOST_DOUBTS]:
            stretch = positions[at - stretches.length[at] : at]
            is_item = self._body.name_column is None or is_in_series(at)
            is_item = is_item or not _could_summarise(
                self._holding[positions[at]], self._holding[stretch]
            )
            (self.likely_items if is_item else self.doubtful).add(int(positions[at]))

    def _are_named_alike(self, *positions: int) -> bool:
        """Whether two names differ only in a number or a letter, as "SKU-12" and "SKU-7" do."""
        cells = (self._body.cell(self._rows[at], self._body.name_column) for at in positions)
        one, other = (re.sub(r"\d+|\b\w\b", "#", folded(label(cell))) for cell in cells)
        return "#" in one and one == other


def _could_summarise(own: Floats, others: Floats) -> bool:
    """Whether a figure could stand in a total of the others: blank, their sum or their mean.

    The mean of equal figures does not count, since one more item would have it too.
    """
    is_average = near(own, others.mean()) and np.ptp(others) > 0
    return bool(np.isnan(own) or near(own, others.sum()) or is_average)
