"""The products that a plant makes, as arrays, and the declaration of each of their columns."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotsched_xl.errors import Fault, InputError
from lotsched_xl.problem.declarations import (
    AT_LEAST_0,
    BELOW_1,
    LARGEST_FIGURE,
    UPPER_LIMIT,
    InputField,
    Kind,
    Rule,
    declare,
    declared_fields,
)
from lotsched_xl.problem.rows import (
    ITEM_SYNONYMS,
    Batch,
    Changeover,
    FixedRun,
    Forecast,
    LineRate,
    Order,
    as_table,
    second_figures,
)

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Changeovers: TypeAlias = Mapping[tuple[str, str], float]
_Texts: TypeAlias = Sequence[str | None] | None
_Given = TypeVar("_Given")
_Held = TypeVar("_Held")

# A column is given as one type and held as another. Type checkers learn both from a descriptor,
# while `help` and `inspect` show the type that is given.
if TYPE_CHECKING:

    class _Converted(Generic[_Given, _Held]):
        def __get__(self, items: object, owner: object) -> _Held: ...
        def __set__(self, items: object, value: _Given) -> None: ...

    _Numbers: TypeAlias = _Converted[ArrayLike, Floats]
    _Names: TypeAlias = _Converted[Sequence[str] | None, tuple[str, ...]]
    _Labels: TypeAlias = _Converted[_Texts, tuple[str | None, ...]]
    _Pairs: TypeAlias = _Converted[Changeovers | None, dict[tuple[str, str], float]]
else:
    _Numbers, _Names, _Labels, _Pairs = ArrayLike, Sequence[str] | None, _Texts, Changeovers | None


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(declare,))
def _table_of_columns(cls: type[_Held]) -> type[_Held]:
    """A dataclass, in which type checkers can tell the required columns from the optional."""
    return dataclass(kw_only=True, eq=False, repr=False)(cls)


@_table_of_columns
class Items:
    """The products, with one entry each in every column. Raises InputError with every fault.

    Every rate and duration is in one unit of calendar time, and docs/input.md describes each
    column. A single number stands for every item, and numbers are held as read-only arrays. An
    item with no demand is not made. `line` and `family` hold None for "any line" and "a family of
    its own". The changeover tables map (from, to), each the name of an item or a family, to what
    replaces the next item's own setup, or to infinity where the change is forbidden. `changeovers`
    gives the same as a list, also line by line.

    `orders`, `forecast`, `stock`, `line_rates` and `fixed_runs` are for a dated plan, which
    docs/dated.md describes. With any of them, even an empty one, the demand may be 0 throughout,
    or above the production rate.
    """

    names: _Names = declare(
        "Item", Kind.TEXT, "A name or code, used once only.", default=None, is_item_name=True,
        synonyms=ITEM_SYNONYMS,
        fallbacks="code, part, id, item description, product description",
    )  # fmt: skip
    demand: _Numbers = declare(
        "Demand", Kind.FLOW,
        "Units sold, in the header's time unit, which you may change. 0 means not made.",
        unit="per year", symbols="D", synonyms="demand rate, customer demand, sales demand",
        fallbacks="sales, sales rate, sales volume, forecast, usage, consumption, offtake, "
        "total demand",
    )  # fmt: skip
    production_rate: _Numbers = declare(
        "Production rate", Kind.FLOW,
        "Units made while running; it must be above the demand. With no unit in the header, it "
        "takes Demand's.",
        rule=replace(AT_LEAST_0, zero="unusual"), per_working_hour=True, symbols="P",
        synonyms="run rate, prod rate, output rate, line rate, production speed, "
        "rate of production, manufacturing rate",
        fallbacks="line speed, run speed, speed, fill rate, filling rate, machine rate, "
        "throughput, production capacity, capacity, production, output",
    )  # fmt: skip
    setup_cost: _Numbers = declare(
        "Setup cost", Kind.COST, "The cost of starting one run.", symbols="S",
        synonyms="changeover cost, cost per setup, cost per changeover, cost of setup, "
        "fixed setup cost",
        fallbacks="order cost, ordering cost",
    )  # fmt: skip
    holding_cost: _Numbers = declare(
        "Holding cost", Kind.HOLDING_COST,
        "The cost of keeping one unit in stock for one time unit. With no unit in the header, it "
        "takes Demand's.",
        synonyms="carrying cost, inventory holding cost, inventory carrying cost, "
        "stock holding cost, hold cost, carry cost",
        symbols="I, h", fallbacks="storage cost, inventory cost, holding, carrying",
    )  # fmt: skip
    decay_rate: _Numbers = declare(
        "Decay rate", Kind.SHARE_RATE,
        "The share of stock that spoils per time unit. 2% is 0.02, or 2 if the header has a % "
        "sign. Blank means none.",
        default=0.0, symbols="α", fallbacks="spoilage",
        synonyms="alpha, alpha i, alfa, decay, deterioration rate, deterioration, spoilage rate, "
        "spoil rate, rate of decay, rate of deterioration, decay constant, perish rate",
        lookalikes="theta, θ, shrinkage, shrink, loss rate, loss, perishability, half life",
    )  # fmt: skip
    unit_cost: _Numbers = declare(
        "Unit cost", Kind.UNIT_COST,
        "The cost of making one unit. Needed with a decay, scrap or holding rate.",
        default=0.0, symbols="c", synonyms="cost per unit, unit production cost, cost each",
        fallbacks="production cost, item cost, product cost, variable cost, standard cost, "
        "std cost",
    )  # fmt: skip
    disposal_cost: _Numbers = declare(
        "Disposal cost", Kind.UNIT_COST, "The cost of discarding one unit. Blank means 0.",
        default=0.0, symbols="v", synonyms="disposal, waste disposal cost, cost of disposal",
        lookalikes="waste cost, scrap cost, spoilage cost, deterioration cost, decay cost",
    )  # fmt: skip
    setup_time: _Numbers = declare(
        "Setup time", Kind.LINE_TIME, "Working time lost before each run. Blank means 0.",
        default=0.0, unit="hours",
        synonyms="changeover time, setup duration, changeover duration, time per setup, "
        "time per changeover",
        lookalikes="cleaning time, cleaning, cip time, cip, downtime",
    )  # fmt: skip
    shelf_life: _Numbers = declare(
        "Shelf life", Kind.DURATION, "The longest that a unit may stay in stock. Blank: no limit.",
        default=math.inf, rule=UPPER_LIMIT, is_limit=True, unit="days",
        synonyms="max shelf life, maximum shelf life", fallbacks="life, max age, storage life",
        lookalikes="expiry, best before, use by, lifetime",
    )  # fmt: skip
    min_lot: _Numbers = declare(
        "Min lot", Kind.AMOUNT, "The fewest units in a run. Blank: no limit.",
        default=0.0, is_limit=True, fallbacks="min run, minimum run",
        synonyms="minimum lot, min batch, minimum batch, smallest lot",
        lookalikes="moq, min order, minimum order, min qty, minimum quantity",
    )  # fmt: skip
    max_lot: _Numbers = declare(
        "Max lot", Kind.AMOUNT, "The most units in a run. Blank: no limit.",
        default=math.inf, rule=UPPER_LIMIT, is_limit=True, fallbacks="max run, maximum run",
        synonyms="maximum lot, max batch, maximum batch, largest lot",
        lookalikes="max order, maximum order, max qty, maximum quantity",
    )  # fmt: skip
    scrap_rate: _Numbers = declare(
        "Scrap rate", Kind.SHARE,
        "The share of output that is rejected. 2% is 0.02, or 2 if the header has a % sign. "
        "Blank means none.",
        default=0.0, synonyms="scrap, reject rate, rejection rate, defect rate",
        lookalikes="yield, yield loss, waste, waste rate, wastage, rejects, defects",
        rule=BELOW_1,
    )  # fmt: skip
    space_per_unit: _Numbers = declare(
        "Space per unit", Kind.SPACE,
        "The room that one unit takes, in the unit of the Storage limit. Blank means 1.",
        default=1.0, synonyms="space, unit space, storage space",
    )  # fmt: skip
    line: _Labels = declare(
        "Line", Kind.TEXT, "The line that must make this item. Blank: any line.",
        default=None, synonyms="production line, line name, filling line",
        lookalikes="line no, line number, line #, line id, machine, work centre, work center",
    )  # fmt: skip
    family: _Labels = declare(
        "Family", Kind.TEXT, "A group name to use in the changeover sheets. Optional.",
        default=None,
        synonyms="product family, item family, changeover family, family name, family code",
    )  # fmt: skip
    on_hand: _Numbers = declare(
        "On hand", Kind.AMOUNT,
        "Stock made on the day before the start, in place of a Stock sheet. Blank means 0.",
        default=0.0, is_dated=True, synonyms="stock on hand, opening stock, initial stock",
        fallbacks="in stock, current stock, opening inventory, initial inventory",
        lookalikes="stock, inventory",
    )  # fmt: skip
    lot_multiple: _Numbers = declare(
        "Lot multiple", Kind.AMOUNT, "A lot is a whole number of these. Blank: any size.",
        default=0.0, is_dated=True, is_limit=True,
        synonyms="batch multiple, order multiple, lot size multiple, lot increment, rounding value",
        lookalikes="pack size, batch size, lot size, case size",
    )  # fmt: skip
    min_run_time: _Numbers = declare(
        "Min run time", Kind.LINE_TIME, "The least working time for one lot. Blank: a minute.",
        default=0.0, is_dated=True, is_limit=True, unit="hours", synonyms="minimum run time",
    )  # fmt: skip
    max_run_time: _Numbers = declare(
        "Max run time", Kind.LINE_TIME, "The most working time for one lot. Blank: no limit.",
        default=math.inf, rule=UPPER_LIMIT, is_dated=True, is_limit=True, unit="hours",
        synonyms="maximum run time",
    )  # fmt: skip
    release_time: _Numbers = declare(
        "Release time", Kind.DURATION,
        "The age at which a unit may first be sold, as after cooling or a test. Blank means 0.",
        default=0.0, is_dated=True, unit="days",
        synonyms="quarantine, quarantine time, release delay, maturation time",
        lookalikes="hold time, lead time, cooling time",
    )  # fmt: skip
    safety_stock: _Numbers = declare(
        "Safety stock", Kind.AMOUNT, "The closing stock to keep on each day. Blank means 0.",
        default=0.0, is_dated=True, synonyms="buffer stock, min stock, minimum stock",
        lookalikes="reorder point, reorder level",
    )  # fmt: skip
    backorder_cost: _Numbers = declare(
        "Backorder cost", Kind.HOLDING_COST,
        "The cost of one unit of demand waiting for one time unit. Blank: lateness has no price, "
        "and is avoided at any cost.",
        default=None, is_dated=True, synonyms="backlog cost, backordering cost, lateness cost",
        lookalikes="shortage cost, stockout cost, penalty cost",
    )  # fmt: skip
    lost_sale_cost: _Numbers = declare(
        "Lost sale cost", Kind.UNIT_COST,
        "The margin and goodwill lost with one unit of demand. Blank: demand waits.",
        default=None, is_dated=True, synonyms="lost sales cost, cost of lost sale",
    )  # fmt: skip
    backorder_share: _Numbers = declare(
        "Backorder share", Kind.SHARE,
        "The share of unmet demand that waits, where the rest is lost. Needed with both costs.",
        default=None, is_dated=True, synonyms="backlog share, backorder fraction",
        rule=Rule("from 0 to 1", most=1, complaint="must be at most 100%. For 4 in 5, type 80%."),
    )  # fmt: skip
    changeover_times: _Pairs = None  # type: ignore[assignment]
    changeover_costs: _Pairs = None  # type: ignore[assignment]
    changeovers: Sequence[Changeover] = ()
    orders: Sequence[Order] | None = None
    forecast: Sequence[Forecast] | None = None
    stock: Sequence[Batch] | None = None
    line_rates: Sequence[LineRate] | None = None
    fixed_runs: Sequence[FixedRun] | None = None

    def __post_init__(self) -> None:
        self.changeovers = tuple(self.changeovers or ())
        for key in _DATED_TABLES:
            if getattr(self, key) is not None:
                setattr(self, key, tuple(getattr(self, key)))
        if not all(isinstance(row, Changeover) for row in self.changeovers):
            raise InputError("changeovers must hold only Changeover objects.")
        count = len(_numbers("demand", self.demand, None))
        if self.is_dated and np.ndim(self.demand) == 0 and np.ndim(self.names) == 1:
            count = len(self.names)
        for key, field in ITEM_FIELDS.items():
            convert = _numbers if field.is_figure else _labels
            setattr(self, key, convert(key, getattr(self, key), count))
        self.names = tuple(name or str(number) for number, name in enumerate(self.names, 1))
        self.changeover_times = dict(self.changeover_times or {})
        self.changeover_costs = dict(self.changeover_costs or {})
        faults = [*self._figure_faults(), *(() if self.is_dated else self.repeating_faults())]
        repeats = second_figures(self.changeovers, self.changeover_times, self.changeover_costs)
        faults += [f"changeovers[{row}]: {text}" for row, _, text in repeats]
        for figure, table in (("time", self.changeover_times), ("cost", self.changeover_costs)):
            table |= as_table((row for row in self.changeovers if row.line is None), figure)
        faults += self._name_faults()
        if faults:
            raise InputError(map(Fault, faults))

    def __len__(self) -> int:
        return len(self.demand)

    def __repr__(self) -> str:
        return f"<Items: {len(self):,}>"

    @property
    def is_dated(self) -> bool:
        """Whether any of the tables of a dated plan was given."""
        return any(getattr(self, key) is not None for key in _DATED_TABLES)

    def _figure_faults(self) -> Iterator[str]:
        for column in NUMBER_COLUMNS:
            values, rule = getattr(self, column), ITEM_FIELDS[column].rule
            is_blank = np.isnan(values) if ITEM_FIELDS[column].default is None else False
            for row in np.flatnonzero(~(rule.allows(values) | is_blank)):
                name = self.names[row]
                yield f"Item {name}: {column} is {values[row]:g}, but must be {rule.words}."

    def repeating_faults(self) -> Iterator[str]:
        """What keeps the items from having an economic cycle or a repeating plan at all."""
        with np.errstate(invalid="ignore", over="ignore"):
            good_rate = self.production_rate * (1 - self.scrap_rate)
        for row in np.flatnonzero((self.demand > 0) & (good_rate <= self.demand)):
            scrap = " after scrap" if self.scrap_rate[row] else ""
            yield (
                f"Item {self.names[row]}: the production rate{scrap}, {good_rate[row]:g}, must be "
                f"above the demand, {self.demand[row]:g}."
            )
        if not self.demand.any():
            yield "No item has any demand, so there is nothing to plan. Give one a demand above 0."

    def _name_faults(self) -> Iterator[str]:
        seen: set[str | None] = set()
        for name in self.names:
            if name in seen:
                yield f"Item {name} is listed twice. Give each item a name of its own."
            seen.add(name)
        seen.update(filter(None, self.family))
        for table in ("changeover_times", "changeover_costs"):
            for pair, value in getattr(self, table).items():
                for name in pair:
                    if name not in seen:
                        yield f"{table}: {name!r} is neither an item nor a family."
                if not (0 <= value <= LARGEST_FIGURE or value == math.inf):
                    yield f"{table}: {pair} is {value:g}, but must be a number of at least 0."


_DATED_TABLES = ("orders", "forecast", "stock", "line_rates", "fixed_runs")
ITEM_FIELDS = declared_fields(Items)
# In the order of the JSON, which has the columns that may be infinite last.
NUMBER_COLUMNS = sorted(
    (key for key, field in ITEM_FIELDS.items() if field.is_figure),
    key=lambda key: ITEM_FIELDS[key].default == math.inf,
)

# Columns that a sheet may have and `Items` does not, since the reader turns them into others.
SHEET_ONLY_FIELDS = (
    InputField(
        "Holding rate", Kind.SHARE_RATE, "The cost of keeping stock, as a share of the unit cost.",
        default=0.0, unit="% per year", replaces="holding_cost",
        synonyms="carrying rate, holding cost rate, carrying cost rate, carrying charge",
    ),
)  # fmt: skip


def made_rows(items: Items) -> Indices:
    """The positions of the items that have demand."""
    return np.flatnonzero(items.demand > 0)


def with_first_line_rates(items: Items) -> Items:
    """The items as T* takes them: an item's first line rate gives each figure that is 0 here."""
    if not items.line_rates:
        return items
    first = {rate.item: rate for rate in reversed(items.line_rates)}
    columns = {}
    for key in ("production_rate", "setup_time", "setup_cost", "unit_cost"):
        rates = [getattr(first.get(name), key, None) or 0.0 for name in items.names]
        columns[key] = np.where(getattr(items, key) > 0, getattr(items, key), rates)
    return altered(items, **columns)


def altered(items: Items, **columns: object) -> Items:
    """A copy with some columns replaced. They are not checked."""
    changed = copy.copy(items)
    vars(changed).update(columns)
    return changed


def _numbers(column: str, values: ArrayLike, count: int | None) -> Floats:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{column} must hold numbers only: {error}.") from None
    if array.ndim == 0:
        array = np.full(1 if count is None else count, array)
    if array.ndim > 1:
        raise InputError(f"{column} has the shape {array.shape}. Give one number per item.")
    _check_length(column, len(array), count)
    array.flags.writeable = False
    return array


def _labels(column: str, labels: _Texts, count: int) -> tuple[str | None, ...]:
    if labels is None:
        return (None,) * count
    if isinstance(labels, str):
        labels = [labels] * count
    _check_length(column, len(labels), count)
    return tuple(None if label is None else str(label) or None for label in labels)


def _check_length(column: str, length: int, count: int | None) -> None:
    if count is not None and length != count:
        raise InputError(f"{column} has {length} values and demand has {count}. Give one per item.")
