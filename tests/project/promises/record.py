"""Records a release: `python -m tests.project.promises.record CHECKOUT FOLDER`.

It adds to FOLDER whatever is missing, and never changes a file that is there.
"""

import ast
import inspect
import json
import re
import shutil
import sys
import tempfile
from collections import defaultdict
from itertools import groupby
from pathlib import Path

if __name__ == "__main__":  # before anything imports lotsched_xl
    sys.path.insert(0, str(Path(sys.argv[1]).resolve()))

import openpyxl

import lotsched_xl
from tests.project.promises import cases, using

_LISTS_OF_TEXT = ("messages", "warnings", "notes", "inputs.ignored")


def record(checkout, release, scratch):
    assert Path(lotsched_xl.__file__).is_relative_to(checkout), f"{checkout} has no lotsched_xl"
    release.mkdir(exist_ok=True)

    def add(name, make):
        if not (release / name).exists():
            rounded = json.loads(
                json.dumps(make()), parse_float=lambda x: float(f"{float(x):.12g}")
            )
            (release / name).write_text(_laid_out(rounded) + "\n", encoding="utf-8")
            print(f"Wrote {release / name}")

    for name in ("template.xlsx", "dairy.xlsx", "summary.xlsx", "run-sheet.xlsx"):
        if not (release / name).exists():
            shutil.copyfile(checkout / "workbook" / name, release / name)
    add("names.json", lambda: _public_names(checkout))
    if not (release / "every-field.xlsx").exists():
        _template_of(_public_names(checkout)["fields"]).save(release / "every-field.xlsx")

    plants = {
        name: using.Plant(name, case, release, scratch) for name, case in cases.PLANTS.items()
    }
    add("plants.json", lambda: {name: _solved(name, plant) for name, plant in plants.items()})
    add("reports.json", lambda: _reports(release, plants))
    add("formulas.json", lambda: {name: _formulas(name, plants[name]) for name in cases.FORMULAS})
    add("commands.json", lambda: _commands(plants, scratch))
    add("spellings.json", lambda: _spellings(checkout, scratch))
    if (release / "script.py").exists():
        add("script.json", lambda: using.script_output(release / "script.py", scratch))


def _laid_out(value, depth=2):
    """JSON with a line for each entry of the outer two levels, so that it can be searched."""
    if not (depth and value and isinstance(value, dict | list)):
        return json.dumps(value, ensure_ascii=False, separators=",:")
    if isinstance(value, list):
        return "[\n" + ",\n".join(_laid_out(each, depth - 1) for each in value) + "\n]"
    entries = (f"{json.dumps(key)}:{_laid_out(each, depth - 1)}" for key, each in value.items())
    return "{\n" + ",\n".join(entries) + "\n}"


def _public_names(checkout):
    from lotsched_xl.hosts.excel import udfs

    def parameters(function):
        return [name for name in inspect.signature(function).parameters if name != "places"]

    def is_called(exported):
        is_error = inspect.isclass(exported) and issubclass(exported, Exception)
        return not is_error and exported is not lotsched_xl.Solution

    exports = {name: getattr(lotsched_xl, name) for name in lotsched_xl.__all__}
    manual = (checkout / "docs" / "reports.md").read_text(encoding="utf-8")
    return {
        "formulas": {k: parameters(v) for k, v in vars(udfs).items() if k.startswith("LOTSCHED_")},
        "python": {k: parameters(v) if is_called(v) else [] for k, v in exports.items()},
        "fields": re.findall(r"^\| `([\w.]+)` \|", manual.partition("## All fields")[2], re.M),
    }


def _template_of(fields):
    """A row for each list, and for each group of single values."""
    book = openpyxl.Workbook()
    for _, row in groupby(fields, lambda f: f if f in _LISTS_OF_TEXT else f.rpartition(".")[0]):
        book.active.append([f"{{{{ {field} }}}}" for field in row])
    return book


def _solved(name, plant):
    return {
        "case": cases.PLANTS[name],
        "changeovers": plant.changeovers(),
        "json": plant.document(),
        "workbook": using.named_cells(plant.solved_workbook()),
    }


def _reports(release, plants):
    return {
        template: {name: plants[name].report(release / template) for name in names}
        for template, names in cases.REPORTS.items()
    }


def _formulas(name, plant):
    calls = [(f"LOTSCHED_{formula}", arguments) for formula, *arguments in cases.FORMULAS[name]]
    results = using.excel_formulas([(f, plant.formula_arguments(given)) for f, given in calls])
    return [[*call, result] for call, result in zip(calls, results, strict=True)]


def _commands(plants, scratch):
    commands = {"files": cases.FILES, "encoding": cases.FILE_ENCODING}
    outcomes = {
        line: using.command_outcome(line, commands, plants, Path(tempfile.mkdtemp(dir=scratch)))
        for line in cases.COMMANDS
    }
    return commands | {"outcomes": outcomes}


def _spellings(checkout, scratch):
    """Tries each short text in the release's source as a name, and each word as a unit.

    That finds every synonym, however the release declares them.
    """
    texts = {
        node.value.lower()
        for path in (checkout / "lotsched_xl").rglob("*.py")
        if not {"hosts", "files", "results"} & set(path.relative_to(checkout).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    phrases = {phrase.strip() for text in texts for phrase in text.split(",")}
    names = {phrase for phrase in phrases if re.fullmatch(r"[^\W\d_]+( [\w#]+){0,3}", phrase)}
    names = {name for name in names if not re.match("(the|in) ", name)}  # scraps of sentences
    words = {word for text in texts if "." not in text for word in text.split() if word.isalpha()}
    words |= {f"{word}s" for word in words & names}
    return [
        *(_words_read(slot, names, scratch) for slot in cases.NAME_SLOTS),
        *(_words_read(slot, words, scratch) for slot in cases.UNIT_SLOTS),
    ]


def _words_read(slot, words, scratch):
    unread = [None, using.reading(slot, "xyzzy", scratch)]
    if "{}" in slot["settings"]:  # another setting's name leaves this one at its default
        unread.append(using.reading(slot | {"settings": {}}, "", scratch))
    readings = defaultdict(list)
    for word in sorted(words):
        if (value := using.reading(slot, word, scratch)) not in unread:
            readings[value].append(word)
    assert readings, f"Nothing is read in {slot}"
    return slot | {"readings": list(readings.items())}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), Path(folder))
