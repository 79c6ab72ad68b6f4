"""The description of the result sheets, before any writer draws it."""

import math

import numpy as np
import pytest
from pytest import approx

from lotsched_xl import Items, Settings, read_file, solve
from lotsched_xl.paper.experiment import random_items
from lotsched_xl.problem.items import altered
from lotsched_xl.problem.limits import LIMITS
from lotsched_xl.tables.document import as_document
from lotsched_xl.tables.fields import FIELDS, LISTS
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.ownership import choose_titles, is_signature
from lotsched_xl.tables.results import describe_results
from lotsched_xl.tables.shop_clock import ShopClock
from tests.support import dated
from tests.support.paths import CASES, ROOT

TITLES = choose_titles([], str)


def roomy_plant(size):
    items = random_items(size, np.random.default_rng(size))
    return Inputs(altered(items, production_rate=items.production_rate * size), Settings())


PLANTS = {
    "no plan": lambda: read_file(CASES / "paper.csv"),
    "no T*": lambda: read_file(CASES / "no-optimum.csv"),
    "three lines": lambda: read_file(CASES / "paper.csv", overrides={"Lines": "3"}),
    "fierce decay": lambda: read_file(CASES / "fierce-decay.csv"),
    "idle item": lambda: read_file(
        CASES / "reading" / "same-idle-item.csv", overrides={"Lines": "3"}
    ),
    "dairy": lambda: read_file(ROOT / "workbook" / "dairy.xlsx"),
    "mixed": lambda: read_file(ROOT / "workbook" / "bomberger.xlsx"),
    "free stock": lambda: Inputs(
        Items(demand=[1, 1], production_rate=5, setup_cost=1, holding_cost=0), Settings()
    ),
    "many items": lambda: roomy_plant(500),
}


@pytest.fixture(scope="module", params=PLANTS)
def solved(request):
    return described(PLANTS[request.param]())


def described(inputs):
    solution = solve(inputs.items, inputs.settings)
    sheets = {sheet.title: sheet for sheet in describe_results(inputs, solution, TITLES)}
    return inputs, solution, sheets


def values_of(sheet):
    """By (row, column). Fails if anything overlaps, merged cells included."""
    placed = [
        ((cell.row, cell.column + across), None if across else cell.value)
        for cell in sheet.cells
        for across in range(cell.span)
    ]
    for block in sheet.blocks:
        assert len({len(column.values) for column in block.columns}) == 1
        for place, column in enumerate(block.columns, block.column):
            placed += [((row, place), value) for row, value in enumerate(column.values, block.row)]
    assert len(dict(placed)) == len(placed)
    return dict(placed)


def plotted(sheets, source):
    values, (first, column, last, _) = values_of(sheets[source.sheet]), source.area
    return [values[row, column] for row in range(first, last + 1)]


def test_every_sheet_is_signed_and_holds_plain_finite_values(solved):
    for sheet in solved[2].values():
        values = values_of(sheet)
        assert is_signature(values[1, 0])
        for value in values.values():
            assert value is None or type(value) in (str, int, float)
            assert not isinstance(value, float) or math.isfinite(value)
        assert max(sheet.row_heights.values()) <= 409


def test_named_cells_never_move(solved):
    def starts(sheets):
        return {
            name: (title, *area[:2])
            for title, sheet in sheets.items()
            for name, area in sheet.names.items()
        }

    assert starts(solved[2]) == starts(described(PLANTS["no plan"]())[2])


def test_every_point_of_a_chart_is_inside_its_axes(solved):
    sheets = solved[2]
    charts = [chart for sheet in sheets.values() for chart in sheet.charts]
    assert charts
    for chart in charts:
        assert len(chart.series) <= 255
        for series in chart.series if chart.kind == "scatter" else ():
            for axis, source in ((chart.x_axis, series.x), (chart.y_axis, series.y)):
                values, margin = plotted(sheets, source), 1e-9 * (axis.high - axis.low)
                assert axis.low - margin <= min(values) <= max(values) <= axis.high + margin


def test_a_chart_plots_only_its_own_sheet_so_that_a_kept_copy_stays_true(solved):
    for title, sheet in solved[2].items():
        for chart in sheet.charts:
            assert {source.sheet for each in chart.series for source in (each.x, each.y)} == {title}


