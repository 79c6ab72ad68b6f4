"""Shadow costs under the common cycle, by re-optimisation: the plan is made again without a limit.

The items stay on their lines. Sequences and cycles are free to change.
"""

import numpy as np

from lotsched_xl.cyclic.common.selection import CommonCycles, CycleSelector
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.evaluation import Evaluation
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.limits import Usage


def common_shadow_costs(runs: Evaluation, common: CommonCycles, usage: Usage) -> Floats:
    """What lifting each entry of `usage` would save per time unit. `runs` evaluates `common`."""
    elsp, saved, entries = runs.elsp, np.zeros(len(usage.used)), np.arange(len(usage.used))
    if usage.modes is not None and usage.lines is not None:
        # All lots on a line have the same cover time, so only the strictest can cost anything.
        covers = usage.limit.sense * elsp.cover_limits[usage.limit][usage.modes]
        entries = np.lexsort((covers, usage.lines))
        entries = entries[np.flatnonzero(np.diff(usage.lines[entries], prepend=-1))]
    # A limit with slack costs nothing, unless it rules out the next step or a cheaper sequence.
    if not (elsp.cycle_step or elsp.sequence_matters):
        entries = entries[usage.tight[entries]]
    for entry in entries.tolist():
        relaxed = elsp.relaxed(usage.limit, None if usage.modes is None else usage.modes[entry])
        line = None if usage.lines is None else usage.lines[entry]
        saved[entry] = _saving(runs, common, relaxed, line)
    return saved


def _saving(runs: Evaluation, common: CommonCycles, relaxed: Elsp, line: int | None) -> float:
    """With the limit lifted on one line or, given None, on all."""
    lines = list(range(len(common.lines))) if line is None or runs.elsp.resources else [line]
    selector = CycleSelector(relaxed, [common.fronts[each] for each in lines])
    if line is not None and len(lines) > 1:
        selector.keep_limits_of(runs.elsp, but=line)
    cost, found = runs.line_costs[lines].sum(), selector.cheapest()
    found = found and (found.with_finite_cycles(relaxed) if common.unbounded else found)
    return float(cost - found.cost) if found and found.cost < cost * (1 - 1e-11) else 0.0
