"""The least that the limits must move for there to be a plan. Each change is tried as printed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from lotsched_xl.cyclic.bound import lower_bound
from lotsched_xl.cyclic.common.search import cheapest_common, has_common
from lotsched_xl.cyclic.explain.clashes import quickest_lines
from lotsched_xl.cyclic.explain.words import duration, item_name, rounded
from lotsched_xl.cyclic.plan import Change, Remedy
from lotsched_xl.cyclic.plant import ITEM_LIMITS, PLANT_LIMITS, ROUNDING, Plant
from lotsched_xl.cyclic.rotations import Rotations
from lotsched_xl.phrases import listed, readable
from lotsched_xl.problem.items import Floats, Indices, altered

# More digits fit a narrow window. Fewer leave a search more leeway.
_DIGITS = (3, 5, 9, 1)
_DURATIONS = ("shelf_life", "min_cycle", "max_cycle", "cycle_step")
_SETUP_TIMES = ("setup_time", "changeover_times")
_TITLES = {field: name.lower() for name, field in (ITEM_LIMITS | PLANT_LIMITS).items()}


def limit_remedies(plant: Plant, splits: Sequence[Indices]) -> list[Remedy]:
    """Alternatives, the smallest first. A split gives each item's line."""
    found = (_new_limits(plant, splits, proposal) for proposal in (_new_step, _shorter, _longer))
    distinct = {remedy.text: remedy for remedy in found if remedy}
    return sorted(distinct.values(), key=lambda remedy: _size(plant, remedy.changes))


def with_a_cycle(plant: Plant, remedy: Remedy) -> Remedy:
    """The remedy, with a min or max cycle too if no cycle would otherwise be the cheapest."""
    mended = changed(plant, remedy.changes)
    if not mended.is_endless(lower_bound(mended).cycles).any():
        return remedy
    common = cheapest_common(mended)
    if not common or common.to_show(mended) or not (finite := common.with_finite_cycles(mended)):
        return remedy
    up = bool(common.cycles.max() > mended.day)
    field, cycle = ("max_cycle", finite.cycles.max()) if up else ("min_cycle", finite.cycles.min())
    change = Change(field, None, _figure(plant, field, float(cycle), _DIGITS[0], up=up))
    more = f"No cycle would then be the cheapest, so also set {described(plant, [change])[0]}."
    return Remedy(f"{remedy.text} {more}", [*remedy.changes, change])


def changed(plant: Plant, changes: Sequence[Change]) -> Plant:
    items, settings = plant.items, plant.settings
    rows = {name: row for row, name in enumerate(items.names)}
    for field, group in groupby(changes, lambda change: change.field):
        _, names, values = zip(*group, strict=True)
        if field == "changeover_times":
            items = altered(items, changeover_times=values[0])
            continue
        if names[0] is None:
            settings = replace(settings, **{field: values[0]})
            continue
        column = np.array(getattr(items, field), dtype=object if field == "line" else float)
        column[[rows[name] for name in names]] = values
        items = altered(items, **{field: tuple(column) if field == "line" else column})
    same_setups = not any(change.field in _SETUP_TIMES for change in changes)
    return Plant.of(items, settings, plant.setups if same_setups else None)


def _size(plant: Plant, changes: Sequence[Change]) -> tuple[int, float]:
    """How many cells change, and by what factor in all."""
    factor = 0.0
    for field, item, value in changes[:20]:
        old = getattr(plant.items if item else plant.settings, field)
        old = old[plant.items.names.index(item)] if item else old
        factor += abs(math.log(value / old)) if isinstance(value, float) else 1.0
    return len(changes), round(factor, 6)


def _new_limits(
    plant: Plant, splits: Sequence[Indices], proposal: Callable[[Rotations, int], list[Change]]
) -> Remedy | None:
    ways = [quickest_lines(plant, split) for split in splits]
    ways = [lines for lines in ways if np.less_equal(*lines.line_time_window()).all()]
    for digits in _DIGITS:
        proposed = [changes for lines in ways if (changes := proposal(lines, digits))]
        changes = min(proposed, key=lambda changes: _size(plant, changes), default=[])
        if changes and has_common(changed(plant, changes)):
            return Remedy(offer(described(plant, changes)), changes)
    return None


