"""The doctor's trial of the formulas and Solve, in a LibreOffice of its own, on a scratch file."""

from functools import partial
from pathlib import Path
from typing import Any

from lotsched_xl.files.libreoffice import run_program
from lotsched_xl.hosts.checks import Check
from lotsched_xl.hosts.formula_table import FORMULAS, Formula
from lotsched_xl.hosts.trial import ITEM_CELLS, ITEMS, MismatchError, compare, expected, outcome

_SECONDS_TO_WAIT = 180
_ERRORS = {"=LOTSCHED_TC(Items!A:G,-1)": "#VALUE!", "=LOTSCHED_DECAY(1,1)": "#NUM!"}


def try_in_calc(soffice: Path, profile: Path, folder: Path) -> list[Check] | None:
    """None if the extension did not start at all."""
    import openpyxl

    workbook = folder / "trial.xlsx"
    _write_workbook(workbook)
    # The extension acts on the variable. The conversion is there to make LibreOffice end.
    arguments = ["--headless", f"-env:LOTSCHED_TRIAL={workbook.as_uri()}", "--convert-to", "csv"]
    arguments += ["--outdir", str(folder), str(workbook)]
    run_program(soffice, arguments, profile=profile, timeout=_SECONDS_TO_WAIT)
    if not workbook.with_suffix(".txt").is_file():
        return None
    if said := workbook.with_suffix(".txt").read_text("utf-8"):
        return [Check("Solve", False, said)]
    values = openpyxl.load_workbook(workbook, data_only=True)
    return [
        outcome("Solve", partial(_solve, values)),
        *(outcome(each.name, partial(_formula, values, each)) for each in FORMULAS),
        outcome("Error values", partial(_errors, values)),
    ]


def _write_workbook(path: Path) -> None:
    """Each formula has a sheet to itself, and no stored result."""
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        items = book.add_worksheet("Items")
        for _, left, _, right, code in ITEM_CELLS.formats:
            items.set_column(left, right, None, book.add_format({"num_format": code}))
        for row, values in enumerate(ITEMS):
            items.write_row(row, 0, values)
        for formula in FORMULAS:
            table = _expected(formula)
            area = 0, 0, len(table) - 1, len(table[0]) - 1
            call = formula.example_call(items="Items!A:G")
            book.add_worksheet(formula.name).write_array_formula(*area, call, None, "")
        errors = book.add_worksheet("Errors")
        for row, call in enumerate(_ERRORS):
            errors.write_formula(row, 0, call, None, "")


def _expected(formula: Formula) -> Any:
    return expected(formula.name, formula.example_arguments(items=ITEM_CELLS))


def _solve(book: Any) -> str:
    ((title, cell),) = book.defined_names["LS_TSTAR"].destinations
    compare(book[title][cell].value, expected("LOTSCHED_TSTAR", [ITEM_CELLS])[0][0], "T*")
    if not {value for row in book[title].values for value in row} >= {x[0] for x in ITEMS[1:]}:
        raise MismatchError("The items' names did not stay text.")
    return "filled the result sheets"


def _formula(book: Any, formula: Formula) -> str:
    for row, values in enumerate(_expected(formula), 1):
        for column, value in enumerate(values, 1):
            found = book[formula.name].cell(row, column).value
            compare("" if found is None else found, value, f"Row {row}, column {column}")
    return "agrees with Python"


def _errors(book: Any) -> str:
    for (cell,), (call, error) in zip(book["Errors"].rows, _ERRORS.items(), strict=True):
        compare(cell.value if cell.data_type == "e" else f"the text {cell.value}", error, call)
    return "#VALUE! and #NUM! are true errors"
