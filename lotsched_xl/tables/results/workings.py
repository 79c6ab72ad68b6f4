"""The Bounds and Iterations sheets."""

from lotsched_xl.cyclic.plan import Plan
from lotsched_xl.phrases import counted, readable
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Sheet
from lotsched_xl.tables.limit_figures import shown_limits
from lotsched_xl.tables.results import look
from lotsched_xl.tables.results.columns import bisection_columns, newton_columns
from lotsched_xl.tables.results.headlines import NONE
from lotsched_xl.tables.results.page import SPACER, Page, ResultColumn, number_column

_BOUNDS_ROW, _LIMITS_ROW = 3, 12
_LOG_ROW, _NEWTON_COLUMN = 4, 8


def bounds_sheet(title: str, inputs: Inputs, solution: Solution) -> Sheet:
    """The paper's bracket round T*, the lower bound on the plan, and every limit's slack."""
    page = Page(title, "Bounds", (24, 18, 12, 13, 13, 13, 22, 13))
    page.sheet.row_heights |= dict.fromkeys((_BOUNDS_ROW - 1, _LIMITS_ROW - 2), SPACER)
    page.put(_BOUNDS_ROW, 0, "Bound", look.HEADER)
    page.put(_BOUNDS_ROW, 1, "Value", look.NUMBER_HEADER)
    page.put(_BOUNDS_ROW, 2, " Unit", look.HEADER)
    page.put(_BOUNDS_ROW, 3, "Meaning", look.HEADER, 5)
    for row, (label, value, unit, meaning) in enumerate(_bounds(solution), _BOUNDS_ROW + 1):
        page.put(row, 0, label, look.TEXT)
        shown = NONE if value is None else value
        page.put(row, 1, shown, look.number_style(look.fitting_format([shown], 7)))
        page.put(row, 2, f" {unit}", look.UNIT)
        page.put(row, 3, meaning, look.TEXT, 5)
    page.name("LS_TMIN", _BOUNDS_ROW + 1, 1)
    page.name("LS_TMAX", _BOUNDS_ROW + 3, 1)
    if solution.plan:
        page.paragraph(_LIMITS_ROW - 1, "Every limit on the plan", look.ANSWER)
        page.long_table(_LIMITS_ROW, _limit_columns(solution.plan, inputs))
    else:
        page.paragraph(_LIMITS_ROW - 1, solution.answer, look.ANSWER)
    return page.finished()


def _bounds(solution: Solution) -> list[tuple[str, float | None, str, str]]:
    """Each row's label, value, unit and meaning."""
    times, per_time = f"{solution.time_unit}s", f"per {solution.time_unit}"
    t_min = t_star = t_max = f_low = f_high = None
    if economic := solution.economic:
        t_min, t_star, t_max = economic.t_min, economic.cycle, economic.t_max
        _, f_low, _, _, _, f_high = solution.iterations.bisection[0]
    bound = solution.plan.lower_bound if solution.plan else None
    return [
        ("T_min", t_min, times, "The paper's lower bound on T* (3.10)."),
        ("T*", t_star, times, "The only root of f, where cost is least."),
        ("T_max", t_max, times, "The first whole number above T*."),
        ("f(T_min)", f_low, "money", "Below 0: longer is cheaper."),
        ("f(T_max)", f_high, "money", "Above 0: shorter is cheaper."),
        ("Lower bound", bound, per_time, "No repeating schedule costs less."),
    ]


def _limit_columns(plan: Plan, inputs: Inputs) -> list[ResultColumn]:
    limits = shown_limits(plan, inputs)
    costs = [limit.cost if limit.binds else None for limit in limits]
    return [
        ResultColumn("Limit", [limit.name for limit in limits]),
        ResultColumn("For", [limit.subject for limit in limits]),
        ResultColumn("State", [limit.state for limit in limits]),
        ResultColumn("The plan", [limit.used for limit in limits], "#,##0.00"),
        ResultColumn("The limit", [limit.allowed for limit in limits], "#,##0.00"),
        ResultColumn("Slack", [limit.slack for limit in limits], "#,##0.00"),
        ResultColumn(" Unit", [f" {limit.unit}" for limit in limits]),
        number_column(f"Cost per {inputs.settings.time_unit}", costs),
    ]


def iterations_sheet(title: str, inputs: Inputs, solution: Solution) -> Sheet:
    """The logs of the paper's two root finders, side by side."""
    page = Page(title, "Iterations", (6, 18, 14, 18, 14, 18, 14, 2, 6, 18, 14))
    bisection, newton = solution.iterations
    if not bisection:
        page.paragraph(2, solution.economic_answer, look.ANSWER)
        return page.finished()
    page.paragraph(
        2,
        f"The paper's bisection takes {counted(len(bisection), 'step')} and Newton-Raphson takes "
        f"{len(newton)}. Each stops once |f| is below {readable(inputs.settings.tolerance)}, or "
        f"when rounding allows no more progress. Cycles are in {solution.time_unit}s. The T* in "
        "Results is worked to full precision, whatever the tolerance.",
        look.PROSE,
    )
    for column, heading, columns in (
        (0, "Bisection (the paper's Table 4)", bisection_columns(bisection)),
        (_NEWTON_COLUMN, "Newton-Raphson", newton_columns(newton)),
    ):
        page.put(_LOG_ROW - 1, column, heading, look.GROUP, len(columns))
        page.table(_LOG_ROW, column, columns)
    page.sheet.frozen_rows, page.sheet.repeated_row = _LOG_ROW + 1, _LOG_ROW
    return page.finished()
