"""Choosing among the search's plans by their true price, and only if they keep every rule."""

import math
from collections.abc import Sequence

import numpy as np

from lotsched_xl.dated.pricing import Pricing, price
from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.dated.runs import runs_of
from lotsched_xl.dated.search.chains import is_better
from lotsched_xl.dated.search.decoding import Lot, productions_of
from lotsched_xl.dated.search.quantities import best_quantities
from lotsched_xl.dated.verification import breaches
from lotsched_xl.problem.items import Floats


class Judge:
    """Keeps the best of the plans that it is shown, by the rules themselves."""

    def __init__(self, problem: DatedProblem, margins: Floats) -> None:
        self.problem, self.margins, self.shortage_allowed = problem, margins, math.inf
        self.best, self.best_lots = list(problem.fixed), list[Lot]()
        self._pricing = price(problem, runs_of(problem, self.best))
        self._last_seen: Sequence[Lot] = ()

    @property
    def shortage_cost(self) -> float:
        """What backorders and lost sales cost in the best plan."""
        return self._shortage_cost(self._pricing)

    def allow_shortage(self, cost: float) -> None:
        """From now on, a plan whose shortages cost more than this is worse for it."""
        self.shortage_allowed = cost * (1 + 1e-9)

    def consider(self, lots: Sequence[Lot]) -> None:
        """Try the lots with the best quantities for their sequences, and as they are."""
        if lots == self._last_seen:
            return
        self._last_seen = lots
        for each in filter(
            None, (best_quantities(self.problem, lots, self.shortage_allowed), lots)
        ):
            plan = productions_of(self.problem, each)
            runs = runs_of(self.problem, plan)
            pricing = price(self.problem, runs)
            new, best = self._measures(pricing), self._measures(self._pricing)
            if not is_better(new, best, self.margins):
                continue
            if not (broken := breaches(self.problem, runs)):
                self.best, self.best_lots, self._pricing = plan, list(each), pricing
            elif each is lots and not self.best_lots:
                # Falling back on making nothing would pass our fault off as the plant's.
                raise RuntimeError(f"the search's plan failed its own check. {broken[0]}")

    def _shortage_cost(self, pricing: Pricing) -> float:
        waiting = self.problem.backorder_cost * pricing.stock.backlog.sum(axis=1)
        return float((waiting + self.problem.lost_sale_cost * pricing.stock.lost.sum(axis=1)).sum())

    def _measures(self, pricing: Pricing) -> Floats:
        added = max(self._shortage_cost(pricing) - self.shortage_allowed, 0.0)
        return np.array([0.0, 0.0, pricing.late, added, pricing.below_safety, pricing.cost])
