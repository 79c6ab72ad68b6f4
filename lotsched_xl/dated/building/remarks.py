"""What building a dated problem has to tell the planner."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lotsched_xl.errors import Fault, InputError

_MOST_LISTED = 300


class RowFault(NamedTuple):
    """A fault in one figure. A reader that knows its cell puts the address before `text`."""

    table: str  # "items", "settings", or a key of ROW_TYPES
    row: int
    key: str  # the column or setting
    text: str


class RowError(InputError):
    """Faults in the rows of a dated plant's tables."""

    def __init__(self, faults: Sequence[RowFault]) -> None:
        self.faults = faults
        super().__init__(Fault(f"{_path(fault)}: {fault.text}") for fault in faults[:_MOST_LISTED])


def _path(fault: RowFault) -> str:
    if fault.table == "items":
        return f"items.{fault.key}[{fault.row}]"
    return fault.key if fault.table == "settings" else f"{fault.table}[{fault.row}].{fault.key}"


@dataclass
class Remarks:
    """Faults stop the work, warnings suggest a slip, and notes record an assumption."""

    faults: list[RowFault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def refuse(self, table: str, row: int, key: str, text: str) -> None:
        """Record a fault."""
        self.faults.append(RowFault(table, row, key, text))

    def raise_faults(self) -> None:
        """Raise all that were recorded, if there are any."""
        if self.faults:
            raise RowError(self.faults)
