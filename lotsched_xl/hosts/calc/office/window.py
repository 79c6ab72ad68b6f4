"""What the user sees of a button's work: progress, messages and the selected cell."""

# mypy: allow-subclassing-any
from __future__ import annotations

import time
from typing import TYPE_CHECKING, Sequence

import uno
import unohelper
from com.sun.star.awt import XActionListener
from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK
from com.sun.star.awt.PosSize import POS, SIZE
from com.sun.star.frame import XStatusListener
from com.sun.star.ui.dialogs.TemplateDescription import FILEOPEN_SIMPLE

from .common import Uno, options, service, set_properties, struct

if TYPE_CHECKING:
    from lotsched_xl.hosts.notices import Notice
    from lotsched_xl.tables.layout import Sheet

_TITLE = "lotsched"
_SECONDS_BEFORE_DIALOG = 1.0


class CancelledError(Exception):
    """The user pressed Cancel."""


class Waiting(unohelper.Base, XActionListener):
    """Shows progress in the status bar and, on long work, in a dialog that can cancel it.

    The document's window takes no input meanwhile, so the answer fits the cells that were read.
    """

    def __init__(self, frame: Uno) -> None:
        self._window = frame.getContainerWindow()
        self._bar = frame.createStatusIndicator()
        self._dialog: Uno = None
        self._is_cancelled = False
        self._started = time.monotonic()
        self._state = "Starting", 0.0

    def __enter__(self) -> Waiting:
        self._window.setEnable(False)
        self._bar.start(self._state[0], 100)
        return self

    def __exit__(self, *_error: object) -> None:
        self._window.setEnable(True)
        self._bar.end()
        if self._dialog is not None:
            self._dialog.dispose()

    def tell(self, text: str, share: float) -> None:
        """Show what is being done, and how far it has come, from 0 to 1."""
        self._state = text, share
        self._bar.setText(text)
        self._bar.setValue(round(100 * share))
        self._update_dialog()

    def handle_events(self) -> None:
        """Let LibreOffice draw its windows and notice a click on Cancel."""
        is_long = time.monotonic() - self._started > _SECONDS_BEFORE_DIALOG
        if is_long and self._dialog is None and self._window.isVisible():
            self._dialog = self._open_dialog()
            self._update_dialog()
        service("awt.Toolkit").reschedule()
        if self._is_cancelled:
            raise CancelledError

    def forbid_cancelling(self) -> None:
        """Disable Cancel, once the document is about to be changed."""
        if self._dialog is not None:
            self._dialog.getControl("cancel").setEnable(False)

    def actionPerformed(self, _event: object) -> None:
        """LibreOffice calls this when Cancel is pressed."""
        self._is_cancelled = True

    def disposing(self, _event: object) -> None:
        pass

    def _update_dialog(self) -> None:
        if self._dialog is not None:
            self._dialog.getControl("text").setText(f"{self._state[0]}…")
            self._dialog.getControl("bar").setValue(round(100 * self._state[1]))

    def _open_dialog(self) -> Uno:
        model = service("awt.UnoControlDialogModel")
        set_properties(model, Title=_TITLE, Width=200, Height=58, Closeable=False)
        for name, kind, x, y, width, height in (
            ("text", "FixedText", 8, 8, 184, 10),
            ("bar", "ProgressBar", 8, 21, 184, 9),
            ("cancel", "Button", 142, 37, 50, 14),
        ):
            part = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
            set_properties(part, PositionX=x, PositionY=y, Width=width, Height=height)
            model.insertByName(name, part)
        model.getByName("cancel").Label = "Cancel"
        dialog = service("awt.UnoControlDialog")
        dialog.setModel(model)
        dialog.createPeer(service("awt.Toolkit"), self._window)
        dialog.getControl("cancel").addActionListener(self)
        outer, own = self._window.getPosSize(), dialog.getPosSize()
        dialog.setPosSize(
            (outer.Width - own.Width) // 2, (outer.Height - own.Height) // 2, 0, 0, POS
        )
        dialog.setVisible(True)
        return dialog


def command(frame: Uno, name: str) -> None:
    """Do what one of Calc's own menu items does."""
    helper = service("frame.DispatchHelper")
    helper.executeDispatch(frame, f".uno:{name}", "_self", 0, options(SynchronMode=True))


def choose_template() -> str:
    """The URL of the file that the user picks."""
    picker = service("ui.dialogs.FilePicker")
    picker.initialize((FILEOPEN_SIMPLE,))
    picker.setTitle("Choose a report template")
    picker.appendFilter("Report templates", "*.xlsx;*.xlsm;*.xltx;*.xltm")
    if not picker.execute():
        raise CancelledError
    return str(picker.getSelectedFiles()[0])


def show(frame: Uno, notice: Notice) -> None:
    """Select the notice's cell, if it has one, and show its text in a message box."""
    if notice.sheet is not None:
        controller = frame.getController()
        sheet = controller.getModel().getSheets().getByName(notice.sheet)
        if sheet.IsVisible:
            controller.select(sheet.getCellByPosition(notice.column, notice.row))
    window = frame.getContainerWindow()
    if window.isVisible():  # a script's hidden document has nobody to press OK
        kind = "WARNINGBOX" if notice.is_error else "INFOBOX"
        box = uno.Enum("com.sun.star.awt.MessageBoxType", kind)
        window.getToolkit().createMessageBox(window, box, BUTTONS_OK, _TITLE, notice.text).execute()


def set_views(frame: Uno, pages: Sequence[Sheet]) -> None:
    """Freeze rows and hide gridlines, which belong to the window. Ends on the first sheet."""
    controller, window = frame.getController(), frame.getComponentWindow()
    if not frame.getContainerWindow().isVisible():
        window.setPosSize(0, 0, 1200, 900, SIZE)  # a hidden window has no room for frozen rows
    for page in reversed(pages):
        sheet = controller.getModel().getSheets().getByName(page.title)
        if sheet.IsVisible:
            controller.setActiveSheet(sheet)
            controller.freezeAtPosition(0, 0)
            controller.setFirstVisibleRow(0)
            controller.freezeAtPosition(0, page.frozen_rows)
            if _MenuState(frame, "ToggleSheetGrid").value:
                command(frame, "ToggleSheetGrid")


class _MenuState(unohelper.Base, XStatusListener):
    """Whether one of Calc's menu items is ticked, which it tells only to a listener."""

    def __init__(self, frame: Uno, name: str) -> None:
        self.value = None
        url = service("util.URLTransformer").parseStrict(
            struct("util.URL", Complete=f".uno:{name}")
        )[1]
        item = frame.queryDispatch(url, "_self", 0)
        item.addStatusListener(self, url)
        item.removeStatusListener(self, url)

    def statusChanged(self, event: Uno) -> None:
        self.value = event.State

    def disposing(self, _event: object) -> None:
        pass
