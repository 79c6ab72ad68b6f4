"""A worksheet's XML through a real parser, which takes any spelling of it."""

import re
from xml.parsers import expat

from lotsched_xl.files.reading.sheet_cells import SheetCells
from lotsched_xl.files.xml_text import decode
from lotsched_xl.tables.cells import column_number, parse_area

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d+)")
_DEEPEST = 100


class SheetParser:
    """Passes each cell of a worksheet's XML to `cells`.

    The sheet's dimension record is often wrong, and is never used.
    """

    def __init__(self, cells: SheetCells) -> None:
        self._cells = cells
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._open = [""]
        self.row = -1  # a row or cell with no address follows the one before it
        self._column = -1
        self._cell: dict[str, str] = {}
        self._texts: dict[str, str] = {}  # of the cell's v, f and t elements
        self._reach = ""

    def feed(self, xml: bytes | str, *, last: bool = False) -> None:
        """Parse the next piece of the XML. Raises ValueError if it is broken."""
        try:
            self._parser.Parse(xml, last)
        except expat.ExpatError as error:
            raise ValueError(error) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self._open[-1]
        if tag == "c" and parent == "row":
            self._start_cell(attributes)
        elif (tag in ("v", "f") and parent == "c") or (tag == "t" and parent in ("is", "r")):
            self._texts.setdefault(tag, "")
            if tag == "f" and attributes.get("t") == "array":
                self._reach = attributes.get("ref", "")
        elif tag == "row" and parent == "sheetData":
            self.row, self._column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self._cells.hidden_rows.add(self.row)
        elif tag == "mergeCell" and (area := parse_area(attributes.get("ref", ""))):
            self._cells.merged.append(area)
        elif len(self._open) > _DEEPEST:
            raise ValueError("nested too deeply")
        else:
            tag = f"other {tag}" if tag in ("c", "v", "f", "t") else tag
        self._open.append(tag)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._cell, self._texts, self._reach = attributes, {}, ""
        if "r" not in attributes:
            self._column += 1
        elif address := _ADDRESS.fullmatch(attributes["r"]):
            self.row, self._column = int(address[2]) - 1, column_number(address[1].upper())
        else:
            raise ValueError("not a cell's address")

    def _characters(self, text: str) -> None:
        if self._open[-1] in ("v", "f", "t"):
            self._texts[self._open[-1]] += text

    def _end(self, _: str) -> None:
        if self._open.pop() != "c" or not self._texts:
            return
        texts = self._texts
        kind = "inlineStr" if "t" in texts else self._cell.get("t", "")
        text = texts.get("t", texts.get("v"))
        if "f" in texts:
            self._cells.note_formula(self.row, self._column, texts["f"], self._reach, kind, text)
        style = self._cell.get("s", "")
        self._cells.put_stored(self.row, self._column, kind, style, text and decode(text))
