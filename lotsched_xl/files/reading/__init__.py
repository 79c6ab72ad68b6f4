"""Reading the items and settings from a workbook or a text file."""

from lotsched_xl.files.reading.any_file import is_workbook, read_file

__all__ = ["is_workbook", "read_file"]
