"""`lotsched addin build|install|uninstall|doctor` for Excel."""

import locale
import subprocess
from collections.abc import Iterator
from pathlib import Path

from lotsched_xl.errors import FileError, LotschedError
from lotsched_xl.files.saving import save_atomically
from lotsched_xl.hosts.checks import Check
from lotsched_xl.hosts.excel import machine, sources
from lotsched_xl.hosts.excel.addin import addin_bytes

_INSTALL = 'Close Excel and run "lotsched addin install".'
_STORE_PYTHON = (
    "This Python is from the Microsoft Store, whose files Excel cannot see. Install Python from "
    "python.org, and lotsched with it."
)


def is_available() -> bool:
    """Whether Excel is on this machine."""
    return machine.has_excel()


def build(out_dir: Path) -> Path:
    """Write lotsched.xlam, tied to the Python that builds it."""
    path = out_dir / sources.ADDIN_FILE
    _save(path, _addin())
    return path


def install() -> list[str]:
    """Put the add-in in Excel's startup folder. Returns lines to print."""
    files = _files()
    if machine.is_store_python():
        raise LotschedError(_STORE_PYTHON)
    for path, content in files.items():
        if not _holds(path, content):
            _save(path, content)
    lines = [f"Installed {path}" for path in files]
    lines.append("Start Excel again, and look for the lotsched tab on the ribbon.")
    if machine.system() == "darwin":
        lines.append("Excel for Mac has the buttons only. For the formulas, use LibreOffice Calc.")
    return lines


def uninstall() -> list[str]:
    """Remove what `install` wrote. Returns lines to print."""
    present = [path for path in _paths() if path.exists()]
    for path in present:
        try:
            path.unlink()
        except OSError as error:
            raise FileError(
                f"{path} was not removed: {error.strerror}. Close Excel and try again."
            ) from None
    return [f"Removed {path}" for path in present] or ["The Excel add-in was not installed."]


def doctor() -> list[Check]:
    """Check the installation and, if it is sound, try it in Excel."""
    if not is_available():
        return [Check("Excel", False, "Excel for Windows or macOS was not found on this machine.")]
    checks = [Check("Excel", True, "found"), *_file_checks(), _python_check()]
    if machine.system() == "win32":
        checks += _windows_checks()
    if all(check.passed for check in checks):
        from lotsched_xl.hosts.excel.trial import try_in_excel

        checks += try_in_excel()
    return checks


def _addin() -> bytes:
    return addin_bytes(machine.python(), machine.dll_folder())


def _paths() -> list[Path]:
    return [machine.addin_path(), *([machine.script_path()] * (machine.system() == "darwin"))]


def _files() -> dict[Path, bytes]:
    paths = _paths()
    contents = (_addin(), sources.applescript(machine.python()).encode("ascii"))
    return dict(zip(paths, contents, strict=False))


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False


def _save(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"The folder {path.parent} cannot be made: {error.strerror}.") from None
    try:
        save_atomically(path, content)
    except FileError as error:
        # Its advice to choose another name does not hold for an add-in.
        raise FileError(str(error).replace(", or save under another name with -o", "")) from None


def _file_checks() -> Iterator[Check]:
    for path, content in _files().items():
        if _holds(path, content):
            yield Check(path.name, True, str(path))
        elif path.exists():
            yield Check(path.name, False, f"It is for another version or Python. {_INSTALL}")
        else:
            yield Check(path.name, False, f"It is not in {path.parent}. {_INSTALL}")


def _python_check() -> Check:
    """Start Python as the add-in does."""
    python = str(machine.python())
    code = (
        "import lotsched_xl.hosts.excel.server as server, xlwings; "
        "server.disarm_xlwings(); xlwings.engines['excel']"
    )
    try:
        done = subprocess.run(
            [python, *sources.PYTHON_OPTIONS, "-c", code],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return Check("Python", False, f"{python} does not start: {error}")
    if done.returncode:
        last_line = done.stderr.strip().rpartition("\n")[2]
        return Check(
            "Python",
            False,
            f"{python} cannot load lotsched and xlwings' link to Excel ({last_line}). Install "
            "lotsched again, in a virtual environment of its own.",
        )
    return Check("Python", True, python)


def _windows_checks() -> Iterator[Check]:
    folder = machine.dll_folder()
    missing = [name for name in machine.dll_names() if not (folder / name).exists()]
    advice = (
        f"{' and '.join(missing)} should be in {folder}. Antivirus software may have removed it: "
        'allow it, and run "pip install --force-reinstall --no-deps xlwings".'
    )
    yield Check("xlwings' DLL", not missing, advice if missing else str(folder))
    if machine.is_store_python():
        yield Check("Kind of Python", False, _STORE_PYTHON)
    paths = f"{machine.python()} {folder}"
    code_page = locale.getencoding()
    # The DLL takes $(...) for a macro of its own.
    if "$(" in paths or paths.encode(code_page, "replace").decode(code_page) != paths:
        advice = r"Install lotsched in a folder with a plain name, such as C:\lotsched."
        yield Check("Python's path", False, f"Excel cannot pass on {machine.python()}. {advice}")
