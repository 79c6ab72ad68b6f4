"""Repeating rows, and all that must follow them."""

from dataclasses import replace

import pytest

from lotsched_xl.errors import InputError
from lotsched_xl.files.writing import with_results
from lotsched_xl.problem.items import Items
from lotsched_xl.problem.settings import Settings
from tests.support.reports import case, filled, found, grid, load, plant, solved, template
from tests.support.result_sheets import described
from tests.support.validation import assert_valid
from tests.support.workbook_parts import (
    replaced,
    unzipped,
)

SHEET, CHART = "xl/worksheets/sheet1.xml", "xl/charts/chart1.xml"
TABLE, DRAWING = "xl/tables/table1.xml", "xl/drawings/drawing1.xml"
# With three items, row 2 becomes rows 2 to 4.
ROWS = [
    ["Item", "Lot", "Cost"],
    ["{{ plan.items.name }}", "{{ plan.items.lot }}", "{{ plan.items.cost }}"],
    ["Total", "=SUM(B2:B2)", "=SUM(C2)"],
]


def report(extras, rows=ROWS, answers=None):
    data = template(rows, extras)
    result = filled(data, answers)
    assert_valid(result, baseline=data)
    return result


def test_a_row_repeats_with_its_styles_and_what_is_below_moves_down():
    def extras(book, sheet):
        sheet.write("B2", "{{ plan.items.lot }}", book.add_format({"num_format": "0.0"}))
        sheet.set_row(1, 30)
        sheet.set_row(2, 45)

    result, items = report(extras), plant()[1].plan.items
    assert grid(result)[1:] == [
        *([item.name, item.lot, item.cost] for item in items),
        ["Total", "=SUM(B2:B4)", "=SUM(C2:C4)"],
    ]
    sheet = load(result).active
    assert [sheet.cell(row, 2).number_format for row in (2, 3, 4)] == ["0.0"] * 3
    assert [sheet.row_dimensions[row].height for row in (2, 3, 4, 5)] == [30, 30, 30, 45]
    assert found(result, SHEET, "dimension", "ref") == ["A1:C5"]


def test_several_lists_on_a_sheet_and_runs_within_lines():
    inputs, solution = plant()
    (line,) = solution.plan.lines
    lines = [
        replace(line, name="N", runs=line.runs[:2]),
        replace(line, name="S", runs=line.runs[2:]),
    ]
    answers = inputs, replace(solution, plan=replace(solution.plan, lines=lines))
    rows = [["{{ plan.lines.name }}"], ["{{ plan.lines.runs.item }}", "{{ plan.lines.name }}"]]
    result = report(None, [*rows, ["{{ messages }}"]], answers)
    assert grid(result) == [
        *([line.name, None] for line in lines),
        *([run.item, line.name] for line in lines for run in line.runs),
        *([message, None] for message in answers[1].messages),
    ]


def test_an_empty_list_leaves_a_hidden_blank_row():
    result = report(None, [["•", "{{ inputs.ignored }}", "=1/LEN(B1)"], ["=COUNTA(B1)"]])
    assert grid(result, values=True) == [[None, None, None], [0, None, None]]
    assert load(result).active.row_dimensions[1].hidden


def test_no_plan_shows_in_place_of_figures_and_of_what_is_worked_out_from_them():
    rows = [
        *ROWS,
        [
            "{{ plan.cost }}",
            "=A4*12",
            "=SQRT(2)*B4/C3",
            '=IF(A4>5,"dear","cheap")',
            '=SUMIF(A2,"x",B2)',
        ],
        ['=IF(ISNUMBER(A4),A4,"-")', '="Cost: "&A4', "{{ economic.cost }}", "=C5/C5"],
        ["=INDEX(A2,MATCH(MAX(C2),C2,0))"],
    ]
    result = report(None, rows, case("paper.csv"))
    values = grid(result, values=True)
    assert values[1:4] == [
        ["no plan"] * 3 + [None] * 2,
        ["Total", "no plan", "no plan", None, None],
        ["no plan"] * 5,
    ]
    assert values[5][0] == "no plan"
    assert values[4][:4] == ["-", "Cost: no plan", case("paper.csv")[1].economic.cost, 1]
    assert load(result).sheetnames == ["Report"]


