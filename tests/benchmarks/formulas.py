"""200 formulas on one range of 1,000 items against one, through xlwings' CallUDF.

"One" is LOTSCHED_TSTAR on an empty cache: reading the range and solving it, with Python started
and every module loaded. Each row of the table also starts on an empty cache. Every call gets its
own copy of the range, as from COM. Excel's side, and COM's making of that copy, are not timed.
"""

import itertools
import json
import time

import numpy as np

from lotsched_xl.hosts import evaluation
from lotsched_xl.paper.experiment import random_items
from lotsched_xl.problem.items import NUMBER_COLUMNS
from tests.support.windows import call_udf

ITEMS, FORMULAS = 1000, 200
_COLUMNS = NUMBER_COLUMNS[:7]  # the paper's


def table():
    items = random_items(ITEMS, np.random.default_rng(0))
    header = ["Item", *(column.replace("_", " ").capitalize() for column in _COLUMNS)]
    names = [f"SKU-{number}" for number in range(ITEMS)]
    columns = (getattr(items, column).tolist() for column in _COLUMNS)
    return json.dumps([header, *zip(names, *columns, strict=True)])


def seconds(text, calls):
    evaluation.forget()
    spent = 0.0
    for name, *more in calls:
        rows = tuple(map(tuple, json.loads(text)))
        started = time.perf_counter()
        result = call_udf(name, rows, *more)
        spent += time.perf_counter() - started
        assert result not in ("#VALUE!", "#NUM!"), name
    return spent


def main():
    text = table()
    cycles = [0.1 + step / FORMULAS for step in range(FORMULAS)]
    scalars = [(f"LOTSCHED_{name}",) for name in ("TSTAR", "TC", "TMIN", "TMAX", "LOAD")]
    tables = [(f"LOTSCHED_{name}",) for name in ("QSTAR", "COSTS", "ITERATIONS", "SENSITIVITY")]
    sheets = {
        "`TSTAR`, 200 times": scalars[:1] * FORMULAS,
        "`TC` at 200 cycles": [("LOTSCHED_TC", cycle) for cycle in cycles],
        "`F` at 200 cycles": [("LOTSCHED_F", cycle) for cycle in cycles],
        "`STOCK` of 200 items": [("LOTSCHED_STOCK", f"SKU-{n}", 0.1) for n in range(FORMULAS)],
        "Nine economic formulas in turn, four of them tables": list(
            itertools.islice(itertools.cycle(scalars + tables), FORMULAS)
        ),
    }
    one = "One `TSTAR`: read and solve"
    sheets = {one: scalars[:1]} | sheets
    best = dict.fromkeys(sheets, np.inf)
    # In turns, so that a busy spell on the machine cannot favour one row.
    for _ in range(10):
        for label, calls in sheets.items():
            best[one] = min(best[one], seconds(text, sheets[one]))
            best[label] = min(best[label], seconds(text, calls))
    print("| Formulas on one range | Best time (ms) | Times one |")
    print("|---|---|---|")
    for label, spent in best.items():
        print(f"| {label} | {spent * 1e3:.1f} | {spent / best[one]:.1f} |")


if __name__ == "__main__":
    main()
