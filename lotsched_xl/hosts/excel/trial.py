"""The doctor's trial of the formulas and Solve, in the user's own Excel, on scratch workbooks."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial

import xlwings as xw

from lotsched_xl.hosts import actions
from lotsched_xl.hosts.checks import Check
from lotsched_xl.hosts.excel import machine
from lotsched_xl.hosts.excel.buttons import QUIET_SOLVE, new_workbook, solve_book
from lotsched_xl.hosts.excel.reading import sheet_grid, sheet_loaders
from lotsched_xl.hosts.excel.requests import OpenBook, address, disarm_xlwings
from lotsched_xl.hosts.excel.sources import ADDIN_FILE
from lotsched_xl.hosts.formula_table import FORMULAS, Formula
from lotsched_xl.hosts.trial import ITEM_CELLS, ITEMS, MismatchError, compare, expected, outcome
from lotsched_xl.tables.cells import Area, ErrorCell

_SECONDS_TO_WAIT = 90


def try_in_excel() -> list[Check]:
    """The user's own workbooks are not touched."""
    disarm_xlwings()
    with ExitStack() as leaving:
        try:
            book = _scratch_book(_excel(leaving), leaving)
        except Exception as error:
            advice = "Start Excel again, and allow the add-in's macros if it asks."
            return [Check("Add-in in Excel", False, f"{error} {advice}")]
        trials = [("Solve", partial(_solve, book)), ("Solve button", partial(_button, book))]
        if machine.system() == "win32":
            trials += _formula_trials(book, leaving)
        loaded = Check("Add-in in Excel", True, f"loaded in Excel {book.app.version}")
        return [loaded, *(outcome(name, trial) for name, trial in trials)]


def _excel(leaving: ExitStack) -> xw.App:
    if machine.system() == "darwin":
        # The buttons' script finds the foremost Excel, so a second one would confuse it.
        return xw.apps.active or xw.App(add_book=False)
    app = xw.App(visible=False, add_book=False)
    # `App.quit` would go on to end every other Excel that has no window.
    leaving.callback(_quietly, app.api.Quit)
    app.display_alerts = False
    # An Excel that a program starts does not load its startup folder.
    app.books.open(machine.addin_path(), read_only=True)
    return app


def _scratch_book(app: xw.App, leaving: ExitStack) -> OpenBook:
    scratch = app.books.add()
    leaving.callback(_quietly, scratch.close)
    sheet = scratch.sheets[0]
    sheet.name = "Items"
    sheet.range("A1").value = [[f"'{row[0]}", *row[1:]] for row in ITEMS]
    sheet.range("G2:G3").number_format = "0%"
    book = OpenBook(app, scratch.name)
    book.survey()
    return book


def _quietly(tidy: Callable[[], object]) -> None:
    with suppress(Exception):
        tidy()


def _solve(book: OpenBook) -> str:
    try:
        solve_book(book)
    finally:
        book.app.status_bar = False
    return _inspected(book)


def _inspected(book: OpenBook) -> str:
    survey = book.survey()
    sheets = actions.solve_sheets(sheet_loaders(book, survey), survey.titles())
    compare(_cycle_cell(book).value, expected("LOTSCHED_TSTAR", [ITEM_CELLS])[0][0], "T*")
    shown = {value for row in sheet_grid(book, "Results").rows for value in row}
    if not shown.issuperset(row[0] for row in ITEMS[1:]):
        raise MismatchError("The items' names did not stay text.")
    for sheet in sheets:
        drawn = len(book.sheet(sheet.title).charts)
        compare(drawn, len(sheet.charts), f"The number of charts on {sheet.title}")
    return f"{len(sheets)} sheets and {sum(len(sheet.charts) for sheet in sheets)} charts"


def _button(book: OpenBook) -> str:
    """The whole way from the ribbon's macro to Python and back."""
    _cycle_cell(book).clear_contents()
    book.ask("select", "Items", "A1")
    book.app.macro(f"{ADDIN_FILE}!LotschedPress")(QUIET_SOLVE, "")
    # On macOS the macro returns at once, and Python clears the status bar when it is done.
    deadline = time.monotonic() + _SECONDS_TO_WAIT * (machine.system() == "darwin")
    while _is_solving(book) and time.monotonic() < deadline:
        time.sleep(0.5)
    return f"Excel started Python, which wrote {_inspected(book)}"


def _is_solving(book: OpenBook) -> bool:
    return _cycle_cell(book).value is None or "lotsched" in str(book.app.status_bar)


def _cycle_cell(book: OpenBook) -> xw.Range:
    title, _, cell = book.survey().names["LS_TSTAR"].removeprefix("=").rpartition("!")
    return book.sheet(title.strip("'")).range(cell)


def _formula_trials(book: OpenBook, leaving: ExitStack) -> Iterator[tuple[str, partial[str]]]:
    for formula in FORMULAS:
        yield formula.name, partial(_formula, book, formula)
    yield "Error values", partial(_errors, book)
    yield "New workbook", partial(_stored_formulas, book.app, leaving)


def _formula(book: OpenBook, formula: Formula) -> str:
    right = expected(formula.name, formula.example_arguments(items=ITEM_CELLS))
    typed = formula.example_call(items="Items!A:G")
    # INDEX reaches the last cell of a table in any Excel, whether it spills or not.
    last = f"=INDEX({typed[1:]},{len(right)},{len(right[0])})"
    is_table = len(right) * len(right[0]) > 1
    compare(_entered(book, last if is_table else typed), right[-1][-1], typed)
    return "agrees with Python"


def _errors(book: OpenBook) -> str:
    # ERROR.TYPE is 3 for #VALUE! and 6 for #NUM!, and refuses their text.
    for typed, kind in (("LOTSCHED_TC(Items!A:G,-1)", 3), ("LOTSCHED_DECAY(1,1)", 6)):
        compare(_entered(book, f"=ERROR.TYPE({typed})"), kind, f"The kind of error of {typed}")
    return "#VALUE! and #NUM! are true errors"


def _stored_formulas(app: xw.App, leaving: ExitStack) -> str:
    name = new_workbook(app)
    leaving.callback(_quietly, app.books(name).close)
    app.calculate()
    rows = sheet_grid(OpenBook(app, name), "Formulas").rows
    errors = {value.text for row in rows for value in row if isinstance(value, ErrorCell)}
    if errors:
        raise MismatchError(f"Its stored formulas show {', '.join(sorted(errors))}.")
    return "its stored formulas work"


def _entered(book: OpenBook, formula: str) -> object:
    cell = Area(0, 9, 0, 9)
    book.ask("enter", "Items", address(cell), formula)
    book.app.calculate()
    return book.range("Items", cell).options(err_to_str=True).value
