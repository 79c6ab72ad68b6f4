"""Dated plans: cost against the best known, the bound, time, memory, and HiGHS as a peer.

Run as `python -m tests.benchmarks.dated [PATTERN ...] [--peer 10] [--growth]`, on Linux or macOS.
Each solve is a new `lotsched solve --json` process, and the independent replayer checks its plan.
Percentages are of the avoidable cost.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from lotsched_xl import read_file
from lotsched_xl.dated.building import build_plant
from lotsched_xl.dated.pricing import price
from lotsched_xl.dated.runs import runs_of
from lotsched_xl.dated.verification import breaches
from tests.benchmarks.textbook_mip import solve_textbook_mip
from tests.support.dated import DATED_CASES
from tests.support.dated_records import Plant, read_folder, write_folder
from tests.support.dated_replayer import replay
from tests.support.paths import ROOT

SHARED = ROOT.parent / "shared" / "dated"
# A child's peak memory starts from its parent's, so a small process stands between.
MEASURED = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))
"""


def solved(folder):
    """The `dated` object, the seconds and the peak megabytes."""
    command = [sys.executable, "-m", "lotsched_xl", "solve", str(folder), "--json"]
    done = subprocess.run(
        [sys.executable, "-c", MEASURED, *command], capture_output=True, text=True, check=True
    )
    document, _, figures = done.stdout.rstrip().rpartition("\n")
    return json.loads(document)["dated"], *map(float, figures.split())


def peer(folder, seconds):
    """The price of the textbook MIP's best plan, or why there is none."""
    inputs = read_file(folder)
    problem = build_plant(inputs.items, inputs.settings).problem
    plan = solve_textbook_mip(problem, seconds)[0]
    if plan is None:
        return "no plan"
    runs = runs_of(problem, plan)
    pricing = price(problem, runs)
    return "no valid plan" if breaches(problem, runs) or pricing.late else pricing.cost


def larger_dairy(copies, weeks):
    """The dairy's items and its line, so many times over. Any line can make any item."""
    sheets = read_folder(DATED_CASES / "made-up-dairy")
    for name in ("Items", "Stock"):
        rows = sheets[name]
        sheets[name] = [row | {"Item": f"{row['Item']} {n}"} for n in range(copies) for row in rows]
    changed = {"Horizon (days)": 7 * weeks, "Storage limit": 300_000 * copies, "Lines": copies}
    settings = {row["Setting"]: row["Value"] for row in sheets["Settings"]} | changed
    sheets["Settings"] = [{"Setting": name, "Value": value} for name, value in settings.items()]
    return sheets


def over(cost, reference):
    return f"{(cost - reference['best']) / (reference['best'] - reference['unavoidable']):+.2%}"


def gap_of(dated):
    return "none" if dated["gap"] is None else f"{dated['gap']:.1%}"


def taken(seconds, megabytes):
    return f"{seconds:.1f} s | {megabytes:.0f} MB"


def show_plants(root, expected):
    print("| Plant | Cost | Over the best known | Gap to our bound | Late | Time | Memory |")
    found = {}
    for name, reference in expected.items():
        dated, seconds, megabytes = solved(root / name)
        replay(Plant(read_folder(root / name)), dated)
        found[name] = dated["cost"], seconds
        figures = f"{over(dated['cost'], reference)} | {gap_of(dated)} | {dated['late']:g}"
        print(f"| {name} | {dated['cost']:,.2f} | {figures} | {taken(seconds, megabytes)} |")
    return found


def show_peer(root, expected, found, factor):
    print("\n| Plant | HiGHS's time | HiGHS over the best known | Ours |")
    names = [
        name
        for name in sorted(found, key=lambda name: -found[name][1])
        if len(read_folder(root / name)["Items"]) >= 12 or name.startswith("glsppl")
    ]
    limits = [factor * found[name][1] for name in names]
    # HiGHS's search uses one core, so two plants at a time leave each its own.
    with ProcessPoolExecutor(2) as pool:
        costs = pool.map(peer, [root / name for name in names], limits)
        for name, limit, cost in zip(names, limits, costs, strict=True):
            theirs = cost if isinstance(cost, str) else over(cost, expected[name])
            ours = over(found[name][0], expected[name])
            print(f"| {name} | {limit:.0f} s | {theirs} | {ours} |")


def show_growth():
    print("\n| Items | Lines | Days | Late | Gap to our bound | Time | Memory |")
    with tempfile.TemporaryDirectory() as scratch:
        for copies, weeks in ((1, 4), (10, 4), (1, 40)):
            folder = write_folder(larger_dairy(copies, weeks), Path(scratch, f"{copies}-{weeks}"))
            dated, seconds, megabytes = solved(folder)
            size = f"{12 * copies} | {copies} | {7 * weeks} | {dated['late']:g}"
            print(f"| {size} | {gap_of(dated)} | {taken(seconds, megabytes)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=[""], help="parts of the plants' names")
    parser.add_argument("--peer", type=float, help="give HiGHS this many times our time")
    parser.add_argument("--growth", action="store_true", help="time larger dairies instead")
    arguments = parser.parse_args()
    solved(DATED_CASES / "rules-weekend")  # The one-off compilation is not timed.
    if arguments.growth:
        show_growth()
        return
    root = SHARED if SHARED.is_dir() else DATED_CASES
    if root is DATED_CASES:
        print(f"{SHARED} is absent, so only the plants of tests/cases/dated are solved.")
    expected = json.loads((root / "expected.json").read_text(encoding="utf-8"))
    wanted = {n: expected[n] for n in expected if any(part in n for part in arguments.patterns)}
    found = show_plants(root, wanted)
    if arguments.peer:
        show_peer(root, wanted, found, arguments.peer)


if __name__ == "__main__":
    main()
