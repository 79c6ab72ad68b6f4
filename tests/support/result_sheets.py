"""A small made-up description of result sheets that uses every feature of the layout."""

from lotsched_xl.tables.cells import Area
from lotsched_xl.tables.layout import Axis, Block, Cell, Chart, Column, Series, Sheet, Source, Style
from lotsched_xl.tables.ownership import SIGNATURE

PLAIN = Style()
HEADING = Style(bold=True, size=14, colour="FFFFFF", fill="1F3864", wrap=True, align="center")
CHANGE = Style("+0.0;-0.0")
FIGURE = Style("#,##0.000", italic=True, rule="BFBFBF", align="right", vertical="top")


def signed(title, *cells, **features):
    heading = [Cell(0, 0, title, HEADING, span=3), Cell(1, 0, SIGNATURE, PLAIN)]
    return Sheet(title, [30, 12, 12], cells=[*heading, *cells], **features)


def described(cycle=0.945, names=("Milk", "Kefir", "Cream"), charts=3, plan_cost=1200.5):
    """A `describe` function. Results has LS_TSTAR in B4, and a row per name from row 7."""

    def describe(titles):
        last = 5 + len(names)
        numbers = [float(number) for number in range(1, len(names) + 1)]
        table = [(names, PLAIN), (numbers, FIGURE), ([-x * cycle for x in numbers], CHANGE)]
        results = signed(
            titles["Results"],
            Cell(3, 1, cycle, FIGURE),
            Cell(4, 1, plan_cost, FIGURE),
            *(Cell(5, column, x, HEADING) for column, x in enumerate(["Item", "Lot", "Loss"])),
            blocks=[Block(6, 0, [Column(*column) for column in table])],
            row_heights={0: 24, 2: 6},
            names={"LS_TSTAR": Area(3, 1, 3, 1), "LS_ITEMS": Area(6, 0, last, 2)},
            frozen_rows=2,
            repeated_row=5,
            print_area=Area(0, 0, last, 2),
        )
        if plan_cost is not None:
            results.names["LS_PLAN_COST"] = Area(4, 1, 4, 1)
        sources = [Source(results.title, Area(6, column, last, column)) for column in range(3)]
        return [results, signed(titles["Charts"], charts=_charts(*sources)[:charts])]

    return describe


def _charts(names, lots, losses):
    marks = {"line": "0072B2", "dashes": "009E73", "points": "D55E00"}
    series = {
        "scatter": [Series(mark, lots, losses, colour, mark) for mark, colour in marks.items()],
        "tornado": [Series("Up", names, lots, "0072B2"), Series("Down", names, losses, "E69F00")],
        "gantt": [Series("Gap", names, lots, None), Series("Run", names, lots, "0072B2")],
    }
    axes = Axis("Across"), Axis("Along", "0.0", low=-4, high=8)
    return [
        Chart(kind, f"A {kind} chart", *axes, series[kind], 3 + 16 * index, 0, 600, 300)
        for index, kind in enumerate(series)
    ]
