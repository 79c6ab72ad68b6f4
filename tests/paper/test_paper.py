"""The figures that the paper prints, and the answers worked from its equations at 80 digits."""

import json

import pytest
from pytest import approx

from lotsched_xl import NoOptimumError, economic_cycle
from lotsched_xl.paper.economic import economic_answer
from lotsched_xl.paper.experiment import PAPER_SIZES, compare_methods
from lotsched_xl.paper.root_finders import both_methods
from lotsched_xl.paper.sensitivity import sensitivity
from lotsched_xl.problem.items import altered
from tests.support.exact import case_items
from tests.support.paths import CASES

EXPECTED = {
    name: answers[0]["economic"]
    for name, answers in json.loads((CASES / "expected.json").read_text()).items()
    if "economic" in answers[0]
}
PAPER = case_items("paper.csv")

TABLE_4 = {
    1: (0.002353912863927, -3799.976, 0.501176956431964, -2731.257, 1, 454.661),
    2: (0.501176956431964, -2731.257, 0.750588478215982, -1402.912, 1, 454.661),
    3: (0.750588478215982, -1402.912, 0.875294239107991, -540.273, 1, 454.661),
    23: (0.945055662825067, -0.001342, 0.945055781753748, -0.000382, 0.945055900682429, 0.000570),
    24: (0.945055781753748, -0.000382, 0.945055841218089, 0.000092, 0.945055900682429, 0.000570),
}
TABLE_6 = [
    ("production_rate", 40, -28.5714285714187, 0, -11.9782699809848, 1.24717572116698),
    ("production_rate", -40, 66.66666666666892, 100, 74.7521511817443, -3.92854311599222),
    ("demand", 40, 0, 100, 9.47371083608061, 35.5188531958653),
    ("demand", -40, 0, 100, 8.74726364068090, -37.0615477629997),
    ("decay_rate", 40, 32.4206085699958, 0, -2.83291347991889, 0.269563734205412),
    ("decay_rate", -40, -36.3572648823780, 0, 3.09733311615932, -0.277704910432716),
    ("unit_cost", 40, -3.76743631521188, 0, -1.93984989194744, 36.4870594283114),
    ("unit_cost", -40, 4.07444019428046, 0, 2.05972218766752, -36.4907484609302),
    ("disposal_cost", 40, -1.77666004136111, 0, -0.949929560780985, 0.0886041392622797),
    ("disposal_cost", -40, 1.84211633092188, 0, 0.977793391604097, -0.0894621131106956),
    ("holding_cost", 40, -25.5266799938387, 0, -13.6389305593052, 1.45908418115332),
    ("holding_cost", -40, 52.1520578071207, 100, 23.1661536850676, -1.73770802747757),
    ("setup_cost", 40, 40.000000000187, 100, 18.3232784765361, 1.69272862523786),
    ("setup_cost", -40, -39.999999999919, 0, -22.5414351170800, -2.08252679300697),
]


def logs(items, tolerance=1e-4):
    return both_methods(items, economic_answer(items), tolerance)


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]])
def test_economic_answers(name):
    expected, answer = EXPECTED[name], economic_answer(case_items(name))
    for figure in ("cycle", "cost", "t_min", "t_max"):
        assert getattr(answer, figure) == approx(expected[figure], rel=1e-12, abs=0)
    assert [item.lot for item in answer.items] == approx(expected["lots"], rel=1e-12)


def test_a_cost_that_falls_for_ever_has_no_optimum():
    assert EXPECTED["no-optimum.csv"] is None
    with pytest.raises(NoOptimumError, match="keeps falling"):
        economic_cycle(case_items("no-optimum.csv"))


def test_table_4():
    steps = logs(PAPER).bisection
    assert len(steps) == 24
    for number, printed in TABLE_4.items():
        assert steps[number - 1][::2] == approx(printed[::2], abs=2e-15)
        # The paper cuts f off after three or six decimals, and its own f has rounding in it.
        assert steps[number - 1][1::2] == approx(printed[1::2], abs=1e-3 if number < 4 else 5e-6)


def test_table_5():
    answer = economic_answer(PAPER)
    printed_lots = [947.288657905653, 1424.28213914104, 1903.50818916205]
    assert answer.items.lot == approx(printed_lots, rel=2e-8)
    assert answer.cost == approx(87042.0436587025, rel=1e-12)
    assert answer.load == approx(1.507, abs=5e-4)


def test_table_6():
    for row, (parameter, *printed) in zip(sensitivity(PAPER, 0.4), TABLE_6, strict=True):
        assert row.parameter == parameter
        assert [100 * change for change in row[1:]] == approx(printed, abs=1e-5)


def test_sensitivity_is_undefined_where_the_rate_falls_to_the_demand():
    rows = {(row.parameter, row.change): row[2:] for row in sensitivity(PAPER, 0.5)}
    assert rows["production_rate", -0.5] == (None,) * 4
    assert None not in rows["production_rate", 0.5]


def test_sensitivity_of_a_bound_of_zero_is_undefined():
    rows = sensitivity(case_items("no-decay.csv"), 0.4)
    assert {row.t_min_change for row in rows} == {None}
    assert rows[-2].cycle_change == approx(1.4**0.5 - 1)


def test_newton_starts_at_the_upper_bound_and_finds_the_same_root():
    steps = logs(PAPER).newton
    assert steps[0] == approx((1, 454.661), abs=1e-3)
    assert steps[-1].cycle == approx(EXPECTED["paper.csv"]["cycle"], rel=1e-7)
    assert abs(steps[-1].f) < 1e-4 < abs(steps[-2].f)


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]])
def test_both_methods_end_when_rounding_exceeds_the_tolerance(name):
    items = case_items(name)
    costs = ("setup_cost", "holding_cost", "unit_cost", "disposal_cost")
    huge = altered(items, **{cost: getattr(items, cost) * 2.0**60 for cost in costs})
    bisection, newton = logs(huge)
    assert len(bisection) < 70 and len(newton) < 20
    assert bisection[-1].mid == approx(EXPECTED[name]["cycle"], rel=1e-12)
    assert newton[-1].cycle == approx(EXPECTED[name]["cycle"], rel=1e-12)


def test_the_experiment_repeats_from_its_seed_and_the_methods_agree():
    def costs(seed):
        rows = compare_methods(seed, PAPER_SIZES, 1e-4)
        return [row.bisection.cost for row in rows], [row.newton.cost for row in rows]

    by_bisection, by_newton = costs(1)
    assert by_bisection == approx(by_newton, rel=1e-12)
    assert costs(1)[0] == by_bisection != costs(2)[0]
