"""The program that the extension starts. It answers formulas and buttons, a line of JSON each."""

import dataclasses
import json
import os
import queue
import sys
import threading
import time
import webbrowser
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from lotsched_xl import __version__
from lotsched_xl.errors import LotschedError
from lotsched_xl.hosts import actions
from lotsched_xl.hosts.defined_names import names_to_define
from lotsched_xl.hosts.evaluation import Failure, evaluate
from lotsched_xl.hosts.notices import notice_of
from lotsched_xl.hosts.ranges import Cells, as_grid
from lotsched_xl.tables.cells import Area, Grid, column_letters
from lotsched_xl.tables.layout import Column, Source
from lotsched_xl.tables.ownership import choose_titles, is_signature

Message: TypeAlias = dict[str, Any]

_SECONDS_BETWEEN_UPDATES = 0.1


class Office:
    """The extension in LibreOffice, reached through our standard input and output."""

    def __init__(self) -> None:
        # Nothing else may use these pipes: a stray print would garble a message and, on Windows,
        # loading a library waits for ever on a standard input that another thread is reading.
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._told_at = 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    def receive(self) -> Message:
        """Wait for the next message."""
        message: Message = json.loads(self._lines.get())
        return message

    def send(self, message: Message) -> None:
        """Send a message as one line of JSON."""
        self._output.write(json.dumps(message).encode("ascii") + b"\n")
        self._output.flush()

    def read_sheet(self, title: str) -> Grid:
        """Ask for the cells of one of the open document's sheets."""
        self.send({"read": title})
        return as_grid(Cells(**self.receive()))

    def tell(self, doing: str, share: float) -> None:
        """Report progress, as a share from 0 to 1, unless that was done a moment ago."""
        if time.monotonic() - self._told_at > _SECONDS_BETWEEN_UPDATES:
            self._told_at = time.monotonic()
            self.send({"progress": [doing, share]})

    def _listen(self) -> None:
        for line in self._input:
            self._lines.put(line)
        os._exit(0)  # LibreOffice has gone, perhaps in the middle of a long search


def main() -> None:
    """Answer requests until LibreOffice closes our input. The one argument is its version of us."""
    if sys.argv[1:] != [__version__]:
        sys.exit(f"lotsched is now version {__version__}, and the extension is of another")
    office = Office()
    while True:
        request = office.receive()
        office.send(_formula(request) if "formula" in request else _button(office, request))


def _formula(request: Message) -> Message:
    arguments = [Cells(**each) if isinstance(each, dict) else each for each in request["arguments"]]
    try:
        result = evaluate(request["formula"], arguments)
    except Exception as error:
        result = Failure("#VALUE!", notice_of(error).text)
    return dataclasses.asdict(result) if isinstance(result, Failure) else {"rows": result}


def _button(office: Office, request: Message) -> Message:
    try:
        return _work(office, request)
    except Exception as error:
        return {"notice": notice_of(error)._asdict()}


def _work(office: Office, request: Message) -> Message:
    action, marks = request["action"], request["signatures"]
    loaders = {title: partial(office.read_sheet, title) for title in marks}
    if action == "solve":
        sheets = actions.solve_sheets(loaders, choose_titles(marks, marks.get), office.tell)
        signed = [title for title, mark in marks.items() if is_signature(mark)]
        names = names_to_define(request["names"], sheets, signed)
        return {"sheets": _plain(sheets), "names": {key: _reference(x) for key, x in names.items()}}
    if action == "check":
        return {"notice": actions.check_inputs(loaders)._asdict()}
    if action == "new":
        return {"open": str(actions.create_workbook()), "is_template": True}
    if action == "report":
        workbook = Path(request["path"]) if request["path"] else None
        template = Path(request["template"]) if request["template"] else None
        report = actions.create_report(loaders, workbook, template, office.tell)
        return {"open": str(report), "is_template": False}
    page = actions.help_page()
    if not webbrowser.open(page.as_uri()):
        raise LotschedError(f"No web browser was found to show the help. It is in {page}.")
    return {}


def _reference(source: Source | None) -> str:
    if source is None:
        return "#N/A"
    top, left, bottom, right = source.area
    first, last = f"${column_letters(left)}${top + 1}", f"${column_letters(right)}${bottom + 1}"
    return f"$'{source.sheet}'.{first}" + ("" if first == last else f":{last}")


def _plain(value: Any) -> Any:
    """A description of sheets as JSON holds it. An area becomes a list of its corners."""
    if isinstance(value, Column):
        return {"values": value.values, "style": _plain(value.style)}
    if dataclasses.is_dataclass(value):
        return {name: _plain(each) for name, each in vars(value).items()}
    if hasattr(value, "_asdict") and not isinstance(value, Area):
        return {name: _plain(each) for name, each in value._asdict().items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


if __name__ == "__main__":
    main()
