"""Every formula, through xlwings' own CallUDF and converters, against independent answers."""

import math

import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from tests.support.ranges import EXPECTED, PAPER, case_rows
from tests.support.windows import OMITTED, call_udf

ITEMS = case_rows("paper.csv")
CASES = [(name, case) for name, cases in EXPECTED.items() for case in cases]
PLAN_FORMULAS = ("LOTSCHED_CYCLE", "LOTSCHED_PLAN", "LOTSCHED_SCHEDULE")


def run_time(cycle, demand, rate, decay):
    """Equation 2.6."""
    return math.log(1 + demand / rate * math.expm1(decay * cycle)) / decay


def printed_costs(cycle):
    """The paper's four costs, by way of the units that spoil."""
    costs = [0.0] * 4
    for _, demand, rate, setup, holding, decay, unit, disposal in ITEMS[1:]:
        made = rate * run_time(cycle, demand, rate, decay)
        spoiled = made - demand * cycle
        parts = (setup, unit * made, holding * spoiled / decay, disposal * spoiled)
        costs = [cost + part / cycle for cost, part in zip(costs, parts, strict=True)]
    return costs


def column(table, header):
    place = next(place for place, text in enumerate(table[0]) if text.startswith(header))
    return [row[place] for row in table[1:]]


@pytest.mark.parametrize(("name", "case"), [each for each in CASES if each[1].get("economic")])
def test_the_economic_answers(name, case):
    items, right = case_rows(name), case["economic"]
    for formula, key in (("TSTAR", "cycle"), ("TC", "cost"), ("TMIN", "t_min"), ("TMAX", "t_max")):
        assert call_udf(f"LOTSCHED_{formula}", items) == approx(right[key], rel=1e-12, abs=0)
    assert call_udf("LOTSCHED_QSTAR", items) == [[approx(lot, rel=1e-12)] for lot in right["lots"]]


@pytest.mark.parametrize(("name", "case"), [each for each in CASES if "plan" in each[1]])
def test_the_plans(name, case):
    items = case_rows(name)
    settings = [[key, float(value)] for key, value in case["settings"].items()] or OMITTED
    cycle, plan, schedule = (call_udf(formula, items, settings) for formula in PLAN_FORMULAS)
    if case["plan"] is None:
        assert cycle == plan == schedule == "#NUM!"
        assert call_udf("LOTSCHED_CHECK", items, settings).startswith("OK for T*. ")
        return
    assert cycle == approx(case["plan"]["cycle"], rel=1e-6)
    assert sum(column(plan, "Cost per")) == approx(case["plan"]["cost"], rel=1e-9)
    assert len(plan) == len(schedule) == len(items)
    assert sorted(column(schedule, "Quantity")) == approx(sorted(column(plan, "Lot")))


def test_the_plan_takes_changeover_grids():
    header = ["Item", "Demand (per day)", "Production rate", "Setup cost", "Holding cost"]
    items = [header, *([name, 100.0, 1000.0, 500.0, 0.1] for name in "ABC")]
    costs = [["From / to", "A", "B", "C"], ["A", None, None, 10.0], ["B", 20.0], ["C", None, 30.0]]
    costs = [row + [None] * (4 - len(row)) for row in costs]
    times = [["From / to (days)", "A", "B", "C"], *([name, 1.0, 1.0, 1.0] for name in "ABC")]
    # With no decay the cycle is √(2ΣS / ΣhDβ), and A, C, B has ΣS = 60.
    assert call_udf("LOTSCHED_CYCLE", items) == approx(math.sqrt(2 * 1500 / 27))
    assert call_udf("LOTSCHED_CYCLE", items, OMITTED, OMITTED, costs) == approx(math.sqrt(120 / 27))
    # Three days of setups must fit in the 70% of the cycle that the runs leave.
    assert call_udf("LOTSCHED_CYCLE", items, OMITTED, times, costs) == approx(3 / 0.7)
    order = "".join(column(call_udf("LOTSCHED_SCHEDULE", items, OMITTED, OMITTED, costs), "Item"))
    assert order in "ACBAC"


def test_a_cycle_for_each_line():
    assert len(call_udf("LOTSCHED_CYCLE", ITEMS, [["Lines", 3.0]])) == 3


@pytest.mark.parametrize("cycle", [OMITTED, 0.25, 3.0])
def test_costs_and_load_at_any_cycle(cycle):
    length = PAPER["cycle"] if cycle == OMITTED else cycle
    names, costs = zip(*call_udf("LOTSCHED_COSTS", ITEMS, cycle), strict=True)
    assert names == ("Setup", "Production", "Holding", "Disposal")
    assert costs == approx(printed_costs(length), rel=1e-9)
    assert call_udf("LOTSCHED_TC", ITEMS, cycle) == approx(sum(printed_costs(length)), rel=1e-9)
    busy = sum(run_time(length, row[1], row[2], row[5]) for row in ITEMS[1:])
    assert call_udf("LOTSCHED_LOAD", ITEMS, cycle) == approx(busy / length, rel=1e-12)


