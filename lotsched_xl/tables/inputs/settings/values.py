"""The values of the settings, from the Settings sheet and from `--set`."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from lotsched_xl.phrases import listed
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.problem.settings import SETTING_FIELDS, Settings
from lotsched_xl.problem.time_units import HOURS_PER_WEEK
from lotsched_xl.tables.cells import Clock, Date, Grid, Value
from lotsched_xl.tables.input_sheets import DECIMAL_MARK, IGNORE_COLUMNS, SETTINGS, InputSheet
from lotsched_xl.tables.inputs.settings.layout import SettingRow, find_setting_rows
from lotsched_xl.tables.inputs.steps.time_conversion import (
    TimeScale,
    as_working_time,
    bare_duration,
)
from lotsched_xl.tables.parsing.choices import read_choice, why_not_allowed
from lotsched_xl.tables.parsing.figures import TypedFigure, read_figure, why_no_value
from lotsched_xl.tables.parsing.findings import Findings, Place, UnreadableError
from lotsched_xl.tables.parsing.headers import Fit, Header, match_header
from lotsched_xl.tables.parsing.text import (
    folded,
    holds_figure,
    is_blank,
    is_nothing,
    label,
    nearest,
    quoted,
)
from lotsched_xl.tables.parsing.unit_words import TIMES
from lotsched_xl.tables.parsing.units import Unit

_TITLES = [field.title for field in SETTINGS]
_WORKING_HOURS = SETTING_FIELDS["working_hours_per_week"]
# A row that holds one of these is taken for a setting, whatever its name.
_CHOICE_WORDS = {*TIMES}.union(
    *({key, *others} for field in SETTINGS for key, others in field.rule.choices.items())
)
# What people type in place of a blank.
_DEFAULTS = {"default", "auto", "automatic", "no limit", "unlimited", "n/a"}


class _Entry(NamedTuple):
    place: Place | str
    value: Value
    unit: Unit


class TypedSettings:
    """The settings as they were typed, with `overrides` from `--set` in place of the sheet's.

    Names are checked at once, and values when they are asked for, since a figure's decimal mark may
    depend on the table of items.
    """

    def __init__(self, grid: Grid | None, overrides: Mapping[str, str], findings: Findings) -> None:
        self._findings = findings
        self._typed: dict[InputField, _Entry] = {}
        self._figures: dict[InputField, TypedFigure] = {}
        for setting in find_setting_rows(grid, findings) if grid else ():
            self._add(setting)
        for name, text in overrides.items():
            self._add(SettingRow(name, text, f"--set {name}={text}", f"--set {name}={text}"))
        if overrides:
            # Otherwise saved results would disagree with the Settings sheet for no visible reason.
            given = [f"{name} = {text or 'default'}" for name, text in overrides.items()]
            findings.note(f"Set for this run only: {'; '.join(given)}.")

    def _add(self, setting: SettingRow) -> None:
        header, value = _match(setting.name, setting.unit), setting.value
        if header is None and _is_remark(setting):
            self._findings.warn(
                f"{setting.name_place}: {quoted(setting.name)} is not a setting: not read."
            )
            return
        if header is None or header.fit > Fit.FALLBACK:
            fault = _why_unknown(setting.name, header)
            self._findings.refuse(setting.name_place, f"{quoted(setting.name)} {fault}")
            return
        entry, earlier = _Entry(setting.place, value, header.unit), self._typed.get(header.field)
        is_override = isinstance(setting.place, str)
        if is_blank(value) or is_nothing(value) or folded(label(value)) in _DEFAULTS:
            if is_override:
                self._typed.pop(header.field, None)
        elif earlier and not is_override and (earlier.value, earlier.unit) != (value, header.unit):
            text = f"{header.field.title} is also set in {earlier.place}. Keep one of the two."
            self._findings.refuse(setting.place, text)
        else:
            self._typed[header.field] = entry

    def turns_on(self, sheet: InputSheet) -> bool:
        """Whether the setting that a sheet needs, if any, was given a value, sound or not."""
        return not sheet.needs_setting or SETTING_FIELDS[sheet.needs_setting] in self._typed

    def text(self, field: InputField) -> str | None:
        """A setting that is text, or one of its rule's choices. None if it is blank or refused."""
        entry = self._typed.get(field)
        if entry is None:
            return None
        text = label(entry.value)
        if fault := why_no_value(entry.value):
            self._findings.refuse(entry.place, f"{field.title}{fault}")
        elif choice := read_choice(text, field.rule) if field.rule.choices else text:
            return choice
        else:
            why = why_not_allowed(field.rule)
            self._findings.refuse(entry.place, f"{field.title}, {quoted(text)}, {why}")
        return None

    @cached_property
    def decimal_mark(self) -> str | None:
        """The sign that the Decimal mark setting names, if it is set."""
        return {"point": ".", "comma": ",", None: None}[self.text(DECIMAL_MARK)]

    @cached_property
    def ignored_columns(self) -> list[str]:
        """The names in Ignore columns. A comma inside brackets is part of its header."""
        names = re.split(r"\s*[,;\n]\s*(?![^(]*\))", self.text(IGNORE_COLUMNS) or "")
        return list(filter(None, names))

    def read_figures(self, mark: str | None) -> None:
        """Read each setting that is a figure. The items' decimal `mark` decides on 1,500."""
        for field, entry in self._typed.items():
            if field.is_figure:
                try:
                    fallback = mark or ("." if isinstance(entry.place, str) else None)
                    self._figures[field] = _checked(field, entry, fallback)
                except UnreadableError as error:
                    self._findings.refuse(entry.place, f"{field.title}{error}")

    @property
    def working_hours(self) -> float | None:
        """The working hours per week, or None if not set. 168 stands in for a refused value."""
        if _WORKING_HOURS in self._figures:
            return self._figures[_WORKING_HOURS].value
        return HOURS_PER_WEEK if _WORKING_HOURS in self._typed else None

    def units(self) -> dict[str, tuple[Place | str, Unit]]:
        """The place and the unit of each figure that was read, by its key."""
        return {f.key: (self._typed[f].place, each.unit) for f, each in self._figures.items()}

    def settings(self, scale: TimeScale, storage_scale: float) -> Settings:
        """The settings in the time unit. The Storage limit is multiplied by `storage_scale`.

        Those that were refused keep their defaults, so that other faults can still be found.
        """
        values: dict[str, Any] = {"time_unit": scale.time_unit}
        for field, (value, unit) in self._figures.items():
            span = unit.duration or unit.period
            if value and not span and (field.kind.is_duration or field.kind.is_rate):
                self._refuse_bare(field)
            elif value or (field.default is not None and field.rule.allows(0)):
                if span:
                    span = as_working_time(span) if field.kind is Kind.LINE_TIME else span
                    value *= scale.length(span) if unit.duration else 1 / scale.length(span)
                value *= storage_scale if field.key == "storage_limit" else 1
                values[field.key] = int(value) if field.rule.whole else value
        for key, field in SETTING_FIELDS.items():
            if not field.is_figure and key not in values and (text := self.text(field)):
                values[key] = text
        return Settings(**values)

    def _refuse_bare(self, field: InputField) -> None:
        place, value, _ = self._typed[field]
        where = f'the value, as in "{label(value)} {field.kind.example}"'
        why = bare_duration(where) if field.kind.is_duration else f"needs a unit in {where}."
        self._findings.refuse(place, f"{field.title}, {quoted(value)}, {why}")


