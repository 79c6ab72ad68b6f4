"""What each formula returns. Arguments other than the tables come as grids, or not at all."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias, TypeVar

import numpy as np

from lotsched_xl.cyclic.elsp import MOST_ITEMS_MIXED
from lotsched_xl.cyclic.plan import Outcome, Plan
from lotsched_xl.errors import InputError, LotschedError
from lotsched_xl.hosts import arguments
from lotsched_xl.hosts.formula_table import LONGEST_TEXT
from lotsched_xl.hosts.lost_formats import doubts
from lotsched_xl.hosts.notices import fitted, notice_of
from lotsched_xl.hosts.ranges import Cells, as_grid
from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.lots.repeating import Costs
from lotsched_xl.paper import root_finders
from lotsched_xl.paper.costs import costs_at, load_at, lot_table
from lotsched_xl.paper.economic import economic_cycle, upper_bound
from lotsched_xl.paper.optimality import Optimality
from lotsched_xl.paper.sensitivity import sensitivity
from lotsched_xl.repeating import repeating_plan
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.inputs.workbook import read_ranges
from lotsched_xl.tables.layout import Plain
from lotsched_xl.tables.results import columns
from lotsched_xl.tables.results.page import ResultColumn

Rows: TypeAlias = Iterable[Iterable[Plain]]
Found = TypeVar("Found")


class NoAnswerError(LotschedError):
    """The arguments are sound, but what the formula asks for does not exist."""


class SharedRanges:
    """The input ranges of one or more formulas, by argument, and what follows from them.

    Each figure is worked out when it is first asked for, and once.
    """

    def __init__(self, ranges: Mapping[str, Cells]) -> None:
        self._ranges = ranges
        self._refusals: dict[str, LotschedError] = {}

    @cached_property
    def inputs(self) -> Inputs:
        """The ranges as read. Raises InputError."""
        return self._remembering("inputs", self._read)

    @cached_property
    def lots(self) -> DecayingLots:
        """The lot model of the items that are made."""
        return DecayingLots.of(self.inputs.items)

    @cached_property
    def f(self) -> Optimality:
        """The paper's f(T), whose root is T*."""
        return Optimality(self.lots)

    @cached_property
    def economic_cycle(self) -> float:
        """T*, in the time unit. Raises NoOptimumError if there is none."""
        return self._remembering("cycle", lambda: economic_cycle(self.inputs.items))

    @cached_property
    def outcome(self) -> Outcome:
        """The repeating plan, or why there is none."""
        return self._remembering(
            "plan", lambda: repeating_plan(self.inputs.items, self.inputs.settings)
        )

    @property
    def plan(self) -> Plan:
        """The repeating plan. Raises NoAnswerError if there is none."""
        if self.outcome.plan is None:
            raise NoAnswerError(self.outcome.answer)
        return self.outcome.plan

    def warnings(self) -> list[str]:
        """The reader's warnings, after those about arrays that may have lost their formats."""
        inputs = self.inputs
        return [*doubts(self._ranges, inputs), *inputs.warnings]

    def quickest_outcome(self) -> Outcome:
        """An outcome that tells whether there is a plan, without a mixed search if possible.

        Wherever the common policy has a plan, the mixed one has too.
        """
        items, settings = self.inputs.items, self.inputs.settings
        if settings.policy == "mixed" and len(self.lots) <= MOST_ITEMS_MIXED:
            common = repeating_plan(items, replace(settings, policy="common"))
            if common.plan:
                return replace(common, advice=())
        return self.outcome

    def cycle(self, given: Grid | None) -> float:
        """The user's own cycle, or else T*."""
        own = arguments.duration("cycle", given, self.inputs.settings.time_unit)
        if own is not None and own <= 0:
            raise InputError(f"cycle is {own:g}, but must be above 0.")
        return own or self.economic_cycle

    def _read(self) -> Inputs:
        if "items" not in self._ranges:
            raise InputError("items is missing. Give the table of items, with its header row.")
        grids = {name: arguments.table(name, as_grid(each)) for name, each in self._ranges.items()}
        return read_ranges(**grids)

    def _remembering(self, step: str, work: Callable[[], Found]) -> Found:
        """Do the work, unless it has already been refused."""
        if step not in self._refusals:
            try:
                return work()
            except LotschedError as error:
                self._refusals[step] = error
        raise self._refusals[step].with_traceback(None)


def _lots(shared: SharedRanges) -> Rows:
    inputs = shared.inputs
    lots = lot_table(inputs.items, shared.economic_cycle).lot.tolist()
    by_row = dict(zip(inputs.item_rows, lots, strict=True))
    return [[by_row.get(row)] for row in range(inputs.first_data_row, max(by_row) + 1)]


def _costs(shared: SharedRanges, cycle: Grid | None = None) -> Rows:
    names = (name.capitalize() for name in Costs._fields)
    return zip(names, costs_at(shared.lots, shared.cycle(cycle)), strict=True)


