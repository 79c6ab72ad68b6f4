import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.formula.translate import Translator
from openpyxl.utils.cell import range_boundaries

from lotsched_xl.errors import InputError
from lotsched_xl.files.reports.moving import FormulaSite, Mover, Repeat, RowMap
from lotsched_xl.files.reports.references import copied, tokens_of


def repeat(count, name="items"):
    return Repeat((name,), [(index,) for index in range(count)])


# Row 5 of Report becomes rows 5 to 7, and row 2 of Tom's list becomes rows 2 to 4.
MOVER = Mover(
    {
        "Report": RowMap({4: repeat(3)}),
        "Tom's list": RowMap({1: repeat(3)}),
        "Jan": RowMap({}),
        "Feb": RowMap({}),
    }
)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("SUM(C5:C5)", "SUM(C5:C7)"),
        ("SUM(C5)", "SUM(C5:C7)"),
        ("sum( $C$5 )", "sum( $C$5:$C$7 )"),
        ("SUM(C4:C6)+C6+C4", "SUM(C4:C8)+C8+C4"),
        ("SUM(C6:C5)", "SUM(C8:C5)"),
        ("C5*2", "C5*2"),
        ("MAX(C5*2,0)", "MAX(C5*2,0)"),
        ("SUMPRODUCT((B5>0)*C5)", "SUMPRODUCT((B5:B7>0)*C5:C7)"),
        ("SUMIF(A5,A5,C5)", "SUMIF(A5:A7,A5,C5:C7)"),
        ("SUMIFS(C5,A5,A9,B5,B5)", "SUMIFS(C5:C7,A5:A7,A11,B5:B7,B5)"),
        ("INDEX(A5,MATCH(MAX(C5),C5,0))", "INDEX(A5:A7,MATCH(MAX(C5:C7),C5:C7,0))"),
        ("SUBTOTAL(109,C5)", "SUBTOTAL(109,C5:C7)"),
        ("_xlfn.XLOOKUP({1,2},A5,C5)", "_xlfn.XLOOKUP({1,2},A5:A7,C5:C7)"),
        ("SUM(C:C,5:5,$6:$9)", "SUM(C:C,5:7,$8:$11)"),
        ("SUM(C5:C1048576)", "SUM(C5:C1048576)"),
        ("SUM(Report!C5:Report!C5)", "SUM(Report!C5:Report!C7)"),
        ("SUM(C6:INDEX(C:C,9))", "SUM(C8:INDEX(C:C,9))"),
        ("'Tom''s list'!A3+REPORT!A6+Jan!A6", "'Tom''s list'!A5+REPORT!A8+Jan!A6"),
        ('"C6 and ""C6"""&C6', '"C6 and ""C6"""&C8'),
        ("LOG10(C6)+ATAN2(1E6,1.E+6)", "LOG10(C8)+ATAN2(1E6,1.E+6)"),
        ("Rate_A6+A6.b+YTD2024+Größe6+A6B", "Rate_A6+A6.b+YTD2024+Größe6+A6B"),
        ("T[Q6]+T[[#This Row],[Q6 '] A6]]+A6", "T[Q6]+T[[#This Row],[Q6 '] A6]]+A8"),
        ("[1]Report!A6+'[1]Tom''s list'!A6", "[1]Report!A6+'[1]Tom''s list'!A6"),
        ("Report!#REF!+#REF!A6+#N/A+A6", "Report!#REF!+#REF!A6+#N/A+A8"),
        ("SUM(Jan:Feb!A6)", "SUM(Jan:Feb!A6)"),
        ("SUM(A4:C6 B6:B9)", "SUM(A4:C8 B8:B11)"),
    ],
)
def test_a_formula_outside_the_list(before, after):
    assert MOVER.formula(before, FormulaSite("Report", 20)) == after


