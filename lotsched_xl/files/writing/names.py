"""The defined names of our sheets: the LS_ names, print areas and repeated rows."""

import re
from collections.abc import Sequence

from lotsched_xl.files.ooxml import Element, add_child
from lotsched_xl.files.package import Package, SheetEntry
from lotsched_xl.files.writing.additions import is_used
from lotsched_xl.files.writing.outline import Outlines
from lotsched_xl.files.writing.workbook import workbook_section
from lotsched_xl.tables.cells import Area, column_letters
from lotsched_xl.tables.layout import Sheet
from lotsched_xl.tables.ownership import is_signature, our_names
from lotsched_xl.tables.parsing.findings import on_sheet

_NO_VALUE = "#N/A"
_SHEET_NAMES = ("_XLNM.PRINT_AREA", "_XLNM.PRINT_TITLES", "_XLNM._FILTERDATABASE")
_SHEET_OF_REFERENCE = re.compile(r"'((?:[^']|'')+)'!|([\w.]+)!")


def reference(title: str, area: Area) -> str:
    """An absolute reference, such as Results!$B$5 or 'Results (lotsched)'!$A$9:$F$20."""
    first = f"${column_letters(area.first_column)}${area.first_row + 1}"
    last = f"${column_letters(area.last_column)}${area.last_row + 1}"
    return on_sheet(title, first if first == last else f"{first}:{last}")


def define_names(
    package: Package, sheets: Sequence[Sheet], outlines: Outlines, earlier: Sequence[SheetEntry]
) -> None:
    """Replace the names of an earlier Solve by those of these sheets. The user's own are kept."""
    names = workbook_section(package, "definedNames")
    wanted = {name: reference(x.title, area) for x in sheets for name, area in x.names.items()}
    positions = {entry.title: str(position) for position, entry in enumerate(package.sheets)}
    our_positions = {positions[sheet.title] for sheet in sheets}
    previous = _our_global_names(names, wanted, outlines)
    for name in list(names.iterfind("{*}definedName")):
        is_local = name.get("localSheetId") in our_positions
        if name in previous or (is_local and (_key(name) in (*_SHEET_NAMES, *wanted))):
            names.remove(name)

    # A name with nothing to show this time stays while it is in use, so formulas on it recover.
    formulas = " ".join(name.text or "" for name in names).upper()
    for key in sorted({_key(name) for name in previous}.difference(wanted)):
        if key in formulas or is_used(package, key, earlier, declared_in=package.workbook_part):
            wanted[key] = _NO_VALUE
    users = {_key(name) for name in _global_names(names)}
    for key, formula in wanted.items():
        if key not in users:
            add_child(names, "definedName", name=key).text = formula
    for sheet in sheets:
        for key, formula in _print_names(sheet).items():
            local = add_child(names, "definedName", name=key, localSheetId=positions[sheet.title])
            local.text = formula
    if not len(names):
        names.getparent().remove(names)


def _our_global_names(names: Element, wanted: dict[str, str], outlines: Outlines) -> list[Element]:
    existing = _global_names(names)
    formulas = {_key(name): name.text or "" for name in existing}
    ours = our_names(formulas, wanted, _sheet_of, lambda x: is_signature(outlines.signature(x)))
    return [name for name in existing if _key(name) in ours]


def _global_names(names: Element) -> list[Element]:
    return [name for name in names.iterfind("{*}definedName") if name.get("localSheetId") is None]


def _key(name: Element) -> str:
    return str(name.get("name", "")).upper()


def _sheet_of(formula: str) -> str:
    match = _SHEET_OF_REFERENCE.match(formula)
    return (match[2] or match[1].replace("''", "'")) if match else ""


def _print_names(sheet: Sheet) -> dict[str, str]:
    names = {}
    if sheet.print_area is not None:
        names["_xlnm.Print_Area"] = reference(sheet.title, sheet.print_area)
    if sheet.repeated_row is not None:
        row = sheet.repeated_row + 1
        names["_xlnm.Print_Titles"] = on_sheet(sheet.title, f"${row}:${row}")
    return names
