"""Where rows go when some of them repeat, and how references follow them.

Outside a repeating row, a range that covers it grows over its copies. Inside one, a formula is
filled down, except that what it reads elsewhere stays the cell that it was.
"""

import bisect
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from lotsched_xl.errors import InputError
from lotsched_xl.files.reports.references import (
    ROWS,
    Corner,
    Reference,
    Token,
    function_name,
    reference_of,
    tokens_of,
)

# AutoSum over one row writes SUM(C5), so a lone cell stands for its list wherever a function
# expects a range. Each pattern matches a function's name and an argument's number, from 1.
_TAKES_RANGE = re.compile(
    r"(SUM|SUMSQ|SUMPRODUCT|PRODUCT|AVERAGEA?|MEDIAN|M(IN|AX)A?|COUNT(A|BLANK)?|ROWS) \d+"
    r"|(STDEV|VAR|MODE)[\w.]* \d+|(CONCAT|CORREL|SLOPE|INTERCEPT|VSTACK|HSTACK) \d+"
    r"|(SUBTOTAL|NPV) (?!1$)\d+|(AGGREGATE|TEXTJOIN) (?![12]$)\d+"
    r"|(SUM|AVERAGE)IF [13]|COUNTIFS? \d*[13579]|(SUM|AVERAGE|MIN|MAX)IFS (1|\d*[02468])"
    r"|(INDEX|LARGE|SMALL|SORT|UNIQUE|TRANSPOSE|TAKE|DROP|(PERCENT|QUART)ILE[\w.]*) 1"
    r"|(X?MATCH|[VH]LOOKUP|RANK[\w.]*) 2|X?LOOKUP [23]|(FILTER|SORTBY) [12]"
)
# These work on whole arrays, so a cell stands for its list even within an expression.
_TAKES_ARRAYS = re.compile(r"SUMPRODUCT \d+|FILTER [12]")


@dataclass(frozen=True)
class Repeat:
    """The copies of one row. A list with no entries still keeps a row, to be referred to."""

    lists: tuple[str, ...]  # the outermost first
    entries: Sequence[tuple[int, ...]]  # for each copy, its position in each of those lists

    @cached_property
    def _copies(self) -> dict[tuple[int, ...], int]:
        return {entry: copy for copy, entry in enumerate(self.entries)}

    def copy_matching(self, other: "Repeat", copy: int) -> int | None:
        """Which of this row's copies shows the same entry as a copy of `other`, or its parent."""
        depth = len(self.lists)
        if other.lists[:depth] != self.lists or not other.entries:
            return None
        return self._copies.get(other.entries[copy][:depth])


class RowMap:
    """The first and the last row that each row of a template's sheet becomes."""

    def __init__(self, repeats: Mapping[int, Repeat]) -> None:
        self.repeats = repeats
        self._rows = sorted(repeats)
        extra = (max(len(repeats[row].entries) - 1, 0) for row in self._rows)
        self._added = [0, *itertools.accumulate(extra)]

    def first(self, row: int) -> int:
        """The row that a template's row, or its first copy, ends up in."""
        return row + self._added[bisect.bisect_left(self._rows, row)]

    def last(self, row: int) -> int:
        """The row that its last copy ends up in."""
        return row + self._added[bisect.bisect_right(self._rows, row)]

    def copies(self, row: int) -> range:
        """The numbers of a row's copies, from 0. A row that does not repeat has one."""
        return range(self.last(row) - self.first(row) + 1)


class FormulaSite(NamedTuple):
    """Where a formula is. Charts and names have no row, and most have no sheet either."""

    sheet: str = ""
    row: int | None = None  # in the template
    copy: int = 0


