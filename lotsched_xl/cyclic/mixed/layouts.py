"""Sequences for a pattern of runs, made quickly and without timing them."""

from collections.abc import Sequence

import numpy as np

from lotsched_xl.cyclic.mixed.frequencies import Frequencies, Pattern
from lotsched_xl.cyclic.mixed.programme import Draft
from lotsched_xl.cyclic.mixed.timing import Timed
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.ranking import ranked
from lotsched_xl.cyclic.timetable import next_runs
from lotsched_xl.problem.items import Floats, Indices

# The heat at each step of annealing: for a random start, and for one that is nearly right.
FROM_SCRATCH = np.geomspace(0.04, 0.002, 400)
TOUCH_UP = np.geomspace(0.02, 0.002, 150)
_IDLE_PIECES_PER_RUN = 0.3


def evenly_spread(
    pattern: Pattern, chance: np.random.Generator, like: Timed | None = None
) -> Draft:
    """Each item's runs equally spaced from a random first one, or where `like` has as many."""
    counts = pattern.counts
    items = np.repeat(np.arange(len(counts)), counts)
    numbers = np.arange(len(items)) - (np.cumsum(counts) - counts)[items]
    places = (numbers + chance.random(len(counts))[items]) / counts[items]
    if like:
        same, by_item = (
            np.bincount(like.sequence) == counts,
            np.argsort(like.sequence, kind="stable"),
        )
        places[same[items]] = like.starts[by_item[same[like.sequence[by_item]]]] / like.cycle
    return Draft(items[np.argsort(places)], pattern.cycle)


def in_rounds(plant: Plant, pattern: Pattern, order: Indices, chance: np.random.Generator) -> Draft:
    """Rounds that all follow one good order, with each item skipping some.

    Each item joins the rounds where it adds least, in changeovers and in uneven load.
    """
    counts, cycle = pattern
    rounds, count = int(counts.max()), len(counts)
    place, each_round = np.argsort(order), np.arange(rounds)
    run_times = plant.lots.run_time(cycle / counts)
    way = sum(table / (table.mean() or 1) for table in (plant.setups.times, plant.setups.costs))
    way = np.broadcast_to(way, (count, count))
    present, loads = np.zeros((rounds, count), dtype=bool), np.zeros(rounds)
    levelling = 10 ** chance.uniform(-0.5, 1.5) * rounds / cycle
    for item in ranked(chance.random(count) / 2 - counts).tolist():
        score = levelling * loads + 1e-3 * chance.random(rounds)
        if len(slots := np.flatnonzero(present)):
            following = np.searchsorted(slots, each_round * count + place[item])
            before, after = order[slots[np.array([following - 1, following % len(slots)])] % count]
            score += way[before, item] + way[item, after] - way[before, after]
        spots = (np.arange(counts[item]) * rounds // counts[item] + each_round[:, None]) % rounds
        chosen = spots[ranked(score[spots].sum(axis=1))[0]]
        present[chosen, place[item]] = True
        loads[chosen] += run_times[item]
    return Draft(order[np.flatnonzero(present) % count], cycle)


def annealed(
    frequencies: Frequencies, drafts: Sequence[Draft], heats: Floats, chance: np.random.Generator
) -> list[Draft]:
    """The same runs, reordered so that each item's lots come out nearly equal.

    Runs and pieces of idle time are beads of fixed width on a ring, and an item's beads are tied
    by springs. Each step offers a swap to every other pair of neighbours, in all drafts at once.
    """
    runs = max(len(draft.sequence) for draft in drafts)
    beads = 2 * int(runs * (1 + _IDLE_PIECES_PER_RUN) / 2 + 1)
    by_item = zip(drafts, *_widths_and_springs(frequencies, drafts, chance), strict=True)
    rings = [_ring(beads, *each) for each in by_item]
    items, following, width, spring, length = map(np.concatenate, zip(*rings, strict=True))
    previous = np.argsort(following + np.repeat(beads * np.arange(len(drafts)), beads))
    left, right = np.arange(len(items)).reshape(len(drafts), -1, 2).transpose(2, 0, 1)
    next_pair = np.roll(np.arange(beads // 2), -1)
    for heat in heats:
        later, earlier = width[right], width[left]
        before_left, before_right = previous[left], previous[right]
        strain = spring[left] * later * (later + length[before_left] - length[left])
        strain += spring[right] * earlier * (earlier - length[before_right] + length[right])
        # Some even swaps are declined, or the beads would only march round in step.
        swap = strain < heat * (chance.standard_exponential(strain.shape) - 0.2)
        swap &= before_right != left
        later *= swap
        earlier *= swap
        length[left] -= later
        length[before_left] += later
        length[right] += earlier
        length[before_right] -= earlier
        left, right = np.where(swap, left, right), np.where(swap, right, left)[:, next_pair]
    sequences = items[np.stack([left, right], axis=2).reshape(len(drafts), -1)]
    return [Draft(row[row >= 0], draft.cycle) for row, draft in zip(sequences, drafts, strict=True)]


def _widths_and_springs(
    frequencies: Frequencies, drafts: Sequence[Draft], chance: np.random.Generator
) -> tuple[Floats, Floats]:
    """[draft, item]: the time that a run takes, and how dear it is to make lots unequal."""
    plant, lots, scale = frequencies.plant, frequencies.plant.lots, frequencies.typical_cost
    counts = np.array([np.bincount(draft.sequence) for draft in drafts])
    cycles = np.array([[draft.cycle] for draft in drafts])
    lengths = cycles / counts
    # Unequal lots also cost room, and the leeway that their limits leave.
    leeway = np.log(np.minimum(plant.longest / lengths, lengths / plant.shortest)).clip(0.0)
    cramp = 0.01 * np.exp(-10 * leeway) + frequencies.rent(lengths) / scale
    springs = lots.stock_cost_curvature(lengths) / scale
    springs += 10 ** chance.uniform(0.5, 2.5, cycles.shape) * cramp / lengths
    springs *= (counts > 1) * counts.sum(axis=1, keepdims=True) / cycles
    return frequencies.setup_times + lots.run_time(lengths), springs


def _ring(
    beads: int, draft: Draft, widths: Floats, springs: Floats
) -> tuple[Indices, Indices, Floats, Floats, Floats]:
    """For each bead: its item or -1, its item's next bead, its width, spring and lot's length."""
    sequence = draft.sequence
    runs = np.arange(len(sequence)) * beads // len(sequence)
    items, following, spring = np.full(beads, -1), np.arange(beads), np.zeros(beads)
    items[runs], following[runs] = sequence, runs[next_runs(sequence)]
    idle = max(draft.cycle - widths[sequence].sum(), 0.0)
    width = np.full(beads, idle / (beads - len(runs)))
    width[runs], spring[runs] = widths[sequence], springs[sequence]
    starts = np.cumsum(width) - width
    length = starts[following] - starts + width.sum() * (following <= np.arange(beads))
    return items, following, width, spring, length
