"""Opening a file, or saying in plain words why it cannot be read or is no workbook's zip."""

from collections.abc import Sequence
from pathlib import Path

from lotsched_xl.errors import FileError
from lotsched_xl.files import archive

MAX_UNPACKED_BYTES = 500_000_000
SAVE_AS = "Open it in Excel or LibreOffice and save it as .xlsx."

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_PASSWORD = "is protected by a password. Save a copy without the password, and use that."


def read_bytes(path: Path) -> bytes:
    """Read any input file, or say in plain words why it cannot be read."""
    try:
        if path.is_dir():
            raise FileError(f"{path} is a folder. Give the name of a file in it.")
        if (size := path.stat().st_size) > MAX_UNPACKED_BYTES:
            raise FileError(
                f"{path.name} takes {size / 1e6:,.0f} MB, and the limit is"
                f" {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Copy the items into a file of their own."
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise FileError(f"There is no file {path}. Check its name and folder.") from None
    except PermissionError:
        raise FileError(
            f"{path} cannot be read. Close it in other programs, and check its permissions."
        ) from None
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror or error}.") from None


def list_members(data: bytes, name: str) -> dict[str, archive.Member]:
    """The members of the zip file called `name`, by their names in lower case."""
    if data.startswith(_COMPOUND_FILE):
        encrypted = "EncryptedPackage".encode("utf-16-le") in data
        old = f"is an old .xls workbook, or another old Office file. {SAVE_AS}"
        raise FileError(f"{name} {_PASSWORD if encrypted else old}")
    if not data:
        raise FileError(f"{name} is empty (0 bytes). Save or download it again.")
    if not data.startswith(b"PK"):
        raise FileError(f"{name} is not an .xlsx workbook inside. {SAVE_AS}")
    try:
        members = archive.read_archive(data)
    except archive.EncryptedArchiveError:
        raise FileError(f"{name} {_PASSWORD}") from None
    except archive.BrokenArchiveError:
        raise damaged(name) from None
    check_size(members, f"{name} unpacks")
    by_name: dict[str, archive.Member] = {}
    for member in members:
        if by_name.setdefault(member.name.lower(), member) is not member:
            raise damaged(name, member.name)  # programs differ on which copy counts
    return by_name


def check_size(members: Sequence[archive.Member], lead: str) -> None:
    """Raise FileError if the members are too large or too many.

    `lead` starts the message, as in "plant.xlsx unpacks".
    """
    size = sum(member.size for member in members)
    if size > MAX_UNPACKED_BYTES or len(members) > archive.MAX_MEMBERS:
        raise FileError(
            f"{lead} to {size / 1e6:,.0f} MB in {len(members):,} parts, and the limit is"
            f" {MAX_UNPACKED_BYTES / 1e6:,.0f} MB in {archive.MAX_MEMBERS:,} parts."
            " Copy the items into a workbook of their own."
        )


def damaged(name: str, part: str = "") -> FileError:
    """The error for a workbook whose zip, or whose named `part`, cannot be read."""
    cause = f"its part {part} is missing or broken" if part else "it is not a whole zip file"
    return FileError(
        f"{name} is damaged: {cause}. Open it in Excel or LibreOffice, let that repair it"
        " and save it again, or go back to an earlier copy."
    )
