"""The columns and settings that the reader knows, under all their names."""

import math
from typing import NamedTuple

from lotsched_xl.tables.reading.kinds import Kind


class Field(NamedTuple):
    """A column or a setting. Names are separated by commas, and their spaces do not matter."""

    title: str
    kind: Kind
    synonyms: str = ""
    symbols: str = ""  # the paper's, with or without the subscript i
    fallbacks: str = ""  # names that count only where no column has a better one
    lookalikes: str = ""  # names that may mean this or something else: ignored, with a warning
    default: float | None = None

    @property
    def key(self) -> str:
        """Its name in `Items` or `Settings`."""
        return self.title.lower().replace(" ", "_")


ITEM = Field(
    "Item",
    Kind.TEXT,
    # In order of preference, since a table often has several.
    "item name, item code, item id, item no, item number, item #, sku, sku code, sku id, sku name, "
    "sku no, sku number, sku #, product code, product id, product no, product number, name, "
    "product name, product, article, article no, article number, part no, part number, material",
    fallbacks="code, part, id, item description, product description",
)
DEMAND = Field(
    "Demand",
    Kind.FLOW,
    "demand rate, customer demand, sales demand",
    "d",
    fallbacks="sales, sales rate, sales volume, forecast, usage, consumption, offtake, "
    "total demand",
)
PRODUCTION_RATE = Field(
    "Production rate",
    Kind.FLOW,
    "run rate, prod rate, output rate, line rate, production speed, rate of production, "
    "manufacturing rate",
    "p",
    fallbacks="line speed, run speed, speed, fill rate, filling rate, machine rate, throughput, "
    "production capacity, capacity, production, output",
)
SETUP_COST = Field(
    "Setup cost",
    Kind.COST,
    "changeover cost, cost per setup, cost per changeover, cost of setup, fixed setup cost",
    "s",
    fallbacks="order cost, ordering cost",
)
HOLDING_COST = Field(
    "Holding cost",
    Kind.HOLDING_COST,
    "carrying cost, inventory holding cost, inventory carrying cost, stock holding cost, "
    "hold cost, carry cost",
    "i, h",
    fallbacks="storage cost, inventory cost, holding, carrying",
)
HOLDING_RATE = Field(
    "Holding rate",
    Kind.SHARE_RATE,
    "carrying rate, holding cost rate, carrying cost rate, carrying charge",
    default=0.0,
)
DECAY_RATE = Field(
    "Decay rate",
    Kind.SHARE_RATE,
    "alpha, alpha i, alfa, decay, deterioration rate, deterioration, spoilage rate, spoil rate, "
    "rate of decay, rate of deterioration, decay constant, perish rate",
    "α",
    fallbacks="spoilage",
    lookalikes="theta, θ, shrinkage, shrink, loss rate, loss, perishability, half life",
    default=0.0,
)
UNIT_COST = Field(
    "Unit cost",
    Kind.UNIT_COST,
    "cost per unit, unit production cost, cost each",
    "c",
    fallbacks="production cost, item cost, product cost, variable cost, standard cost, std cost",
    default=0.0,
)
DISPOSAL_COST = Field(
    "Disposal cost",
    Kind.UNIT_COST,
    "disposal, waste disposal cost, cost of disposal",
    "v",
    lookalikes="waste cost, scrap cost, spoilage cost, deterioration cost, decay cost",
    default=0.0,
)
SETUP_TIME = Field(
    "Setup time",
    Kind.LINE_TIME,
    "changeover time, setup duration, changeover duration, time per setup, time per changeover",
    lookalikes="cleaning time, cleaning, cip time, cip, downtime",
    default=0.0,
)
SHELF_LIFE = Field(
    "Shelf life",
    Kind.DURATION,
    "max shelf life, maximum shelf life",
    fallbacks="life, max age, storage life",
    lookalikes="expiry, best before, use by, lifetime",
    default=math.inf,
)
MIN_LOT = Field(
    "Min lot",
    Kind.AMOUNT,
    "minimum lot, min batch, minimum batch, smallest lot",
    fallbacks="min run, minimum run",
    lookalikes="moq, min order, minimum order, min qty, minimum quantity",
    default=0.0,
)
MAX_LOT = Field(
    "Max lot",
    Kind.AMOUNT,
    "maximum lot, max batch, maximum batch, largest lot",
    fallbacks="max run, maximum run",
    lookalikes="max order, maximum order, max qty, maximum quantity",
    default=math.inf,
)
SCRAP_RATE = Field(
    "Scrap rate",
    Kind.SHARE,
    "scrap, reject rate, rejection rate, defect rate",
    lookalikes="yield, yield loss, waste, waste rate, wastage, rejects, defects",
    default=0.0,
)
SPACE_PER_UNIT = Field(
    "Space per unit", Kind.SPACE, "space, unit space, storage space", default=1.0
)
LINE = Field(
    "Line",
    Kind.TEXT,
    "production line, line name, filling line",
    lookalikes="line no, line number, line #, line id, machine, work centre, work center",
)
FAMILY = Field(
    "Family", Kind.TEXT, "product family, item family, changeover family, family name, family code"
)

