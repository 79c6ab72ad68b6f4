"""The report templates that come with the package. They use nothing that a user's cannot."""

import datetime
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from lotsched_xl.errors import FileError
from lotsched_xl.tables.results import look

TEMPLATE_NAMES = ("summary", "run-sheet")

# Plants differ in scale by many powers of ten, so the size of a figure picks its decimals.
_AMOUNT = "[>=100]#,##0;[=0]0;0.00"
_HOURS = "#,##0.0"
_A4 = 9

_Look = dict[str, Any]
_TITLE = {"bold": True, "font_size": 18, "font_color": f"#{look.NAVY}"}
_SMALL = {"font_size": 10, "font_color": f"#{look.GREY}"}
_PROSE = {"text_wrap": True, "indent": 1}
_ANSWER = _PROSE | {"bold": True, "font_size": 12, "font_color": f"#{look.NAVY}"}
_ANSWER |= {"bg_color": f"#{look.PALE}"}
_WARNING = _PROSE | {"font_color": f"#{look.WARNING.colour}", "bg_color": f"#{look.WARNING.fill}"}
_HEADING = _TITLE | {"font_size": 12, "valign": "bottom"}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": f"#{look.NAVY}", "text_wrap": True}
_BODY = {"bottom": 1, "bottom_color": f"#{look.RULE}"}
_BOXED = {"border": 1, "border_color": f"#{look.RULE}"}
_TOTAL = {"bold": True, "bg_color": f"#{look.PALE}"}
_TILE: _Look = {"align": "center", "bg_color": f"#{look.PALE}", "border_color": "#FFFFFF"}
_TILE |= {"left": 5, "right": 5}


class _ListColumn(NamedTuple):
    header: str
    field: str
    number_format: str | None = None  # None for text
    span: int = 1


class _TemplatePage:
    """One sheet, written from the top down."""

    def __init__(self, book: Any, title: str, widths: Sequence[float]) -> None:
        self.book, self.sheet = book, book.add_worksheet(title)
        self.row, self.width = 0, len(widths)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(_A4)
        self.sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        self.sheet.center_horizontally()
        self.sheet.set_footer(f"&L&8{title}, {{{{ date }}}}&R&8Page &P of &N")

    def put(self, column: int, text: str, style: _Look, span: int = 1) -> None:
        cell_format = self.book.add_format({"valign": "vcenter"} | style)
        if span > 1:
            self.sheet.merge_range(self.row, column, self.row, column + span - 1, "", cell_format)
        if text.startswith("="):
            self.sheet.write_formula(self.row, column, text, cell_format, "")
        else:
            self.sheet.write(self.row, column, text, cell_format)

    def next_row(self, height: float | None = None) -> None:
        if height:
            self.sheet.set_row(self.row, height)
        self.row += 1

    def title(self, text: str) -> None:
        self.put(0, text, _TITLE)
        date = _SMALL | {"align": "right", "num_format": "d mmmm yyyy"}
        self.put(self.width - 2, "{{ date }}", date, 2)
        self.next_row(32)

    def paragraph(self, text: str, style: _Look, height: float | None = None) -> None:
        self.put(0, text, style, self.width)
        self.next_row(height)

    def cells(self, columns: Sequence[_ListColumn], texts: Sequence[str], style: _Look) -> None:
        place = 0
        for column, text in zip(columns, texts, strict=True):
            figure: _Look = {"align": "right", "num_format": column.number_format}
            figure |= {} if style.get("text_wrap") else {"shrink": True}
            words = {"align": "left", "indent": 1, "text_wrap": True}
            self.put(place, text, style | (figure if column.number_format else words), column.span)
            place += column.span

    def table(self, columns: Sequence[_ListColumn], prefix: str, *, is_form: bool = False) -> int:
        """A header and a repeating row, which is returned. A form has boxes to write in."""
        self.cells(columns, [column.header for column in columns], _HEADER)
        self.next_row(34 if is_form else 20)
        fields = [column.field and f"{{{{ {prefix}.{column.field} }}}}" for column in columns]
        self.cells(columns, fields, _BOXED if is_form else _BODY)
        self.next_row(30 if is_form else None)
        return self.row - 1


