"""Excel tables and pivot tables: their ranges, and the copies that they keep of their labels."""

import re
from collections.abc import Iterator

from lotsched_xl.errors import InputError
from lotsched_xl.files.ooxml import Element
from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.fields import as_text
from lotsched_xl.files.reports.moving import FormulaSite, Mover
from lotsched_xl.files.reports.ranges import move_attributes
from lotsched_xl.files.reports.references import reference_of, tokens_of
from lotsched_xl.files.reports.rows import SheetFiller
from lotsched_xl.files.reports.sheets import StoredCell, StoredSheet
from lotsched_xl.files.xml_text import decode, encode
from lotsched_xl.tables.cells import Area

_COLUMN = r"\[((?:'.|[^\[\]'#])*)\]"
_ONE_COLUMN = re.compile(rf"([^\[\]]+)(?:{_COLUMN}|\[\[#(This Row|Totals|Data)\], ?{_COLUMN}\])")


class ExcelTable:
    """An Excel table (Insert > Table) on a template's sheet."""

    def __init__(self, sheet: StoredSheet, root: Element) -> None:
        self.sheet, self.root = sheet, root
        self.name = root.get("displayName", "")
        self.has_header = root.get("headerRowCount") != "0"
        self.has_totals = root.get("totalsRowCount", "0") != "0"
        self.columns = root.findall("{*}tableColumns/{*}tableColumn")

    @property
    def area(self) -> Area:
        """Its cells, with its header and total rows."""
        reference = reference_of(self.root.get("ref", ""))
        return reference.area if reference else Area(0, 0, 0, 0)

    def edge_cells(self, row: int) -> Iterator[tuple[int, Element, StoredCell]]:
        """Each cell in its header or total row, after its column's number and element."""
        for number, column in enumerate(self.columns, self.area.first_column):
            if cell := self.sheet.cell(row, number):
                yield number, column, cell


def tables_of(book: Book) -> list[ExcelTable]:
    """The Excel tables on all the sheets."""
    return [
        ExcelTable(sheet, root)
        for sheet in book.sheets
        for root in book.related(sheet.part, "table")
    ]


def check_table(table: ExcelTable, filler: SheetFiller) -> None:
    """Record a fault if a list's fields are in the table's header or total row."""
    area = table.area
    edges = {
        "header": (table.has_header, area.first_row),
        "total": (table.has_totals, area.last_row),
    }
    for kind, (is_there, row) in edges.items():
        if is_there and row in filler.map.repeats:
            filler.complain(
                row,
                area.first_column,
                f"this row holds a list's fields, but as the {kind} row of the table {table.name}"
                " it cannot repeat. Put the fields in the table's body.",
            )


def move_table(table: ExcelTable, mover: Mover) -> None:
    """Grow a table's range over the repeated rows, and move its formulas' references."""
    title = table.sheet.title
    first_entry = FormulaSite(title, table.area.first_row + table.has_header)
    for formula in table.root.iter("{*}calculatedColumnFormula", "{*}totalsRowFormula"):
        place = FormulaSite(title) if formula.tag.endswith("totalsRowFormula") else first_entry
        formula.text = mover.formula(formula.text or "", place, array=formula.get("array") == "1")
    table.root.set("ref", mover.ranges(table.root.get("ref", ""), title))
    move_attributes(table.root, title, mover)


def name_table_in_formulas(table: ExcelTable) -> None:
    """Spell [Cost] out as Lots[Cost] in a table's formulas, as LibreOffice needs."""
    for row, column, cell in table.sheet.cells_in(table.area):
        if cell.formula and "[" in cell.formula:
            formula = "".join(
                table.name + text if kind == "table" and text.startswith("[") else text
                for kind, text, _ in tokens_of(cell.formula)
            )
            table.sheet.rows[row].cells[column] = cell._replace(formula=formula)


def rename_columns(book: Book, tables: list[ExcelTable]) -> None:
    """A header with a field gives its column a new name, which formulas must then use."""
    new_names: dict[str, str] = {}
    for table in tables:
        if table.has_header:
            new_names |= _rename(book, table)
    if not new_names:
        return

    def renamed(formula: str) -> str:
        return "".join(
            re.sub(_COLUMN, lambda x: new_names.get(_column_name(x[1]), x[0]), token.text)
            if token.kind == "table"
            else token.text
            for token in tokens_of(formula)
        )

    for row in (row for sheet in book.sheets for row in sheet.rows.values()):
        for column, cell in row.cells.items():
            if cell.formula:
                row.cells[column] = cell._replace(formula=renamed(cell.formula))
    kinds = ("{*}calculatedColumnFormula", "{*}totalsRowFormula")
    for element in (*book.names, *(x for table in tables for x in table.root.iter(*kinds))):
        element.text = renamed(element.text or "")


