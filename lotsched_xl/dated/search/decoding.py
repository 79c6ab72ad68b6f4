"""From the search's nodes to lots, and from lots to a plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lotsched_xl.dated.clock import LineClock
from lotsched_xl.dated.problem import DatedProblem, Production
from lotsched_xl.dated.search.kernel.state import NO_NODE, State
from lotsched_xl.dated.search.stretches import resume_by, stretches_of


class Piece(NamedTuple):
    """Unbroken work within one day, in line time."""

    day: int
    start: float
    hours: float


class Lot(NamedTuple):
    """A lot that the search has added."""

    line: int
    stretch: int  # its place in `stretches_of`
    item: int
    has_setup: bool  # False if it goes on with the line's opening lot
    pieces: list[Piece]


def lots_in(state: State) -> list[Lot]:
    """The lots of the state's present plan, by line and in order. Joined nodes make one lot."""
    found: list[Lot] = []
    nodes = state.lots[: state.chain["node_count"][0]]
    afters, heads = nodes["after"].tolist(), int(state.chain["first_head"][0])
    for origin in np.flatnonzero(nodes["before"][:heads] == NO_NODE).tolist():
        number = origin
        while (number := afters[number]) != NO_NODE:
            if number < heads:
                continue
            node = nodes[number]
            rows = state.pieces[node["pieces"] :][: node["piece_count"]][::-1]
            pieces = [Piece(*row) for row in rows[["day", "start", "hours"]].tolist() if row[2] > 0]
            if node["joined"] and node["before"] >= heads:
                found[-1].pieces.extend(pieces)
            else:
                place = int(node["line"]), int(node["boundary"]) - origin, int(node["item"])
                found.append(Lot(*place, not node["joined"], pieces))
    return found


def productions_of(problem: DatedProblem, lots: Sequence[Lot]) -> list[Production]:
    """The fixed runs and these lots. A piece is made earlier if its wait would lose the setup."""
    plan = list(problem.fixed)
    openings = problem.opening_lots
    number = max([0, *(row.lot for row in plan), *(opening.lot for opening in openings if opening)])
    clocks = [LineClock(hours) for hours in problem.open_hours]
    for lot in lots:
        clock, rate = clocks[lot.line], float(problem.production_rate[lot.line, lot.item])
        number += 1
        own_number, deadline, free_from = number, math.inf, 0.0
        if not lot.has_setup and (opening := openings[lot.line]):
            own_number, deadline = opening.lot, stretches_of(problem, lot.line)[0].resume_by
        for piece in lot.pieces:
            start = min(piece.start, max(deadline, free_from))
            if worked := clock.stretches(start, piece.hours):
                row = Production(lot.line, lot.item, own_number, worked[0][0], piece.hours * rate)
                plan.append(row)
                free_from = start + piece.hours
                if problem.setup_lost_after < math.inf:
                    deadline = resume_by(problem, lot.line, clock, worked[-1][1])
    return plan
