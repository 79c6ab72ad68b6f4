"""The builder of linear programs, on programs small enough to solve by hand."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from lotsched_xl.dated.linear_program import ABSENT, LinearProgram


def knapsack(integer=False):
    program = LinearProgram()
    taken = program.add_columns(3, cost=[-60, -100, -120], upper=1, integer=integer)
    weight = program.add_rows((), upper=50)
    program.add_terms(weight, taken, [10, 20, 30])
    return program, taken, weight


def assignment(seed, size=40):
    cost = np.random.default_rng(seed).random((size, size))
    program = LinearProgram()
    chosen = program.add_columns(cost.shape, cost=cost)
    program.add_terms(program.add_rows((size, 1), lower=1, upper=1), chosen)
    program.add_terms(program.add_rows(size, lower=1, upper=1), chosen)
    return program, cost[linear_sum_assignment(cost)].sum()


def test_values_and_duals_come_silently(capfd):
    program, taken, weight = knapsack()
    solution = program.solve()
    assert solution.is_optimal
    assert solution.values_of(taken) == pytest.approx([1, 1, 2 / 3])
    assert solution.duals_of(weight) == pytest.approx(-4)
    assert capfd.readouterr() == ("", "")


def test_integer_columns():
    assert knapsack(integer=True)[0].solve().objective == pytest.approx(-220)


def test_absent_columns_are_dropped_and_repeated_terms_add_up():
    program = LinearProgram()
    columns = program.add_columns(2, cost=-1, where=[False, True])
    row = program.add_rows((), upper=6)
    program.add_terms(row, columns)
    program.add_terms(row, columns, 2)
    assert columns[0] == ABSENT
    assert program.solve().values_of(columns) == pytest.approx([0, 2])


def test_each_kind_of_change_reaches_the_next_solve():
    program, taken, weight = knapsack()
    program.solve()
    program.set_row_bounds(weight, 0, 30)
    assert program.solve().objective == pytest.approx(-160)
    program.set_costs(taken[2], -300)
    assert program.solve().objective == pytest.approx(-300)
    program.set_bounds(taken[2], 0, 0)
    assert program.solve().objective == pytest.approx(-160)
    program.add_terms(program.add_rows((), upper=1), taken)
    assert program.solve().objective == pytest.approx(-100)
    program.add_terms(weight, taken[1], 1000)
    program.add_columns(1, cost=-1, upper=1)
    assert program.solve().objective == pytest.approx(-61 - 40 * 20 / 1010)
    program.add_terms(program.add_rows((), lower=2), taken)
    assert not program.solve().is_feasible


def test_a_solve_stops_at_its_limit_and_the_next_starts_warm():
    program, optimum = assignment(0)
    assert not program.solve(iteration_limit=3).is_optimal
    assert program.solve().objective == pytest.approx(optimum)
    assert program.solve().iterations == 0


def test_threads_solve_at_once():
    programs, optima = zip(*map(assignment, range(8)), strict=True)
    with ThreadPoolExecutor(2) as pool:
        found = [solution.objective for solution in pool.map(LinearProgram.solve, programs)]
    assert found == pytest.approx(optima)
