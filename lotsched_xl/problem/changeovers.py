"""What a setup takes and costs, given what ran before it on the line."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lotsched_xl.errors import InputError
from lotsched_xl.problem.items import Changeovers, Floats, Indices
from lotsched_xl.problem.modes import Modes

MOST_ITEMS_WITH_CHANGEOVERS = 2000


@dataclass(frozen=True)
class SetupMatrix:
    """Setup times and costs, indexed [mode before, mode after].

    Where no setup depends on the sequence, one row serves for every mode before.
    """

    times: Floats
    costs: Floats

    @classmethod
    def of(cls, modes: Modes) -> Self:
        """From the items' changeover tables, and each mode's own setup where they are blank."""
        items, count = modes.items, len(modes.item)
        own = cls(modes.column("setup_time")[None], modes.column("setup_cost")[None])
        if not (items.changeover_times or items.changeover_costs):
            return own
        if count > MOST_ITEMS_WITH_CHANGEOVERS:
            raise InputError(
                f"Changeover tables take at most {MOST_ITEMS_WITH_CHANGEOVERS:,} items, and there "
                f"are {count:,}. Plan each line by itself, or remove the tables."
            )
        times = _matrix(modes, items.changeover_times, own.times)
        costs = _matrix(modes, items.changeover_costs, own.costs)
        unchanged = (times == own.times).all() and (costs == own.costs).all()
        return own if unchanged else cls(times, costs)

    @property
    def depend_on_sequence(self) -> bool:
        """Whether any setup depends on what ran before."""
        return len(self.times) > 1

    def least(self) -> tuple[Floats, Floats]:
        """Per mode, a setup time and cost whose sums over any sequence are at most the true."""
        return np.add(*reduction(self.times)), np.add(*reduction(self.costs))

    def among(self, modes: Indices) -> Self:
        """The matrix of these modes alone, in that order."""
        if np.array_equal(modes, np.arange(self.times.shape[1])):
            return self
        entries = np.ix_(modes if self.depend_on_sequence else np.zeros(1, dtype=np.intp), modes)
        return type(self)(self.times[entries], self.costs[entries])

    def between(self, before: Indices | int, after: Indices | int) -> tuple[Floats, Floats]:
        """The times and the costs of changing from the modes `before` to the modes `after`."""
        row = np.asarray(before) if self.depend_on_sequence else np.zeros_like(before)
        return self.times[row, after], self.costs[row, after]

    def along(self, sequence: Indices) -> tuple[Floats, Floats]:
        """The time and the cost of the setup before each run of a repeating sequence of modes."""
        return self.between(np.roll(sequence, 1, axis=-1), sequence)


def reduction(matrix: Floats) -> tuple[Floats, Floats]:
    """Column minima, and the row minima of what is left: the reduction of a TSP's cost matrix.

    They are the least that entering each mode costs, and the least more for leaving it.
    """
    entering = matrix.min(axis=0)
    return entering, (matrix - entering).min(axis=1)


def changeover_matrix(
    names: Sequence[str], families: Sequence[str | None], table: Changeovers
) -> Floats:
    """The table as [item before, item after], with NaN where the item's own setup counts."""
    named = {name: position for position, name in enumerate(names)}
    members: dict[str, list[int]] = {}
    for position, family in enumerate(families):
        if family:
            members.setdefault(family, []).append(position)
    down = {family: np.array(positions)[:, None] for family, positions in members.items()}
    matrix = np.full((len(names), len(names)), np.nan)
    # From the most general to the most specific, so that the last one written wins.
    for sources, targets in ((down, members), (named, members), (down, named), (named, named)):
        for (source, target), value in table.items():
            if source in sources and target in targets:
                matrix[sources[source], targets[target]] = value
    np.fill_diagonal(matrix, np.nan)
    return matrix


def _matrix(modes: Modes, table: Changeovers, own: Floats) -> Floats:
    rows, places = np.unique(modes.item, return_inverse=True)
    names = [modes.items.names[row] for row in rows.tolist()]
    by_item = changeover_matrix(names, [modes.items.family[row] for row in rows.tolist()], table)
    matrix = by_item[np.ix_(places, places)] if modes.offer_choice else by_item
    np.copyto(matrix, own, where=np.isnan(matrix))
    return matrix
