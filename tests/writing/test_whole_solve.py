"""The real result sheets, through the programs that a planner's file passes through."""

import openpyxl

from lotsched_xl.cli import main
from tests.support.libreoffice import convert
from tests.support.validation import assert_valid
from tests.support.workbook_parts import unzipped


def inventory(path):
    book = openpyxl.load_workbook(path)
    return [(sheet.title, len(sheet._charts)) for sheet in book], sorted(book.defined_names)


def test_nothing_piles_up_when_other_programs_save_in_between(soffice, tmp_path):
    path = tmp_path / "dairy.xlsx"
    assert main(["new", str(path), "--example", "dairy"]) == 0
    expected = inventory(path)
    for save_elsewhere in (
        lambda: convert(soffice, path, tmp_path / "out", recalculate=False).replace(path),
        lambda: openpyxl.load_workbook(path).save(path),
    ):
        save_elsewhere()
        before = path.read_bytes()
        assert main(["solve", str(path)]) == 0
        after = path.read_bytes()
        assert_valid(after, baseline=before)
        assert inventory(path) == expected
        assert unzipped(after)["xl/styles.xml"] == unzipped(before)["xl/styles.xml"]
        assert main(["solve", str(path)]) == 0
        assert path.read_bytes() == after
