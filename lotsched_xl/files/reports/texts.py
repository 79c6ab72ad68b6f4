"""Fields outside cells: in page headers and footers, text boxes, chart titles and comments."""

import re
from collections.abc import Callable, Sequence

from lotsched_xl.files.ooxml import Element
from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.fields import Filler, as_text, replace_fields
from lotsched_xl.files.reports.sheets import text_elements
from lotsched_xl.files.xml_text import decode, encode

_LONGEST_HEADER = 255  # Excel's limit, codes included
_HEADER_CODE = re.compile(r'&(?:"[^"]*"|K[\w+-]{6}|\d+|.)', re.DOTALL)
_NOT_PRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def as_label(text: str) -> str:
    """Text for a place that has no way to spell a control character."""
    return _NOT_PRINTABLE.sub(" ", text)


def fill_texts(book: Book, filler: Filler) -> None:
    """Fill the fields in text boxes, charts, page headers, page footers and notes."""
    name = book.package.name
    for title, root in book.drawn("drawing", "chart", "chartEx", "chartUserShapes"):
        place = f"{name}, a text box or chart on {title}"
        for paragraph in root.iter("{*}p"):
            _fill_runs(paragraph.findall("{*}r/{*}t"), filler, place)
        for typed in (*root.iterfind(".//{*}tx/{*}v"), *root.iterfind(".//{*}txData/{*}v")):
            if typed.getparent().find("{*}f") is None:
                _fill_runs([typed], filler, place)
    for entry in book.package.sheets:
        if "{{" in entry.title:
            fault = "a field cannot be in a sheet's name. Rename the sheet."
            filler.complain(f"{name}, {entry.title}", fault)
        if entry.part not in book.package:
            continue
        for header in book.open(entry.part).iterfind(".//{*}headerFooter/*"):
            _fill_header(header, filler, f"{name}, the page header or footer of {entry.title}")
        for root in book.related(entry.part, "comments"):
            for comment in root.iter("{*}comment"):
                _fill_comment(comment, filler, f"{name}, the note on {entry.title}!")


def clear_shared_fields(book: Book) -> None:
    """Filled cells hold their own text, so no cell refers to these strings any more."""
    for root in book.related(book.package.workbook_part, "sharedStrings"):
        for string, text in zip(root.iterfind("{*}si"), book.package.shared_strings, strict=False):
            if "{{" in text:
                for element in string.iter("{*}t"):
                    element.text = ""


def _fill_runs(
    elements: Sequence[Element],
    filler: Filler,
    place: str,
    read: Callable[[str], str] = str,
    write: Callable[[str], str] = as_label,
) -> bool:
    runs = [read(element.text or "") for element in elements]
    fields = filler.fields_in("".join(runs), place)
    if fields:
        for element, text in zip(elements, filler.filled(runs, fields), strict=True):
            element.text = write(text)
    return bool(fields)


def _fill_comment(comment: Element, filler: Filler, place: str) -> None:
    elements = [element for text in comment.iterfind("{*}text") for element in text_elements(text)]
    if _fill_runs(elements, filler, place + comment.get("ref", ""), decode, encode):
        for element in elements:
            element.set(_SPACE, "preserve")


def _fill_header(header: Element, filler: Filler, place: str) -> None:
    """A header is runs of text between codes such as &B, and spells an ampersand &&."""
    runs, codes = _HEADER_CODE.split(header.text or ""), _HEADER_CODE.findall(header.text or "")
    fields = filler.fields_in("".join(runs), place)
    if not fields:
        return
    values = [as_label(as_text(filler.value(field, None), field.format)) for field in fields]
    for longest in range(_LONGEST_HEADER, 0, -1):
        cut = [value if len(value) <= longest else f"{value[: longest - 1]}…" for value in values]
        first, *later = replace_fields(runs, fields, [encode(x).replace("&", "&&") for x in cut])
        header.text = first + "".join(
            # A digit would be read as part of a font size before it.
            f"{code} {run}" if code[1:].isdigit() and run[:1].isdigit() else code + run
            for code, run in zip(codes, later, strict=True)
        )
        if len(header.text.encode("utf-16-le")) <= 2 * _LONGEST_HEADER:
            return