@pytest.mark.parametrize(
    ("before", "first", "second"),
    [
        ("B5*C5", "B5*C5", "B6*C6"),
        ("SUM(B5:D5)+SUM(C5)", "SUM(B5:D5)+SUM(C5)", "SUM(B6:D6)+SUM(C6)"),
        ("C5/C6*B2*$B$4", "C5/C8*B2*$B$4", "C6/C8*B2*$B$4"),
        ("C5/SUM(C$5:C$5)", "C5/SUM(C$5:C$7)", "C6/SUM(C$5:C$7)"),
        ("C5/SUM($C$5)", "C5/SUM($C$5:$C$7)", "C6/SUM($C$5:$C$7)"),
        ("C5/SUM(C4:C6)", "C5/SUM(C4:C8)", "C6/SUM(C4:C8)"),
        ("C5/$C$5", "C5/$C$5", "C6/$C$5"),
        ("SUM(C$5:C5)", "SUM(C$5:C5)", "SUM(C$5:C6)"),
        ("SUM(C5:C$5)", "SUM(C5:C$7)", "SUM(C6:C$7)"),
        ("SUM(C$4:C4)", "SUM(C$4:C4)", "SUM(C$4:C5)"),
        ("N(D4)+C5", "N(D4)+C5", "N(D5)+C6"),
        ("VLOOKUP(A5,F2:G4,2)", "VLOOKUP(A5,F2:G4,2)", "VLOOKUP(A6,F2:G4,2)"),
        ("'Tom''s list'!B2+Jan!B4", "'Tom''s list'!B2+Jan!B4", "'Tom''s list'!B3+Jan!B4"),
    ],
)
def test_a_formula_in_the_repeating_row(before, first, second):
    assert [MOVER.formula(before, FormulaSite("Report", 4, copy)) for copy in (0, 1)] == [
        first,
        second,
    ]


def test_a_run_refers_to_its_own_line():
    runs = Repeat(("lines", "runs"), [(0, 0), (0, 1), (1, 0)])
    mover = Mover({"S": RowMap({0: repeat(2, "lines"), 3: runs})})
    moved = [mover.formula("B4/B1", FormulaSite("S", 3, copy)) for copy in range(3)]
    assert moved == ["B5/B1", "B6/B1", "B7/B2"]


def test_a_span_of_sheets_that_move_differently_is_refused():
    with pytest.raises(InputError, match="Report:Feb!A6"):
        MOVER.formula("SUM(Report:Feb!A6)", FormulaSite("Jan", 0))


ROW = st.integers(1, 12)
MARK = st.sampled_from(["", "$"])


@given(st.dictionaries(ROW, st.integers(0, 4)), ROW, ROW, MARK, MARK)
def test_a_range_covers_just_the_copies_of_its_rows(counts, top, bottom, top_mark, bottom_mark):
    # The sheet built by brute force: each row of the report names its row of the template.
    report = [row for row in range(1, 13) for _ in range(max(counts.get(row, 1), 1))]
    mover = Mover({"S": RowMap({row - 1: repeat(n) for row, n in counts.items()}), "T": RowMap({})})
    moved = mover.formula(f"S!B{top_mark}{top}:C{bottom_mark}{bottom}", FormulaSite("T", 0))
    _, first, _, last = range_boundaries(moved.removeprefix("S!"))
    low, high = sorted([top, bottom])
    assert report[min(first, last) - 1 : max(first, last)] == [
        r for r in report if low <= r <= high
    ]
    assert moved.count("$") == len(top_mark + bottom_mark)


CELL = st.builds("{}{}{}{}".format, MARK, st.sampled_from(["A", "Z", "AB"]), MARK, ROW)
OPERAND = (
    CELL | st.builds("SUM({}:{})".format, CELL, CELL) | st.sampled_from(['"A1"', "1E5", "B:B"])
)


@given(st.lists(OPERAND, min_size=1, max_size=4), st.integers(0, 30), st.integers(0, 20))
def test_copying_agrees_with_openpyxl(operands, rows, columns):
    formula = "+".join(operands)
    expected = Translator(f"={formula}", "A1").translate_formula(row_delta=rows, col_delta=columns)
    assert f"={copied(formula, rows, columns)}" == expected


@given(st.text("AC56$:!'\"[](),#{} .eé\n") | st.text(), st.integers(0, 6), st.booleans())
def test_any_text_is_taken_apart_and_moved_without_a_crash(text, row, rule):
    assert "".join(token.text for token in tokens_of(text)) == text
    assert Mover({"Report": RowMap({})}).formula(text, FormulaSite("Report", row)) == text
    moved = MOVER.formula(text, FormulaSite("Report", row), rule=rule)
    assert moved.count('"') == text.count('"')
