"""Units, however they are written: "(cases/wk)", "% p.a.", "$ per 100 kg per month"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lotsched_xl.tables.parsing import unit_words as known
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.text import is_typo

# Words of units that are long enough for a misspelling to be recognised.
_LONG_WORDS = [word for word in (*known.TIMES, *known.MULTIPLES) if len(word) >= 4] + [
    "daily", "weekly", "monthly", "yearly", "hourly", "annual",
]  # fmt: skip
# Ordinary words that are one letter away from those.
_NOT_TYPOS = {"minus", "near", "our", "your", "early", "manual", "tags", "fence", "sent"}


class Span(NamedTuple):
    """A length of time, such as 4 weeks."""

    unit: str
    number: float = 1.0
    working: bool | None = None  # None where it says neither "working" nor "calendar"

    def __str__(self) -> str:
        name = f"working {self.unit}" if self.working else self.unit
        return name if self.number == 1 else f"{self.number:g} {name}s"


class Unit(NamedTuple):
    """All that a header or a cell says about a figure. Each part may be absent."""

    multiple: float | None = None  # 1000 for "000s"
    percent: bool = False
    currency: str = ""
    goods: str = ""
    duration: Span | None = None
    period: Span | None = None  # the "week" of "per week"
    per_goods: str = ""
    per_count: float = 1.0  # the 100 of "per 100 kg"
    per_run: bool = False
    clock: str = ""  # "hhmm" or "mmss"
    remarks: tuple[str, ...] = ()  # the words that are no part of a unit


def parse_unit(words: Sequence[str], *, m_is_minutes: bool = False) -> Unit:
    """The unit that some `words_of` spell. Words that are no part of one become its remarks.

    Raises UnreadableError where a word seems meant as a unit but cannot be understood. A lone "m"
    is minutes if `m_is_minutes`, millions beside a currency, and otherwise refused.
    """
    unit = Unit()
    for position, phrase in _phrases(words):
        phrase = [_meaning_of_m(words, m_is_minutes) if word == "m" else word for word in phrase]
        unit = _with_divisor(unit, phrase) if position == "below" else _with(unit, phrase, position)
    return unit


def _phrases(words: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Split the words at each "per" and bracket.

    Each piece is marked "above" a fraction's bar, "below" it, or "alone".
    """
    phrases: list[tuple[str, list[str]]] = [("alone", [])]
    for word in words:
        position, phrase = phrases[-1]
        if word == "per":
            if position == "alone":
                phrases[-1] = ("above", phrase)
            if phrase or position != "below":
                phrases.append(("below", []))
        elif word not in "();":
            phrase.append(word)
        elif phrase or position != "below":
            phrases.append(("alone", []))
    return phrases


def _meaning_of_m(words: Sequence[str], m_is_minutes: bool) -> str:
    if m_is_minutes:
        return "minute"
    if "per" not in words[: words.index("m")] and any(w in known.CURRENCIES for w in words):
        return "million"
    raise UnreadableError('has "m", which could be minutes, months or millions. Spell it out.')


def _with(unit: Unit, phrase: list[str], position: str) -> Unit:
    """The unit, extended by the words that stand before any "per"."""
    span, phrase = _take_span(phrase)
    if span:
        unit = _set(unit, "duration", span)
    for word in phrase:
        if word in ("%", "‰"):
            unit = unit._replace(percent=True, multiple=0.1 if word == "‰" else unit.multiple)
        elif word in known.CURRENCIES:
            if not (word == "$" and unit.currency):
                unit = unit._replace(currency=known.CURRENCIES[word])
        elif word in known.GOODS:
            if known.GOODS[word] != known.ANY_GOODS or not unit.goods:
                unit = unit._replace(goods=known.GOODS[word])
        elif multiple := _multiple(word):
            unit = _set(unit, "multiple", multiple)
        elif word in ("hhmm", "mmss"):
            unit = unit._replace(clock=word)
        elif word not in known.FILLERS and word not in known.ANY_MONEY:
            _refuse_if_meant_as_unit(word)
            unit = unit._replace(remarks=(*unit.remarks, word))
    if position == "above" and not unit.goods and phrase and unit.remarks[-1:] == (phrase[-1],):
        # The "vials" of "vials/h".
        unit = unit._replace(goods=phrase[-1].removesuffix("s"), remarks=unit.remarks[:-1])
    return unit


