"""lotsched.oxt, made from the table of formulas and the code in `office`."""

import io
import json
import os
import sys
import zipfile
from importlib import resources

from lotsched_xl import __version__
from lotsched_xl.hosts.calc.basic import MODULE, basic_module
from lotsched_xl.hosts.calc.registry import configuration, parameter_name
from lotsched_xl.hosts.formula_table import FORMULAS, Formula
from lotsched_xl.hosts.manual import BUTTONS
from lotsched_xl.hosts.notices import INCOMPLETE_RESULTS
from lotsched_xl.hosts.ranges import ERROR_CODES
from lotsched_xl.tables.layout import FONT
from lotsched_xl.tables.ownership import (
    CHART_NAME,
    GRID_COLOUR,
    SIGNATURE,
    SIGNATURE_COLUMN,
    SIGNATURE_ROW,
)

IDENTIFIER = "lotsched"

# An .ods file stores a formula under the name of this service, so it must never change.
_SERVICE = "lotsched.Calc"
_PACKAGE = "lotsched_calc"
# What lotsched's Python needs to start as it does now. LibreOffice's own values are withheld.
_KEPT_VARIABLES = ("PYTHONHOME", "PYTHONPATH", "PYTHONUSERBASE", "LD_LIBRARY_PATH")
_MEDIA_TYPES = {
    "idl": "application/vnd.sun.star.uno-typelibrary;type=RDB",
    "py": "application/vnd.sun.star.uno-component;type=Python",
    "xcu": "application/vnd.sun.star.configuration-data",
}
_DESCRIPTION = f"""<?xml version="1.0" encoding="UTF-8"?>
<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{IDENTIFIER}"/>
<version value="{__version__}"/>
<display-name><name lang="en">lotsched: lot sizes and schedules</name></display-name>
</description>
"""


def extension_bytes() -> bytes:
    """The extension, tied to the Python that is running now."""
    registered = {
        "formulas.idl": _interface(),
        "component.py": f"from {_PACKAGE}.component import g_ImplementationHelper\n",
        **configuration(_SERVICE),
    }
    modules = {
        f"pythonpath/{_PACKAGE}/{source.name}": source.read_text("utf-8")
        for source in (resources.files(__package__) / "office").iterdir()
        if source.name.endswith(".py")
    }
    files = registered | modules
    files["description.xml"] = _DESCRIPTION
    files["META-INF/manifest.xml"] = _manifest(list(registered))
    files[f"pythonpath/{_PACKAGE}/built.json"] = json.dumps(_built(), indent=1)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _built() -> dict[str, object]:
    """All that the code in `office` knows of the rest of lotsched."""
    return {
        "python": sys.executable,
        "environment": _environment(),
        "worker": f"{__package__}.worker",
        "version": __version__,
        "service": _SERVICE,
        "interface": "lotsched.XFormulas",
        "formulas": {
            each.name: {
                "spills": each.spills,
                "optional": [x.optional for x in each.arguments],
                "optional_values": [
                    place for place, x in enumerate(each.arguments) if x.optional and not x.is_table
                ],
            }
            for each in FORMULAS
        },
        "module": MODULE,
        "basic": basic_module(_SERVICE),
        "actions": [button.action for button in BUTTONS],
        "incomplete": INCOMPLETE_RESULTS,
        "errors": ERROR_CODES,
        "font": FONT,
        "chart_name": CHART_NAME,
        "grid_colour": GRID_COLOUR,
        "signature": SIGNATURE,
        "signature_cell": [SIGNATURE_COLUMN, SIGNATURE_ROW],
    }


def _environment() -> dict[str, str]:
    """Folders are made absolute, so that none can come to mean that of a workbook."""
    return {
        name: os.pathsep.join(map(os.path.abspath, filter(None, value.split(os.pathsep))))
        for name in _KEPT_VARIABLES
        if (value := os.environ.get(name))
    }


def _interface() -> str:
    lines = ["any evaluate([in] string name, [in] sequence<any> arguments);"]
    lines += map(_method, FORMULAS)
    return "module lotsched { interface XFormulas {\n" + "\n".join(lines) + "\n}; };\n"


def _method(formula: Formula) -> str:
    # Calc fills in the first with the document, and lets only those of type `any` be left out.
    parameters = ["[in] com::sun::star::beans::XPropertySet document"]
    for argument in formula.arguments:
        is_range = argument.is_table and not argument.optional
        kind = "com::sun::star::table::XCellRange" if is_range else "any"
        parameters.append(f"[in] {kind} {parameter_name(argument)}")
    result = "sequence< sequence<any> >" if formula.spills else "any"
    return f"{result} {formula.name}({', '.join(parameters)});"


def _manifest(names: list[str]) -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}"'
        f' manifest:media-type="{_MEDIA_TYPES[name.rpartition(".")[2]]}"/>\n'
        for name in names
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">\n'
        f"{entries}</manifest:manifest>\n"
    )
