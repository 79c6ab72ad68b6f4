"""The Solve button: from the ribbon's macro, through xlwings' Windows engine, to cells."""

import openpyxl
import pytest
from pyopenvba.interpreter import EMPTY
from pytest import approx

from lotsched_xl import cli
from lotsched_xl.hosts import actions
from lotsched_xl.hosts.excel import buttons, writing
from lotsched_xl.hosts.new_workbook import new_workbook
from lotsched_xl.hosts.ranges import Cells, as_grid
from lotsched_xl.tables.ownership import RESULT_SHEETS
from tests.support import dated
from tests.support.excel import Excel, contents
from tests.support.ranges import PAPER, case_rows

CYCLE = approx(PAPER["cycle"], rel=1e-12)


def solve(excel):
    excel.click("Solve")
    assert excel.alerts == excel.model.dialogs == []


def named(book, name):
    return book.names[name].refers_to_range.value


def state(app):
    return app.screen_updating, app.enable_events, app.calculation, app.display_alerts


def saved(rows, path):
    book = openpyxl.Workbook()
    book.active.title = "Items"
    for row in rows:
        book.active.append(row)
    for cell in book.active["A"]:
        cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
    book.save(path)
    return path


def assert_as_the_file_route(excel, path):
    solved = path.with_name("solved.xlsx")
    assert cli.main(["solve", str(path), "-o", str(solved)]) == 0
    book = excel.open(path)
    solve(excel)
    shown, file = contents(book), openpyxl.load_workbook(solved)
    assert list(shown) == file.sheetnames
    for title in RESULT_SHEETS:
        cells = [cell for row in file[title].iter_rows() for cell in row if cell.value is not None]
        assert shown[title] == {(cell.row, cell.column): cell.value for cell in cells}
    for name, defined in file.defined_names.items():
        assert book.names[name].refers_to == f"={defined.attr_text}"
    return book, file


@pytest.mark.parametrize("case", ["paper", "no-optimum", "plant-conflict"])
def test_it_leaves_the_values_of_the_file_route(excel, case, tmp_path):
    assert_as_the_file_route(excel, saved(case_rows(f"{case}.csv"), tmp_path / "plant.xlsx"))


def test_a_solved_template_also_gets_the_same_look(excel, tmp_path):
    (tmp_path / "dairy.xlsx").write_bytes(new_workbook("dairy"))
    book, file = assert_as_the_file_route(excel, tmp_path / "dairy.xlsx")
    sheet, right = book.sheets["Results"], file["Results"]
    for cell in [cell for row in right.iter_rows() for cell in row if cell.value is not None][::3]:
        shown = sheet.range(cell.coordinate)
        assert shown.number_format == cell.number_format
        assert (shown.font.bold, shown.font.size) == (cell.font.b, cell.font.sz)
        assert bytes(shown.font.color).hex().upper() == cell.font.color.rgb[2:]
        fill = cell.fill.fgColor.rgb[2:] if cell.fill.fill_type else None
        assert (shown.color and bytes(shown.color).hex().upper()) == fill
    for merged in right.merged_cells.ranges:
        assert sheet.range(merged.start_cell.coordinate).merge_area.count == len(list(merged.cells))
    assert book.sheets.active.name == "Results"
    window = excel.api.ActiveWindow
    assert (window.FreezePanes, window.SplitRow, window.DisplayGridlines) == (True, 1, False)


def test_users_text_stays_text(excel, tmp_path):
    names = [
        "=1+1",
        "001",
        "May 5",
        "TRUE",
        "'quoted",
        "#NUM",
        "-x",
        "1e3",
        "<b>&",
        "5%",
        '="' * 150,
    ]
    header, first = case_rows("plant.csv")[:2]
    path = saved([header, *([name, 100, *first[2:]] for name in names)], tmp_path / "names.xlsx")
    book, _ = assert_as_the_file_route(excel, path)
    assert set(names) <= set(contents(book)["Schedule"].values())
    for title in RESULT_SHEETS:
        assert book.sheets[title].used_range.api.HasFormula is False


def test_the_charts_plot_what_is_described(excel, plant):
    solve(excel)
    grid = as_grid(Cells(case_rows("plant.csv"), "Items"))
    sheets = actions.solve_sheets([grid], {title: title for title in RESULT_SHEETS})
    shown = contents(plant.book)
    kinds = {"scatter": 75, "tornado": 57, "gantt": 58}
    assert {chart.kind for sheet in sheets for chart in sheet.charts} == kinds.keys()
    for sheet in sheets:
        drawn = excel.charts(plant.book.sheets[sheet.title]).values()
        for chart, right in zip(drawn, sheet.charts, strict=True):
            assert chart["ChartType"] == kinds[right.kind]
            assert chart["ChartTitle"]["Text"] == right.title
            assert chart["Axes", 2]["AxisTitle"]["Text"] == right.y_axis.title
            assert chart["Axes", 2].settings.get("MaximumScale") == right.y_axis.high
            for series, wanted in zip(chart.series.all, right.series, strict=True):
                assert excel.api.Evaluate(series["Name"]) == wanted.name
                for member, source in (("XValues", wanted.x), ("Values", wanted.y)):
                    # The interpreter hands over the range's values, where Excel keeps the range.
                    first, column, last, _ = source.area
                    cells = [
                        shown[source.sheet].get((n + 1, column + 1)) for n in range(first, last + 1)
                    ]
                    plotted = series[member].elements() if last > first else [series[member]]
                    assert [None if each is EMPTY else each for each in plotted] == cells


