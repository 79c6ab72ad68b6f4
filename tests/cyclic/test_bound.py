"""The lower bound with changeovers: never above a schedule's cost, and not far below the best."""

import itertools

import numpy as np
import pytest

from lotsched_xl.cyclic.bounds.changeover_charging import best_bound
from lotsched_xl.cyclic.mixed.interior_point import TimingSolver
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate
from lotsched_xl.problem.items import altered
from tests.support.plants import (
    elsp_of,
    in_unit,
    make_plan,
    pair,
    per_day,
    perishable,
    with_changeovers,
    with_families,
)
from tests.support.replayer import replay


def awkward_plant(seed, count=3, lines=1):
    """Tables with free changes, cheap detours and cheap repeats, and limits that may bind."""
    rng = np.random.default_rng(seed)
    items = perishable(seed, count, lines * rng.uniform(0.1, 0.85))
    pairs = list(itertools.permutations(items.names, 2))

    def table(typical):
        sizes = typical * 10 ** rng.uniform(-1.5, 1, len(pairs))
        return dict(zip(pairs, sizes * (rng.random(len(pairs)) < 0.85), strict=True))

    items = altered(
        items,
        setup_cost=items.setup_cost * rng.choice([0.02, 1]),
        shelf_life=np.where(rng.random(count) < 0.25, rng.uniform(2, 8, count), np.inf),
        family=tuple(rng.choice(["F", "G"], count).tolist()),
        changeover_costs=table(300),
        changeover_times=table(rng.choice([0.01, 0.15])),
    )
    storage = items.demand.sum() * rng.uniform(1, 4) if seed % 3 == 0 else None
    return items, per_day(storage_limit=storage, lines=lines)


@pytest.mark.parametrize("seed", range(24))
def test_no_short_sequence_beats_the_bound(seed):
    elsp = elsp_of(*awkward_plant(seed))
    bound = best_bound(elsp)
    sequences = (
        (0, *rest) for runs in range(2, 6) for rest in itertools.product(range(3), repeat=runs)
    )
    candidates = [Candidate(np.array(each), 8.0) for each in sequences if len(set(each)) == 3]
    costs = [
        timing.cost
        for timing in TimingSolver(elsp, 100.0).best_timings(candidates)
        if not timing.violation
    ]
    assert bound <= min(costs, default=np.inf) * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_is_the_same_per_day_and_per_year(seed):
    items, settings = awkward_plant(seed, 6)
    daily = best_bound(elsp_of(items, settings))
    yearly = best_bound(elsp_of(*in_unit(items, settings, "year")))
    assert yearly == pytest.approx(365 * daily, rel=1e-6)


def test_the_bound_is_near_the_best_order_where_only_changeovers_cost_anything():
    # A full line must alternate, so each item is away for all of the other's run.
    costs = {("A", "B"): 10, ("B", "A"): 990}
    items = pair(demand=[100, 100], production_rate=200, setup_cost=0, changeover_costs=costs)
    # The textbook rotation: √(2 × 1,000 × Σ 0.01 × 100 × 0.5).
    assert best_bound(elsp_of(items, per_day())) == pytest.approx(2000**0.5, rel=0.01)


@pytest.mark.parametrize("tables", [with_families, with_changeovers])
def test_the_gap_is_worth_reading(tables):
    items, settings = tables(perishable(0, 8, 0.5), 0), per_day(policy="mixed", search_effort=0.3)
    plan = make_plan(items, settings).plan
    assert plan.lower_bound < replay(items, settings, plan)
    assert plan.gap < 0.12


def test_families_are_found_in_a_table_by_item():
    items = with_families(perishable(0, 12), 0)
    by_item = {
        table: {
            (before, after): getattr(items, table)[items.family[row], items.family[column]]
            for row, before in enumerate(items.names)
            for column, after in enumerate(items.names)
        }
        for table in ("changeover_times", "changeover_costs")
    }
    unnamed = altered(items, family=(None,) * 12, **by_item)
    bounds = [best_bound(elsp_of(each, per_day())) for each in (items, unnamed)]
    assert bounds[1] == pytest.approx(bounds[0], rel=1e-9)


def test_a_family_with_a_line_to_itself_is_charged_no_changeover():
    labels = {"family": ["F", "G"], "changeover_costs": {("F", "G"): 5000, ("G", "F"): 5000}}
    bound = best_bound(elsp_of(pair(**labels), per_day(lines=2)))
    # Each item's own economic lot: √(2 × 50 × 0.01 × demand × spare share).
    assert bound == pytest.approx(75**0.5 + (400 / 3) ** 0.5, rel=1e-9)


def test_pinned_lines_are_bounded_each_by_itself():
    items = with_families(perishable(0, 8, load=1.2, line=["1"] * 4 + ["2"] * 4), 0, families=2)
    settings = per_day(policy="mixed", search_effort=0.1)
    plan = make_plan(items, settings).plan
    alone = [
        make_plan(altered(items, demand=items.demand * (np.arange(8) // 4 == line)), per_day())
        for line in (0, 1)
    ]
    assert plan.lower_bound == pytest.approx(sum(each.plan.lower_bound for each in alone), rel=1e-9)
    assert plan.lower_bound < replay(items, settings, plan)
