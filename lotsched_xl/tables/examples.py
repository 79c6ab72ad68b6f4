"""The example plants, as a planner would type them."""

# A product reads best on one line, however long.
# ruff: noqa: E501

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

Rows: TypeAlias = Sequence[Sequence[str | float | None]]


@dataclass(frozen=True)
class Example:
    """The input of a new workbook, with a paragraph `about` it for the first sheet.

    Each header is a column's title, followed by its unit in brackets if it has one.
    """

    about: str
    headers: Sequence[str]
    rows: Rows
    settings: Mapping[str, str | float] = field(default_factory=dict)
    sheets: Mapping[str, Rows] = field(default_factory=dict)  # other inputs, by title, with headers


_PAPER = Example(
    about="The three items are the example in Nobil, Kazemi and Taleizadeh, “Single-machine lot "
    "scheduling problem for deteriorating items with negative exponential deterioration rate”. "
    "They need half as much time again as one line has, so Results show the paper's figures and "
    "no plan. Set Lines to 3 to get one.",
    headers=(
        "Item",
        "Demand (per year)",
        "Production rate",
        "Setup cost",
        "Holding cost",
        "Decay rate",
        "Unit cost",
        "Disposal cost",
    ),
    rows=(
        ("Item 1", 1000, 2000, 1000, 2, 0.01, 20, 7),
        ("Item 2", 1500, 3000, 1500, 3, 0.02, 18, 9),
        ("Item 3", 2000, 4000, 1300, 4, 0.03, 16, 8),
    ),
)

_FAMILIES = ("Milk", "Cream", "Cultured", "Flavoured")

_DAIRY = Example(
    about="The twelve products, and all their figures, are made up. They share a filling line "
    "that works 120 hours a week. Shelf life is the part of a product's life that may be spent "
    "at the plant. Set Policy to mixed to run the fast movers more often.",
    headers=(
        "Item",
        "Family",
        "Demand (per week)",
        "Production rate (units/hour)",
        "Setup cost",
        "Setup time (min)",
        "Unit cost",
        "Holding rate (% per year)",
        "Decay rate (% per day)",
        "Disposal cost",
        "Shelf life (days)",
        "Min lot",
        "Scrap rate (%)",
    ),
    rows=(
        ("Whole milk 1 L", "Milk", 84000, 7200, 240, 25, 0.62, 25, 0.3, 0.05, 5, 12000, 0.5),
        ("Semi-skimmed milk 1 L", "Milk", 108000, 7200, 240, 25, 0.58, 25, 0.3, 0.05, 5, 12000, 0.5),
        ("Skimmed milk 1 L", "Milk", 30000, 7200, 240, 25, 0.54, 25, 0.3, 0.05, 5, 6000, 0.5),
        ("Whole milk 2 L", "Milk", 42000, 4800, 300, 35, 1.16, 25, 0.3, 0.09, 5, 6000, 0.5),
        ("Single cream 300 ml", "Cream", 16000, 4200, 320, 30, 0.71, 25, 0.5, 0.04, 4, 3000, 1),
        ("Double cream 300 ml", "Cream", 21000, 3600, 320, 30, 1.05, 25, 0.4, 0.04, 6, 3000, 1),
        ("Buttermilk 500 ml", "Cultured", 6000, 4200, 360, 30, 0.44, 25, 0.2, 0.04, 12, 2500, 1.5),
        ("Kefir 500 ml", "Cultured", 14000, 3600, 380, 35, 0.83, 25, 0.2, 0.04, 10, 2500, 1.5),
        ("Drinking yoghurt 750 ml", "Cultured", 18000, 3600, 380, 35, 0.88, 25, 0.2, 0.06, 10, 3000, 1.5),
        ("Chocolate milk 500 ml", "Flavoured", 24000, 5400, 340, 30, 0.52, 25, 0.15, 0.04, 14, 4000, 1),
        ("Strawberry milk 500 ml", "Flavoured", 9000, 5400, 340, 30, 0.53, 25, 0.15, 0.04, 14, 3000, 1),
        ("Iced coffee 330 ml", "Flavoured", 12000, 6000, 360, 40, 0.47, 25, 0.1, 0.03, 21, 3000, 1),
    ),
    settings={"Time unit": "day", "Working hours per week": 120, "Storage limit": 300000},
    sheets={
        "Changeover times": (
            ("From / to (min)", *_FAMILIES),
            ("Milk", None, 35, 50, 40),
            ("Cream", 60, None, 60, 55),
            ("Cultured", 120, 120, None, 100),
            ("Flavoured", 90, 90, 65, None),
        ),
        "Changeover costs": (
            ("From / to", *_FAMILIES),
            ("Milk", None, 350, 480, 400),
            ("Cream", 520, None, 560, 500),
            ("Cultured", 950, 980, None, 840),
            ("Flavoured", 740, 780, 600, None),
        ),
    },
)  # fmt: skip

_BOMBERGER = Example(
    about="The ten items are Bomberger's problem of 1966 at 88% load, with the figures of "
    "Axsäter's Inventory Control, Example 7.1, as given in the R package AMInventory. Nothing "
    "decays. Set Policy to common to see what making each item once per cycle would cost.",
    headers=(
        "Item",
        "Demand (per day)",
        "Production rate (per day)",
        "Setup cost",
        "Holding cost (per unit per day)",
        "Setup time (days)",
    ),
    rows=(
        ("Part 1", 400, 30000, 15, 2.708e-06, 0.125),
        ("Part 2", 400, 8000, 20, 7.396e-05, 0.125),
        ("Part 3", 800, 9500, 30, 5.313e-05, 0.25),
        ("Part 4", 1600, 7500, 10, 4.167e-05, 0.125),
        ("Part 5", 80, 2000, 110, 0.00116, 0.5),
        ("Part 6", 80, 6000, 50, 0.0001115, 0.25),
        ("Part 7", 24, 2400, 310, 0.000625, 1),
        ("Part 8", 340, 1300, 130, 0.002458, 0.5),
        ("Part 9", 340, 2000, 200, 0.000375, 0.75),
        ("Part 10", 400, 15000, 5, 1.667e-05, 0.125),
    ),
    settings={"Policy": "mixed"},
)

EXAMPLES = {"paper": _PAPER, "dairy": _DAIRY, "bomberger": _BOMBERGER}
