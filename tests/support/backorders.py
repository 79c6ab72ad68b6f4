"""A second lot model: the textbook EPQ lot with planned backorders, and no decay.

It shares no code with the paper's lot, and has none of its fields. Each run starts on a backlog,
which is `fixed` + `fraction` of the stock that the run adds. So the oldest unit is younger than the
time between runs, the cost has a new part, and with a fixed backlog a lot has a least cover time.
"""

from dataclasses import astuple, dataclass

import numpy as np


@dataclass(frozen=True)
class BackorderLots:
    sales: np.ndarray
    speed: np.ndarray
    price: np.ndarray
    holding: np.ndarray
    penalty: np.ndarray  # per unit that waits, per time unit
    fixed: np.ndarray
    fraction: np.ndarray

    is_convex = True
    difference_from_paper = "plans backorders"

    @classmethod
    def factory(cls, penalty, fixed=0.0, fraction=0.0):
        """A function from modes to the model. Each argument is one figure, or one per item."""

        def of(modes):
            names = "demand", "production_rate", "unit_cost", "holding_cost"
            own = (np.broadcast_to(each, len(modes.items)) for each in (penalty, fixed, fraction))
            return cls(*map(modes.column, names), *(each[modes.item] for each in own))

        return of

    def take(self, entries):
        return type(self)(*(column[entries] for column in astuple(self)))

    @property
    def utilisation(self):
        return self.sales / self.speed

    @property
    def run_time_is_proportional(self):
        return np.ones(self.sales.shape, dtype=bool)

    @property
    def shortest_cover(self):
        return self.cover_for_oldest_age(0.0)

    def unimodal_until(self, measure):
        return np.inf

    def factored(self, measure):
        return (self.speed, "run_time") if measure == "quantity" else (1.0, measure)

    def _swing(self):
        """The stock that a run adds, per unit of cover time."""
        return self.sales * (1 - self.utilisation)

    def _backlog(self, cover):
        return self.fixed + self.fraction * self._swing() * cover

    def _zero(self, cover):
        return 0.0 * self.sales * cover

    run_time_curvature = peak_stock_curvature = spoiled = _zero

    def run_time(self, cover):
        return self.utilisation * cover

    def run_time_slope(self, cover):
        return self.utilisation + self._zero(cover)

    def cover_for_run_time(self, run_time):
        return run_time / self.utilisation

    def time_between_runs(self, cover):
        return (1 - self.utilisation) * cover

    def cover_for_time_between_runs(self, time):
        return time / (1 - self.utilisation)

    def oldest_age(self, cover):
        return self.peak_stock(cover) / self.sales

    def cover_for_oldest_age(self, age):
        return (age * self.sales + self.fixed) / self.peak_stock_slope(0.0)

    def quantity(self, cover):
        return self.sales * cover

    def cover_for_quantity(self, quantity):
        return quantity / self.sales

    def peak_stock(self, cover):
        return self._swing() * cover - self._backlog(cover)

    def peak_stock_slope(self, cover):
        return (1 - self.fraction) * self._swing() + self._zero(cover)

    def stock(self, cover, time):
        above_start = np.minimum((self.speed - self.sales) * time, self.sales * (cover - time))
        return above_start - self._backlog(cover)

    def cost_parts(self, cover):
        return {
            "production": self.unavoidable_cost() * cover,
            "holding": self.holding * self.peak_stock(cover) ** 2 / (2 * self._swing()),
            "backorder": self.penalty * self._backlog(cover) ** 2 / (2 * self._swing()),
        }

    def stock_cost(self, cover):
        parts = self.cost_parts(cover)
        return parts["holding"] + parts["backorder"]

    def stock_cost_slope(self, cover):
        held = self.holding * self.peak_stock(cover) * (1 - self.fraction)
        return held + self.penalty * self._backlog(cover) * self.fraction

    def stock_cost_curvature(self, cover):
        rate = self.holding * (1 - self.fraction) ** 2 + self.penalty * self.fraction**2
        return rate * self._swing() + self._zero(cover)

    def unavoidable_cost(self):
        return self.price * self.sales
