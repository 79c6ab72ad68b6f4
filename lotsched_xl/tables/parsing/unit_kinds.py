"""Which units suit each kind of figure, and how a unit is said in words."""

from lotsched_xl.phrases import readable
from lotsched_xl.problem.declarations import Kind
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.unit_words import ANY_GOODS, CLOCK_TIMES
from lotsched_xl.tables.parsing.units import Unit

UNSUITED = "has a unit that does not suit it."
_STORAGE_UNITS = ("pallet", "cubic metre", "square metre")


def unit_for_kind(unit: Unit, kind: Kind) -> Unit:
    """The unit as this kind of figure takes it. Raises UnreadableError if it does not suit."""
    span = unit.duration
    if kind is Kind.FLOW and span and (unit.per_goods or unit.per_count != 1):
        raise UnreadableError("is a time per unit. Give its inverse, as in units per hour.")
    if (
        kind is Kind.SPACE
        and unit.per_goods in _STORAGE_UNITS
        and unit.goods not in ("", *_STORAGE_UNITS)
    ):
        raise UnreadableError("is how many fit in a space. Give its inverse: what one unit takes.")
    # "Decay (days)" would be a time, and not a rate.
    is_rate = kind.is_rate and (unit.percent or kind is not Kind.SHARE_RATE)
    if is_rate and span and not unit.period and span.unit not in CLOCK_TIMES:
        unit = unit._replace(period=span, duration=None)  # as in "Demand (week)"
    if "per_goods" in kind.parts and "goods" not in kind.parts and not unit.per_goods:
        unit = unit._replace(per_goods=unit.goods, goods="")  # as in "Unit cost (kg)"
    if kind is Kind.HOLDING_COST and unit.percent:
        raise UnreadableError('is a share. Give it in a column headed "Holding rate (% per year)".')
    if "percent" in kind.parts:
        unit = _as_share(unit)
    for part, absent in Unit._field_defaults.items():
        if part != "remarks" and part not in kind.parts and getattr(unit, part) != absent:
            way_out = f'Use one such as "{kind.example}".' if kind.example else "Leave it out."
            raise UnreadableError(f"{UNSUITED} {way_out}")
    if kind is Kind.DURATION and unit.duration and unit.duration.working:
        raise UnreadableError("is in working time, but must be in calendar time, such as days.")
    return unit


def _as_share(unit: Unit) -> Unit:
    """Drop the goods from "% of unit cost" or "units per unit", since a share has none."""
    is_percent_of_goods = unit.percent and unit.per_goods in ("", ANY_GOODS)
    if is_percent_of_goods or unit.goods == unit.per_goods:
        return unit._replace(goods="", per_goods="")
    return unit


def plural(goods: str) -> str:
    """The plural of a unit of goods, such as "cases" or "boxes"."""
    if goods.endswith(("x", "ch")):
        return f"{goods}es"
    return "loaves" if goods == "loaf" else f"{goods}s"


def in_words(unit: Unit, kind: Kind) -> str:
    """A unit as Results repeat it, such as "cases × 1,000 per working hour"."""
    if kind.is_duration:
        span = unit.duration
        return f"{span}s" if span and span.number == 1 else str(span or "")
    if "percent" in kind.parts:
        text = "%" if unit.percent else "share (0.01 is 1%)"
    elif "currency" in kind.parts:
        text = unit.currency or "money"
    else:
        text = plural(unit.goods) if unit.goods else "space" if kind is Kind.SPACE else "units"
    if unit.multiple not in (None, 1):
        text = f"{text} × {readable(unit.multiple or 1)}"
    if "per_goods" in kind.parts:
        goods = unit.per_goods or ANY_GOODS
        many = f"{readable(unit.per_count)} {plural(goods)}"
        text += f" per {goods if unit.per_count == 1 else many}"
    if kind is Kind.COST:
        text += " per setup"
    return f"{text} per {unit.period}" if unit.period else text
