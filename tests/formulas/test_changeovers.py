"""The plan's formulas take changeovers as grids or as the list, and agree with Solve."""

import pytest
from pytest import approx

from lotsched_xl import solve
from lotsched_xl.hosts.evaluation import Failure, evaluate
from lotsched_xl.tables.cells import Grid
from tests.support import dated
from tests.support.reading import read

ITEMS = [
    ["Item", "Demand", "Production rate", "Setup cost", "Holding cost"],
    *([name, 1000.0, 10000.0, 100.0, 2.0] for name in "ABC"),
]
LIST = [
    ["Changeovers"],
    ["From", "To", "Time (min)", "Cost"],
    ["A", "B", 5.0, 10.0],
    ["B", "C", None, 20.0],
    ["C", "A", 5.0, 30.0],
    [None] * 4,
]
TIMES = [["From / to (min)", "A", "B"], ["B", 9.0, None]]
COSTS = [["From / to", "A", "B"], ["B", 70.0, None]]


def cycle(times=None, costs=None):
    found = evaluate("LOTSCHED_CYCLE", [ITEMS, None, times, costs])
    return found if isinstance(found, Failure) else found[0][-1]


def best_cycle(setup_costs):
    return approx((2 * setup_costs / (3 * 2 * 1000 * 0.9)) ** 0.5)


@pytest.mark.parametrize("arguments", [(LIST, None), (None, LIST), (LIST, LIST), (TIMES, LIST)])
def test_either_argument_takes_the_list(arguments):
    inputs = read(ITEMS, others=[Grid("Changeovers", LIST)])
    assert solve(inputs.items, inputs.settings).plan.lines[0].cycle == best_cycle(60)
    assert cycle(*arguments) == best_cycle(60)


@pytest.mark.parametrize(
    "arguments",
    [
        ([["From / to (min)", "A", "B"], ["A", None, "X"]], [["", "B", "C"], ["A", 1.0, 400.0]]),
        (None, [["From / to", "B", "C"], ["A", "X", 400.0]]),
        ([["From", "To", "Cost"], ["A", "B", "X"], ["A", "C", 400.0]], None),
    ],
)
def test_a_forbidden_change_is_avoided_though_the_other_way_round_is_dearer(arguments):
    assert cycle(*arguments) == best_cycle(600)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (([*LIST, ["A", "Z", 1.0, 1.0]], None), '"Z" is neither an item nor a family'),
        ((LIST, LIST[:3]), "two different lists"),
        (([*LIST, ["B", "A", None, 1.0]], COSTS), "has another cost"),
    ],
)
def test_a_faulty_list_is_an_error(arguments, reason):
    assert reason in cycle(*arguments).reason


def test_a_grid_with_from_and_to_in_cells_of_their_own_is_still_a_grid():
    assert cycle(None, [["From", "To"], [None, "A", "B"], ["B", 70.0, None]]) == best_cycle(270)


@pytest.mark.parametrize(
    ("grids", "note"),
    [
        ({}, "to a formula as changeover_times"),
        ({"Changeover times": TIMES}, "to a formula as changeover_costs"),
        ({"Changeover times": TIMES, "Changeover costs": COSTS}, "can take only two"),
    ],
)
def test_results_say_how_to_pass_the_list(grids, note):
    others = [Grid(*each) for each in grids.items()]
    assert note in " ".join(read(ITEMS, others=[*others, Grid("Changeovers", LIST)]).notes)
    assert "formula" not in " ".join(read(ITEMS, others=others).notes)


def test_results_say_that_formulas_do_not_see_the_calendar_s_hours():
    records, note = dated.sheets({"Demand (per day)": 10}), "Formulas do not see the Calendar"
    assert note in " ".join(dated.read(records).notes)
    assert note not in " ".join(dated.read(records, Working_hours_per_week="56").notes)


def test_a_list_that_is_an_array_is_queried_where_its_times_have_lost_their_format():
    def check(time):
        rows = [["From", "To", "Time (min)", "Cost"], ["A", "B", time, 70.0]]
        return evaluate("LOTSCHED_CHECK", [ITEMS, None, None, rows])[0][0]

    assert "was not read as 0:30" in check(30 / 1440)
    assert check(30.0) == "OK"
