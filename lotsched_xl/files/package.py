"""An .xlsx or .xlsm file as its parts, read safely, and changed without disturbing the rest.

Parts are named as in the zip, such as "xl/workbook.xml", in any case. "" is the package itself.
"""

import datetime
import itertools
import posixpath
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

from lxml import etree

from lotsched_xl.errors import FileError
from lotsched_xl.files import archive, opening, part_xml
from lotsched_xl.files.ooxml import (
    STRICT,
    TRANSITIONAL,
    XML_DECLARATION,
    Element,
    add_child,
    relationship_id,
)
from lotsched_xl.files.xml_text import decode
from lotsched_xl.tables.cells import DAY_ZERO, DAY_ZERO_1904

MAX_TREE_BYTES = 50_000_000  # a parsed part takes ten times its size, or more

CONTENT_TYPES = "[Content_Types].xml"
_NO_RELATIONSHIPS = (
    b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
)
_RELATIONSHIPS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"


class Relationship(NamedTuple):
    """A link from one part to another, or to an outside address."""

    id: str
    kind: str  # the last word of its type, such as "worksheet" or "drawing"
    target: str  # a part, or an address if it is external
    external: bool


class SheetEntry(NamedTuple):
    """A sheet as the workbook part lists it."""

    title: str
    part: str  # empty if the workbook names none
    kind: str  # "worksheet", "chartsheet", "dialogsheet", "xlMacrosheet", ...
    state: str  # "visible", "hidden" or "veryHidden"
    sheet_id: str


