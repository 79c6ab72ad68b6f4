"""Our charts on a sheet's drawing, which may also hold the user's pictures, shapes and charts."""

import itertools
from collections.abc import Sequence

from lxml import etree

from lotsched_xl.files.ooxml import Dialect, Element, relationship_id
from lotsched_xl.files.package import Package, Relationship
from lotsched_xl.files.writing.chart_xml import chart_xml
from lotsched_xl.files.writing.file_type import OFFICE
from lotsched_xl.files.xml_text import escape_label
from lotsched_xl.tables.layout import Chart, Sheet
from lotsched_xl.tables.ownership import CHART_NAME, GRID_COLOUR

_EMUS_PER_PIXEL = 9525
_CHART_PART = "charts/chart{}.xml"


def draw_charts(
    package: Package, sheet_part: str, charts: Sequence[Chart], sheets: Sequence[Sheet]
) -> str | None:
    """Replace our charts on one sheet. Returns the id of its link to a drawing, if it has one."""
    link = _drawing_link(package, sheet_part)
    if link is None and not charts:
        return None
    link = link or _add_drawing(package, sheet_part)
    drawing = link.target
    earlier = _remove_our_anchors(package, drawing)
    for spare in earlier[len(charts) :]:
        package.unlink(drawing, spare.id)
    taken = {shape.get("id") for shape in package.tree(drawing).iter("{*}cNvPr")}
    shape_ids = (number for number in itertools.count(2) if str(number) not in taken)
    for index, chart in enumerate(charts):
        # Earlier parts are used again, so that the same results give the same file.
        chart_link = earlier.pop(0) if earlier else package.link_new(drawing, "chart", _CHART_PART)
        for extra in package.relationships(chart_link.target):
            package.unlink(chart_link.target, extra.id)
        xml = chart_xml(chart, sheets, package.dialect)
        package.write(chart_link.target, xml.encode(), f"{OFFICE}.drawingml.chart+xml")
        anchor = _anchor(chart, index + 1, next(shape_ids), chart_link.id, package.dialect)
        package.edit(drawing).insert(index, anchor)  # behind whatever the user drew
    if not len(package.tree(drawing)):
        package.unlink(sheet_part, link.id)
        return None
    return link.id


def _drawing_link(package: Package, sheet_part: str) -> Relationship | None:
    links = package.relationships(sheet_part)
    return next((x for x in links if x.kind == "drawing" and x.target in package), None)


def _add_drawing(package: Package, sheet_part: str) -> Relationship:
    link = package.link_new(sheet_part, "drawing", "drawings/drawing{}.xml")
    xml = f'<xdr:wsDr xmlns:xdr="{package.dialect.anchors}" xmlns:a="{package.dialect.drawing}"/>'
    package.write(link.target, xml.encode(), f"{OFFICE}.drawing+xml")
    return link


def _remove_our_anchors(package: Package, drawing: str) -> list[Relationship]:
    """Returns the links to the charts that they held."""
    links = {link.id: link for link in package.relationships(drawing) if link.target in package}
    removed = []
    for frame in list(package.tree(drawing).iter("{*}graphicFrame")):
        chart = frame.find(".//{*}chart")
        link = None if chart is None else links.get(relationship_id(chart) or "")
        if link and link.kind == "chart" and _is_ours(frame, package.read(link.target)):
            holder = frame.getparent()
            gone = holder if holder.getparent() is package.edit(drawing) else frame  # in a group
            gone.getparent().remove(gone)
            removed.append(link)
    return removed


def _is_ours(frame: Element, chart: bytes) -> bool:
    # Some programs rename every chart that they save, but all keep its colours.
    names = (shape.get("name", "") for shape in frame.iter("{*}cNvPr"))
    is_named = any(name.startswith(CHART_NAME) for name in names)
    return is_named or f'"{GRID_COLOUR}"'.encode() in chart.upper()


def _anchor(chart: Chart, number: int, shape_id: int, link_id: str, dialect: Dialect) -> Element:
    return etree.fromstring(
        f'<xdr:oneCellAnchor xmlns:xdr="{dialect.anchors}" xmlns:a="{dialect.drawing}"><xdr:from>'
        f"<xdr:col>{chart.column}</xdr:col><xdr:colOff>0</xdr:colOff>"
        f"<xdr:row>{chart.row}</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:from>"
        f'<xdr:ext cx="{chart.width * _EMUS_PER_PIXEL}" cy="{chart.height * _EMUS_PER_PIXEL}"/>'
        f'<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr><xdr:cNvPr id="{shape_id}"'
        f' name="{CHART_NAME} {number}" descr="{escape_label(chart.title)}"/>'
        "<xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>"
        '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{dialect.chart}"><c:chart xmlns:c="{dialect.chart}"'
        f' xmlns:r="{dialect.relationships}" r:id="{escape_label(link_id)}"/></a:graphicData>'
        "</a:graphic></xdr:graphicFrame><xdr:clientData/></xdr:oneCellAnchor>"
    )
