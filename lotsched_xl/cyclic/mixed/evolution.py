"""An evolutionary search for one line's schedule, finished by local search (a memetic algorithm).

The pool holds the best timing found for each of the best few patterns. Every sequence is timed
exactly before it enters. The search goes in stages, each with its share of a budget of work:

1. Seeding: the most promising patterns of `frequencies` are sequenced.
2. Breeding: patterns from the pool are mutated, and sequenced from scratch.
3. Refining: the same, but a child starts from its parent's sequence.
4. Local search with the moves of `neighbourhood`, on the best few and then on the best.
5. While the best is infeasible or far above the lower bound, local search goes on, from fresh
   children too, within a larger budget.

A *pattern* says how often each item runs per cycle, a *sequence* puts those runs in order, and a
*timing* gives them their starts. Costs are *avoidable* costs per time unit: those of setups and
stock, above what any plan pays.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import lagrangian_bound
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.mixed.frequencies import MOST_RUNS, Frequencies, Pattern, setup_guesses
from lotsched_xl.cyclic.mixed.interior_point import InteriorPointParams, Timing, TimingSolver
from lotsched_xl.cyclic.mixed.neighbourhood import Neighbourhood, SequenceMove
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate
from lotsched_xl.cyclic.mixed.sequencing import SequencingParams, annealed, evenly_spread, in_rounds
from lotsched_xl.problem.items import Floats, Indices

# Called with the share of the work that is done.
Report: TypeAlias = Callable[[float], None]


class EvolutionParams:
    """The search's settings, which were chosen on Bomberger's problem and on seeded plants."""

    seed = 0
    pool_size = 8
    parent_chance = 0.35  # of taking the best as a parent, or else the next best, and so on
    cutoff_rank = 4  # a refined child is given up unless it may beat the timing of this rank
    elite = 3  # how many of the best get local search
    # The shares of the budget by which stages 1, 2 and 3 end, and the local search on the elite.
    stages, stages_with_changeovers = (0.13, 0.3, 0.65, 0.85), (0.15, 0.3, 0.3, 0.75)
    spread_one_in = 8  # with changeovers, one in this many patterns is also spread evenly
    worth_doubling = 0.001  # twice the runs must save this share of the avoidable cost
    good_gap = 0.02  # stage 5 ends once the cost is within this share above the bound
    extra_turns = 6  # each local search in stage 5 gets one part in this many of its budget
    patience = 3  # moves tried in vain, per run, before the search takes one that does not pay
    least_gain = 1e-5  # the share of the cost that a move must save
    most_combined = 5  # improving moves that are also tried together
    few_steps = 20.5  # a cycle of fewer cycle steps than this is timed as it is, and not left free
    batch_area, batch_range = 100_000, (2, 32)  # `batch_area` / runs² candidates, in this range
    # Work besides timing: per annealing step, per slot in one, per candidate annealed, per item put
    # in rounds, per neighbourhood and per move.
    step_work, slot_work, candidate_work, item_work = 20, 0.025, 200, 50
    neighbourhood_work, move_work = 800, 100


_Params = EvolutionParams


class WorkBudget(NamedTuple):
    """How much work the search may do, in the units of `TimingSolver.work`."""

    usual: float
    if_poor: float  # while the best is far above the bound
    if_none_fits: float  # while even the best breaks a limit


def with_length_penalty(cost: float, runs: int, items: int) -> float:
    """The cost, raised a little for each doubling of the runs, so that short schedules win ties."""
    return cost * (1 + _Params.worth_doubling * math.log2(runs / items))


class EvolutionarySearch:
    """The search on an ELSP of one line. `tours` are good sequences for a common cycle."""

    def __init__(
        self, elsp: Elsp, tours: list[Indices], budget: WorkBudget, report: Report
    ) -> None:
        self.elsp, self.tours, self.budget, self.report = elsp, tours, budget, report
        self.estimates = [Frequencies(elsp, *setups) for setups in setup_guesses(elsp)]
        self.solver = TimingSolver(elsp, self.estimates[0].typical_cost)
        self.rng = np.random.default_rng(_Params.seed)
        # The best schedule for each of the best patterns, best first.
        self.pool: list[Timing] = []

    def best(self) -> Timing | None:
        """The best schedule found that meets every limit."""
        cycle = float(np.median(self.estimates[0].own_cycles))
        self._keep(self.solver.stepped_timings([Candidate(tour, cycle) for tour in self.tours]))
        stages = _Params.stages_with_changeovers if self.elsp.sequence_matters else _Params.stages
        seeding, breeding, refining, on_elite = stages
        self._seed(seeding)
        if not self.pool:
            return None
        while self._within(breeding):
            self._sequenced(self._offspring()[1])
        while self._within(refining):
            pairs = zip(*self._offspring(), strict=True)
            candidates = [evenly_spread(child, self.rng, parent) for parent, child in pairs]
            candidates = self._annealed(candidates, SequencingParams.cooling_from_parent)
            self._keep(self._timings(candidates, self.pool[: _Params.cutoff_rank][-1]))
        for place, timing in enumerate(self.pool[: _Params.elite]):
            self._improve(timing, refining + (on_elite - refining) * (place + 1) / _Params.elite)
        self._improve(self.pool[0], 1.0)
        self._persist()
        return self._exact()

    def _persist(self) -> None:
        """Stage 5: local search from one of the elite and from a fresh child, by turns."""
        good = (1 + _Params.good_gap) * lagrangian_bound(self.elsp).cost
        for turn in itertools.count():
            best = self.pool[0]
            most = self.budget.if_none_fits if best.violation else self.budget.if_poor
            if self.solver.work >= most or (best.cost <= good and not best.violation):
                return
            fresh = self._sequenced(self._offspring()[1], time_all=True)
            old = self.pool[turn // 2 % min(len(self.pool), _Params.elite)]
            start = min(fresh, key=self._score, default=old) if turn % 2 else old
            until = min(self.solver.work + most / _Params.extra_turns, most)
            self._improve(start, until / self.budget.usual)

    def _exact(self) -> Timing | None:
        """The best schedule that still fits when it is timed to full precision."""
        for rough in self.pool:
            candidate = Candidate(rough.sequence, rough.cycle, fixed=bool(self.elsp.cycle_step))
            for timing in self.solver.best_timings([candidate], tolerance=InteriorPointParams.fine):
                if not timing.violation:
                    return timing
        return None

    def _score(self, timing: Timing) -> float:
        """The logarithm of the merit, rounded so that a tie stays a tie in any time unit."""
        merit = self.solver.merit(timing) / self.solver.cost_scale
        score = with_length_penalty(merit, len(timing.sequence), len(self.elsp))
        # The 1e-9 keeps the logarithm finite for a line that costs nothing.
        return round(math.log(score + 1e-9), 7)

    def _within(self, share: float) -> bool:
        """Report progress, and say whether less than this share of the usual budget is spent."""
        self.report(min(self.solver.work / self.budget.usual, 1.0))
        return self.solver.work < share * self.budget.usual

    def _batch(self, runs: int) -> int:
        return int(np.clip(_Params.batch_area / runs**2, *_Params.batch_range))

    def _keep(self, found: Iterable[Timing]) -> None:
        """Merge these timings into the pool."""
        # By pattern, so that each keeps only its best timing.
        best: dict[bytes, Timing] = {}
        for timing in sorted([*self.pool, *found], key=self._score):
            best.setdefault(np.bincount(timing.sequence).tobytes(), timing)
        self.pool = list(best.values())[: _Params.pool_size]

    def _timings(self, candidates: Sequence[Candidate], to_beat: Timing | None) -> list[Timing]:
        """The candidates' timings, leaving out those that plainly cannot beat `to_beat`."""
        # The margin spares one that costs a little more, but may win by having fewer runs.
        margin = 1 + _Params.worth_doubling / 2
        cutoff = self.solver.penalised(to_beat) * margin if to_beat else np.inf
        if step := self.elsp.cycle_step:
            # With so few steps in a cycle, rounding it afterwards would spoil the pattern.
            multiples = [candidate.cycle / step for candidate in candidates]
            if all(n < _Params.few_steps and abs(n - round(n)) < 1e-9 for n in multiples):
                fixed = [each._replace(fixed=True) for each in candidates]
                return self.solver.best_timings(fixed, cutoff)
        return self.solver.stepped_timings(candidates, cutoff)

    def _seed(self, share: float) -> None:
        """Stage 1: each ladder's best pattern, then the second best, until `share` is spent."""
        ladders = (ladder for estimate in self.estimates for ladder in estimate.patterns())
        by_rank = (each for rank in itertools.zip_longest(*ladders) for each in rank if each)
        patterns = list({each.counts.tobytes(): each for each in by_rank}.values())
        while patterns:
            batch = self._batch(int(patterns[0].counts.sum())) // 2 + 1
            self._sequenced(patterns[:batch])
            patterns = patterns[batch:] if self._within(share) else []

    def _offspring(self) -> tuple[list[Timing], list[Pattern]]:
        """Parents drawn from the pool, and a mutation of the pattern of each."""
        count = self._batch(len(self.pool[0].sequence))
        ranks = self.rng.geometric(_Params.parent_chance, count) - 1
        parents = [self.pool[rank % len(self.pool)] for rank in ranks]
        patterns = [Pattern(np.bincount(parent.sequence), parent.cycle) for parent in parents]
        estimate = self.estimates[self.rng.integers(len(self.estimates))]
        return parents, estimate.mutated(patterns, self.rng)

    def _annealed(self, candidates: Sequence[Candidate], temperatures: Floats) -> list[Candidate]:
        slots = len(candidates) * max(len(candidate.sequence) for candidate in candidates)
        per_step = _Params.step_work + _Params.slot_work * slots
        self.solver.work += len(temperatures) * per_step + _Params.candidate_work * len(candidates)
        return annealed(self.estimates[0], candidates, temperatures, self.rng)

    def _sequenced(self, patterns: Sequence[Pattern], time_all: bool = False) -> list[Timing]:
        """Sequence these patterns from scratch, time them and offer them to the pool."""
        candidates = []
        if self.elsp.sequence_matters:
            for pattern in patterns:
                tour = self.tours[int(self.rng.integers(len(self.tours)))]
                candidates.append(in_rounds(self.elsp, pattern, tour, self.rng))
            self.solver.work += _Params.item_work * len(self.elsp) * len(patterns)
            # Where changeovers are mild, even spacing may still win.
            patterns = patterns[: len(patterns) // _Params.spread_one_in]
        if patterns:
            spread = [evenly_spread(pattern, self.rng) for pattern in patterns]
            candidates += self._annealed(spread, SequencingParams.cooling_from_random)
        not_full = len(self.pool) < _Params.pool_size
        found = self._timings(candidates, None if time_all or not_full else self.pool[-1])
        self._keep(found)
        return found

    def _improve(self, timing: Timing, share: float) -> None:
        """Local search from `timing`, until `share` of the usual budget is spent.

        It takes each move that pays. Where none does for a while, it takes the one that costs
        least, and never returns to a schedule that it has visited, as in tabu search.
        """
        # `seen` has the sequences tried, and `visited` the scores of the schedules moved to.
        seen, visited, in_vain = {timing.sequence.tobytes()}, {self._score(timing)}, 0
        while self._within(share):
            moves = Neighbourhood(self.elsp, timing, self.rng)
            fresh = self._unseen(moves, seen)
            in_vain += self._batch(moves.size)
            stuck = in_vain > _Params.patience * moves.size
            if not fresh:
                seen = set() if stuck else seen
                continue
            found = self._timings([each for _, each in fresh.values()], None if stuck else timing)
            # By score, since one schedule can be written starting from any of its runs.
            found = [each for each in found if self._score(each) not in visited]
            found.sort(key=self._score)
            target = self._score(timing) - _Params.least_gain
            better = [each for each in found if self._score(each) < target]
            good = [fresh[each.sequence.tobytes()][0] for each in better]
            if len(good) > 1:
                counts = range(2, min(len(good), _Params.most_combined) + 1)
                better += self._timings([moves.applied(good[:n]) for n in counts], better[0])
            if better or (stuck and found):
                timing, in_vain = min(better or found, key=self._score), 0
                visited.add(self._score(timing))
                self._keep([timing])

    def _unseen(
        self, moves: Neighbourhood, seen: set[bytes]
    ) -> dict[bytes, tuple[SequenceMove, Candidate]]:
        """A batch of moves whose sequences are not in `seen`, by sequence. They are added to it."""
        batch = self._batch(moves.size)
        self.solver.work += _Params.neighbourhood_work + _Params.move_work * batch
        fresh = {}
        for move in moves.sample(batch):
            candidate = moves.applied([move])
            key = candidate.sequence.tobytes()
            if key not in seen and len(candidate.sequence) <= MOST_RUNS:
                seen.add(key)
                fresh[key] = move, candidate
        return fresh
