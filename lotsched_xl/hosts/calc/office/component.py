"""What LibreOffice finds when it loads the extension."""

import functools
import importlib

import unohelper

from .common import BUILT, Uno


def _create(module: str, maker: str, context: Uno, *_arguments: object) -> Uno:
    # Imported late, as little of LibreOffice is at hand while the extension is being registered.
    return getattr(importlib.import_module(f"{__package__}.{module}"), maker)(context)


g_ImplementationHelper = unohelper.ImplementationHelper()
for name, module, maker in (
    (BUILT["service"], "formulas", "make_formulas"),
    ("lotsched.Buttons", "buttons", "Buttons"),
    ("lotsched.Startup", "routes", "Startup"),
):
    create = functools.partial(_create, module, maker)
    g_ImplementationHelper.addImplementation(create, name, (name,))
