"""The lower bound: exact where the relaxation is, close on known plants, and above no plan."""

import json
import math
import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from lotsched_xl.dated import bound
from lotsched_xl.dated.bound import lower_bound
from lotsched_xl.dated.bound.first_order import dual_bound
from lotsched_xl.dated.bound.relaxation import Detail, Relaxation
from lotsched_xl.dated.bound.restating import alone, in_daily_needs
from lotsched_xl.dated.bound.sequencing import Sequencing
from lotsched_xl.dated.clock import LineClock
from lotsched_xl.dated.pricing import price
from lotsched_xl.dated.problem import NO_ITEM, Production
from lotsched_xl.dated.runs import runs_of
from lotsched_xl.dated.verification import breaches, line_breaches
from tests.benchmarks.textbook_mip import solve_textbook_mip
from tests.support.dated_plants import problem_of, random_problem
from tests.support.dated_records import Plant, read_folder
from tests.support.paths import ROOT

SHARED = ROOT.parent / "shared" / "dated"
FULL = Detail(9, 9, 9)
COARSE = [Detail(0.3, 2, 2), Detail(9, 0, 9, True), Detail(0.1, 0, 1, True)]


def plain(items, days, **changes):
    """Made-up items on one line that is always open, with none of the optional rules."""
    problem = random_problem(0, items=items, days=days, lines=1, rules=0)
    one = np.ones(items)
    problem = replace(
        problem,
        open_hours=[np.array([[0.0, 24.0 * days]])],
        opening_stock=[],
        holding_cost=one,
        good_unit_cost=0 * one,
        production_cost=0 * one[None],
        production_rate=100 * one[None],
        setup_hours=np.zeros((1, items + 1, items)),
        setup_cost=np.full((1, items + 1, items), 100.0),
    )
    return replace(problem, **changes)


def daily(days, opens, closes):
    return [24.0 * np.arange(days)[:, None] + [opens, closes]]


def cost_of(problem, productions):
    """The plan's cost, or infinity if it is not one of those for which the bound holds."""
    runs = runs_of(problem, productions)
    pricing = price(problem, runs)
    if pricing.late or pricing.below_safety or breaches(problem, runs):
        return math.inf
    return pricing.cost


def optimum_of(problem, detail=FULL):
    """The relaxation's optimum by HiGHS, so that no fault hides behind an early stop."""
    relaxation = Relaxation(in_daily_needs(problem))
    program, _ = relaxation.program(detail)
    assert np.isfinite([program.lower, program.upper]).all()
    program.set_options(presolve="off")  # which calls some barely feasible programs infeasible
    solution = program.solve()
    assert solution.is_optimal
    return relaxation.fixed_cost + solution.objective


def at_most(cost):
    return cost * (1 + 1e-7) + 1e-7


def random_plan(problem, rng):
    """The fixed runs, and lots of any size at any time that keep the rules of the lines."""
    plan = list(problem.fixed)
    for lot in range(1000, 1000 + 4 * problem.days):
        line, item = rng.randrange(len(problem.line_names)), rng.randrange(len(problem.demand))
        if (opening := problem.opening_lots[line]) and rng.random() < 0.2:
            item, lot = opening.item, opening.lot
        clock, rate = LineClock(problem.open_hours[line]), problem.production_rate[line, item]
        if not rate or not clock.total:
            continue
        pack = problem.lot_multiple[item] or 1
        quantity = pack * math.ceil(rng.choice([3, 70, 260, 380, 900]) / pack)
        now, rows = rng.uniform(0, clock.total), []
        if rng.random() < 0.4:  # with the setup before a closure or a midnight
            now = clock.nearest_edge(now)
        for part in rng.choice([[1], [1], [0.02, 0.98], [0.6, 0.4]]):
            if spans := clock.stretches(now, part * quantity / rate):
                rows.append(Production(line, item, lot, spans[0][0], part * quantity))
            now += part * quantity / rate + rng.choice([0, 1, 9, 30])
        if not any(line_breaches(problem, runs_of(problem, plan + rows))):
            plan += rows
    return plan


