"""The Settings sheet, and the overrides given on the command line."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from lotsched_xl.phrases import listed
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import DAYS_IN, HOURS_PER_WEEK
from lotsched_xl.tables.cells import Clock, Date, Grid, Value
from lotsched_xl.tables.reading import fields
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.figures import Figure, read_figure, unusable
from lotsched_xl.tables.reading.findings import Findings, Place, UnreadableError
from lotsched_xl.tables.reading.headers import Fit, Header, match_header
from lotsched_xl.tables.reading.kinds import Kind
from lotsched_xl.tables.reading.settings_sheet import Pair, find_pairs
from lotsched_xl.tables.reading.text import (
    folded,
    holds_figure,
    is_blank,
    is_nothing,
    label,
    nearest,
    quoted,
)
from lotsched_xl.tables.reading.timing import Calendar, refuse_bare_duration
from lotsched_xl.tables.reading.units import Unit
from lotsched_xl.tables.reading.vocabulary import TIMES, words_of

_TITLES = [field.title for field in fields.SETTINGS]
_DEFAULTS = {"default", "auto", "automatic", "no limit", "unlimited", "n/a"}
_CHOICES = {
    fields.TIME_UNIT: TIMES,
    fields.POLICY: {
        **dict.fromkeys(["common", "common cycle"], "common"),
        **dict.fromkeys(["mixed", "mixed frequencies", "mixed frequency"], "mixed"),
    },
    fields.DECIMAL_MARK: {
        **dict.fromkeys([".", "point", "decimal point", "dot", "period", "full stop"], "."),
        **dict.fromkeys([",", "comma", "decimal comma"], ","),
    },
}
_CHOICE_NAMES = {
    fields.TIME_UNIT: ", ".join(list(DAYS_IN)[2:-1]) + " or year",
    fields.POLICY: "common or mixed",
    fields.DECIMAL_MARK: "point or comma",
}
_CEILINGS = {
    fields.WORKING_HOURS: (HOURS_PER_WEEK, "168, the hours in a week."),
    fields.SENSITIVITY_CHANGE: (1.0, "100%. For 40 in 100, type 40%."),
}
_ZERO_IS_NONE = (fields.MIN_CYCLE, fields.CYCLE_STEP)


class _Entry(NamedTuple):
    place: Place | str
    value: Value
    unit: Unit


class TypedSettings:
    """The settings as they were typed. Each is checked when it is first asked for."""

    def __init__(self, grid: Grid | None, overrides: Mapping[str, str], findings: Findings) -> None:
        self._findings = findings
        self._entries: dict[Field, _Entry] = {}
        self._figures: dict[Field, Figure] = {}
        for pair in find_pairs(grid, findings) if grid else ():
            self._add(pair)
        for name, text in overrides.items():
            self._add(Pair(name, text, f"--set {name}={text}", f"--set {name}={text}"))
        if overrides:
            # Otherwise saved results would disagree with the Settings sheet for no visible reason.
            given = [f"{name} = {text or 'default'}" for name, text in overrides.items()]
            findings.note(f"Set for this run only: {'; '.join(given)}.")

    def _add(self, pair: Pair) -> None:
        header, value = _match(pair.name, pair.unit), pair.value
        if header is None and _is_remark(pair):
            self._findings.warn(
                f"{pair.name_place}: {quoted(pair.name)} is not a setting: not read."
            )
            return
        if header is None or header.fit > Fit.FALLBACK:
            fault = _why_unknown(pair.name, header)
            self._findings.refuse(pair.name_place, f"{quoted(pair.name)} {fault}")
            return
        entry, earlier = _Entry(pair.place, value, header.unit), self._entries.get(header.field)
        is_override = isinstance(pair.place, str)
        if is_blank(value) or is_nothing(value) or folded(label(value)) in _DEFAULTS:
            if is_override:
                self._entries.pop(header.field, None)
        elif earlier and not is_override and (earlier.value, earlier.unit) != (value, header.unit):
            text = f"{header.field.title} is also set in {earlier.place}. Keep one of the two."
            self._findings.refuse(pair.place, text)
        else:
            self._entries[header.field] = entry

    def text(self, field: Field) -> str | None:
        entry = self._entries.get(field)
        if entry and (fault := unusable(entry.value)):
            self._findings.refuse(entry.place, f"{field.title}{fault}")
            return None
        return label(entry.value) if entry else None

    def choice(self, field: Field) -> str | None:
        text = self.text(field)
        if text is None:
            return None
        words = " ".join(word for word in words_of(text) if word not in ("per", *"();"))
        choice = _CHOICES[field].get(words or text.strip("\"'"))
        if choice is None:
            self._findings.refuse(
                self._entries[field].place,
                f"{field.title}, {quoted(text)}, must be {_CHOICE_NAMES[field]}.",
            )
        return choice

    def read_figures(self, mark: str | None) -> None:
        """`mark` is the table's. It only settles figures, such as 1,500, that could go two ways."""
        for field, entry in self._entries.items():
            if field.kind is not Kind.TEXT:
                try:
                    fallback = mark or ("." if isinstance(entry.place, str) else None)
                    self._figures[field] = _checked(field, entry, fallback)
                except UnreadableError as error:
                    self._findings.refuse(entry.place, f"{field.title}{error}")

    @property
    def working_hours(self) -> float | None:
        if fields.WORKING_HOURS in self._figures:
            return self._figures[fields.WORKING_HOURS].value
        return HOURS_PER_WEEK if fields.WORKING_HOURS in self._entries else None

    def unit(self, field: Field) -> tuple[Place | str, Unit] | None:
        figure = self._figures.get(field)
        return (self._entries[field].place, figure.unit) if figure else None

    def settings(self, calendar: Calendar, storage_scale: float) -> Settings:
        """Those that were refused keep their defaults, so that other faults can still be found."""
        values: dict[str, Any] = {"time_unit": calendar.time_unit}
        for field, (value, unit) in self._figures.items():
            if value and field.kind.is_duration and not unit.duration:
                entry = self._entries[field]
                what = f"{field.title}, {quoted(entry.value)}"
                where = f'the value, as in "{label(entry.value)} days"'
                refuse_bare_duration(entry.place, what, where, self._findings)
            elif value:
                scale = storage_scale if field is fields.STORAGE_LIMIT else 1.0
                value *= calendar.length(unit.duration) if unit.duration else scale
                values[field.key] = int(value) if field is fields.LINES else value
        if policy := self.choice(fields.POLICY):
            values["policy"] = policy
        return Settings(**values)


