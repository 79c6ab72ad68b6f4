"""The check that every plan passes before it is shown.

It works from the runs' starts and the limits as typed, not from the windows and cover limits that
the solvers worked with, so that a fault in those shows here.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.evaluation import Evaluation
from lotsched_xl.cyclic.timetable import Timetable, next_runs
from lotsched_xl.errors import LotschedError
from lotsched_xl.problem.lines import ANY_LINE

# As a share of the cycle, or of the lot.
_TOLERANCE = 1e-9


def verified(elsp: Elsp, timetables: Sequence[Timetable]) -> Evaluation:
    """The evaluation of these timetables. Raises LotschedError unless they can be run."""
    evaluation = Evaluation(elsp, timetables)
    if fault := next(_faults(evaluation), None):
        raise LotschedError(
            f"The plan failed its own check ({fault}), so it is not shown. The figures may be too "
            "extreme to compute with: check their units."
        )
    return evaluation


def _faults(runs: Evaluation) -> Iterator[str]:
    """Each test is written so that NaN fails it."""
    modes, lots, covers = runs.modes, runs.lots, runs.covers
    if (np.bincount(modes.item, runs.in_use)[modes.item] != 1).any():
        yield "an item is never made, or is made in two modes"
    lines = np.array([table.line for table in runs.timetables])
    actual, allowed = lines[runs.line_of_run], modes.line[runs.sequence]
    if ((allowed != ANY_LINE) & (allowed != actual)).any():
        yield "an item is on the wrong line"
    if np.bincount(lines).max() > 1 or (runs.line_of_mode[runs.sequence] != runs.line_of_run).any():
        yield "a line has two timetables, or an item two lines"
    following, cycles = next_runs(runs.sequence), runs.cycles[runs.line_of_run]
    until_next = runs.starts[following] - runs.starts
    until_next += cycles * (following <= np.arange(len(following)))
    if not (np.abs(until_next - covers) <= _TOLERANCE * cycles).all():
        yield "a lot does not last until the next"
    if not (runs.idle >= -_TOLERANCE * cycles).all():
        yield "two runs overlap"
    if len(covers) > modes.item_count:
        jumps = lots.stock(covers, covers) - lots.stock(covers, 0 * covers)[following]
        if not (np.abs(jumps) <= _TOLERANCE * lots.quantity(covers)).all():
            yield "a lot does not end with the stock on which the next one starts"
    for limit, amounts in runs.elsp.limits.items():
        if not limit.is_met(amounts, runs):
            yield f"the {limit.name.lower()} is not met"
