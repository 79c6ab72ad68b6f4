"""Reports: a workbook with {{ fields }}, filled from a solution."""

import datetime
from pathlib import Path

from lotsched_xl.errors import FileError
from lotsched_xl.files.libreoffice import as_pdf
from lotsched_xl.files.package import Package
from lotsched_xl.files.reports.filling import fill
from lotsched_xl.files.reports.summary import with_report_fields
from lotsched_xl.files.reports.templates import TEMPLATE_NAMES, template_bytes
from lotsched_xl.files.saving import check_writable, save_atomically
from lotsched_xl.files.writing.file_type import fit_to_extension
from lotsched_xl.files.writing.signing import remove_signatures
from lotsched_xl.solution import Solution
from lotsched_xl.tables.document import as_document
from lotsched_xl.tables.inputs import Inputs

__all__ = ["TEMPLATE_NAMES", "template_bytes", "write_report"]


def write_report(
    inputs: Inputs,
    solution: Solution,
    output: Path,
    template: Path | str | None = None,
    *,
    source: Path | None = None,
) -> None:
    """Fill a template and save it as `output`: an .xlsx, .xlsm or .pdf file.

    `template` is a file, or one of TEMPLATE_NAMES; the first of those is the default. Neither
    it nor `source`, the file that the inputs came from, is ever overwritten.
    """
    template = Path(template or TEMPLATE_NAMES[0])
    is_ours = not template.is_file() and not template.suffix and len(template.parts) == 1
    _check_output(output, {"the template": None if is_ours else template, "the input": source})
    package = (
        Package(template_bytes(template.name), template.name) if is_ours else Package(template)
    )
    is_pdf = output.suffix.lower() == ".pdf"
    if not is_pdf:
        fit_to_extension(package, output)
    remove_signatures(package)
    fill(package, with_report_fields(as_document(inputs, solution), datetime.date.today()))
    data = package.to_bytes()
    save_atomically(output, as_pdf(data, f"{output.stem}.xlsx") if is_pdf else data)


def _check_output(output: Path, kept: dict[str, Path | None]) -> None:
    if output.suffix.lower() not in (".xlsx", ".xlsm", ".pdf"):
        raise FileError(
            f"{output.name or output} was not saved: a report's name must end in .xlsx, .xlsm or"
            f" .pdf. Try {output.stem or 'report'}.xlsx."
        )
    check_writable(output)
    for role, path in kept.items():
        if path and path.exists() and output.exists() and output.samefile(path):
            raise FileError(
                f"{output.name} is {role}, which a report never overwrites. Give the report"
                " another name with -o."
            )
