"""The plant's lines, from the `Line` column and the `Lines` setting."""

import re

import numpy as np

from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import Indices, Items

# In place of a line's position: every line will do.
ANY_LINE = -1
MOST_LINES = 200
_NUMBERED = re.compile(r"(?:line)?\s*#?0*(\d{1,9})")


def named_lines(items: Items, rows: Indices, count: int) -> tuple[list[str], Indices]:
    """The names of the lines, and for each of these rows of `items` its line or ANY_LINE.

    Each label in the `Line` column is a line, and numbered lines make them up to `count`.
    Raises InputError if there are too many.
    """
    labels = [items.line[row] for row in rows.tolist()] if any(items.line) else []
    keys = {label: _line_key(label) for label in dict.fromkeys(labels) if label and label.strip()}
    names: dict[int | str, str] = {}
    for label, key in keys.items():
        names.setdefault(key, label.strip())
    prefix = "" if any(name.isdigit() for name in names.values()) else "Line "
    # More lines than this could only stand empty.
    count = min(count, len(names) + len(rows))
    if max(count, len(names)) > MOST_LINES:
        raise InputError(
            f"A plant has at most {MOST_LINES} lines, and this one has {max(count, len(names)):,}. "
            "Check the Lines setting and the Line column, or plan it in parts."
        )
    for number in range(1, count + 1):
        if len(names) < count:
            names.setdefault(number, f"{prefix}{number}")
    ordered = sorted(names, key=lambda key: (isinstance(key, str), key))
    place = {key: position for position, key in enumerate(ordered)}
    lines = np.full(len(rows), ANY_LINE)
    lines[: len(labels)] = [place[keys[label]] if label in keys else ANY_LINE for label in labels]
    return [names[key] for key in ordered], lines


def _line_key(label: str) -> int | str:
    """The same for labels that mean the same line, as "2" and "line 02" do."""
    folded = " ".join(label.casefold().split())
    numbered = _NUMBERED.fullmatch(folded)
    return int(numbered[1]) if numbered else folded
