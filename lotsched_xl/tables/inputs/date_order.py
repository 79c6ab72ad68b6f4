"""Reading the dates of each table, once it is known whether the day or the month comes first."""

from collections.abc import Iterable, Mapping
from datetime import date

from lotsched_xl.problem.declarations import InputField
from lotsched_xl.tables.cells import Value
from lotsched_xl.tables.parsing.dates import (
    AmbiguousDateError,
    DateStyle,
    proven_order,
    read_value,
)
from lotsched_xl.tables.parsing.figures import why_no_value
from lotsched_xl.tables.parsing.findings import Findings, UnreadableError
from lotsched_xl.tables.parsing.text import quoted


class DateReader:
    """A table's own dates decide. Failing them the Date order setting does, or the other tables."""

    def __init__(
        self, tables: Mapping[str, Iterable[Value]], setting: str | None, findings: Findings
    ) -> None:
        """`tables` holds each table's cells of dates, by its title."""
        self._orders = {title: proven_order(cells) for title, cells in tables.items()}
        self._setting, self._findings = setting, findings

    def read(self, cell: Value, field: InputField, title: str, day_zero: date) -> object:
        """The value of a cell in the table `title`. An UnreadableError follows the field's name."""
        if fault := why_no_value(cell):
            raise UnreadableError(fault)
        style = DateStyle(self._orders.get(title) or self._setting, day_zero)
        try:
            try:
                return read_value(cell, field.kind, style)
            except AmbiguousDateError:
                others = {order: other for other, order in self._orders.items() if order}
                if len(others) != 1:
                    raise
                ((order, other),) = others.items()
                self._findings.warn(
                    f"{title}: dates were read with the {order}, as those in {other} must be. If "
                    "that is wrong, set Date order."
                )
                return read_value(cell, field.kind, style._replace(order=order))
        except UnreadableError as error:
            raise UnreadableError(f", {quoted(cell)}, {error}") from None
