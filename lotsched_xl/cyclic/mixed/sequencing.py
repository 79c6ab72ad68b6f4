"""Sequences for a pattern, by construction and simulated annealing, without timing them exactly.

Lots cost least when each item's runs are evenly spaced. `evenly_spread` starts from that ideal, and
`annealed` repairs it for the time that runs take. With changeovers the neighbours matter more, so
`in_rounds` builds the sequence from basic periods that all follow one good tour.

A *pattern* says how often each item runs per cycle, and a *tour* is a sequence with one run of each
item. A lot's *cover time* runs from the start of its run to the start of the item's next.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.mixed.frequencies import Frequencies, Pattern
from lotsched_xl.cyclic.mixed.interior_point import Timing
from lotsched_xl.cyclic.mixed.nonlinear_programme import Candidate
from lotsched_xl.cyclic.ties import ranked
from lotsched_xl.cyclic.timetable import next_runs
from lotsched_xl.problem.items import Floats, Indices


class SequencingParams:
    """Temperatures are shares of the mean cost of a run, with one for each step of annealing."""

    cooling_from_random = np.geomspace(0.04, 0.002, 400)
    cooling_from_parent = np.geomspace(0.02, 0.002, 150)  # for a sequence that is nearly right
    idle_slots_per_run = 0.3
    least_gain = 0.2  # as a share of the temperature; without it neutral swaps march round in step
    # A lot near a limit is held more firmly to its cover time: by this share of the cost at the
    # limit, falling off at this rate with the logarithm of its leeway.
    limit_stiffness, stiffness_decay = 0.01, 10
    # For variety, each candidate scales that hold, and the cost of resources, by 10 to a random
    # power in this range.
    stiffness_exponents = 0.5, 2.5
    levelling_exponents = -0.5, 1.5  # likewise for the weight of equal rounds against changeovers


def evenly_spread(pattern: Pattern, rng: Generator, parent: Timing | None = None) -> Candidate:
    """Each item's runs equally spaced from a random first one.

    An item that has as many runs in `parent` keeps the places that they have there.
    """
    counts = pattern.counts
    items = np.repeat(np.arange(len(counts)), counts)
    run_numbers = np.arange(len(items)) - (np.cumsum(counts) - counts)[items]
    # Each run's start, as a share of the cycle.
    places = (run_numbers + rng.random(len(counts))[items]) / counts[items]
    if parent:
        same = np.bincount(parent.sequence) == counts
        by_item = np.argsort(parent.sequence, kind="stable")
        places[same[items]] = parent.starts[by_item[same[parent.sequence[by_item]]]] / parent.cycle
    return Candidate(items[np.argsort(places)], pattern.cycle)


def in_rounds(elsp: Elsp, pattern: Pattern, tour: Indices, rng: Generator) -> Candidate:
    """A sequence of rounds that all follow `tour`, with each item skipping some.

    There are as many rounds as the most frequent item has runs. The items are placed greedily, the
    most frequent first. Each joins the evenly spaced rounds where it adds least, in changeovers and
    in unequal load.
    """
    counts, cycle = pattern
    rounds, count = int(counts.max()), len(counts)
    place, each_round = np.argsort(tour), np.arange(rounds)
    run_times, setups = elsp.lots.run_time(cycle / counts), elsp.changeovers
    distance = sum(each / (each.mean() or 1) for each in (setups.times, setups.costs))
    distance = np.broadcast_to(distance, (count, count))
    # [round, place in the tour]: whether that item runs in it. And each round's run time.
    runs_in_round, loads = np.zeros((rounds, count), dtype=bool), np.zeros(rounds)
    levelling = 10 ** rng.uniform(*SequencingParams.levelling_exponents) * rounds / cycle
    # The most frequent first, with ties broken at random.
    for item in ranked(rng.random(count) / 2 - counts).tolist():
        score = levelling * loads + 1e-3 * rng.random(rounds)
        # In each round, add the detour between the runs that would come before and after.
        if len(slots := np.flatnonzero(runs_in_round)):
            following = np.searchsorted(slots, each_round * count + place[item])
            before, after = tour[slots[np.array([following - 1, following % len(slots)])] % count]
            score += distance[before, item] + distance[item, after] - distance[before, after]
        # A row for each way to take evenly spaced rounds.
        choices = (np.arange(counts[item]) * rounds // counts[item] + each_round[:, None]) % rounds
        chosen = choices[ranked(score[choices].sum(axis=1))[0]]
        runs_in_round[chosen, place[item]] = True
        loads[chosen] += run_times[item]
    return Candidate(tour[np.flatnonzero(runs_in_round) % count], cycle)


def annealed(
    frequencies: Frequencies, candidates: Sequence[Candidate], temperatures: Floats, rng: Generator
) -> list[Candidate]:
    """The same runs, reordered by simulated annealing so that each item's lots are nearly equal.

    A cycle is a ring of slots of fixed width, each a run or a piece of idle time. The energy is the
    sum over the runs of stiffness × cover time²/2, a quadratic model of the cost. Each step offers
    a swap to every other pair of neighbouring slots, in all the candidates at once.
    """
    runs = max(len(candidate.sequence) for candidate in candidates)
    # An even number, so that every slot has a partner.
    slots = 2 * int(runs * (1 + SequencingParams.idle_slots_per_run) / 2 + 1)
    by_item = zip(candidates, *_widths_and_stiffnesses(frequencies, candidates, rng), strict=True)
    rings = [_ring(slots, *each) for each in by_item]
    items, following, width, stiffness, cover = map(np.concatenate, zip(*rings, strict=True))
    previous = np.argsort(following + np.repeat(slots * np.arange(len(candidates)), slots))
    # [candidate, pair]: the two slots of each pair. A slot keeps its number as it moves.
    left, right = np.arange(len(items)).reshape(len(candidates), -1, 2).transpose(2, 0, 1)
    next_pair = np.roll(np.arange(slots // 2), -1)
    for temperature in temperatures:
        # A swap delays the left slot by the width of the right, and advances the right likewise.
        later, earlier = width[right], width[left]
        before_left, before_right = previous[left], previous[right]
        energy_change = stiffness[left] * later * (later + cover[before_left] - cover[left])
        energy_change += stiffness[right] * earlier * (earlier - cover[before_right] + cover[right])
        # Metropolis' rule: a rise passes with the chance exp(−rise / temperature), or a bit less.
        tolerated = rng.standard_exponential(energy_change.shape) - SequencingParams.least_gain
        swap = energy_change < temperature * tolerated
        # Runs of one item never pass each other.
        swap &= before_right != left
        # Pairs that do not swap move by 0.
        later *= swap
        earlier *= swap
        cover[left] -= later
        cover[before_left] += later
        cover[right] += earlier
        cover[before_right] -= earlier
        # Each slot is next paired with its neighbour on the other side.
        left, right = np.where(swap, left, right), np.where(swap, right, left)[:, next_pair]
    sequences = items[np.stack([left, right], axis=2).reshape(len(candidates), -1)]
    pairs = zip(sequences, candidates, strict=True)
    return [Candidate(row[row >= 0], candidate.cycle) for row, candidate in pairs]


def _widths_and_stiffnesses(
    frequencies: Frequencies, candidates: Sequence[Candidate], rng: Generator
) -> tuple[Floats, Floats]:
    """[candidate, item]: the time that a setup and run take, and the cost of unequal lots."""
    elsp, lots, scale = frequencies.elsp, frequencies.elsp.lots, frequencies.typical_cost
    counts = np.array([np.bincount(candidate.sequence) for candidate in candidates])
    cycles = np.array([[candidate.cycle] for candidate in candidates])
    covers = cycles / counts
    params = SequencingParams
    # Unequal lots also take more of the shared resources, and may break their limits.
    leeway = np.log(np.minimum(elsp.max_cover / covers, covers / elsp.min_cover)).clip(0.0)
    firmness = params.limit_stiffness * np.exp(-params.stiffness_decay * leeway)
    firmness += frequencies.resource_cost(covers) / scale
    stiffnesses = lots.stock_cost_curvature(covers) / scale
    stiffnesses += 10 ** rng.uniform(*params.stiffness_exponents, cycles.shape) * firmness / covers
    # An item with one run has no unequal lots. The unit is the mean cost of a run.
    stiffnesses *= (counts > 1) * counts.sum(axis=1, keepdims=True) / cycles
    return frequencies.setup_times + lots.run_time(covers), stiffnesses


def _ring(
    slots: int, candidate: Candidate, widths: Floats, stiffnesses: Floats
) -> tuple[Indices, Indices, Floats, Floats, Floats]:
    """Per slot: its item or −1 if idle, that item's next slot, its width, stiffness and cover."""
    sequence = candidate.sequence
    runs = np.arange(len(sequence)) * slots // len(sequence)
    items, following, stiffness = np.full(slots, -1), np.arange(slots), np.zeros(slots)
    items[runs], following[runs] = sequence, runs[next_runs(sequence)]
    idle = max(candidate.cycle - widths[sequence].sum(), 0.0)
    width = np.full(slots, idle / (slots - len(runs)))
    width[runs], stiffness[runs] = widths[sequence], stiffnesses[sequence]
    starts = np.cumsum(width) - width
    cover = starts[following] - starts + width.sum() * (following <= np.arange(slots))
    return items, following, width, stiffness, cover
