"""Values as text, in the common part of Excel's format codes, such as "#,##0.00" or "d mmm"."""

import datetime
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

# Spelt out, because `calendar` follows the locale and the rest of a report is in English.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_LITERAL = r"""(?:"[^"]*"|\\.|[ $€£¥₹()+\-])"""
_SECTION = re.compile(
    rf"(?P<before>{_LITERAL}*)"
    r"(?:(?P<whole>[#0]+(?:,[#0]+)*)(?:\.(?P<fraction>0+#*|#+))?(?P<exponent>[Ee]\+0+)?"
    rf"(?P<percent> ?%)?(?P<after>{_LITERAL}*))?"
)
_DATE_PART = re.compile(
    r"""yyyy|yy|m{1,4}|d{1,4}|hh?|ss?|am/pm|"[^"]*"|\\.|[ ,./:\-]""", re.IGNORECASE
)
_LONGEST_CODE = 100
_EXACT = Context(prec=500, rounding=ROUND_HALF_UP)


class _Section(NamedTuple):
    """How to show a positive number, a negative one or zero."""

    before: str
    whole: str
    fraction: str
    exponent: str
    percent: str
    after: str


def is_number_format(code: str) -> bool:
    """Whether `format_number` understands this format code."""
    sections = _sections(code)
    return bool(sections and sections[0].whole) and len(code) <= _LONGEST_CODE


def is_date_format(code: str) -> bool:
    """Whether `format_date` understands this format code."""
    parts = _DATE_PART.findall(code)
    has_date = any(part[0].isalpha() for part in parts)
    return has_date and "".join(parts) == code and len(code) <= _LONGEST_CODE


def format_number(number: float, code: str) -> str:
    """A number as a format code such as "#,##0.00" shows it."""
    sections = _sections(code)
    if number < 0 and len(sections) > 1:
        return _show(-number, sections[1])
    if number == 0 and len(sections) > 2:
        return _show(0, sections[2])
    text = _show(abs(number), sections[0])
    return f"-{text}" if number < 0 and text != _show(0, sections[0]) else text


def default_date_format(date: datetime.date) -> str:
    """The format code for a date that is given none. It shows the time, if there is one."""
    return "d mmm yyyy hh:mm" if isinstance(date, datetime.datetime) else "d mmm yyyy"


def format_date(date: datetime.date, code: str) -> str:
    """A date as a format code such as "d mmm yyyy hh:mm" shows it, in English."""
    month, weekday = _MONTHS[date.month - 1], _WEEKDAYS[date.weekday()]
    time = date.time() if isinstance(date, datetime.datetime) else datetime.time()
    parts = _DATE_PART.findall(code)
    keys = [part.lower() for part in parts if part[0].isalpha()]
    hour = (time.hour % 12 or 12) if "am/pm" in keys else time.hour
    texts = {
        **{"yyyy": f"{date.year}", "yy": f"{date.year % 100:02}"},
        **{"m": f"{date.month}", "mm": f"{date.month:02}", "mmm": month[:3], "mmmm": month},
        **{"d": f"{date.day}", "dd": f"{date.day:02}", "ddd": weekday[:3], "dddd": weekday},
        **{"h": f"{hour}", "hh": f"{hour:02}", "s": f"{time.second}", "ss": f"{time.second:02}"},
        "am/pm": "AM" if time.hour < 12 else "PM",
    }
    # As in Excel, m and mm are minutes when they follow the hour or come before the seconds.
    shown = (
        f"{time.minute:0{len(key)}}"
        if key in ("m", "mm") and (before in ("h", "hh") or after in ("s", "ss"))
        else texts[key]
        for before, key, after in zip(["", *keys], keys, [*keys[1:], ""], strict=False)
    )
    return "".join(next(shown) if part[0].isalpha() else _unquoted(part) for part in parts)


def rounded(number: float | Decimal, places: int) -> Decimal:
    """Round as a spreadsheet does: 15 significant figures first, then halves away from zero."""
    return Decimal(f"{number:.15g}").quantize(Decimal(1).scaleb(-places), context=_EXACT)


@lru_cache(maxsize=256)
def _sections(code: str) -> tuple[_Section, ...]:
    """Empty if the code is not one of ours."""
    sections: list[_Section] = []
    position = 0
    while (match := _SECTION.match(code, position)) and len(sections) < 3:
        section = _Section(**match.groupdict(""))
        before, after = _unquoted(section.before), _unquoted(section.after)
        sections.append(section._replace(before=before, after=after))
        if match.end() == len(code):
            return tuple(sections)
        if code[match.end()] != ";":
            break
        position = match.end() + 1
    return ()


def _unquoted(literal: str) -> str:
    return re.sub(r'"([^"]*)"|\\(.)', lambda match: match[1] or match[2] or "", literal)


def _show(size: float, section: _Section) -> str:
    if not section.whole:
        return section.before
    value = Decimal(f"{size:.15g}") * (100 if section.percent else 1)
    places, power = len(section.fraction), ""
    if section.exponent:
        exponent = value.adjusted() if value else 0
        exponent += rounded(value.scaleb(-exponent), places) >= 10
        value = value.scaleb(-exponent)
        power = f"{section.exponent[0]}{exponent:+0{len(section.exponent) - 1}}"
    whole, _, fraction = f"{rounded(value, places):f}".partition(".")
    whole = whole.lstrip("0").zfill(section.whole.count("0"))
    if "," in section.whole:
        whole = re.sub(r"(?<=\d)(?=(?:\d{3})+$)", ",", whole)
    fraction = fraction.rstrip("0").ljust(section.fraction.count("0"), "0")
    digits = f"{whole}.{fraction}" if fraction else whole or "0"
    return f"{section.before}{digits}{power}{section.percent}{section.after}"
