"""Warnings where a dated plant is sound, but suggests a slip."""

import numpy as np
from numpy.typing import NDArray

from lotsched_xl.dated.building.frame import Frame
from lotsched_xl.dated.building.lines import Lines
from lotsched_xl.dated.problem import SHORTEST_LOT_HOURS, DatedProblem
from lotsched_xl.dated.wording import units_text
from lotsched_xl.phrases import listed


def warn_of_lines(problem: DatedProblem, frame: Frame, lines: Lines) -> None:
    """List each line with its hours, since a misspelt name would add a line."""
    remarks = frame.remarks
    hours = [float(np.diff(spans).sum()) for spans in problem.open_hours]
    each = [f"{name} {units_text(h)} h" for name, h in zip(lines.names, hours, strict=True)]
    remarks.notes.append(f"Open hours in the horizon, by line: {'; '.join(each)}.")
    remarks.warnings += [
        f'"{one}" and "{other}" were taken to be two lines. If they are one, spell them alike.'
        for one, other in lines.near_twins()
    ]
    remarks.warnings += [
        f'"{cell}" in the Line column was taken to be the name of one line, since its parts are '
        "not all lines that are named elsewhere."
        for cell in lines.unsplit
    ]
    always = [name for line, name in enumerate(lines.names) if not lines.has_open_rows(line)]
    if 0 < len(always) < len(lines):
        remarks.warnings.append(
            f"The Calendar has no open row for {listed(always)}, which is therefore open at all "
            "hours, unlike the other lines. Check the name, or add its shifts."
        )
    if never := [name for name, total in zip(lines.names, hours, strict=True) if not total]:
        remarks.warnings.append(f"The Calendar never opens {listed(never)} within the horizon.")


def warn_of_items(problem: DatedProblem, frame: Frame) -> None:
    """Items that are needed, and whose own figures keep them from being made or sold."""
    needed = problem.demand.any(axis=1) | problem.safety_stock.any(axis=1)
    has_line = (problem.production_rate > 0).any(axis=0)
    is_free = ~problem.lateness_is_unpriced & (problem.backorder_cost + problem.lost_sale_cost == 0)
    for applies, text in (
        (~has_line, "No line can make {}: give a production rate above 0."),
        (
            has_line & ~has_a_lot(problem).any(axis=0),
            "No lot of {} is within min lot and max lot, a whole number of its lot multiple, and "
            "a minute long. Widen its limits.",
        ),
        (
            problem.release_time > problem.shelf_life,
            "The release time of {} is longer than the shelf life, so none can be sold.",
        ),
        (
            is_free,
            "A shortage of {} has a cost of 0, so the plan may leave its demand unmet. To have it "
            "served first, leave the backorder and lost sale costs blank.",
        ),
    ):
        if items := np.flatnonzero(needed & applies).tolist():
            frame.remarks.warnings.append(text.format(frame.listed(items)))
    if not needed.any():
        frame.remarks.warnings.append(
            "No item has any demand within the horizon. Check Plan from, and the dates of the "
            "orders and the forecast."
        )


def has_a_lot(problem: DatedProblem) -> NDArray[np.bool_]:
    """For each [line, item], whether some lot keeps to all its limits."""
    least = np.maximum(problem.min_lot, problem.production_rate * SHORTEST_LOT_HOURS)
    step = np.where(problem.lot_multiple > 0, problem.lot_multiple, 1.0)
    least = np.where(problem.lot_multiple > 0, step * np.ceil(least / step - 1e-9), least)
    return (problem.production_rate > 0) & (least <= problem.max_lot * (1 + 1e-9))
