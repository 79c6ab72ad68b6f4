"""Everything that `solve` finds."""

from collections.abc import Sequence
from dataclasses import dataclass

from lotsched_xl.cyclic.plan import Plan, Remedy, Status
from lotsched_xl.paper.economic import Economic
from lotsched_xl.paper.root_finders import Iterations
from lotsched_xl.paper.sensitivity import Sensitivity


@dataclass(frozen=True)
class Solution:
    """The two answers: the paper's economic cycle, and the plan that the plant can run."""

    status: Status
    time_unit: str
    answer: str  # the plan in a sentence, or why there is none
    economic_answer: str  # the same for T*
    warnings: Sequence[str]  # what the planner must not miss
    notes: Sequence[str]
    economic: Economic | None
    iterations: Iterations
    sensitivity: Sequence[Sensitivity]
    plan: Plan | None
    remedies: Sequence[Remedy]
    lines_needed: int | None

    @property
    def messages(self) -> list[str]:
        """Every sentence: both answers, then the warnings, then the notes."""
        return [self.answer, self.economic_answer, *self.warnings, *self.notes]
