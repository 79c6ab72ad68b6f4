"""Excel: the add-in, its formulas and buttons through xlwings, and its installation."""
