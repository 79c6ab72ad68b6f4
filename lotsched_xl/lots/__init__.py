"""What one lot takes and costs. It knows nothing of lines or of limits."""

from lotsched_xl.lots.decaying import DecayingLots
from lotsched_xl.lots.protocol import LotModel
from lotsched_xl.problem.modes import Modes


def lots_for(modes: Modes) -> LotModel:
    """The lot model that the input calls for, with an entry per mode."""
    return DecayingLots.of_columns(modes.item, modes.column)
