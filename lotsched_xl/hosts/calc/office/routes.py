"""Sees that every formula is calculated by its Basic function, and not by the add-in function.

Only an add-in function can have help in the function wizard, and Calc takes a typed name to mean
it. But it gets optional arguments as bare values: a whole column is slow, an error never arrives,
and 0:30 is just 0.0208. It is also saved under an internal name, which Excel does not
know. So a typed formula is handed over to Basic as soon as it has been calculated, or before a
save. It reads the same as before.
"""

# mypy: allow-subclassing-any
from __future__ import annotations

import contextlib
import logging
import re
from typing import Iterator

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.document import XDocumentEventListener
from com.sun.star.lang import DisposedException
from com.sun.star.sheet.FormulaLanguage import OOXML
from com.sun.star.sheet.FormulaMapGroup import SPECIAL
from com.sun.star.sheet.FormulaMapGroupSpecialOffset import MACRO
from com.sun.star.task import XJob

from . import trial
from .common import BUILT, PUSH, Uno, is_spreadsheet, service
from .editing import quietly
from .reading import formulas_matching

_MODULE = BUILT["module"]
_SAVING = ("OnSave", "OnSaveAs", "OnCopyTo")
_NAMES = "|".join(BUILT["formulas"])
# Excel stores a call to its add-in with a link to that file.
_LINK_TO_EXCEL = re.compile(rf"\[\d+\]!(?=(?:{_NAMES})\()", re.IGNORECASE)

_waiting: list[Uno] = []


@contextlib.contextmanager
def _faults_logged() -> Iterator[None]:
    """For calls from LibreOffice's own loop, which is not ready for an exception."""
    try:
        yield
    except DisposedException:
        pass  # the document has been closed
    except Exception:
        logging.getLogger(__name__).exception("lotsched could not look after the formulas")


class Startup(unohelper.Base, XJob, XDocumentEventListener):
    """Keeps the Basic functions in the user's library for as long as LibreOffice runs.

    Calc looks for them nowhere else. As they leave before the library is stored, uninstalling
    leaves nothing behind in any user's profile.
    """

    def __init__(self, context: Uno) -> None:
        self._context = context

    def execute(self, _arguments: object) -> None:
        _library_without_ours().insertByName(_MODULE, BUILT["basic"])
        events = "/singletons/com.sun.star.frame.theGlobalEventBroadcaster"
        self._context.getByName(events).addDocumentEventListener(self)
        trial.run_if_asked(self._context)

    @_faults_logged()
    def documentEventOccured(self, event: Uno) -> None:
        name, document = event.EventName, event.Source
        if name == "OnCloseApp":
            _library_without_ours()
        elif name == "OnLoadFinished" and is_spreadsheet(document):
            _unlink_from_excel(document)
        elif name in _SAVING and is_spreadsheet(document):
            _hand_to_basic(document)

    def disposing(self, _event: object) -> None:
        pass


def hand_to_basic_soon(document: Uno) -> None:
    """For a formula to call: while it is being calculated, no cell may be changed."""
    if is_spreadsheet(document) and document not in _waiting:
        _waiting.append(document)
        service("awt.AsyncCallback").addCallback(_Later(), document)


class _Later(unohelper.Base, XCallback):
    @_faults_logged()
    def notify(self, document: Uno) -> None:
        _waiting.remove(document)
        if document.getCurrentController() is not None:  # otherwise it is still being loaded
            _hand_to_basic(document)


def _library_without_ours() -> Uno:
    libraries = service("script.ApplicationScriptLibraryContainer")
    libraries.loadLibrary("Standard")
    library = libraries.getByName("Standard")
    if library.hasByName(_MODULE):
        library.removeByName(_MODULE)
    return library


def _hand_to_basic(document: Uno) -> None:
    mapper = document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
    macro = mapper.getAvailableMappings(OOXML, SPECIAL)[MACRO].Token.OpCode
    table = mapper.getMappings(("[",), OOXML)[0].OpCode
    external, prefix = mapper.OpCodeExternal, BUILT["service"] + "."
    changes = []
    for holder in (*_cells_with_ours(document), *document.NamedRanges):
        tokens = holder.getTokens()
        ours = [x for x in tokens if x.OpCode == external and x.Data.startswith(prefix)]
        # Items[Demand], or a constant such as #N/A, would not survive being set from its tokens.
        lost = (x.OpCode == table or (x.OpCode == PUSH and x.Data is None) for x in tokens)
        if ours and not any(lost):
            for token in ours:
                token.OpCode, token.Data = macro, token.Data[len(prefix) :]
            changes.append((holder, tokens))
    if changes:
        with quietly(document):
            for holder, tokens in changes:
                array = _array_around(holder)
                if array is None:
                    holder.setTokens(tokens)
                else:
                    array.setArrayTokens(tokens)


def _unlink_from_excel(document: Uno) -> None:
    linked = [x for x in _cells_with_ours(document) if _LINK_TO_EXCEL.search(x.getFormula())]
    if linked:
        with quietly(document):
            for cell in linked:
                formula, array = _LINK_TO_EXCEL.sub("", cell.getFormula()), _array_around(cell)
                if array is None:
                    cell.setFormula(formula)
                else:
                    array.setArrayFormula(formula[1:-1])  # without its braces


def _cells_with_ours(document: Uno) -> Iterator[Uno]:
    """Each cell whose formula names one of ours; of an array formula, only the first."""
    for found in formulas_matching(document, "LOTSCHED_"):
        for cell in found.getCells():
            array = _array_around(cell)
            if array is None or array.getCellByPosition(0, 0).CellAddress == cell.CellAddress:
                yield cell


def _array_around(holder: Uno) -> Uno:
    """All the cells of the array formula that this is a part of, if it is."""
    if not hasattr(holder, "getArrayFormula") or not holder.getArrayFormula():
        return None
    cursor = holder.getSpreadsheet().createCursorByRange(holder)
    cursor.collapseToCurrentArray()
    return cursor
