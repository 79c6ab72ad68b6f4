"""Making room for filled text that wraps, in rows whose height the template leaves automatic."""

from lotsched_xl.files.reports.ranges import merged_areas
from lotsched_xl.files.reports.references import ROWS
from lotsched_xl.files.reports.rows import SheetFiller
from lotsched_xl.files.reports.sheets import Row, StoredSheet
from lotsched_xl.files.reports.styles import Styles
from lotsched_xl.tables.layout import Style
from lotsched_xl.tables.results.page import Page

_USUAL_WIDTH = 8.43


def fit_rows(filler: SheetFiller, styles: Styles) -> None:
    """Let each filled row with wrapped text grow, working out its height if it has merged cells."""
    sheet = filler.sheet
    merges = {area[:2]: area for _, area in merged_areas(sheet)}
    for number, sources in filler.sources.items():
        first = filler.map.first(number)
        if not sources or first >= ROWS or sheet.rows[first].has("customHeight"):
            continue
        looks = {
            column: styles.look(cell.style) for column, cell in sheet.rows[first].cells.items()
        }
        wrapping = [column for column, look in looks.items() if look.wrap]
        if not set(wrapping) & set(sources):
            continue
        areas = {column: merges.get((first, column)) for column in wrapping}
        widths = {
            column: _width(sheet, column, area.last_column if area else column)
            for column, area in areas.items()
            if area is None or area.last_row == first
        }
        for copy in filler.map.copies(number):
            row = sheet.rows[first + copy]
            attributes = {name: value for name, value in row.attributes.items() if name != "ht"}
            # A spreadsheet fits a row that has no height by itself, unless its cells are merged.
            heights = [
                _wrapped_height(text, looks[column], width)
                for column, width in widths.items()
                if any(areas.values()) and isinstance(text := row.cells[column].value, str)
            ]
            if heights:
                height = max(*heights, float(row.attributes.get("ht", 0)))
                attributes |= {"ht": f"{height:g}", "customHeight": "1"}
            sheet.rows[first + copy] = Row(attributes, row.cells)


def _wrapped_height(text: str, look: Style, width: float) -> float:
    page = Page("", "", [width])
    page.put(2, 0, text, look)
    return page.finished().row_heights[2]


def _width(sheet: StoredSheet, first: int, last: int) -> float:
    defaults = sheet.root.find("{*}sheetFormatPr[@defaultColWidth]")
    usual = _USUAL_WIDTH if defaults is None else float(defaults.get("defaultColWidth"))
    widths = dict.fromkeys(range(first, last + 1), usual)
    for columns in sheet.root.iterfind("{*}cols/{*}col"):
        width = 0 if columns.get("hidden") in ("1", "true") else float(columns.get("width", usual))
        low, high = int(columns.get("min", 1)) - 1, int(columns.get("max", 1)) - 1
        widths |= dict.fromkeys(range(max(low, first), min(high, last) + 1), width)
    return sum(widths.values())
