"""The doctor's trial: open a scratch workbook, recalculate it, press Solve and save it."""

from __future__ import annotations

from pathlib import Path

import uno

from .buttons import press
from .common import Uno, options, service


def run_if_asked(context: Uno) -> None:
    """The workbook is named on LibreOffice's command line, where no document has a say."""
    variables = context.getByName("/singletons/com.sun.star.util.theMacroExpander")
    url = variables.expandMacros("$LOTSCHED_TRIAL")
    if url:
        desktop = service("frame.Desktop")
        document = desktop.loadComponentFromURL(url, "_blank", 0, options(Hidden=True))
        try:
            document.calculateAll()
            notice = press(document.getCurrentController().getFrame(), "solve")
            document.store()
        finally:
            document.close(True)
        said = Path(uno.fileUrlToSystemPath(url)).with_suffix(".txt")
        said.write_text(notice.text if notice else "", "utf-8")
