"""The unit of time of the results, and of each rate that was typed without one."""

from collections.abc import Mapping

from lotsched_xl.phrases import listed
from lotsched_xl.problem.declarations import InputField
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.steps.columns import TO_IGNORE, Table
from lotsched_xl.tables.inputs.steps.time_conversion import give_period, refuse_bare_rate
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing import grids
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.header_rows import TableColumn
from lotsched_xl.tables.parsing.text import label, quoted
from lotsched_xl.tables.parsing.unit_words import TIMES, words_of
from lotsched_xl.tables.parsing.units import Span

_YEAR = Span("year")
_UNIT_WORDS = {"unit", "units", "uom", "per", "period", "basis", "frequency"}


def choose_time_unit(typed: TypedTable, setting: str | None) -> str:
    """The unit of the results: the Time unit `setting`, else Demand's unit, else the year."""
    demand = typed.figures[fields.DEMAND]
    periods = [unit.period for unit, _ in demand.by_unit() if unit.period]
    return setting or (periods[0].unit if periods else _YEAR.unit)


def complete_rates(typed: TypedTable, setting: Span | None) -> None:
    """Give each rate that has no unit of time Demand's, or refuse it where that is in doubt.

    `setting` is the Time unit setting, which a Demand with no unit takes.
    """
    rates = {field: column for field, column in typed.figures.items() if field.kind.is_rate}
    periods = {field: [unit.period for unit, _ in rates[field].by_unit()] for field in rates}
    stated = {
        period._replace(working=None): field
        for field in rates
        for period in periods[field]
        if period
    }
    bare = [field for field in rates if None in periods[field]]
    usual = next(filter(None, periods[fields.DEMAND]), None) or setting or _YEAR
    if fields.DEMAND in bare:
        bare.remove(fields.DEMAND)
        if not _complete_demand(typed, stated, setting, any(periods[fields.DEMAND])):
            return
    stated.setdefault(usual._replace(working=None), fields.DEMAND)
    taken = []
    for field in bare:
        if len(stated) > 1:
            refuse_bare_rate(typed, field, f"the other rates differ: {_list(stated)}")
        elif field is fields.HOLDING_RATE and usual != _YEAR:
            why = f"such a rate is usually per year, while the demand is per {usual}"
            refuse_bare_rate(typed, field, why)
        else:
            give_period(typed, field, usual)
            taken.append(field.title)
    if taken:
        verb = (
            "has no unit of time, so it was" if len(taken) == 1 else "have no unit of time, so were"
        )
        typed.findings.note(f"{listed(taken)} {verb} read per {usual}, like Demand.")


def refuse_bare_rates(typed: TypedTable) -> None:
    """With no Demand and no Time unit setting, nothing says what a rate with no unit is per."""
    for field, column in typed.figures.items():
        if field.kind.is_rate and not all(unit.period for unit, _ in column.by_unit()):
            refuse_bare_rate(typed, field, "there is no Demand or Time unit to take one from")


def _complete_demand(
    typed: TypedTable,
    stated: Mapping[Span, InputField],
    setting: Span | None,
    partly_stated: bool,
) -> bool:
    """Give a Demand with no unit its period. False if the `stated` ones make that doubtful."""
    period = setting or _YEAR
    others = {span: field for span, field in stated.items() if span != period}
    if others and (setting is None or (partly_stated and fields.DEMAND in others.values())):
        refuse_bare_rate(typed, fields.DEMAND, _list(others))
        return False
    give_period(typed, fields.DEMAND, period)
    why = "as the Time unit setting says" if setting else "the default"
    typed.findings.note(f"Demand has no unit of time, so it was read per {period}, {why}.")
    return True


def _list(stated: Mapping[Span, InputField]) -> str:
    return listed([f"{field.title} is per {period}" for period, field in stated.items()])


def refuse_unit_columns(table: Table, spare: list[TableColumn], findings: Findings) -> None:
    """Refuse an unread column that gives a unit of time row by row, such as "Period".

    Ignoring its "per week" would turn a Demand with no unit into a yearly one.
    """
    for column in spare:
        words = set(words_of(column.text))
        if words & _UNIT_WORDS and words <= {*_UNIT_WORDS, "demand", "time", "rate", "of"}:
            cells = grids.column_of(table.body[:20], column.position)
            if any(TIMES.keys() & words_of(label(cell)) for cell in cells):
                findings.refuse(
                    table.place(column),
                    f"{quoted(column.text)} holds units of time, which are read only from headers "
                    'and figures. Put the unit in the header, as in "Demand (per week)". '
                    f"{TO_IGNORE}",
                )
