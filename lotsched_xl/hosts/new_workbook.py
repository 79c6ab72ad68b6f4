"""A new workbook: an example's input, each formula at work on it, and its result sheets."""

from functools import partial

from lotsched_xl.errors import InputError
from lotsched_xl.files.template import unsolved_workbook
from lotsched_xl.files.template.formula_sheet import FormulaDemo
from lotsched_xl.files.template.input_sheets import typed_tables
from lotsched_xl.files.writing import with_results
from lotsched_xl.hosts.evaluation import Failure, evaluate
from lotsched_xl.hosts.formula_table import FORMULAS, Formula
from lotsched_xl.hosts.ranges import Cells, as_grid
from lotsched_xl.solver import solve
from lotsched_xl.tables.examples import EXAMPLES
from lotsched_xl.tables.input_sheets import SHEETS
from lotsched_xl.tables.inputs.workbook import read_sheets
from lotsched_xl.tables.parsing.findings import on_sheet
from lotsched_xl.tables.results import describe_results

# Wide enough that the formulas see new rows and columns just as Solve does. Only the items are
# whole columns, because Calc copies an optional range cell by cell.
_ARGUMENTS = {"Items": ("items", "Items!$A:$Z")} | {
    each.title: (each.key, on_sheet(each.title, each.example_range))
    for each in SHEETS
    if each.in_formulas
}
_NO_ANSWER = "None: see LOTSCHED_CHECK"
_WIDEST_TABLE = 10


def new_workbook(example: str = "paper") -> bytes:
    """The .xlsx file of one of the `EXAMPLES`, solved."""
    if example not in EXAMPLES:
        raise InputError(f'There is no example "{example}". Choose from {", ".join(EXAMPLES)}.')
    chosen = EXAMPLES[example]
    tables = [Cells(rows, title) for title, rows in typed_tables(chosen).items()]
    unsolved = unsolved_workbook(chosen, [_demo(formula, tables) for formula in FORMULAS])
    inputs = read_sheets([as_grid(cells) for cells in tables])
    solution = solve(inputs.items, inputs.settings)
    return with_results(unsolved, partial(describe_results, inputs, solution))


def _demo(formula: Formula, tables: list[Cells]) -> FormulaDemo:
    ranges = {_ARGUMENTS[cells.sheet][0]: cells for cells in tables}
    references = dict(_ARGUMENTS[cells.sheet] for cells in tables)
    call = formula.example_call(**references)
    result = evaluate(formula.name, formula.example_arguments(**ranges))
    if isinstance(result, Failure):
        # The paper's example has no plan. Leave room for the table that the user's items will give.
        call = f'=IFERROR({call[1:]},"{_NO_ANSWER}")'
        return FormulaDemo(formula.name, formula.help, call, [[_NO_ANSWER]], _WIDEST_TABLE)
    room = len(result[0]) if formula.spills else 0
    return FormulaDemo(formula.name, formula.help, call, result, room)
