"""The errors that reach users. Each message names the place, the value and the way out."""

from collections.abc import Iterable
from dataclasses import dataclass


class LotschedError(Exception):
    """Anything that is shown to the user as a plain message."""


@dataclass(frozen=True)
class Fault:
    """One fault in the input. `text` is complete; the rest lets a host select the cell."""

    text: str
    sheet: str | None = None
    row: int | None = None  # from 0
    column: int | None = None  # from 0


class InputError(LotschedError, ValueError):
    """The input cannot be used as it is. Holds every fault that was found."""

    def __init__(self, problems: str | Iterable[Fault]) -> None:
        self.problems = (Fault(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(problem.text for problem in self.problems)


class NoOptimumError(LotschedError):
    """The input is sound, but no cycle is the cheapest."""

    def __init__(self, message: str, *, longer_is_cheaper: bool = False) -> None:
        super().__init__(message)
        self.longer_is_cheaper = longer_is_cheaper


class FileError(LotschedError):
    """A file cannot be read or saved. Whatever was there is left whole."""
