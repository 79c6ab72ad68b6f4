"""Running the command in this process, and reading back what it wrote."""

import json

import openpyxl

from lotsched_xl.cli import main


def run(capsys, *arguments):
    """The exit status, standard output and standard error of `lotsched ARGUMENTS`."""
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def solve_to_json(capsys, path, *arguments):
    status, output, errors = run(capsys, "solve", path, "--json", *arguments)
    assert status == 0, errors
    return json.loads(output)


def named_values(path):
    """Each defined name's stored value, as a list where it covers several cells."""
    book = openpyxl.load_workbook(path, data_only=True)
    values = {}
    for name, definition in book.defined_names.items():
        ((title, reference),) = definition.destinations
        cells = book[title][reference]
        values[name] = [row[0].value for row in cells] if isinstance(cells, tuple) else cells.value
    return values


def sheet_values(path, title):
    return list(openpyxl.load_workbook(path, data_only=True)[title].values)
