"""A mixed schedule for the whole plant, by decomposition into one problem per line.

The lines are tied only by the assignment of the items and by the shared resources. A few
assignments are each tried with a short search, and the best gets the full one. Under an assignment,
the lines are searched in turn by `evolution`. Each gets the least of each resource that its items
need, plus a part of the rest in proportion to what they would take at their own cycles. What a line
leaves unused passes to those after it.

An item's *own cycle* is its best in the Lagrangian relaxation, where it shares a cycle with no
other. Costs are *avoidable* costs per time unit: those of setups and stock, above what any plan
pays.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lotsched_xl.cyclic.bounds.lagrangian import lagrangian_bound, typical_cycles
from lotsched_xl.cyclic.common.assignment import cheapest_common, fixed_assignment, good_assignments
from lotsched_xl.cyclic.common.assignment_search import level_assignment
from lotsched_xl.cyclic.common.held_karp import pareto_front
from lotsched_xl.cyclic.common.selection import CommonCycles
from lotsched_xl.cyclic.elsp import Elsp
from lotsched_xl.cyclic.evaluation import Evaluation
from lotsched_xl.cyclic.mixed import evolution
from lotsched_xl.cyclic.mixed.evolution import EvolutionarySearch, Report, WorkBudget
from lotsched_xl.cyclic.mixed.interior_point import Timing
from lotsched_xl.cyclic.ties import first_minimum, whole_numbers
from lotsched_xl.cyclic.timetable import Timetable
from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.progress import Progress


class DecompositionParams:
    """How the work is shared out. Budgets are counted in items' worth of work."""

    work_per_item = 80_000  # in the units of `TimingSolver.work`, at a `Search effort` of 1
    least_items = 4  # a line with fewer items gets the work of this many
    changeover_factor = 1.25  # for a line on which the sequence matters
    items_if_poor = 10  # a small plant with a poor plan is searched as long as one of this size
    more_items_if_none_fits = 30  # the search runs longer while it has no plan
    trial_share = 0.2  # of the full work, for each assignment that is tried
    most_tours = 6  # from the line's Pareto front, to build sequences on
    least_gain = 1e-6  # the share of the avoidable cost that a mixed schedule must save


_Params = DecompositionParams


def cheapest_mixed(elsp: Elsp, common: CommonCycles | None, progress: Progress) -> list[Timetable]:
    """The best timetables found, one per line in use, or none unless they beat `common`."""
    assignments, cycles = _assignments(elsp, common), elsp.clipped(lagrangian_bound(elsp).cycles)
    # Efforts, as multiples of one full search: `trial` for each assignment, and `whole` in all.
    trial = _Params.trial_share if len(assignments) > 1 else 0.0
    whole = len(assignments) * trial + 1
    report = partial(progress, "Searching for a mixed schedule")

    def search(assignment: Indices, done: float, effort: float) -> list[Timetable]:
        part = _part_of(report, done / whole, effort / whole)
        return _schedule(elsp, assignment, cycles, effort, part)

    def scores(found: Sequence[list[Timetable]]) -> Floats:
        totals = (sum(_score(elsp, table) for table in each) if each else np.inf for each in found)
        return np.array(list(totals))

    found = [search(each, n * trial, trial) for n, each in enumerate(assignments) if trial]
    found.append(search(assignments[first_minimum(scores(found)) if trial else 0], whole - 1, 1.0))
    best = first_minimum(scores(found))
    to_beat = common.cost * (1 - _Params.least_gain) if common else np.inf
    return found[best] if scores(found)[best] < to_beat else []


def _timetable(elsp: Elsp, timing: Timing) -> Timetable:
    first_setup = elsp.changeovers.along(timing.sequence)[0][0]
    return Timetable(0, timing.cycle, timing.sequence, timing.starts + first_setup, timing.covers)


def _score(elsp: Elsp, table: Timetable) -> float:
    items = len(np.unique(table.sequence))
    return evolution.with_length_penalty(table.cost(elsp), len(table.sequence), items)


