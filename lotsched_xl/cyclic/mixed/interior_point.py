"""Mehrotra's primal-dual interior-point method: the best starts and cycle for a given sequence.

It solves the programmes of `nonlinear_programme`, a whole batch at once: a search times thousands
of small ones, and a library solver's cost per call would swamp them. The constraints are elastic:
any may be violated at a high price (an exact L1 penalty), so a sequence that does not fit says by
how much.

The unknowns x are the runs' starts and the cycle. f is the *avoidable cost* per time unit, that of
setups and stock: the cost above what any plan pays. It depends on each lot's *cover time*, from the
start of its run to the start of the item's next. With constraints c(x) ≥ 0, whose Jacobian is J:

    minimise f(x) + penalty × Σv   such that   c(x) + v = s,  with slacks s ≥ 0, violations v ≥ 0

With dual values y for s and z for v, the Karush-Kuhn-Tucker (KKT) conditions are

    ∇f = Jᵀy,   c + v = s,   y + z = penalty,   s·y = 0 and v·z = 0 for each constraint

Each iteration takes Newton's step towards s·y = p and v·z = q, for small targets p and q. It does
so twice, for a predictor and then a corrector. Eliminating s, v, y and z leaves the reduced system

    (H + JᵀWJ) Δx = Jᵀ(y − W r) − ∇f,   and then   Δy = −Δz = −W (r + J Δx)

where W = diag(1 / (s/y + v/z)), r = c + q/z − p/y, and H approximates the Lagrangian's Hessian.

The programme is not convex, since f is a cost per cycle divided by the cycle. But with a convex lot
model f is pseudoconvex and the feasible set is convex, so a feasible KKT point is the optimum. A
shared resource whose use is concave, as storage is under decay, leaves only a local optimum.

A point that has not converged can be returned: at the last iteration, or once a lot has shrunk to
nothing. That is safe, since a timing's cost and violation are worked out from the point itself. It
may be dearer than need be, or miss a fit, but it is what it claims to be. No lower bound rests on
it, and `verification` checks the final plan again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from lotsched_xl.cyclic.elsp import ROUNDING, Elsp
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate, Derivatives, TimingProgramme
from lotsched_xl.problem.items import Floats, Indices


class InteriorPointParams:
    """Costs are multiples of the line's typical cost.

    A constraint on time is measured as a share of the candidate's guess at the cycle, and one on a
    shared resource as a share of its capacity.
    """

    rough, fine = 1e-6, 1e-11  # tolerances: during a search, and for the plan itself
    most_iterations = 60
    penalty = 100  # per unit of violation; `TimingSolver` divides it by 1 − the line's utilisation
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
    violation: float  # summed, as shares of the guessed cycle or of a capacity; 0 if it fits
    time_duals: Floats  # what one more time unit after the run would save per time unit
    # The sum of the dual values of the limits on the run's cover time, resources included, or 0 if
    # none binds. Unlike `time_duals` it stays scaled: in typical costs per guessed cycle.
    cover_duals: Floats


class TimingSolver:
    """Finds the best timings of sequences on one line.

    `cost_scale` is a typical avoidable cost per time unit.
    `work` counts what has been done, in units of about a microsecond, the same on any machine.
    """

    def __init__(self, elsp: Elsp, cost_scale: float) -> None:
        self.elsp, self.cost_scale = elsp, cost_scale
        # An exact penalty must exceed every dual value. That of line time is about the cost divided
        # by 1 − utilisation, the share of the line's time that runs leave free.
        self.penalty = _Params.penalty / max(1 - float(elsp.lots.utilisation.sum()), 1e-4)
        self.work = 0.0

    def penalised(self, timing: Timing) -> float:
        """The cost plus the penalty for violations, which is what the method minimises."""
        return timing.cost + self.cost_scale * self.penalty * timing.violation

    def merit(self, timing: Timing) -> float:
        """The penalised cost, scaled so that any timing that fits beats any that does not."""
        return self.penalised(timing) * (1e6 if timing.violation else 1)

    def stepped_timings(self, batch: Sequence[Candidate], cutoff: float = np.inf) -> list[Timing]:
        """Timings whose cycles are multiples of the `Cycle step`, or `best_timings` if it is unset.

        With a step, the result does not match `batch` one for one. Only the best few candidates are
        kept, and each is timed again with its cycle fixed at the multiple below and the one above.
        """
        found = self.best_timings(batch, cutoff)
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
        return self.best_timings(stepped, cutoff) if stepped else []

    def best_timings(
        self, batch: Sequence[Candidate], cutoff: float = np.inf, tolerance: float = _Params.rough
    ) -> list[Timing]:
        """The best timing of each candidate, in order.

        Any that looks set to cost more than `cutoff`, penalty included, is given up and left out.
        That pruning is a heuristic, so it may now and then lose one that would have cost less.
        """
        # The matrices are small. On a busy machine, threads that wait on each other are far slower.
        with _THREADS.limit(limits=1, user_api="blas"):
            programme = TimingProgramme(self.elsp, batch, self.cost_scale)
            return self._solve(programme, cutoff, tolerance)

    def _solve(self, programme: TimingProgramme, cutoff: float, tolerance: float) -> list[Timing]:
        # The positions in the batch of the programmes that are still being solved.
        rows = np.arange(len(programme.items))
        point = programme.first_guess()
        # The local model: the cost, the constraints and their derivatives at the current point.
        model = Derivatives(programme, point)
        state = _Interior.at(model.constraints, self.penalty)
        found: dict[int, Timing] = {}
        for iteration in range(1, _Params.most_iterations + 1):
            self.work += _work_of_iteration(len(rows), programme.size)
            point, state, decrement = _step(model, point, state)
            model = Derivatives(programme, point)
            residual = np.abs(model.constraints + state.violation - state.slack).max(axis=1)
            converged = (state.gap() < tolerance) & (residual < tolerance / 10)
            converged &= decrement < 1e3 * tolerance
            last = iteration == _Params.most_iterations
            finished = converged | programme.has_vanishing_lot(point) | last
            for row in np.flatnonzero(finished).tolist():
                found[rows[row]] = self._timing(model, point, state, row, tolerance)
            # The Lagrangian, less what it may still fall, estimates the least cost. It is no bound.
            cost_estimate = model.cost - (state.dual * model.constraints).sum(axis=1) - decrement
            active = np.flatnonzero(~finished & (cost_estimate < cutoff / self.cost_scale))
            if not len(active):
                break
            if len(active) < len(rows):
                rows, point, model = rows[active], point[active], model.take(active)
                state, programme = _Interior(*(part[active] for part in state)), model.programme
        return [found[row] for row in sorted(found)]

    def _timing(
        self, model: Derivatives, point: Floats, state: "_Interior", row: int, tolerance: float
    ) -> Timing:
        programme = model.programme
        runs, scale = int(programme.is_run[row].sum()), float(programme.time_scale[row, 0])
        violation = np.maximum(-model.constraints[row], 0.0)
        cover_duals = model.cover_duals(state.dual)[row, :runs]
        return Timing(
            sequence=programme.items[row, :runs],
            starts=(point[row, :runs] - point[row, 0]) * scale,
            covers=model.covers[row, :runs] * scale,
            cycle=scale if programme.fixed[row, 0] else float(point[row, programme.runs]) * scale,
            cost=float(model.cost[row]) * self.cost_scale,
            violation=float(violation.sum()) if violation.max() > tolerance else 0.0,
            time_duals=state.dual[row, :runs] * self.cost_scale / scale,
            cover_duals=np.where(cover_duals > _Params.least_dual, cover_duals, 0.0),
        )


def _work_of_iteration(batch: int, size: int) -> float:
    """A fit to the microseconds of one iteration, for `batch` programmes of `size` unknowns."""
    return 600 + batch * size * (0.8 + size / 100 + size**2 / 40_000)


class _Interior(NamedTuple):
    """The interior variables s, v, y and z, all above 0, with an entry per constraint.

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

        This is the fraction-to-the-boundary rule. Also returns the step length, from 0 to 1.
        """
        pairs = list(zip(self, change, strict=True))
        worst = np.minimum.reduce([(by / now).min(axis=1) for now, by in pairs])
        step_length = (1 - keep) / np.maximum(-worst, 1 - keep)
        return _Interior(*(now + step_length[:, None] * by for now, by in pairs)), step_length


def _step(model: Derivatives, point: Floats, state: _Interior) -> tuple[Floats, _Interior, Floats]:
    """One predictor-corrector iteration: the new point and state, and the Newton decrement.

    The decrement is how far the Lagrangian would fall over a full step, to first order.
    """
    slack, violation, dual, violation_dual = state
    # The reduced system: `weights` is the diagonal of W, `matrix` is H + JᵀWJ, `shortfall` is r.
    weights = 1 / (slack / dual + violation / violation_dual + 1e-11)
    matrix = model.newton_matrix(weights, dual)

    def direction(slack_product: Floats, violation_product: Floats) -> tuple[Floats, _Interior]:
        """The Newton step towards these targets, p and q, for the complementary products."""
        slack_aim, violation_aim = slack_product / dual, violation_product / violation_dual
        shortfall = model.constraints + violation_aim - slack_aim
        right_side = model.transposed_times(dual - weights * shortfall) - model.gradient
        step = np.asarray(np.linalg.solve(matrix, right_side[..., None])[..., 0], np.float64)
        dual_change = -weights * (shortfall + model.jacobian_times(step))
        slack_change = slack_aim - slack * (1 + dual_change / dual)
        violation_change = violation_aim - violation * (1 - dual_change / violation_dual)
        return step, _Interior(slack_change, violation_change, dual_change, -dual_change)

    # The predictor aims at a gap of 0. The further it gets, the smaller the gap that the corrector
    # aims at. The corrector also allows for the predictor's second-order errors.
    _, predictor = direction(np.zeros(1), np.zeros(1))
    gap = state.gap()
    shrink = np.clip((state.moved(predictor, 0.0)[0].gap() / gap) ** 3, *_Params.centring)
    target = (np.maximum(shrink * gap, 1e-13) / (2 * slack.shape[1]))[:, None]
    errors = predictor.slack * predictor.dual, predictor.violation * predictor.violation_dual
    step, change = direction(target - errors[0], target - errors[1])
    # Shorten a step that changes a cover time too much, since the model of the cost is local.
    durations = model.programme.durations
    swing = np.abs(durations(step) / durations(point)).max(axis=1)
    damping = _Params.most_change / np.maximum(swing, _Params.most_change)
    damped = _Interior(*(damping[:, None] * part for part in change))
    state, step_length = state.moved(damped, _Params.boundary_margin)
    decrement = np.abs(((model.gradient - model.transposed_times(dual)) * step).sum(axis=1))
    return point + (damping * step_length)[:, None] * step, state, decrement
