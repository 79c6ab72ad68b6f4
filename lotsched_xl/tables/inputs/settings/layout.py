"""Finding the names and values on a Settings sheet."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from lotsched_xl.problem.weekdays import weekdays
from lotsched_xl.tables.cells import Grid, Value
from lotsched_xl.tables.input_sheets import SETTINGS
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings, Place
from lotsched_xl.tables.parsing.headers import Fields, Fit, match_header
from lotsched_xl.tables.parsing.text import folded, holds_figure, is_blank, label, quoted

_VALUE_HEADINGS = ("value", "values", "val", "choice", "your value", "input")
_UNIT_HEADINGS = ("unit", "units")
_PROSE_HEADINGS = ("what it does", "description", "meaning")
_IN_ONE_CELL = re.compile(r"([^:=]+)[:=]\s*(\S+(?: \S+)?)")


class SettingRow(NamedTuple):
    """A name and a value, with the place of each: a cell, or an argument of `--set`."""

    name: str
    value: Value
    name_place: Place | str
    place: Place | str
    unit: str = ""  # short text beside the value, which may be its unit


class _Layout(NamedTuple):
    """The columns of the names, values and units, and the rows with a heading such as "Value"."""

    name: int
    value: int
    unit: int
    heading_rows: list[int]


def find_setting_rows(grid: Grid, findings: Findings) -> Iterator[SettingRow]:
    """Every row's name and value, known or not, and any known setting in other columns."""
    rows = grid.rows[: grids.last_filled_row(grid) + 1]
    filled = {index: columns for index, row in enumerate(rows) if (columns := grids.filled(row))}
    layout = _layout(grid, filled)
    first_heading = min(layout.heading_rows, default=-1)
    for row, columns in filled.items():
        setting = _row_at(grid, row, layout.name, layout.value, layout.unit)
        setting = _with_all_weekdays(grid, row, layout, setting)
        is_title = row < first_heading and not is_setting(setting.name)
        if row not in layout.heading_rows and not is_title:
            yield from _checked(setting, _beyond_value(grid, row, layout), findings)
        for column in columns:
            is_beside = column < layout.name - 1 or column > layout.value + 1
            if is_beside and is_setting(label(grid.rows[row][column])):
                yield _row_at(grid, row, column, column + 1, column + 2)


def _beyond_value(grid: Grid, row: int, layout: _Layout) -> Value:
    """The cell to the right of a value's own, if the value may have been typed there by mistake."""
    cell = grids.cell_at(grid, row, layout.value + 1)
    if not layout.heading_rows:
        return cell
    # A column with a heading may hold figures of its own, such as defaults, unless it is prose.
    heading = folded(label(grids.cell_at(grid, layout.heading_rows[0], layout.value + 1)))
    is_figure = isinstance(cell, int | float) and cell != 0
    return cell if is_figure and heading in _PROSE_HEADINGS else None


def is_setting(name: str, among: Fields = SETTINGS) -> bool:
    """Whether text is a setting's name, correctly spelt."""
    header = match_header(name, among)
    return header is not None and header.fit is Fit.EXACT


def _row_at(grid: Grid, row: int, name: int, value: int, unit: int) -> SettingRow:
    after = grids.cell_at(grid, row, unit)
    is_short = isinstance(after, str) and len(after.split()) <= 3 and not after[:1].isdigit()
    return SettingRow(
        label(grids.cell_at(grid, row, name)),
        grids.cell_at(grid, row, value),
        grids.place(grid, row, name),
        grids.place(grid, row, value),
        label(after) if is_short or after == "000s" else "",
    )


def _with_all_weekdays(grid: Grid, row: int, layout: _Layout, setting: SettingRow) -> SettingRow:
    """A list of weekdays goes on into the next cells, as Mon,Wed,Fri does in a CSV file.

    Not so where the next column is headed as a default or an example.
    """
    headings = (grids.cell_at(grid, top, layout.value + 1) for top in layout.heading_rows[:1])
    if any(folded(label(cell)) not in ("", *_UNIT_HEADINGS, *_PROSE_HEADINGS) for cell in headings):
        return setting
    days = list(takewhile(weekdays, map(label, grid.rows[row][layout.value :])))
    return setting._replace(value=", ".join(days), unit="") if days[1:] else setting


def _checked(setting: SettingRow, beyond: Value, findings: Findings) -> Iterator[SettingRow]:
    """The row as a setting, if it is one. A value in the wrong cell is refused, not left blank."""
    together = _IN_ONE_CELL.fullmatch(setting.name)
    if not is_blank(setting.value):
        if setting.name:
            yield setting
        elif holds_figure(setting.value):
            findings.refuse(
                setting.place, f"{quoted(setting.value)} has no name. Type one to its left."
            )
    elif together and is_setting(together[1]):
        yield SettingRow(together[1], together[2], setting.name_place, setting.name_place)
    elif re.fullmatch(r"[\d.,% ]+", setting.name):
        findings.refuse(
            setting.name_place, f"{setting.name} has no name. Put it to the right of one."
        )
    elif is_setting(setting.name) and holds_figure(beyond):
        findings.refuse(setting.place, f"{setting.name} is blank. Move its value next to its name.")


def _layout(grid: Grid, filled: dict[int, list[int]]) -> _Layout:
    """Find the layout: names are in the column that has most of them.

    Values are under a heading such as "Value", or else next to the names.
    """
    votes: Counter[int] = Counter()
    for row, columns in list(filled.items())[:200]:
        named = (c for c in columns[:4] if match_header(label(grid.rows[row][c]), SETTINGS))
        votes.update(list(named)[:1])
    starts = [columns[0] for columns in filled.values() if len(columns) > 1]
    name = votes.most_common(1)[0][0] if votes else min(starts, default=0)
    headings = {
        row: texts
        for row in filled
        if set(texts := [folded(label(c)) for c in grid.rows[row][name + 1 : name + 4]])
        & set(_VALUE_HEADINGS)
    }
    first = next(iter(headings.values()), [])
    value = next((i for i, text in enumerate(first) if text in _VALUE_HEADINGS), 0)
    unit = next((i for i, text in enumerate(first) if text in _UNIT_HEADINGS), value + 1)
    return _Layout(name, name + 1 + value, name + 1 + unit, list(headings))
