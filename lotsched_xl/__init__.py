"""Lot sizes and schedules for perishable products that share a line."""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from lotsched_xl.errors import FileError, InputError, LotschedError, NoOptimumError
    from lotsched_xl.files.reading import read_file
    from lotsched_xl.paper.economic import economic_cycle
    from lotsched_xl.problem.items import Items
    from lotsched_xl.problem.rows import (
        Batch,
        Changeover,
        FixedRun,
        Forecast,
        LineRate,
        Order,
        Shift,
    )
    from lotsched_xl.problem.settings import Settings
    from lotsched_xl.solution import Solution
    from lotsched_xl.solver import solve

__all__ = [
    "Batch",
    "Changeover",
    "FileError",
    "FixedRun",
    "Forecast",
    "InputError",
    "Items",
    "LineRate",
    "LotschedError",
    "NoOptimumError",
    "Order",
    "Settings",
    "Shift",
    "Solution",
    "economic_cycle",
    "read_file",
    "solve",
]

# Imported on first use, so that `lotsched --help` and the add-in's installer do not load numpy.
_HOMES = {
    "Items": "problem.items",
    "economic_cycle": "paper.economic",
    "Settings": "problem.settings",
    "Solution": "solution",
    "solve": "solver",
    "read_file": "files.reading",
    **dict.fromkeys(
        ("Batch", "Changeover", "FixedRun", "Forecast", "LineRate", "Order", "Shift"),
        "problem.rows",
    ),
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES.get(name, 'errors')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
