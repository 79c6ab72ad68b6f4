"""The buttons other than Solve, and what differs on macOS."""

import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from pyopenvba.interpreter import NOTHING
from pytest import approx
from xlwings import mac_dict

from lotsched_xl.hosts.excel import buttons, machine, reading, writing
from tests.support.excel import Dispatch, Excel, contents
from tests.support.ranges import PAPER, case_rows


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    for name in ("Documents", "temp"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))


@pytest.fixture
def mac(monkeypatch):
    """Excel for Mac's Value2: an error is a keyword, a blank is "", and one column is flat."""

    def value2(cells):
        rows = cells.Value2 if isinstance(cells.Value2, tuple) else [[cells.Value2]]
        rows = [
            [object() if type(x) is int else "" if x is None else x for x in row] for row in rows
        ]
        return SimpleNamespace(get=lambda: rows if len(rows[0]) > 1 else [row[0] for row in rows])

    assert "value2" in dict(mac_dict.properties)
    monkeypatch.setattr(machine, "system", lambda: "darwin")
    monkeypatch.setattr(Dispatch, "value2", property(value2), raising=False)
    return Excel(mac=True)


def test_check_inputs_changes_nothing(excel, plant):
    before = contents(plant.book)
    excel.click("Check")
    assert "5 items in Items!A1:I6" in excel.alerts[0] and contents(plant.book) == before


def test_only_the_sheets_that_matter_are_fetched(excel, plant, monkeypatch):
    plant.book.sheets.add("Sales").range("A1:J10").value = 1
    monkeypatch.setattr(reading, "MOST_CELLS", 60)
    excel.click("Check")
    plant.name = "Plant"
    excel.click("Check")
    assert "are sound" in excel.alerts[0] and "Sales spans more than 60 cells" in excel.alerts[1]


@pytest.mark.parametrize("button", ["Solve", "Check", "Report"])
def test_with_no_workbook_open(excel, button):
    excel.click(button)
    assert excel.alerts[0].startswith("Open a workbook")


def test_new_workbook_is_untitled_with_live_formulas(excel, tmp_path):
    excel.click("New")
    book = excel.app.books.active
    assert book.api.Path == "" and list((tmp_path / "temp").iterdir()) == []
    assert approx(PAPER["cycle"]) in contents(book)["Formulas"].values()
    assert len(excel.python.received) > 16 and excel.alerts == []


@pytest.mark.parametrize(("button", "word"), [("Report", "summary"), ("RunSheet", "run sheet")])
def test_a_report_is_written_beside_the_workbook_and_opened(excel, plant, button, word, tmp_path):
    excel.model.save(tmp_path / "Week 3.xlsx")
    plant.range("A2").value = "Unsaved edit"
    excel.click(button)
    assert excel.alerts == []
    report = excel.app.books.active
    assert Path(report.fullname) == tmp_path / "Week 3 report.xlsx"
    text = str(contents(report)).lower()
    assert word in text and "unsaved edit" in text


def test_a_report_from_the_users_own_template(excel, plant, tmp_path):
    excel.type_in([["Cycle", "{{ plan.cost }}"]], title="Mine")
    excel.chosen_file = str(excel.model.save(tmp_path / "mine.xlsx"))
    plant.book.api.Activate()
    excel.run("LotschedReportFromTemplate", NOTHING)
    assert excel.app.books.active.sheets[0].range("B1").value == approx(22217.92777)
    excel.chosen_file = False
    excel.run("LotschedReportFromTemplate", NOTHING)
    assert len(list((tmp_path / "Documents").iterdir())) == 1 and excel.alerts == []


def test_help_opens_a_page_on_this_machine(excel, monkeypatch):
    opened = []
    monkeypatch.setattr(subprocess, "run", lambda command, check: opened.append(command[1]))
    excel.click("Help")
    assert "LOTSCHED_TSTAR" in opened[0].read_text("utf-8") and excel.alerts == []


def test_on_a_mac_a_press_goes_through_the_script_and_solves(mac, monkeypatch):
    monkeypatch.setattr(writing, "_MOST_CELLS_IN_AN_APPLE_EVENT", 70)
    sheet = mac.type_in(case_rows("paper.csv"))
    sheet.book.sheets.add("Settings").range("A1").value = [["Settings"], ["None yet"]]
    mac.click("Solve")
    ((script, handler, request),) = mac.python.scripts
    assert (script, handler) == (machine.script_path().name, "press")
    buttons.press(mac.app, *request.split("\n", 2))
    assert sheet.book.names["LS_TSTAR"].refers_to_range.value == approx(PAPER["cycle"])
    in_parts = contents(sheet.book)
    monkeypatch.setattr(machine, "system", lambda: "win32")
    buttons.press(mac.app, "solve", sheet.book.name)
    assert contents(sheet.book) == in_parts and mac.alerts == []


def test_on_a_mac_an_error_cell_is_not_taken_for_a_blank(mac):
    sheet = mac.type_in(case_rows("paper.csv"), corner="B2")
    sheet.range("G4").formula = "=NA()"
    buttons.press(mac.app, "check", sheet.book.name)
    assert mac.alerts[0].startswith("Items!G4") and "#N/A" in mac.alerts[0]


def test_on_a_mac_a_new_workbook_is_a_file_in_documents(mac, tmp_path, monkeypatch):
    commands = []
    monkeypatch.setattr(subprocess, "run", lambda command, check: commands.append(command))
    for _ in range(2):
        buttons.press(mac.app, "new", "")
    names = ("Lot schedule.xlsx", "Lot schedule 2.xlsx")
    assert [command[-1] for command in commands] == [tmp_path / "Documents" / x for x in names]
