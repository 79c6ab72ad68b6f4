"""Scanning a worksheet's XML quickly.

A long table is thousands of rows that differ only in their values. One such row is turned into a
pattern, which lifts the values out of the others, and they are converted a column at a time. Every
row that does not fit goes through the parser.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from lotsched_xl.files.reading.sheet_cells import SUMMING_CALL, SheetCells
from lotsched_xl.files.reading.sheet_parser import SheetParser
from lotsched_xl.files.xml_text import unescape
from lotsched_xl.tables.cells import Value, column_number

_CHUNK = 1 << 19
_FEWEST_ROWS = 100  # compiling a pattern costs about as much as parsing these
_MOST_PATTERNS = 40
_WIDEST = 100
_ROW_END = "</row>"
_ROW = re.compile(r'<row r="\d+"((?: [\w:]+="[\w:. -]*")*)>(.*)', re.DOTALL)
_CELL = re.compile(
    r'<c r="(?P<letters>[A-Z]{1,3})\d+"(?P<attributes>(?: [st]="\w+")*)(?:(?P<empty> ?/>|></c>)|>'
    r"(?P<formula><f[ >][^<]*(?:</f>|(?<=/>)))?"
    r'(?P<open><v>|<is><t>|<is><t xml:space="preserve">)[^<]+(?P<close></v>|</t></is>)</c>)'
)
_ALONG_ROW = r"\$?[A-Z]+\1:\$?[A-Z]+\1\)"
# A formula with a result that says nothing more: it neither sums rows nor fills a range.
_PLAIN_FORMULA = (
    r'<f(?: (?:t="shared"|aca="false"|ca="1"|si="\d+"|ref="[\w:]+"))*'
    rf"(?:/>|>(?![^<]*{SUMMING_CALL}(?!{_ALONG_ROW}))[^<]*</f>)"
)


class _ValueCell(NamedTuple):
    column: int
    convert: Callable[[str], Value]
    is_text: bool
    has_formula: bool


class _Shape(NamedTuple):
    pattern: re.Pattern[str]  # captures the row's number, then the text in each slot
    slots: Sequence[_ValueCell]


def read_sheet_xml(xml: bytes, cells: SheetCells, *, whole: bool) -> None:
    """Read a worksheet's XML into `cells`. Raises ValueError if it is broken.

    `whole` is False where only the start of the XML is given.
    """
    parser = SheetParser(cells)
    start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
    # Rows can be told by their tags alone only where nothing can hide or fake a tag.
    if 0 <= start < end and b"<!" not in xml and b"<?" not in xml:
        start += len(b"<sheetData>")
        parser.feed(xml[:start])
        scanner = _Scanner(cells, parser)
        for chunk in _chunks(xml, start, end):
            scanner.read(chunk)
        xml = xml[end:]
    parser.feed(xml, last=whole)


def _chunks(xml: bytes, start: int, end: int) -> Iterator[str]:
    while start < end:
        cut = xml.find(_ROW_END.encode(), start + _CHUNK, end)
        stop = end if cut < 0 else cut + len(_ROW_END)
        yield xml[start:stop].decode()
        start = stop


class _Scanner:
    def __init__(self, cells: SheetCells, parser: SheetParser) -> None:
        self._cells, self._parser = cells, parser
        self._shapes: list[_Shape] = []
        self._tries = 0

    def read(self, chunk: str) -> None:
        *waiting, rest = chunk.split(_ROW_END)
        if chunk.count('<row r="') != len(re.findall("<row[ >/]", chunk)):
            self._parser.feed(chunk)  # rows with no number must be read in order
            return
        for shape in self._shapes:
            waiting = self._read_like(shape, waiting)
        while len(waiting) >= _FEWEST_ROWS and self._tries < _MOST_PATTERNS:
            self._tries += 1
            new = self._shape_of(waiting[len(waiting) * (self._tries % 7 + 1) // 8])
            if new is None:
                break
            before, waiting = len(waiting), self._read_like(new, waiting)
            if before - len(waiting) < _FEWEST_ROWS // 10:
                break
            self._shapes.append(new)
        self._parser.feed(_ROW_END.join([*waiting, rest]))

    def _shape_of(self, row: str) -> _Shape | None:
        parts = _ROW.fullmatch(row.strip())
        found = list(_CELL.finditer(parts[2])) if parts else []
        if not parts or "".join(cell[0] for cell in found) != parts[2] or len(found) > _WIDEST:
            return None
        if re.search(' hidden="[1t]', parts[1]):
            return None
        pattern, slots = [rf'\s*<row r="(\d+)"{re.escape(parts[1])}>'], []
        for cell in found:
            pattern.append(rf'<c r="{cell["letters"]}\1"{cell["attributes"]}')
            if cell["empty"]:
                pattern.append(cell["empty"])
                continue
            formula = _PLAIN_FORMULA if cell["formula"] else ""
            pattern.append(f">{formula}{cell['open']}([^<]++){cell['close']}</c>")
            slots.append(self._slot(cell))
        return _Shape(re.compile("".join(pattern)), slots)

    def _slot(self, cell: re.Match[str]) -> _ValueCell:
        attributes = dict(re.findall(r'(\w)="(\w+)"', cell["attributes"]))
        kind = attributes.get("t", "") if cell["open"] == "<v>" else "inlineStr"
        convert = self._cells.converter(kind, attributes.get("s", ""))
        column = column_number(cell["letters"])
        return _ValueCell(column, convert, kind not in ("", "n", "s"), bool(cell["formula"]))

    def _read_like(self, shape: _Shape, rows: list[str]) -> list[str]:
        """Read the rows that have this shape, and return the others."""
        matches = list(map(shape.pattern.fullmatch, rows))
        found = [match.groups() for match in matches if match]
        if found and shape.slots:
            numbers, *texts = zip(*found, strict=True)
            try:
                columns = dict(map(self._column, shape.slots, texts))
            except ValueError:
                return rows
            self._cells.put_rows([int(number) - 1 for number in numbers], columns)
        return [row for row, match in zip(rows, matches, strict=True) if not match]

    def _column(self, slot: _ValueCell, texts: Sequence[str]) -> tuple[int, list[Value]]:
        if slot.has_formula:
            self._cells.note_results(slot.column, texts)
        if slot.is_text and re.search("[&\r]|_x", "".join(texts)):
            texts = list(map(unescape, texts))
        return slot.column, list(map(slot.convert, texts))
