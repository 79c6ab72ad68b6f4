import copy
from collections import Counter

import pytest

from lotsched_xl.hosts import answers
from lotsched_xl.hosts.evaluation import Cache, Failure, evaluate, forget
from lotsched_xl.hosts.formula_table import FORMULAS
from tests.support.ranges import case_rows

PLANNING = ("LOTSCHED_CYCLE", "LOTSCHED_PLAN", "LOTSCHED_SCHEDULE", "LOTSCHED_CHECK")


@pytest.fixture
def work(monkeypatch):
    """How often the reader, the solver and the planner have run."""
    counts = Counter()

    def count(name):
        real = getattr(answers, name)
        monkeypatch.setattr(answers, name, lambda *a, **k: counts.update([name]) or real(*a, **k))

    for name in ("read_ranges", "economic_cycle", "repeating_plan"):
        count(name)
    forget()
    return counts


def evaluate_all(formulas, items):
    for formula in formulas:
        evaluate(formula.name, formula.example_arguments(items=items))


def test_formulas_on_one_range_read_solve_and_plan_it_once(work):
    items = case_rows("plant.csv")
    evaluate_all([each for each in FORMULAS if each.name not in PLANNING], items)
    assert work == {"read_ranges": 1, "economic_cycle": 1}
    evaluate_all(FORMULAS, case_rows("plant.csv"))
    evaluate_all(FORMULAS, copy.deepcopy(items))
    assert work == {"read_ranges": 1, "economic_cycle": 1, "repeating_plan": 1}


def test_bad_input_is_read_once_too(work):
    evaluate_all(FORMULAS, case_rows("reading/refuse-rate-below-demand.csv"))
    assert work == {"read_ranges": 1}


def test_check_does_not_search_where_a_common_cycle_fits(monkeypatch):
    policies = []

    def repeating_plan(items, settings, real=answers.repeating_plan):
        policies.append(settings.policy)
        return real(items, settings)

    monkeypatch.setattr(answers, "repeating_plan", repeating_plan)
    mixed = [["Policy", "mixed"]]
    assert evaluate("LOTSCHED_CHECK", [case_rows("bomberger.csv"), mixed]) == (("OK",),)
    assert policies == ["common"]
    header, first = case_rows("bomberger.csv")[:2]
    many = [header, *([f"P{n}", 1.0, *first[2:]] for n in range(answers.MOST_ITEMS_MIXED + 1))]
    assert evaluate("LOTSCHED_PLAN", [many, mixed]).error == "#VALUE!"
    assert "takes at most" in evaluate("LOTSCHED_CHECK", [many, mixed])[0][0]


def test_an_edit_is_followed():
    items = case_rows("no-decay.csv")
    ((before,),) = evaluate("LOTSCHED_TSTAR", [items])
    for row in items[1:]:
        row[3] *= 4
    assert evaluate("LOTSCHED_TSTAR", [items]) == ((pytest.approx(2 * before),),)


def test_true_is_not_taken_for_the_1_before_it():
    items = case_rows("paper.csv")
    items[1][4] = 1.0
    assert not isinstance(evaluate("LOTSCHED_TSTAR", [items]), Failure)
    items[1][4] = True
    assert evaluate("LOTSCHED_TSTAR", [items]).error == "#VALUE!"


@pytest.mark.parametrize(("size", "kept"), [(1, "ACD"), (5, "AD"), (50, "D")])
def test_the_cache_forgets_what_was_used_longest_ago(size, kept):
    cache = Cache(most_entries=3, most_cells=10)
    for key in "ABACAD":
        cache.get(key, lambda: ("old", size))
    found = {key for key in "ABCD" if copy.deepcopy(cache).get(key, lambda: ("new", 0)) == "old"}
    assert found == set(kept)
