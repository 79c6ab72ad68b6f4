"""The paper's optimality function f(T) = T²·TC′(T) (3.2), whose only root is T*.

f is a sum over the items, which is called the rise here, less the sum of the setup costs. It is
first worked as printed, which is quick. Rows that lose too many digits that way are worked again in
the forms of `lots.curves`.
"""

import math
from decimal import Decimal, localcontext

import numpy as np

from lotsched_xl.lots import curves
from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.problem.items import Floats, Items

# Temporary arrays of this many rows stay in the processor's cache.
_CHUNK = 16_384
# The printed formula is trusted while cancellation costs it no more than this many roundings.
_MOST_CANCELLATION = 400.0


class Optimality:
    """f(T) = rise(T) − ΣS, in money, for a cycle T in the items' time unit."""

    def __init__(self, lots: DecayingLots) -> None:
        self.lots = lots
        self.setup_total = float(lots.setup_cost.sum())
        self._weight = lots.good_rate * lots.carrying_cost  # Ph
        self._chunks = [slice(start, start + _CHUNK) for start in range(0, len(lots), _CHUNK)]

    def __call__(self, cycle: float) -> float:
        return self.rise_and_slope(cycle)[0] - self.setup_total

    def rise_and_slope(self, cycle: float) -> tuple[float, float]:
        """f(T) + ΣS, and f′(T) = T·Σ Ph·q(1 − q)."""
        rise = slope = 0.0
        # A row that divides by zero or cancels is noticed, and worked again in the careful form.
        with np.errstate(all="ignore"):
            for rows in self._chunks:
                chunk_rise, chunk_slope = self._quick_sums(rows, cycle)
                rise += chunk_rise
                slope += chunk_slope
        return rise, cycle * slope

    def careful(self, cycle: float) -> float:
        """f(T), with every term good to a few roundings."""
        return float(self._careful_terms(self.lots, cycle).sum()) - self.setup_total

    def series(self) -> tuple[float, float, float, float]:
        """The coefficients of T² to T⁵ in the rise, from the cumulants in κ(x)."""
        sums = np.zeros(4)
        for rows in self._chunks:
            utilisation, complement = self.lots.utilisation[rows], self.lots.complement[rows]
            decay_rate = self.lots.decay_rate[rows]
            variance = utilisation * complement
            even = self._weight[rows] * variance
            odd = even * decay_rate
            odd *= complement - utilisation
            squared = decay_rate * decay_rate
            variance *= squared
            fourth_term = _dot(even, squared) - 6 * _dot(even, variance)
            fifth_term = _dot(odd, squared) - 12 * _dot(odd, variance)
            sums += even.sum(), odd.sum(), fourth_term, fifth_term
        second, third, fourth, fifth = sums.tolist()
        return second / 2, third / 3, fourth / 8, fifth / 30

    def highest_rise(self) -> float:
        """What the rise tends to: Σ (Ph/α²)·ln(P/D), or infinity if a costly item never decays."""
        costly = self._weight > 0
        lots, weight = self.lots.take(np.flatnonzero(costly)), self._weight[costly]
        with np.errstate(divide="ignore", over="ignore"):
            logarithm = np.log1p(lots.complement / lots.utilisation)
            terms = weight / lots.decay_rate / lots.decay_rate * logarithm
            return float(terms.sum())

    def lower_bound(self) -> float:
        """T_min (3.10), which is 0 when a costly item never decays."""
        costly = self._weight > 0
        with np.errstate(divide="ignore", over="ignore"):
            steepest = float((self._weight[costly] / self.lots.decay_rate[costly]).sum())
        return self.setup_total / steepest if steepest else math.inf

    def _quick_sums(self, rows: slice, cycle: float) -> tuple[float, float]:
        """The rise and f′(T)/T for these rows, with arrays reused in place for speed."""
        utilisation, complement = self.lots.utilisation[rows], self.lots.complement[rows]
        decay_rate, weight = self.lots.decay_rate[rows], self._weight[rows]
        x = np.minimum(decay_rate * cycle, curves.LARGE)
        grown = np.expm1(x)
        grown *= utilisation
        logarithm = np.log1p(grown)
        q = utilisation + grown
        grown += 1
        q /= grown
        bracket = x * q
        bracket -= logarithm
        scale = weight / (decay_rate * decay_rate)
        terms = scale * bracket
        rise = float(terms.sum())
        if not _dot(scale, logarithm) < _MOST_CANCELLATION * rise < math.inf:
            sound = (logarithm < _MOST_CANCELLATION * bracket) & np.isfinite(terms)
            doubtful = np.flatnonzero(~sound)
            terms[doubtful] = self._careful_terms(self.lots.take(doubtful + rows.start), cycle)
            rise = float(terms.sum())
        q *= complement
        q /= grown
        return rise, _dot(weight, q)

    @staticmethod
    def _careful_terms(lots: DecayingLots, cycle: float) -> Floats:
        shape = curves.optimality(lots.utilisation, lots.complement, lots.decay_rate * cycle)
        return lots.good_rate * lots.carrying_cost * (cycle * (cycle * shape))


def many_digit_f(items: Items, cycle: float) -> float:
    """f(T) worked to 40 digits or more, for where it is too flat for floats to place its root."""
    rates = items.demand, items.production_rate, items.scrap_rate, items.decay_rate
    columns = *rates, items.holding_cost, items.unit_cost, items.disposal_cost, items.setup_cost
    time, total = Decimal(cycle), Decimal(0)
    with localcontext() as context:
        for row in zip(*(column[items.demand > 0].tolist() for column in columns), strict=True):
            demand, rate, scrap, decay, holding, unit, disposal, setup = map(Decimal, row)
            context.prec = 60 + 2 * max(0, -(decay * time).adjusted()) * bool(decay)
            rate *= 1 - scrap
            utilisation, x = demand / rate, decay * time
            weight = rate * (holding + decay * (unit + disposal) / (1 - scrap))
            if decay:
                faded = (1 - utilisation) * (-min(x, Decimal(10_000))).exp()
                whole = utilisation + faded
                total += weight / decay**2 * (-whole.ln() - x * faded / whole)
            else:
                total += weight * utilisation * (1 - utilisation) * time**2 / 2
            total -= setup
    return float(total)


def _dot(left: Floats, right: Floats) -> float:
    # Not BLAS, whose rounding depends on its number of threads.
    return float(np.einsum("i,i->", left, right))
