"""Bringing every rate and duration into one unit of calendar time."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lotsched_xl.phrases import listed, readable
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.time_units import DAYS_IN, HOURS_PER_WEEK
from lotsched_xl.tables.reading import fields
from lotsched_xl.tables.reading.entries import Entries
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.findings import Findings, Place
from lotsched_xl.tables.reading.kinds import Kind
from lotsched_xl.tables.reading.text import quoted
from lotsched_xl.tables.reading.units import Span, Unit
from lotsched_xl.tables.reading.vocabulary import CLOCK_TIMES

_YEAR = Span("year")


class Calendar(NamedTuple):
    time_unit: str
    working_hours: float | None  # per week; None where the planner gave none

    def length(self, span: Span) -> float:
        """How much calendar time, in the time unit, passes in a span."""
        length = span.number * DAYS_IN[span.unit] / DAYS_IN[self.time_unit]
        if span.working:
            return length * HOURS_PER_WEEK / (self.working_hours or HOURS_PER_WEEK)
        return length


def on_the_line(span: Span) -> Span:
    """Hours and minutes on the line are working time, unless they say otherwise."""
    if span.working is None and span.unit in CLOCK_TIMES:
        return span._replace(working=True)
    return span


def choose_time_unit(entries: Entries, setting: str | None) -> str:
    """The setting, else Demand's unit, else the year."""
    demand = entries.figures[fields.DEMAND]
    periods = [unit.period for unit, _ in demand.by_unit() if unit.period]
    return setting or (periods[0].unit if periods else _YEAR.unit)


def convert_times(
    entries: Entries, calendar: Calendar, unit_was_set: bool, findings: Findings
) -> dict[Field, Floats]:
    """Each column in the time unit, with NaN where a unit is lacking.

    Each unit in `entries` is completed with what was assumed, so that it can be repeated back.
    """
    _complete_rates(entries, Span(calendar.time_unit) if unit_was_set else None, findings)
    converted = {}
    for field, figures in entries.figures.items():
        figures.units = [_with_working_time(field, unit) for unit in figures.units]
        values = converted[field] = figures.values.copy()
        for unit, rows in figures.by_unit():
            if field.kind.is_duration:
                values[rows] *= calendar.length(unit.duration) if unit.duration else np.nan
                if not unit.duration:
                    _refuse_bare_duration(entries, field, int(rows[0]), findings)
            elif field.kind.is_rate:
                values[rows] /= calendar.length(unit.period) if unit.period else np.nan
                if unit.period and not _check_period(
                    entries, field, unit.period, calendar, findings
                ):
                    values[rows] = np.nan
    return converted


def _with_working_time(field: Field, unit: Unit) -> Unit:
    if field is fields.PRODUCTION_RATE and unit.period:
        return unit._replace(period=on_the_line(unit.period))
    if field.kind is Kind.LINE_TIME and unit.duration:
        return unit._replace(duration=on_the_line(unit.duration))
    return unit


def _complete_rates(entries: Entries, setting: Span | None, findings: Findings) -> None:
    """Give each rate with no unit the period that it must have, or refuse it."""
    rates = {field: column for field, column in entries.figures.items() if field.kind.is_rate}
    typed = {field: [unit.period for unit, _ in rates[field].by_unit()] for field in rates}
    stated = {
        period._replace(working=None): field for field in rates for period in typed[field] if period
    }
    bare = [field for field in rates if None in typed[field]]
    usual = next(filter(None, typed[fields.DEMAND]), None) or setting or _YEAR
    if fields.DEMAND in bare:
        bare.remove(fields.DEMAND)
        if not _complete_demand(entries, stated, setting, any(typed[fields.DEMAND]), findings):
            return
    stated.setdefault(usual._replace(working=None), fields.DEMAND)
    taken = []
    for field in bare:
        if len(stated) > 1:
            _refuse_bare_rate(entries, field, f"the other rates differ: {_list(stated)}", findings)
        elif field is fields.HOLDING_RATE and usual != _YEAR:
            why = f"such a rate is usually per year, while the demand is per {usual}"
            _refuse_bare_rate(entries, field, why, findings)
        else:
            _give_period(entries, field, usual)
            taken.append(field.title)
    if taken:
        verb = (
            "has no unit of time, so it was" if len(taken) == 1 else "have no unit of time, so were"
        )
        findings.note(f"{listed(taken)} {verb} read per {usual}, like Demand.")


def _complete_demand(
    entries: Entries,
    stated: Mapping[Span, Field],
    setting: Span | None,
    partly_stated: bool,
    findings: Findings,
) -> bool:
    period = setting or _YEAR
    others = {span: field for span, field in stated.items() if span != period}
    if others and (setting is None or (partly_stated and fields.DEMAND in others.values())):
        _refuse_bare_rate(entries, fields.DEMAND, _list(others), findings)
        return False
    _give_period(entries, fields.DEMAND, period)
    why = "as the Time unit setting says" if setting else "the default"
    findings.note(f"Demand has no unit of time, so it was read per {period}, {why}.")
    return True


def _list(stated: Mapping[Span, Field]) -> str:
    return listed([f"{field.title} is per {period}" for period, field in stated.items()])


def _give_period(entries: Entries, field: Field, period: Span) -> None:
    figures = entries.figures[field]
    figures.units = [unit._replace(period=unit.period or period) for unit in figures.units]


def _refuse_bare_rate(entries: Entries, field: Field, why: str, findings: Findings) -> None:
    groups = list(entries.figures[field].by_unit())
    first = next(int(rows[0]) for unit, rows in groups if not unit.period)
    source = entries.sources[field]
    findings.refuse(
        entries.place(field, first) if any(unit.period for unit, _ in groups) else source.place,
        f"{quoted(source.text or field.title)} has no unit of time, and {why}. "
        f'Add one to the header, as in "{field.title} ({field.kind.example})".',
    )


def _refuse_bare_duration(entries: Entries, field: Field, item: int, findings: Findings) -> None:
    source = entries.sources[field]
    has_some = any(unit.duration for unit, _ in entries.figures[field].by_unit())
    place, header = entries.place(field, item), source.place
    refuse_bare_duration(
        place if has_some else header,
        f"the {field.title.lower()}, {quoted(entries.cell(field, item))}"
        + ("" if has_some else f" in {place}"),
        f'the header, as in "{field.title} ({field.kind.example})"',
        findings,
    )


def refuse_bare_duration(place: Place | str, what: str, where: str, findings: Findings) -> None:
    findings.refuse(
        place, f"{what}, has no unit, and could be minutes, hours or days. Add one to {where}."
    )


def _check_period(
    entries: Entries, field: Field, period: Span, calendar: Calendar, findings: Findings
) -> bool:
    source, hours = entries.sources[field], calendar.working_hours
    if period.working and hours is None:
        findings.refuse(
            source.place,
            f"the {field.title.lower()} is per {period.unit}, so it depends on how long the line "
            'works. Add the setting "Working hours per week": 168 if it never stops.',
        )
        return False
    could_be_working = period.working is None and period.unit in ("day", *CLOCK_TIMES)
    if field.kind is Kind.FLOW and could_be_working and hours and hours < HOURS_PER_WEEK:
        findings.warn(
            f"{field.title} is per {period.unit}, and was read as per calendar {period.unit}, "
            f"though the line works {readable(hours)} hours a week. If it is per working "
            f"{period.unit}, give it per week instead."
        )
    return True
