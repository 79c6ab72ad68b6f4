"""The Charts sheet: cost against cycle, stock over a cycle, a tornado, and f(T)."""

from dataclasses import replace

import numpy as np

from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.paper.costs import costs_at
from lotsched_xl.paper.optimality import Optimality
from lotsched_xl.phrases import counted
from lotsched_xl.problem.items import Items
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Chart, Series, Sheet
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.chart_data import ChartData, fitted_axis
from lotsched_xl.tables.results.page import SPACER, Page
from lotsched_xl.tables.results.sensitivity import tornado
from lotsched_xl.tables.results.stock_chart import stock_chart

_FIRST_ROW, _DATA_ROW = 3, 6
_POINTS = 33


def charts_sheet(title: str, inputs: Inputs, solution: Solution) -> Sheet:
    """The sheet, with those of its four charts that have something to show."""
    page = Page(title, "Charts", (86, 86))
    if solution.dated and next(inputs.items.repeating_faults(), None):
        page.put(2, 0, solution.economic_answer, look.WARNING, 2)
        return page.finished()
    page.end_print_at(_FIRST_ROW + 1)
    data = ChartData(page, _DATA_ROW)
    lots = DecayingLots.of(inputs.items)
    rows = solution.sensitivity
    candidates = (
        _cost_chart(inputs.items, lots, solution, data),
        stock_chart(inputs, solution, data),
        tornado(rows, data, "cost_change", "the cost at T*") if solution.economic else None,
        _optimality_chart(lots, solution, data),
    )
    for place, chart in enumerate(filter(None, candidates)):
        row, column = divmod(place, 2)
        page.sheet.charts.append(replace(chart, row=_FIRST_ROW + row, column=column))
        page.sheet.row_heights[_FIRST_ROW + row] = chart.height * 0.75 + SPACER
    caution = solution.warnings[:1] if solution.economic else [solution.economic_answer]
    if caution:
        page.put(2, 0, caution[0], look.WARNING, 2)
    page.put(_DATA_ROW, 0, "The figures behind the charts are to the right.", look.SMALL_PRINT)
    return page.finished()


def _cost_chart(items: Items, lots: DecayingLots, solution: Solution, data: ChartData) -> Chart:
    unit = solution.time_unit
    marks = {}
    if solution.economic:
        marks["T*"] = (solution.economic.cycle, solution.economic.cost, look.VERMILION)
    plan = solution.plan
    if plan and len(plan.lines) == 1 and len(plan.lines[0].runs) == len(lots):
        # The curve uses each row's own setup, so such a plan lies off it.
        name = "Plan with changeovers" if items.changeover_costs else "Plan"
        marks[name] = (plan.lines[0].cycle, plan.cost, look.GREEN)
    marked = [cycle for cycle, _, _ in marks.values()] or [1 / (lots.decay_rate.max() or 1)]
    cycles = np.geomspace(min(marked) * 0.4, max(marked) * 2.2, _POINTS).tolist()
    costs = [costs_at(lots, cycle).total for cycle in cycles]
    curve = data.add_curve("Cost", cycles, costs)
    series = [Series("Common cycle with no limits", *curve, look.BLUE)]
    for name, (cycle, cost, colour) in marks.items():
        sources = data.add_curve(name, [cycle], [cost])
        series.append(Series(f"{name}: {counted(cycle, unit)}", *sources, colour, "points"))
        costs = [*costs, cost]
    margin = (max(costs) - min(costs)) * 0.08
    x_axis = fitted_axis(f"Cycle ({unit}s)", 0, cycles[-1])
    y_axis = fitted_axis(f"Cost per {unit}", max(0, min(costs) - margin), max(costs))
    return Chart("scatter", "Cost against cycle", x_axis, y_axis, series)


def _optimality_chart(lots: DecayingLots, solution: Solution, data: ChartData) -> Chart | None:
    economic = solution.economic
    if economic is None:
        return None
    f = Optimality(lots)
    cycles = sorted({*np.linspace(0, economic.t_max * 1.1, _POINTS).tolist(), economic.cycle})
    values = [f(cycle) for cycle in cycles]
    bracket = [economic.t_min, economic.t_max]
    ends = data.add_curve("Bracket", bracket, [f(cycle) for cycle in bracket])
    root = data.add_curve("Root", [economic.cycle], [0.0])
    zero = data.add_curve("Zero", [0.0, cycles[-1]], [0.0, 0.0])
    label = f"T*: {counted(economic.cycle, solution.time_unit)}"
    series = [
        Series("f(T)", *data.add_curve("f(T)", cycles, values), look.BLUE),
        Series("f = 0", *zero, look.GREY, "dashes"),
        Series("T_min and T_max", *ends, look.ORANGE, "points"),
        Series(label, *root, look.VERMILION, "points"),
    ]
    x_axis = fitted_axis(f"Cycle ({solution.time_unit}s)", 0, cycles[-1])
    y_axis = fitted_axis("f(T) (money)", values[0] * 1.05, values[-1])
    return Chart("scatter", "The paper's f(T) and its bracket", x_axis, y_axis, series)
