"""Our styles within the workbook's own table of them.

Entries are only ever appended, so the user's cells keep their look. One that is already there is
used again, even as another program has respelt it, so solving again adds nothing.
"""

import re
from collections.abc import Hashable

from lxml import etree

from lotsched_xl.errors import FileError
from lotsched_xl.files.ooxml import Element, add_child, section
from lotsched_xl.files.package import Package
from lotsched_xl.files.writing.workbook import required_part
from lotsched_xl.tables.layout import FONT, Style

_MAX_CELL_STYLES = 65_490  # Excel's limit
_SECTIONS = (
    *("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"),
    *("tableStyles", "colors", "extLst"),
)
# Excel gives the first entries a fixed meaning, so ours must never land there.
_FIRST_ENTRIES = {
    "fonts": [f'<font><sz val="11"/><name val="{FONT}"/><family val="2"/></font>'],
    "fills": [f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125")],
    "borders": ["<border/>"],
    "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
    "cellXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'],
    "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
}
_BUILT_IN_FORMATS = {
    **{"General": 0, "0": 1, "0.00": 2, "#,##0": 3, "#,##0.00": 4},
    **{"0%": 9, "0.00%": 10, "0.00E+00": 11, "@": 49},
}
_FIRST_CUSTOM_FORMAT = 164

# What programs add or drop when they save a style, with no change to its look.
_NEUTRAL_BACKSLASH = re.compile(r"\\(?=[-+() ])")
_NEUTRAL_TAGS = {"family", "charset", "bgColor"}
_NEUTRAL_IF_EMPTY = {"left", "right", "start", "end", "top", "bottom", "diagonal", "protection"}
_DEFAULTS = {
    *((name, "0") for name in ("textRotation", "wrapText", "indent", "shrinkToFit", "hidden")),
    *((name, "0") for name in ("diagonalUp", "diagonalDown", "pivotButton", "quotePrefix")),
    *(("horizontal", "general"), ("vertical", "bottom"), ("locked", "1"), ("val", "1")),
}

# The width of a digit, as a share of the font's size. Other fonts are taken to be as Calibri.
_DIGIT_WIDTHS = {
    **{"arial": 0.556, "helvetica": 0.556, "liberation sans": 0.556, "arial narrow": 0.456},
    **{"verdana": 0.636, "dejavu sans": 0.636, "tahoma": 0.546, "courier new": 0.6},
}
_CALIBRI_DIGIT_WIDTH = 0.507


class StyleTable:
    """Finds or adds the workbook's cell format for each of our styles."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._part = required_part(package, "styles", "styleSheet")
        self._root = package.tree(self._part)
        self._indexes: dict[Style, int] = {}
        self._entries: dict[str, dict[Hashable, int]] = {}
        for tag, entries in _FIRST_ENTRIES.items():
            for xml in entries[len(self._children(tag)) :]:
                self._append(tag, self._parse(xml))

    def index(self, style: Style) -> int:
        """The number by which a cell takes this style."""
        if style not in self._indexes:
            self._indexes[style] = self._find_or_add("cellXfs", self._cell_format(style))
        if self._indexes[style] >= _MAX_CELL_STYLES:
            raise FileError(
                f"{self._package.name} has as many cell formats as Excel allows, so the results"
                " cannot be added. Copy the items into a new workbook. Nothing was changed."
            )
        return self._indexes[style]

    def digit_pixels(self) -> int:
        """The width of a digit in the workbook's default font: the unit of its column widths."""
        font = {etree.QName(x).localname: x.get("val", "") for x in self._children("fonts")[0]}
        share = _DIGIT_WIDTHS.get(font.get("name", "").lower(), _CALIBRI_DIGIT_WIDTH)
        size = font.get("sz", "")
        points = float(size) if size.replace(".", "", 1).isdecimal() else 11
        return max(1, round(share * points * 96 / 72))

    def _cell_format(self, style: Style) -> str:
        font = self._find_or_add(
            "fonts",
            f"<font>{'<b/>' * style.bold}{'<i/>' * style.italic}<sz val='{style.size:g}'/>"
            f"<color rgb='FF{style.colour}'/><name val='{FONT}'/><family val='2'/></font>",
        )
        fill, border = 0, "<border/>"
        if style.fill:
            pattern = f'<fgColor rgb="FF{style.fill}"/><bgColor indexed="64"/>'
            fill = self._find_or_add(
                "fills", f'<fill><patternFill patternType="solid">{pattern}</patternFill></fill>'
            )
        if style.rule:
            border = f'<border><bottom style="thin"><color rgb="FF{style.rule}"/></bottom></border>'
        # A new number format makes a new cell format, and adding that marks the part as changed.
        number = number_format_id(self._root, style.number_format)
        return (
            f'<xf numFmtId="{number}" fontId="{font}"'
            f' fillId="{fill}" borderId="{self._find_or_add("borders", border)}" xfId="0"'
            ' applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1" applyAlignment="1">'
            f'<alignment horizontal="{style.align}" vertical="{style.vertical}"'
            f' wrapText="{style.wrap:d}"/></xf>'
        )

    def _find_or_add(self, tag: str, xml: str) -> int:
        if tag not in self._entries:
            entries = reversed(list(enumerate(self._children(tag))))
            self._entries[tag] = {_meaning(entry): index for index, entry in entries}
        entry = self._parse(xml)
        meaning = _meaning(entry)
        if meaning not in self._entries[tag]:
            self._entries[tag][meaning] = self._append(tag, entry)
        return self._entries[tag][meaning]

    def _append(self, tag: str, entry: Element) -> int:
        entries = section(self._package.edit(self._part), tag, _SECTIONS)
        entries.append(entry)
        count = int(entries.xpath("count(*)"))
        entries.set("count", str(count))
        return count - 1

    def _children(self, tag: str) -> list[Element]:
        return list(self._root.iterfind(f"{{*}}{tag}/*"))

    def _parse(self, xml: str) -> Element:
        return etree.fromstring(f'<x xmlns="{self._package.dialect.sheet}">{xml}</x>')[0]


def number_format_id(styles: Element, code: str) -> int:
    """The number of a format in the styles part, which gains the format if it has none such."""
    entries = styles.iterfind("{*}numFmts/*")
    defined = {int(x.get("numFmtId", 0)): x.get("formatCode", "") for x in entries}
    for number, known in defined.items():
        if code in (known, _NEUTRAL_BACKSLASH.sub("", known)):
            return number
    if code in _BUILT_IN_FORMATS and _BUILT_IN_FORMATS[code] not in defined:
        return _BUILT_IN_FORMATS[code]
    # Conditional formats number theirs from the same series.
    taken = [int(x.get("numFmtId", 0)) for x in styles.iter("{*}numFmt", "{*}xf")]
    number = max(_FIRST_CUSTOM_FORMAT - 1, *taken) + 1
    formats = section(styles, "numFmts", _SECTIONS)
    add_child(formats, "numFmt", numFmtId=str(number), formatCode=code)
    formats.set("count", str(len(formats.findall("{*}numFmt"))))
    return number


def _meaning(element: Element) -> tuple[str, frozenset[Hashable]]:
    """A value that is equal for two spellings of one font, fill, border or cell format."""
    spelt = ((name, {"true": "1", "false": "0"}.get(x, x)) for name, x in element.items())
    facts: set[Hashable] = {x for x in spelt if x not in _DEFAULTS and not x[0].startswith("apply")}
    for tag, content in map(_meaning, element.iterchildren("*")):
        if tag not in _NEUTRAL_TAGS and (content or tag not in _NEUTRAL_IF_EMPTY):
            facts.add((tag, content))
    return element.tag.rpartition("}")[2], frozenset(facts)
