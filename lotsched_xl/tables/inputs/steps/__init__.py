"""The steps of reading any table with a row of headers, shared by the items and the lists.

In order: `columns` assigns a column to each declared field, `typed_table` reads the cells, and
`time_conversion` and `quantity_units` bring the figures into the units of `Items`.
"""
