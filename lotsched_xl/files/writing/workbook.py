"""Changes to the workbook part: its list of sheets, and how it is calculated."""

import posixpath
import re
from collections.abc import Iterable

from lxml import etree

from lotsched_xl.files.ooxml import XML_DECLARATION, Element, add_child, section
from lotsched_xl.files.package import Package, SheetEntry
from lotsched_xl.files.writing.file_type import SPREADSHEET

# The order of CT_Workbook in ECMA-376.
_SECTIONS = (
    *("fileVersion", "fileSharing", "workbookPr", "workbookProtection", "bookViews", "sheets"),
    *("functionGroups", "externalReferences", "definedNames", "calcPr", "oleSize"),
    *("customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes", "webPublishing"),
    *("fileRecoveryPr", "webPublishObjects", "extLst"),
)
_CHAIN_SHEET_ID = re.compile(rb"""\si\s*=\s*["'](\d+)""")


def workbook_section(package: Package, tag: str) -> Element:
    """A child of the workbook part, to be changed. It is added if it is missing."""
    return section(package.edit(package.workbook_part), tag, _SECTIONS)


def required_part(package: Package, kind: str, root_tag: str, content: str = "") -> str:
    """The workbook's one part of a kind, such as "styles", which is added if it is missing."""
    links = [x for x in package.relationships(package.workbook_part) if x.kind == kind]
    usual = posixpath.join(posixpath.dirname(package.workbook_part), f"{kind}.xml")
    part = links[0].target if links else usual
    if not links:
        package.link(package.workbook_part, kind, part)
    if part not in package:
        xml = f'<{root_tag} xmlns="{package.dialect.sheet}">{content}</{root_tag}>'
        package.write(part, (XML_DECLARATION + xml).encode(), f"{SPREADSHEET}.{kind}+xml")
    return part


def append_sheet(package: Package, title: str) -> str:
    """List a sheet last, which keeps true every position that the workbook refers to.

    Returns the name of its part, which is yet to be written.
    """
    views = workbook_section(package, "bookViews")  # each sheet's view refers to one
    if not len(views):
        add_child(views, "workbookView")
    taken = [int(entry.sheet_id) for entry in package.sheets if entry.sheet_id.isdecimal()]
    entry = add_child(workbook_section(package, "sheets"), "sheet", name=title)
    entry.set("sheetId", str(max(taken, default=0) + 1))
    link = package.link_new(package.workbook_part, "worksheet", "worksheets/sheet{}.xml")
    entry.set(etree.QName(package.dialect.relationships, "id"), link.id)
    return link.target


def active_tab(package: Package) -> int:
    """The position, from 0, of the sheet that the workbook opens on."""
    view = package.tree(package.workbook_part).find("{*}bookViews/{*}workbookView")
    position = "" if view is None else view.get("activeTab", "")
    return int(position) if position.isdecimal() else 0


def recalculate_on_opening(package: Package) -> None:
    """Ask the spreadsheet to recalculate every formula when it next opens the workbook."""
    workbook_section(package, "calcPr").set("fullCalcOnLoad", "1")


def lists_formulas_on(package: Package, sheets: Iterable[SheetEntry]) -> bool:
    """Whether the calculation chain has a cell on one of these sheets."""
    ids = {sheet.sheet_id.encode() for sheet in sheets}
    chains = package.related(package.workbook_part, "calcChain") if ids else []
    return any(ids.intersection(_CHAIN_SHEET_ID.findall(package.xml(part))) for part in chains)


def drop_calculation_chain(package: Package) -> None:
    """Remove the list of formulas: Excel rebuilds it, but calls a file with a stale one damaged."""
    for link in package.relationships(package.workbook_part):
        if link.kind == "calcChain":
            package.unlink(package.workbook_part, link.id)
