"""The extension's entries in LibreOffice's configuration: help, menu, toolbar and start-up."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias
from xml.sax.saxutils import escape, quoteattr

from lotsched_xl.hosts.formula_table import FORMULAS, Argument, Formula
from lotsched_xl.hosts.manual import BUTTONS, OWN_REPORT, REPORTS

_CALC = "com.sun.star.sheet.SpreadsheetDocument"
_OURS = "lotsched"
_TRANSLATED = ("Title", "UIName", "DisplayName", "Description")

# Text is a property and a mapping is a node. One whose name starts with "+" is added to a set.
Node: TypeAlias = Mapping[str, "str | Node"]


def configuration(service: str) -> dict[str, str]:
    """The text of each .xcu file, by its name."""
    functions = {f"+{formula.name}": _function(formula) for formula in FORMULAS}
    toolbar = f"+private:resource/toolbar/addon_{_OURS}"
    own_row = {"UIName": _OURS, "Docked": "true", "DockingArea": "0", "DockPos": "0,3"}
    components: dict[str, Node] = {
        "CalcAddIns": {"AddInInfo": {f"+{service}": {"AddInFunctions": functions}}},
        "Addons": {"AddonUI": _menu_and_toolbar()},
        "UI.CalcWindowState": {"UIElements": {"States": {toolbar: own_row}}},
        "ProtocolHandler": {"HandlerSet": {"+lotsched.Buttons": {"Protocols": f"{_OURS}:*"}}},
        "Jobs": {
            "Jobs": {f"+{_OURS}": {"Service": "lotsched.Startup"}},
            "Events": {"+OnStartApp": {"JobList": {f"+{_OURS}": {}}}},
        },
    }
    return {f"{name}.xcu": _document(name, root) for name, root in components.items()}


def parameter_name(argument: Argument) -> str:
    """As the interface may spell it."""
    return argument.name.replace("_", "")


def _function(formula: Formula) -> Node:
    # A CompatibilityName would take the formulas in an .xlsx file away from Basic.
    entry = " Enter it with Ctrl+Shift+Enter." if formula.spills else ""
    return {
        "DisplayName": formula.name,
        "Description": formula.help + entry,
        "Category": "Add-In",
        "Parameters": {
            f"+{parameter_name(each)}": {"DisplayName": each.name, "Description": each.help}
            for each in formula.arguments
        },
    }


def _menu_and_toolbar() -> Node:
    buttons = {each.action: _item(each.label, each.action) for each in BUTTONS}
    reports = [_item(label, f"report?{template}") for template, label in REPORTS.items()]
    reports.append(_item(OWN_REPORT, "report?choose"))
    choices: Node = {
        "Title": buttons["report"]["Title"],
        "Context": _CALC,
        "Submenu": _listed(reports),
    }
    menu = _listed((buttons | {"report": choices}).values())
    return {
        "OfficeMenuBar": {f"+{_OURS}": {"Title": _OURS, "Context": _CALC, "Submenu": menu}},
        "OfficeToolBar": {f"+{_OURS}": _listed(buttons.values())},
    }


def _item(label: str, command: str) -> Node:
    return {"URL": f"{_OURS}:{command}", "Title": label, "Target": "_self", "Context": _CALC}


def _listed(items: Iterable[Node]) -> Node:
    return {f"+{place}": item for place, item in enumerate(items)}


def _document(component: str, root: Node) -> str:
    package, _, name = f"org.openoffice.Office.{component}".rpartition(".")
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<oor:component-data xmlns:oor="http://openoffice.org/2001/registry"'
        f' oor:package="{package}" oor:name="{name}">\n'
        + "\n".join(_elements(root))
        + "\n</oor:component-data>\n"
    )


def _elements(node: Node) -> Iterator[str]:
    for key, value in node.items():
        name = quoteattr(key.removeprefix("+"))
        if isinstance(value, str):
            language = ' xml:lang="en-US"' if key in _TRANSLATED else ""
            yield f"<prop oor:name={name}><value{language}>{escape(value)}</value></prop>"
        else:
            # Unlike "replace", this keeps what other extensions have under the same node.
            operation = ' oor:op="fuse"' if key.startswith("+") else ""
            yield f"<node oor:name={name}{operation}>"
            yield from _elements(value)
            yield "</node>"
