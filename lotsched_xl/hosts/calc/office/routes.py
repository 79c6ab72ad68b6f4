"""Sees that every formula is calculated by its Basic function, and not by the add-in function.

Only an add-in function can have help in the function wizard, and Calc takes a typed name to mean
it. But it gets optional arguments as bare values: a whole column is slow, an error never arrives,
and 0:30 is just 0.0208. It is also saved under an internal name, which Excel does not
know. So a typed formula is handed over to Basic as soon as it has been calculated, or before a
save. It reads the same as before.

Basic has one blind spot: it gets 0 for an empty place, as in TC(A:H;;J:K), and is not told which
cell is asking. The document's formulas must tell, so where they could mean either, the empty
place is filled with "", which both hosts take as left out.
"""

# mypy: allow-subclassing-any
from __future__ import annotations

import contextlib
import itertools
import logging
import re
from typing import Iterator, Sequence

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.document import XDocumentEventListener
from com.sun.star.lang import DisposedException
from com.sun.star.task import XJob

from . import trial
from .common import BUILT, PUSH, Uno, is_spreadsheet, service
from .editing import quietly
from .reading import formulas_matching
from .tokens import Grammar, Slot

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
        """LibreOffice calls this as it starts: add the Basic functions, and listen for events."""
        _library_without_ours().insertByName(_MODULE, BUILT["basic"])
        events = "/singletons/com.sun.star.frame.theGlobalEventBroadcaster"
        self._context.getByName(events).addDocumentEventListener(self)
        trial.run_if_asked(self._context)

    @_faults_logged()
    def documentEventOccured(self, event: Uno) -> None:
        """Hand formulas to Basic on loading and saving, and remove the functions on closing."""
        name, document = event.EventName, event.Source
        if name == "OnCloseApp":
            _library_without_ours()
        elif name == "OnLoadFinished" and is_spreadsheet(document):
            _unlink_from_excel(document)
            _hand_to_basic(document)
        elif name in _SAVING and is_spreadsheet(document):
            _hand_to_basic(document)

    def disposing(self, _event: object) -> None:
        pass


def hand_to_basic_soon(document: Uno) -> None:
    """For a formula to call: while it is being calculated, no cell may be changed."""
    if is_spreadsheet(document) and document not in _waiting:
        _waiting.append(document)
        service("awt.AsyncCallback").addCallback(_Later(), document)


def is_left_empty(document: Uno, place: Slot) -> bool:
    """Whether a 0 that Basic was given stands for an empty place, as far as the formulas show."""
    if document is None:  # no argument is a range
        return place.position < place.argument_count - 1
    grammar = Grammar(document)
    gapped = formulas_matching(document, rf"(?s){place.formula}.*[,;]\s*[,;)]")
    cells = (cell for found in gapped for cell in found.getCells())
    for holder in itertools.chain(cells, document.NamedRanges):
        if place in dict(grammar.empty_places(holder.getTokens())):
            hand_to_basic_soon(document)  # in case another formula has a true 0 there
            return True
    # A formula may also stand where it cannot be searched, as in a conditional format.
    is_unseen = next(formulas_matching(document, place.formula), None) is None
    return is_unseen and place.position < place.argument_count - 1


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
    grammar = Grammar(document)
    holders = [*_cells_with_ours(document), *document.NamedRanges]
    formulas = [holder.getTokens() for holder in holders]
    free = {
        n for n, x in enumerate(formulas) if grammar.can_be_set(x) and not _is_locked(holders[n])
    }
    changed = {number for number in free if grammar.hand_to_basic(formulas[number])}
    changed |= _fill_doubtful_places(grammar, formulas, free)
    if changed:
        with quietly(document):
            for number in sorted(changed):
                array = _array_around(holders[number])
                if array is None:
                    holders[number].setTokens(formulas[number])
                else:
                    array.setArrayTokens(formulas[number])


def _is_locked(holder: Uno) -> bool:
    """LibreOffice lets a protected sheet's single formulas be set, but not its arrays."""
    return _array_around(holder) is not None and bool(holder.getSpreadsheet().isProtected())


def _fill_doubtful_places(
    grammar: Grammar, formulas: Sequence[Sequence[Uno]], free: set[int]
) -> set[int]:
    """Put "" in an empty place where another formula may have a 0. Says which to enter again."""
    zeros = [set(grammar.possible_zeros(tokens)) for tokens in formulas]
    doubtful = {place for places in zeros for place in places if _matters(place)}
    filled, changed = set(), set()
    for number in free:
        for place, token in list(grammar.empty_places(formulas[number])):
            if place in doubtful:
                token.OpCode, token.Data = PUSH, ""
                filled.add(place)
                changed.add(number)
    return changed | {number for number in free if zeros[number] & filled}


def _matters(place: Slot) -> bool:
    """In the place of a table, a 0 has no meaning of its own to lose."""
    return place.position in BUILT["formulas"][place.formula]["optional_values"]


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
