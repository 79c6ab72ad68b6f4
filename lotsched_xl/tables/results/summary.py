"""The Results sheet: the answer, the headline figures, the limits, and a row per item.

Every figure keeps its cell from one Solve to the next, since users' formulas point at them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lotsched_xl.cyclic.plan import Plan
from lotsched_xl.paper.costs import LotTable
from lotsched_xl.phrases import listed
from lotsched_xl.problem.limits import LIMITS
from lotsched_xl.problem.settings import Settings
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import UNUSED, Inputs
from lotsched_xl.tables.layout import Plain, Sheet, Style
from lotsched_xl.tables.limit_figures import ShownLimit, shown_limits
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.columns import economic_columns, plan_columns
from lotsched_xl.tables.results.headlines import headlines
from lotsched_xl.tables.results.page import SPACER, Page, ResultColumn

_ANSWER_ROW, _WARNING_ROW, _FIGURES_ROW, _NOTES_ROW, _ITEMS_ROW = 2, 3, 5, 18, 24
_NOTE_ROWS = 3
_LINES_IN_A_ROW = 26
_RIGHT = 6  # the first column of the right-hand panels
_PLAN_LOT_COLUMN = 3
_WIDTHS = (26, 12, 12, 11, 11, 11, 13, 13, 12, 12, 12, 12, 13, 13)


def results_sheet(title: str, inputs: Inputs, solution: Solution) -> Sheet:
    """The sheet, under this title."""
    page = Page(title, "Results", _WIDTHS)
    spacers = _WARNING_ROW, _FIGURES_ROW - 1, _NOTES_ROW - 1, _ITEMS_ROW - 2
    page.sheet.row_heights |= dict.fromkeys(spacers, SPACER)
    _add_items(page, inputs, solution)
    _add_headlines(page, inputs.settings, solution)
    _add_limits(page, inputs, solution.plan)
    _add_words(page, inputs, solution)
    return page.finished()


def _add_words(page: Page, inputs: Inputs, solution: Solution) -> None:
    answers = solution.answers
    if solution.dated:
        answers[0] += " For its runs, stock and orders, run lotsched solve with --json."
    page.paragraph(_ANSWER_ROW, "\n".join(answers), look.ANSWER)
    page.name("LS_ANSWER", _ANSWER_ROW, 0)
    warnings = [*solution.warnings, *inputs.warnings]
    banner = _take_a_rowful(page, warnings, 0, len(_WIDTHS) - 2)
    if banner:
        page.paragraph(_WARNING_ROW, banner, look.WARNING)
    page.name("LS_WARNINGS", _WARNING_ROW, 0)
    _add_panel(page, "Notes", [*warnings, *solution.notes] or ["None."], 0, _RIGHT - 1)
    _add_panel(page, "How the table was read", _readings(inputs), _RIGHT, len(_WIDTHS) - _RIGHT)


def _readings(inputs: Inputs) -> list[str]:
    columns = []
    unused = [reading.meaning for reading in inputs.columns if reading.unit == UNUSED]
    for reading in (reading for reading in inputs.columns if reading.unit != UNUSED):
        typed = " ".join(reading.header.split())
        same = typed.casefold().startswith(reading.meaning.casefold())
        meaning = reading.meaning if same or not typed else f"{reading.meaning} (“{typed}”)"
        columns.append(f"{reading.column}: {meaning}" + (reading.unit and f", {reading.unit}"))
    ignored = [f"Ignored: {listed(inputs.ignored, 20)}."] if inputs.ignored else []
    source = f" in {inputs.source}" if inputs.source else ""
    count = len(inputs.items)
    unused_note = [f"Blank or 0 throughout: {listed(unused, 20)}."] if unused else []
    heading = f"{count:,} {'item' if count == 1 else 'items'}{source}."
    return [heading, "; ".join(columns) + ".", *unused_note, *ignored, *inputs.notes]


def _add_panel(page: Page, heading: str, paragraphs: list[str], column: int, span: int) -> None:
    page.put(_NOTES_ROW, column, heading, look.HEADER, span)
    for row in range(_NOTES_ROW + 1, _NOTES_ROW + 1 + _NOTE_ROWS):
        page.sheet.row_heights[row] = 2
        if paragraphs:
            page.put(row, column, _take_a_rowful(page, paragraphs, column, span), look.NOTE, span)


def _take_a_rowful(page: Page, paragraphs: list[str], column: int, span: int) -> str:
    """Remove and join as many paragraphs as one row of the sheet can show."""
    taken: list[str] = []
    lines = 0
    while paragraphs:
        lines += page.lines_needed(paragraphs[0], look.NOTE, column, span)
        if taken and lines > _LINES_IN_A_ROW:
            break
        taken.append(paragraphs.pop(0))
    return "\n".join(taken)


def _add_headlines(page: Page, settings: Settings, solution: Solution) -> None:
    page.put(_FIGURES_ROW, 0, "Headline figures", look.HEADER)
    page.put(_FIGURES_ROW, 1, "Plan", look.NUMBER_HEADER)
    page.put(_FIGURES_ROW, 2, "At T*", look.NUMBER_HEADER)
    page.put(_FIGURES_ROW, 3, None, look.HEADER, 2)
    alarm = look.WARNING
    for row, line in enumerate(headlines(settings, solution), _FIGURES_ROW + 1):
        page.put(row, 0, line.label, replace(look.TEXT, bold=line.bold))
        page.put(row, 3, line.unit and f" {line.unit}", look.UNIT, 2)
        for column, figure in enumerate((line.plan, line.economic), 1):
            style = look.number_style(line.number_format, bold=line.bold)
            if figure and figure.alarming:
                style = replace(style, bold=True, colour=alarm.colour, fill=alarm.fill)
            page.put(row, column, figure and figure.value, style)
            if figure:
                page.name(figure.name, row, column)


def _add_limits(page: Page, inputs: Inputs, plan: Plan | None) -> None:
    """The tightest limit of each kind. The Bounds sheet lists them all."""
    spans = (1, 2, 1, 1, 2, 1)
    starts = [_RIGHT + sum(spans[:place]) for place in range(len(spans))]
    headers = "Limit", "Tightest for", "State", "Slack", "", f"Cost per {inputs.settings.time_unit}"
    for column, span, header in zip(starts, spans, headers, strict=True):
        style = look.NUMBER_HEADER if header.startswith(("Slack", "Cost")) else look.HEADER
        page.put(_FIGURES_ROW, column, header or None, style, span)
    limits = shown_limits(plan, inputs) if plan else []
    for row, name in enumerate((each.name for each in LIMITS), _FIGURES_ROW + 1):
        limit = min((each for each in limits if each.name == name), key=_looseness, default=None)
        if limit is None:
            page.put(row, _RIGHT, name, look.UNIT)
            page.put(row, _RIGHT + 1, "not set" if plan else "no plan", look.UNIT, sum(spans) - 1)
            continue
        text = replace(look.TEXT, bold=limit.binds)
        cost = limit.cost if limit.binds else None
        cells: Sequence[tuple[Plain, Style]] = (
            (name, text),
            (limit.subject, replace(text, wrap=len(limit.subject or "") > 20)),
            (limit.state, text),
            (limit.slack, look.number_style(look.fitting_format([limit.slack]))),
            (f" {limit.unit}", look.UNIT),
            (cost, look.number_style(look.fitting_format([cost]), bold=True)),
        )
        for column, span, (value, style) in zip(starts, spans, cells, strict=True):
            page.put(row, column, value, style, span)


def _looseness(limit: ShownLimit) -> tuple[bool, float, float]:
    return not limit.binds, -limit.cost, limit.slack / (limit.allowed or 1)


def _add_items(page: Page, inputs: Inputs, solution: Solution) -> None:
    plan, economic = solution.plan, solution.economic
    planned = plan_columns(plan.items if plan else [], inputs)[1:]
    no_lots = LotTable((), *[np.zeros(0)] * 5)
    at_economic = economic_columns(economic.items if economic else no_lots, inputs)
    blank = [None] * len(inputs.items)
    columns = [each._replace(values=each.values or blank) for each in planned + at_economic]
    areas = page.long_table(_ITEMS_ROW, [ResultColumn("Item", inputs.items.names), *columns])
    page.sheet.names |= {"LS_ITEMS": areas[0], "LS_PLAN_LOTS": areas[_PLAN_LOT_COLUMN]}
    page.sheet.names["LS_QSTAR"] = areas[1 + len(planned)]
    plan_heading = "The plan" if plan else "There is no plan"
    economic_heading = "At T*, with no limits" if economic else "There is no T*"
    page.put(_ITEMS_ROW - 1, 1, plan_heading, look.GROUP, len(planned))
    economic_style = replace(look.GROUP, fill="F0F0F0", colour=look.GREY)
    page.put(_ITEMS_ROW - 1, 1 + len(planned), economic_heading, economic_style, len(at_economic))
