"""Results as plain text, for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import datetime

from lotsched_xl.dated.plan import DatedPlan
from lotsched_xl.dated.wording import date_text
from lotsched_xl.paper.experiment import Comparison
from lotsched_xl.phrases import percent, readable
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Plain
from lotsched_xl.tables.results.columns import economic_columns, plan_columns
from lotsched_xl.tables.results.headlines import NamedFigure, headlines
from lotsched_xl.tables.results.page import ResultColumn

_WIDTH = 96
_MOST_ITEMS = _MOST_RUNS = 20
_MOST_ORDERS = 5


def summary_text(inputs: Inputs, solution: Solution) -> str:
    """What `lotsched solve` prints: the answers, warnings, headline figures, items and notes."""
    warnings = (*solution.warnings, *inputs.warnings)
    notes = [note for note in solution.notes if note not in solution.answers]
    sections = (
        _paragraphs(solution.answers),
        "\n".join(["WARNING", _paragraphs(warnings, "! ")]) if warnings else "",
        *(_dated_tables(solution.dated) if solution.dated else ()),
        *(
            ()
            if solution.dated
            else (_headline_table(inputs, solution), _item_table(inputs, solution))
        ),
        _paragraphs([*notes, *inputs.notes, *_ignored(inputs)], "- "),
    )
    return "\n\n".join(filter(None, sections))


def comparison_text(rows: Sequence[Comparison], seed: int) -> str:
    """Bisection against Newton-Raphson on random tables, laid out as the paper's Table 8."""
    table = [["Items", "T*", "Bisection: cost", "steps", "ms", "Newton: cost", "steps", "ms"]]
    for size, *methods in rows:
        table.append([f"{size:,}", f"{methods[-1].cycle:.6f}"])
        for method in methods:
            table[-1] += [f"{method.cost:,.2f}", str(method.steps), f"{method.seconds * 1e3:.2f}"]
    apart = max(abs(row.bisection.cost / row.newton.cost - 1) for row in rows)
    return (
        f"Random tables drawn as in the paper's Table 7, from seed {seed}.\n\n{_aligned(table)}\n\n"
        f"The two methods' costs differ by a relative {apart:.1e} at most."
    )


def _dated_tables(plan: DatedPlan) -> Iterator[str]:
    """The costs, the first runs, and the first orders that fall short."""
    parts = [
        [f"    {key.replace('_', ' ').capitalize()}", _shown(cost)]
        for key, cost in asdict(plan.costs).items()
        if cost
    ]
    figures = [["Dated plan", plan.status], ["Cost over the horizon", _shown(plan.cost)], *parts]
    if plan.lower_bound is not None and plan.gap is not None:
        figures.append(["Lower bound on any plan", _shown(plan.lower_bound)])
        figures.append(["Gap to that bound (of its avoidable part)", percent(plan.gap)])
    yield _aligned(figures)

    rows = [["Item", "Line", "Lot", "Setup from", "Start", "End", "Quantity"]]
    for run in sorted(plan.runs, key=lambda run: run.start)[:_MOST_RUNS]:
        setup = _moment(run.setup_start, run.start) if run.setup_start < run.start else ""
        times = setup, _moment(run.start, None), _moment(run.end, run.start)
        rows.append(
            [_shown(run.item), _shown(run.line), str(run.lot), *times, _shown(run.quantity)]
        )
    yield _aligned(rows) + _rest(len(plan.runs) - _MOST_RUNS, "runs") if plan.runs else ""

    short = sorted((order for order in plan.orders if order.reason), key=lambda order: order.date)
    texts = [
        f"{order.item} for {date_text(order.date)}: {_shown(order.on_time)} of "
        f"{_shown(order.quantity)} on time. {order.reason}"
        for order in short[:_MOST_ORDERS]
    ]
    rest = _rest(len(short) - _MOST_ORDERS, "orders")
    yield f"Orders that fall short\n{_paragraphs(texts, '* ')}{rest}" if short else ""


def _moment(time: datetime, beside: datetime | None) -> str:
    """With its date, unless the time beside it has the same."""
    is_same_day = beside is not None and beside.date() == time.date()
    return f"{time:%H:%M}" if is_same_day else f"{date_text(time)} {time:%H:%M}"


def _rest(count: int, what: str) -> str:
    return f"\n... and {count:,} more {what}, which --json lists" if count > 0 else ""


def _ignored(inputs: Inputs) -> list[str]:
    return [f"Columns ignored: {', '.join(inputs.ignored)}."] if inputs.ignored else []


def _paragraphs(texts: Sequence[str], lead: str = "") -> str:
    return "\n".join(
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=lead,
            subsequent_indent=" " * len(lead),
            break_on_hyphens=False,
        )
        for text in texts
    )


def _headline_table(inputs: Inputs, solution: Solution) -> str:
    def shown(figure: NamedFigure | None, number_format: str) -> str:
        if figure and "%" in number_format and not isinstance(figure.value, str):
            return percent(figure.value)
        return _shown(figure.value if figure else None)

    rows = [["", "Plan", "At T*"]]
    for line in headlines(inputs.settings, solution):
        label = f"{line.label} ({line.unit})" if line.unit else line.label
        rows.append(
            [label, *(shown(each, line.number_format) for each in (line.plan, line.economic))]
        )
    return _aligned(rows)


def _item_table(inputs: Inputs, solution: Solution) -> str:
    plan, economic = solution.plan, solution.economic
    fields = [ResultColumn("Item", inputs.items.names)]
    if plan:
        _, line, runs, *figures = plan_columns(plan.items[:_MOST_ITEMS], inputs)
        fields += [line] if len(plan.lines) > 1 else []
        fields += [runs] if any(item.runs > 1 for item in plan.items) else []
        fields += figures[:3]
    if economic:
        fields += economic_columns(economic.items, inputs)[: 1 if plan else 3]
    if len(fields) == 1:
        return ""
    columns = [[field.header, *map(_shown, field.values[:_MOST_ITEMS])] for field in fields]
    rest = len(inputs.items) - _MOST_ITEMS
    table = _aligned(list(zip(*columns, strict=True)))
    return f"{table}\n... and {rest:,} more" if rest > 0 else table


def _shown(value: Plain) -> str:
    return readable(value, 4) if isinstance(value, int | float) else " ".join((value or "").split())


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    """A table as text, with the first column aligned left and the others right."""
    first, *rest = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], rest)]).rstrip() for row in rows
    )
