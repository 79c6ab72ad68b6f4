"""What has been released keeps working. Add to `released/`; never change what is there."""

import inspect
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import lotsched_xl
from lotsched_xl.files.reports.fields import FIELDS
from lotsched_xl.hosts.formula_table import BY_NAME
from tests.support.paths import ROOT
from tests.support.validation import assert_valid
from tests.support.workbooks import named_values, run, sheet_values

RELEASES = sorted(Path(__file__).with_name("released").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def names_in(release):
    return json.loads((release / "names.json").read_text(encoding="utf-8"))


@each_release
def test_formulas_keep_their_arguments_in_order(release):
    for name, arguments in names_in(release)["formulas"].items():
        today = BY_NAME[name].arguments
        assert [argument.name for argument in today[: len(arguments)]] == arguments
        assert all(argument.optional for argument in today[len(arguments) :])


@each_release
def test_python_names_keep_their_parameters(release):
    for name, parameters in names_in(release)["python"].items():
        exported = getattr(lotsched_xl, name)
        assert not parameters or set(parameters) <= set(inspect.signature(exported).parameters)


@each_release
def test_fields_are_still_there(release):
    assert set(names_in(release)["fields"]) <= set(FIELDS)


@each_release
@pytest.mark.parametrize("name", ["template.xlsx", "dairy.xlsx"])
def test_a_saved_workbook_solves_in_its_own_sheets(capsys, tmp_path, release, name):
    path = shutil.copy(release / name, tmp_path / name)
    assert run(capsys, "solve", path)[0] == 0
    assert_valid(path)
    assert (
        openpyxl.load_workbook(path).sheetnames == openpyxl.load_workbook(release / name).sheetnames
    )
    before, after = named_values(release / name), named_values(path)
    assert before.keys() <= after.keys()
    for figure in ("LS_TSTAR", "LS_TC", "LS_QSTAR", "LS_STATUS", "LS_PLAN_COST", "LS_PLAN_LOTS"):
        assert after[figure] == approx(before[figure])


@each_release
@pytest.mark.parametrize("name", ["summary.xlsx", "run-sheet.xlsx"])
def test_a_saved_report_template_fills(capsys, tmp_path, release, name):
    report = tmp_path / "report.xlsx"
    arguments = (ROOT / "workbook" / "dairy.xlsx", "--template", release / name, "-o", report)
    assert run(capsys, "report", *arguments)[0] == 0
    cells = str(sheet_values(report, openpyxl.load_workbook(report).sheetnames[0]))
    assert "Kefir 500 ml" in cells and "{{" not in cells
