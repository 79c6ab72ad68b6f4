"""The lot model: all that a solver may know about a lot.

A lot is what one run makes. It is described by its *cover time*, from the start of its run to the
start of the item's next. A *measure* is a rising function of the cover time, such as `quantity`.
For a measure `m`, the methods `m_slope` and `m_curvature` are its first and second derivatives, and
`cover_for_m` is its inverse. A limit on lots needs the inverse. A shared resource needs the
derivatives, or to be a multiple of a measure that has them (see `factored`).

Times are in the problem's time unit, stock is in goods and costs are in money.
"""

from collections.abc import Callable, Mapping
from typing import Protocol, Self, TypeAlias

from lotsched_xl.problem.items import Floats, Indices
from lotsched_xl.problem.modes import Flags, Modes

# One cover time for all entries, or an array that broadcasts against them.
Cover: TypeAlias = float | Floats


class LotModel(Protocol):
    """An entry per mode. Each method returns an array, and is finite for any cover time from 0."""

    @property
    def utilisation(self) -> Floats:
        """The least share of a line's time that runs take: a floor on run time / cover time."""

    @property
    def run_time_is_proportional(self) -> Flags:
        """Where the run time is exactly utilisation × cover time, as it is with no spoilage."""

    @property
    def shortest_cover(self) -> Cover:
        """The least cover time at which the model describes a real lot. No plan goes below it."""

    @property
    def is_convex(self) -> bool:
        """Whether `stock_cost` and `run_time` are convex, and `time_between_runs` rises.

        Equal lots are then the cheapest, and a local optimum is global. Without it there is no
        lower bound beyond the unavoidable cost, and no claim that a plan cannot exist.
        """

    @property
    def difference_from_paper(self) -> str:
        """Completes "The plan differs from T* because it …". Empty for the paper's lot."""

    def unimodal_until(self, measure: str) -> Cover:
        """The cover time up to which cover² × the measure's slope rises, or infinity.

        Up to there, a price on the measure leaves the cost per time unit with a single minimum.
        """

    def factored(self, measure: str) -> tuple[Cover, str]:
        """The measure as a constant × a measure that has derivatives, which may be 1 × itself."""

    def take(self, entries: Indices) -> Self:
        """These entries, in that order and shape. One may be repeated, once for each run."""

    def run_time(self, cover: Cover) -> Floats:
        """The time for which the lot's run holds the line, without its setup."""

    def run_time_slope(self, cover: Cover) -> Floats:
        """The first derivative of `run_time`."""

    def run_time_curvature(self, cover: Cover) -> Floats:
        """The second derivative of `run_time`."""

    def cover_for_run_time(self, run_time: Cover) -> Floats:
        """The inverse of `run_time`. Every inverse gives infinity for a value never reached."""

    def time_between_runs(self, cover: Cover) -> Floats:
        """Cover time less run time: how long the line is free for other work."""

    def cover_for_time_between_runs(self, time: Cover) -> Floats:
        """The inverse of `time_between_runs`."""

    def oldest_age(self, cover: Cover) -> Floats:
        """The age of the oldest unit sold, first in first out."""

    def cover_for_oldest_age(self, age: Cover) -> Floats:
        """The inverse of `oldest_age`."""

    def quantity(self, cover: Cover) -> Floats:
        """The lot size, rejects included."""

    def cover_for_quantity(self, quantity: Cover) -> Floats:
        """The inverse of `quantity`."""

    def peak_stock(self, cover: Cover) -> Floats:
        """The highest stock during the cover time."""

    def peak_stock_slope(self, cover: Cover) -> Floats:
        """The first derivative of `peak_stock`."""

    def peak_stock_curvature(self, cover: Cover) -> Floats:
        """The second derivative of `peak_stock`."""

    def stock(self, cover: Cover, time: Cover) -> Floats:
        """The stock at a time from 0 to `cover` after the run starts. A backlog is negative.

        A plan is refused unless each lot ends with the stock on which the item's next one starts.
        """

    def spoiled(self, cover: Cover) -> Floats:
        """The units of the lot that are lost to decay."""

    def stock_cost(self, cover: Cover) -> Floats:
        """All that the lot costs, apart from its setup and the unavoidable cost. At least 0."""

    def stock_cost_slope(self, cover: Cover) -> Floats:
        """The first derivative of `stock_cost`."""

    def stock_cost_curvature(self, cover: Cover) -> Floats:
        """The second derivative of `stock_cost`."""

    def unavoidable_cost(self) -> Floats:
        """The cost per time unit that is the same at any cover time, as of making what is sold."""

    def cost_parts(self, cover: Cover) -> Mapping[str, Floats]:
        """`stock_cost` + `unavoidable_cost` × cover, in named parts that `Costs` reports."""


# Makes a model with an entry for each of these modes.
LotModelFactory: TypeAlias = Callable[[Modes], LotModel]


def curve(lots: LotModel, measure: str, derivative: int = 0) -> Callable[[Cover], Floats]:
    """The measure with this name, or its first or second derivative, or for −1 its inverse."""
    names = measure, f"{measure}_slope", f"{measure}_curvature", f"cover_for_{measure}"
    method: Callable[[Cover], Floats] = getattr(lots, names[derivative])
    return method
