"""A formula's arguments, checked. A blank one counts as left out."""

import math
import re
from collections.abc import Sequence

from lotsched_xl.errors import InputError
from lotsched_xl.problem.time_units import DAYS_IN
from lotsched_xl.tables.cells import Clock, Date, ErrorCell, Grid, Value

# Text counts only where it reads the same under every decimal mark: not "1.500".
_NUMBER = re.compile(r"(?![1-9]\d{0,2}[.,]\d{3}(?!\d))(\d+(?:[.,]\d+)?|[.,]\d+)\s*(\D*)")
_METHODS = {"": "bisection", "bisection": "bisection", "newton": "newton"}


def table(name: str, given: Grid) -> Grid:
    """The grid given for a table argument. Raises InputError for a lone value or column.

    The reader would pass over those as a title or a note.
    """
    filled = [value for row in given.rows for value in row[:1] if value is not None]
    if not filled or any(len(row) > 1 for row in given.rows):
        return given
    if len(given.rows) == 1 and isinstance(filled[0], ErrorCell):
        raise InputError(f"{name} is the error {filled[0].text}. Choose its range again.")
    raise InputError(f"{name} must be a range of two columns or more. Check the arguments' order.")


def number(name: str, given: Grid | None) -> float | None:
    """One plain number."""
    value = _only(name, given)
    if isinstance(value, Clock):
        raise InputError(f"{name} is shown as a time of day. Give it as a plain number.")
    return _scaled(name, value, {})


def share(name: str, given: Grid | None) -> float | None:
    """One number, or text such as "40%"."""
    return _scaled(name, _only(name, given), {"%": 0.01})


def duration(name: str, given: Grid | None, time_unit: str) -> float | None:
    """One span of calendar time in the time unit, from a number, "7 days" or 36:00."""
    return _duration(name, _only(name, given), time_unit)


def times(given: Grid | None, time_unit: str) -> list[list[float]]:
    """Spans of time in the shape of their range, with NaN for a blank."""
    if given is None or not given.rows:
        raise InputError("times is missing. Give one time, or a range of them.")
    found = [[_duration("A time", value, time_unit) for value in row] for row in given.rows]
    if any(time is not None and time < 0 for row in found for time in row):
        raise InputError("A time is below 0. Times count from the start of the item's run.")
    return [[math.nan if time is None else time for time in row] for row in found]


def method(given: Grid | None) -> str:
    """Either "bisection" or "newton"."""
    value = _only("method", given)
    word = re.sub(r"\W*raphson$", "", "" if value is None else str(value).strip().casefold())
    if word not in _METHODS:
        raise InputError(f'method is {value!r}, but must be "bisection" or "newton".')
    return _METHODS[word]


def item_row(given: Grid | None, names: Sequence[str]) -> int:
    """The position of the item that is named."""
    value = _only("item", given)
    if value is None:
        raise InputError("item is missing. Give the name of an item.")
    typed = f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())
    if typed in names:
        return names.index(typed)
    if isinstance(value, float):
        # A code shown as 007 arrives as 7. Among numbered items, 7 never means the seventh.
        coded = {row: int(name) for row, name in enumerate(names) if name.isdecimal()}
        rows = [row for row, code in coded.items() if code == value]
        if not coded and value.is_integer() and 1 <= value <= len(names):
            rows = [int(value) - 1]
    else:
        rows = [row for row, name in enumerate(names) if name.casefold() == typed.casefold()]
    if len(rows) != 1:
        raise InputError(f'item is "{typed}", which is not the name of one of the items.')
    return rows[0]


def _only(name: str, given: Grid | None) -> Value:
    values = [value for row in given.rows for value in row] if given else []
    if len(values) > 1:
        raise InputError(
            f"{name} must be one value, but is a range of {len(values):,} cells. To pass settings "
            "without it, leave its place empty between two commas."
        )
    if values and isinstance(values[0], ErrorCell):
        raise InputError(f"{name} is the error {values[0].text}.")
    return values[0] if values else None


def _duration(name: str, value: Value, time_unit: str) -> float | None:
    if isinstance(value, Clock):
        return value / DAYS_IN[time_unit]
    scales = {
        word: days / DAYS_IN[time_unit]
        for unit, days in (DAYS_IN.items() if isinstance(value, str) else ())
        for word in (unit, f"{unit}s")
    }
    return _scaled(name, value, scales)


def _scaled(name: str, value: Value, scales: dict[str, float]) -> float | None:
    """A number, or text that holds one, followed or not by one of these words."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    if isinstance(value, float) and not isinstance(value, Date) and math.isfinite(value):
        return float(value)
    match = _NUMBER.fullmatch(value.strip().casefold()) if isinstance(value, str) else None
    if match and (not match[2] or match[2] in scales):
        return float(match[1].replace(",", ".")) * scales.get(match[2], 1)
    shown = "a date" if isinstance(value, Date) else repr(getattr(value, "text", value))
    raise InputError(f"{name} is {shown}, but must be a number.")
