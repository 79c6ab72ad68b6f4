"""A lower bound on the cost of a dated plan, from a linear relaxation.

`supply` and `sequencing` state the relaxation, and `first_order` bounds it. The method and why it
is true are in docs/dated-algorithms.md.
"""

import math
from collections.abc import Callable

import numpy as np

from lotsched_xl.dated.bound.first_order import dual_bound
from lotsched_xl.dated.bound.relaxation import MOST_FAMILIES, Detail, Relaxation
from lotsched_xl.dated.bound.restating import alone, in_daily_needs
from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.progress import Progress

# From the strongest to the smallest. The first that fits in one program is used.
_DETAILS = (
    Detail(2.5, 8, MOST_FAMILIES),
    Detail(1.7, 4, MOST_FAMILIES),
    Detail(1.2, 0, 20),
    Detail(1.7, 0, MOST_FAMILIES, pools_lines=True),
    Detail(1.2, 0, 20, pools_lines=True),
)
# Failing those, the items are shared out among several programs.
_DETAILS_OF_PARTS = tuple(Detail(cycles, 0, 1, pools_lines=True) for cycles in (1.2, 0.8, 0.5, 0.2))
_MOST_TERMS = 2.4e6  # in one program, which limits the memory
_MOST_TERMS_IN_ALL = 12e6
_WORK = 3.5e9  # terms × iterations, which limits the time


def lower_bound(problem: DatedProblem, *, progress: Progress | None = None) -> float:
    """No plan costs less, of those with no unpriced lateness and no stock below safety stock.

    Where there is no such plan, the figure is finite but means nothing. The work is counted, and
    most of it is done without the GIL. `progress` may raise an exception to stop it.
    """

    def reporter(part: int, parts: int) -> Callable[[float], None]:
        return lambda done: progress and progress("Bounding the cost", (part + done) / parts)

    problem = in_daily_needs(problem)
    whole = Relaxation(problem)
    for detail in _DETAILS:
        if whole.size(detail) <= _MOST_TERMS:
            return _bound(whole, detail, _WORK, reporter(0, 1))

    fitting = (detail for detail in _DETAILS_OF_PARTS if whole.size(detail) <= _MOST_TERMS_IN_ALL)
    detail = next(fitting, _DETAILS_OF_PARTS[-1])
    items = np.arange(len(problem.item_names))
    parts = min(math.ceil(whole.size(detail) / _MOST_TERMS), len(items))
    del whole
    return math.fsum(
        _bound(
            Relaxation(alone(problem, items[n::parts])), detail, _WORK / parts, reporter(n, parts)
        )
        for n in range(parts)
    )


def _bound(
    relaxation: Relaxation, detail: Detail, work: float, report: Callable[[float], None]
) -> float:
    report(0.0)
    program, duals = relaxation.program(detail)
    return relaxation.fixed_cost + max(dual_bound(program, duals, work, report), 0.0)
