"""Lot sizes and schedules for perishable products that share a line."""

__version__ = "0.1.0"
