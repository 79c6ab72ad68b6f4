"""From the chosen table of items to its columns, converted and checked."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import ITEM_FIELDS
from lotsched_xl.problem.settings import SETTING_FIELDS
from lotsched_xl.tables.cells import column_letters
from lotsched_xl.tables.inputs import UNUSED, ColumnReading
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.items.dated_columns import warn_of_dated_columns, with_dated_headers
from lotsched_xl.tables.inputs.items.rate_periods import (
    choose_time_unit,
    complete_rates,
    refuse_bare_rates,
    refuse_unit_columns,
)
from lotsched_xl.tables.inputs.items.rows import TableBody, rows_with_figures
from lotsched_xl.tables.inputs.items.rules import DatedNeeds, ItemRules
from lotsched_xl.tables.inputs.items.totals import without_totals
from lotsched_xl.tables.inputs.settings.values import TypedSettings
from lotsched_xl.tables.inputs.steps.columns import (
    ColumnAssignment,
    Table,
    assign_columns,
)
from lotsched_xl.tables.inputs.steps.quantity_units import GoodsUnits, convert_goods, size_in
from lotsched_xl.tables.inputs.steps.time_conversion import (
    TimeScale,
    convert_times,
)
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.header_rows import TableColumn
from lotsched_xl.tables.parsing.headers import Fit, Header
from lotsched_xl.tables.parsing.text import (
    ERROR_TEXT,
    folded,
    label,
    quoted,
)
from lotsched_xl.tables.parsing.unit_kinds import plural
from lotsched_xl.tables.parsing.unit_words import ANY_GOODS
from lotsched_xl.tables.parsing.units import Span

MOST_ITEMS = 250_000
_BETWEEN_LINES = re.compile(r" ?[,;/&] ?| or | and ")


class ItemTable:
    """The items as read, and what the other sheets need to know of them.

    Faults go to `findings`. Only those that leave nothing to read are raised at once.
    """

    def __init__(self, table: Table, settings: TypedSettings, findings: Findings) -> None:
        """Read the cells. `convert` and `check` follow, once the other sheets are read."""
        columns = _with_index_as_item(table.columns)
        self._is_dated, declared = settings.is_dated, fields.COLUMNS
        if settings.is_dated:
            columns = with_dated_headers(columns)
            # Orders and line rates may stand in for these, so `check` looks for them item by item.
            optional = fields.DEMAND, fields.PRODUCTION_RATE
            declared = tuple(field for field in declared if field not in optional)
        assignment = assign_columns(table, columns, declared, settings.ignored_columns, findings)
        if not settings.is_dated:
            warn_of_dated_columns(table, assignment.spare, settings.has_plan_from, findings)
        self.ignored, self._refused = assignment.ignored, assignment.refused
        set_mark = settings.decimal_mark
        self._set_unit = settings.text(SETTING_FIELDS["time_unit"])
        demand = assignment.sources.get(fields.DEMAND)
        if demand is None and (
            fields.DEMAND in self._refused or fields.SETUP_COST in self._refused
        ):
            findings.raise_faults()
        if demand and not demand.unit.period:
            refuse_unit_columns(table, assignment.spare, findings)
        typed = self.typed = _read_cells(table, assignment, set_mark, findings)
        if not settings.is_dated:
            _refuse_several_lines(typed)
        settings.read_figures(typed.mark)

    def convert(self, working_hours: float | None) -> None:
        """Bring the figures into one unit of time, and one way of counting each item."""
        typed, set_unit = self.typed, self._set_unit
        self.scale = TimeScale(choose_time_unit(typed, set_unit), working_hours, self._is_dated)
        if self._is_dated and not (set_unit or any(typed.figures[fields.DEMAND].by_unit())):
            refuse_bare_rates(typed)
        else:
            complete_rates(typed, Span(set_unit) if set_unit else None)
        convert_times(typed, self.scale)
        _warn_of_mixed_measures(typed)
        self.goods = GoodsUnits.unnamed(len(typed.rows))
        convert_goods(typed, (*fields.COLUMNS, *fields.DATED_COLUMNS), self.goods)

    def check(self, dated: DatedNeeds | None) -> None:
        """Record each fault in an item's figures, alone and together."""
        ItemRules(self.typed, self.scale.time_unit, dated).apply(self._refused)

    def columns(self) -> dict[str, Any]:
        """The arguments of `Items`, other than the changeovers."""
        typed = self.typed
        given = (*fields.REQUIRED, *typed.values)
        figures = {f.key: typed.with_defaults(f) for f in given if f.key in ITEM_FIELDS}
        labels = {f.key: each for f, each in typed.labels.items() if f.key in ITEM_FIELDS}
        return {"names": typed.names, **figures, **labels}

    def goods_in_words(self) -> str:
        """What the items are counted in, such as "cases", or "own units" if they differ."""
        made = (self.typed.values[fields.DEMAND] > 0) | self._is_dated
        units = {goods or ANY_GOODS for goods in self.goods.unit[made]}
        return plural(units.pop()) if len(units) == 1 else "own units"

    def readings(self) -> Iterator[ColumnReading]:
        """How each column was understood, from left to right."""
        for field, source in sorted(self.typed.sources.items(), key=lambda pair: pair[1].position):
            unit = self.typed.units_in_words(field) or UNUSED if field.is_figure else ""
            if field in self.typed.cells:
                letter = column_letters(source.place.column)
                yield ColumnReading(letter, source.text, field.title, unit)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """Each item's name, by each folded spelling that another sheet may use for it.

        Where the table has both codes and names, either will do, unless two items share it.
        """
        typed, meanings = self.typed, defaultdict(set)
        for column in typed.table.columns:
            if column.header and column.header.field is fields.ITEM:
                cells = grids.column_of(typed.table.grid.rows, column.position)
                for row, name in zip(typed.rows, typed.names, strict=True):
                    meanings[folded(label(cells[row]))].add(name)
        others = {text: names.pop() for text, names in meanings.items() if text and len(names) == 1}
        return others | {folded(name): name for name in typed.names}