class Mover:
    """Moves references throughout one workbook."""

    def __init__(self, maps: Mapping[str, RowMap]) -> None:
        """`maps` has every sheet, by title, in the order of the tabs."""
        self._maps = {title.casefold(): rows for title, rows in maps.items()}

    def rows(self, sheet: str) -> RowMap:
        """How the rows of the sheet with this title move."""
        return self._maps.get(sheet.casefold()) or RowMap({})

    def formula(
        self, formula: str, place: FormulaSite, *, array: bool = False, rule: bool = False
    ) -> str:
        """Move a cell's formula.

        A `rule`, such as a conditional format, is stored once for all the copies of its row, so
        what stays the same from copy to copy gains a $.
        """
        texts = []
        for token, role in _with_roles(formula, array):
            moved = token.reference and self._moved(token.reference, place, role)
            if rule and moved and token.reference:
                following = self._moved(token.reference, place._replace(copy=1), role)
                moved = _pinned(moved, following)
            texts.append(token.text if moved == token.reference else str(moved))
        return "".join(texts)

    def ranges(self, text: str, sheet: str = "", *, grow: bool = True) -> str:
        """Move a list of areas, or what a chart or a name refers to. Lone cells may `grow`."""
        tokens = tokens_of(text)
        if any(token.kind == "function" for token in tokens):
            return self.formula(text, FormulaSite(sheet))
        role = "list" if grow else "cell"
        moved = [t.reference and self._moved(t.reference, FormulaSite(sheet), role) for t in tokens]
        pairs = zip(tokens, moved, strict=True)
        return "".join(token.text if new == token.reference else str(new) for token, new in pairs)

    def on_copy(self, text: str, place: FormulaSite) -> str:
        """Move what a chart's series refers to, for one copy of the row that the series shows."""
        reference = reference_of(text)
        if reference is None or reference.sheet.casefold() != place.sheet.casefold():
            return self.ranges(text)
        if not reference.area.first_row == reference.area.last_row == place.row:
            return self.ranges(text)
        row = self.rows(place.sheet).first(place.row) + place.copy
        end = reference.end and _at(reference.end, row)
        return str(Reference(reference.prefix, _at(reference.start, row), end))

    def _moved(self, reference: Reference, place: FormulaSite, role: str) -> Reference:
        if reference.start.row is None:
            return reference
        titles = self._titles(reference.sheet or place.sheet)
        results = {self._moved_on(title, reference, place, role) for title in titles}
        if len(results) > 1:
            raise InputError(
                f"The template refers to {reference}, but those rows move differently on each of"
                " those sheets. Refer to each sheet by itself."
            )
        return results.pop() if results else reference

    def _titles(self, span: str) -> list[str]:
        first, _, last = span.casefold().partition(":")
        if first not in self._maps or (last and last not in self._maps):
            return []
        if not last:
            return [first]
        titles = list(self._maps)
        low, high = sorted([titles.index(first), titles.index(last)])
        return titles[low : high + 1]

    def _moved_on(
        self, title: str, reference: Reference, place: FormulaSite, role: str
    ) -> Reference:
        rows = self._maps[title]
        if not rows.repeats:
            return reference
        start, end = reference.start, reference.end or reference.start
        upside_down = (start.row or 0) > (end.row or 0)
        top, bottom = (end, start) if upside_down else (start, end)
        top_row, bottom_row = top.row or 0, bottom.row or 0
        high = None if top.row_fixed else self._own_row(title, top_row, place)
        low = None if bottom.row_fixed else self._own_row(title, bottom_row, place)
        if not top.row_fixed and top_row < bottom_row - 1 and bottom_row + 1 == place.row:
            low = None  # a block of cells that merely ends above the list
        if not bottom.row_fixed and top_row + 1 == place.row and bottom_row > top_row + 1:
            high = None  # from the header to below the list
        high = rows.first(top_row) if high is None else high
        low = rows.last(bottom_row) if low is None else low
        if reference.end is None and (role != "list" or high == low):
            return reference._replace(start=_at(start, low if role == "end" else high))
        if upside_down:
            high, low = low, high
        return Reference(reference.prefix, _at(start, high), _at(end, low))

    def _own_row(self, title: str, row: int, place: FormulaSite) -> int | None:
        """The row that a relative reference means for one copy, if that depends on the copy."""
        own = None if place.row is None else self.rows(place.sheet).repeats.get(place.row)
        if own is None:
            return None
        rows = self._maps[title]
        if row in rows.repeats:
            copy = rows.repeats[row].copy_matching(own, place.copy)
            return None if copy is None else rows.first(row) + copy
        is_just_above = title == place.sheet.casefold() and row + 1 == place.row
        return rows.first(row) + place.copy if is_just_above else None


def _at(corner: Corner, row: int) -> Corner:
    return Corner(min(row, ROWS - 1), corner.column, corner.row_fixed, corner.column_fixed)


def _pinned(first: Reference, second: Reference) -> Reference:
    def pin(corner: Corner, other: Corner | None) -> Corner:
        stays = corner == other and corner.row is not None
        return corner._replace(row_fixed=True) if stays else corner

    end = first.end and pin(first.end, second.end)
    return Reference(first.prefix, pin(first.start, second.start), end)


@lru_cache(maxsize=1024)
def _with_roles(formula: str, array: bool) -> tuple[tuple[Token, str], ...]:
    """Each token, and what a lone cell there stands for: a "cell", a "list" or a range's "end"."""
    tokens = tokens_of(formula)
    solid = [token for token in tokens if token.kind != "space"]
    roles = _roles(solid, array)
    return tuple((token, "" if token.kind == "space" else next(roles)) for token in tokens)


def _roles(tokens: Sequence[Token], array: bool) -> Iterator[str]:
    calls: list[tuple[str, int]] = []  # the open brackets: a function's name, and the argument
    for index, token in enumerate(tokens):
        before = tokens[index - 1].text[-1] if index else ""
        after = tokens[index + 1].text if index + 1 < len(tokens) else ""
        arguments = [f"{name} {number}" for name, number in calls]
        alone = before in ("(", ",") and after in (")", ",")
        if ":" in (before, after):
            yield "end" if before == ":" else "cell"
        elif alone and arguments and _TAKES_RANGE.fullmatch(arguments[-1]):
            yield "list"
        else:
            wide = any(map((_TAKES_RANGE if array else _TAKES_ARRAYS).fullmatch, arguments))
            yield "list" if wide else "cell"
        if token.kind == "function" or token.text in ("(", "{"):
            calls.append((function_name(token), 1))
        elif calls and token.text in (")", "}"):
            calls.pop()
        elif calls and token.text == ",":
            calls[-1] = (calls[-1][0], calls[-1][1] + 1)
