"""What follows from the declaration of a column or a setting."""

import inspect
import math

import pytest

from lotsched_xl import Items, Settings
from lotsched_xl.problem.items import ITEM_FIELDS
from lotsched_xl.problem.settings import SETTING_FIELDS
from lotsched_xl.tables.input_sheets import SETTINGS, SHEETS
from lotsched_xl.tables.inputs.items.fields import COLUMNS, DATED_COLUMNS
from lotsched_xl.tables.parsing.headers import Fit, match_header
from tests.reading import committed
from tests.support.reading import refusal

NEEDED = {"demand": 1, "production_rate": 2, "setup_cost": 1, "holding_cost": 1}
TABLES = [
    (*COLUMNS, *DATED_COLUMNS),
    SETTINGS,
    *(sheet.columns for sheet in SHEETS if sheet.columns),
]


def test_the_manuals_tables_are_current():
    page = committed.MANUAL.read_text("utf-8")
    assert page == committed.manual(), "python -m tests.reading.committed"


def test_the_signatures_are_keyword_only_with_their_defaults():
    items, settings = (inspect.signature(each).parameters for each in (Items, Settings))
    assert all(each.kind is each.KEYWORD_ONLY for each in (*items.values(), *settings.values()))
    assert {name for name, each in items.items() if each.default is each.empty} == set(NEEDED)
    assert (items["max_lot"].default, items["space_per_unit"].default) == (math.inf, 1)
    assert (settings["policy"].default, settings["budget"].annotation) == ("common", float | None)


@pytest.mark.parametrize("key", [key for key, field in ITEM_FIELDS.items() if field.is_figure])
@pytest.mark.parametrize("value", [-1, math.nan])
def test_items_hold_every_column_to_its_rule(key, value):
    if ITEM_FIELDS[key].default is None and math.isnan(value):
        value = math.inf  # NaN is this column's blank
    assert f"Item 1: {key} is {value}, but must be " in refusal(Items, **NEEDED | {key: value})


@pytest.mark.parametrize("key", SETTING_FIELDS)
@pytest.mark.parametrize("value", [-1, math.nan, math.inf])
def test_settings_hold_every_value_to_its_rule(key, value):
    assert refusal(Settings, **{key: value}).startswith(f"{key} is {value}, but must be ")


@pytest.mark.parametrize("fields", TABLES)
def test_no_name_is_taken_by_another_field(fields):
    for field in fields:
        for name in filter(str.strip, f"{field.title},{field.synonyms}".split(",")):
            header = match_header(name.strip(), fields)
            assert (header.field, header.fit) == (field, Fit.EXACT), name
