"""Saving a file so that it holds either all that it did before or all that is new."""

import contextlib
import errno
import os
import stat
import sys
import zlib
from pathlib import Path

from lotsched_xl.errors import FileError

_OTHER_NAME = "save under another name with -o"
_CHANGED = "another program changed or moved it in the meantime. Try again."
_WINDOWS_SHARING_ERRORS = (32, 33)  # ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION


def save_atomically(target: Path, data: bytes, *, expected: bytes | None = None) -> None:
    """Write a copy beside `target`, then swap it in. Raises FileError and leaves it as it was.

    `expected` is what the file held when it was read. If it has changed since, it is kept.
    """
    check_writable(target)
    real = Path(os.path.realpath(target))  # a symbolic link stays a link
    drafts = f".lotsched-{zlib.crc32(os.fsencode(real.name)):08x}-*.tmp"
    draft = real.with_name(drafts.replace("*", os.urandom(4).hex()))
    with contextlib.suppress(OSError):
        for abandoned in real.parent.glob(drafts):  # by a process that was killed while saving
            abandoned.unlink()
    try:
        _write_draft(draft, data, like=real)
        if expected is not None and real.read_bytes() != expected:
            raise _not_saved(target, _CHANGED)
        draft.replace(real)
    except OSError as error:
        raise _not_saved(target, _explain(error, real)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    _flush_folder(real.parent)


def check_writable(target: Path) -> None:
    """Raise the FileError that saving would, so far as it can be told beforehand."""
    real = Path(os.path.realpath(target))
    try:
        obstacle = _obstacle(target, real)
    except OSError as error:
        obstacle = _explain(error, real)
    if obstacle:
        raise _not_saved(target, obstacle)


def _obstacle(target: Path, real: Path) -> str | None:
    if not real.parent.is_dir():
        return f"there is no folder {real.parent}. Create it, or choose another."
    if not real.exists():
        return None
    if not real.is_file():
        return "it is a folder or a device. Give the name of a file."
    # The mode is checked as well because `access` lets an administrator write anything.
    if not (real.stat().st_mode & 0o222 and os.access(real, os.W_OK)):
        return f"it is read-only. Allow changes to it, or {_OTHER_NAME}."
    for path in (target, real):
        locks = {"Excel": f"~${path.name}", "LibreOffice": f".~lock.{path.name}#"}
        for program, lock in locks.items():
            if os.path.lexists(path.with_name(lock)):
                return (
                    f"it is open in {program}. Close it and try again, or {_OTHER_NAME}. If it is"
                    f" not open anywhere, delete the hidden file {lock} beside it."
                )
    return None


def _write_draft(draft: Path, data: bytes, like: Path) -> None:
    replacing = like.exists()
    mode = 0o600 if replacing else 0o666  # a private file's copy is never open to others
    with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if replacing:
        _copy_permissions(like, draft)


def _copy_permissions(source: Path, copy: Path) -> None:
    """As far as the user's rights and the file system allow."""
    status = source.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(copy, owner, group)
    if sys.platform == "linux":  # access control lists are extended attributes there
        with contextlib.suppress(OSError):
            for name in os.listxattr(source):
                os.setxattr(copy, name, os.getxattr(source, name))
    with contextlib.suppress(OSError):
        copy.chmod(stat.S_IMODE(status.st_mode))


def _flush_folder(folder: Path) -> None:
    """Make the swap outlast a power cut. Windows cannot open a folder, and needs no such step."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _explain(error: OSError, real: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full, or its limit is reached. Free some space and try again."
    if isinstance(error, FileNotFoundError):
        return _CHANGED
    if getattr(error, "winerror", None) in _WINDOWS_SHARING_ERRORS:
        return f"it is open in Excel or another program. Close it and try again, or {_OTHER_NAME}."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        # Windows reports replacing an open file as plain "access denied".
        return (
            f"it is open in Excel or another program, or you may not write in {real.parent}."
            f" Close it and try again, or {_OTHER_NAME}."
        )
    return f"{error.strerror or error}."


def _not_saved(target: Path, reason: str) -> FileError:
    return FileError(f"{target.name or target} was not saved: {reason} Nothing was changed.")
