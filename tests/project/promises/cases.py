"""What the recorder asks of a release. Each record keeps its own copy, so these may change.

All figures are made up, but for the paper's three items.
"""

from tests.support.paths import CASES


def _case(name):
    return (CASES / name).read_text(encoding="utf-8").splitlines()


_BAKERY = [
    "Item,Demand (per day),Production rate (per day),Setup cost,Holding cost (per day),"
    "Decay rate (% per day),Unit cost,Disposal cost,Setup time (hours),Family",
    "Rye,4000,16000,150,0.002,2,1.1,0.1,1.5,Bread",
    "Bun,600,9000,260,0.001,0.5,0.4,0.05,2,Sweet",
    "Loaf,2500,14000,120,0.002,1.5,0.9,0.1,1,Bread",
    "Tart,150,3000,420,0.004,0.4,2.2,0.2,3,Sweet",
]

# A plant is lines of CSV for each sheet, or a saved workbook with the user's edits. In a text
# file's case, the settings are given with --set.
PLANTS = {
    "paper.csv": {"sheets": {"Items": _case("paper.csv")}},
    "no-plan.csv": {"sheets": {"Items": _case("plant-conflict.csv")}},
    "no-optimum.csv": {"sheets": {"Items": _case("no-optimum.csv")}},
    "overloaded.csv": {"sheets": {"Items": [*_BAKERY, "Roll,7000,9000,90,0.001,1,0.2,0,1,"]}},
    "slip.csv": {"sheets": {"Items": [f"{_BAKERY[0]},Wastage", f"{_BAKERY[1]},3"]}},
    "mixed.csv": {"sheets": {"Items": _BAKERY, "Settings": ["Policy,mixed", "Search effort,0.1"]}},
    "changeovers.xlsx": {
        "sheets": {
            "Items": _BAKERY,
            "Settings": ["Working hours per week,120", "Max cycle,3 days"],
            "Changeover times": ["From / to (min),Bread,Sweet", "Bread,20,90", "Sweet,150,30"],
            "Changeover costs": [
                "From / to,Rye,Bun,Loaf,Tart",
                *("Rye,,210,40,380", "Bun,190,,170,90", "Loaf,65,230,,400", "Tart,220,120,260,"),
            ],
        }
    },
    "lines.xlsx": {
        "sheets": {
            "Items": [
                "SKU,Demand (cases/week),Run rate (cases/h),Setup cost ($),Holding rate (% p.a.),"
                "Decay (% per day),Unit cost,Disposal cost,Setup time (min),Shelf life (days),"
                "Min lot,Max lot,Scrap rate (%),Space per unit,Line,Notes",
                "Kefir,9000,300,200,20,2,9.5,0.5,45,2.5,500,,1,1,North,best seller",
                "Skyr,7000,250,340,25,0.4,12,0.8,60,20,,9000,2,1.5,South,",
                "Quark,2000,200,280,20,0.3,7,0.4,30,,2200,,,0.8,,",
                "Whey,0,,,,,,,,,,,,,,not made",
            ],
            "Settings": [
                *("Time unit,week", "Working hours per week,80", "Decimal mark,point"),
                *("Tolerance,0.01", "Sensitivity change,25%", "Storage limit,20000"),
                *("Budget,250000", "Min cycle (days),1", "Max cycle,2 weeks", "Cycle step,1 day"),
                *("Policy,common", "Lines,2", "Search effort,0.5", "Table,Items"),
                "Ignore columns,Notes",
            ],
        }
    },
    "template.xlsx": {"demand_times": 1.25},
    "dairy.xlsx": {"demand_times": 0.8, "new_item": "Oat drink 1 L"},
}

REPORTS = {
    "every-field.xlsx": ["lines.xlsx", "no-plan.csv", "no-optimum.csv", "overloaded.csv"],
    "summary.xlsx": ["dairy.xlsx", "mixed.csv", "no-plan.csv"],
    "run-sheet.xlsx": ["lines.xlsx", "mixed.csv", "no-plan.csv"],
}

