"""Solving a file from end to end: read it, solve it, and write the result sheets."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lotsched_xl.errors import FileError
from lotsched_xl.files.opening import read_bytes
from lotsched_xl.files.reading import is_workbook, read_file
from lotsched_xl.files.saving import check_writable
from lotsched_xl.files.writing import stale_in_libreoffice, write_results
from lotsched_xl.progress import Progress
from lotsched_xl.solution import Solution
from lotsched_xl.solver import solve
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Titles
from lotsched_xl.tables.results import describe_results


class Solved(NamedTuple):
    """What `solve_file` read and found, and the file and the sheets that it wrote, if any."""

    inputs: Inputs
    solution: Solution
    written: Path | None
    titles: Titles
    stale_sheets: Sequence[str] = ()  # the user's, where LibreOffice will not recalculate


def solve_file(
    path: Path,
    output: Path | None,
    *,
    in_place: bool,
    overrides: Mapping[str, str],
    table: str | None,
    progress: Progress,
) -> Solved:
    """Read and solve a file, and write the result sheets.

    They go to `output`; without one, to the workbook itself if `in_place`, or else nowhere.
    `overrides` and `table` are as for `read_file`.
    """
    progress("Reading", 0)
    source = path if is_workbook(path) else None
    target = output or (source if in_place else None)
    # Taken before the inputs are read, so that saving can tell if the workbook has changed since.
    original = read_bytes(source) if source and target else None
    inputs = read_file(path, overrides=overrides, table=table)
    if target:
        check_writable(target)
        if source is None:
            source = _workbook_for_text(path, target)
            original = read_bytes(source) if source else None
    progress("Solving", 0)
    solution = solve(inputs.items, inputs.settings, progress=progress)
    if target is None:
        return Solved(inputs, solution, None, {})
    progress("Writing the sheets", 0)
    describe = partial(describe_results, inputs, solution)
    titles = write_results(source, target, describe, expected=original)
    stale = stale_in_libreoffice(original, titles) if original else ()
    return Solved(inputs, solution, target, titles, stale)


def _workbook_for_text(path: Path, target: Path) -> Path | None:
    """A text file's results go into the workbook that is already at `target`, not over it."""
    if not target.exists() or not target.stat().st_size:
        return None
    if target.samefile(path):
        raise FileError(f"{path} is a text file and cannot hold sheets. Give -o an .xlsx name.")
    return target
