"""Solve and the other buttons, pressed in a real LibreOffice."""

import openpyxl
import pytest
from pytest import approx

from lotsched_xl.cli import main
from lotsched_xl.hosts.new_workbook import new_workbook
from lotsched_xl.tables.ownership import RESULT_SHEETS
from tests.support import dated
from tests.support.calc import XLSX, case, write_workbook
from tests.support.validation import assert_valid

PAPER, PAPER_ANSWERS = case("paper")
PLANT, PLANT_ANSWERS = case("plant")
T_STAR = approx(PAPER_ANSWERS["economic"]["cycle"], rel=1e-12)


def named(document, name):
    return document.NamedRanges[name].ReferredCells.DataArray[0][0]


def contents(document):
    """Every sheet's values and charts, and the names."""
    sheets = {x.Name: (x["A1:Z80"].DataArray, x.Charts.Count) for x in document.Sheets}
    return sheets, {x.Name: x.Content for x in document.NamedRanges}


def results(path):
    book = openpyxl.load_workbook(path, data_only=True)
    cells = (cell for title in RESULT_SHEETS for row in book[title].rows for cell in row)
    values = {(x.parent.title, x.coordinate): x.value for x in cells if x.value is not None}
    names = {name: x.attr_text for name, x in book.defined_names.items()}
    layout = {
        x.title: (len(x._charts), x.freeze_panes, set(map(str, x.merged_cells)), x.print_area)
        for x in map(book.__getitem__, RESULT_SHEETS)
    }
    return values, (book.sheetnames, names, layout)


def nearly(value):
    return value if isinstance(value, str) else approx(value, rel=1e-13)


def assert_same_results(first, second):
    (values, layout), (other_values, other_layout) = results(first), results(second)
    assert values == {place: nearly(value) for place, value in other_values.items()}
    for mine, theirs in zip(layout, other_layout, strict=True):
        assert mine == theirs


def test_solve_and_the_command_line_take_turns_on_one_workbook(office, tmp_path):
    by_file = write_workbook(tmp_path / "by file.xlsx", Items=PLANT)
    document = office.open(by_file)
    assert office.press(document, "solve") == ""
    assert named(document, "LS_PLAN_COST") == approx(PLANT_ANSWERS["plan"]["cost"], rel=1e-9)
    by_calc = office.save(document, tmp_path / "by calc.xlsx")
    document.close(True)
    assert main(["solve", str(by_file)]) == 0
    assert_same_results(by_calc, by_file)
    assert main(["solve", str(by_calc), "-o", str(tmp_path / "calc, then file.xlsx")]) == 0
    assert_same_results(tmp_path / "calc, then file.xlsx", by_file)
    document = office.open(by_file)
    assert office.press(document, "solve") == ""
    assert_same_results(office.save(document, tmp_path / "file, then calc.xlsx"), by_file)
    sheet = openpyxl.load_workbook(by_calc)["Results"]
    assert (sheet.sheet_view.showGridLines, sheet.page_setup.orientation) == (False, "landscape")


def test_solving_again_keeps_the_users_work(office, opened):
    document = opened(Items=PAPER, Results=[["My own results"]], Mine=[])
    assert office.press(document, "solve") == ""
    ours, mine = document.Sheets["Results (lotsched)"], document.Sheets["Mine"]
    assert document.CurrentController.ActiveSheet.Name == ours.Name
    mine["A1"].Formula = "=LS_TSTAR"
    mine["A2"].Formula = f"={document.NamedRanges['LS_TSTAR'].Content}"
    place = office.struct("awt.Rectangle", Width=4000, Height=3000)
    ours.Charts.addNewByName("mine", place, [mine["A1:A2"].RangeAddress], False, False)
    assert mine["A1:A2"].DataArray == ((T_STAR,), (T_STAR,))
    without_decay, answers = case("no-decay")
    document.Sheets["Items"]["A1:H4"].DataArray = without_decay
    before = contents(document)

    assert office.press(document, "solve") == ""
    cycle = approx(answers["economic"]["cycle"], rel=1e-12)
    assert mine["A1:A2"].DataArray == ((cycle,), (cycle,))
    assert document.Sheets["Results"]["A1"].String == "My own results"
    counts = [{k: v[1] for k, v in each[0].items()} for each in (before, contents(document))]
    assert counts[0] == counts[1] and ours.Charts.hasByName("mine")

    assert document.IsUndoEnabled and not document.UndoManager.isUndoPossible()


def test_a_name_with_nothing_to_show_gives_an_error_and_recovers(office, opened):
    document = opened(Items=PAPER, Mine=[])
    office.press(document, "solve")
    mine, items = document.Sheets["Mine"]["A1"], document.Sheets["Items"]
    mine.Formula = "=LS_TSTAR*1"
    endless, _ = case("no-optimum")
    items["A1:H4"].DataArray = [*endless, [""] * 8, [""] * 8]
    assert office.press(document, "solve") == ""
    assert mine.getError()
    items["A1:H4"].DataArray = PAPER
    office.press(document, "solve")
    assert mine.Value == T_STAR


