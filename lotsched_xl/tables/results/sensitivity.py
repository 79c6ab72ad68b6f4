"""The Sensitivity sheet, and its tornado charts."""

from collections.abc import Sequence
from dataclasses import replace

from lotsched_xl.paper.sensitivity import Sensitivity
from lotsched_xl.phrases import percent
from lotsched_xl.solution import Solution
from lotsched_xl.tables.fields import PARAMETER_LABELS
from lotsched_xl.tables.layout import Axis, Chart, Series, Sheet
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.chart_data import ChartData
from lotsched_xl.tables.results.columns import sensitivity_columns
from lotsched_xl.tables.results.page import Page, ResultColumn

_TABLE_ROW = 3


def sensitivity_sheet(title: str, solution: Solution) -> Sheet:
    """The sheet. With no T*, it says why there is none."""
    page = Page(title, "Sensitivity", (20, 11, 11, 11, 11, 11, 2, 86))
    if solution.economic is None:
        page.paragraph(2, solution.economic_answer, look.ANSWER)
        return page.finished()
    page.paragraph(
        2,
        f"Each row changes one column by {percent(solution.sensitivity[0].change)} for every item, "
        "as in the paper's Table 6. The limits play no part. A change is undefined where a "
        "production rate falls to its demand, no T* is left, or the figure was 0 before.",
        look.PROSE,
    )
    page.table(_TABLE_ROW, 0, sensitivity_columns(solution.sensitivity))
    rows = range(_TABLE_ROW + 1, _TABLE_ROW + 1 + len(solution.sensitivity))
    page.sheet.row_heights |= dict.fromkeys(rows, 20)
    page.end_print_at(rows.stop)
    chart = tornado(solution.sensitivity, ChartData(page, _TABLE_ROW), "cycle_change", "T*")
    page.sheet.charts.append(replace(chart, row=_TABLE_ROW + 1, column=7))
    page.sheet.frozen_rows = _TABLE_ROW + 1
    return page.finished()


def tornado(rows: Sequence[Sensitivity], data: ChartData, effect: str, subject: str) -> Chart:
    """A bar per parameter, the longest first, for how far it moves one figure.

    `effect` is that figure's field in the rows, and `subject` its name in the chart's titles.
    """
    bars = []
    for up, down in zip(rows[::2], rows[1::2], strict=True):
        moves = (getattr(down, effect), getattr(up, effect))
        label = PARAMETER_LABELS[up.parameter] + (" (part undefined)" if None in moves else "")
        bars.append((label, *moves))
    bars.sort(key=lambda bar: -max(abs(move or 0) for move in bar[1:]))
    labels, lower, higher = zip(*bars, strict=True)
    size = percent(rows[0].change)
    names = (f"{size} lower", f"{size} higher")
    moved = map(ResultColumn, names, (lower, higher), [look.SIGNED_PERCENT] * 2)
    categories, *sources = data.add([ResultColumn("Bar of the chart", labels), *moved])
    widest = max(abs(move or 0) for move in lower + higher)
    series = list(map(Series, names, [categories] * 2, sources, (look.ORANGE, look.BLUE)))
    axis = Axis(f"Change in {subject}", "0%" if widest > 0.1 else look.PERCENT)
    return Chart("tornado", f"What moves {subject}", Axis("Parameter"), axis, series)
