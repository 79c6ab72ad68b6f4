"""Changes to the lines that give a plan: their speed, their number, and what is pinned to them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lotsched_xl.cyclic.common.search import has_common, nearest_splits
from lotsched_xl.cyclic.explain.clashes import quickest_lines
from lotsched_xl.cyclic.explain.limit_remedies import changed, described, limit_remedies, offer
from lotsched_xl.cyclic.explain.words import item_name
from lotsched_xl.cyclic.plan import Change, Remedy
from lotsched_xl.cyclic.plant import ANY_LINE, MOST_LINES, Plant
from lotsched_xl.cyclic.proofs import no_schedule
from lotsched_xl.cyclic.ranking import ranked
from lotsched_xl.phrases import listed
from lotsched_xl.problem.items import Indices, altered

# In percent. Past this, only more lines are a remedy.
_MOST_GAIN = 2000
# For more, counting the lines would take far longer than a plan does.
_MOST_ITEMS_TRIED_ON_MORE_LINES = 300
_MOST_ITEMS_TRIED_IN_EARNEST = 60


def line_remedies(plant: Plant, split: Indices) -> list[Remedy]:
    """Alternatives, for when line time is part of the clash or an item is pinned."""
    lines = quickest_lines(plant, split)
    low, high = lines.window()
    first, last = lines.line_time_window()
    found: list[Remedy | None] = []
    if (first > last).any() or _fits(plant.without("Line time"), split):
        if plant.setups.times.any():
            found.append(_scaled_remedy(plant, split, "setup_time", range(-1, -101, -1)))
        overload = np.bincount(split, plant.lots.share).max() - 1
        gains = range(max(1, math.ceil(100 * overload - 1e-9)), _MOST_GAIN + 1)
        found.append(_scaled_remedy(plant, split, "production_rate", gains))
    found.append(_unpinned(plant, lines.order(int(np.argmax(low > high)))))
    return [remedy for remedy in found if remedy]


def lines_needed(plant: Plant) -> int | None:
    """The fewest lines on which a common cycle was found."""
    most = min(len(plant.line_names) + len(plant), MOST_LINES)
    if len(plant) > _MOST_ITEMS_TRIED_ON_MORE_LINES or no_schedule(plant.with_lines(most)):
        return None
    least = max(len(plant.line_names) + 1, math.ceil(plant.lots.share.sum() - 1e-9))

    def fits(count: int, share_of_effort: float = 1.0) -> bool:
        return has_common(plant.with_lines(count), share_of_effort)

    count = _least_that(lambda count: fits(count, 0.05), least, most)
    while (
        count and count > least and len(plant) <= _MOST_ITEMS_TRIED_IN_EARNEST and fits(count - 1)
    ):
        count -= 1
    return count


def more_lines_and_limits(plant: Plant, split: Indices) -> Remedy | None:
    """For when the lines lack time, but more of them are not enough."""
    if len(plant) > _MOST_ITEMS_TRIED_IN_EARNEST or _has_time(plant, split):
        return None

    def mends(count: int) -> list[Remedy]:
        larger = plant.with_lines(count)
        return limit_remedies(larger, nearest_splits(larger))

    least = max(len(plant.line_names) + 1, math.ceil(plant.lots.share.sum() - 1e-9))
    most = min(len(plant.line_names) + len(plant), MOST_LINES)
    if not (count := _least_that(lambda count: bool(mends(count)), least, most)):
        return None
    further = mends(count)[0].changes
    text = offer([f"Lines = {count}", *described(plant, further)])
    return Remedy(text, [Change("lines", None, count), *further])


def _scaled_remedy(plant: Plant, split: Indices, field: str, percents: range) -> Remedy | None:
    """The first of these changes to a column that gives a plan: alone, or else with new limits."""

    def scaled(place: int) -> Plant:
        factor, setups = 1 + percents[place] / 100, plant.setups
        items = altered(plant.items, **{field: getattr(plant.items, field) * factor})
        if field == "setup_time":
            table = {pair: time * factor for pair, time in items.changeover_times.items()}
            items = altered(items, changeover_times=table)
            setups = replace(setups, times=setups.times * factor)
        return Plant.of(items, plant.settings, setups)

    further: Sequence[Change] = []
    place = _least_that(lambda place: _fits(scaled(place), split), 0, len(percents) - 1)
    if place is None:
        # Where the lines have time enough as they are, new limits alone are the remedy.
        if _has_time(plant, split):
            return None
        place = _least_that(lambda place: _has_time(scaled(place), split), 0, len(percents) - 1)
        if place is None or not (rest := limit_remedies(scaled(place), [split])):
            return None
        further = rest[0].changes
    elif not has_common(scaled(place)):
        return None
    before, after = (getattr(each.items, field).tolist() for each in (plant, scaled(place)))
    rows = (row for row in plant.lots.rows.tolist() if before[row])
    changes = [Change(field, plant.items.names[row], after[row]) for row in rows]
    what = f"{field.replace('_', ' ')}s"
    if field == "setup_time" and (table := scaled(place).items.changeover_times):
        what = "setup and changeover times"
        changes.append(Change("changeover_times", None, table))
    way = "higher" if percents[place] > 0 else "shorter"
    words = f"{what} that are {abs(percents[place]):,}% {way}"
    return Remedy(offer([words, *described(plant, further)]), [*changes, *further])


def _has_time(plant: Plant, split: Indices) -> bool:
    return bool(np.less_equal(*quickest_lines(plant, split).line_time_window()).all())


def _fits(plant: Plant, split: Indices) -> bool:
    lines = quickest_lines(plant, split)
    low, high = lines.window()
    return bool((low <= high).all() and plant.has_room(lines.room_used(low).sum(axis=1)))


def _least_that(works: Callable[[int], bool], low: int, high: int) -> int | None:
    """The least whole number from `low` to `high` that works, found by striding and halving."""
    failed, stride = low - 1, 1
    while failed < high:
        trial = min(failed + stride, high)
        if works(trial):
            while trial - failed > 1:
                middle = (failed + trial) // 2
                failed, trial = (failed, middle) if works(middle) else (middle, trial)
            return trial
        failed, stride = trial, stride * 4
    return None


def _unpinned(plant: Plant, troubled: Indices) -> Remedy | None:
    """Free one item of the line in trouble to go on any line, or else free them all."""
    pinned = troubled[plant.pins[troubled] != ANY_LINE].tolist()
    if len(plant.line_names) == 1 or not pinned:
        return None

    def freeing(positions: Sequence[int]) -> list[Change]:
        changes = [Change("line", plant.name(each), None) for each in positions]
        if plant.settings.lines < len(plant.line_names):
            changes.append(Change("lines", None, len(plant.line_names)))
        return changes

    if not has_common(changed(plant, freeing(pinned))):
        return None
    heaviest = np.array(pinned)[ranked(-plant.lots.share[pinned])[:4], None].tolist()
    freed = next((each for each in heaviest if has_common(changed(plant, freeing(each)))), pinned)
    names = listed([item_name(plant.name(each)) for each in freed])
    text = f"Clearing the Line of {names}, with Lines = {len(plant.line_names)}, would fit."
    return Remedy(text, freeing(freed))
