"""A workbook with no sheets yet, for results that have no workbook to go into."""

from lotsched_xl.files.archive import pack, write_archive
from lotsched_xl.files.ooxml import TRANSITIONAL, XML_DECLARATION
from lotsched_xl.files.package import CONTENT_TYPES, Package
from lotsched_xl.files.writing.file_type import OFFICE, WORKBOOK_TYPES
from lotsched_xl.tables.layout import FONT

_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_PARTS = {
    CONTENT_TYPES: (
        f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels"'
        ' ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{WORKBOOK_TYPES[".xlsx"]}"/></Types>'
    ),
    "xl/workbook.xml": (
        f'<workbook xmlns="{TRANSITIONAL.sheet}" xmlns:r="{TRANSITIONAL.relationships}">'
        "<workbookPr/><sheets/></workbook>"
    ),
}
_THEME_PART = "xl/theme/theme1.xml"
# The accents are Okabe and Ito's, which colour-blind readers can tell apart.
_THEME_COLOURS = {
    **{"dk1": "000000", "lt1": "FFFFFF", "dk2": "1F3864", "lt2": "F2F2F2"},
    **{"accent1": "0072B2", "accent2": "E69F00", "accent3": "009E73", "accent4": "D55E00"},
    **{"accent5": "56B4E9", "accent6": "CC79A7", "hlink": "0563C1", "folHlink": "954F72"},
}


def blank_workbook() -> Package:
    """A workbook with only a theme. It needs a sheet before it can be opened."""
    members = [pack(name, [(XML_DECLARATION + xml).encode()]) for name, xml in _PARTS.items()]
    package = Package(write_archive(members))
    package.link("", "officeDocument", package.workbook_part)
    package.write(_THEME_PART, _theme().encode(), f"{OFFICE}.theme+xml")
    package.link(package.workbook_part, "theme", _THEME_PART)
    return package


def _theme() -> str:
    """For what the user adds later. Our own sheets state every colour and font."""
    colours = "".join(
        f'<a:{x}><a:srgbClr val="{rgb}"/></a:{x}>' for x, rgb in _THEME_COLOURS.items()
    )
    font = f'<a:latin typeface="{FONT}"/><a:ea typeface=""/><a:cs typeface=""/>'
    fill = '<a:solidFill><a:schemeClr val="phClr"/></a:solidFill>'
    styles = {
        "fillStyleLst": fill,
        "lnStyleLst": f'<a:ln w="9525">{fill}</a:ln>',
        "effectStyleLst": "<a:effectStyle><a:effectLst/></a:effectStyle>",
        "bgFillStyleLst": fill,
    }
    formats = "".join(f"<a:{tag}>{3 * style}</a:{tag}>" for tag, style in styles.items())
    return (
        f'{XML_DECLARATION}<a:theme xmlns:a="{TRANSITIONAL.drawing}" name="lotsched">'
        f'<a:themeElements><a:clrScheme name="lotsched">{colours}</a:clrScheme>'
        '<a:fontScheme name="lotsched">'
        f"<a:majorFont>{font}</a:majorFont><a:minorFont>{font}</a:minorFont></a:fontScheme>"
        f'<a:fmtScheme name="lotsched">{formats}</a:fmtScheme></a:themeElements></a:theme>'
    )
