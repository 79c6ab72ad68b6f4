"""From cells to figures with their units, one cell or a whole column at a time."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.problem.declarations import LARGEST_FIGURE, Kind
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.tables.cells import (
    Abridged,
    Clock,
    Date,
    ErrorCell,
    Labelled,
    Percent,
    Uncalculated,
    Value,
)
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.numbers import NOT_A_NUMBER, parse_number
from lotsched_xl.tables.parsing.text import ERROR_TEXT, is_blank, quoted, tidy
from lotsched_xl.tables.parsing.unit_kinds import UNSUITED, unit_for_kind
from lotsched_xl.tables.parsing.unit_words import FILLERS, GOODS, words_of
from lotsched_xl.tables.parsing.units import Span, Unit, parse_unit

_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?|hours?))?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,4}) ?(?:h|hrs?|hours?),? ?(?:and )?([0-5]?\d) ?(m|min\w*)?")
_SIGNS_IN_UNITS = re.compile(r"[\w\s%‰$€£¥₹₩₽₺₪¤¢/.()\[\]·*^-]*")
# For each decimal mark, the characters of a column that `float` can read as it stands.
_PLAIN = {
    ".": re.compile(r"[\d.eE+\-\n ]*"),
    ",": re.compile(r"[\d,eE+\-\n ]*"),
    None: re.compile(r"[\d\n ]*"),
}
_NOTHING = type(None)
_Numbers = TypeVar("_Numbers", float, Floats)


class TypedFigure(NamedTuple):
    """A figure in the unit that it was typed in.

    `value` has any multiple, such as thousands, and any percent sign applied. Time and goods are
    not yet converted.
    """

    value: float
    unit: Unit


@dataclass
class FigureColumn:
    """A column of `TypedFigure` as arrays, with NaN for blank and unreadable cells.

    `faults` says, by position, why each unreadable cell is so.
    """

    values: Floats
    units: list[Unit]
    codes: Indices  # each cell's place in `units`
    faults: dict[int, str] = field(default_factory=dict)

    def take(self, rows: Sequence[int]) -> "FigureColumn":
        """The column with only these positions, in this order."""
        moved = {old: new for new, old in enumerate(rows)} if self.faults else {}
        faults = {moved[row]: fault for row, fault in self.faults.items() if row in moved}
        return FigureColumn(self.values.take(rows), self.units, self.codes.take(rows), faults)

    def blank(self) -> NDArray[np.bool_]:
        """Which cells are blank. An unreadable cell is not."""
        blank = np.isnan(self.values)
        blank[list(self.faults)] = False
        return blank

    def by_unit(self) -> Iterator[tuple[Unit, Indices]]:
        """Each unit with the positions that use it.

        Blanks and zeros need no unit, and are left out.
        """
        counted = self.values > 0
        for code, unit in enumerate(self.units):
            rows = np.flatnonzero(counted & (self.codes == code))
            if len(rows):
                yield unit, rows


def read_column(cells: Sequence[Value], kind: Kind, header: Unit, mark: str | None) -> FigureColumn:
    """`read_figure` for a whole column of at least one cell, gathering the faults."""
    clean = _read_clean_column(cells, kind, header, mark)
    if clean is not None:
        return clean
    codes: dict[Unit, int] = {header: 0}
    known: dict[Value, tuple[float, int, str]] = {}

    def read(cell: Value) -> tuple[float, int, str]:
        if type(cell) is str and cell in known:
            return known[cell]
        try:
            value, unit = read_figure(cell, kind, header, mark) or (math.nan, header)
            outcome = (value, codes.setdefault(unit, len(codes)), "")
        except UnreadableError as error:
            outcome = (math.nan, 0, str(error))
        if type(cell) is str:
            known[cell] = outcome
        return outcome

    values, cell_codes, faults = zip(*map(read, cells), strict=True)
    by_row = {row: fault for row, fault in enumerate(faults) if fault}
    return FigureColumn(np.array(values), list(codes), np.array(cell_codes, dtype=np.intp), by_row)


@np.errstate(over="ignore")
def _read_clean_column(
    cells: Sequence[Value], kind: Kind, header: Unit, mark: str | None
) -> FigureColumn | None:
    """Read a column of blanks and plain numbers at once. None if any cell needs a closer look."""
    types = set(map(type, cells)) - {_NOTHING}
    blanks = cells.count(None) if len(types) != 1 or None in cells else 0
    unit = header
    try:
        if types == {Percent} and "percent" in kind.parts:
            values, unit = (
                np.array(cells, dtype=float),
                _cell_over_header(header, Unit(percent=True)),
            )
        elif header.clock:
            return None
        elif types <= {float, int}:
            values = _scaled(np.array(cells, dtype=float), header)
        elif types == {str} and not blanks and _PLAIN[mark].fullmatch(text := _joined(cells)):
            blanks = cells.count("")
            texts = text.replace(",", ".").split("\n")
            values = _scaled(np.array([float(each or "nan") for each in texts]), header)
        else:
            return None
    except (ValueError, OverflowError):
        return None
    sound = np.count_nonzero((values >= 0) & (values <= LARGEST_FIGURE))
    if len(values) != len(cells) or sound + blanks != len(cells):
        return None
    return FigureColumn(values + 0.0, [unit], np.zeros(len(cells), dtype=np.intp))


def _joined(cells: Sequence[Value]) -> str:
    return "\n".join(cells)  # type: ignore[arg-type]


def read_figure(cell: Value, kind: Kind, header: Unit, mark: str | None) -> TypedFigure | None:
    """Read one cell, or give None for a blank.

    `header` is the unit that the column's header gives, and `mark` the decimal mark. Raises
    UnreadableError with a message that follows the field's name, such as `, "x", is not a number`.
    """
    if fault := why_no_value(cell):
        raise UnreadableError(fault)
    if is_blank(cell):
        return None
    try:
        if isinstance(cell, str):
            figure = _read_text(tidy(cell), kind, header, mark)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            figure = _read_number(cell, kind, header)
        else:
            raise UnreadableError(NOT_A_NUMBER)
        if figure.value < 0:
            raise UnreadableError("is negative. Type 0 or more.")
        if not figure.value <= LARGEST_FIGURE:
            raise UnreadableError("is not a figure of a usable size. Check it.")
    except UnreadableError as error:
        raise UnreadableError(f", {quoted(cell)}, {error}") from None
    return TypedFigure(figure.value + 0.0, figure.unit)


def why_no_value(cell: Value) -> str:
    """The end of a sentence about an error value or an uncalculated formula; "" for other cells."""
    if isinstance(cell, Uncalculated):
        return (
            " is a formula that has never been calculated. Open the workbook in a spreadsheet, "
            "recalculate it and save it."
        )
    if isinstance(cell, ErrorCell) or (isinstance(cell, str) and ERROR_TEXT.fullmatch(cell)):
        error = cell if isinstance(cell, str) else cell.text
        return f" is the error {error}. Mend its formula, or type the value."
    return ""


def _read_number(number: float, kind: Kind, header: Unit) -> TypedFigure:
    if isinstance(number, Date):
        raise UnreadableError("is a date. Format the cell as a number, and type the figure again.")
    if isinstance(number, Clock):
        if not kind.is_duration:
            raise UnreadableError("is a time. Format the cell as a number, and type it again.")
        return _minutes(round(number * 1440, 9), header)
    if isinstance(number, Percent):
        return TypedFigure(
            float(number), _cell_over_header(header, unit_for_kind(Unit(percent=True), kind))
        )
    if isinstance(number, Abridged):
        return _figure(number, Unit(multiple=1.0), header)
    own = _label_unit(number.label, kind) if isinstance(number, Labelled) else None
    return _figure(min(number, 1e300), own, header)


def _label_unit(label: str, kind: Kind) -> Unit | None:
    """The unit that a number format shows. A currency, or any other label, is only decoration."""
    try:
        return _cell_unit(label, kind)._replace(currency="")
    except UnreadableError:
        return None


def _read_text(text: str, kind: Kind, header: Unit, mark: str | None) -> TypedFigure:
    if kind.is_duration:
        if clock := _CLOCK.fullmatch(text.lower()):
            minutes = 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60
            return _minutes(
                minutes / (60 if header.clock == "mmss" and not clock[3] else 1), header
            )
        if (both := _HOURS_AND_MINUTES.fullmatch(text.lower())) and (both[3] or len(both[2]) == 2):
            return _minutes(60 * int(both[1]) + int(both[2]), header)
    value, rest = parse_number(text, mark)
    return _figure(value, _cell_unit(rest, kind, header.goods) if rest else None, header)


@lru_cache(maxsize=1024)
def _cell_unit(text: str, kind: Kind, usual_goods: str = "") -> Unit:
    """The unit that follows a number in its cell.

    This is stricter than for a header: every word must be understood, and no second number may
    follow.
    """
    if not _SIGNS_IN_UNITS.fullmatch(text) or re.match(r"[\W_]*\d", text.replace("/", "per")):
        raise UnreadableError(NOT_A_NUMBER)
    words = words_of(text)
    unit = parse_unit(words, m_is_minutes=kind is Kind.LINE_TIME)
    unknown_words = {word.removesuffix("s") for word in unit.remarks} | {unit.goods, unit.per_goods}
    if unknown_words - {"", usual_goods, *GOODS.values()} or (FILLERS - {"us"}).intersection(words):
        raise UnreadableError(NOT_A_NUMBER)
    if not words or (unit.per_count != 1 and not unit.per_goods):
        raise UnreadableError(NOT_A_NUMBER)
    if unit.duration and (kind.is_rate or unit.duration.number != 1):
        raise UnreadableError(f'{UNSUITED} Use one such as "{kind.example}".')
    return unit_for_kind(unit._replace(remarks=()), kind)


def _figure(number: float, own: Unit | None, header: Unit) -> TypedFigure:
    unit = header if own is None else _cell_over_header(header, own)
    if header.clock and number and not (own and own.duration):
        raise UnreadableError("is a plain number under a header for times. Type it as in 1:30.")
    return TypedFigure(_scaled(float(number), unit), unit)


def _minutes(minutes: float, header: Unit) -> TypedFigure:
    working = header.duration.working if header.duration else None
    return TypedFigure(minutes, Unit(duration=Span("minute", working=working), clock="hhmm"))


@lru_cache(maxsize=1024)
def _cell_over_header(header: Unit, own: Unit) -> Unit:
    """The header's unit, with each part that the cell itself states replaced."""
    stated = {
        part: value for part, value in own._asdict().items() if value != Unit._field_defaults[part]
    }
    if own.percent or (own.currency and (header.multiple or 1) < 1):
        stated["multiple"] = own.multiple
    if own.per_goods:
        stated["per_count"] = own.per_count
    return header._replace(**stated)


def _scaled(values: _Numbers, unit: Unit) -> _Numbers:
    return values * (unit.multiple or 1) / (unit.per_count * (100 if unit.percent else 1))
