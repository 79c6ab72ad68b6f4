"""The one reader: grids of cells to `Inputs`, for files, formulas and buttons alike.

choosing and tables find the table, columns and rows sort out its parts, entries and figures read
its cells, timing and counting convert the units, and rules and slips check the result.
"""

from lotsched_xl.tables.reading.workbook import read_lazily, read_ranges, read_sheets

__all__ = ["read_lazily", "read_ranges", "read_sheets"]
