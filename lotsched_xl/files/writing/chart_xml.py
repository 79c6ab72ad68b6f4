"""A described chart as a chart part. Every colour and font is stated, so no theme can alter it."""

import math
from collections.abc import Sequence

from lotsched_xl.files.ooxml import STRICT, XML_DECLARATION, Dialect
from lotsched_xl.files.writing.names import reference
from lotsched_xl.files.xml_text import escape_label
from lotsched_xl.tables.layout import FONT, Axis, Chart, Plain, Series, Sheet, Source
from lotsched_xl.tables.ownership import GRID_COLOUR

_TITLE_COLOUR, _TEXT_COLOUR, _AXIS_COLOUR, _FRAME_COLOUR = "262626", "404040", "8C8C8C", "D9D9D9"
_X_AXIS_ID, _Y_AXIS_ID = 50010001, 50010002
_EMUS_PER_POINT = 12700
_MAX_LABEL_LENGTH = 255  # Excel's limit for a title or a series' name
_NO_LINE = "<a:ln><a:noFill/></a:ln>"


def chart_xml(chart: Chart, sheets: Sequence[Sheet], dialect: Dialect) -> str:
    """A chart's XML, with the plotted values of `sheets` stored for viewers that read no cells."""
    series = "".join(_series(chart, index, each, sheets) for index, each in enumerate(chart.series))
    plot = _scatter(chart, series) if chart.kind == "scatter" else _bars(chart, series, dialect)
    return (
        f'{XML_DECLARATION}<c:chartSpace xmlns:c="{dialect.chart}" xmlns:a="{dialect.drawing}">'
        f'<c:roundedCorners val="0"/><c:chart>{_title(chart.title, _font(13, _TITLE_COLOUR, True))}'
        f'<c:autoTitleDeleted val="0"/><c:plotArea><c:layout/>{plot}'
        f"<c:spPr><a:noFill/>{_NO_LINE}</c:spPr></c:plotArea>{_legend(chart)}"
        '<c:plotVisOnly val="0"/><c:dispBlanksAs val="gap"/></c:chart>'
        f"<c:spPr>{_fill('FFFFFF')}{_line(_FRAME_COLOUR)}</c:spPr></c:chartSpace>"
    )


# Plots and their axes

_AXIS_IDS = f'<c:axId val="{_X_AXIS_ID}"/><c:axId val="{_Y_AXIS_ID}"/>'


def _scatter(chart: Chart, series: str) -> str:
    ending = '<c:crosses val="autoZero"/><c:crossBetween val="midCat"/></c:valAx>'
    return (
        '<c:scatterChart><c:scatterStyle val="lineMarker"/><c:varyColors val="0"/>'
        f"{series}{_AXIS_IDS}</c:scatterChart>"
        f"<c:valAx>{_axis(chart.x_axis, _X_AXIS_ID, 'b')}{ending}"
        f"<c:valAx>{_axis(chart.y_axis, _Y_AXIS_ID, 'l')}{ending}"
    )


def _bars(chart: Chart, series: str, dialect: Dialect) -> str:
    grouping = "stacked" if chart.kind == "gantt" else "clustered"
    percent = "%" if dialect == STRICT else ""
    # Categories run downwards, which would put the value axis on top unless it crosses last.
    return (
        f'<c:barChart><c:barDir val="bar"/><c:grouping val="{grouping}"/><c:varyColors val="0"/>'
        f'{series}<c:gapWidth val="45{percent}"/><c:overlap val="100{percent}"/>{_AXIS_IDS}'
        f"</c:barChart><c:catAx>{_axis(chart.x_axis, _X_AXIS_ID, 'l', categories=True)}"
        '<c:crosses val="autoZero"/><c:auto val="0"/><c:tickLblSkip val="1"/>'
        '<c:noMultiLvlLbl val="1"/></c:catAx>'
        f"<c:valAx>{_axis(chart.y_axis, _Y_AXIS_ID, 'b')}"
        '<c:crosses val="max"/><c:crossBetween val="between"/></c:valAx>'
    )


def _axis(axis: Axis, axis_id: int, side: str, *, categories: bool = False) -> str:
    ends = (("max", axis.high), ("min", axis.low))
    limits = "".join(f'<c:{tag} val="{float(end)!r}"/>' for tag, end in ends if end is not None)
    grid = f"<c:majorGridlines><c:spPr>{_line(GRID_COLOUR)}</c:spPr></c:majorGridlines>"
    title = _title(axis.title, _font(10, _TEXT_COLOUR), upright=side == "l") if axis.title else ""
    is_under_bars = side == "b" and axis_id == _Y_AXIS_ID
    return (
        f'<c:axId val="{axis_id}"/><c:scaling>'
        f'<c:orientation val="{"maxMin" if categories else "minMax"}"/>{limits}</c:scaling>'
        f'<c:delete val="0"/><c:axPos val="{side}"/>{"" if categories else grid}{title}'
        f'<c:numFmt formatCode="{escape_label(axis.number_format)}" sourceLinked="0"/>'
        '<c:majorTickMark val="none"/><c:minorTickMark val="none"/>'
        f'<c:tickLblPos val="{"nextTo" if is_under_bars else "low"}"/>'
        f"<c:spPr>{_line(_AXIS_COLOUR)}</c:spPr>{_text_style(9)}"
        f'<c:crossAx val="{_Y_AXIS_ID if axis_id == _X_AXIS_ID else _X_AXIS_ID}"/>'
    )


