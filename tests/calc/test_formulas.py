"""The formulas in a real LibreOffice, both as a file stores them and as a user types them."""

import math
import zipfile

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from lotsched_xl.hosts.evaluation import evaluate
from lotsched_xl.hosts.formula_table import FORMULAS
from lotsched_xl.hosts.new_workbook import new_workbook
from lotsched_xl.hosts.ranges import Cells
from tests.support.calc import case, wait_until, write_workbook

PAPER, PAPER_ANSWERS = case("paper")
PLANT, PLANT_ANSWERS = case("plant")
T_STAR, COST = (approx(PAPER_ANSWERS["economic"][key], rel=1e-12) for key in ("cycle", "cost"))
HOURS = [["Working hours per week", 168]]
VALUE, NUM, NOT_AVAILABLE = 519, 503, 32767  # Calc's numbers for its errors


def shown(cell):
    return cell.getError() or cell.getDataArray()[0][0]


@pytest.fixture(params=["stored", "typed"])
def calculate(request, opened):
    """What each formula gives, or the number of its error, in a workbook of these sheets."""

    def stored(*formulas, **sheets):
        sheet = opened(Work=[[formula] for formula in formulas], **sheets).Sheets[0]
        return [shown(sheet[row, 0]) for row in range(len(formulas))]

    def typed(*formulas, **sheets):
        sheet, results = opened(Work=[], **sheets).Sheets[0], []
        for row, formula in enumerate(formulas):
            sheet[row, 0].Formula = formula.replace("!", ".").replace(",", ";")
            results.append(shown(sheet[row, 0]))
        return results

    return stored if request.param == "stored" else typed


def test_the_papers_figures(calculate):
    economic = PAPER_ANSWERS["economic"]
    assert calculate(
        "=LOTSCHED_TSTAR(Items!A1:H4)",
        "=LOTSCHED_TC(Items!A1:H4)",
        "=LOTSCHED_TMIN(Items!A1:H4)",
        "=LOTSCHED_TMAX(Items!A1:H4)",
        "=INDEX(LOTSCHED_QSTAR(Items!A1:H4),3,1)",
        "=LOTSCHED_DECAY(0.05,7)",
        Items=PAPER,
    ) == [
        T_STAR,
        COST,
        approx(economic["t_min"], rel=1e-12),
        1,
        approx(economic["lots"][2], rel=1e-12),
        approx(-math.log(0.95) / 7, rel=1e-12),
    ]


def test_the_plans_cycle(calculate):
    found = calculate("=LOTSCHED_CYCLE(Items!A1:Z9)", Items=PLANT)
    assert found == [approx(PLANT_ANSWERS["plan"]["cycle"], rel=1e-6)]


@pytest.mark.parametrize("formula", FORMULAS, ids=lambda formula: formula.name)
def test_every_formula_as_an_array_stored_and_typed(opened, formula):
    items, settings = Cells(PLANT, "Items"), Cells(HOURS, "Settings")
    right = evaluate(formula.name, formula.example_arguments(items=items, settings=settings))
    call = formula.example_call(items="Items!A1:Z9", settings="Settings!A1:B1")
    sheets = opened(Stored=[[f"{{{call}}}"]], Typed=[], Items=PLANT, Settings=HOURS).Sheets
    stored, typed = (
        sheets[title].getCellRangeByPosition(0, 0, len(right[0]) - 1, len(right) - 1)
        for title in ("Stored", "Typed")
    )
    typed.ArrayFormula = call.replace("!", ".").replace(";", "|").replace(",", ";")
    assert typed.DataArray == stored.DataArray == right


def test_a_formula_follows_an_edit(opened):
    sheets = opened(Work=[["=LOTSCHED_TSTAR(Items!A1:H4)"]], Items=PAPER).Sheets
    assert shown(sheets[0]["A1"]) == T_STAR
    without_decay, answers = case("no-decay")
    sheets["Items"]["A1:H4"].DataArray = without_decay
    assert shown(sheets[0]["A1"]) == approx(answers["economic"]["cycle"], rel=1e-12)


