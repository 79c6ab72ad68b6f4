import json

import pytest

from lotsched_xl.problem.settings import Settings
from tests.support.paths import CASES
from tests.support.plants import case_items, make_plan

EXPECTED = [
    (name, case)
    for name, cases in json.loads((CASES / "expected.json").read_text(encoding="utf-8")).items()
    for case in cases
    if "plan" in case
]


@pytest.mark.parametrize(("name", "case"), EXPECTED)
def test_expected_plans(name, case):
    given = {key.lower().replace(" ", "_"): value for key, value in case["settings"].items()}
    outcome = make_plan(case_items(name), Settings(time_unit="day", **given))
    expected = case["plan"]
    if expected is None:
        assert (outcome.status, outcome.plan) == ("infeasible", None)
        return
    assert outcome.plan.lines[0].cycle == pytest.approx(expected["cycle"], rel=1e-6)
    assert outcome.plan.cost == pytest.approx(expected["cost"], rel=1e-9)
    if "lower_bound" in expected:
        assert outcome.plan.lower_bound == pytest.approx(expected["lower_bound"], rel=1e-6)