def _rename(book: Book, table: ExcelTable) -> dict[str, str]:
    row, new_names = table.area.first_row, {}
    for number, column, cell in table.edge_cells(row):
        old = decode(column.get("name", ""))
        if "{{" not in old:
            continue
        new = as_text(cell.value)[:255] if cell.value is not None else ""
        others = [decode(x.get("name", "")).casefold() for x in table.columns if x is not column]
        if not new or new.casefold() in others:
            raise InputError(
                f'{book.place(table.sheet.title, row, number)}: this header becomes "{new}", but'
                " each column of a table needs a name of its own. Add a word to it."
            )
        table.sheet.rows[row].cells[number] = StoredCell(cell.style, new)
        column.set("name", encode(new).replace("\n", "_x000a_"))
        new_names[old.casefold()] = "[" + re.sub(r"[\[\]#'@]", r"'\g<0>", new) + "]"
    return new_names


def _column_name(spelt: str) -> str:
    return re.sub("'(.)", r"\1", spelt).casefold()


def match_totals(table: ExcelTable) -> None:
    """Update a table's record of its total row where a cell there was replaced, as Excel needs."""
    if not table.has_totals:
        return
    for _, column, cell in table.edge_cells(table.area.last_row):
        was_formula = column.get("totalsRowFunction", "none") != "none"
        if cell.formula is None and (was_formula or "{{" in column.get("totalsRowLabel", "")):
            column.attrib.pop("totalsRowFunction", None)
            column.attrib.pop("totalsRowLabel", None)
            column[:] = [child for child in column if not child.tag.endswith("totalsRowFormula")]
            if isinstance(cell.value, str):
                column.set("totalsRowLabel", encode(cell.value))


def locate_column(tables: list[ExcelTable], text: str, row: int) -> tuple[StoredSheet, Area] | None:
    """The cells of a structured reference to one column, such as Lots[Cost], seen from a row."""
    match = _ONE_COLUMN.fullmatch(text)
    table = match and next((x for x in tables if x.name.casefold() == match[1].casefold()), None)
    if not (match and table):
        return None
    names = [decode(column.get("name", "")).casefold() for column in table.columns]
    name, area = _column_name(match[2] or match[4] or ""), table.area
    first, last = area.first_row + table.has_header, area.last_row - table.has_totals
    if match[3] == "This Row":
        first, last = max(first, row), min(last, row)
    elif match[3] == "Totals":
        first, last = last + 1, area.last_row
    if name not in names or first > last:
        return None
    column = area.first_column + names.index(name)
    return table.sheet, Area(first, column, last, column)


def update_pivots(book: Book, tables: list[ExcelTable], mover: Mover) -> None:
    """A pivot table on filled cells is emptied, for the spreadsheet to refresh on opening."""
    package, stale = book.package, set()
    for part in package.related(package.workbook_part, "pivotCacheDefinition"):
        cache = book.open(part)
        for source in cache.iter("{*}worksheetSource", "{*}rangeSet"):
            if _move_source(book, source, tables, mover):
                cache.set("refreshOnLoad", "1")
                stale.add(part)
    for sheet in book.sheets:
        for part in package.related(sheet.part, "pivotTable"):
            for location in book.open(part).iterfind("{*}location"):
                location.set("ref", mover.ranges(location.get("ref", ""), sheet.title))
                reference = reference_of(location.get("ref"))
                if reference and stale.intersection(package.related(part, "pivotCacheDefinition")):
                    sheet.forget_values(reference.area)


def _move_source(book: Book, source: Element, tables: list[ExcelTable], mover: Mover) -> bool:
    """Whether a pivot table's source may hold other values now."""
    title, name = source.get("sheet", ""), source.get("name", "")
    if any(attribute.endswith("}id") for attribute in source.attrib):  # in another workbook
        return False
    if source.get("ref"):
        source.set("ref", mover.ranges(source.get("ref"), title))
    found = next(((table.sheet, table.area) for table in tables if table.name == name), None)
    found = found or book.locate(source.get("ref") or name, title)
    return found is None or found[0].is_changed(found[1])
