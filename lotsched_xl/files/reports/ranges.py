"""Moving what a sheet keeps by range: merges, rules, filters, links, breaks, views and names."""

import copy
from collections.abc import Iterator

from lxml import etree

from lotsched_xl.files.ooxml import Element
from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.moving import FormulaSite, Mover, RowMap
from lotsched_xl.files.reports.references import ROWS, reference_of, tokens_of
from lotsched_xl.files.reports.rows import SheetFiller
from lotsched_xl.files.reports.sheets import StoredSheet
from lotsched_xl.tables.cells import Area

# Attributes by tag. A lone cell in a repeating row stands for all of its copies, or the first.
_AREAS = {
    **dict.fromkeys(("dimension", "autoFilter", "sortState", "sortCondition"), ("ref",)),
    **dict.fromkeys(("protectedRange", "ignoredError"), ("sqref",)),
    "hyperlink": ("ref",),
    "controlPr": ("listFillRange",),
    "formControlPr": ("fmlaRange",),
    "cameraTool": ("cellRange",),
}
_CELLS = {
    **dict.fromkeys(("comment", "threadedComment"), ("ref",)),
    **dict.fromkeys(("cellWatch", "inputCells"), ("r",)),
    **dict.fromkeys(("sp", "cxnSp"), ("textlink",)),
    "hyperlink": ("location",),
    "selection": ("activeCell", "sqref"),
    "sheetView": ("topLeftCell",),
    "controlPr": ("linkedCell",),
    "formControlPr": ("fmlaLink", "fmlaGroup", "fmlaTxbx"),
}
_RULE_FORMULAS = ("{*}formula", "{*}formula1", "{*}formula2", "{*}f")
_MOST_FROZEN_ROWS = 20  # more would leave nothing to scroll


def check_merges(filler: SheetFiller) -> None:
    """Record a fault for each merged area that would hide a list under its first entry."""
    for _, area in merged_areas(filler.sheet):
        source = filler.sources.get(area.first_row, {}).get(area.first_column)
        if area.first_row < area.last_row and source and any(f.lists for f in source.fields):
            filler.complain(
                area.first_row,
                area.first_column,
                "this cell is merged with the row below, which would hide all of its list but the"
                " first entry. Unmerge it, or merge it sideways only.",
            )


def merged_areas(sheet: StoredSheet) -> Iterator[tuple[Element, Area]]:
    """Each merged area of a sheet, with its element."""
    for merge in sheet.root.findall("{*}mergeCells/{*}mergeCell"):
        if reference := reference_of(merge.get("ref", "")):
            yield merge, reference.area


def move_ranges(book: Book, sheet: StoredSheet, mover: Mover) -> None:
    """Move all on a sheet that refers to its rows, such as rules, merged areas and frozen panes."""
    rows = mover.rows(sheet.title)
    parts = book.related(sheet.part, "comments", "threadedComment", "ctrlProp", "drawing")
    for root in (sheet.root, *parts):
        move_attributes(root, sheet.title, mover)
    for rule in sheet.root.iter("{*}conditionalFormatting", "{*}dataValidation"):
        _move_rule(rule, sheet.title, mover)
    for group in sheet.root.iter("{*}sparklineGroup"):
        _move_sparklines(group, sheet.title, mover)
    if rows.repeats:
        _move_merges(sheet, mover)
        _move_panes(sheet, mover)
        for page_break in sheet.root.iterfind(".//{*}rowBreaks/{*}brk"):
            page_break.set("id", str(min(rows.first(int(page_break.get("id", 0))), ROWS - 1)))


def move_attributes(root: Element, title: str, mover: Mover) -> None:
    """Move the references that elements under `root` hold in their attributes."""
    for attributes, grow in ((_AREAS, True), (_CELLS, False)):
        for element in root.iter(*(f"{{*}}{tag}" for tag in attributes)):
            for name in attributes[etree.QName(element).localname]:
                if text := element.get(name):
                    element.set(name, mover.ranges(text, title, grow=grow))


