"""A lower bound above the plan's cost is our fault. It is dropped, and every output says so."""

import math

import pytest

from lotsched_xl.cyclic import solver
from lotsched_xl.cyclic.bounds.changeover_charging import best_bound
from lotsched_xl.cyclic.mixed import shadow_costs
from lotsched_xl.hosts.evaluation import forget
from tests.support.paths import CASES
from tests.support.plants import make_plan, pair, per_day, perishable
from tests.support.ranges import case_rows
from tests.support.replayer import replay
from tests.support.windows import call_udf
from tests.support.workbooks import named_values, run, sheet_values, solve_to_json

WARNING = "The lower bound came out above the plan's cost"
PLANT = CASES / "plant.csv"


@pytest.fixture
def inflate(monkeypatch):
    def by(factor):
        monkeypatch.setattr(solver, "best_bound", lambda elsp: factor * best_bound(elsp))

    forget()
    yield by
    forget()


@pytest.mark.parametrize("policy", ["common", "mixed"])
@pytest.mark.parametrize("factor", [1.01, 100, math.inf, math.nan])
def test_the_plan_stands_without_its_bound(inflate, factor, policy):
    # With two like items, the plan meets the true bound.
    items = pair(demand=[100, 100], production_rate=400)
    settings = per_day(policy=policy, search_effort=0.02)
    sound = make_plan(items, settings)
    inflate(factor)
    outcome = make_plan(items, settings)
    plan = outcome.plan
    assert (plan.lower_bound, plan.gap, plan.lines) == (None, None, sound.plan.lines)
    assert plan.raw_bound == pytest.approx(factor * plan.cost, nan_ok=True)
    assert [text[: len(WARNING)] for text in outcome.advice] == [WARNING]
    assert "lower bound" in " ".join(sound.notes)
    assert "bound" not in " ".join(outcome.notes)
    with pytest.raises(AssertionError, match="the lower bound is above"):
        replay(items, settings, plan)


def test_rounding_is_not_a_fault(inflate):
    inflate(1 + 1e-9)
    outcome = make_plan(pair(demand=[100, 0]), per_day())
    assert (outcome.plan.lower_bound, outcome.plan.gap) == (outcome.plan.cost, 0)
    assert outcome.plan.raw_bound > outcome.plan.cost
    assert not outcome.advice


def test_it_does_not_hide_another_warning(inflate):
    inflate(1e6)
    advice = make_plan(pair(holding_cost=[0, 0.01], line=["1", "2"]), per_day()).advice
    assert [text.split()[1] for text in advice] == ["cycle", "lower"]


def test_it_does_not_enter_the_cost_of_a_limit(monkeypatch):
    items, settings = perishable(1, 6), per_day(policy="mixed", search_effort=0.05, max_cycle=9)
    sound, true_bound = make_plan(items, settings).plan, shadow_costs.lagrangian_bound

    def wrong(elsp):
        relaxed = true_bound(elsp)
        return relaxed._replace(cost=100 * relaxed.cost if elsp.max_cycle == 9 else 0.0)

    monkeypatch.setattr(shadow_costs, "lagrangian_bound", wrong)
    assert 0 < make_plan(items, settings).plan.limits[-1].cost <= sound.limits[-1].cost


def test_json_sheets_and_named_cells(inflate, capsys, tmp_path):
    inflate(100)
    document = solve_to_json(capsys, PLANT, "-o", tmp_path / "out.xlsx")
    assert (document["plan"]["lower_bound"], document["plan"]["gap"]) == (None, None)
    assert WARNING in document["warnings"][0]
    assert not any("might save" in text for text in document["notes"])
    named = named_values(tmp_path / "out.xlsx")
    assert (named["LS_LOWER_BOUND"], named["LS_GAP"]) == ("none", "none")
    assert named["LS_PLAN_COST"] == document["plan"]["cost"]
    assert WARNING in named["LS_WARNINGS"]
    (row,) = (row for row in sheet_values(tmp_path / "out.xlsx", "Bounds") if "Lower bound" in row)
    assert row[1] == "none"


def test_the_terminal(inflate, capsys, tmp_path):
    inflate(100)
    text = " ".join(run(capsys, "solve", PLANT, "-o", tmp_path / "out.xlsx")[1].split())
    assert WARNING in text
    assert "Lower bound on any plan (per day) none" in text


def test_a_report(inflate, capsys, tmp_path):
    def saving_and_text():
        assert run(capsys, "report", PLANT, "-o", tmp_path / "report.xlsx")[0] == 0
        rows = sheet_values(tmp_path / "report.xlsx", "Summary")
        ((row, column),) = (
            (row, column)
            for row, values in enumerate(rows)
            for column, value in enumerate(values)
            if str(value).startswith("Most left to save")
        )
        return rows[row + 1][column], str(rows)

    assert saving_and_text()[0] > 0
    inflate(100)
    saving, text = saving_and_text()
    assert saving is None
    assert "The lower bound came out above" in text


def test_formulas(inflate):
    rows = case_rows("plant.csv")
    sound = call_udf("LOTSCHED_PLAN", rows)
    assert call_udf("LOTSCHED_CHECK", rows) == "OK"
    forget()
    inflate(100)
    assert call_udf("LOTSCHED_PLAN", rows) == sound
    assert call_udf("LOTSCHED_CHECK", rows).startswith(f"OK, but check this. {WARNING}")
