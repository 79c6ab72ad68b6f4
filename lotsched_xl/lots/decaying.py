"""What one lot takes and costs. This is all that planning knows of the model.

A lot starts on empty stock and must cover demand for a `length` of time. Equation numbers are
the paper's; docs/model.md derives the forms that keep their digits at any decay rate.
"""

from dataclasses import dataclass, fields
from typing import Self, TypeAlias

import numpy as np

from lotsched_xl.lots import curves
from lotsched_xl.problem.items import Floats, Indices, Items, made_rows

Length: TypeAlias = float | Floats


@dataclass(frozen=True)
class Lots:
    """The constants of the items that are made. Methods broadcast: a length for all, or each."""

    rows: Indices  # where each stands in Items
    demand: Floats
    production_rate: Floats  # rejects included
    good_rate: Floats  # P, after scrap
    share: Floats  # ρ = D/P
    spare: Floats  # β = 1 − ρ
    decay_rate: Floats
    setup_cost: Floats
    setup_time: Floats
    holding_cost: Floats
    good_unit_cost: Floats  # c, with the making and disposal of rejects
    disposal_cost: Floats
    carrying_cost: Floats  # h = I + α(c + v)

    @classmethod
    def of(cls, items: Items) -> Self:
        rows = made_rows(items)
        made = slice(None) if len(rows) == len(items) else rows
        demand, scrap = items.demand[made], items.scrap_rate[made]
        decay_rate, disposal_cost = items.decay_rate[made], items.disposal_cost[made]
        good_rate, unit_cost = items.production_rate[made], items.unit_cost[made]
        if scrap.any():
            good_rate = good_rate * (1 - scrap)
            unit_cost = (unit_cost + scrap * disposal_cost) / (1 - scrap)
        return cls(
            rows=rows,
            demand=demand,
            production_rate=items.production_rate[made],
            good_rate=good_rate,
            share=demand / good_rate,
            spare=(good_rate - demand) / good_rate,
            decay_rate=decay_rate,
            setup_cost=items.setup_cost[made],
            setup_time=items.setup_time[made],
            holding_cost=items.holding_cost[made],
            good_unit_cost=unit_cost,
            disposal_cost=disposal_cost,
            carrying_cost=items.holding_cost[made] + decay_rate * (unit_cost + disposal_cost),
        )

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, positions: Indices | slice) -> Self:
        """These entries, in that order. One may be repeated, once for each of its runs."""
        return type(self)(*(getattr(self, field.name)[positions] for field in fields(self)))

    def run_time(self, length: Length) -> Floats:
        """t₁ (2.6). Convex and rising in the length."""
        return length * curves.run_share(self.share, self.decay_rate * length)

    def run_time_slope(self, length: Length) -> Floats:
        """dt₁/dT, the q of docs/model.md."""
        return self.share / (self.share + self.spare * np.exp(-self.decay_rate * length))

    def run_time_curvature(self, length: Length) -> Floats:
        """d²t₁/dT²."""
        return self.decay_rate * curves.bend(self.share, self.spare, self.decay_rate * length)

    def quantity(self, length: Length) -> Floats:
        """The lot size Q (2.9), rejects included."""
        return self.production_rate * self.run_time(length)

    def oldest_age(self, length: Length) -> Floats:
        """T − t₁: the age of the oldest unit sold, first in first out."""
        return length * curves.idle_share(self.share, self.spare, self.decay_rate * length)

    def peak_stock(self, length: Length) -> Floats:
        """The stock when the run ends (2.2)."""
        return self._stock_while_running(self.run_time(length))

    def peak_stock_slope(self, length: Length) -> Floats:
        return self.good_rate * curves.bend(self.share, self.spare, self.decay_rate * length)

    def peak_stock_curvature(self, length: Length) -> Floats:
        turn = self.decay_rate * (1 - 2 * self.run_time_slope(length))
        return self.peak_stock_slope(length) * turn

    def stock(self, length: Length, time: Length) -> Floats:
        """The stock at a time from 0 to `length` after the run starts (2.2, 2.4)."""
        # Capped so that the branch not taken cannot overflow.
        left = np.minimum(length - time, self.oldest_age(length))
        falling = self.demand * left * curves.expm1_ratio(self.decay_rate * left)
        return np.minimum(self._stock_while_running(time), falling)

    def stock_integral(self, length: Length) -> Floats:
        """A, in units × time (2.13)."""
        shape = curves.area(self.share, self.spare, self.decay_rate * length)
        return self.good_rate * length * (length * shape)

    def spoiled(self, length: Length) -> Floats:
        """The units lost to decay (2.11)."""
        return self.decay_rate * self.stock_integral(length)

    def stock_cost(self, length: Length) -> Floats:
        """hA: holding, plus making and discarding what spoils. A run also costs its setup."""
        return self.carrying_cost * self.stock_integral(length)

    def stock_cost_slope(self, length: Length) -> Floats:
        """d(hA)/dT. dA/dT = P(q − ρ)/α, which is the peak stock."""
        return self.carrying_cost * self.peak_stock(length)

    def stock_cost_curvature(self, length: Length) -> Floats:
        """d²(hA)/dT²."""
        return self.carrying_cost * self.peak_stock_slope(length)

    def unavoidable_cost(self) -> Floats:
        """cD per time unit, which any plan pays."""
        return self.good_unit_cost * self.demand

    def length_for_run_time(self, run_time: Length) -> Floats:
        """The inverse of `run_time`. Infinity gives infinity."""
        return curves.invert_run(self.share, self.spare, self.decay_rate, run_time)

    def length_for_quantity(self, quantity: Length) -> Floats:
        """The inverse of `quantity`."""
        return self.length_for_run_time(quantity / self.production_rate)

    def length_for_age(self, age: Length) -> Floats:
        """The inverse of `oldest_age`: infinity where decay keeps every unit younger."""
        return curves.invert_idle(self.share, self.spare, self.decay_rate, age)

    def _stock_while_running(self, time: Length) -> Floats:
        growth = time * curves.expm1_ratio(-self.decay_rate * time)
        return self.good_rate * self.spare * growth
