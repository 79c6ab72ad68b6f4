"""Matching a column's header, or a setting's name, to a declared field and a unit.

Every run of words in the text is looked up among the fields' names, and the words left over must
read as a unit. A few rules for particular columns, such as "Setup (min)", go by the field's key, so
that they hold on any sheet that declares that column.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.text import is_typo
from lotsched_xl.tables.parsing.unit_kinds import unit_for_kind
from lotsched_xl.tables.parsing.unit_words import CLOCK_TIMES, GOODS, words_of
from lotsched_xl.tables.parsing.units import Unit, parse_unit

Fields: TypeAlias = tuple[InputField, ...]

# What is left of α in a text file whose code page lacks it, or was mistaken.
_LOST_ALPHA = re.compile(r"(?:[?aáɑ\ufffd]|Î±)(?:_i|(?<!a)i)?\s*(?:[(\[].*)?")
_DECAY_WORD = re.compile(r"(?:decay|det[eo]r[io]|spoil|degrad|perish)\w*(?<!ed)(?<!able)")
# Longer text is a sentence.
_MOST_WORDS = 40
_LONGEST_NAME = 5  # in words
# Ordinary words that are one letter away from a field's name, and are not taken for typos.
_ORDINARY = (
    "delay date count type team liner linen lined lane lien time seed spend spread place pace "
    "spare spice space scale sale sold strap scrape lift lite file site cost cast min max load "
    "loss lost unit setup run scrap fill hold old rate names same life live lifo alpine"
)
# Beside a field's name, these make it a column about something else, as in "Demand class".
_OTHER_THINGS = (
    "cost value date code note comment class type category group flag id rank description "
    "used method reason owner price saving variance deviation dev cv status"
)
# These make it a related figure, as in "Remaining shelf life", which gets only a warning.
_RELATED = {"total", "remaining", "left", "min"}


class Fit(IntEnum):
    """How well a header matches its field, from best to worst.

    EXACT and FALLBACK are read. BAD_UNIT and NEAR_MISS, such as a misspelling, are refused.
    LOOKALIKE is ignored with a warning.
    """

    EXACT = 0
    FALLBACK = 1
    BAD_UNIT = 2
    NEAR_MISS = 3
    LOOKALIKE = 4


class Header(NamedTuple):
    """What a header was taken to mean."""

    field: InputField
    fit: Fit
    unit: Unit = Unit()
    fault: str = ""  # what is wrong with the unit
    preference: int = 0  # the place of its name among the field's names


class _Name(NamedTuple):
    field: InputField
    fit: Fit
    preference: int
    is_symbol: bool = False


@lru_cache(maxsize=4096)
def match_header(text: str, among: Fields) -> Header | None:
    """The one `among` these fields that `text` names, or nearly names, with its unit."""
    by_key = {field.key: field for field in among}
    if "decay_rate" in by_key and _LOST_ALPHA.fullmatch(text):
        return Header(by_key["decay_rate"], Fit.NEAR_MISS)
    words = words_of(text[: 10 * _MOST_WORDS])
    if not 0 < len(words) <= _MOST_WORDS:
        return None
    names = _names(among)
    matches = [
        (max(match.fit, Fit.FALLBACK), len(before + after), match.fit, match)
        for key, before, after in _splits(words)
        if (name := names.get(key) or _by_unit(key, before + after, by_key))
        and (match := _match(name, before, after, by_key))
    ]
    best = min(matches, key=lambda ranked: ranked[:3])[-1] if matches else None
    if best and best.fit < Fit.NEAR_MISS:
        return best
    return _misspelt(words, names) or best or _by_meaning(words, by_key)


@cache
def _names(among: Fields) -> dict[str, _Name]:
    """The fields by each of their names, singular and plural, in lower case and without spaces."""
    names = {}
    for field in among:
        for fit, listing in [
            (Fit.EXACT, f"{field.title}, {field.synonyms}"),
            (Fit.FALLBACK, field.fallbacks),
            (Fit.LOOKALIKE, field.lookalikes),
        ]:
            for preference, name in enumerate(filter(str.strip, listing.split(","))):
                key = name.replace(" ", "").lower()
                names[key] = _Name(field, fit, preference)
                names.setdefault(_other_number(key), names[key])
        for symbol in _symbols(field):
            names[symbol] = _Name(field, Fit.EXACT, 0, is_symbol=True)
    return names


def _other_number(key: str) -> str:
    """The plural of a name, or the singular of one that is plural already."""
    return key.removesuffix("s") if key.endswith(("columns", "hours")) else f"{key}s"


def _symbols(field: InputField) -> list[str]:
    symbols = field.symbols.lower().replace(",", "").split()
    return [symbol + subscript for symbol in symbols for subscript in ("", "i")]


def _splits(words: list[str]) -> Iterator[tuple[str, list[str], list[str]]]:
    """Each run of words outside brackets, longest first, with the words before and after it."""
    outside = _outside_brackets(words)
    for length in range(min(len(outside), _LONGEST_NAME), 0, -1):
        for first in range(len(outside) - length + 1):
            chosen = outside[first : first + length]
            after = [w for i, w in enumerate(words) if i > chosen[0] and i not in chosen]
            yield "".join(words[i] for i in chosen), words[: chosen[0]], after


def _outside_brackets(words: Sequence[str]) -> list[int]:
    """The positions of the words that are in no brackets."""
    depth, outside = 0, []
    for index, word in enumerate(words):
        depth = max(0, depth + (word == "(") - (word == ")"))
        if not depth and word not in ");":
            outside.append(index)
    return outside


def _by_unit(key: str, rest: list[str], by_key: Mapping[str, InputField]) -> _Name | None:
    """Names that only a unit completes: "Setup (min)", "Setup ($)", "Cost per case"."""
    if key not in ("setup", "changeover", "cost", "rate"):
        return None
    try:
        unit = parse_unit(rest)
    except UnreadableError:
        return None
    if key == "cost":
        meant, fit = "unit_cost" if unit.per_goods else "", Fit.FALLBACK
    elif key == "rate":
        meant, fit = "production_rate" if unit.period and unit.goods else "", Fit.FALLBACK
    else:
        meant = "setup_cost" if unit.currency else "setup_time"
        fit = Fit.EXACT if unit.currency or unit.duration or unit.clock else Fit.FALLBACK
    return _Name(by_key[meant], fit, 0) if meant in by_key and not unit.remarks else None


def _by_meaning(words: list[str], by_key: Mapping[str, InputField]) -> Header | None:
    """Recognise a header that has no field's name in it: "Cases per hour", or a word for decay."""
    others = [word for word in words if not _DECAY_WORD.fullmatch(word)]
    if others != words:
        decay = by_key.get("decay_rate")
        return Header(decay, Fit.NEAR_MISS) if decay and _is_unit(others) else None
    try:
        unit = unit_for_kind(parse_unit(words), Kind.FLOW)
    except UnreadableError:
        return None
    is_speed = unit.period and unit.period.unit in CLOCK_TIMES and unit.goods in GOODS.values()
    rate = by_key.get("production_rate")
    return Header(rate, Fit.FALLBACK, unit) if rate and is_speed and not unit.remarks else None


