"""How often to run each item: whole numbers near the items' own cycles."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.bound import own_cycles
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.ranking import first_least, ranked
from lotsched_xl.problem.items import Floats, Indices

MOST_RUNS = 1000
_CYCLES_TRIED = 200
# Long schedules lose more to uneven lots than their estimates show.
_DOUBT_PER_DOUBLING = 0.002
# Counts that divide one another let lots be equal. Any counts come nearer the items' own cycles.
_KINDS_OF_COUNTS = (
    tuple(range(1, MOST_RUNS)),
    (1, 2, 3, 4, 6, 12, 24, 48),
    (1, 2, 4, 8, 16, 32, 64, 128),
    (1, 3, 6, 12, 24, 48, 96),
)


class Pattern(NamedTuple):
    counts: Indices  # runs per cycle, for each item
    cycle: float


def usual_setups(plant: Plant) -> Iterator[tuple[Floats, Floats]]:
    """Guesses at each item's setup time and cost, which with changeovers depend on the sequence."""
    tables = np.array([plant.setups.times, plant.setups.costs])
    least, mean = np.array(plant.setups.least()), tables.mean(axis=1)
    if not plant.setups.order_matters:
        yield least[0], least[1]
        return
    if 1 < len(plant.families()) < len(plant):
        yield _with_family_entries(plant, tables)
    for blend in (0.15, 0.4, 1.0):
        times, costs = least + blend * np.maximum(mean - least, 0.0)
        yield times, costs


def _with_family_entries(plant: Plant, tables: Floats) -> tuple[Floats, Floats]:
    """The change into a family is borne by its most frequent items, which then share a cycle."""
    setups = tables.min(axis=1)
    own = own_cycles(plant, *setups)
    price = np.array([own.time_prices[0], 1.0])
    weights = plant.lots.stock_cost_curvature(0.0) / 2 + 1e-100
    for members in plant.families():
        outside = np.delete(tables[:, :, members], members, axis=1)
        entry = (outside.min(axis=1) + outside.mean(axis=1)) / 2 - setups[:, members]
        entry = entry.mean(axis=1)
        paid, weight = price @ setups[:, members], weights[members]
        order = np.argsort(paid / weight)
        shared = ((price @ entry + paid[order].cumsum()) / weight[order].cumsum()).min()
        shares = np.maximum(shared * weight - paid, 0.0) + 1e-100
        setups[:, members] += np.outer(entry, shares / shares.sum())
    return setups[0], setups[1]


class Frequencies:
    """Patterns for one line, judged as if lots were equal and each item always had this setup."""

    def __init__(self, plant: Plant, setup_times: Floats, setup_costs: Floats) -> None:
        self.plant, self.setup_times, self.setup_costs = plant, setup_times, setup_costs
        self.bound = own_cycles(plant, setup_times, setup_costs)
        self.own = plant.ordinary(self.bound.cycles)
        paid = float(((setup_costs + plant.lots.stock_cost(self.own)) / self.own).sum())
        self.typical_cost = paid or 1 / plant.day

    def rent(self, lengths: Floats) -> Floats:
        """What each item's storage and budget are worth, per time unit."""
        rent: Floats = np.tensordot(self.bound.room_prices, self.plant.room_taken(lengths), 1)
        return rent

    def patterns(self) -> list[list[Pattern]]:
        """For each kind of counts, the best pattern of each size, most promising first."""
        cycles = self._cycles()[:, None]
        return [self._rounded(cycles, np.array(allowed)) for allowed in _KINDS_OF_COUNTS]

    def varied(self, patterns: Sequence[Pattern], chance: np.random.Generator) -> list[Pattern]:
        """For each, a pattern close by. The changes that cost least are the likeliest."""
        counts, cycles = map(np.array, zip(*patterns, strict=True))
        cycles = cycles * np.exp(0.04 * chance.standard_normal(len(cycles)))
        if step := self.plant.settings.cycle_step:
            cycles = np.maximum(np.rint(cycles / step), 1) * step
        cycles = np.minimum(cycles, self.plant.longest_cycle)
        options = np.maximum([counts, counts - 1, counts + 1], 1)
        heat = chance.uniform(0.003, 0.012, (len(cycles), 1)) * self.typical_cost / len(self.plant)
        appeal = chance.gumbel(size=options.shape) - self._priced(cycles[:, None] / options) / heat
        appeal[0] += np.log(len(self.plant) / 3 + 1)
        chosen = np.choose(appeal.argmax(axis=0), options)
        chosen = np.where(chosen.sum(axis=1, keepdims=True) <= MOST_RUNS, chosen, counts)
        return list(map(Pattern, chosen, cycles.tolist()))

    def _priced(self, lengths: Floats) -> Floats:
        plant, lots = self.plant, self.plant.lots
        line_time = self.setup_times + lots.run_time(lengths) - lots.share * lengths
        paid = self.setup_costs + lots.stock_cost(lengths) + self.bound.time_prices * line_time
        within = (lengths >= plant.shortest * (1 - 1e-9)) & (lengths <= plant.longest * (1 + 1e-9))
        return np.where(within, paid / lengths + self.rent(lengths), np.inf)

    def _rounded(self, cycles: Floats, allowed: Indices) -> list[Pattern]:
        wanted = cycles / self.own * (1 - 1e-9)
        above = np.searchsorted(allowed, wanted).clip(1, len(allowed) - 1)
        fewer, more = (self._priced(cycles / allowed[each]) for each in (above - 1, above))
        counts = allowed[above - (fewer <= more * (1 + 1e-9))]
        costs, runs = np.minimum(fewer, more).sum(axis=1), counts.sum(axis=1)
        usable = np.isfinite(costs) & (runs <= MOST_RUNS)
        if not usable.any():
            return []
        # Limits far apart may need a longer schedule than the costs alone would justify.
        usable &= runs <= max(24 + 4 * len(self.plant), 1.5 * runs[usable].min())
        sizes = np.floor(np.log(runs + 0.5) / np.log(1.12))
        rows = np.array(
            [
                first_least(np.where(usable & (sizes == size), costs, np.inf))
                for size in np.unique(sizes[usable])
            ]
        )
        promise = costs[rows] / self.typical_cost + _DOUBT_PER_DOUBLING * np.log2(runs[rows])
        return [Pattern(counts[row], float(cycles[row, 0])) for row in rows[ranked(promise)]]

    def _cycles(self) -> Floats:
        """Lengths for the whole schedule, with those at which a lot just meets a limit."""
        plant, own = self.plant, self.own
        cap = plant.longest_cycle
        low = max(own.min(), plant.shortest.max())
        high = max(min(8 * own.max(), MOST_RUNS / (1 / own).sum()), 2 * low)
        cycles = np.geomspace(min(low, cap), min(high, cap), _CYCLES_TRIED)
        narrow = np.argsort(plant.longest / plant.shortest > 1.05, kind="stable")[:3]
        ends = np.append(plant.shortest[narrow], [plant.shortest.max(), plant.longest.min()])
        multiples = np.outer(ends[~plant.is_endless(ends)], np.arange(1, 25)).ravel()
        cycles = plant.whole_steps(np.append(cycles, multiples[multiples <= high * 1.0001]))
        return cycles[cycles <= cap * (1 + 1e-12)]