def fitted_to(problem, plan, rng):
    """The problem with limits that the plan keeps, many of them only just."""
    stock = price(problem, runs_of(problem, plan)).stock
    wanted = np.where(np.array([[rng.random() < 0.3] for _ in stock.closing]), np.inf, 0.0)
    used = problem.space_per_unit @ stock.closing
    return replace(
        problem,
        lateness_is_unpriced=problem.lateness_is_unpriced & ~stock.backlog.any(axis=1),
        safety_stock=np.minimum(problem.safety_stock + wanted, stock.closing),
        storage_limit=np.where(np.isfinite(problem.storage_limit), used, np.inf),
    )


class OnlyFixedOutput(Sequencing):
    def __init__(self, program, *details):
        super().__init__(program, *details)
        fixed = program.lower[self.output]
        program.set_bounds(self.output, fixed, fixed)


@pytest.mark.parametrize("seed", range(60))
def test_every_relaxation_admits_every_plan_at_no_more_than_its_cost(seed, monkeypatch):
    """Held to a plan's lots and output, a relaxation is close to its cost, so small faults show."""
    monkeypatch.setattr("lotsched_xl.dated.bound.relaxation.Sequencing", OnlyFixedOutput)
    rng, problem = random.Random(seed), random_problem(seed)
    plan = random_plan(problem, rng)
    problem = fitted_to(problem, plan, rng)
    cost = cost_of(problem, plan)
    assert cost < math.inf
    told = replace(problem, fixed=sorted(plan, key=lambda row: (row.line, row.start)))
    items = np.arange(len(problem.demand))
    assert optimum_of(told) <= at_most(cost)
    assert optimum_of(told, COARSE[seed % 3]) <= at_most(cost)
    parts = [alone(told, part) for part in (items[::2], items[1::2]) if len(part)]
    assert sum(map(optimum_of, parts)) <= at_most(cost)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_is_not_above_the_optimum_of_the_textbook_mip(seed):
    problem = random_problem(seed, items=2 + seed % 2, days=4, load=0.3)
    problem = replace(
        problem,
        fixed=[],
        opening_lots=[None] * len(problem.line_names),
        lateness_is_unpriced=problem.lateness_is_unpriced & False,
        backorder_cost=problem.backorder_cost + 2 * problem.lateness_is_unpriced,
        safety_stock=problem.safety_stock * (np.arange(4) == 3),
        setup_lost_after=problem.setup_lost_after if problem.setup_lost_after > 4 else np.inf,
    )
    plan = solve_textbook_mip(problem, math.inf, mip_max_nodes=1).productions
    if plan is None:  # the safety stock is out of reach
        problem = replace(problem, safety_stock=0 * problem.safety_stock)
        plan = solve_textbook_mip(problem, math.inf, mip_max_nodes=1).productions
    problem = replace(
        problem, safety_stock=np.minimum(problem.safety_stock, closing(problem, plan))
    )
    cost, optimum = cost_of(problem, plan), optimum_of(problem)
    assert optimum <= at_most(cost) < math.inf
    assert optimum * (1 - 2e-3) - 1e-3 <= lower_bound(problem) <= at_most(optimum)
    assert optimum_of(problem, COARSE[seed % 3]) <= at_most(cost)


def closing(problem, plan):
    return price(problem, runs_of(problem, plan)).stock.closing


def lots_by_rule(problem, days):
    """One lot on each of these days, which covers the demand until the next can be sold."""
    release, decay = problem.release_time[0], problem.decay_rate[0]
    for day, following in zip(days, [*days[1:], problem.days], strict=True):
        covered = np.arange(day + release, min(following + release, problem.days))
        good = problem.demand[0, covered] @ np.exp(decay * (covered - day))
        yield Production(0, 0, day, 24.0 * day + 8, good / (1 - problem.scrap_rate[0, 0]))


