"""Units of goods and of money: each item is counted one way, and all costs are in one currency."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing.findings import Findings, Place
from lotsched_xl.tables.parsing.headers import Fields
from lotsched_xl.tables.parsing.unit_kinds import plural
from lotsched_xl.tables.parsing.unit_words import ANY_GOODS, DOLLARS, GOODS, MEASURES, PACKS
from lotsched_xl.tables.parsing.units import Unit


class GoodsUnits(NamedTuple):
    """For each entry, what its goods are counted in, and the title of the column that said so.

    Both are "" until some column names a unit.
    """

    unit: NDArray[np.object_]
    named_by: NDArray[np.object_]

    @classmethod
    def unnamed(cls, count: int) -> "GoodsUnits":
        """For this many entries of which nothing is known yet."""
        return cls(np.full(count, "", dtype=object), np.full(count, "", dtype=object))


def convert_goods(typed: TypedTable, declared: Fields, known: GoodsUnits) -> None:
    """Convert `typed.values` so that each entry is counted one way, and record it in `known`.

    The first of the `declared` fields to name a unit decides. Kilograms convert to tonnes, but
    cases do not convert to pallets, and are refused.
    """
    for field in (field for field in declared if field in typed.figures):
        counts_goods = field.kind in (Kind.FLOW, Kind.AMOUNT)
        for unit, rows in typed.figures[field].by_unit():
            goods = unit.goods if counts_goods else unit.per_goods
            if not goods or (goods == ANY_GOODS and not counts_goods):
                continue  # "per unit" is per whatever is counted
            for usual in sorted(set(known.unit[rows])):
                some = rows[known.unit[rows] == usual]
                if not usual:
                    known.unit[some], known.named_by[some] = goods, field.title
                    _warn_of_unnamed_demand(field, goods, typed.findings)
                elif usual != goods:
                    size = _conversion_factor(typed, field, int(some[0]), goods, known)
                    typed.values[field][some] *= size if counts_goods else 1 / size


def size_in(goods: str, usual: str) -> float | None:
    """How many of `usual` make one of `goods`: 1000 for tonne and kilogram. None if not known."""
    if goods == usual:
        return 1.0
    if goods in MEASURES and usual in MEASURES and MEASURES[goods][0] == MEASURES[usual][0]:
        return MEASURES[goods][1] / MEASURES[usual][1]
    return None


def _conversion_factor(
    typed: TypedTable, field: InputField, entry: int, goods: str, known: GoodsUnits
) -> float:
    """How many of the entry's known unit make one of `goods`, or NaN after recording a fault."""
    usual, other, findings = known.unit[entry], known.named_by[entry], typed.findings
    clash = f"{field.title} counts in {plural(goods)}, but {other} counts in {plural(usual)}"
    if size := size_in(goods, usual):
        findings.note(f"{clash}, so it was converted.")
        return size
    if ANY_GOODS in (goods, usual) and {goods, usual} <= GOODS.keys() - PACKS.keys():
        findings.warn(f"{clash}. They were taken to be the same.")
        return 1.0
    source = typed.sources[field]
    in_header = goods in (source.unit.goods, source.unit.per_goods)
    place = source.place if in_header else typed.place(field, entry)
    findings.refuse(place, f"{clash}. Convert one, so that both count the same way.")
    return np.nan


def _warn_of_unnamed_demand(field: InputField, goods: str, findings: Findings) -> None:
    if field.key != "demand" and goods != ANY_GOODS:
        findings.warn(
            f"{field.title} counts in {plural(goods)}, so Demand was taken to count in "
            f"{plural(goods)} too. If it does, say so in its header."
        )


def units_used(typed: TypedTable) -> Iterator[tuple[Place | str, Unit]]:
    """Each unit in a table, with the header or else the first cell that gives its currency."""
    for field, figures in typed.figures.items():
        source = typed.sources[field]
        for unit, rows in figures.by_unit():
            in_header = unit.currency == source.unit.currency
            yield source.place if in_header else typed.place(field, int(rows[0])), unit


def check_currencies(priced: Iterable[tuple[Place | str, Unit]], findings: Findings) -> None:
    """Refuse costs in a second currency, since no exchange rate is known. "$" is any dollar."""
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
