"""A solution as plain dictionaries and lists: what `--json` prints and report templates name.

Every key is public, and is listed in `fields.FIELDS`.
"""

import datetime
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from typing import Any, TypeAlias

from lotsched_xl.cyclic.plan import LinePlan, Plan, PlannedRun
from lotsched_xl.dated.plan import DatedPlan
from lotsched_xl.paper.economic import Economic
from lotsched_xl.problem.items import ITEM_FIELDS, NUMBER_COLUMNS, Floats, Items
from lotsched_xl.problem.settings import SETTING_FIELDS, Settings
from lotsched_xl.problem.time_units import describe_duration
from lotsched_xl.solution import Solution
from lotsched_xl.tables.fields import PARAMETER_LABELS
from lotsched_xl.tables.input_sheets import list_sheets
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.limit_figures import shown_limits
from lotsched_xl.tables.shop_clock import ShopClock

Record: TypeAlias = dict[str, Any]


def as_document(inputs: Inputs, solution: Solution) -> Record:
    """The whole answer, with the inputs that it came from, ready for `json.dumps`.

    Times, rates and costs are in the time unit, unless their key names another.
    """
    settings = inputs.settings
    return {
        "status": solution.status,
        "messages": [*solution.messages, *inputs.warnings, *inputs.notes],
        "answer": solution.answer,
        "economic_answer": solution.economic_answer,
        "warnings": [*solution.warnings, *inputs.warnings],
        "notes": [*solution.notes, *inputs.notes],
        "time_unit": solution.time_unit,
        "lines_needed": solution.lines_needed,
        "economic": solution.economic and _economic(solution.economic, settings),
        "iterations": {
            "bisection": _records(solution.iterations.bisection),
            "newton": _records(solution.iterations.newton),
        },
        "sensitivity": [
            row._asdict() | {"label": PARAMETER_LABELS[row.parameter]}
            for row in solution.sensitivity
        ],
        "plan": solution.plan and _plan(solution.plan, inputs),
        "dated": solution.dated and _dated(solution.dated),
        "settings": {key: _plain(getattr(settings, key)) for key in SETTING_FIELDS},
        "inputs": {
            "source": inputs.source,
            "goods": inputs.goods,
            "items": _input_items(inputs.items),
            "columns": _records(inputs.columns),
            "ignored": list(inputs.ignored),
            **{sheet.key: [] for sheet in list_sheets()},
            **{key: _entries(rows.labels, rows.figures) for key, rows in inputs.lists.items()},
        },
    }


def _records(rows: Iterable[Any]) -> list[Record]:
    return [row._asdict() for row in rows]


def _cycle(cycle: float, settings: Settings) -> Record:
    return {
        "cycle": cycle,
        "cycle_days": cycle * ShopClock(settings).days,
        "cycle_text": describe_duration(cycle, settings.time_unit),
    }


def _economic(economic: Economic, settings: Settings) -> Record:
    hours = ShopClock(settings).hours
    return _cycle(economic.cycle, settings) | {
        "cost": economic.cost,
        "t_min": economic.t_min,
        "t_max": economic.t_max,
        "load": economic.load,
        "costs": economic.costs._asdict(),
        "items": [item._asdict() | {"run_hours": item.run_time * hours} for item in economic.items],
    }


def _plan(plan: Plan, inputs: Inputs) -> Record:
    clock = ShopClock(inputs.settings)
    return {
        "cost": plan.cost,
        "costs": plan.costs._asdict(),
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "limits": [
            {
                "name": limit.name,
                "item": limit.item,
                "line": limit.line,
                "slack": limit.slack,
                "cost": limit.cost,
                "binds": limit.binds,
                "used": limit.used,
                "allowed": limit.allowed,
                "state": shown.state,
                "shown_slack": shown.slack,
                "shown_unit": shown.unit,
            }
            for limit, shown in zip(plan.limits, shown_limits(plan, inputs), strict=True)
        ],
        "items": [
            item._asdict()
            | {
                "run_hours": item.run_time * clock.hours,
                "oldest_days": item.oldest_age * clock.days,
            }
            for item in plan.items
        ],
        "lines": [_line(line, inputs.settings) for line in plan.lines],
    }


def _line(line: LinePlan, settings: Settings) -> Record:
    clock = ShopClock(settings)
    return {
        "name": line.name,
        **_cycle(line.cycle, settings),
        "cycle_hours": line.cycle * clock.hours,
        "load": line.load,
        "runs": [_run(run, clock) for run in line.runs],
    }


def _run(run: PlannedRun, clock: ShopClock) -> Record:
    return run._asdict() | {
        "when": clock.moment(run.setup_start),
        "start_text": clock.moment(run.start),
        "end_text": clock.moment(run.end),
        "setup_start_hours": run.setup_start * clock.hours,
        "start_hours": run.start * clock.hours,
        "end_hours": run.end * clock.hours,
        "setup_minutes": (run.start - run.setup_start) * clock.hours * 60,
        "run_hours": (run.end - run.start) * clock.hours,
        "idle_hours": run.idle * clock.hours,
    }


def _dated(plan: DatedPlan) -> Record:
    record = {each.name: getattr(plan, each.name) for each in fields(plan)}
    record |= {"costs": asdict(plan.costs), "breaches": list(plan.breaches)}
    for key in ("runs", "stock", "orders", "load"):
        record[key] = [dict(zip(row._fields, map(_plain, row), strict=True)) for row in record[key]]
    return record


def _plain(value: Any) -> Any:
    """A date or a time as ISO text, and a span of dates as two of them."""
    if isinstance(value, datetime.date):
        return value.isoformat()
    return " to ".join(map(_plain, value)) if type(value) is tuple else value


def _input_items(items: Items) -> list[Record]:
    labels = {key: getattr(items, key) for key, field in ITEM_FIELDS.items() if not field.is_figure}
    figures = {key: getattr(items, key) for key in NUMBER_COLUMNS}
    return _entries({"name": labels.pop("names"), **labels}, figures)


def _entries(
    labels: Mapping[str, Iterable[str | None]], figures: Mapping[str, Floats]
) -> list[Record]:
    """Columns as a record for each row. JSON has no infinity or NaN, so those become None."""
    columns: Record = {key: list(map(_plain, values)) for key, values in labels.items()}
    for key, values in figures.items():
        columns[key] = [value if value < math.inf else None for value in values.tolist()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
