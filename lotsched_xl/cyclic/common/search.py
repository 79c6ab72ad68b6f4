"""The cheapest common cycles for a plant."""

import numpy as np

from lotsched_xl.cyclic.bound import typical_cycles
from lotsched_xl.cyclic.common.choice import EMPTY, Choice, Options
from lotsched_xl.cyclic.common.orders import (
    MOST_ITEMS_IN_EXACT_ORDER,
    Front,
    front_of,
    fronts_of_subsets,
)
from lotsched_xl.cyclic.common.split_search import SplitSearch
from lotsched_xl.cyclic.plant import ANY_LINE, ROUNDING, Plant
from lotsched_xl.cyclic.ranking import TIE
from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.progress import Progress

MOST_ITEMS_IN_EXACT_SPLIT = 10
MOST_ITEMS_SHARED = 10_000


def cheapest_common(plant: Plant, progress: Progress | None = None) -> Choice | None:
    if (split := only_split(plant)) is not None:
        if progress and not is_exact(plant):
            progress("Searching for the best order", 0.0)
        return choose_among(plant, [split])
    if len(plant) <= MOST_ITEMS_IN_EXACT_SPLIT:
        return Options(plant, fronts_of_subsets(plant)).cheapest(_every_split(plant) - 1)
    if plant.lots.share.sum() > len(plant.line_names) * (1 + ROUNDING):
        return None
    return _searched(plant, progress)


def has_common(plant: Plant, share_of_effort: float = 1.0) -> bool:
    """True only if `cheapest_common` finds something. Less effort stops the same search sooner."""
    searched = only_split(plant) is None and len(plant) > MOST_ITEMS_IN_EXACT_SPLIT
    if not searched or np.isfinite(plant.room).any():
        return cheapest_common(plant) is not None
    effort = share_of_effort * plant.settings.search_effort
    splits = SplitSearch(plant, np.zeros(2)).splits(effort, any_that_fits=True)
    return choose_among(plant, splits) is not None


def is_exact(plant: Plant) -> bool:
    """Whether `cheapest_common` tries every split and every order."""
    if (split := only_split(plant)) is None:
        return len(plant) <= MOST_ITEMS_IN_EXACT_SPLIT
    return not plant.setups.order_matters or np.bincount(split).max() <= MOST_ITEMS_IN_EXACT_ORDER


def only_split(plant: Plant) -> Indices | None:
    """The line of each item, if there is no choice."""
    if len(plant.line_names) == 1:
        return np.zeros(len(plant), dtype=np.intp)
    return None if (plant.pins == ANY_LINE).any() else plant.pins


def likely_splits(
    plant: Plant, room_prices: Floats | None = None, progress: Progress | None = None
) -> list[Indices]:
    """The line of each item in a few good splits. The first comes nearest to every limit."""
    if (split := only_split(plant)) is not None:
        return [split]
    if len(plant) > MOST_ITEMS_SHARED:
        raise InputError(
            f"At most {MOST_ITEMS_SHARED:,} items can be shared among lines, and there are "
            f"{len(plant):,}. Give each item its line in the Line column, or set Lines to 1."
        )
    search = SplitSearch(plant, np.zeros(2) if room_prices is None else room_prices)
    return search.splits(plant.settings.search_effort, progress)


def nearest_splits(plant: Plant) -> list[Indices]:
    """Splits that break the limits least, for a plant that has no plan."""
    if only_split(plant) is not None or not np.isfinite(plant.room).any():
        return likely_splits(plant)
    return likely_splits(plant, _dear_room(plant)) + likely_splits(plant)[:1]


def choose_among(plant: Plant, splits: list[Indices]) -> Choice | None:
    fronts: list[Front] = []
    table = np.full((len(splits), len(plant.line_names)), EMPTY)
    for row, split in enumerate(splits):
        for line in np.flatnonzero(np.bincount(split)):
            table[row, line] = len(fronts)
            fronts.append(front_of(plant, np.flatnonzero(split == line)))
    return Options(plant, fronts).cheapest(table)


def _searched(plant: Plant, progress: Progress | None) -> Choice | None:
    """The search knows storage and budget only by their prices, which the last round supplies."""
    best = choose_among(plant, likely_splits(plant, None, progress))
    for _ in range(2 if np.isfinite(plant.room).any() else 0):
        if best and not best.room_prices.any():
            break
        prices = best.room_prices if best else _dear_room(plant)
        trial = choose_among(plant, likely_splits(plant, prices, progress))
        if not trial or (best and trial.cost >= best.cost * (1 - TIE)):
            break
        best = trial
    return best


def _dear_room(plant: Plant) -> Floats:
    """Prices at which room outweighs every other cost."""
    cycles = typical_cycles(plant)
    cost = ((plant.setups.costs.max(axis=0) + plant.lots.stock_cost(cycles)) / cycles).sum()
    return 100 * float(cost or 1 / plant.day) / plant.room


def _every_split(plant: Plant) -> Indices:
    """A row per split, with each line's items as bits. Lines with no pins are all alike."""
    bits = 1 << np.arange(len(plant))
    splits = np.array([[bits[plant.pins == line].sum() for line in range(len(plant.line_names))]])
    for bit in bits[plant.pins == ANY_LINE]:
        empty = splits == 0
        row, line = np.nonzero(~empty | (empty.cumsum(axis=1) == 1))
        splits = splits[row]
        splits[np.arange(len(row)), line] |= bit
    return splits
