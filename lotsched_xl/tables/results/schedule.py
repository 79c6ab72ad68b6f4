"""The Schedule sheet: a Gantt chart, and a row for every setup and run."""

from dataclasses import replace

from lotsched_xl.cyclic.plan import Plan
from lotsched_xl.phrases import counted, percent, readable
from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import describe_duration
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Sheet
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.chart_data import ChartData
from lotsched_xl.tables.results.columns import schedule_columns
from lotsched_xl.tables.results.gantt import gantt
from lotsched_xl.tables.results.page import SPACER, Page
from lotsched_xl.tables.shop_clock import ShopClock

# The chart lies over two rows whose heights vary, so that the table never moves.
_GANTT_ROW, _TABLE_ROW = 3, 6
_WIDTHS = (26, 12, 22, 12, 12, 12, 12, 12, 12, 12)
_MOST_LINES_IN_WORDS = 20


def schedule_sheet(title: str, inputs: Inputs, solution: Solution) -> Sheet:
    """The sheet. With no plan, it says why there is none."""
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
        f"{readable(inputs.settings.working_hours_per_week)} working hours a week, "
        "which are taken to be spread evenly over it. "
        "Each run starts as that item's stock runs out, and its quantity includes any rejects.",
        look.NOTE,
    )
    areas = page.long_table(_TABLE_ROW, schedule_columns(plan, inputs))
    page.end_print_at(areas[0].last_row)
    width = round(sum(page.sheet.column_widths) * 7)
    chart = gantt(plan, ShopClock(inputs.settings).hours, ChartData(page, _TABLE_ROW))
    page.sheet.charts.append(replace(chart, row=_GANTT_ROW, width=width))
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