def _with_divisor(unit: Unit, phrase: list[str]) -> Unit:
    """The unit, extended by the words that follow a "per"."""
    span, rest = _take_span(phrase)
    if span:
        unit = _set(unit, "period", span)
    elif set(rest) <= known.FILLERS - {"product"} or rest[0] in known.CURRENCIES:
        raise UnreadableError('does not say per what. Write it as in "per week".')
    for index, word in enumerate(rest):
        count = _count(word) or known.MULTIPLES.get(word)
        if word in known.RUNS:
            unit = unit._replace(per_run=True)
        elif word in known.GOODS:
            unit = _set(unit, "per_goods", known.GOODS[word])
        elif count and not span:
            unit = unit._replace(per_count=unit.per_count * count)
        elif word in known.FILLERS or word in known.WORKING or word == "time":
            continue
        elif span or index:
            unit = _with(unit, [word], "alone")
        else:
            _refuse_if_meant_as_unit(word)
            unit = _set(unit, "per_goods", word.removesuffix("s"))
    return unit


def _take_span(phrase: list[str]) -> tuple[Span | None, list[str]]:
    """Pick out "week", "working hours" or "4 weeks", and return the other words too."""
    places = [index for index, word in enumerate(phrase) if word in known.TIMES]
    if not places:
        return None, phrase
    if len(places) > 1:
        raise UnreadableError("names two units of time. Keep one.")
    start = end = places[0]
    span = Span(known.TIMES[phrase[end]])
    if start and (phrase[start - 1] in known.WORKING or phrase[start - 1] == "calendar"):
        start -= 1
        span = span._replace(working=phrase[start] != "calendar")
    if start and (count := _count(phrase[start - 1])):
        start -= 1
        span = span._replace(number=count)
    if span.working and span.unit == "day":
        raise UnreadableError(
            "counts working days, whose length is not known. Use hours, weeks or calendar days."
        )
    if span.unit not in known.CLOCK_TIMES:
        span = span._replace(working=None)
    return span, phrase[:start] + phrase[end + 1 :]


def _count(word: str) -> float | None:
    """The number that a word of a unit spells, as in "per 100 kg". 2000 is taken for a year."""
    if re.fullmatch(r"(?:[1-9]\d{0,2})?(?:[.,' ]?000){1,3}", word) and word != "2000":
        return float(re.sub(r"\D", "", word if word[0] != "0" else f"1{word}"))
    if re.fullmatch(r"\d{1,3}(?:[.,]\d\d?)?", word):
        return float(word.replace(",", ".")) or None
    return None


def _multiple(word: str) -> float | None:
    if word in known.MULTIPLES:
        return known.MULTIPLES[word]
    count = _count(word)
    return count if count in (1e2, 1e3, 1e4, 1e5, 1e6, 1e9) else None


def _refuse_if_meant_as_unit(word: str) -> None:
    if word in known.VAGUE_TIMES:
        raise UnreadableError(
            f"counts in {known.VAGUE_TIMES[word]}s, whose length is not known. "
            "Use hours, days, weeks, months or years."
        )
    if word in ("bi", "semi", "half", "twice", "biweekly", "bimonthly", "biannual", "semiannual"):
        raise UnreadableError('has an unclear period. Write it as in "per 2 weeks".')
    if word not in _NOT_TYPOS:
        for meant in _LONG_WORDS:
            if is_typo(word, meant):
                raise UnreadableError(f'has the unknown unit "{word}". Did you mean "{meant}"?')


def _set(unit: Unit, part: str, value: object) -> Unit:
    if getattr(unit, part) and getattr(unit, part) != value:
        raise UnreadableError("names two units that disagree. Keep one.")
    return unit._replace(**{part: value})  # type: ignore[arg-type]
