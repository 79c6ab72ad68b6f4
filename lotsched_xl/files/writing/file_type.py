"""Excel will not open a workbook whose extension disagrees with the type recorded inside it."""

from pathlib import Path

from lotsched_xl.errors import FileError
from lotsched_xl.files.package import Package

OFFICE = "application/vnd.openxmlformats-officedocument"
SPREADSHEET = f"{OFFICE}.spreadsheetml"
WORKBOOK_TYPES = {
    ".xlsx": f"{SPREADSHEET}.sheet.main+xml",
    ".xltx": f"{SPREADSHEET}.template.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    ".xltm": "application/vnd.ms-excel.template.macroEnabled.main+xml",
}
_MACRO_PARTS = ("vbaProject", "xlMacrosheet", "xlIntlMacrosheet")


def fit_to_extension(package: Package, target: Path) -> None:
    """Give the package the type that `target` promises, or refuse if that would lose macros."""
    content_type = WORKBOOK_TYPES.get(target.suffix.lower())
    if content_type is None:
        raise FileError(
            f"{target.name or target} was not saved: a workbook's name must end in .xlsx or"
            f" .xlsm. Try {target.stem or 'results'}.xlsx."
        )
    has_macros = any(package.related(package.workbook_part, kind) for kind in _MACRO_PARTS)
    if has_macros and "macroEnabled" not in content_type:
        raise FileError(
            f"{target.name} was not saved: {package.name} has macros, which an {target.suffix}"
            f" file cannot hold. Save it as {target.stem}.xlsm."
        )
    package.set_content_type(package.workbook_part, content_type)
