"""One finding of `lotsched addin doctor`."""

from typing import NamedTuple


class Check(NamedTuple):
    """Whether one thing that the add-in needs is in order."""

    name: str
    passed: bool
    detail: str = ""  # what was found and, on a failure, what to do
