import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotsched_xl.problem.declarations import Kind
from lotsched_xl.tables import cells
from lotsched_xl.tables.cells import Area, parse_area
from lotsched_xl.tables.parsing.figures import read_column, read_figure
from lotsched_xl.tables.parsing.findings import UnreadableError
from lotsched_xl.tables.parsing.numbers import parse_number
from lotsched_xl.tables.parsing.units import Unit
from tests.support.reading import assert_is_paper, formatted, paper_rows, read, refusal

FIGURE_KINDS = [kind for kind in Kind if kind is not Kind.TEXT]


def figure(text, kind=Kind.COST, mark=None):
    return read_figure(text, kind, Unit(), mark).value


@pytest.mark.parametrize(
    ("text", "value"),
    {
        " 20 ": 20, "+5": 5, ".5": 0.5, "12.": 12, "'12": 12, "1e3": 1000, "1,5E-02": 0.015,
        "1 000": 1000, "1\u00a0234,5": 1234.5, "1\u202f000": 1000, "1’000.25": 1000.25,
        "1.234,56": 1234.56, "1,234.56": 1234.56, "1,00,000": 100_000, "1.000.000": 1e6,
        "0,125": 0.125, "1234,567": 1234.567, "１２": 12, "\u200e7": 7, "$1,000.00": 1000,
        "7,00 €": 7, "EUR 5": 5, "R$ 5,50": 5.5, "US$5": 5, "Fr. 20.-": 20, "20,-": 20,
        "£1.5k": 1500, "$1.2m": 1.2e6, "5 zł": 5,
    }.items(),
)  # fmt: skip
def test_typed_numbers(text, value):
    assert figure(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "10-12", "~5", "<5", "5+", "5?", "1O0", "about 5", "12 approx", "1/2", "½", "10²", "5 x 3",
        "1 00", "1.2.3", "1,23,4", "nan", "inf", "1_000", "0x10", "5 a", "no 5", "k5", "1e999",
        "2024-01-05", "5%", "3 days", "1:30", "1,500", "(5)", "5-", "−5", "-$5", "$-5", "5 000 0",
    ],
)  # fmt: skip
def test_what_is_not_one_sound_figure_is_refused(text):
    with pytest.raises(UnreadableError):
        figure(text)


@pytest.mark.parametrize("text", ["90 min", "90m", "1:30", "01:30:00", "1h30", "1 h 30 min"])
def test_durations(text):
    value, unit = read_figure(text, Kind.LINE_TIME, Unit(), None)
    assert (value, unit.duration.unit) == (90, "minute")


@given(
    st.integers(0, 10**12),
    st.integers(0, 6),
    st.sampled_from([".,", ". ", ".'", ".", ",.", ",\u00a0", ",\u202f", ","]),
    st.sampled_from(["{}", "${}", "{} €", " {} ", "CHF {}"]),
)
def test_any_local_spelling_gives_the_number(digits, places, signs, frame):
    whole, fraction = divmod(digits, 10**places)
    text = f"{whole:,}".replace(",", signs[1:]) + (f"{signs[0]}{fraction:0{places}}" * bool(places))
    expected = float(f"{digits}e-{places}")
    assert figure(frame.format(text), mark=signs[0]) == expected
    try:
        assert parse_number(text, None).value == expected
    except UnreadableError as error:
        assert "could mean" in str(error)


@given(
    st.one_of(st.text(), st.text("0123456789.,:%$€-+e /()hmkd'\u00a0", max_size=12), st.floats()),
    st.sampled_from(FIGURE_KINDS),
    st.sampled_from([".", ",", None]),
)
def test_any_cell_gives_a_sound_figure_or_our_error(cell, kind, mark):
    try:
        found = read_figure(cell, kind, Unit(), mark)
    except UnreadableError:
        return
    assert found is None or 0 <= found.value < math.inf


@given(
    st.one_of(
        st.lists(st.text("0123456789.,e+- \n", max_size=5), min_size=1, max_size=3),
        st.lists(st.one_of(st.none(), st.floats(), st.integers()), min_size=1, max_size=3),
    ),
    st.sampled_from([".", ",", None]),
)
def test_a_whole_column_reads_as_its_cells_do(column, mark):
    header = Unit(multiple=1000.0)
    figures = read_column(column, Kind.COST, header, mark)
    for row, cell in enumerate(column):
        try:
            found = read_figure(cell, Kind.COST, header, mark)
        except UnreadableError:
            assert row in figures.faults
        else:
            assert figures.values[row] == found.value if found else figures.blank()[row]


def test_the_mark_comes_from_the_whole_table():
    demand = {"Demand": ["1.000", "1.500", "2.000"]}
    assert_is_paper(read(paper_rows(demand | {"Decay rate": ["0,01", "0,02", "0,03"]})))
    with_points = read(paper_rows(demand | {"Decay rate": ["0.01", "0.02", "0.03"]}))
    assert list(with_points.items.demand) == [1, 1.5, 2]


def test_a_figure_that_could_go_two_ways_needs_the_setting():
    rows = paper_rows({"Demand": ["1,000", "1,500", "2,000"]})
    message = refusal(read, rows)
    assert 'Items!B3 (B): the demand, "1,500", could mean 1.5 or 1500' in message
    assert "Decimal mark" in message
    assert_is_paper(read(rows, {"Decimal mark": "point"}))
    assert list(read(rows, {"Decimal mark": ","}).items.demand) == [1, 1.5, 2]


def test_the_rest_of_a_column_can_settle_the_mark_but_not_silently():
    inputs = read(paper_rows({"Demand": [1000.0, "1,500", 2000.0]}))
    assert_is_paper(inputs)
    assert "1,500 is 1500" in inputs.warnings[0]


def test_two_marks_in_one_table_are_refused():
    message = refusal(read, paper_rows({"Decay rate": ["0.01", "0,02", "0.03"]}))
    assert message.startswith("Items!F3 (B)")
    assert "decimal mark" in message


@pytest.mark.parametrize(
    ("code", "kind"),
    {
        "General": float, "#,##0.00": float, "0.00E+00": float, "@": float, "# ?/?": float,
        "[$€-407] #,##0.00": float, '_("$"* #,##0_);[Red]\\(#,##0\\)': float,
        "0.0%": cells.Percent, "[Red]0%": cells.Percent,
        "h:mm": cells.Clock, "[h]:mm:ss": cells.Clock, "mm:ss.00": cells.Clock, "[mm]": cells.Clock,
        "[$-F400]h:mm:ss\\ AM/PM": cells.Clock,
        "d-mmm": cells.Date, "m/d/yy h:mm": cells.Date, "DD.MM.YYYY": cells.Date,
        "000": cells.Padded, '0 "days"': cells.Labelled, "0.0\\%": cells.Labelled,
        "#,##0,": cells.Abridged,
    }.items(),
)  # fmt: skip
def test_number_formats(code, kind):
    assert type(formatted(0.5, code)) is kind
    assert formatted(0.5, code) == 0.5


def test_areas():
    assert parse_area("$b$2:AA10") == Area(1, 1, 9, 26)
    assert parse_area("A:C") == Area(0, 0, 1_048_575, 2)
    assert parse_area("Items") is None