def _match(name: str, unit_text: str) -> Header | None:
    """A unit in the next cell counts where it suits. Other text there is only a description."""
    header = match_header(name, fields.SETTINGS)
    if unit_text and header and header.field.kind is not Kind.TEXT:
        with_unit = match_header(f"{name} ({unit_text})", fields.SETTINGS)
        if with_unit and with_unit.fit is Fit.EXACT and not with_unit.unit.remarks:
            return with_unit
    return header


def _is_remark(pair: Pair) -> bool:
    """Whether a row with an unknown name, such as "Author", holds nothing that a setting could."""
    if isinstance(pair.place, str) or nearest(pair.name, _TITLES):
        return False
    value = folded(label(pair.value)).removeprefix("per ")
    is_choice = any(value in choices for choices in _CHOICES.values())
    return isinstance(pair.value, Date) or not (holds_figure(pair.value) or is_choice)


def _why_unknown(name: str, header: Header | None) -> str:
    if header and header.fault:
        return header.fault
    guess = header.field.title if header else nearest(name, _TITLES)
    hint = f'Did you mean "{guess}"?' if guess else f"The settings are {listed(_TITLES, 99)}."
    return f"is not a setting. {hint}"


def _checked(field: Field, entry: _Entry, mark: str | None) -> Figure:
    value = entry.value
    if field is fields.WORKING_HOURS and isinstance(value, str):
        value = re.sub(r"(?i)\s*(?:h|hrs?|hours?)?\s*(?:(?:/|per|a)\s*(?:week|wk))?\s*$", "", value)
    if field is fields.WORKING_HOURS and isinstance(value, Clock):
        value = round(24 * value, 9)
    if field is fields.SENSITIVITY_CHANGE and isinstance(value, str):
        value = re.sub(r"^\s*(?:±|\+/?-)", "", value)
    try:
        figure = read_figure(value, field.kind, entry.unit, None)
    except UnreadableError:
        figure = read_figure(value, field.kind, entry.unit, mark)
    most, ceiling = _CEILINGS.get(field, (float("inf"), ""))
    if figure is None or (figure.value == 0 and field not in _ZERO_IS_NONE):
        rule = "above 0. To leave it unset, leave it blank."
    elif figure.value > most:
        rule = f"at most {ceiling}"
    elif field is fields.LINES and not figure.value.is_integer():
        rule = "a whole number."
    else:
        return figure
    raise UnreadableError(f", {quoted(entry.value)}, must be {rule}")
