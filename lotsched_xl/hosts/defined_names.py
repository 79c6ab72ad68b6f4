"""Which LS_ names Solve may define in an open workbook, for either host."""

import re
from collections.abc import Collection, Mapping, Sequence

from lotsched_xl.tables.layout import Sheet, Source
from lotsched_xl.tables.ownership import our_names

# Results!$B$5 in Excel, and $Results.$B$5 in Calc.
_SHEET_OF_REFERENCE = re.compile(r"=?\$?(?:'((?:[^']|'')+)'|([\w.]+))[!.]\$")


def names_to_define(
    formulas: Mapping[str, str], sheets: Sequence[Sheet], signed: Collection[str]
) -> dict[str, Source | None]:
    """The cells that each LS_ name is to point at, or None for one that is to give #N/A.

    `formulas` are the workbook's names as they stand, and `signed` the titles of the sheets that an
    earlier Solve wrote. A user's own name that starts the same way is left alone.
    """
    wanted: dict[str, Source | None] = {
        name: Source(sheet.title, area) for sheet in sheets for name, area in sheet.names.items()
    }
    existing = {name.upper(): formula for name, formula in formulas.items()}
    ours = our_names(existing, wanted, _sheet_of, lambda title: title in signed)
    for name in existing:
        if name in ours:
            wanted.setdefault(name, None)
        else:
            wanted.pop(name, None)
    return wanted


def _sheet_of(formula: str) -> str:
    match = _SHEET_OF_REFERENCE.match(formula)
    return (match[2] or match[1].replace("''", "'")) if match else ""
