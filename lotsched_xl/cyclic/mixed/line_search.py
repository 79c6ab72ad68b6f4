"""The search for one line's schedule.

It lays out the most promising patterns of runs, breeds variations on the best of them, and ends
with small moves on the best few. Every sequence that counts is timed exactly.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from lotsched_xl.cyclic.bound import lower_bound
from lotsched_xl.cyclic.mixed.frequencies import MOST_RUNS, Frequencies, Pattern, usual_setups
from lotsched_xl.cyclic.mixed.layouts import (
    FROM_SCRATCH,
    TOUCH_UP,
    annealed,
    evenly_spread,
    in_rounds,
)
from lotsched_xl.cyclic.mixed.moves import Move, Moves
from lotsched_xl.cyclic.mixed.programme import Draft
from lotsched_xl.cyclic.mixed.timing import FINE, Timed, Timer
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.problem.items import Floats, Indices

# Called with the share of the work that is done.
Report: TypeAlias = Callable[[float], None]

# A schedule with twice the runs must save this share of the avoidable cost.
_WORTH_DOUBLING = 0.001
_SEED = 0
_POOL = 8
_GOOD_GAP = 0.02
# Moves tried in vain, for each run, before the search takes one that does not pay.
_PATIENCE = 3
_FEW_STEPS = 20.5
# The shares of the budget by which each stage ends: seeding, breeding from scratch, breeding that
# keeps a parent's layout, and moves on the best three. The rest goes on moves on the best.
_STAGES = 0.13, 0.3, 0.65, 0.85
_STAGES_WITH_CHANGEOVERS = 0.15, 0.3, 0.3, 0.75


class Budget(NamedTuple):
    """Work, in the timer's units: as a rule, and at most."""

    usual: float
    if_poor: float
    if_none_fits: float


def with_length_penalty(cost: float, runs: int, items: int) -> float:
    return cost * (1 + _WORTH_DOUBLING * math.log2(runs / items))


