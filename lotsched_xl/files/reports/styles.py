"""What filling needs of a template's cell styles."""

import copy

from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.writing.styles import number_format_id
from lotsched_xl.tables.layout import Style


class Styles:
    """A template's cell styles, each known by its number."""

    def __init__(self, book: Book) -> None:
        roots = book.related(book.package.workbook_part, "styles")
        self._root = roots[0] if roots else None
        self._styles = roots[0].findall("{*}cellXfs/{*}xf") if roots else []
        self._added: dict[tuple[int, str], int] = {}

    def look(self, style: int) -> Style:
        """As much of a style as decides how much room its text takes."""
        if self._root is None or style >= len(self._styles):
            return Style()
        alignment = self._styles[style].find("{*}alignment")
        font = f"{{*}}fonts/{{*}}font[{int(self._styles[style].get('fontId', 0)) + 1}]"
        size, bold = self._root.find(f"{font}/{{*}}sz"), self._root.find(f"{font}/{{*}}b")
        return Style(
            size=11 if size is None else float(size.get("val", 11)) or 11,
            bold=bold is not None and bold.get("val") not in ("0", "false"),
            wrap=alignment is not None and alignment.get("wrapText") in ("1", "true"),
        )

    def has_number_format(self, style: int) -> bool:
        """Whether it has a format other than General and Text."""
        if self._root is None or style >= len(self._styles):
            return False
        number = self._styles[style].get("numFmtId", "0")
        formats = self._root.iterfind("{*}numFmts/*")
        codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in formats}
        return number not in ("0", "49") and codes.get(number, "").lower() not in ("general", "@")

    def with_number_format(self, style: int, code: str) -> int:
        """The number of a style like this one but with a format code, added if it is new."""
        if style >= len(self._styles):
            return style
        if (style, code) not in self._added:
            added = copy.deepcopy(self._styles[style])
            number = number_format_id(self._root, code)
            added.attrib.update({"numFmtId": str(number), "applyNumberFormat": "1"})
            self._added[style, code] = len(self._styles)
            self._styles[-1].addnext(added)
            self._styles.append(added)
            added.getparent().set("count", str(len(self._styles)))
        return self._added[style, code]
