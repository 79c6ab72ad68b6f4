"""The paper's lot: production at a finite rate, exponential decay, and no shortages.

A run starts on empty stock, which is empty again after the cover time T. Equation numbers are the
paper's. docs/model.md has the formulas, and docs/algorithms.md the forms that keep their digits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from lotsched_xl.lots import curves
from lotsched_xl.lots.protocol import Cover
from lotsched_xl.problem.items import Floats, Indices, Items, made_rows
from lotsched_xl.problem.modes import Flags


@dataclass(frozen=True)
class DecayingLots:
    """A `LotModel`, which says what each method means. The paper's own methods use it directly."""

    rows: Indices  # each entry's row of Items
    demand: Floats
    production_rate: Floats  # rejects included
    good_rate: Floats  # P, after scrap
    utilisation: Floats  # ρ = D/P
    complement: Floats  # β = 1 − ρ
    decay_rate: Floats
    setup_cost: Floats
    holding_cost: Floats
    good_unit_cost: Floats  # c, with the making and disposal of rejects
    disposal_cost: Floats
    carrying_cost: Floats  # h = I + α(c + v)

    shortest_cover = 0.0
    is_convex = True
    difference_from_paper = ""

    @classmethod
    def of(cls, items: Items) -> Self:
        """An entry for each item that has demand, with the figures on Items."""
        rows = made_rows(items)
        made = slice(None) if len(rows) == len(items) else rows
        return cls.of_columns(rows, lambda name: getattr(items, name)[made])

    @classmethod
    def of_columns(cls, rows: Indices, column: Callable[[str], Floats]) -> Self:
        """An entry for each of `rows`. `column` gives their figures, by the names on Items."""
        demand, scrap, decay_rate = column("demand"), column("scrap_rate"), column("decay_rate")
        holding_cost, disposal_cost = column("holding_cost"), column("disposal_cost")
        good_rate, unit_cost = (production_rate := column("production_rate")), column("unit_cost")
        if scrap.any():
            good_rate = good_rate * (1 - scrap)
            unit_cost = (unit_cost + scrap * disposal_cost) / (1 - scrap)
        return cls(
            rows=rows,
            demand=demand,
            production_rate=production_rate,
            good_rate=good_rate,
            utilisation=demand / good_rate,
            complement=(good_rate - demand) / good_rate,
            decay_rate=decay_rate,
            setup_cost=column("setup_cost"),
            holding_cost=holding_cost,
            good_unit_cost=unit_cost,
            disposal_cost=disposal_cost,
            carrying_cost=holding_cost + decay_rate * (unit_cost + disposal_cost),
        )

    @property
    def run_time_is_proportional(self) -> Flags:
        """Where nothing decays."""
        return self.decay_rate <= 0

    def unimodal_until(self, measure: str) -> Cover:
        """Decay makes these measures level off. T² × their slope still rises while αT ≤ 2."""
        levels_off = measure in ("peak_stock", "oldest_age", "time_between_runs")
        return 2 / np.maximum(self.decay_rate, 1e-150) if levels_off else np.inf

    def factored(self, measure: str) -> tuple[Cover, str]:
        """The quantity is a multiple of the run time."""
        return (self.production_rate, "run_time") if measure == "quantity" else (1.0, measure)

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, entries: Indices) -> Self:
        """These entries, in that order. One may be repeated, once for each of its runs."""
        return type(self)(*(column[entries] for column in vars(self).values()))

    def run_time(self, cover: Cover) -> Floats:
        """t₁ (2.6). Convex and rising in the cover time."""
        return cover * curves.run_fraction(self.utilisation, self.decay_rate * cover)

    def run_time_slope(self, cover: Cover) -> Floats:
        """dt₁/dT, the q of docs/model.md."""
        faded = self.complement * np.exp(-self.decay_rate * cover)
        return self.utilisation / (self.utilisation + faded)

    def run_time_curvature(self, cover: Cover) -> Floats:
        """d²t₁/dT²."""
        return self.decay_rate * curves.slope_variance(*self._curve_arguments(cover))

    def quantity(self, cover: Cover) -> Floats:
        """The lot size Q (2.9), rejects included."""
        return self.production_rate * self.run_time(cover)

    def time_between_runs(self, cover: Cover) -> Floats:
        """T − t₁."""
        return cover * curves.idle_fraction(*self._curve_arguments(cover))

    def peak_stock(self, cover: Cover) -> Floats:
        """The stock when the run ends (2.2)."""
        return self._stock_while_running(self.run_time(cover))

    def peak_stock_slope(self, cover: Cover) -> Floats:
        """P·q(1 − q)."""
        return self.good_rate * curves.slope_variance(*self._curve_arguments(cover))

    def peak_stock_curvature(self, cover: Cover) -> Floats:
        """Below 0 once q passes 1/2, since decay then flattens the peak."""
        turn = self.decay_rate * (1 - 2 * self.run_time_slope(cover))
        return self.peak_stock_slope(cover) * turn

    def stock(self, cover: Cover, time: Cover) -> Floats:
        """The stock at a time from 0 to `cover` after the run starts (2.2, 2.4)."""
        # Capped so that the branch not taken cannot overflow.
        left = np.minimum(cover - time, self.time_between_runs(cover))
        falling = self.demand * left * curves.expm1_ratio(self.decay_rate * left)
        return np.minimum(self._stock_while_running(time), falling)

    def stock_integral(self, cover: Cover) -> Floats:
        """A, in units × time (2.13)."""
        shape = curves.area(*self._curve_arguments(cover))
        return self.good_rate * cover * (cover * shape)

    def spoiled(self, cover: Cover) -> Floats:
        """The units lost to decay (2.11)."""
        return self.decay_rate * self.stock_integral(cover)

    def stock_cost(self, cover: Cover) -> Floats:
        """hA: holding, plus making and discarding what spoils. A run also costs its setup."""
        return self.carrying_cost * self.stock_integral(cover)

    def stock_cost_slope(self, cover: Cover) -> Floats:
        """d(hA)/dT. dA/dT = P(q − ρ)/α, which is the peak stock."""
        return self.carrying_cost * self.peak_stock(cover)

    def stock_cost_curvature(self, cover: Cover) -> Floats:
        """d²(hA)/dT²."""
        return self.carrying_cost * self.peak_stock_slope(cover)

    def unavoidable_cost(self) -> Floats:
        """cD per time unit, which any plan pays."""
        return self.good_unit_cost * self.demand

    def cost_parts(self, cover: Cover) -> dict[str, Floats]:
        """Making the lot, holding its stock, and discarding what spoils (2.8 to 2.15)."""
        stock = self.stock_integral(cover)
        spoiled = self.decay_rate * stock
        return {
            "production": self.good_unit_cost * (self.demand * cover + spoiled),
            "holding": self.holding_cost * stock,
            "disposal": self.disposal_cost * spoiled,
        }

    def cover_for_run_time(self, run_time: Cover) -> Floats:
        """The inverse of `run_time`. Infinity gives infinity."""
        return curves.cover_for_run(self.utilisation, self.complement, self.decay_rate, run_time)

    def cover_for_quantity(self, quantity: Cover) -> Floats:
        """The inverse of `quantity`."""
        return self.cover_for_run_time(quantity / self.production_rate)

    def cover_for_time_between_runs(self, time: Cover) -> Floats:
        """The inverse of `time_between_runs`: infinity where decay empties the stock sooner."""
        return curves.cover_for_idle(self.utilisation, self.complement, self.decay_rate, time)

    # The last unit made is the last one sold, just as the next run starts.
    oldest_age, cover_for_oldest_age = time_between_runs, cover_for_time_between_runs

    def _curve_arguments(self, cover: Cover) -> tuple[Floats, Floats, Floats]:
        return self.utilisation, self.complement, self.decay_rate * cover

    def _stock_while_running(self, time: Cover) -> Floats:
        growth = time * curves.expm1_ratio(-self.decay_rate * time)
        return self.good_rate * self.complement * growth
