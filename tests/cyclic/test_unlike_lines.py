"""Items with a mode for each line. The checks treat each assignment as a plant of its own."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from lotsched_xl.cyclic.elsp import Elsp, UnlikeLinesError
from lotsched_xl.cyclic.solver import solve_cyclic
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.cyclic.verification import verified
from lotsched_xl.errors import LotschedError
from lotsched_xl.problem.items import altered
from lotsched_xl.problem.modes import Modes
from lotsched_xl.problem.problem import build_problem
from tests.support.plants import limited, make_plan, pair, per_day, perishable, with_changeovers
from tests.support.replayer import replay
from tests.support.scan import scanned_cost


def unlike(items, settings, seed):
    """Each line has its own figures for each item, and cannot make some."""
    rng = np.random.default_rng(seed)
    able = rng.random((len(items), settings.lines)) < 0.8
    able[np.arange(len(items)), rng.integers(settings.lines, size=len(items))] = True
    item, line = np.nonzero(able)
    ranges = {"production_rate": (1, 1.6), "unit_cost": (0.98, 1.02), "scrap_rate": (0, 1)}
    ranges |= dict.fromkeys(("setup_time", "setup_cost", "min_lot", "max_lot"), (0.6, 1.5))
    own = {
        name: getattr(items, name)[item] * rng.uniform(*ends, len(item))
        for name, ends in ranges.items()
    }
    return build_problem(items, settings, Modes(items, item, line, own))


def seeded(seed, count=4, **settings):
    items, given = limited(seed, count, 2 + seed % 2, search_effort=0.05, **settings)
    return unlike(with_changeovers(items, seed) if seed % 3 == 0 else items, given, seed)


def as_items(problem, chosen):
    """A plain table, with each item fixed to the line of its chosen mode and given its figures."""
    modes, chosen = problem.modes, list(chosen)
    own = {name: column[chosen] for name, column in modes.own_columns.items()}
    return altered(problem.items, line=tuple(str(line + 1) for line in modes.line[chosen]), **own)


def every_table(problem):
    choices = [np.flatnonzero(problem.modes.item == row) for row in range(len(problem.items))]
    return [as_items(problem, chosen) for chosen in itertools.product(*choices)]


def table_of(problem, plan):
    lines = np.array([problem.lines.index(item.line) for item in plan.items])
    return as_items(problem, np.flatnonzero(problem.modes.line == lines[problem.modes.item]))


@pytest.mark.parametrize("seed", range(18))
def test_the_assignment_matches_brute_force(seed):
    problem = seeded(seed, cycle_step=0.5, max_cycle=15)
    outcome = solve_cyclic(problem)
    best = min(scanned_cost(table, problem.settings) for table in every_table(problem))
    if outcome.plan is None:
        assert (outcome.status, best, list(outcome.remedies)) == ("infeasible", np.inf, [])
    else:
        assert replay(table_of(problem, outcome.plan), problem.settings, outcome.plan) == approx(
            best
        )
        assert outcome.plan.cost == approx(best, rel=1e-10)
        assert sum(item.cost for item in outcome.plan.items) == approx(best, rel=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_no_mixed_schedule_of_any_assignment_beats_the_bound(seed):
    items = perishable(seed, 3, load=1.3)
    items = altered(items, setup_time=items.setup_time * 20)
    settings = per_day(lines=2, storage_limit=8 * items.demand.sum() if seed % 2 else None)
    problem = unlike(items, settings, seed)
    mixed = replace(settings, policy="mixed", search_effort=0.02)
    plans = [make_plan(table, mixed).plan for table in every_table(problem)]
    best, bound = min(plan.cost for plan in plans if plan), solve_cyclic(problem).plan.raw_bound
    unavoidable = Elsp.of(problem).unavoidable_cost
    assert 0.7 * (best - unavoidable) < bound - unavoidable <= (best - unavoidable) * (1 + 1e-9)


def two_lines(**own):
    """A and B can each go on either line."""
    items, own = pair(unit_cost=1), {name: np.array(each, float) for name, each in own.items()}
    modes = Modes(items, np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1]), own)
    return build_problem(items, per_day(lines=2), modes)


def test_a_dearer_unit_cost_outweighs_a_cheaper_setup():
    plan = solve_cyclic(two_lines(setup_cost=[50, 1, 90, 50], unit_cost=[1, 1.1, 1, 1])).plan
    assert [item.line for item in plan.items] == ["Line 1", "Line 2"]
    # Each item's own economic lot: √(2 × 50 × 0.01 × demand × (1 − utilisation)).
    assert (plan.cost, plan.raw_bound) == approx([300 + 75**0.5 + (400 / 3) ** 0.5] * 2)


def test_a_mode_whose_limits_clash_rules_out_only_itself():
    one = solve_cyclic(two_lines(min_lot=[900, 0, 0, 0], max_lot=[800, 800, 9e9, 9e9]))
    assert (one.plan.items[0].line, one.plan.gap) == ("Line 2", 0)
    both = solve_cyclic(two_lines(min_lot=[900, 900, 0, 0], max_lot=[800, 800, 9e9, 9e9]))
    assert both.answer == "No plan exists."


@pytest.mark.parametrize(
    ("sequences", "fault"),
    [
        ({0: [0], 1: [3]}, None),
        ({0: [0], 1: [2]}, "on the wrong line"),
        ({0: [0, 2], 1: [3]}, "made in two modes"),
        ({0: [0]}, "never made"),
        ({0: [2], 1: [1]}, "the max lot is not met"),
        ({1: [1, 3]}, "two runs overlap"),
    ],
)
def test_a_given_assignment_is_evaluated_and_verified_by_mode(sequences, fault):
    elsp = Elsp.of(two_lines(production_rate=[400, 200, 600, 250], max_lot=[600, 400, 9e9, 9e9]))
    tables = [Timetable.common(elsp, line, np.array(each), 5.0) for line, each in sequences.items()]
    if fault:
        with pytest.raises(LotschedError, match=fault):
            verified(elsp, tables)
        return
    plan = verified(elsp, tables).plan(0.0, [])
    assert [line.load for line in plan.lines] == approx([100 / 400, 200 / 250])
    assert plan.cost == approx(300 + 100 / 5 + 0.01 * 5 / 2 * (100 * 0.75 + 200 * 0.2))


def test_with_one_mode_each_a_mixed_schedule_uses_the_modes_figures():
    problem = unlike(perishable(0, 6, 1.2), per_day(lines=2, policy="mixed", search_effort=0.05), 0)
    chosen = np.flatnonzero(np.diff(problem.modes.item, append=99))
    chosen[::2] = np.flatnonzero(np.diff(problem.modes.item, prepend=-1))[::2]
    modes = replace(problem.modes.take(chosen), line=problem.modes.line[chosen])
    plan = solve_cyclic(build_problem(problem.items, problem.settings, modes)).plan
    assert max(item.runs for item in plan.items) > 1
    replay(as_items(problem, chosen), problem.settings, plan)


@pytest.mark.parametrize(
    ("count", "settings"), [(4, {"policy": "mixed"}), (11, {}), (10, {"lines": 7})]
)
def test_what_takes_lines_to_be_alike_refuses(count, settings):
    with pytest.raises(UnlikeLinesError, match="unlike lines"):
        solve_cyclic(unlike(perishable(0, count), per_day(**{"lines": 2} | settings), 0))


@pytest.mark.parametrize(
    ("item", "line"),
    [
        ([0], [0]),
        ([1, 0], [0, 0]),
        ([0, 0, 1], [1, 1, 0]),
        ([0, 0, 1], [-1, 0, 0]),
        ([0, 1], [0, 2]),
    ],
)
def test_modes_that_miss_an_item_or_repeat_a_line_are_refused(item, line):
    with pytest.raises(ValueError, match="Each made item needs"):
        build_problem(pair(), per_day(lines=2), Modes(pair(), np.array(item), np.array(line)))


def test_a_mode_that_is_slower_than_demand_is_refused():
    with pytest.raises(ValueError, match="keep up"):
        two_lines(production_rate=[400, 100, 600, 600])


def test_like_lines_share_one_mode_per_item():
    assert len(build_problem(perishable(0, 300), per_day(lines=200)).modes.item) == 300
