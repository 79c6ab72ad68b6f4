"""A folder of text files, in which each file is the sheet of its name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from lotsched_xl.errors import FileError
from lotsched_xl.files.reading.text_file import EmptyFileError, read_text_file
from lotsched_xl.tables.cells import Grid

_SUFFIXES = (".csv", ".tsv")


def folder_sheets(
    folder: Path, encoding: str, notes: list[str], warnings: list[str]
) -> dict[str, Callable[[], Grid]]:
    """A loader for each file. Loading one may add to the `notes` and the `warnings`."""
    try:
        paths = sorted(path for path in folder.iterdir() if _is_table(path))
    except OSError as error:
        raise FileError(f"{folder} cannot be read: {error.strerror or error}.") from None
    if not paths:
        raise FileError(
            f"{folder} is a folder with no CSV file. Give the name of a file in it, or put "
            "Items.csv there."
        )
    by_name: dict[str, Path] = {}
    for path in paths:
        if (other := by_name.setdefault(path.stem.casefold(), path)) != path:
            raise FileError(
                f"{other.name} and {path.name} are both the sheet {path.stem}. Keep one."
            )

    def load(path: Path) -> Grid:
        try:
            grid, note = read_text_file(path, encoding)
        except EmptyFileError:
            warnings.append(f"{path.name} is empty. If its export failed, save it again.")
            return Grid(path.stem, [])
        notes.extend(filter(None, [note]))
        return replace(grid, name=path.stem)

    return {path.stem: partial(load, path) for path in paths}


def _is_table(path: Path) -> bool:
    """Hidden files and the lock files of spreadsheets are none."""
    return path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~" and path.is_file()
