"""Warnings where sound figures still suggest a slip."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.model.items import Items
from lotsched_xl.model.lots import Lots
from lotsched_xl.phrases import listed, percent, readable
from lotsched_xl.planning.time_units import DAYS_IN
from lotsched_xl.tables.cells import Percent
from lotsched_xl.tables.reading import fields, grids
from lotsched_xl.tables.reading.entries import Entries
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.findings import UnreadableError
from lotsched_xl.tables.reading.headers import Fit, match_header
from lotsched_xl.tables.reading.kinds import Kind
from lotsched_xl.tables.reading.text import is_blank, quoted
from lotsched_xl.tables.reading.units import parse_unit
from lotsched_xl.tables.reading.vocabulary import words_of

_NEARBY_ROWS = 30


def find_slips(entries: Entries, items: Items, time_unit: str) -> Iterator[str]:
    yield from _decay_slips(entries, items, time_unit)
    yield from _size_slips(entries, items, DAYS_IN[time_unit])
    yield from _percent_slips(entries)
    yield from _header_slips(entries)
    yield from _text_around(entries)
    lines = entries.labels.get(fields.LINE, [])
    if len(lines) > 3 and lines == [str(number) for number in range(1, len(lines) + 1)]:
        yield (
            "The Line column counts 1, 2, 3 and so on, and gives each item a production line of "
            "its own. If it only numbers the rows, rename it."
        )


def _first(entries: Entries, field: Field, mask: NDArray[np.bool_]) -> tuple[int, str] | None:
    """The first item that a slip touches, with a sentence's opening that names it."""
    rows = np.flatnonzero(mask)
    if field not in entries.sources or not len(rows):
        return None
    item = int(rows[0])
    others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    cell = quoted(entries.cell(field, item))
    return item, f"{entries.place(field, item)}{others}: a {field.title.lower()} of {cell}"


def _decay_slips(entries: Entries, items: Items, time_unit: str) -> Iterator[str]:
    if fields.DECAY_RATE not in entries.figures or not items.decay_rate.any():
        return
    figures = entries.figures[fields.DECAY_RATE]
    plain = np.array([not unit.percent for unit in figures.units])[figures.codes]
    typed = np.nan_to_num(figures.values)
    # A rate that was worked out, such as 0.5% a day as a yearly figure, is seldom so round.
    like_percent = plain & (typed >= 1) & (typed == typed.round(1)) & (items.demand > 0)
    spoiling = _spoiled_share(items) > 0.5
    if found := _first(entries, fields.DECAY_RATE, like_percent | spoiling):
        item, opening = found
        period = figures.units[figures.codes[item]].period or time_unit
        effect = ", so most of each lot would spoil" if spoiling[item] else ""
        advice = f"If you meant {readable(typed[item])}%, type the % sign."
        yield (
            f"{opening} is {percent(typed[item])} per {period}{effect}. "
            f"{advice if plain[item] else 'Check the figure and its unit.'}"
        )


def _spoiled_share(items: Items) -> NDArray[np.float64]:
    """At the textbook cycle, which is close enough for a warning."""
    lots, shares = Lots.of(items), np.zeros(len(items))
    with np.errstate(all="ignore"):
        weight = (lots.carrying_cost * lots.demand * lots.spare).sum()
        cycle = float(np.sqrt(2 * items.setup_cost[lots.rows].sum() / weight))
        if 0 < cycle < np.inf:
            shares[lots.rows] = 1 - lots.demand * cycle / (lots.good_rate * lots.run_time(cycle))
    return shares


