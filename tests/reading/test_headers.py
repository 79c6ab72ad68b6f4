import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotsched_xl.tables.cells import Area, ErrorCell, Uncalculated
from lotsched_xl.tables.input_sheets import SETTINGS
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.parsing.headers import Fit, match_header
from lotsched_xl.tables.parsing.unit_kinds import in_words
from tests.support.reading import PAPER, assert_is_paper, paper_rows, read, refusal

UNDERSTOOD = {
    "Demand / week": ("Demand", "units per week"),
    "Avg. weekly demand": ("Demand", "units per week"),
    "demand_per_week": ("Demand", "units per week"),
    "DemandPerWeek": ("Demand", "units per week"),
    "Demand p.a.": ("Demand", "units per year"),
    "Demand (t/a)": ("Demand", "tonnes per year"),
    "Demand ('000 cases/yr)": ("Demand", "cases × 1,000 per year"),
    "Demand (10³ units)": ("Demand", "units × 1,000"),
    "Demand (vials per 4 weeks)": ("Demand", "vials per 4 weeks"),
    "Demand FY25": ("Demand", "units"),
    "Demand¹": ("Demand", "units"),
    "Demand (D)": ("Demand", "units"),
    "D (/d)": ("Demand", "units per day"),
    "Run rate [units/hr]": ("Production rate", "units per hour"),
    "Line speed (bpm)": ("Production rate", "units per minute"),
    "Pᵢ": ("Production rate", "units"),
    "Set-up cost (k€)": ("Setup cost", "€ × 1,000 per setup"),
    "Setup ($)": ("Setup cost", "$ per setup"),
    "Setup cost (S)": ("Setup cost", "money per setup"),
    "Changeover [min]": ("Setup time", "minutes"),
    "C/O time in hrs": ("Setup time", "hours"),
    "Holding cost ($/(unit·yr))": ("Holding cost", "$ per unit per year"),
    "Annual holding cost per unit": ("Holding cost", "money per unit per year"),
    "Carrying cost (€ per 100 kg per week)": ("Holding cost", "€ per 100 kilograms per week"),
    "Holding cost (h)": ("Holding cost", "money per unit"),
    "Holding cost (% p.a.)": ("Holding rate", "% per year"),
    "Holding rate (% of unit cost per year)": ("Holding rate", "% per year"),
    "Decay %/day": ("Decay rate", "% per day"),
    "Deterioration rate (day⁻¹)": ("Decay rate", "share (0.01 is 1%) per day"),
    "Α (1/wk)": ("Decay rate", "share (0.01 is 1%) per week"),
    "Cost per case": ("Unit cost", "money per case"),
    "Shelf-life（d）": ("Shelf life", "days"),
    "Min. lot size (totes)": ("Min lot", "totes"),
    "Space per unit (m³)": ("Space per unit", "cubic metres per unit"),
}
ORDINARY = (
    "Notes|Description|Price|Unit price|Supplier|β|β_i|Stock|Category|Lead time (days)|Run time|"
    "On hand|Weight (kg)|Date|Link|Delay|Unit|Units|Unit count|Lot size|Max load|"
    "Setup type|Scrap value|Disposal method|Demand std dev|Total cost|Total setup cost|"
    "Exchange rate|Fill rate (%)|P/D|P&L|I/O|Sales ($)|EOQ|T|Q|Pack size|Demand last year"
)


@pytest.mark.parametrize(("text", "meaning"), UNDERSTOOD.items())
def test_headers_and_their_units(text, meaning):
    header = match_header(text, fields.COLUMNS)
    assert header.fit <= Fit.FALLBACK
    assert (header.field.title, in_words(header.unit, header.field.kind)) == meaning


@given(st.sampled_from(fields.COLUMNS), st.data())
def test_case_and_spacing_never_matter(field, data):
    gap = data.draw(st.sampled_from(["", " ", "  ", "_", "-", "\n", "\u00a0"]))
    case = data.draw(st.sampled_from([str.upper, str.lower, str.title]))
    header = match_header(f" {case(field.title).replace(' ', gap)}\t", fields.COLUMNS)
    assert (header.field, header.fit) == (field, Fit.EXACT)


@given(st.sampled_from([field for field in fields.COLUMNS if len(field.title) > 6]), st.data())
def test_no_slip_of_the_keys_goes_unseen(field, data):
    title = field.title
    at = data.draw(st.integers(0, len(title) - 2))
    dropped, doubled = title[:at] + title[at + 1 :], title[: at + 1] + title[at:]
    swapped = title[:at] + title[at + 1] + title[at] + title[at + 2 :]
    header = match_header(data.draw(st.sampled_from([dropped, doubled, swapped])), fields.COLUMNS)
    assert header.field is field
    assert header.fit < Fit.LOOKALIKE


