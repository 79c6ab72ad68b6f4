"""The planning problem: the items that are made, with each limit as a bound on a lot's length."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.cyclic.changeovers import Setups
from lotsched_xl.errors import InputError, NoOptimumError
from lotsched_xl.lots.decaying import Lots
from lotsched_xl.paper.economic import economic_cycle
from lotsched_xl.problem.items import Floats, Indices, Items
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import DAYS_IN

Flags: TypeAlias = NDArray[np.bool_]

ANY_LINE = -1
# Figures that agree this closely differ only by rounding.
ROUNDING = 1e-12

ITEM_LIMITS = {"Shelf life": "shelf_life", "Min lot": "min_lot", "Max lot": "max_lot"}
PLANT_LIMITS = {
    "Storage limit": "storage_limit",
    "Budget": "budget",
    "Min cycle": "min_cycle",
    "Max cycle": "max_cycle",
    "Cycle step": "cycle_step",
}
ROOM_LIMITS = ("Storage limit", "Budget")
MOST_LINES = 200
MOST_ITEMS_MIXED = 300
_NUMBERED = re.compile(r"(?:line)?\s*#?0*(\d{1,9})")


@dataclass(frozen=True)
class Plant:
    """Arrays have an entry per item that is made, in the order of `lots`."""

    items: Items
    settings: Settings
    lots: Lots
    setups: Setups
    line_names: Sequence[str]
    pins: Indices  # a position in `line_names`, or ANY_LINE
    item_limits: dict[str, Floats]  # by name, as the length of a lot that just meets it
    has_line_time: bool = True  # False only to find what line time costs

    @classmethod
    def of(cls, items: Items, settings: Settings, setups: Setups | None = None) -> Self:
        lots = Lots.of(items)
        line_names, pins = _lines(items, lots.rows, settings.lines)
        limits = {
            "Shelf life": lots.length_for_age(items.shelf_life[lots.rows]),
            "Min lot": lots.length_for_quantity(items.min_lot[lots.rows]),
            "Max lot": lots.length_for_quantity(items.max_lot[lots.rows]),
        }
        return cls(
            items, settings, lots, setups or Setups.of(items, lots), line_names, pins, limits
        )

    def __len__(self) -> int:
        return len(self.lots)

    def name(self, position: int) -> str:
        return self.items.names[int(self.lots.rows[position])]

    def families(self) -> list[Indices]:
        """The members of each family. An item with none is a family of its own."""
        members: dict[str | int, list[int]] = {}
        for position, row in enumerate(self.lots.rows.tolist()):
            members.setdefault(self.items.family[row] or position, []).append(position)
        return [np.array(each) for each in members.values()]

    def with_lines(self, count: int) -> Self:
        line_names, pins = _lines(self.items, self.lots.rows, count)
        settings = replace(self.settings, lines=count)
        return replace(self, settings=settings, line_names=line_names, pins=pins)

    def only(self, members: Indices, room: Floats) -> Self:
        """These items on one line, with this much storage and budget."""
        storage, budget = (max(each, 1e-100) if each < np.inf else None for each in room.tolist())
        return replace(
            self,
            settings=replace(self.settings, storage_limit=storage, budget=budget, lines=1),
            lots=self.lots.take(members),
            setups=self.setups.among(members),
            line_names=self.line_names[:1],
            pins=np.full(len(members), ANY_LINE),
            item_limits={name: lengths[members] for name, lengths in self.item_limits.items()},
        )

    def without(self, limit: str, position: int = 0) -> Self:
        """The plant with one limit lifted: an item's limit for the item at this position only."""
        if limit == "Line time":
            return replace(self, has_line_time=False)
        if limit in PLANT_LIMITS:
            lifted = {PLANT_LIMITS[limit]: None}
            return replace(self, settings=replace(self.settings, **lifted))  # type: ignore[arg-type]
        lengths = self.item_limits[limit].copy()
        lengths[position] = 0.0 if limit == "Min lot" else np.inf
        return replace(self, item_limits={**self.item_limits, limit: lengths})

    @property
    def day(self) -> float:
        return 1 / DAYS_IN[self.settings.time_unit]

    @property
    def instant(self) -> float:
        """A nanosecond. A cycle this short stands for "the shorter the cheaper"."""
        return 1e-9 * DAYS_IN["second"] * self.day

    @property
    def eternity(self) -> float:
        """A billion years. A cycle this long stands for "the longer the cheaper"."""
        return 1e9 * DAYS_IN["year"] * self.day

    def is_endless(self, cycles: Floats) -> Flags:
        """Whether nothing stopped these cycles from shrinking or growing."""
        return (cycles < 2 * self.instant) | (cycles > self.eternity / 2)

    def whole_steps(self, cycles: Floats) -> Floats:
        """The multiples of the cycle step, if there is one, on either side of these cycles."""
        if not (step := self.settings.cycle_step):
            return cycles
        multiples = np.append(np.floor(cycles / step + 1e-6), np.ceil(cycles / step - 1e-6))
        return np.asarray(np.unique(np.maximum(multiples, 1)) * step)

    def ordinary(self, cycles: Floats) -> Floats:
        """Each item's cycle, with those that are endless brought within sight of the rest."""
        sound = ~self.is_endless(cycles)
        middle = np.exp(np.log(cycles[sound]).mean()) if sound.any() else self.day
        near = np.clip(np.clip(cycles, middle / 8, middle * 8), self.shortest, self.longest)
        return np.where(sound, cycles, near)

    @cached_property
    def shortest(self) -> Floats:
        """The least time that a lot may cover."""
        floor = max(self.settings.min_cycle or 0.0, self.instant)
        return np.maximum(self.item_limits["Min lot"], floor)

    @cached_property
    def longest(self) -> Floats:
        """The most time that a lot may cover."""
        own = np.minimum(self.item_limits["Shelf life"], self.item_limits["Max lot"])
        return np.minimum(own, self.longest_cycle)

    @property
    def longest_cycle(self) -> float:
        """The max cycle, in whole steps if one fits."""
        cap, step = self.settings.max_cycle, self.settings.cycle_step
        if cap and step:
            cap = math.floor(cap / step * (1 + ROUNDING)) * step or cap
        return cap or self.eternity

    @cached_property
    def space(self) -> Floats:
        return self.items.space_per_unit[self.lots.rows]

    @cached_property
    def price(self) -> Floats:
        """The unit cost as typed, which is what the budget counts."""
        return self.items.unit_cost[self.lots.rows]

    @cached_property
    def room(self) -> Floats:
        """What all lines share: the storage limit and the budget, or infinity."""
        return np.array([self.settings.storage_limit or np.inf, self.settings.budget or np.inf])

    def room_taken(self, lengths: Floats) -> Floats:
        """The storage, and then the budget, that each item takes if this is its longest lot."""
        storage = self.space * self.lots.peak_stock(lengths)
        return np.array([storage, self.price * self.lots.quantity(lengths)])

    def has_room(self, used: Floats) -> Flags:
        """`used` has storage and budget along its last axis."""
        return np.asarray((used <= self.room * (1 + 10 * ROUNDING)).all(axis=-1))

    @cached_property
    def economic_cycle(self) -> float | None:
        try:
            return economic_cycle(self.items)
        except NoOptimumError:
            return None

    @cached_property
    def unavoidable_cost(self) -> float:
        return float(self.lots.unavoidable_cost().sum())


