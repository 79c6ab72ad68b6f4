"""The figures behind every chart, which stand on the Charts sheet beside the charts."""

import math
from collections.abc import Sequence

from lotsched_xl.tables.layout import Axis, Source
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.page import Field, Page, number_field

DATA_ROW = 7


class ChartData:
    """Each `add` puts a small table to the right of the last."""

    def __init__(self, title: str) -> None:
        # The two wide columns each hold a column of charts, so the figures cannot move them.
        self.page = Page(title, "Charts", (86, 86))
        self._next_column = 3

    def add(self, heading: str, fields: Sequence[Field]) -> list[Source]:
        self.page.put(DATA_ROW - 1, self._next_column, heading, look.GROUP, len(fields))
        areas = self.page.table(DATA_ROW, self._next_column, fields)
        self._next_column += len(fields) + 1
        return [Source(self.page.sheet.title, area) for area in areas]

    def add_curve(
        self, heading: str, quantity: str, times: Sequence[float], values: Sequence[float]
    ) -> tuple[Source, Source]:
        x, y = self.add(
            heading, [number_field("Time", times, 4), number_field(quantity, values, 4)]
        )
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
