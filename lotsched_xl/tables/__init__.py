"""From grids of cells to a plant's inputs, and from a solution to a description of sheets.

`input_sheets` declares the sheets, `inputs` reads them with the help of `parsing`, and `results`
describes the result sheets in the terms of `layout`. Nothing here opens a file or a host.
"""
