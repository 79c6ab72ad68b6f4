"""The plant's lines, from the `Line` column and the `Lines` setting."""

import numpy as np

from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import Indices, Items
from lotsched_xl.problem.line_names import line_key, made_up_to

# In place of a line's position: every line will do.
ANY_LINE = -1
MOST_LINES = 200


def named_lines(items: Items, rows: Indices, count: int) -> tuple[list[str], Indices]:
    """The names of the lines, and for each of these rows of `items` its line or ANY_LINE.

    Each label in the `Line` column is a line, and numbered lines make them up to `count`.
    Raises InputError if there are too many.
    """
    labels = [items.line[row] for row in rows.tolist()] if any(items.line) else []
    keys = {label: line_key(label) for label in dict.fromkeys(labels) if label and label.strip()}
    labelled = len(set(keys.values()))
    # More lines than this could only stand empty.
    count = max(min(count, labelled + len(rows)), labelled)
    if count > MOST_LINES:
        raise InputError(
            f"A plant has at most {MOST_LINES} lines, and this one has {count:,}. "
            "Check the Lines setting and the Line column, or plan it in parts."
        )
    names = made_up_to(keys, count)
    place = {key: position for position, key in enumerate(names)}
    lines = np.full(len(rows), ANY_LINE)
    lines[: len(labels)] = [place[keys[label]] if label in keys else ANY_LINE for label in labels]
    return list(names.values()), lines
