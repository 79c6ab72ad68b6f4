"""A whole `lotsched solve`, against openpyxl merely loading and saving the finished workbook.

Run as `python -m tests.benchmarks.solve [--sizes 10000 100000] [--repeats 3]`, on Linux or macOS.
Each solve is a new process, start-up included. openpyxl's start-up is not counted.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import xlsxwriter

from lotsched_xl.paper.experiment import random_items

HEADERS = (
    *("Demand", "Production rate", "Setup cost", "Holding cost"),
    *("Decay rate", "Unit cost", "Disposal cost"),
)
PEER = """
import sys, time, openpyxl
started = time.perf_counter()
openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])
print(time.perf_counter() - started)
"""
# A child's peak memory starts from its parent's, so a small process stands between.
MEASURED = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def table_7(size):
    """Far too much for one line, so there is no plan and the Schedule is empty."""
    items = random_items(size, np.random.default_rng(7))
    return {header: getattr(items, header.lower().replace(" ", "_")) for header in HEADERS}


def full_schedule(size):
    """The same, on a line fast enough to be 70% loaded, so the Schedule has a run per item."""
    columns = table_7(size)
    load = (columns["Demand"] / columns["Production rate"]).sum()
    return columns | {"Production rate": columns["Production rate"] * load / 0.7}


def write_items(path, columns):
    """With shared strings, as Excel would save them."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Items")
        sheet.write_row(0, 0, ["Item", *columns])
        sheet.write_column(1, 0, [f"Item {row + 1}" for row in range(len(columns["Demand"]))])
        for position, values in enumerate(columns.values(), 1):
            sheet.write_column(1, position, values.tolist())


def run_python(script, *arguments):
    command = [sys.executable, "-c", script, *map(os.fspath, arguments)]
    return [float(word) for word in subprocess.check_output(command, text=True).split()]


def solve(path):
    """Seconds, and peak memory in MB."""
    seconds, peak = run_python(MEASURED, sys.executable, "-m", "lotsched_xl", "solve", path)
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(columns, repeats, folder):
    """The best times of a first solve and of a second, the peak memory, and the solved file."""
    unsolved, solved = folder / "unsolved.xlsx", folder / "solved.xlsx"
    write_items(unsolved, columns)
    first, again = [], []
    for _ in range(repeats):
        shutil.copy(unsolved, solved)
        first.append(solve(solved))
        again.append(solve(solved))
    return min(first)[0], min(again)[0], max(peak for _, peak in first + again), solved


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(
        "| Plant | Items | First solve | Solve again | openpyxl load and save"
        " | Slower solve / openpyxl | Slower solve / smallest size | Peak memory |"
    )
    print("|---|" + "--:|" * 7)
    for name, plant in {"Table 7": table_7, "Full schedule": full_schedule}.items():
        smallest = None
        for size in sorted(options.sizes):
            with tempfile.TemporaryDirectory() as folder:
                first, again, peak, solved = measure(plant(size), options.repeats, Path(folder))
                # The target is for 10,000 items, and openpyxl is very slow on more.
                copy = solved.with_name("copy.xlsx")
                trials = range(0 if smallest else options.repeats)
                peer = min((run_python(PEER, solved, copy)[0] for _ in trials), default=None)
            slower = max(first, again)
            smallest = smallest or slower
            against = f"{peer:.2f} s | {slower / peer:.2f}" if peer else " | "
            print(
                f"| {name} | {size:,} | {first:.2f} s | {again:.2f} s | {against}"
                f" | {slower / smallest:.1f} | {peak:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
