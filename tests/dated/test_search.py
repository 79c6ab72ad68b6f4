"""The search: sound under every rule, optimal where the optimum is known, and repeatable."""

import functools
import itertools
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from lotsched_xl.dated.bound import lower_bound
from lotsched_xl.dated.pricing import price
from lotsched_xl.dated.runs import runs_of
from lotsched_xl.dated.search import cheapest_plan
from lotsched_xl.dated.search.decoding import productions_of
from lotsched_xl.dated.search.encoding import empty_state
from lotsched_xl.dated.search.parameters import SearchParameters
from lotsched_xl.dated.search.quantities import best_quantities
from lotsched_xl.dated.search.strategy import Search
from lotsched_xl.dated.verification import breaches
from tests.benchmarks.dated import larger_dairy
from tests.support.dated import DATED_CASES, EXPECTED, built, sheets, solved
from tests.support.dated_plants import random_problem, random_sheets
from tests.support.dated_records import Plant, read_folder
from tests.support.dated_replayer import replay
from tests.support.paths import ROOT

QUICK = SearchParameters(work_per_lot=1e5, least_work=2e6)
START = np.datetime64("2027-03-01")


def priced(problem, plan):
    runs = runs_of(problem, plan)
    assert breaches(problem, runs) == []
    return price(problem, runs)


def searched(problem, effort=0.6):
    """The annealer's own result, with no linear programme and no judge to catch a fault."""
    search = Search(problem, empty_state(problem), QUICK, lambda task, share: None)
    *_, lots = search.checkpoints(effort)
    return lots, search.best.measures


