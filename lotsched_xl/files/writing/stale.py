"""LibreOffice ignores a workbook's request to be recalculated, so its users must be told."""

import re

from lotsched_xl.files.package import Package
from lotsched_xl.tables.layout import Titles


def stale_in_libreoffice(source: bytes, titles: Titles) -> list[str]:
    """The user's sheets with formulas on our results, if LibreOffice was the last to save them."""
    package = Package(source)
    if package.tree(package.workbook_part).find("{*}fileVersion[@appName='Calc']") is None:
        return []
    ours = "|".join(f"{re.escape(title)}(?:'|&apos;)?!" for title in titles.values())
    pointers = [r"\bLS_", ours]
    for name in package.tree(package.workbook_part).iterfind("{*}definedNames/{*}definedName"):
        if re.search("|".join(pointers), name.text or ""):
            pointers.append(rf"\b{re.escape(name.get('name', ''))}\b")
    formula = re.compile(f"<f [^>]*>[^<]*?(?:{'|'.join(pointers)})".encode())
    sheets = [x for x in package.sheets if x.kind == "worksheet" and x.title not in titles.values()]
    return [sheet.title for sheet in sheets if formula.search(package.xml(sheet.part))]
