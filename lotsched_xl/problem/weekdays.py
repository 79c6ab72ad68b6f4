"""Days of the week as people write them: "Sat", "Mon-Fri", "Mon, Wed and Fri", "weekdays"."""

import re

_NAMES = (
    "monday montag lundi lunes",
    "tuesday dienstag mardi martes",
    "wednesday mittwoch mercredi miércoles weds",
    "thursday donnerstag jeudi jueves",
    "friday freitag vendredi viernes",
    "saturday samstag samedi sábado",
    "sunday sonntag dimanche domingo",
)
_GROUPS = {
    **dict.fromkeys(["every day", "everyday", "daily", "all", "all days", "any"], "mon-sun"),
    **dict.fromkeys(["weekday", "weekdays"], "mon-fri"),
    **dict.fromkeys(["weekend", "weekends"], "sat-sun"),
}
SPAN_SIGN = r"\s*(?:[-–—]|\.\.+|\b(?:to|through|thru|until|till|bis)\b)\s*"


def weekday(word: str) -> int | None:
    """The day that a word names, or begins to name, with Monday as 0."""
    word = word.lower().strip(". ")
    word = word[:-1] if word.endswith("days") else word
    days = {day for day, names in enumerate(_NAMES) if f" {word}" in f" {names}"}
    if word == "do":  # German; Spanish would write "dom"
        return 3
    return days.pop() if len(word) > 1 and len(days) == 1 else None


def weekdays(text: str) -> frozenset[int] | None:
    """The days that a text lists, with Monday as 0. None if it is no such list."""
    days: set[int] = set()
    for part in re.split(r"\s*(?:[,;/&+]|\band\b)\s*", " ".join(text.lower().split())):
        span = re.sub(SPAN_SIGN, "-", _GROUPS.get(part, part))
        for word in span.split() or [""]:
            ends = [weekday(end) for end in word.split("-")]
            first, last = ends[0], ends[-1]
            if first is None or last is None or len(ends) > 2:
                return None
            days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return frozenset(days)
