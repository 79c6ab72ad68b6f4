"""Stock over one cycle, under the plan or, where there is none, at T*."""

from typing import NamedTuple

import numpy as np

from lotsched_xl.lots.decaying import Lots
from lotsched_xl.problem.items import Floats
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Chart, Series
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.chart_data import ChartData, fitted_axis
from lotsched_xl.tables.shop_clock import ShopClock

_POINTS = 41
_LONGEST_LABEL = 40


class _Rhythm(NamedTuple):
    """When one item's runs start, in order, and how long each lot lasts."""

    cycle: float
    starts: Floats
    lengths: Floats


def stock_chart(inputs: Inputs, lots: Lots, solution: Solution, data: ChartData) -> Chart | None:
    if solution.plan:
        peaks = np.array([item.peak_stock for item in solution.plan.items])
    elif solution.economic:
        peaks = solution.economic.items.peak_stock
    else:
        return None
    fullest = np.sort(np.argsort(-peaks[lots.rows], kind="stable")[: len(look.PALETTE)])
    days = ShopClock(inputs.settings).days
    series, longest = [], 0.0
    for position, colour in zip(fullest.tolist(), look.PALETTE, strict=False):
        name = inputs.items.names[lots.rows[position]]
        times, stock = _stock_curve(lots, position, _rhythm(solution, name))
        sources = data.add_curve(chart_label(name), (times * days).tolist(), stock.tolist())
        series.append(Series(chart_label(name), *sources, colour))
        longest = max(longest, times[-1] * days)
    title = "Stock over a cycle of the plan" if solution.plan else "Stock over a cycle at T*"
    if len(lots) > len(series):
        title += f" (the {len(series)} fullest of {len(lots):,} items)"
    return Chart(
        "scatter",
        title,
        fitted_axis("Days into the cycle", 0, float(longest)),
        fitted_axis(f"Stock ({inputs.goods})", 0, float(peaks.max()) * 1.02),
        series,
    )


def chart_label(name: str) -> str:
    """An item's name, short enough to leave room for the plot."""
    label = f"Item {name}" if name.isdigit() else " ".join(name.split())
    # The middle goes, since long names tend to differ at one end or the other.
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[:half]}…{label[1 - half :]}"


def _rhythm(solution: Solution, name: str) -> _Rhythm:
    for line in solution.plan.lines if solution.plan else ():
        runs = [(run.start, run.covers) for run in line.runs if run.item == name]
        if runs:
            return _Rhythm(line.cycle, *np.array(runs).T)
    assert solution.economic
    return _Rhythm(solution.economic.cycle, np.zeros(1), np.array([solution.economic.cycle]))


def _stock_curve(lots: Lots, position: int, rhythm: _Rhythm) -> tuple[Floats, Floats]:
    cycle, starts, lengths = rhythm
    item = lots.take(slice(position, position + 1))
    corners = np.concatenate([starts, starts + item.run_time(lengths)]) % cycle
    times = np.union1d(np.linspace(0, cycle, _POINTS), corners)
    # Before the first run, index −1 is the last lot of the cycle before.
    current = np.searchsorted(starts, times, side="right") - 1
    since = np.minimum((times - starts[current]) % cycle, lengths[current])
    return times, item.stock(lengths[current], since)
