"""One line, each item once per cycle."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.errors import LotschedError
from lotsched_xl.paper.economic import economic_cycle
from lotsched_xl.problem.items import Items, altered
from lotsched_xl.problem.settings import Settings
from tests.support.plants import case_items, limited, make_plan, pair, per_day, with_changes
from tests.support.replayer import replay
from tests.support.scan import scanned_cost


@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("seed", range(40))
def test_a_fine_scan_finds_nothing_cheaper(seed, count):
    items, settings = limited(seed, count, search_effort=0.02)
    outcome, scanned = make_plan(items, settings), scanned_cost(items, settings)
    if outcome.plan is None:
        assert (outcome.status, scanned) == ("infeasible", np.inf)
    else:
        replay(items, settings, outcome.plan)
        assert outcome.plan.cost <= scanned * (1 + 1e-10)


@pytest.mark.parametrize("seed", range(25))
def test_a_limit_costs_what_the_plan_saves_without_it(seed):
    items, settings = limited(seed, 4, search_effort=0.02)
    plan = make_plan(items, settings).plan
    for limit in plan.limits[1:] if plan else ():
        field = limit.name.lower().replace(" ", "_")
        lifted = None if limit.item is None else 0.0 if field == "min_lot" else np.inf
        freed = make_plan(*with_changes(items, settings, [(field, limit.item, lifted)])).plan
        assert limit.cost == pytest.approx(plan.cost - freed.cost, abs=1e-9 * plan.cost)
        assert limit.slack == pytest.approx(abs(limit.allowed - limit.used), abs=1e-7 * limit.used)


def test_the_plan_is_the_economic_cycle_where_that_fits():
    items = case_items("plant.csv")
    outcome = make_plan(items, per_day())
    assert outcome.status == "ok"
    assert outcome.plan.lines[0].cycle == economic_cycle(items)
    assert "T* itself" in outcome.notes[0]
    assert sum(item.cost for item in outcome.plan.items) == pytest.approx(outcome.plan.cost)


def test_line_time_costs_the_rise_over_the_economic_cost():
    outcome = make_plan(case_items("plant-slow-setups.csv"), per_day())
    (limit,) = outcome.plan.limits
    assert (outcome.status, limit.name, limit.slack, limit.binds) == (
        "limited",
        "Line time",
        0,
        True,
    )
    assert limit.cost == pytest.approx(22271.86865 - 22217.92777, abs=1e-4)
    assert "the line time calls for a longer cycle" in outcome.notes[0]


def test_setups_that_cost_only_time_fill_the_line():
    plan = make_plan(pair(setup_cost=0, setup_time=0.1), per_day()).plan
    assert plan.lines[0].cycle == pytest.approx(0.2 / (1 - 1 / 4 - 1 / 3))
    # Each item's own cycle goes as √(s/H), which leaves the bound at (Σ√(sH))²/(1 − Σρ).
    halves = np.array([100 * 3 / 4, 200 * 2 / 3]) * 0.01 / 2
    assert plan.lower_bound == pytest.approx(np.sqrt(0.1 * halves).sum() ** 2 * 12 / 5)


@pytest.mark.parametrize("policy", ["common", "mixed"])
@pytest.mark.parametrize(
    ("columns", "status"),
    [({}, "ok"), ({"setup_time": 1e-6}, "infeasible"), ({"decay_rate": 1e-6}, "infeasible")],
)
def test_a_line_loaded_to_exactly_100_percent(columns, status, policy):
    assert make_plan(pair(production_rate=300, **columns), per_day(policy=policy)).status == status


@pytest.mark.parametrize(
    ("items", "words", "setting"),
    [
        (case_items("no-optimum.csv"), "Make cream without stopping", {"max_cycle": 9}),
        (pair(holding_cost=0), "a longer cycle is always cheaper", {"max_cycle": 9}),
        (pair(setup_cost=0), "a shorter cycle is never dearer", {"min_cycle": 9}),
    ],
)
def test_no_cycle_is_the_cheapest_until_a_limit_decides(items, words, setting):
    outcome = make_plan(items, per_day())
    assert (outcome.status, outcome.plan) == ("unbounded", None)
    assert words in outcome.answer
    assert make_plan(items, per_day(**setting)).plan.lines[0].cycle == 9


def test_spoilage_caps_a_cycle_that_has_no_economic_value():
    items = pair(decay_rate=0.5, unit_cost=1, setup_cost=1e6)
    plan = make_plan(items, per_day()).plan
    replay(items, per_day(), plan)
    assert plan.lines[0].load == pytest.approx(1)
    assert plan.cost <= scanned_cost(items, per_day())


@pytest.mark.parametrize("step", [0.1, 1 / 3, 7])
def test_a_limit_that_is_a_whole_number_of_steps_is_allowed(step):
    settings = per_day(cycle_step=step, min_cycle=3 * step, max_cycle=3 * step)
    assert make_plan(pair(), settings).plan.lines[0].cycle == pytest.approx(3 * step)


def test_the_gap_is_finite_where_the_bound_is_nothing():
    plan = make_plan(pair(setup_cost=0), per_day(cycle_step=2)).plan
    assert (plan.lower_bound, plan.gap) == (0, 1)


def test_an_item_with_no_demand_is_not_made():
    items = pair(demand=[0, 200], setup_time=[50, 0], min_lot=[1e9, 0], line=["Oven", None])
    plan = make_plan(items, per_day()).plan
    assert [(line.name, len(line.runs)) for line in plan.lines] == [("Line 1", 1)]
    assert plan.items[0] == ("A", None, 0, 0, 0, 0, 0, 0, 0)


def test_a_plan_that_fails_its_own_check_is_not_returned(monkeypatch):
    sound = Timetable.common
    monkeypatch.setattr(
        Timetable, "common", lambda *args: replace(sound(*args), starts=np.array([0.0, 0.1]))
    )
    with pytest.raises(LotschedError, match="two runs overlap"):
        make_plan(pair(), per_day())


@pytest.mark.parametrize(
    ("columns", "fault"),
    [
        ({"decay_rate": np.array([0.01, 0.0])}, "runs out early"),
        ({"setup_time": np.array([0.1, 0.0])}, "wrong setup time"),
        ({"shelf_life": np.array([1.0, 99.0])}, "too old"),
        ({"min_lot": np.array([1e4, 0.0])}, "min lot"),
    ],
)
def test_the_replayer_refuses_the_plan_of_another_plant(columns, fault):
    plan = make_plan(pair(), per_day()).plan
    with pytest.raises(AssertionError, match=fault):
        replay(altered(pair(), **columns), per_day(), plan)


def test_a_hundred_thousand_items():
    count = 100_000
    items = Items(demand=np.ones(count), production_rate=2 * count, setup_cost=1, holding_cost=2)
    (line,) = make_plan(items, Settings()).plan.lines
    assert len(line.runs) == count
    assert line.runs[-1].end == pytest.approx(line.cycle / 2)


def test_a_plain_plan_imports_nothing_heavy():
    code = (
        "import sys; from lotsched_xl import Items, solve\n"
        "solve(Items(demand=[1, 2], production_rate=9, setup_cost=1, holding_cost=1, max_lot=1))\n"
        "print([name for name in ('scipy', 'lotsched_xl.cyclic.mixed') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_limit_that_is_just_met_binds_only_if_it_holds_the_plan_back():
    def binding(items, **settings):
        limits = make_plan(items, per_day(**settings)).plan.limits
        return {limit.name: limit.cost > 0 for limit in limits if limit.binds}

    # T* is 9.8 days. A fixed batch of 4 days meets both of its limits, but only one costs anything.
    assert binding(pair(min_lot=[400, 0], max_lot=[400, np.inf])) == {"Max lot": True}
    # Either cap would hold the cycle at 4 days if the other were lifted.
    both = binding(pair(max_lot=[400, np.inf]), max_cycle=4)
    assert both == {"Max lot": False, "Max cycle": False}


def test_the_gap_is_told_as_money_and_one_percentage():
    outcome = make_plan(pair(setup_cost=[1000, 10]), per_day())
    # One cycle: √(2 × 1,010 × 25/12) = 64.87. Each its own: √1,500 + √(80/3) = 43.89.
    assert (
        "The plan costs 21 per day more than the lower bound, so no repeating schedule can save "
        "more than 32.4% of the avoidable cost."
    ) in outcome.notes
