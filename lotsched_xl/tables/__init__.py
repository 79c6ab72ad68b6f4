"""From a grid of cells to items, and from a solution to a description of sheets. No files."""