def template_bytes(name: str) -> bytes:
    """One of TEMPLATE_NAMES, as an .xlsx file to fill or to edit."""
    if name not in TEMPLATE_NAMES:
        raise FileError(
            f'There is no report template "{name}". Use {" or ".join(TEMPLATE_NAMES)}, or give a'
            " file with its ending, such as .xlsx."
        )
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2026, 1, 1)})  # the same file each time
        (_summary if name == "summary" else _run_sheet)(book)
    return data.getvalue()


def _summary(book: Any) -> None:
    page = _TemplatePage(book, "Summary", [18, 10] + [14] * 6)
    page.title("Production plan")
    page.paragraph("{{ answer }}", _ANSWER)
    page.paragraph("{{ warnings }}", _WARNING)
    page.next_row(8)
    _tiles(page)
    _costs(page)
    page.next_row(12)
    limits = [
        _ListColumn("Limits that hold the plan back", "name", span=6),
        _ListColumn("Their cost per {{ time_unit }}", "cost", _AMOUNT, span=2),
    ]
    page.table(limits, "summary.limits")
    page.paragraph("Items that cost most, {{ summary.basis }}", _HEADING, 28)
    columns = [
        _ListColumn("Item", "name", span=2),
        _ListColumn("Every (days)", "every_days", _AMOUNT),
        _ListColumn("Mean lot", "lot", _AMOUNT),
        _ListColumn("Run (hours)", "run_hours", _HOURS),
        _ListColumn("Peak stock", "peak_stock", _AMOUNT),
        _ListColumn("Cost", "cost", _AMOUNT),
        _ListColumn("Share", "share", look.PERCENT),
    ]
    items = page.table(columns, "summary.items")
    page.paragraph("{{ summary.rest }}", _SMALL | {"indent": 1})
    _cost_chart(page, items)
    page.paragraph("Notes", _HEADING, 22)
    page.paragraph("{{ economic_answer }}", _SMALL | _PROSE)
    page.paragraph("{{ notes }}", _SMALL | _PROSE)
    page.sheet.print_area(0, 0, page.row - 1, page.width - 1)
    page.sheet.fit_to_pages(1, 1)


def _tiles(page: _TemplatePage) -> None:
    tiles = [
        _ListColumn("Cost per {{ time_unit }}", "{{ plan.cost }}", _AMOUNT),
        _ListColumn("Cycle", "{{ summary.cycle_text }}", "General"),
        _ListColumn("Highest line load", "{{ summary.load }}", look.PERCENT),
        _ListColumn(
            "Most left to save per {{ time_unit }}", "{{ summary.possible_saving }}", _AMOUNT
        ),
    ]
    for place, tile in enumerate(tiles):
        page.put(2 * place, tile.header, _SMALL | _TILE | {"valign": "bottom", "shrink": True}, 2)
    page.next_row(20)
    for place, tile in enumerate(tiles):
        figure = _TITLE | _TILE | {"num_format": tile.number_format, "shrink": True}
        page.put(2 * place, tile.field, figure, 2)
    page.next_row(32)


def _costs(page: _TemplatePage) -> None:
    page.paragraph("Cost per {{ time_unit }}", _HEADING, 28)
    parts = ("Setup", "Production", "Holding", "Disposal")
    columns = [
        _ListColumn("", "", span=3),
        *(_ListColumn(part, f"costs.{part.lower()}", _AMOUNT) for part in parts),
        _ListColumn("Total", "cost", _AMOUNT),
    ]
    page.cells(columns, [column.header for column in columns], _HEADER)
    page.next_row(20)
    for label, answer, style in (
        ("The plan", "plan", _BODY | {"bold": True}),
        ("The economic cycle T*, with no limits", "economic", _BODY),
    ):
        page.cells(columns, [label, *(f"{{{{ {answer}.{x.field} }}}}" for x in columns[1:])], style)
        page.next_row(18)


