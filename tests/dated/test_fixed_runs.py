"""What the planner has decided: kept, refused with the cause, or priced as it is."""

import pytest
from pytest import approx

from tests.support.dated import built, read, sheets, solved
from tests.support.dated_records import Plant
from tests.support.dated_replayer import replay
from tests.support.reading import refusal

LOST = {"Setup lost after (hours)": 8}


def fixed(rows, *arguments, **others):
    rows = ";".join(f"{row[0]}|Line 1|2027-{row[2:]}" for row in map(str.strip, rows.split(";")))
    return sheets(*arguments, Fixed_runs=f"Item|Line|Start|Quantity|Lot; {rows}", **others)


BROKEN = [
    (fixed("A 03-01 09:00|300|; B 03-01 11:00|100|"), "C3 (B)", "overlaps the run of A"),
    (fixed("A 03-01 09:00|300|; B 03-01 12:10|100|"), "C3 (B)", "its setup of 30 min overlaps"),
    (fixed("A 03-01 08:10|100|"), "C2 (A)", "has only 10 min of open time"),
    (fixed("A 03-01 17:00|100|"), "C2 (A)", "closed for the rest of that day"),
    (fixed("A 03-01 09:00|100|", {"Min lot": 150}), "C2 (A)", "below the min lot"),
    (fixed("A 03-07 15:00|900|", {"Max lot": 800}), "C2 (A)", "lot of 900 is above the max"),
    (fixed("A 03-01 15:00|200|", None, LOST), "C2 (A)", "spans a standstill of 16 h"),
    (fixed("A 02-28 15:00|50|x; A 03-01 09:00|50|x", None, LOST), "C3 (A)", "standstill of 17.5"),
    (fixed("A 03-01 09:00|50|x; B 03-01 11:00|50|; A 03-02 09:00|50|x"), "C4 (A)", "cannot go on"),
    (fixed("A 03-01 09:00|50|x; B 03-01 11:00|50|x"), "C2 (A)", "shared with another item"),
    (
        fixed("A 02-28 09:00|50|; B 03-02 09:00|50|", Changeovers="From|To|Cost; A|B|X"),
        "C3 (B)",
        "the changeover from A is forbidden",
    ),
    (fixed("A 03-01 09:00|50|", Line_rates="Item|Line; A|2"), "C2 (A)", "cannot make the item"),
]


@pytest.mark.parametrize(("records", "cell", "cause"), BROKEN)
def test_a_broken_rule_is_refused_or_else_listed(records, cell, cause):
    message = refusal(read, records)
    assert message.startswith(f"'Fixed runs'!{cell}: ")
    assert cause in message
    document = solved(records, Add_runs="no")
    assert cause in " ".join(document["dated"]["breaches"])
    assert set(document["dated"]["breaches"]) <= set(document["warnings"])
    assert "cannot be run as it is" in document["dated"]["answer"]
    assert document["dated"]["lower_bound"] is None


def test_a_forbidden_pair_is_refused_with_advice_that_works():
    def plant(rows, changeovers):
        records = fixed(rows, Changeovers=f"From|To|Cost; A|B|X; {changeovers}")
        records["Items"] += [records["Items"][1] | {"Item": name} for name in "CD"]
        return records

    pair = "A 03-01 09:00|50|; B 03-05 09:00|50|"
    assert "between the two: D may go there" in refusal(read, plant(pair, "C|B|X"))
    assert len(built(plant(f"{pair}; D 03-03 09:00|50|", "C|B|X")).problem.fixed) == 3
    assert "No one item can go between" in refusal(read, plant(pair, "C|B|X; A|D|X"))


def test_every_breach_is_listed():
    records = fixed("A 03-01 09:00|300|; B 03-01 11:00|1|; A 03-02 18:00|7|", {"Lot multiple": 100})
    assert len(solved(records, Add_runs="no")["dated"]["breaches"]) == 4


def test_the_last_row_before_the_start_is_the_opening_lot_and_goes_on_with_no_setup():
    records = fixed("B 02-20 09:00|50|; A 02-28 15:00|300|", {"Min lot": 999})
    problem = built(records).problem
    assert problem.opening_lots == [(0, 1, -8)]
    assert problem.fixed == [(0, 0, 1, 8, 200)]
    dated = solved(records, Add_runs="no")["dated"]
    assert dated["costs"]["setup"] == 0
    replay(Plant(records), dated)


def test_an_earlier_plans_lot_number_may_come_again():
    problem = built(fixed("A 02-28 09:00|50|1; B 03-01 09:00|50|1")).problem
    assert problem.fixed[0].lot != problem.opening_lots[0].lot


def test_a_run_from_long_ago_still_says_what_the_line_is_set_up_for():
    records = sheets(Fixed_runs="Item|Line|Start|Quantity; B|Line 1|2025-01-06 09:00|9000")
    problem = built(records).problem
    assert (problem.opening_lots[0].item, problem.fixed) == (1, [])


def test_output_after_the_horizon_is_left_out_but_counts_for_the_lot():
    plant = built(fixed("A 03-07 15:00|480|; B 03-09 09:00|20|", {"Lot multiple": 48}))
    assert [production[3:] for production in plant.problem.fixed] == [(159, 100)]
    assert "after the horizon is left out: 400 units" in " ".join(plant.notes)


def test_a_start_before_the_shift_waits_for_it():
    plant = built(fixed("A 03-02|100|"))
    assert plant.problem.fixed[0].start == 32
    assert "wait for the line to open: A on Tue 2 Mar 08:00" in " ".join(plant.warnings)


def test_a_plan_that_has_rolled_forward_may_have_begun_a_setup():
    changeovers = "From|To|Time (min)|Cost; A|B|60|70"
    records = fixed("A 02-28 09:00|100|; B 03-01 08:15|100|", Changeovers=changeovers)
    dated = solved(records, Add_runs="no")["dated"]
    assert dated["runs"][0]["setup_start"] == "2027-02-28T15:15:00"
    assert (dated["costs"]["setup"], dated["load"][0]["setup_hours"]) == (70, 0.25)
    replay(Plant(records), dated)
    assert "has only 15 min" in refusal(read, records, Setup_lost_after="8 h")


def test_a_rounded_start_from_before_the_plan_does_not_spill_into_it():
    problem = built(fixed(f"A 02-28 11:00|{100 * (5 + 0.4 / 3600)!r}|", None, LOST)).problem
    assert (problem.opening_lots[0].paused_at, problem.fixed) == (approx(-8), [])


def test_starts_that_were_rounded_to_the_second_fit_again():
    """Both lots truly start 0.4 s sooner, and the second ends as the line closes."""
    first, second = 100, 100 * (5 + 0.4 / 3600)
    records = fixed(f"A 03-01 09:30|{first}|; B 03-01 11:00|{second!r}|", None, LOST)
    starts = [production.start for production in built(records).problem.fixed]
    assert starts == approx([9.5 - 0.4 / 3600, 11 - 0.4 / 3600], abs=1e-9)
    too_long = fixed(f"A 03-01 09:30|{first}|; B 03-01 11:00|500.2|", None, LOST)
    assert "standstill" in refusal(read, too_long)
