"""A limit is declared once, and all that is said or done about it follows from the declaration."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from lotsched_xl import solve
from lotsched_xl.problem import problem
from lotsched_xl.problem.items import altered
from lotsched_xl.problem.limits import CALENDAR_TIME, LIMITS, LotLimit, SharedResource
from lotsched_xl.tables import limit_figures
from lotsched_xl.tables.document import as_document
from lotsched_xl.tables.inputs import Inputs
from tests.support.plants import limited, make_plan, pair, per_day, perishable

MAX_RUN_TIME = LotLimit("Max run time", "max_run_time", CALENDAR_TIME, "run_time")
TANKS = SharedResource("Tank volume", "tank_volume", "litres", "quantity", weight="space_per_unit")


@pytest.fixture
def declare(monkeypatch):
    def declared(limits):
        for module in (problem, limit_figures):
            monkeypatch.setattr(module, "LIMITS", limits)

    return declared


@pytest.mark.parametrize("seed", range(10))
def test_a_name_decides_nothing(seed, declare):
    def figures():
        outcome = make_plan(*limited(seed, 4, policy="mixed" if seed % 3 else "common", **quick))
        rows = [limit[1:] for limit in outcome.plan.limits] if outcome.plan else []
        return outcome.status, rows, [remedy.changes for remedy in outcome.remedies]

    quick = {"search_effort": 0.02}
    before = figures()
    declare([replace(limit, name=LIMITS[place - 1].name) for place, limit in enumerate(LIMITS)])
    assert figures() == before


@pytest.mark.parametrize("policy", ["common", "mixed"])
def test_a_new_limit_on_lots_acts_as_the_max_lot_that_it_amounts_to(policy, declare):
    items, settings = perishable(1, 4), per_day(policy=policy, search_effort=0.05)
    max_lot = np.array([2 * items.demand[0], np.inf, np.inf, np.inf])
    expected = make_plan(altered(items, max_lot=max_lot), settings).plan
    declare([*LIMITS, MAX_RUN_TIME])
    items = altered(items, max_run_time=max_lot / items.production_rate)
    solution = solve(items, settings)
    assert solution.plan.cost == approx(expected.cost, rel=1e-9)
    shown = as_document(Inputs(items, settings), solution)["plan"]["limits"][-1]
    assert (shown["name"], shown["item"], shown["state"]) == ("Max run time", "P0", "Binds")
    assert (shown["cost"], shown["shown_unit"]) == (approx(expected.limits[-1].cost), "days")
    assert "P0's max run time binds" in " ".join(solution.notes)


def test_a_new_limit_gets_its_clash_and_its_remedy(declare):
    declare([*LIMITS, MAX_RUN_TIME])
    items = altered(pair(min_lot=[1000, 0]), max_run_time=np.array([np.inf, 2.0]))
    outcome = make_plan(items, per_day(search_effort=0.02))
    assert "at least 10 days; B's max run time allows 6 days" in outcome.answer
    assert "A max run time of 3.34 days for B would fit." in outcome.advice


@pytest.mark.parametrize("policy", ["common", "mixed"])
def test_a_third_shared_resource_acts_as_the_budget_that_it_amounts_to(policy, declare):
    items = perishable(2, 5, load=1.2)
    items, amount = (
        altered(items, space_per_unit=items.unit_cost),
        2 * items.demand @ items.unit_cost,
    )
    settings = per_day(policy=policy, lines=2, search_effort=0.05, storage_limit=1e9, budget=amount)
    expected = make_plan(items, settings).plan
    declare([*LIMITS, TANKS])
    settings = replace(settings, budget=1e9)
    vars(settings)["tank_volume"] = amount
    plan = make_plan(items, settings).plan
    assert (plan.cost, plan.lower_bound) == approx((expected.cost, expected.lower_bound), rel=1e-7)
    assert (plan.limits[-1].name, plan.limits[-1].binds) == ("Tank volume", True)
