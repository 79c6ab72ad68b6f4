"""Each breach of a rule is found by the product's check, and by the independent replayer."""

import math

import pytest
from pytest import approx

from lotsched_xl.dated.presenting import run_rows
from lotsched_xl.dated.problem import Production
from lotsched_xl.dated.runs import Run, runs_of
from lotsched_xl.dated.verification import breaches
from tests.support.dated import built, sheets
from tests.support.dated_records import Plant
from tests.support.dated_replayer import check_rules

A, B = 0, 1
FIRST, SECOND = Run(0, A, 1, 8, 8.5, 10.5, 200), Run(0, B, 2, 10.5, 11, 12, 100)
NEXT_DAY = Run(0, A, 1, 32, 32, 33, 100)
LOST = {"settings": {"Setup lost after (hours)": 16}}
FIXED = {"Fixed_runs": "Item|Line|Start|Quantity; A|Line 1|2027-03-01 08:30|200"}
BREACHES = {
    "overlap": ({}, [FIRST, Run(0, B, 2, 9, 9.5, 10.5, 100)], "overlaps the run of A", "overlap"),
    "setup in a run": ({}, [FIRST, SECOND._replace(setup_start=10)], "setup of 30 min", "overlap"),
    "short setup": ({}, [FIRST._replace(setup_start=8.2)], "has only 18 min", "short setup"),
    "closed setup": ({}, [Run(0, A, 1, 7.5, 8, 9, 100)], "has only 0 s", "short setup"),
    "closed run": ({}, [Run(0, A, 1, 14, 15, 17, 200)], "open for 60 min", "open time differ"),
    "too fast": ({}, [FIRST._replace(quantity=201)], "201 units take", "open time differ"),
    "midnight": ({}, [Run(0, A, 1, 14, 15, 33, 200)], "past midnight", "past midnight"),
    "horizon": ({}, [Run(0, A, 1, 176, 177, 178, 100)], "outside the horizon", "outside"),
    "negative": ({}, [FIRST._replace(quantity=-1)], "must be above 0", "quantity"),
    "resumed": ({}, [FIRST, SECOND, NEXT_DAY], "another lot has started", "another has started"),
    "shared": ({}, [FIRST, SECOND._replace(lot=1)], "shared with another", "used twice"),
    "a minute": ({}, [Run(0, A, 1, 8, 9, 9.01, 1)], "less than a minute", "under a minute"),
    "min lot": ({"item": {"Min lot": 201}}, [FIRST], "below the min lot, 201", "min lot"),
    "max lot": ({"item": {"Max lot": 299}}, [FIRST, NEXT_DAY], "above the max lot", "max lot"),
    "multiple": ({"item": {"Lot multiple": 48}}, [FIRST], "lot multiple, 48", "lot multiple"),
    "lost lot": (LOST, [Run(0, A, 1, 14, 15, 16, 100), NEXT_DAY], "lot spans a", "standstill"),
    "lost setup": (LOST, [NEXT_DAY._replace(setup_start=15.5)], "setup spans a", "standstill"),
    "idle setup": (
        {"settings": {"Setup lost after (hours)": 2}},
        [Run(0, A, 1, 8, 11, 12, 100)],
        "standstill of 2.5 h",
        "standstill",
    ),
    "forbidden": (
        {"Changeovers": "From|To|Cost; A|B|X"},
        [FIRST, SECOND],
        "changeover from A is forbidden",
        "forbidden",
    ),
    "wrong line": (
        {"Line_rates": "Item|Line; A|Line 2; B|Line 1"},
        [FIRST],
        "cannot make the item",
        "cannot make",
    ),
    "storage": ({"settings": {"Storage limit": 199}}, [FIRST], "limit is 199", "storage"),
    "fixed is dropped": (FIXED, [SECOND], "fixed run is missing", "not kept"),
    "fixed has grown": (FIXED, [FIRST, NEXT_DAY], "adds to a fixed lot", "has grown"),
}


def as_json(plant, runs):
    return [
        run._asdict()
        | {"line": plant.lines[run.line], "item": "AB"[run.item]}
        | {key: plant.time(getattr(run, key)) for key in ("setup_start", "start", "end")}
        for run in runs
    ]


@pytest.mark.parametrize("runs", [[], [FIRST, SECOND], [FIRST, NEXT_DAY]])
def test_a_sound_plan_passes_both(runs):
    plant = Plant(sheets())
    assert breaches(built(sheets()).problem, runs) == []
    check_rules(plant, as_json(plant, runs))


@pytest.mark.parametrize("name", BREACHES)
def test_both_find_it(name):
    changes, runs, sentence, complaint = BREACHES[name]
    records = sheets(**changes)
    assert sentence in " ".join(breaches(built(records).problem, runs))
    with pytest.raises(AssertionError, match=complaint):
        check_rules(Plant(records), as_json(Plant(records), runs))


def test_a_breach_names_its_item_line_and_time():
    assert breaches(built(sheets({"Min lot": 250})).problem, [FIRST]) == [
        "A on Line 1, Mon 1 Mar 08:30: its lot of 200 is below the min lot, 250."
    ]


@pytest.mark.parametrize("key", ["start", "quantity"])
@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_what_is_not_a_number_never_passes(key, value):
    problem = built(sheets()).problem
    runs = runs_of(problem, [Production(0, A, 1, 9, 100)._replace(**{key: value})])
    assert "not a number" in breaches(problem, runs)[0]


def test_runs_are_cut_at_midnight_and_their_setups_pause_over_a_closure():
    problem = built(sheets(Calendar="Day|From|To; Mon-Sun|22:00|06:00")).problem
    runs = runs_of(problem, [Production(0, A, 1, 22.25, 400)])
    assert runs == [(0, A, 1, 5.75, 22.25, 24, 175), (0, A, 1, 24, 24, 26.25, 225)]


@pytest.mark.parametrize("noise", [-1e-7, 1e-7])
def test_rounding_leaves_no_sliver_beyond_a_closure(noise):
    problem = built(sheets(**LOST)).problem
    runs = runs_of(problem, [Production(0, A, 1, 8.5 + noise, 750)])
    assert [run[3:] for run in runs] == [approx((8, 8.5, 16, 750))]
    assert breaches(problem, runs) == []


def test_output_with_no_open_time_left_is_kept_and_is_a_breach():
    problem = built(sheets()).problem
    runs = runs_of(problem, [Production(0, A, 1, 159, 300)])
    assert [run.quantity for run in runs] == [300]
    assert "300 units take 3 h" in breaches(problem, runs)[0]


def test_rounding_to_seconds_keeps_each_start_on_its_day_and_rows_apart():
    records = sheets({"Setup time (min)": 0}, Calendar=None)
    problem, almost = built(records).problem, 24 - 0.2 / 3600
    productions = [Production(0, B, 1, almost - 1, 100), Production(0, A, 2, almost, 100)]
    rows = run_rows(problem, runs_of(problem, productions), {}, sound=True)
    assert [(f"{row.start:%d %X}", f"{row.end:%d %X}") for row in rows] == [
        ("01 23:00:00", "01 23:59:59"),
        ("01 23:59:59", "02 00:00:00"),
        ("02 00:00:00", "02 01:00:00"),
    ]
