"""Printing to a terminal or a pipe."""

import io
import sys
import time
from typing import Self, TextIO

# An item's name must not be able to move the cursor or ring the bell.
_CONTROLS = {code: "?" for code in (*range(32), *range(127, 160)) if code != ord("\n")}
_QUIET_SECONDS = 1.5


def prepare_streams() -> None:
    """Let a console that lacks a character show an escape for it instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str, stream: TextIO | None = None) -> None:
    print(text.translate(_CONTROLS), file=stream or sys.stdout)


class ProgressLine:
    """Shows progress on standard error, once the work has gone on long enough to need it.

    A terminal gets one line that is rewritten. A log gets a new line every few seconds.
    """

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._due = time.monotonic() + _QUIET_SECONDS
        self._stage = ""
        self._width = 0

    def __call__(self, stage: str, share: float) -> None:
        now = time.monotonic()
        if now < self._due and not (self._width and stage != self._stage):
            return
        text = f"{stage}: {share:.0%}" if share else f"{stage}..."
        if self._live:
            self._overwrite(text.translate(_CONTROLS))
        else:
            say(text, sys.stderr)
        self._stage, self._width = stage, len(text)
        self._due = now + (0.2 if self._live else 5)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live and self._width:
            self._overwrite("")

    def _overwrite(self, text: str) -> None:
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