def _match(
    name: _Name, before: list[str], after: list[str], by_key: Mapping[str, InputField]
) -> Header | None:
    """How well a header fits, given a field's name in it and the words `before` and `after`."""
    field = name.field
    rest = _without_repeats([*before, ";", *after], field)
    outside = [rest[index] for index in _outside_brackets(rest)]
    if not field.is_figure:
        return None if outside else Header(field, name.fit, preference=name.preference)
    if name.is_symbol and (before or not _may_follow_symbol(outside)):
        return None
    if "min" in (before[index] for index in _outside_brackets(before)):  # a minimum, not minutes
        return _loose_match(name, {"min", *outside})
    try:
        unit = parse_unit(rest, m_is_minutes=field.kind is Kind.LINE_TIME)
        if unknown_words := _unknown_words(unit, outside):
            return _loose_match(name, unknown_words)
        if name.fit is Fit.LOOKALIKE:
            return Header(field, name.fit)
        if field.key == "holding_cost" and unit.percent:
            field = by_key.get("holding_rate", field)
        if field.key == "setup_cost" and name.is_symbol and unit.duration:
            field = by_key.get("setup_time", field)  # the textbooks' small s
        return Header(field, name.fit, header_unit(unit, field.kind))
    except UnreadableError as error:
        return Header(
            field, Fit.BAD_UNIT if name.fit is Fit.EXACT else Fit.LOOKALIKE, fault=str(error)
        )