class LineSearch:
    """`orders` are good orders for a common cycle."""

    def __init__(
        self,
        plant: Plant,
        orders: Sequence[Indices],
        budget: Budget,
        report: Report,
    ) -> None:
        self.plant, self.orders, self.budget, self.report = plant, orders, budget, report
        self.models = [Frequencies(plant, *setups) for setups in usual_setups(plant)]
        self.timer = Timer(plant, self.models[0].typical_cost)
        self.chance = np.random.default_rng(_SEED)
        # The best schedule for each of the best patterns, best first.
        self.pool: list[Timed] = []

    def best(self) -> Timed | None:
        """The best schedule found that meets every limit."""
        cycle = float(np.median(self.models[0].own))
        self._keep(self.timer.time_in_steps([Draft(order, cycle) for order in self.orders]))
        stages = _STAGES_WITH_CHANGEOVERS if self.plant.setups.order_matters else _STAGES
        seeding, breeding, refining, sifting = stages
        self._seed(seeding)
        if not self.pool:
            return None
        while self._within(breeding):
            self._lay_out(self._offspring()[1])
        while self._within(refining):
            drafts = [
                evenly_spread(child, self.chance, parent)
                for parent, child in zip(*self._offspring(), strict=True)
            ]
            self._keep(self._timed(self._annealed(drafts, TOUCH_UP), self.pool[:4][-1]))
        for place, timed in enumerate(self.pool[:3]):
            self._improve(timed, refining + (sifting - refining) * (place + 1) / 3)
        self._improve(self.pool[0], 1.0)
        self._persist()
        return self._exact()

    def _persist(self) -> None:
        """While the best is poor and work is left, improve the best three and fresh layouts."""
        good = (1 + _GOOD_GAP) * lower_bound(self.plant).cost
        for turn in itertools.count():
            best = self.pool[0]
            most = self.budget.if_none_fits if best.overrun else self.budget.if_poor
            if self.timer.work >= most or (best.cost <= good and not best.overrun):
                return
            fresh = self._lay_out(self._offspring()[1], time_all=True)
            old = self.pool[turn // 2 % min(len(self.pool), 3)]
            start = min(fresh, key=self._score, default=old) if turn % 2 else old
            self._improve(start, min(self.timer.work + most / 6, most) / self.budget.usual)

    def _exact(self) -> Timed | None:
        """The best schedule that still fits when it is timed to full precision."""
        fixed = bool(self.plant.settings.cycle_step)
        for rough in self.pool:
            for timed in self.timer.time([Draft(rough.sequence, rough.cycle, fixed)], np.inf, FINE):
                if not timed.overrun:
                    return timed
        return None

    def _score(self, timed: Timed) -> float:
        """Rounded, so that a tie stays a tie in any time unit."""
        merit = self.timer.merit(timed) / self.timer.cost_scale
        score = with_length_penalty(merit, len(timed.sequence), len(self.plant))
        return round(math.log(score + 1e-9), 7)

    def _within(self, share: float) -> bool:
        self.report(min(self.timer.work / self.budget.usual, 1.0))
        return self.timer.work < share * self.budget.usual

    def _batch(self, runs: int) -> int:
        return int(np.clip(100_000 / runs**2, 2, 32))

    def _keep(self, found: Iterable[Timed]) -> None:
        best: dict[bytes, Timed] = {}
        for timed in sorted([*self.pool, *found], key=self._score):
            best.setdefault(np.bincount(timed.sequence).tobytes(), timed)
        self.pool = list(best.values())[:_POOL]

    def _timed(self, drafts: Sequence[Draft], to_beat: Timed | None = None) -> list[Timed]:
        cutoff = self.timer.penalised(to_beat) * (1 + _WORTH_DOUBLING / 2) if to_beat else np.inf
        if step := self.plant.settings.cycle_step:
            # Steps this coarse are part of the pattern, not a rounding at the end.
            multiples = [draft.cycle / step for draft in drafts]
            if all(each < _FEW_STEPS and abs(each - round(each)) < 1e-9 for each in multiples):
                return self.timer.time([draft._replace(fixed=True) for draft in drafts], cutoff)
        return self.timer.time_in_steps(drafts, cutoff)

    def _seed(self, share: float) -> None:
        kinds = (kind for model in self.models for kind in model.patterns())
        in_turn = (each for rank in itertools.zip_longest(*kinds) for each in rank if each)
        patterns = list({each.counts.tobytes(): each for each in in_turn}.values())
        while patterns:
            batch = self._batch(int(patterns[0].counts.sum())) // 2 + 1
            self._lay_out(patterns[:batch])
            patterns = patterns[batch:] if self._within(share) else []

    def _offspring(self) -> tuple[list[Timed], list[Pattern]]:
        """Some of the best so far, and a variation on the pattern of each."""
        ranks = self.chance.geometric(0.35, self._batch(len(self.pool[0].sequence))) - 1
        parents = [self.pool[rank % len(self.pool)] for rank in ranks]
        patterns = [Pattern(np.bincount(parent.sequence), parent.cycle) for parent in parents]
        model = self.models[self.chance.integers(len(self.models))]
        return parents, model.varied(patterns, self.chance)

    def _annealed(self, drafts: Sequence[Draft], heats: Floats) -> list[Draft]:
        beads = len(drafts) * max(len(draft.sequence) for draft in drafts)
        self.timer.work += len(heats) * (20 + 0.025 * beads) + 200 * len(drafts)
        return annealed(self.models[0], drafts, heats, self.chance)

    def _lay_out(self, patterns: Sequence[Pattern], time_all: bool = False) -> list[Timed]:
        drafts = []
        if self.plant.setups.order_matters:
            for pattern in patterns:
                order = self.orders[int(self.chance.integers(len(self.orders)))]
                drafts.append(in_rounds(self.plant, pattern, order, self.chance))
            self.timer.work += 50 * len(self.plant) * len(patterns)
            # Where changeovers are mild, even spacing may still win.
            patterns = patterns[: len(patterns) // 8]
        if patterns:
            spread = [evenly_spread(pattern, self.chance) for pattern in patterns]
            drafts += self._annealed(spread, FROM_SCRATCH)
        found = self._timed(drafts, None if time_all or len(self.pool) < _POOL else self.pool[-1])
        self._keep(found)
        return found

    def _improve(self, timed: Timed, share: float) -> None:
        """Take each move that pays. Where none does for a while, take the one that costs least."""
        seen, visited, in_vain = {timed.sequence.tobytes()}, {self._score(timed)}, 0
        while self._within(share):
            moves = Moves(self.plant, timed, self.chance)
            fresh = self._unseen(moves, seen)
            in_vain += self._batch(moves.size)
            stuck = in_vain > _PATIENCE * moves.size
            if not fresh:
                seen = set() if stuck else seen
                continue
            found = self._timed([draft for _, draft in fresh.values()], None if stuck else timed)
            # By score, since one schedule can be written starting from any of its runs.
            found = [each for each in found if self._score(each) not in visited]
            found.sort(key=self._score)
            better = [each for each in found if self._score(each) < self._score(timed) - 1e-5]
            good = [fresh[each.sequence.tobytes()][0] for each in better]
            if len(good) > 1:
                together = [
                    moves.applied(good[:count]) for count in range(2, min(len(good), 5) + 1)
                ]
                better += self._timed(together, better[0])
            if better or (stuck and found):
                timed, in_vain = min(better or found, key=self._score), 0
                visited.add(self._score(timed))
                self._keep([timed])

    def _unseen(self, moves: Moves, seen: set[bytes]) -> dict[bytes, tuple[Move, Draft]]:
        """A batch of moves, by the sequences that they give, which then count as seen."""
        batch = self._batch(moves.size)
        self.timer.work += 800 + 100 * batch
        fresh = {}
        for move in moves.sample(batch):
            draft = moves.applied([move])
            key = draft.sequence.tobytes()
            if key not in seen and len(draft.sequence) <= MOST_RUNS:
                seen.add(key)
                fresh[key] = move, draft
        return fresh
