"""T* against the paper's f at 120 digits, far outside the paper's range."""

import math

import numpy as np
import pytest
from pytest import approx

from lotsched_xl import InputError, Items, NoOptimumError, economic_cycle
from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.paper.economic import economic_answer
from lotsched_xl.paper.experiment import random_items
from lotsched_xl.paper.optimality import Optimality
from lotsched_xl.problem.items import altered
from tests.support import exact
from tests.support.plants import subset

PAPER = exact.case_items("paper.csv")


def wild_items(seed):
    generator = np.random.default_rng(seed)
    size = generator.integers(1, 6)

    def spread(low, high):
        return 10 ** generator.uniform(low, high, size)

    demand = spread(-2, 7)
    return Items(
        demand=demand,
        production_rate=demand * (1 + spread(-9, 7)),
        decay_rate=spread(-14, 4) * (generator.random(size) < 0.85),
        setup_cost=spread(-3, 8),
        holding_cost=spread(-7, 3),
        unit_cost=spread(-2, 3),
        disposal_cost=spread(-2, 3),
    )


@pytest.mark.parametrize("first_seed", range(0, 600, 100))
def test_wild_tables_give_the_root_or_truly_have_none(first_seed):
    for seed in range(first_seed, first_seed + 100):
        items = wild_items(seed)
        if exact.highest_rise(items) <= items.setup_cost.sum():
            with pytest.raises(NoOptimumError):
                economic_cycle(items)
            continue
        answer = economic_answer(items)
        assert exact.is_root(items, answer.cycle), seed
        assert answer.t_min <= answer.cycle < answer.t_max or answer.cycle > 1e15
        assert np.isfinite([answer.cost, answer.load, *answer.items.lot]).all()


@pytest.mark.parametrize("exponent", [-300, -160, -30, -12, -8, -6, -4, -3, -2, -1, 0, 1, 2])
def test_every_scale_of_decay(exponent):
    items = altered(PAPER, decay_rate=PAPER.decay_rate * 10.0**exponent)
    reference = items if exponent > -40 else altered(PAPER, decay_rate=np.zeros(3))
    assert exact.is_root(reference, economic_cycle(items))


@pytest.mark.parametrize("margin", [1e-1, 1e-2, 1e-3, 1e-5, 1e-8, 1e-11, 1e-13])
def test_a_root_where_f_has_almost_levelled_off(margin):
    items = exact.case_items("no-optimum.csv")
    setup = float(exact.highest_rise(items)) * (1 - margin)
    items = altered(items, setup_cost=np.array([setup]))
    assert exact.is_root(items, economic_cycle(items))


@pytest.mark.parametrize("cycle", [0, 1e-9, 0.01, 1, 7, 300, 1e6])
def test_f_at_any_cycle(cycle):
    for seed in range(20):
        items = wild_items(seed)
        rise = float(exact.f(altered(items, setup_cost=items.setup_cost * 0), cycle))
        found = Optimality(DecayingLots.of(items)).rise_and_slope(cycle)[0]
        assert found == approx(rise, rel=5e-13, abs=1e-25)


def test_a_large_table_has_the_root_of_the_rows_that_it_repeats():
    items = random_items(7, np.random.default_rng(3))
    items = altered(items, decay_rate=items.decay_rate * [1, 0, 1e-9, 1, 4000, 1, 1])
    repeated = subset(items, np.tile(np.arange(7), 3000))
    assert exact.is_root(items, economic_cycle(repeated))


def test_scrap_acts_as_a_slower_rate_and_a_dearer_unit():
    scrap = np.array([0.1, 0, 0.3])
    equivalent = altered(
        PAPER,
        production_rate=PAPER.production_rate * (1 - scrap),
        unit_cost=(PAPER.unit_cost + scrap * PAPER.disposal_cost) / (1 - scrap),
    )
    answer, plain = economic_answer(altered(PAPER, scrap_rate=scrap)), economic_answer(equivalent)
    assert exact.is_root(equivalent, answer.cycle)
    assert answer.items.lot * (1 - scrap) == approx(plain.items.lot)


def test_an_item_with_no_demand_has_no_lot_and_no_setup():
    items = Items(demand=[0, 100], production_rate=[0, 200], setup_cost=[999, 50], holding_cost=2)
    answer = economic_answer(items)
    assert answer.cycle == approx(1)
    assert answer.items[0][1:] == (0, 0, 0, 0, 0)
    assert answer.cost == approx(100)


@pytest.mark.parametrize("cycle", [1, 2, 3, 7, 49])
def test_the_upper_bound_is_strictly_above_a_whole_root(cycle):
    items = Items(demand=3, production_rate=12, setup_cost=9 * cycle**2, holding_cost=8)
    assert economic_answer(items).t_max == cycle + 1


@pytest.mark.parametrize(
    ("setup_cost", "holding_cost", "reason"),
    [(0, 1, "shorter cycle"), (1, 0, "longer cycle"), (0, 0, "costs the same")],
)
def test_free_setups_or_stock_leave_no_optimum(setup_cost, holding_cost, reason):
    items = Items(demand=1, production_rate=2, setup_cost=setup_cost, holding_cost=holding_cost)
    with pytest.raises(NoOptimumError, match=reason):
        economic_cycle(items)


def test_a_cycle_past_all_sense_is_refused():
    with pytest.raises(InputError, match="exponent"):
        economic_cycle(Items(demand=1, production_rate=2, setup_cost=1, holding_cost=1e-300))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"demand": [1, math.nan]}, "Item 2: demand is nan"),
        ({"setup_cost": [1, -1]}, "Item 2: setup_cost is -1"),
        ({"holding_cost": math.inf}, "holding_cost is inf"),
        ({"production_rate": [2, 1]}, "Item 2: the production rate, 1, must be above"),
        ({"scrap_rate": 0.5}, "after scrap"),
        ({"shelf_life": 0}, "shelf_life is 0"),
        ({"decay_rate": [0, 0, 0]}, "3 values and demand has 2"),
        ({"unit_cost": ["a", "b"]}, "numbers only"),
        ({"names": ["A", "A"]}, "listed twice"),
        ({"demand": [0, 0]}, "nothing to plan"),
        ({"changeover_costs": {("1", "Milk"): 5}}, "'Milk' is neither"),
    ],
)
def test_unsound_items_are_refused(fault, words):
    sound = {"demand": [1, 1], "production_rate": 2, "setup_cost": 1, "holding_cost": 1}
    with pytest.raises(InputError, match=words):
        Items(**sound | fault)
