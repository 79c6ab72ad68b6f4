"""The shared cases as a spreadsheet would hold them."""

import csv
import json

from tests.support.paths import CASES

EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
PAPER = EXPECTED["paper.csv"][0]["economic"]


def case_rows(name):
    """Lists of floats, text and None, with the header first."""
    with (CASES / name).open(encoding="utf-8", newline="") as file:
        return [[_typed(text) for text in row] for row in csv.reader(file)]


def _typed(text):
    try:
        return float(text)
    except ValueError:
        return text or None
