"""A user's program, written against 0.1, that uses every public name and attribute.

It prints nothing that a better search, a tighter bound or another wording could change.
"""

import dataclasses
import importlib
import json
import pkgutil
from pathlib import Path

import numpy as np

import lotsched_xl

COLUMNS = {
    "demand": [12000, 2500, 0],
    "production_rate": np.array([90000, 40000, 100]),
    "setup_cost": (240, 320, 10),
    "holding_cost": [0.0004, 0.0007, 0.001],
    "decay_rate": [0.003, 0.005, 0],
    "unit_cost": [0.62, 1.05, 1],
    "disposal_cost": 0.05,
    "setup_time": 0.02,
    "shelf_life": [5, 4, 9],
    "min_lot": [6000, 0, 0],
    "max_lot": 200000,
    "scrap_rate": [0.01, 0.02, 0],
    "space_per_unit": [1, 0.3, 1],
    "names": ["Milk", "Cream", "Whey"],
    "line": ["North", "North", None],
    "family": ["Thin", "Thick", None],
    "changeover_times": {("Thick", "Thin"): 0.05},
    "changeover_costs": {("Milk", "Cream"): 150},
}
SETTINGS = {
    "time_unit": "day",
    "working_hours_per_week": 120,
    "tolerance": 0.01,
    "sensitivity_change": 0.25,
    "storage_limit": 300000,
    "budget": 100000,
    "min_cycle": 1,
    "max_cycle": 14,
    "cycle_step": 0.5,
    "policy": "common",
    "lines": 1,
    "search_effort": 0.5,
}
HEADER = "Item,Demand (cases/week),Production rate,Setup cost,Holding cost,Wastage,Notes\n"


def pick(record, names):
    return {name: getattr(record, name) for name in names.split()}


def is_text(*sentences):
    return bool(sentences) and all(isinstance(text, str) and text for text in sentences)


