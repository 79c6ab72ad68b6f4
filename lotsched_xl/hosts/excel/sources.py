"""The text of the add-in: its VBA modules, its ribbon and, for macOS, its AppleScript.

The path of Python is written into them. They read no setting from any workbook, folder or file,
so nothing that a user opens can choose the interpreter or the code that runs.
"""

import re
from importlib import resources
from pathlib import PurePath
from xml.sax.saxutils import quoteattr

from lotsched_xl.errors import LotschedError
from lotsched_xl.hosts.formula_table import FORMULAS, Formula
from lotsched_xl.hosts.manual import BUTTONS, OWN_REPORT, REPORTS, Button

PROJECT = "lotsched"
ADDIN_FILE = f"{PROJECT}.xlam"
SCRIPT_FILE = f"{PROJECT}.applescript"
# -P keeps Excel's current folder, which may be a workbook's, off sys.path. -E ignores PYTHONPATH.
PYTHON_OPTIONS = ("-E", "-P")

_PRIVATE = "Option Explicit\nOption Private Module\n"
_PICTURES = {
    "solve": "CalculateNow",
    "check": "ErrorChecking",
    "new": "FileNew",
    "report": "CreateReport",
    "help": "Help",
}
_REPORTS = {template.title().replace("-", ""): template for template in REPORTS}


def modules(xlwings_source: str, python: PurePath, dll_folder: PurePath) -> dict[str, str]:
    """Each module's code by its name."""
    folder = resources.files(__package__) / "vba"
    written = {
        PurePath(file.name).stem: file.read_text(encoding="ascii")
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith((".bas", ".cls"))
    }
    return written | {
        "xlwings": _connection(xlwings_source, python, dll_folder),
        "LotschedFormulas": "\n".join(["Option Explicit\n", *map(_wrapper, FORMULAS)]),
        "LotschedHelp": _help(),
        "LotschedRibbon": _callbacks(),
    }


def ribbon() -> str:
    """The lotsched tab. Callbacks have long names, as every add-in shares one space of them."""
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui"><ribbon><tabs>'
        '<tab id="LotschedTab" label="lotsched"><group id="LotschedGroup" label="Lot scheduling">'
        f"{''.join(map(_control, BUTTONS))}</group></tab></tabs></ribbon></customUI>"
    )


def applescript(python: PurePath) -> str:
    """Starts Python for a button. xlwings' own script lets the shell read the workbook's name."""
    points = ", ".join(str(ord(character)) for character in str(python))
    alert = (
        'display alert \\"Python did not answer.\\" message '
        '\\"Run lotsched addin doctor in a terminal to find out why.\\"'
    )
    return (
        "on press(theRequest)\n"
        "\t-- As code points, since a plain script has no stated encoding.\n"
        f"\tset thePython to string id {{{points}}}\n"
        f'\tset theCommand to (quoted form of thePython) & " {" ".join(PYTHON_OPTIONS)}'
        ' -m lotsched_xl.hosts.excel.buttons " & (quoted form of theRequest)\n'
        f'\tset theAlert to "osascript -e " & (quoted form of "{alert}")\n'
        '\tdo shell script "(" & theCommand & " || " & theAlert & ") >/dev/null 2>&1 &"\n'
        '\treturn ""\n'
        "end press\n"
    )


def _connection(source: str, python: PurePath, dll_folder: PurePath) -> str:
    """xlwings' notice, its declarations and its XLPy, without the parts that read settings."""
    head = re.search(r"^'Version: .*?^Public Const PROJECT_NAME[^=]*= ", source, re.M | re.S)
    connect = re.search(r"^Function XLPy\(\).*?^End Function\n", source, re.M | re.S)
    if not (head and connect):
        raise LotschedError("This version of xlwings is not supported. Install lotsched again.")
    start = "from lotsched_xl.hosts.excel.server import serve; serve('$(CLSID)')"
    command = f'"{python}" {" ".join(PYTHON_OPTIONS)} -c "{start}"'
    folder = _text(f"{dll_folder}\\")
    return f"""Option Private Module
{head[0]}"{PROJECT}"

{connect[0]}
' What follows is lotsched's. It replaces xlwings' search of workbooks and folders for settings.

Private Function XLPyCommand() As String
    XLPyCommand = {_text(command)}
End Function

Private Sub XLPyLoadDLL()
    Static isLoaded As Boolean
    If Not isLoaded Then isLoaded = LoadLibrary({folder} & XLPyDLLName) <> 0
    If Not isLoaded Then Err.Raise 53, , XLPyDLLName & " could not be loaded."
End Sub
"""


def _wrapper(formula: Formula) -> str:
    declared = ", ".join(
        f"{'Optional ' * each.optional}{each.name} As Variant" for each in formula.arguments
    )
    passed = ", ".join(each.name for each in formula.arguments)
    return (
        f"Public Function {formula.name}({declared}) As Variant\n"
        f'    {formula.name} = Evaluated("{formula.name}", Array({passed}))\n'
        "End Function\n"
    )


def _help() -> str:
    calls = []
    for formula in FORMULAS:
        helps = ", _\n            ".join(_text(each.help) for each in formula.arguments)
        calls.append(
            f'    Application.MacroOptions Macro:="{ADDIN_FILE}!{formula.name}", _\n'
            f'        Description:={_text(formula.help)}, Category:="{PROJECT}", _\n'
            f"        ArgumentDescriptions:=Array({helps})\n"
        )
    body = "".join(calls)
    return f"{_PRIVATE}\nPublic Sub DescribeFormulas()\n#If Mac = 0 Then\n{body}#End If\nEnd Sub\n"


def _callbacks() -> str:
    presses = {each.action.capitalize(): (each.action, "") for each in BUTTONS}
    presses |= {name: ("report", template) for name, template in _REPORTS.items()}
    return _PRIVATE + "".join(
        f"\nPublic Sub Lotsched{name}Pressed(ByVal control As IRibbonControl)\n"
        f'    LotschedPress "{action}", "{template}"\nEnd Sub\n'
        for name, (action, template) in presses.items()
    )


def _control(button: Button) -> str:
    name = button.action.capitalize()
    more = f' imageMso="{_PICTURES[button.action]}" supertip={quoteattr(button.tip)}'
    if button.action != "report":
        return _button(f"Lotsched{name}Pressed", button.label, f' size="large"{more}')
    choices = [_button(f"Lotsched{key}Pressed", REPORTS[each]) for key, each in _REPORTS.items()]
    choices.append(_button("LotschedReportFromTemplate", OWN_REPORT))
    return (
        '<splitButton id="LotschedReports" size="large">'
        f"{_button(f'Lotsched{name}Pressed', button.label, more)}"
        f'<menu id="LotschedReportMenu">{"".join(choices)}</menu></splitButton>'
    )


def _button(callback: str, label: str, more: str = "") -> str:
    return f'<button id="{callback}Button" label={quoteattr(label)} onAction="{callback}"{more}/>'


def _text(text: str) -> str:
    """A VBA expression in ASCII, which reads the same under every code page."""
    if re.fullmatch("[ -~]*", text):
        return '"' + text.replace('"', '""') + '"'
    pieces = []
    for plain, other in re.findall("([ -~]+)|(.)", text, re.S):
        units = memoryview(other.encode("utf-16-le", "surrogatepass")).cast("H")
        pieces += [_text(plain)] if plain else [f"ChrW({unit})" for unit in units]
    # A line of VBA holds 1,023 characters.
    lines = (" & ".join(pieces[start : start + 20]) for start in range(0, len(pieces), 20))
    return " & _\n        ".join(lines)
