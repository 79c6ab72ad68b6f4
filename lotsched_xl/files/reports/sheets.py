"""A worksheet's cells, read from its XML and written back. The rest of it stays XML."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lxml import etree

from lotsched_xl.files.ooxml import XML_DECLARATION, Element
from lotsched_xl.files.package import Package, SheetEntry
from lotsched_xl.files.reports.references import copied, reference_of
from lotsched_xl.files.xml_text import decode, escape, escape_label, inline_string
from lotsched_xl.tables.cells import Area, ErrorCell, Uncalculated, Value, column_letters

_ROWS_MARK = "the rows go here"


class TextRun(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    font: str = ""  # its <rPr>, as XML


class StoredCell(NamedTuple):
    """A cell of a template, with all that is needed to write it back."""

    style: int
    value: Value = None
    formula: str | None = None
    options: tuple[tuple[str, str], ...] = ()  # the formula's attributes
    marks: tuple[tuple[str, str], ...] = ()  # the cell's other attributes
    runs: tuple[TextRun, ...] = ()  # empty for plain text
    stored: tuple[str, str] | None = None  # a constant's type and value, as they were spelt


@dataclass
class Row:
    """A row's XML attributes, and its cells by column."""

    attributes: dict[str, str] = field(default_factory=dict)
    cells: dict[int, StoredCell] = field(default_factory=dict)

    def has(self, flag: str) -> bool:
        """Whether an attribute such as "hidden" is set."""
        return self.attributes.get(flag) in ("1", "true")


class StoredSheet:
    """A template's worksheet. Rows and columns count from 0."""

    def __init__(self, package: Package, entry: SheetEntry) -> None:
        self.title, self.part = entry.title, entry.part
        self.root = package.tree(self.part)
        self._package = package
        try:
            self._template_rows = dict(
                sorted(_RowReader(package).rows(self.root), key=lambda r: r[0])
            )
        except (ValueError, LookupError):
            raise package.damaged(self.part) from None
        self.rows = self._template_rows  # to be replaced as a whole, not changed in place
        # Where arrays and pivot tables put values that only a spreadsheet can work out.
        self.unknown_areas: list[Area] = []

    def cell(self, row: int, column: int) -> StoredCell | None:
        """The cell there, if the sheet stores one."""
        return self.rows[row].cells.get(column) if row in self.rows else None

    def cells_in(self, area: Area) -> Iterator[tuple[int, int, StoredCell]]:
        """The row, the column and the cell of each that is stored within an area."""
        last_row = min(area.last_row, next(reversed(self.rows), 0))
        columns = range(area.first_column, area.last_column + 1)
        for number in range(area.first_row, last_row + 1):
            if row := self.rows.get(number):
                for column in columns if len(columns) < len(row.cells) else list(row.cells):
                    if column in row.cells and column in columns:
                        yield number, column, row.cells[column]

    def is_unknown(self, area: Area) -> bool:
        """Whether the area has values that only a spreadsheet can work out."""
        return any(overlap(area, unknown) for unknown in self.unknown_areas)

    def is_changed(self, area: Area) -> bool:
        """Whether the area may show anything else than it did in the template."""
        return self.is_unknown(area) or any(
            cell.formula or cell != self._template_rows.get(row, Row()).cells.get(column)
            for row, column, cell in self.cells_in(area)
        )

    def forget_values(self, area: Area) -> None:
        """Clear the constants in an area that an array or a pivot table will fill again."""
        self.unknown_areas.append(area)
        for row, column, cell in self.cells_in(area):
            if cell.formula is None:
                self.rows[row].cells[column] = StoredCell(cell.style)

    def save(self) -> bool:
        """Write the part if its cells have changed, and say whether they have."""
        if self.rows == self._template_rows:
            return False
        data = self.root.find("{*}sheetData")
        data[:] = [etree.Comment(_ROWS_MARK)]
        head, _, tail = etree.tostring(self.root, encoding="unicode").partition(
            f"<!--{_ROWS_MARK}-->"
        )
        namespace = f' xmlns="{etree.QName(data).namespace}"' if data.prefix else ""
        rows = (_row_xml(number, row, namespace) for number, row in self.rows.items())
        self._package.write(self.part, "".join([XML_DECLARATION, head, *rows, tail]).encode())
        return True


def overlap(one: Area, other: Area) -> bool:
    """Whether two areas share a cell."""
    return (
        one.first_row <= other.last_row
        and other.first_row <= one.last_row
        and one.first_column <= other.last_column
        and other.first_column <= one.last_column
    )


def text_elements(rich_text: Element) -> list[Element]:
    """The <t> of a string or a comment, without its phonetic guides."""
    return list(rich_text.xpath("*[local-name()='t'] | *[local-name()='r']/*[local-name()='t']"))


