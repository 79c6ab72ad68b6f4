"""The line assignment under the common cycle: complete enumeration, or local search if it is large.

An assignment says which line makes each item. A small problem lists them all, counting like lines
only once, and `selection` picks the cheapest, on like or unlike lines. A large one gets a few good
assignments from `assignment_search`, which takes the lines to be alike. Outside the enumeration, an
assignment is an array with the line of each mode.

A *mode* is an item on a line that can make it. Like lines share one mode per item, and on unlike
lines an item has a mode for each.
"""

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import typical_cycles
from lotsched_xl.cyclic.common import held_karp
from lotsched_xl.cyclic.common.assignment_search import AssignmentSearch
from lotsched_xl.cyclic.common.selection import EMPTY, CommonCycles, CycleSelector
from lotsched_xl.cyclic.elsp import ROUNDING, Elsp, UnlikeLinesError
from lotsched_xl.cyclic.ties import TIE
from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.lines import ANY_LINE
from lotsched_xl.progress import Progress


class AssignmentParams:
    """The sizes that each method takes."""

    most_items_exact, most_items_searched = 10, 10_000
    most_assignments = 2_000_000  # in the enumeration; only many unlike lines come near it
    pricing_rounds = 2  # further searches, each at the shadow prices that the last one left
    prohibitive_price = 100  # for all of a resource, as a multiple of the plant's cost


def cheapest_common(elsp: Elsp, progress: Progress | None = None) -> CommonCycles | None:
    """The cheapest common cycles found within every limit. `is_exact` says if they are the best."""
    if (assignment := fixed_assignment(elsp)) is not None:
        if progress and not is_exact(elsp):
            progress("Searching for the best order", 0.0)
        return cheapest_among(elsp, [assignment])
    if is_exact(elsp):
        return _enumerated(elsp)
    if elsp.modes.sum_of_least(elsp.lots.utilisation) > len(elsp.lines) * (1 + ROUNDING):
        return None
    return _searched(elsp, progress)


def has_common(elsp: Elsp, share_of_effort: float = 1.0) -> bool:
    """True only if `cheapest_common` finds something. Less effort stops the same search sooner."""
    if fixed_assignment(elsp) is not None or is_exact(elsp) or elsp.resources:
        return cheapest_common(elsp) is not None
    effort = share_of_effort * elsp.settings.search_effort
    found = AssignmentSearch(elsp, np.zeros(0)).best(effort, any_that_fits=True)
    return cheapest_among(elsp, found) is not None


def is_exact(elsp: Elsp) -> bool:
    """Whether `cheapest_common` tries every assignment and every sequence."""
    if (assignment := fixed_assignment(elsp)) is None:
        return elsp.modes.item_count <= AssignmentParams.most_items_exact
    return (
        not elsp.sequence_matters
        or np.bincount(assignment).max() <= held_karp.HeldKarpParams.most_modes
    )


def fixed_assignment(elsp: Elsp) -> Indices | None:
    """The only assignment, if the input leaves no choice."""
    if len(elsp.lines) == 1:
        return np.zeros(len(elsp), dtype=np.intp)
    return None if elsp.modes.offer_choice or ANY_LINE in elsp.modes.line else elsp.modes.line


def good_assignments(
    elsp: Elsp, prices: Floats | None = None, progress: Progress | None = None
) -> list[Indices]:
    """A few, best first, with the shared resources at these prices. They may break limits."""
    if (assignment := fixed_assignment(elsp)) is not None:
        return [assignment]
    if len(elsp) > (most := AssignmentParams.most_items_searched):
        raise InputError(
            f"At most {most:,} items can be shared among lines, and there are "
            f"{len(elsp):,}. Give each item its line in the Line column, or set Lines to 1."
        )
    search = AssignmentSearch(elsp, 0 * elsp.capacities if prices is None else prices)
    return search.best(elsp.settings.search_effort, progress)


