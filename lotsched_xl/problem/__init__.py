"""The data of a planning problem. It knows nothing of methods or of cells."""
