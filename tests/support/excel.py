"""Excel in memory, with the built add-in loaded.

The cells are pyOpenVBA's model of Excel, which types values, guards protected sheets and knows
Excel's type library. The add-in's VBA runs in pyOpenVBA's interpreter, and xlwings' real Windows
engine reaches the model through `Dispatch`, as it would through pywin32.
"""

import functools
import re
import tempfile
from pathlib import Path

import xlwings as xw
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication, _model
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.formula._calc import evaluator, nodes, values
from pyopenvba.formula._calc.cells import CellError
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    NOTHING,
    NULL,
    VBAArray,
    VBAErrorValue,
    VBAInt,
    VBAObject,
    method,
)
from pyopenvba.interpreter._inventory import member_exists
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._preprocess import strip_directives

from lotsched_xl.hosts.excel import setup
from lotsched_xl.hosts.ranges import ERROR_CODES, error_code
from lotsched_xl.tables.cells import Area
from tests.support import windows
from tests.support.excel_drawings import ChartObjects, Recorded

_ERROR_NAMES = {code: name for name, code in ERROR_CODES.items()}
# In place of xlwings' DLL and of Windows' own.
_CONNECTION = """
Function XLPy()
    Set XLPy = Application.Python.Started
End Function
Function HasArgumentsDialog()
    HasArgumentsDialog = Application.Python.InWizard
End Function
Function AppleScriptTask(script, handler, request)
    Application.Python.Script script, handler, request
End Function
"""


@functools.cache
def addin_modules():
    with tempfile.TemporaryDirectory() as folder, ExcelFile(setup.build(Path(folder))) as addin:
        return addin.vba_modules()


class Excel:
    """`app` is xlwings' App. `calls` counts trips from Python, and `alerts` holds its messages."""

    def __init__(self, *, mac=False):
        windows.com_server()
        _complete_the_model()
        self.model = ExcelApplication()
        self.calls, self.alerts, self.statuses = 0, [], []
        self.python = _Python(self)
        self.in_wizard = self.is_opening = False
        self.help = {}
        self.model.application.harness = self
        for name, source in addin_modules().items():
            if name.startswith("Lotsched") and name != "LotschedWindows":
                self.model.add_module(strip_directives(source, constants={"Mac": mac}), name=name)
        self.model.add_module(_CONNECTION, name="xlwings")
        self.api = Dispatch(self.model.application, self)
        self.app = xw.App(impl=xw._xlwindows.App(xl=self.api))
        xw._xlwindows.win32api.MessageBox = lambda _, text, *more: self.alerts.append(text) or 1

    def open(self, path):
        return self.app.books.open(path)

    def type_in(self, rows, title="Items", corner="A1"):
        """A new workbook's only sheet, holding these rows."""
        sheet = self.app.books.add().sheets[0]
        sheet.name = title
        sheet.range(corner).value = rows
        return sheet

    def run(self, macro, *arguments):
        return self.model.interpreter.run(macro, list(arguments))

    def click(self, button):
        self.run(f"Lotsched{button}Pressed", NOTHING)

    def charts(self, sheet):
        return {each["Name"]: each["Chart"] for each in _chart_objects(sheet.api.target).all}


def contents(book):
    """Each sheet's filled cells by row and column, from 1."""
    found = {}
    for sheet in book.sheets:
        used = sheet.used_range
        rows = used.api.Value2 if used.count > 1 else [[used.api.Value2]]
        found[sheet.name] = {
            (row, column): value
            for row, cells in enumerate(rows, used.row)
            for column, value in enumerate(cells, used.column)
            if value is not None
        }
    return found


