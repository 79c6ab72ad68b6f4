import re

import lxml.html

from lotsched_xl.hosts import actions, manual
from lotsched_xl.hosts.answers import ANSWERS
from lotsched_xl.hosts.formula_table import BY_NAME, FORMULAS
from tests.support.paths import ROOT

# Released: workbooks depend on these names and on this order.
SIGNATURES = """
TSTAR(items, [settings]) QSTAR(items, [settings]) TC(items, [cycle], [settings])
COSTS(items, [cycle], [settings]) TMIN(items, [settings]) TMAX(items, [settings])
F(items, cycle, [settings]) ITERATIONS(items, [method], [settings])
SENSITIVITY(items, [change], [settings]) STOCK(items, item, times, [cycle], [settings])
LOAD(items, [cycle], [settings])
CYCLE(items, [settings], [changeover_times], [changeover_costs])
PLAN(items, [settings], [changeover_times], [changeover_costs])
SCHEDULE(items, [settings], [changeover_times], [changeover_costs])
DECAY(loss, time) CHECK(items, [settings], [changeover_times], [changeover_costs])
"""


def test_the_released_signatures_stand():
    released = [f"LOTSCHED_{each}" for each in re.findall(r"\w+\(.*?\)", SIGNATURES)]
    assert [formula.signature for formula in FORMULAS] == released
    assert ANSWERS.keys() == BY_NAME.keys()


def test_help_fits_the_function_wizard():
    for formula in FORMULAS:
        for text in (formula.help, *(argument.help for argument in formula.arguments)):
            assert text.isascii() and len(text) <= 255


def test_an_example_leaves_skipped_arguments_empty():
    call = BY_NAME["LOTSCHED_STOCK"].example_call(items="A:H", settings="S!A:B")
    assert call == "=LOTSCHED_STOCK(A:H,1,{0;0.25;0.5;0.75},,S!A:B)"


def test_the_reference_page_is_current():
    page = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
    assert page == manual.as_markdown(), "python -m lotsched_xl.hosts.manual > docs/formulas.md"


def test_the_help_page_has_everything_and_needs_no_network(tmp_path):
    page = lxml.html.parse(str(actions.help_page(tmp_path))).getroot()
    assert not list(page.iterlinks())
    wanted = [*(each.signature for each in FORMULAS), *(each.tip for each in manual.BUTTONS)]
    assert all(text in page.text_content() for text in wanted)
