"""The days, items and units in which a dated problem is stated."""

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np

from lotsched_xl.dated.building.remarks import Remarks
from lotsched_xl.phrases import listed
from lotsched_xl.problem.items import Floats, Items
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import DAYS_IN, working_hours_in

DEFAULT_HORIZON_DAYS = 28


class Frame:
    """Numbers the days from the start and the items by name, and converts to days and hours."""

    def __init__(self, items: Items, settings: Settings, remarks: Remarks) -> None:
        assert settings.plan_from is not None
        self.items, self.settings, self.remarks = items, settings, remarks
        self.start = datetime.date.fromordinal(settings.plan_from.toordinal())
        self.days = horizon_days(settings)
        self._rows = sorted(range(len(items)), key=items.names.__getitem__)
        self.names = [items.names[row] for row in self._rows]
        self.number = {name: number for number, name in enumerate(self.names)}
        self._days_in_unit = DAYS_IN[settings.time_unit]
        self._open_hours_in_unit = working_hours_in(
            settings.time_unit, settings.working_hours_per_week
        )

    def day(self, date: datetime.date) -> int:
        """The number of a date. Any time that it carries is ignored."""
        return date.toordinal() - self.start.toordinal()

    def column(self, key: str) -> Floats:
        """A column of Items, by the items' numbers."""
        column: Floats = getattr(self.items, key)[self._rows]
        return column

    def labels(self, key: str) -> list[str | None]:
        """The same for a column of text."""
        return [getattr(self.items, key)[row] for row in self._rows]

    def row(self, item: int) -> int:
        """An item's row in Items."""
        return self._rows[item]

    def listed(self, items: Iterable[int]) -> str:
        """The names of some items, for a message."""
        return listed([self.names[item] for item in items])

    def in_days(self, duration: Any) -> Floats:
        """From the time unit."""
        return _tidied(duration * self._days_in_unit)

    def per_day(self, rate: Any) -> Floats:
        """From a rate per time unit."""
        return _tidied(rate / self._days_in_unit)

    def in_open_hours(self, duration: Any) -> Floats:
        """From the calendar time over which a line works that long, on average."""
        return _tidied(duration * self._open_hours_in_unit)

    def per_open_hour(self, rate: Any) -> Floats:
        """From a rate per time unit of calendar time."""
        return _tidied(rate / self._open_hours_in_unit)


def horizon_days(settings: Settings) -> int:
    """The length of the horizon, to the nearest day."""
    if settings.horizon is None:
        return DEFAULT_HORIZON_DAYS
    return round(settings.horizon * DAYS_IN[settings.time_unit])


@np.errstate(all="ignore")
def _tidied(values: Any) -> Floats:
    """Undo the rounding of a conversion there and back, as in 99.99999999999999 an hour."""
    values = np.asarray(values, dtype=np.float64)
    short = np.round(values, 8)
    tidied: Floats = np.where(abs(short - values) <= 2e-15 * abs(values), short, values)
    return tidied
