"""The Items, Settings and changeover sheets of a new workbook."""

from typing import Any

from lotsched_xl.files.template import formats
from lotsched_xl.files.template.hints import COLUMNS, SETTINGS, TEXT, validation
from lotsched_xl.tables.cells import LAST_ROW
from lotsched_xl.tables.examples import Example, Rows
from lotsched_xl.tables.results import look

_SETTINGS_ROW = 3
_HOLDING = ("Holding cost", "Holding rate")


def typed_tables(example: Example) -> dict[str, Rows]:
    """What each input sheet holds, by its title, without the hints."""
    settings = [(each.header, example.settings.get(each.header, each.default)) for each in SETTINGS]
    headers = list(_headers(example).values())
    return {"Items": [headers, *example.rows], "Settings": settings, **example.changeovers}


def _headers(example: Example) -> dict[str, str]:
    """By standard name: the example's columns, then the other optional ones."""
    headers = {header.partition(" (")[0]: header for header in example.headers}
    for name, entry in COLUMNS.items():
        if name not in _HOLDING:
            headers.setdefault(name, entry.header)
    return headers


def add_items(book: Any, example: Example) -> None:
    sheet = formats.add_sheet(book, "Items", look.ORANGE)
    headers = _headers(example)
    table_columns = []
    for column, (name, header) in enumerate(headers.items()):
        values = [row[column] if column < len(row) else None for row in example.rows]
        is_text = COLUMNS[name].rule is TEXT
        # Text cells keep the leading zeros of a code such as 007.
        style = book.add_format(formats.INPUT | {"num_format": "@" if is_text else "General"})
        header_style = book.add_format(formats.HEADER | {"align": "left" if is_text else "right"})
        table_columns.append({"header": header, "format": style, "header_format": header_style})
        width = max(12, *(len(str(value)) + 2 for value in values))
        sheet.set_column(column, column, max(width, 24) if name == "Item" else width)
        sheet.data_validation(1, column, LAST_ROW, column, validation(name, COLUMNS[name]))
        for row, value in enumerate(values, 1):
            sheet.write(row, column, value, style)
    options = {"name": "Items", "columns": table_columns, "style": None, "autofilter": False}
    sheet.add_table(0, 0, len(example.rows), len(headers) - 1, options)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)


def add_settings(book: Any, example: Example) -> None:
    sheet = formats.add_sheet(book, "Settings", look.ORANGE)
    for column, width in enumerate((26, 14, 110)):
        sheet.set_column(column, column, width)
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
    for row, entry in enumerate(SETTINGS, _SETTINGS_ROW + 1):
        number_format = "0%" if entry.header == "Sensitivity change" else "General"
        style = book.add_format(formats.INPUT | {"num_format": number_format, "align": "right"})
        sheet.write_string(row, 0, entry.header, name_style)
        sheet.write(row, 1, example.settings.get(entry.header, entry.default), style)
        sheet.write_string(row, 2, entry.hint, hint_style)
        sheet.data_validation(row, 1, row, 1, validation(entry.header, entry))
        sheet.set_row(row, 20)
    sheet.freeze_panes(_SETTINGS_ROW + 1, 0)


def add_changeovers(book: Any, example: Example) -> None:
    header = book.add_format(formats.HEADER)
    top = book.add_format(formats.HEADER | {"align": "right"})
    style = book.add_format(formats.INPUT)
    for title, (names, *rows) in example.changeovers.items():
        sheet = formats.add_sheet(book, title, look.ORANGE)
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, len(names), 13)
        sheet.write(0, 0, names[0], header)
        sheet.write_row(0, 1, names[1:], top)
        for row, (name, *values) in enumerate(rows, 1):
            sheet.write(row, 0, name, header)
            sheet.write_row(row, 1, values, style)
        hint = COLUMNS["Setup cost"]._replace(
            hint="From the item or family at the side to the one on top. Blank: the next item's "
            "own setup."
        )
        sheet.data_validation(1, 1, len(rows), len(names) - 1, validation(title, hint))
        sheet.freeze_panes(1, 1)
