"""Fields such as {{ plan.cost | #,##0 }}: finding them in text, and looking up their values."""

import datetime
import difflib
import itertools
import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from lotsched_xl.errors import Fault
from lotsched_xl.files.reports import formats
from lotsched_xl.files.reports.summary import REPORT_FIELDS, REPORT_LISTS
from lotsched_xl.phrases import readable
from lotsched_xl.tables import fields as json_fields
from lotsched_xl.tables.document import Record

FIELDS = json_fields.FIELDS | REPORT_FIELDS
LISTS = (*json_fields.LISTS, *REPORT_LISTS)
JOIN = "join"
_DATE_READERS = {
    **dict.fromkeys(json_fields.DATE_FIELDS, datetime.date.fromisoformat),
    **dict.fromkeys(json_fields.MOMENT_FIELDS, datetime.datetime.fromisoformat),
}

# The closing braces are optional so that a field without them is reported.
_FIELD = re.compile(r"\{\{(?!\{)(?P<inside>[^{}]*)(?P<closed>\}\})?")
_TELLS_OF_PLAN = re.compile(r"status|answer|messages|plan\..*|summary\.(?!item|rest).*")
_SHOWS_ECONOMIC_CYCLE = re.compile(r"economic.*|iterations\..*|sensitivity\..*|summary\.items.*")

Entry: TypeAlias = tuple[int, ...]  # a position in a list, and in each list within it


class Missing(str):
    """What stands in for a figure of an answer that does not exist."""


NO_PLAN, NO_ECONOMIC_CYCLE = Missing("no plan"), Missing("no economic cycle")


class ReportField(NamedTuple):
    """One {{ name | format }} in a template's text."""

    name: str
    format: str
    start: int  # where it is in its text
    end: int

    @property
    def lists(self) -> tuple[str, ...]:
        """The lists for whose entries its row repeats, the outermost first."""
        return () if self.format == JOIN else _lists_of(self.name)


class Filler:
    """Fills one template from one document, and gathers the template's faults on the way."""

    def __init__(self, document: Record) -> None:
        self._document = document
        self.faults: list[Fault] = []
        self.tells_of_plan = False  # whether any field so far would show that there is no plan
        self.shows_economic_cycle = False

    def complain(self, place: str, fault: str) -> None:
        """Record a fault of the template."""
        self.faults.append(Fault(f"{place}: {fault}"))

    def fields_in(self, text: str, place: str) -> list[ReportField]:
        """The sound fields of a text. The others become faults."""
        fields = []
        for match in _FIELD.finditer(text):
            name, _, code = (part.strip() for part in match["inside"].partition("|"))
            code = re.sub("[“”]", '"', code)  # as autocorrect leaves quotes
            if not match["closed"]:
                self.complain(place, f"{match[0][:60].strip()} is not closed. End it with }}}}.")
            elif fault := _name_fault(name) or _format_fault(name, code):
                self.complain(place, f"{match[0][:100]} {fault}")
            else:
                fields.append(ReportField(name, code, *match.span()))
                self.tells_of_plan |= bool(_TELLS_OF_PLAN.fullmatch(name))
                self.shows_economic_cycle |= bool(_SHOWS_ECONOMIC_CYCLE.fullmatch(name))
        return fields

    def entries(self, lists: Sequence[str], within: Entry = ()) -> list[Entry]:
        """Every entry of the innermost list. An outer entry that holds none counts once."""
        if len(within) == len(lists):
            return [within]
        found = self._look_up(lists[len(within)], within, whole_list=True)
        count = len(found) if isinstance(found, list) else 0
        inner = [entry for index in range(count) for entry in self.entries(lists, (*within, index))]
        return inner or ([within] if within else [])

    def value(self, field: ReportField, entry: Entry | None) -> Any:
        """A field's value for one entry of its list. With no `entry`, all are joined."""
        lists = _lists_of(field.name)
        if not lists or (entry is not None and field.format != JOIN):
            return self._look_up(field.name, entry or ())
        code = "" if field.format == JOIN else field.format
        texts = [as_text(self._look_up(field.name, each), code) for each in self.entries(lists)]
        if not texts:
            return self._look_up(field.name, ()) or ""
        return (" " if field.name in ("messages", "warnings", "notes") else ", ").join(texts)

    def filled(
        self, runs: Sequence[str], fields: Sequence[ReportField], entry: Entry | None = None
    ) -> list[str]:
        """Fill a text that is split into runs. A value joins the run in which its field starts."""
        values = [as_text(self.value(field, entry), field.format) for field in fields]
        return replace_fields(runs, fields, values)

    def _look_up(self, name: str, entry: Entry, *, whole_list: bool = False) -> Any:
        found: Any = self._document
        positions = iter(entry)
        steps = _steps(name)
        for step, (key, is_list) in enumerate(steps, 1):
            if found is None or key not in found:
                return NO_ECONOMIC_CYCLE if name.startswith("economic.") else NO_PLAN
            found = found[key]
            if is_list and not (whole_list and step == len(steps)):
                position = next(positions, None)
                if position is None:
                    return None
                found = found[position]
        return _DATE_READERS[name](found) if found and name in _DATE_READERS else found


