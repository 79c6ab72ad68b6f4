"""The formulas, as Basic calls them and as Calc does. `routes` says why there are two ways."""

from __future__ import annotations

import functools
import logging
import re
import struct
from typing import Any, Callable, Sequence, Tuple

import uno
import unohelper
from com.sun.star.sheet.CellFlags import DATETIME, VALUE

from . import routes
from .common import BUILT, Uno
from .link import LastingWorker, WorkerError
from .reading import ERROR_NUMBERS, error_code, format_codes, read_range
from .tokens import Slot

Rows = Tuple[Tuple[Any, ...], ...]

_QUIET_NAN = 0x7FF8_0000_0000_0000
_CHECK = "LOTSCHED_CHECK"
_SAYS_A_UNIT = re.compile(r'"[^"]*[^\W\d][^"]*"|\\[^\W\d]|[HMS]\]?:|\[[HMS]+\]')
_FORMATS_UNSEEN = (
    "Calc hides from this formula which of its figures are shown as times. Write its references "
    "as plain ranges, such as A1:H20, on a sheet that is not protected."
)
_WORKER = LastingWorker()


class _UnseenFormatError(Exception):
    """A bare number may stand for something else, as 0.0208 does for 0:30."""


def make_formulas(_context: Uno) -> Uno:
    """The UNO object that has a method for each formula, and `evaluate` for Basic to call."""
    methods = {name: functools.partialmethod(_as_add_in, name) for name in BUILT["formulas"]}
    bases = unohelper.Base, uno.getClass(BUILT["interface"])
    return type("Formulas", bases, {**methods, "evaluate": _as_basic})()


def _as_basic(_self: object, name: str, arguments: Sequence[Any]) -> Any:
    rows = _evaluate(name, lambda: _from_basic(name, list(arguments)))
    return rows if len(rows) > 1 or len(rows[0]) > 1 else rows[0][0]


def _as_add_in(_self: object, name: str, document: Uno, *arguments: Any) -> Any:
    routes.hand_to_basic_soon(document)
    rows = _evaluate(name, lambda: _from_add_in(document, arguments))
    return rows if BUILT["formulas"][name]["spills"] else rows[0][0]


def _evaluate(name: str, read_arguments: Callable[[], list[Any]]) -> Rows:
    try:
        answer = _WORKER.ask({"formula": name, "arguments": read_arguments()})
    except (WorkerError, _UnseenFormatError) as error:
        return _failure(name, "#N/A", str(error))
    except Exception as error:
        logging.getLogger(__name__).exception("%s failed", name)
        return _failure(name, "#VALUE!", f"lotsched stopped on a fault: {error!r}")
    if hasattr(answer, "error"):
        return _failure(name, answer.error, answer.reason)
    return tuple(map(tuple, answer.rows))


def _from_basic(name: str, arguments: list[Any]) -> list[Any]:
    while arguments and arguments[-1] is None:
        arguments.pop()
    document = next(map(_document_of, filter(_is_range, arguments)), None)
    optional = BUILT["formulas"][name]["optional"]
    for position, value in enumerate(arguments[: len(optional)]):
        place = Slot(name, position, len(arguments))
        if optional[position] and value == 0 and routes.is_left_empty(document, place):
            arguments[position] = None
    return [_given(document, each) for each in arguments]


def _document_of(cells: Uno) -> Uno:
    """This is the only way from a range to its document, which need not be the current one."""
    return cells.getSpreadsheet().getDrawPage().getForms().getParent()


def _from_add_in(document: Uno, arguments: Sequence[Any]) -> list[Any]:
    given = [_given(document, each) for each in arguments]
    bare = _numbers_in([each for each in given if not isinstance(each, dict)])
    if _is_range(arguments[0]) and bare and bare & _numbers_with_units(document, arguments[0]):
        raise _UnseenFormatError(_FORMATS_UNSEEN)
    return given


def _numbers_with_units(document: Uno, items: Uno) -> set[float]:
    """The numbers, other than those of the items, that are shown as 0:30 or as 30 min."""
    ranges = document.createInstance("com.sun.star.sheet.SheetCellRanges")
    for sheet in document.getSheets():
        for part, code in format_codes(document, sheet):
            if _SAYS_A_UNIT.search(code):
                typed = part.queryContentCells(VALUE | DATETIME)
                ranges.addRangeAddresses(typed.getRangeAddresses(), False)
    beside = ranges.queryIntersection(items.getRangeAddress()).getRangeAddresses()
    ranges.removeRangeAddresses(beside)
    return _numbers_in([cells.getDataArray() for cells in ranges])


def _numbers_in(value: Any) -> set[float]:
    if isinstance(value, (list, tuple)):
        return set().union(*map(_numbers_in, value))
    return {value} if isinstance(value, float) and value else set()


def _is_range(argument: Any) -> bool:
    return hasattr(argument, "getRangeAddress")


def _given(document: Uno, argument: Any) -> Any:
    """An argument as lotsched's `evaluate` takes it."""
    if not isinstance(argument, tuple):
        return read_range(document, argument) if _is_range(argument) else _value(argument)
    end, blank = len(argument), ("",) * len(argument[0])
    while end > 1 and argument[end - 1] == blank:
        end -= 1
    return [list(map(_value, row)) for row in argument[:end]]


# Calc keeps an error as a NaN with the error's number in its lowest bits.


def _value(value: Any) -> Any:
    if value == value:
        return value
    return error_code(struct.unpack("Q", struct.pack("d", value))[0] & 0xFFFF)


def _failure(name: str, error: str, reason: str) -> Rows:
    if name == _CHECK:
        return ((reason,),)
    return (struct.unpack("d", struct.pack("Q", _QUIET_NAN | ERROR_NUMBERS[error])),)