def test_users_text_stays_text(office, opened, tmp_path):
    names = ["=1+1", "007", "'quoted", '<b>& "x", y', "1/2"]
    document = opened(Items=PLANT)
    for row, name in enumerate(names, 1):
        document.Sheets[0][row, 0].String = name
    assert office.press(document, "solve") == ""
    saved = office.save(document, tmp_path / "saved.xlsx")
    book = openpyxl.load_workbook(saved)
    for title in ("Results", "Schedule"):
        texts = {cell.value for row in book[title].rows for cell in row if cell.data_type == "s"}
        assert texts >= set(names)


def test_bad_input_selects_the_cell_and_changes_nothing(office, opened):
    document = opened(Notes=[["Hello"]], Items=PAPER)
    document.Sheets["Items"]["C3"].Formula = "=1/0"
    document.setModified(False)
    before = contents(document)
    for action in ("solve", "check"):
        message = office.press(document, action)
        assert "Items!C3" in message and "#DIV/0!" in message
        assert document.CurrentSelection.AbsoluteName == "$Items.$C$3"
    assert contents(document) == before and not document.isModified()


def test_check_inputs_says_how_they_were_read(office, opened):
    document = opened(Items=PAPER)
    document.Sheets[0].Rows[2].IsVisible = False
    message = office.press(document, "check")
    assert "3 items in Items!A1:H4" in message and "Hidden" in message
    assert document.Sheets.Count == 1


def test_a_stray_cell_far_away_does_no_harm(office, opened):
    document = opened(Items=PAPER)
    document.Sheets[0]["AMJ90000"].String = "x"
    assert "3 items" in office.press(document, "check")


def test_manual_calculation_is_brought_up_to_date_and_stays_manual(office, opened):
    items = [list(row) for row in PAPER]
    items[1][1] = "=Mine!A1"
    document = opened(Items=items, Mine=[[PAPER[1][1] * 1.1]])
    document.enableAutomaticCalculation(False)
    document.Sheets["Mine"]["A1"].Value = PAPER[1][1]
    assert office.press(document, "solve") == ""
    assert named(document, "LS_TSTAR") == T_STAR
    assert not document.isAutomaticCalculationEnabled()


@pytest.mark.parametrize("obstacle", ["structure", "sheet", "read-only"])
def test_what_cannot_be_written_is_refused_whole(office, tmp_path, obstacle):
    path = tmp_path / "plant.xlsx"
    path.write_bytes(new_workbook())
    document = office.open(path, ReadOnly=obstacle == "read-only")
    if obstacle == "structure":
        document.Sheets.removeByName("Bounds")
        document.protect("")
    elif obstacle == "sheet":
        document.Sheets["Bounds"].protect("")
    before = contents(document)
    assert obstacle in office.press(document, "solve")
    assert contents(document) == before


# Run as a worker starts: it describes one sheet with a colour that cannot be drawn.
SPOIL_A_SHEET = """
from lotsched_xl.hosts import actions
from lotsched_xl.tables.layout import Style

def solve_sheets(*arguments, real=actions.solve_sheets):
    sheets = real(*arguments)
    cells = sheets[2].cells
    cells[0] = cells[0]._replace(style=Style(colour="no colour"))
    return sheets

actions.solve_sheets = solve_sheets
"""


def test_a_failure_halfway_leaves_no_old_figure_and_is_mended(shared_machine, office, opened):
    document = opened(Items=PAPER, Mine=[["=LS_TSTAR"]])
    office.press(document, "solve")
    without_decay, answers = case("no-decay")
    document.Sheets["Items"]["A1:H4"].DataArray = without_decay
    before, _ = contents(document)
    spoiler = shared_machine.packages / "sitecustomize.py"
    spoiler.write_text(SPOIL_A_SHEET)
    try:
        message = office.press(document, "solve")
    finally:
        spoiler.unlink()
    assert "incomplete" in message and "no colour" in message
    after, _ = contents(document)
    assert after["Items"] == before["Items"]
    assert not any(isinstance(x, float) for row in after["Iterations"][0] for x in row)
    assert document.isAutomaticCalculationEnabled() and document.IsUndoEnabled
    assert not document.hasControllersLocked() and not document.isActionLocked()
    assert document.CurrentController.Frame.ContainerWindow.isEnabled()

    assert office.press(document, "solve") == ""
    assert list(contents(document)[0]) == list(before)
    assert document.Sheets["Mine"]["A1"].Value == approx(answers["economic"]["cycle"], rel=1e-12)


