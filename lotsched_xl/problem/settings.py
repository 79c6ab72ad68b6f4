"""What applies to the whole plant."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real

from lotsched_xl.errors import Fault, InputError
from lotsched_xl.problem.time_units import DAYS_IN, HOURS_PER_WEEK

POLICIES = ("common", "mixed")
_POSITIVE = ("tolerance", "search_effort", "storage_limit", "budget", "max_cycle", "cycle_step")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Cycles are in `time_unit`, as the items' rates are. None means no limit."""

    time_unit: str = "year"
    working_hours_per_week: float = HOURS_PER_WEEK
    tolerance: float = 0.0001
    sensitivity_change: float = 0.4
    storage_limit: float | None = None
    budget: float | None = None
    min_cycle: float | None = None
    max_cycle: float | None = None
    cycle_step: float | None = None
    policy: str = "common"
    lines: int = 1
    search_effort: float = 1.0  # a multiple of the usual amount of work

    def __post_init__(self) -> None:
        faults = [
            Fault(f"{name} is {getattr(self, name)!r}, but must be {rule}.")
            for name, rule in self._broken_rules()
        ]
        if faults:
            raise InputError(faults)

    def _broken_rules(self) -> Iterator[tuple[str, str]]:
        if self.time_unit not in DAYS_IN:
            yield "time_unit", f"one of {', '.join(DAYS_IN)}"
        if self.policy not in POLICIES:
            yield "policy", " or ".join(POLICIES)
        if not _within(self.working_hours_per_week, HOURS_PER_WEEK):
            yield "working_hours_per_week", "above 0 and at most 168"
        if not _within(self.sensitivity_change, 1):
            yield "sensitivity_change", "above 0 and at most 1 (100%)"
        if not (isinstance(self.lines, Integral) and self.lines >= 1):
            yield "lines", "a whole number of at least 1"
        if self.min_cycle and not _within(self.min_cycle):
            yield "min_cycle", "a number of at least 0"
        for name in _POSITIVE:
            value = getattr(self, name)
            optional = getattr(Settings, name) is None
            if not (_within(value) or (value is None and optional)):
                yield name, "a number above 0"


def _within(value: object, most: float = math.inf) -> bool:
    return isinstance(value, Real) and math.isfinite(value) and 0 < float(value) <= most
