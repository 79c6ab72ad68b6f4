"""Limits, schedules, lines and bounds: from items to a plan. No cells."""
