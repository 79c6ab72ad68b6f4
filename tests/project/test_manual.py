"""The manual's links lead somewhere, and its Python example runs."""

import re

import pytest

from tests.support.paths import ROOT
from tests.support.workbooks import named_values

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_python_example(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    (example,) = re.findall(r"```python\n(.*?)```", text_of(ROOT / "docs/commands.md"), re.DOTALL)
    exec(example, {})
    assert "Repeat a schedule" in capsys.readouterr().out


def test_every_named_cell_is_described():
    described = set(re.findall(r"LS_\w+", text_of(ROOT / "docs/workbook.md")))
    assert described == set(named_values(ROOT / "workbook/dairy.xlsx"))
