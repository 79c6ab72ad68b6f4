"""With no plan: what clashes, and changes that really give one."""

import re

import numpy as np
import pytest

from lotsched_xl.problem.items import altered
from tests.support.plants import (
    case_items,
    in_unit,
    limited,
    make_plan,
    pair,
    per_day,
    with_changeovers,
    with_changes,
)
from tests.support.replayer import replay

CLASHES = {
    "min lot, shelf life": (
        pair(min_lot=[1000, 0], shelf_life=[np.inf, 4]),
        {},
        "A's min lot needs a cycle of at least 10 days; B's shelf life allows 6 days",
    ),
    "min lot, max lot": (
        pair(min_lot=[1000, 0], max_lot=[np.inf, 900]),
        {},
        "B's max lot allows 4.5 days",
    ),
    "min cycle, budget": (
        pair(unit_cost=2),
        {"min_cycle": 5, "budget": 1000},
        "the budget allows 1.67 days",
    ),
    "setups, storage": (
        pair(setup_time=1),
        {"storage_limit": 500},
        "at least 4.8 days; the storage limit allows 2.4 days",
    ),
    "min cycle, max cycle": (
        pair(),
        {"min_cycle": 8, "max_cycle": 7},
        "The min cycle, 8 days, is longer than the max cycle, 7 days",
    ),
    "step": (
        pair(max_lot=[650, np.inf]),
        {"cycle_step": 7},
        "No multiple of the cycle step, 7 days",
    ),
    "step, max cycle": (
        pair(line=["1", "2"]),
        {"cycle_step": 7, "max_cycle": 3},
        "No plan exists. The cycle step, 7 days, is longer than the max cycle, 3 days. A ",
    ),
    "long name": (
        pair(names=["Cream 300 ml", "B"], min_lot=[1000, 0], shelf_life=[np.inf, 4]),
        {},
        "The min lot of Cream 300 ml needs a cycle of at least 10 days; B's shelf life",
    ),
    "lines and a limit": (
        pair(production_rate=[150, 300], min_lot=[1000, 0], max_lot=[900, np.inf]),
        {},
        "Lines = 2 and a min lot of 900 for A would together fit.",
    ),
    "one heavy item": (pair(production_rate=[110, 600]), {}, "A takes the most, 90.9%."),
    "changeovers": (
        pair(changeover_times={("A", "B"): 2, ("B", "A"): 3}),
        {"max_cycle": 6.1},
        "Setup and changeover times that are 50% shorter would fit.",
    ),
    "free setups": (
        pair(production_rate=[150, 300], setup_cost=0),
        {},
        "set Lines to 2. No cycle would then be the cheapest, so also set a min cycle of 1 day.",
    ),
    "min lot, spoilage": (pair(decay_rate=0.2, min_lot=[9000, 0]), {}, "which spoilage uses up"),
    "setups, spoilage": (pair(decay_rate=1, setup_time=0.3), {}, "short cycles lose it to setups"),
    "overload": (
        pair(production_rate=[150, 300]),
        {},
        "Demand alone needs 133.3% of the line's time at any",
    ),
    "pinned overload": (
        pair(production_rate=[150, 300], line=["1", "1"]),
        {"lines": 2},
        "On line 1 (A and B)",
    ),
    "shared storage": (
        pair(min_lot=1000, line=["1", "2"]),
        {"storage_limit": 1000},
        "the lines together need 1,417",
    ),
    "overload and more": (
        pair(production_rate=[150, 300], min_lot=[1000, 0], max_lot=[np.inf, 900]),
        {},
        "B's max lot allows 4.5 days",
    ),
    "several": (
        pair(min_lot=[1000, 1800], max_lot=[np.inf, 900]),
        {"max_cycle": 6},
        "also takes in B's min lot and the max cycle",
    ),
}


def assert_each_remedy_works(items, settings, outcome):
    assert outcome.remedies
    for remedy in outcome.remedies:
        assert remedy.text in outcome.advice
        mended = with_changes(items, settings, remedy.changes)
        replay(*mended, make_plan(*mended).plan)


@pytest.mark.parametrize("name", CLASHES)
def test_each_kind_of_clash_is_named_and_mended(name):
    items, given, words = CLASHES[name]
    settings = per_day(search_effort=0.05, **given)
    outcome = make_plan(items, settings)
    assert outcome.status == "infeasible"
    assert words in " ".join([outcome.answer, *outcome.advice])
    assert_each_remedy_works(items, settings, outcome)


def plants_with_no_plan(count, lines, wanted):
    found = []
    for seed in range(200):
        items, settings = limited(seed, count, lines, search_effort=0.02)
        items = with_changeovers(items, seed) if seed % 3 == 0 else items
        if not (outcome := make_plan(items, settings)).plan:
            found.append((items, settings, outcome))
        if len(found) == wanted:
            return found
    raise AssertionError("too few plants have no plan")


@pytest.mark.parametrize(
    ("count", "lines", "wanted"), [(1, 1, 8), (5, 1, 30), (5, 2, 8), (14, 2, 2)]
)
def test_remedies_for_seeded_plants_give_a_plan(count, lines, wanted):
    for plant in plants_with_no_plan(count, lines, wanted):
        assert_each_remedy_works(*plant)


@pytest.mark.parametrize("unit", ["day", "year"])
def test_the_printed_figure_is_enough_and_a_little_less_is_not(unit):
    items = case_items("plant-conflict.csv")
    text = " ".join(make_plan(*in_unit(items, per_day(), unit)).advice)
    life = float(re.search(r"A shelf life of ([\d.]+) days for SKU-1 would fit", text)[1])
    lot = float(re.search(r"A min lot of ([\d,]+) for SKU-1 would fit", text)[1].replace(",", ""))
    for field, enough, short in (("shelf_life", life, life - 0.01), ("min_lot", lot, lot + 10)):
        plans = [
            make_plan(*with_changes(items, per_day(), [(field, "SKU-1", value)])).plan
            for value in (enough, short)
        ]
        assert [bool(plan) for plan in plans] == [True, False]


def test_the_smallest_change_comes_first():
    items = pair(min_lot=[1000, 1900], shelf_life=[np.inf, 4])
    assert make_plan(items, per_day(search_effort=0.05)).remedies[0].changes == [
        ("shelf_life", "B", pytest.approx(6.67))
    ]


def test_an_exact_figure_is_not_rounded_further():
    outcome = make_plan(altered(pair(), max_lot=np.array([300.0, 1e9])), per_day(min_cycle=7))
    assert {"A max lot of 700 for A would fit.", "A min cycle of 3 days would fit."} <= {
        *outcome.advice
    }


def test_no_item_is_named_as_the_heaviest_unless_it_stands_out():
    assert "takes" not in make_plan(pair(production_rate=[150, 320]), per_day()).answer


def test_no_remedy_is_another_with_a_needless_change_added():
    # Setups alone need 2 days, so no production rate is enough.
    outcome = make_plan(pair(setup_time=1), per_day(max_cycle=1.9, search_effort=0.05))
    assert [remedy.text for remedy in outcome.remedies if "together" in remedy.text] == []
    assert "A max cycle of 4.8 days would fit." in outcome.advice
