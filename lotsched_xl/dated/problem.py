"""The dated problem as arrays: all that the search, the bound and the pricing know of a plant.

Day 0 is the start date, and a time is in hours on the wall clock from its 00:00. Items and lines
are numbered in the order of their names, so that the order of a table's rows decides nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.problem.items import Floats, Indices

HOURS_PER_DAY = 24.0
SHORTEST_LOT_HOURS = 1 / 60
# In place of an item, for a line that has made nothing yet. It indexes the last row of the setups.
NO_ITEM = -1
# A shortfall under this share of the item's largest daily demand counts as none.
NEGLIGIBLE_SHORTFALL = 1e-5


class Production(NamedTuple):
    """A decision: the line makes this quantity from `start` on, pausing only while it is closed.

    Those that share a `lot` follow one setup, which lies just before the first of them.
    """

    line: int
    item: int
    lot: int  # unique in the plan
    start: float
    quantity: float  # rejects included


class OpeningBatch(NamedTuple):
    """Stock that is there at the start."""

    item: int
    made_on: int  # a day before 0
    quantity: float


class OpeningLot(NamedTuple):
    """The lot that a line had begun before the start. It may go on, free of lot limits."""

    item: int
    lot: int
    paused_at: float  # when it last produced before the start: 0 or less


@dataclass(frozen=True, eq=False)
class DatedProblem:
    """Rates are per open hour. Holding and backorder costs, and decay, are per day."""

    start: date
    item_names: Sequence[str]
    line_names: Sequence[str]

    # [item, day]
    demand: Floats  # orders, and what they leave of the forecast
    safety_stock: Floats  # with the closing cover on the last day

    # [item]
    decay_rate: Floats
    shelf_life: Indices  # the greatest age in days at which a unit is sold; huge if there is none
    release_time: Indices  # the least such age
    holding_cost: Floats
    disposal_cost: Floats
    good_unit_cost: Floats  # of one good unit, by the figures on Items
    backorder_cost: Floats
    lost_sale_cost: Floats
    backorder_share: Floats
    lateness_is_unpriced: NDArray[np.bool_]
    space_per_unit: Floats
    lot_multiple: Floats  # 0 for any size

    # The modes, [line, item]
    production_rate: Floats  # rejects included; 0 where the line cannot make the item
    scrap_rate: Floats
    production_cost: Floats  # per unit made: unit cost + scrap rate × disposal cost
    min_lot: Floats
    max_lot: Floats

    # [line, item before or NO_ITEM, item]. Both are infinite where the change is forbidden.
    setup_hours: Floats
    setup_cost: Floats

    # For each line, rows of (from, to) within the horizon, in order, that neither touch nor overlap
    open_hours: Sequence[Floats]
    setup_lost_after: float  # hours; infinity for never
    storage_limit: Floats  # [day]; raised where opening stock and fixed runs alone need more

    opening_stock: Sequence[OpeningBatch]
    opening_lots: Sequence[OpeningLot | None]  # [line]
    fixed: Sequence[Production]  # the part within the horizon, by line and then by start
    # By lot: the fixed output that falls after the horizon, which counts only for lot limits
    made_after_horizon: Mapping[int, float] = field(default_factory=dict)

    @property
    def days(self) -> int:
        """The length of the horizon."""
        return int(self.demand.shape[1])
