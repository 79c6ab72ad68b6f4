"""Resource allocation by Lagrange multipliers: cycles for lines that share storage or a budget.

Each line has a window of cycles and a cost, and together they must fit within each shared resource.
Every resource gets a price, at which each line takes its own cheapest cycle. Nested root searches
find the prices at which the resources just suffice. They are the resources' shadow prices.

With a cycle step the choice is discrete, and is a multiple-choice knapsack problem. It is solved by
enumerating the lines in turn, and pruning by reduced costs at those prices.
"""

from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.elsp import ROUNDING
from lotsched_xl.cyclic.rotations import Prices, Rotations
from lotsched_xl.cyclic.secant import Window, rising_root
from lotsched_xl.cyclic.ties import first_minimum, ranked
from lotsched_xl.problem.items import Floats


class SharingParams:
    """The limits of the search."""

    price_range = 1e12  # prices are sought within this factor of cost / capacity
    most_multiples = 200  # of the cycle step, tried for each line
    most_partial_choices = 2000  # kept from one line to the next


class Allocation(NamedTuple):
    """A cycle per line, and a shadow price per shared resource."""

    cycles: Floats
    prices: Floats  # what one more unit of the resource would save per time unit


def share_resources(lines: Rotations, low: Floats, high: Floats) -> Allocation | None:
    """The cheapest cycles from `low` to `high` that fit together, or None if none do."""
    if not lines.elsp.within_capacities(lines.resource_use(low).sum(axis=1)):
        return None
    unpriced, count = lines.cheapest((low, high)), len(lines.elsp.resources)
    cycles, prices = _priced(lines, (low, high), Allocation(unpriced, np.zeros(count)), count - 1)
    if not lines.elsp.within_capacities(lines.resource_use(cycles).sum(axis=1)):
        cycles = _shrunk(lines, low, cycles)
    if lines.elsp.cycle_step:
        # Resources only shorten cycles, so multiples far above the unpriced best are not tried.
        cycles = _in_steps(lines, low, np.minimum(high, 2 * unpriced), Allocation(cycles, prices))
    return Allocation(cycles, prices)


def _priced(lines: Rotations, ends: Window, start: Allocation, resource: int) -> Allocation:
    """Price this resource so that it just suffices. Each trial prices all those before it anew."""
    guess, prices = found = start
    if resource < 0:
        return Allocation(lines.cheapest(ends, Prices(prices), guess), prices)
    capacity = lines.elsp.capacities[resource]

    def capacity_over_used(price: Floats) -> Floats:
        """Leaves the allocation at this price in `found`. The ratio is 1 where it just fits."""
        nonlocal found
        trial = np.where(np.arange(len(prices)) == resource, price, found.prices)
        found = _priced(lines, ends, Allocation(found.cycles, trial), resource - 1)
        return np.array([capacity / max(lines.resource_use(found.cycles)[resource].sum(), 1e-150)])

    if capacity_over_used(np.zeros(1)) < 1 - ROUNDING:
        typical = np.array([max(lines.cost(found.cycles).sum(), 1e-30) / capacity])
        first = prices[[resource]] if prices[resource] else typical
        span = typical / SharingParams.price_range, typical * SharingParams.price_range
        # The outer call leaves `found` at the root, not at the last trial. Use falls at most about
        # as the square root of its price, and `power` is a guess that only sizes the first step.
        capacity_over_used(rising_root(capacity_over_used, first, span, power=0.3, tolerance=1e-10))
    return found


def _shrunk(lines: Rotations, low: Floats, cycles: Floats) -> Floats:
    """The point nearest to `cycles`, on the way from `low`, that fits.

    Prices alone can leave a resource overdrawn, by rounding or where a line's best cycle jumps.
    """

    def fullness(fraction: Floats) -> Floats:
        used = lines.resource_use(low + fraction * (cycles - low)).sum(axis=1)
        return np.array([(used / lines.elsp.capacities).max()])

    whole = np.ones(1)
    return low + rising_root(fullness, whole, (whole * 1e-30, whole), power=1) * (cycles - low)


def _in_steps(lines: Rotations, low: Floats, high: Floats, allocation: Allocation) -> Floats:
    """The cheapest whole multiples of the cycle step that fit together.

    Rounding every line down always fits. Any choice costs at least the Lagrangian bound plus its
    lines' reduced costs, so a partial choice is dropped once those exceed what rounding down loses.
    """
    step, capacities = lines.elsp.cycle_step, lines.elsp.capacities
    # Tabulate each line's cost and use, [line, multiple], near its best cycle without steps.
    first, last = np.rint(low / step), np.floor(high / step * (1 + ROUNDING))
    down: Floats = np.clip(np.floor(allocation.cycles / step), first, last)
    width = int(min(SharingParams.most_multiples, (last - first).max() + 1))
    start = np.maximum(first, np.minimum(down - width // 2, last - width + 1))
    multiples = start[:, None] + np.arange(width)
    copies = lines.take(np.repeat(np.arange(len(lines)), width))
    cycles = np.minimum(multiples, last[:, None]) * step
    costs = copies.cost(cycles.ravel()).reshape(cycles.shape)
    used = copies.resource_use(cycles.ravel()).T.reshape(*cycles.shape, -1)

    priced = np.where(multiples <= last[:, None], costs + used @ allocation.prices, np.inf)
    # A multiple's reduced cost is its priced cost above the least of its line.
    reduced = priced - priced.min(axis=1, keepdims=True)
    bound = priced.min(axis=1).sum() - allocation.prices @ capacities
    rounded_down = lines.cost(down * step).sum()
    allowance = rounded_down * (1 + 1e-9) - bound

    # A row per partial choice. The lines still to come are counted at their least use.
    chosen = np.zeros((1, 0), dtype=np.intp)
    total_reduced, total_used = np.zeros(1), used[None, :, 0].sum(axis=1)
    for line in range(len(lines)):
        partial, choice = np.nonzero(total_reduced[:, None] + reduced[line] <= allowance)
        total_reduced = total_reduced[partial] + reduced[line, choice]
        total_used = total_used[partial] + used[line, choice] - used[line, 0]
        kept = np.flatnonzero(lines.elsp.within_capacities(total_used))
        if not len(kept):
            return down * step
        if line < len(lines) - 1:
            kept = kept[ranked(total_reduced[kept])[: SharingParams.most_partial_choices]]
        chosen = np.column_stack([chosen[partial[kept]], choice[kept]])
        total_reduced, total_used = total_reduced[kept], total_used[kept]
    each = np.arange(len(lines))
    totals = costs[each, chosen].sum(axis=1)
    best: Floats = cycles[each, chosen[first_minimum(totals)]]
    return best if totals.min() <= rounded_down else down * step
