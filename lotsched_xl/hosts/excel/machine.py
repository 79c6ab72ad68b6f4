"""Where Excel, Python and xlwings' DLL are on this machine."""

import os
import sys
from importlib import metadata
from pathlib import Path

from lotsched_xl.errors import LotschedError
from lotsched_xl.hosts.excel.sources import ADDIN_FILE, SCRIPT_FILE


def system() -> str:
    """As `sys.platform`."""
    return sys.platform


def has_excel() -> bool:
    """Whether Excel is installed, by the registry on Windows and by its folder on macOS."""
    if sys.platform == "win32":
        import winreg

        try:
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID").Close()
        except OSError:
            return False
        return True
    folders = (Path("/Applications"), Path.home() / "Applications")
    return system() == "darwin" and any((each / "Microsoft Excel.app").exists() for each in folders)


def addin_path() -> Path:
    """In the user's startup folder, which Excel loads and trusts without being told."""
    if system() == "win32":
        roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
        return Path(roaming, "Microsoft", "Excel", "XLSTART", ADDIN_FILE)
    if system() == "darwin":
        office = Path.home() / "Library" / "Group Containers" / "UBF8T346G9.Office"
        return office / "User Content.localized" / "Startup.localized" / "Excel" / ADDIN_FILE
    raise LotschedError(
        "Excel's add-in is for Windows and macOS. For LibreOffice Calc, use --host calc."
    )


def script_path() -> Path:
    """The one folder from which Excel for Mac may run a script."""
    return Path.home() / "Library" / "Application Scripts" / "com.microsoft.Excel" / SCRIPT_FILE


def python() -> Path:
    """The path of this Python. Links are not followed, as they may lead out of its environment."""
    return _plainly_spelt(Path(sys.executable))


def dll_names() -> list[str]:
    """The file names of xlwings' DLLs, for 64-bit and 32-bit Excel."""
    return [f"xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (64, 32)]


def dll_folder() -> Path:
    """Where pip put it, which depends on the kind of environment."""
    recorded = (file for file in metadata.files("xlwings") or () if file.name in dll_names())
    folders = (Path(os.path.normpath(str(file.locate()))).parent for file in recorded)
    return _plainly_spelt(next(folders, Path(sys.prefix)))


def is_store_python() -> bool:
    """Windows hides from other programs what this Python writes under AppData."""
    return system() == "win32" and "PythonSoftwareFoundation." in sys.base_prefix


def _plainly_spelt(path: Path) -> Path:
    """xlwings' DLL takes paths in the system's code page, so prefer Windows' short ASCII form."""
    if sys.platform == "win32" and not str(path).isascii():
        import ctypes

        short = ctypes.create_unicode_buffer(32_768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short)):
            return Path(short.value)
    return path
