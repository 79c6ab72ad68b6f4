import json

import pytest

from lotsched_xl.hosts import addin
from tests.support.paths import CASES
from tests.support.workbooks import named_values, run, sheet_values


def test_new_never_replaces_a_file_unasked(capsys, tmp_path):
    target = tmp_path / "plan.xlsx"
    target.write_bytes(b"mine")
    status, _, errors = run(capsys, "new", target)
    assert (status, target.read_bytes()) == (2, b"mine") and "--force" in errors
    assert run(capsys, "new", target, "--force")[0] == 0
    assert named_values(target)["LS_TSTAR"] == pytest.approx(0.9450558297402912)


def test_a_report_template_can_be_copied_out_and_filled(capsys, tmp_path):
    template, report = tmp_path / "mine.xlsx", tmp_path / "report.xlsx"
    assert run(capsys, "new", template, "--report-template", "run-sheet")[0] == 0
    assert run(capsys, "report", CASES / "plant.csv", "--template", template, "-o", report)[0] == 0
    assert "SKU-4" in str(sheet_values(report, "Run sheet"))


def test_compare_prints_a_row_for_each_size(capsys):
    status, output, _ = run(capsys, "compare", "--seed", 7, "--json")
    assert status == 0
    assert [row["size"] for row in json.loads(output)["tables"]] == [
        1,
        3,
        4,
        6,
        8,
        10,
        12,
        14,
        16,
        18,
    ]
    assert "from seed 7" in run(capsys, "compare", "--seed", 7)[1]


def test_addin_build_writes_both_add_ins(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr("lotsched_xl.hosts.calc.setup.add_links", lambda: None)  # outside tmp_path
    assert run(capsys, "addin", "build", "--out", tmp_path / "new folder")[0] == 0
    written = {path.name for path in (tmp_path / "new folder").iterdir()}
    assert written >= {"lotsched.xlam", "lotsched.oxt"}


def test_addin_install_says_so_when_there_is_no_host(capsys, monkeypatch):
    for host in addin.HOSTS:
        monkeypatch.setattr(f"lotsched_xl.hosts.{host}.setup.is_available", lambda: False)
    status, _, errors = run(capsys, "addin", "install")
    assert status == 2 and "Neither Excel nor LibreOffice" in errors


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.xlsx"], "absent.xlsx"),
        (["solve", CASES], "cases"),
        (["solve", CASES / "paper.csv", "--set", "Polcy=mixed"], "Policy"),
        (["solve", CASES / "paper.csv", "-o", "absent/out.xlsx"], "absent"),
        (["solve", CASES / "paper.csv", "-o", "out.csv"], ".xlsx"),
        (["new", "plan.csv"], ".xlsx"),
        (["new", "plan.xlsx", "--report-template", "nothing"], "run-sheet"),
        (["compare", "--sizes", "0"], "sizes"),
        (["addin", "build"], "--out"),
    ],
)
def test_mistakes_get_status_2_and_a_way_out(capsys, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    status, output, errors = run(capsys, *arguments)
    assert (status, output) == (2, "") and words in errors
    assert not list(tmp_path.iterdir())
