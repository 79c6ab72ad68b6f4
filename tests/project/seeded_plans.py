"""Records the plans of made-up plants in `seeded_plans.jsonl`, one plant to a line.

Run `PYTHONPATH=CHECKOUT python tests/project/seeded_plans.py` to record that checkout's plans.
Each plant is stored beside its plan, so the record does not depend on numpy's random numbers.
"""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from lotsched_xl import Items, Settings, solve

RECORD = Path(__file__).with_suffix(".jsonl")
BLANK = {
    **dict.fromkeys(("demand", "production_rate", "setup_cost", "holding_cost")),
    **dict.fromkeys(("decay_rate", "unit_cost", "disposal_cost", "setup_time"), 0),
    **{"min_lot": 0, "scrap_rate": 0, "space_per_unit": 1},
    **{"shelf_life": math.inf, "max_lot": math.inf},
}
CHANGEOVERS = ("changeover_times", "changeover_costs")
SETTINGS = (
    *("time_unit", "policy", "lines", "search_effort"),
    *("storage_limit", "budget", "min_cycle", "max_cycle", "cycle_step"),
)


def solved(plant, nudge=0.0):
    """The figures of a stored plant's solution, with its demand scaled by 1 + `nudge`."""
    columns = dict(plant["items"])
    for column in ("shelf_life", "max_lot"):
        if column in columns:
            columns[column] = [limit or math.inf for limit in columns[column]]
    for table in CHANGEOVERS:
        columns[table] = {(source, to): value for source, to, value in columns.get(table, ())}
    columns["demand"] = np.array(columns["demand"]) * (1 + nudge)
    solution = solve(Items(**columns), Settings(**plant["settings"]))
    economic = solution.economic
    return {
        "status": solution.status,
        "economic": economic and [economic.cycle, economic.cost],
        "lines_needed": solution.lines_needed,
        "remedies": [
            [[change.field, change.item, _listed(change.value)] for change in remedy.changes]
            for remedy in solution.remedies
        ],
        **(_plan_figures(solution.plan) if solution.plan else {}),
    }


def _plan_figures(plan):
    costs = plan.costs
    return {
        "cost": plan.cost,
        "costs": [costs.setup, costs.production, costs.holding, costs.disposal],
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "lines": {
            line.name: {
                "cycle": line.cycle,
                "load": line.load,
                "sequence": " ".join(run.item for run in line.runs),
                "starts": [run.start for run in line.runs],
                "lots": [run.quantity for run in line.runs],
            }
            for line in plan.lines
        },
        "limits": [
            [limit.name, limit.item, limit.line, bool(limit.binds), limit.used, limit.cost]
            for limit in plan.limits
        ],
    }


def _listed(value):
    return [[*pair, entry] for pair, entry in value.items()] if hasattr(value, "items") else value


def changes(recorded, today, path=""):
    """Where two sets of figures differ by more than another processor's rounding explains."""
    if isinstance(recorded, dict) and isinstance(today, dict) and list(recorded) == list(today):
        for key in recorded:
            yield from changes(recorded[key], today[key], f"{path}.{key}")
    elif isinstance(recorded, list) and isinstance(today, list) and len(recorded) == len(today):
        for place, pair in enumerate(zip(recorded, today, strict=True)):
            yield from changes(*pair, f"{path}[{place}]")
    elif isinstance(recorded, float) and isinstance(today, float):
        # The cost is flat at its minimum, so it is known far more closely than the times are.
        relative, absolute = (1e-7, 0) if path in (".cost", ".lower_bound") else (1e-4, 1e-6)
        if not math.isclose(recorded, today, rel_tol=relative, abs_tol=absolute):
            yield f"{path}: {recorded} is now {today}"
    elif recorded != today:
        yield f"{path}: {recorded} is now {today}"


def _made_up_plants():
    from tests.support import plants

    def pinned(items):
        columns = {column: getattr(items, column) for column in BLANK}
        line = [("North", None, "South", None)[row % 4] for row in range(len(items))]
        return Items(names=items.names, line=line, **columns)

    variants = {
        "plain": lambda items, seed: items,
        "families": lambda items, seed: plants.with_families(items, seed, 3),
        "changeovers": plants.with_changeovers,
        "pinned": lambda items, seed: pinned(items),
    }
    mixed = {"policy": "mixed", "search_effort": 0.1}
    for variant, count, lines, seeds, given in (
        ("plain", 4, 1, range(30), {}),
        ("plain", 6, 2, range(10), {}),
        ("plain", 14, 3, range(3), {}),
        ("pinned", 6, 2, (10, 12, 13), {}),
        ("families", 7, 1, range(4), {}),
        ("families", 16, 1, [1], {"search_effort": 0.1}),
        ("families", 8, 2, [2], {}),
        ("changeovers", 5, 1, range(8), {}),
        ("plain", 4, 1, range(30, 42), mixed),
        ("plain", 6, 2, range(14, 18), mixed),
        ("families", 5, 1, range(8, 11), mixed),
        ("changeovers", 4, 1, range(42, 44), mixed),
    ):
        for seed in seeds:
            items, settings = plants.limited(seed, count, lines, **given)
            name = f"{settings.policy}-{variant}-{count}x{lines}-{seed}"
            yield name, variants[variant](items, seed), settings
    for seed in range(2):
        items, settings = plants.tightly_limited(seed, 4, leeway=0.03)
        yield f"mixed-tight-{seed}", items, replace(settings, search_effort=0.2)
    yield "mixed-full-effort", plants.perishable(1, 5), plants.per_day(policy="mixed")
    yield "overloaded", plants.perishable(2, 6, load=1.6), plants.per_day()
    yield "unbounded", plants.pair(holding_cost=0), plants.per_day()
    yield "no-setup-cost", plants.pair(setup_cost=0, setup_time=0.1), plants.per_day()
    yield "in-years", *plants.in_unit(*plants.limited(3, 5), "year")


def _stored(items, settings):
    columns = {"names": items.names}
    for column, blank in BLANK.items():
        if (values := getattr(items, column).tolist()) != [blank] * len(items):
            columns[column] = [None if value == math.inf else value for value in values]
    for column in ("line", "family"):
        if any(getattr(items, column)):
            columns[column] = getattr(items, column)
    for table in CHANGEOVERS:
        if getattr(items, table):
            columns[table] = _listed(getattr(items, table))
    given = {name: value for name in SETTINGS if (value := getattr(settings, name)) is not None}
    return _rounded({"items": columns, "settings": given}, digits=3)


def _rounded(figures, digits):
    return json.loads(
        json.dumps(figures), parse_float=lambda text: float(f"{float(text):.{digits}g}")
    )


def _record():
    lines = []
    for name, items, settings in _made_up_plants():
        plant = _stored(items, settings)
        figures = _rounded(solved(plant), digits=9)
        # A plan that hangs on a tie could come out otherwise on another processor.
        if any(any(changes(figures, solved(plant, nudge))) for nudge in (-3e-14, 1e-15, 3e-14)):
            print(f"Left out {name}: rounding changes its plan.")
            continue
        lines.append(json.dumps({"name": name, **plant, "figures": figures}, separators=",:"))
    RECORD.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    _record()
