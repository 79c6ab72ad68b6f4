"""Dates and times of day, as spreadsheets store them and as people type them.

The message of each UnreadableError follows the quoted cell.
"""

import datetime
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from lotsched_xl.problem.declarations import Kind
from lotsched_xl.problem.weekdays import SPAN_SIGN, weekday, weekdays
from lotsched_xl.tables.cells import DAY_ZERO, Clock, Date, Value
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.text import folded, label

DAY_FIRST, MONTH_FIRST = "day first", "month first"

_MONTHS = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz maerz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "at", "年", "月", "日", "년", "월", "일"}
_TIME = (
    r"(?P<hour>\d{1,2})(?:(?:[:.]|h ?)(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|hrs|uhr)?"
)
# A time that ends a date has a colon, an "h" or "am", unless it follows a year of four digits.
_TIME_AT_END = re.compile(
    rf"(?:(?<=\d)t|,? (?=\d+(?::|h| ?[ap]\.? ?m))|(?<=[./-]\d{{4}}) (?=\d+\.\d\d)){_TIME}"
    r" ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_ALL_NUMBERS = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|(\d\d?) ?[-/.] ?(\d\d?) ?[-/.] ?\d{2,4}")
# A number with no date format is a date only within these, which are the years 1954 to 2119.
_LIKELY_SERIALS = 20_000, 80_000
_FIRST_YEAR = 1950
_YES_OR_NO = {
    **dict.fromkeys(["yes", "y", "true", "1", "on", "ja", "oui", "sí", "wahr"], True),
    **dict.fromkeys(["no", "n", "false", "0", "off", "nein", "non", "falsch"], False),
}


class DateStyle(NamedTuple):
    """What it takes to read the dates of one table."""

    order: str | None = None  # DAY_FIRST or MONTH_FIRST, if anything shows it
    day_zero: datetime.date = DAY_ZERO


class AmbiguousDateError(UnreadableError):
    """A date could have either its day or its month first."""


def proven_order(cells: Iterable[Value]) -> str | None:
    """The order that most of the telling dates need, such as 25/03/2027. Others are refused."""
    votes: Counter[str] = Counter()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        for first, second in _ALL_NUMBERS.findall(text):
            if first and min(int(first), int(second)) <= 12 < max(int(first), int(second)) <= 31:
                votes[DAY_FIRST if int(first) > 12 else MONTH_FIRST] += 1
    return max(sorted(votes), key=votes.__getitem__, default=None)


def read_value(cell: Value, kind: Kind, style: DateStyle) -> object:
    """A cell that is not blank, as a value of a kind that is neither text nor a figure."""
    if kind is Kind.TIME_OF_DAY:
        return _time_of_day(cell)
    if kind is Kind.YES_OR_NO:
        if (choice := _YES_OR_NO.get(folded(label(cell)))) is None:
            raise UnreadableError("must be yes or no.")
        return choice
    if kind in (Kind.DAYS, Kind.WEEKDAYS) and isinstance(cell, str) and weekdays(folded(cell)):
        return label(cell) if weekdays(label(cell)) else folded(cell)
    if kind is Kind.WEEKDAYS:
        raise UnreadableError("is not a list of weekdays. Type it as in Mon-Sat, or Mon, Wed, Fri.")
    if kind is Kind.DAYS:
        return _date_or_span(cell, style)
    moment = _moment(cell, style, periods=kind is Kind.PERIOD)
    if moment is None:
        raise UnreadableError(f"is not a date. Type one with its year, as in {kind.example}.")
    return moment if kind is Kind.MOMENT else moment.date()


def looks_like_date(cell: Value) -> bool:
    """Whether a header is a date, a week or a month, even if it is ambiguous or impossible."""
    try:
        return _moment(cell, DateStyle(), periods=True) is not None
    except UnreadableError:
        return True


def names_month(cell: Value) -> bool:
    """Whether a cell that was read as a period is a whole month, as Mar 2027 is."""
    text = folded(cell) if isinstance(cell, str) else ""
    return not re.search(r"\d[- ]?w\d", text) and _period_from_text(text) is not None


def _date_or_span(cell: Value, style: DateStyle) -> object:
    text = folded(cell) if isinstance(cell, str) else ""
    text = re.sub(r"^(\d\d?) ?- ?(\d\d?)( [^\W\d]+ \d{4})$", r"\1\3 to \2\3", text)  # 1-5 Mar 2027
    for sign in re.finditer(rf"{SPAN_SIGN}|(?<=-\d\d)/", text):
        sides = text[: sign.start()], text[sign.end() :]
        if all(map(looks_like_date, sides)):
            first, last = (_moment(side, style) for side in sides)
            if first and last and last < first:
                raise UnreadableError("ends before it begins. Put the earlier date first.")
            if first and last:
                return first.date(), last.date()
    if moment := _moment(cell, style):
        return moment.date()
    raise UnreadableError(
        "is neither weekdays nor dates. Type it as in Sat, Mon-Fri, 2027-03-01, or 2027-03-01 to "
        "2027-03-05."
    )


