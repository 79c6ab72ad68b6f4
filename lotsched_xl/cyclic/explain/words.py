"""Pieces of the sentences that explain a plan. Times and costs come in the problem's time unit."""

import math

from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.phrases import counted, readable
from lotsched_xl.problem.time_units import describe_duration


def duration(elsp: Elsp, time: float, digits: int = 3) -> str:
    """A time in days, to `digits` significant figures: "8.24 days"."""
    return counted(time / elsp.day, "day", digits)


def cycle_text(elsp: Elsp, cycle: float) -> str:
    """A cycle in the problem's own unit, and in days too if that is longer than a day."""
    return describe_duration(cycle, elsp.settings.time_unit)


def money(elsp: Elsp, cost: float, digits: int = 3) -> str:
    """A cost per time unit: "21 per day"."""
    return f"{readable(cost, digits)} per {elsp.settings.time_unit}"


def item_name(name: str) -> str:
    """The name, with "item" before it if it is a bare number, which would read as a figure."""
    return f"item {name}" if name.isdigit() else name


def line_name(name: str) -> str:
    """The name, with "line" before it if it is too short to be recognised as one."""
    return f"line {name}" if len(name) < 3 or name.isdigit() else name


def limit_name(limit: str, item: str | None = None, line: str | None = None) -> str:
    """A limit in a phrase: "Cream's min lot", "the min lot of Cream 300 ml", "the budget"."""
    if item is not None:
        name = item_name(item)
        return f"the {limit.lower()} of {name}" if " " in name else f"{name}'s {limit.lower()}"
    return f"the {limit.lower()}" + (f" of {line_name(line)}" if line else "")


def sentence(text: str) -> str:
    """The text with a full stop and a capital, unless it starts with one of the user's names."""
    ours = "the ", "demand ", "item ", "line ", "a ", "no ", "on ", "setups ", "with "
    return (text[0].upper() + text[1:] if text.startswith(ours) else text) + "."


def rounded(value: float, digits: int, *, up: bool) -> float:
    """A positive value rounded up or down to `digits` significant figures.

    A value that is already round, to within floating-point error, stays as it is.
    """
    places = digits - 1 - math.floor(math.log10(value) + 1e-12)
    scaled = value * 10.0**places
    whole = math.ceil(scaled * (1 - 1e-13)) if up else math.floor(scaled * (1 + 1e-13))
    return float(f"{whole}e{-places}")