@pytest.mark.parametrize(("longest", "state"), [(0.5, "Binds"), (1, "Just met"), (2, "Has slack")])
def test_a_limit_says_how_it_stands_to_a_cycle_of_1(longest, state):
    items = Items(demand=100, production_rate=200, setup_cost=50, holding_cost=2)
    document = as_document(*described(Inputs(items, Settings(max_cycle=longest)))[:2])
    assert {x["name"]: x["state"] for x in document["plan"]["limits"]}["Max cycle"] == state


def test_the_fields_are_exactly_the_keys_of_the_json():
    def names(value, path):
        if isinstance(value, list):
            assert path in LISTS
            return names(value[0], path) if value else {path}
        if isinstance(value, dict):
            return {
                name for key in value for name in names(value[key], f"{path}.{key}".lstrip("."))
            }
        return {path}

    every_table = dated.sheets(
        settings={"Add runs": "no"},
        Orders="Item|Date|Quantity; A|2027-03-02|100",
        Forecast="Item|Date|Quantity; A|2027-03-01|700",
        Stock="Item|Quantity; A|50",
        Line_rates="Item|Line|Min lot; A|Line 1|10",
        Changeovers="From|To|Cost; A|B|20",
        Fixed_runs="Item|Line|Start|Quantity; A|Line 1|2027-03-01 09:00|100",
    )
    keys = names(as_document(*described(PLANTS["dairy"]())[:2]), "")
    keys |= names(dated.solved(every_table), "")
    # What one plant leaves null or empty, the other fills.
    parents = {key.rpartition(".")[0] for key in keys}
    assert keys - parents == set(FIELDS)


@pytest.mark.parametrize("plant", ["dairy", "mixed", "three lines"])
def test_the_gantt_bars_stack_up_to_the_schedule(plant):
    inputs, solution, sheets = described(PLANTS[plant]())
    (gantt,) = sheets["Schedule"].charts
    hours = ShopClock(inputs.settings).hours
    edges = np.cumsum([plotted(sheets, series.y) for series in gantt.series], axis=0)
    runs = [run for line in solution.plan.lines for run in line.runs]
    for label, bar in zip(plotted(sheets, gantt.series[0].x), edges.T, strict=True):
        own = [run[1:4] for run in runs if label.split(": ")[-1] in (run.item, f"Item {run.item}")]
        assert own and bar[: 3 * len(own)] == approx(np.ravel(own) * hours)


def test_the_stock_chart_peaks_where_the_plan_does():
    _, solution, sheets = described(PLANTS["mixed"]())
    peaks = {item.name: item.peak_stock for item in solution.plan.items}
    for series in sheets["Charts"].charts[1].series:
        stock = plotted(sheets, series.y)
        assert (max(stock), min(stock)) == approx((peaks[series.name], 0), abs=1e-4)
        assert stock[0] == approx(stock[-1])


def test_the_schedule_is_in_working_hours_as_typed():
    # 84,000 good units a week with 0.5% scrap, at 7,200 an hour.
    _, _, sheets = described(PLANTS["dairy"]())
    block = sheets["Schedule"].blocks[0]
    rows = {row[0]: row for row in zip(*(column.values for column in block.columns), strict=True)}
    _, _, _, quantity, _, _, start, end, run_hours, _ = rows["Whole milk 1 L"]
    assert end - start == approx(run_hours) == approx(quantity / 7200)


@pytest.mark.parametrize(
    ("week", "days", "words"),
    [
        (168, 1.5625, "Day 2, 13:30"),
        (168, 0.99999, "Day 2, 00:00"),
        (40, 10.5, "Week 2, hour 20:00"),
    ],
)
def test_moments(week, days, words):
    assert ShopClock(Settings(time_unit="day", working_hours_per_week=week)).moment(days) == words


def test_the_results_sheet_has_a_row_for_every_kind_of_limit():
    cells = values_of(described(PLANTS["dairy"]())[2]["Results"])
    column = [value for (_, place), value in sorted(cells.items()) if place == 6 and value]
    names = [limit.name for limit in LIMITS]
    assert column[1 : len(names) + 2] == [*names, "How the table was read"]
