"""A plan that the plant can run, or the reasons why there is none.

Times are calendar time and costs are per time unit, both in `Settings.time_unit`.
"""

from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from lotsched_xl.lots.protocol import LotModel
from lotsched_xl.lots.repeating import Costs, stock_curve
from lotsched_xl.problem.items import Changeovers, Floats

Status: TypeAlias = Literal["ok", "limited", "infeasible", "not_found", "unbounded"]


class PlannedRun(NamedTuple):
    """One setup and run. Times count from the start of the line's cycle."""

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


class PlannedLimit(NamedTuple):
    """One limit under the plan. `used`, `allowed` and `slack` are in the limit's own unit."""

    name: str
    item: str | None
    slack: float
    cost: float  # what the plan would save without this limit; 0 unless it binds
    binds: bool  # it holds the plan back, alone or together with another limit
    used: float
    allowed: float
    line: str | None = None


@dataclass(frozen=True)
class LinePlan:
    """One line's repeating schedule."""

    name: str
    cycle: float
    load: float  # the share of the cycle spent on setups and runs
    runs: Sequence[PlannedRun]  # in time order, from 0


@dataclass(frozen=True)
class Plan:
    """A repeating plan that has passed verification."""

    cost: float
    costs: Costs
    # No repeating schedule costs less, whatever the policy. None, as is the gap, if the figure that
    # was worked out is above this plan's cost, and so is wrong.
    lower_bound: float | None
    gap: float | None  # (cost − lower_bound)/(lower_bound − the cost that any plan pays)
    limits: Sequence[PlannedLimit]
    lines: Sequence[LinePlan]
    items: Sequence[PlannedItem]  # one per row of Items
    raw_bound: float = 0.0  # the bound as it was worked out, before any check or rounding
    # An entry per item that is made. Not a field, so that the fields are all plain data.
    _lots: InitVar[LotModel | None] = None

    def __post_init__(self, lots: LotModel | None) -> None:
        vars(self)["_lots"] = lots

    def stock_curve(self, name: str) -> tuple[Floats, Floats]:
        """Times over one cycle of its line, and the stock at each, of an item that is made."""
        made = [item for item in self.items if item.runs]
        entry = [item.name for item in made].index(name)
        line = next(line for line in self.lines if line.name == made[entry].line)
        runs = np.array([(run.start, run.covers) for run in line.runs if run.item == name])
        return stock_curve(vars(self)["_lots"].take(np.array([entry])), line.cycle, *runs.T)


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
    advice: Sequence[str] = ()  # warnings or, with no plan, what clashes and what would mend it
    notes: Sequence[str] = ()  # why the plan is not T*, the gap in words, what mixed might save
    remedies: Sequence[Remedy] = ()  # alternatives: any one is enough
    lines_needed: int | None = None  # when the plant does not fit its lines
