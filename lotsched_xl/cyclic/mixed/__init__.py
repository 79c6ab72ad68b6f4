"""Mixed frequencies: a repeating schedule in which an item may run several times."""
