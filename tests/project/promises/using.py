"""Using the product as its users do. Only its public surfaces are touched here."""

import contextlib
import csv
import datetime
import io
import json
import os
import runpy
import shlex
import subprocess
import sys
from operator import attrgetter
from pathlib import Path
from unittest import mock

import openpyxl

import lotsched_xl


def lotsched(*arguments, output=None):
    """The exit status, output and errors of `python -m lotsched_xl`, run in this process."""
    output, errors = output or io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["lotsched", *map(str, arguments)]),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(errors),
    ):
        try:
            runpy.run_module("lotsched_xl", run_name="__main__")
            status = 0
        except SystemExit as stop:
            status = stop.code or 0
    return status, output.getvalue(), errors.getvalue()


def _succeeding(*arguments):
    status, output, errors = lotsched(*arguments)
    assert status == 0, errors
    return output


def _python(*arguments, **options):
    """Another Python, which imports the same `lotsched_xl` as this one."""
    environment = os.environ | {"PYTHONPATH": str(Path(lotsched_xl.__file__).parents[1])}
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, **options)


def _cells(lines):
    def typed(text):
        with contextlib.suppress(ValueError):
            return float(text)
        return text or None

    return [list(map(typed, row)) for row in csv.reader(lines)]


class Plant:
    """One of `cases.PLANTS`, saved in a folder."""

    def __init__(self, name, case, release, folder):
        self.path, self.sheets, self.settings = folder / name, case.get("sheets"), {}
        if not self.sheets:
            self._edit_saved(release / name, case)
        elif self.path.suffix == ".csv":
            self.path.write_text("\n".join(self.sheets["Items"]), encoding="utf-8")
            self.settings = dict(csv.reader(self.sheets.get("Settings", ())))
        else:
            book = openpyxl.Workbook(write_only=True)
            for title, lines in self.sheets.items():
                sheet = book.create_sheet(title)
                for row in _cells(lines):
                    sheet.append(row)
            book.save(self.path)
        self._arguments = [self.path, *(f"--set={k}={v}" for k, v in self.settings.items())]

    def _edit_saved(self, saved, case):
        """Changes the demand, so that the results that the workbook holds are out of date."""
        book = openpyxl.load_workbook(saved)
        header, *rows = (row for row in book["Items"].iter_rows() if row[0].value and row[2].value)
        column = next(n for n, cell in enumerate(header) if cell.value.startswith("Demand"))
        for row in rows:
            row[column].value *= case["demand_times"]
        if "new_item" in case:
            for cell in rows[-1]:
                cell.offset(row=1).value = cell.value if cell.column > 1 else case["new_item"]
        book.save(self.path)

    def document(self):
        return json.loads(_succeeding("solve", *self._arguments, "--json"))

    def changeovers(self):
        items = lotsched_xl.read_file(self.path, overrides=self.settings).items
        return {
            table: [[*pair, value] for pair, value in getattr(items, table).items()]
            for table in ("changeover_times", "changeover_costs")
        }

    def solved_workbook(self):
        """Solves a copy of a workbook in place, or a text file into a new workbook."""
        solved = self.path.with_name(f"solved-{self.path.stem}.xlsx")
        if self.path.suffix == ".csv":
            _succeeding("solve", *self._arguments, "-o", solved)
        else:
            solved.write_bytes(self.path.read_bytes())
            _succeeding("solve", solved)
        return solved

    def report(self, template):
        """The filled rows of the report's first sheet."""
        report = self.path.with_name("report.xlsx")
        report.unlink(missing_ok=True)
        chosen = ["--template", template] if template else []
        _succeeding("report", *self._arguments, *chosen, "-o", report)
        rows = openpyxl.load_workbook(report, data_only=True).worksheets[0].values
        return [row for row in map(_report_row, rows) if row]

    def formula_arguments(self, arguments):
        return [
            _cells(self.sheets[each[1:]]) if str(each).startswith("@") else each
            for each in arguments
        ]


