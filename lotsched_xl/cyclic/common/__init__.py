"""The common cycle: each item runs once per cycle of its line.

`assignment` decides which line makes each item, `held_karp` in what sequence, and `selection` how
long each cycle is. The first two are exact for small problems, and turn to a search for large ones.
"""
