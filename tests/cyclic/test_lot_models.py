"""The solvers know a lot only through the protocol, so a second model needs no change to them."""

import ast
import pickle
from dataclasses import fields

import numpy as np
import pytest
from pytest import approx

from lotsched_xl.cyclic.bounds.infeasibility import proves_no_schedule
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.solver import solve_cyclic
from lotsched_xl.errors import LotschedError
from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.lots.protocol import LotModel
from lotsched_xl.problem.items import altered
from lotsched_xl.problem.problem import build_problem
from tests.support.backorders import BackorderLots
from tests.support.paths import ROOT
from tests.support.plants import make_plan, pair, per_day, perishable, with_changes, with_families

PROTOCOL = {name for name in vars(LotModel) if not name.startswith("_")}
# For `pair`: holding costs 0.01 and waiting 0.03, so a quarter of each lot is best backordered.
PENALTY, FRACTION, BLENDED = 0.03, 0.25, 0.01 * 0.03 / 0.04
SWING = np.array([100 * 3 / 4, 200 * 2 / 3])
TEXTBOOK = BackorderLots.factory(PENALTY, fraction=FRACTION)


def planned(items, lot_model, **settings):
    problem = build_problem(items, per_day(**{"search_effort": 0.1} | settings))
    return solve_cyclic(problem, lot_model=lot_model)


def textbook_cost(cycle, setups=100):
    return setups / cycle + BLENDED * SWING.sum() * cycle / 2


def stepped(items, plan, penalty, backlogs):
    """The stock cost and each item's peak, by summing output and sales over small steps."""
    cost, peaks = 0.0, {}
    for line in plan.lines:
        assert all(run.idle >= 0 and run.end <= line.cycle * (1 + 1e-9) for run in line.runs)
        times = (np.arange(200_000) + 0.5) / 200_000 * line.cycle
        for name in {run.item for run in line.runs}:
            row, runs = items.names.index(name), [run for run in line.runs if run.item == name]
            running = sum(np.clip(times, run.start, run.end) - run.start for run in runs)
            stock = items.production_rate[row] * running - items.demand[row] * times
            stock += items.demand[row] * runs[0].start - backlogs[row]
            cost += np.where(stock > 0, items.holding_cost[row] * stock, -penalty * stock).mean()
            peaks[row] = stock.max()
    return cost, np.array([peaks[row] for row in sorted(peaks)])


def test_solvers_ask_a_lot_nothing_outside_the_protocol():
    private = {each.name for each in fields(DecayingLots)} | {"share", "spare", "stock_integral"}
    private -= {*PROTOCOL, "setup_cost"}
    asked = set()
    for path in (ROOT / "lotsched_xl" / "cyclic").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not node.module.endswith(("decaying", "curves")), path
            if isinstance(node, ast.Attribute):
                assert node.attr not in private, (path, node.attr)
                if ast.unparse(node.value).rpartition(".")[2] == "lots":
                    asked.add(node.attr)
    assert {"run_time", "utilisation"} <= asked <= PROTOCOL


def test_the_second_model_has_the_whole_protocol_and_shares_nothing_else():
    second = TEXTBOOK(build_problem(pair(), per_day()).modes)
    shared = set(dir(second)) & set(dir(DecayingLots.of(pair())))
    assert {name for name in shared if not name.startswith("_")} == PROTOCOL


def test_the_common_cycle_is_the_textbook_one():
    outcome = planned(pair(unit_cost=2), TEXTBOOK)
    plan, cycle = outcome.plan, (2 * 100 / (BLENDED * SWING.sum())) ** 0.5
    assert plan.lines[0].cycle == approx(cycle, rel=1e-10)
    assert plan.cost == approx(textbook_cost(cycle) + 600, rel=1e-12)
    assert plan.lower_bound == approx(np.sqrt(2 * 50 * BLENDED * SWING).sum() + 600, rel=1e-9)
    assert plan.costs._fields == ("setup", "production", "holding", "disposal", "backorder")
    assert plan.costs.backorder == approx(plan.costs.holding / 3)
    assert plan.items[0].oldest_age == approx(0.75 * 0.75 * cycle)
    assert "differs from T* because it plans backorders" in outcome.notes[0]


