"""Numbers that were typed or saved as text."""

import math
import re
from typing import NamedTuple

from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.text import tidy

MARK_NAMES = {".": "point", ",": "comma"}
NOT_A_NUMBER = "is not a number. Type one figure, such as 1250 or 0.5."

_PARTS = re.compile(
    r"'?(?P<before>[^\d.,]*?(?:(?<=Rs|kr|Fr)\.)?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,']*\d| \d{3}(?!\d))*(?:[.,]\d*)?)(?P<power>[eE][-+]?\d+)?"
    r"(?P<after>.*)"
)
# What may stand before the digits: a sign and a currency, in either order.
_BEFORE = re.compile(r"[-+]? ?(?:[A-Z]{0,2}[^\w\s]|[A-Z]{3}|(?:Rs|kr|Fr)\.?)? ?[-+]?")
_LONGEST = 100


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    """The digits of a number with this decimal mark, grouped in thousands or the Indian way."""
    thousands = rf"(?!0)\d{{1,3}}([{other} '])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"(?!0)\d\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"(?:\d*|{thousands}|{lakhs})(?:[{mark}]\d*)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class Number(NamedTuple):
    """A number that was read from text."""

    value: float
    rest: str  # the signs and words around it, such as "$ per case"


def parse_number(text: str, mark: str | None) -> Number:
    """Read a number from text, and split off its currency and unit. Raises UnreadableError.

    `mark` is the decimal mark, "." or ",". With None, text is accepted only where both marks give
    the same number or just one of them fits.
    """
    text = tidy(text)
    bracketed = text.startswith("(") and text.endswith(")")
    parts = _PARTS.fullmatch(text[1:-1] if bracketed else text) if len(text) <= _LONGEST else None
    if parts is None:
        raise UnreadableError(NOT_A_NUMBER)
    before, after = parts["before"], parts["after"]
    if not _BEFORE.fullmatch(before):
        raise UnreadableError(NOT_A_NUMBER)
    if parts["digits"][-1] in ".,":
        after = after.removeprefix("-")  # 20,- is a round price
    value = _read_digits(parts["digits"], parts["power"] or "", mark)
    if bracketed or "-" in before or after.strip() == "-":
        value = -value
    if not math.isfinite(value):
        raise UnreadableError("is too large. Check the figure.")
    return Number(value, f"{re.sub('[-+]', '', before, count=1)} {after.removesuffix('-')}".strip())


def _read_digits(digits: str, power: str, mark: str | None) -> float:
    readings = {
        each: float(re.sub(rf"[^\d{each}]", "", digits).replace(",", ".") + power)
        for each, grammar in _GRAMMARS.items()
        if grammar.fullmatch(digits)
    }
    if not readings:
        raise UnreadableError(NOT_A_NUMBER)
    if mark in readings:
        return readings[mark]
    if mark:
        raise UnreadableError(
            f"does not fit the decimal mark in use, a {MARK_NAMES[mark]}. "
            "Retype it, or correct the Decimal mark setting."
        )
    low, high = min(readings.values()), max(readings.values())
    if low != high:
        raise UnreadableError(
            f"could mean {low:g} or {high:g}. Set Decimal mark to point or comma, "
            "or retype it with no thousands separator."
        )
    return low
