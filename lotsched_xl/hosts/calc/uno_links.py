"""Lets LibreOffice start from a terminal in which lotsched's Python environment is active.

A Linux distribution's LibreOffice embeds the system's Python, which takes its home from the first
python3 on the PATH. If it then cannot import uno, LibreOffice crashes on loading any extension
written in Python. Two links in our own environment prevent that.
"""

import contextlib
import subprocess
import sys
from pathlib import Path

_SYSTEM_PYTHON = Path("/usr/bin/python3")
_QUESTION = (
    "import importlib.util, sys; "
    "print('python%d.%d' % sys.version_info[:2], importlib.util.find_spec('uno').origin)"
)


def add_links() -> None:
    """Link the system's uno modules into our environment, on Linux."""
    for link, module in _links().items():
        # An environment that is read-only, or has a uno of its own, is left as it is.
        with contextlib.suppress(OSError):
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(module)


def remove_links() -> None:
    """Undo `add_links`."""
    for link, module in _links().items():
        with contextlib.suppress(OSError):
            if link.readlink() == module:
                link.unlink()
                # These are empty only if they were made for the links.
                link.parent.rmdir()
                link.parent.parent.rmdir()


def _links() -> dict[Path, Path]:
    if sys.platform != "linux" or sys.prefix == "/usr" or not _SYSTEM_PYTHON.exists():
        return {}
    answer = subprocess.run([_SYSTEM_PYTHON, "-I", "-c", _QUESTION], capture_output=True, text=True)
    if answer.returncode:
        return {}
    version, _, uno = answer.stdout.strip().partition(" ")
    packages = Path(sys.prefix, "lib", version, "site-packages")
    return {packages / name: Path(uno).with_name(name) for name in ("uno.py", "unohelper.py")}
