"""Moving pictures, shapes, charts, notes and controls down with their rows, at the same size."""

import re

from lotsched_xl.files.ooxml import Element
from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.moving import Mover, RowMap
from lotsched_xl.files.reports.references import ROWS
from lotsched_xl.files.reports.sheets import StoredSheet
from lotsched_xl.files.xml_text import escape_label, unescape

# Excel's VML is not always well-formed XML, so it is edited as text.
_VML_VALUE = re.compile(r"(<\w+:(Anchor|Row|Fmla(?:Link|Range|Txbx|Group|Pict))>)([^<]*)")
_VML_ANCHOR = re.compile(r"\s*\d+\s*(?:,\s*-?\d+\s*){7}")


def move_drawings(book: Book, sheet: StoredSheet, mover: Mover) -> None:
    """Move what floats above a sheet down by the rows that were added over it."""
    rows = mover.rows(sheet.title)
    for root in (sheet.root, *book.related(sheet.part, "drawing", "comments")):
        for top in root.iterfind(".//{*}from/{*}row"):
            _move_anchor(top, top.getparent().getparent().find("{*}to/{*}row"), rows)
    for part in book.package.related(sheet.part, "vmlDrawing"):
        before = book.package.read(part).decode("utf-8", "surrogateescape")
        after = _VML_VALUE.sub(lambda x: x[1] + _moved_vml(x[2], x[3], sheet, mover), before)
        if after != before:
            book.package.write(part, after.encode("utf-8", "surrogateescape"))


def _move_anchor(top: Element, bottom: Element | None, rows: RowMap) -> None:
    distance = rows.first(int(top.text)) - int(top.text)
    for corner in (top, bottom):
        if distance and corner is not None:
            corner.text = str(min(int(corner.text) + distance, ROWS - 1))


def _moved_vml(tag: str, text: str, sheet: StoredSheet, mover: Mover) -> str:
    rows = mover.rows(sheet.title)
    if tag.startswith("Fmla"):
        moved = mover.ranges(unescape(text), sheet.title, grow=tag == "FmlaRange")
        return text if moved == unescape(text) else escape_label(moved)
    if tag == "Row" and rows.repeats and text.strip().isdecimal():
        return str(rows.first(int(text)))
    if tag == "Anchor" and rows.repeats and _VML_ANCHOR.fullmatch(text):
        numbers = [int(number) for number in text.split(",")]
        distance = rows.first(numbers[2]) - numbers[2]
        numbers[2], numbers[6] = numbers[2] + distance, numbers[6] + distance
        return ", ".join(map(str, numbers)) if distance else text
    return text
