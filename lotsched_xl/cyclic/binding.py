"""Which limits bind a plan: each one's slack, and its shadow cost.

A limit's shadow cost is what the plan would save per time unit without it. Unlike a shadow price,
it is for lifting the limit altogether, not by one unit. Each policy has its own way to find it.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from lotsched_xl.cyclic.evaluation import Evaluation
from lotsched_xl.cyclic.plan import PlannedLimit
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.limits import CYCLE_STEP, Usage
from lotsched_xl.problem.modes import Flags

# Gives the shadow cost of each entry of a usage.
ShadowCosts: TypeAlias = Callable[[Usage], Floats]


def planned_limits(runs: Evaluation, shadow_costs: ShadowCosts) -> list[PlannedLimit]:
    """A row for each entry of each limit."""
    found = [(usage, shadow_costs(usage)) for usage in runs.usages()]
    jointly = _jointly_bound_lines(found, len(runs.cycles))
    rows: list[PlannedLimit] = []
    for usage, costs in found:
        count, slack = len(usage.used), np.where(usage.tight, 0.0, usage.slack)
        binds = costs > 0
        # A cycle step is always met exactly, so that tells nothing about it.
        if usage.limit != CYCLE_STEP:
            binds |= usage.tight & (jointly.any() if usage.lines is None else jointly[usage.lines])
        items: list[str | None] = [None] * count
        lines = items
        if usage.modes is not None:
            items = [runs.elsp.items.names[row] for row in runs.modes.item[usage.modes].tolist()]
        if usage.lines is not None:
            lines = [runs.line_names[line] for line in usage.lines.tolist()]
        columns = (column.tolist() for column in (slack, costs, binds, usage.used, usage.allowed))
        rows += map(PlannedLimit, [usage.limit.name] * count, items, *columns, lines)
    return rows


def _jointly_bound_lines(found: Sequence[tuple[Usage, Floats]], lines: int) -> Flags:
    """The lines on which several limits are met exactly, and none costs anything by itself."""
    tight, costly = np.zeros((2, lines))
    for usage, costs in found:
        for counts, flags in ((tight, usage.tight), (costly, costs > 0)):
            counts += flags.sum() if usage.lines is None else np.bincount(usage.lines, flags, lines)
    return np.asarray((tight > 1) & (costly == 0))
