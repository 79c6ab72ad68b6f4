"""Building, installing and checking the add-in, in one host or in each that is on the machine."""

import importlib
from pathlib import Path
from types import ModuleType

from lotsched_xl.errors import FileError, LotschedError
from lotsched_xl.hosts.checks import Check

HOSTS = {"excel": "Excel", "calc": "LibreOffice Calc"}


def build(folder: Path, host: str | None) -> list[str]:
    """Write the add-in of one host, or of both, into a folder. Returns lines to print."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{folder} cannot be made a folder: {error.strerror}.") from None
    return [f"Wrote {_setup(name).build(folder)}" for name in ([host] if host else HOSTS)]


def run(action: str, host: str | None) -> tuple[list[str], bool]:
    """Install, uninstall or doctor. Returns lines to print, and whether all went well."""
    present = [host] if host else [name for name in HOSTS if _setup(name).is_available()]
    if not present:
        raise LotschedError(
            "Neither Excel nor LibreOffice Calc was found on this machine. Install one of them, "
            "or use lotsched solve, which needs neither."
        )
    if len(present) == 1:
        return _run_in(present[0], action)
    lines, all_passed = [], True
    for name in present:
        try:
            host_lines, passed = _run_in(name, action)
        except LotschedError as error:
            # One host's trouble is no reason to leave the other without the add-in.
            host_lines, passed = [f"{HOSTS[name]}: {error}"], False
        lines += host_lines
        all_passed &= passed
    return lines, all_passed


def _run_in(host: str, action: str) -> tuple[list[str], bool]:
    if action != "doctor":
        return getattr(_setup(host), action)(), True
    checks: list[Check] = _setup(host).doctor()
    lines = [
        f"  {'ok  ' if check.passed else 'FAIL'}  {check.name}"
        + (f": {check.detail}" if check.detail else "")
        for check in checks
    ]
    return [HOSTS[host], *lines], all(check.passed for check in checks)


def _setup(host: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{host}.setup")
