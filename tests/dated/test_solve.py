"""A dated plant from end to end: the command, Python, workbooks, buttons and the other answers."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from lotsched_xl import Items, NoOptimumError, Settings, economic_cycle, read_file, solve, solver
from lotsched_xl.cli import main
from lotsched_xl.hosts import actions
from lotsched_xl.tables.ownership import RESULT_SHEETS
from tests.support.dated import (
    DATED_CASES,
    EXPECTED,
    as_fixed_runs,
    grids,
    read,
    saved,
    sheets,
    solved,
)
from tests.support.dated_plants import random_sheets
from tests.support.dated_records import Plant, read_folder
from tests.support.dated_replayer import replay
from tests.support.paths import ROOT
from tests.support.reading import refusal
from tests.support.workbooks import named_values

DEMAND = {"Demand (per day)": 100}
ORDER = "Item|Date|Quantity; A|2027-03-02|100"
NO_RUNS = {"Add runs": "no"}


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("rules")])
def test_a_folder_is_solved_as_well_as_the_plan_given(name, capsys):
    assert main(["solve", str(DATED_CASES / name), "--json"]) == 0
    dated, given = json.loads(capsys.readouterr().out)["dated"], EXPECTED[name]["plan"]
    replay(Plant(read_folder(DATED_CASES / name)), dated)
    assert dated["late"] <= given["late"] + 1e-6
    assert dated["cost"] <= given["cost"] + 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_under_mixed_rules_passes_the_replayer_and_can_be_pasted_back(seed):
    records = random_sheets(seed, rules=0.5)
    dated = solved(records, Search_effort="0.05")["dated"]
    replay(Plant(records), dated)
    if not records.get("Fixed runs"):
        pasted = solved(records | {"Fixed runs": as_fixed_runs(dated["runs"])}, Add_runs="no")
        assert pasted["dated"]["breaches"] == []
        assert pasted["dated"]["cost"] == pytest.approx(dated["cost"], rel=1e-9)


def test_the_text_summary(capsys):
    assert main(["solve", str(DATED_CASES / "rules-overload")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert text.startswith(
        "The dated plan for Mon 1 Mar to Thu 4 Mar 2027 has 1 lot and costs 2,070"
    )
    assert "A Line 1 1 08:00 Mon 1 Mar 09:00 16:00 700" in text
    assert "A for Tue 2 Mar: 1,000 of 1,500 on time. Line 1 is full" in text


def test_without_demand_the_status_is_the_dated_plans():
    document = solved(sheets(settings=NO_RUNS, Orders=ORDER))
    assert [document[key] for key in ("status", "economic", "plan")] == ["short", None, None]
    assert document["messages"][0] == document["answer"] == document["dated"]["answer"]


def test_with_line_rates_there_is_an_economic_cycle_but_no_repeating_plan():
    item = DEMAND | {"Production rate (per hour)": ""}
    rates = "Item|Line|Production rate (per hour); A|2|50; A|1|100"
    document = solved(sheets(item, NO_RUNS, Line_rates=rates))
    assert document["economic"]["cycle"] == pytest.approx((2 * 50 / (0.1 * 100 * 0.75)) ** 0.5)
    assert document["plan"] is None
    assert any("no repeating plan" in note and "Line rates" in note for note in document["notes"])


def test_demand_above_the_rate_has_a_dated_plan_and_nothing_else():
    document = solved(sheets({"Demand (per day)": 9000}, NO_RUNS))
    assert (document["status"], document["dated"]["status"]) == ("infeasible", "short")


def test_a_repeating_plan_says_what_it_leaves_out():
    item = DEMAND | {"Lot multiple": 12, "Safety stock": 5, "Lost sale cost": 1}
    document = solved(sheets(item, NO_RUNS, Changeovers="Line|From|To|Cost; 1|A|B|5"))
    assert document["messages"][1] == f"Repeating plan: {document['answer']}"
    assert (
        "The repeating plan takes no account of Lot multiple, Safety stock, Lost sale cost and the "
        "Changeovers rows that name a line, so its lots are not rounded. Only a dated plan does."
    ) in document["warnings"]


@pytest.mark.parametrize("policy", ["common", "mixed"])
def test_a_repeating_plan_keeps_to_forbidden_changeovers(policy):
    def plan(*forbidden):
        cheap = dict.fromkeys([("A", "B"), ("B", "C"), ("C", "A")], 1.0)
        items = Items(
            names=list("ABC"),
            demand=[10, 20, 30],
            production_rate=200,
            setup_cost=50,
            holding_cost=1,
            changeover_costs=cheap,
            changeover_times=dict.fromkeys(forbidden, float("inf")),
        )
        return solve(items, Settings(policy=policy, search_effort=0.1))

    names = [run.item for run in plan(("A", "B")).plan.lines[0].runs]
    assert "AB" not in "".join(names * 2)
    stuck = plan(("A", "B"), ("A", "C"))
    assert (stuck.plan, stuck.status) == (None, "not_found")
    assert "forbidden" in stuck.answer


@pytest.mark.parametrize("error", [solver.InputError("It is too large."), ZeroDivisionError()])
def test_a_failing_repeating_plan_does_not_stop_the_dated_one(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(solver, "repeating_plan", fail)
    document = solved(sheets(DEMAND, NO_RUNS))
    assert document["dated"]["late"] == 2800
    assert document["answer"].startswith("There is no repeating plan. It ")


def test_whatever_progress_raises_stops_the_work():
    def stop(task, share):
        raise ZeroDivisionError

    inputs = read(sheets(DEMAND | {"On hand": 700}, NO_RUNS))
    with pytest.raises(ZeroDivisionError):
        solve(inputs.items, inputs.settings, progress=stop)


def test_in_python_the_tables_wait_for_plan_from():
    inputs = read(sheets(Orders=ORDER))
    assert "set plan_from" in refusal(solve, inputs.items)
    with pytest.raises(NoOptimumError):
        economic_cycle(inputs.items)
    inputs = read(sheets(DEMAND, Orders=ORDER))
    solution = solve(inputs.items, replace(inputs.settings, plan_from=None))
    assert solution.dated is None
    assert "plan_from is not set" in solution.warnings[-1]


def test_the_manuals_example(capsys):
    page = (ROOT / "docs" / "dated.md").read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    assert "It meets all demand on time." in capsys.readouterr().out


WORKBOOKS = [
    sheets(settings=NO_RUNS, Orders=ORDER),
    sheets(DEMAND, NO_RUNS),
    sheets({"Demand (per day)": 9000}, NO_RUNS),
    sheets(
        DEMAND | {"Production rate (per hour)": "", "Decay rate (per day)": 0.01, "Unit cost": 1},
        NO_RUNS,
        Line_rates="Item|Line|Production rate (per hour); A|2|50",
    ),
]


@pytest.mark.parametrize("records", WORKBOOKS)
def test_workbooks_buttons_and_reports_give_the_dated_answer(records, tmp_path):
    path = saved(records, tmp_path / "plan.xlsx")
    assert main(["solve", str(path)]) == 0
    answer = str(named_values(path)["LS_ANSWER"])
    assert "The dated plan for Mon 1 Mar" in answer and "--json" in answer
    assert read_file(path).settings.plan_from
    for template in ("summary", "run-sheet"):
        report = str(tmp_path / f"{template}.xlsx")
        assert main(["report", str(path), "--template", template, "-o", report]) == 0
    typed = list(grids(records))
    assert len(actions.solve_sheets(typed, {title: title for title in RESULT_SHEETS})) >= 6
    assert actions.check_inputs(typed).text.startswith("The inputs")


def test_an_interrupted_solve_leaves_the_workbook_as_it_was(tmp_path, monkeypatch, capsys):
    def interrupt(self, stage, share):
        if stage not in ("Reading", "Solving"):
            raise KeyboardInterrupt

    path = saved(sheets(DEMAND), tmp_path / "plan.xlsx")
    before = path.read_bytes()
    monkeypatch.setattr("lotsched_xl.console.ProgressLine.__call__", interrupt)
    assert main(["solve", str(path)]) == 130
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_formulas_reading_and_help_load_no_solver_library():
    code = (
        "import sys, lotsched_xl.cli, lotsched_xl.hosts.evaluation, lotsched_xl.hosts.answers;"
        f"lotsched_xl.read_file({str(DATED_CASES / 'rules-fixed-run')!r});"
        "assert not {'numba', 'highspy', 'llvmlite'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
