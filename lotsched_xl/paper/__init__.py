"""The economic cycle T* of the paper, its bounds, its root finders and its tables."""
