"""The built lotsched.xlam, read back by tools that had no part in writing it."""

import ast
import importlib
import re
import warnings
import zipfile
from pathlib import PurePosixPath, PureWindowsPath

import pytest
import pyvbaanalysis
from lxml import etree
from pyopenvba import ExcelFile
from pyopenvba.interpreter import Interpreter
from pyvbaanalysis import host

from lotsched_xl.hosts.excel import addin, setup, sources
from lotsched_xl.hosts.formula_table import FORMULAS
from tests.support.paths import ROOT
from tests.support.validation import assert_valid


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return setup.build(tmp_path_factory.mktemp("addin"))


@pytest.fixture(scope="module")
def modules(built):
    with warnings.catch_warnings(action="ignore"):  # it uses old names of pyparsing
        from oletools.olevba import VBA_Parser

    found = VBA_Parser(str(built)).extract_macros()
    return {name.partition(".")[0]: code for _, _, name, code in found}


def statements(code):
    """Without comments and text."""
    return re.sub(r"'.*", "", re.sub(r'"[^"\n]*"', '""', code))


def test_the_build_is_reproducible_and_valid(built, tmp_path):
    assert setup.build(tmp_path / "new folder").read_bytes() == built.read_bytes()
    assert_valid(built)


def test_the_vba_reads_back_whole(built, modules):
    for file in (ROOT / "lotsched_xl" / "hosts" / "excel" / "vba").iterdir():
        assert modules[file.stem].endswith(file.read_text("ascii").replace("\n", "\r\n"))
    for formula in FORMULAS:
        assert f"Public Function {formula.name}(" in modules["LotschedFormulas"]
    with ExcelFile(built) as file:
        project = file.vba_project()
        assert project.name == "lotsched" and file.validate() == []
        assert not any(module.prefix_bytes for module in project.modules), "stale compiled code"


def test_lines_are_within_what_the_vba_editor_takes(modules):
    for code in modules.values():
        assert code.isascii() and "\n" not in code.replace("\r\n", "")
        assert max(map(len, code.splitlines())) < 1024
        assert not re.search(r"(.* _\r\n){25}", code)


@pytest.mark.parametrize("is_mac", [False, True])
def test_the_static_check_finds_nothing_in_our_code(built, is_mac):
    constants = pyvbaanalysis.ConditionalCompilationEnvironment(compiler_constants={"Mac": is_mac})
    found = pyvbaanalysis.analyze_workbook(built, conditional_compilation=constants)
    # The checker knows only Excel for Windows, which has no AppleScriptTask.
    faults = [
        (name, each.code)
        for name, some in found.items()
        for each in some
        if not (is_mac and "AppleScriptTask" in each.message)
    ]
    assert faults == [("xlwings", "option-explicit-missing")]


def test_no_compiler_constant_is_negated(modules):
    # Office sets them to 1, not True, and Not 1 is -2. The checker and the interpreter miss this.
    conditions = re.findall(r"#(?:Else)?If (.*) Then", "".join(modules.values()))
    assert "Mac = 0" in conditions
    assert [each for each in conditions if "Not " in each] == []


def test_every_member_and_constant_is_in_excels_type_library(modules):
    code = statements("".join(text for name, text in modules.items() if name != "xlwings"))
    members = set(re.findall(r"\.([A-Z]\w+)", code)) - {"CallUDF", "Raise"}
    constants = set(re.findall(r"\b(?:xl|mso)[A-Z]\w+", code))
    assert len(members) > 100 and len(constants) > 20
    assert [name for name in members if not host.is_host_member_name(name)] == []
    assert [name for name in constants if not host.resolve_host_constant(name)] == []


def test_every_ribbon_callback_exists(built, modules):
    with zipfile.ZipFile(built) as package:
        ribbon = etree.fromstring(package.read("customUI/customUI.xml"))
    buttons = list(ribbon.iter("{*}button"))
    labels = [button.get("label") for button in buttons if button.get("imageMso")]
    assert labels == ["Solve", "Check inputs", "New workbook", "Report", "Help"]
    for button in buttons:
        declared = f"Public Sub {button.get('onAction')}(ByVal control As IRibbonControl)"
        assert "".join(modules.values()).count(declared) == 1
    ids = ribbon.xpath("//@id")
    assert len(set(ids)) == len(ids)


def test_only_the_formulas_are_public(modules):
    public = [name for name, code in modules.items() if "Option Private Module" not in code]
    assert sorted(public) == ["LotschedFormulas", "Sheet2", "ThisWorkbook"]


def test_the_notice_of_xlwings_is_kept_and_nothing_of_pro_is_used(modules):
    notice = modules["xlwings"]
    assert "Copyright (C) 2014-present, Zoomer Analytics LLC" in notice
    assert "EVEN IF ADVISED OF THE POSSIBILITY OF SUCH DAMAGE" in notice
    python = "".join(file.read_text("utf-8") for file in (ROOT / "lotsched_xl").rglob("*.py"))
    assert not re.search(r"xlwings\.pro|LICENSE_KEY", python + "".join(modules.values()))


def test_nothing_reads_a_setting_from_a_workbook_or_a_folder(modules):
    assert not re.search(r"GetConfig|\.conf|PYTHONPATH|RunPython", "".join(modules.values()))
    assert not re.search(r"Workbook|Environ|Open ", statements(modules["xlwings"]))


@pytest.mark.parametrize("folder", [r"C:\Program Files\A & B's", "C:\\Users\\Zoë 🥛" + "工场" * 60])
def test_the_command_holds_the_whole_path_of_python(folder, tmp_path):
    python = PureWindowsPath(folder, "python.exe")
    (tmp_path / "built.xlam").write_bytes(addin.addin_bytes(python, python.parent))
    with ExcelFile(tmp_path / "built.xlam") as file:
        code = file.get_module("xlwings")
    assert code.isascii() and max(map(len, code.splitlines())) < 1024
    vba = Interpreter()
    vba.add_module(code)
    command = vba.run("XLPyCommand").encode("utf-16", "surrogatepass").decode("utf-16")
    program, options, start = re.fullmatch(r'"(.*)" (.*) -c "(.*)"', command).groups()
    assert program == str(python) and "-P" in options.split()
    imported = ast.parse(start).body[0]
    assert callable(getattr(importlib.import_module(imported.module), imported.names[0].name))


def test_the_applescript_quotes_all_that_it_gives_the_shell():
    python = PurePosixPath('/Users/Zoë/my "env" $(x)/bin/python')
    script = sources.applescript(python)
    points = re.search(r"string id \{(.*)\}", script)[1].split(", ")
    assert script.isascii() and "".join(chr(int(point)) for point in points) == str(python)
    for name in ("thePython", "theRequest"):
        assert script.count(name) == 2 and f"quoted form of {name}" in script
