"""Users' text on its way into and out of a workbook's XML.

XML cannot hold most control characters, so cells spell them `_xHHHH_` (ST_Xstring in ECMA-376).
"""

import re
from collections.abc import Sequence

MAX_CELL_LENGTH = 32_767  # Excel's limit, in UTF-16 code units

_REPLACEMENT = "\ufffd"
_FORBIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff"
_SURROGATE = re.compile("[\ud800-\udfff]")
_NOT_XML = re.compile(f"[{_FORBIDDEN}\ud800-\udfff]")
# An underscore that would be read as the start of a code needs a code itself.
# LibreOffice takes fewer than four digits for one too, as in Box_x12_A.
_LIKE_A_CODE = f"(?=x[0-9A-Fa-f]{{1,4}}[_{_FORBIDDEN}])"
_NEEDS_CODE = re.compile(f"[{_FORBIDDEN}]|_{_LIKE_A_CODE}")
_WITHIN_A_CODE = re.compile(f"(?<=_){_LIKE_A_CODE}")
_SPECIAL = re.compile(f'[&<>"\r{_FORBIDDEN}\ud800-\udfff]')
_CODE = re.compile("_x([0-9A-Fa-f]{4})_")
_REFERENCE = re.compile(r"&(?:#x0*([0-9A-Fa-f]{1,6})|#0*([0-9]{1,7})|(amp|lt|gt|quot|apos));")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def encode(text: str) -> str:
    """A cell's text as an XML library must be given it: cut to length, with `_xHHHH_` codes."""
    return _NEEDS_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", _fitted(text))


def decode(text: str) -> str:
    """A cell's text, from what an XML library gives."""
    if "_x" not in text:
        return text
    text = _CODE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def escape(text: str) -> str:
    """A cell's text as raw XML."""
    return _markup(encode(text))


def inline_string(text: str) -> str:
    """A cell's text as an <is> element.

    What only looks like a code is cut into two runs, which every reader joins rightly; openpyxl
    would show an escaped underscore as it is spelt.
    """
    runs = _WITHIN_A_CODE.split(_fitted(text))
    texts = [f'<t xml:space="preserve">{escape(run)}</t>' for run in runs]
    return f"<is>{texts[0]}</is>" if len(runs) == 1 else f"<is><r>{'</r><r>'.join(texts)}</r></is>"


def need_no_escaping(texts: Sequence[str]) -> bool:
    """Whether a whole column of texts can be written as it is. When in doubt, it says no."""
    joined = "".join(texts)
    is_short = 2 * max(map(len, texts), default=0) <= MAX_CELL_LENGTH
    return is_short and "_x" not in joined and not _SPECIAL.search(joined)


def escape_label(text: str) -> str:
    """Raw XML for an attribute or a chart's label, where `_xHHHH_` codes would show."""
    return _markup(_NOT_XML.sub(" ", text))


def unescape(raw: str) -> str:
    """A cell's text, from raw XML that holds no tags."""
    if "\r" in raw:
        raw = raw.replace("\r\n", "\n").replace("\r", "\n")
    return decode(_REFERENCE.sub(_referenced, raw) if "&" in raw else raw)


def _fitted(text: str) -> str:
    text = _SURROGATE.sub(_REPLACEMENT, text)
    if 2 * len(text) <= MAX_CELL_LENGTH:
        return text
    return text.encode("utf-16-le")[: 2 * MAX_CELL_LENGTH].decode("utf-16-le", "ignore")


def _markup(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace('"', "&quot;").replace("\r", "&#13;")


def _referenced(match: re.Match[str]) -> str:
    if match[3]:
        return _ENTITIES[match[3]]
    code = int(match[1], 16) if match[1] else int(match[2])
    return _REPLACEMENT if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF else chr(code)
