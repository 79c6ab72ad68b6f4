"""The products that share a line, as arrays."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotsched_xl.errors import Fault, InputError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Changeovers: TypeAlias = Mapping[tuple[str, str], float]

LIMIT_COLUMNS = ("shelf_life", "max_lot")
NUMBER_COLUMNS = (
    "demand",
    "production_rate",
    "setup_cost",
    "holding_cost",
    "decay_rate",
    "unit_cost",
    "disposal_cost",
    "setup_time",
    "min_lot",
    "scrap_rate",
    "space_per_unit",
    *LIMIT_COLUMNS,
)

# Products of a few such figures still fit in a float.
LARGEST_FIGURE = 1e30


class Items:
    """One entry per product. Every rate and duration is in one unit of calendar time.

    A single number stands for every item. An item with no demand is not made. `line` and
    `family` hold None for "any line" and "a family of its own". The changeover tables map
    (from, to), each the name of an item or a family, to what replaces the next item's own setup.
    """

    def __init__(
        self,
        *,
        demand: ArrayLike,
        production_rate: ArrayLike,
        setup_cost: ArrayLike,
        holding_cost: ArrayLike,
        decay_rate: ArrayLike = 0.0,
        unit_cost: ArrayLike = 0.0,
        disposal_cost: ArrayLike = 0.0,
        setup_time: ArrayLike = 0.0,
        shelf_life: ArrayLike = math.inf,
        min_lot: ArrayLike = 0.0,
        max_lot: ArrayLike = math.inf,
        scrap_rate: ArrayLike = 0.0,
        space_per_unit: ArrayLike = 1.0,
        names: Sequence[str] | None = None,
        line: Sequence[str | None] | None = None,
        family: Sequence[str | None] | None = None,
        changeover_times: Changeovers | None = None,
        changeover_costs: Changeovers | None = None,
    ) -> None:
        self.demand = _numbers("demand", demand, None)
        count = len(self.demand)
        self.production_rate = _numbers("production_rate", production_rate, count)
        self.setup_cost = _numbers("setup_cost", setup_cost, count)
        self.holding_cost = _numbers("holding_cost", holding_cost, count)
        self.decay_rate = _numbers("decay_rate", decay_rate, count)
        self.unit_cost = _numbers("unit_cost", unit_cost, count)
        self.disposal_cost = _numbers("disposal_cost", disposal_cost, count)
        self.setup_time = _numbers("setup_time", setup_time, count)
        self.shelf_life = _numbers("shelf_life", shelf_life, count)
        self.min_lot = _numbers("min_lot", min_lot, count)
        self.max_lot = _numbers("max_lot", max_lot, count)
        self.scrap_rate = _numbers("scrap_rate", scrap_rate, count)
        self.space_per_unit = _numbers("space_per_unit", space_per_unit, count)
        self.names = tuple(
            name or str(number) for number, name in enumerate(_labels("names", names, count), 1)
        )
        self.line = _labels("line", line, count)
        self.family = _labels("family", family, count)
        self.changeover_times = dict(changeover_times or {})
        self.changeover_costs = dict(changeover_costs or {})
        faults = [*self._figure_faults(), *self._name_faults()]
        if faults:
            raise InputError(map(Fault, faults))

    def __len__(self) -> int:
        return len(self.demand)

    def __repr__(self) -> str:
        return f"<Items: {len(self):,}>"

    def _figure_faults(self) -> Iterator[str]:
        for column in NUMBER_COLUMNS:
            values = getattr(self, column)
            if column in LIMIT_COLUMNS:
                sound, rule = values > 0, "above 0 (infinity for no limit)"
            elif column == "scrap_rate":
                sound, rule = (values >= 0) & (values < 1), "at least 0 and below 1"
            else:
                sound = (values >= 0) & (values <= LARGEST_FIGURE)
                rule = f"a number from 0 to {LARGEST_FIGURE:g}"
            for row in np.flatnonzero(~sound):
                yield f"Item {self.names[row]}: {column} is {values[row]:g}, but must be {rule}."
        with np.errstate(invalid="ignore", over="ignore"):
            good_rate = self.production_rate * (1 - self.scrap_rate)
        for row in np.flatnonzero((self.demand > 0) & (good_rate <= self.demand)):
            scrap = " after scrap" if self.scrap_rate[row] else ""
            yield (
                f"Item {self.names[row]}: the production rate{scrap}, {good_rate[row]:g}, must be "
                f"above the demand, {self.demand[row]:g}."
            )
        if not self.demand.any():
            yield "No item has any demand, so there is nothing to plan. Give one a demand above 0."

    def _name_faults(self) -> Iterator[str]:
        seen: set[str | None] = set()
        for name in self.names:
            if name in seen:
                yield f"Item {name} is listed twice. Give each item a name of its own."
            seen.add(name)
        seen.update(filter(None, self.family))
        for table in ("changeover_times", "changeover_costs"):
            for pair, value in getattr(self, table).items():
                for name in pair:
                    if name not in seen:
                        yield f"{table}: {name!r} is neither an item nor a family."
                if not 0 <= value <= LARGEST_FIGURE:
                    yield f"{table}: {pair} is {value:g}, but must be a number of at least 0."


def made_rows(items: Items) -> Indices:
    """The positions of the items that have demand."""
    return np.flatnonzero(items.demand > 0)


def altered(items: Items, **columns: object) -> Items:
    """A copy with some columns replaced. The caller answers for their soundness."""
    changed = copy.copy(items)
    vars(changed).update(columns)
    return changed


def _numbers(column: str, values: ArrayLike, count: int | None) -> Floats:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{column} must hold numbers only: {error}.") from None
    if array.ndim == 0:
        array = np.full(1 if count is None else count, array)
    if array.ndim > 1:
        raise InputError(f"{column} has the shape {array.shape}. Give one number per item.")
    _check_length(column, len(array), count)
    array.flags.writeable = False
    return array


def _labels(column: str, labels: Sequence[str | None] | None, count: int) -> tuple[str | None, ...]:
    if labels is None:
        return (None,) * count
    if isinstance(labels, str):
        labels = [labels] * count
    _check_length(column, len(labels), count)
    return tuple(None if label is None else str(label) or None for label in labels)


def _check_length(column: str, length: int, count: int | None) -> None:
    if count is not None and length != count:
        raise InputError(f"{column} has {length} values and demand has {count}. Give one per item.")
