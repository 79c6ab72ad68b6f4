"""A formula's operators and totals, for the cases in which Excel and LibreOffice agree.

In any other case they raise UnknownError, and the report stores no result.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from lotsched_xl.files.reports.expressions import UnknownError
from lotsched_xl.files.reports.fields import Missing
from lotsched_xl.tables.cells import Value

_ROUNDING = 1e-13  # spreadsheets differ on whether figures this close are equal

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
ARITHMETIC["^"] = math.pow
_COMPARISONS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt}
_COMPARISONS |= {"<=": operator.le, ">=": operator.ge}
_AGGREGATES: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "AVERAGE": lambda numbers: math.fsum(numbers) / len(numbers),
    "MIN": lambda numbers: min(numbers, default=0),
    "MAX": lambda numbers: max(numbers, default=0),
}


class MissingError(Exception):
    """A formula used a figure of an answer that does not exist. Its argument is that `Missing`."""


def operate(sign: str, left: Any, right: Any) -> Any:
    """Apply an operator, such as "+", "&" or "<=", to two values."""
    if sign == "&":
        return _text(left) + _text(right)
    if sign in ("=", "<>") and isinstance(left, str) and isinstance(right, str):
        if left != right and (left.lower() == right.lower() or not (left + right).isascii()):
            raise UnknownError  # it depends on a setting, or on the language
        return _COMPARISONS[sign](left, right)
    refuse_missing([left, right])
    if sign in _COMPARISONS:
        left, right = as_number(not_logical(left)), as_number(not_logical(right))
        checked_sum([left, -right])
        return _COMPARISONS[sign](left, right)
    left, right = as_number(left), as_number(right)
    if sign in "+-":
        return checked_sum([left, right if sign == "+" else -right])
    if sign == "^" and left == right == 0:
        raise UnknownError
    return finite(ARITHMETIC[sign](left, right))


def aggregate(name: str, values: list[Value]) -> float:
    """Apply SUM, AVERAGE, MIN, MAX, COUNT or COUNTA to the values of some cells."""
    refuse_missing(values)
    if bool in map(type, values):
        raise UnknownError
    numbers = [float(value) for value in values if isinstance(value, (int, float))]
    if name.startswith("COUNT"):
        return float(len(values if name == "COUNTA" else numbers))
    checked_sum(numbers)
    return finite(_AGGREGATES[name](numbers))


def checked_sum(numbers: list[float]) -> float:
    """The sum, unless it nearly cancels: spreadsheets differ on whether that gives 0."""
    total = finite(math.fsum(numbers))
    if 0 < abs(total) < _ROUNDING * max(map(abs, numbers), default=0):
        raise UnknownError
    return total


def refuse_missing(values: Sequence[Value]) -> None:
    """Raise MissingError if any of the values stands in for a missing answer."""
    for value in values:
        if isinstance(value, Missing):
            raise MissingError(value)


def is_number(value: Value) -> bool:
    """Whether a value is a number, or TRUE or FALSE."""
    return isinstance(value, int | float)


def as_number(value: Any) -> float:
    """A value as an operand of arithmetic, in which a blank is 0."""
    refuse_missing([value])
    if isinstance(value, str):
        raise UnknownError  # whether text is read as a number depends on the locale
    return float(value or 0)


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if not_logical(value) != int(value) or abs(value) >= 1e15:
        raise UnknownError  # the decimal mark depends on the locale
    return str(int(value))


def not_logical(value: Any) -> Any:
    """The value, unless it is TRUE or FALSE: Calc takes those for 1 and 0, and Excel does not."""
    if isinstance(value, bool):
        raise UnknownError
    return value


def known(value: Any) -> Any:
    """The value, unless it is blank."""
    if value is None:
        raise UnknownError
    return value


def finite(number: float) -> float:
    """The number, with -0 as 0, unless it is infinite or NaN."""
    if not math.isfinite(number):
        raise UnknownError
    return number + 0.0
