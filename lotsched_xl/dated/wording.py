"""Days, times and quantities, as a dated plan's messages give them."""

import math
from datetime import date, datetime, time, timedelta

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def moment(start: date, hours: float) -> datetime:
    """The time that many hours after the start date's 00:00, to the nearest second."""
    return datetime.combine(start, time()) + timedelta(seconds=round(hours * 3600))


def date_text(day: date) -> str:
    """As in "Tue 2 Mar", whatever the locale."""
    return f"{_WEEKDAYS[day.weekday()]} {day.day} {_MONTHS[day.month - 1]}"


def day_text(start: date, day: int) -> str:
    """The date of a day of the horizon."""
    return date_text(start + timedelta(days=int(day)))


def time_text(start: date, hours: float) -> str:
    """As in "Tue 2 Mar 14:30"."""
    when = moment(start, hours)
    return f"{date_text(when)} {when:%H:%M}"


def hours_text(hours: float) -> str:
    """A duration, in the unit that suits it."""
    if hours >= 2:
        return f"{units_text(hours)} h"
    return f"{units_text(hours * 60)} min" if hours >= 1 / 60 else f"{units_text(hours * 3600)} s"


def units_text(quantity: float) -> str:
    """A quantity with at most two decimals, or three figures where it is small."""
    if not math.isfinite(quantity) or 0 < abs(quantity) < 1:
        return f"{quantity:.3g}"
    return f"{quantity:,.2f}".rstrip("0").rstrip(".")
