"""Charts and page setup, which pyOpenVBA's model of Excel lacks.

They record what is set. They refuse a member that Excel's type library does not have, and what
Excel refuses: axes without a series, a title that is not switched on, a label that is too long.
"""

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, VBACollection, VBAObject, method
from pyopenvba.interpreter._objects import MemberSpec
from pyvbaanalysis.host import get_host_members

# A member that gives an object: its type, and the switch that must be on.
_PARTS = {
    "AxisTitle": ("AxisTitle", "HasTitle"),
    "ChartTitle": ("ChartTitle", "HasTitle"),
    "Legend": ("Legend", "HasLegend"),
    "MajorGridlines": ("Gridlines", "HasMajorGridlines"),
    "TickLabels": ("TickLabels", None),
    "Font": ("Font", None),
    "Border": ("Border", None),
    "Format": ("ChartFormat", None),
    "Line": ("LineFormat", None),
    "Fill": ("FillFormat", None),
    "ForeColor": ("ColorFormat", None),
    "ChartGroups": ("ChartGroup", None),
    "LegendEntries": ("LegendEntry", None),
    "Axes": ("Axis", None),
}
_BARS = (57, 58)
_CATEGORY_ONLY = ("TickLabelSpacing", "CategoryType")


def _refuse(reason):
    raise VBARuntimeError(1004, reason)


class Recorded(VBAObject):
    def __init__(self, kind, **settings):
        self.vba_type_name, self.settings, self.parts, self.calls = kind, settings, {}, []
        self.refused = ()

    def __getitem__(self, name):
        return self.parts[name] if name in self.parts else self.settings[name]

    def vba_member(self, name):
        return MemberSpec(name, "property")

    def vba_get(self, name, args=(), named=None):
        self._require(name)
        if name in _PARTS:
            kind, switch = _PARTS[name]
            if switch and not self.settings.get(switch):
                _refuse(f"{name} needs {switch}")
            return self.parts.setdefault((name, *map(int, args)) if args else name, Recorded(kind))
        if name in self.settings:
            return self.settings[name]
        self.calls.append(name)
        return EMPTY

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        if self._require(name).get("access") == "read-only":
            _refuse(f"{name} is read-only")
        if isinstance(value, str) and len(value) > 255:
            _refuse(f"{name} is too long")
        if name == "Text" and value.startswith("="):
            _refuse("The title's reference is not valid")
        self.settings[name] = value

    def _require(self, name):
        kind = self.vba_type_name
        members = get_host_members(f"Excel.{kind}") or get_host_members(f"Office.{kind}")
        member = next((each for each in members if each["name"] == name), None)
        if member is None or name in self.refused:
            raise VBARuntimeError(438, f"{kind} has no member {name}")
        return member


class _SeriesCollection(VBACollection):
    def __init__(self):
        self.all = []

    def vba_items(self):
        return self.all

    @method
    def NewSeries(self):
        self.all.append(Recorded("Series"))
        return self.all[-1]


class Chart(Recorded):
    def __init__(self):
        super().__init__("Chart")
        self.series = _SeriesCollection()

    def vba_get(self, name, args=(), named=None):
        if name == "SeriesCollection":
            return self.series.vba_get("Item", args) if args else self.series
        if name in ("Axes", "Legend", "ChartGroups") and not self.series.all:
            _refuse(f"A chart with no series has no {name}")
        found = super().vba_get(name, args, named)
        if name == "Axes":
            has_categories = self["ChartType"] in _BARS and args[0] == 1
            found.refused = ("MinimumScale", "MaximumScale") if has_categories else _CATEGORY_ONLY
        return found


class _ChartObject(Recorded):
    def __init__(self, owner, **settings):
        super().__init__("ChartObject", Chart=Chart(), **settings)
        self._owner = owner

    def vba_get(self, name, args=(), named=None):
        if name == "Delete":
            self._owner.all.remove(self)
        return super().vba_get(name, args, named)


class ChartObjects(VBACollection):
    def __init__(self):
        self.all = []

    def vba_items(self):
        return self.all

    def vba_lookup(self, index, items):
        if not isinstance(index, str):
            return super().vba_lookup(index, items)
        return next((each for each in items if each["Name"] == index), None) or _refuse(index)

    @method
    def Add(self, Left, Top, Width, Height):
        name = f"Chart {len(self.all) + 1}"
        self.all.append(
            _ChartObject(self, Name=name, Left=Left, Top=Top, Width=Width, Height=Height)
        )
        return self.all[-1]
