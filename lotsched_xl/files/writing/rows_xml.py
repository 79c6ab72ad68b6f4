"""The rows of a described sheet as XML, built a column at a time because there can be millions.

Text is written in the cell itself, so the workbook's shared strings need no change.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias, cast

from lotsched_xl.files.writing.styles import StyleTable
from lotsched_xl.files.xml_text import inline_string, need_no_escaping
from lotsched_xl.tables.cells import column_letters
from lotsched_xl.tables.layout import Column, Plain, Sheet

_ROWS_AT_ONCE = 2000
_TEXT_START, _TEXT_END = '" t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
_NUMBER_START, _NUMBER_END = '"><v>', "</v></c>"

# A piece of every row in a band: the same text for all, or a text for each.
_Piece: TypeAlias = str | Sequence[str]


def rows_xml(sheet: Sheet, styles: StyleTable) -> Iterator[bytes]:
    """The sheet's <row> elements, in pieces of a few thousand rows."""
    for rows, columns in _bands(sheet):
        numbers = list(map(str, range(rows.start + 1, rows.stop + 1)))
        height = sheet.row_heights.get(rows.start)
        row_end = '">' if height is None else f'" ht="{height:g}" customHeight="1">'
        pieces: list[_Piece] = ['<row r="', numbers, row_end]
        for position, (values, style) in sorted(columns.items()):
            address = [f'<c r="{column_letters(position)}', numbers]
            pieces += [*address, f'" s="{styles.index(style)}', *_contents(values)]
        yield _interleave([*pieces, "</row>"], len(rows)).encode()


def _bands(sheet: Sheet) -> Iterator[tuple[range, dict[int, Column]]]:
    """Cut the sheet into runs of rows that have the same columns, styles and height."""
    lone_cells: dict[int, dict[int, Column]] = defaultdict(dict)
    for row, column, value, style, span in sheet.cells:
        for offset in range(span):  # a merged cell's rule is drawn by each cell under it
            lone_cells[row][column + offset] = Column([None if offset else value], style)
    blocks = [(range(block.row, block.area.last_row + 1), block) for block in sheet.blocks]
    cuts = {cut for row in (*lone_cells, *sheet.row_heights) for cut in (row, row + 1)}
    cuts.update(cut for rows, _ in blocks for cut in (*rows[::_ROWS_AT_ONCE], rows.stop))
    for start, stop in itertools.pairwise(sorted(cuts)):
        columns = {
            position: Column(values[start - block.row : stop - block.row], style)
            for rows, block in blocks
            if start in rows
            for position, (values, style) in enumerate(block.columns, block.column)
        }
        columns.update(lone_cells.get(start, {}))
        if columns or start in sheet.row_heights:
            yield range(start, stop), columns


def _contents(values: Sequence[Plain]) -> list[_Piece]:
    """The XML that follows the style in each cell. A column of one type is done in one step."""
    kinds = set(map(type, values))
    if kinds <= {float, int} and math.isfinite(sum(cast("Sequence[float]", values))):
        return [_NUMBER_START, list(map(repr, values)), _NUMBER_END]
    if kinds == {str} and all(values) and need_no_escaping(texts := cast("Sequence[str]", values)):
        return [_TEXT_START, texts, _TEXT_END]
    return [list(map(_content, values))]


def _content(value: Plain) -> str:
    if value is None or value == "":
        return '"/>'
    if isinstance(value, str):
        return f'" t="inlineStr">{inline_string(value)}</c>'
    if not math.isfinite(value):
        return '" t="e"><v>#NUM!</v></c>'  # Excel calls a file with "nan" in it damaged
    return f"{_NUMBER_START}{float(value)!r}{_NUMBER_END}"


def _interleave(pieces: Sequence[_Piece], height: int) -> str:
    merged: list[_Piece] = []
    for piece in pieces:
        if isinstance(piece, str) and merged and isinstance(merged[-1], str):
            merged[-1] += piece
        else:
            merged.append(piece)
    texts = [piece if isinstance(piece, str) else "" for piece in merged] * height
    for offset, piece in enumerate(merged):
        if not isinstance(piece, str):
            texts[offset :: len(merged)] = piece
    return "".join(texts)