class Dispatch:
    """A COM object as pywin32 shows it."""

    def __init__(self, target, excel):
        vars(self).update(target=target, excel=excel)

    def __getattr__(self, name):
        if name.startswith("_") or not _has(self.target, name):
            raise AttributeError(name)
        spec = self.target.vba_member(name)
        if (spec and spec.kind == "method") or name in ("Range", "Item"):
            return functools.partial(self._get, name)
        return self._get(name)

    def __setattr__(self, name, value):
        if name == "StatusBar":
            self.excel.statuses.append(value)
        self._trip(self.target.vba_set, name, _to_vba(value))

    def __call__(self, *arguments):
        return self._get("Item", *arguments)

    def __iter__(self):
        return (_from_vba(each, self.excel) for each in self.target.vba_iterate())

    def _get(self, name, *arguments, **named):
        if name == "Open":  # the model takes none of its fourteen options
            arguments = arguments[:1]
        named = {key: _to_vba(value) for key, value in named.items()}
        return self._trip(self.target.vba_get, name, list(map(_to_vba, arguments)), named)

    def _trip(self, work, *arguments):
        self.excel.calls += 1
        try:
            return _from_vba(work(*arguments), self.excel)
        except VBARuntimeError as error:
            raise windows.ComError(str(error)) from error


def _has(target, name):
    return target.vba_member(name) or member_exists(target.vba_type_name, name, "excel")


def _to_vba(value):
    if isinstance(value, Dispatch):
        return value.target
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return VBAArray([(0, len(value) - 1)], items=list(map(_to_vba, value)))
        cells = [_to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=cells)
    if type(value) not in (type(None), bool, int, float, str):
        raise TypeError(f"COM cannot take {type(value)}")
    return EMPTY if value is None else VBAInt(value, "Long") if type(value) is int else value


def _from_vba(value, excel):
    if isinstance(value, VBAObject):
        return Dispatch(value, excel)
    if isinstance(value, VBAArray):
        cells = tuple(_from_vba(each, excel) for each in value.elements())
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return cells if value.dimensions == 1 else tuple(cells[r::height] for r in range(height))
    if isinstance(value, VBAErrorValue):
        return error_code(value.number)
    if value is MISSING:
        return windows.OMITTED
    if any(value is blank for blank in (EMPTY, NULL, NOTHING)):
        return None
    return int(value) if isinstance(value, VBAInt) else value


class _Python(VBAObject):
    """xlwings' COM server, as VBA sees it. Set `fault` to have it die."""

    def __init__(self, excel):
        self.excel, self.received, self.scripts = excel, [], []
        self.fault, self.starts, self.can_start = None, 0, True

    @method
    def Started(self):
        self.starts += 1
        if not self.can_start:
            raise VBARuntimeError(1000, "Could not create Python process.")
        return self

    @method
    def CallUDF(self, module, name, arguments):
        if self.fault:
            self.fault()
            raise VBARuntimeError(462, "The remote server machine does not exist")
        self.received.append(_from_vba(arguments, self.excel))
        return _to_vba(windows.com_server().CallUDF(module, name, self.received[-1]))

    @method
    def InWizard(self):
        return self.excel.in_wizard

    @method
    def Script(self, *arguments):
        self.scripts.append(arguments)


def _chart_objects(sheet, index=MISSING):
    charts = vars(sheet).setdefault("recorded_charts", ChartObjects())
    return charts if index is MISSING else charts.vba_get("Item", [index])


def _run(application, macro, *arguments):
    addin, _, name = macro.partition("!")
    assert addin == "lotsched.xlam", "a bare name could be a workbook's macro"
    assert len(arguments) <= 30
    return application.interpreter.run(name, list(arguments))


def _take_help(application, macro, description, category, argument_helps):
    assert max(map(len, [description, *argument_helps.elements()])) <= 255
    application.harness.help[macro.rpartition("!")[2]] = (description, argument_helps.elements())


def _toolbar(application, name):
    excel = application.harness
    button = Recorded("CommandBarControl", Enabled=not (excel.in_wizard or excel.is_opening))
    return Recorded("CommandBar", Controls=button)


