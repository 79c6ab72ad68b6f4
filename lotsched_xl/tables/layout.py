"""The vocabulary in which result sheets are described, for any writer to draw.

Rows and columns count from 0. Values are plain: text is never a formula, numbers are finite,
and None is a blank. Colours are "RRGGBB".
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from lotsched_xl.tables.cells import Area

Plain: TypeAlias = str | float | int | None

FONT = "Calibri"


@dataclass(frozen=True)
class Style:
    """How a cell looks. The font is always `FONT`, and its size is in points."""

    number_format: str = "General"  # an Excel format code, in its English form
    bold: bool = False
    italic: bool = False
    size: float = 11
    colour: str = "000000"
    fill: str | None = None
    align: Literal["general", "left", "center", "right"] = "general"
    vertical: Literal["top", "center", "bottom"] = "center"
    wrap: bool = False
    rule: str | None = None  # the colour of a thin line under the cell


class Cell(NamedTuple):
    """One cell with a style of its own, such as a title or a headline figure."""

    row: int
    column: int
    value: Plain
    style: Style
    span: int = 1  # how many columns are merged


class Column(NamedTuple):
    """Values down a column of a `Block`, all in one style."""

    values: Sequence[Plain]
    style: Style


class Block(NamedTuple):
    """Columns of equal length, side by side, from a top left cell.

    Every table that grows with the number of items is a block, which writers draw a column at a
    time.
    """

    row: int
    column: int
    columns: Sequence[Column]

    @property
    def area(self) -> Area:
        """The cells that it covers."""
        height = len(self.columns[0].values)
        return Area(
            self.row, self.column, self.row + height - 1, self.column + len(self.columns) - 1
        )


class Source(NamedTuple):
    """One column of cells that a chart plots."""

    sheet: str
    area: Area


@dataclass(frozen=True)
class Series:
    """One line or set of bars in a chart."""

    name: str
    x: Source  # the categories, in a bar chart
    y: Source
    colour: str | None  # None is invisible, as the gaps of a Gantt chart are
    mark: Literal["line", "dashes", "points"] = "line"  # in a scatter chart
    in_legend: bool = True


@dataclass(frozen=True)
class Axis:
    """A chart's axis. An end that is None is left to the spreadsheet."""

    title: str
    number_format: str = "General"
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Chart:
    """Bars lie flat with the first category on top; `x_axis` is then the category axis.

    "tornado" bars overlap fully, and "gantt" bars are stacked. Tick labels stay at the edge of
    the plot, and the legend is underneath.
    """

    kind: Literal["scatter", "tornado", "gantt"]
    title: str
    x_axis: Axis
    y_axis: Axis
    series: Sequence[Series]
    row: int = 0  # the cell of its top left corner
    column: int = 0
    width: int = 600  # in pixels, at 96 to the inch
    height: int = 370


@dataclass
class Sheet:
    """The description of a result sheet.

    It is shown without gridlines, and printed in landscape, one page wide.
    """

    title: str
    column_widths: Sequence[float]  # in characters, from column A
    cells: list[Cell] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    row_heights: dict[int, float] = field(default_factory=dict)  # in points; others are 15
    names: dict[str, Area] = field(default_factory=dict)  # workbook-wide, each starting "LS_"
    frozen_rows: int = 0
    repeated_row: int | None = None  # printed at the top of each later page
    print_area: Area | None = None


# The title that each result sheet has in one workbook, by its usual title.
Titles: TypeAlias = Mapping[str, str]
