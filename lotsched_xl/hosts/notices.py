"""Messages cut to what a cell or a message box holds."""

from collections.abc import Sequence
from typing import NamedTuple

from lotsched_xl.errors import InputError, LotschedError

# VBA's message box shows about 1,024 characters.
LONGEST_NOTICE = 1000

INCOMPLETE_RESULTS = (
    "The result sheets are incomplete, but no other sheet was touched. Press Solve again."
)


class Notice(NamedTuple):
    """A message for the user, and the cell to select, if there is one."""

    text: str
    is_error: bool = False
    sheet: str | None = None
    row: int | None = None
    column: int | None = None


def notice_of(error: Exception) -> Notice:
    """Any failure as a plain message."""
    if isinstance(error, InputError):
        text = fitted([fault.text for fault in error.problems], LONGEST_NOTICE, "\n\n")
        placed = (each for each in error.problems if each.sheet and each.row is not None)
        if first := next(placed, None):
            return Notice(text, True, first.sheet, first.row, first.column or 0)
    elif isinstance(error, LotschedError):
        text = str(error)
    else:
        text = (
            'lotsched stopped on a fault that it did not expect. "lotsched addin doctor" checks '
            f"the installation.\n\n{type(error).__name__}: {error}"
        )
    return Notice(shortened(text, LONGEST_NOTICE), True)


def fitted(sentences: Sequence[str], longest: int, separator: str = " ") -> str:
    """As many whole sentences as fit, and a count of those left out."""
    text = ""
    for shown in range(1, len(sentences) + 1):
        left = len(sentences) - shown
        more = f"{separator}({left:,} more)" if left else ""
        longer = separator.join(sentences[:shown]) + more
        if _length(longer) > longest:
            return text or shortened(sentences[0], longest - len(more)) + more
        text = longer
    return text


def shortened(text: str, longest: int) -> str:
    """Cut to a length, with an ellipsis."""
    if _length(text) <= longest:
        return text
    kept = text.encode("utf-16-le", "surrogatepass")[: 2 * (longest - 1)]
    return kept.decode("utf-16-le", "ignore") + "…"


def _length(text: str) -> int:
    """As a spreadsheet counts it: an emoji is two characters."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2
