"""What each column and setting accepts, and the hint that goes with it."""

from typing import Any, NamedTuple


class Rule(NamedTuple):
    validation: dict[str, Any]  # as XlsxWriter takes it
    expected: str = ""


class Entry(NamedTuple):
    header: str
    hint: str  # at most 255 characters
    rule: Rule
    default: str | float | None = None


def _decimal(expected: str, criteria: str, **bounds: float) -> Rule:
    return Rule({"validate": "decimal", "criteria": criteria, **bounds}, expected)


def _choice(*choices: str) -> Rule:
    return Rule({"validate": "list", "source": list(choices)}, f"one of: {' '.join(choices)}")


TEXT = Rule({"validate": "any"})
_AT_LEAST_0 = _decimal("a number of 0 or more", ">=", value=0)
_ABOVE_0 = _decimal("a number above 0", ">", value=0)

# By standard name. `header` is what a column is called where the example does not use it.
COLUMNS = {
    "Item": Entry("Item", "A name or code, used once only.", TEXT),
    "Demand": Entry(
        "Demand (per year)",
        "Units sold, in the header's time unit, which you may change. 0 means not made.",
        _AT_LEAST_0,
    ),
    "Production rate": Entry(
        "Production rate",
        "Units made while running; it must be above the demand. With no unit in the header, it "
        "takes Demand's.",
        _ABOVE_0,
    ),
    "Setup cost": Entry("Setup cost", "The cost of starting one run.", _AT_LEAST_0),
    "Holding cost": Entry(
        "Holding cost",
        "The cost of keeping one unit in stock for one time unit. With no unit in the header, it "
        "takes Demand's.",
        _AT_LEAST_0,
    ),
    "Holding rate": Entry(
        "Holding rate (% per year)",
        "The cost of keeping stock, as a share of the unit cost.",
        _AT_LEAST_0,
    ),
    "Decay rate": Entry(
        "Decay rate",
        "The share of stock that spoils per time unit. 2% is 0.02, or 2 if the header has a % "
        "sign. Blank means none.",
        _AT_LEAST_0,
    ),
    "Unit cost": Entry(
        "Unit cost",
        "The cost of making one unit. Needed with a decay, scrap or holding rate.",
        _AT_LEAST_0,
    ),
    "Disposal cost": Entry(
        "Disposal cost", "The cost of discarding one unit. Blank means 0.", _AT_LEAST_0
    ),
    "Setup time": Entry(
        "Setup time (hours)", "Working time lost before each run. Blank means 0.", _AT_LEAST_0
    ),
    "Shelf life": Entry(
        "Shelf life (days)", "The longest that a unit may stay in stock. Blank: no limit.", _ABOVE_0
    ),
    "Min lot": Entry("Min lot", "The fewest units in a run. Blank: no limit.", _AT_LEAST_0),
    "Max lot": Entry("Max lot", "The most units in a run. Blank: no limit.", _ABOVE_0),
    "Scrap rate": Entry(
        "Scrap rate",
        "The share of output that is rejected. 2% is 0.02, or 2 if the header has a % sign. "
        "Blank means none.",
        _AT_LEAST_0,
    ),
    "Space per unit": Entry(
        "Space per unit",
        "The room that one unit takes, in the unit of the Storage limit. Blank means 1.",
        _AT_LEAST_0,
    ),
    "Line": Entry("Line", "The line that must make this item. Blank: any line.", TEXT),
    "Family": Entry("Family", "A group name to use in the changeover sheets. Optional.", TEXT),
}

SETTINGS = (
    Entry(
        "Time unit",
        "The unit of the results. Blank: the unit of Demand.",
        _choice("day", "week", "month", "year"),
    ),
    Entry(
        "Working hours per week",
        "Converts hours and minutes on the line to calendar time. Needed if a production rate is "
        "per hour or minute. Blank: 168.",
        _decimal("a number from 1 to 168", "between", minimum=1, maximum=168),
    ),
    Entry(
        "Policy",
        "common makes each item once per cycle. mixed may run some items more often, and is "
        "never dearer.",
        _choice("common", "mixed"),
        "common",
    ),
    Entry(
        "Lines",
        "How many like lines share the items that the Line column does not pin.",
        Rule({"validate": "integer", "criteria": ">=", "value": 1}, "a whole number of 1 or more"),
        1,
    ),
    Entry(
        "Storage limit",
        "The room for every item's peak stock, at its Space per unit. Blank: no limit.",
        _ABOVE_0,
    ),
    Entry(
        "Budget",
        "The most money in lots: each item's largest lot, at its unit cost. Blank: no limit.",
        _ABOVE_0,
    ),
    Entry("Min cycle (days)", "The shortest cycle allowed. Blank: no limit.", _AT_LEAST_0),
    Entry("Max cycle (days)", "The longest cycle allowed. Blank: no limit.", _ABOVE_0),
    Entry(
        "Cycle step (days)",
        "The cycle must be a multiple of this: 1 for whole days, 7 for whole weeks. Blank: any.",
        _ABOVE_0,
    ),
    Entry(
        "Search effort",
        "The work spent on mixed schedules, orders and lines. 2 is twice the usual.",
        _ABOVE_0,
        1,
    ),
    Entry(
        "Sensitivity change",
        "How far the Sensitivity sheet moves each figure, up and down.",
        _decimal("a share from 0.1% to 100%", "between", minimum=0.001, maximum=1),
        0.4,
    ),
    Entry(
        "Tolerance", "The paper's ε: the Iterations sheet stops when |f| is less.", _ABOVE_0, 1e-4
    ),
    Entry(
        "Decimal mark",
        "For numbers stored as text, such as 1.234, where the table leaves it in doubt.",
        _choice("point", "comma"),
    ),
)


def validation(title: str, entry: Entry) -> dict[str, Any]:
    """XlsxWriter's options for a cell with this entry's hint and rule."""
    options = entry.rule.validation | {"input_title": title, "input_message": entry.hint}
    if not entry.rule.expected:
        return options
    # A warning and not a stop, since the reader also takes text such as "45 min".
    return options | {
        "error_type": "warning",
        "error_title": title,
        "error_message": f"This is usually {entry.rule.expected}. Keep it anyway?",
    }