def test_f_is_the_slope_of_the_cost_times_the_cycle_squared():
    slope = (sum(printed_costs(2.001)) - sum(printed_costs(1.999))) / 0.002
    assert call_udf("LOTSCHED_F", ITEMS, 2.0) == approx(4 * slope, rel=1e-5)
    assert call_udf("LOTSCHED_F", ITEMS, 0.0) == -3800


def test_iterations_are_the_papers_table_4():
    table = call_udf("LOTSCHED_ITERATIONS", ITEMS)
    assert len(table) == 1 + 24
    assert column(table, "Midpoint")[-1] == approx(0.945055841218089, abs=1e-14)
    newton = call_udf("LOTSCHED_ITERATIONS", ITEMS, " Newton-Raphson")
    assert column(newton, "T")[0] == 1
    assert column(newton, "T")[-1] == approx(PAPER["cycle"], abs=1e-7)
    assert len(call_udf("LOTSCHED_ITERATIONS", ITEMS, OMITTED, [["Tolerance", 1.0]])) < 20


def test_sensitivity_takes_its_change_from_the_argument_then_the_settings():
    no_decay, settings = case_rows("no-decay.csv"), [["Sensitivity change", 0.1]]
    for given, change in (((), 0.4), ((OMITTED, settings), 0.1), (("21%", settings), 0.21)):
        table = call_udf("LOTSCHED_SENSITIVITY", no_decay, *given)
        assert len(table) == 1 + 14
        # The last two rows move the setup costs, and T* goes with their square root.
        roots = [math.sqrt(1 + change) - 1, math.sqrt(1 - change) - 1]
        assert column(table, "Change in T*")[-2:] == approx(roots)


def test_stock_follows_the_stock_equations():
    _, demand, rate, _, _, decay, _, _ = ITEMS[2]
    cycle, times = 2.0, [0.3, 1.0, 1.7]
    ends = run_time(cycle, demand, rate, decay)
    stepped = solve_ivp(
        lambda time, stock: rate * (time < ends) - demand - decay * stock,
        (0, cycle),
        [0.0],
        t_eval=times,
        rtol=1e-10,
        atol=1e-8,
    ).y[0]
    assert call_udf("LOTSCHED_STOCK", ITEMS, 2.0, tuple(times), cycle) == approx(stepped, rel=1e-6)
    # The shape is kept, a blank stays blank, and the cycle repeats.
    grid = call_udf("LOTSCHED_STOCK", ITEMS, "2", [[4.3, None], [0.0, 1.7]], cycle)
    assert grid == [[approx(stepped[0]), ""], [0, approx(stepped[2])]]


@pytest.mark.parametrize(
    ("names", "item", "place"),
    [
        (["Milk", "Kefir", "Cream"], " kefir", 1),
        (["Milk", "Kefir", "Cream"], 3.0, 2),
        (["007", "008", "009"], 8.0, 1),
        ([3.0, 2.0, 1.0], 1.0, 2),
        ([5.0, 6.0, 7.0], 1.0, None),
        (["Milk", "Kefir", "Cream"], 1.5, None),
        (["Milk", "Kefir", "Cream"], "Milk*", None),
        (["Milk", "Kefir", "Cream"], True, None),
    ],
)
def test_stock_finds_the_item_or_refuses(names, item, place):
    items = [ITEMS[0], *([name, *row[1:]] for name, row in zip(names, ITEMS[1:], strict=True))]
    found = call_udf("LOTSCHED_STOCK", items, item, 0.1)
    if place is None:
        assert found == "#VALUE!"
    else:
        _, demand, rate, _, _, decay, _, _ = ITEMS[1 + place]
        assert found == approx((rate - demand) * -math.expm1(-0.1 * decay) / decay)


def test_an_item_that_is_not_made_has_no_stock():
    items = [*ITEMS, ["Idle", 0.0, *ITEMS[1][2:]]]
    assert call_udf("LOTSCHED_STOCK", items, "Idle", (0.1, 0.2)) == [0, 0]


def test_decay():
    assert math.exp(-7 * call_udf("LOTSCHED_DECAY", 0.05, 7.0)) == approx(0.95, rel=1e-15)
    assert call_udf("LOTSCHED_DECAY", 1e-20, 2.0) == 5e-21
    assert math.copysign(1, call_udf("LOTSCHED_DECAY", 0.0, 2.0)) == 1