def _new_workbook(books, template=MISSING, *, blank=_model.Workbooks.Add):
    if template is MISSING:
        return blank(books)
    book = books.Open(template)
    book.name, book.path = f"{Path(template).stem}1", ""
    return book


def _links(book, kind):
    links = vars(book).get("links")
    return _to_vba(links) if links else EMPTY


def _change_link(book, old, new, kind):
    book.links[book.links.index(old)] = new


def _kept(owner, kind):
    return vars(owner).setdefault(f"recorded_{kind}", Recorded(kind))


def _call_in_cell(context, node, *, built_in=evaluator.Context._call):
    """The model does not call VBA from a cell by itself."""
    if not re.fullmatch(r"LOTSCHED_\w+", node.function):
        return built_in(context, node)
    book = context.book.calculator.book
    given = [
        MISSING if isinstance(each, nodes.Missing) else _argument(context.evaluate(each), book)
        for each in node.args
    ]
    result = _from_vba(book.application.interpreter.run(node.function, given), None)
    assert result is not None, "a cell would show 0"
    if type(result) is int:
        return CellError(_ERROR_NAMES[result])
    if not isinstance(result, tuple):
        return result
    rows = [list(row) for row in (result if isinstance(result[0], tuple) else [result])]
    is_too_long = any(isinstance(cell, str) and len(cell) > 255 for row in rows for cell in row)
    return values.VALUE if is_too_long else values.Array(rows)


def _argument(value, book):
    from lotsched_xl.hosts.excel.requests import address

    if isinstance(value, values.Reference):
        corners = ((a.top - 1, a.left - 1, a.bottom - 1, a.right - 1) for a in value.areas)
        text = ",".join(address(Area(*each)) for each in corners)
        return book.sheet_named(value.areas[0].sheet).vba_get("Range", [text])
    if isinstance(value, values.Array):
        return _to_vba(value.rows[0] if value.height == 1 else value.rows)
    if isinstance(value, CellError):
        return VBAErrorValue(ERROR_CODES[str(value)] - error_code(0))
    return value


def _unclipped(cells, *, clipped=_model.Range.bounded):
    """The model cuts what it reads down to the used range, which Excel does not."""
    return cells.first if cells.first.rows * cells.first.columns < 200_000 else clipped(cells)


@functools.cache
def _complete_the_model():
    def add(owner, name, getter, kind="method", parameters=()):
        assert name in ("Python", "Add") or member_exists(owner.vba_type_name, name, "excel"), name
        spec = MemberSpec(name, kind, getter, parameters=parameters, varargs=not parameters)
        owner._vba_members[name.lower()] = spec

    application, book, sheet = _model.Application, _model.Workbook, _model.Worksheet
    add(application, "Python", lambda own: own.harness.python)
    add(application, "Run", _run)
    add(application, "Hwnd", lambda _: 1, "property")
    add(application, "Caller", lambda _: VBAErrorValue(2023), "property")
    add(application, "CommandBars", _toolbar)
    add(application, "GetOpenFilename", lambda own, *_: own.harness.chosen_file)
    named = ("Macro", "Description", "Category", "ArgumentDescriptions")
    add(application, "MacroOptions", _take_help, parameters=named)
    add(_model.Workbooks, "Add", _new_workbook)
    add(book, "IsAddin", lambda _: False, "property")
    add(book, "MultiUserEditing", lambda own: vars(own).get("is_shared", False), "property")
    add(book, "Date1904", lambda own: vars(own).get("counts_from_1904", False), "property")
    add(book, "LinkSources", _links)
    add(book, "ChangeLink", _change_link)
    add(sheet, "ChartObjects", _chart_objects)
    add(sheet, "Shapes", lambda own, name: _kept(_chart_objects(own, name), "Shape"))
    add(sheet, "PageSetup", lambda own: _kept(own, "PageSetup"), "property")
    add(sheet, "ResetAllPageBreaks", lambda _: EMPTY)
    _model.Range.bounded = _unclipped
    evaluator.Context._call = _call_in_cell