def _with_index_as_item(columns: Sequence[TableColumn]) -> list[TableColumn]:
    """Take a column headed "i" for the item's number, if another gives the holding cost.

    In the paper's notation i numbers the items and I is their holding cost, and headers ignore
    case.
    """
    holding = [c for c in columns if c.header and c.header.field is fields.HOLDING_COST]
    as_item = Header(fields.ITEM, Fit.FALLBACK)
    return [c._replace(header=as_item) if c.text == "i" and holding[1:] else c for c in columns]


def _read_cells(
    table: Table, assignment: ColumnAssignment, set_mark: str | None, findings: Findings
) -> TypedTable:
    """Read the rows that are items. Totals are known by their figures, so are dropped later."""
    body = TableBody(table, assignment.sources)
    rows = rows_with_figures(body, findings)
    _check_count(table, len(rows), findings)
    typed = TypedTable(table, assignment.sources, rows, findings)
    typed.read_figures(set_mark)
    if fields.DEMAND not in typed.figures:
        typed.add_blank_column(fields.DEMAND)
    figures = {field: column.values for field, column in typed.figures.items()}
    typed.keep(without_totals(body, rows, figures, findings))
    _check_count(table, len(typed.rows), findings)
    hidden, first = table.grid.hidden_rows, table.grid.first_row
    if rows := [row - table.start for row in typed.rows if first + row in hidden]:
        findings.note(f"Hidden or filtered rows count too: {body.describe(rows)}.")
    _read_names(typed)
    for field in typed.sources:
        if not field.is_figure and field is not fields.ITEM:
            typed.read_labels(field)
    typed.refuse_unreadable()
    return typed


def _check_count(table: Table, count: int, findings: Findings) -> None:
    where = grids.address(table.grid, table.area)
    if count > MOST_ITEMS:
        raise InputError(f"{where} has {count:,} items, and the most is {MOST_ITEMS:,}. Split it.")
    if not count:
        findings.refuse(where, "the table has no items. Give each a row under the headers.")
        findings.raise_faults()


def _read_names(typed: TypedTable) -> None:
    """Name each item, by its number if it has no name, and refuse a name that comes twice."""
    if fields.ITEM not in typed.cells:
        typed.names = [str(number) for number in range(1, len(typed.rows) + 1)]
        return
    names = typed.names = list(map(label, typed.cells[fields.ITEM]))
    joined = "\n".join(names)
    if "" in names or "#" in joined or "Err:" in joined:
        typed.refuse_errors(fields.ITEM)
        taken = set(names)
        for item in (item for item, name in enumerate(names) if not name):
            number = str(item + 1)
            names[item] = f"Unnamed {number}" if number in taken else number
    simple = joined.isascii() and "  " not in joined
    keys = [name.lower() for name in names] if simple else list(map(folded, names))
    if len(set(keys)) < len(keys):
        first: dict[str, int] = {}
        for item, key in enumerate(keys):
            if first.setdefault(key, item) != item and not ERROR_TEXT.fullmatch(names[item]):
                typed.findings.refuse(
                    typed.place(fields.ITEM, item),
                    f"the item is listed twice, here and in "
                    f"{typed.place(fields.ITEM, first[key])._replace(item='')}. "
                    "Give each row a name of its own, or join the two.",
                )


def _refuse_several_lines(typed: TypedTable) -> None:
    """A cell such as "North, South" would otherwise be taken for the name of a third line."""
    lines = typed.labels.get(fields.LINE, [])
    known = {folded(line): line for line in dict.fromkeys(lines) if line}
    for key, line in known.items():
        parts = _BETWEEN_LINES.split(key)
        if parts[1:] and (parts[0] in known or "".join(parts).isdigit()):
            text = f"the line, {quoted(line)}, names several. Give one, or leave it blank for any."
            typed.refuse(fields.LINE, lines.index(line), text)


def _warn_of_mixed_measures(typed: TypedTable) -> None:
    named = sorted({unit.goods for unit, _ in typed.figures[fields.DEMAND].by_unit()})
    for one, other in itertools.combinations(named, 2):
        if size_in(one, other):
            typed.findings.warn(
                f"Demand is in {plural(one)} for some items and in {plural(other)} for others. "
                "Each item's other figures were taken to count as its own demand does."
            )
