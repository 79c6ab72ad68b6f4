"""The Gantt chart: a bar per item, stacked from waits, setups and runs."""

import itertools
from collections import defaultdict
from typing import NamedTuple

from lotsched_xl.cyclic.plan import Plan, PlannedRun
from lotsched_xl.phrases import counted
from lotsched_xl.tables.layout import Axis, Chart, Series
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.chart_data import ChartData, chart_label, fitted_axis
from lotsched_xl.tables.results.page import ResultColumn

_MOST_BARS = 40
_MOST_RUNS_IN_A_BAR = 32  # three series each, and Excel allows 255
_COLOURS = {"Wait": None, "Setup": look.ORANGE, "Run": look.BLUE}


class _Bar(NamedTuple):
    label: str
    runs: list[PlannedRun]


def gantt(plan: Plan, hours: float, data: ChartData) -> Chart:
    """The chart of one cycle, or of its start if it is long.

    `hours` is the working hours in one time unit.
    """
    bars, whole = _bars(plan)
    columns = []
    for turn in range(max(len(bar.runs) for bar in bars)):
        lengths = zip(*(_segments(bar.runs, turn, hours) for bar in bars), strict=True)
        for name, values in zip(_COLOURS, lengths, strict=True):
            columns.append(ResultColumn(f"{name} {turn + 1}", values, "#,##0.00"))
    # Excel counts legend entries from the first series and LibreOffice from the last. One more
    # series makes the two that are shown, the first Setup and the last Run, the same either way.
    columns.append(ResultColumn("End", [0.0] * len(bars), "#,##0.00"))
    names = ResultColumn("Bar of the chart", [bar.label for bar in bars])
    labels, *sources = data.add([names, *columns])
    series = [
        Series(name, labels, source, _COLOURS[name], in_legend=place in (1, len(sources) - 2))
        for place, (source, name) in enumerate(zip(sources, itertools.cycle(_COLOURS)))
    ]
    if whole:
        title, end = "One cycle", max(line.cycle for line in plan.lines)
    else:
        title = f"The first {counted(sum(len(bar.runs) for bar in bars), 'run')} of the cycle"
        end = max(bar.runs[-1].end for bar in bars)
    time_axis = fitted_axis("Working hours into the cycle", 0, end * hours)
    return Chart("gantt", title, Axis("Item"), time_axis, series, height=150 + 19 * len(bars))


def _bars(plan: Plan) -> tuple[list[_Bar], bool]:
    """A bar per item, from as early a part of the cycle as fits; and whether that is all."""
    timeline = sorted(
        (run.setup_start, number, place)
        for number, line in enumerate(plan.lines)
        for place, run in enumerate(line.runs[: _MOST_BARS * _MOST_RUNS_IN_A_BAR])
    )
    runs_of: dict[tuple[int, str], list[PlannedRun]] = defaultdict(list)
    for _, number, place in timeline:
        run = plan.lines[number].runs[place]
        earlier = runs_of.get((number, run.item), ())
        if len(earlier) == _MOST_RUNS_IN_A_BAR or (not earlier and len(runs_of) == _MOST_BARS):
            break
        runs_of[number, run.item].append(run)
    bars = []
    for (number, item), runs in sorted(runs_of.items(), key=lambda entry: entry[0][0]):
        line = f"{chart_label(plan.lines[number].name)}: " if len(plan.lines) > 1 else ""
        bars.append(_Bar(line + chart_label(item), runs))
    return bars, sum(map(len, runs_of.values())) == sum(len(line.runs) for line in plan.lines)


def _segments(runs: list[PlannedRun], turn: int, hours: float) -> tuple[float, float, float]:
    """The wait, the setup and the run of one turn of an item, in hours."""
    if turn >= len(runs):
        return 0.0, 0.0, 0.0
    run = runs[turn]
    wait = max(0.0, run.setup_start - (runs[turn - 1].end if turn else 0.0))
    return wait * hours, (run.start - run.setup_start) * hours, (run.end - run.start) * hours
