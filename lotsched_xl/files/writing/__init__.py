"""Writing the result sheets into a workbook, and leaving the rest of it as it is."""

from pathlib import Path

from lotsched_xl.files.package import Package
from lotsched_xl.files.saving import check_writable, save_atomically
from lotsched_xl.files.writing.blank import blank_workbook
from lotsched_xl.files.writing.file_type import fit_to_extension
from lotsched_xl.files.writing.graft import Describe, graft
from lotsched_xl.files.writing.signing import refuse_if_signed, remove_signatures
from lotsched_xl.files.writing.stale import stale_in_libreoffice
from lotsched_xl.tables.layout import Titles

__all__ = ["stale_in_libreoffice", "with_results", "write_results"]


def write_results(
    source: Path | bytes | None, target: Path, describe: Describe, *, expected: bytes | None = None
) -> Titles:
    """Save `source`, or a new workbook, with the described sheets. Returns their titles.

    `expected` is what the source held when the inputs were read from it. If it is saved in
    place and has changed since, the results are out of date, and nothing is saved.
    """
    check_writable(target)
    package = blank_workbook() if source is None else Package(source)
    if isinstance(source, Path) and target.exists() and source.samefile(target):
        refuse_if_signed(package)
        expected = package.original if expected is None else expected
    else:
        fit_to_extension(package, target)
        remove_signatures(package)
        expected = None
    titles = graft(package, describe)
    save_atomically(target, package.to_bytes(), expected=expected)
    return titles


def with_results(source: bytes, describe: Describe) -> bytes:
    """A copy of a workbook with the described sheets."""
    package = Package(source)
    remove_signatures(package)
    graft(package, describe)
    return package.to_bytes()
