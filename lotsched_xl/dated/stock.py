"""The stock projection: what a plan's output does to each item's stock, day by day.

Stock is sold and discarded oldest first, so what is left is always the youngest of all that was
made. It is therefore enough to follow each item's total, and to compare it with how much of the
output is too young to sell, and how much is young enough to keep overnight.
"""

from dataclasses import dataclass

import numpy as np

from lotsched_xl.dated.problem import DatedProblem
from lotsched_xl.problem.items import Floats, Indices

# What is left of a subtraction, as a share of its terms, that is only rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class StockProjection:
    """Good units, as [item, day]."""

    made: Floats
    served: Floats  # backlog and the day's own demand
    unmet: Floats  # of the day's own demand, whether it waits or is lost
    lost: Floats
    backlog: Floats  # at the close of the day
    expired: Floats
    decayed: Floats  # in the night that follows
    closing: Floats


def project_stock(problem: DatedProblem, made: Floats) -> StockProjection:
    """Follow the daily rules for the good output `made`, which is [item, day]."""
    kept_overnight = np.exp(-problem.decay_rate)
    stock, too_old = _opening_totals(problem)
    ever_made = np.array(made)
    for day in range(1, problem.days):
        ever_made[:, day] += ever_made[:, day - 1] * kept_overnight
    unreleased = _younger_than(problem, ever_made, problem.release_time)
    keeps = _younger_than(problem, ever_made, problem.shelf_life)
    noise = _ROUNDING * (ever_made + stock[:, None])

    served, unmet, backlog, expired, closing = np.zeros((5, *made.shape))
    waiting = np.zeros(len(stock))
    for day in range(problem.days):
        stock = stock + made[:, day]
        demand = problem.demand[:, day]
        sellable = _excess(stock, unreleased[:, day], noise[:, day])
        served[:, day] = np.minimum(sellable, waiting + demand)
        short = _excess(waiting + demand, sellable, noise[:, day])
        unmet[:, day] = np.minimum(short, demand)
        waiting = short - (1 - problem.backorder_share) * unmet[:, day]
        backlog[:, day] = waiting
        stock = _excess(stock, served[:, day], noise[:, day])
        expired[:, day] = _excess(stock, keeps[:, day], noise[:, day])
        closing[:, day] = stock - expired[:, day]
        stock = closing[:, day] * kept_overnight
    expired[:, 0] += too_old
    lost = (1 - problem.backorder_share)[:, None] * unmet
    decayed = closing * -np.expm1(-problem.decay_rate)[:, None]
    return StockProjection(made, served, unmet, lost, backlog, expired, decayed, closing)


def _excess(amount: Floats, over: Floats, noise: Floats) -> Floats:
    excess = amount - over
    return np.where(excess <= noise, 0.0, excess)


def _opening_totals(problem: DatedProblem) -> Floats:
    """Each item's opening stock that is within its shelf life, and that which is not."""
    totals = np.zeros((2, len(problem.item_names)))
    for item, made_on, quantity in problem.opening_stock:
        totals[int(-made_on > problem.shelf_life[item]), item] += quantity
    return totals


def _younger_than(problem: DatedProblem, ever_made: Floats, age: Indices) -> Floats:
    """The stock under each item's `age` that there would be each day, if none were ever sold."""
    days, decay_rate = np.arange(problem.days), problem.decay_rate[:, None]
    back = np.minimum(age, problem.days)[:, None]
    older = np.take_along_axis(ever_made, np.maximum(days - back, 0), axis=1)
    young = ever_made - np.where(days >= back, older * np.exp(-decay_rate * back), 0.0)
    return np.maximum(young, 0.0) + opening_younger_than(problem, age)


def opening_younger_than(problem: DatedProblem, age: Indices) -> Floats:
    """[item, day]: the opening stock that is under each item's `age`, if none is ever sold."""
    opening = np.zeros(problem.demand.shape)
    for item, made_on, quantity in problem.opening_stock:
        opening[item, : max(made_on + int(age[item]), 0)] += quantity
    opening *= np.exp(-np.outer(problem.decay_rate, np.arange(problem.days)))
    return opening