def move_names(book: Book, mover: Mover) -> None:
    """Move the references of the workbook's defined names."""
    for name in book.names:
        corners = [
            corner
            for token in tokens_of(name.text or "")
            if token.reference
            for corner in token.reference[1:]
            if corner
        ]
        # A relative row is an offset from wherever the name is used, and no row in particular.
        is_offset = any(corner.row is not None and not corner.row_fixed for corner in corners)
        if corners and (not is_offset or name.get("name", "").startswith("_xlnm.")):
            name.text = mover.ranges(name.text)


def _move_rule(rule: Element, title: str, mover: Mover) -> None:
    """A conditional format or a validation. Its formulas are written for its top left cell."""
    newer = rule.find("{*}sqref")  # in the form of Excel 2010
    cells = rule.get("sqref", "") if newer is None else newer.text or ""
    areas = [token.reference.area for token in tokens_of(cells) if token.reference]
    top = min((area.first_row for area in areas), default=0)
    is_repeated = len(mover.rows(title).copies(top)) > 1
    is_one_list = is_repeated and all(area.last_row == top for area in areas)

    def moved(formula: str) -> str:
        return mover.formula(formula, FormulaSite(title, top), rule=is_one_list)

    for element in rule.iter(*_RULE_FORMULAS):
        choices = reference_of(element.text or "") if rule.get("type") == "list" else None
        if choices and choices.start.row_fixed:
            element.text = mover.ranges(element.text, title)
        elif element.text:
            element.text = moved(element.text)
    for threshold in rule.iter("{*}cfvo"):
        if threshold.get("val"):
            threshold.set("val", moved(threshold.get("val")))
    if newer is None:
        rule.set("sqref", mover.ranges(cells, title))
    else:
        newer.text = mover.ranges(cells, title)


def _move_sparklines(group: Element, title: str, mover: Mover) -> None:
    for dates in group.iterfind("{*}f"):
        dates.text = mover.ranges(dates.text or "", title)
    rows = mover.rows(title)
    for sparkline in group.findall("{*}sparklines/{*}sparkline"):
        cell = reference_of(sparkline.findtext("{*}sqref") or "")
        row = cell.area.first_row if cell else -1
        for number, duplicate in enumerate(_copies(sparkline, rows, row)):
            for element in duplicate.iter("{*}f", "{*}sqref"):
                if row in rows.repeats:
                    element.text = mover.formula(
                        element.text or "", FormulaSite(title, row, number)
                    )
                else:
                    element.text = mover.ranges(element.text or "", title)


def _move_merges(sheet: StoredSheet, mover: Mover) -> None:
    for merge, area in merged_areas(sheet):
        row = area.first_row if area.first_row == area.last_row else -1
        for number, duplicate in enumerate(_copies(merge, mover.rows(sheet.title), row)):
            duplicate.set(
                "ref", mover.formula(duplicate.get("ref"), FormulaSite(sheet.title, row, number))
            )
    for merges in sheet.root.iterfind("{*}mergeCells[@count]"):
        merges.set("count", str(len(merges)))


def _copies(element: Element, rows: RowMap, row: int) -> list[Element]:
    """The element, followed in its tree by a twin for each further copy of a row."""
    duplicates = [element]
    for _ in rows.copies(row)[1:]:
        duplicates.append(copy.deepcopy(element))
        duplicates[-2].addnext(duplicates[-1])
    return duplicates


def _move_panes(sheet: StoredSheet, mover: Mover) -> None:
    for pane in sheet.root.iter("{*}pane"):
        if not pane.get("state", "").startswith("frozen"):
            continue
        frozen = int(float(pane.get("ySplit", 0)))
        grown = mover.rows(sheet.title).first(frozen)
        if frozen < grown <= _MOST_FROZEN_ROWS:
            pane.set("ySplit", str(grown))
            if cell := pane.get("topLeftCell"):
                pane.set("topLeftCell", mover.ranges(cell, sheet.title, grow=False))
