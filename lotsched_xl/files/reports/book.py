"""A template being filled. Only the parts that really change are written anew."""

from collections.abc import Iterator

from lxml import etree

from lotsched_xl.files.ooxml import Element
from lotsched_xl.files.package import Package
from lotsched_xl.files.reports.references import Reference, reference_of
from lotsched_xl.files.reports.sheets import StoredSheet
from lotsched_xl.tables.cells import Area, cell_address


class Book:
    """A report template's workbook, with its worksheets read."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self._opened: dict[str, bytes] = {}
        self.root = self.open(package.workbook_part)
        self.sheets = [
            StoredSheet(package, entry)
            for entry in package.sheets
            if entry.kind == "worksheet" and self.open(entry.part) is not None
        ]
        self._by_title = {sheet.title.casefold(): sheet for sheet in self.sheets}

    def open(self, part: str) -> Element:
        """A part's root element, which may be changed."""
        root = self.package.tree(part)
        if part not in self._opened:
            self._opened[part] = etree.tostring(root)
        return root

    def related(self, part: str, *kinds: str) -> list[Element]:
        """The roots of the parts of these kinds that `part` links to."""
        return [self.open(target) for kind in kinds for target in self.package.related(part, kind)]

    def drawn(self, *kinds: str) -> Iterator[tuple[str, Element]]:
        """Each "drawing", "chart", "chartEx" or "chartUserShapes", with its sheet's title."""
        for entry in self.package.sheets:
            parts = {"drawing": self.package.related(entry.part, "drawing")}
            for kind, owner in (
                ("chart", "drawing"),
                ("chartEx", "drawing"),
                ("chartUserShapes", "chart"),
            ):
                parts[kind] = [x for part in parts[owner] for x in self.package.related(part, kind)]
            yield from ((entry.title, self.open(part)) for kind in kinds for part in parts[kind])

    def sheet(self, title: str) -> StoredSheet | None:
        """The worksheet with this title, in any case, if there is one."""
        return self._by_title.get(title.casefold())

    @property
    def names(self) -> list[Element]:
        """The elements of the defined names, which may be changed."""
        return list(self.root.iterfind("{*}definedNames/{*}definedName"))

    def locate(self, text: str, title: str) -> tuple[StoredSheet, Area] | None:
        """The cells that a reference or a defined name stands for, as seen from one sheet."""
        reference = reference_of(text) or self._named(text, title)
        sheet = reference and self.sheet(reference.sheet or title)
        return (sheet, reference.area) if reference and sheet else None

    def _named(self, name: str, title: str) -> Reference | None:
        namesakes = [x for x in self.names if x.get("name", "").casefold() == name.casefold()]
        titles = [entry.title for entry in self.package.sheets] if namesakes else []
        own = str(titles.index(title)) if title in titles else None
        scopes = {x.get("localSheetId"): x.text or "" for x in namesakes}
        reference = reference_of(scopes.get(own) or scopes.get(None) or "")
        # A relative name means other cells wherever it is used.
        corners = filter(None, reference[1:]) if reference else ()
        is_fixed = all(
            (row is None or row_fixed) and (column is None or column_fixed)
            for row, column, row_fixed, column_fixed in corners
        )
        return reference if is_fixed else None

    def place(self, title: str, row: int, column: int) -> str:
        """A cell of the template, for a message. The row and the column count from 0."""
        return f"{self.package.name}, {title}!{cell_address(row, column)}"

    def save(self) -> None:
        """Put the changes into the package."""
        written = {sheet.part for sheet in self.sheets if sheet.save()}
        for part, before in self._opened.items():
            if part not in written and etree.tostring(self.package.tree(part)) != before:
                self.package.edit(part)