def _cost_chart(page: _TemplatePage, row: int) -> None:
    title, font = page.sheet.name, {"size": 9, "color": f"#{look.GREY}"}
    chart = page.book.add_chart({"type": "bar"})
    chart.add_series(
        {
            "name": "Cost",
            "categories": [title, row, 0, row, 0],
            "values": [title, row, 6, row, 6],
            "fill": {"color": f"#{look.BLUE}"},
            "gap": 50,
        }
    )
    axis = {"num_font": font, "name_font": font | {"bold": False}, "line": {"none": True}}
    grid = {"visible": True, "line": {"color": f"#{look.RULE}"}}
    chart.set_y_axis(
        axis | {"name": "Item", "reverse": True, "crossing": "max", "interval_unit": 1}
    )
    chart.set_x_axis(
        axis
        | {"name": "Cost per {{ time_unit }}, {{ summary.basis }}", "major_gridlines": grid}
        | {"min": 0, "num_format": "[>=1000]#,##0;General"}
    )
    chart.set_title({"none": True})
    chart.set_legend({"none": True})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 820, "height": 300})
    description = "A bar chart of the costs in the table above"
    page.sheet.insert_chart(page.row, 0, chart, {"description": description})
    page.next_row(228)


def _run_sheet(book: Any) -> None:
    page = _TemplatePage(book, "Run sheet", [12, 32, 21, 9, 21, 21, 9, 12, 9, 12, 9])
    page.title("Run sheet")
    page.paragraph("{{ answer }}", _ANSWER)
    page.next_row(8)
    columns = [
        _ListColumn("Line", "name"),
        _ListColumn("Item", "runs.item"),
        _ListColumn("Setup starts", "runs.when"),
        _ListColumn("Setup (min)", "runs.setup_minutes", "#,##0"),
        _ListColumn("Run starts", "runs.start_text"),
        _ListColumn("Run ends", "runs.end_text"),
        _ListColumn("Run (hours)", "runs.run_hours", _HOURS),
        _ListColumn("Quantity to make", "runs.quantity", _AMOUNT),
        _ListColumn("Then idle (hours)", "runs.idle_hours", _HOURS),
        _ListColumn("Made", ""),
        _ListColumn("Initials", ""),
    ]
    runs = page.table(columns, "plan.lines", is_form=True)
    totals = [
        f"=SUM({letter}{runs + 1}:{letter}{runs + 1})" if column.number_format else ""
        for letter, column in zip("ABCDEFGHIJK", columns, strict=True)
    ]
    page.cells(columns, ["Total", "of one cycle on each line", *totals[2:]], _TOTAL)
    page.next_row(20)
    new_line = {"type": "formula", "criteria": f"=$A{runs + 1}<>$A{runs}"}
    new_line["format"] = book.add_format(_BOXED | {"top": 1, "top_color": f"#{look.NAVY}"})
    page.sheet.conditional_format(runs, 0, runs, page.width - 1, new_line)
    page.paragraph("{{ warnings }}", _WARNING)
    page.paragraph("When each line starts over", _HEADING, 28)
    columns = [
        _ListColumn("Line", "name"),
        _ListColumn("Cycle", "cycle_text"),
        _ListColumn("Working hours", "cycle_hours", _HOURS),
        _ListColumn("Load", "load", look.PERCENT),
    ]
    page.table(columns, "plan.lines")
    page.next_row(8)
    page.paragraph(
        "Times count from the start of the cycle, in working time at"
        " {{ settings.working_hours_per_week }} hours a week. Quantities include rejects.",
        _SMALL | _PROSE,
    )
    page.sheet.set_landscape()
    page.sheet.freeze_panes(runs, 0)
    page.sheet.repeat_rows(runs - 1)
    page.sheet.print_area(0, 0, page.row - 1, page.width - 1)
    page.sheet.fit_to_pages(1, 0)