@pytest.mark.parametrize(
    "formula",
    [
        '=IF(A1>5,"dear")',
        '=IF(AND(A1>5,B1>0),"dear","cheap")',
        '=IF(OR(A1>5,B1<0),"dear","cheap")',
        '=IF(NOT(A1>5),"cheap","dear")',
        '=_xlfn.IFS(A1>5,"dear",TRUE,"cheap")',
        '="Yearly: "&TEXT(A1*12,"0")',
        '=COUNTIF(A1:A1,">5")',
    ],
)
def test_no_formula_passes_judgement_on_a_missing_figure(formula):
    # To a spreadsheet, any text is greater than any number.
    rows = [["{{ plan.cost }}", "{{ economic.cost }}", formula]]
    assert grid(filled(template(rows), case("paper.csv")))[0][2] == "no plan"


@pytest.mark.parametrize(
    "formula",
    [
        '=IF(AND(ISNUMBER(A1),A1>5),"dear","-")',
        '=IF(OR(ISTEXT(A1),A1>5),"check","fine")',
        '=IF(ISERROR(A1*2),"-",A1*2)',
        '=CHOOSE(1,"-",A1*2)',
        '="Cost: "&TEXT(A1,"0")',
    ],
)
def test_a_formula_that_allows_for_a_missing_figure_is_kept(formula):
    assert (
        grid(filled(template([["{{ plan.cost }}", formula]]), case("paper.csv")))[0][1] == formula
    )


ITEM_ROW = ["{{ plan.items.lot }}", "{{ inputs.items.name }}", "{{ economic.items.lot }}", "=A1-C1"]


def test_the_three_lists_of_items_may_share_a_row():
    demand = [900, 0, 300, 2000]
    items = Items(
        demand=demand, production_rate=9000, setup_cost=50, holding_cost=2, line=[*"BBAB"]
    )
    answers = solved(items, Settings())
    rows = grid(report(None, [ITEM_ROW], answers), values=True)
    assert [row[1] for row in rows] == list(items.names)
    # With no decay, a lot is the demand of one cycle.
    a, b = sorted(answers[1].plan.lines, key=lambda line: line.name)
    assert [row[0] for row in rows] == pytest.approx(
        [900 * b.cycle, 0, 300 * a.cycle, 2e3 * b.cycle]
    )
    assert [row[2] for row in rows] == pytest.approx(
        [x * answers[1].economic.cycle for x in demand]
    )


def test_a_shared_row_of_items_repeats_even_with_no_plan():
    inputs, solution = case("paper.csv")
    assert grid(report(None, [ITEM_ROW], (inputs, solution))) == [
        ["no plan", name, lot, "no plan"]
        for name, lot in zip(inputs.items.names, solution.economic.items.lot, strict=True)
    ]


@pytest.mark.parametrize("field", ["{{ inputs.ignored }}", "{{ plan.items.lot }}"])
def test_a_single_figure_beside_an_empty_list_keeps_its_value(field):
    result = report(None, [[field, "{{ economic.cost }}"], ["=B1*2"]], case("paper.csv"))
    assert grid(result, values=True)[1][0] == 2 * case("paper.csv")[1].economic.cost


def test_saying_that_there_is_no_plan_leaves_the_names_of_a_solved_template():
    data = with_results(template([["{{ economic.cost }}", "=LS_TSTAR"]]), described())
    result = filled(data, case("paper.csv"))
    assert load(result).sheetnames[-1] == "No plan"
    assert found(result, "xl/workbook.xml", "definedName") == found(
        data, "xl/workbook.xml", "definedName"
    )


def test_a_template_that_would_not_show_the_lack_of_a_plan_gains_a_sheet_that_does():
    rows = [["{{ economic.items.lot }}"]]
    result = report(None, rows, case("paper.csv"))
    assert load(result).sheetnames == ["Report", "No plan"]
    assert [case("paper.csv")[1].answer] in grid(result, sheet=1)
    assert load(report(None, rows)).sheetnames == ["Report"]