def test_inputs_that_are_formulas_are_calculated_first(opened):
    chain = [[1], *([f"=A{row}"] for row in range(1, 2000))]
    items = [list(row) for row in PAPER]
    for row in items[1:]:
        row[5] = f"=LOTSCHED_DECAY(Chain!A2000*(1-EXP(-{row[5]})),1)"
    sheets = opened(Work=[["=LOTSCHED_TSTAR(Items!A:H)"]], Items=items, Chain=chain).Sheets
    assert shown(sheets[0]["A1"]) == T_STAR
    sheets["Chain"]["A1"].Value = 0
    assert shown(sheets[0]["A1"]) == approx(case("no-decay")[1]["economic"]["cycle"], rel=1e-12)


def test_whole_columns_blank_rows_and_currency_change_nothing(calculate):
    money = [[row[0], *((x, "[$€-x-euro2] #,##0") for x in row[1:])] for row in PAPER[1:]]
    items = [PAPER[0], money[0], [], *money[1:]]
    calls = "=LOTSCHED_TSTAR(Items!A:H)", "=LOTSCHED_TSTAR(Items!A1:Z900,Settings!A1:B60)"
    assert calculate(*calls, Items=items, Settings=HOURS) == [T_STAR, T_STAR]


def test_one_row_with_no_header_is_the_classic_lot(calculate):
    row = [2000, 1000, 0, 20, 7, 1000, 2]  # P, D, alpha, c, v, S, I
    assert calculate("=LOTSCHED_TSTAR(Items!A1:G1)", Items=[row]) == [approx(math.sqrt(2))]


def test_an_empty_place_is_left_out(calculate):
    calls = "=LOTSCHED_TC(Items!A1:H4,,Settings!A1:B1)", "=LOTSCHED_TC(Items!A1:H4,)"
    assert calculate(*calls, Items=PAPER, Settings=HOURS) == [COST, COST]


def test_a_zero_is_not_taken_for_an_empty_place(calculate):
    calls = "=LOTSCHED_TC(Items!A1:H4,0,Settings!A1:B1)", "=LOTSCHED_TC(Items!A1:H4,0)"
    assert calculate(*calls, Items=PAPER, Settings=HOURS) == [VALUE, VALUE]


@pytest.mark.parametrize("zero", ["0", "1-1", "Items!Z9*2", "N(IF(1,,1))", "Nought"])
@pytest.mark.parametrize("is_typed", [False, True])
def test_a_zero_is_told_from_another_formulas_empty_place(opened, zero, is_typed):
    calls = [f"=LOTSCHED_TC(Items!A1:H4,{x},Settings!A1:B1)" for x in ("", " ", zero)]
    calls.append(f"=IFERROR({calls[2][1:]},{calls[0][1:]}+1)-1")
    document = opened(Work=[[x] for x in calls if not is_typed], Items=PAPER, Settings=HOURS)
    sheet = document.Sheets[0]
    document.NamedRanges.addNewByName("Nought", "0", sheet["A1"].CellAddress, 0)
    for row, call in enumerate(calls):
        if is_typed or "Nought" in call:
            sheet[row, 0].Formula = call.replace("!", ".").replace(",", ";")
    wait_until(lambda: '""' in sheet["A4"].Formula)
    document.calculateAll()
    assert [shown(sheet[row, 0]) for row in range(4)] == [COST, COST, VALUE, COST]


