"""The `lotsched` command. Each command imports what it needs, to keep start-up short."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from lotsched_xl import __version__
from lotsched_xl.console import ProgressLine, prepare_streams, say
from lotsched_xl.errors import FileError, InputError, LotschedError
from lotsched_xl.tables.examples import EXAMPLES

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    # Our matrices are small: threads cost more than they save, and can change the rounding.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help()
        return 0
    try:
        status: int | None = options.command(options)
        sys.stdout.flush()
    except LotschedError as error:
        say(str(error), sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        say("Interrupted. No file was left half written.", sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Whoever was reading has stopped, as `head` does; Python must not complain on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if os.environ.get("LOTSCHED_DEBUG"):
            raise
        say(
            f"lotsched failed through a fault of its own ({type(error).__name__}: {error}). "
            "Set LOTSCHED_DEBUG=1 to see where, and please report it.",
            sys.stderr,
        )
        return FAILED
    return status or 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lotsched",
        description="Lot sizes and schedules for perishable products that share a line.",
        epilog="To begin: lotsched new plan.xlsx, type your items, then lotsched solve plan.xlsx",
    )
    parser.add_argument("--version", action="version", version=f"lotsched {__version__}")
    parser.set_defaults(command=None)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(command=run)
        return subparser

    new = command("new", _new, "write a workbook to start from")
    new.add_argument("file", type=_path, metavar="FILE")
    kind = new.add_mutually_exclusive_group()
    kind.add_argument("--example", choices=EXAMPLES, default="paper", help="default: paper")
    kind.add_argument(
        "--report-template", metavar="NAME", help="write a report template: summary or run-sheet"
    )
    new.add_argument("--force", action="store_true", help="replace FILE if it exists")

    solve = command("solve", _solve, "solve a workbook or CSV file and write the result sheets")
    _add_input_arguments(solve)
    solve.add_argument("-o", "--output", type=_path, metavar="OUT", help="write here, not to FILE")
    solve.add_argument("--json", action="store_true", help="print JSON; write a file only with -o")

    report = command("report", _report, "fill a report template")
    _add_input_arguments(report)
    report.add_argument(
        "--template", metavar="T", help="your own workbook, summary (the default) or run-sheet"
    )
    report.add_argument(
        "-o", "--output", type=_path, metavar="OUT", required=True, help=".xlsx, .xlsm or .pdf"
    )

    compare = command("compare", _compare, "repeat the paper's comparison of its two methods")
    compare.add_argument("--seed", type=int, default=0, help="for the random tables; default: 0")
    compare.add_argument("--sizes", type=int, nargs="+", metavar="N", help="items in each table")
    compare.add_argument("--json", action="store_true", help="print JSON")

    addin = command("addin", _addin, "set up the formulas and buttons in Excel or LibreOffice Calc")
    addin.add_argument("action", choices=("install", "uninstall", "doctor", "build"))
    addin.add_argument("--host", choices=("excel", "calc"), help="default: each that is here")
    addin.add_argument("--out", type=_path, metavar="DIR", help="where build writes the add-ins")
    return parser


def _add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=_path, metavar="FILE", help=".xlsx, .xlsm, CSV, TSV, or a folder of CSV files"
    )
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help='override a setting for this run, as in --set "Max cycle=14 days"',
    )
    parser.add_argument("--table", help="the sheet, table or range of the items, if several fit")


def _path(text: str) -> Path:
    # Windows shells leave "~" to the program; "~$book.xlsx" is a plain name.
    return Path(text).expanduser() if text.startswith(("~/", "~\\")) else Path(text)


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f'write NAME=VALUE, such as "Policy=mixed", not "{text}"')
    return name.strip(), value.strip()


def _new(options: argparse.Namespace) -> None:
    from lotsched_xl.files.saving import save_atomically

    target: Path = options.file if options.file.suffix else options.file.with_suffix(".xlsx")
    if target.suffix.lower() != ".xlsx":
        raise FileError(f"{target}: a new workbook's name must end in .xlsx.")
    if target.exists() and not options.force:
        raise FileError(f"{target} already exists. Choose another name, or add --force.")
    if options.report_template:
        from lotsched_xl.files.reports import template_bytes

        save_atomically(target, template_bytes(options.report_template))
        say(f'Wrote {target}. Edit it, then pass it to lotsched report as --template "{target}"')
    else:
        from lotsched_xl.hosts.new_workbook import new_workbook

        save_atomically(target, new_workbook(options.example))
        say(f'Wrote {target}. Type your items on its Items sheet, then: lotsched solve "{target}"')


def _solve(options: argparse.Namespace) -> None:
    from lotsched_xl.files.solving import solve_file
    from lotsched_xl.tables.document import as_document
    from lotsched_xl.tables.summary_text import summary_text

    with ProgressLine() as progress:
        solved = solve_file(
            options.file,
            options.output,
            in_place=not options.json,
            overrides=dict(options.set),
            table=options.table,
            progress=progress,
        )
    if options.json:
        print(json.dumps(as_document(solved.inputs, solved.solution), allow_nan=False))
        return
    say(summary_text(solved.inputs, solved.solution))
    if solved.written is None:
        say("\nAdd -o results.xlsx to get the result sheets and charts.")
        return
    say(f"\nWrote the sheets {', '.join(solved.titles.values())} in {solved.written}.")
    for usual, title in solved.titles.items():
        if title.casefold() != usual.casefold():
            say(f'Your own sheet "{usual}" was left alone.')
    if solved.stale_sheets:
        say(
            f"Formulas on {', '.join(solved.stale_sheets)} use the results. In LibreOffice, press "
            "Ctrl+Shift+F9 after opening to bring them up to date."
        )


def _report(options: argparse.Namespace) -> None:
    from lotsched_xl.files.reading import read_file
    from lotsched_xl.files.reports import write_report
    from lotsched_xl.solver import solve

    with ProgressLine() as progress:
        progress("Reading", 0)
        inputs = read_file(options.file, overrides=dict(options.set), table=options.table)
        solution = solve(inputs.items, inputs.settings, progress=progress)
        progress("Filling the report", 0)
        write_report(inputs, solution, options.output, options.template, source=options.file)
    warnings = [f"Warning: {text}" for text in (*solution.warnings, *inputs.warnings)]
    say("\n".join([solution.answers[0], *warnings, f"Wrote {options.output}."]))


def _compare(options: argparse.Namespace) -> None:
    from lotsched_xl.paper.experiment import PAPER_SIZES, compare_methods
    from lotsched_xl.problem.settings import Settings
    from lotsched_xl.tables.summary_text import comparison_text

    sizes = options.sizes or PAPER_SIZES
    if options.seed < 0 or not all(1 <= size <= 1_000_000 for size in sizes):
        raise InputError("Give a seed of 0 or more, and sizes from 1 to 1000000.")
    rows = compare_methods(options.seed, sizes, Settings.tolerance)
    if options.json:
        records = [
            {"size": size, "bisection": bisection._asdict(), "newton": newton._asdict()}
            for size, bisection, newton in rows
        ]
        print(json.dumps({"seed": options.seed, "tables": records}))
    else:
        say(comparison_text(rows, options.seed))


def _addin(options: argparse.Namespace) -> int:
    from lotsched_xl.hosts import addin

    if options.action == "build":
        if options.out is None:
            raise InputError("Say where to write the add-ins: lotsched addin build --out DIR")
        lines, passed = addin.build(options.out, options.host), True
    else:
        lines, passed = addin.run(options.action, options.host)
    say("\n".join(lines))
    return 0 if passed else FAILED
