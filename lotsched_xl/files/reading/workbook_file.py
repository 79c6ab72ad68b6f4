"""A workbook's sheets as grids, each read only when it is asked for."""

import re
from collections.abc import Callable
from functools import cached_property, partial

from lotsched_xl.files.package import Package, SheetEntry
from lotsched_xl.files.reading.limits import is_too_large, too_large
from lotsched_xl.files.reading.sheet_cells import SheetCells
from lotsched_xl.files.reading.sheet_xml import read_sheet_xml
from lotsched_xl.files.xml_text import decode
from lotsched_xl.tables.cells import Area, Grid, number_maker, parse_area
from lotsched_xl.tables.inputs.items.table_search import find_tables
from lotsched_xl.tables.ownership import SIGNATURE_COLUMN, SIGNATURE_ROW, is_signature
from lotsched_xl.tables.parsing.grids import cell_at

_HEAD_BYTES = 32_768
_INPUT_TITLE = re.compile("items|setting|changeover", re.IGNORECASE)
# The built-in formats that say something of a number (ECMA-376 part 1, 18.8.30).
_BUILT_IN = {
    **dict.fromkeys([9, 10, 67, 68], "0%"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59), *range(71, 82)], "d/m/yy"),
    **dict.fromkeys([*range(18, 22), 32, 33, 45, 46, 47, 75, 76, 78, 79, 80], "h:mm"),
}


class WorkbookFile:
    """Reads the worksheets of an opened .xlsx or .xlsm file."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._workbook = package.tree(package.workbook_part)

    def sheets(self) -> dict[str, Callable[[], Grid | None]]:
        """A loader for each worksheet, by title, as `read_lazily` takes them.

        It gives None for a sheet that Solve wrote, and for a huge one that holds no input.
        """
        entries = [entry for entry in self._package.sheets if entry.kind in ("worksheet", "")]
        return {entry.title: partial(self._grid, entry) for entry in entries}

    def _grid(self, entry: SheetEntry) -> Grid | None:
        if is_signature(cell_at(self._top(entry, 2), SIGNATURE_ROW, SIGNATURE_COLUMN)):
            return None
        xml = self._package.xml(entry.part)
        if is_too_large(xml.count(b"</c></row>"), xml.count(b"</c>")):
            if _INPUT_TITLE.search(entry.title) or find_tables(self._top(entry, 200)):
                raise too_large(f'The sheet "{entry.title}" of {self._package.name}')
            return None  # such as years of sales, which should not stand in the way
        cells = self._read(entry, xml, whole=True)
        return cells.grid(self._named_areas(entry), hidden=entry.state != "visible")

    def _top(self, entry: SheetEntry, rows: int) -> Grid:
        """At most this many of the first rows, without unpacking the rest."""
        head = self._package.xml(entry.part, _HEAD_BYTES)
        ends = [match.end() for match in re.finditer(rb"</(?:\w+:)?row>", head)][:rows]
        return self._read(entry, head[: max(ends, default=0)], whole=False).grid()

    def _read(self, entry: SheetEntry, xml: bytes, *, whole: bool) -> SheetCells:
        cells = SheetCells(
            self._package, entry.title, self._number_makers, self._stores_placeholders
        )
        try:
            read_sheet_xml(xml, cells, whole=whole)
        except (ValueError, IndexError):
            raise self._package.damaged(entry.part) from None
        return cells

    @cached_property
    def _number_makers(self) -> list[Callable[[float], float]]:
        """One for each cell style."""
        for part in self._package.related(self._package.workbook_part, "styles"):
            styles = self._package.tree(part)
            codes = {str(number): code for number, code in _BUILT_IN.items()}
            for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
                codes[entry.get("numFmtId")] = entry.get("formatCode", "")
            cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
            return [number_maker(codes.get(style.get("numFmtId"), "")) for style in cell_styles]
        return []

    @cached_property
    def _stores_placeholders(self) -> bool:
        """Whether XlsxWriter, which stores 0 for a result it does not know, saved the file last."""
        calculation = self._workbook.find("{*}calcPr")
        return (
            calculation is not None
            and calculation.get("calcId") == "124519"
            and calculation.get("fullCalcOnLoad") in ("1", "true")
        )

    def _named_areas(self, entry: SheetEntry) -> dict[str, Area]:
        references = {}
        for name in self._workbook.iterfind("{*}definedNames/{*}definedName"):
            sheet, _, cells = (name.text or "").rpartition("!")
            is_here = sheet in (entry.title, "'{}'".format(entry.title.replace("'", "''")))
            if is_here and not name.get("name", "_xlnm").startswith("_xlnm"):
                references[name.get("name")] = cells
        for part in self._package.related(entry.part, "table"):
            table = self._package.tree(part)
            references[decode(table.get("displayName", ""))] = table.get("ref", "")
        return {name: area for name, cells in references.items() if (area := parse_area(cells))}