class Package:
    """A workbook's parts, in memory. Any fault in the file is raised as a FileError."""

    def __init__(self, source: Path | bytes, name: str = "The workbook") -> None:
        self.name = name if isinstance(source, bytes) else source.name
        self.original = source if isinstance(source, bytes) else opening.read_bytes(source)
        self._members = opening.list_members(self.original, self.name)
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()
        self.workbook_part = self._find_workbook()
        is_strict = etree.QName(self.tree(self.workbook_part)).namespace == STRICT.sheet
        self.dialect = STRICT if is_strict else TRANSITIONAL

    # Reading

    @property
    def parts(self) -> list[str]:
        """The name of every part, in the zip's order."""
        return [member.name for member in self._members.values()]

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._members

    def read(self, part: str, limit: int | None = None) -> bytes:
        """The part's bytes, or only the first `limit` of them."""
        self._store(part.lower())
        try:
            member = self._members[part.lower()]
            return member.unpack() if limit is None or limit > member.size else member.head(limit)
        except (KeyError, archive.BrokenArchiveError):
            raise self.damaged(part) from None

    def xml(self, part: str, limit: int | None = None) -> bytes:
        """An XML part in UTF-8, without its declaration, and sure to declare no entities."""
        try:
            data = part_xml.in_utf8(self.read(part, limit))
        except (LookupError, UnicodeError):
            raise self.damaged(part) from None
        if part_xml.has_doctype(data):
            raise FileError(
                f"{self.name} declares a DOCTYPE or XML entities in {part}, which no spreadsheet"
                " program writes and which are unsafe to read. Copy the table into a new workbook."
            )
        if not data.startswith(b"<") or b"\0" in data[:4]:
            raise self.damaged(part)
        return data

    def tree(self, part: str) -> Element:
        """The part's root element, to look at. It is parsed once; use `edit` to change it."""
        key = part.lower()
        if key not in self._trees:
            self._trees[key] = self.parse(self.xml(part), part)
        return self._trees[key]

    def parse(self, xml: bytes, part: str) -> Element:
        """Parse what `xml` gave for a part, or an excerpt of it."""
        if len(xml) > MAX_TREE_BYTES:
            raise FileError(
                f"{self.name} has {len(xml) / 1e6:,.0f} MB in its part {part}, and the limit is"
                f" {MAX_TREE_BYTES / 1e6:,.0f} MB. Copy what is needed into a new workbook."
            )
        try:
            return etree.fromstring(xml, etree.XMLParser(resolve_entities=False, encoding="utf-8"))
        except etree.XMLSyntaxError:
            raise self.damaged(part) from None

    def relationships(self, part: str) -> list[Relationship]:
        """The links that go out from a part."""
        if relationships_part(part) not in self:
            return []
        links = self.tree(relationships_part(part)).iterfind("{*}Relationship")
        return [self._relationship(part, link) for link in links]

    def related(self, part: str, kind: str) -> list[str]:
        """The parts of one kind that `part` links to, such as a sheet's "table" parts."""
        links = self.relationships(part)
        return [x.target for x in links if x.kind == kind and not x.external and x.target in self]

    def content_type(self, part: str) -> str | None:
        """A part's media type: its own entry's, or else that of its extension."""
        extension = part.rpartition(".")[2].lower()
        defaults = self.tree(CONTENT_TYPES).iterfind("{*}Default")
        by_extension = [x for x in defaults if x.get("Extension", "").lower() == extension]
        return next((x.get("ContentType") for x in self._overrides(part) + by_extension), None)

    @property
    def sheets(self) -> list[SheetEntry]:
        """Sheets of every kind, in the order of their tabs."""
        links = {link.id: link for link in self.relationships(self.workbook_part)}
        entries = []
        for sheet in self.tree(self.workbook_part).iterfind("{*}sheets/{*}sheet"):
            link = links.get(relationship_id(sheet) or "", Relationship("", "", "", False))
            title, state = decode(sheet.get("name", "")), sheet.get("state", "visible")
            sheet_id = sheet.get("sheetId", "")
            entries.append(SheetEntry(title, link.target, link.kind, state, sheet_id))
        return entries

    @cached_property
    def shared_strings(self) -> list[str]:
        """As they were when first asked for: plain text, without phonetic guides."""
        for part in self.related(self.workbook_part, "sharedStrings"):
            try:
                return part_xml.read_strings(self.xml(part))
            except expat.ExpatError:
                raise self.damaged(part) from None
        return []

    @cached_property
    def day_zero(self) -> datetime.date:
        """The day from which the workbook's dates count."""
        options = self.tree(self.workbook_part).find("{*}workbookPr")
        from_1904 = options is not None and options.get("date1904") in ("1", "true")
        return DAY_ZERO_1904 if from_1904 else DAY_ZERO

    def damaged(self, part: str) -> FileError:
        """The error to raise when a part makes no sense."""
        return opening.damaged(self.name, part)

    # Changing

    def edit(self, part: str) -> Element:
        """The part's root element. It is saved as it stands when the package is."""
        root = self.tree(part)
        self._edited.add(part.lower())
        return root

    def write(
        self, part: str, data: bytes | Iterable[bytes], content_type: str | None = None
    ) -> None:
        """Replace a part, or add one with its content type."""
        key = part.lower()
        name = self._members[key].name if key in self._members else part
        self._members[key] = archive.pack(name, [data] if isinstance(data, bytes) else data)
        self._trees.pop(key, None)
        self._edited.discard(key)
        if content_type:
            self.set_content_type(name, content_type)

    def set_content_type(self, part: str, content_type: str) -> None:
        """Give a part this media type, unless it has it already."""
        if self.content_type(part) != content_type:
            types = self.edit(CONTENT_TYPES)
            entries = self._overrides(part) or [add_child(types, "Override", PartName=f"/{part}")]
            entries[0].set("ContentType", content_type)

    def remove(self, part: str) -> None:
        """Drop a part with its content type and its own links. The caller drops any links to it."""
        for name in (part, relationships_part(part)):
            self._members.pop(name.lower(), None)
            self._trees.pop(name.lower(), None)
            self._edited.discard(name.lower())
            for entry in self._overrides(name):
                self.edit(CONTENT_TYPES).remove(entry)

    def link_new(self, part: str, kind: str, pattern: str) -> Relationship:
        """Link `part` to one that is yet to be written.

        That gets the first unused name of a pattern such as "charts/chart{}.xml", in the workbook
        part's folder.
        """
        pattern = posixpath.join(posixpath.dirname(self.workbook_part), pattern)
        names = (pattern.replace("{}", str(number)) for number in itertools.count(1))
        # Some writers leave links to parts that they never wrote, which must not find ours.
        linked = {target.lower() for target in self._reachable([""])}
        name = next(name for name in names if name not in self and name.lower() not in linked)
        return Relationship(self.link(part, kind, name), kind, name, False)

    def link(self, part: str, kind: str, target: str) -> str:
        """Add a relationship from `part` to another part, and return its id."""
        if relationships_part(part) not in self:
            self.write(relationships_part(part), _NO_RELATIONSHIPS, _RELATIONSHIPS_TYPE)
        links = self.edit(relationships_part(part))
        taken = {link.get("Id") for link in links}
        link_id = next(f"rId{n}" for n in itertools.count(1) if f"rId{n}" not in taken)
        path = posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}")
        link_type = f"{self.dialect.relationships}/{kind}"
        add_child(links, "Relationship", Id=link_id, Type=link_type, Target=path)
        return link_id

    def unlink(self, part: str, link_id: str) -> None:
        """Drop a relationship, and with it every part that nothing links to any more."""
        dropped = [x.target for x in self.relationships(part) if x.id == link_id and not x.external]
        links = self.edit(relationships_part(part))
        links[:] = [link for link in links if link.get("Id") != link_id]
        if not len(links):
            self.remove(relationships_part(part))
        if dropped:
            for orphan in self._reachable(dropped) - self._reachable(["", part]):
                self.remove(orphan)

    def to_bytes(self) -> bytes:
        """The file with its changes. Other parts are copied as they are, still packed."""
        for key in list(self._edited):
            self._store(key)
        members = list(self._members.values())
        opening.check_size(members, f"{self.name} would unpack")
        return archive.write_archive(members)

    # Inner workings

    def _store(self, key: str) -> None:
        if key in self._edited:
            data = etree.tostring(self._trees[key], encoding="utf-8", xml_declaration=False)
            chunks = (XML_DECLARATION.encode(), data)
            self._members[key] = archive.pack(self._members[key].name, chunks)

    def _reachable(self, parts: list[str]) -> set[str]:
        found, waiting = set(parts), list(parts)
        while waiting:
            targets = {x.target for x in self.relationships(waiting.pop()) if not x.external}
            waiting += targets - found
            found |= targets
        return found

    def _overrides(self, part: str) -> list[Element]:
        wanted = unquote(f"/{part}").lower()
        entries = self.tree(CONTENT_TYPES).iterfind("{*}Override")
        return [x for x in entries if unquote(x.get("PartName", "")).lower() == wanted]

    def _relationship(self, part: str, link: Element) -> Relationship:
        target, external = link.get("Target", ""), link.get("TargetMode") == "External"
        if not external:
            path = posixpath.join("/", posixpath.dirname(part), target.replace("\\", "/"))
            target = posixpath.normpath(path).lstrip("/")
            member = self._members.get(target.lower()) or self._members.get(unquote(target).lower())
            target = member.name if member else target
        kind = link.get("Type", "").rpartition("/")[2]
        return Relationship(link.get("Id", ""), kind, target, external)

    def _find_workbook(self) -> str:
        if "content.xml" in self and CONTENT_TYPES not in self:
            raise FileError(f"{self.name} is an OpenDocument file, such as .ods. {opening.SAVE_AS}")
        main_parts = [*self.related("", "officeDocument"), "xl/workbook.xml"]
        part = next((part for part in main_parts if part in self), "")
        if part.lower().endswith(".bin"):
            raise FileError(f"{self.name} is a binary .xlsb workbook. {opening.SAVE_AS}")
        if not part and any(name.startswith("xl/") for name in self._members):
            raise self.damaged("xl/workbook.xml")
        if not part or etree.QName(self.tree(part)).localname != "workbook":
            raise FileError(f"{self.name} holds no workbook. Give an .xlsx or .xlsm file.")
        return part


def relationships_part(part: str) -> str:
    """The name of the part that holds the links of `part`."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
