"""Production frequencies for one line, by rounding the Lagrangian relaxation.

The relaxation gives each item a cycle of its own. A repeating schedule needs a whole number of runs
of each item per cycle of the line, which is a *pattern*. For each of many trial cycles, each item's
number is rounded up or down, whichever has the lower priced cost. That is done for several ladders
of allowed numbers, such as the powers of two. Patterns are ranked as if lots were equal.

A lot's *cover time* runs from the start of its run to the start of the item's next. With equal lots
it is the cycle divided by the number of runs. An item's *priced cost* is that of its setups and
stock, plus the line time and shared resources that it takes, at the relaxation's prices.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import relaxation
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.ties import first_minimum, ranked
from lotsched_xl.problem.items import Floats, Indices

# Per cycle on one line.
MOST_RUNS = 1000


class FrequencyParams:
    """Which patterns are tried."""

    # A *ladder* lists the numbers of runs that an item may have. Numbers that divide one another
    # let lots be equal, while the ladder of all numbers comes nearest to each item's own cycle.
    dividing_ladders = (1, 2, 3, 4, 6, 12, 24, 48), 2 ** np.arange(8), (1, 3, 6, 12, 24, 48, 96)
    ladders = range(1, MOST_RUNS), *dividing_ladders
    # There are `cycles` trial cycles, up to `reach` times the longest own cycle. To those are added
    # the first `multiples` multiples of the cover times at which a lot just meets a limit.
    cycles, reach, multiples = 200, 8, 24
    # A pattern has at most `base_runs` + `runs_per_item` × items runs or, if that is more,
    # `runs_over_fewest` × the fewest that fit.
    base_runs, runs_per_item, runs_over_fewest = 24, 4, 1.5
    # An item whose cap is within this factor of its floor fits only multiples of its cover time.
    # Those multiples are tried for this many items.
    narrow_ratio, narrow_items = 1.05, 3
    size_ratio = 1.12  # of patterns whose numbers of runs are within this ratio, one is kept
    # Long schedules lose more to unequal lots than their estimates show. As a share of the cost.
    doubling_penalty = 0.002
    setup_blends = 0.15, 0.4, 1.0  # guesses at a setup, from the least changeover (0) to the mean
    cycle_mutation = 0.04  # the standard deviation of the change in the cycle's logarithm
    mutation_temperature = 0.003, 0.012  # its range, as shares of the mean item's cost


class Pattern(NamedTuple):
    """How often each item runs in one cycle of the line, and roughly how long that is."""

    counts: Indices  # runs per cycle, for each item
    cycle: float


def setup_guesses(elsp: Elsp) -> Iterator[tuple[Floats, Floats]]:
    """Guesses at each item's setup time and cost, which with changeovers depend on the sequence."""
    matrices = np.array([elsp.changeovers.times, elsp.changeovers.costs])
    least, mean = np.array(elsp.changeovers.least()), matrices.mean(axis=1)
    if not elsp.sequence_matters:
        yield least[0], least[1]
        return
    if 1 < len(elsp.families()) < len(elsp):
        yield _with_family_entries(elsp, matrices)
    for blend in FrequencyParams.setup_blends:
        times, costs = least + blend * np.maximum(mean - least, 0.0)
        yield times, costs


def _with_family_entries(elsp: Elsp, matrices: Floats) -> tuple[Floats, Floats]:
    """Each item's least setup, plus its part of the changeover into its family.

    As in the joint replenishment problem, the family's most frequent items share that changeover,
    in the parts that bring them to one cycle. `matrices` holds the setup times and then the costs.
    """
    setups = matrices.min(axis=1)
    relaxed = relaxation(elsp, *setups)
    # Turns a setup's time and cost into one priced cost.
    price = np.array([np.ravel(relaxed.prices.line_time)[0], 1.0])
    weights = elsp.lots.stock_cost_curvature(0.0) / 2 + 1e-100
    for members in elsp.families():
        outside = np.delete(matrices[:, :, members], members, axis=1)
        # Halfway from the least change into the family to the mean, less the setup counted already.
        into_family = (outside.min(axis=1) + outside.mean(axis=1)) / 2 - setups[:, members]
        into_family = into_family.mean(axis=1)
        paid, weight = price @ setups[:, members], weights[members]
        # paid / weight is an item's own cycle squared, and `shared` that of those who share.
        ranks = np.argsort(paid / weight)
        shared = ((price @ into_family + paid[ranks].cumsum()) / weight[ranks].cumsum()).min()
        shares = np.maximum(shared * weight - paid, 0.0) + 1e-100
        setups[:, members] += np.outer(into_family, shares / shares.sum())
    return setups[0], setups[1]