def _legend(chart: Chart) -> str:
    hidden = [index for index, x in enumerate(chart.series) if not (x.in_legend and x.colour)]
    if len(hidden) == len(chart.series):
        return ""
    entries = "".join(
        f'<c:legendEntry><c:idx val="{index}"/><c:delete val="1"/></c:legendEntry>'
        for index in hidden
    )
    return (
        f'<c:legend><c:legendPos val="b"/>{entries}<c:overlay val="0"/>{_text_style(10)}</c:legend>'
    )


# Series and their values


def _series(chart: Chart, index: int, series: Series, sheets: Sequence[Sheet]) -> str:
    x, y = _data(series.x, sheets), _data(series.y, sheets)
    if chart.kind == "scatter":
        body = f'{_marks(series)}<c:xVal>{x}</c:xVal><c:yVal>{y}</c:yVal><c:smooth val="0"/>'
    else:
        body = (
            f'<c:spPr>{_fill(series.colour)}{_NO_LINE}</c:spPr><c:invertIfNegative val="0"/>'
            f"<c:cat>{x}</c:cat><c:val>{y}</c:val>"
        )
    name = series.name.replace('"', "\u201d")  # LibreOffice ends a name at a straight quote
    return (
        f'<c:ser><c:idx val="{index}"/><c:order val="{index}"/>'
        f"<c:tx><c:v>{_label(name)}</c:v></c:tx>{body}</c:ser>"
    )


def _marks(series: Series) -> str:
    if series.mark == "points":
        # LibreOffice colours a marker by the series' fill, and Excel by the marker's own.
        return (
            f"<c:spPr>{_fill(series.colour)}{_NO_LINE}</c:spPr>"
            '<c:marker><c:symbol val="circle"/><c:size val="9"/>'
            f"<c:spPr>{_fill(series.colour)}{_line(series.colour)}</c:spPr></c:marker>"
        )
    dashed = series.mark == "dashes"
    line = _line(series.colour, 1.5, "dash") if dashed else _line(series.colour, 2.25)
    return f'<c:spPr>{line}</c:spPr><c:marker><c:symbol val="none"/></c:marker>'


def _data(source: Source, sheets: Sequence[Sheet]) -> str:
    values = _values(source, next(sheet for sheet in sheets if sheet.title == source.sheet))
    is_text = any(isinstance(value, str) and value for value in values)
    texts = (_label(str(x)) if is_text and x is not None else _number(x) for x in values)
    points = "".join(f'<c:pt idx="{i}"><c:v>{x}</c:v></c:pt>' for i, x in enumerate(texts) if x)
    kind, number_format = (
        ("str", "") if is_text else ("num", "<c:formatCode>General</c:formatCode>")
    )
    return (
        f"<c:{kind}Ref><c:f>{escape_label(reference(*source))}</c:f><c:{kind}Cache>{number_format}"
        f'<c:ptCount val="{len(values)}"/>{points}</c:{kind}Cache></c:{kind}Ref>'
    )


def _values(source: Source, sheet: Sheet) -> list[Plain]:
    first, column, last, _ = source.area
    found: dict[int, Plain] = {}
    for block in sheet.blocks:
        if 0 <= column - block.column < len(block.columns):
            values = block.columns[column - block.column].values
            rows = range(max(first, block.row), min(last, block.area.last_row) + 1)
            found.update((row, values[row - block.row]) for row in rows)
    found.update((cell.row, cell.value) for cell in sheet.cells if cell.column == column)
    return [found.get(row) for row in range(first, last + 1)]


def _number(value: Plain) -> str:
    return repr(float(value)) if isinstance(value, float | int) and math.isfinite(value) else ""


# Text and paint


def _title(text: str, font: str, *, upright: bool = False) -> str:
    turn = ' rot="-5400000" vert="horz"' if upright else ""
    return (
        f"<c:title><c:tx><c:rich><a:bodyPr{turn}/><a:lstStyle/><a:p>"
        f"<a:pPr><a:defRPr {font}</a:defRPr></a:pPr>"
        f"<a:r><a:rPr {font}</a:rPr><a:t>{_label(text)}</a:t></a:r></a:p></c:rich></c:tx>"
        '<c:overlay val="0"/></c:title>'
    )


def _text_style(size: int) -> str:
    return (
        f"<c:txPr><a:bodyPr/><a:lstStyle/><a:p><a:pPr><a:defRPr {_font(size, _TEXT_COLOUR)}"
        '</a:defRPr></a:pPr><a:endParaRPr lang="en-US"/></a:p></c:txPr>'
    )


def _font(size: int, colour: str, bold: bool = False) -> str:
    """The attributes and content of an element whose start tag is left open."""
    return f'sz="{100 * size}" b="{bold:d}">{_fill(colour)}<a:latin typeface="{FONT}"/>'


def _label(text: str) -> str:
    return escape_label(text[:_MAX_LABEL_LENGTH])


def _fill(colour: str | None) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>' if colour else "<a:noFill/>"


def _line(colour: str | None, points: float = 0.75, dash: str = "solid") -> str:
    width = round(points * _EMUS_PER_POINT)
    return f'<a:ln w="{width}">{_fill(colour)}<a:prstDash val="{dash}"/><a:round/></a:ln>'