@pytest.mark.parametrize("seed", range(60))
def test_the_incremental_measures_are_those_of_the_rules(seed):
    problem = random_problem(seed, rules=0.5)
    lots, (*_, late, _, below_safety, cost) = searched(problem)
    pricing = priced(problem, productions_of(problem, lots))
    # The search leaves out what no plan can change.
    cost += sum(row.quantity * problem.production_cost[row.line, row.item] for row in problem.fixed)
    for item, made_on, quantity in problem.opening_stock:
        cost += quantity * problem.disposal_cost[item] * (-made_on > problem.shelf_life[item])
    assert cost == approx(pricing.cost, rel=1e-7)
    assert (late, below_safety) == approx((pricing.late, pricing.below_safety), abs=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_not_above_the_plan(seed):
    problem = random_problem(seed, load=0.3)
    problem = replace(
        problem,
        safety_stock=0 * problem.safety_stock,
        lateness_is_unpriced=np.zeros(len(problem.demand), bool),
        backorder_cost=problem.backorder_cost + 1,
    )
    cost = priced(problem, cheapest_plan(problem, parameters=QUICK)).cost
    assert lower_bound(problem) <= cost * (1 + 1e-7)


def orders(quantities):
    rows = (f"{item}|{START + day}|{quantity}" for (item, day), quantity in quantities.items())
    return "; ".join(["Item|Date|Quantity", *rows])


@pytest.mark.parametrize("seed", range(4))
def test_one_item_costs_what_wagner_and_whitin_say(seed):
    rng, days = random.Random(seed), 30
    demand = [rng.choice([0, 10, 20, 45, 80]) for _ in range(days)]

    @functools.cache
    def least(first):
        if not any(demand[first:]):
            return 0.0
        if not demand[first]:
            return least(first + 1)
        held = itertools.accumulate(0.4 * age * due for age, due in enumerate(demand[first:]))
        return min(50 + cost + least(first + count) for count, cost in enumerate(held, 1))

    records = sheets(
        {"Setup cost": 50, "Holding cost (per day)": 0.4},
        {"Horizon (days)": days, "Setup lost after (hours)": 8},
        Orders=orders({("A", day): due for day, due in enumerate(demand) if due}),
        Calendar="Day|From|To; Mon-Sun|08:00|16:00",
    )
    problem = built(records).problem
    assert priced(problem, cheapest_plan(problem)).cost == approx(least(0))


@pytest.mark.parametrize("seed", range(4))
def test_one_unit_a_day_costs_what_the_best_of_all_sequences_does(seed):
    rng, names, days = random.Random(seed), "ABCD", 16
    due = {(rng.choice(names), min(day + rng.randrange(4), days - 1)): 1 for day in range(2, days)}
    cost = {pair: rng.randint(100, 200) for pair in itertools.permutations(names, 2)}
    needed = np.cumsum([[due.get((name, day), 0) for name in names] for day in range(days)], axis=0)

    @functools.cache
    def least(day, made, last):
        if day == days:
            return 0.0
        options = [np.inf]
        for name in (None, *names):
            now = tuple(count + (each == name) for count, each in zip(made, names, strict=True))
            if ((needed[day] <= now) & (now <= needed[-1])).all():
                spent = cost.get((last, name), 0) + 10 * (now - needed[day]).sum()
                options.append(spent + least(day + 1, now, name or last))
        return min(options)

    item = {"Production rate (per hour)": 1, "Setup cost": 0, "Holding cost (per day)": 10}
    changes = "; ".join(f"{before}|{after}|{figure}" for (before, after), figure in cost.items())
    records = sheets(
        settings={"Horizon (days)": days},
        Orders=orders(due),
        Calendar="Day|From|To; Mon-Sun|08:00|09:00",
        Changeovers=f"From|To|Cost; {changes}",
    )
    records["Items"] = [{"Item": name, "Lot multiple": 1} | item for name in names]
    problem = built(records).problem
    pricing = priced(problem, cheapest_plan(problem))
    assert (pricing.late, pricing.cost) == approx((0, least(0, (0,) * 4, None)))


@pytest.mark.parametrize("lost_sale_cost", ["", 0.01])
def test_safety_stock_is_never_kept_at_the_price_of_a_sale(lost_sale_cost):
    """B's sales take all of the line, so A's safety stock is never made."""
    records = sheets(settings={"Horizon (days)": 4}, Calendar="Day|From|To; Mon-Sun|08:00|16:00")
    item = {"Production rate (per hour)": 100, "Setup cost": 0, "Holding cost (per day)": 0.1}
    records["Items"] = [
        {"Item": "A", "Demand (per day)": 0, "Safety stock": 200} | item,
        {"Item": "B", "Demand (per day)": 800, "Lost sale cost": lost_sale_cost} | item,
    ]
    dated = solved(records)["dated"]
    assert (dated["late"], dated["lost"], dated["below_safety"]) == approx((0, 0, 4 * 200))


def test_safety_stock_is_kept_whatever_it_costs_in_setups():
    item = {"Demand (per day)": 0, "Safety stock": 10, "Shelf life (days)": 2, "Setup cost": 1e5}
    records = sheets(
        item,
        {"Horizon (days)": 6, "Setup lost after (hours)": 8},
        Orders=orders({("A", 0): 1}),
        Calendar="Day|From|To; Mon-Sun|08:00|16:00",
    )
    dated = solved(records)["dated"]
    assert (dated["below_safety"], dated["costs"]["setup"]) == (0, 3e5)


def test_the_linear_programme_mends_poor_quantities():
    problem = built(read_folder(DATED_CASES / "rules-weekend")).problem
    lots, _ = searched(problem)
    halved = [
        lot._replace(pieces=[piece._replace(hours=piece.hours / 2) for piece in lot.pieces])
        for lot in lots
    ]
    assert priced(problem, productions_of(problem, halved)).late > 0
    mended = priced(problem, productions_of(problem, best_quantities(problem, halved, np.inf)))
    assert (mended.late, mended.cost) == approx((0, EXPECTED["rules-weekend"]["best"]))


@pytest.mark.parametrize(("copies", "weeks"), [(1, 8), (2, 4), (3, 3)])
def test_more_effort_is_never_worse(copies, weeks):
    problem = built(larger_dairy(copies, weeks)).problem
    plans = [cheapest_plan(problem, effort, None, QUICK) for effort in (0.01, 0.1, 0.7, 1, 3)]
    pricings = [priced(problem, plan) for plan in plans]
    found = [tuple(np.round([each.late, each.below_safety, each.cost], 3)) for each in pricings]
    assert found == sorted(found, reverse=True)
    assert found[-1] < found[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_rows_decides_nothing(seed):
    records, rng = random_sheets(seed, items=5, lines=2), random.Random(seed)
    shuffled = {name: rng.sample(rows, len(rows)) for name, rows in records.items()}
    first, second = (solved(each, Search_effort="0.1")["dated"] for each in (records, shuffled))
    assert first["runs"] == second["runs"] != []


def test_the_dairy_is_within_two_percent_of_the_best_known():
    records, reference = read_folder(DATED_CASES / "made-up-dairy"), EXPECTED["made-up-dairy"]
    dated = solved(records)["dated"]
    replay(Plant(records), dated)
    assert dated["late"] == 0
    assert dated["cost"] - reference["best"] < 0.02 * (reference["best"] - reference["unavoidable"])


def test_a_long_horizon_has_nothing_late_even_with_little_effort():
    problem = built(larger_dairy(1, 52)).problem
    assert priced(problem, cheapest_plan(problem, 0.02)).late == 0


def test_a_long_anneal_reports_progress_and_stops_when_that_raises():
    problem, shares = built(larger_dairy(1, 4)).problem, []

    def interrupt(task, share):
        shares.append(share)
        if share > 0 and "Searching" in task:
            raise KeyboardInterrupt

    # Left to run, this would take days.
    endless = SearchParameters(work_per_lot=1e13, most_work=1e15)
    with pytest.raises(KeyboardInterrupt):
        cheapest_plan(problem, 1, interrupt, endless)
    assert 0 < shares[-1] < 0.01


def test_a_search_that_breaks_a_rule_fails_aloud(monkeypatch):
    problem = built(read_folder(DATED_CASES / "rules-weekend")).problem
    monkeypatch.setattr("lotsched_xl.dated.search.judge.breaches", lambda *_: ["Runs overlap."])
    with pytest.raises(RuntimeError, match="Runs overlap"):
        cheapest_plan(problem, parameters=QUICK)


def test_the_kernel_uses_no_index_out_of_bounds():
    command = [sys.executable, "-m", "tests.support.interpreted_search"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
