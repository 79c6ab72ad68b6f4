"""The Settings sheet: `layout` finds its names and values, and `values` interprets them."""
