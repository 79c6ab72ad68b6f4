"""The figures behind a chart, its axes and its labels."""

import math
from collections.abc import Sequence

from lotsched_xl.tables.layout import Axis, Source
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.page import Page, ResultColumn, number_column

_LONGEST_LABEL = 40


class ChartData:
    """Puts the figures that charts plot on a page, with their headers on `row`.

    A chart plots only its own sheet, so a sheet that the user renames in order to keep it stays
    true.
    """

    def __init__(self, page: Page, row: int) -> None:
        self._page, self._row = page, row

    def add(self, columns: Sequence[ResultColumn]) -> list[Source]:
        """Put a table to the right of all that is on the page. Returns each column's cells."""
        sheet = self._page.sheet
        areas = self._page.table(self._row, len(sheet.column_widths) + 1, columns)
        return [Source(sheet.title, area) for area in areas]

    def add_curve(self, name: str, x: Sequence[float], y: Sequence[float]) -> tuple[Source, Source]:
        """Put a curve's points on the page. Returns the cells of its x and of its y."""
        times, values = self.add([number_column("Time", x, 4), number_column(name, y, 4)])
        return times, values


def fitted_axis(title: str, low: float, high: float) -> Axis:
    """An axis with round ends round `low` and `high`, and as many decimals as its steps need."""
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


def chart_label(name: str) -> str:
    """An item's or a line's name, short enough to leave room for the plot."""
    label = f"Item {name}" if name.isdigit() else " ".join(name.split())
    # The middle goes, since long names tend to differ at one end or the other.
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[:half]}…{label[1 - half :]}"
