"""Work on a part's XML that needs no tree: its encoding, its safety and the shared strings."""

import codecs
import re
from xml.parsers import expat

from lotsched_xl.files.xml_text import decode, unescape

_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*\?>\s*")
_ENCODING = re.compile(rb"""encoding\s*=\s*["']([\w.-]+)""")
_PLAIN_STRING = re.compile(rb'<si><t(?: xml:space="preserve")?>([^<]*)</t></si>')
_PROLOGUE = re.compile(rb"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)


def in_utf8(data: bytes) -> bytes:
    """XML in any encoding as UTF-8, without its declaration."""
    if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, b"<\0", b"\0<"):
        little_endian = data[:2] in (codecs.BOM_UTF16_LE, b"<\0")
        data, encoding = _recoded(data, "utf-16-le" if little_endian else "utf-16-be"), "utf-8"
    else:
        declared = _ENCODING.search(data, 0, data.find(b"?>", 0, 200) + 1)
        encoding = declared[1].decode().lower() if declared else "utf-8"
    data = data.removeprefix(codecs.BOM_UTF8)
    declaration = _DECLARATION.match(data)
    data = data[declaration.end() :] if declaration else data.lstrip()
    # A part that declares UTF-16 in single bytes is UTF-8, as .NET programs write it.
    return data if encoding.startswith("utf") else data.decode(encoding).encode()


def has_doctype(xml: bytes) -> bool:
    """Whether it could declare entities. Only comments and instructions may come before."""
    prologue = _PROLOGUE.match(xml)
    return xml.startswith(b"<!DOCTYPE", prologue.end() if prologue else 0)


def _recoded(data: bytes, encoding: str) -> bytes:
    # Incremental, because the head of a part may end within a character.
    return codecs.getincrementaldecoder(encoding)().decode(data).encode()


def read_strings(xml: bytes) -> list[str]:
    """The shared strings. Plain ones are lifted out by a pattern, which is faster than parsing."""
    plain = _PLAIN_STRING.findall(xml)
    if len(plain) != xml.count(b"<si") or not plain or re.search(rb"<[!?]|:si\b", xml):
        return _StringTable(xml).strings
    expat.ParserCreate("utf-8").Parse(xml, True)
    return [unescape(text.decode()) for text in plain]


class _StringTable:
    """Reads shared strings as a stream, because a tree of a million would take a gigabyte."""

    def __init__(self, xml: bytes) -> None:
        self.strings: list[str] = []
        self._runs: list[str] = []
        self._text: list[str] = []
        self._phonetic = False
        parser = expat.ParserCreate("utf-8", " ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.Parse(xml, True)

    def _start(self, tag: str, _attributes: object) -> None:
        self._text.clear()
        if tag.endswith("rPh"):
            self._phonetic = True

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "t" and not self._phonetic:
            self._runs.append(decode("".join(self._text)))
        elif tag == "rPh":
            self._phonetic = False
        elif tag == "si":
            self.strings.append("".join(self._runs))
            self._runs.clear()
