"""The model's calendar time in the units of the shop floor."""

from lotsched_xl.problem.settings import Settings
from lotsched_xl.problem.time_units import DAYS_IN, HOURS_PER_WEEK, working_hours_in


class ShopClock:
    """Converts times in the time unit to calendar days, working hours, or words."""

    def __init__(self, settings: Settings) -> None:
        self._week = settings.working_hours_per_week
        self.days = DAYS_IN[settings.time_unit]  # calendar days in a time unit
        self.hours = working_hours_in(settings.time_unit, self._week)  # working hours in one

    def moment(self, time: float) -> str:
        """A time since the start of the cycle, given in the time unit, in words.

        It is "Day 2, 13:30" if the line never stops, and otherwise "Week 1, hour 37:30" in working
        hours.
        """
        minutes = round(time * self.hours * 60)
        if self._week == HOURS_PER_WEEK:
            day, minutes = divmod(minutes, 24 * 60)
            return f"Day {day + 1}, {minutes // 60:02}:{minutes % 60:02}"
        week, rest = divmod(minutes, self._week * 60)
        return f"Week {week + 1:.0f}, hour {int(rest) // 60}:{int(rest) % 60:02}"