# An argument that starts with @ is that sheet of the plant, and None is one that is left out.
_ITEMS, _SETTINGS = "@Items", "@Settings"
_TIMES, _COSTS = "@Changeover times", "@Changeover costs"
_OF_ITEMS = ("TSTAR", "QSTAR", "TMIN", "TMAX")
_AT_A_CYCLE = ("TC", "COSTS", "LOAD")
_OF_THE_PLAN = ("CYCLE", "PLAN", "SCHEDULE", "CHECK")
_BARE = [
    *([name, _ITEMS] for name in (*_OF_ITEMS, *_AT_A_CYCLE, *_OF_THE_PLAN)),
    *(["ITERATIONS", _ITEMS], ["SENSITIVITY", _ITEMS], ["F", _ITEMS, 0.5]),
    ["STOCK", _ITEMS, 1, 0.25],
]
_NO_TABLE = [["Demand", "Setup cost"], ["many", 5]]
FORMULAS = {
    "paper.csv": [
        *_BARE,
        *([name, _NO_TABLE, *rest] for name, _, *rest in _BARE),
        *([name, _ITEMS, cycle] for name in (*_AT_A_CYCLE, "F") for cycle in (2, "7 days", 0, -1)),
        *(["ITERATIONS", _ITEMS, method] for method in ("bisection", "newton", "secant")),
        *(["SENSITIVITY", _ITEMS, change] for change in (1, 0, 1.5)),
        *(["DECAY", *pair] for pair in ((0.05, 7), (0, 1), (1, 7), (1.5, 7), (0.05, 0))),
        ["STOCK", _ITEMS, 2, [[0, 0.1], [0.7, 3]], 0.8],
        *(["STOCK", _ITEMS, "no such item", 0.1], ["STOCK", _ITEMS, 1], ["F", _ITEMS], ["TSTAR"]),
        ["TSTAR", [[900, 300, 0.1, 2, 1, 50, 0.5], [800, 200, 0.2, 3, 1, 70, 0.4]]],
        ["QSTAR", [["A", 900, 300, 0.1, 2, 1, 50, 0.5], ["B", 800, 200, 0.2, 3, 1, 70, 0.4]]],
    ],
    "lines.xlsx": [
        *([name, _ITEMS, _SETTINGS] for name in (*_OF_ITEMS, *_OF_THE_PLAN)),
        *([name, _ITEMS, cycle, _SETTINGS] for name in _AT_A_CYCLE for cycle in (None, "3 days")),
        *(["ITERATIONS", _ITEMS, method, _SETTINGS] for method in (None, "newton")),
        *(["SENSITIVITY", _ITEMS, change, _SETTINGS] for change in (None, 0.1)),
        *(["STOCK", _ITEMS, "Skyr", [[0.1], [0.4]], cycle, _SETTINGS] for cycle in (None, 0.5)),
        *(["F", _ITEMS, 0.5, _SETTINGS], ["TSTAR", _ITEMS], ["TSTAR", _ITEMS, [["Lines", "two"]]]),
    ],
    "changeovers.xlsx": [
        *([name, _ITEMS, _SETTINGS, _TIMES, _COSTS] for name in _OF_THE_PLAN),
        *([name, _ITEMS, None, None, [["From / to", "Pie"], ["Rye", 5]]] for name in _OF_THE_PLAN),
        ["CYCLE", _ITEMS, None, None, _COSTS],
    ],
    "mixed.csv": [[name, _ITEMS, _SETTINGS] for name in _OF_THE_PLAN],
    "no-plan.csv": [[name, _ITEMS] for name in ("TSTAR", *_OF_THE_PLAN)],
    "no-optimum.csv": [*_BARE, ["TC", _ITEMS, 1]],
    "slip.csv": [[name, _ITEMS] for name in _OF_THE_PLAN],
}

