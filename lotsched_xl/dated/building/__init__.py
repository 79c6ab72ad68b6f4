"""From a plant's tables to the arrays of a `DatedProblem`, with all that should be said of them.

The arrays are the same to the last bit, whatever the order of any table's rows.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lotsched_xl.dated.building.checks import check_rows, check_size
from lotsched_xl.dated.building.demand import daily_demand
from lotsched_xl.dated.building.fixed_runs import with_fixed_runs
from lotsched_xl.dated.building.frame import Frame, horizon_days
from lotsched_xl.dated.building.lines import Lines
from lotsched_xl.dated.building.modes import mode_figures, setup_tables
from lotsched_xl.dated.building.opening_stock import NO_SHELF_LIFE, opening_stock
from lotsched_xl.dated.building.remarks import Remarks
from lotsched_xl.dated.building.slips import warn_of_items, warn_of_lines
from lotsched_xl.dated.pricing import price
from lotsched_xl.dated.problem import HOURS_PER_DAY, DatedProblem
from lotsched_xl.dated.runs import runs_of
from lotsched_xl.dated.wording import day_text, units_text
from lotsched_xl.phrases import listed
from lotsched_xl.problem.items import Floats, Indices, Items
from lotsched_xl.problem.settings import Settings, UnsetHours
from lotsched_xl.problem.time_units import DAYS_IN, HOURS_PER_WEEK

_FIXED_RUN_ADVICE = "Change the run, or set Add runs to no to have the schedule priced as it is."


@dataclass(frozen=True)
class DatedPlant:
    """A dated problem, and what came to light in stating it."""

    problem: DatedProblem
    settings: Settings  # with the working hours that the calendar gives, if none were set
    early_setups: Mapping[int, float]  # by lot: when a setup began that lies before the start
    breaches: Sequence[str]  # of the fixed runs; there are none unless Add runs is no
    warnings: Sequence[str]
    notes: Sequence[str]


def build_plant(items: Items, settings: Settings) -> DatedPlant:
    """State the problem that starts on `settings.plan_from`. Raises InputError with each fault."""
    remarks, size = Remarks(), (len(items), horizon_days(settings), len(items.orders or ()))
    check_size(*size)
    _check_settings(settings, remarks)
    check_rows(items, settings, remarks)
    lines = Lines.of(items, settings)
    check_size(*size, len(lines))
    if isinstance(settings.working_hours_per_week, UnsetHours) and settings.calendar:
        settings = replace(settings, working_hours_per_week=lines.weekly_hours())
        remarks.notes.append(hours_note(settings.working_hours_per_week))
    frame = Frame(items, settings, remarks)
    problem = _without_fixed_runs(frame, lines)
    remarks.raise_faults()
    warn_of_lines(problem, frame, lines)
    warn_of_items(problem, frame)

    problem, early_setups, breaches, ways_round = with_fixed_runs(problem, frame, lines)
    for row, text in breaches if settings.add_runs else ():
        advice = ways_round.get(row) or _FIXED_RUN_ADVICE
        remarks.refuse("fixed_runs", row, "start", f"{text} {advice}")
    remarks.raise_faults()
    problem = _with_enough_storage(problem, remarks)
    texts = [text for _, text in breaches]
    return DatedPlant(problem, settings, early_setups, texts, remarks.warnings, remarks.notes)


def hours_note(hours: float) -> str:
    """What to say where the calendar has supplied the working hours per week."""
    return (
        f"Working hours per week is not set, so it is {units_text(hours)}: the mean over the "
        "lines of their weekly open rows in the Calendar."
    )


def _check_settings(settings: Settings, remarks: Remarks) -> None:
    days = horizon_days(settings)
    exact = (settings.horizon or 0) * DAYS_IN[settings.time_unit]
    if settings.horizon and not (days and math.isclose(exact, days)):
        text = f"the Horizon, {units_text(exact)} days, must be whole days. Give days or weeks."
        remarks.refuse("settings", 0, "horizon", text)
    if settings.plan_from and not 1900 <= settings.plan_from.year < 9000:
        text = f"Plan from is in the year {settings.plan_from.year}. Check the date."
        remarks.refuse("settings", 0, "plan_from", text)
    says_when = any(
        getattr(row, "status", "") == "open" or isinstance(getattr(row, "day", None), str)
        for row in settings.calendar
    )
    if settings.working_hours_per_week < HOURS_PER_WEEK and not says_when:
        text = (
            f"Working hours per week is {units_text(settings.working_hours_per_week)}, but nothing "
            "says which hours. Add a Calendar with a row such as Mon-Fri, 06:00, 22:00."
        )
        remarks.refuse("settings", 0, "working_hours_per_week", text)


def _without_fixed_runs(frame: Frame, lines: Lines) -> DatedProblem:
    settings, column = frame.settings, frame.column
    demand, modes = daily_demand(frame), mode_figures(frame, lines)
    safety_stock = np.repeat(column("safety_stock")[:, None], frame.days, axis=1)
    cover = frame.in_days(settings.closing_cover) * demand.mean(axis=1)
    safety_stock[:, -1] = np.maximum(safety_stock[:, -1], cover)
    shelf_life = _whole_days(np.floor(frame.in_days(column("shelf_life")) + 1e-9))
    scrap, disposal = column("scrap_rate"), column("disposal_cost")
    waiting, losing, share = (column(key) for key in _SHORTAGE_COLUMNS)
    setup_hours, setup_cost = setup_tables(frame, lines, modes)
    lost_after = float(frame.in_days((settings.setup_lost_after or math.inf) * HOURS_PER_DAY))
    return DatedProblem(
        start=frame.start,
        item_names=frame.names,
        line_names=lines.names,
        demand=demand,
        safety_stock=safety_stock,
        decay_rate=frame.per_day(column("decay_rate")),
        shelf_life=shelf_life,
        release_time=_whole_days(np.ceil(frame.in_days(column("release_time")) - 1e-9)),
        holding_cost=frame.per_day(column("holding_cost")),
        disposal_cost=disposal,
        good_unit_cost=(column("unit_cost") + scrap * disposal) / (1 - scrap),
        backorder_cost=frame.per_day(np.nan_to_num(waiting)),
        lost_sale_cost=np.nan_to_num(losing),
        backorder_share=np.where(np.isnan(share), np.isnan(losing), share),
        lateness_is_unpriced=np.isnan(waiting) & np.isnan(losing),
        space_per_unit=column("space_per_unit"),
        lot_multiple=column("lot_multiple"),
        production_rate=modes["production_rate"],
        scrap_rate=modes["scrap_rate"],
        production_cost=modes["unit_cost"] + modes["scrap_rate"] * disposal,
        min_lot=modes["min_lot"],
        max_lot=modes["max_lot"],
        setup_hours=setup_hours,
        setup_cost=setup_cost,
        open_hours=[lines.open_hours(n, frame.start, range(frame.days)) for n in range(len(lines))],
        setup_lost_after=lost_after,
        storage_limit=np.full(frame.days, float(settings.storage_limit or math.inf)),
        opening_stock=opening_stock(frame, shelf_life),
        opening_lots=[None] * len(lines),
        fixed=[],
    )


_SHORTAGE_COLUMNS = ("backorder_cost", "lost_sale_cost", "backorder_share")


def _whole_days(days: Floats) -> Indices:
    return np.minimum(days, NO_SHELF_LIFE).astype(np.intp)


def _with_enough_storage(problem: DatedProblem, remarks: Remarks) -> DatedProblem:
    """Raise each day's limit to what the opening stock and the fixed runs alone need."""
    if np.isinf(problem.storage_limit).all():
        return problem
    closing = price(problem, runs_of(problem, problem.fixed)).stock.closing
    needed = (problem.space_per_unit[:, None] * closing).sum(axis=0)
    if overfull := np.flatnonzero(needed > problem.storage_limit * (1 + 1e-8)).tolist():
        remarks.warnings.append(
            f"Opening stock and fixed runs alone need up to {units_text(needed.max())} of storage, "
            f"and the Storage limit is {units_text(problem.storage_limit[0])}. It was raised to "
            f"what they need on {listed([day_text(problem.start, day) for day in overfull])}."
        )
    return replace(problem, storage_limit=np.maximum(problem.storage_limit, needed))
