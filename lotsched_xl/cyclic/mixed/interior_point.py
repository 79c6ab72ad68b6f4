"""Mehrotra's primal-dual interior-point method: the best starts and cycle for a given sequence.

It solves the programmes of `nonlinear_programme`, a whole batch at once: a search times thousands
of small ones, and a library solver's cost per call would swamp them. The constraints are elastic:
any may be violated at a high price (an exact L1 penalty), so a sequence that does not fit says by
how much. Each step solves the Newton equations twice, for a predictor and then a corrector.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from lotsched_xl.cyclic.elsp import ROUNDING, Elsp
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate, Derivatives, TimingProgramme
from lotsched_xl.problem.items import Floats, Indices


class InteriorPointParams:
    """Costs are in units of the line's typical cost, and constraints in shares."""

    rough, fine = 1e-6, 1e-11  # tolerances: during a search, and for the plan itself
    most_steps = 60
    penalty = 100  # per unit of violation, over the share of the line's time that runs leave free
    centring = 1e-3, 0.9  # the range of the factor by which a step aims to cut the duality gap
    boundary_margin = 0.005  # the share of each slack and dual value that a step must leave
    most_change = 0.8  # the largest relative change in a cover time or the cycle, in one step
    least_dual = 1e-3  # a limit on a cover time with a smaller dual value is taken not to bind
    retimed_one_in = 4  # the best one in this many candidates is timed again in whole cycle steps


_Params = InteriorPointParams
_THREADS = ThreadpoolController()


class Timing(NamedTuple):
    """A sequence with its best times. Arrays have an entry per run."""

    sequence: Indices
    starts: Floats  # the first is 0
    covers: Floats
    cycle: float
    cost: float  # avoidable, per time unit
    violation: float  # the sum of the constraints' violations, as shares; 0 if it fits
    time_duals: Floats  # what one more time unit after the run would save per time unit
    cover_duals: Floats  # of the limits on the run's cover time, resources included; or 0


