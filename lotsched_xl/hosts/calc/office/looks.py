"""Lengths, fonts and number formats in LibreOffice's terms, for cells and charts alike."""

from __future__ import annotations

from com.sun.star.awt.FontWeight import BOLD, NORMAL
from com.sun.star.uno import RuntimeException

from .common import BUILT, Uno, struct

# LibreOffice measures in hundredths of a millimetre.
INCH = 2540
POINT, PIXEL = INCH / 72, INCH / 96

ENGLISH = struct("lang.Locale", "en", "US", "")


def font(size: float, colour: str, bold: bool = False) -> dict[str, object]:
    """The character properties for a size in points and a colour as "RRGGBB"."""
    return {
        "CharFontName": BUILT["font"],
        "CharHeight": float(size),
        "CharColor": int(colour, 16),
        "CharWeight": BOLD if bold else NORMAL,
    }


def format_key(document: Uno, code: str) -> int:
    """An English format code as a format of the user's own locale, with its decimal mark."""
    return converted_key(document.getNumberFormats(), code, ENGLISH, struct("lang.Locale"))


def converted_key(formats: Uno, code: str, source: Uno, target: Uno) -> int:
    """The key, among `formats`, of a format code translated from one locale to another."""
    try:
        return int(formats.addNewConverted(code, source, target))
    except RuntimeException:
        return 0  # LibreOffice takes the key of General for a failure
