"""The search for a dated plan: simulated annealing over each line's sequence of lots."""

from lotsched_xl.dated.search.strategy import cheapest_plan

__all__ = ["cheapest_plan"]
