"""The columns of the items' table, with a name for each that the reader has a rule about."""

from lotsched_xl.problem.items import ITEM_FIELDS, SHEET_ONLY_FIELDS

COLUMNS = (*(field for field in ITEM_FIELDS.values() if not field.is_dated), *SHEET_ONLY_FIELDS)
DATED_COLUMNS = tuple(field for field in ITEM_FIELDS.values() if field.is_dated)
REQUIRED = tuple(field for field in COLUMNS if field.is_required)

_BY_KEY = {field.key: field for field in COLUMNS}
ITEM, LINE, FAMILY = _BY_KEY["names"], _BY_KEY["line"], _BY_KEY["family"]
DEMAND, PRODUCTION_RATE = _BY_KEY["demand"], _BY_KEY["production_rate"]
SETUP_COST, SETUP_TIME = _BY_KEY["setup_cost"], _BY_KEY["setup_time"]
HOLDING_COST, HOLDING_RATE = _BY_KEY["holding_cost"], _BY_KEY["holding_rate"]
UNIT_COST, DISPOSAL_COST = _BY_KEY["unit_cost"], _BY_KEY["disposal_cost"]
DECAY_RATE, SHELF_LIFE = _BY_KEY["decay_rate"], _BY_KEY["shelf_life"]
SCRAP_RATE, SPACE_PER_UNIT = _BY_KEY["scrap_rate"], _BY_KEY["space_per_unit"]

# The order of the paper's Table 3, for a range with no header.
HEADERLESS = PRODUCTION_RATE, DEMAND, DECAY_RATE, UNIT_COST, DISPOSAL_COST, SETUP_COST, HOLDING_COST
