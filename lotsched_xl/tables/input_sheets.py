"""The declaration of each input sheet besides Items, and of the settings that guide the reader.

A sheet in `SHEETS` is found in any workbook, by the command line and the buttons alike, and may
be an optional argument of the plan's formulas. docs/extending.md shows how to add one.
"""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from lotsched_xl.problem.declarations import InputField, Kind, Rule, declared_fields
from lotsched_xl.problem.rows import ROW_TYPES
from lotsched_xl.problem.settings import SETTING_FIELDS


@dataclass(frozen=True)
class InputSheet:
    """An optional sheet of input. One with `columns` is a list, and needs no reader of its own."""

    title: str
    hint: str  # for the function wizard and the manual: ASCII, at most 255 characters
    columns: tuple[InputField, ...] = ()
    _: KW_ONLY
    example_range: str = "$A$1:$Z$5000"  # what the formulas of a new workbook pass
    in_formulas: bool = True
    # These three are for lists.
    synonyms: tuple[str, ...] = ()  # other titles
    needs_setting: str = ""  # the key of a setting without which the sheet is left alone
    skips_unknown_items: bool = False  # with a warning, where they would otherwise be refused

    @property
    def key(self) -> str:
        """Its name as a formula's argument and, for a list, in `Inputs.lists` and the JSON."""
        return self.title.lower().replace(" ", "_")


SETTINGS_SHEET = InputSheet(
    "Settings",
    "The names and values of the Settings sheet. A formula sees only its arguments, so pass "
    "this wherever you have settings, or it may differ from Solve.",
    example_range="$A$1:$B$60",
)
CHANGEOVER_TIMES, CHANGEOVER_COSTS = (
    InputSheet(
        f"Changeover {figures}",
        f'The grid of changeover {figures}, with "from" down the side and "to" along the top, '
        "or else the list Changeovers, with its header. Pass it if you have one, or the formula "
        "may differ from Solve.",
        example_range="$A$1:$GZ$210",
    )
    for figures in ("times", "costs")
)


def _list_of_rows(title: str, hint: str, *synonyms: str, **details: Any) -> InputSheet:
    """A list whose entries are one of ROW_TYPES. Unless told otherwise, it waits for Plan from."""
    sheet = InputSheet(title, hint, synonyms=synonyms, in_formulas=False, needs_setting="plan_from")
    return replace(sheet, columns=tuple(declared_fields(ROW_TYPES[sheet.key]).values()), **details)


FORECAST = _list_of_rows(
    "Forecast",
    "The demand expected, by bucket. It may also have items down the side and dates along the top.",
    "Demand forecast", "Sales forecast", skips_unknown_items=True,
)  # fmt: skip
LINE_RATES = _list_of_rows(
    "Line rates", "The lines that can make an item, and its figures on each."
)
CHANGEOVERS = _list_of_rows(
    "Changeovers", "Changeovers as a list, for every line or for one.", needs_setting=""
)

# This is also the order of the formulas' arguments, which is public: add only to the end.
SHEETS = [
    SETTINGS_SHEET,
    CHANGEOVER_TIMES,
    CHANGEOVER_COSTS,
    _list_of_rows(
        "Orders", "What customers have ordered, and for when.",
        "Sales orders", "Customer orders", "Open orders", "Order book", skips_unknown_items=True,
    ),
    FORECAST,
    _list_of_rows(
        "Stock", "The stock at the start, with a row for each batch.",
        "Opening stock", "Stock on hand", "Inventory", skips_unknown_items=True,
    ),
    _list_of_rows("Calendar", "When each line is open, and when it is closed.", "Shifts"),
    LINE_RATES,
    _list_of_rows("Fixed runs", "The runs that the planner has already decided."),
    CHANGEOVERS,
]  # fmt: skip

DECIMAL_MARK = InputField(
    "Decimal mark", Kind.TEXT,
    "For numbers stored as text, such as 1.234, where the table leaves it in doubt.",
    default=None, synonyms="decimal separator, decimal sign, decimal",
    rule=Rule(
        "point or comma", choices={
            "point": (".", "decimal point", "dot", "period", "full stop"),
            "comma": (",", "decimal comma"),
        },
    ),
)  # fmt: skip
TABLE = InputField(
    "Table", Kind.TEXT, "The sheet, table or range that holds the items. Formulas do not use it.",
    default=None, synonyms="items table, item table",
)  # fmt: skip
IGNORE_COLUMNS = InputField(
    "Ignore columns", Kind.TEXT, "Headers or column letters to leave alone, separated by commas.",
    default=None, synonyms="ignored columns",
)  # fmt: skip
DATE_ORDER = InputField(
    "Date order", Kind.TEXT,
    "For dates stored as text, such as 01/03/2027, where their table leaves it in doubt.",
    default=None, is_dated=True,
    rule=Rule(
        "day first or month first", choices={
            "day first": ("dmy", "day", "day month", "dd mm yyyy"),
            "month first": ("mdy", "month", "month day", "mm dd yyyy"),
        },
    ),
)  # fmt: skip

# Everything that the Settings sheet may hold. The first three say how figures are read.
_FIELDS = list(SETTING_FIELDS.values())
SETTINGS = (*_FIELDS[:2], DECIMAL_MARK, *_FIELDS[2:], TABLE, IGNORE_COLUMNS, DATE_ORDER)
UNDATED_SETTINGS = tuple(field for field in SETTINGS if not field.is_dated)


def list_sheets() -> list[InputSheet]:
    """The declared sheets that are lists: a row of headers above a row for each entry."""
    return [sheet for sheet in SHEETS if sheet.columns]
