"""The committed files that are made from the report code. Run this module to renew them."""

from lotsched_xl.files.reports import TEMPLATE_NAMES, template_bytes
from lotsched_xl.files.reports.fields import FIELDS, LISTS
from tests.support.paths import ROOT

MANUAL = ROOT / "docs" / "reports.md"


def manual():
    head, mark, _ = MANUAL.read_text("utf-8").partition("tests.reports.committed -->\n")
    groups = {}
    for name, meaning in FIELDS.items():
        owner = max((x for x in LISTS if name.startswith(f"{x}.")), key=len, default=None)
        note = " (a list of text)" if name in LISTS else ""
        row = f"| `{name}` | {meaning}{note} |\n"
        groups.setdefault(f"The list `{owner}`" if owner else "Single values", []).append(row)
    sections = (
        f"\n### {title}\n\n| Field | Meaning |\n|---|---|\n{''.join(rows)}"
        for title, rows in groups.items()
    )
    return head + mark + "".join(sections)


def template_path(name):
    return ROOT / "workbook" / f"{name}.xlsx"


if __name__ == "__main__":
    MANUAL.write_text(manual(), "utf-8", newline="\n")
    for template in TEMPLATE_NAMES:
        template_path(template).write_bytes(template_bytes(template))
