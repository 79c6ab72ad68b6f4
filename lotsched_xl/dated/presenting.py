"""From runs and arrays to the rows and sentences of a `DatedPlan`."""

import datetime
import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lotsched_xl.dated.load import Load
from lotsched_xl.dated.plan import DatedRun, LineDay, OrderStatus, StockDay
from lotsched_xl.dated.pricing import Pricing, shortfall
from lotsched_xl.dated.problem import HOURS_PER_DAY, DatedProblem
from lotsched_xl.dated.runs import Run, setup_between
from lotsched_xl.dated.stock import StockProjection
from lotsched_xl.dated.wording import day_text, hours_text, moment, time_text, units_text
from lotsched_xl.phrases import counted, listed, readable

_SECOND = datetime.timedelta(seconds=1)
_TINY_LOT_HOURS = 5 / 60


def run_rows(
    problem: DatedProblem, runs: Sequence[Run], early_setups: Mapping[int, float], *, sound: bool
) -> list[DatedRun]:
    """The runs with their times to the second, and their lots numbered as they start.

    Rounding moves no start into the next day and, in a `sound` plan, makes no rows overlap.
    """
    numbers: dict[int, int] = {}
    firsts = set()
    for run in sorted(runs, key=lambda run: (run.start, run.line)):
        if run.lot not in numbers:
            numbers[run.lot] = len(numbers) + 1
            firsts.add(run)
    rows: list[DatedRun] = []
    for run in reversed(runs):
        line = problem.line_names[run.line]
        began = early_setups.get(run.lot, run.setup_start) if run in firsts else run.setup_start
        setup_start, start, end = (moment(problem.start, t) for t in (began, run.start, run.end))
        if sound and rows and rows[-1].line == line:
            end = min(end, rows[-1].setup_start)
        start = min(start, end, moment(problem.start, (run.day + 1) * HOURS_PER_DAY) - _SECOND)
        item, lot = problem.item_names[run.item], numbers[run.lot]
        rows.append(DatedRun(line, item, lot, min(setup_start, start), start, end, run.quantity))
    return rows[::-1]


def stock_rows(problem: DatedProblem, stock: StockProjection) -> list[StockDay]:
    """Each item's days."""
    lost, backlog = shortfall(problem, stock.lost), shortfall(problem, stock.backlog)
    columns = stock.made, problem.demand, stock.served, lost, backlog
    table = np.stack([*columns, stock.expired, stock.decayed, stock.closing], axis=-1)
    keys = itertools.product(problem.item_names, _dates(problem))
    figures = table.reshape(-1, table.shape[-1]).tolist()
    return [StockDay(*key, *row) for key, row in zip(keys, figures, strict=True)]


def load_rows(problem: DatedProblem, load: Load) -> list[LineDay]:
    """Each line's days."""
    keys = itertools.product(problem.line_names, _dates(problem))
    figures = np.stack(load, axis=-1).reshape(-1, len(load)).tolist()
    return [LineDay(*key, *row) for key, row in zip(keys, figures, strict=True)]


def _dates(problem: DatedProblem) -> list[datetime.date]:
    return [problem.start + datetime.timedelta(day) for day in range(problem.days)]


def answer(
    problem: DatedProblem,
    runs: Sequence[Run],
    pricing: Pricing,
    orders: Sequence[OrderStatus],
    breaches: Sequence[str],
) -> str:
    """The plan in a sentence, and whether it meets the demand in another."""
    first, last = (day_text(problem.start, day) for day in (0, problem.days - 1))
    year = (problem.start + datetime.timedelta(problem.days - 1)).year
    lots = counted(len({run.lot for run in runs}), "lot")
    text = f"The dated plan for {first} to {last} {year} has {lots} and costs "
    text += f"{readable(pricing.cost, 4)}."
    if breaches:
        text += f" It cannot be run as it is: it breaks the rules {counted(len(breaches), 'time')}."
    if not pricing.is_short:
        return f"{text} It meets all demand on time."
    waiting = shortfall(problem, pricing.stock.unmet - pricing.stock.lost).sum()
    missed = sum(order.reason is not None for order in orders)
    parts = [
        f"{units_text(waiting)} units are late" * bool(waiting),
        f"{units_text(pricing.lost)} units are lost" * bool(pricing.lost),
        f"{missed:,} of {counted(len(orders), 'order')} cannot be served in full on the day"
        * bool(missed),
        f"stock is below safety stock by {units_text(pricing.below_safety)} units × days"
        * bool(pricing.below_safety),
    ]
    return f"{text} It falls short: {listed([part for part in parts if part]) or 'by a trifle'}."


def bridge_warnings(problem: DatedProblem, runs: Sequence[Run]) -> Iterator[str]:
    """Tiny lots between two others, where changing straight over is dearer, slower or forbidden."""
    fixed, bridges = {production.lot for production in problem.fixed}, []
    for line, on_line in itertools.groupby(runs, key=lambda run: run.line):
        lots = [list(rows) for _, rows in itertools.groupby(on_line, key=lambda run: run.lot)]
        opening = problem.opening_lots[line]
        before = opening.item if opening and opening.lot != lots[0][0].lot else None
        for rows, following in itertools.pairwise(lots):
            run, rate = rows[0], problem.production_rate[line, rows[0].item]
            hours = sum(row.quantity for row in rows) / rate if rate else np.inf
            is_tiny = hours <= _TINY_LOT_HOURS and run.lot not in fixed
            if is_tiny and before is not None and _saves(problem, before, run, following[0].item):
                when = time_text(problem.start, run.start)
                bridges.append(f"{problem.item_names[run.item]} for {hours_text(hours)} on {when}")
            before = run.item
    if bridges:
        yield (
            f"A tiny lot only bridges two others, to avoid a worse changeover: {listed(bridges)}. "
            "If the line cannot work that way, give the item a Min run time or a Min lot."
        )


def _saves(problem: DatedProblem, before: int, bridge: Run, after: int) -> bool:
    into, out_of, direct = (
        setup_between(problem, bridge.line, *pair)
        for pair in ((before, bridge.item), (bridge.item, after), (before, after))
    )
    is_dearer = direct.cost > into.cost + out_of.cost
    return direct.is_forbidden or is_dearer or direct.hours > into.hours + out_of.hours