def _match(name: str, unit_text: str) -> Header | None:
    """The setting that a name means. Text from the next cell is its unit only if it suits it."""
    header = match_header(name, SETTINGS)
    if unit_text and header and header.field.is_figure:
        with_unit = match_header(f"{name} ({unit_text})", SETTINGS)
        if with_unit and with_unit.fit is Fit.EXACT and not with_unit.unit.remarks:
            return with_unit
    return header


def _is_remark(setting: SettingRow) -> bool:
    """Whether a row with an unknown name, such as "Author", holds nothing that a setting could."""
    if isinstance(setting.place, str) or nearest(setting.name, _TITLES):
        return False
    value = folded(label(setting.value)).removeprefix("per ")
    is_choice = value in _CHOICE_WORDS
    return isinstance(setting.value, Date) or not (holds_figure(setting.value) or is_choice)


def _why_unknown(name: str, header: Header | None) -> str:
    if header and header.fault:
        return header.fault
    guess = header.field.title if header else nearest(name, _TITLES)
    hint = f'Did you mean "{guess}"?' if guess else f"The settings are {listed(_TITLES, 99)}."
    return f"is not a setting. {hint}"


def _checked(field: InputField, entry: _Entry, mark: str | None) -> TypedFigure:
    """Read a setting's figure and hold it to its rule. Raises UnreadableError."""
    value = entry.value
    if field.kind is Kind.WEEKLY_HOURS and isinstance(value, str):
        value = re.sub(r"(?i)\s*(?:h|hrs?|hours?)?\s*(?:(?:/|per|a)\s*(?:week|wk))?\s*$", "", value)
    if field.kind is Kind.WEEKLY_HOURS and isinstance(value, Clock):
        value = round(24 * value, 9)
    if field.key == "sensitivity_change" and isinstance(value, str):
        value = re.sub(r"^\s*(?:±|\+/?-)", "", value)
    try:
        figure = read_figure(value, field.kind, entry.unit, None)
    except UnreadableError:
        figure = read_figure(value, field.kind, entry.unit, mark)
    number = figure.value if figure else 0.0
    if figure and (field.rule.allows(number) or (not number and field.rule.zero == "blank")):
        return figure
    why = why_not_allowed(field.rule, number, " To leave it unset, leave it blank.")
    raise UnreadableError(f", {quoted(entry.value)}, {why}")
