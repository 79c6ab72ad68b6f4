"""Cells as text: trimming, comparing and quoting what people type."""

import datetime
import re
import unicodedata
from collections.abc import Iterable

from lotsched_xl.tables.cells import (
    DAY_ZERO,
    Clock,
    Date,
    ErrorCell,
    Padded,
    Percent,
    Uncalculated,
    Value,
)

ERROR_TEXT = re.compile(r"#(?:N/A|NV|DIV/0!|[A-ZÄÖÜ]{3,}[!?])|Err:\d{3}|#{3,}")

_FIGURE_START = re.compile(r"\W*(?:[A-Z]{3}\s|(?:US|[ACR])\$\s?|(?:Rs|kr|Fr)\.?\s?)?\d")
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff"
_EDGES = f"{_INVISIBLE} "
_PLAIN_SIGNS = str.maketrans("−–—‐‑’‘´，．％：٫٬", "-----''',.%:.'", _INVISIBLE)
_NOTE = re.compile(
    r"^[*#(†¹²]|^(?:notes?|sources?|nb|n\.b|end of|page \d+|printed|generated)\b|:(?: |$)|\w{4}\.$",
    re.IGNORECASE,
)
_LAST_DAY = 2_958_465


def tidy(text: str) -> str:
    """The text with single plain spaces, plain dashes and apostrophes, and nothing invisible."""
    return " ".join((text if text.isascii() else text.translate(_PLAIN_SIGNS)).split())


def folded(text: str) -> str:
    """The form in which two names are compared: tidied, and in lower case."""
    text = tidy(text)
    return text.lower() if text.isascii() else unicodedata.normalize("NFC", text).casefold()


def is_blank(value: Value) -> bool:
    """Whether a cell is empty, or holds only spaces and invisible characters."""
    return value is None or (isinstance(value, str) and not tidy(value))


def is_nothing(value: Value) -> bool:
    """Whether a cell holds a dash or "none", as people type in place of a blank."""
    return isinstance(value, str) and folded(value).strip("$€£ ") in ("-", "--", "none", "nil")


def forbids(value: Value) -> bool:
    """Whether a changeover's cell says that the change is never made."""
    return isinstance(value, str) and folded(value) in ("x", "×", "no", "forbidden", "not allowed")


def holds_figure(value: Value) -> bool:
    """Whether a cell was meant as a figure, though it may be unreadable or an error value."""
    if isinstance(value, str):
        return bool(_FIGURE_START.match(value) or ERROR_TEXT.fullmatch(value))
    return value is not None and not isinstance(value, bool)


def label(value: Value) -> str:
    """A cell's value as the planner sees it: 7 in the format 000 gives "007", and a blank ""."""
    if isinstance(value, str):
        return (
            value.strip() if value.isascii() else value.replace("\xa0", " ").strip(_EDGES).strip()
        )
    if isinstance(value, ErrorCell):
        return value.text
    if value is None or isinstance(value, Uncalculated):
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Percent):
        return f"{100 * value:.12g}%"
    if isinstance(value, Date) and 0 <= value <= _LAST_DAY:
        return str(DAY_ZERO + datetime.timedelta(int(value)))
    if isinstance(value, Clock) and 0 <= value <= _LAST_DAY:
        return "{}:{:02}".format(*divmod(round(value * 1440), 60))
    if isinstance(value, int) or (float(value).is_integer() and abs(value) < 1e18):
        return str(int(value)).zfill(value.digits if isinstance(value, Padded) else 1)
    return f"{value:.15g}"


def shortened(text: str, most: int = 60) -> str:
    """Tidied text, cut to `most` characters with an ellipsis."""
    text = tidy(text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def quoted(value: Value) -> str:
    """A cell's value for a message: text in quotation marks, and a number as it is shown."""
    return f'"{shortened(value)}"' if isinstance(value, str) else label(value)


def is_marked_as_note(text: str) -> bool:
    """Whether text opens or ends as a note does, and as a product's name does not."""
    return bool(_NOTE.search(text))


def is_wordy(text: str) -> bool:
    """Whether text has three or more real words, as a remark does and a product code does not."""
    return len(re.findall(r"[^\W\d]{3,}", text)) >= 3


def is_typo(typed: str, meant: str) -> bool:
    """Whether `typed` is `meant` with one typing error, or two in a word of nine letters or more.

    Words under four letters have too many true neighbours to be judged.
    """
    allowed = 2 if len(meant) >= 9 else 1 if len(meant) >= 4 else 0
    if typed == meant or abs(len(typed) - len(meant)) > allowed:
        return False
    if len(meant) == len(typed) == 4 and sorted(typed) != sorted(meant):
        return False  # "link" and "lime" are not typos for "line"
    return _within_edits(typed, meant, allowed)


def nearest(typed: str, names: Iterable[str]) -> str | None:
    """The name that is most like `typed`, if any is much like it."""
    import difflib

    by_folded = {folded(name): name for name in names}
    matches = difflib.get_close_matches(folded(typed), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def _within_edits(one: str, other: str, edits: int) -> bool:
    """Whether the Damerau-Levenshtein distance of two words is at most `edits`.

    An edit adds, drops or changes a letter, or swaps two neighbours.
    """
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if not (one and other and edits):
        return len(one) + len(other) <= edits
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[1::-1]:
        rests.append((one[2:], other[2:]))
    return any(_within_edits(*rest, edits - 1) for rest in rests)
