"""What typed text means: numbers, units and headers. It knows no particular sheet.

`text` and `grids` handle cells. `numbers` and `decimal_mark` read digits; `unit_words`, `units` and
`unit_kinds` read units; `figures` puts the two together, for a cell or a whole column. `headers`
and `header_rows` match headers to declared fields. `findings` gathers faults, warnings and notes.
"""
