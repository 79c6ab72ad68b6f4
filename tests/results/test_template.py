"""The committed workbooks are what `lotsched new` writes today, and they are sound."""

import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.utils import range_boundaries
from pytest import approx

from lotsched_xl import read_file, solve
from lotsched_xl.files.template.input_sheets import SETTINGS
from lotsched_xl.hosts.formula_table import FORMULAS
from lotsched_xl.hosts.new_workbook import new_workbook
from lotsched_xl.tables.inputs.items.fields import COLUMNS
from tests.support.paths import CASES, ROOT
from tests.support.validation import assert_valid
from tests.support.workbooks import named_values, run

FILES = {"paper": "template.xlsx", "dairy": "dairy.xlsx", "bomberger": "bomberger.xlsx"}
STORED_NUMBER = re.compile(rb"(?<=v>)-?\d[\d.eE+-]*(?=</)|(?<=val=\")-?\d+\.\d[\d.eE+-]*")


def parts(workbook):
    with zipfile.ZipFile(workbook) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("example", ["paper", "dairy"])
def test_the_committed_copy_is_current(example):
    path = ROOT / "workbook" / FILES[example]
    remedy = f"Run: lotsched new workbook/{path.name} --example {example} --force"
    committed, fresh = parts(path), parts(io.BytesIO(new_workbook(example)))
    assert committed.keys() == fresh.keys(), remedy
    for name, part in fresh.items():
        # The last digits depend on the processor.
        same_text = STORED_NUMBER.split(committed[name]) == STORED_NUMBER.split(part)
        assert same_text, f"{name} differs. {remedy}"
        old, new = (list(map(float, STORED_NUMBER.findall(xml))) for xml in (committed[name], part))
        assert old == approx(new, rel=1e-7, abs=1e-7), remedy


def test_the_committed_bomberger_is_current_and_is_the_published_problem():
    # Only the cost is compared: another processor may find another schedule that is as cheap.
    path = ROOT / "workbook" / "bomberger.xlsx"
    committed, fresh = named_values(path), named_values(io.BytesIO(new_workbook("bomberger")))
    assert committed.keys() == fresh.keys()
    assert committed["LS_PLAN_COST"] == approx(fresh["LS_PLAN_COST"], rel=2e-3)
    ours, published = read_file(path).items, read_file(CASES / "bomberger.csv").items
    for column in ("demand", "production_rate", "setup_cost", "holding_cost", "setup_time"):
        assert getattr(ours, column) == approx(getattr(published, column), rel=1e-14)


@pytest.mark.parametrize("name", FILES.values())
def test_each_workbook_is_valid_and_reads_without_a_warning(name):
    assert_valid(ROOT / "workbook" / name)
    inputs = read_file(ROOT / "workbook" / name)
    assert not inputs.warnings and not inputs.ignored


@pytest.mark.parametrize("example", ["paper", "dairy"])
def test_solving_a_new_workbook_changes_nothing(capsys, tmp_path, example):
    path = tmp_path / "new.xlsx"
    path.write_bytes(new_workbook(example))
    before = parts(path)
    assert run(capsys, "solve", path)[0] == 0
    assert parts(path) == before


def test_the_dairy_has_a_limit_that_binds_and_its_stored_plan_is_its_own():
    path = ROOT / "workbook" / "dairy.xlsx"
    inputs = read_file(path)
    plan = solve(inputs.items, inputs.settings).plan
    binding = [(limit.name, limit.item) for limit in plan.limits if limit.binds]
    assert binding == [("Shelf life", "Single cream 300 ml")]
    assert named_values(path)["LS_PLAN_COST"] == approx(plan.cost)


def test_every_input_has_a_hint_that_excel_accepts():
    book = openpyxl.load_workbook(ROOT / "workbook" / "template.xlsx")
    assert book["Items"].tables["Items"].ref == "A1:P4"
    hints = [rule.prompt for rule in book["Items"].data_validations.dataValidation]
    assert len(hints) == 16 and all(hints)
    assert len(book["Settings"].data_validations.dataValidation) == len(SETTINGS)
    assert all(len(entry.hint) <= 255 for entry in (*COLUMNS, *SETTINGS))


def test_the_templates_tables_have_room_for_a_plant_that_has_a_plan():
    def tables(name):
        sheet = openpyxl.load_workbook(ROOT / "workbook" / name)["Formulas"]
        return [range_boundaries(area) for area in sheet.array_formulae.values()]

    starts = [left for left, *_ in tables("template.xlsx")]
    widths = [right - left + 1 for left, _, right, _ in tables("dairy.xlsx")]
    assert len(starts) == len(widths) == 8
    for start, width, next_start in zip(starts, widths, starts[1:], strict=False):
        assert start + width < next_start


def test_every_formula_is_at_work_with_its_result_stored():
    path = ROOT / "workbook" / "template.xlsx"
    stored = openpyxl.load_workbook(path, data_only=True)["Formulas"]
    results = {}
    for row in openpyxl.load_workbook(path)["Formulas"].iter_rows():
        for cell in row:
            if cell.data_type == "f":
                name = re.search(r"LOTSCHED_\w+", getattr(cell.value, "text", cell.value))[0]
                results[name] = stored[cell.coordinate].value
    assert results.keys() == {formula.name for formula in FORMULAS}
    assert None not in results.values()
    assert results["LOTSCHED_TSTAR"] == approx(0.9450558297402912)
    assert results["LOTSCHED_QSTAR"] == approx(947.2886477344671)
