"""Shadow costs under a mixed schedule. They are estimates, since a new search would be slow.

Each is the greater of two figures: what the same sequence saves when it is timed without the
limit, and how far the Lagrangian bound falls, which also reflects a change of frequencies.
"""

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import lagrangian_bound
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.evaluation import Evaluation, is_lower_bound
from lotsched_xl.cyclic.mixed.interior_point import TimingSolver
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.limits import LINE_TIME, Limit, Usage


class MixedShadowCosts:
    """Called with a usage of the plan in `runs`, gives each entry's shadow cost per time unit."""

    most_work = 1_500_000  # in the units of `TimingSolver.work`; past it, only the bound is used
    least_saving = 1e-5  # as a share of the line's avoidable cost; less is taken for noise

    def __init__(self, runs: Evaluation) -> None:
        self.runs, self.work, elsp = runs, 0.0, runs.elsp
        self.members = [np.unique(table.sequence) for table in runs.timetables]
        use = elsp.resource_use(runs.extreme_covers())
        unused = elsp.capacities - use.sum(axis=1)
        # Each line by itself, with what it uses of the resources and what no line uses.
        self.parts = [elsp.subproblem(each, unused + use[:, each].sum(1)) for each in self.members]
        self.bounds = [lagrangian_bound(part).cost for part in self.parts]

    def __call__(self, usage: Usage) -> Floats:
        saved = np.zeros(len(usage.used))
        for entry in np.flatnonzero(usage.tight).tolist():
            lines = range(len(self.parts)) if usage.lines is None else [usage.lines[entry]]
            mode = 0 if usage.modes is None else usage.modes[entry]
            saved[entry] = sum(self._on_line(line, usage.limit, mode) for line in lines)
        return saved

    def _on_line(self, line: int, limit: Limit, mode: int) -> float:
        relaxed = self.parts[line].relaxed(limit, int(np.searchsorted(self.members[line], mode)))
        cost, saved = float(self.runs.line_costs[line]), 0.0
        if relaxed.lots.is_convex and is_lower_bound(self.bounds[line], cost):
            saved = min(self.bounds[line], cost) - lagrangian_bound(relaxed).cost
        # A sequence cannot be timed without line time, which is what orders its runs.
        if limit != LINE_TIME and self.work < self.most_work:
            saved = max(saved, cost - self._retimed(line, relaxed, cost))
        return saved if saved > self.least_saving * cost else 0.0

    def _retimed(self, line: int, relaxed: Elsp, cost: float) -> float:
        table, solver = self.runs.timetables[line], TimingSolver(relaxed, cost or 1 / relaxed.day)
        sequence = np.searchsorted(self.members[line], table.sequence)
        found = solver.stepped_timings([Candidate(sequence, table.cycle)])
        self.work += solver.work
        return min((timing.cost for timing in found if not timing.violation), default=cost)