def test_the_number_of_calls_does_not_grow_with_the_items(monkeypatch):
    monkeypatch.setattr(buttons, "_SECONDS_BETWEEN_UPDATES", float("inf"))
    header = ["Item", "Demand", "Production rate", "Setup cost", "Holding cost", "Decay rate"]
    header.append("Unit cost")
    calls = []
    for count in (20, 200):
        excel = Excel()
        rows = [[f"P{n}", 1000 + n % 7, 2000 * count, 100, 2, 0.05, 5] for n in range(count)]
        excel.type_in([header, *rows]).range(f"F2:F{count + 1}").number_format = "0%"
        before = excel.calls
        solve(excel)
        calls.append(excel.calls - before)
    # A few more or fewer number formats may suit the figures.
    assert calls[1] < calls[0] + 10


def test_solving_again_rewrites_in_place(excel, plant):
    book = plant.book
    solve(excel)
    first = contents(book)
    mine = book.sheets.add("Mine")
    mine.range("A1").formula = "=LS_TSTAR*2"
    book.sheets["Charts"].api.ChartObjects().Add(0, 0, 9, 9).Name = "My chart"
    book.sheets["Bounds"].visible = False
    book.sheets["Iterations"].range("A6:G12").api.AutoFilter(1, "2")
    plant.range("A1").value = [[*row, None] for row in case_rows("paper.csv")] + [[None] * 9] * 2
    solve(excel)
    assert mine.range("A1").value / 2 == CYCLE
    assert "SKU-4" not in {value for cells in contents(book).values() for value in cells.values()}
    assert not book.sheets["Bounds"].visible
    plant.range("A1").value = case_rows("plant.csv")
    solve(excel)
    assert contents(book) == first | {"Mine": contents(book)["Mine"]}
    ours = [f"lotsched chart {number}" for number in (1, 2, 3, 4)]
    assert list(excel.charts(book.sheets["Charts"])) == ["My chart", *ours]


def test_our_charts_are_replaced_after_another_program_has_renamed_them(excel, plant):
    solve(excel)
    sheet = plant.book.sheets["Charts"]
    ours = list(excel.charts(sheet))
    for number, name in enumerate(ours):
        sheet.api.ChartObjects(name).Name = f"Object {number}"
    excel.charts(sheet)["Object 0"]["Axes", 2]["MajorGridlines"]["Border"].settings["Color"] = 0
    solve(excel)
    assert list(excel.charts(sheet)) == ["Object 0", *ours]


def test_a_users_own_sheet_and_names_are_left_alone(excel, plant):
    book = plant.book
    book.sheets.add("results").range("A1").value = "mine"
    book.names.add("LS_TC", "=results!$A$1")
    solve(excel)
    solve(excel)
    assert contents(book)["results"] == {(1, 1): "mine"} and len(book.sheets) == 8
    assert named(book, "LS_TC") == "mine"
    assert book.names["LS_TSTAR"].refers_to.startswith("='Results (lotsched)'!")


def test_a_name_with_nothing_to_show_gives_an_error(excel, plant):
    solve(excel)
    plant.book.names.add("LS_GONE", "=Results!$B$9")
    solve(excel)
    assert plant.book.names["LS_GONE"].refers_to == "=#N/A"


def test_it_reads_cells_as_a_formula_does(excel):
    sheet = excel.type_in(case_rows("paper.csv"), title="Week 12", corner="C5")
    sheet.range("H5").value = "Decay rate (% per year)"
    sheet.range("H6:H8").number_format = "0%"
    sheet.range("G6").value = 0.00012345
    sheet.range("G6:G8").number_format = "$0.00"
    sheet.range("K5").value = [["Setup time (min)"], ["1:30"], [90], [0]]
    sheet.range("7:7").api.Hidden = True
    other = sheet.book.sheets.add("Other")
    other.range("A1").value = [
        ["=LOTSCHED_TSTAR('Week 12'!C:K)"],
        ["=LOTSCHED_LOAD('Week 12'!C:K)"],
    ]
    solve(excel)
    results = contents(sheet.book)["Results"].values()
    assert other.range("A1").value == named(sheet.book, "LS_TSTAR")
    assert other.range("A2").value in results
    assert any("hidden" in str(text).lower() for text in results)


