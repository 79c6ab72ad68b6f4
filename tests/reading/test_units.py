import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotsched_xl.tables.cells import Clock, Percent
from tests.support.reading import PAPER, assert_is_paper, formatted, paper_rows, read, refusal

PER_YEAR = {"day": 365, "week": 365 / 7, "month": 12, "year": 1}
RATES = ("Demand", "Production rate", "Holding cost", "Decay rate")
DAILY = {"Demand (per day)": ...}


def said(texts, words):
    return any(words in text for text in texts)


@given(st.lists(st.sampled_from(list(PER_YEAR)), min_size=5, max_size=5))
def test_the_same_plant_in_any_mix_of_units(units):
    columns = {
        f"{title} (per {unit})": [value / PER_YEAR[unit] for value in PAPER[title]]
        for title, unit in zip(RATES, units, strict=False)
    }
    columns[f"Shelf life ({units[4]}s)"] = [0.5 * PER_YEAR[units[4]]] * 3
    inputs = read(paper_rows(columns), {"Time unit": "year"})
    assert_is_paper(inputs)
    np.testing.assert_allclose(inputs.items.shelf_life, 0.5, rtol=1e-14)


def test_everyday_units_in_one_table():
    rows = [
        [
            "SKU", "Demand (cases/week)", "Run rate (cases/h)", "Setup cost ($)",
            "Holding rate (% p.a.)", "Decay rate (% per day)", "Unit cost ($/case)",
            "Setup time [min]", "Shelf life (days)",
        ],
        ["Kefir", 3500, 600, 200, 36.5, 2, 10, 48, 21],
    ]  # fmt: skip
    inputs = read(rows, {"Working hours per week": 80})
    items = inputs.items
    assert inputs.settings.time_unit == "week"
    found = [items.production_rate, items.holding_cost, items.decay_rate, items.setup_time]
    np.testing.assert_allclose(np.ravel(found), [48_000, 0.07, 0.14, 0.01])
    assert items.shelf_life[0] == pytest.approx(3)
    assert [column.unit for column in inputs.columns] == [
        "", "cases per week", "cases per working hour", "$ per setup", "% per year", "% per day",
        "$ per case", "working minutes", "days",
    ]  # fmt: skip
    assert inputs.warnings == []


def test_a_bare_rate_takes_demands_unit_and_not_the_settings():
    inputs = read(paper_rows(DAILY), {"Time unit": "weeks"})
    assert inputs.settings.time_unit == "week"
    assert list(inputs.items.production_rate) == [14_000, 21_000, 28_000]
    assert said(inputs.notes, "read per day, like Demand")


def test_a_bare_demand_takes_the_setting():
    inputs = read(paper_rows(), {"Time unit": "Monthly"})
    assert (inputs.settings.time_unit, inputs.items.demand[0]) == ("month", 1000)


def test_a_bare_rate_is_refused_where_the_others_differ():
    message = refusal(read, paper_rows(DAILY | {"Holding cost (per year)": ...}))
    assert [line[:8] for line in message.splitlines()] == ["Items!C1", "Items!F1"]
    assert "Demand is per day and Holding cost is per year" in message


def test_a_bare_demand_is_not_taken_as_yearly_beside_daily_rates():
    assert refusal(read, paper_rows({"Production rate (per day)": ...})).startswith("Items!B1")


def test_a_bare_holding_rate_needs_a_yearly_demand():
    by_rate = {"Holding cost": None, "Holding rate": [0.1, 0.2, 0.25]}
    assert list(read(paper_rows(by_rate)).items.holding_cost) == pytest.approx([2, 3.6, 4])
    assert "usually per year" in refusal(read, paper_rows(by_rate | DAILY))


def test_a_column_of_blanks_or_zeros_needs_no_unit():
    columns = {
        **DAILY,
        "Production rate (per week)": [1e5] * 3,
        "Holding cost (per year)": ...,
        "Decay rate": [0.0, None, 0.0],
        "Setup time": [0.0, None, "0"],
        "Shelf life": [None] * 3,
        "Holding rate": [None] * 3,
    }
    assert not read(paper_rows(columns)).items.setup_time.any()


def test_a_duration_with_no_unit_is_refused():
    assert "Items!I1" in refusal(read, paper_rows({"Shelf life": [9.0] * 3}))
    assert refusal(read, paper_rows({"Setup time": ["1 h", 2.0, "3 h"]})).startswith("Items!I3 (B)")


def test_a_rate_per_hour_needs_the_working_hours():
    rows = paper_rows(
        {f"{title} (per {'h' if 'Prod' in title else 'week'})": ... for title in RATES}
    )
    assert "Working hours per week" in refusal(read, rows)
    assert read(rows, {"Working hours per week": 40}).items.production_rate[0] == pytest.approx(8e4)


