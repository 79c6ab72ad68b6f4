"""Making sure that goods are counted, and money is priced, in one way throughout."""

import itertools
from collections.abc import Iterable

import numpy as np

from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.tables.reading import fields
from lotsched_xl.tables.reading.entries import Entries
from lotsched_xl.tables.reading.fields import Field
from lotsched_xl.tables.reading.findings import Findings, Place
from lotsched_xl.tables.reading.kinds import Kind, plural
from lotsched_xl.tables.reading.units import Unit
from lotsched_xl.tables.reading.vocabulary import ANY_GOODS, DOLLARS, GOODS, MEASURES, PACKS


def convert_goods(entries: Entries, values: dict[Field, Floats], findings: Findings) -> str:
    """Count each item as its demand does, and return the word for that.

    Kilograms convert to tonnes, but not cases to pallets.
    """
    first_named = np.full(len(entries.rows), "", dtype=object)
    named_by = np.full(len(entries.rows), "", dtype=object)
    _warn_of_mixed_measures(entries, findings)
    in_order = [field for field in fields.COLUMNS if field in entries.figures]
    for field in in_order:
        counts_goods = field.kind in (Kind.FLOW, Kind.AMOUNT)
        for unit, rows in entries.figures[field].by_unit():
            goods = unit.goods if counts_goods else unit.per_goods
            if not goods or (goods == ANY_GOODS and not counts_goods):
                continue  # "per unit" is per whatever is counted
            for usual in set(first_named[rows]):
                some = rows[first_named[rows] == usual]
                if not usual:
                    first_named[some], named_by[some] = goods, field.title
                    _warn_of_unnamed_demand(field, goods, findings)
                elif usual != goods:
                    size = _size(entries, field, some, goods, (usual, named_by[some[0]]), findings)
                    values[field][some] *= size if counts_goods else 1 / size
    counted_in = {goods or ANY_GOODS for goods in first_named[values[fields.DEMAND] > 0]}
    return plural(counted_in.pop()) if len(counted_in) == 1 else "own units"


def size_in(goods: str, usual: str) -> float | None:
    """How many of `usual` make one of `goods`, where that is known."""
    if goods == usual:
        return 1.0
    if goods in MEASURES and usual in MEASURES and MEASURES[goods][0] == MEASURES[usual][0]:
        return MEASURES[goods][1] / MEASURES[usual][1]
    return None


def _size(
    entries: Entries,
    field: Field,
    rows: Indices,
    goods: str,
    reference: tuple[str, str],
    findings: Findings,
) -> float:
    usual, other = reference
    clash = f"{field.title} counts in {plural(goods)}, but {other} counts in {plural(usual)}"
    if size := size_in(goods, usual):
        findings.note(f"{clash}, so it was converted.")
        return size
    if ANY_GOODS in (goods, usual) and {goods, usual} <= GOODS.keys() - PACKS.keys():
        findings.warn(f"{clash}. They were taken to be the same.")
        return 1.0
    source = entries.sources[field]
    in_header = goods in (source.unit.goods, source.unit.per_goods)
    place = source.place if in_header else entries.place(field, int(rows[0]))
    findings.refuse(place, f"{clash}. Convert one, so that both count the same way.")
    return np.nan


def _warn_of_mixed_measures(entries: Entries, findings: Findings) -> None:
    named = sorted({unit.goods for unit, _ in entries.figures[fields.DEMAND].by_unit()})
    for one, other in itertools.combinations(named, 2):
        if size_in(one, other):
            findings.warn(
                f"Demand is in {plural(one)} for some items and in {plural(other)} for others. "
                "Each item's other figures were taken to count as its own demand does."
            )


def _warn_of_unnamed_demand(field: Field, goods: str, findings: Findings) -> None:
    if field is not fields.DEMAND and goods != ANY_GOODS:
        findings.warn(
            f"{field.title} counts in {plural(goods)}, so Demand was taken to count in "
            f"{plural(goods)} too. If it does, say so in its header."
        )


def check_currencies(priced: Iterable[tuple[Place | str, Unit]], findings: Findings) -> None:
    """Refuse costs in a second currency, since no exchange rate is known."""
    seen: dict[str, Place | str] = {}
    for place, unit in priced:
        if not unit.currency or unit.currency in seen:
            continue
        for currency, other_place in seen.items():
            pair = {currency, unit.currency}
            if not ("$" in pair and pair & DOLLARS):
                findings.refuse(
                    place,
                    f"this is in {unit.currency}, but {other_place} is in {currency}. "
                    "Give all costs in one currency.",
                )
                break
        seen[unit.currency] = place


def storage_scale(
    entries: Entries, limit: tuple[Place | str, Unit] | None, findings: Findings
) -> float:
    """What turns the Storage limit into the unit that the items' space is in."""
    if limit is None or limit[1].goods in ("", ANY_GOODS):
        return 1.0
    place, goods = limit[0], limit[1].goods
    space = entries.figures.get(fields.SPACE_PER_UNIT)
    has_space = space is not None and any(space.by_unit())
    field = fields.SPACE_PER_UNIT if has_space else fields.DEMAND
    named = {unit.goods for unit, _ in entries.figures[field].by_unit()} - {""}
    if not named:
        if not has_space:
            findings.warn(
                f"The Storage limit is in {plural(goods)}, and each unit was taken to fill one. "
                'If not, add a "Space per unit" column.'
            )
        return 1.0
    sizes = {size_in(goods, usual) for usual in named}
    if len(sizes) == 1 and (size := sizes.pop()):
        return size
    findings.refuse(
        place,
        f"the Storage limit is in {plural(goods)}, but {field.title} is in "
        f'{plural(min(named - {goods}))}. Give "Space per unit" in {plural(goods)}.',
    )
    return 1.0
