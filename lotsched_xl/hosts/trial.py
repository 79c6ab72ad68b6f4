"""What the doctor's trials share: a small table of items, and the judging of what a host shows."""

import math
from collections.abc import Callable

from lotsched_xl.hosts.checks import Check
from lotsched_xl.hosts.evaluation import Failure, Given, Table, evaluate
from lotsched_xl.hosts.ranges import Cells, Raw

# Made up. Its names would change if they were typed, and its 2% is only right with its format.
ITEMS: list[list[Raw]] = [
    [
        "Item",
        "Demand",
        "Production rate",
        "Setup cost",
        "Holding cost",
        "Unit cost",
        "Decay rate (% per year)",
    ],
    ["001", 1000.0, 8000.0, 1000.0, 2.0, 20.0, 0.02],
    ["=1+1", 1500.0, 9000.0, 1500.0, 3.0, 18.0, 0.03],
]
ITEM_CELLS = Cells(ITEMS, "Items", formats=[(1, 6, 2, 6, "0%")])


class MismatchError(Exception):
    """The host did something, but not what it should have."""


def outcome(name: str, trial: Callable[[], str]) -> Check:
    """Run a trial, which passes unless it raises an exception."""
    try:
        return Check(name, True, trial())
    except Exception as error:
        return Check(name, False, str(error) or type(error).__name__)


def expected(name: str, arguments: list[Given]) -> Table:
    """What a formula should give, worked out here without the host."""
    result = evaluate(name, arguments)
    if isinstance(result, Failure):
        raise MismatchError(result.reason)
    return result


def compare(found: object, right: float | str, what: str) -> None:
    """Raise MismatchError unless what the host shows is right, to within rounding."""
    if isinstance(found, int | float) and not isinstance(right, str):
        if math.isclose(found, right, rel_tol=1e-12, abs_tol=1e-12):
            return
    elif found == right:
        return
    raise MismatchError(f"{what} is {found!r}, but should be {right!r}.")
