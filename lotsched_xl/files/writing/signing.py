"""Digital signatures, which any change to a workbook breaks. Those on its macros stay valid."""

from lotsched_xl.errors import FileError
from lotsched_xl.files.package import Package

_SIGNATURES = "origin"  # the kind of the part that lists them


def refuse_if_signed(package: Package) -> None:
    """Raise FileError if the workbook is digitally signed."""
    if any(package.related(part, "signature") for part in package.related("", _SIGNATURES)):
        raise FileError(
            f"{package.name} is digitally signed, and writing into it would break the signature."
            " Save an unsigned copy under another name with -o. Nothing was changed."
        )


def remove_signatures(package: Package) -> None:
    """Remove the signatures from a changed copy, which would otherwise show as tampered with."""
    for link in package.relationships(""):
        if link.kind == _SIGNATURES:
            package.unlink("", link.id)
