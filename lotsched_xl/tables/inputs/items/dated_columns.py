"""The columns of the items' table that only a dated plan reads."""

from collections.abc import Sequence

from lotsched_xl.phrases import listed
from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.steps.columns import Table
from lotsched_xl.tables.parsing.findings import Findings
from lotsched_xl.tables.parsing.header_rows import TableColumn
from lotsched_xl.tables.parsing.headers import Fit, match_header
from lotsched_xl.tables.parsing.text import quoted


def with_dated_headers(columns: Sequence[TableColumn]) -> list[TableColumn]:
    """The columns, with the header of a dated plan's field wherever that fits better."""

    def matched(column: TableColumn) -> TableColumn:
        header = match_header(column.text, fields.DATED_COLUMNS)
        is_better = header and (column.header is None or header.fit < column.header.fit)
        return column._replace(header=header) if is_better else column

    return list(map(matched, columns))


def warn_of_dated_columns(
    table: Table, spare: Sequence[TableColumn], has_plan_from: bool, findings: Findings
) -> None:
    """Without Plan from, they are left alone as any unknown column is, but not in silence."""
    unread = {
        column.text: header.field.key
        for column in with_dated_headers(spare)
        if (header := column.header)
        and header.field.is_dated
        and header.field.key != "on_hand"  # no repeating plan depends on it
        and header.fit <= Fit.BAD_UNIT
        and table.has_figures_under(column.position)
    }
    if unread:
        rounding = ", and its lots are not rounded" * ("lot_multiple" in unread.values())
        findings.warn(
            f"Not read: {listed([quoted(text) for text in unread], 9)}. A repeating plan takes no "
            f"account of {'it' if len(unread) == 1 else 'them'}{rounding}."
            + " For a dated plan, which does, fill in the setting Plan from."
            * (not has_plan_from)
        )
