"""The costs and the stock of lots that repeat in a cycle, under any lot model."""

from collections import namedtuple
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lotsched_xl.lots.protocol import Cover, LotModel
from lotsched_xl.problem.items import Floats

_POINTS_ON_A_CURVE = 41
# A curve's times, and its value at each.
Points: TypeAlias = tuple[Floats, Floats]


class Costs(NamedTuple):
    """Per time unit. Production includes making and discarding rejects."""

    setup: float = 0.0
    production: float = 0.0
    holding: float = 0.0
    disposal: float = 0.0

    @property
    def total(self) -> float:
        """The sum of all the parts."""
        return float(np.cumsum(self)[-1])


def cost_rates(lots: LotModel, cover: Cover, cycle: float, setup_cost: float) -> dict[str, float]:
    """By part, the cost per time unit of one lot per entry of `lots`, and setups, in each cycle."""
    parts = {name: float(part.sum()) for name, part in lots.cost_parts(cover).items()}
    return {name: cost / cycle for name, cost in {"setup": setup_cost, **parts}.items()}


def as_costs(parts: Mapping[str, float]) -> Costs:
    """The four usual parts, followed by any others that a lot model names."""
    if parts.keys() <= set(Costs._fields):
        return Costs(**parts)
    named = Costs()._asdict() | dict(parts)
    wider: Any = type("Costs", (namedtuple("Costs", named),), {"total": Costs.total})
    return wider(**named)  # type: ignore[no-any-return]


def stock_curve(lot: LotModel, cycle: float, starts: Floats, covers: Floats) -> Points:
    """Times from 0 to `cycle`, with every corner among them, and one item's stock at each.

    `lot` has one entry. Its runs have these starts, in order, and these cover times.
    """
    corners = np.concatenate([starts, starts + lot.run_time(covers)]) % cycle
    times = np.union1d(np.linspace(0, cycle, _POINTS_ON_A_CURVE), corners)
    # Before the first run, index −1 is the last lot of the cycle before.
    current = np.searchsorted(starts, times, side="right") - 1
    since = np.minimum((times - starts[current]) % cycle, covers[current])
    return times, lot.stock(covers[current], since)
