import json
import shutil
import subprocess
import sys

import openpyxl
import pytest
from pytest import approx

from lotsched_xl import console
from tests.support.paths import CASES, ROOT
from tests.support.validation import assert_valid
from tests.support.workbooks import named_values, run, sheet_values, solve_to_json

EXPECTED = [
    (name, answer)
    for name, answers in json.loads((CASES / "expected.json").read_text()).items()
    for answer in answers
]
T_STAR = 0.9450558297402912


@pytest.fixture
def workbook(tmp_path):
    return shutil.copy(ROOT / "workbook" / "template.xlsx", tmp_path / "plan.xlsx")


def edit(path, **cells):
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book["Items"][address] = value
    book.save(path)


@pytest.mark.parametrize(("name", "answer"), EXPECTED)
def test_every_case_gives_its_answer_as_json_and_on_valid_sheets(capsys, tmp_path, name, answer):
    settings = [f"--set={key}={value}" for key, value in answer.get("settings", {}).items()]
    document = solve_to_json(capsys, CASES / name, *settings, "-o", tmp_path / "out.xlsx")
    named = named_values(tmp_path / "out.xlsx")
    assert_valid(tmp_path / "out.xlsx")
    assert named["LS_STATUS"] == document["status"]
    if answer.get("economic"):
        expected = answer["economic"]
        assert (
            document["economic"]["cycle"] == named["LS_TSTAR"] == approx(expected["cycle"], 1e-12)
        )
        assert document["economic"]["cost"] == named["LS_TC"] == approx(expected["cost"], 1e-12)
        assert named["LS_QSTAR"] == approx(expected["lots"], 1e-12)
        assert (named["LS_TMIN"], named["LS_TMAX"]) == approx(
            (expected["t_min"], expected["t_max"])
        )
    elif answer.get("plan"):
        assert document["plan"]["lines"][0]["cycle"] == approx(answer["plan"]["cycle"], 1e-6)
        assert document["plan"]["cost"] == named["LS_PLAN_COST"]
        assert named["LS_PLAN_COST"] == approx(answer["plan"]["cost"], 1e-9)
    elif "economic" in answer:
        assert (document["economic"], named["LS_TSTAR"]) == (None, "none")
    else:
        assert (document["plan"], named["LS_PLAN_COST"]) == (None, "none")


def test_a_planner_edits_the_template_and_solves_it_in_place(capsys, workbook):
    # Four times the setups and no decay: twice the textbook rotation cycle.
    edit(workbook, D2=4000, D3=6000, D4=5200, F2=0, F3=0, F4=0)
    status, output, _ = run(capsys, "solve", workbook)
    assert status == 0 and "2.05 years" in output
    assert named_values(workbook)["LS_TSTAR"] == approx(2 * 1.0238534377873454)


def test_the_papers_overload_is_announced_everywhere(capsys, workbook):
    assert "WARNING\n! T* needs 150.7%" in run(capsys, "solve", workbook)[1]
    assert "150.7%" in sheet_values(workbook, "Results")[3][0]
    assert any("150.7%" in message for message in solve_to_json(capsys, workbook)["messages"])


@pytest.mark.parametrize(
    ("demand", "rate", "goods"),
    [
        ("7 t/week", "2000 kg/day", "tonnes"),
        ("7 cases/week", "2 cases/day", "cases"),
        ("7", "14", "units"),
    ],
)
def test_lots_are_labelled_in_what_demand_counts(capsys, tmp_path, demand, rate, goods):
    table = tmp_path / "items.csv"
    table.write_text(
        f"Item,Demand,Production rate,Setup cost,Holding cost (per week)\nA,{demand},{rate},7,4\n"
    )
    document = solve_to_json(capsys, table, "--set", "Time unit=week", "-o", tmp_path / "out.xlsx")
    assert document["inputs"]["goods"] == goods
    assert named_values(tmp_path / "out.xlsx")["LS_PLAN_LOTS"] == approx(7)
    assert f"Lot ({goods})" in sheet_values(tmp_path / "out.xlsx", "Results")[24]


def test_results_say_when_they_do_not_follow_the_settings_sheet(capsys, workbook):
    assert run(capsys, "solve", workbook, "--set", "Lines=3")[0] == 0
    assert "Set for this run only: Lines = 3." in str(sheet_values(workbook, "Results"))


def test_a_setting_typed_over_its_description_is_refused(capsys, workbook):
    book = openpyxl.load_workbook(workbook)
    assert book["Settings"]["A10"].value == "Budget"
    book["Settings"]["C10"] = 50000
    book.save(workbook)
    status, _, errors = run(capsys, "solve", workbook)
    assert status == 2 and "Settings!B10" in errors


