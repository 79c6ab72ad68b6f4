"""Small made-up dated plants that mix all the rules at random, from a seed."""

import math
import random
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from lotsched_xl.dated.problem import DatedProblem, OpeningBatch, OpeningLot, Production
from tests.support.dated_records import Plant
from tests.support.dated_replayer import fixed_output, opening_lot, space_used

SHIFTS = [
    [("Mon-Fri", "08:00", "16:00")],
    [("Mon-Sun", "06:00", "22:00")],
    [("Mon-Sat", "22:00", "06:00")],
    [("Mon-Fri", "06:00", "12:00"), ("Mon-Fri", "12:30", "18:00"), ("Sat", "06:00", "12:00")],
    [("Mon-Fri", "00:00", "24:00")],
    [("Mon-Sun", "00:00", "24:00")],
]


def random_problem(seed, **size):
    """The plant of `random_sheets`, as the search takes it."""
    return problem_of(Plant(random_sheets(seed, **size)))


def random_sheets(seed, *, items=None, days=None, lines=None, load=None, rules=0.35):
    """A plant as records. Each optional rule is used with the probability `rules`."""
    rng = random.Random(seed)
    maker = _Maker(
        rng,
        rules,
        [f"Item {number:03}" for number in range(1, (items or rng.randint(1, 5)) + 1)],
        [f"Line {number}" for number in range(1, (lines or rng.choice([1, 1, 2, 3])) + 1)],
        days or rng.randint(3, 12),
    )
    return maker.sheets(load or rng.choice([0.3, 0.5, 0.7, 0.9, 1.3]))


