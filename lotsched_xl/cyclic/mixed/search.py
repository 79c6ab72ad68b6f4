"""A mixed schedule for the whole plant: share out the items and the room, then search each line."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lotsched_xl.cyclic.bound import lower_bound, typical_cycles
from lotsched_xl.cyclic.common.choice import Choice
from lotsched_xl.cyclic.common.orders import front_of
from lotsched_xl.cyclic.common.search import cheapest_common, likely_splits, only_split
from lotsched_xl.cyclic.common.split_search import level_split
from lotsched_xl.cyclic.figures import Figures
from lotsched_xl.cyclic.mixed.line_search import Budget, LineSearch, Report, with_length_penalty
from lotsched_xl.cyclic.mixed.timing import Timed
from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.cyclic.ranking import first_least, whole_numbers
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.progress import Progress

# At the usual effort, in the timer's units.
_WORK_PER_ITEM = 80_000
_SHARE_FOR_CHOOSING_A_SPLIT = 0.2
# A small plant whose plan is poor gets the work of this many items.
_ITEMS_WORTH_IF_POOR = 10
# A plant with no plan yet gets the work of this many items more.
_MORE_ITEMS_WORTH_IF_NONE_FITS = 30


def cheapest_mixed(
    plant: Plant, common: Choice | None, progress: Progress
) -> list[Timetable] | None:
    """The best schedule found, if it is worth more than `common`."""
    splits, own = _splits(plant, common), plant.ordinary(lower_bound(plant).cycles)
    trial = _SHARE_FOR_CHOOSING_A_SPLIT if len(splits) > 1 else 0.0
    whole = len(splits) * trial + 1
    report = partial(progress, "Searching for a mixed schedule")

    def search(split: Indices, done: float, effort: float) -> list[Timetable] | None:
        return _schedule(plant, split, own, effort, _part_of(report, done / whole, effort / whole))

    def scores(found: Sequence[list[Timetable] | None]) -> Floats:
        return np.array(
            [sum(_score(plant, table) for table in each) if each else np.inf for each in found]
        )

    found = [search(split, each * trial, trial) for each, split in enumerate(splits) if trial]
    found.append(search(splits[first_least(scores(found)) if trial else 0], whole - 1, 1.0))
    best = first_least(scores(found))
    return (
        found[best]
        if scores(found)[best] < (common.cost * (1 - 1e-6) if common else np.inf)
        else None
    )


def _timetable(plant: Plant, timed: Timed) -> Timetable:
    first_setup = plant.setups.along(timed.sequence)[0][0]
    return Timetable(0, timed.cycle, timed.sequence, timed.starts + first_setup, timed.lengths)


def _score(plant: Plant, table: Timetable) -> float:
    items = len(np.unique(table.sequence))
    return with_length_penalty(table.cost(plant), len(table.sequence), items)


def _splits(plant: Plant, common: Choice | None) -> list[Indices]:
    """The common cycle puts like cycles together. A mixed schedule may prefer level loads."""
    if (split := only_split(plant)) is not None:
        return [split]
    splits = [common.split()] if common else likely_splits(plant)[:2]
    level = level_split(plant, typical_cycles(plant))
    return splits if any(np.array_equal(level, each) for each in splits) else [*splits, level]


def _schedule(
    plant: Plant,
    split: Indices,
    own: Floats,
    effort: float,
    report: Report,
) -> list[Timetable] | None:
    """The lines in turn. Each has its share of the room that those before it have left."""
    least = plant.room_taken(plant.shortest)
    wanted = np.maximum(plant.room_taken(own) - least, 0.0) + 1e-100
    # Chance plays a part in the search, so sorting the table's rows must not reorder its items.
    names = np.array(plant.items.names)[plant.lots.rows]
    order = np.lexsort((names, whole_numbers(plant.lots.share)))
    room, done, timetables = plant.room, 0.0, []
    for line in np.unique(split).tolist():
        members, waiting = order[split[order] == line], split >= line
        spare = room - least[:, waiting].sum(axis=1)
        share = wanted[:, members].sum(axis=1) / wanted[:, waiting].sum(axis=1)
        part = plant.only(members, least[:, members].sum(axis=1) + share * spare)
        weight = len(members) / len(plant)
        table = _line(part, _budget(part, effort, weight), _part_of(report, done, weight))
        if table is None:
            return None
        timetables.append(replace(table, line=line, sequence=members[table.sequence]))
        room, done = room - Figures(part, [table]).room_used, done + weight
    return timetables


def _part_of(report: Report, done: float, weight: float) -> Report:
    return lambda share: report(min(done + weight * share, 1.0))


def _budget(line: Plant, effort: float, weight: float) -> Budget:
    """`weight` is the line's share of the plant's items."""
    per_item = effort * line.settings.search_effort * _WORK_PER_ITEM
    size = max(len(line), 4) * (1.25 if line.setups.order_matters else 1)
    # Under the common cycle this search only backs a piece of advice, which must stay quick.
    weight *= line.settings.policy == "mixed"
    sizes = size, weight * _ITEMS_WORTH_IF_POOR, size + weight * _MORE_ITEMS_WORTH_IF_NONE_FITS
    return Budget(*(per_item * each for each in sizes))


def _line(plant: Plant, budget: Budget, report: Report) -> Timetable | None:
    common = cheapest_common(plant)
    if common and plant.is_endless(common.cycles).any():
        common = common.with_finite_cycles(plant)
        return common.timetables(plant)[0] if common else None
    found = common.timetables(plant) if common else []
    if (len(plant) > 1 or plant.settings.cycle_step) and plant.lots.share.sum() < 1:
        orders = front_of(plant, np.arange(len(plant)))
        spread = np.linspace(0, len(orders) - 1, min(len(orders), 6)).astype(int)
        timed = LineSearch(plant, [orders[each] for each in spread], budget, report).best()
        if timed and not (found and timed.cost > found[0].cost(plant) * (1 - 1e-6)):
            found.append(_timetable(plant, timed))
    scores: Floats = np.array([_score(plant, table) for table in found])
    return found[first_least(scores)] if found else None
