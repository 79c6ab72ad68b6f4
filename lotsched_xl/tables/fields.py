"""The name and meaning of everything in the JSON, which are also the fields of a report."""

from collections.abc import Iterable

from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.problem.items import ITEM_FIELDS
from lotsched_xl.problem.settings import SETTING_FIELDS
from lotsched_xl.tables.input_sheets import list_sheets

PARAMETER_LABELS = {key: field.title for key, field in ITEM_FIELDS.items()}


def _meanings(declared: Iterable[InputField]) -> dict[str, str]:
    """Each input's title and unit, by its key in the JSON."""
    meanings = {}
    for field in declared:
        per = "unit and time unit" if "per_goods" in field.kind.parts else "time unit"
        unit = f", per {per}" * field.kind.is_rate + ", in the time unit" * field.kind.is_duration
        calendar = " of calendar time" * field.per_working_hour
        meanings["name" if field.key == "names" else field.key] = field.title + unit + calendar
    return meanings


# The names that hold a list. Those with no fields of their own are lists of text.
LISTS = (
    "messages",
    "warnings",
    "notes",
    "economic.items",
    "iterations.bisection",
    "iterations.newton",
    "sensitivity",
    "plan.limits",
    "plan.items",
    "plan.lines",
    "plan.lines.runs",
    *(f"dated.{key}" for key in ("breaches", "runs", "stock", "orders", "load")),
    "inputs.items",
    "inputs.columns",
    "inputs.ignored",
    *(f"inputs.{sheet.key}" for sheet in list_sheets()),
)

