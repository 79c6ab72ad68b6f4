"""One description of the result sheets, for the file writer, Excel and Calc alike."""

from dataclasses import replace

from lotsched_xl.problem.items import with_first_line_rates
from lotsched_xl.solution import Solution
from lotsched_xl.tables.inputs import Inputs
from lotsched_xl.tables.layout import Sheet, Titles
from lotsched_xl.tables.results.charts import charts_sheet
from lotsched_xl.tables.results.schedule import schedule_sheet
from lotsched_xl.tables.results.sensitivity import sensitivity_sheet
from lotsched_xl.tables.results.summary import results_sheet
from lotsched_xl.tables.results.workings import bounds_sheet, iterations_sheet


def describe_results(inputs: Inputs, solution: Solution, titles: Titles) -> list[Sheet]:
    """All six sheets, in the order of their tabs. One with nothing to show says why."""
    inputs = replace(inputs, items=with_first_line_rates(inputs.items))
    return [
        results_sheet(titles["Results"], inputs, solution),
        schedule_sheet(titles["Schedule"], inputs, solution),
        charts_sheet(titles["Charts"], inputs, solution),
        sensitivity_sheet(titles["Sensitivity"], solution),
        bounds_sheet(titles["Bounds"], inputs, solution),
        iterations_sheet(titles["Iterations"], inputs, solution),
    ]