@pytest.mark.parametrize(
    ("columns", "settings", "cycle", "limit"),
    [
        # The oldest unit has waited 3/4 of the time between runs, which is 3/4 of A's cycle.
        ({"shelf_life": [3, np.inf]}, {}, 3 / 0.75 / 0.75, "Shelf life"),
        ({"min_lot": [0, 3000]}, {}, 15, "Min lot"),
        ({"setup_time": 3}, {}, 6 / (1 - 1 / 4 - 1 / 3), "Line time"),
        ({}, {"storage_limit": 1000}, 1000 / (0.75 * SWING.sum()), "Storage limit"),
        ({"unit_cost": 1}, {"budget": 1500}, 5, "Budget"),
        ({}, {"cycle_step": 7}, 14, "Cycle step"),
    ],
)
def test_each_limit_gives_its_closed_form(columns, settings, cycle, limit):
    plan = planned(pair(**columns), TEXTBOOK, **settings).plan
    assert plan.lines[0].cycle == approx(cycle, rel=1e-9)
    (binding,) = (each for each in plan.limits if each.binds)
    unlimited = (2 * 100 * BLENDED * SWING.sum()) ** 0.5
    assert (binding.name, binding.cost) == (limit, approx(textbook_cost(cycle) - unlimited))
    assert plan.raw_bound <= plan.cost


def test_a_setup_must_fit_between_runs_and_not_within_the_oldest_age():
    # At 4 days there are 3 between runs, and the oldest unit is 2.25 days old.
    items = pair(demand=[100, 0], setup_time=2.9, shelf_life=2.25)
    assert planned(items, TEXTBOOK, policy="mixed").plan.lines[0].cycle == approx(4)
    assert not proves_no_schedule(Elsp.of(build_problem(items, per_day()), TEXTBOOK))
    outcome = planned(altered(items, setup_time=np.full(2, 3.1)), TEXTBOOK)
    assert outcome.answer.startswith("No plan exists. ")
    assert outcome.remedies[0].changes == [("shelf_life", "A", approx(2.33))]


def test_a_mixed_schedule_gives_each_item_its_textbook_lot():
    cycles = np.array([5.0, 10.0])
    items = pair(setup_cost=BLENDED * SWING * cycles**2 / 2)
    model = BackorderLots.factory(PENALTY, fixed=FRACTION * SWING * cycles)
    plan = planned(items, model, policy="mixed").plan
    assert [item.runs for item in plan.items] == [2, 1]
    assert [item.lot for item in plan.items] == approx(items.demand * cycles, rel=1e-5)
    assert plan.cost == approx(np.sqrt(2 * items.setup_cost * BLENDED * SWING).sum(), rel=1e-9)
    assert plan.raw_bound == approx(plan.cost, rel=1e-9)
    times, stock = plan.stock_curve("A")
    assert (times[-1], stock.min(), stock.max()) == approx((10, -93.75, 281.25), rel=1e-5)


def test_a_mixed_schedule_keeps_a_shelf_life_at_its_closed_form():
    # Peak stock is 75 × cover − 100, so an age of 2 days allows a cover time of 4.
    items = pair(setup_cost=[50, (0.01 * (8**2 * SWING[1] ** 2 - 100**2) - 0.03 * 100**2) / 2])
    items = altered(
        items, setup_cost=items.setup_cost / [1, SWING[1]], shelf_life=np.array([2, 99])
    )
    plan = planned(items, BackorderLots.factory(PENALTY, fixed=100), policy="mixed").plan
    covers = np.array([4, 8])
    per_lot = (0.01 * (SWING * covers - 100) ** 2 + 0.03 * 100**2) / (2 * SWING)
    assert [run.covers for run in plan.lines[0].runs if run.item == "A"] == approx([4, 4])
    assert plan.cost == approx(((items.setup_cost + per_lot) / covers).sum(), rel=1e-9)


