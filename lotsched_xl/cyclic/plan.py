"""A plan that the plant can run, or the reasons why there is none.

Times are calendar time and costs are per time unit, both in `Settings.time_unit`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from lotsched_xl.paper.costs import Costs
from lotsched_xl.problem.items import Changeovers

Status: TypeAlias = Literal["ok", "limited", "infeasible", "not_found", "unbounded"]

LIMIT_NAMES = (
    "Line time",
    "Shelf life",
    "Min lot",
    "Max lot",
    "Storage limit",
    "Budget",
    "Min cycle",
    "Max cycle",
    "Cycle step",
)


class Run(NamedTuple):
    item: str
    setup_start: float
    start: float
    end: float
    quantity: float  # rejects included
    covers: float  # the time from this start to the item's next
    idle: float  # the time from this end to the next setup on the line


class PlannedItem(NamedTuple):
    """One row of Items under the plan. An item that is not made has no line, and zeros."""

    name: str
    line: str | None
    runs: int  # per cycle of its line
    lot: float  # the mean of its lots
    run_time: float  # the mean of its runs
    peak_stock: float  # the highest
    oldest_age: float
    spoiled: float  # units per cycle of its line
    cost: float


class Limit(NamedTuple):
    """`used`, `allowed` and `slack` are in the limit's own unit; line time is a time per cycle."""

    name: str  # one of LIMIT_NAMES
    item: str | None
    slack: float
    cost: float  # what the plan would save without this limit; 0 unless it binds
    binds: bool  # it holds the plan back, alone or together with another limit
    used: float
    allowed: float
    line: str | None = None


@dataclass(frozen=True)
class LinePlan:
    name: str
    cycle: float
    load: float  # the share of the cycle spent on setups and runs
    runs: Sequence[Run]  # in time order, from 0


@dataclass(frozen=True)
class Plan:
    cost: float
    costs: Costs
    lower_bound: float  # no repeating schedule costs less, whatever the policy
    gap: float  # (cost − lower_bound)/(lower_bound − the cost that any plan pays)
    limits: Sequence[Limit]
    lines: Sequence[LinePlan]
    items: Sequence[PlannedItem]  # one per row of Items


class Change(NamedTuple):
    """A new value for one cell, in the plan's time unit. None clears the cell.

    A change to "changeover_times" has no item, and holds the whole new table.
    """

    field: str  # an attribute of Items if `item` is given, else of Settings
    item: str | None
    value: float | str | Changeovers | None


class Remedy(NamedTuple):
    """Changes that together give a plan."""

    text: str
    changes: Sequence[Change]


@dataclass(frozen=True)
class Outcome:
    """What planning found. All text is in whole sentences, for a planner."""

    status: Status
    plan: Plan | None
    answer: str  # the plan in a sentence, or why there is none
    advice: Sequence[str] = ()  # with no plan: what clashes, and the changes that would mend it
    notes: Sequence[str] = ()  # why the plan is not T*, the gap in words, what mixed might save
    remedies: Sequence[Remedy] = ()  # alternatives: any one is enough
    lines_needed: int | None = None  # when the plant does not fit its lines