def test_a_zero_is_told_from_an_empty_place_on_a_protected_sheet(office, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "protected.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(PAPER):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("J1", "=LOTSCHED_TC(A1:H4,,Y1:Z1)", None, "")
        sheet.write_formula("J2", "=LOTSCHED_TC(A1:H4,0,Y1:Z1)", None, "")
        sheet.protect()
    document = office.open(tmp_path / "protected.xlsx")
    assert [shown(document.Sheets[0][place]) for place in ("J1", "J2")] == [COST, VALUE]
    assert not document.isModified()


def test_an_empty_place_stays_empty_where_nothing_can_be_taken_for_it(office, opened, tmp_path):
    calls = [f"=LOTSCHED_TC(Items!A1:H4,{x},Settings!A1:B1)" for x in ("", "0.5", "Items!B2")]
    calls += ["=LOTSCHED_TC(Items!A1:H4,0)+IF(1,,1)", "=LOTSCHED_LOAD(Items!A1:H4,0,Items!Y1:Z1)"]
    document = opened(Work=[[call] for call in calls], Items=PAPER, Settings=HOURS)
    saved = openpyxl.load_workbook(office.save(document, tmp_path / "saved.xlsx"))
    assert [call for (call,) in saved["Work"].values] == calls
    assert [shown(document.Sheets[0][row, 0]) for row in (0, 3, 4)] == [COST, VALUE, VALUE]


def test_errors_are_true_errors(calculate):
    endless, _ = case("no-optimum")
    assert calculate(
        "=LOTSCHED_TSTAR(Items!A1:C4)",
        "=LOTSCHED_QSTAR(Items!A1:C4)",
        "=LOTSCHED_TSTAR(Endless!A1:H2)",
        "=LOTSCHED_QSTAR(Endless!A1:H2)",
        '=IFERROR(LOTSCHED_TSTAR(Items!A1:C4),"caught")',
        '=IFERROR(LOTSCHED_PLAN(Items!A1:H4),"caught")',
        Items=PAPER,
        Endless=endless,
    ) == [VALUE, VALUE, NUM, NUM, "caught", "caught"]


@pytest.mark.parametrize(
    ("typed", "named"), [("=NA()", "#N/A"), ("=1/0", "#DIV/0!"), (True, "TRUE")]
)
def test_an_error_or_a_truth_is_no_decay_rate(calculate, typed, named):
    items = [list(row) for row in PAPER]
    place = PAPER[0].index("Decay rate")
    items[2][place] = typed
    calls = "=LOTSCHED_TSTAR(Items!A:H)", "=LOTSCHED_CHECK(Items!A:H)"
    cycle, check = calculate(*calls, Items=items)
    assert cycle == VALUE
    assert f"Items!{'ABCDEFGH'[place]}3" in check and named in check.upper()


def test_an_error_in_a_column_that_is_not_read_does_no_harm(calculate):
    items = [[*PAPER[0], "Remarks"], *([*row, "=NA()"] for row in PAPER[1:])]
    assert calculate("=LOTSCHED_TSTAR(Items!A:I)", Items=items) == [T_STAR]


def test_a_percentage_is_read_as_it_is_shown(calculate):
    items = [list(row) for row in PAPER]
    place = PAPER[0].index("Decay rate")
    items[0][place] = "Decay rate (% per year)"
    for row in items[1:]:
        row[place] = (row[place], "0.0%")
    assert calculate("=LOTSCHED_TSTAR(Items!A:H)", Items=items) == [T_STAR]


def test_a_row_of_sums_is_no_item(calculate):
    sums = ["Our plant", *(f"=SUM({letter}2:{letter}4)" for letter in "BCDEFGH")]
    assert calculate("=LOTSCHED_TSTAR(Items!A:H)", Items=[*PAPER, sums]) == [T_STAR]


def test_stored_formulas_take_arrays_and_refuse_too_many_arguments(opened):
    calls = [
        ["=LOTSCHED_TSTAR({2000,1000,0,20,7,1000,2})"],
        ["=ISERROR(LOTSCHED_TSTAR({2000,1000,0,20,7,1000,2}/{1,1,0,1,1,1,1}))"],
        ["=LOTSCHED_DECAY(0.1,2,3)"],
        ["=LOTSCHED_DECAY(0.1,2,3,4,5,6)"],
        ["=LOTSCHED_TSTAR()"],
    ]
    sheet = opened(Work=calls).Sheets[0]
    assert [shown(sheet[row, 0]) for row in range(5)] == [approx(math.sqrt(2)), 1, *[VALUE] * 3]


def test_times_in_an_optional_range_are_never_read_as_bare_numbers(office, opened):
    first, second = (row[0] for row in PLANT[1:3])

    def grid(time):
        return [["From / to (min)", first, second], [first, None, time], [second, time]]

    document = opened(Work=[], Items=PLANT, Plain=grid(600), Clock=grid((600 / 1440, "h:mm")))
    document.Sheets["Items"]["A4:Z9"].clearContents(7)
    plain, clock = document.Sheets[0]["A1"], document.Sheets[0]["A2"]
    plain.Formula = "=SUM(LOTSCHED_SCHEDULE(Items.A:Z;;Plain.A1:C3))"
    clock.Formula = "=SUM(LOTSCHED_SCHEDULE(Items.A:Z;;Clock.A1:C3))"
    right = approx(plain.Value, rel=1e-12)
    assert shown(clock) in (NOT_AVAILABLE, right)
    wait_until(lambda: shown(clock) == right)
    document.UndoManager.undo()
    assert clock.Formula == "" and plain.Value == right


def test_a_formula_that_cannot_see_a_time_says_so(office, opened):
    settings = [["Min cycle", (2.5, "[h]:mm")]]
    document = opened(Work=[], Items=PLANT, Settings=settings)
    document.DatabaseRanges.addNewByName("Plant", document.Sheets["Items"]["A1:Z6"].RangeAddress)
    cell = document.Sheets[0]["A1"]
    cell.Formula = "=LOTSCHED_CHECK(Plant;Settings.A1:B1)&LEFT(ROWS(Plant[Item]);0)"
    assert "plain ranges" in cell.String


def test_names_survive_saving(office, opened, tmp_path):
    document = opened(Work=[["=LOTSCHED_TSTAR(Items!A1:H4)"]], Items=PAPER)
    sheet = document.Sheets[0]
    sheet["A2"].Formula = "=2*LOTSCHED_TC(Items.A1:H4;;Items.Y1:Z2)/2"
    sheet["B1:B3"].ArrayFormula = "=LOTSCHED_QSTAR(Items.A:H)"
    document.NamedRanges.addNewByName(
        "Best", "LOTSCHED_TSTAR($Items.$A$1:$H$4)", sheet["A1"].CellAddress, 0
    )
    saved = office.save(document, tmp_path / "saved.xlsx")
    book = openpyxl.load_workbook(saved)
    assert book["Work"]["A1"].value == "=LOTSCHED_TSTAR(Items!A1:H4)"
    assert book["Work"]["A2"].value == "=2*LOTSCHED_TC(Items!A1:H4,,Items!Y1:Z2)/2"
    array = book["Work"]["B1"].value
    assert (array.ref, array.text) == ("B1:B3", "=LOTSCHED_QSTAR(Items!A:H)")
    assert book.defined_names["Best"].attr_text == "LOTSCHED_TSTAR(Items!$A$1:$H$4)"
    assert openpyxl.load_workbook(saved, data_only=True)["Work"]["A2"].value == COST
    for path in (saved, office.save(document, tmp_path / "saved.ods", "calc8")):
        again = office.open(path)
        again.calculateAll()
        assert again.Sheets[0]["A1:A2"].DataArray == ((T_STAR,), (COST,))


@pytest.mark.parametrize(
    "typed",
    [
        "=LOTSCHED_TSTAR( Plant )\n+ 0",
        '=IF(TRUE();LOTSCHED_TSTAR(Plant);#N/A)+0*COUNTA({1;"a"|-2;3})',
        "=LOTSCHED_TSTAR(Plant)+0*SUM(Plant[Demand])",
        "=LOTSCHED_TSTAR(OFFSET($Items.A$1;0;0;4;8))+0*WORKDAY(1;1)",
    ],
)
def test_handing_a_formula_to_basic_never_alters_it(office, opened, tmp_path, typed):
    document = opened(Work=[], Items=PAPER)
    document.DatabaseRanges.addNewByName("Plant", document.Sheets["Items"]["A1:H4"].RangeAddress)
    ours, calcs = document.Sheets[0]["A1"], document.Sheets[0]["A2"]
    ours.Formula, calcs.Formula = typed, typed.replace("LOTSCHED_TSTAR", "ROWS")
    office.save(document, tmp_path / "saved.xlsx")
    assert ours.FormulaLocal == calcs.FormulaLocal.replace("ROWS", "LOTSCHED_TSTAR")
    assert shown(ours) == T_STAR


def test_a_table_reference_in_a_file_works_and_survives(office, tmp_path):
    call = "=LOTSCHED_TSTAR(Plant[[#All],[Item]:[Disposal cost]])"
    with xlsxwriter.Workbook(tmp_path / "table.xlsx") as book:
        sheet = book.add_worksheet()
        columns = [{"header": header} for header in PAPER[0]]
        sheet.add_table("A1:H4", {"name": "Plant", "columns": columns, "data": PAPER[1:]})
        sheet.write_formula("J1", call, None, "")
    document = office.open(tmp_path / "table.xlsx")
    document.calculateAll()
    assert shown(document.Sheets[0]["J1"]) == T_STAR
    saved = openpyxl.load_workbook(office.save(document, tmp_path / "saved.xlsx"))
    assert saved.active["J1"].value == call


def test_formulas_as_excel_stores_them_work(office, tmp_path):
    book = openpyxl.load_workbook(
        write_workbook(
            tmp_path / "bare.xlsx",
            Work=[["=[1]!LOTSCHED_TSTAR(Items!A1:H4)"]],
            Table=[["{=[1]!LOTSCHED_QSTAR(Items!A:H)}"]],
            Items=PAPER,
        )
    )
    links = openpyxl.workbook.external_link.external
    link = links.ExternalLink(links.ExternalBook(id="rId1"))
    names = [links.ExternalDefinedName(name) for name in ("LOTSCHED_TSTAR", "LOTSCHED_QSTAR")]
    link.externalBook.definedNames = names
    link.externalBook.sheetNames = links.ExternalSheetNames(["Sheet1"])
    link.file_link = openpyxl.packaging.relationship.Relationship(
        type="externalLinkPath", Target=(tmp_path / "lotsched.xlam").as_uri(), TargetMode="External"
    )
    book._external_links.append(link)
    book.save(tmp_path / "linked.xlsx")
    assert (
        "xl/externalLinks/externalLink1.xml" in zipfile.ZipFile(tmp_path / "linked.xlsx").namelist()
    )
    document = office.open(tmp_path / "linked.xlsx")
    assert not document.isModified()
    assert shown(document.Sheets["Work"]["A1"]) == T_STAR, document.Sheets["Work"]["A1"].Formula
    lots = document.Sheets["Table"]["A1:A3"].DataArray
    assert [lot for (lot,) in lots] == approx(PAPER_ANSWERS["economic"]["lots"], rel=1e-12)


@pytest.mark.parametrize("example", ["paper", "dairy"])
def test_the_templates_formulas_recalculate_to_their_stored_results(office, tmp_path, example):
    path = tmp_path / "template.xlsx"
    path.write_bytes(new_workbook(example))
    document = office.open(path)
    document.calculateAll()
    stored, fresh = (
        [
            x or ""
            for row in openpyxl.load_workbook(each, data_only=True)["Formulas"].values
            for x in row
        ]
        for each in (path, office.save(document, tmp_path / "saved.xlsx"))
    )
    assert fresh == [x if isinstance(x, str) else approx(x, rel=1e-12) for x in stored]


def test_the_function_wizard_has_help(office):
    described = office.service("sheet.FunctionDescriptions")
    for formula in FORMULAS:
        entry = {x.Name: x.Value for x in described.getByName(formula.name)}
        assert entry["Description"].startswith(formula.help)
        arguments = [(x.Name, x.Description, x.IsOptional) for x in entry["Arguments"]]
        assert [x[:2] for x in arguments] == [x[:2] for x in formula.arguments]
