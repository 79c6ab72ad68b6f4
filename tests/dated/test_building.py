"""From a plant's tables to its arrays: demand, stock, calendars, lines and changeovers."""

import dataclasses
import math
import random
from datetime import date, time

import numpy as np
import pytest
from pytest import approx

from lotsched_xl import Batch, Changeover, Items, LineRate, Order, Settings, Shift
from lotsched_xl.dated.building import build_plant
from tests.support.dated import built, read, sheets
from tests.support.dated_plants import problem_of, random_sheets
from tests.support.dated_records import Plant
from tests.support.reading import refusal

START = date(2027, 3, 1)


def said(plant):
    return " ".join([*plant.warnings, *plant.notes])


def arrays(problem):
    named = {each.name: getattr(problem, each.name) for each in dataclasses.fields(problem)}
    named["open_hours"] = np.concatenate(problem.open_hours)
    return {key: value for key, value in named.items() if isinstance(value, np.ndarray)}


@pytest.mark.parametrize("seed", range(60))
def test_the_arrays_are_those_of_the_independent_reading(seed):
    records = random_sheets(seed, rules=0.5)
    ours, theirs = built(records).problem, problem_of(Plant(records))
    for key, array in arrays(theirs).items():
        np.testing.assert_allclose(arrays(ours)[key], array, rtol=1e-11, atol=1e-9, err_msg=key)
    assert [each[3:] for each in ours.fixed] == [approx(each[3:]) for each in theirs.fixed]


@pytest.mark.parametrize("seed", range(25))
def test_the_order_of_the_rows_changes_no_bit(seed):
    records, rng = random_sheets(seed, rules=0.7), random.Random(seed)
    for name in ("Orders", "Forecast", "Stock"):
        records[name] = [{**row, "Quantity": rng.uniform(0, 99)} for row in records[name] * 5]
    one = built(records).problem
    other = built({name: rng.sample(rows, len(rows)) for name, rows in records.items()}).problem
    assert {k: v.tobytes() for k, v in arrays(one).items()} == {
        k: v.tobytes() for k, v in arrays(other).items()
    }
    for key in ("item_names", "line_names", "opening_stock", "opening_lots", "fixed"):
        assert getattr(one, key) == getattr(other, key)


def test_orders_consume_their_bucket_and_overdue_ones_do_not():
    plant = built(
        sheets(
            settings={"Delivery days": "Mon-Fri"},
            Forecast="Item|2027-02-25|2027-03-04; A|500|1000",
            Orders="Item|Date|Quantity; A|2027-02-26|7; A|2027-03-02|60; A|2027-03-06|100;"
            "A|2027-03-08|11; Z|2027-03-02|13",
        )
    )
    assert plant.problem.demand[0].tolist() == [87, 140, 80, 150, 150, 100, 0]
    assert "after the horizon: 1 order, for 11 units" in said(plant)


def test_what_is_left_out_is_named_with_its_quantity():
    inputs = read(sheets(Orders="Item|Date|Quantity; Z|2027-03-02|13", Stock="Item|Quantity; Y|5"))
    assert ['"Z"' in inputs.warnings[0], "13" in inputs.warnings[0]] == [True, True]
    assert ['"Y"' in inputs.warnings[1], "5" in inputs.warnings[1]] == [True, True]


def test_days_with_no_forecast_get_a_warning_and_no_demand():
    forecast = "Item|Date|Quantity; A|2027-03-02|20; A|2027-03-04|40"
    plant = built(sheets({"Demand (per day)": 99}, Forecast=forecast))
    assert plant.problem.demand[0].tolist() == [0, 10, 10, 20, 20, 0, 0]
    assert "no forecast from Mon 1 Mar to Mon 1 Mar for A; from Sat 6 Mar to Sun" in said(plant)


def test_closing_cover_raises_only_the_last_days_safety_stock():
    plant = built(sheets({"Demand (per day)": 10, "Safety stock": 15}, {"Closing cover": "2 days"}))
    assert plant.problem.safety_stock[0].tolist() == [15] * 6 + [20]


def test_ages_are_whole_days_whatever_the_time_unit():
    item = {"Shelf life (hours)": 84, "Release time (hours)": 12}
    problem = built(sheets(item, {"Time unit": "year"})).problem
    assert (problem.shelf_life[0], problem.release_time[0]) == (3, 1)
    assert (problem.production_rate[0, 0], problem.setup_hours[0, -1, 0]) == (100, 0.5)