def test_json_and_text_files_write_nothing_unless_asked(capsys, workbook, tmp_path):
    edit(workbook, D2=4000)
    table = shutil.copy(CASES / "paper.csv", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    solve_to_json(capsys, workbook)
    assert run(capsys, "solve", table)[0] == 0
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_output_leaves_the_input_alone(capsys, workbook, tmp_path):
    edit(workbook, D2=4000)
    before = workbook.read_bytes()
    assert run(capsys, "solve", workbook, "-o", tmp_path / "copy.xlsx")[0] == 0
    assert workbook.read_bytes() == before
    assert named_values(tmp_path / "copy.xlsx")["LS_TSTAR"] > 1


def test_a_text_files_results_join_a_workbook_that_is_already_there(capsys, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Results"
    book.active["A1"] = "mine"
    book.save(tmp_path / "mine.xlsx")
    status, output, _ = run(capsys, "solve", CASES / "paper.csv", "-o", tmp_path / "mine.xlsx")
    assert status == 0 and 'Your own sheet "Results" was left alone' in output
    assert sheet_values(tmp_path / "mine.xlsx", "Results") == [("mine",)]
    assert named_values(tmp_path / "mine.xlsx")["LS_TSTAR"] == approx(T_STAR)


def test_a_text_file_is_never_its_own_output(capsys, tmp_path):
    table = shutil.copy(CASES / "paper.csv", tmp_path / "items.csv")
    assert run(capsys, "solve", table, "-o", table)[0] == 2
    assert table.read_bytes() == (CASES / "paper.csv").read_bytes()


def test_bad_input_is_reported_all_at_once_and_nothing_is_written(capsys, workbook):
    edit(workbook, B2=None, C3=1000, D4=-5, E2="lots", F3="#N/A", G4="=1+1", A4="Item 1")
    before = workbook.read_bytes()
    status, output, errors = run(capsys, "solve", workbook)
    assert (status, output) == (2, "")
    for address in ("B2", "C3", "D4", "E2", "F3", "G4", "A4"):
        assert f"Items!{address}" in errors
    assert workbook.read_bytes() == before


def test_an_interrupt_leaves_the_workbook_as_it_was(capsys, workbook, monkeypatch):
    def interrupt(_, stage, share):
        if stage not in ("Reading", "Solving", "Writing the sheets"):
            raise KeyboardInterrupt

    shutil.copy(ROOT / "workbook" / "bomberger.xlsx", workbook)
    monkeypatch.setattr(console.ProgressLine, "__call__", interrupt)
    assert run(capsys, "solve", workbook, "--set", "Search effort=2")[0] == 130
    assert workbook.read_bytes() == (ROOT / "workbook" / "bomberger.xlsx").read_bytes()


def test_long_work_shows_progress_on_standard_error_only(capsys, workbook, monkeypatch):
    monkeypatch.setattr(console, "_QUIET_SECONDS", 0)
    _, output, errors = run(capsys, "solve", workbook, "--json")
    assert "Reading" in errors
    assert json.loads(output)["economic"]["cycle"] == approx(T_STAR)


def test_it_runs_as_a_module_on_a_console_that_lacks_the_characters(tmp_path, monkeypatch):
    table = tmp_path / "items.csv"
    text = (CASES / "paper.csv").read_text().replace("\n1,", "\n牛乳\x1b[2J,")
    table.write_text(text, encoding="utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "lotsched_xl", "solve", table]
    output = subprocess.run(command, capture_output=True, check=True, cwd=ROOT).stdout
    assert b"\\u725b" in output and b"\x1b" not in output


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no /dev/stdin")
def test_a_table_can_come_through_a_pipe():
    command = [sys.executable, "-m", "lotsched_xl", "solve", "/dev/stdin", "--json"]
    table = (CASES / "paper.csv").read_bytes()
    output = subprocess.run(command, input=table, capture_output=True, check=True, cwd=ROOT).stdout
    assert json.loads(output)["economic"]["cycle"] == approx(T_STAR)


def test_a_plain_solve_loads_no_heavy_library(workbook):
    script = (
        "import sys; from lotsched_xl.cli import main; main(['solve', sys.argv[1]]); "
        "print({'scipy', 'openpyxl', 'xlwings', 'pyopenvba'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, workbook]
    output = subprocess.run(command, capture_output=True, check=True, cwd=ROOT).stdout
    assert output.splitlines()[-1] == b"set()"