def _size_slips(entries: Entries, items: Items, days: float) -> Iterator[str]:
    priced = items.unit_cost > 0
    yearly_share = items.holding_cost * 365 / days / np.where(priced, items.unit_cost, np.nan)
    by_rate = np.zeros(len(items), dtype=bool)
    if fields.HOLDING_RATE in entries.figures:
        by_rate = entries.figures[fields.HOLDING_RATE].values > 0
    dear, check = "makes a year's storage cost many times the item itself.", "Check its unit."
    slips = [
        (fields.HOLDING_COST, ~by_rate & (yearly_share > 5), f"{dear} {check}"),
        (fields.HOLDING_RATE, by_rate & (yearly_share > 3), f"{dear} For 20 in 100, type 20%."),
        (fields.HOLDING_RATE, by_rate & (yearly_share < 0.01), f"is under 1% a year. {check}"),
        (fields.HOLDING_RATE, by_rate & ~priced, "costs nothing, since the unit cost is 0."),
        (fields.SETUP_TIME, items.setup_time * days > 14, f"takes over two weeks. {check}"),
        (fields.SHELF_LIFE, items.shelf_life * days < 1 / 24, f"is under an hour. {check}"),
        (fields.SCRAP_RATE, items.scrap_rate >= 0.5, "rejects half or more. Check the figure."),
    ]
    for field, mask, text in slips:
        if found := _first(entries, field, mask & (items.demand > 0)):
            yield f"{found[1]} {text}"


def _percent_slips(entries: Entries) -> Iterator[str]:
    """Under a header in %, 0.02 is 0.02%, which is suspect beside cells that show 2%."""
    for field, figures in entries.figures.items():
        if not entries.sources[field].unit.percent:
            continue
        cells = [entries.cell(field, item) for item in range(len(entries.rows))]
        signed = np.array([type(c) is Percent or (type(c) is str and "%" in c) for c in cells])
        small = ~signed & (figures.values > 0) & (figures.values < 0.01)
        if signed.any():
            small &= figures.values < np.nanmax(figures.values[signed], initial=0) / 20
        elif field is not fields.SCRAP_RATE or np.nanmax(figures.values, initial=0) > 0.001:
            continue
        if found := _first(entries, field, small):
            share = figures.values[found[0]]
            yield (
                f"{found[1]} was read as {readable(100 * share)}%, as its header says. If you "
                f"meant {readable(10_000 * share)}%, type that with its sign."
            )


def _header_slips(entries: Entries) -> Iterator[str]:
    for field, source in entries.sources.items():
        unit = source.unit
        unknown = [word for word in unit.remarks if word.isalpha() and word[:-1] not in unit.goods]
        if unknown and field.kind.is_rate and not unit.period:
            yield (
                f"{source.place}: {listed([quoted(word) for word in unknown])} in "
                f"{quoted(source.text)} was not understood as a unit. Check how it was read."
            )
        in_minutes = unit.duration and unit.duration.unit in ("minute", "second")
        if field.kind is Kind.LINE_TIME and in_minutes:
            figures = entries.figures[field]
            clocks = np.array([bool(each.clock) for each in figures.units])[figures.codes]
            if found := _first(entries, field, clocks & (figures.values >= 600)):
                yield f"{found[1]} was read as hours and minutes. For minutes, type a plain number."


def _text_around(entries: Entries) -> Iterator[str]:
    """A title that names another unit, or a setting that stands where none is read."""
    table, grid = entries.table, entries.table.grid
    above = range(max(0, table.top - _NEARBY_ROWS), table.top)
    below = range(entries.rows[-1] + 1, min(len(grid.rows), entries.rows[-1] + _NEARBY_ROWS))
    for row in (*above, *below):
        for column in grids.filled(grid.rows[row])[:10]:
            text = grid.rows[row][column]
            if not isinstance(text, str):
                continue
            setting = match_header(text, fields.SETTINGS)
            opening = f"{grids.place(grid, row, column)}: {quoted(text)}"
            if setting and setting.fit is Fit.EXACT:
                if not is_blank(grids.cell_at(grid, row, column + 1)):
                    yield f"{opening} was not read. Settings belong on a sheet named Settings."
            elif _contradicts_demand(entries, text):
                yield f"{opening} names a unit, but only headers and cells give units. Check them."


def _contradicts_demand(entries: Entries, text: str) -> bool:
    header, read_as = entries.sources[fields.DEMAND].unit, entries.figures[fields.DEMAND].units[0]
    words = words_of(text[:200])
    if not header.multiple and {"000", "thousands", "millions"} & set(words):
        return True
    for index in (index for index, word in enumerate(words) if word == "per"):
        try:
            period = parse_unit(words[index : index + 2]).period
        except UnreadableError:
            continue
        if period and not header.period and period != read_as.period:
            return True
    return False
