"""A Problem stated as an economic lot scheduling problem (ELSP), the form that solvers work on.

The ELSP asks for a repeating schedule of several items on a shared line, at the least cost of
setups and stock. This form adds a lot model to the Problem, and turns each limit on lots into a
limit on cover times. The solvers share these terms:

- A *mode* is an item on a line that can make it. Arrays have an entry per mode. Like lines share
  one mode per item, and on unlike lines a plan chooses one of each item's modes.
- A lot's *cover time*, or *cover*, runs from the start of its run to the start of the item's next.
- Costs are *avoidable* costs, those of setups and stock: the cost per time unit above
  `unavoidable_cost`, which any plan pays.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from lotsched_xl.errors import LotschedError, NoOptimumError
from lotsched_xl.lots import lots_for
from lotsched_xl.lots.protocol import LotModel, LotModelFactory, curve
from lotsched_xl.paper.economic import economic_cycle
from lotsched_xl.problem import limits
from lotsched_xl.problem.changeovers import SetupMatrix
from lotsched_xl.problem.items import Floats, Indices, Items
from lotsched_xl.problem.limits import CYCLE_STEP, MAX_CYCLE, MIN_CYCLE, Limit, SharedResource
from lotsched_xl.problem.modes import Flags
from lotsched_xl.problem.problem import Problem, build_problem
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import DAYS_IN

# Figures that agree this closely differ only by rounding.
ROUNDING = 1e-12
MOST_ITEMS_MIXED = 300


class UnlikeLinesError(LotschedError):
    """A method that takes the lines to be alike was asked about lines that are not."""


@dataclass(frozen=True)
class Elsp(Problem):
    """The Problem with its lot model. Its length is the number of modes."""

    lot_model: LotModelFactory
    lots: LotModel
    cover_limits: Mapping[Limit, Floats]  # the cover times at which lots just meet each LotLimit
    # The Pareto fronts of sequences found so far, by the set of modes. Limits do not change them.
    fronts: dict[bytes, list[Indices]] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, lot_model: LotModelFactory = lots_for) -> Self:
        """The ELSP of this problem, under that lot model."""
        lots = lot_model(problem.modes)
        covers: dict[Limit, Floats] = {}
        for limit, amounts in problem.limits.items():
            if isinstance(limit, limits.LotLimit):
                covers[limit] = curve(lots, limit.measure, -1)(amounts)
        return cls(**vars(problem), lot_model=lot_model, lots=lots, cover_limits=covers)

    def __len__(self) -> int:
        return len(self.modes.item)

    def name(self, mode: int) -> str:
        """The name of that mode's item."""
        return self.items.names[int(self.modes.item[mode])]

    def families(self) -> list[Indices]:
        """The modes of each family. An item with none is a family of its own."""
        members: dict[str | int, list[int]] = {}
        for mode, row in enumerate(self.modes.item.tolist()):
            members.setdefault(self.items.family[row] or row, []).append(mode)
        return [np.array(each) for each in members.values()]

    def revised(self, items: Items, settings: Settings, setups: SetupMatrix | None) -> "Elsp":
        """The ELSP of changed input. Give `setups` only if they rank sequences as before."""
        if not self.like_lines:
            raise UnlikeLinesError("Changes to the input cannot be tried on unlike lines.")
        other = self.of(build_problem(items, settings, setups=setups), self.lot_model)
        return replace(other, fronts=self.fronts) if setups else other

    def with_lines(self, count: int) -> "Elsp":
        """The same input, with the setting `Lines` at `count`."""
        return self.revised(self.items, replace(self.settings, lines=count), self.changeovers)

    def subproblem(self, modes: Indices, capacities: Floats) -> Self:
        """These modes alone on one line, with this much of each shared resource."""
        amounts = {**self.limits, **{each: self.limits[each][modes] for each in self.cover_limits}}
        amounts |= zip(self.resources, np.maximum(capacities, 1e-100)[:, None], strict=True)
        setups = self.changeovers.among(modes)
        return replace(
            self,
            lines=self.lines[:1],
            modes=self.modes.take(modes),
            changeovers=setups,
            limits=amounts,
            lots=self.lots.take(modes),
            cover_limits={limit: covers[modes] for limit, covers in self.cover_limits.items()},
            fronts=self.fronts if setups is self.changeovers else {},
        )

    def relaxed(self, limit: Limit, mode: int | None = None) -> Self:
        """The ELSP with one limit lifted: for that mode only, if it is a limit on lots."""

        def lifted(table: Mapping[Limit, Floats]) -> dict[Limit, Floats]:
            new = limit.relaxed(table[limit], mode) if limit in table else None
            return {key: each for key, each in {**table, limit: new}.items() if each is not None}

        return replace(self, limits=lifted(self.limits), cover_limits=lifted(self.cover_limits))

    def amount(self, limit: Limit) -> float:
        """What a limit from the settings allows, or 0 if it is not set."""
        return float(self.limits[limit][0]) if limit in self.limits else 0.0

    @property
    def sequence_matters(self) -> bool:
        """Whether any setup depends on what ran before."""
        return self.changeovers.depend_on_sequence

    @cached_property
    def cycle_step(self) -> float:
        """Each cycle must be a multiple of this, unless it is 0."""
        return self.amount(CYCLE_STEP)

    @cached_property
    def day(self) -> float:
        """One day, in the problem's time unit."""
        return 1 / DAYS_IN[self.settings.time_unit]

    @property
    def near_zero(self) -> float:
        """A nanosecond, the floor of every search. A cycle there would shrink without bound."""
        return 1e-9 * DAYS_IN["second"] * self.day

    @property
    def near_infinity(self) -> float:
        """A billion years, the cap of every search. A cycle there would grow without bound."""
        return 1e9 * DAYS_IN["year"] * self.day

    def is_unbounded(self, cycles: Floats) -> Flags:
        """Which of these cycles ran to `near_zero` or `near_infinity`."""
        return (cycles < 2 * self.near_zero) | (cycles > self.near_infinity / 2)

    def whole_steps(self, cycles: Floats) -> Floats:
        """The multiples of the cycle step, if there is one, on either side of these cycles."""
        if not (step := self.cycle_step):
            return cycles
        multiples = np.append(np.floor(cycles / step + 1e-6), np.ceil(cycles / step - 1e-6))
        return np.asarray(np.unique(np.maximum(multiples, 1)) * step)

    def clipped(self, cycles: Floats) -> Floats:
        """Each mode's cycle, made fit for starting points and for scaling.

        One that ran to 0 or infinity is brought within a factor of 8 of the others' geometric mean.
        """
        bounded = ~self.is_unbounded(cycles)
        middle = np.exp(np.log(cycles[bounded]).mean()) if bounded.any() else self.day
        near = np.clip(np.clip(cycles, middle / 8, middle * 8), self.min_cover, self.max_cover)
        return np.where(bounded, cycles, near)

    @cached_property
    def min_cover(self) -> Floats:
        """The least cover time that each mode's lots may have."""
        floor: Floats = np.full(len(self), max(self.amount(MIN_CYCLE), self.near_zero))
        own = self._cover_limits(limits.AT_LEAST)
        return reduce(np.maximum, own, floor.clip(self.lots.shortest_cover))

    @cached_property
    def max_cover(self) -> Floats:
        """The most cover time that each mode's lots may have."""
        own = self._cover_limits(limits.AT_MOST)
        return reduce(np.minimum, own, np.full(len(self), self.max_cycle))

    def _cover_limits(self, sense: int) -> list[Floats]:
        return [covers for limit, covers in self.cover_limits.items() if limit.sense == sense]

    @cached_property
    def max_cycle(self) -> float:
        """The longest cycle allowed, rounded down to whole steps if one fits."""
        cap, step = self.amount(MAX_CYCLE), self.cycle_step
        if cap and step:
            cap = math.floor(cap / step * (1 + ROUNDING)) * step or cap
        return cap or self.near_infinity

    @cached_property
    def resources(self) -> list[SharedResource]:
        """The limits that all lines share, such as storage and the budget, if they are set."""
        return [limit for limit in self.limits if isinstance(limit, SharedResource)]

    @cached_property
    def capacities(self) -> Floats:
        """How much there is of each shared resource."""
        return np.array([self.amount(each) for each in self.resources])

    @cached_property
    def resource_weights(self) -> Floats:
        """[resource, mode]: how much of the resource one unit of its measure takes."""
        weights = [self.modes.column(each.weight) for each in self.resources]
        return np.reshape(weights, (-1, len(self)))

    @cached_property
    def factored_resources(self) -> list[tuple[Floats, str]]:
        """Each resource's use as weights × a measure whose derivatives the lot model has."""
        factors = (self.lots.factored(each.measure) for each in self.resources)
        pairs = zip(self.resource_weights, factors, strict=True)
        return [(weights * scale, measure) for weights, (scale, measure) in pairs]

    def resource_use(self, covers: Floats) -> Floats:
        """[resource, ..., mode]: what each mode takes if its largest lot has this cover time."""
        pairs = zip(self.resources, self.resource_weights, strict=True)
        used = [weights * curve(self.lots, each.measure)(covers) for each, weights in pairs]
        return np.reshape(used, (len(used), *covers.shape[:-1], len(self)))

    def within_capacities(self, used: Floats) -> Flags:
        """Whether these amounts fit. `used` has the resources along its last axis."""
        return np.asarray((used <= self.capacities * (1 + 10 * ROUNDING)).all(axis=-1))

    @cached_property
    def economic_cycle(self) -> float | None:
        """The paper's T* for these items, if there is one."""
        try:
            return economic_cycle(self.items)
        except NoOptimumError:
            return None

    @cached_property
    def premiums(self) -> Floats:
        """How much more each mode costs per time unit, at any cycle, than its item's cheapest."""
        costs = self.lots.unavoidable_cost()
        return costs - (self.modes.least_by_item(costs) if self.modes.offer_choice else costs)

    @cached_property
    def unavoidable_cost(self) -> float:
        """The cost per time unit that any plan pays: each item's, in its cheapest mode."""
        return self.modes.sum_of_least(self.lots.unavoidable_cost())
