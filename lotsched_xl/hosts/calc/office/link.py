"""The worker: a process in lotsched's own Python, spoken to in lines of JSON."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import subprocess
import tempfile
import threading
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, cast

from .common import BUILT

# These would make lotsched's Python, or a program that it starts, load LibreOffice's libraries.
_OFFICE_VARIABLES = ("PYTHON", "__PYVENV", "URE_", "UNO_PATH")
_LIBRARY_PATHS = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
_REMEDY = 'Run "lotsched addin install" again, then restart LibreOffice.'


class WorkerError(Exception):
    """The worker cannot be started, or has stopped. The text is for the user."""


class Worker:
    """A running worker. It ends when its input closes, so it cannot outlive LibreOffice."""

    def __init__(self) -> None:
        python = Path(BUILT["python"])
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115 - open until `close`
        try:
            self._process = subprocess.Popen(
                # -P keeps the working folder off the path of modules.
                [str(python), "-P", "-m", BUILT["worker"], BUILT["version"]],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                cwd=python.parent,
                env=_environment(),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._complaints.close()
            text = f"lotsched's Python, {python}, cannot be started: {error.strerror}. {_REMEDY}"
            raise WorkerError(text) from None
        self._input = cast("IO[bytes]", self._process.stdin)
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: object) -> None:
        """Send a message as one line of JSON."""
        # If the worker has died, `receive` says why.
        with contextlib.suppress(OSError):
            self._input.write(json.dumps(message).encode("ascii") + b"\n")
            self._input.flush()

    def receive(self, timeout: float | None = None) -> Any:
        """The next message, with its keys as attributes, or None if the time ran out."""
        try:
            line = self._lines.get(timeout=timeout)
        except queue.Empty:
            return None
        if not line.endswith(b"\n"):
            self._complaints.seek(0)
            said = self._complaints.read().decode("utf-8", "replace").strip().rpartition("\n")[2]
            reason = said.rstrip(".") or "it gave no reason"
            raise WorkerError(f"lotsched's Python stopped: {reason}. {_REMEDY}")
        return json.loads(line, object_hook=lambda fields: SimpleNamespace(**fields))

    def close(self) -> None:
        """End the process, and wait for it."""
        with contextlib.suppress(OSError):
            self._input.close()
        self._process.kill()
        self._process.wait()
        self._complaints.close()

    def _listen(self) -> None:
        with cast("IO[bytes]", self._process.stdout) as output:
            for line in output:
                self._lines.put(line)
        self._lines.put(b"")


def _environment() -> dict[str, str]:
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(_OFFICE_VARIABLES) and name not in _LIBRARY_PATHS
    }
    return {**kept, **BUILT["environment"]}


class LastingWorker:
    """One worker for many questions, so that its cache lasts. It is started again if it dies."""

    def __init__(self) -> None:
        self._worker: Worker | None = None
        self._turn = threading.Lock()

    def ask(self, question: object) -> Any:
        """Send a question and wait for its answer, trying a new worker if the old one has died."""
        with self._turn:
            if self._worker is not None:
                with contextlib.suppress(WorkerError):
                    return self._ask_once(question)
            return self._ask_once(question)

    def _ask_once(self, question: object) -> Any:
        self._worker = worker = self._worker or Worker()
        try:
            worker.send(question)
            return worker.receive()
        except BaseException:
            # A late answer must never be taken for that of the next question.
            self._worker = None
            worker.close()
            raise
