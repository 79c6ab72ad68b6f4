"""The look of the input sheets, as XlsxWriter formats."""

from collections.abc import Sequence
from typing import Any

from lotsched_xl.tables.results import look

TITLE = {"bold": True, "font_size": 16, "font_color": f"#{look.NAVY}"}
HEADING = {"bold": True, "font_size": 12, "font_color": f"#{look.NAVY}", "valign": "top"}
HEADER = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": f"#{look.NAVY}",
    "text_wrap": True,
    "valign": "vcenter",
}
PROSE = {"text_wrap": True, "valign": "top"}
NOTE = PROSE | {"font_color": f"#{look.GREY}", "font_size": 10}
RULED = {"bottom": 1, "bottom_color": f"#{look.RULE}", "valign": "vcenter"}
INPUT = {"bg_color": "#FFF9DB", "border": 1, "border_color": "#E3DCB8", "valign": "vcenter"}


def add_sheet(book: Any, title: str, tab_colour: str, widths: Sequence[float] = ()) -> Any:
    """Add a worksheet with no gridlines, which prints in landscape, one page wide."""
    sheet = book.add_worksheet(title)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.set_tab_color(f"#{tab_colour}")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.set_footer("&L&A&R&P")
    sheet.fit_to_pages(1, 0)
    return sheet


def height_of(text: str, width: float) -> float:
    """A row height with room for this text when wrapped at `width` characters."""
    return 15 * (len(text) // int(width) + 1) + 6
