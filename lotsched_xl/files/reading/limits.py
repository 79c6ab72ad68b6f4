"""How large a file may be. Past these, it is refused before it can fill the memory."""

MAX_TEXT_BYTES = 100_000_000
MAX_TEXT_ROWS = 300_000
MAX_CELLS = 10_000_000  # on one sheet, counting blanks to the left of a row's last value
