"""The manual's links lead somewhere, its examples run, and the tutorial quotes true output."""

import csv
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

from tests.support.paths import ROOT
from tests.support.workbooks import named_values, run, sheet_values

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

TUTORIAL = ROOT / "docs/tutorial.md"


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_python_example(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    (example,) = re.findall(r"```python\n(.*?)```", text_of(ROOT / "docs/commands.md"), re.DOTALL)
    exec(example, {})
    assert "Repeat a schedule" in capsys.readouterr().out


def test_every_named_cell_is_described():
    described = set(re.findall(r"LS_\w+", text_of(ROOT / "docs/workbook.md")))
    assert described == set(named_values(ROOT / "workbook/dairy.xlsx"))


def test_the_readme_lists_every_page():
    table = text_of(ROOT / "README.md").partition("## Manual")[2]
    assert set(re.findall(r"\(docs/(.+?\.md)\)", table)) == {page.name for page in PAGES[1:]}


@pytest.mark.parametrize("page", ["glossary.md", "development.md", "algorithms.md"])
def test_the_modules_that_a_page_names_exist(page):
    tops = ROOT / "lotsched_xl", ROOT / "tests"
    files = [path.as_posix() for top in tops for path in (top, *top.rglob("*"))]
    named = re.findall(r"`([\w/.]+(?:\.py|/))`", text_of(ROOT / "docs" / page))
    assert named
    for name in named:
        assert any(file.endswith("/" + name.rstrip("/")) for file in files), name


def test_the_tutorial_from_start_to_end(capsys, monkeypatch, tmp_path):
    """Do as each paragraph says, and find all that it quotes in what comes out."""
    monkeypatch.chdir(tmp_path)
    Path("soups").mkdir()
    items, last_named, commands = Path("soups/Items.csv"), None, 0
    for block in re.findall(r"```.*?```|\S.*?(?=\n\n|\Z)", text_of(TUTORIAL), re.DOTALL):
        first, *lines = block.removesuffix("```").splitlines()
        if first == "```csv":
            Path(last_named).write_text("\n".join(lines), encoding="utf-8")
        elif first == "```diff":
            old, new = (line[1:] for line in lines)
            assert text_of(items).count(old) == 1
            items.write_text(text_of(items).replace(old, new), encoding="utf-8")
        elif first == "```console":
            for session in "\n".join(lines).split("$ lotsched ")[1:]:
                assert_prints(capsys, *session.splitlines())
                commands += 1
        elif first.startswith(">"):
            cells = (cell for row in sheet_values("results.xlsx", "Results") for cell in row)
            quoted = " ".join(line[2:] for line in (first, *lines))
            assert any(quoted in " ".join(str(cell).split()) for cell in cells)
        elif first.startswith("|"):
            assert_is_the_schedule([row.strip("| ").split(" | ") for row in (first, *lines[1:])])
        elif "save that as `soups.xlsx`" in block:
            save_as_workbook(Path("soups"), "soups.xlsx")
        elif named := re.findall(r"`(soups/.+?)`", block):
            last_named = named[-1]
    assert commands == text_of(TUTORIAL).count("$ lotsched") > 0
    assert {path.stem for path in tmp_path.glob("*.xlsx")} == {
        "results",
        "soups",
        "summary",
        "runs",
    }


def test_the_tutorials_sentences_repeat_figures_from_its_output():
    parts = text_of(TUTORIAL).split("```")
    figure = r"\d+[.,]\d+|\d{3,}"
    in_sentences = re.findall(figure, re.sub(r"(?m)^\|.*", "", " ".join(parts[::2])))
    assert in_sentences
    assert set(in_sentences) <= set(re.findall(figure, " ".join(parts[1::2])))


def assert_prints(capsys, command, *quoted):
    """A quoted line of three dots stands for any lines."""
    status, output, errors = run(capsys, *shlex.split(command))
    pattern = "".join("(.*\n)*" if line == "..." else re.escape(line) + "\n" for line in quoted)
    printed = errors if status else output
    assert re.fullmatch(pattern, printed), f"lotsched {command}\n{printed}"


def assert_is_the_schedule(table):
    sheet = sheet_values("results.xlsx", "Schedule")
    rows = sheet[[row[0] for row in sheet].index("Item") :]
    columns = [rows[0].index(header) for header in table[0]]
    cells = [[row[column] for column in columns] for row in rows if row[0]]
    assert table == [[c if isinstance(c, str) else f"{c:,.0f}" for c in row] for row in cells]


def save_as_workbook(folder, path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for file in sorted(folder.iterdir()):
        sheet = book.create_sheet(file.stem)
        for row in csv.reader(text_of(file).splitlines()):
            sheet.append([float(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in row])
    book.save(path)
