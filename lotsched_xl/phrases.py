"""Numbers and lists as they read in a sentence."""

import math
from collections.abc import Sequence


def readable(number: float, digits: int = 3) -> str:
    """Round to `digits` significant figures, but keep every whole digit: 0.945, 8.24, 87,042."""
    if number == 0 or not math.isfinite(number):
        return f"{number + 0.0:g}"
    magnitude = math.floor(math.log10(abs(number)))
    if not -7 < magnitude < 15:
        return f"{number:.{digits}g}"
    text = f"{number:,.{max(0, digits - 1 - magnitude)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float) -> str:
    """A share as a percentage: 1.507 gives "150.7%", and 0.0004 gives "0.04%"."""
    if 0 < abs(share) < 0.001:
        return f"{readable(100 * share, 1)}%"
    return f"{100 * share:,.1f}".removesuffix(".0") + "%"


def counted(number: float, noun: str, digits: int = 3) -> str:
    """A figure with its noun: "1 day", "8.24 days"."""
    text = readable(number, digits)
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def listed(words: Sequence[str], most: int = 5) -> str:
    """Join as "A, B and C", or as "A, B and 98 more" past `most` words."""
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} and {len(words) - most + 1:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"
