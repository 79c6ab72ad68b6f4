"""Deciding a table's decimal mark from all its figures."""

import re
from collections.abc import Sequence

from lotsched_xl.problem.declarations import LARGEST_FIGURE
from lotsched_xl.tables.cells import Value
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.numbers import MARK_NAMES, parse_number


def _evidence_for(mark: str, other: str) -> re.Pattern[str]:
    """Matches where `mark` cannot be separating thousands."""
    return re.compile(
        rf"[{mark}](?:\d\d?(?![\d.,])|\d{{4}}|\d{{3}}[eE][-+\d]"
        rf"|(?:(?<=\d{{4}}.)|(?<=[^\d.,]0.)|(?<=\s.)|(?<=\d[{other} ']\d{{3}}.))\d)"
    )


_EVIDENCE = {".": _evidence_for(".", ","), ",": _evidence_for(",", ".")}
_MILLIONS = re.compile(r"\d([.,])\d{2,3}\1\d{3}(?!\d)")
_AMBIGUOUS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")


def detect_decimal_mark(
    columns: Sequence[Sequence[Value]], separator: str, findings: Findings, usual: str | None = None
) -> str | None:
    """None where nothing shows it: a figure such as 1,500 is then refused."""
    texts = [cell for column in columns for cell in column if type(cell) is str]
    text = "\n" + "\n".join(texts)
    if mark := _proven_mark(text) or usual:
        return mark
    example = _AMBIGUOUS.search(text)
    if example is None:
        return None
    mark = "." if separator == "," or re.search(r"[$£]\d", text) else _mark_by_size(columns)
    if mark:
        meaning = parse_number(example[0], mark).value
        say = findings.note if separator == "," else findings.warn
        say(
            f"The decimal mark was taken to be a {MARK_NAMES[mark]}, so {example[0]} is "
            f"{meaning:g}. If that is wrong, set Decimal mark."
        )
    return mark


def _proven_mark(text: str) -> str | None:
    """The mark that most of the telling figures need. The others will be refused."""
    seen = [mark for mark, proof in _EVIDENCE.items() if mark in text and proof.search(text)]
    if len(seen) == 2:
        return max(seen, key=lambda mark: len(_EVIDENCE[mark].findall(text)))
    if not seen and (millions := _MILLIONS.search(text)):
        return "," if millions[1] == "." else "."
    return seen[0] if seen else None


def _mark_by_size(columns: Sequence[Sequence[Value]]) -> str | None:
    """The one mark that puts every figure such as 1,500 in the range of the rest of its column."""
    marks, tested = set(MARK_NAMES), False
    for column in columns:
        doubtful, sure = set(), []
        for cell in column:
            if isinstance(cell, str) and (match := _AMBIGUOUS.search(cell)):
                doubtful.add(match[0])
            elif isinstance(cell, float | int) or (isinstance(cell, str) and cell.isdecimal()):
                sure.append(float(cell) if isinstance(cell, str) else min(cell, LARGEST_FIGURE))
        if doubtful and any(sure):
            low, high = min(filter(None, sure)) / 20, max(sure) * 20
            tested = True
            marks = {
                mark
                for mark in marks
                if all(low <= parse_number(text, mark).value <= high for text in doubtful)
            }
    return marks.pop() if tested and len(marks) == 1 else None
