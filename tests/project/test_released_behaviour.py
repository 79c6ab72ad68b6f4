"""Today's product does what each release did, as `promises/record.py` recorded it."""

import io
import json
import sys
from functools import cache
from pathlib import Path

import openpyxl
import pytest

from tests.project.promises import using
from tests.project.promises.comparing import Comparison, differences, is_same

RELEASES = sorted(Path(__file__).with_name("released").iterdir())
SENTENCE_CELLS = ("LS_ANSWER", "LS_WARNINGS")
PLAN_FORMULAS = ("LOTSCHED_CYCLE", "LOTSCHED_PLAN", "LOTSCHED_SCHEDULE")


@cache
def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def each(names, cases_of):
    """Runs a test for each release, on each tuple of its cases."""
    cases = [(release, *case) for release in RELEASES for case in cases_of(release)]
    ids = ["-".join([release.name, *map(str, case)]) for release, *case in cases]
    return pytest.mark.parametrize(f"release, {names}", cases, ids=ids)


each_plant = each("name", lambda release: zip(recorded(release, "plants")))


def reports_of(release):
    return [(key, name) for key, names in recorded(release, "reports").items() for name in names]


@pytest.fixture(scope="module")
def plants(tmp_path_factory):
    @cache
    def plants_of(release):
        folder = tmp_path_factory.mktemp("plants")
        cases = recorded(release, "plants").items()
        return {name: using.Plant(name, plant["case"], release, folder) for name, plant in cases}

    return plants_of


@pytest.fixture(scope="module")
def comparison(plants):
    @cache
    def comparison_of(release, name):
        today = plants(release)[name].document()
        return Comparison(recorded(release, "plants")[name]["json"], today)

    return comparison_of


@each_plant
def test_json(comparison, release, name):
    changeovers = recorded(release, "plants")[name]["changeovers"]
    assert list(comparison(release, name).json_faults(changeovers)) == []


@each_plant
def test_named_cells_and_sheets(plants, comparison, release, name):
    plant, compared = plants(release)[name], comparison(release, name)
    solved = plant.solved_workbook()
    old, new = recorded(release, "plants")[name]["workbook"], using.named_cells(solved)
    assert [title for title in new["sheets"] if title in old["sheets"]] == old["sheets"]
    places = {key: cells[0] for key, cells in old["names"].items()}
    assert {key: new["names"][key][0] for key in places} == places
    values = {key: cells for key, cells in old["names"].items() if key not in SENTENCE_CELLS}
    assert list(differences(values, new["names"], matches=compared.shows_same)) == []
    answer, warnings = (new["names"][key][1] or "" for key in SENTENCE_CELLS)
    assert compared.today["answer"] in answer and compared.today["economic_answer"] in answer
    assert all(warning in warnings for warning in compared.today["warnings"])


@each("name", lambda release: [("template.xlsx",), ("dairy.xlsx",)])
def test_solving_a_saved_workbook_keeps_the_users_sheets(tmp_path, release, name):
    assert using.lotsched("solve", release / name, "-o", tmp_path / name)[0] == 0
    before, after = (openpyxl.load_workbook(folder / name) for folder in (release, tmp_path))

    def contents(sheet):
        return [[getattr(value, "text", value) for value in row] for row in sheet.values]

    for title in before.sheetnames[: before.sheetnames.index("Results")]:
        assert contents(after[title]) == contents(before[title]), title


@each("template, name", reports_of)
def test_saved_report_templates(plants, comparison, release, template, name):
    old = recorded(release, "reports")[template][name]
    new = plants(release)[name].report(release / template)
    assert list(comparison(release, name).report_faults(old, new)) == []


@each("template, name", lambda release: [x for x in reports_of(release) if "every" not in x[0]])
def test_built_in_reports_show_what_they_showed(plants, comparison, release, template, name):
    old = recorded(release, "reports")[template][name]
    is_default = (template, name) == ("summary.xlsx", "dairy.xlsx")
    new = plants(release)[name].report(None if is_default else Path(template).stem)
    assert list(comparison(release, name).missing_from(old, new)) == []


def verdict_of(check):
    """Workbooks test how LOTSCHED_CHECK starts. The rest is a sentence."""
    ((text,),) = check
    verdicts = ("OK, but check this.", "OK for T*.", "OK", "#")
    return text == "OK", bool(text), next(filter(text.startswith, verdicts), None)


@pytest.mark.parametrize("host", [using.excel_formulas, using.calc_formulas], ids=["excel", "calc"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_formulas(plants, comparison, release, host):
    cases = [
        (name, *call) for name, calls in recorded(release, "formulas").items() for call in calls
    ]
    assert {case[1] for case in cases} == set(recorded(release, "names")["formulas"])
    calls = [(f, plants(release)[name].formula_arguments(given)) for name, f, given, _ in cases]
    faults = []
    for (name, formula, given, old), new in zip(cases, host(calls), strict=True):
        if formula == "LOTSCHED_CHECK":
            found = differences(verdict_of(old), verdict_of(new))
        elif formula in PLAN_FORMULAS and not str(old[0][0]).startswith("#"):
            found = comparison(release, name).table_faults(old, new)
        else:
            found = differences(old, new)
        faults += [f"{name}: {formula}{given}: {fault}" for fault in found]
    assert faults == []


@each("line", lambda release: zip(recorded(release, "commands")["outcomes"]))
def test_commands(request, tmp_path, plants, release, line):
    if line.endswith(".pdf"):
        request.getfixturevalue("soffice")
    if line == "addin doctor --host excel" and sys.platform != "linux":
        pytest.skip("The record is of a machine that cannot have Excel")
    commands = recorded(release, "commands")
    today = using.command_outcome(line, commands, plants(release), tmp_path)
    assert list(differences(commands["outcomes"][line], today)) == []


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (RuntimeError, 1)])
def test_the_exit_status_of_a_command_that_is_cut_short(monkeypatch, fault, status):
    class Failing(io.StringIO):
        def write(self, text):
            raise fault

    monkeypatch.delenv("LOTSCHED_DEBUG", raising=False)
    assert using.lotsched("compare", "--sizes", 2, output=Failing())[0] == status


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_names_of_columns_settings_and_units(tmp_path, release):
    misread = [
        f"{word!r} gave {slot['shows']} = {value!r}, and now {today!r}"
        for slot in recorded(release, "spellings")
        for value, words in slot["readings"]
        for word in words
        if not is_same(value, today := using.reading(slot, word, tmp_path))
    ]
    assert misread == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_users_script(tmp_path, release):
    today = using.script_output(release / "script.py", tmp_path)
    assert list(differences(recorded(release, "script"), today)) == []
