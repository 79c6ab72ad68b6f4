"""Formulas that a workbook stored are entered again as it opens."""

import pytest
import xlsxwriter
from pytest import approx

from tests.support.ranges import PAPER, case_rows


@pytest.fixture
def stored(excel, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "stored.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(case_rows("paper.csv")):
            sheet.write_row(row, 0, cells)
        for row, prefix in enumerate(("", "_xludf.", "LOTSCHED.CALC.")):
            sheet.write_formula(row, 9, f"={prefix}LOTSCHED_TSTAR(A1:H4)", None, 99)
        sheet.write_string("J4", "=LOTSCHED_TSTAR(A1:H4)")
        sheet.write_dynamic_array_formula("K1:K1", "=LOTSCHED_QSTAR(A1:H4)", None, 99)
        sheet.write_array_formula("L1:L3", "{=LOTSCHED_QSTAR(A1:H4)}", None, 99)
        book.add_worksheet("Empty")
    return excel.open(tmp_path / "stored.xlsx")


def test_each_kind_of_formula_stays_its_kind(excel, stored):
    sheet = stored.sheets[0]
    excel.run("Welcome", stored.api.target)
    assert stored.api.Saved and excel.app.enable_events
    assert sheet.range("J1:J3").value == approx([PAPER["cycle"]] * 3)
    assert not sheet.range("J4").api.HasFormula
    assert sheet.range("K1:K3").value == sheet.range("L1:L3").value == approx(PAPER["lots"])
    assert sheet.range("K1").api.HasSpill and sheet.range("L2").api.HasArray


def test_a_link_to_another_users_add_in_is_turned_to_ours(excel, stored):
    others = [r"C:\Data\Prices.xlsx", r"C:\not-lotsched.xlam"]
    links = stored.api.target.links = [r"C:\Users\other\XLSTART\LOTSCHED.xlam", *others]
    excel.run("Welcome", stored.api.target)
    assert links == [excel.api.ThisWorkbook.FullName, *others]


def test_a_protected_sheet_does_not_stop_the_opening(excel, stored):
    stored.sheets[0].api.Protect()
    excel.run("Welcome", stored.api.target)
    assert stored.sheets[0].range("J2").formula.startswith("=_xludf.")
    assert excel.app.enable_events


def test_a_formula_in_a_cell_formatted_as_text_is_not_typed_again(excel, stored):
    cell = stored.sheets[0].range("J2")
    cell.number_format = "@"
    excel.run("Welcome", stored.api.target)
    assert cell.api.HasFormula and cell.formula.startswith("=_xludf.")
