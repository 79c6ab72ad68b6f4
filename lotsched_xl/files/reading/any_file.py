"""From a path to `Inputs`, whatever kind of file it is."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from lotsched_xl.errors import Fault, InputError
from lotsched_xl.files.package import Package
from lotsched_xl.files.reading.folder import folder_sheets
from lotsched_xl.files.reading.text_file import read_text_file
from lotsched_xl.files.reading.workbook_file import WorkbookFile
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.inputs.workbook import read_lazily, read_sheets

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(path: str | os.PathLike[str]) -> bool:
    """Whether the file is to be read as a workbook, by its name or else by how it starts."""
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112, since Path.is_dir may raise
        return False
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        return True
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return file.read(4) in _WORKBOOK_STARTS
    except OSError:
        return False


def read_file(
    path: str | os.PathLike[str],
    *,
    overrides: Mapping[str, object] | None = None,
    table: str | None = None,
) -> Inputs:
    """Read an .xlsx or .xlsm workbook, a CSV or tab-separated text file, or a folder of those.

    In a folder, each file is the sheet of its name, as in Items.csv and Orders.csv.

    `overrides` replace settings by name, as in {"Max cycle": "2 weeks"}. `table` is the sheet,
    table or range that holds the items, where several could. Raises FileError if the file cannot
    be opened, and InputError, with every fault, if its content cannot be used.
    """
    path = Path(path)
    settings = {name: "" if v is None else str(v) for name, v in (overrides or {}).items()}
    if is_workbook(path):
        return read_lazily(WorkbookFile(Package(path)).sheets(), overrides=settings, table=table)
    named = [name for name in settings if name.strip().lower() == "encoding"]
    encoding = settings.pop(named[-1]).strip() if named else ""
    if os.path.isdir(path):  # noqa: PTH112
        return _read_folder(path, encoding, settings, table)
    grid, guess = read_text_file(path, encoding)
    inputs = read_sheets([grid], overrides=settings, table=table)
    return replace(inputs, notes=[*inputs.notes, guess]) if guess else inputs


def _read_folder(
    path: Path, encoding: str, overrides: Mapping[str, str], table: str | None
) -> Inputs:
    notes: list[str] = []
    warnings: list[str] = []
    sheets = folder_sheets(path, encoding, notes, warnings)
    try:
        inputs = read_lazily(sheets, overrides=overrides, table=table, all_are_input=True)
    except InputError as error:
        if table or any(name.lower() == "items" for name in sheets):
            raise
        hint = Fault(f"The folder {path} was read as one plant, and it has no Items.csv.")
        raise InputError([*error.problems, hint]) from None
    return replace(inputs, notes=[*inputs.notes, *notes], warnings=[*inputs.warnings, *warnings])