_CYCLE = {
    "cycle": "The cycle, in the time unit",
    "cycle_days": "The cycle, in calendar days",
    "cycle_text": "The cycle in words, with its unit",
}
_COSTS = {
    "setup": "Setups, per time unit",
    "production": "Production, rejects and their disposal included, per time unit",
    "holding": "Holding stock, per time unit",
    "disposal": "Discarding what spoils, per time unit",
}
_GROUPS = {
    "": {
        "status": "ok, limited, infeasible, not_found or unbounded; with no Demand, dated.status",
        "messages": "Every sentence: the answers, the warnings and the notes",
        "answer": "The plan in a sentence, or why there is none",
        "economic_answer": "T* in a sentence, or why there is none",
        "warnings": "What clashes, what would mend it, and figures that suggest a slip",
        "notes": "Why the answers differ, the gap in words, and what was assumed",
        "time_unit": "The unit of every time, rate and cost that does not name another",
        "lines_needed": "How many lines the plant would take, when it does not fit",
    },
    "economic": _CYCLE
    | {
        "cost": "The cost at T*, per time unit",
        "t_min": "The paper's lower bound on T*",
        "t_max": "The paper's upper bound on T*",
        "load": "The share of one line's time that T* needs",
    },
    "economic.costs": _COSTS,
    "economic.items": {
        "name": "The item",
        "lot": "Its lot at T*, rejects included",
        "run_time": "The length of its run, in the time unit",
        "run_hours": "The length of its run, in working hours",
        "peak_stock": "Its stock when the run ends",
        "spoiled": "The units that spoil, per lot",
        "cost": "Its cost, per time unit",
    },
    "iterations.bisection": {
        "low": "The bracket's lower end",
        "f_low": "f there",
        "mid": "The bracket's midpoint",
        "f_mid": "f there",
        "high": "The bracket's upper end",
        "f_high": "f there",
    },
    "iterations.newton": {"cycle": "The cycle tried", "f": "f there"},
    "sensitivity": {
        "parameter": "The column that changes, such as production_rate",
        "label": "The same in words",
        "change": "Its change; 0.4 is +40%",
        "t_min_change": "The change in T_min",
        "t_max_change": "The change in T_max",
        "cycle_change": "The change in T*",
        "cost_change": "The change in the cost at T*",
    },
    "plan": {
        "cost": "The plan's cost, per time unit",
        "lower_bound": "What any repeating schedule costs at least",
        "gap": "How far the cost is above that bound, as a share of the bound's avoidable part",
    },
    "plan.costs": _COSTS,
    "plan.limits": {
        "name": "The limit, such as Shelf life",
        "item": "The item that it applies to, if one",
        "line": "The line that it applies to, if one",
        "slack": "The room left; a time is in the time unit",
        "cost": "What the limit costs per time unit; 0 unless it binds",
        "binds": "Whether it holds the plan back",
        "used": "The plan's figure, in the unit of slack",
        "allowed": "The limit's figure, in the unit of slack",
        "state": "Whether it binds, in words",
        "shown_slack": "The room left, in shown_unit",
        "shown_unit": "An everyday unit, such as days",
    },
    "plan.items": {
        "name": "The item",
        "line": "Its line",
        "runs": "Its runs per cycle",
        "lot": "Its mean lot, rejects included",
        "run_time": "Its mean run, in the time unit",
        "run_hours": "Its mean run, in working hours",
        "peak_stock": "Its highest stock",
        "oldest_age": "The age of its oldest unit sold, in the time unit",
        "oldest_days": "The same in calendar days",
        "spoiled": "The units that spoil, per cycle",
        "cost": "Its cost, per time unit",
    },
    "plan.lines": {"name": "The line"}
    | _CYCLE
    | {
        "cycle_hours": "The cycle, in working hours",
        "load": "The share of the cycle spent on setups and runs",
    },
    "plan.lines.runs": {
        "item": "The item",
        "setup_start": "When its setup starts, in the time unit",
        "start": "When the run starts",
        "end": "When the run ends",
        "quantity": "The lot, rejects included",
        "covers": "The time until the item's next run starts",
        "idle": "The time until the next setup starts",
        "when": "When its setup starts, in words",
        "start_text": "When the run starts, in words",
        "end_text": "When the run ends, in words",
        "setup_start_hours": "When its setup starts, in working hours",
        "start_hours": "When the run starts, in working hours",
        "end_hours": "When the run ends, in working hours",
        "setup_minutes": "The setup's length, in working minutes",
        "run_hours": "The run's length, in working hours",
        "idle_hours": "The idle time after it, in working hours",
    },
    "dated": {
        "status": "ok, or short if there is any backlog, lost sale or stock below safety stock",
        "answer": "The dated plan in a sentence",
        "cost": "Its cost over the horizon",
        "lower_bound": "The least cost of any plan with no unpriced lateness and full safety stock",
        "gap": "How far the cost is above that bound, as a share of the bound's avoidable part",
        "late": "The backlog that has no price, in units × days",
        "lost": "The units of demand that are lost",
        "below_safety": "The shortfall from safety stock, in units × days",
        "breaches": "The rules that the fixed runs break, where Add runs is no",
    },
    "dated.costs": {
        "setup": "Setups and changeovers",
        "production": "Production, rejects and their disposal included",
        "holding": "Holding stock",
        "disposal": "Discarding what expires or decays",
        "backorder": "Demand that waits, and making what still waits at the end",
        "lost_sales": "Lost sales, with what those units would have cost to make",
    },
    "dated.runs": {
        "line": "The line",
        "item": "The item",
        "lot": "The number of its lot, which may have a row on several days",
        "setup_start": "When its setup starts",
        "start": "When production starts",
        "end": "When production ends",
        "quantity": "The units made, rejects included",
    },
    "dated.stock": {
        "item": "The item",
        "date": "The day",
        "made": "The good units made",
        "demand": "The day's orders and forecast",
        "served": "The units sold, to the backlog and to the day's demand",
        "lost": "The demand that is lost",
        "backlog": "The demand that waits at the close",
        "expired": "The units discarded as too old",
        "decayed": "The units that decay in the night that follows",
        "closing": "The closing stock",
    },
    "dated.orders": {
        "item": "The item",
        "date": "The order's date",
        "quantity": "The units ordered",
        "on_time": "The units served on that date",
        "completed": "The date of the last unit, unless some are lost or still wait at the end",
        "reason": "Why it is not all on time",
        "order": "Its number or name",
        "customer": "Its customer",
    },
    "dated.load": {
        "line": "The line",
        "date": "The day",
        "open_hours": "The hours for which it is open",
        "setup_hours": "The hours spent on setups",
        "run_hours": "The hours spent producing",
    },
    "settings": _meanings(SETTING_FIELDS.values()),
    "inputs": {
        "source": "Where the table of items is",
        "goods": "What quantities are counted in, such as cases; own units if items differ",
        "ignored": "The headers of columns that were left alone",
    },
    "inputs.items": _meanings(ITEM_FIELDS.values()),
    "inputs.columns": {
        "column": "A column's letter",
        "header": "Its header, as typed",
        "meaning": "What it was read as",
        "unit": "The unit that it was read in",
    },
    **{f"inputs.{sheet.key}": _meanings(sheet.columns) for sheet in list_sheets()},
}

# Each field's dotted name, with its meaning.
FIELDS = {
    f"{group}.{name}".lstrip("."): meaning
    for group, meanings in _GROUPS.items()
    for name, meaning in meanings.items()
}

_INPUTS = {
    **{f"settings.{key}": field for key, field in SETTING_FIELDS.items()},
    **{f"inputs.{sheet.key}.{f.key}": f for sheet in list_sheets() for f in sheet.columns},
}
# The fields whose ISO text is a date, and those in which it has a time of day too.
DATE_FIELDS = {
    *(f"dated.{key}" for key in ("stock.date", "orders.date", "orders.completed", "load.date")),
    *(name for name, field in _INPUTS.items() if field.kind in (Kind.DATE, Kind.PERIOD)),
}
MOMENT_FIELDS = {
    *(f"dated.runs.{key}" for key in ("setup_start", "start", "end")),
    *(name for name, field in _INPUTS.items() if field.kind is Kind.MOMENT),
}
