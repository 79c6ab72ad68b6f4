"""Stand-ins for Windows, just enough for xlwings' real COM server, UDF layer and engine to load."""

import atexit
import ctypes
import datetime
import functools
import importlib
import sys
from unittest import mock

# What COM sends for an argument that was left out.
OMITTED = -2147352572
UDFS = "lotsched_xl.hosts.excel.udfs"

_MODULES = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone "
    "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy "
    "win32com.server.util"
)


class ComError(Exception):
    hresult = -2147352567


def _never_wrapped(value):
    raise ValueError("not a Python object in a COM wrapper")


@functools.cache
def com_server():
    """xlwings' `XLPython`, whose CallUDF is what VBA calls."""
    import xlwings as xw

    modules = {name: mock.MagicMock(name=name) for name in _MODULES.split()}
    for name, module in modules.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(modules[parent], child, module)
    modules["pythoncom"].__file__ = "pythoncom.dll"
    modules["pywintypes"].configure_mock(TimeType=datetime.datetime, com_error=ComError)
    modules["win32com.server.util"].unwrap = _never_wrapped
    for name in ("CDispatch", "DispatchBaseClass"):
        setattr(modules["win32com.client"], name, type(name, (), {}))
    sys.modules.update(modules)
    libraries = dict.fromkeys(("oledll", "windll", "PyDLL"), mock.MagicMock())
    with mock.patch.multiple(ctypes, create=True, **libraries):
        engine = importlib.import_module("xlwings._xlwindows")
        server = importlib.import_module("xlwings.com_server")
    for name in modules:
        del sys.modules[name]
    atexit.unregister(engine.cleanup)
    xw.engines.add(xw.Engine(impl=engine.engine))
    xw.func, xw.arg, xw.ret = xw.udfs.xlfunc, xw.udfs.xlarg, xw.udfs.xlret
    # Away from Windows the decorators do nothing, so anything decorated earlier is stale.
    for name in (UDFS, "lotsched_xl.hosts.excel.server"):
        sys.modules.pop(name, None)
    return server.XLPython()


def call_udf(name, *arguments):
    """What VBA gets back: a bare value, a flat row, or a list of rows."""
    return com_server().CallUDF(UDFS, name, arguments)
