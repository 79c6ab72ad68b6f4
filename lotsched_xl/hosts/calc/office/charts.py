"""Native charts, drawn to look like those that the command line writes."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Sequence

import uno

from .common import BUILT, PUSH, Uno, cells_at, service, set_properties, struct
from .looks import PIXEL, POINT, font, format_key

if TYPE_CHECKING:
    from lotsched_xl.tables.layout import Axis, Chart, Series, Source

_NAME, _GRID_COLOUR = BUILT["chart_name"], int(BUILT["grid_colour"], 16)
_TITLE_COLOUR, _TEXT_COLOUR, _AXIS_COLOUR, _FRAME_COLOUR = "262626", "404040", 0x8C8C8C, 0xD9D9D9
_CIRCLE = 8
_BAR_GAP_PERCENT = 45


def draw_charts(document: Uno, sheet: Uno, charts: Sequence[Chart]) -> None:
    """Redraw our charts on a sheet. The user's own charts, pictures and buttons stay."""
    earlier = [shape for shape in sheet.getDrawPage() if _is_ours(shape)]
    for spare in earlier[len(charts) :]:
        sheet.getDrawPage().remove(spare)  # removing it by name would crash, with undo off
    for index, chart in enumerate(charts):
        shape = earlier[index] if index < len(earlier) else _add_shape(document, sheet)
        shape.setPosition(sheet.getCellByPosition(chart.column, chart.row).Position)
        shape.setSize(struct("awt.Size", round(chart.width * PIXEL), round(chart.height * PIXEL)))
        set_properties(shape, Name=f"{_NAME} {index + 1}", Description=chart.title)
        model = shape.Model
        model.lockControllers()
        try:
            _fill(document, model, chart)
        finally:
            model.unlockControllers()


def _is_ours(shape: Uno) -> bool:
    if shape.getShapeType() != "com.sun.star.drawing.OLE2Shape":
        return False
    if shape.Name.startswith(_NAME):
        return True
    diagram: Uno = getattr(shape.Model, "Diagram", None)
    grid = diagram.getYMainGrid() if hasattr(diagram, "getYMainGrid") else None
    return grid is not None and bool(grid.LineColor == _GRID_COLOUR)


def _add_shape(document: Uno, sheet: Uno) -> Uno:
    taken = {name for each in document.getSheets() for name in each.getCharts().getElementNames()}
    names = (f"lotsched{number}" for number in itertools.count(1))
    name = next(name for name in names if name not in taken)
    # A chart is tied to the document's cells only if it starts with some.
    cells = (sheet.getCellByPosition(0, 0).getRangeAddress(),)
    sheet.getCharts().addNewByName(name, struct("awt.Rectangle"), cells, False, False)
    page = sheet.getDrawPage()
    return page.getByIndex(page.getCount() - 1)


def _fill(document: Uno, model: Uno, chart: Chart) -> None:
    is_scatter = chart.kind == "scatter"
    plot = service("chart2.ScatterChartType" if is_scatter else "chart2.ColumnChartType")
    if not is_scatter:
        set_properties(plot, OverlapSequence=(100,), GapwidthSequence=(_BAR_GAP_PERCENT,))
    system = plot.createCoordinateSystem(2)
    system.SwapXAndYAxis = not is_scatter
    system.addChartType(plot)
    diagram = service("chart2.Diagram")
    diagram.addCoordinateSystem(system)
    model.setFirstDiagram(diagram)
    # A dash is saved only if it is in the chart's table.
    dash = struct("drawing.LineDash", _style("Dash", "RECTRELATIVE"), 1, 400, 0, 0, 300)
    dashes = model.createInstance("com.sun.star.drawing.DashTable")
    if not dashes.hasByName(_NAME):
        dashes.insertByName(_NAME, dash)
    data = _Data(document, model)
    plot.setDataSeries(tuple(_series(data, chart, each) for each in chart.series))
    across, along = (system.getAxisByDimension(dimension, 0) for dimension in (0, 1))
    _set_axis(document, across, chart.x_axis, upright=not is_scatter)
    _set_axis(document, along, chart.y_axis, upright=is_scatter)
    if not is_scatter:
        _lay_bars_flat(across, along, data.labelled("categories", chart.series[0].x))
    model.setTitleObject(_title(chart.title, font(13, _TITLE_COLOUR, bold=True)))
    set_properties(diagram, IncludeHiddenCells=True, MissingValueTreatment=0)
    set_properties(diagram.getWall(), FillStyle=_style("Fill", "NONE"), LineStyle=_line("NONE"))
    set_properties(model.getPageBackground(), LineStyle=_line("SOLID"), LineColor=_FRAME_COLOUR)
    legend = service("chart2.Legend")
    diagram.setLegend(legend)
    set_properties(
        legend,
        Show=any(each.in_legend and each.colour for each in chart.series),
        AnchorPosition=uno.Enum("com.sun.star.chart2.LegendPosition", "PAGE_END"),
        Expansion=uno.Enum("com.sun.star.chart.ChartLegendExpansion", "WIDE"),
        FillStyle=_style("Fill", "NONE"),
        LineStyle=_line("NONE"),
        **font(10, _TEXT_COLOUR),
    )


