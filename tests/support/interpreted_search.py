"""Runs the search's kernel as plain Python, where a bad index raises. Compiled, it would not.

Run as `python -m tests.support.interpreted_search`, since it disables numba for the whole process.
"""

import importlib
import sys
from types import SimpleNamespace

import numba
import numpy as np

from tests.support.dated_plants import random_problem

PLANTS, WORK = 16, 3e4


class Checked(np.ndarray):
    """Refuses negative indices too, but for the −1 of NO_ITEM and NO_NODE."""

    def __getitem__(self, key):
        for index in key if isinstance(key, tuple) else (key,):
            if isinstance(index, int | np.integer) and index < -1:
                raise IndexError(key)
        return super().__getitem__(key)


def as_objects(array):
    if array.dtype.names is None:
        return array
    objects = np.empty(array.shape, object)
    for index in np.ndindex(array.shape):
        fields = {name: array[index][name] for name in array.dtype.names}
        plain = {name: value if name == "rng" else value.tolist() for name, value in fields.items()}
        objects[index] = SimpleNamespace(**plain)
    return objects.view(Checked)


def uncompiled(function):
    function.get_call_template = function.enable_caching = lambda: None
    return function


def main():
    importlib.import_module("numba.extending")  # It needs the real njit.
    numba.njit = lambda **options: uncompiled
    from lotsched_xl.dated.search import chains, encoding, parameters

    for name, module in list(sys.modules.items()):
        if name.startswith("lotsched_xl.dated.search.kernel."):
            module.by_reference = lambda state: state
            module.copy_record = lambda target, source: vars(target).update(vars(source))
    tuning = parameters.SearchParameters()
    for seed in range(PLANTS):
        problem = random_problem(seed, rules=0.5)
        state = encoding.empty_state(problem)
        runner = chains.Chains(problem, encoding.empty_state(problem), tuning)
        runner.lot_cost = 100.0
        runner._prepare(state, chains.Anneal(None, tuning.whole_plan[0], WORK, seed))
        state = type(state)(*map(as_objects, state))
        with np.errstate(over="ignore"):
            for pause_at in (np.inf, WORK):  # the first plan, and then the anneal
                state.chain[0].work, state.chain[0].pause_at = 0.0, pause_at
                chains.anneal(state)


if __name__ == "__main__":
    main()
