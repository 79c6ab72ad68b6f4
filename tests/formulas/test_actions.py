from pathlib import Path

import pytest

from lotsched_xl.errors import Fault, InputError
from lotsched_xl.hosts import actions
from lotsched_xl.hosts.ranges import Cells, as_grid
from tests.support.ranges import case_rows


def grids(name):
    return [as_grid(Cells(case_rows(name), "Plant", first_row=2))]


def test_check_inputs_says_how_the_table_was_read():
    notice = actions.check_inputs(grids("plant.csv"))
    assert not notice.is_error
    assert "5 items in Plant!A3:I8, with results per day" in notice.text


def test_check_inputs_gives_the_cell_to_select():
    rows = case_rows("paper.csv")
    rows[2][3] = -5.0
    notice = actions.check_inputs([as_grid(Cells(rows, "Plant", first_row=2))])
    assert notice[1:] == (True, "Plant", 4, 3)
    assert notice.text.startswith("Plant!D5")


def test_a_notice_fits_a_message_box_and_counts_the_rest():
    problems = [Fault("No cell."), *(Fault("x" * 300, "Items", row, 1) for row in range(50))]
    notice = actions.notice_of(InputError(problems))
    assert len(notice.text) <= 1000 and notice.text.endswith("(47 more)")
    assert notice[2:] == ("Items", 0, 1)


def test_a_report_never_replaces_a_file(tmp_path):
    kept = tmp_path / "Week 3 report.xlsx"
    kept.write_text("mine")
    path = actions.create_report(grids("plant.csv"), tmp_path / "Week 3.xlsm")
    assert sorted(tmp_path.iterdir()) == [tmp_path / "Week 3 report 2.xlsx", kept]
    assert path != kept and kept.read_text() == "mine"


@pytest.mark.parametrize("workbook", [None, Path("Book1"), Path("https://example.com/Book1.xlsx")])
def test_a_report_on_a_workbook_with_no_folder_goes_to_documents(workbook, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    (tmp_path / "Documents").mkdir()
    assert actions.create_report(grids("plant.csv"), workbook).parent == tmp_path / "Documents"
