"""The lines of a dated plant: those named in any table, and the hours for which each is open."""

import datetime
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher

import numpy as np

from lotsched_xl.dated.building.checks import check_size
from lotsched_xl.dated.problem import HOURS_PER_DAY
from lotsched_xl.problem.items import Floats, Items
from lotsched_xl.problem.line_names import line_key, made_up_to
from lotsched_xl.problem.rows import Shift
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import HOURS_PER_WEEK
from lotsched_xl.problem.weekdays import weekdays

_BETWEEN_LINES = re.compile(r"\s*[,;/&+]\s*|\s+(?:or|and)\s+")
_ANY_LINE = ("any", "all", "both")
_A_MONDAY = datetime.date(2001, 1, 1)


class Lines:
    """The lines in the order of their names, each with its rows of the calendar."""

    def __init__(
        self,
        item_cells: Iterable[str | None],
        other_labels: Iterable[str | None],
        calendar: Sequence[Shift],
        count: int,
    ) -> None:
        """`item_cells` are those of the Line column of Items, which may list several lines."""
        cells = sorted({cell for cell in item_cells if cell and line_key(cell) not in _ANY_LINE})
        labels = [*other_labels, *(shift.line for shift in calendar)]
        named = sorted({str(label) for label in labels if label is not None})
        known = {*map(line_key, [*named, *cells]), *range(1, min(count, 999) + 1)}
        self._listed = {
            cell: parts
            for cell in cells
            if (parts := _BETWEEN_LINES.split(cell.strip()))[1:]
            and cell not in named
            and known.issuperset(map(line_key, parts))
        }
        single = [cell for cell in cells if cell not in self._listed]
        self.unsplit = [c for c in single if _BETWEEN_LINES.search(c) and c not in named]
        spelt = {line_key(label) for label in (*named, *single)}
        in_lists = {line_key(part) for parts in self._listed.values() for part in parts}
        named += [*single, *(f"Line {number}" for number in in_lists - spelt)]
        check_size(1, 1, 0, max(count, len(spelt | in_lists)))
        names = made_up_to(named, count)
        self.names = list(names.values())
        self._number = {key: number for number, key in enumerate(names)}
        self.shifts = [
            [row for row in calendar if row.line is None or self.number(row.line) == line]
            for line in range(len(names))
        ]

    @classmethod
    def of(cls, items: Items, settings: Settings) -> "Lines":
        """The lines of a plant."""
        tables = (items.line_rates or (), items.changeovers, items.fixed_runs or ())
        labels = (row.line for table in tables for row in table)
        return cls(items.line, labels, settings.calendar, settings.lines)

    def __len__(self) -> int:
        return len(self.names)

    def number(self, label: str) -> int:
        """The line that a label names."""
        return self._number[line_key(str(label))]

    def allowed_by(self, cell: str | None) -> list[int]:
        """The lines that an item's Line cell allows."""
        if not cell or line_key(cell) in _ANY_LINE:
            return list(range(len(self)))
        return [self.number(part) for part in self._listed.get(cell, [cell])]

    def has_open_rows(self, line: int) -> bool:
        """Whether the calendar says when the line is open. If not, it is open at all hours."""
        return any(shift.status == "open" for shift in self.shifts[line])

    def open_hours(self, line: int, start: datetime.date, days: range) -> Floats:
        """Rows of (from, to) within these days, in hours from the 00:00 of `start`."""
        return _open_spans(self.shifts[line], start, days, not self.has_open_rows(line))

    def weekly_hours(self) -> float:
        """The mean over the lines of the hours in their weekly open rows. 168 if that is 0."""
        hours = []
        for line, shifts in enumerate(self.shifts):
            weekly = [row for row in shifts if row.status == "open" and isinstance(row.day, str)]
            spans = _open_spans(weekly, _A_MONDAY, range(7), not self.has_open_rows(line))
            hours.append(float(np.diff(spans).sum()))
        return round(math.fsum(hours) / len(hours), 12) or HOURS_PER_WEEK

    def near_twins(self) -> Iterator[tuple[str, str]]:
        """Pairs of names of which one may be a slip for the other."""
        for one, other in itertools.combinations(self.names, 2):
            if _are_near_twins(one, other):
                yield one, other


def _are_near_twins(one: str, other: str) -> bool:
    words = [re.findall(r"[^\W\d_]+|\d+", name.casefold()) for name in (one, other)]
    if len({"".join(each).replace("line", "") for each in words}) == 1:
        return True
    # A number or a last lone letter tells lines apart on purpose, as in "Filler A" and "Filler B".
    marks = [
        [word for at, word in enumerate(each) if word.isdigit() or (at and len(word) == 1)]
        for each in words
    ]
    if [mark.lstrip("0") for mark in marks[0]] != [mark.lstrip("0") for mark in marks[1]]:
        return False
    first, second = (
        "".join(word for word in each if word not in (*own, "line")) or "line"
        for each, own in zip(words, marks, strict=True)
    )
    is_initial = first == second[0] or second == first[0]
    is_shuffled = sorted(first) == sorted(second)
    return is_initial or is_shuffled or SequenceMatcher(None, first, second).ratio() > 0.8


def _open_spans(
    shifts: Sequence[Shift], start: datetime.date, days: range, always_open: bool
) -> Floats:
    """A sweep over the edges of all the shifts, in whole seconds so that shifts meet exactly."""
    since, until = days.start * 86_400, days.stop * 86_400
    edges = [(since, 1, 0), (until, -1, 0)] if always_open else []
    for shift in shifts:
        opens, closes = _seconds(shift.start, 0), _seconds(shift.end, HOURS_PER_DAY)
        closes += 86_400 * (closes <= opens)
        is_open = int(shift.status == "open")
        for day in _days_of(shift, start, range(days.start - 1, days.stop)):
            edges.append((day * 86_400 + opens, is_open, 1 - is_open))
            edges.append((day * 86_400 + closes, -is_open, is_open - 1))
    changes: list[int] = []
    open_rows = closed_rows = 0
    inside = sorted((min(max(time, since), until), *steps) for time, *steps in edges)
    for time, at_once in itertools.groupby(inside, key=lambda edge: edge[0]):
        for _, opening, closing in at_once:
            open_rows, closed_rows = open_rows + opening, closed_rows + closing
        if (open_rows > 0 and not closed_rows) != len(changes) % 2:
            changes.append(time)
    return np.array(changes, dtype=np.float64).reshape(-1, 2) / 3600


def _seconds(time: datetime.time | float | None, blank: float) -> int:
    if isinstance(time, datetime.time):
        return 3600 * time.hour + 60 * time.minute + time.second
    return round(3600 * float(blank if time is None else time))


def _days_of(shift: Shift, start: datetime.date, days: range) -> Iterable[int]:
    if isinstance(shift.day, str):
        chosen = weekdays(shift.day) or ()
        return (day for day in days if (start.weekday() + day) % 7 in chosen)
    dates = shift.day if isinstance(shift.day, tuple) else (shift.day, shift.day)
    first, last = (date.toordinal() - start.toordinal() for date in dates)
    return range(max(first, days.start), min(last + 1, days.stop))
