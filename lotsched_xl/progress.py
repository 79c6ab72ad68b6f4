"""How a long search tells its caller how far it has come."""

from collections.abc import Callable
from typing import TypeAlias

# Called with the task in words and the share of it that is finished, from 0 to 1.
# It may raise an exception, which stops the search.
Progress: TypeAlias = Callable[[str, float], None]
