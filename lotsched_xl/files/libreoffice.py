"""Finding and running LibreOffice, on Linux, macOS and Windows."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from lotsched_xl.errors import LotschedError

_TIMEOUT_SECONDS = 600


def find_program(name: str = "soffice") -> Path | None:
    """One of LibreOffice's programs, such as "soffice" or "unopkg", or None if it is absent."""
    # On Windows only the .com forms wait for the work to end and print to the console.
    names = [f"{name}.com", f"{name}.exe"] if sys.platform == "win32" else [name]
    for folder in (None, *map(str, _program_folders())):
        for candidate in names:
            if found := shutil.which(candidate, path=folder):
                return Path(found)
    return None


def _program_folders() -> Iterator[Path]:
    for launcher in ("soffice", "libreoffice"):
        if found := shutil.which(launcher):
            yield Path(found).resolve().parent
    if sys.platform == "win32":
        for variable in ("PROGRAMW6432", "PROGRAMFILES", "PROGRAMFILES(X86)"):
            if root := os.environ.get(variable):
                yield Path(root, "LibreOffice", "program")
    elif sys.platform == "darwin":
        for applications in (Path("/Applications"), Path.home() / "Applications"):
            yield applications / "LibreOffice.app" / "Contents" / "MacOS"
    else:
        for parent in ("/usr/lib", "/usr/lib64", "/opt"):
            yield from sorted(Path(parent).glob("libreoffice*/program"), reverse=True)


def run_program(
    program: Path,
    arguments: Sequence[str],
    *,
    profile: Path | None = None,
    timeout: float = _TIMEOUT_SECONDS,
) -> subprocess.CompletedProcess[str]:
    """Run to the end, with both output streams in `stdout`. An interrupt leaves nothing running.

    A `profile` folder keeps the run apart from the user's settings and open windows.
    """
    command = [str(program), *arguments]
    if profile is not None:
        command.append(f"-env:UserInstallation={profile.resolve().as_uri()}")
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=_environment(),
            text=True,
            errors="replace",
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise LotschedError(f"{program} could not be started: {error.strerror}.") from error
    with process:
        try:
            output, _ = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            raise LotschedError(f"LibreOffice did not finish in {timeout:g} seconds.") from None
        finally:
            if process.poll() is None:
                _end_with_children(process.pid)
    return subprocess.CompletedProcess(command, process.returncode, output)


def _environment() -> dict[str, str]:
    """Ours, without what would make LibreOffice's own Python take our Python's library."""
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "PYTHONPATH")}
    if sys.platform == "linux":  # there it finds its library from the first python3 on the path
        environment["PATH"] = f"/usr/bin:{environment.get('PATH', os.defpath)}"
    return environment


def _end_with_children(process_id: int) -> None:
    # The program that we start is only a launcher; the work is done by its child.
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process_id)], capture_output=True)
    else:
        os.killpg(process_id, signal.SIGKILL)


def as_pdf(workbook: bytes, name: str) -> bytes:
    """Print a workbook to PDF. `name` is its file name, which a page header may show."""
    program = find_program()
    if program is None:
        raise LotschedError(
            "Making a PDF needs LibreOffice, which was not found on this machine. Install it from "
            "libreoffice.org, or write the report as .xlsx and save it as a PDF from Excel."
        )
    with tempfile.TemporaryDirectory(prefix="lotsched-", ignore_cleanup_errors=True) as folder:
        source = Path(folder, name)
        source.write_bytes(workbook)
        arguments = ["--headless", "--convert-to", "pdf", "--outdir", folder, str(source)]
        result = run_program(program, arguments, profile=Path(folder, "profile"))
        pdf = source.with_suffix(".pdf")
        if not pdf.is_file():
            reason = result.stdout.strip().rpartition("\n")[2] or "it gave no reason"
            raise LotschedError(
                f"LibreOffice could not make the PDF ({reason}). Check that Calc is installed "
                "with it, or write the report as .xlsx."
            )
        return pdf.read_bytes()
