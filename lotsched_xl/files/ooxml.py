"""The namespaces of a workbook's XML, and small steps on its elements."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from lxml import etree

Element: TypeAlias = Any  # lxml's, which has no type annotations

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class Dialect(NamedTuple):
    """The namespaces in which Strict workbooks differ from the usual, Transitional ones."""

    sheet: str
    relationships: str
    drawing: str
    anchors: str
    chart: str


TRANSITIONAL = Dialect(
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "http://schemas.openxmlformats.org/drawingml/2006/main",
    "http://schemas.openxmlformats.org/drawingml/2006/spreadsheetDrawing",
    "http://schemas.openxmlformats.org/drawingml/2006/chart",
)
STRICT = Dialect(
    "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://purl.oclc.org/ooxml/officeDocument/relationships",
    "http://purl.oclc.org/ooxml/drawingml/main",
    "http://purl.oclc.org/ooxml/drawingml/spreadsheetDrawing",
    "http://purl.oclc.org/ooxml/drawingml/chart",
)


def relationship_id(element: Element) -> str | None:
    """The element's r:id, in either dialect."""
    ids = (element.get(f"{{{dialect.relationships}}}id") for dialect in (TRANSITIONAL, STRICT))
    return next(filter(None, ids), None)


def add_child(parent: Element, tag: str, /, **attributes: str) -> Element:
    """Append an element in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def section(root: Element, tag: str, order: Sequence[str]) -> Element:
    """The root's child with this tag, added where the schema's order puts it if it is missing."""
    found = root.find(f"{{*}}{tag}")
    if found is None:
        later = [f"{{*}}{name}" for name in order[order.index(tag) + 1 :]]
        follower = next(root.iterchildren(*later), None)
        found = add_child(root, tag)
        if follower is not None:
            follower.addprevious(found)
    return found
