"""The formulas as xlwings UDFs, one for each row of the table.

Each takes the formula's arguments as Excel's Value2 gives them and then `places`, a JSON list in
which the VBA wrapper describes those that were ranges. An error is returned as its text, which
the wrapper turns into a true error value.
"""

import inspect
import json
from collections.abc import Callable
from itertools import zip_longest
from typing import Any, TypeAlias

import xlwings as xw

from lotsched_xl.hosts.evaluation import Failure, evaluate
from lotsched_xl.hosts.formula_table import FORMULAS, Formula
from lotsched_xl.hosts.ranges import Cells

Rows: TypeAlias = list[list[float | str]]


def _udf(formula: Formula) -> Callable[..., Rows]:
    names = [argument.name for argument in formula.arguments]

    def udf(*values: Any) -> Rows:
        given, places = values[: len(names)], values[len(names) :]
        described = json.loads(places[0], strict=False) if places and places[0] else []
        result = evaluate(
            formula.name, [_as_given(*pair) for pair in zip_longest(given, described)]
        )
        # Lists, since pywin32 takes a tuple for several results.
        return [[result.error]] if isinstance(result, Failure) else list(map(list, result))

    # xlwings reads the signature, and would take type hints for converters.
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = [inspect.Parameter(name, kind, default=None) for name in (*names, "places")]
    vars(udf)["__signature__"] = inspect.Signature(parameters)
    udf.__name__, udf.__doc__, udf.__annotations__ = formula.name, formula.help, {}
    registered: Callable[..., Rows] = xw.func(udf)
    # The usual converters drop error values and shapes, and cost more than a cached answer.
    registered = xw.ret("raw")(registered)
    for parameter in parameters:
        registered = xw.arg(parameter.name, "raw")(registered)
    return registered


def _as_given(value: Any, place: dict[str, Any] | None) -> Any:
    if not isinstance(value, tuple | list):
        return value
    # An array of one row, such as {1,2,3}, comes flat.
    is_flat = not value or not isinstance(value[0], tuple | list)
    return Cells([value] if is_flat else value, **(place or {}))


globals().update({formula.name: _udf(formula) for formula in FORMULAS})
