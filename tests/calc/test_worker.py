"""The worker's life: how it starts, and that it ends."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from subprocess import PIPE

import pytest
from pytest import approx

from lotsched_xl import __version__
from tests.support.calc import case, wait_until, write_workbook

PAPER, PAPER_ANSWERS = case("paper")
T_STAR = approx(PAPER_ANSWERS["economic"]["cycle"], rel=1e-12)
WORKER = "calc.worker"
SHEETS = {"Work": [["=LOTSCHED_TSTAR(Items!A:H)"], ["=LOTSCHED_CHECK(Items!A:H)"]], "Items": PAPER}


def test_a_worker_that_dies_is_restarted_and_a_buttons_does_not_stay(office, opened):
    document = opened(**SHEETS)
    (first,) = office.processes(WORKER)
    os.kill(first, signal.SIGKILL)
    document.calculateAll()
    assert document.Sheets[0]["A1"].Value == T_STAR
    office.press(document, "check")
    (second,) = office.processes(WORKER)
    assert second != first


def test_a_search_that_is_cut_short_changes_nothing(office, opened):
    plant, _ = case("bomberger")
    document = opened(Items=plant, Settings=[["Policy", "mixed"], ["Search effort", 100]])
    formulas_worker = set(office.processes(WORKER))

    def end_the_search():
        wait_until(lambda: set(office.processes(WORKER)) - formulas_worker)
        os.kill(*set(office.processes(WORKER)) - formulas_worker, signal.SIGKILL)

    with ThreadPoolExecutor() as pool:
        ending = pool.submit(end_the_search)
        assert "Python stopped" in office.press(document, "solve")
        ending.result()
    assert document.Sheets.ElementNames == ("Items", "Settings")
    assert document.CurrentController.Frame.ContainerWindow.isEnabled()


def test_a_worker_ends_in_the_middle_of_a_search_when_its_input_closes():
    plant, _ = case("bomberger")
    settings = [["Policy", "mixed"], ["Search effort", 100]]
    request = {"formula": "LOTSCHED_CYCLE", "arguments": [plant, settings]}
    first = {"formula": "LOTSCHED_DECAY", "arguments": [0, 1]}
    command = [sys.executable, "-m", f"lotsched_xl.hosts.{WORKER}", __version__]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True) as worker:
        print(json.dumps(first), json.dumps(request), sep="\n", file=worker.stdin, flush=True)
        assert json.loads(worker.stdout.readline()) == {"rows": [[0]]}
        assert worker.communicate() == ("", None)


def test_a_worker_refuses_an_extension_of_another_version():
    command = [sys.executable, "-m", f"lotsched_xl.hosts.{WORKER}", "0.0.1"]
    finished = subprocess.run(command, input="", capture_output=True, text=True)
    assert finished.returncode != 0 and __version__ in finished.stderr


def test_a_workbooks_folder_runs_no_code_and_a_killed_office_leaves_no_worker(machine, tmp_path):
    folder = tmp_path / "documents"
    folder.mkdir()
    for module in ("numpy", "lotsched_xl"):
        (folder / f"{module}.py").write_text("raise SystemExit('the wrong code ran')")
    with machine.install().start(folder, PYTHONPATH=str(folder)) as office:
        document = office.open(write_workbook(folder / "plant.xlsx", **SHEETS))
        document.calculateAll()
        assert document.Sheets[0]["A1"].Value == T_STAR
        assert office.processes(WORKER)
        os.kill(*office.processes("soffice.bin"), signal.SIGKILL)
        wait_until(lambda: not office.processes(WORKER))


def test_help_opens_in_the_browser_and_quitting_leaves_no_worker(machine, tmp_path):
    browser = tmp_path / "browser"
    browser.write_text('#!/bin/sh\necho "$1" > "$0.opened"\n')
    browser.chmod(0o755)
    with machine.install().start(BROWSER=str(browser)) as office:
        document = office.open(write_workbook(tmp_path / "plant.xlsx", **SHEETS))
        document.calculateAll()
        assert office.press(document, "help") == ""
        wait_until(browser.with_suffix(".opened").exists)
        assert browser.with_suffix(".opened").read_text().strip().endswith("help.html")
        office.close_documents()
        office.desktop.terminate()
        wait_until(lambda: not office.processes(WORKER))


@pytest.mark.parametrize(
    ("python", "said"), [(None, "cannot be started"), ("echo 'No numpy' >&2", "No numpy")]
)
def test_a_broken_python_is_named(machine, tmp_path, python, said):
    program = machine.install().venv / "bin" / "python"
    program.unlink()
    if python:
        program.write_text(f"#!/bin/sh\n{python}\n")
        program.chmod(0o755)
    with machine.start() as office:
        document = office.open(write_workbook(tmp_path / "plant.xlsx", **SHEETS))
        document.calculateAll()
        assert document.Sheets[0]["A1"].String == "#N/A"
        for text in (document.Sheets[0]["A2"].String, office.press(document, "solve")):
            assert said in text and "lotsched addin install" in text
