"""Putting the described sheets into a package, over their earlier copies if it has any."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from lotsched_xl.files.package import Package
from lotsched_xl.files.writing import workbook
from lotsched_xl.files.writing.additions import Kept, keep_additions
from lotsched_xl.files.writing.drawing import draw_charts
from lotsched_xl.files.writing.file_type import SPREADSHEET
from lotsched_xl.files.writing.names import define_names
from lotsched_xl.files.writing.outline import Outlines
from lotsched_xl.files.writing.sheet_xml import sheet_xml
from lotsched_xl.files.writing.styles import StyleTable
from lotsched_xl.tables.layout import Sheet, Titles
from lotsched_xl.tables.ownership import SIGNATURE, choose_titles

Describe: TypeAlias = Callable[[Titles], Sequence[Sheet]]


def graft(package: Package, describe: Describe) -> Titles:
    """Write the result sheets into a workbook, and return the title that each has there."""
    entries = {entry.title: entry for entry in package.sheets}
    outlines = Outlines(package)
    titles = choose_titles(entries, outlines.signature)
    sheets = describe(titles)
    earlier = [entries[sheet.title] for sheet in sheets if sheet.title in entries]
    active = workbook.active_tab(package)
    styles = StyleTable(package)
    # Text stays in our cells, but validators and some readers look for this table all the same.
    workbook.required_part(package, "sharedStrings", "sst", f"<si><t>{SIGNATURE}</t></si>")
    for sheet in sheets:
        if entry := entries.get(sheet.title):
            kept = keep_additions(package, entry, outlines[sheet.title], earlier)
            # Two selected sheets are a group, and typing on one would overwrite the other.
            kept.selected &= list(entries).index(sheet.title) == active
            _write_sheet(package, entry.part, sheet, sheets, styles, kept)
        else:
            add_sheet(package, sheet, sheets, styles)
    define_names(package, sheets, outlines, earlier)
    if workbook.lists_formulas_on(package, earlier):
        workbook.drop_calculation_chain(package)
    workbook.recalculate_on_opening(package)
    return titles


def add_sheet(package: Package, sheet: Sheet, sheets: Sequence[Sheet], styles: StyleTable) -> None:
    """Add a last sheet, whose charts may plot any of `sheets`. Its names are not defined."""
    part = workbook.free_part(package, "worksheets/sheet{}.xml")
    kept = Kept(selected=not package.sheets)
    workbook.append_sheet(package, sheet.title, part)
    _write_sheet(package, part, sheet, sheets, styles, kept)


def _write_sheet(
    package: Package,
    part: str,
    sheet: Sheet,
    sheets: Sequence[Sheet],
    styles: StyleTable,
    kept: Kept,
) -> None:
    drawing_id = draw_charts(package, part, sheet.charts, sheets)
    xml = sheet_xml(sheet, styles, package.dialect, kept, drawing_id)
    package.write(part, xml, f"{SPREADSHEET}.worksheet+xml")
