"""A plan's limits in the units that a planner would quote them in."""

from typing import NamedTuple

from lotsched_xl.cyclic.plan import Limit, Plan
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.shop_clock import ShopClock


class ShownLimit(NamedTuple):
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
    days = (clock.days, "days")
    units = {
        "Line time": (clock.hours, "working hours a cycle"),
        "Shelf life": days,
        "Min lot": (1.0, inputs.goods),
        "Max lot": (1.0, inputs.goods),
        "Storage limit": (1.0, "units of space"),
        "Budget": (1.0, "money"),
        "Min cycle": days,
        "Max cycle": days,
        "Cycle step": days,
    }
    several_lines = len(plan.lines) > 1
    shown = []
    for limit in plan.limits:
        scale, unit = units[limit.name]
        shown.append(
            ShownLimit(
                name=limit.name,
                subject=limit.item or (limit.line if several_lines else None),
                state=_state(limit),
                used=limit.used * scale,
                allowed=limit.allowed * scale,
                slack=limit.slack * scale,
                unit=unit,
                cost=limit.cost,
                binds=limit.binds,
            )
        )
    return shown


def _state(limit: Limit) -> str:
    if limit.binds:
        return "Binds"
    return "Just met" if limit.slack <= 1e-7 * limit.allowed else "Has slack"
