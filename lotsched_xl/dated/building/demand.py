"""Each day's demand: the orders, and what they leave of the forecast (forecast consumption)."""

import datetime
import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from lotsched_xl.dated.building.frame import Frame
from lotsched_xl.dated.wording import day_text, units_text
from lotsched_xl.phrases import counted
from lotsched_xl.problem.items import Floats
from lotsched_xl.problem.weekdays import weekdays

_WEEK = 7


def daily_demand(frame: Frame) -> Floats:
    """The demand as [item, day]. Every sum is exact, so the order of the rows changes nothing."""
    ordered, overdue = _orders(frame)
    forecasts = _forecasts(frame)
    delivery = weekdays(frame.settings.delivery_days or "every day") or frozenset()
    # Whether each of the days 0 to 6 is a delivery day. The pattern repeats in both directions.
    pattern = [(frame.start.weekday() + day) % _WEEK in delivery for day in range(_WEEK)]
    demand, undelivered = ordered.copy(), []
    for item, usual in enumerate(frame.per_day(frame.column("demand")).tolist()):
        figures = forecasts.get(item) or dict.fromkeys(range(0, frame.days, _WEEK), _WEEK * usual)
        for first, end in pairwise(_bucket_edges(figures)):
            inside = range(max(first, 0), min(end, frame.days))
            if not (inside and figures[first]):
                continue
            weeks, rest = divmod(end - first, _WEEK)
            count = weeks * sum(pattern) + sum(
                pattern[(first + day) % _WEEK] for day in range(rest)
            )
            days = [day for day in inside if pattern[day % _WEEK] or not count]
            if not count:
                undelivered.append(item)
            consumed = math.fsum(ordered[item, inside.start : inside.stop])
            left = figures[first] * len(days) / (count or end - first) - consumed
            if left > 1e-12 * consumed:
                demand[item, days] += left / len(days)
    demand[:, 0] += overdue
    if undelivered:
        frame.remarks.warnings.append(
            f"Forecast: some figures for {frame.listed(dict.fromkeys(undelivered))} cover no "
            "delivery day, so they were left on their own days."
        )
    _warn_of_uncovered_days(frame, forecasts)
    _warn_of_months(frame, forecasts)
    return demand


def _bucket_edges(figures: Mapping[int, float]) -> list[int]:
    starts = sorted(figures)
    return [*starts, 2 * starts[-1] - starts[-2] if starts[1:] else starts[-1] + _WEEK]


def _orders(frame: Frame) -> tuple[Floats, Floats]:
    """The orders in the horizon as [item, day], and those from before the start by item."""
    due: dict[tuple[int, int], list[float]] = defaultdict(list)
    early, later = [], []
    for order in frame.items.orders or ():
        if order.item in frame.number:
            day = frame.day(order.date)
            if day >= frame.days:
                later.append(order.quantity)
            else:
                due[frame.number[order.item], max(day, -1)].append(order.quantity)
            if day < 0:
                early.append(order)
    totals = np.zeros((len(frame.names), frame.days + 1))
    for (item, day), quantities in due.items():
        totals[item, day] = math.fsum(quantities)
    if early:
        oldest = min(frame.day(order.date) for order in early)
        say = frame.remarks.warnings if oldest < -365 else frame.remarks.notes
        say.append(
            f"Orders from before the start are due on its first day: {len(early):,}, for "
            f"{units_text(math.fsum(order.quantity for order in early))} units. The oldest is "
            f"{counted(-oldest, 'day')} overdue."
        )
    if later:
        say = frame.remarks.notes if due else frame.remarks.warnings
        say.append(
            f"Left out, as due after the horizon: {counted(len(later), 'order')}, for "
            f"{units_text(math.fsum(later))} units."
        )
    return totals[:, :-1], totals[:, -1]


def _forecasts(frame: Frame) -> dict[int, dict[int, float]]:
    """For each item that has a forecast, its figures by the first day of their buckets."""
    rows: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in frame.items.forecast or ():
        if row.item in frame.number:
            rows[frame.number[row.item]][frame.day(row.date)].append(row.quantity)
    if repeated := [item for item in sorted(rows) if max(map(len, rows[item].values())) > 1]:
        frame.remarks.warnings.append(
            f"Forecast: several figures for one date were added up, for {frame.listed(repeated)}."
        )
    return {
        item: {day: math.fsum(figures) for day, figures in by_day.items()}
        for item, by_day in sorted(rows.items())
    }


def _warn_of_uncovered_days(frame: Frame, forecasts: Mapping[int, Mapping[int, float]]) -> None:
    uncovered: dict[tuple[int, int], list[int]] = defaultdict(list)
    for item, figures in forecasts.items():
        first, *_, end = _bucket_edges(figures)
        for since, until in ((0, min(first, frame.days)), (max(end, 0), frame.days)):
            if since < until:
                uncovered[since, until - 1].append(item)
    if uncovered:
        spans = [
            f"from {day_text(frame.start, first)} to {day_text(frame.start, last)} for "
            f"{frame.listed(items)}"
            for (first, last), items in sorted(uncovered.items())
        ]
        frame.remarks.warnings.append(
            f"There is no forecast {'; '.join(spans[:3])}{'; and more' * (len(spans) > 3)}. Only "
            "orders count on those days. Extend the Forecast, or shorten the Horizon."
        )


def _warn_of_months(frame: Frame, forecasts: Mapping[int, Mapping[int, float]]) -> None:
    """Monthly figures whose buckets are not the months that were surely meant."""

    def starts_month(day: int) -> bool:
        ordinal = min(frame.start.toordinal() + day, datetime.date.max.toordinal())
        return datetime.date.fromordinal(ordinal).day == 1

    uneven, by_last_day = [], []
    for item, figures in forecasts.items():
        *starts, end = _bucket_edges(figures)
        if starts[1:] and all(starts_month(day + 1) for day in starts):
            by_last_day.append(item)
        elif starts[1:] and all(map(starts_month, starts)) and not starts_month(end):
            is_used = figures[starts[-1]] and starts[-1] < frame.days and end > 0
            uneven += [item] if is_used else []
    if by_last_day:
        frame.remarks.warnings.append(
            f"Forecast: the dates for {frame.listed(by_last_day)} are the last days of months, but "
            "a figure lasts from its date onwards. Date each by the first day that it covers."
        )
    if uneven:
        frame.remarks.warnings.append(
            f"Forecast: the last month for {frame.listed(uneven)} was taken to be as long as the "
            "one before it, which it is not. Add the next month, even with a figure of 0."
        )
