"""Which sheets and charts of a workbook are ours to rewrite.

A sheet is ours only if it has one of our titles and our signature. So a user's own "Results" is
safe, and so is a result sheet that was renamed or copied to keep a scenario.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping

from lotsched_xl.tables.layout import Titles

RESULT_SHEETS = ("Results", "Schedule", "Charts", "Sensitivity", "Bounds", "Iterations")

SIGNATURE_ROW, SIGNATURE_COLUMN = 1, 0
_SIGNATURE_START = "Written by lotsched."
SIGNATURE = f"{_SIGNATURE_START} Solve rewrites this sheet, so keep your own work on another."

# On our sheets, a chart is ours if its name starts so or, since other programs rename charts as
# they save, if its gridlines have this unusual grey.
CHART_NAME = "lotsched chart"
GRID_COLOUR = "E3E5E6"

# A user may have one or two names like ours on a sheet, but Solve always writes more.
_FEWEST_NAMES = 3
_OUR_TITLE = re.compile(rf"({'|'.join(RESULT_SHEETS)})(?: \(lotsched(?: \d+)?\))?", re.IGNORECASE)


def is_signature(value: object) -> bool:
    """Whether the value of a sheet's cell A2 marks it as written by Solve."""
    return isinstance(value, str) and value.startswith(_SIGNATURE_START)


def choose_titles(existing: Iterable[str], signature_of: Callable[[str], object]) -> Titles:
    """Give each result sheet a title: that of its earlier copy, or else a free one.

    `signature_of` returns the value of cell A2 on the sheet with a given title.
    """
    existing = list(existing)
    taken = {title.casefold() for title in existing}
    ours: dict[str, str] = {}
    for title in existing:
        match = _OUR_TITLE.fullmatch(title)
        if match and is_signature(signature_of(title)):
            ours.setdefault(match[1].capitalize(), title)
    return {usual: ours.get(usual) or _free_title(usual, taken) for usual in RESULT_SHEETS}


def our_names(
    formulas: Mapping[str, str],
    wanted: Collection[str],
    sheet_of: Callable[[str], str],
    is_signed: Callable[[str], bool],
) -> set[str]:
    """Tell the LS_ names of an earlier Solve from a user's own that start the same way.

    Ours point at a signed sheet or a deleted one, or hold #N/A. A sheet whose signature was
    overwritten still counts if several of the `wanted` names point at it. `formulas` are by name in
    capitals, and `sheet_of` gives the title that a formula points at, or "".
    """
    sheets = {name: sheet_of(text) for name, text in formulas.items() if name.startswith("LS_")}
    names_on = Counter(title for name, title in sheets.items() if title and name in wanted)

    def is_ours(name: str, title: str) -> bool:
        if formulas[name].removeprefix("=") == "#N/A" or (title and is_signed(title)):
            return True
        return name in wanted and ("#REF!" in formulas[name] or names_on[title] >= _FEWEST_NAMES)

    return {name for name, title in sheets.items() if is_ours(name, title)}


def _free_title(usual: str, taken: set[str]) -> str:
    numbered = (f"{usual} (lotsched {number})" for number in itertools.count(2))
    candidates = itertools.chain([usual, f"{usual} (lotsched)"], numbered)
    return next(title for title in candidates if title.casefold() not in taken)