@pytest.mark.parametrize("seed", range(12))
def test_one_perishable_item_with_time_to_spare_is_bounded_exactly(seed):
    """This is Wagner and Whitin's problem, whose optimum is found here by trying all setup days."""
    rng, days = np.random.default_rng(seed), 6
    release = seed % 3
    problem = plain(
        1,
        days,
        demand=rng.integers(10, 90, (1, days)) * (np.arange(days) >= release) * 1.0,
        open_hours=daily(days, 8, 20),
        setup_lost_after=4.0,
        release_time=np.array([release]),
        shelf_life=release + rng.integers(1, 5, 1),
        decay_rate=rng.choice([0, 0.1], 1),
        disposal_cost=rng.choice([0, 0.7], 1),
        scrap_rate=rng.choice([0, 0.2], (1, 1)),
        production_cost=np.array([[1.0]]),
        good_unit_cost=np.array([5.0]),  # Items says more than the line does
    )
    choices = (days for count in range(1, 7) for days in combinations(range(6), count))
    optimum = min(cost_of(problem, lots_by_rule(problem, chosen)) for chosen in choices)
    assert optimum * (1 - 3e-4) <= lower_bound(problem) <= optimum


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_close_to_the_best_of_all_sequences_of_one_unit_a_day(seed):
    rng, days = np.random.default_rng(seed), 5
    demand = np.zeros((3, days))
    demand[rng.permutation(3), [2, 3, 4]] = 1
    problem = plain(
        3,
        days,
        demand=demand,
        open_hours=daily(days, 8, 9),
        production_rate=np.ones((1, 3)),
        lot_multiple=np.ones(3),
        holding_cost=np.full(3, 10.0),
        setup_cost=rng.integers(100, 200, (1, 4, 3)) * 1.0,
    )

    def plan(sequence):
        lot, last = 0, NO_ITEM
        for day, item in enumerate(sequence):
            if item != NO_ITEM:
                lot, last = lot + (item != last), item
                yield Production(0, item, lot, 24.0 * day + 8, 1.0)

    sequences = (s for s in product(range(NO_ITEM, 3), repeat=days) if {0, 1, 2} <= set(s))
    optimum = min(cost_of(problem, plan(sequence)) for sequence in sequences)
    assert 0.85 * optimum <= lower_bound(problem) <= optimum


def test_one_item_may_bridge_several_changeovers_in_a_day():
    cost = np.full((1, 5, 4), 900.0)
    cost[0, 3], cost[0, :, 3], cost[0, NO_ITEM, 0] = 10, 10, 5
    demand = np.array([[50.0], [50], [50], [0]])
    problem = plain(4, 1, demand=demand, setup_cost=cost, holding_cost=np.zeros(4))
    plan = [Production(0, item, n, 2.0 * n, 50) for n, item in enumerate([0, 3, 1, 3, 2])]
    assert cost_of(problem, plan) == 45
    assert 44.9 <= lower_bound(problem) <= 45


def test_safety_stock_that_expires_is_held_only_once():
    problem = plain(
        1,
        6,
        demand=np.zeros((1, 6)),
        safety_stock=np.full((1, 6), 100.0),
        shelf_life=np.array([2]),
        fixed=[Production(0, 0, day, 24.0 * day, 100) for day in (0, 2, 4)],
    )
    assert cost_of(problem, problem.fixed) == 900
    assert 899 <= lower_bound(problem) <= 900


def test_a_setup_may_be_done_on_the_days_before_its_lot():
    problem = plain(
        1,
        3,
        demand=np.array([[0, 0, 400.0]]),
        open_hours=daily(3, 8, 12),
        setup_hours=np.full((1, 2, 1), 7.0),
    )
    assert cost_of(problem, [Production(0, 0, 1, 56.0, 400)]) == 100
    assert 99.9 <= lower_bound(problem) <= 100


def test_a_shortfall_that_counts_as_none_needs_no_setup():
    problem = plain(1, 9, demand=np.array([[1000, *[0] * 7, 0.009]]), shelf_life=np.array([2]))
    problem = replace(problem, open_hours=daily(9, 0, 12), setup_lost_after=1.0)
    assert cost_of(problem, [Production(0, 0, 1, 0.0, 1000)]) == 100
    assert 99.9 <= lower_bound(problem) <= 100