class _RowReader:
    def __init__(self, package: Package) -> None:
        self._texts = package.shared_strings
        parts = package.related(package.workbook_part, "sharedStrings")
        self._strings = package.tree(parts[0]).findall("{*}si") if parts else []
        self._shared_formulas: dict[str, tuple[str, int, int]] = {}

    def rows(self, root: Element) -> Iterator[tuple[int, Row]]:
        number = -1
        for element in root.iterfind("{*}sheetData/{*}row"):
            number = int(element.get("r", number + 2)) - 1
            row, column = Row(dict(_attributes(element, "r", "spans"))), -1
            for cell in element.iterfind("{*}c"):
                address = reference_of(cell.get("r", ""))
                column = address.area.first_column if address else column + 1
                row.cells[column] = self._cell(cell, number, column)
            yield number, row

    def _cell(self, element: Element, row: int, column: int) -> StoredCell:
        kind, text = element.get("t", "n"), element.findtext("{*}v")
        marks = _attributes(element, "r", "s", "t")
        cell = StoredCell(int(element.get("s", 0)), self._value(kind, text), marks=marks)
        formula, rich_text = element.find("{*}f"), element.find("{*}is")
        if formula is not None:
            return self._with_formula(cell, formula, row, column)
        if text:
            cell = cell._replace(stored=(kind, text))
            if kind == "s" and "{{" in str(cell.value):
                rich_text = self._strings[int(text)]
        if rich_text is None:
            return cell
        runs = tuple(map(_run, text_elements(rich_text)))
        return cell._replace(value="".join(run.text for run in runs), runs=runs)

    def _value(self, kind: str, text: str | None) -> Value:
        if not text:
            return None
        if kind in ("s", "str"):
            return self._texts[int(text)] if kind == "s" else decode(text)
        if kind in ("b", "n"):
            return text in ("1", "true") if kind == "b" else float(text)
        return ErrorCell(text) if kind == "e" else Uncalculated()

    def _with_formula(
        self, cell: StoredCell, element: Element, row: int, column: int
    ) -> StoredCell:
        formula, options = element.text or "", _attributes(element)
        if element.get("t") == "shared":  # its cells will not all move alike, so spell each out
            first = self._shared_formulas.setdefault(element.get("si"), (formula, row, column))
            formula = formula or copied(first[0], row - first[1], column - first[2])
            options = _attributes(element, "t", "si", "ref")
        if not formula and element.get("t") != "dataTable":
            return cell  # a later cell of an array
        return cell._replace(formula=formula, options=options)


def _attributes(element: Element, *left_out: str) -> tuple[tuple[str, str], ...]:
    # Those with a namespace are only hints for drawing, such as x14ac:dyDescent.
    return tuple(pair for pair in element.items() if pair[0] not in left_out and "{" not in pair[0])


def _run(text: Element) -> TextRun:
    font = text.getparent().find("{*}rPr")
    xml = "" if font is None else etree.tostring(font, encoding="unicode", with_tail=False)
    return TextRun(decode(text.text or ""), xml)


def _spelt(attributes: tuple[tuple[str, str], ...]) -> str:
    return "".join(f' {name}="{escape_label(value)}"' for name, value in attributes)


def _row_xml(number: int, row: Row, namespace: str) -> str:
    cells = []
    for column, cell in sorted(row.cells.items()):
        kind, content = _content(cell)
        kind = "" if kind == "n" else f' t="{kind}"'
        start = f'<c r="{column_letters(column)}{number + 1}" s="{cell.style}"{kind}'
        cells.append(f"{start}{_spelt(cell.marks) if cell.marks else ''}>{content}</c>")
    attributes = _spelt(tuple(row.attributes.items()))
    return f'<row{namespace} r="{number + 1}"{attributes}>{"".join(cells)}</row>'


def _content(cell: StoredCell) -> tuple[str, str]:
    """A cell's type, and what its element holds."""
    value = cell.value
    if cell.stored:
        return escape_label(cell.stored[0]), f"<v>{escape_label(cell.stored[1])}</v>"
    if cell.formula is None and isinstance(value, str):
        return "inlineStr", _inline(value, cell.runs)
    formula = ""
    if cell.formula is not None:
        formula = f"<f{_spelt(cell.options)}>{escape_label(cell.formula)}</f>"
    if isinstance(value, str):
        return "str", f"{formula}<v>{escape(value)}</v>"
    if isinstance(value, bool):
        return "b", f"{formula}<v>{value:d}</v>"
    if isinstance(value, int | float):
        return "n", f"{formula}<v>{repr(float(value)).removesuffix('.0')}</v>"
    if isinstance(value, ErrorCell):
        return "e", f"{formula}<v>{escape_label(value.text)}</v>"
    return "n", formula


def _inline(text: str, runs: tuple[TextRun, ...]) -> str:
    if not any(run.font for run in runs):
        return inline_string(text)
    texts = (f'<r>{run.font}<t xml:space="preserve">{escape(run.text)}</t></r>' for run in runs)
    return f"<is>{''.join(texts)}</is>"
