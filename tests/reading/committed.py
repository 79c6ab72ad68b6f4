"""The tables of docs/input.md that come from the declarations. Run this module to renew them."""

import re

from lotsched_xl.problem.declarations import AT_LEAST_0, Kind
from lotsched_xl.tables.input_sheets import SETTINGS, list_sheets
from lotsched_xl.tables.inputs.items.fields import COLUMNS, DATED_COLUMNS
from tests.support.paths import ROOT

MANUAL = ROOT / "docs" / "input.md"


def _names(field):
    return ", ".join(filter(None, [field.symbols, field.synonyms]))


def _default(field):
    if field.is_required:
        return "Required"
    if field.default is None or field.replaces or "Blank" in field.hint:
        return ""
    if not field.is_figure:
        return field.default
    return f"{field.default:.0%}" if field.kind is Kind.SHARE else f"{field.default:g}"


def _table(first, fields):
    lines = [f"| {first} | Also | Meaning | Unit, such as | Default | Must be |", "|---" * 6 + "|"]
    for field in fields:
        rule = "" if field.rule.words == AT_LEAST_0.words else field.rule.words
        rule = rule.removesuffix(" (infinity for no limit)")
        cells = (field.title, _names(field), field.hint, field.kind.example, _default(field), rule)
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def _lists():
    return "".join(
        f"\n### {sheet.title}\n\n{sheet.hint}\n\n{_table('Header', sheet.columns)}"
        for sheet in list_sheets()
    )


def manual():
    parts = {
        "columns": _table("Header", (*COLUMNS, *DATED_COLUMNS)),
        "settings": _table("Setting", SETTINGS),
        "lists": _lists(),
    }
    generated = r"(?s)(<!-- The (\w+): python -m tests.reading.committed -->\n).*?(<!-- End -->)"
    text, count = re.subn(generated, lambda m: m[1] + parts[m[2]] + m[3], MANUAL.read_text("utf-8"))
    assert count == len(parts)
    return text


if __name__ == "__main__":
    MANUAL.write_text(manual(), "utf-8", newline="\n")
