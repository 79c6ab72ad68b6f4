"""Bringing every rate and duration into one unit of calendar time."""

from typing import NamedTuple

import numpy as np

from lotsched_xl.phrases import readable
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.problem.time_units import DAYS_IN, HOURS_PER_WEEK
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing.text import quoted
from lotsched_xl.tables.parsing.unit_words import CLOCK_TIMES
from lotsched_xl.tables.parsing.units import Span, Unit


class TimeScale(NamedTuple):
    """The time unit that figures are converted to, and how long the line works."""

    time_unit: str
    working_hours: float | None  # per week; None where the planner gave none
    is_dated: bool = False

    def length(self, span: Span) -> float:
        """The calendar time that passes in a span, working or not, in the time unit."""
        length = span.number * DAYS_IN[span.unit] / DAYS_IN[self.time_unit]
        if span.working:
            return length * HOURS_PER_WEEK / (self.working_hours or HOURS_PER_WEEK)
        return length


def as_working_time(span: Span) -> Span:
    """Mark hours, minutes and seconds as working time, unless they say "calendar"."""
    if span.working is None and span.unit in CLOCK_TIMES:
        return span._replace(working=True)
    return span


def convert_times(typed: TypedTable, scale: TimeScale) -> None:
    """Fill `typed.values` with each column in the time unit, and NaN where a unit is lacking.

    Rates with no period must already have been given one, or refused.
    """
    for field, figures in typed.figures.items():
        figures.units = [_with_working_time(field, unit) for unit in figures.units]
        values = typed.values[field] = figures.values.copy()
        for unit, rows in figures.by_unit():
            if field.kind.is_duration:
                values[rows] *= scale.length(unit.duration) if unit.duration else np.nan
                if not unit.duration:
                    _refuse_bare_column(typed, field, int(rows[0]))
            elif field.kind.is_rate:
                period = unit.period
                is_known = period and _check_period(typed, field, period, scale)
                values[rows] /= scale.length(period) if period and is_known else np.nan


def _with_working_time(field: InputField, unit: Unit) -> Unit:
    if field.per_working_hour and unit.period:
        return unit._replace(period=as_working_time(unit.period))
    if field.kind is Kind.LINE_TIME and unit.duration:
        return unit._replace(duration=as_working_time(unit.duration))
    return unit


def give_period(typed: TypedTable, field: InputField, period: Span) -> None:
    """Read each of a column's rates that has no unit of time as per `period`."""
    figures = typed.figures[field]
    figures.units = [unit._replace(period=unit.period or period) for unit in figures.units]


def refuse_bare_rate(typed: TypedTable, field: InputField, why: str) -> None:
    """Refuse a column with a rate that has no unit of time. `why` says why none is assumed."""
    groups = list(typed.figures[field].by_unit())
    first = next(int(rows[0]) for unit, rows in groups if not unit.period)
    source = typed.sources[field]
    typed.findings.refuse(
        typed.place(field, first) if any(unit.period for unit, _ in groups) else source.place,
        f"{quoted(source.text or field.title)} has no unit of time, and {why}. "
        f'Add one to the header, as in "{field.title} ({field.kind.example})".',
    )


def _refuse_bare_column(typed: TypedTable, field: InputField, entry: int) -> None:
    """Blame the cell if others in its column have a unit, and the header if none has."""
    has_some = any(unit.duration for unit, _ in typed.figures[field].by_unit())
    place, what = typed.place(field, entry), quoted(typed.cell(field, entry))
    if not has_some:
        place, what = typed.sources[field].place, f"{what} in {place}"
    where = f'the header, as in "{field.title} ({field.kind.example})"'
    typed.findings.refuse(place, f"the {field.title.lower()}, {what}, {bare_duration(where)}")


def bare_duration(where: str) -> str:
    """The end of the message about a duration with no unit, given where to add one."""
    return f"has no unit, and could be minutes, hours or days. Add one to {where}."


def _check_period(typed: TypedTable, field: InputField, period: Span, scale: TimeScale) -> bool:
    """Whether a rate per `period` can be converted: one per working hour needs the hours.

    It also warns where a rate per day or hour may have been meant in working time.
    """
    source, hours = typed.sources[field], scale.working_hours
    if period.working and hours is None:
        typed.findings.refuse(
            source.place,
            f"the {field.title.lower()} is per {period.unit}, so it depends on how long the line "
            'works. Add the setting "Working hours per week": 168 if it never stops.',
        )
        return False
    could_be_working = period.working is None and period.unit in ("day", *CLOCK_TIMES)
    # A dated plan's demand falls on every day, whatever hours the lines work.
    is_in_doubt = field.per_working_hour if scale.is_dated else field.kind is Kind.FLOW
    if is_in_doubt and could_be_working and hours and hours < HOURS_PER_WEEK:
        typed.findings.warn(
            f"{field.title} is per {period.unit}, and was read as per calendar {period.unit}, "
            f"though the line works {readable(hours)} hours a week. If it is per working "
            f"{period.unit}, give it per week instead."
        )
    return True
