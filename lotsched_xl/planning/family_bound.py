"""What the changeovers into each family add to the lower bound, on one line.

Charging each item its cheapest way in misses them, as if the line never left a family. But it
must be away for as long as the other items run. Many short absences cost many changeovers, and a
few long ones stretch the lots of the whole family past their own cycles. The least that the two
come to is a cost that every schedule pays.
"""

import numpy as np

from lotsched_xl.model.items import Floats, Indices
from lotsched_xl.planning.changeovers import shares
from lotsched_xl.planning.plant import Plant

_ABSENCES = np.geomspace(0.01, 100, 1200)[:, None]


def family_surcharge(plant: Plant, own: Floats, time_price: float) -> float:
    """`own` has each item's best cycle, with its least setup and line time at that price."""
    setups = plant.setups
    times, costs = setups.least()
    cheapest = costs + time_price * times
    extra = _uncharged(setups.costs) + time_price * _uncharged(setups.times)
    usual, total = plant.ordinary(own), 0.0
    for members in plant.families():
        others = np.delete(np.arange(len(plant)), members)
        if len(others) and (entry := extra[np.ix_(others, members)].min()) > 0:
            absences = _ABSENCES * usual[members].min()
            strain = _strain(plant, members, own[members], cheapest[members], time_price, absences)
            # The strain is convex and starts at 0, so these are floors on each stretch of the grid.
            rates = (entry + np.append(0.0, strain[:-1])) / absences[:, 0]
            away = plant.lots.share[others].sum()
            total += float(away * min(rates.min(), strain[-1] / absences[-1, 0]))
    return total


def _uncharged(table: Floats) -> Floats:
    way_in, way_out = shares(table)
    return table - way_in - way_out[:, None]


def _strain(
    plant: Plant, members: Indices, own: Floats, setups: Floats, time_price: float, absences: Floats
) -> Floats:
    """For each absence, what the lots that last through it cost beyond their items' best rates."""
    lots = plant.lots.take(members)

    def paid(lengths: Floats) -> Floats:
        return setups + lots.stock_cost(lengths) + time_price * lots.run_time(lengths)

    needed = lots.length_for_age(absences)
    lengths = np.clip(needed, own, np.maximum(plant.longest[members], own))
    strain = np.maximum(paid(lengths) - paid(own) * lengths / own, 0.0)
    total: Floats = np.where(needed > lengths * (1 + 1e-9), np.inf, strain).sum(axis=1)
    return total
