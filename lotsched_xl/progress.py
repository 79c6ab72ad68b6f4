"""How a long search tells its caller how far it has come."""

from collections.abc import Callable
from typing import TypeAlias

# Called with the task in words and the share of it that is finished, from 0 to 1.
# It may raise an exception, which stops the search.
Progress: TypeAlias = Callable[[str, float], None]


class WatchedProgress:
    """Passes progress on, and remembers if the caller raised an exception to stop the work."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self.has_stopped = False

    def __call__(self, task: str, share: float) -> None:
        self.has_stopped = True
        if self._progress:
            self._progress(task, share)
        self.has_stopped = False
