"""Each limit's slack under a plan and, where it binds, what it costs."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lotsched_xl.cyclic.figures import Figures
from lotsched_xl.cyclic.plan import Limit
from lotsched_xl.cyclic.plant import ANY_LINE, ITEM_LIMITS, ROOM_LIMITS, Flags
from lotsched_xl.cyclic.timetable import next_runs
from lotsched_xl.problem.items import Floats, Indices

# A limit with less than this share of itself to spare is met exactly.
TIGHT = 1e-7
_TOLERANCE = 1e-9


class Usage(NamedTuple):
    """One kind of limit: an entry per item that has it, per line, or for the whole plant."""

    name: str
    used: Floats
    allowed: Floats
    items: Indices | None = None
    tables: Indices | None = None

    @property
    def slack(self) -> Floats:
        return self.used - self.allowed if self.name.startswith("Min") else self.allowed - self.used

    @property
    def tight(self) -> Flags:
        return self.slack <= TIGHT * self.allowed


def usages(figures: Figures) -> Iterator[Usage]:
    plant, settings, lots = figures.plant, figures.plant.settings, figures.plant.lots
    tables = np.arange(len(figures.cycles))
    yield Usage("Line time", figures.busy, figures.cycles, tables=tables)
    for name, measure, lengths in (
        ("Shelf life", lots.oldest_age, figures.longest),
        ("Min lot", lots.quantity, figures.shortest),
        ("Max lot", lots.quantity, figures.longest),
    ):
        allowed = getattr(plant.items, ITEM_LIMITS[name])[lots.rows]
        if len(items := np.flatnonzero((allowed > 0) & (allowed < np.inf))):
            used = measure(lengths)[items]
            yield Usage(name, used, allowed[items], items, figures.table_of_item[items])
    for resource, name in enumerate(ROOM_LIMITS):
        if np.isfinite(plant.room[resource]):
            yield Usage(name, figures.room_used[[resource]], plant.room[[resource]])
    if settings.min_cycle:
        shortest = np.minimum.reduceat(figures.lengths, figures.firsts)
        yield Usage("Min cycle", shortest, np.full(len(tables), settings.min_cycle), tables=tables)
    if settings.max_cycle:
        allowed = np.full(len(tables), settings.max_cycle)
        yield Usage("Max cycle", figures.cycles, allowed, tables=tables)
    if settings.cycle_step:
        step = np.full(len(tables), settings.cycle_step)
        yield Usage("Cycle step", step, step, tables=tables)


def limits_of(figures: Figures, savings: Callable[[Usage], Floats]) -> list[Limit]:
    """`savings` gives what lifting each entry of a usage would save."""
    plant = figures.plant
    line_names = [plant.line_names[table.line] for table in figures.timetables]
    found = [(usage, savings(usage)) for usage in usages(figures)]
    jointly = _held_jointly(found, len(line_names))
    limits: list[Limit] = []
    for usage, saved in found:
        count, slack = len(usage.used), np.where(usage.tight, 0.0, usage.slack)
        binds = saved > 0
        if usage.name != "Cycle step":
            binds |= usage.tight & (
                jointly.any() if usage.tables is None else jointly[usage.tables]
            )
        items: list[str | None] = [None] * count
        lines = items
        if usage.items is not None:
            items = [plant.items.names[row] for row in plant.lots.rows[usage.items].tolist()]
        if usage.tables is not None:
            lines = [line_names[table] for table in usage.tables.tolist()]
        columns = (column.tolist() for column in (slack, saved, binds, usage.used, usage.allowed))
        limits += map(Limit._make, zip([usage.name] * count, items, *columns, lines, strict=True))
    return limits


def _held_jointly(found: Sequence[tuple[Usage, Floats]], lines: int) -> Flags:
    """The lines on which several limits are just met, and none costs anything by itself."""
    tight, costly = np.zeros((2, lines))
    for usage, saved in found:
        for counts, flags in ((tight, usage.tight), (costly, saved > 0)):
            counts += (
                flags.sum() if usage.tables is None else np.bincount(usage.tables, flags, lines)
            )
    return np.asarray((tight > 1) & (costly == 0))


def broken_limit(figures: Figures) -> str | None:
    """What is wrong with the timetables, judged from their starts and the limits as typed."""
    plant, cycles = figures.plant, figures.cycles[figures.table_of_run]
    if not np.bincount(figures.sequence, minlength=len(plant)).all():
        return "an item is never made"
    lines = np.array([table.line for table in figures.timetables])[figures.table_of_run]
    pins = plant.pins[figures.sequence]
    if ((pins != ANY_LINE) & (pins != lines)).any():
        return "an item is on the wrong line"
    following = next_runs(figures.sequence)
    waits = figures.starts[following] - figures.starts
    waits += cycles * (following <= np.arange(len(following)))
    # Written so that NaN fails too.
    if not (np.abs(waits - figures.lengths) <= _TOLERANCE * cycles).all():
        return "a lot does not last until the next"
    if not (figures.idle >= -_TOLERANCE * cycles).all():
        return "two runs overlap"
    step = plant.settings.cycle_step
    if step and not (np.abs(cycles - np.rint(cycles / step) * step) <= _TOLERANCE * cycles).all():
        return "the cycle is not in whole steps"
    for usage in usages(figures):
        if not (usage.slack >= -TIGHT * usage.allowed).all():
            return f"the {usage.name.lower()} is not met"
    return None
