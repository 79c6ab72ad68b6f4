"""A described chart as requests to LotschedCharts.bas."""

from xlwings.constants import AxisType, ChartType

from lotsched_xl.hosts.excel.requests import OpenBook, address
from lotsched_xl.hosts.notices import shortened
from lotsched_xl.tables.cells import cell_address
from lotsched_xl.tables.layout import Chart
from lotsched_xl.tables.ownership import CHART_NAME, GRID_COLOUR

_POINTS_PER_PIXEL = 0.75
_LONGEST_LABEL = 120  # Excel takes 255 characters, and a quotation mark counts twice
_KINDS = {
    "scatter": ChartType.xlXYScatterLinesNoMarkers,
    "tornado": ChartType.xlBarClustered,
    "gantt": ChartType.xlBarStacked,
}


def draw_chart(book: OpenBook, title: str, number: int, chart: Chart) -> None:
    """Draw a sheet's chart with this number, counted in its name, on the sheet with this title."""

    def ask(request: str, *details: str | float) -> None:
        book.ask(request, title, f"{CHART_NAME} {number}", *details)

    size = (chart.width * _POINTS_PER_PIXEL, chart.height * _POINTS_PER_PIXEL)
    ask("chart", _KINDS[chart.kind], cell_address(chart.row, chart.column), *size, chart.title)
    for series in chart.series:
        ask(
            "series",
            shortened(series.name, _LONGEST_LABEL),
            series.y.sheet,
            address(series.x.area),
            address(series.y.area),
            series.mark if chart.kind == "scatter" else "bars",
            colour_number(series.colour),
        )
    for side, axis in ((AxisType.xlCategory, chart.x_axis), (AxisType.xlValue, chart.y_axis)):
        ends = ("" if end is None else float(end) for end in (axis.low, axis.high))
        ask(
            "axis",
            side,
            _heading(axis.title),
            axis.number_format,
            *ends,
            colour_number(GRID_COLOUR),
        )
    unlisted = [
        str(place)
        for place, series in enumerate(chart.series, 1)
        if not (series.in_legend and series.colour)
    ]
    ask("label", _heading(chart.title), len(unlisted) < len(chart.series), ",".join(unlisted[::-1]))


def colour_number(colour: str | None) -> int:
    """ "RRGGBB" as Excel holds it, with red lowest; -1 for none."""
    return -1 if colour is None else int.from_bytes(bytes.fromhex(colour), "little")


def _heading(text: str) -> str:
    """A title that starts with = would be a link to a cell."""
    return shortened(f" {text}" if text.startswith("=") else text, _LONGEST_LABEL)
