"""The sheet Changeovers: the grids as a list, for every line or for one."""

from collections.abc import Mapping, Sequence

from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import Changeovers
from lotsched_xl.problem.rows import second_figures
from lotsched_xl.tables.cells import Grid
from lotsched_xl.tables.input_sheets import CHANGEOVER_COSTS, CHANGEOVER_TIMES, CHANGEOVERS
from lotsched_xl.tables.inputs import ListRows
from lotsched_xl.tables.inputs.changeover_grids import ChangeoverReader
from lotsched_xl.tables.inputs.dated_tables import as_rows
from lotsched_xl.tables.inputs.items.reader import ItemTable
from lotsched_xl.tables.inputs.lists import convert_list, header_candidates, list_rows, read_entries
from lotsched_xl.tables.inputs.settings.values import TypedSettings
from lotsched_xl.tables.inputs.steps.quantity_units import check_currencies, units_used
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing.findings import Findings, Place
from lotsched_xl.tables.parsing.units import Unit

_GRIDS = (CHANGEOVER_TIMES.key, CHANGEOVER_COSTS.key)


def with_list_apart(ranges: Mapping[str, Grid | None]) -> dict[str, Grid | None]:
    """A formula's ranges, with a list that was passed in place of a grid under its own key."""
    lists = {key: grid for key in _GRIDS if (grid := ranges.get(key)) and _is_list(grid)}
    if not lists:
        return dict(ranges)
    first, *others = lists.values()
    if any(other.rows != first.rows for other in others):
        raise InputError(
            "changeover_times and changeover_costs are two different lists. Pass one list with "
            "both Time and Cost as either, and leave the other empty."
        )
    return {key: grid for key, grid in ranges.items() if key not in lists} | {
        CHANGEOVERS.key: first
    }


def _is_list(grid: Grid) -> bool:
    headers = ({field.key for field in named} for named in header_candidates(CHANGEOVERS, grid))
    return any(keys >= {"before", "after"} and keys & {"time", "cost"} for keys in headers)


def formulas_note(grids: Sequence[Changeovers]) -> str:
    """What it takes for a workbook's formulas to agree with Solve, which has read the list."""
    if all(grids):
        return (
            "A formula can take only two of the sheets Changeovers, Changeover times and "
            "Changeover costs, so it may differ from Results. Move one grid into the list."
        )
    free = next(key for key, grid in zip(_GRIDS, grids, strict=True) if not grid)
    return f"Pass the sheet Changeovers to a formula as {free}, or it may differ from Results."


def check_changeover_list(
    typed: TypedTable, names: ChangeoverReader, times: Changeovers, costs: Changeovers
) -> None:
    """Refuse unknown names, and figures that contradict the grids or one another."""
    if not typed.figures:
        text = 'no column is headed "Time" or "Cost". Add one.'
        typed.findings.refuse(next(iter(typed.sources.values())).place, text)
    names.match_names(typed)
    entries = list_rows(CHANGEOVERS, typed)
    rows = as_rows(CHANGEOVERS.key, entries)
    for row, figure, text in second_figures(rows, times, costs):
        if rows[row].before and rows[row].after:
            typed.findings.refuse(entries.place(figure, row), text)


def changeover_list_if_sound(
    grid: Grid,
    items: ItemTable,
    settings: TypedSettings,
    names: ChangeoverReader,
    grids: Sequence[Changeovers],
    priced: Sequence[tuple[Place | str, Unit]],
) -> dict[str, ListRows]:
    """The list by its key, for a plant with no dated plan.

    The sheet may then be the user's own, so one that cannot be read gets only a warning.
    """
    trial, findings = Findings(), items.typed.findings
    typed = read_entries(CHANGEOVERS, grid, items, settings, trial)
    if typed:
        convert_list(CHANGEOVERS, typed, items)
        check_changeover_list(typed, names, *grids)
        check_currencies([*priced, *units_used(typed)], trial)
    try:
        trial.raise_faults()
    except InputError as error:
        findings.warn(f'The sheet "{grid.name}" was not read. {error.problems[0].text}')
        return {}
    findings.warnings += trial.warnings
    findings.notes += trial.notes
    return {CHANGEOVERS.key: list_rows(CHANGEOVERS, typed)} if typed else {}