def _report_row(values):
    row = [None if value == "" else value for value in values]
    while row and row[-1] is None:
        row.pop()
    now, two_days = datetime.datetime.now(), datetime.timedelta(days=2)
    return [
        "(today)" if isinstance(value, datetime.datetime) and abs(now - value) < two_days else value
        for value in row
    ]


def named_cells(path):
    """The sheets' titles, and each defined name's place and stored values."""
    book = openpyxl.load_workbook(path, data_only=True)
    names = {}
    for name, definition in book.defined_names.items():
        ((title, reference),) = definition.destinations
        cells = book[title][reference]
        values = [row[0].value for row in cells] if isinstance(cells, tuple) else [cells.value]
        names[name] = [f"{title}!{reference.replace('$', '')}", *values]
    return {"sheets": book.sheetnames, "names": names}


def excel_formulas(calls):
    """Each call's cells, from the functions that Excel's add-in calls."""
    from lotsched_xl.hosts.excel import udfs

    return [getattr(udfs, name)(*arguments) for name, arguments in calls]


def calc_formulas(calls):
    """The same, from the program that Calc's extension starts."""
    command = ("-m", "lotsched_xl.hosts.calc.worker", lotsched_xl.__version__)
    results = []
    with _python(*command, stdin=subprocess.PIPE) as worker:
        for name, arguments in calls:
            given = [{"rows": each} if isinstance(each, list) else each for each in arguments]
            print(json.dumps({"formula": name, "arguments": given}), file=worker.stdin, flush=True)
            reply = json.loads(worker.stdout.readline())
            results.append(reply.get("rows") or [[reply["error"]]])
    return results


def script_output(script, folder):
    with _python(script, cwd=folder) as process:
        output = process.stdout.read()
    assert process.returncode == 0, f"{script} failed"
    return json.loads(output)


def command_outcome(line, commands, plants, folder):
    """What a command does in an empty folder, once the files that it names are put there."""
    arguments = shlex.split(line)
    for name in arguments:
        if name in commands["files"]:
            (folder / name).write_text(commands["files"][name], encoding=commands["encoding"])
        elif name in plants:
            (folder / name).write_bytes(plants[name].path.read_bytes())
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with contextlib.chdir(folder):
        status, output, errors = lotsched(*arguments)
    after = {path: path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()}
    written = [path for path in before | after if before.get(path) != after.get(path)]
    return {
        "status": status,
        "output": _gist_of_json(output) if "--json" in arguments and output else bool(output),
        "explains": bool(status and (errors or output)),
        "writes": [[path.relative_to(folder).as_posix(), _gist_of(path)] for path in written],
    }


def _gist_of_json(output):
    document = json.loads(output)
    if "tables" in document:
        for table in document["tables"]:
            for method in ("bisection", "newton"):
                table[method]["seconds"] = table[method]["seconds"] >= 0
        return document
    names = [item["name"] for item in document["inputs"]["items"]]
    given = {key: document["settings"][key] for key in ("time_unit", "budget", "cycle_step")}
    return {"items": names, "t_star": document["economic"]["cycle"], **given}


def _gist_of(path):
    """A solved workbook's T*, whether another workbook has fields to fill, or how a file starts."""
    if path.suffix not in (".xlsx", ".xlsm"):
        return path.read_bytes()[:2].decode()
    if t_star := named_cells(path)["names"].get("LS_TSTAR"):
        return t_star[1]
    return "template" if "{{" in str(list(openpyxl.load_workbook(path).active.values)) else "report"


def reading(slot, word, folder):
    """What is read with `word` in a slot of `cases.NAME_SLOTS` or `UNIT_SLOTS`. None if refused."""
    path = folder / "items.csv"
    path.write_text(slot["table"].replace("{}", word), encoding="utf-8")
    settings = {k.replace("{}", word): v.replace("{}", word) for k, v in slot["settings"].items()}
    try:
        value = attrgetter(slot["shows"])(lotsched_xl.read_file(path, overrides=settings))
    except lotsched_xl.LotschedError:
        return None
    return value[0] if slot["shows"].startswith("items.") else value
