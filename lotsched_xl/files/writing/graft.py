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
            write_sheet(package, sheet, sheets, styles, kept)
        else:
            write_sheet(package, sheet, sheets, styles, None)
    define_names(package, sheets, outlines, earlier)
    if workbook.lists_formulas_on(package, earlier):
        workbook.drop_calculation_chain(package)
    workbook.recalculate_on_opening(package)
    return titles


def write_sheet(
    package: Package, sheet: Sheet, sheets: Sequence[Sheet], styles: StyleTable, kept: Kept | None
) -> None:
    """Write over the copy that `kept` comes from or, given None, add a last sheet.

    Its charts may plot any of `sheets`. Its names are not defined.
    """
    if kept is None:
        is_first = not package.sheets
        kept = Kept(workbook.append_sheet(package, sheet.title), selected=is_first)
    drawing_id = draw_charts(package, kept.part, sheet.charts, sheets)
    xml = sheet_xml(sheet, styles, package.dialect, kept, drawing_id)
    package.write(kept.part, xml, f"{SPREADSHEET}.worksheet+xml")
