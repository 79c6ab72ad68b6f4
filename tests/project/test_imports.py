"""Data goes one way, so each layer imports only from those before it."""

import ast

import pytest

from tests.support.paths import ROOT

PACKAGE = ROOT / "lotsched_xl"
LAYERS = (
    "errors",
    "phrases",
    "progress",
    "problem",
    "lots",
    "paper",
    "cyclic",
    "dated",
    "repeating",
    "solution",
    "solver",
    "tables",
    "files",
    "hosts",
    "console",
    "cli",
)
HOST_LIBRARIES = {"xlwings", "uno", "unohelper", "pyopenvba"}
FILE_LIBRARIES = {"openpyxl", "xlsxwriter", "lxml", "zipfile", "pathlib", "os", "subprocess"}


def imports_of(layer):
    paths = [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                folder = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
                module = [*folder, *filter(None, (node.module or "").split("."))]
                yield from ((path, [*module, alias.name]) for alias in node.names)


def test_every_module_belongs_to_a_layer():
    modules = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {name.removesuffix(".py") for name in modules} == {*LAYERS, "__init__", "__main__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    place = LAYERS.index(layer)
    allowed = {*LAYERS[: place + 1], "__version__"}
    allowed -= {"cyclic"} if layer == "dated" else set()
    barred = HOST_LIBRARIES if place < LAYERS.index("hosts") else set()
    barred = barred | FILE_LIBRARIES if place < LAYERS.index("files") else barred
    for path, (top, *rest) in imports_of(layer):
        # The compiled search reads its own source, to know when its cache is out of date.
        assert top not in barred or (top, path.name) == ("pathlib", "compiled.py"), path
        assert top != "lotsched_xl" or (rest and rest[0] in allowed), path
        assert [top, *rest[:1]] != ["xlwings", "pro"], path
