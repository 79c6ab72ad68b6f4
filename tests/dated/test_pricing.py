"""Plans whose cost is known from another program, and random ones against the replayer."""

import json
import random

import pytest
from pytest import approx

from lotsched_xl.dated.pricing import price, unavoidable_cost
from lotsched_xl.dated.runs import Run
from tests.support.dated import DATED_CASES, EXPECTED, as_fixed_runs, built, solved
from tests.support.dated_plants import problem_of, random_sheets
from tests.support.dated_records import Plant, read_folder
from tests.support.dated_replayer import outcome, replay


@pytest.mark.parametrize("name", EXPECTED)
def test_a_pasted_plan_has_its_known_cost(name):
    sheets, expected = read_folder(DATED_CASES / name), EXPECTED[name]
    assert unavoidable_cost(built(sheets).problem) == approx(expected["unavoidable"])
    plan = json.loads((DATED_CASES / name / "plan.json").read_text("utf-8"))
    sheets["Fixed runs"] = as_fixed_runs(plan)
    dated = solved(sheets, Add_runs="no")["dated"]
    assert {key: dated[key] for key in expected["plan"]} == approx(expected["plan"], abs=1e-6)
    assert dated["breaches"] == []
    assert [run["quantity"] for run in dated["runs"]] == [
        run["quantity"] for run in sorted(plan, key=lambda run: (run["line"], run["start"]))
    ]
    replay(Plant(sheets), dated)


@pytest.mark.parametrize("seed", range(60))
def test_any_output_is_priced_as_stepping_through_the_batches_does(seed):
    sheets = random_sheets(seed, rules=0.6, days=[5, 12, 40][seed % 3])
    plant = Plant({**sheets, "Fixed runs": [], "Changeovers": []})
    problem, rng = problem_of(plant), random.Random(seed)
    runs, rows = [], []
    for day in range(plant.days):
        for lot in range(3 * day, 3 * day + rng.randrange(4)):
            line, item = (rng.randrange(len(each)) for each in (plant.lines, plant.items))
            at, quantity = 24 * day + lot % 3, rng.uniform(1, 900)
            runs.append(Run(line, item, lot, at, at, at, quantity))
            names = {"line": plant.lines[line], "item": problem.item_names[item]}
            times = dict.fromkeys(["setup_start", "start", "end"], plant.time(at))
            rows.append({**names, **times, "lot": lot, "quantity": quantity})
    pricing, truth = price(problem, runs), outcome(plant, rows)
    assert vars(pricing.costs) == approx(truth["costs"], rel=1e-9, abs=1e-7)
    figures = pricing.late, pricing.lost, pricing.below_safety
    assert figures == approx((truth["late"], truth["lost"], truth["below_safety"]))


@pytest.mark.parametrize("seed", range(40))
def test_every_figure_of_the_json_agrees_with_the_replayer(seed):
    sheets = random_sheets(seed, rules=0.6)
    replay(Plant(sheets), solved(sheets, Add_runs="no")["dated"])


@pytest.mark.parametrize(
    ("rows", "key", "value"),
    [
        (None, "cost", 1.0),
        (None, "late", 1.0),
        (None, "status", "ok"),
        (None, "lower_bound", 1.0),
        ("stock", "closing", 1.0),
        ("orders", "on_time", 1.0),
        ("orders", "completed", None),
        ("orders", "reason", "None at all."),
        ("load", "setup_hours", 2.0),
        ("load", "open_hours", 2.0),
    ],
)
def test_the_replayer_notices_a_wrong_figure(rows, key, value):
    folder = DATED_CASES / "rules-overload"
    plan = json.loads((folder / "plan.json").read_text("utf-8"))
    sheets = read_folder(folder) | {"Fixed runs": as_fixed_runs(plan)}
    dated = solved(sheets, Add_runs="no")["dated"]
    (dated[rows][0] if rows else dated)[key] = value
    with pytest.raises(AssertionError):
        replay(Plant(sheets), dated)
