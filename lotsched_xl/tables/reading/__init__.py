"""The one reader: grids of cells to `Inputs`, for files, formulas and buttons alike.

`assembly` shows the order of the work. `choosing` and `tables` find the table; `columns`, `rows`
and `totals` sort out its parts; `entries` and `figures` read its cells; `timing` and `counting`
convert the units; `rules` and `slips` check the result. `fields` and `vocabulary` hold the names.
"""

from lotsched_xl.tables.reading.workbook import read_lazily, read_ranges, read_sheets

__all__ = ["read_lazily", "read_ranges", "read_sheets"]
