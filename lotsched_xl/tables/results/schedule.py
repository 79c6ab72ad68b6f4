"""The Schedule sheet: a Gantt chart, and a row for every setup and run."""

from collections import defaultdict
from typing import NamedTuple

from lotsched_xl.phrases import counted, percent, readable
from lotsched_xl.planning.plan import Plan, Run
from lotsched_xl.planning.settings import Settings
from lotsched_xl.planning.solution import Solution
from lotsched_xl.planning.time_units import describe_duration
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Axis, Chart, Series, Sheet
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.chart_data import ChartData, fitted_axis
from lotsched_xl.tables.results.columns import schedule_columns
from lotsched_xl.tables.results.page import SPACER, Field, Page
from lotsched_xl.tables.results.stock_chart import chart_label
from lotsched_xl.tables.shop_clock import ShopClock

# The chart lies over two rows whose heights vary, so that the table never moves.
_GANTT_ROW, _TABLE_ROW = 3, 6
_WIDTHS = (26, 12, 22, 12, 12, 12, 12, 12, 12, 12)
_MOST_BARS = 40
_MOST_RUNS_IN_A_BAR = 32  # three series each, and Excel allows 255
_MOST_LINES_IN_WORDS = 20


class _Bar(NamedTuple):
    label: str
    runs: list[Run]


def schedule_sheet(title: str, inputs: Inputs, solution: Solution, data: ChartData) -> Sheet:
    page = Page(title, "Schedule", _WIDTHS)
    plan = solution.plan
    if plan is None:
        page.paragraph(2, solution.answer, look.ANSWER)
        if solution.warnings:
            page.paragraph(3, "\n".join(solution.warnings), look.WARNING)
        return page.finished()
    page.paragraph(2, _lines_in_words(plan, inputs.settings), look.ANSWER)
    page.paragraph(
        _TABLE_ROW - 1,
        "Hours and minutes are working time, counted from the start of the line's cycle, at "
        f"{readable(inputs.settings.working_hours_per_week)} working hours a week. "
        "Each run starts as that item's stock runs out, and its quantity includes any rejects.",
        look.NOTE,
    )
    page.long_table(_TABLE_ROW, schedule_columns(plan, inputs.settings))
    width = round(sum(page.sheet.column_widths) * 7)
    chart = _gantt(plan, ShopClock(inputs.settings).hours, data, width)
    page.sheet.charts.append(chart)
    half = round((chart.height * 0.75 + SPACER) / 2)
    page.sheet.row_heights |= {_GANTT_ROW: half, _GANTT_ROW + 1: half}
    return page.finished()


def _lines_in_words(plan: Plan, settings: Settings) -> str:
    hours = ShopClock(settings).hours
    sentences = [
        f"{line.name if len(plan.lines) > 1 else 'The line'} repeats "
        f"{counted(len(line.runs), 'run')} every "
        f"{describe_duration(line.cycle, settings.time_unit)}, which is "
        f"{counted(line.cycle * hours, 'working hour')}, and is busy {percent(line.load)} of them."
        for line in plan.lines[:_MOST_LINES_IN_WORDS]
    ]
    if len(plan.lines) > len(sentences):
        sentences.append(f"The table holds all {len(plan.lines):,} lines.")
    return "\n".join(sentences)


def _bars(plan: Plan) -> tuple[list[_Bar], bool]:
    """A bar per item, from as early a part of the cycle as fits; and whether that is all."""
    timeline = sorted(
        (run.setup_start, number, place)
        for number, line in enumerate(plan.lines)
        for place, run in enumerate(line.runs[: _MOST_BARS * _MOST_RUNS_IN_A_BAR])
    )
    runs_of: dict[tuple[int, str], list[Run]] = defaultdict(list)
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


def _gantt(plan: Plan, hours: float, data: ChartData, width: int) -> Chart:
    bars, whole = _bars(plan)
    fields = [Field("Item", [bar.label for bar in bars])]
    for turn in range(max(len(bar.runs) for bar in bars)):
        lengths = zip(*(_segments(bar.runs, turn, hours) for bar in bars), strict=True)
        for name, values in zip(("Wait", "Setup", "Run"), lengths, strict=True):
            fields.append(Field(name, values, "#,##0.00"))
    # Excel counts legend entries from the first series and LibreOffice from the last. One more
    # series makes the two that are shown, the first Setup and the last Run, the same either way.
    fields.append(Field("Wait", [0.0] * len(bars), "#,##0.00"))
    shown = (1, len(fields) - 3)
    categories, *sources = data.add("Gantt chart, in working hours", fields)
    colours = {"Wait": None, "Setup": look.ORANGE, "Run": look.BLUE}
    series = [
        Series(field.header, categories, source, colours[field.header], in_legend=place in shown)
        for place, (field, source) in enumerate(zip(fields[1:], sources, strict=True))
    ]
    if whole:
        title, end = "One cycle", max(line.cycle for line in plan.lines)
    else:
        title = f"The first {counted(sum(len(bar.runs) for bar in bars), 'run')} of the cycle"
        end = max(bar.runs[-1].end for bar in bars)
    time_axis = fitted_axis("Working hours into the cycle", 0, end * hours)
    height = 150 + 19 * len(bars)
    return Chart("gantt", title, Axis("Item"), time_axis, series, _GANTT_ROW, 0, width, height)


def _segments(runs: list[Run], turn: int, hours: float) -> tuple[float, float, float]:
    """The wait, the setup and the run of one turn of an item, in hours."""
    if turn >= len(runs):
        return 0.0, 0.0, 0.0
    run = runs[turn]
    wait = max(0.0, run.setup_start - (runs[turn - 1].end if turn else 0.0))
    return wait * hours, (run.start - run.setup_start) * hours, (run.end - run.start) * hours
