"""The colours, styles and number formats that every sheet shares."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lotsched_xl.tables.layout import Plain, Style

NAVY = "1F3A5F"
GREY = "666666"
PALE = "E8EEF5"
RULE = "D9DEE5"
# Okabe and Ito's palette, which colour-blind readers can tell apart.
PALETTE = ("0072B2", "E69F00", "009E73", "D55E00", "CC79A7", "56B4E9")
BLUE, ORANGE, GREEN, VERMILION = PALETTE[:4]

TITLE = Style(bold=True, size=16, colour=NAVY)
SMALL_PRINT = Style(italic=True, size=9, colour=GREY)
ANSWER = Style(bold=True, size=12, colour=NAVY, fill=PALE, wrap=True)
WARNING = Style(bold=True, colour="7A2E00", fill="FFE3C2", wrap=True)
PROSE = Style(wrap=True, vertical="top")
NOTE = replace(PROSE, size=10)
HEADER = Style(bold=True, colour="FFFFFF", fill=NAVY, wrap=True, align="left")
NUMBER_HEADER = replace(HEADER, align="right")
GROUP = Style(bold=True, colour=NAVY, fill=PALE, align="center")
GUIDE = Style(size=8, colour=GREY, wrap=True, align="right", vertical="bottom")
TEXT = Style(rule=RULE, align="left")
UNIT = replace(TEXT, colour=GREY, size=10)
NUMBER = Style(rule=RULE, align="right")

PERCENT = "0.0%"
SIGNED_PERCENT = "+0.00%;-0.00%;0.00%"
SCIENTIFIC = "0.000E+00"


def number_style(number_format: str, *, bold: bool = False) -> Style:
    """The style of a table's cell that holds a number in this Excel format."""
    return replace(NUMBER, number_format=number_format, bold=bold)


def magnitudes(values: Sequence[Plain]) -> tuple[float, float]:
    """The size of a small one of these numbers (the 10th percentile), and of the largest.

    Zeros and text are passed over. With nothing else, both are 1.
    """
    try:
        largest = max(map(abs, values), default=0)  # type: ignore[arg-type]
    except TypeError:
        return magnitudes([value for value in values if isinstance(value, int | float)])
    sample: Sequence[float] = values[:: len(values) // 200 + 1]  # type: ignore[assignment]
    sizes = sorted(abs(value) for value in sample if value) or [largest or 1]
    return sizes[len(sizes) // 10], largest or 1


def fitting_format(values: Sequence[Plain], digits: int = 3) -> str:
    """One format that shows the smaller of these numbers to `digits` significant figures."""
    small, largest = magnitudes(values)
    if largest < 1e-6 or largest >= 1e15:
        return SCIENTIFIC
    decimals = digits - 1 - math.floor(math.log10(max(small, largest * 1e-6)))
    return "#,##0." + "0" * decimals if decimals > 0 else "#,##0"


def shown_length(values: Sequence[Plain], number_format: str) -> int:
    """How many characters the widest of these numbers takes, at most."""
    if number_format == SCIENTIFIC:
        return len(SCIENTIFIC) + 2
    first_section = number_format.split(";")[0]
    decimals = first_section.partition(".")[2].count("0")
    percentage = "%" in first_section
    largest = magnitudes(values)[1] * (100 if percentage else 1)
    return len(f"-{largest:,.{decimals}f}") + 2 * percentage
