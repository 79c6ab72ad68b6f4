"""What the reader has to tell the planner, gathered so that it can all be said at once."""

import copy
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from lotsched_xl.errors import Fault, InputError
from lotsched_xl.tables.cells import Area, cell_address, column_letters
from lotsched_xl.tables.parsing.text import shortened

# One wrong unit can spoil every cell of a column. Past these, faults are only counted.
MOST_PER_COLUMN = 50
MOST_FAULTS = 300


class UnreadableError(ValueError):
    """One cell or header cannot be read. The message continues a sentence that quotes it."""


class Place(NamedTuple):
    """A cell, counted from 0, with the item that it belongs to."""

    sheet: str
    row: int
    column: int
    item: str = ""

    def __str__(self) -> str:
        address = on_sheet(self.sheet, cell_address(self.row, self.column))
        return f"{address} ({shortened(self.item)})" if self.item else address


def area_address(sheet: str, area: Area) -> str:
    """An area in the sheet's coordinates as a reference, such as Items!A4:H7."""
    first, last = cell_address(*area[:2]), cell_address(*area[2:])
    return on_sheet(sheet, f"{first}:{last}")


def on_sheet(sheet: str, address: str) -> str:
    """An address with its sheet's name before it, quoted where a formula would need that."""
    if not sheet:
        return address
    if re.fullmatch(r"[^\W\d]\w*", sheet):
        return f"{sheet}!{address}"
    return "'{}'!{}".format(sheet.replace("'", "''"), address)


class Findings:
    """The faults, warnings and notes of one reading.

    A fault means that the input is refused. A warning points at what is allowed but may be a
    mistake, and a note records what was assumed.
    """

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._faults: list[Fault] = []
        self._seen: set[tuple[Place, str]] = set()
        self._prefix = ""
        self._counts: Counter[tuple[str, int]] = Counter()

    def about(self, sheet: str) -> "Findings":
        """The same findings, in which each further warning or note opens with a sheet's name."""
        view = copy.copy(self)
        view._prefix = f"{sheet}: "
        return view

    def refuse(self, place: Place | str, text: str) -> None:
        """Record a fault at a cell, or at a place that is given in words. Reading goes on."""
        if isinstance(place, str):
            self._faults.append(Fault(f"{place}: {text}"))
            return
        if (place, text) in self._seen:
            return  # such as a date above a whole column of figures
        self._seen.add((place, text))
        self._counts[place.sheet, place.column] += 1
        if self._counts[place.sheet, place.column] <= MOST_PER_COLUMN:
            fault = Fault(f"{place}: {text}", place.sheet or None, place.row, place.column)
            self._faults.append(fault)

    def warn(self, text: str) -> None:
        """Record a warning, unless the same one has been."""
        if self._prefix + text not in self.warnings:
            self.warnings.append(self._prefix + text)

    def note(self, text: str) -> None:
        """Record a note, unless the same one has been."""
        if self._prefix + text not in self.notes:
            self.notes.append(self._prefix + text)

    def raise_faults(self, more: Iterable[Fault] = ()) -> None:
        """Raise InputError with the recorded faults and `more`, in reading order, if any."""
        self._faults += more
        if not self._faults:
            return
        sheets = list(dict.fromkeys(fault.sheet for fault in self._faults))
        shown = sorted(
            self._faults, key=lambda p: (sheets.index(p.sheet), p.row or 0, p.column or 0)
        )[:MOST_FAULTS]
        left = self._counts - Counter((p.sheet or "", p.column or 0) for p in shown)
        if left:
            (sheet, column), _ = left.most_common(1)[0]
            worst = on_sheet(sheet, f"{column_letters(column)}:{column_letters(column)}")
            shown.append(Fault(f"Problems not listed: {left.total():,}, most often in {worst}."))
        raise InputError(shown)
