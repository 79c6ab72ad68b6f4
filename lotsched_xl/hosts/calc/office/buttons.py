"""The commands behind the menu and the toolbar, such as "lotsched:solve"."""

# mypy: allow-subclassing-any
from __future__ import annotations

import contextlib
import logging
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Sequence, cast

import uno
import unohelper
from com.sun.star.frame import XDispatchProvider, XNotifyingDispatch
from com.sun.star.frame.DispatchResultState import FAILURE, SUCCESS
from com.sun.star.lang import XInitialization

from .common import BUILT, Uno, is_spreadsheet, options, service, struct
from .drawing import define_names, draw_sheets
from .editing import held_still
from .link import Worker, WorkerError
from .reading import read_sheet
from .window import CancelledError, Waiting, choose_template, command, set_views, show

if TYPE_CHECKING:
    from lotsched_xl.hosts.notices import Notice

_SECONDS_BETWEEN_EVENTS = 0.05
_DOCTOR = '"lotsched addin doctor" checks the installation.'


class RefusedError(Exception):
    """The document cannot be changed. The text is for the user."""


class Buttons(unohelper.Base, XInitialization, XDispatchProvider, XNotifyingDispatch):
    """The handler of our commands. A script that dispatches one gets its message as the result."""

    def __init__(self, _context: Uno) -> None:
        self._frame: Uno = None

    def initialize(self, arguments: Sequence[Uno]) -> None:
        """LibreOffice passes the window's frame here."""
        self._frame = arguments[0]

    def queryDispatch(self, url: Uno, _target: str, _flags: int) -> Buttons | None:
        """This handler, if the command is one of ours."""
        return self if _parts(url)[0] in BUILT["actions"] else None

    def queryDispatches(self, requests: Sequence[Uno]) -> tuple[Buttons | None, ...]:
        return tuple(self.queryDispatch(each.FeatureURL, "", 0) for each in requests)

    def addStatusListener(self, listener: Uno, url: Uno) -> None:
        """Tell a menu item or a button that it is enabled, as it always is."""
        listener.statusChanged(struct("frame.FeatureStateEvent", FeatureURL=url, IsEnabled=True))

    def removeStatusListener(self, _listener: Uno, _url: Uno) -> None:
        pass

    def dispatch(self, url: Uno, arguments: Sequence[Uno]) -> None:
        self.dispatchWithNotification(url, arguments, None)

    def dispatchWithNotification(self, url: Uno, _arguments: Sequence[Uno], listener: Uno) -> None:
        """Run a command, show its message, and report the result to any listener."""
        notice = press(self._frame, *_parts(url))
        if notice is not None:
            show(self._frame, notice)
        if listener is not None:
            state = FAILURE if notice and notice.is_error else SUCCESS
            result = notice.text if notice else ""
            listener.dispatchFinished(struct("frame.DispatchResultEvent", self, state, result))


def _parts(url: Uno) -> tuple[str, str]:
    """The action and the template of "lotsched:report?run-sheet", which may be a file's URL."""
    action, _, template = url.Complete.partition(":")[2].partition("?")
    return action, template


def press(frame: Uno, action: str, template: str = "") -> Notice | None:
    """Do a button's work. Returns what the user should be told."""
    document = frame.getController().getModel()
    if not is_spreadsheet(document):
        return _refusal("Open a spreadsheet first.")
    try:
        command(frame, "AcceptFormula")  # what is still being typed counts too
        if template == "choose":
            template = choose_template()
        if not document.isAutomaticCalculationEnabled():
            document.calculate()  # an input that is a formula may be out of date
        with Waiting(frame) as waiting:
            answer = _ask(document, action, template, waiting)
            if hasattr(answer, "sheets"):
                waiting.forbid_cancelling()
                _write_results(document, answer, waiting)
                set_views(frame, answer.sheets)
        if hasattr(answer, "open"):
            _open(Path(answer.open), is_template=answer.is_template)
        return getattr(answer, "notice", None)
    except CancelledError:
        return None
    except (WorkerError, RefusedError) as error:
        return _refusal(str(error))
    except Exception as error:
        # LibreOffice would swallow it, and the button would seem dead.
        return _refusal(f"LibreOffice stopped lotsched on a fault. {_DOCTOR}\n\n{_logged(error)}")


def _logged(error: Exception) -> str:
    """One line for the user. The rest goes to the terminal, if LibreOffice has one."""
    logging.getLogger(__name__).error("A button of lotsched's failed", exc_info=error)
    said = str(getattr(error, "Message", error)).partition("\n")[0]
    return f"{type(error).__name__}: {said}"


def _ask(document: Uno, action: str, template: str, waiting: Waiting) -> Any:
    """A button has a worker to itself, so formulas go on meanwhile and Cancel can end it."""
    sheets, url = document.getSheets(), document.getURL()
    request = {
        "action": action,
        "path": uno.fileUrlToSystemPath(url) if url.startswith("file:") else None,
        "template": uno.fileUrlToSystemPath(template) if template.startswith("file:") else template,
        "signatures": {
            sheet.getName(): sheet.getCellByPosition(*BUILT["signature_cell"]).getString()
            for sheet in sheets
        },
        "names": {name.getName(): name.getContent() for name in document.NamedRanges},
    }
    with contextlib.closing(Worker()) as worker:
        worker.send(request)
        while True:
            waiting.handle_events()
            message = worker.receive(_SECONDS_BETWEEN_EVENTS)
            if hasattr(message, "read"):
                waiting.tell(f"Reading {message.read}", 0)
                worker.send(read_sheet(document, sheets.getByName(message.read)))
            elif hasattr(message, "progress"):
                waiting.tell(*message.progress)
            elif message is not None:
                return message


def _write_results(document: Uno, answer: Any, waiting: Waiting) -> None:
    _check_writable(document, [page.title for page in answer.sheets])
    with held_still(document):
        try:
            draw_sheets(document, answer.sheets, waiting.tell)
            define_names(document, vars(answer.names))
        except Exception as error:
            raise RefusedError(f"{BUILT['incomplete']}\n\n{_logged(error)}") from error


def _check_writable(document: Uno, titles: Sequence[str]) -> None:
    """LibreOffice passes over a forbidden change in silence, which would leave old results."""
    sheets = document.getSheets()
    if document.isReadonly():
        raise RefusedError("This workbook is read-only. Choose Edit > Edit Mode, or save a copy.")
    for title in titles:
        if not sheets.hasByName(title) and document.isProtected():
            raise RefusedError(
                f"The sheet {title} cannot be added, as the workbook's structure is protected. "
                "Turn off Tools > Protect Spreadsheet Structure, and solve again."
            )
        if sheets.hasByName(title) and sheets.getByName(title).isProtected():
            raise RefusedError(
                f"The sheet {title} is protected, so it cannot be rewritten. Turn off Tools > "
                "Protect Sheet there, and solve again."
            )


def _open(path: Path, *, is_template: bool) -> None:
    desktop = service("frame.Desktop")
    desktop.loadComponentFromURL(path.as_uri(), "_blank", 0, options(AsTemplate=is_template))
    if is_template:
        with contextlib.suppress(OSError):
            path.unlink()
            path.parent.rmdir()


def _refusal(text: str) -> Notice:
    return cast("Notice", SimpleNamespace(text=text, is_error=True, sheet=None))