# Each runs in a new folder, which holds the files below and the plants that it names.
FILES = {
    "bad.csv": "Item,Demand,Production rate,Setup cost,Holding cost\nA,900,300,50,1\n",
    "czech.tsv": "Item\tDemand\tProduction rate\tSetup cost\tHolding cost\nŽitný\t3\t9\t50\t1\n",
    "old.xlsx": "Not a workbook.",
}
FILE_ENCODING = "cp1250"
COMMANDS = [
    *("", "--help", "-h", "--version", "mend", "solve", "solve paper.csv --colour"),
    *(f"{command} --help" for command in ("new", "solve", "report", "compare", "addin")),
    *("new plan.xlsx", "new plan", "new plan.csv", "new old.xlsx", "new old.xlsx --force"),
    *(f"new plan.xlsx --example {name}" for name in ("paper", "dairy", "bomberger", "none")),
    *(f"new plan.xlsx --report-template {name}" for name in ("summary", "run-sheet", "none")),
    *("solve paper.csv", "solve paper.csv -o out.xlsx", "solve paper.csv --output out.xlsx"),
    *("solve lines.xlsx", "solve lines.xlsx --json", "solve lines.xlsx -o old.xlsx"),
    *("solve lines.xlsx --json -o out.xlsx", "solve paper.csv -o lines.xlsx", "solve no-plan.csv"),
    "solve lines.xlsx --json --set 'Time unit=day' --set Budget= --set 'Cycle step=2 days'",
    *("solve lines.xlsx --json --table Items!A1:O3", "solve lines.xlsx --table Nowhere"),
    *("solve paper.csv --set Polcy=mixed", "solve paper.csv --set Policy"),
    "solve czech.tsv --json --set Encoding=cp1250",
    *("solve bad.csv", "solve bad.csv --json", "solve absent.csv", "solve old.xlsx"),
    *(f"report paper.csv -o out.{kind}" for kind in ("xlsx", "xlsm", "pdf", "doc")),
    "report lines.xlsx --template run-sheet --set Budget= --table Items --output out.xlsx",
    *("report paper.csv", "report bad.csv -o out.xlsx", "report lines.xlsx -o lines.xlsx"),
    "report paper.csv --template absent.xlsx -o out.xlsx",
    *("compare", "compare --sizes 3 --json", "compare --seed 7 --sizes 2 5 --json"),
    "compare --sizes 0",
    *("addin build --out built", "addin build"),
    *(f"addin build --host {host} --out built" for host in ("excel", "calc", "none")),
    # These would change the machine, so --help stops them once their arguments are accepted.
    *(f"addin {action} --host calc --help" for action in ("install", "uninstall", "doctor", "x")),
    "addin doctor --host excel",
]

_COLUMNS = {
    "names": ("Item", "", "Rye"),
    "demand": ("Demand", " (per day)", 400),
    "production_rate": ("Production rate", " (per day)", 1600),
    "setup_cost": ("Setup cost", "", 150),
    "holding_cost": ("Holding cost", " (per day)", 0.002),
    "decay_rate": ("Decay rate", " (% per day)", 2),
    "unit_cost": ("Unit cost", "", 1.1),
    "disposal_cost": ("Disposal cost", "", 0.1),
    "setup_time": ("Setup time", " (hours)", 3),
    "shelf_life": ("Shelf life", " (days)", 9),
    "min_lot": ("Min lot", "", 200),
    "max_lot": ("Max lot", "", 7000),
    "scrap_rate": ("Scrap rate", " (%)", 4),
    "space_per_unit": ("Space per unit", "", 1.5),
    "line": ("Line", "", "North"),
    "family": ("Family", "", "Bread"),
}
_SETTING_VALUES = {
    "time_unit": "week",
    "working_hours_per_week": "80",
    "tolerance": "0.01",
    "sensitivity_change": "25%",
    "storage_limit": "5000",
    "budget": "9000",
    "min_cycle": "2 days",
    "max_cycle": "8 days",
    "cycle_step": "1 day",
    "policy": "mixed",
    "lines": "2",
    "search_effort": "0.5",
}


def _slot(shows, settings=None, **headers):
    """A one-item table and its settings, with {} where a word goes, and what that word decides."""
    titles = [headers.get(key, title + unit) for key, (title, unit, _) in _COLUMNS.items()]
    rows = [titles, [str(value) for _, _, value in _COLUMNS.values()]]
    return {"table": "\n".join(map(";".join, rows)), "settings": settings or {}, "shows": shows}


_IN_DAYS = {"Time unit": "day"}
_GROUPED = "Demand;Production rate;Setup cost;Holding cost\n1,250;9,000;150;2"
NAME_SLOTS = [
    *(_slot(f"items.{key}", **{key: "{}" + unit}) for key, (_, unit, _) in _COLUMNS.items()),
    *(_slot(f"settings.{key}", {"{}": value}) for key, value in _SETTING_VALUES.items()),
    _slot("items.decay_rate", {"{}": "Decay rate (% per day)"}),
    _slot("source", {"{}": "A1:G2"}),
    _slot("settings.policy", {"Policy": "{}"}),
    {"table": _GROUPED, "settings": {"{}": "comma"}, "shows": "items.demand"},
    {"table": _GROUPED, "settings": {"Decimal mark": "{}"}, "shows": "items.demand"},
]
UNIT_SLOTS = [
    _slot("settings.time_unit", {"Time unit": "{}"}),
    _slot("items.setup_time", _IN_DAYS, setup_time="Setup time ({})"),
    _slot("items.setup_cost", setup_cost="Setup cost ({})"),
]