def test_stock_is_dated_by_either_date_or_by_none():
    stock = "Item|Quantity|Made on|Use by; A|1||2027-03-03; A|2|2027-03-01|; A|4||; A|8|2027-02-20|"
    plant = built(sheets({"Shelf life (days)": 5}, Stock=stock))
    assert plant.problem.opening_stock == [(0, -9, 8), (0, -3, 1), (0, -1, 4), (0, 0, 2)]
    assert "past its shelf life at the start, so 8 units" in said(plant)


@pytest.mark.parametrize(("on_hand", "total"), [(30, 30), (5, 35)])
def test_on_hand_beside_a_stock_sheet_gets_a_warning(on_hand, total):
    plant = built(sheets({"On hand": on_hand}, Stock="Item|Quantity; A|30"))
    assert plant.problem.opening_stock == [(0, -1, total)]
    assert "Both On hand and the Stock sheet" in said(plant)


def test_a_night_shift_opens_day_0_and_closed_wins():
    calendar = (
        "Day|From|To|Status; Sun-Mon|22:00|06:00|; 2027-03-02|02:00|03:00|closed;"
        "2027-03-04 to 2027-03-05|||open; Fri|12:00||closed"
    )
    plant = built(sheets(Calendar=calendar))
    assert plant.problem.open_hours[0].tolist() == [
        [0, 6], [22, 26], [27, 30], [72, 108], [166, 168],
    ]  # fmt: skip
    assert "Line 1 51 h" in said(plant)


def test_a_rate_per_week_is_converted_by_the_mean_of_the_lines_weekly_hours():
    records = sheets(
        {"Production rate (per hour)": "6000 per week"},
        Calendar="Line|Day|From|To; North|Mon-Fri|08:00|16:00; South|Mon-Fri|06:00|22:00",
    )
    inputs = read(records)
    assert inputs.settings.working_hours_per_week == 60
    assert "it is 60: the mean over the lines" in " ".join(inputs.notes)
    assert built(records).problem.production_rate.tolist() == [[100, 100]] * 2
    assert built(records, Working_hours_per_week="120").problem.production_rate[0, 0] == 50


@pytest.mark.parametrize(
    ("one", "other", "warned"),
    [
        ("Filler 1", "Filler1", True),
        ("Filler", "Filer", True),
        ("North", "Nroth", True),
        ("Line 1", "Lien 1", True),
        ("Line 1", "Lin 1", True),
        ("Line 1", "L1", True),
        ("Filler 1", "Filler 2", False),
        ("Line A", "Line B", False),
        ("North", "South", False),
        ("Line 1", "Line 11", False),
        ("Filler 1", "Packer 1", False),
    ],
)
def test_near_twin_names_get_a_warning(one, other, warned):
    plant = built(sheets(Line_rates=f"Item|Line; A|{one}; B|{other}"))
    assert ("were taken to be two lines" in said(plant)) == warned


def test_an_accent_is_the_same_however_it_is_stored():
    plant = built(sheets({"Line": "S\u00fcd"}, Calendar="Line|Day; Su\u0308d|Mon"))
    assert len(plant.problem.line_names) == 1


def test_lines_are_those_named_anywhere_made_up_to_the_setting():
    records = sheets(
        {"Line": "north, 2"},
        {"Lines": 3},
        Calendar="Line|Day; North|Mon-Fri",
        Changeovers="Line|From|To|Cost; line 02|A|B|7",
    )
    plant = built(records)
    assert plant.problem.line_names == ["Line 1", "line 02", "North"]
    assert plant.problem.production_rate[:, 0].tolist() == [0, 100, 100]
    assert "no open row for Line 1 and line 02" in said(plant)


def test_a_lines_own_rows_come_before_any_for_all_lines():
    records = sheets(
        {"Family": "F"},
        {"Lines": 3},
        Changeovers="Line|From|To|Time (min)|Cost; |A|B|60|; 1|F|B|120|; 2|A|B||no",
        Changeover_costs="From / to|B; F|9",
    )
    problem = built(records).problem
    assert problem.setup_hours[:, 0, 1].tolist() == [2, math.inf, 1]
    assert problem.setup_cost[:, 0, 1].tolist() == [9, math.inf, 9]
    assert problem.setup_cost[:, 1, 1].tolist() == [50] * 3


def test_run_times_limit_the_lot_on_each_line():
    rates = "Item|Line|Production rate (per hour); A|1|100; A|2|300"
    problem = built(
        sheets({"Min run time (h)": 1, "Max run time (h)": 2}, Line_rates=rates)
    ).problem
    assert [problem.min_lot[:, 0].tolist(), problem.max_lot[:, 0].tolist()] == [
        [100, 300], [200, 600],
    ]  # fmt: skip


