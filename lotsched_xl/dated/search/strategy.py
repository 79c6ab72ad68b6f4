"""The course of the search: anneal the whole plan, and then reheat one window of it at a time.

The second part is a large neighbourhood search: a window is a few days on a few lines, and its new
plan is kept only if it is better. At fixed checkpoints a linear programme sets the best plan's
quantities, and the result is priced and verified by the rules.

The steps and their seeds do not depend on the effort, which only says at which checkpoint to
stop. So more effort can never give a worse plan.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lotsched_xl.dated.pricing import price
from lotsched_xl.dated.problem import DatedProblem, Production
from lotsched_xl.dated.runs import runs_of
from lotsched_xl.dated.search.chains import Anneal, Chains, Snapshot, Window, best_of
from lotsched_xl.dated.search.decoding import Lot, lots_in, productions_of
from lotsched_xl.dated.search.encoding import empty_state
from lotsched_xl.dated.search.judge import Judge
from lotsched_xl.dated.search.kernel.annealing import anneal
from lotsched_xl.dated.search.kernel.compiled import compile_with_progress
from lotsched_xl.dated.search.kernel.state import LATE, State
from lotsched_xl.dated.search.parameters import Cooling, SearchParameters
from lotsched_xl.dated.search.requirements import carrying_cost
from lotsched_xl.progress import Progress

_TASK = "Searching for the dated plan"


def cheapest_plan(
    problem: DatedProblem,
    effort: float = 1.0,
    progress: Progress | None = None,
    parameters: SearchParameters | None = None,
) -> list[Production]:
    """The best plan found, fixed runs included. `effort` is a multiple of the usual work.

    Unpriced lateness counts first. Then comes the shortfall of safety stock, as long as keeping it
    adds nothing to the cost of shortages, and then the cost.
    """
    parameters, report = parameters or SearchParameters(), progress or (lambda task, share: None)
    empty = empty_state(problem)
    compile_with_progress(anneal, empty, report)
    judge = Judge(problem, empty.chain["margins"][0])
    search = Search(problem, empty, parameters, report)
    if problem.safety_stock.any() and search.may_run_short():
        _judge_sales_first(problem, judge, parameters, report)
        search.allow_shortage(judge.shortage_allowed)
    for lots in search.checkpoints(effort):
        judge.consider(lots)
    return judge.best


def _judge_sales_first(
    problem: DatedProblem, judge: Judge, parameters: SearchParameters, report: Progress
) -> None:
    """Plan without safety stock, which tells what shortages are allowed, and then add what fits."""
    unsafe = replace(problem, safety_stock=np.zeros_like(problem.safety_stock))
    empty = empty_state(unsafe)
    search = Search(unsafe, empty, parameters, report, "Planning without safety stock")
    own_judge = Judge(unsafe, judge.margins)
    for lots in search.checkpoints(parameters.share_without_safety_stock):
        own_judge.consider(lots)
    judge.allow_shortage(own_judge.shortage_cost)
    judge.consider(own_judge.best_lots)
    empty.days["safety_stock"], empty.items["may_need_extra"] = problem.safety_stock, True
    search.allow_shortage(judge.shortage_allowed)
    judge.consider(search.improved(parameters.checkpoint_share))


class Search:
    """The anneals on one problem, and the best plan that they have found."""

    def __init__(
        self,
        problem: DatedProblem,
        empty: State,
        parameters: SearchParameters,
        report: Progress,
        task: str = _TASK,
    ) -> None:
        self.problem, self.parameters, self.report, self.task = problem, parameters, report, task
        self.chains = Chains(problem, empty, parameters)
        self._rng = np.random.default_rng(0)
        self._done, self._planned = 0.0, math.inf
        self.best = self._warm_up()
        lots = max(len(lots_in(self.chains.restored(self.best))), len(problem.item_names))
        spread = len(problem.line_names) * max(problem.days / parameters.usual_days, 1.0)
        work = parameters.work_per_lot * lots * math.sqrt(spread)
        work *= min(lots / parameters.small_plan, 1.0) ** 2
        self.usual_work = min(max(work, parameters.least_work), parameters.most_work)

    def may_run_short(self) -> bool:
        """Whether the best plan could have a backlog or lose a sale."""
        return bool(self.best.measures[LATE] > 0 or not self.problem.lateness_is_unpriced.all())

    def allow_shortage(self, cost: float) -> None:
        """Count shortages that cost more than this against a plan."""
        self.chains.empty.chain["shortage_allowed"] = cost
        measures = self.chains.restored(self.best).chain["measures"][0].copy()
        self.best = self.best._replace(measures=measures)

    def checkpoints(self, effort: float) -> Iterator[list[Lot]]:
        """The best lots at each checkpoint that the effort reaches, and at least at the first."""
        parameters = self.parameters
        self._done, self._planned = 0.0, effort * self.usual_work
        left = max(effort, parameters.whole_plan_shares[0]) + 1e-9
        for share in parameters.whole_plan_shares:
            if (left := left - share) < 0:
                return
            self._run(itertools.cycle(parameters.whole_plan), share * self.usual_work)
            yield lots_in(self.chains.restored(self.best))
        while (left := left - parameters.checkpoint_share) >= 0:
            yield self.improved(parameters.checkpoint_share)

    def improved(self, share: float) -> list[Lot]:
        """The best lots after this share of the usual work has gone on windows."""
        parameters, until = self.parameters, self._done + share * self.usual_work
        while self._done < until:
            low, high = parameters.window_lots
            lots = low * (high / low) ** self._rng.random()
            work = min(parameters.window_work_per_lot * lots, share * self.usual_work / 3)
            heat = parameters.window_heat_spread ** self._rng.uniform(-1, 1)
            cooling = replace(parameters.window, hot=heat * parameters.window.hot)
            self._run(itertools.repeat(cooling), work, lots)
        return lots_in(self.chains.restored(self.best))

    def _warm_up(self) -> Snapshot:
        """A first plan, which shows how many lots there are and what one costs."""
        problem, parameters, chains = self.problem, self.parameters, self.chains
        carrying = carrying_cost(problem)
        setups = problem.setup_cost[np.isfinite(problem.setup_cost)]
        chains.lot_cost = float(setups.mean() + (carrying[:, None] * problem.demand).mean()) or 1
        work = parameters.warm_up_work_per_item_day * (problem.demand.size + 25)
        anneals = [
            Anneal(None, parameters.warm_up, work, seed) for seed in range(parameters.chains)
        ]
        best = best_of(chains.run(anneals, self._tell), chains.empty.chain["margins"][0])
        lots = lots_in(chains.restored(best))
        pricing = price(problem, runs_of(problem, productions_of(problem, lots)))
        held = parameters.typical_days_held * float(carrying @ pricing.stock.made.sum(axis=1))
        chains.lot_cost = (pricing.costs.setup + held) / max(len(lots), 1) or chains.lot_cost
        return best._replace(overtime_weights=np.zeros_like(best.overtime_weights))

    def _run(
        self, coolings: Iterator[Cooling], work: float, window_lots: float | None = None
    ) -> None:
        anneals = [
            Anneal(self.best, next(coolings), work, int(seed), self._window(window_lots))
            for seed in self._rng.integers(2**32, size=self.parameters.chains)
        ]
        found = self.chains.run(anneals, self._tell)
        self.best = best_of([*found, self.best], self.chains.empty.chain["margins"][0])
        self._done += work
        self._tell(0.0)

    def _window(self, size: float | None) -> Window | None:
        """Some lines and days that hold about so many lots, around a random one."""
        lots = self.best.nodes[self.chains.empty.chain["first_lot"][0] :]
        lots = lots[lots["item"] >= 0]
        if size is None or size >= len(lots):
            return None
        centre, count = lots[self._rng.integers(len(lots))], len(self.problem.line_names)
        # Lines that can make the lot's item come first, since they can trade work.
        makes = self.problem.production_rate[:, centre["item"]] > 0
        rank = self._rng.random(count) - makes - 2 * (np.arange(count) == centre["line"])
        fewest = max(math.ceil(count * size / len(lots)), min(count, 2))
        most = max(min(count, int(size // 8)), fewest)
        lines = np.argsort(rank)[: self._rng.integers(fewest, most + 1)]
        days = lots["first_day"][np.isin(lots["line"], lines)]
        near = days[np.argsort(np.abs(days - centre["first_day"]), kind="stable")[: int(size)]]
        last_day = near.max() if near.max() < days.max() else self.problem.days
        return Window(int(near.min()) * (near.min() > days.min()), int(last_day), lines.tolist())

    def _tell(self, work: float) -> None:
        self.report(self.task, min((self._done + work) / self._planned, 1.0))
