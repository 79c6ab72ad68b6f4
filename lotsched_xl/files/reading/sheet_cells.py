"""What the cells of one worksheet mean, however its XML was scanned."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence

from lotsched_xl.files.package import Package
from lotsched_xl.files.reading.limits import is_too_large, too_large
from lotsched_xl.tables.cells import (
    DAY_ZERO,
    LAST_ROW,
    Area,
    Clock,
    Date,
    ErrorCell,
    Grid,
    Uncalculated,
    Value,
    parse_area,
)

SUMMING_CALL = r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE)\("
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class SheetCells:
    """Gathers a sheet's cells. A ValueError or an IndexError means that the XML is broken."""

    def __init__(
        self,
        package: Package,
        title: str,
        number_makers: Sequence[Callable[[float], float]],
        stores_placeholders: bool,
    ) -> None:
        self._from_clock: set[tuple[int, int]] = set()
        self._package, self._title = package, title
        self._number_makers = number_makers
        self._stores_placeholders = stores_placeholders
        self._rows: list[Sequence[Value]] = []
        self._size = 0
        self._formulas: dict[tuple[int, int], str] = {}
        self._unknown: list[tuple[Area, bool]] = []  # each with whether it holds a stored 0
        self._calculated_columns: set[int] = set()
        self.hidden_rows: set[int] = set()
        self.merged: list[Area] = []

    def converter(self, kind: str, style: str) -> Callable[[str], Value]:
        """What turns the stored text of a cell with this type and style into its value."""
        if kind == "s":
            strings = self._package.shared_strings
            return lambda text: strings[abs(int(text))]
        if kind in ("str", "inlineStr"):
            return str
        if kind == "b":
            return lambda text: text.strip() in ("1", "true")
        if kind == "e":
            return ErrorCell
        index = int(style or 0)
        make = self._number_makers[index] if 0 <= index < len(self._number_makers) else float
        if kind == "d":
            make = Clock if make is Clock else Date
            return lambda text: make(_serial_day(text, self._package.day_zero))
        return float if make is float else lambda text: make(float(text))

    def put(self, row: int, column: int, value: Value) -> None:
        """Set one cell. Rows and columns count from 0."""
        self._reach(row)
        cells = self._rows[row]
        if not isinstance(cells, list):
            cells = self._rows[row] = list(cells)
        if column >= len(cells):
            self._count(column + 1 - len(cells))
            cells += [None] * (column + 1 - len(cells))
        cells[column] = value

    def put_rows(self, rows: Sequence[int], columns: Mapping[int, Sequence[Value]]) -> None:
        """Add whole rows, given as a run of values for each column that has any."""
        width = max(columns) + 1
        self._count(width * len(rows))
        self._reach(min(rows))
        self._reach(max(rows))
        blank = [None] * len(rows)
        whole_rows = zip(*(columns.get(column, blank) for column in range(width)), strict=True)
        for row, cells in zip(rows, whole_rows, strict=True):
            if self._rows[row]:
                raise ValueError("a row is stored twice")
            self._rows[row] = cells

    def put_stored(self, row: int, column: int, kind: str, style: str, text: str | None) -> None:
        """Add a cell from its stored text, which is None where there is none."""
        if text and (text.strip() or kind in ("str", "inlineStr")):
            try:
                self.put(row, column, self.converter(kind, style)(text))
            except ValueError:
                if kind == "s":
                    raise
                self.put(row, column, text)  # text that some exports store as a number

    def note_formula(
        self, row: int, column: int, formula: str, reach: str, kind: str, text: str | None
    ) -> None:
        """Record that a cell has a formula, and whether its result was stored.

        `reach` is the range of an array formula, and `text` the stored result.
        """
        if re.search(SUMMING_CALL, formula):
            self._formulas[row, column] = formula
        if re.search(r"(?i)\b(?:TODAY|NOW)\(", formula):
            self._from_clock.add((row, column))
        missing = text is None or (not text.strip() and kind not in ("str", "inlineStr"))
        if missing or (self._stores_placeholders and text == "0" and kind in ("", "n")):
            area = (reach and parse_area(reach)) or Area(row, column, row, column)
            self._unknown.append((area, not missing))
        else:
            self._calculated_columns.add(column)

    def note_results(self, column: int, texts: Sequence[str]) -> None:
        """Record a column of formulas with results.

        Raises ValueError if any may be a placeholder, so that each goes to `note_formula` instead.
        """
        if self._stores_placeholders and "0" in texts:
            raise ValueError("some may be placeholders")
        self._calculated_columns.add(column)

    def grid(self, tables: Mapping[str, Area] | None = None, *, hidden: bool = False) -> Grid:
        """The finished grid, with each formula that has no result marked as uncalculated."""
        uncalculated = Uncalculated()
        for (top, left, bottom, right), is_zero in self._unknown:
            # A program that stored results for some formulas of a column meant its zeros too.
            if not (is_zero and left in self._calculated_columns):
                self._count((bottom - top + 1) * (right - left + 1) - 1)
                for row in range(top, bottom + 1):
                    for column in range(left, right + 1):
                        self.put(row, column, uncalculated)
        return Grid(
            self._title,
            self._rows,
            hidden_rows=frozenset(self.hidden_rows),
            merged=self.merged,
            formulas=self._formulas,
            from_clock=frozenset(self._from_clock),
            day_zero=self._package.day_zero,
            tables=tables or {},
            hidden=hidden,
        )

    def _reach(self, row: int) -> None:
        if not 0 <= row <= LAST_ROW:
            raise ValueError("no such row")
        if row >= len(self._rows):
            self._rows += [()] * (row + 1 - len(self._rows))

    def _count(self, cells: int) -> None:
        self._size += cells
        if is_too_large(0, self._size):
            raise too_large(f'The sheet "{self._title}" of {self._package.name}')


def _serial_day(text: str, day_zero: datetime.date) -> float:
    """An ISO 8601 date, time or duration, as Strict workbooks store them, in days."""
    if duration := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
        return days + (hours + (minutes + seconds / 60) / 60) / 24
    if "-" not in text[:8]:
        text = f"{DAY_ZERO}T{text.removeprefix('T')}"
    moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    days = (moment - datetime.datetime.combine(DAY_ZERO, datetime.time())) / datetime.timedelta(1)
    if day_zero != DAY_ZERO and days >= 1:
        return days - (day_zero - DAY_ZERO).days
    return days - 1 if 1 <= days < 61 else days  # Excel counts a 29 February 1900
