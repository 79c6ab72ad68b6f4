"""Repeating plans: the economic lot scheduling problem (ELSP) with limits and several lines."""
