"""A look at the sheets that a workbook already has, without parsing their long runs of rows."""

import itertools
import re

from lotsched_xl.files.ooxml import Element
from lotsched_xl.files.package import Package
from lotsched_xl.tables.cells import cell_address
from lotsched_xl.tables.ownership import SIGNATURE_COLUMN, SIGNATURE_ROW

_ROWS_START = re.compile(rb"<((?:[\w.-]+:)?)sheetData[\s/>]")
_ROW = re.compile(rb"<(?:[\w.-]+:)?row[\s/>]")
_SIGNATURE_CELL = cell_address(SIGNATURE_ROW, SIGNATURE_COLUMN)


class Outlines:
    """Each worksheet's XML by title, with no rows past that of the signature."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._parts = {x.title: x.part for x in package.sheets if x.kind == "worksheet"}
        self._outlines: dict[str, Element] = {}

    def __getitem__(self, title: str) -> Element:
        if title not in self._outlines:
            part = self._parts[title]
            self._outlines[title] = self._package.parse(_top_rows(self._package.xml(part)), part)
        return self._outlines[title]

    def signature(self, title: str) -> str | None:
        """The text in the cell where our sheets are signed. A formula that copies it is none."""
        cell = _signature_cell(self[title]) if title in self._parts else None
        if cell is None or cell.find("{*}f") is not None:
            return None
        value: str = cell.findtext("{*}v", "").strip()
        if cell.get("t") != "s":
            return value or "".join(text.text or "" for text in cell.iterfind(".//{*}t"))
        strings = self._package.shared_strings
        return strings[int(value)] if value.isdecimal() and int(value) < len(strings) else None


def _top_rows(xml: bytes) -> bytes:
    start = _ROWS_START.search(xml)
    end = xml.rfind(b"</%ssheetData" % start[1]) if start else 0
    later_row = next(itertools.islice(_ROW.finditer(xml, 0, end), SIGNATURE_ROW + 1, None), None)
    return xml[: later_row.start()] + xml[end:] if later_row else xml


def _signature_cell(sheet: Element) -> Element | None:
    # A row or a cell with no address follows the one before it.
    number = 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        number = int(row.get("r")) if row.get("r", "").isdecimal() else number + 1
        for column, cell in enumerate(row.iterfind("{*}c")):
            if cell.get("r", cell_address(number - 1, column)) == _SIGNATURE_CELL:
                return cell
    return None
