"""Building lotsched.xlam from the empty add-in that comes with xlwings."""

import re
import struct
import tempfile
from importlib import metadata
from pathlib import Path, PurePath

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import compress, decompress

from lotsched_xl import __version__
from lotsched_xl.files.package import Package
from lotsched_xl.hosts.excel import sources

_PROJECT_PART = "xl/vbaProject.bin"
_PROJECT_NAME_RECORD = 4  # [MS-OVBA] 2.3.4.2.1.6


def addin_bytes(python: PurePath, dll_folder: PurePath) -> bytes:
    """The same paths and the same xlwings always give the same bytes."""
    # Found without importing xlwings, which on Windows would start on its own work.
    folder = Path(str(metadata.distribution("xlwings").locate_file("xlwings")))
    source = (folder / "xlwings_custom_addin.bas").read_text(encoding="latin-1")
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, sources.ADDIN_FILE)
        with ExcelFile(folder / "quickstart_addin_ribbon.xlam") as addin:
            _replace_modules(addin, sources.modules(source, python, dll_folder))
            # Unused, and a missing library would stop every module from compiling.
            addin.remove_reference("MSForms")
            addin.save(draft)
        package = Package(draft)
    package.write(_PROJECT_PART, _renamed(package.read(_PROJECT_PART)))
    package.write("customUI/customUI.xml", sources.ribbon().encode())
    _retitle(package)
    _tidy_workbook(package)
    return package.to_bytes()


def _replace_modules(addin: ExcelFile, modules: dict[str, str]) -> None:
    project = addin.vba_project()
    for unused in ("Dictionary", "RibbonMyAddin"):
        project.delete_module(unused)
    for name, code in modules.items():
        if name in project.module_names():
            addin.set_module(name, code)
        else:
            project.add_module(name, code)
    for module in project.modules:
        module.source = re.sub("\r?\n", "\r\n", module.source)
        # Excel would run any compiled code that is left, in place of the source.
        module.dirty = True


def _renamed(project: bytes) -> bytes:
    """pyOpenVBA ignores a new name for the project, which two streams hold."""

    def record(name: bytes) -> bytes:
        return struct.pack("<HI", _PROJECT_NAME_RECORD, len(name)) + name

    old, new = b"MyAddin", sources.PROJECT.encode()
    file = CFB.from_bytes(project)
    directory = decompress(file.get_stream_in_storage("VBA", "dir"))
    file.write_stream_in_storage(
        "VBA", "dir", compress(directory.replace(record(old), record(new)))
    )
    file.write_stream("PROJECT", file.get_stream("PROJECT").replace(b'"%s"' % old, b'"%s"' % new))
    return bytes(file.to_bytes())


def _retitle(package: Package) -> None:
    """Excel's list of add-ins shows these, and should not credit our code to xlwings' author."""
    properties = {
        "title": sources.PROJECT,
        "description": f"Lot sizes and schedules for perishable products. Version {__version__}.",
        "creator": sources.PROJECT,
        "lastModifiedBy": sources.PROJECT,
    }
    for tag, text in properties.items():
        package.edit("docProps/core.xml").find(f"{{*}}{tag}").text = text


def _tidy_workbook(package: Package) -> None:
    """Drop the folder that xlwings' file was saved in, and two leftovers that break the schema."""
    workbook = package.edit(package.workbook_part)
    for tag in ("AlternateContent", "definedNames", "extLst"):
        for element in workbook.findall(f"{{*}}{tag}"):
            workbook.remove(element)
