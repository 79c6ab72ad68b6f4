"""Cycles for lines that share one storage limit and one budget."""

from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.plant import ROUNDING
from lotsched_xl.cyclic.ranking import first_least, ranked
from lotsched_xl.cyclic.roots import rising_root
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.problem.items import Floats

_MOST_STEPS_TRIED = 200
_MOST_PARTIAL_CHOICES = 2000


class Shares(NamedTuple):
    cycles: Floats
    prices: Floats  # what one more unit of storage, and of budget, would save


def share_room(lines: Rotations, low: Floats, high: Floats) -> Shares | None:
    """The cheapest cycles within these windows that fit together, if any do."""
    if not lines.plant.has_room(lines.room_used(low).sum(axis=1)):
        return None
    free = lines.cheapest(low, high)
    cycles, prices = _priced(lines, low, high, free, np.zeros(2), resource=1)
    if not lines.plant.has_room(lines.room_used(cycles).sum(axis=1)):
        cycles = _shrunk(lines, low, cycles)
    if lines.plant.settings.cycle_step:
        cycles = _in_steps(lines, low, np.minimum(high, 2 * free), Shares(cycles, prices))
    return Shares(cycles, prices)


def _priced(
    lines: Rotations, low: Floats, high: Floats, guess: Floats, prices: Floats, resource: int
) -> Shares:
    """Set this resource's price so that it just suffices, and within that the one's before it."""
    if resource < 0:
        return Shares(lines.cheapest(low, high, room_prices=prices, guess=guess), prices)
    room = lines.plant.room[resource]
    shares = Shares(guess, prices)

    def room_over_used(price: Floats) -> Floats:
        nonlocal shares
        trial = np.where(np.arange(2) == resource, price, shares.prices)
        shares = _priced(lines, low, high, shares.cycles, trial, resource - 1)
        return np.array([room / max(lines.room_used(shares.cycles)[resource].sum(), 1e-150)])

    if room_over_used(np.zeros(1)) < 1 - ROUNDING:
        typical = np.array([max(lines.cost(shares.cycles).sum(), 1e-30) / room])
        start = prices[[resource]] if prices[resource] else typical
        price = rising_root(
            room_over_used, start, typical / 1e12, typical * 1e12, power=0.3, tolerance=1e-10
        )
        room_over_used(price)
    return shares


def _shrunk(lines: Rotations, low: Floats, cycles: Floats) -> Floats:
    """The longest cycles that fit on the way from `low` to `cycles`."""

    def fullness(share: Floats) -> Floats:
        used = lines.room_used(low + share * (cycles - low)).sum(axis=1)
        return np.array([(used / lines.plant.room).max()])

    whole = np.ones(1)
    return low + rising_root(fullness, whole, whole * 1e-30, whole, power=1) * (cycles - low)


def _in_steps(lines: Rotations, low: Floats, high: Floats, shares: Shares) -> Floats:
    """A knapsack, a line at a time. The prices rule out what cannot beat rounding down."""
    step, room = lines.plant.settings.cycle_step or 0.0, lines.plant.room
    first, last = np.rint(low / step), np.floor(high / step * (1 + ROUNDING))
    down: Floats = np.clip(np.floor(shares.cycles / step), first, last)
    width = int(min(_MOST_STEPS_TRIED, (last - first).max() + 1))
    start = np.maximum(first, np.minimum(down - width // 2, last - width + 1))
    multiples = start[:, None] + np.arange(width)
    copies = lines.take(np.repeat(np.arange(len(lines)), width))
    cycles = np.minimum(multiples, last[:, None]) * step
    costs = copies.cost(cycles.ravel()).reshape(cycles.shape)
    used = copies.room_used(cycles.ravel()).T.reshape(*cycles.shape, 2)

    priced = np.where(multiples <= last[:, None], costs + used @ shares.prices, np.inf)
    regret = priced - priced.min(axis=1, keepdims=True)
    floor = priced.min(axis=1).sum() - shares.prices @ np.where(shares.prices > 0, room, 0.0)
    rounded_down = lines.cost(down * step).sum()
    allowance = rounded_down * (1 + 1e-9) - floor

    chosen = np.zeros((1, 0), dtype=np.intp)
    total_regret, total_used = np.zeros(1), used[None, :, 0].sum(axis=1)
    for line in range(len(lines)):
        partial, choice = np.nonzero(total_regret[:, None] + regret[line] <= allowance)
        total_regret = total_regret[partial] + regret[line, choice]
        total_used = total_used[partial] + used[line, choice] - used[line, 0]
        kept = np.flatnonzero(lines.plant.has_room(total_used))
        if not len(kept):
            return down * step
        if line < len(lines) - 1:
            kept = kept[ranked(total_regret[kept])[:_MOST_PARTIAL_CHOICES]]
        chosen = np.column_stack([chosen[partial[kept]], choice[kept]])
        total_regret, total_used = total_regret[kept], total_used[kept]
    each = np.arange(len(lines))
    totals = costs[each, chosen].sum(axis=1)
    best: Floats = cycles[each, chosen[first_least(totals)]]
    return best if totals.min() <= rounded_down else down * step
