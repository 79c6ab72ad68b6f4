"""Why an item is short on a day.

The causes are tried in turn: first those that no plan could escape, and then those that this plan
shows. Each states only what the figures prove.
"""

from functools import cache
from itertools import compress

import numpy as np

from lotsched_xl.dated.building.slips import has_a_lot
from lotsched_xl.dated.load import Load
from lotsched_xl.dated.problem import SHORTEST_LOT_HOURS, DatedProblem
from lotsched_xl.dated.stock import StockProjection
from lotsched_xl.dated.wording import day_text, hours_text, units_text
from lotsched_xl.phrases import counted, listed


class ShortageReasons:
    """Call `reason(item, day)` for a day on which some of the item's own demand is unmet."""

    def __init__(
        self, problem: DatedProblem, stock: StockProjection, load: Load, *, may_add_runs: bool
    ) -> None:
        self._problem, self._stock, self._may_add_runs = problem, stock, may_add_runs
        self._open = load.open_hours
        self._free = np.maximum(load.open_hours - load.setup_hours - load.run_hours, 0.0)
        self._has_a_lot = has_a_lot(problem)
        self._good_rate = problem.production_rate * (1 - problem.scrap_rate) * self._has_a_lot
        used = (problem.space_per_unit[:, None] * stock.closing).sum(axis=0)
        self._room = problem.storage_limit - used
        self._opening = np.zeros(len(problem.item_names))
        for batch in problem.opening_stock:
            self._opening[batch.item] += batch.quantity
        self.reason = cache(self._reason)

    def _reason(self, item: int, day: int) -> str:
        problem = self._problem
        # The days on which a unit must be made to be sold that day.
        window = slice(
            max(day - int(problem.shelf_life[item]), 0),
            max(day - int(problem.release_time[item]) + 1, 0),
        )
        return (
            self._cannot_be_made(item, window)
            or self._no_open_time(item, day, window)
            or self._beyond_capacity(item, day, window)
            or self._no_added_runs()
            or self._lines_full(item, day, window)
            or self._storage_full(item, day, window)
            or self._left_by_the_search(item, day, window)
        )

    def _cannot_be_made(self, item: int, window: slice) -> str | None:
        problem = self._problem
        release = counted(int(problem.release_time[item]), "day")
        if not problem.production_rate[:, item].any():
            return "No line can make the item, and the stock does not cover it."
        if not self._has_a_lot[:, item].any():
            return "No lot of the item keeps to its min lot, max lot and lot multiple."
        if problem.release_time[item] > problem.shelf_life[item]:
            return f"The release time of {release} is longer than the shelf life."
        if not window.stop:
            return (
                f"With a release time of {release}, nothing made from the start on is released "
                "by then, and the stock that is released does not cover it."
            )
        return None

    def _no_open_time(self, item: int, day: int, window: slice) -> str | None:
        problem, lines = self._problem, self._has_a_lot[:, item]
        if self._open[lines, window].any():
            return None
        closed = f"{self._lines_are(item)} closed {self._days(window)}"
        if day - problem.shelf_life[item] > 0:
            life = counted(int(problem.shelf_life[item]), "day")
            closed += f", and anything made earlier is past its shelf life of {life}"
        return f"{closed}{self._release_clause(item)}."

    def _beyond_capacity(self, item: int, day: int, window: slice) -> str | None:
        """Even with every open hour of its lines given to this item, and no setups."""
        problem = self._problem
        made = self._good_rate[:, item] @ self._open[:, : window.stop]
        opening = float(self._opening[item])
        can_make, due, when = made[window].sum(), problem.demand[item, day], "that day"
        if can_make + opening >= due:
            window, can_make = slice(0, window.stop), made.sum()
            due = self._stock.served[item, :day].sum() + due
            due += self._stock.backlog[item, day - 1] if day else 0.0
            when = "by then"
        if can_make + opening >= due:
            return None
        return (
            f"{self._lines_are(item)} full, with too little capacity: the open hours "
            f"{self._days(window)} make at most {units_text(can_make)}"
            + f", the opening stock is {units_text(opening)}" * (opening > 0)
            + f", and {units_text(due)} are due {when}{self._release_clause(item)}."
        )

    def _no_added_runs(self) -> str | None:
        if self._may_add_runs:
            return None
        return "Add runs is no, and the stock and the fixed runs do not cover it."

    def _lines_full(self, item: int, day: int, window: slice) -> str | None:
        short, free = self._short(item, day), self._free[:, window].sum(axis=1)
        can_make = float(self._good_rate[:, item] @ free)
        if can_make >= short and free[self._has_a_lot[:, item]].max() >= SHORTEST_LOT_HOURS:
            return None
        hours = float(free[self._has_a_lot[:, item]].sum())
        left = (
            f"the {hours_text(hours)} left free would make at most {units_text(can_make)} of the "
            f"{units_text(short)} units short"
            if hours >= SHORTEST_LOT_HOURS
            else "setups and runs take all the open time"
        )
        return (
            f"{self._lines_are(item)} full {self._days(window)}: {left}{self._limits(item, day)}."
        )

    def _storage_full(self, item: int, day: int, window: slice) -> str | None:
        """The free time would do, but what it makes has to pass a night with too little room."""
        problem, short = self._problem, self._short(item, day)
        space = float(problem.space_per_unit[item])
        can_make = self._good_rate[:, item] @ self._free[:, window]
        for night in reversed(range(window.start, day)) if space else ():
            if (
                max(self._room[night], 0) / space + can_make[night + 1 - window.start :].sum()
                < short
            ):
                return (
                    f"The storage is full on {day_text(problem.start, night)}, with room for "
                    f"{units_text(round(max(self._room[night], 0) / space, 2))} more units, and "
                    "the free line time after that is too little or too late."
                )
        return None

    def _left_by_the_search(self, item: int, day: int, window: slice) -> str:
        problem = self._problem
        free = hours_text(float(self._free[self._has_a_lot[:, item], window].sum()))
        if problem.lateness_is_unpriced[item]:
            return (
                f"The search found no way to use the {free} left free {self._days(window)} for it, "
                "within the rules for setups, lot sizes and storage."
            )
        share = problem.backorder_share[item]
        choice = "Losing it" if share == 0 else "Serving it late" if share == 1 else "Running short"
        return f"{choice} is cheaper than any way that the search found to make it in time."

    def _short(self, item: int, day: int) -> float:
        """What more it would take to serve all of that day's demand, after the backlog."""
        return float(self._stock.backlog[item, day] + self._stock.lost[item, day])

    def _limits(self, item: int, day: int) -> str:
        life = int(self._problem.shelf_life[item])
        earlier = f"; anything made earlier is past its shelf life of {counted(life, 'day')}"
        return earlier * (day > life) + self._release_clause(item)

    def _release_clause(self, item: int) -> str:
        days = int(self._problem.release_time[item])
        return f"; anything made later is within its release time of {counted(days, 'day')}" * (
            days > 0
        )

    def _lines_are(self, item: int) -> str:
        names = list(compress(self._problem.line_names, self._has_a_lot[:, item]))
        return f"{listed(names)} {'is' if len(names) == 1 else 'are'}"

    def _days(self, window: slice) -> str:
        first, last = (day_text(self._problem.start, d) for d in (window.start, window.stop - 1))
        return f"on {last}" if window.stop - window.start == 1 else f"from {first} to {last}"
