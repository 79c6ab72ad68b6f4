"""Charts: growing their series, and renewing the values that they and linked text boxes keep."""

import copy

from lxml import etree

from lotsched_xl.files.ooxml import Element, add_child
from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.fields import as_text
from lotsched_xl.files.reports.moving import FormulaSite, Mover
from lotsched_xl.files.reports.references import reference_of, tokens_of
from lotsched_xl.files.reports.texts import as_label
from lotsched_xl.tables.cells import Uncalculated, Value

_MOST_SERIES = 255  # Excel's limit
_CACHES = (
    "numCache",
    "strCache",
    "multiLvlStrCache",
    "dlblRangeCache",
    "dlblFieldTableCache",
    "lvl",
)
_LABELS = ("cat", "xVal")  # the parts of a series that may be numbers or text


def move_charts(book: Book, mover: Mover) -> None:
    """Point every chart's series at the rows that its cells have moved or grown to."""
    for _, chart in book.drawn("chart", "chartEx"):
        by_row = [
            duplicate
            for series in list(chart.iter("{*}ser"))
            for duplicate in _per_entry(series, mover)
        ]
        done = {formula for series in by_row for formula in series.iter("{*}f")}
        for formula in chart.iter("{*}f", "{*}sqref"):
            if formula.text and formula not in done:
                # A title or the name of a series stays one cell.
                is_name = next(formula.iterancestors("{*}tx"), None) is not None
                formula.text = mover.ranges(formula.text, grow=not is_name)


def _per_entry(series: Element, mover: Mover) -> list[Element]:
    """A series that runs along a repeating row becomes one series for each copy of the row."""
    values = series.findtext("{*}val/*/{*}f") or series.findtext("{*}yVal/*/{*}f") or ""
    reference = reference_of(values)
    if reference is None:
        return []
    area, rows = reference.area, mover.rows(reference.sheet)
    row = area.first_row
    if row not in rows.repeats or row != area.last_row or area.first_column == area.last_column:
        return []
    numbers = list(series.getroottree().iterfind(".//{*}ser/{*}idx"))
    numbers += series.getroottree().iterfind(".//{*}ser/{*}order")
    free = max((int(number.get("val", 0)) for number in numbers), default=0)
    duplicates = [series]
    for number in rows.copies(row)[1 : _MOST_SERIES - len(numbers) // 2 + 1]:
        duplicates.append(_copy_of_series(series, free + number))
        duplicates[-2].addnext(duplicates[-1])
    for number, duplicate in enumerate(duplicates):
        for formula in duplicate.iter("{*}f"):
            formula.text = mover.on_copy(
                formula.text or "", FormulaSite(reference.sheet, row, number)
            )
    return duplicates


def _copy_of_series(series: Element, number: int) -> Element:
    """A copy of a series with a new number, and without its colour, so that it gets its own."""
    duplicate = copy.deepcopy(series)
    duplicate[:] = [child for child in duplicate if _tag(child) not in ("spPr", "extLst")]
    for child in duplicate.iterchildren("{*}idx", "{*}order"):
        child.set("val", str(number))
    return duplicate


def renew_caches(book: Book) -> None:
    """Update the values that charts and linked text boxes store, which plain viewers draw from."""
    for title, chart in book.drawn("chart", "chartEx"):
        for formula in list(chart.iter("{*}f")):
            if _is_stale(book, formula.text or "", title):
                _renew(formula.getparent(), _values(book, formula.text, title))
    for title, drawing in book.drawn("drawing"):
        for shape in drawing.iterfind(".//{*}sp[@textlink]"):
            if _is_stale(book, shape.get("textlink"), title):
                values = _values(book, shape.get("textlink"), title) or [None]
                for text in shape.iterfind(".//{*}fld/{*}t"):
                    text.text = "" if values[0] is None else as_label(as_text(values[0]))


def _sources(text: str) -> list[str]:
    return [token.text for token in tokens_of(text) if token.kind not in ("sign", "space")]


def _is_stale(book: Book, text: str, title: str) -> bool:
    for source in _sources(text):
        found = book.locate(source.removeprefix("[0]!"), title)
        is_external = "[" in source and not source.startswith("[0]")
        if found[0].is_changed(found[1]) if found else not is_external:
            return True
    return False


def _values(book: Book, text: str, title: str) -> list[Value] | None:
    """None unless all are known, and lie in single rows or columns."""
    values: list[Value] = []
    for source in _sources(text):
        found = book.locate(source.removeprefix("[0]!"), title)
        if found is None or found[0].is_unknown(found[1]):
            return None
        sheet, (top, left, bottom, right) = found
        if top < bottom and left < right:
            return None
        rows = range(top, min(bottom, max(sheet.rows, default=0)) + 1)
        cells = (sheet.cell(row, column) for row in rows for column in range(left, right + 1))
        values += [cell and cell.value for cell in cells]
    return None if any(isinstance(value, Uncalculated) for value in values) else values


def _renew(source: Element, values: list[Value] | None) -> None:
    number_format = source.findtext("{*}numCache/{*}formatCode") or "General"
    source[:] = [child for child in source if _tag(child) not in _CACHES]
    if _tag(source) == "txData":
        for name in source.iterfind("{*}v"):
            name.text = as_label(" ".join(as_text(value) for value in values or () if value))
    if values is None or _tag(source) not in ("numRef", "strRef"):
        return
    has_text = any(isinstance(value, str) for value in values)
    if _tag(source.getparent()) in _LABELS:  # a field was text, and may be a number now
        source.tag = etree.QName(
            etree.QName(source).namespace, "strRef" if has_text else "numRef"
        ).text
    is_numeric = _tag(source) == "numRef"
    cache = add_child(source, "numCache" if is_numeric else "strCache")
    source.insert(1, cache)
    if is_numeric:
        add_child(cache, "formatCode").text = number_format
    add_child(cache, "ptCount", val=str(len(values)))
    for index, value in enumerate(values):
        if isinstance(value, int | float) or (isinstance(value, str) and not is_numeric):
            text = repr(float(value)) if is_numeric else as_label(as_text(value))
            add_child(add_child(cache, "pt", idx=str(index)), "v").text = text


def _tag(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]
