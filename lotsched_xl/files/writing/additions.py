"""What becomes of the things that a user put on one of our sheets.

Cells are rewritten. What floats above them stays. What depends on them, and cannot go without
breaking something elsewhere, stops the save.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from lxml import etree

from lotsched_xl.errors import FileError
from lotsched_xl.files.ooxml import Element
from lotsched_xl.files.package import Package, SheetEntry

_OBSTACLES = {"pivotTable": "a PivotTable", "slicer": "a slicer", "timeline": "a timeline"}
_KEPT_ELEMENTS = (
    *("sheetProtection", "customProperties", "headerFooter", "legacyDrawing", "legacyDrawingHF"),
    *("drawingHF", "picture", "oleObjects", "controls", "tabColor"),
)
# Parts that a sheet links to without an element of its own; and its drawing, which is edited.
_KEPT_LINKS = ("comments", "threadedComment", "drawing")


@dataclass
class Kept:
    """What a rewritten sheet takes over from its earlier copy."""

    part: str
    selected: bool = False
    code_name: str | None = None  # ties the sheet to its macros
    zoom: str | None = None
    paper_size: str | None = None
    elements: dict[str, str] = field(default_factory=dict)  # raw XML, by tag


def keep_additions(
    package: Package, entry: SheetEntry, outline: Element, ours: Sequence[SheetEntry]
) -> Kept:
    """What to keep of a result sheet that is about to be rewritten. Its other links are dropped.

    Raises FileError if rewriting it would break something, such as a PivotTable.
    """
    _refuse_obstacles(package, entry, ours)
    elements = _kept_elements(outline)
    prefix = f"{{{package.dialect.relationships}}}"
    nodes = (node for element in elements.values() for node in element.iter("*"))
    in_use = {value for node in nodes for name, value in node.items() if name.startswith(prefix)}
    for link in package.relationships(entry.part):
        if link.id not in in_use and link.kind not in _KEPT_LINKS:
            package.unlink(entry.part, link.id)

    def attribute(path: str, name: str) -> str | None:
        return next((element.get(name) for element in outline.iterfind(path)), None)

    return Kept(
        entry.part,
        selected=attribute("{*}sheetViews/{*}sheetView", "tabSelected") in ("1", "true"),
        code_name=attribute("{*}sheetPr", "codeName"),
        zoom=attribute("{*}sheetViews/{*}sheetView", "zoomScale"),
        paper_size=attribute("{*}pageSetup", "paperSize"),
        elements={
            tag: etree.tostring(element, encoding="unicode", with_tail=False)
            for tag, element in elements.items()
        },
    )


def is_used(package: Package, name: str, ours: Sequence[SheetEntry], *, declared_in: str) -> bool:
    """Whether a table's name or a defined name may be in use outside our sheets."""
    letters = re.escape(name.encode().lower())
    word = re.compile(rb"%s(?<![\w.]%s)(?![\w.])" % (letters, letters))
    ignored = {declared_in, *(sheet.part for sheet in ours)}
    ignored.update(package.related(package.workbook_part, "sharedStrings"))
    ignored.update(package.related("", "extended-properties"))  # lists every name
    parts = [part for part in package.parts if part.endswith(".xml") and part not in ignored]
    return any(word.search(package.read(part).lower()) for part in parts)


def _kept_elements(outline: Element) -> dict[str, Element]:
    elements = {}
    for child in (*outline.iterfind("{*}sheetPr/*"), *outline.iterchildren("*")):
        # Excel wraps controls in a choice between versions.
        wrapped = child.find("{*}Choice/*")
        tag = etree.QName(child if wrapped is None else wrapped).localname
        if tag in _KEPT_ELEMENTS:
            elements[tag] = child
    return elements


def _refuse_obstacles(package: Package, entry: SheetEntry, ours: Sequence[SheetEntry]) -> None:
    for kind, thing in _OBSTACLES.items():
        if package.related(entry.part, kind):
            raise _in_the_way(entry, thing, "Move it to a sheet of your own")
    for part in package.related(entry.part, "table"):
        table = package.tree(part)
        name = table.get("displayName", "")
        if package.related(part, "queryTable") or is_used(package, name, ours, declared_in=part):
            remedy = "Convert it to a range (Table Design > Convert to Range)"
            raise _in_the_way(entry, f"the table {name}, which the workbook refers to", remedy)


def _in_the_way(entry: SheetEntry, thing: str, remedy: str) -> FileError:
    return FileError(
        f"Solve rewrites the sheet {entry.title}, and would break {thing} there. {remedy}, or"
        " rename the sheet to keep it as it is. Nothing was changed."
    )