def _moment(cell: Value, style: DateStyle, *, periods: bool = False) -> datetime.datetime | None:
    """None for what is no date at all. With `periods`, a week or a month gives its first day."""
    try:
        if isinstance(cell, str):
            moment = _from_text(folded(cell).lstrip("'"), style, periods)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            moment = _from_number(cell, style)
        else:
            return None
    except UnreadableError:
        raise
    except (ValueError, OverflowError):
        order = f", read {style.order} as the other dates are" if style.order else ""
        raise UnreadableError(f"is not a day that exists{order}. Correct it.") from None
    if moment and moment.year < _FIRST_YEAR:
        raise UnreadableError(f"is in the year {moment.year}. Type the whole date.")
    return moment


def _from_number(number: float, style: DateStyle) -> datetime.datetime | None:
    if isinstance(number, Date) or _LIKELY_SERIALS[0] <= number <= _LIKELY_SERIALS[1]:
        zero = datetime.datetime.combine(style.day_zero, datetime.time())
        return zero + datetime.timedelta(seconds=round(number * 86_400))
    if 1950_00_00 < number < 2200_00_00 and number % 1 == 0:
        return datetime.datetime.strptime(str(int(number)), "%Y%m%d")
    return None


def _from_text(text: str, style: DateStyle, periods: bool) -> datetime.datetime | None:
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?|\d{8}", text):
        return _from_number(float(text.replace(",", ".")), style)
    hours: float | None = 0.0
    if time := _TIME_AT_END.search(text):
        text, hours = text[: time.start()], _hours(time)
    day = _day_from_text(text, style.order) or (_period_from_text(text) if periods else None)
    if day is None or hours is None:
        return None
    midnight = datetime.datetime.combine(day, datetime.time())
    return midnight + datetime.timedelta(seconds=round(hours * 3600))


def _day_from_text(text: str, order: str | None) -> datetime.date | None:
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[^\W\d]+", text) if word not in _FILLERS]
    if len(words) == len(numbers) % 3 // 2 + 1 and weekday(words[0]) is not None:
        del words[0]  # as in "Mon 1 Mar 2027" or "Mon 01/03/2027"
    if len(numbers) == 2 and len(words) == 1 and (month := _month(words[0])):
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _date(year, month, int(day))
    if len(numbers) != 3 or words:
        return None
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return _date(numbers[0], second, third)
    if len(numbers[2]) not in (2, 4):
        return None
    # No country writes the month first with points between the parts.
    order = order or (DAY_FIRST if re.search(r"\d\. ?\d+\.", text) or first == second else None)
    if order is None and max(first, second) <= 12:
        raise AmbiguousDateError(
            "could have its day or its month first, and no other date settles it. Type it as in "
            "2027-03-01, or set Date order to day first or month first."
        )
    is_day_first = order == DAY_FIRST if order else first > 12
    return _date(numbers[2], *((second, first) if is_day_first else (first, second)))


def _period_from_text(text: str) -> datetime.date | None:
    if week := re.fullmatch(r"(\d{4})[- ]?w(\d\d?)", text):
        return datetime.date.fromisocalendar(int(week[1]), int(week[2]), 1)
    if numbered := re.fullmatch(r"(\d{4})[-/](\d\d?)", text):
        return _date(numbered[1], int(numbered[2]), 1)
    named = re.fullmatch(r"([^\W\d]+)[-. ]+(\d{4})", text)
    return _date(named[2], month, 1) if named and (month := _month(named[1])) else None


def _date(year: str, month: int, day: int) -> datetime.date | None:
    if len(year) not in (2, 4):
        return None
    return datetime.date(int(year) + 2000 * (len(year) == 2), month, day)


def _month(word: str) -> int | None:
    months = [month for month, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def _hours(time: re.Match[str]) -> float | None:
    hour, seconds = int(time["hour"]), float((time["second"] or "0").replace(",", "."))
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"] == "p") if hour <= 12 else 99
    hours = hour + int(time["minute"] or 0) / 60 + seconds / 3600
    return hours if hours <= 24 else None


def _time_of_day(cell: Value) -> float:
    """Hours from 0 to 24. A whole number is an hour, as in 6, or hours and minutes, as in 630."""
    hours = None
    if isinstance(cell, str) and re.fullmatch(r"0[.,]\d+", text := cell.strip()):
        # A share of a day, which has lost its format. But 0.25 could be 00:25 as well as 06:00.
        cell = None if re.fullmatch(r"0.[0-5]\d", text) else float(text.replace(",", "."))
    if isinstance(cell, Clock | Date) or (isinstance(cell, float) and 0 < cell < 1):
        hours = round(cell * 86_400) / 3600 if 0 <= cell <= 1 else None
    elif isinstance(cell, str) or (isinstance(cell, int | float) and cell % 1 == 0):
        text = re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", folded(label(cell)))
        time = re.fullmatch(_TIME, {"midnight": "0", "noon": "12"}.get(text, text))
        hours = _hours(time) if time else None
    if hours is None:
        raise UnreadableError("is not a time of day. Type it as in 06:00, up to 24:00.")
    return hours
