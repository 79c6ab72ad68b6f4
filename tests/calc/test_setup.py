"""Building, installing, the doctor and uninstalling, as root or as whoever runs the tests."""

import ast
import os
import sys
import zipfile
from pathlib import Path
from subprocess import CompletedProcess

import openpyxl
import pytest
from pytest import approx

from lotsched_xl.errors import LotschedError
from lotsched_xl.hosts.calc import setup
from lotsched_xl.hosts.formula_table import BY_NAME
from tests.support.calc import case, write_workbook

PAPER, PAPER_ANSWERS = case("paper")
MACRO = "Function Mine()\n    Mine = 42\nEnd Function\n"


def converted(machine):
    """What a plain conversion makes of the paper's T*."""
    path = machine.folder / "plant.xlsx"
    write_workbook(path, Work=[["=LOTSCHED_TSTAR(Items!A1:H4)"]], Items=PAPER)
    out = machine.folder / "out"
    command = machine.soffice, "--headless", "--convert-to", "xlsx", "--outdir", out, path
    assert machine.run(*command).returncode == 0
    return openpyxl.load_workbook(out / path.name, data_only=True)["Work"]["A1"].value


def traces(machine):
    """Files of ours, and macro libraries that speak of us."""
    folders = [machine.folder / "profile", machine.folder / "shared", machine.venv]
    files = [path for folder in folders for path in folder.rglob("*")]
    macros = [x for x in files if x.suffix in (".xba", ".xlb") and b"otsched" in x.read_bytes()]
    return [x for x in files if "otsched" in x.name or x.name == "uno.py"] + macros


def test_the_extension_is_the_same_each_time_and_its_code_suits_any_libreoffice(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(setup, "add_links", lambda: None)  # they would be outside tmp_path
    path = setup.build(tmp_path)
    first = path.read_bytes()
    assert setup.build(tmp_path).read_bytes() == first and path.name == "lotsched.oxt"
    allowed = sys.stdlib_module_names | {"uno", "unohelper", "com", "lotsched_calc"}
    with zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if name.endswith(".py")):
            for statement in ast.parse(archive.read(name), feature_version=(3, 8)).body:
                if isinstance(statement, ast.Import):
                    assert {x.name.partition(".")[0] for x in statement.names} <= allowed
                elif isinstance(statement, ast.ImportFrom) and not statement.level:
                    assert statement.module.partition(".")[0] in allowed


def test_install_doctor_and_uninstall(machine):
    before = machine.addin("doctor")
    assert before.returncode != 0 and "lotsched addin install" in before.stdout

    machine.install().install()
    assert converted(machine) == approx(PAPER_ANSWERS["economic"]["cycle"], rel=1e-12)
    doctor = machine.addin("doctor")
    assert doctor.returncode == 0, doctor.stdout
    assert all(f"ok    {name}:" in doctor.stdout for name in (*BY_NAME, "Solve"))
    assert traces(machine)

    assert "Removed" in machine.addin("uninstall").stdout
    assert traces(machine) == []
    assert converted(machine) == "#NAME?"
    assert "was not installed" in machine.addin("uninstall").stdout


def test_a_built_extension_can_be_added_by_hand_while_our_python_is_active(machine):
    assert machine.addin("build", "--out", machine.folder).returncode == 0
    unopkg = Path(machine.soffice).resolve().with_name("unopkg")
    scope = ["--shared"] if os.geteuid() == 0 else []
    added = machine.run(unopkg, "add", *scope, machine.folder / "lotsched.oxt")
    assert added.returncode == 0, added.stderr
    assert converted(machine) == approx(PAPER_ANSWERS["economic"]["cycle"], rel=1e-12)


def test_install_tries_again_after_a_crash_but_not_after_a_refusal(monkeypatch):
    def unopkg(command, *_arguments):
        return CompletedProcess([], next(endings) if command == "add" else 0, "No room.")

    monkeypatch.setattr(setup, "add_links", lambda: None)
    monkeypatch.setattr(setup, "_unopkg", unopkg)
    endings = iter([139, -11, 0, 1, 0])
    assert "Installed" in setup.install()[0]
    with pytest.raises(LotschedError, match="No room"):
        setup.install()


def test_the_users_macros_outlast_a_crash_and_uninstalling(machine):
    with machine.install().start() as office:
        libraries = office.service("script.ApplicationScriptLibraryContainer")
        libraries.getByName("Standard").insertByName("Own", MACRO)
        libraries.storeLibraries()
        office.kill()
    assert any(path.suffix == ".xba" for path in traces(machine))
    assert machine.addin("uninstall").returncode == 0
    with machine.start() as office:
        cell = office.open().Sheets[0]["A1"]
        cell.Formula = "=MINE()"
        assert cell.Value == 42
    assert traces(machine) == []


def test_the_doctor_finds_an_extension_whose_python_has_gone(machine):
    python = machine.install().venv / "bin" / "python"
    python.unlink()
    doctor = machine.run(sys.executable, "-m", "lotsched_xl", "addin", "doctor", "--host", "calc")
    assert doctor.returncode != 0 and f"{python}, cannot be started" in doctor.stdout
