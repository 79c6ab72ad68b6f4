import itertools

import numpy as np
import pytest

from lotsched_xl.cyclic.common.held_karp import HeldKarpParams
from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import Items, altered
from tests.support.plants import (
    limited,
    make_plan,
    per_day,
    perishable,
    with_changeovers,
    with_families,
)
from tests.support.replayer import replay
from tests.support.scan import scanned_cost


@pytest.mark.parametrize("tables", [with_changeovers, with_families])
@pytest.mark.parametrize("seed", range(16))
def test_no_sequence_is_cheaper(seed, tables):
    items, settings = limited(seed, 6, search_effort=0.02)
    items = tables(items, seed)
    outcome, scanned = make_plan(items, settings), scanned_cost(items, settings)
    if outcome.plan is None:
        assert (outcome.status, scanned) == ("infeasible", np.inf)
    else:
        replay(items, settings, outcome.plan)
        assert outcome.plan.cost <= scanned * (1 + 1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_a_short_cycle_buys_a_quicker_and_dearer_order(seed):
    items = with_changeovers(perishable(seed, 7, load=0.6), seed)
    setup_costs = []
    for cycle in (1.6, 2.2, 8):
        settings = per_day(cycle_step=cycle, max_cycle=cycle, search_effort=0.02)
        plan = make_plan(items, settings).plan
        assert (plan.cost if plan else np.inf) == pytest.approx(
            scanned_cost(items, settings), rel=1e-10
        )
        setup_costs += [plan.costs.setup * cycle] if plan else []
    assert setup_costs[0] > setup_costs[-1] * 1.01


def test_an_item_beats_its_family_and_a_blank_falls_back_to_the_own_setup():
    items = Items(
        names=["milk", "cream", "juice"],
        family=["dairy", "dairy", None],
        demand=[1, 1, 1],
        production_rate=10,
        setup_cost=[100, 200, 400],
        holding_cost=1,
        changeover_costs={("dairy", "dairy"): 50, ("cream", "milk"): 1, ("juice", "dairy"): 20},
    )
    plan = make_plan(items, per_day()).plan
    assert [run.item for run in plan.lines[0].runs] == ["milk", "juice", "cream"]
    assert plan.costs.setup * plan.lines[0].cycle == pytest.approx(400 + 20 + 1)

    apart = make_plan(altered(items, line=("1", "2", "2")), per_day()).plan
    lone, shared = (line.cycle for line in apart.lines)
    assert apart.costs.setup == pytest.approx(100 / lone + (400 + 20) / shared)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_comes_close_to_the_exact_order(seed, monkeypatch):
    items = with_changeovers(perishable(seed, 12), seed)
    exact = make_plan(items, per_day()).plan
    monkeypatch.setattr(HeldKarpParams, "most_modes", 5)
    searched = make_plan(items, per_day()).plan
    avoidable = exact.cost - items.demand @ items.unit_cost
    assert -1e-9 <= (searched.cost - exact.cost) / avoidable < 0.02


def test_the_search_finds_a_hidden_free_order_among_forty_items():
    items, rng = perishable(0, 40), np.random.default_rng(0)
    costs = {pair: rng.uniform(100, 900) for pair in itertools.permutations(items.names, 2)}
    hidden = rng.permutation(items.names).tolist()
    costs |= dict.fromkeys(itertools.pairwise([*hidden, hidden[0]]), 110.0)
    outcome = make_plan(altered(items, changeover_costs=costs), per_day())
    assert outcome.plan.costs.setup * outcome.plan.lines[0].cycle <= 40 * 110 * (1 + 1e-9)
    assert "the best plan that a search found" in outcome.notes[-1]


def test_a_search_that_finds_no_order_does_not_claim_that_none_exists():
    items = with_families(perishable(0, 24), 0)
    assert make_plan(items, per_day(max_cycle=0.1, search_effort=0.05)).status == "infeasible"
    # Long enough for the changes within families, but not for those between them.
    assert make_plan(items, per_day(max_cycle=0.34, search_effort=0.05)).status == "not_found"


def test_too_many_items_for_changeover_tables_are_refused():
    with pytest.raises(InputError, match="at most 2,000 items, and there are 2,001"):
        make_plan(with_families(perishable(0, 2001), 0), per_day())
