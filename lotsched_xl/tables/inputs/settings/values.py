"""The values of the settings, from the Settings sheet and from `--set`."""

import datetime
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from lotsched_xl.phrases import listed
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.problem.settings import SETTING_FIELDS, Settings
from lotsched_xl.problem.time_units import HOURS_PER_WEEK
from lotsched_xl.tables.cells import DAY_ZERO, Clock, Date, Grid, Value
from lotsched_xl.tables.input_sheets import (
    DECIMAL_MARK,
    IGNORE_COLUMNS,
    SETTINGS,
    UNDATED_SETTINGS,
    InputSheet,
)
from lotsched_xl.tables.inputs.date_order import DateReader
from lotsched_xl.tables.inputs.settings.layout import SettingRow, find_setting_rows, is_setting
from lotsched_xl.tables.inputs.steps.time_conversion import (
    TimeScale,
    as_working_time,
    bare_duration,
)
from lotsched_xl.tables.parsing.choices import read_choice, why_not_allowed
from lotsched_xl.tables.parsing.figures import TypedFigure, read_figure, why_no_value
from lotsched_xl.tables.parsing.findings import Findings, Place, UnreadableError
from lotsched_xl.tables.parsing.headers import Fields, Fit, Header, match_header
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

_PLAN_FROM = SETTING_FIELDS["plan_from"]
_LIKE_PLAN_FROM = re.compile(r"start|begin|today|first day|\bfrom\b|plan\w* (?:date|form)")
_FOR_A_DATED_PLAN = 'For a dated plan, name it "Plan from".'
_WORKING_HOURS = SETTING_FIELDS["working_hours_per_week"]
# A row that holds one of these is taken for a setting, whatever its name.
_CHOICE_WORDS = {*TIMES}.union(
    *({key, *others} for field in UNDATED_SETTINGS for key, others in field.rule.choices.items())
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

    def __init__(
        self,
        grid: Grid | None,
        overrides: Mapping[str, str],
        findings: Findings,
        *,
        may_be_dated: bool = True,
    ) -> None:
        self._findings, self._grid = findings, grid
        self._typed: dict[InputField, _Entry] = {}
        self._figures: dict[InputField, TypedFigure] = {}
        self._values: dict[str, object] = {}  # those that are neither figures nor text
        rows = list(find_setting_rows(grid, findings) if grid else ())
        for name, text in overrides.items():
            rows.append(SettingRow(name, text, f"--set {name}={text}", f"--set {name}={text}"))
        self.has_plan_from = False
        for row in (row for row in rows if is_setting(row.name, (_PLAN_FROM,))):
            stays_set = self.has_plan_from and not isinstance(row.place, str)
            self.has_plan_from = stays_set or not _is_unset(row.value)
        self.is_dated = self.has_plan_from and may_be_dated
        # Without a dated plan, its settings must not make a fault of a remark with a like name.
        self._known = SETTINGS if self.is_dated else UNDATED_SETTINGS
        for row in rows:
            if self.is_dated or not self._is_passed_over(row):
                self._add(row)
        if overrides:
            # Otherwise saved results would disagree with the Settings sheet for no visible reason.
            given = [f"{name} = {text or 'default'}" for name, text in overrides.items()]
            findings.note(f"Set for this run only: {'; '.join(given)}.")

    def _is_passed_over(self, setting: SettingRow) -> bool:
        """Whether this is a setting of the dated plan, which is not being read."""
        header = match_header(setting.name, SETTINGS)
        if not (header and header.field.is_dated and header.fit <= Fit.BAD_UNIT):
            return False
        if not (self.has_plan_from or _is_unset(setting.value)):
            self._findings.warn(
                f"{setting.name_place}: {header.field.title} was not read, since the setting "
                "Plan from is blank."
            )
        return True

    def _add(self, setting: SettingRow) -> None:
        header, value = _match(setting.name, setting.unit, self._known), setting.value
        titles = [field.title for field in self._known]
        if header is None and _is_remark(setting, titles):
            is_start = _LIKE_PLAN_FROM.search(folded(setting.name)) and not self.has_plan_from
            self._findings.warn(
                f"{setting.name_place}: {quoted(setting.name)} is not a setting: not read."
                + f" {_FOR_A_DATED_PLAN}" * bool(is_start)
            )
            return
        if header is None or header.fit > Fit.FALLBACK:
            fault = _why_unknown(setting.name, header, titles)
            if _LIKE_PLAN_FROM.search(folded(setting.name)) and not self.has_plan_from:
                fault += f" {_FOR_A_DATED_PLAN}"
            self._findings.refuse(setting.name_place, f"{quoted(setting.name)} {fault}")
            return
        entry, earlier = _Entry(setting.place, value, header.unit), self._typed.get(header.field)
        is_override = isinstance(setting.place, str)
        if _is_unset(value) or _says_default(header.field, value):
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

    def date_cells(self) -> list[Value]:
        """The values that are dates, as they were typed."""
        return [entry.value for field, entry in self._typed.items() if field.kind is Kind.DATE]

    def read_dates(self, dates: DateReader) -> None:
        """Read each value that is neither a figure nor text."""
        day_zero = self._grid.day_zero if self._grid else DAY_ZERO
        for field, (place, cell, _) in self._typed.items():
            if not field.is_figure and field.kind is not Kind.TEXT:
                try:
                    self._values[field.key] = dates.read(cell, field, "Settings", day_zero)
                except UnreadableError as error:
                    self._findings.refuse(place, f"{field.title}{error}")
        start = self._values.get("plan_from")
        if start and self._grid and start != (today := datetime.date.today()):
            place = self.place("plan_from")
            if not isinstance(place, str) and (place.row, place.column) in self._grid.from_clock:
                self._findings.warn(
                    f"{place}: Plan from follows TODAY(), but the value stored in the file is "
                    f"{start}, and today is {today}. It may be stale: open the workbook and save "
                    "it again, or type the date."
                )

    def place(self, key: str) -> Place | str:
        """Where a setting was typed, or else its name."""
        field = SETTING_FIELDS[key]
        return self._typed[field].place if field in self._typed else field.title

    @property
    def lines(self) -> int:
        """The Lines setting, once the figures have been read."""
        figure = self._figures.get(SETTING_FIELDS["lines"])
        return int(figure.value) if figure else 1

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
        values: dict[str, Any] = {"time_unit": scale.time_unit, **self._values}
        if self.is_dated and scale.working_hours:
            values["working_hours_per_week"] = scale.working_hours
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
            if field.kind is Kind.TEXT and key not in values and (text := self.text(field)):
                values[key] = text
        return Settings(**values)

    def _refuse_bare(self, field: InputField) -> None:
        place, value, _ = self._typed[field]
        where = f'the value, as in "{label(value)} {field.kind.example}"'
        why = bare_duration(where) if field.kind.is_duration else f"needs a unit in {where}."
        self._findings.refuse(place, f"{field.title}, {quoted(value)}, {why}")


def _is_unset(value: Value) -> bool:
    return is_blank(value) or is_nothing(value) or folded(label(value)) in _DEFAULTS


def _says_default(field: InputField, value: Value) -> bool:
    return field.key == "setup_lost_after" and folded(label(value)) == "never"


def _match(name: str, unit_text: str, among: Fields) -> Header | None:
    """The setting that a name means. Text from the next cell is its unit only if it suits it."""
    header = match_header(name, among)
    if unit_text and header and header.field.is_figure:
        with_unit = match_header(f"{name} ({unit_text})", among)
        if with_unit and with_unit.fit is Fit.EXACT and not with_unit.unit.remarks:
            return with_unit
    return header


def _is_remark(setting: SettingRow, titles: list[str]) -> bool:
    """Whether a row with an unknown name, such as "Author", holds nothing that a setting could."""
    if isinstance(setting.place, str) or nearest(setting.name, titles):
        return False
    value = folded(label(setting.value)).removeprefix("per ")
    is_choice = value in _CHOICE_WORDS
    return isinstance(setting.value, Date) or not (holds_figure(setting.value) or is_choice)


def _why_unknown(name: str, header: Header | None, titles: list[str]) -> str:
    if header and header.fault:
        return header.fault
    guess = header.field.title if header else nearest(name, titles)
    hint = f'Did you mean "{guess}"?' if guess else f"The settings are {listed(titles, 99)}."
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
