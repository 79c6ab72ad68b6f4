from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from lotsched_xl.cyclic.bounds.changeover_charging import best_bound
from lotsched_xl.cyclic.mixed.interior_point import InteriorPointParams, TimingSolver
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate
from lotsched_xl.errors import InputError
from tests.support.plants import (
    case_items,
    elsp_of,
    in_unit,
    limited,
    make_plan,
    pair,
    per_day,
    perishable,
    subset,
    tightly_limited,
    with_changeovers,
    with_families,
)
from tests.support.replayer import replay


def mixed(effort=0.1, **settings):
    return per_day(policy="mixed", search_effort=effort, **settings)


def varied_plant(seed, **settings):
    """In turn: plain, with families, with item-by-item tables, and on two lines."""
    items, given = limited(seed, 6, lines=2 if seed % 4 == 3 else 1, search_effort=0.1, **settings)
    tables = {1: with_families, 2: with_changeovers}.get(seed % 4)
    return tables(items, seed) if tables else items, given


def test_bomberger():
    items = case_items("bomberger.csv")
    plan = make_plan(items, mixed(effort=1)).plan
    assert plan.lower_bound == pytest.approx(31.61944, rel=1e-6)
    # Equal lots at power-of-two frequencies cost 32.07.
    assert replay(items, mixed(), plan) <= 31.90


@pytest.mark.parametrize("seed", range(32))
def test_the_plan_can_be_run_and_is_never_worse_than_the_common_cycle(seed):
    items, settings = varied_plant(seed, policy="mixed")
    outcome = make_plan(items, settings)
    common = make_plan(items, replace(settings, policy="common", search_effort=0.02)).plan
    if outcome.plan is None:
        assert common is None
        return
    cost = replay(items, settings, outcome.plan)
    assert outcome.plan.cost <= (common.cost if common else np.inf)
    elsp = elsp_of(items, settings)
    assert best_bound(elsp) + elsp.unavoidable_cost <= cost * (1 + 1e-9)


@pytest.mark.parametrize("policy", ["common", "mixed"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 6, 7])
def test_the_plan_is_the_same_per_day_week_and_year(seed, policy):
    items, settings = varied_plant(seed, policy=policy)
    first = make_plan(items, settings)
    for unit, days in (("week", 7), ("year", 365)):
        other = make_plan(*in_unit(items, settings, unit))
        assert (other.status, other.advice) == (first.status, first.advice)
        for ours, theirs in zip(
            *(each.plan.lines if each.plan else () for each in (first, other)), strict=True
        ):
            assert [run.item for run in theirs.runs] == [run.item for run in ours.runs]
            assert theirs.cycle * days == pytest.approx(ours.cycle, rel=1e-7)
            lots = [run.quantity for run in ours.runs]
            assert [run.quantity for run in theirs.runs] == pytest.approx(lots, rel=1e-6)


def test_the_same_table_gives_the_same_plan():
    items = perishable(0, 8)
    assert make_plan(items, mixed()) == make_plan(items, mixed())


def test_the_timing_of_a_sequence_matches_a_general_solver():
    items = perishable(3, 3, load=0.8, decay_rate=[0.05, 0.1, 0.02], shelf_life=[2.0, 9, 9])
    sequence, following = np.array([0, 1, 0, 2, 1, 0]), np.array([2, 4, 5, 3, 1, 0])
    rate, demand, decay = (
        each[sequence] for each in (items.production_rate, items.demand, items.decay_rate)
    )
    carrying = items.holding_cost + items.decay_rate * (items.unit_cost + items.disposal_cost)

    def lots(times):
        starts = np.append(0, times)
        lengths = starts[following] - starts[:-1] + times[-1] * (following <= np.arange(6))
        return np.diff(starts), lengths, np.log1p(demand / rate * np.expm1(decay * lengths)) / decay

    def cost(times):
        _, lengths, runs = lots(times)
        held = (rate * runs - demand * lengths) / decay
        return (items.setup_cost[sequence] + carrying[sequence] * held).sum() / times[-1] / 1000

    def slack(times):
        gaps, lengths, runs = lots(times)
        idle = gaps - runs - items.setup_time[np.roll(sequence, -1)]
        return np.append(idle, items.shelf_life[sequence] - lengths + runs)

    peer = minimize(cost, np.arange(1.0, 7), constraints={"type": "ineq", "fun": slack}, tol=1e-12)
    (timing,) = TimingSolver(elsp_of(items, per_day()), 1000).best_timings(
        [Candidate(sequence, 5.0)], tolerance=InteriorPointParams.fine
    )
    assert (timing.violation, slack(peer.x).min()) == (0, pytest.approx(0, abs=1e-8))
    assert timing.cost == pytest.approx(1000 * peer.fun, rel=1e-8)


