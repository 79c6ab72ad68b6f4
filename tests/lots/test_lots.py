"""The closed forms against a numerical integration of the stock equations (2.1) and (2.3)."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from lotsched_xl import Items
from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.paper.costs import costs_at


def random_item(seed):
    generator = np.random.default_rng(seed)
    demand, scrap = generator.uniform(10, 4000), generator.choice([0, 0.15])
    items = Items(
        demand=demand,
        production_rate=demand * generator.uniform(1.05, 20) / (1 - scrap),
        decay_rate=generator.choice([0, 1e-9, 1e-4, 0.05, 1, 4]) * generator.uniform(0.5, 1),
        setup_cost=generator.uniform(100, 6000),
        holding_cost=generator.uniform(2, 20),
        unit_cost=generator.uniform(10, 100),
        disposal_cost=generator.uniform(5, 40),
        scrap_rate=scrap,
    )
    return items, generator.uniform(0.05, 3)


def integrate(inflow, decay_rate, start, end):
    """Stock and its integral from an empty store at `start`, forwards or backwards in time."""

    def change(_, state):
        return [inflow - decay_rate * state[0], state[0]]

    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-12, "dense_output": True}
    return solve_ivp(change, (start, end), [0, 0], **options).sol


@pytest.mark.parametrize("seed", range(40))
def test_one_lot(seed):
    items, cycle = random_item(seed)
    demand, rate, decay = items.demand[0], items.production_rate[0], items.decay_rate[0]
    good_rate = rate * (1 - items.scrap_rate[0])
    running = integrate(good_rate - demand, decay, 0, cycle)
    selling = integrate(-demand, decay, cycle, 0)
    run_time = brentq(lambda time: running(time)[0] - selling(time)[0], 0, cycle, xtol=1e-14)
    area = running(run_time)[1] - selling(run_time)[1]
    lot = rate * run_time

    lots = DecayingLots.of(items)
    assert lots.run_time(cycle) == approx([run_time], rel=1e-8)
    assert lots.quantity(cycle) == approx([lot], rel=1e-8)
    assert lots.oldest_age(cycle) == approx([cycle - run_time], rel=1e-8)
    assert lots.time_between_runs(cycle) == approx([cycle - run_time], rel=1e-8)
    scale, measure = lots.factored("quantity")
    assert scale * getattr(lots, measure)(cycle) == approx([lot], rel=1e-8)
    assert lots.peak_stock(cycle) == approx([running(run_time)[0]], rel=1e-8)
    assert lots.stock_integral(cycle) == approx([area], rel=1e-8)
    assert lots.spoiled(cycle) == approx([good_rate * run_time - demand * cycle], abs=1e-8 * lot)
    times = np.linspace(0, cycle, 13)
    stock = [(running if time < run_time else selling)(time)[0] for time in times]
    assert lots.stock(cycle, times) == approx(stock, rel=1e-8, abs=1e-8)

    costs = costs_at(lots, cycle)
    unsold = lot - demand * cycle
    making_and_discarding = items.unit_cost[0] * lot + items.disposal_cost[0] * unsold
    assert costs.setup == approx(items.setup_cost[0] / cycle)
    assert costs.holding == approx(items.holding_cost[0] * area / cycle, rel=1e-8)
    assert costs.disposal == approx(items.disposal_cost[0] * decay * area / cycle, rel=1e-8)
    assert costs.production + costs.disposal == approx(making_and_discarding / cycle, rel=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_slopes_match_differences(seed):
    items, cycle = random_item(seed)
    lots, step = DecayingLots.of(items), cycle * 1e-5
    for name in ("run_time", "stock_cost", "peak_stock"):
        chain = [getattr(lots, name + ending) for ending in ("", "_slope", "_curvature")]
        for curve, slope in pairwise(chain):
            difference = (curve(cycle + step) - curve(cycle - step)) / (2 * step)
            assert slope(cycle) == approx(difference, rel=1e-6, abs=1e-9 * curve(cycle)[0] / cycle)


@pytest.mark.parametrize("seed", range(20))
def test_inverses(seed):
    items, cycle = random_item(seed)
    lots = DecayingLots.of(items)
    assert lots.cover_for_quantity(lots.quantity(cycle)) == approx([cycle], rel=1e-12)
    assert lots.cover_for_oldest_age(lots.oldest_age(cycle)) == approx([cycle], rel=1e-10)
    assert lots.cover_for_quantity(np.inf) == lots.cover_for_oldest_age(np.inf) == np.inf


def test_fierce_decay_levels_off_without_overflow():
    items = Items(demand=1, production_rate=5, setup_cost=1, holding_cost=1, decay_rate=100)
    lots, oldest = DecayingLots.of(items), np.log(5) / 100
    assert lots.oldest_age(1e4) == approx([oldest], rel=1e-14)
    assert lots.stock(1e4, np.array([0, 5e3, 1e4])) == approx([0, 0.04, 0], rel=1e-14)
    assert lots.spoiled(1e4) == approx([5 * (1e4 - oldest) - 1e4], rel=1e-14)
    assert lots.cover_for_oldest_age(oldest * 1.001) == np.inf
