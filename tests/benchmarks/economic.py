"""`economic_cycle` against SciPy's brentq on a vectorised f(T), on tables drawn as in Table 7."""

import time

import numpy as np
from scipy.optimize import brentq

from lotsched_xl import economic_cycle
from lotsched_xl.paper.experiment import random_items


def brentq_cycle(items):
    """The same job from the same arrays, with all that does not depend on T worked out once."""
    decay, share = items.decay_rate, items.demand / items.production_rate
    spare, setups = 1 - share, items.setup_cost.sum()
    slope = items.production_rate * (
        items.holding_cost / decay + items.unit_cost + items.disposal_cost
    )
    weight = slope / decay

    def f(cycle):
        x = decay * cycle
        grown = share * np.exp(x)
        total = spare + grown
        return (weight * (x * grown / total - np.log(total))).sum() - setups

    t_max = 1
    while f(t_max) <= 0:
        t_max += 1
    return brentq(f, setups / slope.sum(), t_max, xtol=1e-300, rtol=1e-12)


def best_seconds(solvers, items, repeats=40):
    best = [np.inf] * len(solvers)
    for _ in range(repeats):
        for place, solver in enumerate(solvers):
            started = time.perf_counter()
            solver(items)
            best[place] = min(best[place], time.perf_counter() - started)
    return best


def main():
    print(
        "| Seed | Items | `economic_cycle` (ms) | `brentq` (ms) | Times faster | Roots differ by |"
    )
    print("|---|---|---|---|---|---|")
    for seed in range(3):
        items = random_items(100_000, np.random.default_rng(seed))
        ours, theirs = best_seconds((economic_cycle, brentq_cycle), items)
        apart = abs(economic_cycle(items) / brentq_cycle(items) - 1)
        print(
            f"| {seed} | {len(items):,} | {ours * 1e3:.2f} | {theirs * 1e3:.2f} "
            f"| {theirs / ours:.1f} | {apart:.0e} |"
        )


if __name__ == "__main__":
    main()