@pytest.mark.parametrize(
    "columns",
    [
        {"min_lot": [800, 0], "shelf_life": [np.inf, 3]},
        {"min_lot": 1000, "max_lot": 1000},
    ],
)
def test_it_finds_a_plan_where_the_common_cycle_has_none(columns):
    items = pair(**columns)
    common = make_plan(items, per_day(search_effort=0.1))
    assert common.status == "infeasible"
    assert common.remedies[-1].changes == [("policy", None, "mixed")]
    replay(items, mixed(), make_plan(items, mixed()).plan)


def test_a_cycle_step_may_hold_several_lots_of_a_lone_item():
    items = pair(demand=[100, 0], max_lot=400)
    plan = make_plan(items, mixed(cycle_step=7)).plan
    replay(items, mixed(cycle_step=7), plan)


def test_of_two_schedules_that_cost_almost_the_same_the_shorter_is_chosen():
    # Own cycles as 1 to 2.02: 99 and 49 runs would be exact, and save next to nothing.
    items = pair(demand=[100, 100], production_rate=1e5, setup_cost=[50, 50 * 2.02**2])
    assert [item.runs for item in make_plan(items, mixed(effort=1)).plan.items] == [2, 1]


def test_none_exists_is_kept_apart_from_none_was_found():
    starved = make_plan(pair(min_lot=[5000, 0], shelf_life=[np.inf, 2]), mixed())
    assert starved.status == "infeasible"
    assert "holds the line for 12.5 days" in starved.answer
    # Fixed batches at periods of 10 and 4.5 days must collide, but nothing here proves it.
    batches = make_plan(pair(min_lot=[1000, 900], max_lot=[1000, 900]), mixed())
    assert batches.status == "not_found"


@pytest.mark.parametrize("seed", range(4))
def test_sorting_the_rows_does_not_change_the_plan(seed):
    items = with_families(perishable(seed, 6), seed, 3) if seed % 2 else perishable(seed, 6)
    plans = [
        make_plan(subset(items, np.array(rows)), mixed()).plan
        for rows in ([0, 1, 2, 3, 4, 5], [4, 2, 5, 0, 3, 1])
    ]
    first, second = ([run.item for run in plan.lines[0].runs] for plan in plans)
    assert first == second
    assert len(first) > 6


@pytest.mark.parametrize("seed", [8, 9])
def test_a_plan_is_found_within_limits_drawn_tightly_round_a_known_one(seed):
    items, settings = tightly_limited(seed, 5)
    replay(items, settings, make_plan(items, settings).plan)


def test_a_binding_limit_has_a_cost():
    items, storage = perishable(1, 6), 9000
    tight, free = (make_plan(items, mixed(storage_limit=each)).plan for each in (storage, None))
    (limit,) = (limit for limit in tight.limits if limit.name == "Storage limit")
    assert limit.cost == pytest.approx(tight.cost - free.cost, rel=0.25)


def test_progress_rises_and_can_interrupt():
    shares = []
    make_plan(perishable(0, 6, 1.2), mixed(lines=2), lambda task, share: shares.append(share))
    assert shares == sorted(shares)
    assert 0 <= shares[0] < 0.1 < 0.9 < shares[-1] <= 1

    def interrupt(task, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        make_plan(perishable(0, 6), mixed(), interrupt)


def test_the_largest_size_is_planned_and_a_larger_is_refused():
    items = perishable(0, 300)
    assert make_plan(items, mixed(effort=0.01)).plan.gap < 0.15
    with pytest.raises(InputError, match="at most 300 items, and there are 301"):
        make_plan(perishable(0, 301), mixed())
