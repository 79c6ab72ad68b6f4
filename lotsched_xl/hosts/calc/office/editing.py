"""Changing a document, and putting its state back whatever happens."""

from __future__ import annotations

import contextlib
from typing import Iterator

from .common import Uno


@contextlib.contextmanager
def held_still(document: Uno) -> Iterator[None]:
    """Many changes at once, with nothing drawn or calculated until the last."""
    with contextlib.ExitStack() as stack:
        # Undoing and redoing sheets and charts that a script has made can crash LibreOffice.
        _set_for_now(stack, document, "IsUndoEnabled", False)
        was_automatic = document.isAutomaticCalculationEnabled()
        stack.callback(document.enableAutomaticCalculation, was_automatic)
        document.enableAutomaticCalculation(False)
        document.lockControllers()
        stack.callback(document.unlockControllers)
        document.addActionLock()
        stack.callback(document.removeActionLock)
        yield


@contextlib.contextmanager
def quietly(document: Uno) -> Iterator[None]:
    """Changes that the user cannot see: no step of their own to undo, and nothing new to save."""
    with contextlib.ExitStack() as stack:
        stack.callback(document.setModified, document.isModified())
        _set_for_now(stack, document, "IsChangeReadOnlyEnabled", True)
        history = document.getUndoManager()
        if history.isUndoPossible():
            history.enterHiddenUndoContext()
            stack.callback(history.leaveUndoContext)
        else:
            _set_for_now(stack, document, "IsUndoEnabled", False)
        yield


def _set_for_now(stack: contextlib.ExitStack, document: Uno, name: str, value: bool) -> None:
    stack.callback(setattr, document, name, getattr(document, name))
    setattr(document, name, value)