class _Data:
    """Makes the sequences that tie a chart to cells."""

    def __init__(self, document: Uno, model: Uno) -> None:
        self._sheets, self._provider = document.getSheets(), model.getDataProvider()

    def labelled(self, role: str, source: Source, label: str = "") -> Uno:
        sheet = self._sheets.getByName(source.sheet)
        values = self._of_cells(cells_at(sheet, *source.area))
        values.Role = role
        sequence = service("chart2.data.LabeledDataSequence")
        sequence.setValues(values)
        if label:
            # A cell is the safer source: an .ods file loses a fixed label that has a comma.
            header = sheet.getCellByPosition(source.area[1], max(0, source.area[0] - 1))
            is_header = header.getString() == label
            sequence.setLabel(self._of_cells(header) if is_header else self._of_text(label))
        return sequence

    def _of_cells(self, cells: Uno) -> Uno:
        # They must be named in the user's own formula syntax, which this converts to.
        name = self._provider.convertRangeFromXML(cells.AbsoluteName)
        return self._provider.createDataSequenceByRangeRepresentation(name)

    def _of_text(self, text: str) -> Uno:
        token = struct("sheet.FormulaToken", PUSH, text)
        return self._provider.createDataSequenceByFormulaTokens((token,))


def _series(data: _Data, chart: Chart, described: Series) -> Uno:
    series = service("chart2.DataSeries")
    sequences = [data.labelled("values-y", described.y, described.name)]
    colour = int(described.colour or "FFFFFF", 16)
    set_properties(series, Color=colour, VaryColorsByPoint=False)
    series.ShowLegendEntry = bool(described.in_legend and described.colour)
    if chart.kind == "scatter":
        sequences.insert(0, data.labelled("values-x", described.x))
        _set_marks(series, described, colour)
    else:
        fill = _style("Fill", "SOLID" if described.colour else "NONE")
        set_properties(series, FillStyle=fill, BorderStyle=_line("NONE"))
    if chart.kind == "gantt":
        series.StackingDirection = uno.Enum("com.sun.star.chart2.StackingDirection", "Y_STACKING")
    series.setData(tuple(sequences))
    return series


def _set_marks(series: Uno, described: Series, colour: int) -> None:
    if described.mark == "points":
        side = round(9 * POINT)
        symbol = struct("chart2.Symbol", StandardSymbol=_CIRCLE, FillColor=colour)
        symbol.Style = uno.Enum("com.sun.star.chart2.SymbolStyle", "STANDARD")
        symbol.Size, symbol.BorderColor = struct("awt.Size", side, side), colour
        set_properties(series, Symbol=symbol, LineStyle=_line("NONE"))
    elif described.mark == "dashes":
        set_properties(
            series, LineStyle=_line("DASH"), LineDashName=_NAME, LineWidth=round(1.5 * POINT)
        )
    else:
        series.LineWidth = round(2.25 * POINT)


def _set_axis(document: Uno, axis: Uno, described: Axis, *, upright: bool) -> None:
    scale = axis.getScaleData()
    scale.Minimum, scale.Maximum = described.low, described.high
    axis.setScaleData(scale)
    set_properties(
        axis,
        LinkNumberFormatToSource=False,
        NumberFormat=format_key(document, described.number_format),
        LabelPosition=uno.Enum("com.sun.star.chart.ChartAxisLabelPosition", "OUTSIDE_START"),
        CrossoverPosition=_crossing("ZERO"),
        MajorTickmarks=0,
        LineColor=_AXIS_COLOUR,
        **font(9, _TEXT_COLOUR),
    )
    set_properties(axis.getGridProperties(), Show=True, LineColor=_GRID_COLOUR)
    if described.title:
        title = _title(described.title, font(10, _TEXT_COLOUR))
        title.TextRotation = 90.0 if upright else 0.0
        axis.setTitleObject(title)


def _lay_bars_flat(across: Uno, along: Uno, categories: Uno) -> None:
    scale = across.getScaleData()
    scale.Categories, scale.AutoDateAxis, scale.ShiftedCategoryPosition = categories, False, True
    scale.Orientation = uno.Enum("com.sun.star.chart2.AxisOrientation", "REVERSE")
    across.setScaleData(scale)
    across.getGridProperties().Show = False
    # Categories run downwards, which would put the other axis on top unless it crosses last.
    along.CrossoverPosition = _crossing("END")
    along.LabelPosition = uno.Enum("com.sun.star.chart.ChartAxisLabelPosition", "NEAR_AXIS")


def _title(text: str, look: dict[str, object]) -> Uno:
    words = service("chart2.FormattedString")
    words.setString(text)
    set_properties(words, **look)
    title = service("chart2.Title")
    title.setText((words,))
    return title


def _crossing(place: str) -> Uno:
    return uno.Enum("com.sun.star.chart.ChartAxisPosition", place)


def _style(kind: str, name: str) -> Uno:
    return uno.Enum(f"com.sun.star.drawing.{kind}Style", name)


def _line(name: str) -> Uno:
    return _style("Line", name)
