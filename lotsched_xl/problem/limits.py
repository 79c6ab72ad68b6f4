"""The limits on a repeating plan, each declared once.

Solvers, verification, limit costs, clashes, remedies, the sheets and the JSON all work from
`LIMITS`. docs/algorithms.md shows how to add one.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.modes import Flags, Modes
from lotsched_xl.problem.settings import Settings

# A limit's sense: the sign that turns allowed − used into slack.
AT_MOST, AT_LEAST = 1, -1
# Units that are converted for display. Any other unit is shown as it is written.
CALENDAR_TIME, TIME_PER_CYCLE, GOODS = "calendar time", "line time per cycle", "goods"
# A limit whose slack is within this share of it is met exactly.
TIGHT = 1e-7


class RepeatingSchedule(Protocol):
    """What a limit may ask about a schedule. Its lines are those that make something."""

    modes: Modes
    in_use: Flags  # per mode
    line_of_mode: Indices  # for those in use
    cycles: Floats  # per line, as are the next two
    busy: Floats  # the time on setups and runs in one cycle
    shortest_covers: Floats  # the least time between two starts of one item

    def extreme_lot(self, measure: str, sense: int) -> Floats:
        """That measure of each mode's largest lot, or of its smallest under AT_LEAST."""


class Usage(NamedTuple):
    """A limit under a schedule. Arrays have an entry per mode, per line, or for the whole plant."""

    limit: "Limit"
    used: Floats
    allowed: Floats
    lines: Indices | None = None  # each entry's line, unless the limit is on the whole plant
    modes: Indices | None = None  # each entry's mode, for a limit on lots

    @property
    def slack(self) -> Floats:
        """How far each entry is within the limit, in its unit. Below 0 it is broken."""
        return self.limit.sense * (self.allowed - self.used)

    @property
    def tight(self) -> Flags:
        """Whether each entry has no slack, to within rounding."""
        return self.slack <= TIGHT * self.allowed


@dataclass(frozen=True)
class Limit:
    """A kind of limit. This base class is one that a setting puts on each line.

    The amounts that a problem allows are in `Problem.limits`.
    """

    name: str = field(compare=False)  # for people to read; nothing is decided by it
    source: str  # the attribute of Settings, or the column of Items, that holds the amount
    unit: str
    measure: str  # what is limited: a figure per line of RepeatingSchedule, or a measure of a lot
    sense: int = AT_MOST

    def amounts(self, modes: Modes, settings: Settings) -> Floats | None:
        """What the input allows, or None if it does not set this limit."""
        return np.array([amount], float) if (amount := getattr(settings, self.source)) else None

    def applies(self, amounts: Floats) -> Flags:
        """Which of these amounts limit anything: a cap below infinity, or a floor above 0."""
        return amounts < np.inf if self.sense == AT_MOST else amounts > 0

    def usage(self, amounts: Floats, schedule: RepeatingSchedule) -> Usage:
        """How much of these amounts the schedule takes."""
        used = getattr(schedule, self.measure)
        return Usage(self, used, np.repeat(amounts, len(used)), np.arange(len(used)))

    def is_met(self, amounts: Floats, schedule: RepeatingSchedule) -> bool:
        """Whether the schedule keeps to these amounts, to within rounding. NaN does not."""
        usage = self.usage(amounts, schedule)
        return bool((usage.slack >= -TIGHT * usage.allowed).all())

    def relaxed(self, amounts: Floats, mode: int | None) -> Floats | None:
        """The amounts with the limit lifted: for that mode only, if it is a limit on lots."""
        return None


class LotLimit(Limit):
    """A floor or a cap on a measure of each lot, from a column of Items."""

    def amounts(self, modes: Modes, settings: Settings) -> Floats | None:
        """One per mode."""
        amounts = modes.column(self.source)
        return amounts if self.applies(amounts).any() else None

    def usage(self, amounts: Floats, schedule: RepeatingSchedule) -> Usage:
        """An entry for each mode that is in use and has this limit."""
        modes = np.flatnonzero(schedule.in_use & self.applies(amounts))
        used = schedule.extreme_lot(self.measure, self.sense)[modes]
        return Usage(self, used, amounts[modes], schedule.line_of_mode[modes], modes)

    def relaxed(self, amounts: Floats, mode: int | None) -> Floats:
        """The other modes keep their amounts."""
        lifted = np.inf if self.sense == AT_MOST else 0.0
        return np.where(np.arange(len(amounts)) == mode, lifted, amounts)


@dataclass(frozen=True)
class SharedResource(Limit):
    """A cap, from a setting, on the sum over all items of weight × a measure of the largest lot."""

    weight: str = field(kw_only=True)  # a column of Items

    def usage(self, amounts: Floats, schedule: RepeatingSchedule) -> Usage:
        """One entry, for the whole plant."""
        used = schedule.modes.column(self.weight) * schedule.extreme_lot(self.measure, AT_MOST)
        return Usage(self, used[schedule.in_use].sum(keepdims=True), amounts)


class _LineTime(Limit):
    """Setups and runs fit into the cycle. The amount is the share of it that they may take."""

    def amounts(self, modes: Modes, settings: Settings) -> Floats:
        return np.ones(1)

    def usage(self, amounts: Floats, schedule: RepeatingSchedule) -> Usage:
        return super().usage(amounts, schedule)._replace(allowed=amounts * schedule.cycles)


class _CycleStep(Limit):
    """Each cycle is a whole multiple of the amount. That leaves no slack to speak of."""

    def usage(self, amounts: Floats, schedule: RepeatingSchedule) -> Usage:
        usage = super().usage(amounts, schedule)
        return usage._replace(used=usage.allowed)

    def is_met(self, amounts: Floats, schedule: RepeatingSchedule) -> bool:
        steps = schedule.cycles / amounts
        return bool((np.abs(steps - np.rint(steps)) <= 1e-9 * steps).all())


# In the order in which results list them. The four with names are part of the solvers' structure.
LIMITS = (
    LINE_TIME := _LineTime("Line time", "", TIME_PER_CYCLE, "busy"),
    LotLimit("Shelf life", "shelf_life", CALENDAR_TIME, "oldest_age"),
    LotLimit("Min lot", "min_lot", GOODS, "quantity", AT_LEAST),
    LotLimit("Max lot", "max_lot", GOODS, "quantity"),
    SharedResource(
        "Storage limit", "storage_limit", "units of space", "peak_stock", weight="space_per_unit"
    ),
    SharedResource("Budget", "budget", "money", "quantity", weight="unit_cost"),
    MIN_CYCLE := Limit("Min cycle", "min_cycle", CALENDAR_TIME, "shortest_covers", AT_LEAST),
    MAX_CYCLE := Limit("Max cycle", "max_cycle", CALENDAR_TIME, "cycles"),
    CYCLE_STEP := _CycleStep("Cycle step", "cycle_step", CALENDAR_TIME, "cycles"),
)