def raised(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except lotsched_xl.LotschedError as error:
        return error
    raise AssertionError("nothing was raised")


def costs(parts):
    return pick(parts, "setup production holding disposal total")


def economic_figures(solution):
    economic, steps = solution.economic, solution.iterations
    changes = "parameter change t_min_change t_max_change cycle_change cost_change"
    return {
        **pick(economic, "cycle cost t_min t_max load overloads_line"),
        "costs": costs(economic.costs),
        "items": [pick(x, "name lot run_time peak_stock spoiled cost") for x in economic.items],
        "indexed": [len(economic.items), economic.items[1].lot, list(economic.items.lot)],
        "bisection": [pick(x, "low f_low mid f_mid high f_high") for x in steps.bisection[:2]],
        "newton": [pick(step, "cycle f") for step in steps.newton[:2]],
        "sensitivity": [pick(row, changes) for row in solution.sensitivity[:2]],
    }


def plan_figures(plan):
    (line,) = plan.lines
    figures = "name line runs lot run_time peak_stock oldest_age spoiled cost"
    return {
        "cost": plan.cost,
        "costs": costs(plan.costs),
        "is_bounded": bool(0.9 * plan.cost < plan.lower_bound <= plan.cost and plan.gap >= 0),
        "items": [pick(item, figures) for item in plan.items],
        "limits": {
            f"{limit.name}, {limit.item}, {limit.line}": pick(
                limit, "slack cost binds used allowed"
            )
            for limit in plan.limits
        },
        "line": pick(line, "name cycle load"),
        "idle": sum(run.idle for run in line.runs),
        "runs": {
            run.item: [run.start - run.setup_start, run.end - run.start, run.quantity, run.covers]
            for run in line.runs
        },
    }


def solving():
    items, settings = lotsched_xl.Items(**COLUMNS), lotsched_xl.Settings(**SETTINGS)
    calls = []
    solution = lotsched_xl.solve(items, settings, progress=lambda *call: calls.append(call))
    mixed = dataclasses.replace(settings, policy="mixed", search_effort=0.05)
    cheaper = lotsched_xl.solve(items=items, settings=mixed, progress=lambda *x: calls.append(x))
    least = lotsched_xl.Items(demand=100, production_rate=400, setup_cost=50, holding_cost=2)
    tables = ("changeover_times", "changeover_costs")
    return {
        "items": {name: list(getattr(items, name)) for name in COLUMNS if name not in tables},
        "changeovers": [list(getattr(items, table).items()) for table in tables],
        "arrays": [len(items), (items.demand * 2).tolist()],
        "settings": pick(settings, " ".join(SETTINGS)),
        "default settings": pick(lotsched_xl.Settings(), " ".join(SETTINGS)),
        "default items": [str(getattr(least, x)[0]) for x in COLUMNS if x not in tables],
        "least": [lotsched_xl.solve(least).plan.cost, lotsched_xl.economic_cycle(items=least)],
        "t_star": lotsched_xl.economic_cycle(items),
        "is_solution": isinstance(solution, lotsched_xl.Solution),
        **pick(solution, "status time_unit lines_needed remedies"),
        "speaks": is_text(solution.answer, solution.economic_answer, *solution.notes),
        "messages": {solution.answer, *solution.notes} <= set(solution.messages),
        "economic": economic_figures(solution),
        "plan": plan_figures(solution.plan),
        "mixed is no dearer": bool(cheaper.plan.cost <= solution.plan.cost * (1 + 1e-9)),
        "progress": bool(calls) and all(is_text(stage) and 0 <= x <= 1 for stage, x in calls),
    }


def having_no_plan():
    columns = {"demand": [300, 200], "production_rate": 400, "setup_cost": 50, "holding_cost": 2}
    solution = lotsched_xl.solve(lotsched_xl.Items(**columns))
    changes = [change for remedy in solution.remedies for change in remedy.changes]
    return {
        **pick(solution, "status plan lines_needed"),
        "speaks": is_text(*solution.warnings) and is_text(*(x.text for x in solution.remedies)),
        "more lines": [pick(x, "field item value") for x in changes if x.field == "lines"],
    }


def reading():
    Path("mine.csv").write_text(HEADER + "Kefir,700,3500,200,0.1,3,new\nSkyr,1,9,9,9,,\n")
    inputs = lotsched_xl.read_file(
        "mine.csv", overrides={"Time unit": "day", "Lines": 2, "Budget": None}, table="A1:G2"
    )
    saved = lotsched_xl.read_file(path=Path(__file__).with_name("dairy.xlsx"))
    return {
        "items": [inputs.items.names, inputs.items.demand, inputs.items.holding_cost],
        "settings": pick(inputs.settings, "time_unit lines budget"),
        "speaks": is_text(*inputs.warnings) and is_text(*inputs.notes),
        **pick(inputs, "goods source ignored"),
        "column": pick(inputs.columns[1], "column header meaning unit"),
        "saved": [saved.source, lotsched_xl.economic_cycle(saved.items)],
    }


def failing():
    Path("wrong.csv").write_text(HEADER + "Kefir,many,3500,200,0.1,,\nSkyr,700,3500,-5,0.1,,\n")
    free = lotsched_xl.Items(demand=100, production_rate=400, setup_cost=50, holding_cost=0)
    errors = {
        "table": raised(lotsched_xl.read_file, "wrong.csv"),
        "items": raised(lotsched_xl.Items, **COLUMNS | {"production_rate": 1}),
        "settings": raised(lotsched_xl.Settings, policy="best", lines=0),
        "file": raised(lotsched_xl.read_file, "absent.xlsx"),
        "optimum": raised(lotsched_xl.economic_cycle, free),
    }
    kinds = (lotsched_xl.InputError, lotsched_xl.FileError, lotsched_xl.NoOptimumError)
    problems = {name: errors[name].problems for name in ("table", "items", "settings")}
    return {
        "kinds": {name: [isinstance(x, kind) for kind in kinds] for name, x in errors.items()},
        "is a ValueError": isinstance(errors["items"], ValueError),
        "speaks": is_text(*map(str, errors.values()), *(x.text for x in problems["table"])),
        "places": {k: [pick(x, "sheet row column") for x in v] for k, v in problems.items()},
        "own": [problem.text for problem in lotsched_xl.InputError("My own fault.").problems],
        "longer_is_cheaper": errors["optimum"].longer_is_cheaper,
        "unbounded": pick(lotsched_xl.solve(free), "status economic plan"),
    }


def everything():
    starred = {}
    exec("from lotsched_xl import *", starred)
    results = {part.__name__: part() for part in (solving, having_no_plan, reading, failing)}
    results["starred"] = {name: callable(starred[name]) for name in lotsched_xl.__all__}
    results["has a version"] = is_text(lotsched_xl.__version__)
    return json.dumps(results, default=lambda array: array.tolist())


first = everything()
# Importing a submodule sets an attribute of the package, which could hide a public name.
for module in pkgutil.iter_modules(lotsched_xl.__path__):
    if module.name != "__main__":
        importlib.import_module(f"lotsched_xl.{module.name}")
assert everything() == first
print(first)
