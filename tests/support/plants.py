"""Plants for the planning tests: the shared cases, and made-up ones from a seed."""

import csv

from lotsched_xl.model.items import Items
from tests.support.paths import CASES


def case_items(name):
    """A table of tests/cases, read without the product's reader. All are in one time unit."""
    with (CASES / name).open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    names, *columns = zip(*rows, strict=True)
    figures = {}
    for title, cells in zip(header[1:], columns, strict=True):
        field = title.split(" (")[0].lower().replace(" ", "_")
        blank = "inf" if field in ("shelf_life", "max_lot") else "0"
        figures[field] = [float(cell or blank) for cell in cells]
    return Items(names=names, **figures)