def test_no_economic_cycle():
    rows = [["{{ status }}", "{{ economic.cost }}"], ["{{ economic.items.lot }}", "=A2*2"]]
    values = grid(report(None, rows, case("no-optimum.csv")))
    assert values[0][1:] + values[1] == ["no economic cycle"] * 3


def test_merged_cells():
    def extras(book, sheet):
        for cells in ("D2:E2", "F1:F3", "D3:E4"):
            sheet.merge_range(cells, "x", book.add_format())

    merges = found(report(extras), SHEET, "mergeCell", "ref")
    assert merges == ["D2:E2", "D3:E3", "D4:E4", "F1:F5", "D5:E6"]


def test_wrapped_text_in_merged_cells_gets_room():
    def extras(book, sheet):
        wrap = book.add_format({"text_wrap": True})
        for row in (0, 1):
            sheet.merge_range(row, 0, row, 1, "{{ answer }}", wrap)
        sheet.set_row(1, 21)

    heights = load(report(extras, [])).active.row_dimensions
    assert heights[1].height >= 14 * len(plant()[1].answer) / 20
    assert heights[2].height == 21


def test_conditional_formats_and_validations():
    def extras(book, sheet):
        red = book.add_format({"font_color": "red"})
        for cells, rule in (("A2:C2", "=$B2>B3/2"), ("B3", "=B3>MAX($B$2)")):
            sheet.conditional_format(cells, {"type": "formula", "criteria": rule, "format": red})
        bar = {"type": "data_bar", "data_bar_2010": True, "max_type": "formula"}
        sheet.conditional_format("C2", bar | {"max_value": "=$C$3"})
        sheet.data_validation("E5", {"validate": "list", "source": "=$A$2"})
        sheet.data_validation("E2", {"validate": "list", "source": ["A3", "B3"]})

    result = report(extras)
    assert found(result, SHEET, "conditionalFormatting", "sqref") == ["A2:C4", "B5", "C2:C4", None]
    assert found(result, SHEET, "formula") == ["$B2>B$5/2", "B5>MAX($B$2:$B$4)"]
    assert "$C$5" in found(result, SHEET, "cfvo", "val")
    assert found(result, SHEET, "cfvo/f") == ["$C$5"]
    assert found(result, SHEET, "sqref") == ["C2:C4"]
    assert found(result, SHEET, "dataValidation", "sqref") == ["E7", "E2:E4"]
    assert found(result, SHEET, "formula1") == ["$A$2:$A$4", '"A3,B3"']


def test_names_printing_links_filters_and_panes():
    def extras(book, sheet):
        book.define_name("Lots", "=Report!$B$2")
        book.define_name("Total", "=Report!$B$3*2")
        book.define_name("Offset", "=Report!$B9")
        sheet.print_area("A1:C3")
        sheet.repeat_rows(2)
        sheet.set_h_pagebreaks([1, 2, 3])
        sheet.autofilter("A1:C2")
        sheet.freeze_panes(3, 0)
        sheet.write_url("D3", "internal:Report!B3")
        other = book.add_worksheet("Other")
        other.write("A3", "=SUM(Lots)-Report!B3+A4")
        other.write_url("A9", "internal:Report!B3")

    result = report(extras)
    names = [found(result, "xl/workbook.xml", "definedName", key) for key in ("name", None)]
    assert dict(zip(*names, strict=True)) == {
        "Lots": "Report!$B$2:$B$4",
        "Total": "Report!$B$5*2",
        "Offset": "Report!$B9",
        "_xlnm.Print_Area": "Report!$A$1:$C$5",
        "_xlnm.Print_Titles": "Report!$5:$5",
        "_xlnm._FilterDatabase": "Report!$A$1:$C$4",
    }
    assert found(result, SHEET, "brk", "id") == ["1", "4", "5"]
    assert found(result, SHEET, "autoFilter", "ref") == ["A1:C4"]
    assert found(result, SHEET, "pane", "ySplit") == ["5"]
    assert found(result, SHEET, "hyperlink", "ref") == ["D5"]
    assert found(result, "xl/worksheets/sheet2.xml", "hyperlink", "location") == ["Report!B5"]
    assert load(result)["Other"]["A3"].value == "=SUM(Lots)-Report!B5+A4"