class Frequencies:
    """Patterns for one line, judged as if each item always had this setup time and cost."""

    def __init__(self, elsp: Elsp, setup_times: Floats, setup_costs: Floats) -> None:
        self.elsp, self.setup_times, self.setup_costs = elsp, setup_times, setup_costs
        _, cycles, self.prices = relaxation(elsp, setup_times, setup_costs)
        self.own_cycles = cycles = elsp.clipped(cycles)
        paid = float(((setup_costs + elsp.lots.stock_cost(cycles)) / cycles).sum())
        self.typical_cost = paid or 1 / elsp.day

    def resource_cost(self, covers: Floats) -> Floats:
        """What each item pays per time unit for shared resources, at their shadow prices."""
        return np.tensordot(self.prices.resources, self.elsp.resource_use(covers), 1)

    def patterns(self) -> list[list[Pattern]]:
        """For each ladder, the best pattern of each size, the most promising first."""
        cycles = self._cycles()[:, None]
        return [self._rounded(cycles, np.array(allowed)) for allowed in FrequencyParams.ladders]

    def mutated(self, patterns: Sequence[Pattern], rng: np.random.Generator) -> list[Pattern]:
        """Each pattern with a slightly different cycle, and a run more or less of some items.

        Each item's number is drawn from a Boltzmann distribution on its priced cost, by the
        Gumbel-max method. A bonus for staying put leaves only a few items changed.
        """
        counts, cycles = map(np.array, zip(*patterns, strict=True))
        cycles = cycles * np.exp(FrequencyParams.cycle_mutation * rng.standard_normal(len(cycles)))
        if step := self.elsp.cycle_step:
            cycles = np.maximum(np.rint(cycles / step), 1) * step
        cycles = np.minimum(cycles, self.elsp.max_cycle)
        options = np.maximum([counts, counts - 1, counts + 1], 1)
        temperature = rng.uniform(*FrequencyParams.mutation_temperature, (len(cycles), 1))
        temperature = temperature * self.typical_cost / len(self.elsp)
        costs = self._priced(cycles[:, None] / options)
        appeal = rng.gumbel(size=options.shape) - costs / temperature
        # The bonus for staying put grows with the items, so that about as few change in any plant.
        appeal[0] += np.log(len(self.elsp) / 3 + 1)
        chosen = np.choose(appeal.argmax(axis=0), options)
        chosen = np.where(chosen.sum(axis=1, keepdims=True) <= MOST_RUNS, chosen, counts)
        return list(map(Pattern, chosen, cycles.tolist()))

    def _priced(self, covers: Floats) -> Floats:
        """Each item's priced cost per time unit with equal lots, or infinity outside its limits."""
        elsp, lots = self.elsp, self.elsp.lots
        line_time = self.setup_times + lots.run_time(covers) - lots.utilisation * covers
        paid = self.setup_costs + lots.stock_cost(covers) + self.prices.line_time * line_time
        within = (covers >= elsp.min_cover * (1 - 1e-9)) & (covers <= elsp.max_cover * (1 + 1e-9))
        return np.where(within, paid / covers + self.resource_cost(covers), np.inf)

    def _rounded(self, cycles: Floats, allowed: Indices) -> list[Pattern]:
        """The best patterns whose numbers are on the ladder `allowed`, from a column of cycles."""
        params, wanted = FrequencyParams, cycles / self.own_cycles * (1 - 1e-9)
        above = np.searchsorted(allowed, wanted).clip(1, len(allowed) - 1)
        fewer, more = (self._priced(cycles / allowed[each]) for each in (above - 1, above))
        # The number below the wanted one, unless the number above is cheaper.
        counts = allowed[above - (fewer <= more * (1 + 1e-9))]
        costs, runs = np.minimum(fewer, more).sum(axis=1), counts.sum(axis=1)
        usable = np.isfinite(costs) & (runs <= MOST_RUNS)
        if not usable.any():
            return []
        # Limits far apart may need a longer schedule than the costs alone would justify.
        usual = params.base_runs + params.runs_per_item * len(self.elsp)
        usable &= runs <= max(usual, params.runs_over_fewest * runs[usable].min())
        sizes = np.floor(np.log(runs + 0.5) / np.log(params.size_ratio))
        classes = (usable & (sizes == size) for size in np.unique(sizes[usable]))
        rows = np.array([first_minimum(np.where(each, costs, np.inf)) for each in classes])
        estimates = costs[rows] / self.typical_cost + params.doubling_penalty * np.log2(runs[rows])
        return [Pattern(counts[row], float(cycles[row, 0])) for row in rows[ranked(estimates)]]

    def _cycles(self) -> Floats:
        """The trial cycles of the line, in whole steps if there is a cycle step."""
        elsp, own, params, cap = self.elsp, self.own_cycles, FrequencyParams, self.elsp.max_cycle
        low = max(own.min(), elsp.min_cover.max())
        high = max(min(params.reach * own.max(), MOST_RUNS / (1 / own).sum()), 2 * low)
        cycles = np.geomspace(min(low, cap), min(high, cap), params.cycles)
        is_wide = elsp.max_cover / elsp.min_cover > params.narrow_ratio
        narrow = np.argsort(is_wide, kind="stable")[: params.narrow_items]
        ends = np.append(elsp.min_cover[narrow], [elsp.min_cover.max(), elsp.max_cover.min()])
        multiples = np.outer(ends[~elsp.is_unbounded(ends)], range(1, params.multiples + 1)).ravel()
        cycles = elsp.whole_steps(np.append(cycles, multiples[multiples <= high * 1.0001]))
        return cycles[cycles <= cap * (1 + 1e-12)]
