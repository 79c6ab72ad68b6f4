"""CSV and tab-separated text, in whatever encoding and with whatever separator it was saved."""

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from lotsched_xl.errors import FileError
from lotsched_xl.files.opening import read_bytes
from lotsched_xl.files.reading import limits
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.inputs.items.fields import COLUMNS
from lotsched_xl.tables.parsing.headers import match_header

_SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Code pages, each with what its words look like, in the order in which they are tried.
_SCRIPTS = {
    "cp1251": "[А-ЯЁІЇЄ]*[а-яёіїє]*",
    "euc_kr": "[가-힣]+",
    "gb2312": "[一-鿿]+",
    "cp932": "[々ぁ-ヿ一-鿿０-ｚ]+",
}
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAVE_AS = 'Save it from the spreadsheet as .xlsx or as "CSV UTF-8".'


class EmptyFileError(FileError):
    """A text file holds nothing at all."""


def read_text_file(path: Path, encoding: str = "") -> tuple[Grid, str]:
    """The file's cells, all as text, and a note if its encoding had to be guessed."""
    name = path.name
    with contextlib.suppress(OSError):  # read_bytes says what is wrong
        if path.stat().st_size > limits.MAX_TEXT_BYTES:
            most = f"{limits.MAX_TEXT_BYTES / 1e6:,.0f} MB"
            raise FileError(f"{name} is past the limit of {most}. Keep only the items in it.")
    text, note = _decode(read_bytes(path), name, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if not text.strip():
        raise EmptyFileError(f"{name} is empty. Save or download it again.")
    if "\0" in text or re.match(r"\s*(?:%PDF|<[?!]|<html|<table|\{\\rtf)", text, re.IGNORECASE):
        raise FileError(f"{name} is neither a workbook nor a table in plain text. {_SAVE_AS}")
    declared = _DECLARED_SEPARATOR.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared and declared[1] != '"' else _choose_separator(text)
    text = _without_empty_end(text, separator)
    if limits.is_too_large(max(map(text.count, "\r\n")), text.count(separator)):
        raise limits.too_large(name)
    rows = _split(text, separator, name)
    if '="' in text:  # ="007" is how exports keep leading zeros
        rows = [[re.sub(r'^="(.*)"$', r"\1", cell) for cell in row] for row in rows]
    return Grid("", rows, separator=separator), note


def _without_empty_end(text: str, separator: str) -> str:
    """Spreadsheets save a row of separators for each row that was ever formatted."""
    line_end = re.compile("[\r\n]").search(text, len(text.rstrip(f"{separator} \r\n")))
    return text[: line_end.end()] if line_end else text


def _decode(data: bytes, name: str, encoding: str) -> tuple[str, str]:
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    try:
        return data.decode(encoding or "utf-8"), ""
    except LookupError:
        raise FileError(f'"{encoding}" is not an encoding. Give one such as cp1250.') from None
    except ValueError:
        if encoding:
            raise FileError(f"{name} is cut short, or is not in {encoding}. {_SAVE_AS}") from None
    page = _guess_code_page(data)
    text = (
        data.decode(page) if page else data.decode("utf-8", "surrogateescape").translate(_WESTERN)
    )
    return text, (
        f"{name} is not in UTF-8, and its code page was taken to be {page or 'cp1252'}. If names "
        'look wrong, save it as "CSV UTF-8", or give the right one, as in --set Encoding=cp1250.'
    )


def _guess_code_page(data: bytes) -> str | None:
    """Accents come one or two at a time. Longer runs of high bytes are words in another script."""
    runs = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    if any(len(run) > 2 for run in runs) or b"\x83" in data:
        for page, script in _SCRIPTS.items():
            with contextlib.suppress(UnicodeDecodeError):
                words = re.findall(r"[^\W\x00-\x7f]+", data.decode(page)[:1_000_000])
                if words and all(map(re.compile(script).fullmatch, words)):
                    return page
    return None


def _unmarked_utf16(data: bytes) -> str:
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) < len(head) // 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _rows(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _choose_separator(text: str) -> str:
    """The one that splits some row into the most headers that we know."""
    head = text[:65_536]

    def headers_found(separator: str) -> int:
        rows = itertools.islice(_rows(head, separator), 200)
        worded = (row for row in rows if len(row) > 2 and sum(c[:1].isdigit() for c in row) < 2)
        return max(
            (sum(bool(match_header(c, COLUMNS)) for c in row[:100]) for row in worded), default=0
        )

    present = [separator for separator in _SEPARATORS if separator in head] or [","]
    if len(present) == 1:
        return present[0]
    return max(present, key=lambda separator: (headers_found(separator), head.count(separator)))


def _split(text: str, separator: str, name: str) -> list[list[str]]:
    """A stray quotation mark is let pass, unless it would swallow the rows after it."""
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, separator, strict=True))
        return rows
    except csv.Error:
        fault = FileError(
            f"{name} has a quotation mark in row {len(rows) + 1:,} that is never closed, or a "
            "field that is far too long. Mend that row."
        )
    try:
        lenient = list(_rows(text, separator))
    except csv.Error:
        raise fault from None
    if any("\n" in cell or "\r" in cell for row in lenient[len(rows) :] for cell in row):
        raise fault
    return lenient
