"""The headline figures of the Results sheet, with the names of their cells."""

from typing import NamedTuple

from lotsched_xl.lots.repeating import Costs
from lotsched_xl.problem.settings import Settings
from lotsched_xl.solution import Solution
from lotsched_xl.tables.results import look
from lotsched_xl.tables.shop_clock import ShopClock

# Text, not a blank, so that a user's arithmetic on a missing figure fails instead of taking 0.
NONE = "none"
BY_LINE = "by line"


class NamedFigure(NamedTuple):
    """A figure and the name of its cell. An alarming one is shown in the warning colours."""

    name: str
    value: float | str
    alarming: bool = False


class Headline(NamedTuple):
    """A row of the headline table: one figure for the plan and, for most, one at T*."""

    label: str
    unit: str | None
    number_format: str
    plan: NamedFigure
    economic: NamedFigure | None = None
    bold: bool = False


def headlines(settings: Settings, solution: Solution) -> list[Headline]:
    """The rows, which are always the same ones. A figure that does not exist reads "none"."""
    failed = solution.status not in ("ok", "limited")
    status = NamedFigure("LS_STATUS", solution.status, alarming=failed)
    status_row = Headline("Status", None, "General", status, bold=True)
    return [status_row, *_time_rows(settings, solution), *_cost_rows(settings, solution)]


def _time_rows(settings: Settings, solution: Solution) -> list[Headline]:
    plan, economic = solution.plan, solution.economic
    cycles = {line.cycle for line in plan.lines} if plan else set()
    plan_cycle = BY_LINE if len(cycles) > 1 else next(iter(cycles), NONE)
    t_star = economic.cycle if economic else NONE
    days = ShopClock(settings).days
    in_days = [each if isinstance(each, str) else each * days for each in (plan_cycle, t_star)]
    overloaded = economic is not None and economic.overloads_line
    cycle = NamedFigure("LS_PLAN_CYCLE", plan_cycle), NamedFigure("LS_TSTAR", t_star)
    cycle_days = NamedFigure("LS_PLAN_DAYS", in_days[0]), NamedFigure("LS_TSTAR_DAYS", in_days[1])
    plan_load = NamedFigure("LS_PLAN_LOAD", max(line.load for line in plan.lines) if plan else NONE)
    load = NamedFigure("LS_LOAD", economic.load if economic else NONE, alarming=overloaded)
    whose = "of the busiest line" if plan and len(plan.lines) > 1 else "of one line"
    cycle_format = look.fitting_format([plan_cycle, t_star], 4)
    return [
        Headline("Cycle", f"{settings.time_unit}s", cycle_format, *cycle, bold=True),
        Headline("Cycle in days", "calendar days", look.fitting_format(in_days), *cycle_days),
        Headline("Line time needed", whose, "#,##0.0%", plan_load, load),
    ]


def _cost_rows(settings: Settings, solution: Solution) -> list[Headline]:
    plan, economic = solution.plan, solution.economic
    per_time = f"per {settings.time_unit}"
    plan_cost = NamedFigure("LS_PLAN_COST", plan.cost if plan else NONE)
    economic_cost = NamedFigure("LS_TC", economic.cost if economic else NONE)
    money = look.fitting_format([plan_cost.value, economic_cost.value], 4)
    parts = []
    for part in Costs._fields:
        planned, at_economic = (getattr(of.costs, part) if of else NONE for of in (plan, economic))
        in_plan = NamedFigure(f"LS_PLAN_{part.upper()}_COST", planned)
        at_t_star = NamedFigure(f"LS_{part.upper()}_COST", at_economic)
        parts.append(Headline(f"    {part.capitalize()}", per_time, money, in_plan, at_t_star))
    bound, gap = (plan.lower_bound, plan.gap) if plan else (None, None)
    bound_cell = NamedFigure("LS_LOWER_BOUND", NONE if bound is None else bound)
    gap_cell = NamedFigure("LS_GAP", NONE if gap is None else gap)
    return [
        Headline("Cost", per_time, money, plan_cost, economic_cost, bold=True),
        *parts,
        Headline("Lower bound on any plan", per_time, money, bound_cell),
        Headline("Gap to that bound", "of its avoidable part", look.PERCENT, gap_cell),
    ]
