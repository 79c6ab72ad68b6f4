"""The plan in words or, where there is none, what clashes and what would mend it."""
