"""The search's budget of work, its temperatures and its penalties. One setting serves all."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cooling:
    """An annealing schedule. Temperatures are shares of the typical cost of a lot."""

    hot: float
    cold: float


@dataclass(frozen=True)
class Penalty:
    """How the weight of a penalty may move. It rises while the plan incurs it, and else falls."""

    least: float  # typical costs of a lot, for one typical unit of the penalty
    first_ceiling: float  # as a multiple of the least, when an anneal starts
    last_ceiling: float  # and when it ends
    adaptation: float  # about the most that its logarithm moves in two epochs


@dataclass(frozen=True)
class SearchParameters:
    """Work is counted in steps of the compiled loop, of about 10 nanoseconds each."""

    chains: int = 2  # annealed side by side. A fixed number, so that the cores decide nothing
    work_per_lot: float = 4e6  # of each chain, at the usual effort, on one line for up to
    usual_days: int = 28  # this long. It grows with the square roots of the lines and of the days
    small_plan: int = 25  # with fewer lots, the work per lot falls with the square of their number
    least_work: float = 2e7
    most_work: float = 4e9
    most_construction_work: float = 1e9
    warm_up_work_per_item_day: float = 4e3
    # The shares of the work for annealing the whole plan, in turn. The rest goes on windows.
    whole_plan_shares: tuple[float, ...] = (0.02, 0.08, 0.5)
    checkpoint_share: float = 0.2  # of the work, between two linear programmes for the quantities
    share_without_safety_stock: float = 0.4

    warm_up: Cooling = Cooling(0.2, 0.05)
    # One chain all but forgets the best plan so far, and the other keeps its outline.
    whole_plan: tuple[Cooling, ...] = (Cooling(0.5, 0.02), Cooling(0.2, 0.02))
    window: Cooling = Cooling(0.3, 0.02)
    window_heat_spread: float = 3.0  # each window starts up to this factor hotter or colder
    window_lots: tuple[int, int] = (12, 60)
    window_work_per_lot: float = 4e5
    # The typical cost of a lot is its setup and this many days of holding all of it.
    typical_days_held: float = 0.3

    overtime: Penalty = Penalty(2.0, 1e3, 1e9, 0.0)  # for a day's open hours
    storage: Penalty = Penalty(0.1, 1e9, 1e9, 0.2)  # for the space of a day's demand, for a day
    lateness: Penalty = Penalty(5.0, 60, 1e5, 0.12)  # for a day's demand, a day late
    added_shortage: Penalty = Penalty(3.0, 100, 1e5, 0.12)  # for the typical cost of a lot
    safety_stock: Penalty = Penalty(1.0, 10, 1e3, 0.06)  # for a day's demand, for a day
