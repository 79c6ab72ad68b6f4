"""Stored results, against the solver and against LibreOffice."""

import random

import pytest

from tests.support.libreoffice import convert, convert_all
from tests.support.reports import filled, found, grid, plant, template
from tests.support.validation import assert_valid
from tests.support.workbook_parts import (
    replaced,
)

ROWS = [
    ["Item", "Lot", "Cost", "Share", "So far", "So far", "Root"],
    [
        *("{{ economic.items.name }}", "{{ economic.items.lot }}", "{{ economic.items.cost }}"),
        *("=C2/C$3", "=SUM(C$2:C2)", "=SUM(F1)+C2", "=SQRT(B2)"),
    ],
    ["Total", "=SUM(B2:B2)", "=SUM(C2)", "=SUM(D2:D2)", "=MAX(E2)", "=MAX(F2)", "=SUMSQ(G2)"],
]


def test_libreoffice_recalculates_sums_to_the_solver_s_figures(soffice, tmp_path):
    counts = (1, 3, 1000)
    reports = [tmp_path / f"{count}.xlsx" for count in counts]
    for count, path in zip(counts, reports, strict=True):
        path.write_bytes(filled(template(ROWS), plant(count)))
        assert_valid(path)
    # Without forcing, as a user would open it, a stale result would show.
    for recalculate in (True, False):
        copies = convert_all(soffice, reports, tmp_path / "out", recalculate=recalculate)
        for count, copy, path in zip(counts, copies, reports, strict=True):
            economic = plant(count)[1].economic
            lots, cost = economic.items.lot.sum(), economic.cost
            expected = [lots, cost, 1, cost, cost, lots]
            assert grid(copy, values=True)[count + 1][1:] == pytest.approx(expected, rel=1e-12)
            stored = grid(path, values=True)[count + 1][1:]
            assert stored.pop() is None  # SQRT is left to the spreadsheet
            assert stored == pytest.approx(expected[:-1], rel=1e-12)


def test_libreoffice_recalculates_a_table(soffice, tmp_path):
    def extras(_, sheet):
        cost = {"header": "Cost per {{ time_unit }}", "total_function": "sum"}
        twice = {"formula": "=2*[@[Cost per {{ time_unit }}]]", "total_function": "sum"}
        sheet.add_table("A1:B3", {"columns": [cost, twice], "total_row": True})
        sheet.write("A2", "{{ plan.items.cost }}")

    (path := tmp_path / "report.xlsx").write_bytes(filled(template([], extras)))
    cost = plant()[1].plan.cost
    for report in (path, convert(soffice, path, tmp_path / "out")):
        assert grid(report, values=True)[-1] == pytest.approx([cost, 2 * cost])


def random_formula(draw, depth):
    if depth == 0:
        return draw.choice(["0", "2", "0.1", "7.5", '"a"', '"A"', '"3"', "TRUE", *CELLS])
    one, two, three = (random_formula(draw, draw.randrange(depth)) for _ in range(3))
    cells = draw.choice(["A1:D1", "A1:H1", "A1:I1", "D1:F1", "E1:E1", one])
    sign = draw.choice([*"+-*/^&=<>", "<>", "<=", ">=", *"+-*/"])
    total = draw.choice(["SUM", "AVERAGE", "MIN", "MAX", "COUNT", "COUNTA"])
    return draw.choice(
        [
            *(f"{one}{sign}{two}", f"({one}){sign}{two}", f"-{one}", f"({one})%", f"ABS({one})"),
            *(f"{total}({cells})", f"{total}({cells},{two})", f"IF({one},{two},{three})"),
            *(f"IFERROR({one},{two})", f"ISNUMBER({one})", f"ROUND({one},{draw.randint(-1, 2)})"),
            f"SUBTOTAL({draw.choice([1, 2, 3, 4, 5, 9, 109])},{draw.choice(['A1:H1', 'A1:J1'])})",
            *("SUMPRODUCT(A1:C1,C1:E1)", "ROW()"),
            *(f"IF({one},{two})", f"AND({one},{two})", f"OR({one},{two},{three})"),
        ]
    )


CELLS = [f"{column}1" for column in "ABCDEFGHI"]


def test_whatever_result_is_stored_is_libreoffice_s(soffice, tmp_path):
    draw = random.Random(1)
    formulas = [f"={random_formula(draw, 3)}" for _ in range(3000)]
    figures = [0.1, 0.2, 0.3, -2.5, None, "text", 2.675, "=A1+B1", True, "=SUBTOTAL(9,A1:B1)"]
    path = tmp_path / "report.xlsx"
    path.write_bytes(filled(template([figures, *([formula] for formula in formulas)])))
    theirs = grid(convert(soffice, path, tmp_path / "out"), values=True)[1:]
    results = zip(formulas, grid(path, values=True)[1:], theirs, strict=True)
    stored = [(formula, our[0], their[0]) for formula, our, their in results if our[0] is not None]
    assert len(stored) > 1200

    def plain(value):
        return value if isinstance(value, str | None) else float(f"{value:.11g}")

    assert [x for x in stored if plain(x[1]) != plain(x[2])] == []


@pytest.mark.parametrize("formula", ["=TODAY()", '=INDIRECT("A1")', "=B1", "=A1/0", "=[1]S!A1"])
def test_no_result_is_stored_where_there_is_doubt(formula):
    report = filled(template([["{{ plan.cost }}", formula, "=B1+1"]]))
    assert grid(report, values=True)[0][1:] == [None, None]
    assert found(report, "xl/workbook.xml", "calcPr", "fullCalcOnLoad") == ["1"]


def test_no_result_is_stored_under_precision_as_displayed():
    data = template([["{{ plan.cost }}", "=A1*2"]])
    data = replaced(data, "xl/workbook.xml", "<calcPr", '<calcPr fullPrecision="0"')
    assert grid(filled(data), values=True)[0][1] is None
