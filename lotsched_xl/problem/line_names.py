"""The names of a plant's lines."""

import re
import unicodedata
from collections.abc import Iterable

_NUMBERED = re.compile(r"(?:line)?\s*#?0*(\d{1,9})")


def line_key(label: str) -> int | str:
    """The same for labels that mean the same line, as "2" and "line 02" do."""
    folded = " ".join(unicodedata.normalize("NFC", label).casefold().split())
    numbered = _NUMBERED.fullmatch(folded)
    return int(numbered[1]) if numbered else folded


def made_up_to(labels: Iterable[str], count: int) -> dict[int | str, str]:
    """Each line's name by its key, in order: those labelled, and numbered ones up to `count`."""
    names: dict[int | str, str] = {}
    for label in labels:
        names.setdefault(line_key(label), label.strip())
    prefix = "" if any(name.isdigit() for name in names.values()) else "Line "
    for number in range(1, count + 1):
        if len(names) < count:
            names.setdefault(number, f"{prefix}{number}")
    return {key: names[key] for key in sorted(names, key=lambda key: (isinstance(key, str), key))}