def _new_step(lines: Rotations, digits: int) -> list[Change]:
    """The step nearest to the present one that has a multiple in every line's window."""
    plant = lines.plant
    if not (step := plant.settings.cycle_step):
        return []
    low, high = Rotations.of(plant.without("Cycle step"), lines.orders()).window()
    if (low > high).any():
        return []
    # The multiples on either side of each window, moved to its ends.
    down = high / np.maximum(np.ceil(high / step), 1)
    up = (low / np.maximum(np.floor(low / step), 1))[low > step]
    steps = [
        _figure(plant, "cycle_step", each, digits, up=False)
        for each in down[high < plant.eternity / 2]
    ]
    steps += [_figure(plant, "cycle_step", each, digits, up=True) for each in up]
    for each in sorted(steps, key=lambda each: abs(math.log(each / step))):
        if (np.ceil(low / each * (1 - ROUNDING)) * each <= high * (1 + ROUNDING)).all():
            return [Change("cycle_step", None, each)]
    return [Change("cycle_step", None, None)] if digits == _DIGITS[-1] else []


def _shorter(lines: Rotations, digits: int) -> list[Change]:
    """Keep the caps on the cycle as far as the line allows, and lower the floors."""
    low, high = lines.window()
    caps = lines.own_window()[1]
    for resource in np.flatnonzero(np.isfinite(lines.plant.room)).tolist():
        caps = np.minimum(caps, lines.longest_within(resource))
    return _to_allow(lines, np.where(low > high, caps, low), digits, up=False)


def _longer(lines: Rotations, digits: int) -> list[Change]:
    """Keep the floors as far as the line allows, and raise the caps."""
    return _to_allow(lines, lines.own_window()[0], digits, up=True)


def _to_allow(lines: Rotations, cycles: Floats, digits: int, *, up: bool) -> list[Change]:
    """The changes that allow the cycles nearest to these that fit on the lines."""
    plant, settings = lines.plant, lines.plant.settings
    first, last = lines.line_time_window()
    cycles = np.clip(cycles, first, last)
    changes = []
    if step := settings.cycle_step:
        fewest = np.maximum(np.ceil(first / step * (1 - ROUNDING)), 1)
        most = np.floor(last / step * (1 + ROUNDING))
        steps = (
            np.ceil(cycles / step * (1 - ROUNDING))
            if up
            else np.floor(cycles / step * (1 + ROUNDING))
        )
        if (fewest <= most).all():
            cycles = np.clip(steps, fewest, most) * step
        else:
            changes.append(Change("cycle_step", None, None))
    lengths, lots = lines.spread(cycles), lines.lots
    storage, budget = lines.room_used(cycles).sum(axis=1)
    needs = {
        "min_lot": lots.quantity(lengths),
        "shelf_life": lots.oldest_age(lengths),
        "max_lot": lots.quantity(lengths),
        "min_cycle": cycles.min(),
        "max_cycle": cycles.max(),
        "storage_limit": storage,
        "budget": budget,
    }
    for field, need in needs.items():
        is_cap = not field.startswith("min")
        if field in ITEM_LIMITS.values():
            given = getattr(plant.items, field)[lots.rows]
        else:
            given, need = np.array([getattr(settings, field) or need]), np.array([need])
        broken = need > given * (1 + ROUNDING) if is_cap else need < given * (1 - ROUNDING)
        for each in np.flatnonzero(broken):
            item = plant.name(lines.members[each]) if field in ITEM_LIMITS.values() else None
            changes.append(
                Change(field, item, _figure(plant, field, need[each], digits, up=is_cap))
            )
    return changes


def _figure(plant: Plant, field: str, value: float, digits: int, *, up: bool) -> float:
    """Rounded as it is printed: a duration in days, anything else with one digit more."""
    if field in _DURATIONS:
        return rounded(value / plant.day, digits, up=up) * plant.day
    return rounded(value, digits + 1, up=up)


def described(plant: Plant, changes: Sequence[Change]) -> list[str]:
    parts = []
    for field, item, value in changes[:7]:
        if not isinstance(value, float):
            parts.append(f"no {_TITLES[field]}")
            continue
        figure = duration(plant, value, 11) if field in _DURATIONS else readable(value, 11)
        parts.append(
            f"a {_TITLES[field]} of {figure}" + (f" for {item_name(item)}" if item else "")
        )
    if len(changes) > 7:
        parts[6:] = [f"like changes to {len(changes) - 6:,} more limits"]
    return parts


def offer(parts: Sequence[str]) -> str:
    text = listed(parts, 9) + (" would fit." if len(parts) == 1 else " would together fit.")
    return text[0].upper() + text[1:]
