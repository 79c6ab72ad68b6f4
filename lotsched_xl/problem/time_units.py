"""Units of calendar time, and the line's working time."""

from lotsched_xl.phrases import counted

HOURS_PER_WEEK = 168.0

DAYS_IN = {
    "second": 1 / 86_400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365 / 12,
    "quarter": 365 / 4,
    "year": 365.0,
}


def working_hours_in(time_unit: str, working_hours_per_week: float) -> float:
    """How many hours the line works in one unit of calendar time."""
    return DAYS_IN[time_unit] / 7 * working_hours_per_week


def describe_duration(duration: float, time_unit: str) -> str:
    """Calendar time in words: "8.24 days", or "0.945 years (345 days)"."""
    text = counted(duration, time_unit)
    if DAYS_IN[time_unit] <= 1:
        return text
    return f"{text} ({counted(duration * DAYS_IN[time_unit], 'day')})"