def _assignments(elsp: Elsp, common: CommonCycles | None) -> list[Indices]:
    """The common cycle's assignment, which puts like cycles together, and one with level loads."""
    if (assignment := fixed_assignment(elsp)) is not None:
        return [assignment]
    assignments = [common.assignment()] if common else good_assignments(elsp)[:2]
    level = level_assignment(elsp, typical_cycles(elsp))
    is_new = not any(np.array_equal(level, each) for each in assignments)
    return [*assignments, level] if is_new else assignments


def _schedule(
    elsp: Elsp, assignment: Indices, own_cycles: Floats, effort: float, report: Report
) -> list[Timetable]:
    """A timetable per line under this assignment, or none at all if some line has none."""
    # [resource, item]: what its smallest lot takes, and how much more its own cycle would. The
    # 1e-100 avoids 0 / 0 where no item wants more.
    least = elsp.resource_use(elsp.min_cover)
    wanted = np.maximum(elsp.resource_use(own_cycles) - least, 0.0) + 1e-100
    # The search draws random numbers, so its items need an order that sorting the table keeps.
    names = np.array(elsp.items.names)[elsp.modes.item]
    by_size = np.lexsort((names, whole_numbers(elsp.lots.utilisation)))
    capacities, done, timetables = elsp.capacities, 0.0, []
    for line in np.unique(assignment).tolist():
        # `waiting` marks the items of this line and of those still to be searched.
        members, waiting = by_size[assignment[by_size] == line], assignment >= line
        rest = capacities - least[:, waiting].sum(axis=1)
        share = wanted[:, members].sum(axis=1) / wanted[:, waiting].sum(axis=1)
        part = elsp.subproblem(members, least[:, members].sum(axis=1) + share * rest)
        weight = len(members) / len(elsp)
        table = _line(part, _budget(part, effort, weight), _part_of(report, done, weight))
        if table is None:
            return []
        timetables.append(replace(table, line=line, sequence=members[table.sequence]))
        used = part.resource_use(Evaluation(part, [table]).extreme_covers()).sum(axis=1)
        capacities, done = capacities - used, done + weight
    return timetables


def _part_of(report: Report, done: float, weight: float) -> Report:
    """Reports a task that starts when `done` of the whole is done, and is `weight` of it."""
    return lambda share: report(min(done + weight * share, 1.0))


def _budget(line: Elsp, effort: float, weight: float) -> WorkBudget:
    """`effort` is a share of the full work, and `weight` the line's share of the plant's items."""
    per_item = effort * line.settings.search_effort * _Params.work_per_item
    size = max(len(line), _Params.least_items)
    usual = size * (_Params.changeover_factor if line.sequence_matters else 1)
    # Under Policy = common this search only backs a piece of advice, so it gets no extra work.
    weight = weight if line.settings.policy == "mixed" else 0.0
    sizes = usual, weight * _Params.items_if_poor, usual + weight * _Params.more_items_if_none_fits
    return WorkBudget(*(per_item * each for each in sizes))


def _line(elsp: Elsp, budget: WorkBudget, report: Report) -> Timetable | None:
    """The better of the common cycle and the search's best, on an ELSP of one line."""
    common = cheapest_common(elsp)
    if common and elsp.is_unbounded(common.cycles).any():
        common = common.with_finite_cycles(elsp)
        return common.timetables(elsp)[0] if common else None
    found = common.timetables(elsp) if common else []
    if (len(elsp) > 1 or elsp.cycle_step) and elsp.lots.utilisation.sum() < 1:
        tours = pareto_front(elsp, np.arange(len(elsp)))
        spread = np.linspace(0, len(tours) - 1, min(len(tours), _Params.most_tours)).astype(int)
        timing = EvolutionarySearch(elsp, [tours[each] for each in spread], budget, report).best()
        if timing and not (found and timing.cost > found[0].cost(elsp) * (1 - _Params.least_gain)):
            found.append(_timetable(elsp, timing))
    scores: Floats = np.array([_score(elsp, table) for table in found])
    return found[first_minimum(scores)] if found else None