def test_storage_rises_to_what_the_opening_stock_needs():
    plant = built(sheets({"On hand": 130, "Demand (per day)": 10}, {"Storage limit": 100}))
    assert plant.problem.storage_limit.tolist() == [120, 110, 100, 100, 100, 100, 100]
    assert "raised to what they need on Mon 1 Mar and Tue 2 Mar" in said(plant)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"settings": {"Horizon (days)": 2.5}},
            "Settings!B4: the Horizon, 2.5 days, must be whole",
        ),
        ({"settings": {"Horizon (days)": 1101}}, "at most 1,100 days"),
        ({"settings": {"Lines": 10**9}}, "at most 50 lines"),
        ({"settings": {"Working hours per week": 80}, "Calendar": None}, "B5: Working hours per"),
        ({"item": {"Backorder cost": "1 per day", "Lost sale cost": 2}}, "(A): with both a back"),
        ({"item": {"Backorder share": 0.5}}, "Items!F2 (A): a backorder share below 100% needs"),
        ({"Stock": "Item|Quantity|Made on; A|5|2027-03-02"}, "Stock!C2 (A): the batch is made on"),
        ({"Stock": "Item|Quantity|Use by; A|5|2027-03-02"}, "C2 (A): the item has no shelf life"),
        (
            {"Line_rates": "Item|Line; A|1; A|Line 1"},
            "'Line rates'!B3 (A): the item is listed twice",
        ),
        ({"Line_rates": "Item|Line; Z|1"}, "'Line rates'!A2: \"Z\" is not an item"),
        ({"Changeovers": "From|To|Cost; A|B|1; A|B|2"}, "Changeovers!C3: the change from A to B"),
        ({"Changeovers": "From|To|Cost; A|Z|1"}, 'Changeovers!B2: "Z" is neither an item nor'),
        ({"Calendar": "Day|From; Mon-Fry|8:00"}, 'Calendar!A2: the "Day" cell, "Mon-Fry", is nei'),
        ({"Calendar": "Day|To; Mon|25:00"}, 'Calendar!B2: the "To" cell, "25:00", is not a time'),
        ({"Calendar": "Day|Status; Mon|maybe"}, "Calendar!B2: the status"),
        ({"Orders": "Item|Date|Quantity; A||5"}, 'Orders!B2 (A): the "Date" cell is blank'),
        ({"Orders": "Item|Date|Quantity; A|2027-03-01|-5"}, "Orders!C2 (A): the quantity"),
        ({"Forecast": "Item|2027-03-01|2027-03-08; A|1|lots"}, "Forecast!C2 (A): the quantity"),
        ({"Forecast": "Item|2027-03-01|2027-02-30; A|1|2; B|1|2"}, 'Forecast!C1: the "Date" cell'),
        ({"Forecast": "Item|2027-03-01|soon|2027-03-15; A|1|2|3"}, "Forecast!C1: the header over"),
        (
            {"item": {"Production rate (per hour)": ""}, "Orders": "Item|Date|Qty; A|2027-03-01|5"},
            "Items!B2 (A): the production rate is blank",
        ),
    ],
)
def test_bad_input_names_its_cell_once(changes, message):
    (only,) = refusal(read, sheets(**changes)).splitlines()
    assert message in only


def python_plant(calendar=(), **tables):
    figures = {"demand": 0, "production_rate": 800, "setup_cost": 1, "holding_cost": 1}
    settings = Settings(time_unit="day", plan_from=START, calendar=calendar)
    return build_plant(Items(names=["A", "B"], **figures, **{"orders": []} | tables), settings)


def test_in_python_too_the_calendar_gives_the_working_hours():
    plant = python_plant([Shift("Mon-Sun", time(8), 16)], orders=[Order("Z", START, 5)])
    assert plant.problem.production_rate.tolist() == [[100, 100]]
    assert plant.problem.days == 28
    assert 'Left out, as not among the items: "Z" (5)' in said(plant)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"orders": [Order("A", "2027-03-01", 5)]}, "orders[0].date: '2027-03-01' must be a date"),
        ({"orders": [("A", START, 5)]}, "orders must hold only Order objects"),
        ({"stock": [Batch("A", math.nan)]}, "stock[0].quantity: nan must be a number"),
        ({"line_rates": [LineRate("Z", "1")]}, "line_rates[0].item: 'Z' is not an item"),
        ({"calendar": [Shift("Someday")]}, "calendar[0].day: 'Someday' must be weekdays"),
        ({"changeovers": [Changeover("A", "Z", 1)]}, "'Z' is neither an item nor a family"),
        ({"changeovers": [("A", "B", 1)]}, "changeovers must hold only Changeover objects"),
    ],
)
def test_bad_rows_in_python_are_named(tables, message):
    assert message in refusal(python_plant, **tables)
