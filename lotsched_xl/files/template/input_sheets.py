"""The input sheets of a new workbook, laid out from their declarations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lotsched_xl.files.template import formats
from lotsched_xl.files.template.validation import validation
from lotsched_xl.problem.declarations import InputField, Kind
from lotsched_xl.problem.items import ITEM_FIELDS
from lotsched_xl.problem.settings import SETTING_FIELDS
from lotsched_xl.tables.cells import LAST_ROW
from lotsched_xl.tables.examples import Example, Rows
from lotsched_xl.tables.input_sheets import DECIMAL_MARK, list_sheets
from lotsched_xl.tables.inputs.items.fields import COLUMNS
from lotsched_xl.tables.results import look

_SETTINGS_ROW = 3
# The settings that planners change most come first. Any that is not named here comes last.
_ORDER = (
    "time_unit working_hours_per_week policy lines storage_limit budget min_cycle max_cycle "
    "cycle_step search_effort sensitivity_change tolerance"
)
_KEYS = dict.fromkeys([*_ORDER.split(), *SETTING_FIELDS])
SETTINGS = [
    *(SETTING_FIELDS[key] for key in _KEYS if not SETTING_FIELDS[key].is_dated),
    DECIMAL_MARK,
]


def typed_tables(example: Example) -> dict[str, Rows]:
    """What each input sheet holds, by its title, without the hints."""
    items = [list(_headers(example.headers, COLUMNS).values()), *example.rows]
    settings = [(_header(field), _setting(example, field)) for field in SETTINGS]
    return {"Items": items, "Settings": settings, **example.sheets}


def add_inputs(book: Any, example: Example) -> None:
    """Add Items, Settings, and each other input sheet that the example has, to a new workbook."""
    _add_table(book, "Items", COLUMNS, [example.headers, *example.rows])
    _add_settings(book, example)
    lists = {sheet.title: sheet.columns for sheet in list_sheets()}
    for title, rows in example.sheets.items():
        if title in lists:
            _add_table(book, title, lists[title], rows)
        else:
            _add_grid(book, title, rows)


def _header(field: InputField) -> str:
    return f"{field.title} ({field.unit})" if field.unit else field.title


def _headers(given: Sequence[Any], declared: Sequence[InputField]) -> dict[InputField, str]:
    """The example's headers, and then those of the optional columns that it does not use."""
    by_title = {field.title: field for field in declared}
    headers = {by_title[header.partition(" (")[0]]: header for header in given}
    optional = (field for field in declared if not (field.is_required or field.replaces))
    return headers | {field: _header(field) for field in optional if field not in headers}


def _setting(example: Example, field: InputField) -> Any:
    """The example's value, or else the default, unless the hint says what a blank means."""
    return example.settings.get(_header(field), None if "Blank" in field.hint else field.default)


def _add_table(book: Any, title: str, declared: Sequence[InputField], table: Rows) -> None:
    sheet = formats.add_sheet(book, title, look.ORANGE)
    headers, rows = _headers(table[0], declared), table[1:] or [()]
    table_columns = []
    for column, (field, header) in enumerate(headers.items()):
        values = [row[column] if column < len(row) else None for row in rows]
        # Text cells keep the leading zeros of a code such as 007.
        number_format, align = ("General", "right") if field.is_figure else ("@", "left")
        style = book.add_format(formats.INPUT | {"num_format": number_format})
        header_style = book.add_format(formats.HEADER | {"align": align})
        table_columns.append({"header": header, "format": style, "header_format": header_style})
        width = max(24 if field.is_item_name else 12, *(len(str(value)) + 2 for value in values))
        sheet.set_column(column, column, width)
        sheet.data_validation(1, column, LAST_ROW, column, validation(field.title, field))
        for row, value in enumerate(values, 1):
            sheet.write(row, column, value, style)
    options = {"name": title.replace(" ", "_"), "style": None, "autofilter": False}
    sheet.add_table(0, 0, len(rows), len(headers) - 1, options | {"columns": table_columns})
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)


def _add_settings(book: Any, example: Example) -> None:
    sheet = formats.add_sheet(book, "Settings", look.ORANGE, (26, 14, 110))
    sheet.write_string(0, 0, "Settings", book.add_format(formats.TITLE))
    sheet.write_string(
        1,
        2,
        "Type in the yellow cells. Each may be left blank.",
        book.add_format(formats.NOTE | {"indent": 1}),
    )
    sheet.write_row(_SETTINGS_ROW, 0, ("Setting", "Value"), book.add_format(formats.HEADER))
    sheet.write_string(
        _SETTINGS_ROW, 2, "What it does", book.add_format(formats.HEADER | {"indent": 1})
    )
    name_style = book.add_format(formats.RULED)
    hint_style = book.add_format(formats.NOTE | formats.RULED | {"indent": 1})
    for row, field in enumerate(SETTINGS, _SETTINGS_ROW + 1):
        number_format = "0%" if field.kind is Kind.SHARE else "General"
        style = book.add_format(formats.INPUT | {"num_format": number_format, "align": "right"})
        sheet.write_string(row, 0, _header(field), name_style)
        sheet.write(row, 1, _setting(example, field), style)
        sheet.write_string(row, 2, field.hint, hint_style)
        sheet.data_validation(row, 1, row, 1, validation(_header(field), field))
        sheet.set_row(row, 20)
    sheet.freeze_panes(_SETTINGS_ROW + 1, 0)


def _add_grid(book: Any, title: str, table: Rows) -> None:
    """A grid of changeovers."""
    header = book.add_format(formats.HEADER)
    top = book.add_format(formats.HEADER | {"align": "right"})
    style = book.add_format(formats.INPUT)
    names, *rows = table
    sheet = formats.add_sheet(book, title, look.ORANGE, [24] + [13] * len(names))
    sheet.write(0, 0, names[0], header)
    sheet.write_row(0, 1, names[1:], top)
    for row, (name, *values) in enumerate(rows, 1):
        sheet.write(row, 0, name, header)
        sheet.write_row(row, 1, values, style)
    hint = (
        "From the item or family at the side to the one on top. Blank: the next item's own setup."
    )
    field = replace(ITEM_FIELDS["setup_cost"], hint=hint)
    sheet.data_validation(1, 1, len(rows), len(names) - 1, validation(title, field))
    sheet.freeze_panes(1, 1)
