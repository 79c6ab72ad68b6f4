"""The short how-to on the first sheet of a new workbook."""

from typing import Any

from lotsched_xl.files.template import formats
from lotsched_xl.tables.examples import Example
from lotsched_xl.tables.results import look

_TEXT_WIDTH = 105

_STEPS = (
    (
        "1. Type your items",
        "On the Items sheet, one row each, over the example. Demand, Production rate, Setup cost "
        "and a holding cost or rate are needed; the rest may stay blank. Select a cell for a hint.",
    ),
    (
        "2. Say your units",
        "In the headers: Demand (per week), Production rate (units/hour), Setup time (min), Decay "
        "rate (% per day). A rate with no unit takes Demand's. Results repeat how each was read.",
    ),
    ("3. Set your limits", "On the Settings sheet: working hours, storage, budget, lines, policy."),
    (
        "4. Solve",
        "Press Solve on the lotsched tab or toolbar. Without the add-in, save and close this file "
        "and run: lotsched solve FILE. The result sheets change only when you solve.",
    ),
)
_MORE = (
    (
        "Two answers",
        "The plan is the cheapest schedule found that your line can really run. The economic "
        "cycle T* is the cheapest common cycle with no limits at all.",
    ),
    (
        "Changeovers",
        "Where a setup depends on what ran before, use sheets named Changeover times and "
        "Changeover costs: a grid of items or families, from down the side and to along the top, "
        "with From / to (min) or From / to in the corner.",
    ),
    (
        "Your own formulas",
        "Put them on any sheet of your own. Names such as LS_PLAN_COST, LS_TSTAR and LS_STATUS "
        "hold the headline figures, and survive each Solve.",
    ),
)


def add_start(book: Any, example: Example) -> None:
    """Add the sheet "Start here" to an XlsxWriter workbook."""
    sheet = formats.add_sheet(book, "Start here", look.NAVY, (22, _TEXT_WIDTH))
    heading, prose = book.add_format(formats.HEADING), book.add_format(formats.PROSE)
    sheet.write_string(
        0, 0, "How often to run each product, and how much", book.add_format(formats.TITLE)
    )
    sheet.set_row(0, 26)
    row = 2
    for section in (_STEPS, (*_MORE, ("This example", example.about))):
        for label, text in section:
            sheet.write_string(row, 0, label, heading)
            sheet.write_string(row, 1, text, prose)
            sheet.set_row(row, formats.height_of(text, _TEXT_WIDTH))
            row += 1
        row += 1
    sheet.write_string(row, 0, "Yellow cells", book.add_format(formats.INPUT))
    sheet.write_string(row, 1, "are for you to type in.", book.add_format({"indent": 1}))
