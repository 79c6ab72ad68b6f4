"""Warnings about arrays that a formula worked out, which reach us without number formats.

There 2% is a bare 0.02 and 0:30 is 0.0208. A bare figure may well be meant as it stands, so only
those that look like a percentage or a time are queried.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest

from lotsched_xl.hosts.ranges import Cells, Raw
from lotsched_xl.phrases import readable
from lotsched_xl.problem.time_units import DAYS_IN
from lotsched_xl.tables.cells import column_number
from lotsched_xl.tables.inputs import ColumnReading, Inputs

_CURE = "An array has no formats: pass the range itself"
# Beyond these, nobody would have meant the figures as shares or as parts of a day.
_MOST_DECAY_A_DAY, _MOST_SCRAP, _MOST_OF_A_DAY = 0.1, 0.25, 0.25


def doubts(ranges: Mapping[str, Cells], inputs: Inputs) -> Iterator[str]:
    """Each such warning about the ranges. An array is recognised by having no sheet's name."""
    items, times = ranges["items"], ranges.get("changeover_times")
    for column in () if items.sheet else inputs.columns:
        place = column_number(column.column)
        rows = (items.rows[row][place : place + 1] for row in inputs.item_rows)
        figures = _figures(rows)
        if figures and _look_like_shares(figures, column, inputs):
            yield (
                f'{readable(figures[0])} under "{column.header}" was read as '
                f"{readable(figures[0])}%, not {readable(100 * figures[0])}%. {_CURE}."
            )
        elif column.unit.endswith(("hours", "minutes", "seconds")):
            yield from _clock_doubt(figures, f'under "{column.header}"')
    if "changeovers" in inputs.lists:
        arrays = (
            cells for name, cells in ranges.items() if "changeover" in name and not cells.sheet
        )
        for cells in (column for array in arrays for column in zip_longest(*array.rows)):
            if "day" not in str(cells).casefold():
                yield from _clock_doubt(_figures([cells]), "in the list of changeovers")
    elif times and not times.sheet and "day" not in str(times.rows[:1]).casefold():
        yield from _clock_doubt(_figures(times.rows), "in changeover_times")


def _figures(rows: Iterable[Sequence[Raw]]) -> list[float]:
    return [float(x) for row in rows for x in row if isinstance(x, float | int) and x > 0]


def _look_like_shares(figures: list[float], column: ColumnReading, inputs: Inputs) -> bool:
    if not column.unit.startswith("%") or " or " in column.unit or max(figures) >= 1:
        return False
    if column.meaning == "Decay rate":
        a_day = inputs.items.decay_rate.max() / DAYS_IN[inputs.settings.time_unit]
        return bool(100 * a_day <= _MOST_DECAY_A_DAY)
    return column.meaning != "Scrap rate" or max(figures) <= _MOST_SCRAP


def _clock_doubt(figures: list[float], where: str) -> Iterator[str]:
    """Warn if the figures are all whole minutes as fractions of a day, such as 0.0208333."""
    odd = [figure for figure in figures if figure != round(figure, 2)]
    are_minutes = all(abs(figure * 1440 - round(figure * 1440)) < 1e-6 for figure in figures)
    if odd and are_minutes and max(figures) <= _MOST_OF_A_DAY:
        hours, minutes = divmod(round(odd[0] * 1440), 60)
        yield f"{readable(odd[0])} {where} was not read as {hours}:{minutes:02}. {_CURE}."
