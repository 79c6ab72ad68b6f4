"""Python's end of the connection on Windows: one process that lives as long as Excel does."""

import os
import sys
from importlib import import_module
from typing import Any

import xlwings as xw

from lotsched_xl.hosts.excel.buttons import press
from lotsched_xl.hosts.excel.requests import disarm_xlwings


def serve(class_id: str) -> None:
    """Answer formulas and buttons. xlwings' DLL starts this, and makes up the id."""
    # Windows looks for programs in the current folder first, and Excel's may be a workbook's.
    os.chdir(sys.prefix)
    disarm_xlwings()
    import_module("xlwings.com_server").serve(class_id)


def _pressed(excel: Any, action: str, book_name: str, template: str) -> None:
    app = xw.App(impl=import_module("xlwings._xlwindows").App(xl=excel))
    press(app, action, book_name or "", template or "")


# xlwings would take the hints for converters.
_pressed.__annotations__ = {}
pressed = xw.arg("excel", "raw")(xw.func(_pressed))
