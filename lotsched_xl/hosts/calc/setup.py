"""Building, installing and checking the extension, on Linux, macOS and Windows."""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess
from urllib.parse import urlsplit
from urllib.request import url2pathname

from lotsched_xl.errors import LotschedError
from lotsched_xl.files.libreoffice import find_program, run_program
from lotsched_xl.files.saving import save_atomically
from lotsched_xl.hosts.calc.basic import MODULE
from lotsched_xl.hosts.calc.extension import IDENTIFIER, extension_bytes
from lotsched_xl.hosts.calc.trial import try_in_calc
from lotsched_xl.hosts.calc.uno_links import add_links, remove_links
from lotsched_xl.hosts.checks import Check

_FILE = "lotsched.oxt"
_MOST_TRIES = 3
_INSTALL = 'Run "lotsched addin install".'
_NEEDS_PYTHON = (
    "On Linux, LibreOffice's support for Python is a package of its own: python3-uno on Debian "
    "and Ubuntu, libreoffice-pyuno on Fedora and openSUSE."
)


def is_available() -> bool:
    """Whether LibreOffice's installer of extensions is on this machine."""
    return find_program("unopkg") is not None


def build(out_dir: Path) -> Path:
    """Write lotsched.oxt, tied to the Python that builds it."""
    path = out_dir / _FILE
    save_atomically(path, extension_bytes())
    add_links()  # also for those who add the extension by hand
    return path


def install() -> list[str]:
    """Build the extension and register it with LibreOffice. Returns lines to print."""
    with tempfile.TemporaryDirectory(prefix="lotsched-") as folder:
        extension = build(Path(folder))
        for _ in range(_MOST_TRIES):
            result = _unopkg("add", "--force", str(extension))
            if result.returncode in (0, 1):  # any other is a crash, as it has now and then
                break
    if result.returncode:
        # A failed registration would stay in the list of extensions, half working.
        _unopkg("remove", IDENTIFIER)
        raise LotschedError(f"LibreOffice did not take the extension. {_trouble(result)}")
    whom = "every user of this machine" if _is_root() else "you"
    return [
        f"Installed the LibreOffice Calc extension for {whom}. It runs {sys.executable}.",
        "If LibreOffice is open, restart it. Calc then has the LOTSCHED formulas and a lotsched "
        'menu. "lotsched addin doctor" tries them.',
    ]


def uninstall() -> list[str]:
    """Remove the extension and what it left in the user's profile. Returns lines to print."""
    lines = ["The LibreOffice Calc extension was not installed."]
    if _is_installed(shared=_is_root()):
        result = _unopkg("remove", IDENTIFIER)
        # Besides making sure, asking again has LibreOffice delete the files that it set aside.
        if _is_installed(shared=_is_root()):
            raise LotschedError(f"LibreOffice did not remove the extension. {_trouble(result)}")
        lines = ["Removed the LibreOffice Calc extension. If LibreOffice is open, restart it."]
    # LibreOffice would keep these working copies until its next start.
    for copy in list(_user_profile().glob(f"user/extensions/tmp/extensions/*/{_FILE}")):
        shutil.rmtree(copy.parent, ignore_errors=True)
    _remove_stored_module()
    remove_links()
    if not _is_root() and _is_installed(shared=True):
        lines.append("It is installed for every user of this machine. Only root can remove that.")
    return lines


def doctor() -> list[Check]:
    """Check the installation and, if it is sound, try it in Calc."""
    soffice = find_program()
    if soffice is None or not is_available():
        return [Check("LibreOffice", False, "not found. Install it from libreoffice.org.")]
    version = re.search(r"\d+(\.\d+)+", run_program(soffice, ["--version"]).stdout)
    checks = [Check("LibreOffice", True, f"{version[0] if version else 'found'} at {soffice}")]
    for_user = not _is_root() and _is_installed(shared=False)
    if not (for_user or _is_installed(shared=True)):
        return [*checks, Check("Extension", False, f"not installed. {_INSTALL}")]
    checks.append(Check("Extension", True, f"installed for {'you' if for_user else 'every user'}"))
    with tempfile.TemporaryDirectory(prefix="lotsched-", ignore_cleanup_errors=True) as folder:
        # A copy of the user's extensions is tried, so LibreOffice may stay open meanwhile.
        profile, packages = Path(folder, "profile"), Path("user", "uno_packages")
        if for_user and (_user_profile() / packages).is_dir():
            shutil.copytree(_user_profile() / packages, profile / packages)
        trials = try_in_calc(soffice, profile, Path(folder))
    trouble = f"the extension did not start in Calc. {_INSTALL} {_NEEDS_PYTHON}"
    return checks + (trials or [Check("Start", False, trouble)])


def _is_root() -> bool:
    """LibreOffice lets root install only for all users."""
    return sys.platform != "win32" and os.geteuid() == 0


def _unopkg(command: str, *arguments: str, shared: bool | None = None) -> CompletedProcess[str]:
    program = find_program("unopkg")
    if program is None:
        raise LotschedError(
            "LibreOffice's program unopkg was not found. Install LibreOffice from libreoffice.org "
            "or with your system's packages. A Snap or Flatpak one cannot run lotsched's Python."
        )
    scope = ["--shared"] if (_is_root() if shared is None else shared) else []
    return run_program(program, [command, *scope, *arguments])


def _is_installed(*, shared: bool) -> bool:
    result = _unopkg("list", shared=shared)
    if result.returncode:
        raise LotschedError(f"LibreOffice did not list its extensions. {_trouble(result)}")
    return f"Identifier: {IDENTIFIER}" in map(str.strip, result.stdout.splitlines())


def _trouble(result: CompletedProcess[str]) -> str:
    said = " ".join(result.stdout.split()).removesuffix("unopkg failed.").strip()
    if ".lock" in said:
        return f"Close LibreOffice and try again. It said: {said}"
    return f"{_NEEDS_PYTHON} It said: {said}" if "component.py" in said else f"It said: {said}"


def _user_profile() -> Path:
    if chosen := os.environ.get("UserInstallation"):  # noqa: SIM112 - LibreOffice's spelling
        return Path(url2pathname(urlsplit(chosen).path))
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"], "LibreOffice", "4")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "LibreOffice" / "4"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice", "4")


def _remove_stored_module() -> None:
    """Our Basic module is on disk only if LibreOffice crashed after the user saved their macros."""
    library = _user_profile() / "user" / "basic" / "Standard"
    module, index = library / f"{MODULE}.xba", library / "script.xlb"
    if module.is_file():
        entry = rb'\s*<library:element library:name="%s"\s*/>' % MODULE.encode()
        save_atomically(index, re.sub(entry, b"", index.read_bytes()))
        module.unlink()