def _lower_bound(shared: SharedRanges) -> float:
    # Without a T* there is nothing to bound, and Results show no T_min either.
    return shared.economic_cycle and shared.f.lower_bound()


def _f(shared: SharedRanges, cycle: Grid | None = None) -> float:
    time = arguments.duration("cycle", cycle, shared.inputs.settings.time_unit)
    if time is None or time < 0:
        raise InputError("cycle must be a number of at least 0.")
    return shared.f(time)


def _iterations(shared: SharedRanges, method: Grid | None = None) -> Rows:
    f, tolerance = shared.f, shared.inputs.settings.tolerance
    chosen = arguments.method(method)
    bracket = _lower_bound(shared), upper_bound(shared.economic_cycle)
    if chosen == "newton":
        return _with_header(columns.newton_columns(root_finders.newton(f, *bracket, tolerance)))
    return _with_header(columns.bisection_columns(root_finders.bisection(f, *bracket, tolerance)))


def _sensitivity(shared: SharedRanges, change: Grid | None = None) -> Rows:
    share = arguments.share("change", change)
    if share is None:
        share = shared.inputs.settings.sensitivity_change
    if not 0 < share <= 1:
        raise InputError(f"change is {share:g}, but must be above 0 and at most 1 (100%).")
    shared.cycle(None)  # with no T* there is nothing to vary
    return _with_header(columns.sensitivity_columns(sensitivity(shared.inputs.items, share)))


def _stock(
    shared: SharedRanges,
    item: Grid | None = None,
    times: Grid | None = None,
    cycle: Grid | None = None,
) -> Rows:
    row = arguments.item_row(item, shared.inputs.items.names)
    moments = np.array(arguments.times(times, shared.inputs.settings.time_unit), dtype=np.float64)
    length = shared.cycle(cycle)
    lot = shared.lots.take(np.flatnonzero(shared.lots.rows == row))
    stock = lot.stock(length, moments % length) if len(lot) else np.zeros_like(moments)
    levels: Rows = np.where(np.isnan(moments), np.array(None), stock).tolist()
    return levels


def _decay(loss: Grid | None = None, time: Grid | None = None) -> float:
    share, length = arguments.share("loss", loss), arguments.number("time", time)
    if share is None or not 0 <= share <= 1:
        raise InputError("loss must be a share from 0 to below 1 (100%).")
    if length is None or length <= 0:
        raise InputError("time must be a number above 0.")
    if share == 1:
        raise NoAnswerError("No decay rate loses all of the stock. Use a shelf life for that.")
    return abs(math.log1p(-share)) / length


def _check(shared: SharedRanges) -> str:
    """LOTSCHED_CHECK's text. It starts with "OK" only where the economic formulas give a number."""
    try:
        warnings = shared.warnings()
        shared.cycle(None)
    except InputError as error:
        return fitted([fault.text for fault in error.problems], LONGEST_TEXT)
    except Exception as error:
        return notice_of(error).text
    try:
        outcome = shared.quickest_outcome()
        faults = [] if outcome.plan else [outcome.answer, *outcome.advice]
        warnings = [*warnings, *(outcome.advice if outcome.plan else ())]
    except Exception as error:
        faults = [notice_of(error).text]
    if not (warnings or faults):
        return "OK"
    opening = "OK, but check this. " if warnings else "OK for T*. "
    return opening + fitted([*warnings, *faults], LONGEST_TEXT - len(opening))


def _with_header(fields: Sequence[ResultColumn]) -> Rows:
    return zip(*([field.header, *field.values] for field in fields), strict=True)


ANSWERS: Mapping[str, Callable[..., float | str | Rows]] = {
    "LOTSCHED_TSTAR": lambda shared: shared.economic_cycle,
    "LOTSCHED_QSTAR": _lots,
    "LOTSCHED_TC": lambda shared, cycle=None: costs_at(shared.lots, shared.cycle(cycle)).total,
    "LOTSCHED_COSTS": _costs,
    "LOTSCHED_TMIN": _lower_bound,
    "LOTSCHED_TMAX": lambda shared: upper_bound(shared.economic_cycle),
    "LOTSCHED_F": _f,
    "LOTSCHED_ITERATIONS": _iterations,
    "LOTSCHED_SENSITIVITY": _sensitivity,
    "LOTSCHED_STOCK": _stock,
    "LOTSCHED_LOAD": lambda shared, cycle=None: load_at(shared.inputs.items, shared.cycle(cycle)),
    "LOTSCHED_CYCLE": lambda shared: [[line.cycle] for line in shared.plan.lines],
    "LOTSCHED_PLAN": lambda shared: _with_header(
        columns.plan_columns(shared.plan.items, shared.inputs)
    ),
    "LOTSCHED_SCHEDULE": lambda shared: _with_header(
        columns.schedule_columns(shared.plan, shared.inputs)
    ),
    "LOTSCHED_DECAY": _decay,
    "LOTSCHED_CHECK": _check,
}
