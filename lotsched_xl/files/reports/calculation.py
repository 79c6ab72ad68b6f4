"""Storing the results of a report's plain formulas, for viewers that do not recalculate.

LibreOffice trusts a stored result, so none is stored where there is any doubt. A formula that
calculates with a figure of a missing answer is replaced by the words that stand for it.
"""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from lotsched_xl.files.reports.arithmetic import (
    ARITHMETIC,
    MissingError,
    aggregate,
    as_number,
    checked_sum,
    finite,
    is_number,
    known,
    not_logical,
    operate,
    refuse_missing,
)
from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.expressions import Node, UnknownError, parse
from lotsched_xl.files.reports.formats import rounded
from lotsched_xl.files.reports.sheets import StoredCell, StoredSheet
from lotsched_xl.files.reports.tables import ExcelTable, locate_column
from lotsched_xl.tables.cells import Area, ErrorCell, Uncalculated, Value

_MOST_READS = 1_000_000  # by one column of formulas; a running total's grow as a square
_CELLS = ("reference", "name", "table")
_SUBTOTALS = {1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 9: "SUM"}
# Of the functions that are not worked out here, these surely make no sense without figures.
_NEEDS_FIGURES = re.compile(
    r"(SUM|AVERAGE|MIN|MAX|M?ROUND|CEILING|FLOOR|STDEV|PERCENTILE).*"
    r"|MEDIAN|PRODUCT|LARGE|SMALL|INT|TRUNC|SQRT|POWER|MOD|[VX]?LOOKUP|X?MATCH|AGGREGATE|INDEX"
    r"|COUNTIFS?|RANK.*|EXP|LN|LOG.*|SIGN|QUOTIENT"
)
# The rest use every calculation in their arguments, bar these, which may guard against a fault.
_USES_NONE = re.compile(r"IS(?!O).*|TYPE|ERROR\.TYPE|LET|LAMBDA")
_USES_FIRST = re.compile(r"IFS|IFNA|CHOOSE|SWITCH")


class _Origin(NamedTuple):
    sheet: StoredSheet
    row: int
    column: int


def calculate(book: Book, tables: list[ExcelTable]) -> bool:
    """Store the result of each formula that can be worked out.

    Returns whether there is any formula.
    """
    calculator = _Calculator(book, tables)
    formulas = [
        (sheet, number, column)
        for sheet in book.sheets
        for number, row in sheet.rows.items()
        for column, cell in row.cells.items()
        if cell.formula is not None
    ]
    for formula in formulas:
        calculator.result(*formula)
    return bool(formulas)