def test_only_the_line_keeps_working_time():
    columns = DAILY | {"Setup time (h)": [12.0] * 3, "Shelf life (h)": [48.0] * 3}
    always = read(paper_rows(columns))
    assert (always.items.setup_time[0], always.items.shelf_life[0]) == (0.5, 2)
    assert said(always.notes, "168")
    half = read(paper_rows(columns), {"Working hours per week": 84})
    assert (half.items.setup_time[0], half.items.shelf_life[0]) == (1, 2)
    assert said(half.warnings, "Production rate is per day, and was read as per calendar day")


@pytest.mark.parametrize("header", ["Setup time", "Setup time (min)", "Setup time (days)"])
def test_a_cells_own_unit_overrules_its_header(header):
    for cells in (["90 min", "1.5 h", "1:30"], [Clock(0.0625), formatted(90, '0 "min"'), "1h30"]):
        inputs = read(paper_rows(DAILY | {header: cells}))
        np.testing.assert_allclose(inputs.items.setup_time, 1 / 16)


def test_a_plain_number_under_a_header_for_times_is_refused():
    message = refusal(read, paper_rows({"Setup time (h:mm)": ["1:30", 1.3, None]}))
    assert message.startswith("Items!I3 (B)")


@pytest.mark.parametrize(
    "cells",
    [
        [1.0, 2.0, 3.0],
        [Percent(0.01), Percent(0.02), Percent(0.03)],
        ["1%", Percent(0.02), 3.0],
        [formatted(1, '0"%"'), "2 %", "3"],
    ],
)
def test_a_percentage_is_divided_by_100_once(cells):
    assert_is_paper(read(paper_rows({"Decay rate (% per year)": cells})))


def test_thousands_and_prices_per_hundred():
    columns = {
        "Demand (000s)": [1.0, formatted(1500, "#,##0,"), "2k"],
        "Setup cost (k$)": [1.0, 1.5, 1.3],
        "Unit cost ($ per 100)": [2000.0, 1800.0, 1600.0],
        "Disposal cost (cents)": [700.0, "$9", 800.0],
    }
    assert_is_paper(read(paper_rows(columns)))


def test_weights_convert():
    columns = {
        "Demand (kg)": ...,
        "Production rate (tonnes)": [2.0, 3.0, 4.0],
        "Unit cost (€/t)": [20e3, 18e3, 16e3],
    }
    assert_is_paper(read(paper_rows(columns)))


@pytest.mark.parametrize(
    "other", ["Min lot (pallets)", "Max lot (totes)", "Production rate (units)", "Unit cost ($/kg)"]
)
def test_goods_counted_two_ways_are_refused(other):
    message = refusal(read, paper_rows({"Demand (cases/week)": ..., other: [5000.0] * 3}))
    assert "but Demand counts in cases" in message


def test_each_item_may_be_counted_its_own_way():
    columns = {"Demand": ["1000 kg", "1500 l", "2000 cases"], "Min lot": ["1 t", "2 hl", "3 cases"]}
    assert list(read(paper_rows(columns)).items.min_lot) == pytest.approx([1000, 200, 3])


def test_a_pack_that_demand_does_not_name_gets_a_warning():
    assert said(read(paper_rows({"Min lot (pallets)": [5.0] * 3})).warnings, "pallets")


def test_two_currencies_are_refused():
    assert_is_paper(read(paper_rows({"Setup cost (USD)": ..., "Unit cost ($)": ...})))
    message = refusal(read, paper_rows({"Setup cost (EUR)": ..., "Unit cost": [20, "$18", 16]}))
    assert message.startswith("Items!G3 (B): this is in $, but Items!D1 is in €")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Decay rate": [1.0, 2.0, 3.0]}, "If you meant 1%"),
        (
            DAILY | {"Decay rate": [0.9] * 3, "Setup cost": [1e9] * 3},
            "about 50% of each lot would spoil",
        ),
        (DAILY | {"Decay rate": [0.01, 0.5, 0.01]}, "If you meant 0.5%"),
        (DAILY, "Check its unit"),
        ({"Holding cost": None, "Holding rate": [20.0] * 3}, "type 20%"),
        ({"Holding cost": None, "Holding rate (%)": [0.2] * 3}, "under 1% a year"),
        ({"Decay rate (%)": [Percent(0.01), 0.02, Percent(0.03)]}, "If you meant 2%"),
        ({"Setup time (days)": [45.0] * 3}, "over two weeks"),
        ({"Setup time (min)": ["45:00"] * 3}, "hours and minutes"),
        ({"Demand (Jan)": ...}, "not understood"),
    ],
)
def test_slips_get_a_warning(columns, words):
    assert said(read(paper_rows(columns)).warnings, words)


def test_a_column_of_time_units_is_not_ignored_in_silence():
    assert_is_paper(read(paper_rows({"Unit": ["kg", "case", "each"]})))
    assert "Items!I1" in refusal(read, paper_rows({"Unit": ["cases/week"] * 3}))


def test_a_title_that_names_another_unit_gets_a_warning():
    assert said(read([["Weekly figures"], [], *paper_rows()]).warnings, "Items!A1")
    assert read([["Annual figures"], [], *paper_rows()]).warnings == []