class _Maker:
    def __init__(self, rng, rules, items, lines, days):
        self.rng, self.rules, self.items, self.lines, self.days = rng, rules, items, lines, days
        self.start = date(2027, 3, 1) + timedelta(days=rng.randrange(7))

    def uses(self):
        return self.rng.random() < self.rules

    def maybe(self, *choices):
        return self.rng.choice(choices) if self.uses() else ""

    def date(self, day):
        return (self.start + timedelta(days=day)).isoformat()

    def sheets(self, load):
        daily = max(1, round(load * 800 * len(self.lines) / len(self.items)))
        settings = {
            "Time unit": "day",
            "Plan from": self.date(0),
            "Horizon (days)": self.days,
            "Lines": len(self.lines),
            "Setup lost after (hours)": self.maybe(2, 8, 16, 30),
            "Closing cover (days)": self.maybe(0.5, 2),
            "Delivery days": self.maybe("Mon-Fri", "Mon-Sat"),
            "Storage limit": self.maybe(*(daily * len(self.items) * n for n in (1, 2, 5))),
        }
        items = [self.item(name, daily) for name in self.items]
        sheets = {
            "Settings": [{"Setting": k, "Value": v} for k, v in settings.items() if v != ""],
            "Items": items,
            "Calendar": self.calendar(),
            "Orders": self.orders(daily),
            "Forecast": self.forecast(daily),
            "Stock": self.stock(items, daily),
            "Line rates": self.line_rates(items),
            "Changeovers": self.changeovers(),
        }
        if self.uses():
            plant = Plant(sheets)
            sheets["Fixed runs"] = [row for line in self.lines for row in self.fixed(plant, line)]
        return sheets

    def item(self, name, daily):
        rng = self.rng
        backorder, lost_sale = self.maybe(0.05, 0.5, 3), self.maybe(0.2, 2, 10)
        return {
            "Item": name,
            "Demand (per day)": rng.choice([0, daily // 2, daily, daily]),
            "Production rate (per hour)": rng.choice([80, 100, 130]),
            "Setup cost": rng.choice([0, 20, 100, 400]),
            "Setup time (min)": rng.choice([0, 20, 45, 150]),
            "Holding cost (per day)": rng.choice([0.01, 0.1, 0.4]),
            "Unit cost": rng.choice([0, 1, 2.5]),
            "Disposal cost": self.maybe(0.1, 0.6),
            "Decay rate (per day)": self.maybe(0.005, 0.03, 0.2),
            "Shelf life (days)": self.maybe(2, 3, 6),
            "Release time (days)": self.maybe(1, 1, 2),
            "Scrap rate": self.maybe(0.02, 0.15),
            "Min lot": self.maybe(60, 250),
            "Max lot": self.maybe(400, 900),
            "Lot multiple": self.maybe(1, 12, 48, 125),
            "Safety stock": self.maybe(daily // 4, daily),
            "Space per unit": self.maybe(0.5, 2),
            "Backorder cost (per day)": backorder,
            "Lost sale cost": lost_sale,
            "Backorder share": rng.choice([0.25, 0.8]) if backorder and lost_sale else "",
        }

    def calendar(self):
        rows = []
        for line in self.lines if self.uses() else [""]:
            for day, since, until in self.rng.choice(SHIFTS):
                rows.append(
                    {"Line": line, "Day": day, "From": since, "To": until, "Status": "open"}
                )
        for since, until in (("", ""), ("09:00", "13:00"), ("23:00", "02:00")):
            if self.uses():
                line, day = self.maybe(*self.lines), self.date(self.rng.randrange(self.days))
                rows.append(
                    {"Line": line, "Day": day, "From": since, "To": until, "Status": "closed"}
                )
        return rows

    def orders(self, daily):
        rng = self.rng
        return [
            {
                "Item": rng.choice(self.items),
                "Date": self.date(rng.randint(-1, self.days)),
                "Quantity": rng.randint(1, 2 * daily),
            }
            for _ in range(rng.randint(1, 3 * len(self.items)))
        ]

    def forecast(self, daily):
        first, length = self.rng.randint(-4, 1), self.rng.choice([1, 3, 7])
        return [
            {"Item": item, "Date": self.date(day), "Quantity": self.rng.randint(0, daily * length)}
            for item in self.items
            if self.uses()
            for day in range(first, self.days, length)
        ]

    def stock(self, items, daily):
        rows = []
        for item in items:
            for _ in range(self.rng.randint(0, 3)):
                made_on, life = -self.rng.randint(1, 4), item["Shelf life (days)"]
                row = {"Item": item["Item"], "Quantity": self.rng.randint(1, 2 * daily)}
                if life and self.uses():
                    rows.append({**row, "Use by": self.date(made_on + life)})
                else:
                    rows.append({**row, "Made on": self.date(made_on)})
        return rows

    def line_rates(self, items):
        return [
            {
                "Item": item["Item"],
                "Line": line,
                "Production rate (per hour)": self.rng.choice([60, 100, 170]),
                "Setup time (min)": self.maybe(0, 90),
                "Setup cost": self.maybe(10, 250),
                "Unit cost": self.maybe(0.8, 3),
                "Scrap rate": self.maybe(0, 0.1),
                "Min lot": self.maybe(0, 125),
                "Max lot": self.maybe(375, 2000),
            }
            for item in items
            if self.uses()
            for line in self.rng.sample(self.lines, self.rng.randint(1, len(self.lines)))
        ]

    def changeovers(self):
        rng, forbidden = self.rng, 0.25 * self.uses()
        return [
            {
                "Line": line,
                "From": before,
                "To": after,
                "Time (min)": "X" if rng.random() < forbidden else rng.choice([0, 10, 60, 200]),
                "Cost": rng.choice(["", 0, 30, 500]),
            }
            for line in ["", *self.lines]
            if self.uses()
            for before in self.items
            for after in self.items
            if before != after and rng.random() < 0.7
        ]

    def fixed(self, plant, line):
        """Lots that keep the rules, some before the start and some in two rows."""
        rng, rows, before = self.rng, [], None
        free_from = rng.choice([0, 0, -60])
        for _ in range(rng.randint(1, 3)):
            item = rng.choice(self.items)
            rate, setup = plant.rate(item, line), plant.setup(line, before, item)[0]
            if not rate or setup == math.inf:
                continue
            multiple = plant.figure(item, "Lot multiple") or 1
            parts = rng.choice([[1], [1], [0.25, 0.75]])
            quantity = multiple * math.ceil(rng.randint(250, 370) / multiple)
            busy = plant.work(line, free_from + rng.choice([0, 1, 7, 30, 55]), setup + 1 / 60)
            lot, start = [], busy[-1][1] - 1 / 60 if busy else math.inf
            for part in parts:
                busy += (spans := plant.work(line, start, part * quantity / rate))
                if sum(b - a for a, b in spans) > part * quantity / rate - 1e-9:
                    start = math.ceil(60 * spans[-1][1]) / 60 + rng.choice([0, 1, 5])
                    lot.append({"Start": plant.time(spans[0][0]), "Quantity": part * quantity})
            if len(lot) < len(parts) or busy[-1][1] > 24 * self.days:
                break
            pauses = [b[0] - a[1] for a, b in pairwise(busy)]
            fits = quantity <= plant.figure(item, "Max lot", "inf", line=line)
            begins_before = busy[0][0] < 0 <= plant.hours(lot[0]["Start"])
            if fits and max(pauses) < plant.setup_lost_after - 0.01 and not begins_before:
                label = f"{line} lot {len(rows)}" if len(lot) > 1 else ""
                rows += [{"Item": item, "Line": line, **row, "Lot": label} for row in lot]
                before, free_from = item, math.ceil(60 * busy[-1][1]) / 60
        return rows


def problem_of(plant):
    """The arrays that the product should make of a plant, found without it."""
    items, lines, days = sorted(plant.items), plant.lines, range(plant.days)

    def column(name, blank=0.0):
        return np.array([plant.figure(item, name, blank) for item in items])

    def modes(name, blank=0.0):
        return np.array([[plant.figure(i, name, blank, line) for i in items] for line in lines])

    setups = np.array(
        [[[plant.setup(line, a, b) for b in items] for a in [*items, None]] for line in lines]
    )
    fixed, opening_lots = _fixed_productions(plant, items)
    alone = [{**row, "start": plant.time(row["start"])} for row in fixed_output(plant)]
    return DatedProblem(
        start=plant.start,
        item_names=items,
        line_names=lines,
        demand=np.array([plant.demand[item] for item in items]),
        safety_stock=np.array([[plant.safety_stock(item, day) for day in days] for item in items]),
        decay_rate=column("Decay rate"),
        shelf_life=column("Shelf life", 10**6).astype(np.intp),
        release_time=column("Release time").astype(np.intp),
        holding_cost=column("Holding cost"),
        disposal_cost=column("Disposal cost"),
        good_unit_cost=np.array([plant.good_unit_cost(item) for item in items]),
        backorder_cost=column("Backorder cost"),
        lost_sale_cost=column("Lost sale cost"),
        backorder_share=np.array([plant.backorder_share(item) for item in items]),
        lateness_is_unpriced=np.array([plant.is_unpriced(item) for item in items]),
        space_per_unit=column("Space per unit", 1),
        lot_multiple=column("Lot multiple"),
        production_rate=np.array([[plant.rate(item, line) for item in items] for line in lines]),
        scrap_rate=modes("Scrap rate"),
        production_cost=modes("Unit cost") + modes("Scrap rate") * column("Disposal cost"),
        min_lot=modes("Min lot"),
        max_lot=modes("Max lot", "inf"),
        setup_hours=np.ascontiguousarray(setups[..., 0]),
        setup_cost=np.ascontiguousarray(setups[..., 1]),
        open_hours=[
            np.array(plant.open_within(line, 0.0, 24.0 * plant.days)).reshape(-1, 2)
            for line in lines
        ],
        setup_lost_after=plant.setup_lost_after,
        storage_limit=np.maximum(plant.storage_limit, space_used(plant, alone)),
        opening_stock=[
            OpeningBatch(number, made_on, quantity)
            for number, item in enumerate(items)
            for made_on, quantity in plant.batches(item)
        ],
        opening_lots=opening_lots,
        fixed=fixed,
    )


def _fixed_productions(plant, items):
    numbers, fixed, opening_lots = {}, [], []
    for line, name in enumerate(plant.lines):
        opening = None
        for row in sorted(plant.rows("Fixed runs", Line=name), key=lambda row: row["Start"]):
            lot = numbers.setdefault((name, row.get("Lot", row["Start"])), len(numbers) + 1)
            item, start = items.index(row["Item"]), plant.hours(row["Start"])
            rate = plant.rate(row["Item"], name)
            quantity = float(row["Quantity"]) - rate * plant.open_hours(name, start, 0)
            if start < 0:
                opening = OpeningLot(item, lot, opening_lot(plant, name)[1])
            if quantity > 1e-6:
                start = plant.work(name, max(start, 0.0), 1)[0][0]
                fixed.append(Production(line, item, lot, start, quantity))
        opening_lots.append(opening)
    return fixed, opening_lots
