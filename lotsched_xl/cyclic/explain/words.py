"""Pieces of sentences."""

import math

from lotsched_xl.cyclic.plant import Plant
from lotsched_xl.phrases import counted, readable
from lotsched_xl.problem.time_units import describe_duration


def duration(plant: Plant, time: float, digits: int = 3) -> str:
    """A time as a planner would say it, whatever the plant's unit."""
    return counted(time / plant.day, "day", digits)


def cycle_text(plant: Plant, cycle: float) -> str:
    return describe_duration(cycle, plant.settings.time_unit)


def money(plant: Plant, cost: float, digits: int = 3) -> str:
    return f"{readable(cost, digits)} per {plant.settings.time_unit}"


def item_name(name: str) -> str:
    """A bare number would read as a figure."""
    return f"item {name}" if name.isdigit() else name


def line_name(name: str) -> str:
    return f"line {name}" if len(name) < 3 or name.isdigit() else name


def limit_name(limit: str, item: str | None = None, line: str | None = None) -> str:
    """ "Cream's min lot", "the min lot of Cream 300 ml", "the line time of Filler A"."""
    if item is not None:
        name = item_name(item)
        return f"the {limit.lower()} of {name}" if " " in name else f"{name}'s {limit.lower()}"
    return f"the {limit.lower()}" + (f" of {line_name(line)}" if line else "")


def sentence(text: str) -> str:
    """Starts with a capital, unless it starts with a name that is the user's to spell."""
    ours = text.startswith(
        ("the ", "demand ", "item ", "line ", "a ", "no ", "on ", "setups ", "with ")
    )
    return (text[0].upper() + text[1:] if ours else text) + "."


def rounded(value: float, digits: int, *, up: bool) -> float:
    """To that many significant figures, in one direction. Noise does not tip an exact figure."""
    places = digits - 1 - math.floor(math.log10(value) + 1e-12)
    scaled = value * 10.0**places
    whole = math.ceil(scaled * (1 - 1e-13)) if up else math.floor(scaled * (1 + 1e-13))
    return float(f"{whole}e{-places}")
