"""Linear and mixed-integer programs for HiGHS, stated a block of columns or rows at a time.

    program = LinearProgram()
    made = program.add_columns((items, days), cost=unit_cost[:, None], where=can_be_made)
    hours = program.add_rows(days, upper=open_hours)
    program.add_terms(hours, made, 1 / rate[:, None])  # broadcast, so summed over the items
    quantities = program.solve().values_of(made)

Work is limited by counts, never by the clock, so a program always gives the same answer. Threads
may each solve a program of their own at once: HiGHS runs without the GIL.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotsched_xl.problem.items import Floats, Indices

# The index of a column or row that `where` left out. A term that names it is dropped.
ABSENT = -1

_NO_LIMIT = 2**31 - 1

Shape = int | tuple[int, ...]


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """Where the solver stopped. The values mean something only if `is_feasible`."""

    is_optimal: bool
    is_feasible: bool
    objective: float
    values: Floats  # [column]
    duals: Floats  # [row]: the objective's rise per unit rise of the row's bound
    iterations: int
    mip_bound: float = -np.inf  # what branch and bound has proved, with integer columns

    def values_of(self, columns: Indices) -> Floats:
        """The values of a block of columns, in its shape, with 0 for those that are absent."""
        return np.append(self.values, 0.0)[columns]

    def duals_of(self, rows: Indices) -> Floats:
        """The duals of a block of rows, in its shape, with 0 for those that are absent."""
        return np.append(self.duals, 0.0)[rows]


class LinearProgram:
    """Minimise cost · x, with bounds on each column x and on each row's sum of terms.

    A solve starts from the last one's basis after a change of costs or bounds, or after new rows.
    New columns, or new terms in old rows, make it start afresh.
    """

    def __init__(self) -> None:
        self.cost, self.lower, self.upper = np.empty(0), np.empty(0), np.empty(0)
        self.row_lower, self.row_upper = np.empty(0), np.empty(0)
        self._is_integer = np.empty(0, np.int32)
        self._terms = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
        self._loaded_blocks = 0  # how many of `_terms` HiGHS has
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set_options(output_flag=False, threads=1)

    def add_columns(
        self,
        shape: Shape,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Indices:
        """Add a block of columns and return their indices. Arguments broadcast to `shape`."""
        present = np.broadcast_to(np.asarray(where, bool), shape)
        columns = _numbered(present, len(self.cost))
        self.cost = _extended(self.cost, cost, present)
        self.lower = _extended(self.lower, lower, present)
        self.upper = _extended(self.upper, upper, present)
        self._is_integer = np.append(self._is_integer, np.full(present.sum(), integer, np.int32))
        return columns

    def add_rows(
        self,
        shape: Shape,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
    ) -> Indices:
        """Add a block of rows, as yet without terms, and return their indices."""
        present = np.broadcast_to(np.asarray(where, bool), shape)
        rows = _numbered(present, len(self.row_lower))
        self.row_lower = _extended(self.row_lower, lower, present)
        self.row_upper = _extended(self.row_upper, upper, present)
        return rows

    def add_terms(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add coefficient × column to each row. The three broadcast together; repeats add up."""
        row, column, value = np.broadcast_arrays(rows, columns, np.asarray(coefficients, float))
        kept = (row != ABSENT) & (column != ABSENT) & (value != 0)
        self._terms.append((row[kept], column[kept], value[kept]))

    def set_costs(self, columns: ArrayLike, cost: ArrayLike) -> None:
        """Change the cost of these columns."""
        _assign(self.cost, columns, cost)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of these columns."""
        _assign(self.lower, columns, lower)
        _assign(self.upper, columns, upper)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of these rows."""
        _assign(self.row_lower, rows, lower)
        _assign(self.row_upper, rows, upper)

    def set_options(self, **options: bool | int | float | str) -> None:
        """Set options of HiGHS by its names for them, such as `mip_rel_gap`."""
        for name, value in options.items():
            _require(self._highs.setOptionValue(name, value), f"the option {name} = {value}")

    def solve(
        self, *, iteration_limit: int = _NO_LIMIT, node_limit: int = _NO_LIMIT
    ) -> LinearSolution:
        """Solve, stopping at these counts: of iterations for an LP, or of nodes for a MIP."""
        if not len(self.cost):  # HiGHS does not judge the rows of an empty program
            holds = bool(np.all((self.row_lower <= 0) & (self.row_upper >= 0)))
            return LinearSolution(holds, holds, 0.0, np.empty(0), np.zeros(len(self.row_lower)), 0)
        self._load()
        self.set_options(
            simplex_iteration_limit=iteration_limit,
            ipm_iteration_limit=iteration_limit,
            mip_max_nodes=node_limit,
        )
        self._highs.run()
        info, found = self._highs.getInfo(), self._highs.getSolution()
        is_optimal = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return LinearSolution(
            is_optimal=is_optimal,
            is_feasible=is_optimal
            or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible,
            objective=info.objective_function_value,
            values=np.array(found.col_value) if found.value_valid else np.zeros(len(self.cost)),
            duals=np.array(found.row_dual) if found.dual_valid else np.zeros(len(self.row_lower)),
            iterations=max(info.simplex_iteration_count, 0) + max(info.ipm_iteration_count, 0),
            mip_bound=info.mip_dual_bound if self._is_integer.any() else -np.inf,
        )

    def terms(self, first_block: int = 0) -> tuple[Indices, Indices, Floats]:
        """The rows, columns and coefficients of the terms, by row and then by column."""
        blocks = [self._terms[0], *self._terms[first_block:]]
        rows, columns, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
        width = max(len(self.cost), 1)
        cells, cell_of_term = np.unique(rows * width + columns, return_inverse=True)
        return cells // width, cells % width, np.bincount(cell_of_term, values).astype(float)

    def _load(self) -> None:
        """Bring HiGHS's copy up to date, keeping its basis where the program only gained rows."""
        highs = self._highs
        width, height = len(self.cost), len(self.row_lower)
        loaded_rows = highs.getNumRow()
        every_column = np.arange(width, dtype=np.int32)
        new_blocks = self._terms[self._loaded_blocks :]
        if highs.getNumCol() != width or any(np.any(new[0] < loaded_rows) for new in new_blocks):
            highs.clearModel()
            loaded_rows = self._loaded_blocks = 0
            _require(highs.addVars(width, self.lower, self.upper), "a column's bounds")
            if self._is_integer.any():
                highs.changeColsIntegrality(width, every_column, self._is_integer.astype(np.uint8))
        _require(highs.changeColsCost(width, every_column, self.cost), "a cost")
        _require(highs.changeColsBounds(width, every_column, self.lower, self.upper), "a bound")
        old, new = slice(loaded_rows), slice(loaded_rows, height)
        if loaded_rows:
            status = highs.changeRowsBounds(  # type: ignore[attr-defined]
                loaded_rows,
                np.arange(loaded_rows, dtype=np.int32),
                self.row_lower[old],
                self.row_upper[old],
            )
            _require(status, "a row's bounds")
        if height > loaded_rows:
            rows, columns, values = self.terms(self._loaded_blocks)
            status = highs.addRows(
                height - loaded_rows,
                self.row_lower[new],
                self.row_upper[new],
                len(values),
                np.searchsorted(rows, np.arange(loaded_rows, height)).astype(np.int32),
                columns.astype(np.int32),
                values,
            )
            _require(status, "a row")
        self._loaded_blocks = len(self._terms)


def _numbered(present: NDArray[np.bool_], first: int) -> Indices:
    indices = np.full(present.shape, ABSENT, np.intp)
    indices[present] = first + np.arange(present.sum())
    return indices


def _extended(known: Floats, new: ArrayLike, present: NDArray[np.bool_]) -> Floats:
    return np.append(known, np.broadcast_to(np.asarray(new, float), present.shape)[present])


def _assign(target: Floats, indices: ArrayLike, values: ArrayLike) -> None:
    index, value = np.broadcast_arrays(indices, values)
    target[index[index != ABSENT]] = value[index != ABSENT]


def _require(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS refused {what}.")
