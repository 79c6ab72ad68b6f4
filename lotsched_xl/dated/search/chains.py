"""Running anneals side by side, in threads, with progress and a way to stop."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.dated.search.kernel.annealing import anneal
from lotsched_xl.dated.search.kernel.state import PENALTIES, Records, State
from lotsched_xl.dated.search.parameters import Cooling, SearchParameters
from lotsched_xl.problem.items import Floats

# The work between two looks at whether to stop: some 50 ms.
_SLICE = 5e6
_SECONDS_BETWEEN_REPORTS = 0.2


class Snapshot(NamedTuple):
    """A plan as the search holds it."""

    nodes: Records
    pieces: Records
    measures: Floats
    overtime_weights: Floats  # [stretch]: what was learnt of where line time is scarce


class Window(NamedTuple):
    """The part of a plan that is heated."""

    first_day: int
    last_day: int
    lines: Sequence[int]


class Anneal(NamedTuple):
    """One run of one chain."""

    start: Snapshot | None  # None to construct a first plan
    cooling: Cooling
    work: float
    seed: int
    window: Window | None = None


class Chains:
    """Runs anneals on one problem. `lot_cost` is the money that temperatures are shares of."""

    def __init__(self, problem: DatedProblem, empty: State, parameters: SearchParameters) -> None:
        self.empty, self.parameters, self.lot_cost = empty, parameters, 1.0
        self._states = [_copy_of(empty) for _ in range(parameters.chains)]
        self._stop = threading.Event()
        self._daily_demand = float(problem.demand.mean()) or float(problem.safety_stock.mean()) or 1
        self._daily_space = self._daily_demand * (float(problem.space_per_unit.mean()) or 1)
        self._daily_hours = float(empty.line_days["opens"][:, -1].mean()) / problem.days or 1

    def run(self, anneals: Sequence[Anneal], report: Callable[[float], None]) -> list[Snapshot]:
        """The best plan of each anneal, one for each chain. `report` gets the work done so far."""
        for state, task in zip(self._states, anneals, strict=True):
            self._prepare(state, task)
        with ThreadPoolExecutor(len(anneals)) as pool:
            try:
                running = [pool.submit(self._finish, state) for state in self._states]
                while wait(running, _SECONDS_BETWEEN_REPORTS).not_done:
                    report(float(np.mean([state.chain["work"][0] for state in self._states])))
            except BaseException:
                self._stop.set()
                raise
        return [each.result() for each in running]

    def restored(self, snapshot: Snapshot) -> State:
        """The first chain's state, holding this plan, until the next run."""
        state = self._states[0]
        self._prepare(state, Anneal(snapshot, self.parameters.window, 0.0, 0))
        anneal(state)
        return state

    def _prepare(self, state: State, task: Anneal) -> None:
        parameters, chain = self.parameters, state.chain
        used = int(chain["node_count"][0])
        state.lots[:used] = self.empty.lots[:used]
        state.line_days[:] = self.empty.line_days
        chain[:] = self.empty.chain
        if task.start:
            state.lots[: len(task.start.nodes)] = task.start.nodes
            state.pieces[: len(task.start.pieces)] = task.start.pieces
            chain["node_count"] = len(task.start.nodes)
        chain["construction_left"] = 0 if task.start else state.days.size
        state.days[:], state.items[:] = self.empty.days, self.empty.items
        state.storage[:] = self.empty.storage
        chain["rng"] = np.random.SeedSequence(task.seed).generate_state(1, np.uint64)
        chain["total_work"], chain["needs_tidying"], chain["best"] = task.work, True, 1e300
        chain["hot"], chain["cold"] = (self.lot_cost * each for each in vars(task.cooling).values())
        chain["lot_cost"], chain["savings"] = self.lot_cost, 3 * self.lot_cost
        window = task.window or Window(0, len(state.storage), range(len(state.modes)))
        chain["first_day"], chain["last_day"] = window.first_day, window.last_day
        state.heated_lines[:] = np.isin(np.arange(len(state.modes)), window.lines)

        penalties = (
            (parameters.overtime, self._daily_hours),
            (parameters.storage, self._daily_space),
            (parameters.lateness, self._daily_demand),
            (parameters.added_shortage, self.lot_cost),
            (parameters.safety_stock, self._daily_demand),
        )
        least = np.array([each.least * self.lot_cost / unit for each, unit in penalties])
        chain["least_weights"] = least
        chain["first_ceilings"] = [each.first_ceiling for each, _ in penalties]
        chain["last_ceilings"] = [each.last_ceiling for each, _ in penalties]
        chain["adaptation"] = [each.adaptation for each, _ in penalties]
        chain["weights"] = [*(10 * least), 1.0]
        state.stretches["weight"] = task.start.overtime_weights if task.start else 10 * least[0]

    def _finish(self, state: State) -> Snapshot:
        chain = state.chain[0]
        while chain["construction_left"] and not self._stop.is_set():
            chain["pause_at"] += _SLICE / 100
            anneal(state)
            if chain["work"] > self.parameters.most_construction_work:
                chain["construction_left"], chain["needs_tidying"] = 0, True
        chain["work"] = chain["pause_at"] = chain["epoch_end"] = 0.0
        while chain["pause_at"] < chain["total_work"] and not self._stop.is_set():
            chain["pause_at"] = min(chain["pause_at"] + _SLICE, chain["total_work"])
            anneal(state)
        nodes = state.best_lots[: chain["best_node_count"]].copy()
        pieces = state.best_pieces[: chain["best_piece_count"]].copy()
        return Snapshot(nodes, pieces, chain["best"].copy(), state.stretches["weight"].copy())


def best_of(snapshots: Sequence[Snapshot], margins: Floats) -> Snapshot:
    """The one that is least by the measures in their order. The first wins a tie."""
    best = snapshots[0]
    for snapshot in snapshots[1:]:
        best = snapshot if is_better(snapshot.measures, best.measures, margins) else best
    return best


def is_better(measures: Floats, others: Floats, margins: Floats) -> bool:
    """Whether the first measure that differs by more than rounding is the lower."""
    differences = measures - others
    relative = np.where(np.arange(len(others)) < PENALTIES, 1e-9, 1e-12)
    decisive = differences[np.abs(differences) > margins + relative * np.abs(others)]
    return bool(len(decisive) and decisive[0] < 0)


def _copy_of(state: State) -> State:
    # The setups are large, and no chain changes them.
    return State._make(array if array is state.setups else array.copy() for array in state)
