"""Deciding whether a table's figures, where they are text, use a decimal point or a comma."""

import re
from collections.abc import Sequence

from lotsched_xl.problem.declarations import LARGEST_FIGURE
from lotsched_xl.tables.cells import Value
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.numbers import MARK_NAMES, parse_number


def _evidence_for(mark: str, other: str) -> re.Pattern[str]:
    """A pattern that matches where `mark` must be a decimal mark, as in 1.5, 0.125 or 1234.567."""
    return re.compile(
        rf"[{mark}](?:\d\d?(?![\d.,])|\d{{4}}|\d{{3}}[eE][-+\d]"
        rf"|(?:(?<=\d{{4}}.)|(?<=[^\d.,]0.)|(?<=\s.)|(?<=\d[{other} ']\d{{3}}.))\d)"
    )


_EVIDENCE = {".": _evidence_for(".", ","), ",": _evidence_for(",", ".")}
# A sign that comes twice in one number separates thousands.
_MILLIONS = re.compile(r"\d([.,])\d{2,3}\1\d{3}(?!\d)")
# A figure such as 1,500, which either mark could explain.
_AMBIGUOUS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")
# How far beyond its column's other figures a reading may lie. The two readings of 1,500 differ
# 1,000 times, so both can fit only if the column itself varies widely.
_SPREAD = 20


def detect_decimal_mark(
    columns: Sequence[Sequence[Value]], separator: str, findings: Findings, usual: str | None = None
) -> str | None:
    """The decimal mark of these columns: "." or ",", or None where nothing shows it.

    A figure that only one mark explains decides, and then the `usual` mark of another table.
    Failing those, a guess is made from the text file's `separator`, a $ or £ sign, or the size of
    the other figures, and is reported. With None, a figure such as 1,500 will be refused.
    """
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
    """The mark that most of the unambiguous figures use. Those with the other will be refused."""
    seen = [mark for mark, evidence in _EVIDENCE.items() if mark in text and evidence.search(text)]
    if len(seen) == 2:
        return max(seen, key=lambda mark: len(_EVIDENCE[mark].findall(text)))
    if not seen and (millions := _MILLIONS.search(text)):
        return "," if millions[1] == "." else "."
    return seen[0] if seen else None


def _mark_by_size(columns: Sequence[Sequence[Value]]) -> str | None:
    """The one mark that puts every figure such as 1,500 in the range of the rest of its column."""
    marks, tested = set(MARK_NAMES), False
    for column in columns:
        ambiguous, certain = set(), []
        for cell in column:
            if isinstance(cell, str) and (match := _AMBIGUOUS.search(cell)):
                ambiguous.add(match[0])
            elif isinstance(cell, float | int) or (isinstance(cell, str) and cell.isdecimal()):
                certain.append(float(cell) if isinstance(cell, str) else min(cell, LARGEST_FIGURE))
        if ambiguous and any(certain):
            low, high = min(filter(None, certain)) / _SPREAD, max(certain) * _SPREAD
            tested = True
            marks = {
                mark
                for mark in marks
                if all(low <= parse_number(text, mark).value <= high for text in ambiguous)
            }
    return marks.pop() if tested and len(marks) == 1 else None
