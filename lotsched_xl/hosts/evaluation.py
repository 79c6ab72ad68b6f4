"""Evaluate a formula for either host: raw values in, and a plain table or an error value out."""

import hashlib
import marshal
import math
from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar, cast

import numpy as np

from lotsched_xl.errors import InputError, LotschedError
from lotsched_xl.hosts.answers import ANSWERS, NoAnswerError, SharedRanges
from lotsched_xl.hosts.formula_table import BY_NAME, LONGEST_TEXT, Formula
from lotsched_xl.hosts.notices import notice_of, shortened
from lotsched_xl.hosts.ranges import Cells, Raw, as_grid
from lotsched_xl.tables.layout import Plain

Given: TypeAlias = Cells | Sequence[Sequence[Raw]] | Raw
Table: TypeAlias = tuple[tuple[float | str, ...], ...]
Kept = TypeVar("Kept")


@dataclass(frozen=True)
class Failure:
    """The error value that a formula shows, with the reason in words."""

    error: Literal["#VALUE!", "#NUM!"]
    reason: str


class Cache:
    """A least-recently-used cache, limited both in entries and in the cells that they hold."""

    def __init__(self, most_entries: int, most_cells: int) -> None:
        self._most_entries, self._most_cells = most_entries, most_cells
        self.clear()

    def clear(self) -> None:
        """Forget everything."""
        self._entries: OrderedDict[object, tuple[object, int]] = OrderedDict()
        self._cells = 0

    def get(self, key: object, make: Callable[[], tuple[Kept, int]]) -> Kept:
        """The value for a key. If it is not there, `make` gives it, with its size in cells.

        The newest entry is kept however large it is.
        """
        if key in self._entries:
            self._entries.move_to_end(key)
            return cast(Kept, self._entries[key][0])
        value, cells = self._entries[key] = make()
        self._cells += cells
        while len(self._entries) > 1 and (
            len(self._entries) > self._most_entries or self._cells > self._most_cells
        ):
            self._cells -= self._entries.popitem(last=False)[1][1]
        return value


_FINGERPRINTS = Cache(most_entries=64, most_cells=1_000_000)
_SHARED_RANGES = Cache(most_entries=64, most_cells=2_000_000)
_RESULTS = Cache(most_entries=4096, most_cells=1_000_000)


def evaluate(name: str, arguments: Sequence[Given]) -> Table | Failure:
    """The result of the formula with this name: a rectangle of finite floats and short texts.

    None stands for an omitted argument. Results, and the reading of each range, are cached.
    """
    formula = BY_NAME[name]
    if len(arguments) > len(formula.arguments):
        return Failure("#VALUE!", f"Too many arguments: the formula is {formula.signature}.")
    given = {
        argument.name: cells
        for argument, value in zip(formula.arguments, arguments, strict=False)
        if (cells := _as_cells(value))
    }
    keys = {argument: _fingerprint(cells) for argument, cells in given.items()}
    return _RESULTS.get((name, *keys.items()), lambda: _sized(_answer(formula, given, keys)))


def forget() -> None:
    """Empty the caches."""
    for cache in (_FINGERPRINTS, _SHARED_RANGES, _RESULTS):
        cache.clear()


def _as_cells(value: Given) -> Cells | None:
    if value is None or isinstance(value, Cells):
        return value
    if isinstance(value, float | int | str):
        return None if value == "" else Cells([[value]])
    return Cells(value)


def _fingerprint(cells: Cells) -> bytes:
    """A digest of the values and their types, since Python's own == takes TRUE for 1."""
    fields: Any = tuple(cells)
    if len(cells.rows) == 1 and len(cells.rows[0]) == 1:
        return marshal.dumps(fields, 2)  # short enough as it is, and it would crowd out the tables
    # Marshal's version 4 is twice as fast, but only version 2 ignores which objects are shared.
    quick = marshal.dumps(fields, 4)
    return _FINGERPRINTS.get(
        quick, lambda: (hashlib.sha256(marshal.dumps(fields, 2)).digest(), _size([cells]))
    )


def _answer(formula: Formula, given: dict[str, Cells], keys: dict[str, bytes]) -> Table | Failure:
    tables = {each.name for each in formula.arguments if each.is_table}
    values: dict[str, object] = {
        name: as_grid(cells) for name, cells in given.items() if name not in tables
    }
    if tables:
        ranges = {name: cells for name, cells in given.items() if name in tables}
        key = tuple((name, keys[name]) for name in ranges)
        values["shared"] = _SHARED_RANGES.get(
            key, lambda: (SharedRanges(ranges), _size(ranges.values()))
        )
    try:
        # A cycle of 1e300 overflows; what comes of it is caught as not finite.
        with np.errstate(all="ignore"):
            return _as_table(ANSWERS[formula.name](**values))
    except InputError as error:
        return Failure("#VALUE!", str(error))
    except LotschedError as error:
        return Failure("#NUM!", str(error))
    except Exception as error:
        return Failure("#VALUE!", notice_of(error).text)


def _size(ranges: Iterable[Cells]) -> int:
    return sum(sum(map(len, cells.rows)) for cells in ranges)


def _sized(result: Table | Failure) -> tuple[Table | Failure, int]:
    return result, 1 if isinstance(result, Failure) else len(result) * len(result[0])


def _as_table(answer: float | str | Iterable[Iterable[Plain]]) -> Table:
    rows = [[answer]] if isinstance(answer, float | int | str) else answer
    return tuple(tuple(map(_as_cell, row)) for row in rows)


def _as_cell(value: Plain) -> float | str:
    if value is None:
        return ""
    if isinstance(value, str):
        return shortened(value, LONGEST_TEXT)
    if not math.isfinite(value):
        raise NoAnswerError("The result is too large for a cell.")
    return float(value)
