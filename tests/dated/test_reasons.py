"""What becomes of each order, and why. The plans are given, so that no search decides them."""

import pytest

from lotsched_xl.dated import planner
from lotsched_xl.dated.problem import Production
from lotsched_xl.dated.runs import runs_of
from tests.support.dated import sheets, solved
from tests.support.dated_records import Plant
from tests.support.dated_replayer import replay

A, B = 0, 1
WEEKDAYS = "Day|From|To; Mon-Fri|08:00|16:00"


@pytest.fixture
def planned(monkeypatch):
    def planned(records, *lots):
        productions = [Production(0, item, lot, *rest) for lot, (item, *rest) in enumerate(lots)]
        monkeypatch.setattr(
            planner, "_searched", lambda plant, _: runs_of(plant.problem, productions)
        )
        document = solved(records)
        replay(Plant(records), document["dated"])
        return document

    return planned


def ordering(day, quantity, *arguments, **others):
    return sheets(*arguments, Orders=f"Item|Date|Quantity; A|2027-03-0{day}|{quantity}", **others)


@pytest.mark.parametrize(
    ("records", "lots", "reason"),
    [
        (ordering(1, 5, {"Production rate (per hour)": 0}), [], "No line can make the item"),
        (ordering(1, 5, {"Lot multiple": 50, "Max lot": 40}), [], "No lot of the item keeps"),
        (ordering(2, 5, {"Release time (days)": 2}), [], "With a release time of 2 days, nothing"),
        (
            ordering(7, 5, {"Shelf life (days)": 1}, Calendar=WEEKDAYS),
            [],
            "Line 1 is closed from Sat 6 Mar to Sun 7 Mar, and anything made earlier is past its "
            "shelf life of 1 day.",
        ),
        (ordering(1, 5, Calendar="Day; Tue-Fri"), [], "Line 1 is closed on Mon 1 Mar."),
        (ordering(2, 16000), [(A, 8.5, 5550)], "make at most 1,600, and 16,000 are due that day."),
        (
            ordering(1, 100),
            [(B, 8.5, 700)],
            "Line 1 is full on Mon 1 Mar: the 30 min left free would make at most 50 of the 100",
        ),
        (ordering(1, 100), [(B, 8.5, 750)], "setups and runs take all the open time."),
        (
            ordering(6, 100, None, {"Storage limit": 60}, Calendar=WEEKDAYS),
            [(A, 105, 60)],
            "The storage is full on Fri 5 Mar",
        ),
        (ordering(1, 5, {"Lost sale cost": 1}), [], "Losing it is cheaper than any way that the"),
        (ordering(1, 5, {"Backorder cost (per day)": 1}), [], "Serving it late is cheaper"),
        (ordering(1, 5), [], "The search found no way to use the 8 h left free on Mon 1 Mar"),
        (ordering(1, 5, None, {"Add runs": "no"}), [], "Add runs is no"),
    ],
)
def test_the_reason(planned, records, lots, reason):
    assert reason in planned(records, *lots)["dated"]["orders"][0]["reason"]


def test_orders_are_served_in_the_order_of_their_rows_and_before_the_forecast(planned):
    orders = (
        "Item|Date|Quantity; A|2027-03-01|30; A|2027-02-01|100; A|2027-03-02|10; A|2027-03-01|0"
    )
    records = sheets({"Demand (per day)": 100}, Orders=orders)
    rows = planned(records, (A, 9, 50), (A, 33, 100), (A, 57, 500))["dated"]["orders"]
    assert [(row["on_time"], row["completed"][-2:]) for row in rows] == [
        (30, "01"), (20, "02"), (0, "03"), (0, "01"),
    ]  # fmt: skip


@pytest.mark.parametrize(("quantity", "warned"), [(2, True), (50, False)])
def test_a_tiny_lot_that_only_bridges_two_others_gets_a_warning(planned, quantity, warned):
    records = sheets(Changeovers="From|To|Cost; A|C|X")
    records["Items"].append({**records["Items"][1], "Item": "C"})
    warnings = planned(records, (A, 9, 100), (B, 11, quantity), (2, 13, 100))["warnings"]
    assert any("B for 1.2 min" in text and "Min run time" in text for text in warnings) == warned


@pytest.mark.parametrize(
    ("bound", "shown", "gap"),
    [(125, 125, 1), (150 + 1e-6, 150, 0), (100, 100, 1), (140, 140, 0.25), (151, None, None)],
)
def test_a_bound_above_the_cost_is_dropped_and_never_clamped(
    planned, monkeypatch, bound, shown, gap
):
    monkeypatch.setattr("lotsched_xl.dated.bound.lower_bound", lambda *_, **__: bound)
    document = planned(ordering(1, 100, {"Unit cost": 1}), (A, 9, 100))
    assert [document["dated"][key] for key in ("cost", "lower_bound", "gap")] == [150, shown, gap]
    assert any("lower bound" in text for text in document["warnings"]) == (shown is None)
