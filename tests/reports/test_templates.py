"""The two templates that come with the package, and the manual."""

import pytest

from lotsched_xl.files.reports import TEMPLATE_NAMES, template_bytes, write_report
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.settings import Settings
from tests.reports import committed
from tests.support.reports import case, filled, found, grid, plant, solved
from tests.support.validation import assert_valid
from tests.support.workbook_parts import unzipped

RENEW = "run python -m tests.reports.committed"


def row_of(report, label):
    row = next(row for row in grid(report, values=True) if row[0] == label)
    return [value for value in row[1:] if value is not None]


@pytest.mark.parametrize("name", TEMPLATE_NAMES)
def test_the_committed_template_is_current_and_valid(name):
    assert unzipped(committed.template_path(name).read_bytes()) == unzipped(template_bytes(name)), (
        RENEW
    )
    assert_valid(template_bytes(name))


def test_the_manual_lists_today_s_fields():
    assert committed.MANUAL.read_text("utf-8") == committed.manual(), RENEW


@pytest.mark.parametrize("name", TEMPLATE_NAMES)
@pytest.mark.parametrize("size", [1, 3, 1000, "paper.csv", "no-optimum.csv", "plant-conflict.csv"])
def test_a_report_is_valid_and_gives_the_answer_and_every_warning(name, size, tmp_path):
    inputs, solution = plant(size) if isinstance(size, int) else case(size)
    write_report(inputs, solution, path := tmp_path / "report.xlsx", name)
    assert_valid(path)
    values = {value for row in grid(path, values=True) for value in row}
    assert {solution.answer, *solution.warnings} <= values
    assert ("no plan" in values) == (solution.plan is None)


def test_the_summary_shows_the_costliest_items_and_accounts_for_the_rest():
    plan = plant(1000)[1].plan
    report = filled(template_bytes("summary"), plant(1000))
    assert row_of(report, "The plan") == [*plan.costs, plan.cost]
    costs = sorted((item.cost for item in plan.items), reverse=True)
    assert list(map(float, found(report, "xl/charts/chart1.xml", "numCache/pt/v"))) == costs[:12]
    assert row_of(report, f"Not shown: 988 more items, at {sum(costs[12:]):,.0f} per week.") == []


@pytest.mark.parametrize("lines", [1, 2])
def test_the_summary_says_how_often_each_item_runs_in_a_mixed_plan(lines):
    demand = {"Fast": 4000, "Middling": 500, "Slow": 60, "Dropped": 0}
    items = Items(
        names=list(demand),
        demand=list(demand.values()),
        production_rate=20_000,
        setup_cost=100,
        holding_cost=0.01,
    )
    answers = solved(items, Settings(time_unit="day", policy="mixed", lines=lines))
    assert max(item.runs for item in answers[1].plan.items) > 1
    report = filled(template_bytes("summary"), answers)
    for name in ("Fast", "Middling", "Slow"):
        days, lot, *_ = row_of(report, name)
        assert lot / days == pytest.approx(demand[name])  # with no decay, what is made is sold
    assert row_of(report, "Dropped") == [0] * 5


def test_the_summary_names_a_binding_limit_with_its_cost():
    answers = case("plant-shelf-life.csv")
    (limit,) = (limit for limit in answers[1].plan.limits if limit.binds)
    report = filled(template_bytes("summary"), answers)
    assert row_of(report, f"Shelf life: {limit.item}") == [limit.cost]


def test_the_run_sheet_s_stored_totals_fill_the_cycle():
    (line,) = plant(3)[1].plan.lines
    _, minutes, hours, quantity, idle = row_of(filled(template_bytes("run-sheet")), "Total")
    assert minutes / 60 + hours + idle == pytest.approx(168 * line.cycle)
    assert quantity == pytest.approx(sum(run.quantity for run in line.runs))