def _may_follow_symbol(words: list[str]) -> bool:
    """Whether these words leave a letter a symbol: "P per hour" is a rate, but "P/D" is not."""
    if any(len(word) == 1 and word.isalpha() and word != "h" for word in words):
        return False
    return not words or "per" in words or not all(map(str.isalnum, words))


def header_unit(unit: Unit, kind: Kind) -> Unit:
    """A header's unit as its kind of figure takes it. Raises UnreadableError.

    Besides what `unit_for_kind` does, a lone unknown plural is taken for the goods, and a stray
    number other than a year is refused.
    """
    if kind in (Kind.FLOW, Kind.AMOUNT) and not unit.goods:
        plurals = [word for word in unit.remarks if word.endswith("s")]
        if len(plurals) == len(unit.remarks) == 1:  # as in "Min lot (totes)"
            unit = unit._replace(goods=plurals[0][:-1], remarks=())
    for word in unit.remarks:
        if word[0].isdigit() and not (len(word) == 4 and word.startswith(("19", "20"))):
            raise UnreadableError(f'has "{word}" in its unit, which is unclear. Leave it out.')
    return unit_for_kind(unit, kind)


def _unknown_words(unit: Unit, outside: list[str]) -> set[str]:
    """The words outside brackets that are neither part of a unit nor a year."""
    unknown_goods = [word for word in outside if word.removesuffix("s") == unit.goods not in GOODS]
    return {
        word
        for word in (*unit.remarks, *unknown_goods)
        if word in outside and word != "#" and not (word.isdigit() and len(word) == 4)
    }


def _loose_match(name: _Name, unknown_words: set[str]) -> Header | None:
    """The match for a field's name among unknown words, as in "Decay rate chilled"."""
    singular = {word.removesuffix("s") for word in unknown_words} | unknown_words
    if name.fit is not Fit.EXACT or name.is_symbol or singular & set(_OTHER_THINGS.split()):
        return None
    return Header(name.field, Fit.LOOKALIKE if singular & _RELATED else Fit.NEAR_MISS)


def _without_repeats(words: list[str], field: InputField) -> list[str]:
    """Drop the words that only repeat the field's name, such as the D of "Demand (D)"."""
    repeats = {*_symbols(field), *field.title.lower().split()[-1:], "i"} - {"week", "unit"}
    repeats |= {f"{word}s" for word in repeats if len(word) > 3}
    if field.kind.is_rate:
        repeats |= {"rate", "rates"}
    if field.key == "decay_rate":
        repeats.add("alpha")
    if field.kind is Kind.WEEKLY_HOURS:
        return re.sub(r"\b(?:h|hrs?|hours?|per (?:week|wk))\b", "", " ".join(words)).split()
    if field.key == "holding_rate" or (field.key == "holding_cost" and "%" in words):
        repeats |= {"cost", "value"}
    return [
        word
        for index, word in enumerate(words)
        if word not in repeats or words[index - 1 : index] == ["per"]
    ]


def _misspelt(words: list[str], names: dict[str, _Name]) -> Header | None:
    """A near miss for a name with a typing error, or one that runs into the next word."""
    ordinary = set(_ORDINARY.split())
    for typed, before, after in _splits(words):
        if typed in names or not _is_unit([*before, ";", *after]):
            continue
        if {words[index] for index in _outside_brackets(words)} - {*before, *after} <= ordinary:
            continue
        for key, name in names.items():
            run_together = len(key) >= 8 and typed.startswith(key) and typed in words
            if name.fit is Fit.EXACT and (is_typo(typed, key) or run_together):
                return Header(name.field, Fit.NEAR_MISS)
    return None


def _is_unit(words: list[str]) -> bool:
    """Whether the words outside brackets are only a unit, or "rate", "cost" or "time"."""
    outside = [words[index] for index in _outside_brackets(words)]
    try:
        return not set(parse_unit(outside).remarks) - {"rate", "cost", "time"}
    except UnreadableError:
        return False
