"""The Lagrangian bound, strengthened for changeovers by charging them to groups of items.

The plain bound lets every run have its cheapest changeover. But a line leaves any group of items as
often as it enters it. So if every change from group A to group B costs at least leaving(A) +
entering(B), each absence from A can be charged leaving(A) + entering(A), and that charge shared
among the lots of A's items that last through the absence. For the share of the time that the line
is away, those items then cost at least their least priced cost under the higher charge.

This is done at three levels, each on the reduced costs that the one before leaves: every run, each
item, and each family. Any prices, groups and shares give a bound that holds for every repeating
schedule. The rest of this module is a search for good ones, and `sinkhorn` finds the charges.

A lot's *cover time* runs from the start of its run to the start of the item's next. An item's
*priced cost* is its *avoidable cost*, that of setups and stock, plus what it pays at the Lagrangian
prices for line time and shared resources. A *reduced cost* is what is left of a changeover once the
charges are taken off.
"""

import numpy as np

from lotsched_xl.cyclic.bounds import lagrangian
from lotsched_xl.cyclic.bounds.sinkhorn import Grouping, balanced_charges, single_linkage
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.lines import ANY_LINE


class ChargingParams:
    """How hard good charges and prices are sought. None of these can make the bound invalid."""

    most_items_repriced = 300  # more keep the plain bound's prices, since each try is slow
    # Each price rises up to this often: first by a share of bound / free capacity, then by more.
    most_rises, first_rise, rise_growth = 10, 0.05, 1.5
    # Charges are tabulated at this many cover times, from the items' shortest own cycle / `below`
    # to the longest × `above`.
    grid_size, below, above = 300, 10, 20


def best_bound(elsp: Elsp) -> float:
    """An avoidable cost per time unit that no repeating schedule can beat."""
    if not elsp.lots.is_convex:
        return 0.0
    plain = lagrangian.lagrangian_bound(elsp)
    # The charges suppose that every mode runs, so a choice of modes keeps the plain bound.
    if not elsp.sequence_matters or plain.cost == np.inf or elsp.modes.offer_choice:
        return plain.cost
    best, lines = max(plain.cost, _at_good_prices(elsp, plain)), elsp.modes.line
    if len(elsp.lines) == 1 or (lines == ANY_LINE).any():
        return best
    by_line = (np.flatnonzero(lines == line) for line in np.unique(lines))
    return max(best, sum(best_bound(elsp.subproblem(each, elsp.capacities)) for each in by_line))


def _at_good_prices(elsp: Elsp, plain: lagrangian.Relaxation) -> float:
    """Changeovers take time and lengthen lots, so each price is raised for as long as it helps."""
    params = ChargingParams
    cycles = np.append(elsp.clipped(plain.cycles), lagrangian.typical_cycles(elsp))
    grid = np.geomspace(cycles.min() / params.below, cycles.max() * params.above, params.grid_size)
    prices = np.append(plain.prices.resources, np.min(plain.prices.line_time))
    charging = _Charging(elsp, grid, prices)
    bounds = [(charging.bound(families), families) for families in charging.groupings()]
    best, families = max(bounds, key=lambda each: each[0])
    # What each price applies to: each resource's capacity, and the time that runs leave free.
    free = np.append(elsp.capacities, len(elsp.lines) - elsp.lots.utilisation.sum())
    # Line time, which is last among the prices, is tried first.
    for price in range(-1, len(free) - 1) if len(elsp) <= params.most_items_repriced else ():
        if free[price] <= 0:
            continue
        rise = np.eye(len(free))[price] * params.first_rise * max(best, plain.cost) / free[price]
        for _ in range(params.most_rises):
            trial = _Charging(elsp, grid, prices + rise).bound(families)
            if trial <= best * (1 + 1e-6):
                break
            best, prices, rise = trial, prices + rise, params.rise_growth * rise
    return best


