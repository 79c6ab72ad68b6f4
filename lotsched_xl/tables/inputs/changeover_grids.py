"""The grids of changeover times and costs: "from" down the side, and "to" along the top."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from lotsched_xl.phrases import counted
from lotsched_xl.problem.declarations import Kind
from lotsched_xl.tables.cells import Grid, Value
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.items.reader import ItemTable
from lotsched_xl.tables.inputs.steps.time_conversion import (
    as_working_time,
    bare_duration,
)
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.decimal_mark import detect_decimal_mark
from lotsched_xl.tables.parsing.figures import read_figure, why_no_value
from lotsched_xl.tables.parsing.findings import Place, UnreadableError
from lotsched_xl.tables.parsing.headers import header_unit
from lotsched_xl.tables.parsing.text import (
    folded,
    forbids,
    holds_figure,
    is_blank,
    is_nothing,
    label,
    nearest,
    quoted,
)
from lotsched_xl.tables.parsing.unit_kinds import in_words
from lotsched_xl.tables.parsing.unit_words import words_of
from lotsched_xl.tables.parsing.units import Unit, parse_unit

_FROM_TO = re.compile(r"(?i)\bfrom\b\W*(?:\w+\W+)?to\b|\bfrom\b|\bto\b|\b(?:item|family)\b")
_TO_FROM = re.compile(r"(?i)^\W*to\W+from\b")
_UNIT_AT_END = re.compile(r"(?:\([^()]*\)|\bin \S+)$")
# A suggestion compares a name with every known one, so it is given only within these.
_MOST_SUGGESTIONS, _MOST_NAMES_COMPARED = 20, 5000
_CORNER_WITHIN = 500  # rows from the top
_LONGEST_NAME = 4  # words; longer text on a grid's edge is a note


class ChangeoverReader:
    """Reads grids of changeovers, whose names must be those of the items or their families.

    `units` gathers each unit that was met, with its first cell, for the check of currencies.
    """

    def __init__(self, items: ItemTable, set_mark: str | None) -> None:
        self._typed, self._scale, self._findings = items.typed, items.scale, items.typed.findings
        self._set_mark = set_mark
        self._families = set(filter(None, items.typed.labels.get(fields.FAMILY, ())))
        self._items = items
        self._suggestions = 0
        self.units: list[tuple[Place | str, Unit]] = []

    @cached_property
    def _names(self) -> dict[str, str]:
        """Each item or family, by the folded spellings of its name. An item's own name wins."""
        own = {folded(name): name for name in (*self._families, *self._typed.names)}
        return self._items.spellings | own

    def read(self, grid: Grid, kind: Kind) -> dict[tuple[str, str], float]:
        """The grid's figures by (from, to). Times are converted to the time unit."""
        corner = self._find_corner(grid)
        if corner is None:
            return {}
        top, side = corner
        body = range(top + 1, grids.last_filled_row(grid) + 1)
        columns = range(side + 1, max(len(grid.rows[row]) for row in (top, *body)))
        cells = {
            (row, column): grid.rows[row][column]
            for row in body
            for column in grids.filled(grid.rows[row])
            if column > side
        }
        with_figures = [position for position, cell in cells.items() if holds_figure(cell)]
        sources = self._read_names(
            grid, {row: (row, side) for row in body}, {row for row, _ in with_figures}
        )
        targets = self._read_names(
            grid, {column: (top, column) for column in columns}, {c for _, c in with_figures}
        )
        pairs = {
            (row, column): (sources[row], targets[column])
            for row, column in cells
            if row in sources and column in targets
        }
        return self._read_cells(grid, corner, kind, {at: (pairs[at], cells[at]) for at in pairs})

    def match_names(self, typed: TypedTable) -> None:
        """Spell the From and To of a list of changeovers as the items do, or refuse them."""
        for field in (field for field in typed.labels if field.key in ("before", "after")):
            labels = typed.labels[field]
            for entry, cell in enumerate(typed.cells[field]):
                known = self._known(cell)
                if labels[entry] and not known and not why_no_value(cell):
                    typed.refuse(field, entry, self._why_unknown(cell))
                labels[entry] = known

    def _known(self, cell: Value) -> str | None:
        return self._names.get(folded(label(cell)))

    def _find_corner(self, grid: Grid) -> tuple[int, int] | None:
        """The cell above the names down the side, and left of those along the top."""
        rows = grid.rows[:_CORNER_WITHIN]
        filled = {r: found for r, row in enumerate(rows) if (found := grids.filled(row))}
        known = [(c, r) for r in filled for c in filled[r] if self._known(grid.rows[r][c])]
        side, first = min(known, default=(0, 0))
        tops = [row for row in filled if row < first and filled[row][-1] > side]
        if not tops:  # no name down the side is known, so go by the shape alone
            starts = [columns[0] for columns in filled.values() if len(columns) > 1]
            side = min(starts, default=max(side - 1, 0))
            tops = [row for row in filled if filled[row][-1] > side]
        names_in = Counter(row for column, row in known if column > side)
        top = max(tops, key=lambda row: (names_in[row], -row), default=None)
        return None if top is None else (top, side)

    def _read_names(
        self, grid: Grid, positions: dict[int, tuple[int, int]], with_figures: set[int]
    ) -> dict[int, str]:
        """The item or family of each row or column, from the `positions` along one edge.

        An unknown name is refused, unless it has no figures and is a sentence or stands past a gap.
        """
        names: dict[int, str] = {}
        seen: dict[str, Place] = {}
        past_gap = False
        for index, position in positions.items():
            cell, place = grids.cell_at(grid, *position), grids.place(grid, *position)
            name = self._known(cell)
            past_gap = past_gap or (is_blank(cell) and bool(seen))
            if name and name in seen:
                text = f"{quoted(name)} is listed twice, here and in {seen[name]}. Keep one."
                self._findings.refuse(place, text)
            elif name:
                names[index], seen[name] = name, place
            elif index in with_figures or not (past_gap or is_blank(cell) or _is_sentence(cell)):
                self._findings.refuse(place, self._why_unknown(cell))
        return names

    def _why_unknown(self, cell: Value) -> str:
        if fault := why_no_value(cell):
            return f"the name{fault}"
        if is_blank(cell):
            return "the name is blank, but it has figures. Type the name of an item or a family."
        self._suggestions += 1
        few = self._suggestions <= _MOST_SUGGESTIONS and len(self._names) < _MOST_NAMES_COMPARED
        guess = nearest(label(cell), self._names.values()) if few else None
        hint = f'Did you mean "{guess}"?' if guess else "Spell it as in the table of items."
        return f"{quoted(cell)} is neither an item nor a family. {hint}"

    def _read_cells(
        self,
        grid: Grid,
        corner: tuple[int, int],
        kind: Kind,
        cells: dict[tuple[int, int], tuple[tuple[str, str], Value]],
    ) -> dict[tuple[str, str], float]:
        what = "changeover time" if kind.is_duration else "changeover cost"
        header = self._corner_unit(grid, corner, kind)
        if header is None:
            return {}
        columns = [[cell for _, cell in cells.values()]]
        mark = self._set_mark or detect_decimal_mark(columns, "", self._findings, self._typed.mark)
        table, units = {}, {}
        for position, (pair, cell) in cells.items():
            follows_itself = pair[0] == pair[1] and pair[0] not in self._families
            if follows_itself or is_nothing(cell) or (pair[0] == pair[1] and cell in ("x", "X")):
                continue
            if forbids(cell):
                table[pair] = math.inf
                continue
            place = grids.place(grid, *position, " to ".join(pair))
            try:
                value, unit = read_figure(cell, kind, header, mark) or (0.0, header)
            except UnreadableError as error:
                self._findings.refuse(place, f"the {what}{error}")
                continue
            if unit.duration:
                unit = unit._replace(duration=(span := as_working_time(unit.duration)))
                value *= self._scale.length(span)
            if value and unit not in units:
                units[unit] = place
                if kind.is_duration and not unit.duration:
                    where = f'{grids.place(grid, *corner)}, as in "From / to (min)"'
                    text = f"the {what}, {quoted(cell)}, {bare_duration(where)}"
                    self._findings.refuse(place, text)
            table[pair] = value
        self.units += [(place, unit) for unit, place in units.items()]
        if forbidden := sum(value == math.inf for value in table.values()):
            self._findings.note(f"{what.capitalize()}s forbid {counted(forbidden, 'change')}.")
        if table:
            self._note(what, len(table), (in_words(unit, kind) for unit in units))
        return table

    def _corner_unit(self, grid: Grid, corner: tuple[int, int], kind: Kind) -> Unit | None:
        """The unit in the corner, the sheet's name or a title above. None if it is refused."""
        cell = grids.cell_at(grid, *corner)
        try:
            if fault := why_no_value(cell):
                raise UnreadableError(fault.strip())
            if _TO_FROM.match(label(cell)):
                raise UnreadableError(
                    'has "to" first. Put "from" down the side, "to" along the top.'
                )
            text = _FROM_TO.sub(" ", label(cell)) + "".join(re.findall(r"\(.*\)", grid.name))
            words = words_of(re.sub(r"^[^\w(\[$€£]*|/\s*(?=[(\[]|$)", "", text))
            unit = header_unit(parse_unit(words, m_is_minutes=kind.is_duration), kind)
            if unit.duration or unit.clock or unit.multiple:
                return unit
            return _unit_in_title(grid, corner[0], kind, unit)
        except UnreadableError as error:
            self._findings.refuse(
                grids.place(grid, *corner), f"the corner, {quoted(cell)}, {error}"
            )
            return None

    def _note(self, what: str, count: int, units: Iterable[str]) -> None:
        read_in = " or ".join(dict.fromkeys(units))
        self._findings.note(
            f"{what.capitalize()}s were read for {count:,} {'pair' if count == 1 else 'pairs'}"
            f"{f', in {read_in}' if read_in else ''}. Other pairs take the next item's own setup."
        )


def _unit_in_title(grid: Grid, top: int, kind: Kind, corner: Unit) -> Unit:
    """The corner's unit, completed by a title such as "Cleaning (min)" or "Costs in thousands"."""
    for cell in (cell for row in grid.rows[:top] for cell in row):
        if found := _UNIT_AT_END.search(label(cell)):
            with contextlib.suppress(UnreadableError):
                unit = header_unit(parse_unit(words_of(found[0])), kind)
                if (unit.duration or unit.multiple) and not unit.remarks:
                    return unit._replace(currency=corner.currency or unit.currency)
    return corner


def _is_sentence(cell: Value) -> bool:
    return isinstance(cell, str) and (
        len(cell.split()) > _LONGEST_NAME or cell.rstrip().endswith(".")
    )
