"""The tables that both the sheets and the formulas show."""

from collections.abc import Sequence

from lotsched_xl.cyclic.plan import Plan, PlannedItem
from lotsched_xl.paper.costs import LotTable
from lotsched_xl.paper.root_finders import BisectionStep, NewtonStep
from lotsched_xl.paper.sensitivity import Sensitivity
from lotsched_xl.tables.fields import PARAMETER_LABELS
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.page import ResultColumn, number_column
from lotsched_xl.tables.shop_clock import ShopClock

UNDEFINED = "undefined"
_HOURS = "#,##0.00"


def plan_columns(items: Sequence[PlannedItem], inputs: Inputs) -> list[ResultColumn]:
    """A row per item under the plan. Run times are in working hours, and ages in days."""
    settings, goods, clock = inputs.settings, inputs.goods, ShopClock(inputs.settings)
    lot, run = ("Mean lot", "Mean run") if any(item.runs > 1 for item in items) else ("Lot", "Run")
    return [
        ResultColumn("Item", [item.name for item in items]),
        ResultColumn("Line", [item.line for item in items]),
        ResultColumn("Runs per cycle", [item.runs for item in items], "0"),
        number_column(f"{lot} ({goods})", [item.lot for item in items]),
        number_column(f"{run} (hours)", [item.run_time * clock.hours for item in items], 2),
        number_column(f"Peak stock ({goods})", [item.peak_stock for item in items]),
        number_column("Oldest unit (days)", [item.oldest_age * clock.days for item in items], 2),
        number_column(f"Spoiled ({goods} per cycle)", [item.spoiled for item in items], 2),
        number_column(f"Cost per {settings.time_unit}", [item.cost for item in items]),
    ]


def economic_columns(items: LotTable, inputs: Inputs) -> list[ResultColumn]:
    """A row per item at T*, without its name."""
    settings, goods = inputs.settings, inputs.goods
    hours = items.run_time * ShopClock(settings).hours
    return [
        number_column(f"Lot at T* ({goods})", items.lot.tolist()),
        number_column("Run at T* (hours)", hours.tolist(), 2),
        number_column(f"Peak at T* ({goods})", items.peak_stock.tolist()),
        number_column(f"Spoiled at T* ({goods} per lot)", items.spoiled.tolist(), 2),
        number_column(f"Cost at T* per {settings.time_unit}", items.cost.tolist()),
    ]


def schedule_columns(plan: Plan, inputs: Inputs) -> list[ResultColumn]:
    """A row per run. Hours are working hours from the start of the line's cycle."""
    clock = ShopClock(inputs.settings)
    hours = clock.hours
    runs = [run for line in plan.lines for run in line.runs]
    setups = [(run.start - run.setup_start) * hours * 60 for run in runs]
    return [
        ResultColumn("Item", [run.item for run in runs]),
        ResultColumn("Line", [line.name for line in plan.lines for _ in line.runs]),
        ResultColumn("Set up at", [clock.moment(run.setup_start) for run in runs]),
        number_column(f"Quantity ({inputs.goods})", [run.quantity for run in runs]),
        number_column("Setup (minutes)", setups, 2),
        ResultColumn("Setup starts (hour)", [run.setup_start * hours for run in runs], _HOURS),
        ResultColumn("Run starts (hour)", [run.start * hours for run in runs], _HOURS),
        ResultColumn("Run ends (hour)", [run.end * hours for run in runs], _HOURS),
        ResultColumn("Run (hours)", [(run.end - run.start) * hours for run in runs], _HOURS),
        ResultColumn("Idle after (hours)", [run.idle * hours for run in runs], _HOURS),
    ]


def bisection_columns(steps: Sequence[BisectionStep]) -> list[ResultColumn]:
    """The paper's Table 4: a row per step of the bisection."""
    cycle_format = look.fitting_format([step.mid for step in steps], 14)
    f_format = _f_format([value for step in steps for value in (step.f_low, step.f_high)])
    headers = "T_min", "f(T_min)", "Midpoint m", "f(m)", "T_max", "f(T_max)"
    columns = map(ResultColumn, headers, zip(*steps, strict=True), [cycle_format, f_format] * 3)
    return [_step_numbers(steps), *columns]


def newton_columns(steps: Sequence[NewtonStep]) -> list[ResultColumn]:
    """A row per step of Newton-Raphson."""
    values = [step.f for step in steps]
    cycles = number_column("T", [step.cycle for step in steps], 14)
    return [_step_numbers(steps), cycles, ResultColumn("f(T)", values, _f_format(values))]


def sensitivity_columns(rows: Sequence[Sensitivity]) -> list[ResultColumn]:
    """Table 6. A change that has no value reads "undefined", so that it cannot pass for 0."""

    def changes(header: str, values: Sequence[float | None]) -> ResultColumn:
        shown = [UNDEFINED if value is None else value for value in values]
        return ResultColumn(header, shown, look.SIGNED_PERCENT)

    parameters, *figures = zip(*rows, strict=True)
    headers = "Change", "Change in T_min", "Change in T_max", "Change in T*", "Change in cost"
    labels = ResultColumn("Parameter", [PARAMETER_LABELS[each] for each in parameters])
    return [labels, *map(changes, headers, figures)]


def _step_numbers(steps: Sequence[object]) -> ResultColumn:
    return ResultColumn("Step", list(range(1, len(steps) + 1)), "0")


def _f_format(values: Sequence[float]) -> str:
    return "#,##0.000000" if look.magnitudes(values)[1] < 1e12 else look.SCIENTIFIC
