"""The settings that apply to the whole plant, and the declaration of each."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from lotsched_xl.errors import Fault, InputError
from lotsched_xl.problem.declarations import (
    ABOVE_0,
    InputField,
    Kind,
    Rule,
    declare,
    declared_fields,
)
from lotsched_xl.problem.rows import Shift
from lotsched_xl.problem.time_units import DAYS_IN, HOURS_PER_WEEK
from lotsched_xl.problem.weekdays import weekdays


class UnsetHours(float):
    """The working hours per week where none were set, which a calendar may then supply."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What applies to the whole plant. Raises InputError if a value breaks its rule.

    Cycles are in `time_unit`, as the items' rates are, and None means no limit. docs/input.md
    describes each setting. `plan_from` turns the dated plan on, and `calendar` holds its shifts.
    """

    time_unit: str = declare(
        "Time unit", Kind.TEXT, "The unit of the results. Blank: the unit of Demand.",
        default="year", synonyms="unit of time",
        rule=Rule(
            f"one of {', '.join(DAYS_IN)}", choices=dict.fromkeys(DAYS_IN, ()),
            complaint="must be hour, day, week, month, quarter or year.",
            usual_choices=("day", "week", "month", "year"),
        ),
    )  # fmt: skip
    working_hours_per_week: float = declare(
        "Working hours per week", Kind.WEEKLY_HOURS,
        "Converts hours and minutes on the line to calendar time. Needed if a production rate is "
        "per hour or minute. Blank: 168.",
        default=UnsetHours(HOURS_PER_WEEK),
        synonyms="working hours, hours per week, working hrs, hrs per week, hrs per wk, "
        "hours per wk, work hours, operating hours, per week hours",
        rule=Rule(
            "above 0 and at most 168", zero="refused", most=HOURS_PER_WEEK,
            complaint="must be at most 168, the hours in a week.",
            usual_range=(1, "a number from 1 to 168"),
        ),
    )  # fmt: skip
    tolerance: float = declare(
        "Tolerance", Kind.NUMBER, "The paper's ε: the Iterations sheet stops when |f| is less.",
        default=0.0001, rule=ABOVE_0, synonyms="epsilon", symbols="ε",
    )  # fmt: skip
    sensitivity_change: float = declare(
        "Sensitivity change", Kind.SHARE,
        "How far the Sensitivity sheet moves each figure, up and down.",
        default=0.4, synonyms="sensitivity",
        rule=Rule(
            "above 0 and at most 1 (100%)", zero="refused", most=1,
            complaint="must be at most 100%. For 40 in 100, type 40%.",
            usual_range=(0.001, "a share from 0.1% to 100%"),
        ),
    )  # fmt: skip
    storage_limit: float | None = declare(
        "Storage limit", Kind.AMOUNT,
        "The room for every item's peak stock, at its Space per unit. Blank: no limit.",
        default=None, rule=ABOVE_0, synonyms="storage, storage capacity, max storage, space limit",
    )  # fmt: skip
    budget: float | None = declare(
        "Budget", Kind.COST,
        "The most money in lots: each item's largest lot, at its unit cost. Blank: no limit.",
        default=None, rule=ABOVE_0, synonyms="budget limit, max budget",
    )  # fmt: skip
    min_cycle: float | None = declare(
        "Min cycle", Kind.DURATION, "The shortest cycle allowed. Blank: no limit.",
        default=None, rule=Rule("a number of at least 0"), unit="days",
        synonyms="minimum cycle, min cycle time, minimum cycle time",
    )  # fmt: skip
    max_cycle: float | None = declare(
        "Max cycle", Kind.DURATION, "The longest cycle allowed. Blank: no limit.",
        default=None, rule=ABOVE_0, unit="days",
        synonyms="maximum cycle, max cycle time, maximum cycle time",
    )  # fmt: skip
    cycle_step: float | None = declare(
        "Cycle step", Kind.DURATION,
        "The cycle must be a multiple of this: 1 for whole days, 7 for whole weeks. Blank: any.",
        default=None, rule=replace(ABOVE_0, zero="blank"), unit="days",
    )  # fmt: skip
    policy: str = declare(
        "Policy", Kind.TEXT,
        "common makes each item once per cycle. mixed may run some items more often, and is "
        "never dearer.",
        default="common",
        rule=Rule(
            "common or mixed", choices={
                "common": ("common cycle",), "mixed": ("mixed frequencies", "mixed frequency"),
            },
        ),
    )  # fmt: skip
    lines: int = declare(
        "Lines", Kind.NUMBER,
        "How many like lines share the items that the Line column does not pin.",
        default=1, rule=Rule("a whole number of at least 1", zero="refused", whole=True),
        synonyms="number of lines, no of lines, line count",
    )  # fmt: skip
    search_effort: float = declare(
        "Search effort", Kind.NUMBER,
        "The work spent on mixed schedules, orders and lines. 2 is twice the usual.",
        default=1.0, rule=ABOVE_0, synonyms="effort",
    )  # fmt: skip
    plan_from: datetime.date | None = declare(
        "Plan from", Kind.DATE, "The first day of a dated plan. Blank: there is none.",
        default=None, rule=Rule("a date"), is_dated=True,
    )  # fmt: skip
    horizon: float | None = declare(
        "Horizon", Kind.DURATION, "The length of the dated plan, in whole days. Blank: 4 weeks.",
        default=None, rule=ABOVE_0, unit="days", is_dated=True,
        synonyms="planning horizon, plan horizon",
    )  # fmt: skip
    setup_lost_after: float | None = declare(
        "Setup lost after", Kind.DURATION,
        "A standstill at least this long, idle or closed, ends the lot. Blank: never.",
        default=None, rule=ABOVE_0, unit="hours", is_dated=True,
    )  # fmt: skip
    closing_cover: float = declare(
        "Closing cover", Kind.DURATION,
        "The last day's safety stock is at least this long of each item's mean demand.",
        default=0.0, rule=Rule("a number of at least 0"), unit="days", is_dated=True,
    )  # fmt: skip
    delivery_days: str | None = declare(
        "Delivery days", Kind.WEEKDAYS,
        "The weekdays over which a forecast is spread. Blank: every day.",
        default=None, rule=Rule('weekdays, such as "Mon-Sat"'), is_dated=True,
    )  # fmt: skip
    add_runs: bool = declare(
        "Add runs", Kind.YES_OR_NO, "no prices and checks the fixed runs alone. Blank: yes.",
        default=True, rule=Rule("yes or no (True or False in Python)"), is_dated=True,
    )  # fmt: skip
    calendar: Sequence[Shift] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "calendar", tuple(self.calendar or ()))
        faults = [
            Fault(f"{key} is {getattr(self, key)!r}, but must be {field.rule.words}.")
            for key, field in SETTING_FIELDS.items()
            if not _is_allowed(getattr(self, key), field)
        ]
        if faults:
            raise InputError(faults)


SETTING_FIELDS = declared_fields(Settings)


def _is_allowed(value: Any, field: InputField) -> bool:
    if value is None:
        return field.default is None
    if field.kind is Kind.WEEKDAYS:
        return isinstance(value, str) and weekdays(value) is not None
    if field.kind in (Kind.DATE, Kind.YES_OR_NO):
        return isinstance(value, datetime.date if field.kind is Kind.DATE else bool)
    if not field.is_figure:
        return value in field.rule.choices if field.rule.choices else isinstance(value, str)
    is_number = isinstance(value, Integral if field.rule.whole else Real)
    return is_number and bool(field.rule.allows(float(value)))
