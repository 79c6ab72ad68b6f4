"""Small tables for the reader's tests, all variations on the paper's example."""

import numpy as np
import pytest

from lotsched_xl.errors import InputError
from lotsched_xl.tables.cells import Grid, number_maker
from lotsched_xl.tables.inputs.workbook import read_sheets

PAPER = {
    "Item": ["A", "B", "C"],
    "Demand": [1000.0, 1500.0, 2000.0],
    "Production rate": [2000.0, 3000.0, 4000.0],
    "Setup cost": [1000.0, 1500.0, 1300.0],
    "Holding cost": [2.0, 3.0, 4.0],
    "Decay rate": [0.01, 0.02, 0.03],
    "Unit cost": [20.0, 18.0, 16.0],
    "Disposal cost": [7.0, 9.0, 8.0],
}


def paper_rows(changes=None):
    """A header and three rows. A header in `changes` replaces the one that it starts with.

    Its value is the column, None to drop the column, or ... to keep the paper's figures.
    """
    columns = {title: (title, values) for title, values in PAPER.items()}
    for header, values in (changes or {}).items():
        title = next((title for title in PAPER if header.startswith(title)), header)
        columns[title] = (header, PAPER[title] if values is ... else values)
    kept = [[header, *values] for header, values in columns.values() if values is not None]
    return [list(row) for row in zip(*kept, strict=True)]


def read(rows, settings=None, others=(), **grid_options):
    """`settings` are typed on a Settings sheet."""
    sheets = [Grid("Items", rows, **grid_options), *others]
    if settings:
        sheets.append(Grid("Settings", [list(pair) for pair in settings.items()]))
    return read_sheets(sheets)


def refusal(function, *arguments, **options):
    """The message with which a call is refused."""
    with pytest.raises(InputError) as raised:
        function(*arguments, **options)
    return str(raised.value)


def assert_is_paper(inputs, names=("A", "B", "C")):
    assert inputs.items.names == tuple(names)
    assert inputs.settings.time_unit == "year"
    for title, values in list(PAPER.items())[1:]:
        column = getattr(inputs.items, title.lower().replace(" ", "_"))
        np.testing.assert_allclose(column, values, rtol=1e-14, err_msg=title)


def formatted(number, number_format):
    return number_maker(number_format)(number)
