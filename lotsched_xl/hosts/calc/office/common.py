"""What was fixed when the extension was built, and short ways to say things to LibreOffice."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import uno

Uno = Any  # an object of LibreOffice's, which has no Python type

BUILT: dict[str, Any] = json.loads(Path(__file__).with_name("built.json").read_bytes())
PUSH = 0  # the operation code of a constant in a formula


def service(name: str) -> Uno:
    """A new instance of a UNO service, named without its "com.sun.star."."""
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", context)


def struct(name: str, *values: object, **fields: object) -> Uno:
    """A new UNO struct, named likewise."""
    return uno.createUnoStruct(f"com.sun.star.{name}", *values, **fields)


def options(**values: object) -> tuple[Uno, ...]:
    """Keyword arguments as the PropertyValue sequence that UNO calls take."""
    return tuple(struct("beans.PropertyValue", Name=k, Value=v) for k, v in values.items())


def set_properties(target: Uno, **values: object) -> None:
    """Set properties as attributes, which converts their types as setPropertyValue does not.

    A chart with a property of the wrong type cannot be saved.
    """
    for name, value in values.items():
        setattr(target, name, value)


def is_spreadsheet(document: Uno) -> bool:
    """Whether a document is Calc's."""
    name = "com.sun.star.sheet.SpreadsheetDocument"
    return hasattr(document, "supportsService") and bool(document.supportsService(name))


def cells_at(sheet: Uno, top: int, left: int, bottom: int, right: int) -> Uno:
    """A range, from corners in the order of lotsched's own areas."""
    return sheet.getCellRangeByPosition(left, top, right, bottom)


def corners(address: Uno) -> tuple[int, int, int, int]:
    """A range's first row, first column, last row and last column, from 0."""
    return address.StartRow, address.StartColumn, address.EndRow, address.EndColumn
