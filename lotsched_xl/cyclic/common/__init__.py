"""The common cycle: each item once per cycle of its line. Which line, what order, how long."""
