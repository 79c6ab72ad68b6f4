"""Install, uninstall and doctor, in a made-up profile."""

import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from lotsched_xl.errors import LotschedError
from lotsched_xl.hosts.checks import Check
from lotsched_xl.hosts.excel import machine, requests, setup, sources, trial
from lotsched_xl.hosts.formula_table import BY_NAME


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setattr(machine, "has_excel", lambda: True)
    monkeypatch.setattr(machine, "system", lambda: "win32")
    monkeypatch.setattr(machine, "dll_folder", lambda: tmp_path)
    return tmp_path


@pytest.fixture
def installed(home, excel, monkeypatch):
    """A sound installation, with the Excel in memory for the doctor to start."""
    for name in machine.dll_names():
        (home / name).touch()
    setup.install()
    monkeypatch.setattr(setup, "_python_check", lambda: Check("Python", True))
    monkeypatch.setattr(trial, "_excel", lambda leaving: excel.app)


def files(folder):
    return sorted(x.relative_to(folder).as_posix() for x in folder.rglob("*") if x.is_file())


def failures():
    return {check.name: check.detail for check in setup.doctor() if not check.passed}


@pytest.mark.parametrize(
    ("system", "paths"),
    [
        ("win32", ["Roaming/Microsoft/Excel/XLSTART/lotsched.xlam"]),
        (
            "darwin",
            [
                "Library/Application Scripts/com.microsoft.Excel/lotsched.applescript",
                "Library/Group Containers/UBF8T346G9.Office/User Content.localized/"
                "Startup.localized/Excel/lotsched.xlam",
            ],
        ),
    ],
)
def test_install_and_uninstall(home, system, paths, monkeypatch):
    monkeypatch.setattr(machine, "system", lambda: system)
    assert setup.install() == setup.install() and files(home) == paths
    assert len(setup.uninstall()) == len(paths) and files(home) == []
    assert setup.uninstall() == ["The Excel add-in was not installed."]


def test_an_add_in_that_excel_holds_open_is_left_whole(home):
    setup.install()
    path = machine.addin_path()
    path.write_bytes(b"older")
    path.with_name(f"~${path.name}").touch()
    with pytest.raises(LotschedError, match="open in Excel") as refusal:
        setup.install()
    assert path.read_bytes() == b"older" and " -o" not in str(refusal.value)


def test_other_systems_and_the_store_python_are_refused(home, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", r"C:\WindowsApps\PythonSoftwareFoundation.Python.3.12")
    with pytest.raises(LotschedError, match="Microsoft Store"):
        setup.install()
    monkeypatch.setattr(machine, "system", lambda: "linux")
    with pytest.raises(LotschedError, match="--host calc"):
        setup.install()
    assert files(home) == []


def test_the_doctor_tries_everything_and_leaves_the_users_workbook(installed, excel, plant):
    checks = setup.doctor()
    assert [check for check in checks if not check.passed] == []
    assert {*BY_NAME, "Solve", "Solve button", "New workbook"} <= {check.name for check in checks}
    assert [len(book.sheets) for book in excel.app.books] == [1]
    assert excel.alerts == excel.model.dialogs == []


def test_the_doctor_notices_formulas_that_do_not_work(installed, excel):
    excel.in_wizard = True
    assert failures().keys() == {*BY_NAME, "Error values", "New workbook"}


def test_the_doctor_notices_a_button_that_does_not_reach_python(installed, excel):
    excel.python.can_start = False
    found = failures()
    assert "Solve button" in found and "Solve" not in found


def test_the_doctor_names_each_fault_of_the_installation(installed, home, monkeypatch):
    (home / machine.dll_names()[0]).unlink()
    monkeypatch.setattr(machine, "python", lambda: home / "$(moved)" / "python.exe")
    found = failures()
    assert found.keys() == {"lotsched.xlam", "xlwings' DLL", "Python's path"}
    assert "another version or Python" in found["lotsched.xlam"]
    setup.uninstall()
    assert "It is not in" in failures()["lotsched.xlam"]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere xlwings has a link to Excel")
def test_the_doctor_starts_python_and_quotes_its_error(home):
    assert "cannot load lotsched and xlwings' link to Excel (KeyError" in failures()["Python"]


def test_python_started_as_the_add_in_does_ignores_a_workbooks_folder(tmp_path):
    for name in ("lotsched_xl", "xlwings", "numpy", "json"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the folder was searched')")
    command = [
        sys.executable,
        *sources.PYTHON_OPTIONS,
        "-c",
        "import lotsched_xl.hosts.excel.server",
    ]
    subprocess.run(command, cwd=tmp_path, check=True)


def test_xlwings_is_kept_from_tidying_other_excels(monkeypatch):
    removed = []
    monkeypatch.setattr(requests.atexit, "unregister", removed.append)
    for engine in ("_xlwindows", "_xlmac"):
        source = Path(requests.xw.__file__).with_name(f"{engine}.py").read_text("utf-8")
        assert source.count("@atexit") == source.count("@atexit.register\ndef cleanup") == 1
        monkeypatch.setitem(sys.modules, f"xlwings.{engine}", SimpleNamespace(cleanup=engine))
    requests.disarm_xlwings()
    assert removed == ["_xlwindows", "_xlmac"]