def test_charts_plot_the_new_results_after_saving_and_opening(office, opened, tmp_path):
    document = opened(Items=PAPER)
    office.press(document, "solve")
    without_decay, answers = case("no-decay")
    document.Sheets["Items"]["A1:H4"].DataArray = without_decay
    office.press(document, "solve")
    for name, kind in (("saved.ods", "calc8"), ("saved.xlsx", XLSX)):
        again = office.open(office.save(document, tmp_path / name, kind))
        diagram = again.Sheets["Charts"].Charts[0].EmbeddedObject.FirstDiagram
        series = diagram.CoordinateSystems[0].ChartTypes[0].DataSeries
        plotted = [part.Values.Data for each in series for part in each.DataSequences]
        assert (approx(answers["economic"]["cycle"], rel=1e-12),) in plotted
        labels = [
            part.Label.TextualData[0]
            for each in series
            for part in each.DataSequences
            if part.Label
        ]
        assert any(label.startswith("T*") for label in labels)


def test_a_merged_header_is_read_as_in_the_file(office, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Item", "Demand", "Production rate", "Cost", None, None, None, "Decay rate"])
    sheet.append([None, None, None, "Setup", "Holding", "Unit", "Disposal"])
    for row in PAPER[1:]:
        sheet.append([*row[:5], *row[6:], row[5]])
    for area in ("A1:A2", "B1:B2", "C1:C2", "D1:G1", "H1:H2"):
        sheet.merge_cells(area)
    sheet["J9"] = "=LOTSCHED_TSTAR(A:H)"
    book.save(tmp_path / "merged.xlsx")
    document = office.open(tmp_path / "merged.xlsx")
    assert office.press(document, "solve") == ""
    assert named(document, "LS_TSTAR") == document.Sheets[0]["J9"].Value == T_STAR


def test_new_workbook_is_untitled_and_solved(office):
    assert office.press(office.open(), "new") == ""
    (new,) = (each for each in office.desktop.Components if each.Sheets.hasByName("Items"))
    assert new.URL == "" and named(new, "LS_TSTAR") == T_STAR


def test_report_is_written_beside_the_workbook_and_opened(office, opened, tmp_path):
    assert office.press(opened(Items=PLANT), "report") == ""
    report = tmp_path / "plant report.xlsx"
    assert report.as_uri() in [each.URL for each in office.desktop.Components]
    assert_valid(report)


def test_report_offers_the_run_sheet(office, opened, tmp_path):
    assert office.press(opened(Items=PLANT), "report?run-sheet") == ""
    assert (
        "run sheet" in openpyxl.load_workbook(tmp_path / "plant report.xlsx").active.title.lower()
    )


def test_a_report_from_the_users_own_template(office, opened, tmp_path):
    document = opened(Items=PAPER)
    template = write_workbook(tmp_path / "Zoë's #1 form.xlsx", Mine=[["{{ economic.cycle }}"]])
    assert office.press(document, f"report?{template.as_uri()}") == ""
    assert openpyxl.load_workbook(tmp_path / "plant report.xlsx")["Mine"]["A1"].value == T_STAR
    assert "gone.xlsx" in office.press(document, f"report?{(tmp_path / 'gone.xlsx').as_uri()}")


def test_a_german_libreoffice_with_excels_formula_syntax(machine, tmp_path):
    machine.install().configure(
        ("Setup/L10N", "ooSetupSystemLocale", "de-DE"),
        ("Office.Calc/Formula/Syntax", "Grammar", 2),
    )
    items = [list(row) for row in PLANT]
    place = PLANT[0].index("Setup time (days)")
    items[0][place] = "Setup time (min)"
    for row in items[1:]:
        row[place] = (row[place], "[h]:mm")
    path = write_workbook(
        tmp_path / "plant.xlsx", Items=items, Work=[["=LOTSCHED_CYCLE(Items!A:Z)"]]
    )
    with machine.start() as office:
        document = office.open(path)
        document.calculateAll()
        assert document.Sheets["Work"]["A1"].Value == approx(PLANT_ANSWERS["plan"]["cycle"], 1e-6)
        assert office.press(document, "solve") == ""
        assert document.NamedRanges["LS_PLAN_COST"].ReferredCells[0, 0].String == "22.218"
        by_calc = office.save(document, tmp_path / "by calc.xlsx")
    assert main(["solve", str(path)]) == 0
    assert_same_results(by_calc, path)


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_dated_plan_counts_from_the_workbooks_own_day_zero(office, tmp_path, from_1904):
    records = dated.sheets(settings={"Add runs": "no"})
    document = office.open(dated.saved(records, tmp_path / "plan.xlsx", date_1904=from_1904))
    assert office.press(document, "solve") == ""
    assert "Mon 1 Mar to Sun 7 Mar 2027" in named(document, "LS_ANSWER")