def test_a_fixed_lot_may_reach_its_min_lot_after_the_horizon():
    problem = plain(
        1,
        1,
        demand=np.zeros((1, 1)),
        min_lot=np.array([[500.0]]),
        fixed=[Production(0, 0, 1, 23.0, 100)],
        made_after_horizon={1: 400.0},
    )
    assert cost_of(problem, problem.fixed) == 200
    assert 199.9 <= lower_bound(problem) <= 200


def test_cycle_stock_lies_on_top_of_safety_stock():
    problem = plain(1, 6, demand=np.full((1, 6), 60.0), setup_lost_after=1.0)
    problem = replace(problem, open_hours=daily(6, 8, 20), safety_stock=np.full((1, 6), 500.0))
    optimum = 3 * 100 + 3 * 60 + 6 * 500  # a lot on every other day
    assert optimum - 1 <= lower_bound(problem) <= optimum


@pytest.mark.parametrize(
    "changes",
    [
        {"open_hours": [np.empty((0, 2))]},
        {"production_rate": np.zeros((1, 2))},
        {"demand": np.zeros((2, 3))},
        {"demand": np.full((2, 3), 1e9)},
        {"decay_rate": np.array([900.0, 40.0])},
        {"release_time": np.array([9, 2]), "shelf_life": np.array([20, 0])},
        {"setup_cost": np.full((1, 3, 2), np.inf), "setup_hours": np.full((1, 3, 2), np.inf)},
        {"storage_limit": np.zeros(3), "holding_cost": np.zeros(2)},
    ],
)
@pytest.mark.parametrize("is_unpriced", [False, True])
def test_a_hopeless_or_empty_plant_has_a_finite_bound(changes, is_unpriced):
    problem = plain(2, 3, demand=np.full((2, 3), 50.0), backorder_cost=np.ones(2))
    problem = replace(problem, lateness_is_unpriced=np.full(2, is_unpriced), **changes)
    figure = lower_bound(problem)
    assert math.isfinite(figure)
    assert 0 <= figure <= at_most(cost_of(problem, []))


@pytest.mark.parametrize("work", [0, 1e5, 1e6])
def test_stopping_early_keeps_the_bound_true(work):
    problem = random_problem(1, items=4, days=8, lines=2, load=0.3, rules=0)
    problem = replace(problem, lateness_is_unpriced=np.zeros(4, bool), backorder_cost=np.ones(4))
    program, duals = Relaxation(in_daily_needs(problem)).program(FULL)
    assert dual_bound(program, duals, work, lambda done: None) <= program.solve().objective


def test_a_plant_too_large_for_one_program_is_bounded_in_parts(monkeypatch):
    problem = plain(4, 6, demand=np.full((4, 6), 60.0), setup_lost_after=1.0)
    problem = replace(problem, open_hours=daily(6, 8, 20))
    monkeypatch.setattr(bound, "_MOST_TERMS", 1000)
    shares = []
    figure = lower_bound(problem, progress=lambda task, done: shares.append(done))
    assert 4 * 480 - 1 <= figure <= 4 * 480
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_the_bound_repeats_and_can_be_interrupted():
    problem = random_problem(3)
    assert lower_bound(problem) == lower_bound(problem)

    def interrupt(task, done):
        if done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lower_bound(problem, progress=interrupt)


@pytest.mark.skipif(not SHARED.exists(), reason="The benchmark plants are not in this checkout.")
@pytest.mark.parametrize(
    ("pattern", "widest_gap"),
    [
        ("rules-*", 0.35),
        ("trigeiro-*", 0.03),
        ("made-up-dairy", 0.04),
        ("made-up-4-14-*", 0.05),
        ("made-up-6-14-*", 0.11),
        ("psp-pigment*", 0.06),
        ("glsppl-P1", 0.07),
    ],
)
def test_the_gap_to_the_best_known_plan(pattern, widest_gap):
    expected = json.loads((SHARED / "expected.json").read_text())
    folders = [folder for folder in SHARED.glob(pattern) if folder.name != "rules-overload"]
    assert folders
    for folder in folders:
        best, unavoidable = (expected[folder.name][key] for key in ("best", "unavoidable"))
        figure = lower_bound(problem_of(Plant(read_folder(folder))))
        assert 0 <= best - figure <= widest_gap * (best - unavoidable), folder.name
