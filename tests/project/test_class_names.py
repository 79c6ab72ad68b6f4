"""One word has one meaning, so no two classes share a name."""

import ast
from collections import defaultdict

from tests.support.paths import ROOT

PACKAGE = ROOT / "lotsched_xl"


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path.relative_to(PACKAGE).parts)
    # The repeating and the dated plan never meet, and each may have its own Run.
    shared = {
        name: paths
        for name, paths in homes.items()
        if len(paths) > 1 and [path[0] for path in paths] != ["cyclic", "dated"]
    }
    assert not shared
