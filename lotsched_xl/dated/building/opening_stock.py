"""The stock at the start, by age."""

import math
from collections import defaultdict

from lotsched_xl.dated.building.frame import Frame
from lotsched_xl.dated.problem import OpeningBatch
from lotsched_xl.dated.wording import day_text, units_text
from lotsched_xl.phrases import counted
from lotsched_xl.problem.items import Indices
from lotsched_xl.problem.rows import Batch

# In place of a shelf life, for an item that has none. No stock is taken to be older.
NO_SHELF_LIFE = 10**6


def opening_stock(frame: Frame, shelf_life: Indices) -> list[OpeningBatch]:
    """One batch for each item and day, by item and then oldest first."""
    made: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row, batch in enumerate(frame.items.stock or ()):
        if (item := frame.number.get(batch.item)) is not None and batch.quantity:
            made[item][_day_made(frame, row, batch, int(shelf_life[item]))].append(batch.quantity)
    in_both = []
    for item, on_hand in enumerate(frame.column("on_hand").tolist()):
        listed = math.fsum(quantity for day in made[item].values() for quantity in day)
        if on_hand and listed:
            in_both.append(item)
        if on_hand and not math.isclose(on_hand, listed):
            made[item][-1].append(on_hand)
    if in_both:
        frame.remarks.warnings.append(
            f"Both On hand and the Stock sheet give stock for {frame.listed(in_both)}. Where they "
            "agree it counts once, and otherwise the two were added. Keep one of them."
        )
    batches = [
        OpeningBatch(item, day, math.fsum(made[item][day]))
        for item in sorted(made)
        for day in sorted(made[item])
    ]
    if stale := [batch for batch in batches if -batch.made_on > shelf_life[batch.item]]:
        frame.remarks.warnings.append(
            f"Stock of {frame.listed(dict.fromkeys(batch.item for batch in stale))} is past its "
            f"shelf life at the start, so {units_text(math.fsum(b.quantity for b in stale))} "
            "units are discarded."
        )
    return batches


def _day_made(frame: Frame, row: int, batch: Batch, shelf_life: int) -> int:
    """Where both dates are given and disagree, the one that makes the batch older counts."""
    days = {"made_on": frame.day(batch.made_on)} if batch.made_on else {}
    if batch.use_by and shelf_life < NO_SHELF_LIFE:
        days["use_by"] = frame.day(batch.use_by) - shelf_life
    elif batch.use_by and frame.day(batch.use_by) < frame.days:
        text = "the item has no shelf life, so this date cannot be kept. Give it one on Items."
        frame.remarks.refuse("stock", row, "use_by", text)
    key, day = min(days.items(), key=lambda pair: pair[1], default=("", -1))
    if day > 0:
        why = f"with a shelf life of {counted(shelf_life, 'day')}, " * (key == "use_by")
        text = (
            f"{why}the batch is made on {day_text(frame.start, day)}, after the plan starts. "
            "Correct the date, or move what is still to be made to Fixed runs."
        )
        frame.remarks.refuse("stock", row, key, text)
    return max(day, -NO_SHELF_LIFE + frame.days)
