import pytest

from tests.support.excel import Excel
from tests.support.ranges import case_rows


@pytest.fixture
def excel():
    return Excel()


@pytest.fixture
def plant(excel):
    """The sheet Items of a new workbook, with five items that have a plan."""
    return excel.type_in(case_rows("plant.csv"))
