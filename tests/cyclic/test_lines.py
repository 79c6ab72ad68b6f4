from dataclasses import replace

import numpy as np
import pytest

from lotsched_xl.cyclic.common.assignment import AssignmentParams
from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import altered
from lotsched_xl.problem.settings import Settings
from tests.support.plants import (
    case_items,
    limited,
    make_plan,
    pair,
    per_day,
    perishable,
    with_changeovers,
    with_families,
)
from tests.support.replayer import replay
from tests.support.scan import scanned_cost


def cramped(seed, count, lines, **settings):
    """Storage, and for odd seeds the budget too, is short enough to couple the lines."""
    items, given = limited(seed, count, lines, search_effort=0.02, **settings)
    days = 2 + seed % 3
    budget = 1.3 * days * items.demand @ items.unit_cost if seed % 2 else None
    return items, replace(given, storage_limit=days * items.demand.sum(), budget=budget)


@pytest.mark.parametrize("seed", range(16))
def test_no_assignment_is_cheaper(seed):
    items, settings = cramped(seed, 5, 2)
    if seed % 4 < 2:
        items = with_changeovers(items, seed)
    plan = make_plan(items, settings).plan
    if plan:
        replay(items, settings, plan)
    assert (plan.cost if plan else np.inf) <= scanned_cost(items, settings, 300) * (1 + 1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_in_whole_steps_the_plan_matches_brute_force(seed):
    items, settings = cramped(seed, 6, 3, cycle_step=0.5)
    items = altered(with_changeovers(items, seed), line=("2", None, None, "1", None, None))
    plan = make_plan(items, settings).plan
    assert (plan.cost if plan else np.inf) == pytest.approx(
        scanned_cost(items, settings), rel=1e-10
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_search_comes_close_to_the_exact_assignment(seed, monkeypatch):
    items, settings = perishable(seed, 10, load=2.3), per_day(lines=3)
    items = with_families(items, seed) if seed % 2 else items
    exact = make_plan(items, settings).plan
    monkeypatch.setattr(AssignmentParams, "most_items_exact", 5)
    searched = make_plan(items, settings).plan
    avoidable = exact.cost - items.demand @ items.unit_cost
    assert -1e-9 <= (searched.cost - exact.cost) / avoidable < 0.01


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_large_plant_keeps_its_pins_and_limits(seed):
    items = with_families(
        perishable(seed, 30, load=2.2, line=["B", None, None] * 5 + [None] * 15), seed
    )
    items = altered(items, shelf_life=np.where(np.arange(30) % 7, np.inf, 3.0))
    settings = per_day(lines=3, storage_limit=2.5 * items.demand.sum(), search_effort=0.1)
    replay(items, settings, make_plan(items, settings).plan)


def test_the_example_of_the_paper_takes_three_lines():
    items = case_items("paper.csv")
    for lines in (1, 2):
        outcome = make_plan(items, Settings(lines=lines))
        assert (outcome.status, outcome.lines_needed) == ("infeasible", 3)
    plan = make_plan(items, Settings(lines=3)).plan
    replay(items, Settings(lines=3), plan)
    assert plan.gap == 0


@pytest.mark.parametrize("count", [8, 25])
def test_one_line_fewer_than_needed_gives_no_plan(count):
    items = perishable(1, count, load=3.4)
    needed = make_plan(items, per_day(search_effort=0.2)).lines_needed
    assert make_plan(items, per_day(lines=needed, search_effort=0.2)).plan
    assert not make_plan(items, per_day(lines=needed - 1, search_effort=0.2)).plan


def test_a_vast_overload_gives_a_floor_on_the_lines():
    items = perishable(0, 2000, production_rate=1000, demand=np.full(2000, 400.0))
    assert make_plan(items, per_day()).advice == ["It would take at least 800 lines."]


@pytest.mark.parametrize(
    ("labels", "lines", "names"),
    [
        ([None, None, None], 2, ["Line 1", "Line 2"]),
        (["2", "line 2", " Line 02"], 2, ["2"]),
        (["2", None, None], 2, ["1", "2"]),
        (["Line 3", None, None], 2, ["Line 1", "Line 3"]),
        (["Filler A", "filler  a", None], 1, ["Filler A"]),
        (["Filler A", None, None], 2, ["Line 1", "Filler A"]),
        (["B", "A", "C"], 2, ["A", "B", "C"]),
        ([None, None, None], 10**9, ["Line 1", "Line 2", "Line 3"]),
    ],
)
def test_labels_name_the_lines(labels, lines, names):
    plan = make_plan(perishable(0, 3, line=labels), per_day(lines=lines)).plan
    assert [line.name for line in plan.lines] == names


def test_a_line_with_no_cheapest_cycle_does_not_cost_the_others_their_plan():
    items, settings = pair(holding_cost=[0, 0.01], line=["1", "2"]), per_day()
    outcome = make_plan(items, settings)
    replay(items, settings, outcome.plan)
    assert outcome.plan.lines[0].cycle == 365
    assert "No cycle is the cheapest on line 1" in outcome.advice[0]


def test_too_many_lines_or_items_to_share_are_refused():
    with pytest.raises(InputError, match="at most 200 lines, and this one has 201"):
        make_plan(perishable(0, 300), per_day(lines=201))
    with pytest.raises(InputError, match="At most 10,000 items can be shared"):
        make_plan(perishable(0, 10_001), per_day(lines=2))
