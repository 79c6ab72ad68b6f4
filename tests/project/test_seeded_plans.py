"""No plan changes by accident. After improving a search, renew the record: see development.md."""

import json

import pytest

from tests.project.seeded_plans import RECORD, changes, solved

PLANTS = [json.loads(line) for line in RECORD.read_text(encoding="utf-8").splitlines()]


@pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant["name"])
def test_the_plan_is_as_recorded(plant):
    assert list(changes(plant["figures"], solved(plant))) == []


def test_the_record_has_every_outcome_and_every_limit_binds_somewhere():
    figures = [plant["figures"] for plant in PLANTS]
    assert {one["status"] for one in figures} >= {"ok", "limited", "infeasible", "unbounded"}
    limits = [limit for one in figures for limit in one.get("limits", ())]
    assert {name for name, _, _, binds, _, cost in limits if binds and cost > 0} >= {
        *("Line time", "Shelf life", "Min lot", "Max lot", "Storage limit"),
        *("Budget", "Min cycle", "Max cycle", "Cycle step"),
    }
