"""Between days and levels of an item's cumulative requirement."""

from lotsched_xl.dated.search.kernel.compiled import inlined
from lotsched_xl.dated.search.kernel.state import State


@inlined
def day_needing(state: State, item: int, level: float, guess: int) -> int:
    """The first day by which more than `level` is required, or else the last day."""
    days, day = state.days[item], guess
    while day > 0 and days[day - 1].required > level:
        day -= 1
    while day < len(days) - 1 and days[day].required <= level:
        day += 1
    return day


@inlined
def required_before(state: State, item: int, day: int) -> float:
    """The level of the requirement at which this day's share of it starts."""
    return float(state.days[item, min(day, len(state.storage)) - 1].required if day > 0 else 0.0)


@inlined
def rounding(state: State, item: int, level: float) -> float:
    """The difference in the requirement, near this level, that is only rounding."""
    return float(1e-12 * level + 1e-3 * state.items[item].negligible)
