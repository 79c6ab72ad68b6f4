"""The tables that both the sheets and the formulas show."""

from collections.abc import Sequence

from lotsched_xl.cyclic.plan import Plan, PlannedItem
from lotsched_xl.paper.costs import LotTable
from lotsched_xl.paper.root_finders import BisectionStep, NewtonStep
from lotsched_xl.paper.sensitivity import Sensitivity
from lotsched_xl.tables.fields import PARAMETER_LABELS
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.page import Field, number_field
from lotsched_xl.tables.shop_clock import ShopClock

UNDEFINED = "undefined"
_HOURS = "#,##0.00"


def plan_columns(items: Sequence[PlannedItem], inputs: Inputs) -> list[Field]:
    """A row per item."""
    settings, goods, clock = inputs.settings, inputs.goods, ShopClock(inputs.settings)
    lot, run = ("Mean lot", "Mean run") if any(item.runs > 1 for item in items) else ("Lot", "Run")
    return [
        Field("Item", [item.name for item in items]),
        Field("Line", [item.line for item in items]),
        Field("Runs per cycle", [item.runs for item in items], "0"),
        number_field(f"{lot} ({goods})", [item.lot for item in items]),
        number_field(f"{run} (hours)", [item.run_time * clock.hours for item in items], 2),
        number_field(f"Peak stock ({goods})", [item.peak_stock for item in items]),
        number_field("Oldest unit (days)", [item.oldest_age * clock.days for item in items], 2),
        number_field(f"Spoiled ({goods} per cycle)", [item.spoiled for item in items], 2),
        number_field(f"Cost per {settings.time_unit}", [item.cost for item in items]),
    ]


def economic_columns(items: LotTable, inputs: Inputs) -> list[Field]:
    """A row per item, without its name."""
    settings, goods = inputs.settings, inputs.goods
    hours = items.run_time * ShopClock(settings).hours
    return [
        number_field(f"Lot at T* ({goods})", items.lot.tolist()),
        number_field("Run at T* (hours)", hours.tolist(), 2),
        number_field(f"Peak at T* ({goods})", items.peak_stock.tolist()),
        number_field(f"Spoiled at T* ({goods} per lot)", items.spoiled.tolist(), 2),
        number_field(f"Cost at T* per {settings.time_unit}", items.cost.tolist()),
    ]


def schedule_columns(plan: Plan, inputs: Inputs) -> list[Field]:
    """A row per run. Hours are working hours from the start of the line's cycle."""
    clock = ShopClock(inputs.settings)
    hours = clock.hours
    runs = [run for line in plan.lines for run in line.runs]
    setups = [(run.start - run.setup_start) * hours * 60 for run in runs]
    return [
        Field("Item", [run.item for run in runs]),
        Field("Line", [line.name for line in plan.lines for _ in line.runs]),
        Field("Set up at", [clock.moment(run.setup_start) for run in runs]),
        number_field(f"Quantity ({inputs.goods})", [run.quantity for run in runs]),
        number_field("Setup (minutes)", setups, 2),
        Field("Setup starts (hour)", [run.setup_start * hours for run in runs], _HOURS),
        Field("Run starts (hour)", [run.start * hours for run in runs], _HOURS),
        Field("Run ends (hour)", [run.end * hours for run in runs], _HOURS),
        Field("Run (hours)", [(run.end - run.start) * hours for run in runs], _HOURS),
        Field("Idle after (hours)", [run.idle * hours for run in runs], _HOURS),
    ]


def bisection_columns(steps: Sequence[BisectionStep]) -> list[Field]:
    """Table 4."""
    cycle_format = look.fitting_format([step.mid for step in steps], 14)
    f_format = _f_format([value for step in steps for value in (step.f_low, step.f_high)])
    return [
        Field("Step", list(range(1, len(steps) + 1)), "0"),
        Field("T_min", [step.low for step in steps], cycle_format),
        Field("f(T_min)", [step.f_low for step in steps], f_format),
        Field("Midpoint m", [step.mid for step in steps], cycle_format),
        Field("f(m)", [step.f_mid for step in steps], f_format),
        Field("T_max", [step.high for step in steps], cycle_format),
        Field("f(T_max)", [step.f_high for step in steps], f_format),
    ]


def newton_columns(steps: Sequence[NewtonStep]) -> list[Field]:
    values = [step.f for step in steps]
    return [
        Field("Step", list(range(1, len(steps) + 1)), "0"),
        number_field("T", [step.cycle for step in steps], 14),
        Field("f(T)", values, _f_format(values)),
    ]


def sensitivity_columns(rows: Sequence[Sensitivity]) -> list[Field]:
    """Table 6. A change that has no value reads "undefined", so that it cannot pass for 0."""

    def changes(header: str, values: list[float | None]) -> Field:
        shown = [UNDEFINED if value is None else value for value in values]
        return Field(header, shown, look.SIGNED_PERCENT)

    return [
        Field("Parameter", [PARAMETER_LABELS[row.parameter] for row in rows]),
        changes("Change", [row.change for row in rows]),
        changes("Change in T_min", [row.t_min_change for row in rows]),
        changes("Change in T_max", [row.t_max_change for row in rows]),
        changes("Change in T*", [row.cycle_change for row in rows]),
        changes("Change in cost", [row.cost_change for row in rows]),
    ]


def _f_format(values: Sequence[float]) -> str:
    return "#,##0.000000" if look.magnitudes(values)[1] < 1e12 else look.SCIENTIFIC
