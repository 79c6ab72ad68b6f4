"""A formula as tokens, and the cell references among them, as a workbook file spells them."""

import re
from functools import lru_cache
from typing import NamedTuple

from lotsched_xl.tables.cells import LAST_ROW, Area, column_letters, column_number

ROWS, COLUMNS = LAST_ROW + 1, 16_384  # the size of a sheet

_LETTER = r"""[^\s'"!(){}\[\],;:+\-*/^&<>=%#@$]"""  # whatever may be part of a name
_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[1-9][0-9]{0,6}"
_CELL = _COLUMN + _ROW
_SHEET = rf"(?:'(?:[^']|'')+'|(?!{_CELL}:)(?:\[\d+\])?{_LETTER}+(?::{_LETTER}+)?|\[\d+\]|\#REF)?!"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"
_TOKEN = re.compile(
    rf"""(?P<text>"(?:[^"]|"")*+")
    |(?P<reference>(?P<sheet>{_SHEET})?
        (?P<cells>{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?!{_LETTER}|[(\[!]))
    |(?P<error>(?:{_SHEET})?\#[A-Z][A-Z0-9/_]*[!?]?)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][+-]?[0-9]+)?(?!{_LETTER}))
    |(?P<function>(?:{_SHEET})?{_LETTER}+\()
    |(?P<table>(?:{_SHEET})?{_LETTER}*{_BRACKETS}(?!{_LETTER}|!))
    |(?P<name>(?:{_SHEET})?{_LETTER}+)
    |(?P<space>\s+)
    |(?P<sign><>|<=|>=|.)""",
    re.VERBOSE | re.DOTALL,
)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)([0-9]+))?")


class Corner(NamedTuple):
    """One end of a reference, from 0. A whole column has no row, and a whole row no column."""

    row: int | None
    column: int | None
    row_fixed: bool = False  # by a $
    column_fixed: bool = False

    def __str__(self) -> str:
        column = "" if self.column is None else column_letters(self.column)
        row = "" if self.row is None else self.row + 1
        return f"{'$' * self.column_fixed}{column}{'$' * self.row_fixed}{row}"

    @property
    def is_on_sheet(self) -> bool:
        """Whether it is within the rows and columns that a sheet has."""
        return 0 <= (self.row or 0) < ROWS and 0 <= (self.column or 0) < COLUMNS


class Reference(NamedTuple):
    """A cell or a range, as a formula refers to it."""

    prefix: str  # as written, such as "'My sheet'!"
    start: Corner
    end: Corner | None = None

    def __str__(self) -> str:
        return f"{self.prefix}{self.start}" + (f":{self.end}" if self.end else "")

    @property
    def sheet(self) -> str:
        """Empty for the formula's own sheet. May be a span, "Jan:Mar", or external, "[1]Data"."""
        title = self.prefix.removesuffix("!")
        return title[1:-1].replace("''", "'") if title.startswith("'") else title

    @property
    def area(self) -> Area:
        """The cells that it covers."""
        start, end = self.start, self.end or self.start
        rows = sorted([start.row or 0, ROWS - 1 if end.row is None else end.row])
        columns = sorted([start.column or 0, COLUMNS - 1 if end.column is None else end.column])
        return Area(rows[0], columns[0], rows[1], columns[1])


class Token(NamedTuple):
    """One piece of a formula's text."""

    kind: str  # a group of _TOKEN; a "function" includes its opening bracket
    text: str
    reference: Reference | None = None


@lru_cache(maxsize=4096)
def tokens_of(formula: str) -> tuple[Token, ...]:
    """Split a formula into tokens. Any text is accepted, and the tokens join up to it again."""
    return tuple(map(_token, _TOKEN.finditer(formula)))


def reference_of(text: str) -> Reference | None:
    """The reference that `text` is, if it is one and no more."""
    tokens = tokens_of(text.strip())
    return tokens[0].reference if len(tokens) == 1 else None


def function_name(token: Token) -> str:
    """Without the prefixes that newer functions have in a file: "_xlfn.IFS(" gives "IFS"."""
    return re.sub(r"_xl\w+\.", "", token.text[:-1]).upper()


def copied(formula: str, rows: int, columns: int) -> str:
    """The formula as it would be if its cell were copied that far down and to the right."""

    def shifted(corner: Corner) -> Corner:
        row, column, row_fixed, column_fixed = corner
        return corner._replace(
            row=row if row is None or row_fixed else (row + rows) % ROWS,
            column=column if column is None or column_fixed else (column + columns) % COLUMNS,
        )

    return "".join(
        str(Reference(found.prefix, shifted(found.start), found.end and shifted(found.end)))
        if (found := token.reference)
        else token.text
        for token in tokens_of(formula)
    )


def _token(match: re.Match[str]) -> Token:
    if not match["reference"]:
        return Token(match.lastgroup or "", match[0])
    corners = [_corner(text) for text in match["cells"].split(":")]
    if not all(corner.is_on_sheet for corner in corners):
        return Token("name", match[0])  # such as YTD2024, which is past the last column
    return Token("reference", match[0], Reference(match["sheet"] or "", *corners))


def _corner(text: str) -> Corner:
    column_mark, letters, row_mark, digits = _CORNER.findall(text)[0]
    column = column_number(letters.upper()) if letters else None
    row = int(digits) - 1 if digits else None
    return Corner(row, column, bool(row_mark), bool(column_mark))
