"""One finding of `lotsched addin doctor`."""

from typing import NamedTuple


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str = ""  # what was found and, on a failure, what to do
