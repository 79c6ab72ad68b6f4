"""What each line can make, at what rate and cost, and after what setups."""

from collections import defaultdict

import numpy as np

from lotsched_xl.dated.building.frame import Frame
from lotsched_xl.dated.building.lines import Lines
from lotsched_xl.problem.changeovers import changeover_matrix
from lotsched_xl.problem.declarations import declared_fields
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.rows import Changeover, LineRate, as_table

_FIGURES = [key for key, field in declared_fields(LineRate).items() if field.is_figure]


def mode_figures(frame: Frame, lines: Lines) -> dict[str, Floats]:
    """Each figure of `LineRate` as [line, item], with rates and times in open hours."""
    figures = {key: np.tile(frame.column(key), (len(lines), 1)) for key in _FIGURES}
    is_listed = np.zeros((len(lines), len(frame.names)), dtype=bool)
    for row, rate in enumerate(frame.items.line_rates or ()):
        mode = lines.number(rate.line), frame.number[rate.item]
        if is_listed[mode]:
            text = f"the item is listed twice for {lines.names[mode[0]]}. Keep one of the rows."
            frame.remarks.refuse("line_rates", row, "line", text)
        is_listed[mode] = True
        for key in _FIGURES:
            if (value := getattr(rate, key)) is not None:
                figures[key][mode] = value
        if rate.production_rate is None and not figures["production_rate"][mode]:
            text = "neither this row nor Items gives a production rate. Type one."
            frame.remarks.refuse("line_rates", row, "production_rate", text)
    can_make = is_listed.copy()
    for item, cell in enumerate(frame.labels("line")):
        if not is_listed[:, item].any():
            can_make[lines.allowed_by(cell), item] = True

    rates = np.where(can_make, frame.per_open_hour(figures["production_rate"]), 0.0)
    shortest = frame.in_open_hours(frame.column("min_run_time"))
    longest = frame.in_open_hours(frame.column("max_run_time"))
    figures["production_rate"] = rates
    figures["setup_time"] = frame.in_open_hours(figures["setup_time"])
    figures["min_lot"] = np.maximum(figures["min_lot"], rates * shortest)
    figures["max_lot"] = np.minimum(figures["max_lot"], np.where(rates, rates, np.inf) * longest)
    return figures


def setup_tables(frame: Frame, lines: Lines, figures: dict[str, Floats]) -> tuple[Floats, Floats]:
    """Hours and costs as [line, item before or NO_ITEM, item], both infinite if forbidden."""
    by_line: dict[int, list[Changeover]] = defaultdict(list)
    for row in frame.items.changeovers:
        if row.line is not None:
            by_line[lines.number(row.line)].append(row)
    families, tables = frame.labels("family"), []
    for figure in ("time", "cost"):
        convert = frame.in_open_hours if figure == "time" else np.asarray
        grid = getattr(frame.items, f"changeover_{figure}s")
        general = convert(changeover_matrix(frame.names, families, grid))
        table = np.repeat(figures[f"setup_{figure}"][:, None], len(frame.names) + 1, axis=1)
        for line in range(len(lines)):
            np.copyto(table[line, :-1], general, where=~np.isnan(general))
            if rows := as_table(by_line[line], figure):
                own = convert(changeover_matrix(frame.names, families, rows))
                np.copyto(table[line, :-1], own, where=~np.isnan(own))
        tables.append(table)
    hours, costs = tables
    forbidden = np.isinf(hours) | np.isinf(costs)
    hours[forbidden] = costs[forbidden] = np.inf
    return hours, costs
