"""The figures behind a chart, and its axes."""

import math
from collections.abc import Sequence

from lotsched_xl.tables.layout import Axis, Source
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.page import Field, Page, number_field


class ChartData:
    """Each `add` puts a small table to the right of all that is on the page, and out of print.

    A chart plots only its own sheet, so a sheet that is renamed to keep it stays true.
    """

    def __init__(self, page: Page, row: int) -> None:
        self._page, self._row = page, row

    def add(self, fields: Sequence[Field]) -> list[Source]:
        sheet = self._page.sheet
        areas = self._page.table(self._row, len(sheet.column_widths) + 1, fields)
        return [Source(sheet.title, area) for area in areas]

    def add_curve(
        self, name: str, times: Sequence[float], values: Sequence[float]
    ) -> tuple[Source, Source]:
        x, y = self.add([number_field("Time", times, 4), number_field(name, values, 4)])
        return x, y


def fitted_axis(title: str, low: float, high: float) -> Axis:
    """An axis with round ends that hold these, and as many decimals as its steps need."""
    span = max(high - low, abs(high) * 1e-9) or 1.0
    step = 10.0 ** math.floor(math.log10(span / 4))
    decimals = max(0, -round(math.log10(step)))
    step *= next(times for times in (1, 2, 5, 10) if span / (step * times) <= 10)
    if decimals > 9 or max(abs(low), abs(high)) >= 1e13:
        number_format = look.SCIENTIFIC
    else:
        number_format = "#,##0." + "0" * decimals if decimals else "#,##0"
    start = math.floor(low / step) * step
    return Axis(title, number_format, start, max(start + step, math.ceil(high / step) * step))
