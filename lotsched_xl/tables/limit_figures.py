"""A plan's limits in the units that a planner would quote them in."""

from typing import NamedTuple

from lotsched_xl.cyclic.plan import Plan
from lotsched_xl.problem.limits import CALENDAR_TIME, GOODS, LIMITS, TIME_PER_CYCLE
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.shop_clock import ShopClock


class ShownLimit(NamedTuple):
    """A limit under the plan, with `used`, `allowed` and `slack` in `unit`."""

    name: str
    subject: str | None  # the item, or the line if there are several
    state: str
    used: float
    allowed: float
    slack: float
    unit: str
    cost: float
    binds: bool


def shown_limits(plan: Plan, inputs: Inputs) -> list[ShownLimit]:
    """One for each of `plan.limits`, in order."""
    clock = ShopClock(inputs.settings)
    converted = {
        CALENDAR_TIME: (clock.days, "days"),
        TIME_PER_CYCLE: (clock.hours, "working hours a cycle"),
        GOODS: (1.0, inputs.goods),
    }
    units = {each.name: converted.get(each.unit, (1.0, each.unit)) for each in LIMITS}
    shown = []
    for limit in plan.limits:
        scale, unit = units[limit.name]
        subject = limit.item or (limit.line if len(plan.lines) > 1 else None)
        amounts = limit.used * scale, limit.allowed * scale, limit.slack * scale, unit
        state = "Binds" if limit.binds else "Has slack" if limit.slack else "Just met"
        shown.append(ShownLimit(limit.name, subject, state, *amounts, limit.cost, limit.binds))
    return shown
