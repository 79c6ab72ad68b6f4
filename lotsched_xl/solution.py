"""Everything that `solve` finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from lotsched_xl.cyclic.plan import Plan, Remedy, Status
from lotsched_xl.dated.plan import DatedPlan
from lotsched_xl.paper.economic import Economic
from lotsched_xl.paper.root_finders import Iterations
from lotsched_xl.paper.sensitivity import Sensitivity


@dataclass(frozen=True)
class Solution:
    """The answers: the paper's economic cycle, the repeating plan, and the dated plan."""

    status: Status | Literal["short"]  # the dated plan's, if no item has a Demand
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
    dated: DatedPlan | None = None  # None unless `Settings.plan_from` is set

    @property
    def messages(self) -> list[str]:
        """Every sentence: the answers, then the warnings, then the notes."""
        return [*self.answers, *self.warnings, *self.notes]

    @property
    def answers(self) -> list[str]:
        """Each answer in words, that of the dated plan first."""
        if self.dated is None:
            return [self.answer, self.economic_answer]
        repeating = [] if self.answer == self.dated.answer else [of_repeating_plan(self.answer)]
        return list(dict.fromkeys([self.dated.answer, *repeating, self.economic_answer]))


def of_repeating_plan(sentence: str) -> str:
    """Beside a dated plan, "the plan" could be either, so a sentence must say which it means."""
    return sentence if "repeating plan" in sentence else f"Repeating plan: {sentence}"
