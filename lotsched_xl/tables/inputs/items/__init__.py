"""The table of items, which may be anywhere in a workbook, among titles, notes and totals.

`table_search` finds the tables that could be it, and `table_selection` picks one. `reader` then
gives the order of the work: `rows`, `totals` and `subtotals` decide which rows are items,
`rate_periods` supplies missing units of time, and `rules` and `plausibility` check the figures.
"""