def least_infeasible_assignments(elsp: Elsp) -> list[Indices]:
    """The assignments that break the limits least, for a problem that has no plan."""
    if fixed_assignment(elsp) is not None or not elsp.resources:
        return good_assignments(elsp)
    return good_assignments(elsp, _prohibitive_prices(elsp)) + good_assignments(elsp)[:1]


def cheapest_among(elsp: Elsp, assignments: list[Indices]) -> CommonCycles | None:
    """The cheapest sequences and cycles under any of these assignments, if one is feasible."""
    fronts: list[held_karp.ParetoFront] = []
    sets = np.full((len(assignments), len(elsp.lines)), EMPTY)
    for row, assignment in enumerate(assignments):
        for line in np.flatnonzero(np.bincount(assignment)):
            sets[row, line] = len(fronts)
            fronts.append(held_karp.pareto_front(elsp, np.flatnonzero(assignment == line)))
    return CycleSelector(elsp, fronts).cheapest(sets)


def _searched(elsp: Elsp, progress: Progress | None) -> CommonCycles | None:
    """The search knows shared resources only by their prices, so it is repeated with new ones."""
    best = cheapest_among(elsp, good_assignments(elsp, None, progress))
    for _ in range(AssignmentParams.pricing_rounds if elsp.resources else 0):
        if best and not best.resource_prices.any():
            break
        prices = best.resource_prices if best else _prohibitive_prices(elsp)
        trial = cheapest_among(elsp, good_assignments(elsp, prices, progress))
        if not trial or (best and trial.cost >= best.cost * (1 - TIE)):
            break
        best = trial
    return best


def _prohibitive_prices(elsp: Elsp) -> Floats:
    """Prices at which the shared resources outweigh every other cost."""
    cycles = typical_cycles(elsp)
    cost = ((elsp.changeovers.costs.max(axis=0) + elsp.lots.stock_cost(cycles)) / cycles).sum()
    return AssignmentParams.prohibitive_price * float(cost or 1 / elsp.day) / elsp.capacities


def _enumerated(elsp: Elsp) -> CommonCycles | None:
    lines = np.arange(len(elsp.lines))[:, None]
    line, mode = np.nonzero((elsp.modes.line == lines) | (elsp.modes.line == ANY_LINE))
    # [line, item]: the item's mode on that line, or −1.
    table = np.full((len(lines), elsp.modes.item_count), -1)
    table[line, np.unique(elsp.modes.item, return_inverse=True)[1][mode]] = mode
    # Lines with the same modes are of one kind, and share their sets. Where a line cannot make an
    # item, another line's mode holds its place in the bit masks, and no assignment uses it.
    filled = np.where(table < 0, table.max(axis=0), table)
    kinds, kind_of_line = np.unique(filled, axis=0, return_inverse=True)
    fronts = [front for modes in kinds for front in held_karp.fronts_of_subsets(elsp, modes)]
    # Each kind has a block of `fronts`, in which the set with bit mask m is at m − 1.
    masks, offsets = _every_assignment(table), kind_of_line.ravel() * len(fronts) // len(kinds)
    return CycleSelector(elsp, fronts).cheapest(np.where(masks, offsets + masks - 1, EMPTY))


def _every_assignment(table: Indices) -> Indices:
    """[assignment, line]: the line's items as a bit mask. `table` is as in `_enumerated`."""
    allowed, masks = table >= 0, np.zeros((1, len(table)), dtype=np.intp)
    # [i, j]: whether line i comes before line j and is like it.
    earlier_twins = np.triu((table[:, None] == table).all(axis=2), 1)
    # Items with only one possible line go first, which keeps the table small for longest.
    for item in np.argsort(allowed.sum(axis=0) > 1, kind="stable"):
        # Empty lines that are alike are interchangeable, so only the first of them is tried.
        empty = masks == 0
        row, line = np.nonzero(allowed[:, item] & ~(empty & (empty @ earlier_twins)))
        if len(row) > AssignmentParams.most_assignments:
            raise UnlikeLinesError("There are too many unlike lines to try every assignment.")
        masks = masks[row]
        masks[np.arange(len(row)), line] |= 1 << item
    return masks
