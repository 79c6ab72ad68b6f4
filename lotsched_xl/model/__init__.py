"""Items, the stock and cost of one lot, T* and the methods of the paper. No limits, no cells."""
