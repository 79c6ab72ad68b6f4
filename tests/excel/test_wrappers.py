"""Formulas typed in cells: the VBA wrappers, in an interpreter, calling xlwings' real CallUDF."""

import pytest
from pytest import approx

from lotsched_xl.hosts.evaluation import evaluate
from lotsched_xl.hosts.formula_table import FORMULAS
from tests.support.excel import Excel
from tests.support.ranges import PAPER, case_rows

CYCLE = approx(PAPER["cycle"], rel=1e-12)


@pytest.fixture
def paper(excel):
    return excel.type_in(case_rows("paper.csv"))


def typed(sheet, formula):
    cell = sheet.range("M1")
    cell.formula2 = formula
    return cell.options(err_to_str=True).value


@pytest.mark.parametrize("formula", FORMULAS, ids=lambda formula: formula.name)
def test_each_wrapper_passes_its_arguments_and_spills_the_answer(formula, plant):
    settings = [["Time unit", "week"], ["Max cycle", "5 days"]]
    plant.range("A20").value = settings
    typed(plant, formula.example_call(items="A1:I6", settings="A20:B21"))
    given = formula.example_arguments(items=case_rows("plant.csv"), settings=settings)
    right = evaluate(formula.name, given)
    shown = plant.range("M1").resize(len(right), len(right[0])).options(ndim=2, empty="").value
    assert shown == [list(row) for row in right]


def test_a_formula_follows_an_edit(paper):
    assert typed(paper, "=LOTSCHED_TSTAR(A1:H4)") == CYCLE
    paper.range("F2:F4").value = 0
    assert paper.range("M1").value == approx(1.0238534377873454, rel=1e-12)


def test_errors_are_true_errors(paper):
    assert typed(paper, "=ERROR.TYPE(LOTSCHED_PLAN(A1:H4))") == 6
    paper.range("F3").formula = "=NA()"
    assert typed(paper, "=ERROR.TYPE(LOTSCHED_TSTAR(A1:H4))") == 3
    assert typed(paper, "=IFERROR(LOTSCHED_TSTAR(A1:H4),LOTSCHED_CHECK(A:H))").startswith(
        "Items!F3"
    )


def test_whole_columns_are_cut_before_they_cross(excel, paper):
    paper.range("A50000").number_format = "0.00"
    assert typed(paper, "=LOTSCHED_TSTAR(A:H)") == CYCLE
    assert len(excel.python.received[-1][0]) == 4


def test_whole_rows_are_cut_too(excel, paper):
    other = paper.book.sheets.add("Other")
    assert typed(other, "=LOTSCHED_TSTAR(Items!1:4)") == CYCLE
    assert len(excel.python.received[-1][0][0]) == 8


def test_currency_is_not_rounded(paper):
    paper.range("E2").value = 0.00012345
    plain = typed(paper, "=LOTSCHED_TSTAR(A1:H4)")
    paper.range("D2:E4").number_format = "$#,##0.00"
    assert typed(paper, "=LOTSCHED_TSTAR(A1:H4)+0") == plain


def test_percentages_and_clock_times_are_read_as_shown(paper):
    paper.range("F1").value = "Decay rate (% per year)"
    paper.range("F2:F3").number_format = "0.0%"
    paper.range("F4").value = 3
    assert typed(paper, "=LOTSCHED_TSTAR(A1:H4)") == CYCLE
    without_setups = typed(paper, "=LOTSCHED_LOAD(A1:H4,1)")
    paper.range("I1").value = [["Setup time (min)"], ["1:30"], [90], [0]]
    assert typed(paper, "=LOTSCHED_LOAD(A1:I4,1)") - without_setups == approx(3 / 8760)


def test_merged_cells_and_a_row_of_sums(paper):
    paper.range("H3:H4").clear_contents()
    paper.range("H2:H4").merge()
    paper.range("A5").value = ["Plant", *(f"=SUM({letter}2:{letter}4)" for letter in "BCDEFGH")]
    rows = [[*row[:7], 7.0] if number else row for number, row in enumerate(case_rows("paper.csv"))]
    assert typed(paper, "=LOTSCHED_TSTAR(A1:H5)") == evaluate("LOTSCHED_TSTAR", [rows])[0][0]


def test_a_range_of_several_areas_is_refused(paper):
    assert typed(paper, "=LOTSCHED_TSTAR((A1:H3,A4:H4))") == "#VALUE!"


def test_odd_characters_in_a_sheets_name_or_a_format(excel):
    sheet = excel.type_in(case_rows("paper.csv"), title='Zoë\'s "plant"', corner="B3")
    sheet.range("E4:E6").number_format = '#,##0\\ "€"'
    sheet.range("E5").value = -1
    assert '"plant"\'!E5' in typed(sheet, "=LOTSCHED_CHECK(B3:I6)")


def test_the_function_wizard_never_calls_python_nor_shows_a_number(excel, paper):
    excel.in_wizard = True
    assert typed(paper, "=LOTSCHED_TSTAR(A1:H4)") == "#N/A"
    assert excel.python.starts == 0


def test_a_workbook_that_is_opening_is_not_taken_for_the_wizard(excel, paper):
    excel.is_opening = True
    assert typed(paper, "=LOTSCHED_TSTAR(A1:H4)") == CYCLE


def test_a_python_that_will_not_start_is_tried_once(excel, paper):
    excel.python.can_start = False
    assert [typed(paper, f"=LOTSCHED_TC(A1:H4,{cycle})") for cycle in (1, 2, 3)] == ["#N/A"] * 3
    assert excel.python.starts == 1


def test_a_python_that_dies_is_asked_again(excel, paper):
    excel.python.fault = lambda: None
    assert typed(paper, "=LOTSCHED_TSTAR(A1:H4)") == "#N/A"
    excel.python.fault = None
    assert typed(paper, "=LOTSCHED_TSTAR(A:H)") == CYCLE


def test_on_a_mac_formulas_are_unknown():
    sheet = Excel(mac=True).type_in(case_rows("paper.csv"))
    assert typed(sheet, "=LOTSCHED_TSTAR(A1:H4)") == "#NAME?"


def test_the_wizard_is_given_help_once_a_workbook_is_open(excel):
    excel.run("OfferHelp")
    assert excel.help == {}
    excel.app.books.add()
    excel.run("OfferHelp")
    assert excel.help == {
        each.name: (each.help, [argument.help for argument in each.arguments]) for each in FORMULAS
    }
