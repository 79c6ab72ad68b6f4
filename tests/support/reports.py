"""Made-up plants and small templates for the report tests."""

import datetime
import functools
import io

import numpy as np
import openpyxl
import xlsxwriter
from lxml import etree

from lotsched_xl.files.package import Package
from lotsched_xl.files.reports.filling import fill
from lotsched_xl.files.reports.summary import with_report_fields
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.settings import Settings
from lotsched_xl.solver import solve
from lotsched_xl.tables.document import as_document
from lotsched_xl.tables.inputs import Inputs
from tests.support.plants import case_items
from tests.support.workbook_parts import unzipped

DATE = datetime.date(2031, 3, 7)


@functools.cache
def plant(count=3, names=None):
    """Inputs and their solution, for a plant that has a plan."""
    random = np.random.default_rng(count)
    demand = random.uniform(500, 5000, count).round()
    items = Items(
        names=names or [f"Item {number + 1}" for number in range(count)],
        demand=demand,
        production_rate=demand * count * random.uniform(1.5, 2.5, count),
        setup_cost=random.uniform(50, 400, count),
        holding_cost=random.uniform(0.02, 0.1, count),
        decay_rate=0.02,
        unit_cost=random.uniform(0.5, 2, count),
        setup_time=0.05 / count,
    )
    return solved(items, Settings(time_unit="week"))


@functools.cache
def case(name):
    """paper.csv has T* but no plan, and no-optimum.csv has no T*."""
    return solved(case_items(name), Settings())


def solved(items, settings):
    return Inputs(items, settings), solve(items, settings)


def template(rows, extras=None, title="Report"):
    """A workbook from XlsxWriter. `extras(book, sheet)` adds whatever is not a plain cell."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet(title)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                is_text = isinstance(value, str) and not value.startswith("=")
                (sheet.write_string if is_text else sheet.write)(number, column, value)
        if extras:
            extras(book, sheet)
    return data.getvalue()


def filled(data, answers=None):
    package = Package(data, "T.xlsx")
    fill(package, with_report_fields(as_document(*(answers or plant())), DATE))
    return package.to_bytes()


def load(workbook, values=False):
    source = io.BytesIO(workbook) if isinstance(workbook, bytes) else workbook
    return openpyxl.load_workbook(source, data_only=values)


def grid(workbook, values=False, sheet=0):
    return [list(row) for row in load(workbook, values).worksheets[sheet].values]


def found(data, part, tag, attribute=None):
    """The text, or one attribute, of each element with this tag."""
    elements = etree.fromstring(unzipped(data)[part]).iterfind(".//{*}" + tag.replace("/", "/{*}"))
    return [element.get(attribute) if attribute else element.text for element in elements]
