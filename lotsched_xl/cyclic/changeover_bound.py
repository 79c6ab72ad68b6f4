"""A lower bound that counts changeovers. It holds for any repeating schedule.

A line leaves any group of items as often as it enters it. So if every change from group A to group
B costs at least out(A) + in(B), each absence from A can be charged out(A) + in(A), and the charge
shared among the lots of A's items that last through the absence. For as long as the line is away,
those items then cost at least their best rates under the higher charge.

This is done three times, each on what is left of the table: for single runs, for items, and for
families. Any prices, groups and shares give a valid bound. The rest is a search for good ones.
"""

import numpy as np

from lotsched_xl.cyclic.bound import Bound, best_rates, lower_bound, typical_cycles
from lotsched_xl.cyclic.changeover_charges import Groups, balanced_charges, close_groups
from lotsched_xl.cyclic.plant import ANY_LINE, Plant
from lotsched_xl.problem.items import Floats, Indices

# Larger tables keep the prices of the plain bound, since each try would take too long.
_MOST_ITEMS_REPRICED = 300
_MOST_RISES = 10
_LENGTHS_TRIED = 300


def best_bound(plant: Plant) -> float:
    """An avoidable cost that no repeating schedule can beat."""
    plain = lower_bound(plant)
    if not (plant.setups.order_matters and plain.cost < np.inf):
        return plain.cost
    best = max(plain.cost, _at_good_prices(plant, plain))
    if len(plant.line_names) == 1 or (plant.pins == ANY_LINE).any():
        return best
    lines = (np.flatnonzero(plant.pins == line) for line in np.unique(plant.pins))
    return max(best, sum(best_bound(plant.only(each, plant.room)) for each in lines))


def _at_good_prices(plant: Plant, plain: Bound) -> float:
    """Changeovers take time and lengthen lots, so each price is raised for as long as it helps."""
    cycles = np.append(plant.ordinary(plain.cycles), typical_cycles(plant))
    lengths = np.geomspace(cycles.min() / 10, cycles.max() * 20, _LENGTHS_TRIED)
    prices = np.append(plain.room_prices, plain.time_prices.min())
    charging = _Charging(plant, lengths, prices)
    bounds = [(charging.bound(families), families) for families in charging.ways_to_group()]
    best, families = max(bounds, key=lambda each: each[0])
    spare = np.append(plant.room, len(plant.line_names) - plant.lots.share.sum())
    for resource in (2, 0, 1) if len(plant) <= _MOST_ITEMS_REPRICED else ():
        if not 0 < spare[resource] < np.inf:
            continue
        rise = np.eye(3)[resource] * 0.05 * max(best, plain.cost) / spare[resource]
        for _ in range(_MOST_RISES):
            trial = _Charging(plant, lengths, prices + rise).bound(families)
            if trial <= best * (1 + 1e-6):
                break
            best, prices, rise = trial, prices + rise, 1.5 * rise
    return best


class _Charging:
    """The changeovers, charged to the items at these prices for storage, budget and line time."""

    def __init__(self, plant: Plant, lengths: Floats, prices: Floats) -> None:
        self.plant, self.lengths, self.prices = plant, lengths, prices
        table = plant.setups.costs + prices[2] * plant.setups.times
        self.needed = self._needed(lengths[:, None], beyond=1e3 * table.max())
        self.items, count = Groups(np.arange(len(plant))), len(plant)
        # What every run pays, the table that is left, and the items' rates so far.
        self.charges, left = self._charge(table, self.items, np.zeros(count), np.ones(count))
        self.table = self.items.least(left)
        self.rates = best_rates(plant, self.charges, prices)

    def ways_to_group(self) -> list[Groups]:
        """No families, those of the Family column, and those that the table suggests."""
        named = np.zeros(len(self.plant), dtype=np.intp)
        for number, members in enumerate(self.plant.families()):
            named[members] = number
        ways = map(Groups, (self.items.labels, named, close_groups(self.table)))
        return list({groups.key(): groups for groups in ways}.values())

    def bound(self, families: Groups) -> float:
        plant, table, charges, rates = self.plant, self.table, self.charges, self.rates
        capacity, priced = np.append(plant.room, len(plant.line_names)), self.prices > 0
        total = rates.sum() - self.prices[priced] @ capacity[priced] * (1 + 1e-11)
        # An item that is a family by itself waits its turn, or it would use up the others' entries.
        for groups, charged in (
            (self.items, families.sizes[families.labels] > 1),
            (families, True),
        ):
            away = np.maximum(1 - groups.total(plant.lots.share), 1e-3) * charged
            if len(groups) > 1 and away.any():
                more, table = self._charge(groups.least(table), groups, charges, away)
                charges = charges + more
                before, rates = rates, best_rates(plant, charges, self.prices)
                # A lot's absences fill at most the spare share of the time that it covers.
                total += self._while_away(groups, (rates - before) / plant.lots.spare)
        return float(total)

    def _while_away(self, groups: Groups, extra_rates: Floats) -> float:
        """A line may spend all its idle time with one group, and spare it that much absence."""
        lines, load = len(self.plant.line_names), groups.total(self.plant.lots.share)
        extra, away = groups.total(extra_rates), np.maximum(1 - load, 0.0)
        spared = np.minimum(max(1 - load.sum(), 0.0), away) if lines == 1 else away
        return float(extra @ away - np.sort(extra * spared)[-lines:].sum())

    def _charge(
        self, table: Floats, groups: Groups, paid: Floats, away: Floats
    ) -> tuple[Floats, Floats]:
        """Each item's share of its group's charge, and what is left of the groups' table."""
        wanting = np.maximum(self.needed - paid, 0.0)
        by_group = groups.total(wanting)

        def place(charges: Floats) -> Indices:
            """Members share a charge so that their lots grow to one length: this one."""
            reached: Indices = (by_group <= np.maximum(charges, 0.0)).sum(axis=0)
            return np.minimum(reached, _LENGTHS_TRIED - 1)

        charges, left = balanced_charges(
            table, lambda charges: (away + 1e-6) / self.lengths[place(charges)], away > 0
        )
        weights = wanting[place(charges)[groups.labels], self.items.labels] + 1e-100
        return (charges / groups.total(weights))[groups.labels] * weights, left

    def _needed(self, lengths: Floats, beyond: float) -> Floats:
        """[length, item]: the charge per run at which the item would choose that length."""
        plant, lots = self.plant, self.plant.lots

        def rate(lengths: Floats) -> Floats:
            paid = lots.stock_cost(lengths) + self.prices[2] * lots.run_time(lengths)
            rent: Floats = np.tensordot(self.prices[:2], plant.room_taken(lengths), 1)
            return np.asarray(paid / lengths + rent)

        needed = lengths * np.maximum(rate(1.005 * lengths) - rate(0.995 * lengths), 0.0) / 0.01
        needed = needed * (lengths >= plant.shortest) + beyond * (lengths > plant.longest)
        return np.asarray(np.maximum.accumulate(needed))
