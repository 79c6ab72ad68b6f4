"""Plausibility warnings: figures that are allowed, but suggest a typing error or a wrong unit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.phrases import percent, readable
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.time_units import DAYS_IN
from lotsched_xl.tables.cells import Percent
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.settings.layout import is_setting
from lotsched_xl.tables.inputs.steps.columns import column_span
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.text import is_blank, label, quoted
from lotsched_xl.tables.parsing.unit_words import words_of
from lotsched_xl.tables.parsing.units import parse_unit

_NEARBY_ROWS = 30  # how far from the table a title or a stray setting is looked for: about a screen
_FAST_DECAY = 0.07  # per day: half of the stock is gone in ten days
_MUCH_SPOILAGE = 0.3  # the share of a lot; a plant that lost this much would know of it
_NOTABLE_SPOILAGE = 0.1  # worth a mention in a warning that is given anyway
# A year's holding cost as a multiple of the unit cost, which is usually 0.1 to 0.4. A rate of 20
# typed for 20% gives 20, and a yearly cost read as monthly or weekly gives 12 or 52 times too much.
_DEAR_HOLDING_COST, _DEAR_HOLDING_RATE, _CHEAP_HOLDING_RATE = 5, 3, 0.01
# Beyond these, the unit is more likely wrong than the figure right.
_LONG_SETUP_DAYS, _SHORT_LIFE_DAYS, _MUCH_SCRAP = 14, 1 / 24, 0.5
# A missing % sign makes a figure 100 times too small, which is well past this.
_FAR_SMALLER = 20
_LONG_CLOCK_MINUTES = 600  # 10:00 under a header in minutes more likely means ten minutes


def plausibility_warnings(typed: TypedTable, items: Items, time_unit: str) -> Iterator[str]:
    """Each warning about a table that has no faults. `items` are in `time_unit`."""
    yield from _decay_warnings(typed, items, time_unit)
    yield from _size_warnings(typed, items, DAYS_IN[time_unit])
    yield from _percent_warnings(typed)
    yield from _header_warnings(typed)
    yield from _text_around(typed)
    lines = typed.labels.get(fields.LINE, [])
    if len(lines) > 3 and lines == [str(number) for number in range(1, len(lines) + 1)]:
        yield (
            "The Line column counts 1, 2, 3 and so on, and gives each item a production line of "
            "its own. If it only numbers the rows, rename it."
        )


def _first(typed: TypedTable, field: InputField, mask: NDArray[np.bool_]) -> tuple[int, str] | None:
    """The first item in `mask`, and the opening of a warning that quotes its cell for a field."""
    rows = np.flatnonzero(mask)
    if field not in typed.sources or not len(rows):
        return None
    item = int(rows[0])
    others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    cell = quoted(typed.cell(field, item))
    return item, f"{typed.place(field, item)}{others}: a {field.title.lower()} of {cell}"


def _decay_warnings(typed: TypedTable, items: Items, time_unit: str) -> Iterator[str]:
    """Warn of a decay rate that looks like 2 typed for 2%, or that spoils much of a lot."""
    if fields.DECAY_RATE not in typed.figures or not items.decay_rate.any():
        return
    figures = typed.figures[fields.DECAY_RATE]
    plain = np.array([not unit.percent for unit in figures.units])[figures.codes]
    rates = np.nan_to_num(figures.values)
    # A rate that was worked out, such as 0.5% a day as a yearly figure, is seldom so round.
    is_round = rates == rates.round(1)
    is_large = (rates >= 1) | (items.decay_rate / DAYS_IN[time_unit] >= _FAST_DECAY)
    like_percent = plain & is_round & is_large & (items.demand > 0)
    spoiled = _spoiled_share(items)
    if found := _first(typed, fields.DECAY_RATE, like_percent | (spoiled > _MUCH_SPOILAGE)):
        item, opening = found
        period = figures.units[figures.codes[item]].period or time_unit
        effect = f", so about {spoiled[item]:.0%} of each lot would spoil" * int(
            spoiled[item] > _NOTABLE_SPOILAGE
        )
        advice = f"If you meant {readable(rates[item])}%, type the % sign."
        yield (
            f"{opening} is {percent(rates[item])} per {period}{effect}. "
            f"{advice if plain[item] else 'Check the figure and its unit.'}"
        )


def _spoiled_share(items: Items) -> NDArray[np.float64]:
    """The share of each item's lot that would spoil at the textbook (EPQ) common cycle.

    That is close enough to T* for a warning, and needs no search.
    """
    with np.errstate(all="ignore"):
        lots, shares = DecayingLots.of(items), np.zeros(len(items))
        weight = (lots.carrying_cost * lots.demand * lots.complement).sum()
        cycle = float(np.sqrt(2 * items.setup_cost[lots.rows].sum() / weight))
        if 0 < cycle < np.inf:
            shares[lots.rows] = 1 - lots.demand * cycle / (lots.good_rate * lots.run_time(cycle))
    return shares


def _size_warnings(typed: TypedTable, items: Items, days: float) -> Iterator[str]:
    """Warn of figures far outside the usual range. `days` is the length of the time unit."""
    priced = items.unit_cost > 0
    share = items.holding_cost * 365 / days / np.where(priced, items.unit_cost, np.nan)
    by_rate = typed.with_defaults(fields.HOLDING_RATE) > 0
    setup, life = items.setup_time * days, items.shelf_life * days
    dear, check = "makes a year's storage cost many times the item itself.", "Check its unit."
    cost, rate = fields.HOLDING_COST, fields.HOLDING_RATE
    checks = [
        (cost, ~by_rate & (share > _DEAR_HOLDING_COST), f"{dear} {check}"),
        (rate, by_rate & (share > _DEAR_HOLDING_RATE), f"{dear} For 20 in 100, type 20%."),
        (rate, by_rate & (share < _CHEAP_HOLDING_RATE), f"is under 1% a year. {check}"),
        (rate, by_rate & ~priced, "costs nothing, since the unit cost is 0."),
        (fields.SETUP_TIME, setup > _LONG_SETUP_DAYS, f"takes over two weeks. {check}"),
        (fields.SHELF_LIFE, life < _SHORT_LIFE_DAYS, f"is under an hour. {check}"),
        (
            fields.SCRAP_RATE,
            items.scrap_rate >= _MUCH_SCRAP,
            "rejects half or more. Check the figure.",
        ),
    ]
    for field, mask, text in checks:
        if found := _first(typed, field, mask & (items.demand > 0)):
            yield f"{found[1]} {text}"


def _percent_warnings(typed: TypedTable) -> Iterator[str]:
    """Warn where 0.02 under a header in % was read as 0.02%, but probably means 2%.

    The signs are far larger figures with a % sign in the same column, or scrap rates all under
    0.1%.
    """
    for field, figures in typed.figures.items():
        if not typed.sources[field].unit.percent:
            continue
        cells = [typed.cell(field, item) for item in range(len(typed.rows))]
        signed = np.array([type(c) is Percent or (type(c) is str and "%" in c) for c in cells])
        small = ~signed & (figures.values > 0) & (figures.values < 0.01)
        if signed.any():
            small &= figures.values < np.nanmax(figures.values[signed], initial=0) / _FAR_SMALLER
        elif field is not fields.SCRAP_RATE or np.nanmax(figures.values, initial=0) > 0.001:
            continue
        if found := _first(typed, field, small):
            share = figures.values[found[0]]
            yield (
                f"{found[1]} was read as {readable(100 * share)}%, as its header says. If you "
                f"meant {readable(10_000 * share)}%, type that with its sign."
            )


def _header_warnings(typed: TypedTable) -> Iterator[str]:
    """Warn of what a header says, or seems to say, that was not applied to its column."""
    for field, source in typed.sources.items():
        unit = source.unit
        unknown = [word for word in unit.remarks if word.isalpha()]
        could_matter = "currency" not in field.kind.parts or (
            field.kind.is_rate and not unit.period
        )
        if unknown and could_matter:
            yield (
                f"{source.place}: {quoted(' '.join(unknown))} in {quoted(source.text)} was "
                "not understood as a unit, and changes nothing. Check how the column was read."
            )
        if group := _unit_to_the_left(typed, field):
            yield (
                f"{source.place}: {quoted(group)} was not applied to {quoted(source.text)}. If it "
                "covers this column too, repeat it here."
            )
        in_minutes = unit.duration and unit.duration.unit in ("minute", "second")
        if field.kind is Kind.LINE_TIME and in_minutes:
            figures = typed.figures[field]
            clocks = np.array([bool(each.clock) for each in figures.units])[figures.codes]
            if found := _first(typed, field, clocks & (figures.values >= _LONG_CLOCK_MINUTES)):
                yield f"{found[1]} was read as hours and minutes. For minutes, type a plain number."


def _unit_to_the_left(typed: TypedTable, field: InputField) -> str:
    """A heading such as "000s" over an earlier column that may be meant for this one too, or ""."""
    table, source = typed.table, typed.sources[field]
    if table.grid.merged or table.start - table.top < 2 or source.unit.multiple:
        return ""
    top_row = table.grid.rows[table.top][: source.position + 1]
    for column in grids.filled(top_row)[-1:]:
        header = next((c.header for c in table.columns if c.position == column), None)
        is_same_sort = header and ("currency" in header.field.kind.parts) == (
            "currency" in field.kind.parts
        )
        if column < source.position and header and header.unit.multiple and is_same_sort:
            return label(top_row[column]) if "multiple" in field.kind.parts else ""
    return ""


def _text_around(typed: TypedTable) -> Iterator[str]:
    """Warn of nearby text that was not read: a setting, a changeover grid, or a title's unit."""
    table, grid = typed.table, typed.table.grid
    span, last = column_span(table, typed.sources), typed.rows[-1]
    rows = {
        *range(table.top - _NEARBY_ROWS, table.top + _NEARBY_ROWS),
        *range(last, last + _NEARBY_ROWS),
    }
    for row in sorted(row for row in rows if 0 <= row < len(grid.rows)):
        is_beside = table.top <= row <= last
        for column in grids.filled(grid.rows[row])[:50]:
            text = None if is_beside and column in span else grid.rows[row][column]
            if not isinstance(text, str):
                continue
            opening = f"{grids.place(grid, row, column)}: {quoted(text)}"
            if is_setting(text):
                if not is_blank(grids.cell_at(grid, row, column + 1)):
                    yield f"{opening} was not read. Settings belong on a sheet named Settings."
            elif words_of(text)[:3] == ["from", "per", "to"]:
                yield f"{opening} was not read. Give it a sheet named Changeover times or costs."
            elif not is_beside and _contradicts_demand(typed, text):
                yield f"{opening} names a unit, but only headers and cells give units. Check them."


def _contradicts_demand(typed: TypedTable, text: str) -> bool:
    """Whether a title gives a multiple or a period that the demand was not read in."""
    if fields.DEMAND not in typed.cells:
        return False
    header, read_as = typed.sources[fields.DEMAND].unit, typed.figures[fields.DEMAND].units[0]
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
