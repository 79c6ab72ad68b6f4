"""The Formulas sheet: each formula at work on Items, with its result stored."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from lotsched_xl.files.template import formats
from lotsched_xl.tables.results import look

_FIRST_ROW = 3
_RESULT_WIDTH = 40
_FIRST_TABLE_COLUMN = 4
# The tables that grow with the items are side by side, so that none can spill into another.
_INTRO = (
    "These follow your edits at once, but need the add-in (lotsched addin install); without it "
    "they show #NAME? when recalculated, and the other sheets are not affected. Tables are to the "
    "right. They grow by themselves in Excel 365; elsewhere, enter them again over more rows."
)


class FormulaDemo(NamedTuple):
    """One formula as the sheet shows it, with the result to store."""

    name: str
    help: str
    formula: str
    result: Sequence[Sequence[float | str]]
    room: int  # the columns kept free for its table; 0 if it gives one value


def add_formulas(book: Any, demos: Sequence[FormulaDemo]) -> None:
    """Add the sheet "Formulas" to an XlsxWriter workbook."""
    sheet = formats.add_sheet(book, "Formulas", look.GREEN, (62, 52, _RESULT_WIDTH, 3))
    sheet.write_string(0, 0, "Formulas", book.add_format(formats.TITLE))
    sheet.merge_range(1, 0, 1, 2, _INTRO, book.add_format(formats.NOTE))
    sheet.set_row(1, 32)
    header = book.add_format(formats.HEADER)
    sheet.write_row(_FIRST_ROW, 0, ("What it gives", "Formula", "Result"), header)
    prose = book.add_format(formats.NOTE | formats.RULED)
    code = book.add_format(formats.PROSE | formats.RULED | {"font_size": 10})
    result = formats.PROSE | formats.RULED | {"align": "left", "bold": True}
    column = _FIRST_TABLE_COLUMN
    for row, demo in enumerate(demos, _FIRST_ROW + 1):
        sheet.set_row(row, 30)
        sheet.write_string(row, 0, demo.help, prose)
        sheet.write_string(row, 1, demo.formula.removeprefix("="), code)
        if demo.room:
            sheet.write_string(row, 2, "A table, to the right", prose)
            column = _add_table(book, sheet, demo, column)
        else:
            (value,) = demo.result[0]
            style = book.add_format(result | {"num_format": _number_format([value], 6)})
            sheet.write_formula(row, 2, demo.formula, style, value)
            if isinstance(value, str):
                sheet.set_row(row, max(30, formats.height_of(value, _RESULT_WIDTH - 4)))
    sheet.freeze_panes(_FIRST_ROW + 1, 0)
    sheet.print_area(0, 0, _FIRST_ROW + len(demos), 2)


def _number_format(values: Sequence[float | str], digits: int) -> str:
    whole = all(isinstance(value, str) or value.is_integer() for value in values)
    return "General" if whole else look.fitting_format(values, digits)


def _add_table(book: Any, sheet: Any, demo: FormulaDemo, column: int) -> int:
    """Write a formula that gives a table, from this column on. Returns the next free column."""
    top, height, width = _FIRST_ROW + 1, len(demo.result), len(demo.result[0])
    has_headers = width > 1 and all(isinstance(value, str) for value in demo.result[0])
    number_formats = [_number_format(values, 4) for values in zip(*demo.result, strict=True)]

    def style(down: int, across: int) -> Any:
        is_header = has_headers and not down
        is_text = isinstance(demo.result[-1][across], str)
        return book.add_format(
            {"num_format": number_formats[across], "bold": is_header, "text_wrap": True}
            | {"valign": "vcenter", "align": "left" if is_text else "right"}
        )

    header = book.add_format(formats.HEADER | {"text_wrap": False})
    sheet.write_row(_FIRST_ROW, column, [demo.name] + [None] * (demo.room - 1), header)
    sheet.set_column(column, column, 27)
    if demo.room > 1:
        sheet.set_column(column + 1, column + demo.room - 1, 18)
    sheet.set_column(column + demo.room, column + demo.room, 3)
    area = (top, column, top + height - 1, column + width - 1)
    sheet.write_dynamic_array_formula(*area, demo.formula, style(0, 0), demo.result[0][0])
    for down, values in enumerate(demo.result):
        for across, value in enumerate(values):
            if down or across:
                sheet.write(top + down, column + across, value, style(down, across))
    return column + demo.room + 1
