"""The ribbon's buttons. On macOS, each press runs this module as a program."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import xlwings as xw

from lotsched_xl.errors import LotschedError
from lotsched_xl.hosts import actions
from lotsched_xl.hosts.excel import machine
from lotsched_xl.hosts.excel.reading import sheet_loaders
from lotsched_xl.hosts.excel.requests import OpenBook, Survey, ask, disarm_xlwings
from lotsched_xl.hosts.excel.writing import require_writable, write_sheets
from lotsched_xl.hosts.notices import INCOMPLETE_RESULTS, Notice, notice_of
from lotsched_xl.progress import Progress
from lotsched_xl.tables.cells import cell_address

# Solve with no message box, which would stop the doctor's trial.
QUIET_SOLVE = "quiet solve"
_SECONDS_BETWEEN_UPDATES = 0.25


def press(app: xw.App, action: str, book_name: str, template: str = "") -> None:
    """Do a button's work on the workbook of that name, and tell the user what they must know."""
    try:
        notice = _work(app, action, book_name, template)
    except Exception as error:
        notice = notice_of(error)
    finally:
        app.status_bar = False
    if notice is None or action == QUIET_SOLVE:
        return
    if notice.sheet and notice.row is not None:
        # A protected sheet may allow no selecting, and the message names the cell anyway.
        with suppress(LotschedError):
            cell = cell_address(notice.row, notice.column or 0)
            ask(app, "select", book_name, notice.sheet, cell)
    app.alert(notice.text, "lotsched", mode="critical" if notice.is_error else "info")


def solve_book(book: OpenBook) -> None:
    """Fill the result sheets. Nothing is written until the whole answer is ready."""
    progress = _status_bar(book.app)
    survey = _calculated(book)
    require_writable(survey)
    sheets = actions.solve_sheets(sheet_loaders(book, survey), survey.titles(), progress)
    # On macOS, the user can work on while Python does.
    survey = book.survey()
    require_writable(survey, sheets)
    book.app.status_bar = "lotsched: writing the results"
    with _held_still(book.app):
        try:
            write_sheets(book, survey, sheets)
        except Exception as error:
            raise LotschedError(f"{INCOMPLETE_RESULTS}\n\n{error}") from error


def new_workbook(app: xw.App) -> str:
    """Open a solved template, and return its name."""
    if machine.system() == "darwin":
        # Excel may not read the temporary folder there, so the workbook is a file of its own.
        path = actions.create_workbook(actions.documents_folder())
        _open(app, path)
        return path.name
    path = actions.create_workbook()
    try:
        return str(ask(app, "new", "", "", str(path)))
    finally:
        shutil.rmtree(path.parent, ignore_errors=True)


def _work(app: xw.App, action: str, book_name: str, template: str) -> Notice | None:
    if action == "help":
        _browse(actions.help_page())
    elif action == "new":
        new_workbook(app)
    elif not book_name:
        return Notice("Open a workbook, or press New workbook. If one is open, enable editing.")
    elif action == "check":
        book = OpenBook(app, book_name)
        return actions.check_inputs(sheet_loaders(book, _calculated(book)))
    elif action == "report":
        _report(OpenBook(app, book_name), template)
    else:
        solve_book(OpenBook(app, book_name))
    return None


def _report(book: OpenBook, template: str) -> None:
    survey = _calculated(book)
    path = actions.create_report(
        sheet_loaders(book, survey),
        Path(survey.path),
        Path(template) if template else None,
        _status_bar(book.app),
    )
    _open(book.app, path)


def _open(app: xw.App, path: Path) -> None:
    if machine.system() == "darwin":
        # Opened so, the file is let into Excel's sandbox without a question.
        subprocess.run(["/usr/bin/open", "-b", "com.microsoft.Excel", path], check=True)
    else:
        app.books.open(path)


def _browse(page: Path) -> None:
    # On Windows, a browser that Python started itself would be ended along with Excel.
    explorer = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "explorer.exe")
    subprocess.run(
        ["/usr/bin/open" if machine.system() == "darwin" else explorer, page], check=False
    )


def _calculated(book: OpenBook) -> Survey:
    """Under manual calculation, an input that is a formula may be out of date."""
    book.app.status_bar = "lotsched: reading the inputs"
    if book.app.calculation == "manual":
        book.app.calculate()
    return book.survey()


@contextmanager
def _held_still(app: xw.App) -> Iterator[None]:
    """Each setting is put back even if another cannot be, unlike with `App.properties`."""
    wanted = {"screen_updating": False, "enable_events": False, "calculation": "manual"}
    with ExitStack() as restoring:
        for setting, value in wanted.items():
            restoring.callback(setattr, app, setting, getattr(app, setting))
            setattr(app, setting, value)
        yield


def _status_bar(app: xw.App) -> Progress:
    shown_at = time.monotonic()

    def show(doing: str, share: float) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at > _SECONDS_BETWEEN_UPDATES:
            app.status_bar = f"lotsched: {doing} ({share:.0%})"
            shown_at = time.monotonic()

    return show


if __name__ == "__main__":
    disarm_xlwings()
    press(next(iter(xw.apps)), *sys.argv[1].split("\n", 2))
