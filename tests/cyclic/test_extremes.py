"""Figures spread over many powers of ten, with zeros among them. Warnings are errors here."""

import numpy as np
import pytest

from lotsched_xl.cyclic.bounds.changeover_charging import best_bound
from lotsched_xl.problem.items import Items
from tests.support.plants import elsp_of, make_plan, per_day, with_changeovers, with_changes
from tests.support.replayer import replay


def extreme_plant(seed):
    rng = np.random.default_rng(seed)
    count, lines = int(rng.integers(1, 6)), int(rng.choice([1, 1, 2]))

    def powers(low, high, blank_share=0.15, blank=0.0):
        figures = 10 ** rng.uniform(low, high, count)
        return np.where(rng.random(count) < blank_share, blank, figures)

    demand = powers(-3, 7, 0)
    shares = rng.dirichlet(np.full(count, 0.5)) * rng.choice([0.01, 0.5, 0.9, 0.999]) * lines
    items = Items(
        demand=demand,
        production_rate=demand / np.clip(shares, 1e-7, 0.9999),
        setup_cost=powers(-2, 6),
        holding_cost=powers(-6, 3),
        decay_rate=powers(-9, 1.5, 0.4),
        unit_cost=powers(-2, 3),
        setup_time=powers(-5, 0, 0.3),
        shelf_life=powers(-1, 3, 0.7, np.inf),
        min_lot=demand * powers(-2, 2, 0.8),
    )
    drawn = {
        "storage_limit": demand.sum() * 10 ** rng.uniform(-1, 2),
        "max_cycle": 10 ** rng.uniform(0, 3),
        "cycle_step": 10 ** rng.uniform(-3, 1),
    }
    given = {name: float(value) for name, value in drawn.items() if rng.random() < 0.25}
    settings = per_day(lines=lines, search_effort=0.02, policy="mixed", **given)
    return with_changeovers(items, seed) if seed % 4 == 0 else items, settings


@pytest.mark.parametrize("seed", range(40))
def test_the_outcome_is_a_sound_plan_or_a_reason(seed):
    items, settings = extreme_plant(seed)
    outcome = make_plan(items, settings)
    assert (outcome.plan is None) == (outcome.status not in ("ok", "limited"))
    assert not {"nan", "inf"} & {
        *" ".join([outcome.answer, *outcome.advice, *outcome.notes]).split()
    }
    if plan := outcome.plan:
        elsp = elsp_of(items, settings)
        assert best_bound(elsp) + elsp.unavoidable_cost <= plan.cost * (1 + 1e-9) + 1e-9
        assert np.isfinite([plan.gap, *(limit.cost for limit in plan.limits)]).all()
        # Past this, stock so nearly levels off that stepping cannot find the end of a lot.
        if max(line.cycle for line in plan.lines) * items.decay_rate.max() < 8:
            replay(items, settings, plan)


@pytest.mark.parametrize("seed", [49, 77, 92])
def test_the_hardest_plants_get_remedies_that_give_a_plan(seed):
    items, settings = extreme_plant(seed)
    remedies = make_plan(items, settings).remedies
    assert remedies
    for remedy in remedies:
        assert make_plan(*with_changes(items, settings, remedy.changes)).plan
