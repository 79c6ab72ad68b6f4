"""What counts as the same behaviour. Each check yields a line of text for each fault."""

import json
import math
import re
from collections import Counter, defaultdict
from types import SimpleNamespace

from lotsched_xl import Items, Settings
from tests.support.replayer import replay

_SENTENCES = ("answer", "economic_answer")
_SENTENCE_LISTS = ("messages", "warnings", "notes")


def _kind(value):
    """A cell or a JSON reader does not tell 2 from 2.0."""
    return float if type(value) is int or isinstance(value, float) else type(value)


def is_same(recorded, today):
    if _kind(recorded) is _kind(today) is float:
        return math.isclose(recorded, today, rel_tol=1e-6, abs_tol=1e-7)
    return _kind(recorded) is _kind(today) and recorded == today


def differences(recorded, today, path="", matches=is_same):
    """Where `today` departs from `recorded`. New keys are no fault."""
    if isinstance(recorded, dict) and isinstance(today, dict):
        for key, value in recorded.items():
            if key in today:
                yield from differences(value, today[key], f"{path}.{key}", matches)
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(recorded, list) and isinstance(today, list) and len(recorded) == len(today):
        for place, pair in enumerate(zip(recorded, today, strict=True)):
            yield from differences(*pair, f"{path}[{place}]", matches)
    elif isinstance(recorded, list | dict) or not matches(recorded, today):
        yield f"{path}: {recorded!r} is now {today!r}"


def _leaves(value, path=""):
    """Every single value, with its path."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _leaves(each, f"{path}.{key}")
    elif isinstance(value, list):
        for place, each in enumerate(value):
            yield from _leaves(each, f"{path}[{place}]")
    else:
        yield path, value


def _field(path):
    return re.sub(r"\[\d+\]", "", path)


def _types(document):
    types = defaultdict(set)
    for path, value in _leaves(document):
        types[_field(path)].add(type(value))
    return types


class Comparison:
    """A plant's JSON as a release printed it and as it is today.

    The JSON is held to the release's, but for what may improve. Cells, reports and formulas may
    then change only as the JSON did: where one showed a field's old value, it shows the new one.
    """

    def __init__(self, recorded, today):
        self.recorded, self.today = recorded, today
        self.plan_differs = bool(recorded["plan"] and today["plan"]) and not _is_same_plan(
            recorded["plan"], today["plan"]
        )
        self._old, self._new = self._values_by_field(recorded), self._values_by_field(today)
        self._known_successors = {}

    def _values_by_field(self, document):
        if plan := document["plan"]:
            document = document | _summary_figures(plan)
        values = defaultdict(list)
        for path, value in _leaves(document):
            # Another plan has other runs and limits, so their places in a list mean nothing.
            is_unordered = self.plan_differs and path.startswith((".plan.lines", ".plan.limits"))
            values[_field(path) if is_unordered else path].append(value)
        return values

    def json_faults(self, changeovers):
        held = dict(self.recorded)
        for key in (*_SENTENCES, *_SENTENCE_LISTS):
            if held.pop(key) and not self.today.get(key):
                yield f".{key} is empty or gone"
        if held["plan"] and self.today["plan"]:
            yield from self._plan_faults(held.pop("plan"), self.today["plan"], changeovers)
            if self.plan_differs and self.today["status"] in ("ok", "limited"):
                del held["status"]
        yield from differences(held, self.today)
        sentences = [self.today[key] for key in _SENTENCES]
        sentences += [*self.today["warnings"], *self.today["notes"]]
        if not set(sentences) <= set(self.today["messages"]):
            yield ".messages leaves out a sentence"
        types = _types(self.today)
        for field, old_types in _types(self.recorded).items():
            # A whole number may be a count to its reader, so it may not turn into a float.
            if old_types == {int} and float in types[field]:
                yield f"{field} is no longer a whole number"

    def _plan_faults(self, old, new, changeovers):
        printed = new | {"raw_bound": new["lower_bound"]}  # the JSON has only the one bound
        replay(*_as_recorded(self.recorded, changeovers), _with_attributes(printed))
        if new["cost"] > old["cost"] * (1 + 1e-8):
            yield f"the plan cost {old['cost']}, and now costs {new['cost']}"
        if new["lower_bound"] < old["lower_bound"] * (1 - 1e-8):
            yield f"the bound was {old['lower_bound']}, and is now only {new['lower_bound']}"
        if not is_same(new["cost"], sum(new["costs"].values())):
            yield "the plan's costs do not add up"
        if not is_same(new["cost"], sum(item["cost"] for item in new["items"])):
            yield "the items' costs do not add up"
        held = dict(old)
        if self.plan_differs or not is_same(old["lower_bound"], new["lower_bound"]):
            del held["lower_bound"], held["gap"]
            if not 0 <= new["gap"] <= old["gap"] + 1e-6:
                yield f"the gap was {old['gap']}, and is now {new['gap']}"
        if not self.plan_differs:
            yield from differences(held, new, ".plan")
            return
        types = _types(new)
        for field, old_types in _types(held).items():
            may_be_blank = field in (".limits.item", ".limits.line")
            if not (types[field] & old_types or (may_be_blank and types[field])):
                yield f".plan{field} is gone, or of another type"

    def shows_same(self, recorded, today):
        """Whether a cell that held `recorded` may hold `today`."""
        if is_same(recorded, today):
            return True
        if recorded is None:
            return self.plan_differs
        if successors := self._successors(recorded):
            return any(is_same(value, today) for value in successors)
        if self.plan_differs:  # a total, a share or a phrase that follows from the plan
            return _kind(recorded) is _kind(today)
        is_sentence = isinstance(recorded, str) and recorded.endswith(".")
        return is_sentence and _figures_in(recorded) == _figures_in(str(today))

    def _successors(self, recorded):
        """Today's values of the fields that held this one."""
        key = (_kind(recorded), recorded)
        if key not in self._known_successors:
            self._known_successors[key] = [
                successor
                for field, values in self._old.items()
                if any(is_same(value, recorded) for value in values)
                for successor in self._new[field]
            ]
        return self._known_successors[key]

    def table_faults(self, recorded, today):
        if not self.plan_differs:
            yield from differences(recorded, today, matches=self.shows_same)
            return
        for row in recorded:
            if not any(
                len(other) >= len(row) and all(map(self.shows_same, row, other)) for other in today
            ):
                yield f"no row is like {row}"

    def report_faults(self, recorded, today):
        """Warnings and notes take a row each, and may come and go."""
        old_rows, old_times = _without_advice(recorded, self.recorded)
        new_rows, new_times = _without_advice(today, self.today)
        for key, times in old_times.items():
            if new_times.get(key, times) < times:
                yield f"the report leaves out some of the {key}"
        yield from self.table_faults(old_rows, new_rows)

    def missing_from(self, recorded, today):
        """A report's figures, items and answer that are nowhere in another, however laid out."""
        texts = {self.recorded["answer"], *(i["name"] for i in self.recorded["inputs"]["items"])}
        cells = [cell for row in today for cell in row]
        for value in {cell for row in recorded for cell in row}:
            is_held = _kind(value) is float or value in texts
            if is_held and not any(self.shows_same(value, cell) for cell in cells):
                yield f"{value!r} is gone"


