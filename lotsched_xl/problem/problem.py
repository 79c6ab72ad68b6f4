"""The problem that a repeating plan answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lotsched_xl.problem.changeovers import SetupMatrix
from lotsched_xl.problem.items import Floats, Indices, Items, made_rows
from lotsched_xl.problem.limits import LIMITS, Limit
from lotsched_xl.problem.lines import named_lines
from lotsched_xl.problem.modes import Modes
from lotsched_xl.problem.settings import Settings


@dataclass(frozen=True)
class Problem:
    """Everything that is given. Times and rates are in `settings.time_unit`."""

    items: Items
    settings: Settings
    lines: Sequence[str]  # their names
    modes: Modes
    changeovers: SetupMatrix
    limits: Mapping[Limit, Floats]  # those that are set, with the amounts that they allow
    like_lines: bool  # whether the modes only repeat Items, so that a change there changes them


def build_problem(
    items: Items, settings: Settings, modes: Modes | None = None, setups: SetupMatrix | None = None
) -> Problem:
    """The problem of these items and settings. Raises InputError if it is too large.

    Without `modes`, the lines are alike. With them, each item that has demand needs at least one,
    and at most one for any line, sorted by item and line. `setups` saves building a matrix again.
    """
    rows = made_rows(items)
    lines, fixed_lines = named_lines(items, rows, settings.lines)
    like_lines, modes = modes is None, modes or Modes(items, rows, fixed_lines)
    if not like_lines and not _are_sound(modes, rows, len(lines)):
        raise ValueError("Each made item needs modes that keep up with it, in order of line.")
    limits = {each: got for each in LIMITS if (got := each.amounts(modes, settings)) is not None}
    setups = setups or SetupMatrix.of(modes)
    return Problem(items, settings, lines, modes, setups, limits, like_lines)


def _are_sound(modes: Modes, rows: Indices, lines: int) -> bool:
    steps = np.diff(modes.item)
    distinct = (steps > 0) | ((steps == 0) & (np.diff(modes.line) > 0) & (modes.line[:-1] >= 0))
    scrap = modes.column("scrap_rate")
    keeps_up = modes.column("production_rate") * (1 - scrap) > modes.column("demand")
    complete = np.array_equal(np.unique(modes.item), rows)
    return bool(complete and distinct.all() and keeps_up.all() and modes.line.max() < lines)
