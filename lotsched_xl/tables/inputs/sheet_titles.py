"""Finding the declared sheets by their titles, and warning of those that only look like one."""

import re

from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.input_sheets import InputSheet, list_sheets
from lotsched_xl.tables.inputs.items.table_selection import Sheets
from lotsched_xl.tables.inputs.settings.layout import is_setting
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.text import (
    folded,
    is_typo,
    label,
    quoted,
)

_LIKE_CHANGEOVERS = re.compile(r"change ?over|(?:set[- ]?up|cleaning|cip)[ _](?:time|cost|matri)")
_LIKE_SETTINGS = re.compile(r"setting|param|assumption|config|option|limit|constraint")
_LIKE_DATED_LIST = re.compile(
    r"\b(?:order|forecast|stock|inventory|calendar|shift|holiday|line rate|fixed run)s?\b"
)
_UNIT_IN_TITLE = re.compile(
    r"thousands|millions|(?<![\d,.])000s?\b|\bper (?:working |calendar )?(?:day|week|month|year)\b"
)


def find_sheet(sheets: Sheets, sheet: InputSheet, findings: Findings) -> str | None:
    """The name of the one that has this sheet's title, in any case or spacing, plural or not."""
    titles = [_bare(title) for title in (sheet.title, *sheet.synonyms)]
    spellings = {form for title in titles for form in (title, title.removesuffix("s"))}
    spellings |= {f"{title}s" for title in titles if sheet.columns}
    same = [name for name in sheets if _bare(name) in spellings]
    alike = [] if same else [name for name in sheets if is_typo(_bare(name), titles[0])]
    for name in alike:
        text = f'did you mean "{sheet.title}"? Rename it that, or something less like it.'
        if sheet.columns:  # a list's title is an everyday word, and so are its near misses
            findings.warn(f'The sheet "{name}" was not read: {text}')
        else:
            findings.refuse(f'The sheet "{name}"', text)
    if len(same) > 1:
        findings.refuse(f'The sheet "{same[1]}"', f'"{same[0]}" has that job too. Rename one.')
    return same[0] if same else None


def _bare(title: str) -> str:
    """Without spacing, or a unit in brackets. "Settings (2)" keeps its number: it is a copy."""
    return re.sub(r"[\s_-]|\((?:min|h|[$€£])\w*\)", "", folded(title))


def warn_of_unread(
    sheets: Sheets, findings: Findings, *, is_dated: bool, all_are_input: bool
) -> None:
    """Warn of each of these sheets that seems to hold input, or else of all."""
    for name, load in sheets.items():
        if _LIKE_CHANGEOVERS.search(folded(name)):
            findings.warn(
                f'The sheet "{name}" was not read: only Changeover times and Changeover costs are.'
            )
        elif _LIKE_SETTINGS.search(folded(name)) and _has_settings(load()):
            findings.warn(f'The sheet "{name}" was not read: only one named Settings is.')
        elif all_are_input:
            findings.warn(f'The file "{name}" was not read: no input sheet has that name.')
        elif is_dated and _LIKE_DATED_LIST.search(folded(name).replace("_", " ")) and load():
            titles = ", ".join(sheet.title for sheet in list_sheets())
            findings.warn(f'The sheet "{name}" was not read. The lists that are: {titles}.')


def warn_of_unit_in_title(grid: Grid, top: int, findings: Findings) -> None:
    """Warn of text above a list's row `top` that gives its figures a multiple or a period."""
    for cell in (cell for row in grid.rows[:top] for cell in row[:100]):
        if isinstance(cell, str) and _UNIT_IN_TITLE.search(folded(cell)):
            findings.warn(f"{quoted(cell)} names a unit, but the figures were read as they stand.")


def _has_settings(grid: Grid | None) -> bool:
    rows = grid.rows[:50] if grid else ()
    return any(is_setting(label(cell)) for row in rows for cell in row[:5])
