"""A dated plant as plain records, and what they mean. Shares no code with the product.

`sheets` maps a sheet's name to its rows, each a dict. Only the spellings and units of the folders
in tests/cases/dated are understood. Times are hours from the start date's 00:00.
"""

import csv
import math
from datetime import date, datetime, timedelta

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
DAYS_BEFORE = 14  # of the calendar, for fixed runs before the start


def read_folder(folder):
    sheets = {}
    for path in sorted(folder.glob("*.csv")):
        with path.open(newline="", encoding="utf-8") as file:
            sheets[path.stem] = list(csv.DictReader(file))
    return sheets


def write_folder(sheets, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in sheets.items():
        if rows:
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list({key: 0 for row in rows for key in row}))
                writer.writeheader()
                writer.writerows(rows)
    return folder


def weekdays(text):
    first, last = WEEKDAYS.index(text[:3]), WEEKDAYS.index(text[-3:])
    return {(first + step) % 7 for step in range((last - first) % 7 + 1)}


def _filled(row):
    return {key.split(" (")[0]: value for key, value in row.items() if value not in ("", None)}


class Plant:
    def __init__(self, sheets):
        self.sheets = {name: [_filled(row) for row in rows] for name, rows in sheets.items()}
        self.settings = _filled({row["Setting"]: row["Value"] for row in sheets["Settings"]})
        self.start = date.fromisoformat(self.settings["Plan from"])
        self.days = int(self.settings.get("Horizon", 28))
        self.setup_lost_after = float(self.settings.get("Setup lost after", "inf"))
        self.storage_limit = float(self.settings.get("Storage limit", "inf"))
        self.items = {row["Item"]: row for row in self.rows("Items")}
        named = {row["Line"] for rows in self.sheets.values() for row in rows if "Line" in row}
        spare = [f"Line {n}" for n in range(1, 99) if f"Line {n}" not in named]
        self.lines = sorted(
            [*named, *spare[: max(0, int(self.settings.get("Lines", 1)) - len(named))]]
        )
        self.open = {line: self._open_spans(line) for line in self.lines}
        self.demand = {item: self._demand(item) for item in self.items}
        self._changes = {
            (row.get("Line"), row["From"], row["To"]): row for row in self.rows("Changeovers")
        }
        for sheet, figure in (("Changeover times", "Time"), ("Changeover costs", "Cost")):
            for row in self.rows(sheet):
                for to in row.keys() - {"From / to"}:
                    self._changes.setdefault((None, row["From / to"], to), {})[figure] = row[to]

    def rows(self, sheet, **wanted):
        rows = self.sheets.get(sheet, [])
        return [row for row in rows if all(row.get(key) == wanted[key] for key in wanted)]

    def day(self, text):
        return (date.fromisoformat(text[:10]) - self.start).days

    def date(self, day):
        return (self.start + timedelta(days=day)).isoformat()

    def hours(self, text):
        return (datetime.fromisoformat(text) - datetime.fromisoformat(self.date(0))) / _HOUR

    def time(self, hours):
        seconds = timedelta(seconds=round(hours * 3600))
        return (datetime.fromisoformat(self.date(0)) + seconds).isoformat()

    def figure(self, item, column, blank=0.0, line=None):
        """From Line rates where the line has one, and otherwise from Items."""
        own = self.rows("Line rates", Item=item, Line=line) if line else []
        return float((own[0] if own else {}).get(column, self.items[item].get(column, blank)))

    def rate(self, item, line):
        allowed = [row["Line"] for row in self.rows("Line rates", Item=item)]
        can_make = line in (allowed or [self.items[item].get("Line", line)])
        return self.figure(item, "Production rate", line=line) if can_make else 0.0

    def good_unit_cost(self, item):
        scrap = self.figure(item, "Scrap rate")
        waste = scrap * self.figure(item, "Disposal cost")
        return (self.figure(item, "Unit cost") + waste) / (1 - scrap)

    def is_unpriced(self, item):
        return not self.items[item].keys() & {"Backorder cost", "Lost sale cost"}

    def backorder_share(self, item):
        return self.figure(item, "Backorder share", "Lost sale cost" not in self.items[item])

    def safety_stock(self, item, day):
        cover = float(self.settings.get("Closing cover", 0)) if day == self.days - 1 else 0
        return max(self.figure(item, "Safety stock"), cover * sum(self.demand[item]) / self.days)

    def batches(self, item):
        """The opening stock as [day made, quantity], oldest first."""
        batches = [[-1, self.figure(item, "On hand")]]
        for row in self.rows("Stock", Item=item):
            made = self.day(row["Made on"]) if "Made on" in row else -1
            if "Use by" in row:
                made = self.day(row["Use by"]) - int(self.figure(item, "Shelf life"))
            batches.append([made, float(row["Quantity"])])
        return sorted(batch for batch in batches if batch[1])

    def setup(self, line, before, item):
        """Hours and cost, both infinite where the change is forbidden."""
        found = {
            "Time": self.figure(item, "Setup time", line=line),
            "Cost": self.figure(item, "Setup cost", line=line),
        }
        if before not in (None, item):
            a, b = (self.items[name].get("Family") for name in (before, item))
            for scope in (None, line):  # the last one found counts
                for pair in ((a, b), (before, b), (a, item), (before, item)):
                    found.update(self._changes.get((scope, *pair), {}))
        if "X" in (found["Time"], found["Cost"]):
            return math.inf, math.inf
        return float(found["Time"]) / 60, float(found["Cost"])

    def open_within(self, line, since, until):
        spans = [(max(a, since), min(b, until)) for a, b in self.open[line]]
        return [(a, b) for a, b in spans if b > a]

    def open_hours(self, line, since, until):
        return sum(b - a for a, b in self.open_within(line, since, until))

    def work(self, line, since, hours):
        """The spans that some hours of work fill, from a time on."""
        spans = []
        for a, b in self.open_within(line, since, math.inf):
            if hours > 1e-9:
                spans.append((a, min(b, a + hours)))
            hours -= b - a
        return spans

    def _open_spans(self, line):
        rows = [row for row in self.rows("Calendar") if row.get("Line", line) == line]
        opening = [row for row in rows if row.get("Status", "open") == "open"]
        closing = [row for row in rows if row not in opening]
        count = (DAYS_BEFORE + self.days + 2) * 1440
        minutes = bytearray([not opening]) * count
        for row in opening + closing:
            first, last = (
                int(text[:2]) * 60 + int(text[3:])
                for text in (row.get("From", "00:00"), row.get("To", "24:00"))
            )
            length = last - first if last > first else last - first + 1440
            for day in range(-DAYS_BEFORE, self.days + 1):
                if self._applies(row["Day"], day):
                    at = (day + DAYS_BEFORE) * 1440 + first
                    minutes[at : at + length] = bytes([row in opening]) * length
        spans, at = [], 0
        minutes.append(0)
        while (opens := minutes.find(1, at)) >= 0:
            at = minutes.find(0, opens)
            spans.append(((opens - DAYS_BEFORE * 1440) / 60, (at - DAYS_BEFORE * 1440) / 60))
        return spans

    def _applies(self, text, day):
        if text[0].isdigit():
            return self.day(text) <= day <= self.day(text[-10:])
        return (self.start.weekday() + day) % 7 in weekdays(text)

    def _buckets(self, item):
        figures = {}
        for row in self.rows("Forecast", Item=item):
            cells = {row["Date"]: row["Quantity"]} if "Date" in row else row
            figures |= {self.day(key): float(cells[key]) for key in cells if key != "Item"}
        if not figures:
            figures = dict.fromkeys(range(0, self.days, 7), 7 * self.figure(item, "Demand"))
        starts = sorted(figures)
        end = 2 * starts[-1] - starts[-2] if len(starts) > 1 else starts[-1] + 7
        return [(a, b, figures[a]) for a, b in zip(starts, [*starts[1:], end], strict=True)]

    def _demand(self, item):
        orders = [
            (self.day(row["Date"]), float(row["Quantity"]))
            for row in self.rows("Orders", Item=item)
        ]
        demand = [0.0] * self.days
        for day, quantity in orders:
            if day < self.days:
                demand[max(day, 0)] += quantity
        delivery = weekdays(self.settings.get("Delivery days", "Mon-Sun"))
        for first, end, figure in self._buckets(item):
            days = [d for d in range(first, end) if (self.start.weekday() + d) % 7 in delivery]
            days = days or list(range(first, end))
            inside = [day for day in days if 0 <= day < self.days]
            ordered = sum(q for day, q in orders if max(first, 0) <= day < min(end, self.days))
            for day in inside:
                demand[day] += max(0.0, figure * len(inside) / len(days) - ordered) / len(inside)
        return demand


_HOUR = timedelta(hours=1)
