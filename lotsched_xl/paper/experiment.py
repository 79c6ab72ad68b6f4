"""The experiment of Tables 7 and 8: both of the paper's methods on random tables."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.paper.costs import costs_at
from lotsched_xl.paper.economic import economic_answer
from lotsched_xl.paper.optimality import Optimality
from lotsched_xl.paper.root_finders import bisection, newton
from lotsched_xl.problem.items import Items

PAPER_SIZES = (1, 3, 4, 6, 8, 10, 12, 14, 16, 18)


class MethodResult(NamedTuple):
    """Where one method stopped, the cost per time unit there, and what it took."""

    cycle: float
    cost: float
    steps: int
    seconds: float


class Comparison(NamedTuple):
    """A row of Table 8."""

    size: int
    bisection: MethodResult
    newton: MethodResult


def random_items(size: int, rng: np.random.Generator) -> Items:
    """`size` items drawn as in Table 7, and drawn again where the rate is not above the demand."""
    rate, demand = np.zeros(size), np.zeros(size)
    while count := int((short := rate <= demand).sum()):
        rate[short] = rng.uniform(2000, 8000, count)
        demand[short] = rng.uniform(1000, 4000, count)
    return Items(
        demand=demand,
        production_rate=rate,
        decay_rate=rng.uniform(0.01, 0.2, size),
        unit_cost=rng.uniform(10, 100, size),
        disposal_cost=rng.uniform(5, 40, size),
        setup_cost=rng.uniform(1000, 6000, size),
        holding_cost=rng.uniform(2, 20, size),
    )


def compare_methods(seed: int, sizes: Sequence[int], tolerance: float) -> list[Comparison]:
    """One random table per size. The seed fixes everything but the timings."""
    rng = np.random.default_rng(seed)
    return [_compare(_solvable_items(size, rng), tolerance) for size in sizes]


def _solvable_items(size: int, rng: np.random.Generator) -> Items:
    # A lone item with its rate just above its demand may have no T* for either method to find.
    while True:
        items = random_items(size, rng)
        f = Optimality(DecayingLots.of(items))
        if f.highest_rise() > f.setup_total:
            return items


def _compare(items: Items, tolerance: float) -> Comparison:
    economic, lots = economic_answer(items), DecayingLots.of(items)
    arguments = (Optimality(lots), economic.t_min, economic.t_max, tolerance)

    def timed(trial_cycles: Callable[[], list[float]]) -> MethodResult:
        started = time.perf_counter()
        cycles = trial_cycles()
        seconds = time.perf_counter() - started
        return MethodResult(cycles[-1], costs_at(lots, cycles[-1]).total, len(cycles), seconds)

    by_bisection = timed(lambda: [step.mid for step in bisection(*arguments)])
    by_newton = timed(lambda: [step.cycle for step in newton(*arguments)])
    return Comparison(len(items), by_bisection, by_newton)