def _summary_figures(plan):
    """Figures that only reports have, and that may happen to equal one of the JSON's."""
    days = {line["name"]: line["cycle_days"] for line in plan["lines"]}
    return {
        "possible_saving": max(plan["cost"] - plan["lower_bound"], 0),
        "every_days": [days[item["line"]] / item["runs"] for item in plan["items"] if item["runs"]],
    }


def _is_same_plan(old, new):
    def timetable(plan):
        return [
            [line["name"], line["cycle"], [[run["item"], run["start"]] for run in line["runs"]]]
            for line in plan["lines"]
        ]

    def matches(recorded, today):
        is_number = _kind(recorded) is _kind(today) is float
        return math.isclose(recorded, today, rel_tol=1e-10) if is_number else recorded == today

    return not any(differences(timetable(old), timetable(new), matches=matches))


def _as_recorded(document, changeovers):
    """The items and settings as the release read them, so that a misreading is no cheaper plan."""
    rows = document["inputs"]["items"]
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    columns["names"] = columns.pop("name")
    for limit in ("shelf_life", "max_lot"):
        columns[limit] = [value or math.inf for value in columns[limit]]
    for table, entries in changeovers.items():
        columns[table] = {(source, to): value for source, to, value in entries}
    return Items(**columns), Settings(**document["settings"])


def _with_attributes(document):
    return json.loads(json.dumps(document), object_hook=lambda keys: SimpleNamespace(**keys))


def _figures_in(sentence):
    return sorted(re.findall(r"\d+", sentence))


def _without_advice(rows, document):
    """The other rows, and how many times over the report shows the warnings and the notes."""
    shown = Counter(row[0] for row in rows)
    advice = {key: document[key] for key in ("warnings", "notes") if document[key]}
    others = [row for row in rows if not any(row[0] in texts for texts in advice.values())]
    return others, {key: min(shown[text] for text in texts) for key, texts in advice.items()}
