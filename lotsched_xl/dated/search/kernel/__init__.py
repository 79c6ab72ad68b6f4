"""The compiled part of the search: one annealing chain, from its moves to its cost."""
