"""LOTSCHED_CHECK on arrays, which carry no number formats."""

import pytest

from lotsched_xl.hosts.evaluation import evaluate
from lotsched_xl.hosts.ranges import Cells

HEADER = ["Item", "Demand (per day)", "Production rate (per day)", "Setup cost", "Unit cost"]


def plant(header, *figures):
    holding = [] if header.startswith("Holding") else ["Holding cost (per day)"]
    rows = (
        [name, 100.0, 900.0, 50.0, 3.0, *[0.002] * len(holding), figure]
        for name, figure in zip("AB", figures, strict=True)
    )
    return [[*HEADER, *holding, header], *rows]


def check(*arguments):
    return evaluate("LOTSCHED_CHECK", arguments)[0][0]


@pytest.mark.parametrize(
    ("header", "figures", "said"),
    [
        ("Decay rate (% per day)", (0.02, None), "read as 0.02%, not 2%"),
        ("Decay rate (% per year)", (0.3, 0.6), "read as 0.3%, not 30%"),
        ("Holding rate (% per year)", (0.2, 0.2), "read as 0.2%, not 20%"),
        ("Scrap rate (%)", (0.0, 0.03), "read as 0.03%, not 3%"),
        ("Setup time (min)", (30 / 1440, 0.0), "not read as 0:30"),
        ("Setup time (hours)", (90 / 1440, 45 / 1440), "not read as 1:30"),
    ],
)
def test_figures_that_may_have_lost_a_format_are_doubted(header, figures, said):
    items = plant(header, *figures)
    assert check(items).startswith("OK, but check this.") and said in check(items)
    assert "array" not in check(Cells(items, "Items"))
    assert evaluate("LOTSCHED_TSTAR", [items]) == evaluate("LOTSCHED_TSTAR", [Cells(items, "A")])


@pytest.mark.parametrize(
    ("header", "figures"),
    [
        ("Decay rate (% per day)", (2.0, 0.05)),
        ("Decay rate (% per day)", (0.5, 0.3)),
        ("Decay rate (% per day)", ("2%", "0.5%")),
        ("Decay rate (per day)", (0.02, 0.01)),
        ("Scrap rate (%)", (0.5, 0.8)),
        ("Setup time (hours)", (0.25, 0.1)),
        ("Setup time (hours)", (1 / 3, 1.5)),
        ("Setup time (days)", (30 / 1440, 0.0)),
    ],
)
def test_plain_figures_are_not_doubted(header, figures):
    assert check(plant(header, *figures)) == "OK"


def test_changeover_times_are_doubted_too():
    def grid(time):
        return [["From / to (min)", "A", "B"], ["A", None, time], ["B", time, None]]

    items = plant("Disposal cost", 0.0, 0.0)
    assert "not read as 0:45" in check(items, None, grid(45 / 1440))
    assert check(items, None, grid(45.0)) == "OK"
