"""What each item's figures must satisfy, alone and together."""

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.phrases import percent, readable
from lotsched_xl.problem.items import LARGEST_FIGURE, Floats
from lotsched_xl.tables.reading import fields
from lotsched_xl.tables.reading.entries import Entries
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.findings import Findings
from lotsched_xl.tables.reading.text import quoted

_NEED_UNIT_COST = (fields.DECAY_RATE, fields.SCRAP_RATE, fields.HOLDING_RATE)
_AGREEMENT = 0.05


class Rules:
    """`values` are in the time unit. A figure that was already refused is NaN, and passes."""

    def __init__(
        self, entries: Entries, values: dict[Field, Floats], time_unit: str, findings: Findings
    ) -> None:
        self._entries, self._values, self._findings = entries, values, findings
        self._time_unit = time_unit
        self._made = values[fields.DEMAND] != 0

    def apply(self, refused: set[Field]) -> dict[Field, Floats]:
        """Check every rule, and return the columns with their blanks filled."""
        self._check_blanks(refused)
        if fields.UNIT_COST not in refused:
            self._check_unit_cost()
        self._apply_holding_rate()
        self._check_ranges()
        self._check_production_rate()
        if not self._made.any():
            self._findings.refuse(
                self._entries.sources[fields.DEMAND].place,
                "no item has any demand, so there is nothing to plan. Give one a demand above 0.",
            )
        return {
            field: np.where(np.isnan(values), field.default or 0.0, values)
            for field, values in self._values.items()
            if field is not fields.HOLDING_RATE
        }

    def _column(self, field: Field) -> Floats:
        return self._values.get(field, np.full(len(self._made), np.nan))

    def _blank(self, field: Field) -> NDArray[np.bool_]:
        figures = self._entries.figures.get(field)
        return figures.blank() if figures else np.ones(len(self._made), dtype=bool)

    def _refuse(self, field: Field, item: int, text: str) -> None:
        self._findings.refuse(self._entries.place(field, item), text)

    def _check_blanks(self, refused: set[Field]) -> None:
        blanks = {field: self._blank(field) & self._made for field in fields.REQUIRED}
        blanks[fields.HOLDING_COST] &= self._blank(fields.HOLDING_RATE)
        if fields.HOLDING_RATE in refused:
            del blanks[fields.HOLDING_COST]
        bare = np.logical_and.reduce(list(blanks.values()))
        for item in _where(bare):
            self._refuse(
                fields.DEMAND,
                item,
                "the demand and the other needed figures are blank. Fill them in, or type a demand "
                "of 0. If the row is a heading or a note, leave an empty row above it.",
            )
        for field, blank in blanks.items():
            if field not in refused:
                field = field if field in self._values else fields.HOLDING_RATE
                way_out = ", or 0 if the item is not made" if field is fields.DEMAND else ""
                for item in _where(blank & ~bare):
                    text = f"the {field.title.lower()} is blank. Type a figure{way_out}."
                    self._refuse(field, item, text)

    def _check_unit_cost(self) -> None:
        lacking = self._blank(fields.UNIT_COST) & self._made
        for field in _NEED_UNIT_COST:
            if field not in self._values:
                continue
            needing = lacking & (self._entries.figures[field].values > 0)
            if field is fields.HOLDING_RATE:
                needing &= self._blank(fields.HOLDING_COST)
            reason = f"a {field.title.lower()} needs it"
            if fields.UNIT_COST not in self._values and needing.any():
                text = f'no column is headed "Unit cost", but {reason}. Add it.'
                self._findings.refuse(self._entries.sources[field].place, text)
                return
            for item in _where(needing):
                text = f"the unit cost is blank, but {reason}. Type what one unit costs to make."
                self._refuse(fields.UNIT_COST, item, text)
            lacking &= ~needing

    def _apply_holding_rate(self) -> None:
        if fields.HOLDING_RATE not in self._values:
            return
        typed = self._column(fields.HOLDING_COST)
        derived = self._values[fields.HOLDING_RATE] * self._column(fields.UNIT_COST)
        for item in _where(
            self._made & (derived > 0) & (abs(typed - derived) > _AGREEMENT * derived)
        ):
            self._refuse(
                fields.HOLDING_COST,
                item,
                f"the holding cost is {self._per_time(typed[item])}, but the holding rate makes "
                f"it {self._per_time(derived[item])}. Clear one of the two.",
            )
        self._values[fields.HOLDING_COST] = np.where(np.isnan(typed), derived, typed)

    def _check_ranges(self) -> None:
        for field, values in self._values.items():
            if field not in self._entries.sources:
                continue
            if field is fields.SCRAP_RATE:
                broken, rule = values >= 1, "must be below 100%. For 2 in 100, type 2%."
            elif field.default == np.inf and len(values) > 1 and not values.any():
                self._findings.warn(f"{field.title} is 0 for every item, and was read as no limit.")
                values[:] = np.nan
                continue
            elif field.default == np.inf:
                values[(values == 0) & ~self._made] = np.nan
                broken, rule = values == 0, "must be above 0. For no limit, leave it blank."
            else:
                broken, rule = values > LARGEST_FIGURE, "is too large. Check it and its unit."
            for item in _where(broken):
                cell = quoted(self._entries.cell(field, item))
                self._refuse(field, item, f"the {field.title.lower()}, {cell}, {rule}")
                values[item] = np.nan

    def _check_production_rate(self) -> None:
        rate, demand = self._column(fields.PRODUCTION_RATE), self._values[fields.DEMAND]
        scrap = np.nan_to_num(self._column(fields.SCRAP_RATE))
        for item in _where(self._made & (rate * (1 - scrap) <= demand)):
            after = f" less {percent(scrap[item])} scrap" if scrap[item] else ""
            self._refuse(
                fields.PRODUCTION_RATE,
                item,
                f"the production rate, {self._per_time(rate[item])}{after}, must be above the "
                f"demand, {self._per_time(demand[item])}. Raise the rate or move some demand to "
                "another line.",
            )

    def _per_time(self, value: float) -> str:
        return f"{readable(value, 4)} per {self._time_unit}"


def _where(mask: NDArray[np.bool_]) -> list[int]:
    return list(np.flatnonzero(mask).tolist())
