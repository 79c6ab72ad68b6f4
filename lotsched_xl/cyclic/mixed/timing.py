"""The best start times and cycle for given sequences, exact under decay.

A primal-dual interior-point method (Mehrotra's), run on a whole batch at once: a search times
thousands of small programmes, and a library solver's cost per call would swamp them. Any
constraint may be broken at a high price, so a sequence that does not fit says by how much.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from lotsched_xl.cyclic.mixed.programme import LEAST_LOT, Draft, Expansion, Programme
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.problem.items import Floats, Indices

ROUGH, FINE = 1e-6, 1e-11
_MOST_STEPS = 60
_THREADS = ThreadpoolController()


class Timed(NamedTuple):
    sequence: Indices
    starts: Floats  # the first is 0
    lengths: Floats
    cycle: float
    cost: float  # avoidable
    overrun: float  # the sum of all broken limits, as shares; 0 if it fits
    pressure: Floats  # what time after each run is worth, as a cost per time unit for each unit
    strain: Floats  # how hard each lot presses on its limits or on the room; 0 if it does not


class Timer:
    """Times drafts for one line, and counts the work."""

    def __init__(self, plant: Plant, cost_scale: float) -> None:
        self.plant, self.cost_scale = plant, cost_scale
        # Line time is worth about the cost over the share of it that runs leave free.
        self.penalty = 100 / max(1 - float(plant.lots.share.sum()), 1e-4)
        self.work = 0.0

    def penalised(self, timed: Timed) -> float:
        """What the method minimises."""
        return timed.cost + self.cost_scale * self.penalty * timed.overrun

    def merit(self, timed: Timed) -> float:
        """The cost, but far above that of any that fits for a timing that does not."""
        return self.penalised(timed) * (1e6 if timed.overrun else 1)

    def time_in_steps(self, drafts: Sequence[Draft], cutoff: float = np.inf) -> list[Timed]:
        """With a cycle step, the best few are timed again at the multiples on either side."""
        found = self.time(drafts, cutoff)
        if not self.plant.settings.cycle_step:
            return found
        longest = self.plant.longest_cycle * (1 + 1e-12)
        stepped = [
            Draft(timed.sequence, cycle, fixed=True)
            for timed in sorted(
                found, key=lambda each: round(self.merit(each) / self.cost_scale, 7)
            )[: len(drafts) // 4 + 1]
            for cycle in self.plant.whole_steps(np.array([min(timed.cycle, longest)])).tolist()
            if cycle <= longest
        ]
        return self.time(stepped, cutoff) if stepped else []

    def time(
        self, drafts: Sequence[Draft], cutoff: float = np.inf, tolerance: float = ROUGH
    ) -> list[Timed]:
        """In the order given, but for those seen early to cost more than `cutoff`."""
        # The matrices are small. On a busy machine, threads that wait on each other are far slower.
        with _THREADS.limit(limits=1, user_api="blas"):
            return self._solve(Programme(self.plant, drafts, self.cost_scale), cutoff, tolerance)

    def _solve(self, programme: Programme, cutoff: float, tolerance: float) -> list[Timed]:
        rows = np.arange(len(programme.items))
        point = programme.first_guess()
        here = Expansion(programme, point)
        state = _State.at(here.constraints, self.penalty)
        timed: dict[int, Timed] = {}
        for steps in range(1, _MOST_STEPS + 1):
            self.work += _work_of_step(len(rows), programme.size)
            point, state, stride = _step(here, point, state)
            here = Expansion(programme, point)
            gap = state.gap()
            residual = np.abs(here.constraints + state.broken - state.slack).max(axis=1)
            settled = (gap < tolerance) & (residual < tolerance / 10) & (stride < 1e3 * tolerance)
            # A sequence that is far from fitting may try to escape through lots of no size.
            settled |= programme.must_stay_positive(point).min(axis=1) < LEAST_LOT / 100
            settled |= steps == _MOST_STEPS
            for row in np.flatnonzero(settled).tolist():
                timed[rows[row]] = self._timed(here, point, state, row, tolerance)
            floor = here.cost - (state.price * here.constraints).sum(axis=1) - stride
            going = np.flatnonzero(~settled & (floor < cutoff / self.cost_scale))
            if not len(going):
                break
            if len(going) < len(rows):
                rows, point, here = rows[going], point[going], here.take(going)
                state, programme = _State(*(part[going] for part in state)), here.programme
        return [timed[row] for row in sorted(timed)]

    def _timed(
        self, here: Expansion, point: Floats, state: "_State", row: int, tolerance: float
    ) -> Timed:
        programme = here.programme
        runs, unit = int(programme.real[row].sum()), float(programme.unit[row, 0])
        broken = np.maximum(-here.constraints[row], 0.0)
        strain = here.lot_prices(state.price)[row, :runs]
        return Timed(
            sequence=programme.items[row, :runs],
            starts=(point[row, :runs] - point[row, 0]) * unit,
            lengths=here.lengths[row, :runs] * unit,
            cycle=unit if programme.fixed[row, 0] else float(point[row, programme.runs]) * unit,
            cost=float(here.cost[row]) * self.cost_scale,
            overrun=float(broken.sum()) if broken.max() > tolerance else 0.0,
            pressure=state.price[row, :runs] * self.cost_scale / unit,
            strain=np.where(strain > 1e-3, strain, 0.0),
        )


def _work_of_step(batch: int, size: int) -> float:
    """About a microsecond each."""
    return 600 + batch * size * (0.8 + size / 100 + size**2 / 40_000)


class _State(NamedTuple):
    """For each constraint: value + broken = slack, and price + headroom = the penalty."""

    slack: Floats
    broken: Floats
    price: Floats
    headroom: Floats

    @classmethod
    def at(cls, constraints: Floats, penalty: float) -> "_State":
        count = constraints.shape[1]
        slack = np.maximum(constraints, 1 / count)
        price = 0.1 / count / slack
        return cls(slack, slack * price / penalty, price, penalty - price)

    def gap(self) -> Floats:
        gap: Floats = (self.slack * self.price + self.broken * self.headroom).sum(axis=1)
        return gap

    def moved(self, change: "_State", keep: float | Floats) -> tuple["_State", Floats]:
        """As far along as leaves a share `keep` of every figure, and how far that is."""
        worst = np.minimum.reduce(
            [(by / now).min(axis=1) for now, by in zip(self, change, strict=True)]
        )
        reach = (1 - keep) / np.maximum(-worst, 1 - keep)
        return _State(
            *(now + reach[:, None] * by for now, by in zip(self, change, strict=True))
        ), reach


def _step(here: Expansion, point: Floats, state: _State) -> tuple[Floats, _State, Floats]:
    """Returns the new point and state, and how much the cost still stood to change."""
    slack, broken, price, headroom = state
    weights = 1 / (slack / price + broken / headroom + 1e-11)
    matrix = here.matrix(weights, price)

    def direction(
        slack_target: Floats | float, broken_target: Floats | float
    ) -> tuple[Floats, _State]:
        slack_aim, broken_aim = slack_target / price, broken_target / headroom
        shortfall = here.constraints + broken_aim - slack_aim
        force = here.pull(price - weights * shortfall) - here.gradient
        step: Floats = np.asarray(np.linalg.solve(matrix, force[..., None])[..., 0], np.float64)
        rise = -weights * (shortfall + here.change(step))
        return step, _State(
            slack_aim - slack * (1 + rise / price),
            broken_aim - broken * (1 - rise / headroom),
            rise,
            -rise,
        )

    _, trial = direction(0.0, 0.0)
    gap = state.gap()
    shrink = np.clip((state.moved(trial, 0.0)[0].gap() / gap) ** 3, 1e-3, 0.9)
    target = (np.maximum(shrink * gap, 1e-13) / (2 * slack.shape[1]))[:, None]
    step, change = direction(
        target - trial.slack * trial.price, target - trial.broken * trial.headroom
    )
    positive = here.programme.must_stay_positive
    swing = np.abs(positive(step) / positive(point)).max(axis=1)
    damping = 0.8 / np.maximum(swing, 0.8)
    state, reach = state.moved(_State(*(damping[:, None] * part for part in change)), 0.005)
    stride = np.abs(((here.gradient - here.pull(price)) * step).sum(axis=1))
    return point + (damping * reach)[:, None] * step, state, stride
