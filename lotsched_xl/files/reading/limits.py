"""How large a file may be. Past these, it is refused before it can fill the memory."""

from lotsched_xl.errors import FileError

MAX_TEXT_BYTES = 100_000_000
# On one sheet, or in a text file. Blanks to the left of a row's last value count as cells.
MAX_ROWS = 300_000
MAX_CELLS = 10_000_000


def is_too_large(rows: int, cells: int) -> bool:
    """Whether a sheet or a text file with this many filled rows and cells is past the limits."""
    return rows > MAX_ROWS or cells > MAX_CELLS


def too_large(what: str) -> FileError:
    """The error for that. `what` names the sheet or the file."""
    return FileError(
        f"{what} is past the limit of {MAX_ROWS:,} filled rows and {MAX_CELLS:,} cells. "
        "Keep only the items in it, or split them."
    )
