"""The rules that tie an item's figures together, such as a production rate above the demand."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.phrases import percent, readable
from lotsched_xl.problem.declarations import InputField
from lotsched_xl.problem.items import Floats
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable

_NEED_UNIT_COST = (fields.DECAY_RATE, fields.SCRAP_RATE, fields.HOLDING_RATE)
# A holding cost that was worked out from the rate, and then rounded, stays this close to it.
_AGREEMENT = 0.05


class DatedNeeds(NamedTuple):
    """What the other sheets of a dated plant say of each item."""

    made: NDArray[np.bool_]  # whether it may have to be made
    given: Mapping[InputField, NDArray[np.bool_]]  # whether Line rates supplies that figure


class ItemRules:
    """The checks that involve several of an item's figures.

    They work on `typed.values`, in which a figure that was already refused is NaN, and passes.
    """

    def __init__(self, typed: TypedTable, time_unit: str, dated: DatedNeeds | None) -> None:
        self._typed, self._values, self._time_unit = typed, typed.values, time_unit
        self._dated = dated
        self._made = dated.made if dated else typed.values[fields.DEMAND] != 0

    def apply(self, refused: set[InputField]) -> None:
        """Record each fault, and turn holding rates into holding costs.

        Nothing more is said of the `refused` fields, whose headers were at fault.
        """
        if self._dated:
            self._check_dated_blanks(refused)
        else:
            self._check_blanks(refused)
        if fields.UNIT_COST not in refused:
            self._check_unit_cost()
        self._apply_holding_rate()
        self._typed.check_ranges(in_use=self._made)
        if self._dated:
            return  # it has a plan for an overloaded line, and for no demand
        self._check_production_rate()
        if not self._made.any():
            self._typed.findings.refuse(
                self._typed.sources[fields.DEMAND].place,
                "no item has any demand, so there is nothing to plan. Give one a demand above 0.",
            )

    def _column(self, field: InputField) -> Floats:
        return self._values.get(field, np.full(len(self._made), np.nan))

    def _lacking(self, field: InputField) -> NDArray[np.bool_]:
        given = self._dated.given.get(field, np.False_) if self._dated else np.False_
        lacking: NDArray[np.bool_] = self._typed.blank(field) & self._made & ~given
        return lacking

    def _check_dated_blanks(self, refused: set[InputField]) -> None:
        for field in (fields.PRODUCTION_RATE, fields.SETUP_COST, fields.HOLDING_COST):
            lacking = self._lacking(field)
            if field is fields.HOLDING_COST:
                lacking &= self._typed.blank(fields.HOLDING_RATE)
                has_rate = fields.HOLDING_RATE in refused or field not in self._values
                field = fields.HOLDING_RATE if has_rate else field
            way_out = ", or give the item rows in Line rates" * (field is fields.PRODUCTION_RATE)
            fault = (
                "is blank. Type a figure" if field in self._values else "is missing. Add its column"
            )
            if refused.isdisjoint((field, fields.HOLDING_COST)):
                for item in _where(lacking):
                    self._typed.refuse(field, item, f"the {field.title.lower()} {fault}{way_out}.")

    def _check_blanks(self, refused: set[InputField]) -> None:
        blanks = {field: self._typed.blank(field) & self._made for field in fields.REQUIRED}
        blanks[fields.HOLDING_COST] &= self._typed.blank(fields.HOLDING_RATE)
        if fields.HOLDING_RATE in refused:
            del blanks[fields.HOLDING_COST]
        bare = np.logical_and.reduce(list(blanks.values()))
        for item in _where(bare):
            self._typed.refuse(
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
                    self._typed.refuse(field, item, text)

    def _check_unit_cost(self) -> None:
        lacking = self._lacking(fields.UNIT_COST)
        for field in _NEED_UNIT_COST:
            if field not in self._values:
                continue
            needing = lacking & (self._typed.figures[field].values > 0)
            if field is fields.HOLDING_RATE:
                needing &= self._typed.blank(fields.HOLDING_COST)
            reason = f"a {field.title.lower()} needs it"
            if fields.UNIT_COST not in self._values and needing.any():
                text = f'no column is headed "Unit cost", but {reason}. Add it.'
                self._typed.findings.refuse(self._typed.sources[field].place, text)
                return
            for item in _where(needing):
                text = f"the unit cost is blank, but {reason}. Type what one unit costs to make."
                self._typed.refuse(fields.UNIT_COST, item, text)
            lacking &= ~needing

    def _apply_holding_rate(self) -> None:
        if fields.HOLDING_RATE not in self._values:
            return
        given = self._column(fields.HOLDING_COST)
        derived = self._values[fields.HOLDING_RATE] * self._column(fields.UNIT_COST)
        for item in _where(
            self._made & (derived > 0) & (abs(given - derived) > _AGREEMENT * derived)
        ):
            self._typed.refuse(
                fields.HOLDING_COST,
                item,
                f"the holding cost is {self._per_time(given[item])}, but the holding rate makes "
                f"it {self._per_time(derived[item])}. Clear one of the two.",
            )
        self._values[fields.HOLDING_COST] = np.where(np.isnan(given), derived, given)

    def _check_production_rate(self) -> None:
        rate, demand = self._column(fields.PRODUCTION_RATE), self._values[fields.DEMAND]
        scrap = np.nan_to_num(self._column(fields.SCRAP_RATE))
        for item in _where(self._made & (rate * (1 - scrap) <= demand)):
            after = f" less {percent(scrap[item])} scrap" if scrap[item] else ""
            self._typed.refuse(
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