class TimingSolver:
    """Times candidates for one line. `cost_scale` is a typical avoidable cost per time unit.

    `work` counts what has been done, in units of about a microsecond, the same on any machine.
    """

    def __init__(self, elsp: Elsp, cost_scale: float) -> None:
        self.elsp, self.cost_scale = elsp, cost_scale
        # Line time is worth about the cost over the share of it that runs leave free.
        self.penalty = _Params.penalty / max(1 - float(elsp.lots.utilisation.sum()), 1e-4)
        self.work = 0.0

    def penalised(self, timing: Timing) -> float:
        """The cost plus the penalty for violations, which is what the method minimises."""
        return timing.cost + self.cost_scale * self.penalty * timing.violation

    def merit(self, timing: Timing) -> float:
        """The penalised cost, scaled so that any timing that fits beats any that does not."""
        return self.penalised(timing) * (1e6 if timing.violation else 1)

    def time_in_steps(self, batch: Sequence[Candidate], cutoff: float = np.inf) -> list[Timing]:
        """As `time`. With a cycle step, the best few are timed at the multiples on either side."""
        found = self.time(batch, cutoff)
        if not self.elsp.cycle_step:
            return found
        cap = self.elsp.max_cycle * (1 + ROUNDING)
        found.sort(key=lambda each: round(self.merit(each) / self.cost_scale, 7))
        stepped = [
            Candidate(timing.sequence, cycle, fixed=True)
            for timing in found[: len(batch) // _Params.retimed_one_in + 1]
            for cycle in self.elsp.whole_steps(np.array([min(timing.cycle, cap)])).tolist()
            if cycle <= cap
        ]
        return self.time(stepped, cutoff) if stepped else []

    def time(
        self, batch: Sequence[Candidate], cutoff: float = np.inf, tolerance: float = _Params.rough
    ) -> list[Timing]:
        """The best timing of each candidate, in order.

        Any that is seen early to cost more than `cutoff`, penalty included, is left out.
        """
        # The matrices are small. On a busy machine, threads that wait on each other are far slower.
        with _THREADS.limit(limits=1, user_api="blas"):
            programme = TimingProgramme(self.elsp, batch, self.cost_scale)
            return self._solve(programme, cutoff, tolerance)

    def _solve(self, programme: TimingProgramme, cutoff: float, tolerance: float) -> list[Timing]:
        rows = np.arange(len(programme.items))
        point = programme.first_guess()
        here = Derivatives(programme, point)
        state = _Interior.at(here.constraints, self.penalty)
        found: dict[int, Timing] = {}
        for steps in range(1, _Params.most_steps + 1):
            self.work += _work_of_step(len(rows), programme.size)
            point, state, decrement = _step(here, point, state)
            here = Derivatives(programme, point)
            gap = state.gap()
            residual = np.abs(here.constraints + state.violation - state.slack).max(axis=1)
            settled = (gap < tolerance) & (residual < tolerance / 10)
            settled &= decrement < 1e3 * tolerance
            settled |= programme.has_collapsed(point) | (steps == _Params.most_steps)
            for row in np.flatnonzero(settled).tolist():
                found[rows[row]] = self._timing(here, point, state, row, tolerance)
            # The Lagrangian, less what it may still fall, estimates the least cost in reach.
            floor = here.cost - (state.dual * here.constraints).sum(axis=1) - decrement
            going = np.flatnonzero(~settled & (floor < cutoff / self.cost_scale))
            if not len(going):
                break
            if len(going) < len(rows):
                rows, point, here = rows[going], point[going], here.take(going)
                state, programme = _Interior(*(part[going] for part in state)), here.programme
        return [found[row] for row in sorted(found)]

    def _timing(
        self, here: Derivatives, point: Floats, state: "_Interior", row: int, tolerance: float
    ) -> Timing:
        programme = here.programme
        runs, unit = int(programme.real[row].sum()), float(programme.unit[row, 0])
        violation = np.maximum(-here.constraints[row], 0.0)
        cover_duals = here.cover_duals(state.dual)[row, :runs]
        return Timing(
            sequence=programme.items[row, :runs],
            starts=(point[row, :runs] - point[row, 0]) * unit,
            covers=here.covers[row, :runs] * unit,
            cycle=unit if programme.fixed[row, 0] else float(point[row, programme.runs]) * unit,
            cost=float(here.cost[row]) * self.cost_scale,
            violation=float(violation.sum()) if violation.max() > tolerance else 0.0,
            time_duals=state.dual[row, :runs] * self.cost_scale / unit,
            cover_duals=np.where(cover_duals > _Params.least_dual, cover_duals, 0.0),
        )


def _work_of_step(batch: int, size: int) -> float:
    """A fit to the time of one step, for `batch` programmes of `size` unknowns."""
    return 600 + batch * size * (0.8 + size / 100 + size**2 / 40_000)


class _Interior(NamedTuple):
    """The interior variables, all above 0, with an entry per constraint.

    At a solution, the constraint's value + violation = slack, and dual + violation_dual = the
    penalty.
    """

    slack: Floats
    violation: Floats
    dual: Floats
    violation_dual: Floats

    @classmethod
    def at(cls, constraints: Floats, penalty: float) -> "_Interior":
        """A well-centred start, for constraints with these values."""
        count = constraints.shape[1]
        slack = np.maximum(constraints, 1 / count)
        dual = 0.1 / count / slack
        return cls(slack, slack * dual / penalty, dual, penalty - dual)

    def gap(self) -> Floats:
        """The duality gap: the sum of the complementary products, which is 0 at a solution."""
        gap: Floats = (self.slack * self.dual + self.violation * self.violation_dual).sum(axis=1)
        return gap

    def moved(self, change: "_Interior", keep: float | Floats) -> tuple["_Interior", Floats]:
        """The state after as much of `change` as leaves a share `keep` of every variable.

        Also returns the share of the change that was made.
        """
        pairs = list(zip(self, change, strict=True))
        worst = np.minimum.reduce([(by / now).min(axis=1) for now, by in pairs])
        reach = (1 - keep) / np.maximum(-worst, 1 - keep)
        return _Interior(*(now + reach[:, None] * by for now, by in pairs)), reach


def _step(here: Derivatives, point: Floats, state: _Interior) -> tuple[Floats, _Interior, Floats]:
    """One predictor-corrector step: the new point and state, and the Newton decrement."""
    slack, violation, dual, violation_dual = state
    # Eliminating the interior variables leaves one small system, with a weight per constraint.
    weights = 1 / (slack / dual + violation / violation_dual + 1e-11)
    matrix = here.newton_matrix(weights, dual)

    def direction(slack_product: Floats, violation_product: Floats) -> tuple[Floats, _Interior]:
        """The Newton step towards these values of the two complementary products."""
        slack_aim, violation_aim = slack_product / dual, violation_product / violation_dual
        shortfall = here.constraints + violation_aim - slack_aim
        right_side = here.transposed_times(dual - weights * shortfall) - here.gradient
        step = np.asarray(np.linalg.solve(matrix, right_side[..., None])[..., 0], np.float64)
        rise = -weights * (shortfall + here.jacobian_times(step))
        slack_change = slack_aim - slack * (1 + rise / dual)
        violation_change = violation_aim - violation * (1 - rise / violation_dual)
        return step, _Interior(slack_change, violation_change, rise, -rise)

    # The predictor aims at a gap of 0. The further it gets, the smaller the gap that the corrector
    # aims at. The corrector also allows for the predictor's second-order errors.
    _, predictor = direction(np.zeros(1), np.zeros(1))
    gap = state.gap()
    shrink = np.clip((state.moved(predictor, 0.0)[0].gap() / gap) ** 3, *_Params.centring)
    target = (np.maximum(shrink * gap, 1e-13) / (2 * slack.shape[1]))[:, None]
    errors = predictor.slack * predictor.dual, predictor.violation * predictor.violation_dual
    step, change = direction(target - errors[0], target - errors[1])
    # Shorten a step that changes a cover time too much, since the model of the cost is local.
    positive = here.programme.must_stay_positive
    swing = np.abs(positive(step) / positive(point)).max(axis=1)
    damping = _Params.most_change / np.maximum(swing, _Params.most_change)
    damped = _Interior(*(damping[:, None] * part for part in change))
    state, reach = state.moved(damped, _Params.boundary_margin)
    decrement = np.abs(((here.gradient - here.transposed_times(dual)) * step).sum(axis=1))
    return point + (damping * reach)[:, None] * step, state, decrement
