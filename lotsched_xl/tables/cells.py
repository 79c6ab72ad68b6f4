"""A grid of cells, as any file or host hands it to the reader."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

LAST_ROW = 1_048_575
DAY_ZERO = datetime.date(1899, 12, 30)  # a date is the number of days since then
DAY_ZERO_1904 = datetime.date(1904, 1, 1)  # or since this, in a workbook that says so


class ErrorCell(NamedTuple):
    """An error value, such as #N/A."""

    text: str


class Uncalculated(NamedTuple):
    """A formula with no stored result."""

    formula: str = ""


class Percent(float):
    """A number shown as a percentage: 0.02 for 2%."""


class Clock(float):
    """A number of days shown as a time: 0.0625 for 1:30."""


class Date(float):
    """A number of days shown as a date. A spreadsheet may also make one of a typed 1.5 or 1/2."""


class Abridged(float):
    """A number shown in thousands or millions, but held in full."""


class Padded(float):
    """A number shown with leading zeros: 7 as 007."""

    digits = 1


class Labelled(float):
    """A number whose format adds a word or sign: 45 as 45 min."""

    label = ""


Value: TypeAlias = float | int | str | bool | ErrorCell | Uncalculated | None


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 0, and both ends are included."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet, a range or a text file, with what the reader needs of their formatting.

    Rows may differ in length. `rows[0][0]` is the sheet's cell (first_row, first_column).
    """

    name: str  # the sheet's; empty for a text file or an unnamed range
    rows: Sequence[Sequence[Value]]
    first_row: int = 0
    first_column: int = 0
    # These four are in the sheet's coordinates.
    hidden_rows: frozenset[int] = field(default_factory=frozenset)
    merged: Sequence[Area] = ()
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # those that sum rows
    from_clock: frozenset[tuple[int, int]] = frozenset()  # stored results of TODAY() or NOW()
    tables: Mapping[str, Area] = field(default_factory=dict)  # named tables and ranges
    hidden: bool = False
    day_zero: datetime.date = DAY_ZERO  # what its dates count from
    separator: str = ""  # between the fields of a text file


def column_letters(column: int) -> str:
    """The letters of a column that is counted from 0: 0 gives "A", and 26 gives "AA"."""
    letters = ""
    while column >= 0:
        column, remainder = divmod(column, 26)
        letters = chr(ord("A") + remainder) + letters
        column -= 1
    return letters


def cell_address(row: int, column: int) -> str:
    """The address of a row and a column that are counted from 0: (6, 2) gives "C7"."""
    return f"{column_letters(column)}{row + 1}"


_CORNER = re.compile(r"\$?([A-Z]{1,3})?\$?([1-9]\d{0,6})?")


def column_number(letters: str) -> int:
    """The inverse of `column_letters`."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def parse_area(reference: str) -> Area | None:
    """Read "B2:D9", "$B$2", "B:D" or "2:9". None for anything else."""
    first, _, last = reference.strip().upper().partition(":")
    start, end = _CORNER.fullmatch(first), _CORNER.fullmatch(last or first)
    if not (start and end and any(start.groups()) and any(end.groups())):
        return None
    rows = sorted([int(start[2] or 1) - 1, int(end[2] or LAST_ROW + 1) - 1])
    columns = sorted([column_number(start[1] or "A"), column_number(end[1] or "XFD")])
    return Area(rows[0], columns[0], rows[1], columns[1])


_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)


@lru_cache(maxsize=1024)
def number_maker(number_format: str) -> Callable[[float], float]:
    """The function that tags a number with what its Excel format says of it.

    For "0.0%" that is `Percent`, and for "h:mm" `Clock`. For a format that says nothing, it is
    `float`.
    """
    code = _LITERAL.sub("", number_format).split(";")[0].lower().replace("general", "#")
    if "%" in code:
        return Percent
    if not re.search(r"[#?]|(?<![s.0])0", code):
        if re.search(r"[hs]", code) or "[m" in code:
            return Date if "y" in code or "mmm" in code or re.search("d.m|m.d", code) else Clock
        if re.search(r"[dmy]", code):
            return Date
    if re.search(r"[0#],+(?![,0#?])", code):
        return Abridged
    if re.fullmatch("00+", code):
        return partial(_marked, Padded, "digits", len(code))
    literals = _LITERAL.findall(number_format.split(";")[0])
    label = "".join(quoted or escaped for quoted, escaped in literals).strip()
    if re.search(r"%|[^\W\d_]", label):
        return partial(_marked, Labelled, "label", label)
    return float


def _marked(kind: type[float], attribute: str, mark: object, number: float) -> float:
    marked = kind(number)
    setattr(marked, attribute, mark)
    return marked