def test_sparklines():
    def extras(_, sheet):
        sheet.add_sparkline("D2", {"range": "Report!B2:C2"})
        sheet.add_sparkline("D3", {"range": "Report!B2:B2"})

    result = report(extras)
    pairs = zip(*(found(result, SHEET, f"sparkline/{tag}") for tag in ("sqref", "f")), strict=True)
    assert dict(pairs) == {
        **{f"D{row}": f"Report!B{row}:C{row}" for row in (2, 3, 4)},
        "D5": "Report!B2:B4",
    }


def test_shapes_and_notes_move_down_and_keep_their_size():
    def extras(_, sheet):
        for cell in ("E1", "E9"):
            sheet.insert_textbox(cell, "Logo", {"height": 100})
        sheet.insert_textbox("J1", "", {"textlink": "=Report!$A$3"})
        sheet.write_comment("B3", "The total")

    before, after = template(ROWS, extras), report(extras)
    for corner in ("from/row", "to/row"):
        rows = [map(int, found(data, DRAWING, corner)) for data in (before, after)]
        assert [new - old for old, new in zip(*rows, strict=True)] == [0, 2, 0]
    assert found(after, DRAWING, "sp", "textlink")[2] == "Report!$A$5"
    assert found(after, "xl/comments1.xml", "comment", "ref") == ["B5"]
    assert found(after, "xl/drawings/vmlDrawing1.vml", "Row") == ["4"]


def chart_of(**series):
    def extras(book, sheet):
        chart = book.add_chart({"type": "column"})
        chart.add_series(series)
        book.add_worksheet("Charts").insert_chart("A1", chart)

    return extras


def test_a_chart_on_another_sheet_grows_and_keeps_the_new_values():
    result = report(chart_of(name="=Report!$B$1", categories="=Report!$A$2", values="=Report!$B$2"))
    assert found(result, CHART, "f") == ["Report!$B$1", "Report!$A$2:$A$4", "Report!$B$2:$B$4"]
    items = plant()[1].plan.items
    assert found(result, CHART, "cat/strRef/strCache/pt/v") == [item.name for item in items]
    assert list(map(float, found(result, CHART, "numCache/pt/v"))) == [item.lot for item in items]


def test_a_series_along_the_row_becomes_one_for_each_entry():
    series = {"name": "=Report!$A$2", "categories": "=Report!$B$1:$C$1"}
    result = report(chart_of(**series, values="=Report!$B$2:$C$2"))
    assert found(result, CHART, "val/numRef/f") == [f"Report!$B${n}:$C${n}" for n in (2, 3, 4)]
    assert found(result, CHART, "tx/strRef/strCache/pt/v") == ["Item 1", "Item 2", "Item 3"]
    assert found(result, CHART, "ser/idx", "val") == ["0", "1", "2"]


def test_a_chart_keeps_no_values_of_formulas_that_were_not_worked_out():
    result = report(chart_of(values="=Report!$B$1"), [["{{ plan.items.lot }}", "=SIN(A1)"]])
    assert found(result, CHART, "f") == ["Report!$B$1:$B$3"]
    assert not found(result, CHART, "numCache")


def table(_, sheet):
    columns = [
        {"header": "Item", "total_string": "All {{ summary.item_count }}"},
        {"header": "Cost #{{ time_unit }}", "total_function": "sum"},
        {"header": "Twice", "formula": "=2*Lots[[#This Row],[Cost '#{{ time_unit }}]]+0*B3"},
    ]
    sheet.add_table("A1:C3", {"name": "Lots", "columns": columns, "total_row": True})
    sheet.write_row("A2", ["{{ plan.items.name }}", "{{ plan.items.cost }}"])