@pytest.mark.parametrize("policy", ["common", "mixed"])
@pytest.mark.parametrize("seed", range(4))
def test_a_seeded_plant_costs_what_stepping_its_stock_gives(seed, policy):
    lines = 1 + seed // 2
    items = perishable(seed, 5, 0.7 * lines, decay_rate=0)
    items = with_families(items, seed, 2) if seed % 2 else items
    backlogs, storage = items.demand * 0.4, 6 * items.demand.sum()
    model = BackorderLots.factory(0.004, fixed=backlogs)
    plan = planned(items, model, policy=policy, lines=lines, storage_limit=storage).plan
    cost, peaks = stepped(items, plan, 0.004, backlogs)
    assert plan.costs.holding + plan.costs.backorder == approx(cost, rel=1e-6)
    assert [item.peak_stock for item in plan.items] == approx(peaks, rel=1e-3)
    assert peaks.sum() <= storage
    assert plan.raw_bound <= plan.cost * (1 + 1e-9)


def test_a_remedy_is_tried_with_the_same_lot_model():
    items, settings = pair(min_lot=[1000, 0], shelf_life=[np.inf, 4]), per_day()
    remedy = planned(items, TEXTBOOK).remedies[0]
    # Without backorders it would take 6.67 days.
    assert remedy.changes in ([("shelf_life", "B", approx(5))], [("min_lot", "A", approx(800))])
    assert planned(with_changes(items, settings, remedy.changes)[0], TEXTBOOK).plan


def test_no_lot_is_shorter_than_the_model_allows():
    model = BackorderLots.factory(PENALTY, fixed=[750, 0])
    assert planned(pair(holding_cost=50, setup_cost=0), model).plan.lines[0].cycle == approx(10)
    assert "needs a cycle of at least 10 days" in planned(pair(), model, max_cycle=9).answer


def test_a_stock_that_overfills_the_store_at_any_cycle_leaves_no_plan():
    # A negative backlog is a safety stock.
    model = BackorderLots.factory(0.0, fixed=-500)
    assert planned(pair(), model, storage_limit=900).status == "infeasible"
    cycle = planned(pair(), model, storage_limit=1100).plan.lines[0].cycle
    assert cycle == approx(100 / SWING.sum())


def test_a_backlog_alone_sets_the_cycle_where_setups_are_free():
    plan = planned(pair(setup_cost=0), BackorderLots.factory(PENALTY, fixed=100)).plan
    # Clearing the backlog costs (h + b)B²/2S a lot, where S is the swing, as a setup would.
    per_cycle = (0.04 * 100**2 / (2 * SWING)).sum()
    assert plan.lines[0].cycle == approx((2 * per_cycle / (0.01 * SWING.sum())) ** 0.5)


def test_unequal_lots_whose_backlogs_do_not_join_are_refused():
    items = perishable(0, 5, 0.9, decay_rate=0)
    with pytest.raises(LotschedError, match="the stock on which the next one starts"):
        planned(items, TEXTBOOK, policy="mixed")


class UndeclaredLots(BackorderLots):
    is_convex = False


@pytest.mark.parametrize("policy", ["common", "mixed"])
def test_without_convexity_nothing_is_bounded_or_proved(policy):
    model = UndeclaredLots.factory(PENALTY)
    assert planned(pair(unit_cost=2), model, policy=policy).plan.raw_bound == 600
    clash = pair(min_lot=[1000, 0], max_lot=[900, np.inf])
    assert planned(clash, BackorderLots.factory(PENALTY), policy=policy).status == "infeasible"
    assert planned(clash, model, policy=policy).status == "not_found"


def test_a_plan_keeps_its_stock_curves_when_it_is_pickled():
    plan = make_plan(pair(demand=[0, 200]), per_day()).plan
    copy = pickle.loads(pickle.dumps(plan))
    assert copy == plan
    assert copy.stock_curve("B")[1].max() == approx(plan.items[1].peak_stock)
