"""From items and settings to a plan, or to the reasons why there is none."""

from dataclasses import replace

import numpy as np

from lotsched_xl.model.items import Floats, Items
from lotsched_xl.phrases import listed, percent, readable
from lotsched_xl.planning.bound import lower_bound
from lotsched_xl.planning.figures import Figures
from lotsched_xl.planning.limits import Usage, limits_of
from lotsched_xl.planning.plan import Outcome, Progress
from lotsched_xl.planning.plant import Plant
from lotsched_xl.planning.rotations import Rotations
from lotsched_xl.planning.settings import Settings
from lotsched_xl.planning.time_units import describe_duration
from lotsched_xl.planning.timetable import Timetable


def make_plan(items: Items, settings: Settings, progress: Progress | None = None) -> Outcome:
    """The cheapest common cycle on one line, within every limit."""
    plant = Plant.of(items, settings)
    order = np.arange(len(plant))
    rotation = Rotations.of(plant, [order])
    (cycle,), (cost,) = rotation.best(*rotation.window())
    if cost == np.inf:
        return Outcome("infeasible", None, "No common cycle meets every limit.")
    if not 2 * plant.instant < cycle < plant.eternity / 2:
        return Outcome("unbounded", None, "No cycle is the cheapest. Set a Min or Max cycle.")

    def savings(usage: Usage) -> Floats:
        saved = np.zeros(len(usage.used))
        for entry in usage.tight[:2]:
            if usage.name == "Line time":
                window = rotation.window(line_time=False)
                saved[entry] = cost - rotation.best(*window)[1][0]
                continue
            item = 0 if usage.items is None else usage.items[entry]
            freed = replace(rotation, plant=plant.without(usage.name, item))
            saved[entry] = cost - freed.best(*freed.window())[1][0]
        return np.where(saved > 1e-12 * cost, saved, 0.0)

    figures = Figures(plant, [Timetable.common(plant, 0, order, float(cycle))])
    plan = figures.plan(lower_bound(plant).cost, limits_of(figures, savings))
    binding = [limit.name for limit in plan.limits if limit.binds]
    answer = (
        f"Make each item once every {describe_duration(cycle, settings.time_unit)}, at a cost of "
        f"{readable(plan.cost)} per {settings.time_unit}."
    )
    notes = [f"The plan is set by: {listed(binding)}."] if binding else []
    notes.append(f"The avoidable cost is {percent(plan.gap)} above the lower bound.")
    return Outcome("limited" if binding else "ok", plan, answer, notes=notes)