def test_the_table_setting_may_be_a_name(excel):
    sheet = excel.type_in(case_rows("plant.csv"))
    sheet.range("A20").value = case_rows("paper.csv")
    sheet.book.names.add("Second", "=Items!$A$20:$H$23")
    sheet.book.names.add("Rate", "=0.5")
    sheet.book.sheets.add("Settings").range("A1").value = ["Table", "Second"]
    solve(excel)
    assert named(sheet.book, "LS_TSTAR") == CYCLE


def test_under_manual_calculation_inputs_are_brought_up_to_date(excel):
    sheet = excel.type_in(case_rows("paper.csv"))
    sheet.range("K9").value = 1
    sheet.range("B2").formula = "=K9"
    assert sheet.range("B2").value == 1
    excel.app.calculation = "manual"
    sheet.range("K9").value = 1000
    solve(excel)
    assert named(sheet.book, "LS_TSTAR") == CYCLE and excel.app.calculation == "manual"


def test_bad_input_selects_the_cell_and_changes_nothing(excel, plant):
    plant.range("F4").formula = "=1/0"
    plant.book.sheets.add("Notes")
    before = contents(plant.book)
    excel.click("Solve")
    assert excel.alerts[0].startswith("Items!F4") and "#DIV/0!" in excel.alerts[0]
    assert (excel.api.ActiveSheet.Name, excel.api.Selection.Address) == ("Items", "$F$4")
    assert contents(plant.book) == before and excel.app.status_bar is False


@pytest.mark.parametrize("obstacle", ["Unprotect Sheet", "Protect Workbook", "Unshare"])
def test_what_excel_would_refuse_halfway_is_refused_first(excel, plant, obstacle):
    book = plant.book
    if obstacle == "Unprotect Sheet":
        solve(excel)
        book.sheets["Iterations"].api.Protect()
    elif obstacle == "Protect Workbook":
        book.api.Protect(None, True)
    else:
        book.api.target.is_shared = True
    plant.range("D2").value = 1
    before = contents(book)
    excel.click("Solve")
    assert obstacle in excel.alerts[0] and contents(book) == before


def test_a_sheet_that_appears_during_the_search_is_not_overwritten(excel, plant, monkeypatch):
    def meanwhile(*arguments, real=actions.solve_sheets):
        plant.book.sheets.add("Schedule").range("A1").value = "mine"
        return real(*arguments)

    monkeypatch.setattr(actions, "solve_sheets", meanwhile)
    excel.click("Solve")
    assert "Nothing was changed" in excel.alerts[0]
    assert contents(plant.book)["Schedule"] == {(1, 1): "mine"}


@pytest.mark.parametrize("calculation", ["automatic", "semiautomatic", "manual"])
def test_excel_is_put_back_when_writing_fails(excel, plant, calculation, monkeypatch):
    def fail(sheet):
        assert state(excel.app)[:3] == (False, False, "manual")
        raise OSError("out of memory")

    excel.app.calculation = calculation
    solve(excel)
    with monkeypatch.context() as patch:
        patch.setattr(writing, "_blocks", fail)
        excel.click("Solve")
    assert "incomplete" in excel.alerts[0] and "out of memory" in excel.alerts.pop()
    assert state(excel.app) == (True, True, calculation, True) and excel.app.status_bar is False
    assert named(plant.book, "LS_TSTAR") is None, "an old figure is left"
    solve(excel)
    assert len(plant.book.sheets) == 7


def test_excel_is_put_back_when_python_dies(excel, plant):
    def die():
        excel.app.screen_updating = excel.app.enable_events = False
        excel.app.calculation = "manual"

    excel.python.fault = die
    excel.click("Solve")
    assert "lotsched addin doctor" in excel.model.dialogs[0][1]
    assert state(excel.app) == (True, True, "automatic", True) and excel.app.status_bar is False


def test_progress_shows_in_the_status_bar(excel, plant, monkeypatch):
    def searching(grids, titles, progress, real=actions.solve_sheets):
        progress("Searching", 0.5)
        return real(grids, titles)

    monkeypatch.setattr(buttons, "_SECONDS_BETWEEN_UPDATES", -1)
    monkeypatch.setattr(actions, "solve_sheets", searching)
    solve(excel)
    assert "lotsched: Searching (50%)" in excel.statuses and excel.statuses[-1] is False


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_count_from_the_workbooks_own_day_zero(excel, tmp_path, from_1904):
    records = dated.sheets(settings={"Add runs": "no"})
    book = excel.open(dated.saved(records, tmp_path / "plan.xlsx", date_1904=from_1904))
    book.api.target.counts_from_1904 = from_1904
    solve(excel)
    assert "Mon 1 Mar to Sun 7 Mar 2027" in named(book, "LS_ANSWER")
