"""How a column or a setting is declared.

One `InputField` holds all that is known of an input. The checks in `Items` and `Settings`, the
reader, the template, the JSON, the report fields and the manual are all derived from it.
docs/extending.md shows how to add one.
"""

import dataclasses
import math
import sys
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from enum import Enum
from typing import Any, Literal

# Products of a few such figures still fit in a float.
LARGEST_FIGURE = 1e30
# The default of a field that has none.
REQUIRED: Any = object()


class Kind(Enum):
    """What a value measures, which decides the units that it may be typed in.

    Each has the parts of a unit that it accepts, as `tables.parsing.units.Unit` names them, and
    an example of a unit for messages. A value that is no figure has None, and an example of itself.
    """

    TEXT = (None, "")
    NUMBER = ("percent", "")
    WEEKLY_HOURS = ("", "hours per week")
    FLOW = ("multiple goods period", "units per week")
    COST = ("multiple currency per_run", "$")
    UNIT_COST = ("multiple currency per_goods per_count", "$ per unit")
    HOLDING_COST = ("multiple currency per_goods per_count period", "$ per unit per year")
    SHARE_RATE = ("multiple percent period", "% per year")
    SHARE = ("multiple percent per_run", "%")
    LINE_TIME = ("duration per_run clock", "min")  # hours and minutes are working time
    DURATION = ("duration clock", "days")  # calendar time
    AMOUNT = ("multiple goods per_run", "units")
    SPACE = ("multiple goods per_goods per_count", "pallets per unit")
    DATE = (None, "2027-03-01")
    PERIOD = (None, "2027-03-01 or Mar 2027")  # a date, or the week or month that starts on it
    MOMENT = (None, "2027-03-01 06:00")
    TIME_OF_DAY = (None, "06:00")
    DAYS = (None, "Mon-Fri or 2027-03-01")  # weekdays, a date, or a span of dates
    WEEKDAYS = (None, "Mon-Sat")
    YES_OR_NO = (None, "yes")

    def __init__(self, parts: str | None, example: str) -> None:
        self.is_figure = parts is not None
        self.parts = frozenset((parts or "").split())
        self.example = example
        self.is_rate = "period" in self.parts
        self.is_duration = "duration" in self.parts


@dataclass(frozen=True)
class Rule:
    """The values that a field allows: numbers from 0 to `most`, or else one of `choices`."""

    words: str  # completes "it must be ..."
    _: KW_ONLY
    # "unusual": allowed, but the template asks if it was meant.
    # "blank": refused in Python, but a typed 0 is read as a blank.
    zero: Literal["allowed", "unusual", "blank", "refused"] = "allowed"
    most: float = sys.float_info.max
    whole: bool = False
    # Each choice, with its other spellings in lower case.
    choices: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    # What to say of a cell that is above `most`, or is none of `choices`.
    complaint: str = ""
    # What the template suggests, where that is narrower than the rule: some of the choices, or
    # the least usual number with the range in words.
    usual_choices: tuple[str, ...] = ()
    usual_range: tuple[float, str] | None = None

    def allows(self, value: Any) -> Any:
        """Whether a number is in range. An array gives an array, and NaN is never in range."""
        high_enough = value >= 0 if self.zero in ("allowed", "unusual") else value > 0
        return high_enough & (value <= self.most) & (not self.whole or value % 1 == 0)


AT_LEAST_0 = Rule(f"a number from 0 to {LARGEST_FIGURE:g}", most=LARGEST_FIGURE)
ABOVE_0 = Rule("a number above 0", zero="refused")
UPPER_LIMIT = Rule("above 0 (infinity for no limit)", zero="refused", most=math.inf)
BELOW_1 = Rule(
    "at least 0 and below 1",
    most=math.nextafter(1, 0),
    complaint="must be below 100%. For 2 in 100, type 2%.",
)


@dataclass(eq=False)
class InputField:
    """A column or a setting. Lists of names are separated by commas; case and spaces are free."""

    title: str  # the standard header, such as "Production rate"
    kind: Kind
    hint: str  # shown in the template and the manual; Excel allows 255 characters
    _: KW_ONLY
    default: Any = REQUIRED  # what a blank means
    rule: Rule = AT_LEAST_0
    unit: str = ""  # what the template puts in brackets after the title
    synonyms: str = ""  # as good as the title, in order of preference
    symbols: str = ""  # the paper's, read with or without the subscript i
    fallbacks: str = ""  # count only where no column has a better name
    lookalikes: str = ""  # may mean this or something else, so are ignored with a warning
    key: str = ""  # its name in Python and in the JSON; by default, the title in snake case
    replaces: str = ""  # the key of the column that this one may be given in place of
    is_limit: bool = False  # whether "no limit" or "n/a" may be typed for a blank
    is_item_name: bool = False
    per_working_hour: bool = False  # whether a rate per hour or minute is in working time
    may_forbid: bool = False  # whether "X" may be typed, which is held as infinity
    is_dated: bool = False  # whether it is read only when Plan from is set

    def __post_init__(self) -> None:
        self.key = self.key or self.title.lower().replace(" ", "_")
        self.is_required = self.default is REQUIRED
        self.is_figure = self.kind.is_figure


def declare(title: str, kind: Kind, hint: str, *, default: Any = REQUIRED, **details: Any) -> Any:
    """Declare an attribute of a dataclass as an input. The arguments are `InputField`'s."""
    metadata = {"input": InputField(title, kind, hint, default=default, **details)}
    return dataclasses.field(
        default=dataclasses.MISSING if default is REQUIRED else default, metadata=metadata
    )


def declared_fields(cls: Any) -> dict[str, InputField]:
    """The inputs that a dataclass declares, in order, by the names of their attributes."""
    declared = (each for each in dataclasses.fields(cls) if each.metadata)
    return {each.name: replace(each.metadata["input"], key=each.name) for each in declared}