class _Calculator:
    """A formula's value is None until its turn, and Uncalculated if it cannot be known."""

    def __init__(self, book: Book, tables: list[ExcelTable]) -> None:
        self._book, self._tables = book, tables
        precision = book.root.xpath("string(*[local-name()='calcPr']/@fullPrecision)")
        self._rounds_as_shown = precision in ("0", "false")
        self._reads: Counter[tuple[StoredSheet, int]] = Counter()
        self._totals: dict[tuple[str, StoredSheet, Area], float] = {}

    def result(self, sheet: StoredSheet, row: int, column: int) -> Value:
        cells = sheet.rows[row].cells
        cell = cells[column]
        if cell.formula is not None and cell.value is None:
            cells[column] = cell._replace(value=Uncalculated())  # so that a circle ends
            try:
                value = self._scalar(parse(cell.formula), _Origin(sheet, row, column))
                if "ref" not in dict(cell.options):  # an array's result may not be one cell
                    cells[column] = cell._replace(value=0.0 if value is None else value)
            except MissingError as error:
                cells[column] = StoredCell(cell.style, error.args[0])
            except (UnknownError, ArithmeticError, ValueError, RecursionError):
                pass
        return cells[column].value

    def _scalar(self, node: Node, origin: _Origin) -> Any:
        if node.kind == "number":
            return finite(float(node.text))
        if node.kind == "text":
            return node.text[1:-1].replace('""', '"')
        if node.kind == "name" and node.text.upper() in ("TRUE", "FALSE"):
            return node.text.upper() == "TRUE"
        if node.kind == "sign":
            return operate(node.text, *self._operands(node, origin))
        if node.kind == "function":
            return self._call(node.text, node.operands, origin)
        sheet, area = self._locate(node, origin)
        if area[:2] != area[2:]:
            raise UnknownError
        return next(iter(self._read(sheet, area, origin).values()), None)

    def _operands(self, node: Node, origin: _Origin) -> list[Any]:
        """An unknown operand does not hide that the other is missing."""
        values = []
        for operand in node.operands:
            with contextlib.suppress(UnknownError):
                values.append(self._scalar(operand, origin))
        if len(values) < len(node.operands):
            refuse_missing(values if node.text in ARITHMETIC else [])
            raise UnknownError
        return values

    def _locate(self, node: Node, origin: _Origin) -> tuple[StoredSheet, Area]:
        if node.kind == "table":
            found = locate_column(self._tables, node.text, origin.row)
        else:
            is_cells = node.kind in ("reference", "name")
            found = self._book.locate(node.text, origin.sheet.title) if is_cells else None
        if found is None:
            raise UnknownError
        return found

    def _read(
        self, sheet: StoredSheet, area: Area, origin: _Origin
    ) -> dict[tuple[int, int], Value]:
        """The values in an area, by their place in it."""
        reader = (origin.sheet, origin.column)
        if self._rounds_as_shown or self._reads[reader] > _MOST_READS or sheet.is_unknown(area):
            raise UnknownError
        values: dict[tuple[int, int], Value] = {}
        for row, column, cell in sheet.cells_in(area):
            value = self.result(sheet, row, column) if cell.value is None else cell.value
            if isinstance(value, (Uncalculated, ErrorCell)):
                self._reads[reader] += len(values)
                raise UnknownError
            if value is not None:
                values[row - area.first_row, column - area.first_column] = value
        self._reads[reader] += len(values)
        return values

    def _call(self, name: str, arguments: Sequence[Node], origin: _Origin) -> Any:
        match name, arguments:
            case (("SUM" | "AVERAGE" | "MIN" | "MAX" | "COUNT" | "COUNTA"), [_, *_]):
                return self._total(name, arguments, origin)
            case "SUBTOTAL", [kind, cells]:
                return self._subtotal(as_number(self._scalar(kind, origin)), cells, origin)
            case "SUMPRODUCT", [_, *_] if not any(node.operands for node in arguments):
                return self._sum_of_products(arguments, origin)
            case "IF", [test, *outcomes] if len(outcomes) in (1, 2):
                chosen = outcomes if as_number(self._scalar(test, origin)) else outcomes[1:]
                return self._scalar(chosen[0], origin) if chosen else False
            case (("AND" | "OR"), [_, *_]):
                return self._logical(name == "OR", arguments, origin)
            case "IFERROR", [attempt, _]:  # what can be worked out is no error
                return known(self._scalar(attempt, origin))
            case "ISNUMBER", [subject]:
                return is_number(not_logical(self._scalar(subject, origin)))
            case "ROW", []:
                return origin.row + 1.0
            case "ABS", [subject]:
                return abs(as_number(self._scalar(subject, origin)))
            case "ROUND", [_, _]:
                number, places = (as_number(self._scalar(node, origin)) for node in arguments)
                return float(rounded(number, int(places)))
        self._check_arguments(name, arguments, origin)
        raise UnknownError

    def _check_arguments(self, name: str, nodes: Sequence[Node], origin: _Origin) -> None:
        """Raise MissingError if a function that is not worked out here uses a missing figure."""
        if _NEEDS_FIGURES.fullmatch(name):
            self._require_figures(nodes[name == "INDEX" :], origin)  # INDEX may pick text
        elif not _USES_NONE.fullmatch(name):
            for node in nodes[: 1 if _USES_FIRST.fullmatch(name) else None]:
                with contextlib.suppress(UnknownError):
                    self._scalar(node, origin)

    def _logical(self, decisive: bool, nodes: Sequence[Node], origin: _Origin) -> bool:
        """OR, which one true test decides, or AND. Such a test may guard a missing figure."""
        tests, missing = [], None
        for node in nodes:
            try:
                tests.append(bool(as_number(known(self._scalar(node, origin)))))
            except MissingError as error:
                missing = error
        if missing:
            raise UnknownError if decisive in tests else missing
        return any(tests) if decisive else all(tests)

    def _total(self, name: str, nodes: Sequence[Node], origin: _Origin) -> float:
        if len(nodes) > 1 or nodes[0].kind not in _CELLS:
            return aggregate(name, [value for node in nodes for value in self._all(node, origin)])
        key = (name, *self._locate(nodes[0], origin))  # each row of a list may ask for the same
        if key not in self._totals:
            self._totals[key] = aggregate(name, self._all(nodes[0], origin))
        return self._totals[key]

    def _all(self, node: Node, origin: _Origin) -> list[Value]:
        if node.kind in _CELLS:
            return list(self._read(*self._locate(node, origin), origin).values())
        if node.kind == "function" and node.text in ("IF", "IFERROR"):  # may give a reference
            return [as_number(known(self._scalar(node, origin)))]
        return [as_number(self._scalar(node, origin))]

    def _subtotal(self, kind: float, cells: Node, origin: _Origin) -> float:
        sheet, area = self._locate(cells, origin)
        values = self._read(sheet, area, origin)
        for row, _, cell in sheet.cells_in(area):
            is_left_out = re.search("SUBTOTAL|AGGREGATE", cell.formula or "", re.IGNORECASE)
            if cell.value is not None and (is_left_out or sheet.rows[row].has("hidden")):
                raise UnknownError
        if kind not in (*_SUBTOTALS, *(100 + number for number in _SUBTOTALS)):
            raise UnknownError
        return aggregate(_SUBTOTALS[int(kind) % 100], list(values.values()))

    def _sum_of_products(self, nodes: Sequence[Node], origin: _Origin) -> float:
        places = [self._locate(node, origin) for node in nodes]
        shapes = {(a.last_row - a.first_row, a.last_column - a.first_column) for _, a in places}
        factors = [self._read(*place, origin) for place in places]
        if len(shapes) > 1:
            raise UnknownError
        products = (
            math.prod(as_number(x.get(at)) for x in factors) for at in set().union(*factors)
        )
        return checked_sum(list(products))

    def _require_figures(self, nodes: Sequence[Node], origin: _Origin) -> None:
        for node in nodes:
            if node.kind == "sign":
                self._require_figures(node.operands, origin)
            elif node.kind not in ("text", "number"):
                values = self._all(node, origin)
                if not any(map(is_number, values)):
                    refuse_missing(values)