WORDS = "demand setup cost time decay rate per / ( ) % $ m min day 000 4 k unit kg a ^-1 , α"


@given(
    st.one_of(st.text(), st.lists(st.sampled_from(WORDS.split()), max_size=8).map(" ".join)),
    st.sampled_from([fields.COLUMNS, SETTINGS]),
)
def test_any_text_is_one_of_ours_or_nothing(text, among):
    header = match_header(text, among)
    assert header is None or header.field in among


@given(
    st.sampled_from(["Demand", "Run rate", "Holding cost", "Decay rate"]),
    st.sampled_from(["{} ({})", "{} [{}]", "{} {}", "{}, {}", "{}\n({})"]),
    st.sampled_from(["/{}", "/ {}", "per {}", "PER {}"]),
    st.sampled_from(
        [("hour", "hr"), ("hour", "h"), ("day", "day"), ("week", "wk"), ("month", "mo")]
    ),
)
def test_a_period_however_it_is_written(name, frame, per, spelling):
    header = match_header(frame.format(name, per.format(spelling[1])), fields.COLUMNS)
    assert (header.fit, header.unit.period.unit) == (Fit.EXACT, spelling[0])


@pytest.mark.parametrize("header", ORDINARY.split("|"))
def test_ordinary_extra_columns_are_listed_and_left_alone(header):
    rows = [[*row, cell] for row, cell in zip(paper_rows(), [header, 1.0, 2.0, 3.0], strict=True)]
    inputs = read(rows)
    assert_is_paper(inputs)
    assert (inputs.ignored, inputs.warnings) == ([header], [])


@pytest.mark.parametrize("header", ["Deccay rate", "Dekay (% per day)", "Decay factor", "?_i", "á"])
def test_a_near_miss_is_refused_with_a_suggestion(header):
    rows = paper_rows()
    rows[0][5] = header
    assert refusal(read, rows).startswith(f'Items!F1: "{header}" is not a known header. Did you')
    assert not read(rows, {"Ignore columns": f"Notes, {header}"}).items.decay_rate.any()


@pytest.mark.parametrize(
    ("header", "cause"),
    {
        "Demand (per shift)": "shifts",
        "Demand (per working day)": "working days",
        "Demand (m)": "minutes, months or millions",
        "Demand (per wek)": '"week"',
        "Demand (wekly)": '"weekly"',
        "Demand (per sprint)": "does not suit",
        "Demand (biweekly)": "unclear",
        "Demand ($)": "does not suit",
        "Demand (x12)": "12",
        "Production rate (min/unit)": "inverse",
        "Setup cost ($/h)": "does not suit",
        "Decay rate (days)": "does not suit",
        "Holding cost ($/$/yr)": "per what",
        "Min lot (days)": "does not suit",
        "Space (units per pallet)": "inverse",
    }.items(),
)
def test_a_unit_that_cannot_be_used_is_refused(header, cause):
    message = refusal(read, paper_rows({header: [1.0, 2.0, 3.0]}))
    assert f'"{header}"' in message
    assert cause in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("header", "key"),
    [("Waste (%)", "scrap_rate"), ("MOQ", "min_lot"), ("Min setup time", "setup_time")],
)
def test_a_header_that_may_be_ours_is_ignored_with_a_warning(header, key):
    inputs = read(paper_rows({header: [1.0, 2.0, 3.0]}))
    assert not getattr(inputs.items, key).any()
    assert header in inputs.warnings[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Setup", "30 min"), ("Changeover", "0:30"), ("s (min)", 30.0), ("Setup time (h.mm)", "0:30")],
)
def test_other_ways_to_head_a_setup_time(header, cell):
    inputs = read(paper_rows({header: [cell] * 3}))
    assert_is_paper(inputs)
    assert inputs.items.setup_time == pytest.approx([0.5 / 8760] * 3)


def test_a_loose_name_over_words_is_left_alone_but_over_bare_figures_needs_a_unit():
    assert read(paper_rows({"Setup": ["manual"] * 3})).ignored == ["Setup"]
    assert "has no unit" in refusal(read, paper_rows({"Setup": [1.0, 2.0, 3.0]}))


@pytest.mark.parametrize("lines", [("Setup time", "min"), ("Setup", "(min)"), ("Setup", "[min]")])
def test_minutes_in_a_row_of_their_own(lines):
    header, *items = paper_rows({lines[0]: [30.0, 60.0, 90.0]})
    inputs = read([header, [None, "per year", *[None] * 6, lines[1]], *items])
    assert inputs.items.setup_time * 8760 == pytest.approx([0.5, 1, 1.5])


@pytest.mark.parametrize("header", ["Lot size (min)", "Batch size, minimum", "Lot min (units)"])
def test_min_may_follow_the_lot(header):
    assert list(read(paper_rows({header: [1.0, 2.0, 3.0]})).items.min_lot) == [1, 2, 3]


