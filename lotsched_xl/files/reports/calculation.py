"""Storing the results of a report's plain formulas, for viewers that do not recalculate.

LibreOffice trusts a stored result, so none is stored where there is any doubt. A formula that
calculates with a figure of a missing answer is replaced by the words that stand for it.
"""

import contextlib
import math
import operator
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.expressions import Node, UnknownError, parse
from lotsched_xl.files.reports.fields import Missing
from lotsched_xl.files.reports.formats import rounded
from lotsched_xl.files.reports.sheets import Cell, Sheet
from lotsched_xl.files.reports.tables import Table, locate_column
from lotsched_xl.tables.cells import Area, ErrorCell, Uncalculated, Value

_MOST_READS = 1_000_000  # by one column of formulas; a running total's grow as a square
_ROUNDING = 1e-13  # spreadsheets differ on whether figures this close are equal

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ARITHMETIC["^"] = math.pow
_COMPARISONS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt}
_COMPARISONS |= {"<=": operator.le, ">=": operator.ge}
_AGGREGATES: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "AVERAGE": lambda numbers: math.fsum(numbers) / len(numbers),
    "MIN": lambda numbers: min(numbers, default=0),
    "MAX": lambda numbers: max(numbers, default=0),
}
_CELLS = ("reference", "name", "table")
_SUBTOTALS = {1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 9: "SUM"}
# Of the functions that are not worked out here, these surely make no sense without figures.
_NEEDS_FIGURES = re.compile(
    r"(SUM|AVERAGE|MIN|MAX|M?ROUND|CEILING|FLOOR|STDEV|PERCENTILE).*"
    r"|MEDIAN|PRODUCT|LARGE|SMALL|INT|TRUNC|SQRT|POWER|MOD|[VX]?LOOKUP|X?MATCH|AGGREGATE|INDEX"
)


class _MissingError(Exception):
    """Its argument is the Missing that was calculated with."""


class _Origin(NamedTuple):
    sheet: Sheet
    row: int
    column: int


def calculate(book: Book, tables: list[Table]) -> bool:
    """Returns whether the workbook has any formulas."""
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

    def __init__(self, book: Book, tables: list[Table]) -> None:
        self._book, self._tables = book, tables
        precision = book.root.xpath("string(*[local-name()='calcPr']/@fullPrecision)")
        self._rounds_as_shown = precision in ("0", "false")
        self._reads: Counter[tuple[Sheet, int]] = Counter()
        self._totals: dict[tuple[str, Sheet, Area], float] = {}

    def result(self, sheet: Sheet, row: int, column: int) -> Value:
        cells = sheet.rows[row].cells
        cell = cells[column]
        if cell.formula is not None and cell.value is None:
            cells[column] = cell._replace(value=Uncalculated())  # so that a circle ends
            try:
                value = self._scalar(parse(cell.formula), _Origin(sheet, row, column))
                if "ref" not in dict(cell.options):  # an array's result may not be one cell
                    cells[column] = cell._replace(value=0.0 if value is None else value)
            except _MissingError as error:
                cells[column] = Cell(cell.style, error.args[0])
            except (UnknownError, ArithmeticError, ValueError, RecursionError):
                pass
        return cells[column].value

    def _scalar(self, node: Node, origin: _Origin) -> Any:
        if node.kind == "number":
            return _finite(float(node.text))
        if node.kind == "text":
            return node.text[1:-1].replace('""', '"')
        if node.kind == "name" and node.text.upper() in ("TRUE", "FALSE"):
            return node.text.upper() == "TRUE"
        if node.kind == "sign":
            return _operate(node.text, *self._operands(node, origin))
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
            _refuse_missing(values if node.text in _ARITHMETIC else [])
            raise UnknownError
        return values

    def _locate(self, node: Node, origin: _Origin) -> tuple[Sheet, Area]:
        if node.kind == "table":
            found = locate_column(self._tables, node.text, origin.row)
        else:
            is_cells = node.kind in ("reference", "name")
            found = self._book.locate(node.text, origin.sheet.title) if is_cells else None
        if found is None:
            raise UnknownError
        return found

    def _read(self, sheet: Sheet, area: Area, origin: _Origin) -> dict[tuple[int, int], Value]:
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
                return self._subtotal(_number(self._scalar(kind, origin)), cells, origin)
            case "SUMPRODUCT", [_, *_] if not any(node.operands for node in arguments):
                return self._sum_of_products(arguments, origin)
            case "IF", [test, if_true, if_false]:
                holds = _number(self._scalar(test, origin))
                return self._scalar(if_true if holds else if_false, origin)
            case "IFERROR", [attempt, _]:  # what can be worked out is no error
                return _known(self._scalar(attempt, origin))
            case "ISNUMBER", [subject]:
                return _is_number(_not_logical(self._scalar(subject, origin)))
            case "ROW", []:
                return origin.row + 1.0
            case "ABS", [subject]:
                return abs(_number(self._scalar(subject, origin)))
            case "ROUND", [_, _]:
                number, places = (_number(self._scalar(node, origin)) for node in arguments)
                return float(rounded(number, int(places)))
        if _NEEDS_FIGURES.fullmatch(name):
            self._require_figures(arguments[name == "INDEX" :], origin)  # INDEX may pick text
        raise UnknownError

    def _total(self, name: str, nodes: Sequence[Node], origin: _Origin) -> float:
        if len(nodes) > 1 or nodes[0].kind not in _CELLS:
            return _aggregate(name, [value for node in nodes for value in self._all(node, origin)])
        key = (name, *self._locate(nodes[0], origin))  # each row of a list may ask for the same
        if key not in self._totals:
            self._totals[key] = _aggregate(name, self._all(nodes[0], origin))
        return self._totals[key]

    def _all(self, node: Node, origin: _Origin) -> list[Value]:
        if node.kind in _CELLS:
            return list(self._read(*self._locate(node, origin), origin).values())
        if node.kind == "function" and node.text in ("IF", "IFERROR"):  # may give a reference
            return [_number(_known(self._scalar(node, origin)))]
        return [_number(self._scalar(node, origin))]

    def _subtotal(self, kind: float, cells: Node, origin: _Origin) -> float:
        sheet, area = self._locate(cells, origin)
        values = self._read(sheet, area, origin)
        for row, _, cell in sheet.cells_in(area):
            is_left_out = re.search("SUBTOTAL|AGGREGATE", cell.formula or "", re.IGNORECASE)
            if cell.value is not None and (is_left_out or sheet.rows[row].has("hidden")):
                raise UnknownError
        if kind not in (*_SUBTOTALS, *(100 + number for number in _SUBTOTALS)):
            raise UnknownError
        return _aggregate(_SUBTOTALS[int(kind) % 100], list(values.values()))

    def _sum_of_products(self, nodes: Sequence[Node], origin: _Origin) -> float:
        places = [self._locate(node, origin) for node in nodes]
        shapes = {(a.last_row - a.first_row, a.last_column - a.first_column) for _, a in places}
        factors = [self._read(*place, origin) for place in places]
        if len(shapes) > 1:
            raise UnknownError
        products = (math.prod(_number(x.get(at)) for x in factors) for at in set().union(*factors))
        return _sum(list(products))

    def _require_figures(self, nodes: Sequence[Node], origin: _Origin) -> None:
        for node in nodes:
            if node.kind == "sign":
                self._require_figures(node.operands, origin)
            elif node.kind not in ("text", "number"):
                values = self._all(node, origin)
                if not any(map(_is_number, values)):
                    _refuse_missing(values)


