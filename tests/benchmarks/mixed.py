"""Policy = mixed at the usual effort: the gap, the saving on the common cycle, time and memory.

The plants other than Bomberger's are made up from seeds. Every plan is replayed.
"""

import time
import tracemalloc
from statistics import median

import numpy as np

from lotsched_xl.problem.items import altered
from tests.support.plants import case_items, make_plan, per_day, perishable, with_families
from tests.support.replayer import replay

LOADS = (0.5, 0.6, 0.7, 0.8, 0.9)
MIXED = per_day(policy="mixed")


def measured(items):
    """The cost, the gap, the saving on the common cycle's avoidable cost, and CPU seconds."""
    started = time.process_time()
    plan = make_plan(items, MIXED).plan
    seconds = time.process_time() - started
    replay(items, MIXED, plan)
    common = make_plan(items, per_day()).plan
    saving = (common.cost - plan.cost) / (common.cost - items.demand @ items.unit_cost)
    return plan.cost, plan.gap, saving, seconds


def peak_megabytes(items):
    tracemalloc.start()
    make_plan(items, MIXED)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def bomberger_variants():
    items = case_items("bomberger.csv")
    yield "as published, 88% load", items
    for factor, load in ((0.75, 66), (1.075, 95)):
        yield f"{load}% load", altered(items, demand=items.demand * factor)
    # His holding costs are 10% of the unit cost per year of 240 days.
    decaying = {"decay_rate": np.full(10, 0.001), "unit_cost": items.holding_cost * 2400}
    yield "decaying 0.1% a day", altered(items, **decaying)


def seeded_plants():
    for count, loads in ((10, LOADS * 3), (30, LOADS * 2), (100, LOADS[::2]), (200, LOADS[::2])):
        yield f"{count} items", [perishable(seed, count, load) for seed, load in enumerate(loads)]
    families = [with_families(perishable(seed, 12, load), seed) for seed, load in enumerate(LOADS)]
    yield "12 items in 4 families, with changeovers", families


def main():
    print("| Bomberger's problem | Cost per day | Gap | Saving on the common cycle | Seconds |")
    print("|---|---|---|---|---|")
    for name, items in bomberger_variants():
        cost, gap, saving, seconds = measured(items)
        print(f"| {name} | {cost:.2f} | {gap:.2%} | {saving:.1%} | {seconds:.1f} |", flush=True)
    print(
        "\n| Perishable plants at 50% to 90% load | Plants | Median gap | Worst gap "
        "| Median saving | Median seconds | Peak MB |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, plants in seeded_plants():
        _, gaps, savings, seconds = zip(*map(measured, plants), strict=True)
        print(
            f"| {name} | {len(plants)} | {median(gaps):.2%} | {max(gaps):.2%} "
            f"| {median(savings):.1%} | {median(seconds):.1f} | {peak_megabytes(plants[0]):.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