def test_a_table_grows_and_its_columns_follow_their_headers():
    result, plan = report(table, []), plant()[1].plan
    assert load(result).active.tables["Lots"].ref == "A1:C5"
    assert found(result, TABLE, "autoFilter", "ref") == ["A1:C4"]
    assert found(result, TABLE, "tableColumn", "name") == ["Item", "Cost #week", "Twice"]
    assert found(result, TABLE, "tableColumn", "totalsRowLabel")[0] == "All 3"
    formula = "2*Lots[[#This Row],[Cost '#week]]+0*B5"
    assert found(result, TABLE, "calculatedColumnFormula") == [formula]
    values = grid(result, values=True)
    assert [row[2] for row in values[1:4]] == [2 * item.cost for item in plan.items]
    assert values[4][1] == pytest.approx(plan.cost)


def test_a_table_s_total_says_when_there_is_no_plan():
    result = report(table, [], case("paper.csv"))
    assert (
        found(result, TABLE, "tableColumn", "totalsRowLabel")[1] == grid(result)[2][1] == "no plan"
    )


def test_shared_formulas_are_spelt_out():
    data = template([["{{ plan.items.lot }}", "=A1*2", "=0"], [5, "=1", "=2"]])
    data = replaced(data, SHEET, "<f>A1", '<f t="shared" ref="B1:C2" si="0">A1')
    for number in "012":
        data = replaced(data, SHEET, f"<f>{number}</f>", '<f t="shared" si="0"/>')
    expected = [[f"=A{row}*2", f"=B{row}*2"] for row in (1, 2, 3, 4)]
    assert [row[1:] for row in grid(filled(data))] == expected


def test_array_formulas():
    def extras(_, sheet):
        sheet.write_array_formula("D2", "=SUM(B2:C2*2)")
        sheet.write_array_formula("A5:B5", "=B3:C3*2", None, 99)
        sheet.write_array_formula("A6", "=SUM(B2*C2)")
        sheet.write_dynamic_array_formula("A8", "=_xlfn._xlws.SORT(B2:B2)")
        sheet.write("A4", "=SUM(A5:B5)+SUM(A9:A20)")

    result = report(extras)
    formulas = zip(found(result, SHEET, "f", "ref"), found(result, SHEET, "f"), strict=True)
    assert {cells: formula for cells, formula in formulas if cells} == {
        **{f"D{row}": f"SUM(B{row}:C{row}*2)" for row in (2, 3, 4)},
        "A7:B7": "B5:C5*2",
        "A8": "SUM(B2:B4*C2:C4)",
        "A10": "_xlfn._xlws.SORT(B2:B4)",
    }
    assert not any(value is not None for row in grid(result, values=True)[5:] for value in row)
    assert b'cm="1"' in unzipped(result)[SHEET]


@pytest.mark.parametrize(
    ("extras", "message"),
    [
        (lambda _, s: s.write_array_formula("E1:E3", "=B1:B3"), "E1: this array formula"),
        (lambda b, s: s.merge_range("A5:A6", "{{ notes }}", b.add_format()), "A5: this cell is"),
        (lambda _, s: s.add_table("E2:F4"), "E2: .* header row of the table"),
        (lambda _, s: s.write("A1048575", "End"), "A1048575: .* row 1,048,577"),
    ],
)
def test_what_cannot_repeat_is_refused(extras, message):
    with pytest.raises(InputError, match=message):
        filled(template(ROWS, extras))


@pytest.mark.parametrize("answers", [(plant, 1), (case, "paper.csv"), (case, "no-optimum.csv")])
def test_every_feature_on_a_row_with_one_entry_or_none(answers):
    def extras(book, sheet):
        table(book, sheet)
        chart_of(categories="=Report!$A$2", values="=Report!$B$2:$C$2")(book, sheet)
        rule = {"type": "formula", "criteria": "=B2>B3", "format": book.add_format()}
        sheet.conditional_format("B2", rule)
        sheet.add_sparkline("D2", {"range": "Report!B2:C2"})
        sheet.merge_range("E2:F2", "{{ plan.items.lot }}", book.add_format({"text_wrap": True}))

    make, which = answers
    result = report(extras, [], make(which))
    assert found(result, SHEET, "formula") == ["B2>B3"]
    assert found(result, TABLE, "autoFilter", "ref") == ["A1:C2"]


def test_formats_are_pushed_off_the_last_row():
    result = report(lambda _, sheet: sheet.set_row(1_048_575, 30))
    assert found(result, SHEET, "row", "r")[-1] == "5"