def _operate(sign: str, left: Any, right: Any) -> Any:
    if sign == "&":
        return _text(left) + _text(right)
    if sign in ("=", "<>") and isinstance(left, str) and isinstance(right, str):
        if left != right and (left.lower() == right.lower() or not (left + right).isascii()):
            raise UnknownError  # it depends on a setting, or on the language
        return _COMPARISONS[sign](left, right)
    _refuse_missing([left, right])
    if sign in _COMPARISONS:
        left, right = _number(_not_logical(left)), _number(_not_logical(right))
        _sum([left, -right])
        return _COMPARISONS[sign](left, right)
    left, right = _number(left), _number(right)
    if sign in "+-":
        return _sum([left, right if sign == "+" else -right])
    if sign == "^" and left == right == 0:
        raise UnknownError
    return _finite(_ARITHMETIC[sign](left, right))


def _aggregate(name: str, values: list[Value]) -> float:
    _refuse_missing(values)
    if bool in map(type, values):
        raise UnknownError
    numbers = [float(value) for value in values if isinstance(value, (int, float))]
    if name.startswith("COUNT"):
        return float(len(values if name == "COUNTA" else numbers))
    _sum(numbers)
    return _finite(_AGGREGATES[name](numbers))


def _sum(numbers: list[float]) -> float:
    total = _finite(math.fsum(numbers))
    if 0 < abs(total) < _ROUNDING * max(map(abs, numbers), default=0):
        raise UnknownError
    return total


def _refuse_missing(values: Sequence[Value]) -> None:
    for value in values:
        if isinstance(value, Missing):
            raise _MissingError(value)


def _is_number(value: Value) -> bool:
    return isinstance(value, int | float)


def _number(value: Any) -> float:
    _refuse_missing([value])
    if isinstance(value, str):
        raise UnknownError  # whether text is read as a number depends on the locale
    return float(value or 0)


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if _not_logical(value) != int(value) or abs(value) >= 1e15:
        raise UnknownError  # the decimal mark depends on the locale
    return str(int(value))


def _not_logical(value: Any) -> Any:
    """Excel keeps TRUE apart from 1, and LibreOffice does not."""
    if isinstance(value, bool):
        raise UnknownError
    return value


def _known(value: Any) -> Any:
    if value is None:
        raise UnknownError
    return value


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise UnknownError
    return number + 0.0