def replace_fields(
    runs: Sequence[str], fields: Sequence[ReportField], values: Sequence[str]
) -> list[str]:
    """Put the values in place of the fields, in a text that is split into runs of one font each."""
    text, result, position = "".join(runs), [], 0
    waiting = list(zip(fields, values, strict=True))
    for end in itertools.accumulate(map(len, runs)):
        pieces = []
        while waiting and waiting[0][0].start < end:
            field, value = waiting.pop(0)
            pieces += [text[position : field.start], value]
            position = field.end
        result.append("".join(pieces) + text[position:end])
        position = max(position, end)
    return result


def as_text(value: object, code: str = "") -> str:
    """A value as it reads in a sentence."""
    if isinstance(value, Missing):
        return f"({value})"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime.date):
        return formats.format_date(value, code or formats.default_date_format(value))
    if isinstance(value, int | float):
        return formats.format_number(value, code) if code else readable(value, 4)
    return "none" if value is None else str(value)


@cache
def _steps(name: str) -> tuple[tuple[str, bool], ...]:
    keys = name.split(".")
    return tuple(zip(keys, (path in LISTS for path in _paths(name)), strict=True))


@cache
def _lists_of(name: str) -> tuple[str, ...]:
    return tuple(path for path in _paths(name) if path in LISTS)


def _paths(name: str) -> Iterator[str]:
    return itertools.accumulate(name.split("."), lambda path, key: f"{path}.{key}")


def _name_fault(name: str) -> str | None:
    if name in FIELDS:
        return None
    if members := [field for field in FIELDS if field.startswith(f"{name}.")]:
        return f"is a group of fields. Name one of them, such as {members[0]}."
    head = re.match(r"[\w.]*", name)
    if head and head[0] in FIELDS and not re.fullmatch(r"[\w. ]*[^\W\d]", name):
        return (
            "is more than a field's name. Calculate in a formula, and put a format after a bar,"
            f" as in {{{{ {head[0]} | 0.00 }}}}."
        )
    typed = name[:100].lower().replace(" ", "_")
    endings = [field for field in FIELDS if field.endswith(f".{typed}")]
    nearest = difflib.get_close_matches(typed, endings or list(FIELDS), 1, 0)[0]
    return f"is not a field. The nearest is {nearest}."


def _format_fault(name: str, code: str) -> str | None:
    if not code or (code == JOIN and _lists_of(name)):
        return None
    if name == "date" or name in _DATE_READERS:
        is_sound, examples = formats.is_date_format(code), "yyyy-mm-dd, d mmmm yyyy or ddd hh:mm"
    else:
        is_sound, examples = formats.is_number_format(code), "0.00, #,##0 or 0.0%"
    return None if is_sound else f"has a format that is not known. Use one such as {examples}."
