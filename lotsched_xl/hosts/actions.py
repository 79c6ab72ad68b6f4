"""What the buttons do, apart from touching the host."""

import itertools
import tempfile
import uuid
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from lotsched_xl.errors import FileError, LotschedError
from lotsched_xl.hosts.manual import as_html
from lotsched_xl.hosts.notices import LONGEST_NOTICE, Notice, fitted, notice_of
from lotsched_xl.phrases import counted, listed
from lotsched_xl.progress import Progress
from lotsched_xl.solver import solve
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.inputs.workbook import read_lazily, read_sheets
from lotsched_xl.tables.layout import Sheet, Titles
from lotsched_xl.tables.results import describe_results

# A workbook's sheets or, so that only those needed are fetched, a loader for each title.
Grids: TypeAlias = Sequence[Grid] | Mapping[str, Callable[[], Grid]]


def solve_sheets(grids: Grids, titles: Titles, progress: Progress | None = None) -> list[Sheet]:
    """The result sheets for a workbook's sheets."""
    inputs = _read(grids)
    return describe_results(inputs, solve(inputs.items, inputs.settings, progress=progress), titles)


def check_inputs(grids: Grids) -> Notice:
    """Say what is wrong with the inputs, or else how they were read."""
    try:
        inputs = _read(grids)
    except LotschedError as error:
        return notice_of(error)
    verdict = "can be solved, but check what follows" if inputs.warnings else "are sound"
    units = (f"{each.meaning}: {each.unit}" for each in inputs.columns if each.unit)
    paragraphs = [
        f"The inputs {verdict}: {counted(len(inputs.items), 'item')} in {inputs.source}, with "
        f"results per {inputs.settings.time_unit}.",
        *inputs.warnings,
        f"Ignored columns: {listed(inputs.ignored)}." if inputs.ignored else "",
        *inputs.notes,
        "\n".join(units),
    ]
    return Notice(fitted([each for each in paragraphs if each], LONGEST_NOTICE, "\n\n"))


def create_workbook(folder: Path | None = None) -> Path:
    """Write a solved template, for the host to open as a new, untitled workbook."""
    from lotsched_xl.files.saving import save_atomically
    from lotsched_xl.hosts.new_workbook import new_workbook

    path = _free_path(folder or _temporary_folder(), "Lot schedule", ".xlsx")
    save_atomically(path, new_workbook())
    return path


def create_report(
    grids: Grids,
    workbook: Path | None,
    template: Path | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write a report under a free name, beside the workbook or else among the user's documents."""
    from lotsched_xl.files.reports import write_report

    inputs = _read(grids)
    solution = solve(inputs.items, inputs.settings, progress=progress)
    stem = f"{workbook.stem if workbook else 'Lot schedule'} report"
    suffix = ".xlsm" if template and template.suffix.lower() == ".xlsm" else ".xlsx"
    path = _free_path(_report_folder(workbook), stem, suffix)
    write_report(inputs, solution, path, template)
    return path


def help_page(folder: Path | None = None) -> Path:
    """Write the help as one HTML page that needs no network."""
    path = (folder or _temporary_folder()) / "lotsched help.html"
    try:
        path.write_text(as_html(), encoding="utf-8")
    except OSError as error:
        raise FileError(f"The help cannot be written to {path}: {error.strerror}.") from None
    return path


def documents_folder() -> Path:
    """Where a new file goes if it has no better place."""
    folders = (Path.home() / "Documents", Path.home())
    return next(filter(_is_writable, folders), None) or _temporary_folder()


def _read(grids: Grids) -> Inputs:
    return read_lazily(grids) if isinstance(grids, Mapping) else read_sheets(grids)


def _report_folder(workbook: Path | None) -> Path:
    # A workbook that is unsaved, or kept on a server, has no folder on this machine.
    if workbook and workbook.is_absolute() and _is_writable(workbook.parent):
        return workbook.parent
    return documents_folder()


def _is_writable(folder: Path) -> bool:
    # On Windows, os.access says yes to every folder, and tempfile retries for minutes.
    probe = folder / f".lotsched-{uuid.uuid4().hex}"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _temporary_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="lotsched-"))


def _free_path(folder: Path, stem: str, suffix: str) -> Path:
    stems = itertools.chain([stem], (f"{stem} {number}" for number in itertools.count(2)))
    return next(path for each in stems if not (path := folder / f"{each}{suffix}").exists())
