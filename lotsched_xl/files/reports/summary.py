"""The fields that only reports have: the date, and a plant of any size cut down to one page."""

import datetime
from collections import Counter

from lotsched_xl.phrases import counted, readable
from lotsched_xl.tables.document import Record

_MOST_ITEMS, _MOST_LIMITS = 12, 5

REPORT_LISTS = ("summary.items", "summary.limits")
REPORT_FIELDS = {
    "date": "The day on which the report was made",
    "summary.item_count": "How many items there are",
    "summary.cycle_text": "The plan's cycle in days, or the span of its lines' cycles",
    "summary.load": "The load of the plan's busiest line",
    "summary.possible_saving": "The most that any other schedule could save, per time unit",
    "summary.basis": "In words, whether summary.items are the plan's or, with no plan, T*'s",
    "summary.rest": "A sentence on the items that summary.items leaves out, if any",
    "summary.items.name": f"One of the {_MOST_ITEMS} items that cost most, the dearest first",
    "summary.items.every_days": "The mean time from one of its runs to the next, in calendar days",
    "summary.items.lot": "Its mean lot",
    "summary.items.run_hours": "Its mean run, in working hours",
    "summary.items.peak_stock": "Its highest stock",
    "summary.items.cost": "Its cost, per time unit",
    "summary.items.share": "Its share of the cost of all items",
    "summary.limits.name": f"One of the {_MOST_LIMITS} binding limits that cost most, or None",
    "summary.limits.cost": "What it costs, per time unit",
}


def with_report_fields(document: Record, date: datetime.date) -> Record:
    """The JSON document with `date` and `summary` added."""
    plan, economic = document["plan"], document["economic"]
    summary: Record = {"item_count": len(document["inputs"]["items"])}
    summary |= _of_plan(plan) if plan else {}
    items = _with_intervals(plan, economic)
    summary |= _of_items(items, document["time_unit"]) if items else {"rest": ""}
    summary["basis"] = "at T*, which cannot be run" if economic and not plan else "under the plan"
    return document | {"date": date, "summary": summary}


def _of_plan(plan: Record) -> Record:
    lines, bound = plan["lines"], plan["lower_bound"]
    cycles = [line["cycle_days"] for line in lines] or [0]
    shortest, longest = readable(min(cycles)), readable(max(cycles))
    span = "" if shortest == longest else f"{shortest} to "
    binding = _dearest([limit for limit in plan["limits"] if limit["binds"]])
    return {
        "cycle_text": span + counted(max(cycles), "day"),
        "load": max((line["load"] for line in lines), default=0),
        "possible_saving": None if bound is None else max(plan["cost"] - bound, 0),
        "limits": [
            {"name": _limit_name(limit, len(lines)), "cost": limit["cost"]}
            for limit in binding[:_MOST_LIMITS]
        ]
        or [{"name": "None", "cost": None}],
    }


def _limit_name(limit: Record, lines: int) -> str:
    subject = limit["item"] or (limit["line"] if lines > 1 else None)
    return f"{limit['name']}: {subject}" if subject else str(limit["name"])


def _with_intervals(plan: Record | None, economic: Record | None) -> list[Record]:
    """The plan's items, or else T*'s, each with how often it is made."""
    if plan:
        days = {
            name: line["cycle_days"] / runs
            for line in plan["lines"]
            for name, runs in Counter(run["item"] for run in line["runs"]).items()
        }
        return [item | {"every_days": days.get(item["name"])} for item in plan["items"]]
    if economic:
        cycle = economic["cycle_days"]
        return [item | {"every_days": cycle if item["lot"] else None} for item in economic["items"]]
    return []


def _of_items(items: list[Record], time_unit: str) -> Record:
    items = _dearest(items)
    shown, rest = items[:_MOST_ITEMS], items[_MOST_ITEMS:]
    total = sum(item["cost"] for item in items)
    rest_cost = readable(sum(item["cost"] for item in rest))
    sentence = f"Not shown: {counted(len(rest), 'more item')}, at {rest_cost} per {time_unit}."
    return {
        "items": [item | {"share": item["cost"] / total if total else None} for item in shown],
        "rest": sentence if rest else "",
    }


def _dearest(records: list[Record]) -> list[Record]:
    return sorted(records, key=lambda record: -record["cost"])
