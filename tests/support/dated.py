"""Solving a dated plant that is given as records, through the reader and the JSON."""

import json
from datetime import date

import xlsxwriter

from lotsched_xl import solve
from lotsched_xl.dated.building import build_plant
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.document import as_document
from lotsched_xl.tables.inputs.workbook import read_sheets
from tests.support.paths import CASES

DATED_CASES = CASES / "dated"
EXPECTED = json.loads((DATED_CASES / "expected.json").read_text("utf-8"))
ITEM = {
    "Production rate (per hour)": 100,
    "Setup cost": 50,
    "Setup time (min)": 30,
    "Holding cost (per day)": 0.1,
}


def table(text):
    """Rows from lines of text, with bars between the cells and the headers first."""
    headers, *rows = ([cell.strip() for cell in line.split("|")] for line in text.split(";"))
    return [dict(zip(headers, row, strict=True)) for row in rows]


def sheets(item=None, settings=None, **others):
    """Items A and B on a line that opens daily from 08:00 to 16:00, for a week from Mon 1 March.

    `item` changes A. Other sheets are given as for `table`, with _ for a space in their names.
    """
    settings = {"Time unit": "day", "Plan from": "2027-03-01", "Horizon (days)": 7} | (
        settings or {}
    )
    others = {"Calendar": "Day|From|To; Mon-Sun|08:00|16:00"} | others
    return {
        "Items": [{"Item": "A", **ITEM, **(item or {})}, {"Item": "B", **ITEM}],
        "Settings": [{"Setting": name, "Value": value} for name, value in settings.items()],
        **{
            name.replace("_", " "): table(rows) if isinstance(rows, str) else rows
            for name, rows in others.items()
            if rows
        },
    }


def grids(records):
    for name, rows in records.items():
        headers = list({header: 0 for row in rows for header in row})
        cells = [[row.get(header, "") for header in headers] for row in rows]
        yield Grid(name, [headers, *cells])


def read(records, **overrides):
    """As `read_file` would, with _ for a space in the name of a setting."""
    overrides = {name.replace("_", " "): value for name, value in overrides.items()}
    return read_sheets(list(grids(records)), overrides=overrides)


def built(records, **overrides):
    inputs = read(records, **overrides)
    return build_plant(inputs.items, inputs.settings)


def solved(records, **overrides):
    """The JSON, as another program would get it."""
    inputs = read(records, **overrides)
    document = as_document(inputs, solve(inputs.items, inputs.settings))
    return json.loads(json.dumps(document, allow_nan=False))


def saved(records, path, **options):
    """The records as a workbook, with Plan from as a true date."""
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", **options}) as book:
        for grid in grids(records):
            sheet = book.add_worksheet(grid.name)
            for number, row in enumerate(grid.rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("Settings").write("B3", date(2027, 3, 1))
    return path


def as_fixed_runs(runs):
    """The rows of a plan, pasted into Fixed runs."""
    keys = ("item", "line", "start", "quantity", "lot")
    return [{key.capitalize(): run[key] for key in keys} for run in runs]