class _Charging:
    """The changeovers, charged to the items at one set of prices, as `least_priced_costs` takes."""

    def __init__(self, elsp: Elsp, grid: Floats, prices: Floats) -> None:
        self.elsp, self.grid, self.prices = elsp, grid, prices
        matrix = elsp.changeovers.costs + prices[-1] * elsp.changeovers.times
        self.inducing = self._inducing_charges(grid[:, None], prohibitive=1e3 * matrix.max())
        self.items, count = Grouping(np.arange(len(elsp))), len(elsp)
        # The first level: what every run pays, the reduced costs, and the items' costs so far.
        self.charges, reduced = self._charge(matrix, self.items, np.zeros(count), np.ones(count))
        self.reduced = self.items.least_changes(reduced)
        self.costs = lagrangian.least_priced_costs(elsp, self.charges, prices)

    def groupings(self) -> list[Grouping]:
        """Families to try: none, those of the Family column, and those that the costs suggest."""
        named = np.zeros(len(self.elsp), dtype=np.intp)
        for number, members in enumerate(self.elsp.families()):
            named[members] = number
        ways = map(Grouping, (self.items.labels, named, single_linkage(self.reduced)))
        return list({groups.key(): groups for groups in ways}.values())

    def bound(self, families: Grouping) -> float:
        """The bound once the second and third levels are charged, with these families."""
        elsp, reduced, charges, costs = self.elsp, self.reduced, self.charges, self.costs
        capacities, priced = np.append(elsp.capacities, len(elsp.lines)), self.prices > 0
        total = costs.sum() - self.prices[priced] @ capacities[priced] * lagrangian.SAFETY
        # An item that is a family by itself is charged only at the family level. Charging it as an
        # item would use up the cost of entering the other families.
        for groups, charged in ((self.items, families.sizes[families.labels] > 1), (families, 1)):
            # `charged` flags the groups to charge, or is 1 for all. The others get no time away.
            away = np.maximum(1 - groups.total(elsp.lots.utilisation), 1e-3) * charged
            if len(groups) > 1 and away.any():
                more, reduced = self._charge(groups.least_changes(reduced), groups, charges, away)
                charges = charges + more
                before, costs = costs, lagrangian.least_priced_costs(elsp, charges, self.prices)
                # Absences fill at most 1 − utilisation of a lot's cover time, so per unit of time
                # away the extra cost is that much greater.
                total += self._while_away(groups, (costs - before) / (1 - elsp.lots.utilisation))
        return float(total)

    def _while_away(self, groups: Grouping, extra_costs: Floats) -> float:
        """Each group's extra cost × the least share of the time that the line is away from it.

        A line may spend all its idle time set up for one group, which shortens that one's absence.
        """
        lines, load = len(self.elsp.lines), groups.total(self.elsp.lots.utilisation)
        extra, away = groups.total(extra_costs), np.maximum(1 - load, 0.0)
        spared = np.minimum(max(1 - load.sum(), 0.0), away) if lines == 1 else away
        return float(extra @ away - np.sort(extra * spared)[-lines:].sum())

    def _charge(
        self, matrix: Floats, groups: Grouping, paid: Floats, away: Floats
    ) -> tuple[Floats, Floats]:
        """Each item's part of its group's charge, and the groups' reduced costs.

        `paid` is each item's charge so far, and `away` each group's share of time away. Members
        share a charge in the way that brings their lots to one cover time, which costs them most.
        """
        # [cover time, item]: the further charge at which the item would choose that cover time.
        lacking = np.maximum(self.inducing - paid, 0.0)
        by_group = groups.total(lacking)

        def shared_cover(charges: Floats) -> Indices:
            """The position on the grid of the cover time that each group's charge induces."""
            reached: Indices = (by_group <= np.maximum(charges, 0.0)).sum(axis=0)
            return np.minimum(reached, len(self.grid) - 1)

        charges, reduced = balanced_charges(
            matrix, lambda charges: (away + 1e-6) / self.grid[shared_cover(charges)], away > 0
        )
        weights = lacking[shared_cover(charges)[groups.labels], self.items.labels] + 1e-100
        return (charges / groups.total(weights))[groups.labels] * weights, reduced

    def _inducing_charges(self, covers: Floats, prohibitive: float) -> Floats:
        """[cover time, item]: the charge per run at which the item would choose that cover time."""
        elsp, lots = self.elsp, self.elsp.lots

        def priced_cost(covers: Floats) -> Floats:
            per_lot = lots.stock_cost(covers) + self.prices[-1] * lots.run_time(covers)
            resources = np.tensordot(self.prices[:-1], elsp.resource_use(covers), 1)
            return np.asarray(per_lot / covers + resources)

        # At the optimum, charge = cover² × the slope of the rest, taken here by a difference.
        rise = np.maximum(priced_cost(1.005 * covers) - priced_cost(0.995 * covers), 0.0)
        # Below an item's least cover time no charge is needed, and above its most none suffices.
        charges = covers * rise / 0.01 * (covers >= elsp.min_cover)
        return np.asarray(np.maximum.accumulate(charges + prohibitive * (covers > elsp.max_cover)))
