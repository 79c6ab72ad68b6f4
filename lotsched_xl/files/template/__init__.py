"""The sheets of a new workbook that the planner reads and types on."""

import datetime
import io
from collections.abc import Sequence

import xlsxwriter

from lotsched_xl.files.template.formula_sheet import FormulaDemo, add_formulas
from lotsched_xl.files.template.input_sheets import add_inputs
from lotsched_xl.files.template.start_sheet import add_start
from lotsched_xl.tables.examples import Example

# A fixed date, so that the same code always gives the same bytes.
_CREATED = datetime.datetime(2026, 1, 1)


def unsolved_workbook(example: Example, demos: Sequence[FormulaDemo] = ()) -> bytes:
    """The how-to, the example's input, and a Formulas sheet if there are `demos`."""
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"title": "Lot schedule", "created": _CREATED})
    add_start(book, example)
    add_inputs(book, example)
    if demos:
        add_formulas(book, demos)
    book.close()
    return buffer.getvalue()
