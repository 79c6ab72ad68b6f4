"""The chart of stock over one cycle, under the plan or, where there is none, at T*."""

import numpy as np

from lotsched_xl.paper.costs import stock_over_cycle
from lotsched_xl.problem.items import made_rows
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Chart, Series
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.chart_data import ChartData, chart_label, fitted_axis
from lotsched_xl.tables.shop_clock import ShopClock


def stock_chart(inputs: Inputs, solution: Solution, data: ChartData) -> Chart | None:
    """A curve for each of the items with the highest peaks. None if there is no plan and no T*."""
    plan, items, made = solution.plan, inputs.items, made_rows(inputs.items)
    if plan:
        peaks = np.array([item.peak_stock for item in plan.items])
    elif economic := solution.economic:
        peaks, cycle = economic.items.peak_stock, economic.cycle
    else:
        return None
    fullest = made[np.sort(np.argsort(-peaks[made], kind="stable")[: len(look.PALETTE)])]
    days, series, longest, lowest = ShopClock(inputs.settings).days, [], 0.0, 0.0
    for row, colour in zip(fullest.tolist(), look.PALETTE, strict=False):
        name = items.names[row]
        times, stock = plan.stock_curve(name) if plan else stock_over_cycle(items, row, cycle)
        sources = data.add_curve(chart_label(name), (times * days).tolist(), stock.tolist())
        series.append(Series(chart_label(name), *sources, colour))
        longest, lowest = max(longest, float(times[-1] * days)), min(lowest, float(stock.min()))
    title = "Stock over a cycle of the plan" if plan else "Stock over a cycle at T*"
    if len(made) > len(series):
        title += f" (the {len(series)} fullest of {len(made):,} items)"
    stock_axis = fitted_axis(f"Stock ({inputs.goods})", lowest, float(peaks.max()) * 1.02)
    time_axis = fitted_axis("Days into the cycle", 0, longest)
    return Chart("scatter", title, time_axis, stock_axis, series)