@pytest.mark.parametrize("header", ["a", "ɑ", "Spoil %", "Degradation rate", "Detoriation"])
def test_another_word_for_decay_is_never_ignored(header):
    rows = paper_rows({"Decay rate": None, header: PAPER["Decay rate"]})
    assert 'Did you mean "Decay rate"?' in refusal(read, rows)


def test_a_speed_with_no_name_is_the_production_rate():
    columns = {"Demand (per week)": ..., "Holding cost (per week)": ..., "Decay rate": None}
    rows = paper_rows({**columns, "Production rate": None, "Units per hour": [50.0] * 3})
    assert list(read(rows, {"Working hours per week": 84}).items.production_rate) == [4200] * 3
    assert read(paper_rows({"Units per hour": [50.0] * 3})).ignored == ["Units per hour"]


def test_two_columns_for_one_figure_are_refused():
    message = refusal(read, paper_rows({"Run rate": [5000.0] * 3}))
    assert message.startswith('Items!I1: "Run rate" and "Production rate" in column C both give')


def test_a_better_name_wins():
    assert_is_paper(read(paper_rows({"Sales": [9.0] * 3, "Product": ["x", "x", "y"]})))


def test_the_papers_index_is_not_its_holding_cost():
    rows = paper_rows()
    rows[0] = ["i", "D", "P", "S", "I", "α", "c", "v"]
    assert_is_paper(read(rows))


def test_a_missing_column_is_named():
    assert '"Setup cost"' in refusal(read, paper_rows({"Setup cost": None}))
    assert '"Holding rate"' in refusal(read, paper_rows({"Holding cost": None}))


@pytest.mark.parametrize("header", [Uncalculated(), ErrorCell("#REF!")])
def test_a_header_with_no_value_is_refused(header):
    rows = paper_rows()
    rows[0][5] = header
    assert refusal(read, rows).startswith("Items!F1: the header is")


def test_figures_with_no_header_get_a_warning():
    rows = paper_rows()
    rows[0][7] = None
    assert read(rows).warnings == ["Column H has figures but no header: not read."]


FIRST_HALVES = "Production,Setup,Holding,Decay,Unit,Disposal"
SECOND_HALVES = "rate,cost,cost,rate,cost,cost"


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([f",,{FIRST_HALVES}", f"Item,Demand,{SECOND_HALVES}"], []),
        ([f"Item,Demand,{FIRST_HALVES}", f",,{SECOND_HALVES}"], []),
        (["Item,Rates,,Costs,,Decay,Cost,", ",Demand,Production,Setup,Holding,,Unit,Disposal"], []),
        (
            ["SKU,Rates,,Costs ($),,α,Cost,", ",Demand,Production,Setup,Holding,,Unit,Disposal"],
            [Area(0, 0, 1, 0), Area(0, 1, 0, 2), Area(0, 3, 0, 4), Area(0, 6, 0, 7)],
        ),
        (["Item,D,P,S,h,α,c,v", "-,units/yr,units/yr,$,$/unit/yr,1/yr,$,$"], []),
        ([",".join(PAPER), "i,D,P,S,I,α,c,v"], []),
        (["Report,Daily", "Item,D,P,S,h,α,c,v"], []),
    ],
)  # fmt: skip
def test_headers_of_two_rows(header, merged):
    assert_is_paper(read([*(row.split(",") for row in header), *paper_rows()[1:]], merged=merged))


def test_a_merged_heading_gives_its_unit_to_the_columns_that_it_suits():
    inputs = read([[None, "Per week"], *paper_rows()], merged=[Area(0, 1, 0, 7)])
    assert inputs.settings.time_unit == "week"
    assert list(inputs.items.setup_cost) == [1000, 1500, 1300]


def test_a_group_can_change_what_a_header_means():
    inputs = read([[*[None] * 8, "Costs"], *paper_rows({"Scrap": [0.1] * 3})])
    assert (inputs.ignored, inputs.items.scrap_rate.any()) == (["Costs Scrap"], False)


def test_a_title_does_not_crowd_out_the_row_of_units():
    header, *items = paper_rows()
    inputs = read([["Cost review", "Draft"], [], header, [None, "per week"], *items])
    assert inputs.settings.time_unit == "week"
    assert "Items!B3" in refusal(read, [header, items[0], [None, "per week"], *items[1:]])


def test_a_scale_that_may_have_been_merged_gets_a_warning():
    inputs = read([[None, None, None, "Costs ($000)"], *paper_rows()])
    assert list(inputs.items.setup_cost) == [1e6, 1.5e6, 1.3e6]
    assert 'Items!E2: "Costs ($000)" was not applied to "Holding cost"' in inputs.warnings[0]
