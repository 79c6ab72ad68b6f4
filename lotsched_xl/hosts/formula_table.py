"""The one table of formulas.

The VBA wrappers, the Calc extension, the help in the function wizard, the template's Formulas
sheet and the reference page are all generated from it. Names and the order of arguments are
public: add to the end, and never change them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from lotsched_xl.tables.input_sheets import SHEETS

# Excel's limit on help text, and on text inside an array.
LONGEST_TEXT = 255

Constant: TypeAlias = float | str | tuple[float, ...]  # a tuple is a column


class Argument(NamedTuple):
    """One argument of a formula, with its help for the function wizard."""

    name: str
    help: str
    optional: bool = False
    is_table: bool = False  # read by the reader, so its number formats and its place matter


@dataclass(frozen=True)
class Formula:
    """One formula. It `spills` if it gives a table, and `answers.ANSWERS` has its function."""

    name: str
    help: str
    arguments: tuple[Argument, ...]
    spills: bool = False
    example: Mapping[str, Constant] = field(default_factory=dict)  # arguments other than tables

    @property
    def signature(self) -> str:
        """As in "LOTSCHED_TC(items, [cycle], [settings])"."""
        names = (f"[{each.name}]" if each.optional else each.name for each in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def example_arguments(self, **tables: object) -> list[Any]:
        """The example's arguments for `evaluate`, given `items=` and `settings=` as Cells."""
        given = {**tables, **self.example}
        values = [given.get(argument.name) for argument in self.arguments]
        return [[[time] for time in each] if type(each) is tuple else each for each in values]

    def example_call(self, **references: str) -> str:
        """The example as a file stores it, given `items=` and `settings=` as references."""
        given = references | {name: _as_typed(value) for name, value in self.example.items()}
        typed = ",".join(given.get(argument.name, "") for argument in self.arguments)
        return f"={self.name}({typed.rstrip(',')})"


def _as_typed(value: Constant) -> str:
    if isinstance(value, tuple):
        return "{" + ";".join(map(_as_typed, value)) + "}"
    return f'"{value}"' if isinstance(value, str) else f"{value:g}"


_ITEMS = Argument(
    "items",
    "The table of items, with its header row. Without a header it must be the seven columns P, "
    "D, alpha, c, v, S, I, after a column of names or not.",
    is_table=True,
)
_SHEETS = {
    each.key: Argument(each.key, each.hint, optional=True, is_table=True)
    for each in SHEETS
    if each.in_formulas
}
_SETTINGS = _SHEETS["settings"]
_CYCLE = Argument(
    "cycle", "A cycle above 0, in the time unit of the results. T* if left out.", optional=True
)
_ALL_INPUTS = (_ITEMS, *_SHEETS.values())

FORMULAS = (
    Formula(
        "LOTSCHED_TSTAR",
        "The economic cycle T*: the cheapest common cycle, with no limits.",
        (_ITEMS, _SETTINGS),
    ),
    Formula(
        "LOTSCHED_QSTAR",
        "The lots at T*, as a column that lines up with the rows under the header.",
        (_ITEMS, _SETTINGS),
        spills=True,
    ),
    Formula(
        "LOTSCHED_TC",
        "The total cost per time unit, at T* or at your own cycle.",
        (_ITEMS, _CYCLE, _SETTINGS),
    ),
    Formula(
        "LOTSCHED_COSTS",
        "The setup, production, holding and disposal costs per time unit, at T* or at your own "
        "cycle: four rows, each a name and a cost.",
        (_ITEMS, _CYCLE, _SETTINGS),
        spills=True,
        example={"cycle": 0.5},
    ),
    Formula("LOTSCHED_TMIN", "The paper's lower bound on T*.", (_ITEMS, _SETTINGS)),
    Formula(
        "LOTSCHED_TMAX",
        "The paper's upper bound on T*: the next whole number above it.",
        (_ITEMS, _SETTINGS),
    ),
    Formula(
        "LOTSCHED_F",
        "The paper's f(T): below 0 for a cycle shorter than T*, and above 0 for a longer one.",
        (_ITEMS, Argument("cycle", "A cycle, in the time unit of the results."), _SETTINGS),
        example={"cycle": 1},
    ),
    Formula(
        "LOTSCHED_ITERATIONS",
        "Each step of the paper's search for T*, as a table with a header row.",
        (
            _ITEMS,
            Argument("method", '"bisection" or "newton". Bisection if left out.', optional=True),
            _SETTINGS,
        ),
        spills=True,
        example={"method": "newton"},
    ),
    Formula(
        "LOTSCHED_SENSITIVITY",
        "How T*, its bounds and its cost move when one figure rises or falls for every item, as "
        "a table with a header row.",
        (
            _ITEMS,
            Argument(
                "change",
                "The rise and fall, above 0% and at most 100%. If left out, the setting "
                "Sensitivity change, or 40%.",
                optional=True,
            ),
            _SETTINGS,
        ),
        spills=True,
    ),
    Formula(
        "LOTSCHED_STOCK",
        "One item's stock at the given times, at T* or at your own cycle.",
        (
            _ITEMS,
            Argument(
                "item", "The item's name or, where no name is a number, its place in the list."
            ),
            Argument(
                "times",
                "One time or a range of them, counted from the start of the item's run, in the "
                "time unit of the results. The cycle repeats.",
            ),
            _CYCLE,
            _SETTINGS,
        ),
        spills=True,
        example={"item": 1, "times": (0, 0.25, 0.5, 0.75)},
    ),
    Formula(
        "LOTSCHED_LOAD",
        "The share of one line's time that setups and runs need, at T* or at your own cycle. "
        "Above 100%, they do not fit.",
        (_ITEMS, _CYCLE, _SETTINGS),
    ),
    Formula(
        "LOTSCHED_CYCLE",
        "The cycle of the plan, which keeps within line time and every other limit. One row for "
        "each line.",
        _ALL_INPUTS,
        spills=True,
    ),
    Formula(
        "LOTSCHED_PLAN",
        "The plan, as a table with a header row and a row for each item.",
        _ALL_INPUTS,
        spills=True,
    ),
    Formula(
        "LOTSCHED_SCHEDULE",
        "The plan's schedule, as a table with a header row and a row for each run.",
        _ALL_INPUTS,
        spills=True,
    ),
    Formula(
        "LOTSCHED_DECAY",
        "The decay rate at which a given share of the stock is lost in a given time.",
        (
            Argument("loss", "The share that is lost, from 0% to below 100%."),
            Argument("time", "The time in which it is lost. The rate is per unit of this time."),
        ),
        example={"loss": 0.05, "time": 7},
    ),
    Formula(
        "LOTSCHED_CHECK",
        '"OK", or in words what is wrong: why another formula on these ranges gives #VALUE! or '
        "#NUM!, or which figure looks like a slip.",
        _ALL_INPUTS,
    ),
)

BY_NAME = {formula.name: formula for formula in FORMULAS}
