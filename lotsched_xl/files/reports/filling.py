"""The steps that turn a template into a report, in order."""

import itertools

from lotsched_xl.errors import InputError
from lotsched_xl.files.package import Package
from lotsched_xl.files.reports import charts, ranges, tables, texts
from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.calculation import calculate
from lotsched_xl.files.reports.drawings import move_drawings
from lotsched_xl.files.reports.fields import Filler
from lotsched_xl.files.reports.heights import fit_rows
from lotsched_xl.files.reports.moving import Mover
from lotsched_xl.files.reports.rows import SheetFiller
from lotsched_xl.files.reports.styles import Styles
from lotsched_xl.files.writing.graft import write_sheet
from lotsched_xl.files.writing.styles import StyleTable
from lotsched_xl.files.writing.workbook import drop_calculation_chain, recalculate_on_opening
from lotsched_xl.tables.document import Record
from lotsched_xl.tables.ownership import SIGNATURE_ROW
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.page import Page


def fill(package: Package, document: Record) -> None:
    """Fill a template in memory. Raises InputError with all that is wrong with its fields."""
    book, filler = Book(package), Filler(document)
    styles = Styles(book)
    sheets = {sheet.title: SheetFiller(book, sheet, filler, styles) for sheet in book.sheets}
    found = tables.tables_of(book)
    texts.fill_texts(book, filler)
    for sheet in sheets.values():
        ranges.check_merges(sheet)
    for table in found:
        tables.check_table(table, sheets[table.sheet.title])
    if filler.faults:
        raise InputError(filler.faults)

    mover = Mover({title: sheet.map for title, sheet in sheets.items()})
    for sheet in sheets.values():
        sheet.fill(mover)
        ranges.move_ranges(book, sheet.sheet, mover)
        move_drawings(book, sheet.sheet, mover)
        fit_rows(sheet, styles)
    ranges.move_names(book, mover)
    charts.move_charts(book, mover)
    for table in found:
        tables.move_table(table, mover)
        tables.name_table_in_formulas(table)
    tables.rename_columns(book, found)
    tables.update_pivots(book, found, mover)

    has_formulas = calculate(book, found)
    for table in found:
        tables.match_totals(table)
    charts.renew_caches(book)
    texts.clear_shared_fields(book)
    book.save()
    drop_calculation_chain(package)
    if has_formulas:
        recalculate_on_opening(package)
    # Beside a dated plan, the lack of a repeating one matters only to those who are shown T*.
    matters = not document["dated"] or (document["economic"] and filler.shows_economic_cycle)
    if document["plan"] is None and matters and not filler.tells_of_plan:
        _add_notice(package, document)


def _add_notice(package: Package, document: Record) -> None:
    """Say that there is no plan, on a sheet of its own so as to disturb none of the user's."""
    taken = {entry.title.casefold() for entry in package.sheets}
    titles = itertools.chain(["No plan"], (f"No plan ({n})" for n in itertools.count(2)))
    title = next(title for title in titles if title.casefold() not in taken)
    lacking = "repeating plan" if document["dated"] else "plan"
    page = Page(title, f"There is no {lacking} for this plant", [110])
    page.sheet.cells[:] = [cell for cell in page.sheet.cells if cell.row != SIGNATURE_ROW]
    page.put(1, 0, document["answer"], look.ANSWER)
    for row, warning in enumerate(document["warnings"], 2):
        page.put(row, 0, warning, look.WARNING)
    write_sheet(package, page.finished(), [], StyleTable(package), None)
