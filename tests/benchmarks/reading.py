"""How long reading takes, against openpyxl merely listing the same cells."""

import csv
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import xlsxwriter

from lotsched_xl.files.reading import read_file
from tests.support.reading import PAPER

SIZES = (10_000, 100_000)


def drawn_rows(count):
    draw = np.random.default_rng(1).uniform
    ranges = [(500, 2000), (2500, 9000), (500, 2000), (1, 5), (0.01, 0.05), (10, 30), (5, 10)]
    columns = [draw(low, high, count).tolist() for low, high in ranges]
    names = [f"SKU-{number}" for number in range(count)]
    return [list(PAPER), *zip(names, *columns, strict=True)]


def save(rows, workbook, text):
    with xlsxwriter.Workbook(workbook) as book:
        sheet = book.add_worksheet("Items")
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    with text.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def list_with_openpyxl(path):
    book = openpyxl.load_workbook(path, read_only=True)
    list(book["Items"].values)
    book.close()


def seconds(read, path, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return min(times)


def main():
    print("| Items | .xlsx (s) | CSV (s) | openpyxl, read-only (s) | .xlsx against openpyxl |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        workbook, text = Path(folder, "items.xlsx"), Path(folder, "items.csv")
        for count in SIZES:
            save(drawn_rows(count), workbook, text)
            ours, plain = seconds(read_file, workbook, 3), seconds(read_file, text, 3)
            peer = seconds(list_with_openpyxl, workbook, 2)
            print(f"| {count:,} | {ours:.3f} | {plain:.3f} | {peer:.2f} | {ours / peer:.2f} |")


if __name__ == "__main__":
    main()
