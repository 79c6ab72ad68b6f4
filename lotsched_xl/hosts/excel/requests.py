"""An open workbook, and the requests to the add-in's VBA that go beyond its cells' values.

Over COM, number formats and lists of ranges follow the user's country, and xlwings has no common
way to add a series on Windows and macOS. VBA has neither trouble.
"""

import atexit
import json
import sys
from typing import Any, NamedTuple

import xlwings as xw

from lotsched_xl.errors import LotschedError
from lotsched_xl.hosts.excel.sources import ADDIN_FILE
from lotsched_xl.tables.cells import Area, cell_address
from lotsched_xl.tables.layout import Titles
from lotsched_xl.tables.ownership import choose_titles


class ExcelError(LotschedError):
    """Excel refused a request."""


class Tab(NamedTuple):
    """One sheet of an open workbook."""

    title: str
    is_worksheet: bool
    is_protected: bool
    mark: str  # the text in A2, where our signature would be


class Survey(NamedTuple):
    """What Solve needs to know of an open workbook, fetched in one request."""

    sheets: list[Tab]
    names: dict[str, str]  # what each workbook-wide name that starts with LS_ refers to
    path: str  # a bare name if it is unsaved, and a URL if it is on a server
    rows: int
    is_locked: bool  # sheets cannot be added
    is_shared: bool  # in the old way, which allows no charts or merged cells

    def titles(self) -> Titles:
        """The title that each result sheet is to have in this workbook."""
        marks = {tab.title: tab.mark for tab in self.sheets}
        return choose_titles(marks, marks.get)


def ask(app: xw.App, request: str, book: str, title: str, *details: str | float) -> Any:
    """Send a request to LotschedRequests.bas, and return its answer. Raises ExcelError.

    Only text, numbers and Booleans pass on both Windows and macOS.
    """
    reply = app.macro(f"{ADDIN_FILE}!LotschedRequest")(request, book, title, *details)
    answer = json.loads(reply, strict=False)
    if isinstance(answer, dict) and "failure" in answer:
        where = f" on the sheet {title}" if title else ""
        raise ExcelError(f'Excel refused the step "{request}"{where}: {answer["failure"]}')
    return answer


class OpenBook:
    """A workbook that is open in Excel. Its name is kept here, to save calls to Excel."""

    def __init__(self, app: xw.App, name: str) -> None:
        self.app, self.name = app, name
        self._book = app.books(name)

    def ask(self, request: str, title: str, *details: str | float) -> Any:
        """Send a request about one of its sheets, or about the whole if `title` is ""."""
        return ask(self.app, request, self.name, title, *details)

    def survey(self) -> Survey:
        """Its sheets, names and protection as they are now."""
        found = self.ask("survey", "")
        return Survey(**found | {"sheets": [Tab(*tab) for tab in found["sheets"]]})

    def sheet(self, title: str) -> xw.Sheet:
        """The sheet with this title."""
        return self._book.sheets(title)

    def range(self, title: str, area: Area) -> xw.Range:
        """An area of the sheet with this title."""
        return self.sheet(title).range(address(area))


def address(area: Area) -> str:
    """As in "B2:C7"."""
    first, last = cell_address(*area[:2]), cell_address(*area[2:])
    return first if first == last else f"{first}:{last}"


def disarm_xlwings() -> None:
    """As Python exits, xlwings would end every Excel that has no window (Windows), or run any
    open workbook's macro called CleanUp (macOS)."""
    for engine in ("xlwings._xlwindows", "xlwings._xlmac"):
        if engine in sys.modules:
            atexit.unregister(sys.modules[engine].cleanup)
