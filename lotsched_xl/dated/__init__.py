"""Dated plans: lot sizing and scheduling on real days, with perishable stock (CLSD, GLSP)."""
