"""`economic_cycle` against SciPy's brentq on a vectorised f(T), on tables drawn as in Table 7.

Three things keep it fair to the peer. Each call gets fresh Items, as it does in a solve. The peer
brackets the root from the textbook rotation cycle, which is where our own search starts. And its f
works in arrays that it allocates once, so that it does not pay for page faults at every call.
"""

import itertools
import time

import numpy as np
from scipy.optimize import brentq
from threadpoolctl import threadpool_limits

from lotsched_xl import economic_cycle
from lotsched_xl.paper.experiment import random_items
from lotsched_xl.problem.items import altered

SIZE, REPEATS = 100_000, 15
# Multiples of the decay rates. Decay rate × T* is then about 0.06, and about 2.
DECAY_FACTORS = {"Table 7": 1, "Strong decay": 300}


def brentq_cycle(items):
    """The same job from the same arrays, with all that does not depend on T worked out once."""
    decay, utilisation = items.decay_rate, items.demand / items.production_rate
    complement, setups = 1 - utilisation, items.setup_cost.sum()
    carrying = items.holding_cost + decay * (items.unit_cost + items.disposal_cost)
    weight = items.production_rate * carrying / (decay * decay)
    x, grown, total = np.empty((3, len(items)))
    known = {}

    def f(cycle):
        if cycle not in known:
            np.multiply(decay, cycle, out=x)
            np.multiply(np.exp(x, out=grown), utilisation, out=grown)
            np.add(complement, grown, out=total)
            np.divide(np.multiply(x, grown, out=x), total, out=x)
            np.subtract(x, np.log(total, out=total), out=x)
            known[cycle] = weight @ x - setups
        return known[cycle]

    near = np.sqrt(2 * setups / (carrying @ (items.demand * complement)))
    factor = 1.1 if f(near) < 0 else 1 / 1.1
    while f(near) * f(far := near * factor) > 0:
        near, factor = far, factor**2
    return brentq(f, near, far, xtol=1e-300, rtol=1e-12)


def fresh_items(seed, decay_factor):
    items = random_items(SIZE, np.random.default_rng(seed))
    return altered(items, decay_rate=items.decay_rate * decay_factor)


def median_seconds(solvers, *table):
    """CPU time. The solvers take turns at going first, each on a table that nothing has read."""
    times = {solver: [] for solver in solvers}
    for repeat in range(REPEATS):
        for solver in solvers[:: 1 if repeat % 2 else -1]:
            items = fresh_items(*table)
            started = time.process_time()
            solver(items)
            times[solver].append(time.process_time() - started)
    return [np.median(each) for each in times.values()]


def main():
    print(
        "| Table | Seed | Mean decay rate × T* | `economic_cycle` (ms) | `brentq` (ms) "
        "| Times faster | Roots differ by |"
    )
    print("|---|---|---|---|---|---|---|")
    for (name, factor), seed in itertools.product(DECAY_FACTORS.items(), range(3)):
        # More threads would only add their waiting to the peer's CPU time.
        with threadpool_limits(1):
            ours, theirs = median_seconds((economic_cycle, brentq_cycle), seed, factor)
        items = fresh_items(seed, factor)
        cycle = economic_cycle(items)
        print(
            f"| {name} | {seed} | {items.decay_rate.mean() * cycle:.2f} | {ours * 1e3:.2f} "
            f"| {theirs * 1e3:.2f} | {theirs / ours:.1f} "
            f"| {abs(cycle / brentq_cycle(items) - 1):.0e} |"
        )


if __name__ == "__main__":
    main()
