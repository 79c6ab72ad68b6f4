"""The checks that stand in for Excel must be able to fail."""

import pytest

from tests.support.validation import assert_valid
from tests.support.workbook_parts import replaced, unzipped, user_workbook, zipped

SHEET, WORKBOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


def add(book):
    book.worksheets()[0].add_table("D5:E6")
    book.add_worksheet("Other")
    book.define_name("Rate", "=Items!$B$2")


BOOK = user_workbook(add)


@pytest.mark.parametrize(
    ("part", "old", "new", "fault"),
    [
        (SHEET, "<sheetData>", "<nonsense/><sheetData>", "schema"),
        (SHEET, "1200", "nan", "holds nan as a number"),
        (SHEET, 'r="B2"', 'r="A2"', "A2 is repeated"),
        (SHEET, '<row r="1"', '<row r="3"', "rows are repeated or out of order"),
        (SHEET, 's="2"', 's="20"', "style that does not exist"),
        (SHEET, "<v>1200", "<f>SUM(A1</f><v>1200", "malformed"),
        (SHEET, 'r:id="rId1"', 'r:id="rId7"', "uses no link rId7"),
        ("xl/tables/table1.xml", "Column1", "Renamed", "has columns"),
        ("xl/worksheets/sheet2.xml", "<sheetView ", '<sheetView tabSelected="1" ', "groups them"),
        (WORKBOOK, "(<definedName .*</definedName>)", r"\1\1", "name .* is repeated"),
        (WORKBOOK, 'name="Rate"', 'name="Rate" localSheetId="2"', "no sheet 2"),
        ("xl/_rels/workbook.xml.rels", "theme1", "theme2", "links to no"),
        ("xl/styles.xml", 'fontId="1"', 'fontId="9"', "no fontId 9"),
    ],
)
def test_each_kind_of_fault_is_found(part, old, new, fault):
    with pytest.raises(AssertionError, match=fault):
        assert_valid(replaced(BOOK, part, old, new), baseline=BOOK)


def test_only_faults_beyond_the_baselines_count():
    assert_valid(BOOK)
    with_orphan = zipped(unzipped(BOOK) | {"xl/stray.xml": "<a/>"})
    assert_valid(with_orphan, baseline=with_orphan)
    with pytest.raises(AssertionError, match="orphan"):
        assert_valid(with_orphan)