def _lines(items: Items, rows: Indices, count: int) -> tuple[list[str], Indices]:
    """Each label is one of the lines, and numbers fill up to `count`. "2" and "Line 2" are one."""
    labels = [items.line[row] for row in rows.tolist()] if any(items.line) else []
    keys = {label: _line_key(label) for label in dict.fromkeys(labels) if label and label.strip()}
    names: dict[int | str, str] = {}
    for label, key in keys.items():
        names.setdefault(key, label.strip())
    prefix = "" if any(name.isdigit() for name in names.values()) else "Line "
    # More lines than this could only stand empty.
    count = min(count, len(names) + len(rows))
    if max(count, len(names)) > MOST_LINES:
        raise InputError(
            f"A plant has at most {MOST_LINES} lines, and this one has {max(count, len(names)):,}. "
            "Check the Lines setting and the Line column, or plan it in parts."
        )
    for number in range(1, count + 1):
        if len(names) < count:
            names.setdefault(number, f"{prefix}{number}")
    ordered = sorted(names, key=lambda key: (isinstance(key, str), key))
    place = {key: position for position, key in enumerate(ordered)}
    pins = np.full(len(rows), ANY_LINE)
    pins[: len(labels)] = [place[keys[label]] if label in keys else ANY_LINE for label in labels]
    return [names[key] for key in ordered], pins


def _line_key(label: str) -> int | str:
    folded = " ".join(label.casefold().split())
    numbered = _NUMBERED.fullmatch(folded)
    return int(numbered[1]) if numbered else folded