REQUIRED = (DEMAND, PRODUCTION_RATE, SETUP_COST, HOLDING_COST)
COLUMNS = (
    ITEM,
    *REQUIRED,
    HOLDING_RATE,
    DECAY_RATE,
    UNIT_COST,
    DISPOSAL_COST,
    SETUP_TIME,
    SHELF_LIFE,
    MIN_LOT,
    MAX_LOT,
    SCRAP_RATE,
    SPACE_PER_UNIT,
    LINE,
    FAMILY,
)
# The order of the paper's Table 3, for a range with no header.
HEADERLESS = (
    PRODUCTION_RATE,
    DEMAND,
    DECAY_RATE,
    UNIT_COST,
    DISPOSAL_COST,
    SETUP_COST,
    HOLDING_COST,
)

TIME_UNIT = Field("Time unit", Kind.TEXT, "unit of time")
WORKING_HOURS = Field(
    "Working hours per week",
    Kind.WEEKLY_HOURS,
    "working hours, hours per week, working hrs, hrs per week, hrs per wk, hours per wk, "
    "work hours, operating hours, per week hours",
)
DECIMAL_MARK = Field("Decimal mark", Kind.TEXT, "decimal separator, decimal sign, decimal")
TOLERANCE = Field("Tolerance", Kind.NUMBER, "epsilon", "ε")
SENSITIVITY_CHANGE = Field("Sensitivity change", Kind.SHARE, "sensitivity")
STORAGE_LIMIT = Field(
    "Storage limit", Kind.AMOUNT, "storage, storage capacity, max storage, space limit"
)
BUDGET = Field("Budget", Kind.COST, "budget limit, max budget")
MIN_CYCLE = Field("Min cycle", Kind.DURATION, "minimum cycle, min cycle time, minimum cycle time")
MAX_CYCLE = Field("Max cycle", Kind.DURATION, "maximum cycle, max cycle time, maximum cycle time")
CYCLE_STEP = Field("Cycle step", Kind.DURATION)
POLICY = Field("Policy", Kind.TEXT)
LINES = Field("Lines", Kind.NUMBER, "number of lines, no of lines, line count")
SEARCH_EFFORT = Field("Search effort", Kind.NUMBER, "effort")
TABLE = Field("Table", Kind.TEXT, "items table, item table")
IGNORE_COLUMNS = Field("Ignore columns", Kind.TEXT, "ignored columns")

SETTINGS = (
    TIME_UNIT,
    WORKING_HOURS,
    DECIMAL_MARK,
    TOLERANCE,
    SENSITIVITY_CHANGE,
    STORAGE_LIMIT,
    BUDGET,
    MIN_CYCLE,
    MAX_CYCLE,
    CYCLE_STEP,
    POLICY,
    LINES,
    SEARCH_EFFORT,
    TABLE,
    IGNORE_COLUMNS,
)
