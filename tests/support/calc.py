"""A private LibreOffice with the extension in it, driven from a Python that has no uno."""

import contextlib
import csv
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
import uuid
import venv
from pathlib import Path

import pytest
import xlsxwriter

from tests.support.paths import CASES, ROOT

XLSX = "Calc MS Excel 2007 XML"


class Machine:
    """A new user's machine in a folder: their home, their profile, the shared extensions and an
    active Python environment. It may be installed into without touching anything else.
    """

    def __init__(self, soffice, folder):
        if os.name != "posix":
            pytest.skip("LibreOffice is driven with Unix's process groups")
        self.soffice, self.folder = soffice, folder
        self.venv = folder / "Zoë's python"
        venv.create(self.venv, symlinks=True)
        (self.packages,) = self.venv.glob("lib/*/site-packages")
        ours = [str(ROOT), *(path for path in sys.path if path.endswith("-packages"))]
        (self.packages / "tested.pth").write_text("\n".join(ours))
        for name in ("home", "shared", "temp"):
            (folder / name).mkdir()
        self.environment = os.environ | {
            "PATH": f"{self.venv / 'bin'}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(folder / "home"),
            "TMPDIR": str(folder / "temp"),
            "UserInstallation": (folder / "profile").as_uri(),
            "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
        }

    def run(self, *command):
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=300
        )

    def addin(self, action, *more):
        command = "-m", "lotsched_xl", "addin", action, "--host", "calc", *more
        return self.run(self.venv / "bin" / "python", *command)

    def install(self):
        finished = self.addin("install")
        assert finished.returncode == 0, finished.stderr
        return self

    def configure(self, *settings):
        """Each setting is a path in LibreOffice's configuration, a name and a value."""
        items = "".join(
            f'<item oor:path="/org.openoffice.{path}"><prop oor:name="{name}" oor:op="fuse">'
            f"<value>{value}</value></prop></item>"
            for path, name, value in settings
        )
        file = self.folder / "profile" / "user" / "registrymodifications.xcu"
        file.parent.mkdir(parents=True, exist_ok=True)
        registry = "http://openoffice.org/2001/registry"
        file.write_text(f'<oor:items xmlns:oor="{registry}">{items}</oor:items>')

    def start(self, folder=None, **variables):
        return Office(self.soffice, self.environment | variables, "--headless", folder=folder)


def write_workbook(path, **sheets):
    """Each sheet is a list of rows. A cell may be a pair: its value, and its number format.

    Text that starts with = is a formula, stored with no result; one in braces spills over A1:T40.
    """
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title.replace("_", " "))
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, code = cell if isinstance(cell, tuple) else (cell, None)
                    shown = code and book.add_format({"num_format": code})
                    if str(value).startswith("{="):
                        sheet.write_array_formula("A1:T40", value, None, "")
                    elif str(value).startswith("="):
                        sheet.write_formula(row, column, value, shown, "")
                    else:
                        sheet.write(row, column, value, shown)
    return path


def case(name):
    """One of the tables with known answers, as rows, and its first answer."""
    with (CASES / f"{name}.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    typed = [[row[0], *(float(x) if x else None for x in row[1:])] for row in rows]
    return [header, *typed], json.loads((CASES / "expected.json").read_bytes())[f"{name}.csv"][0]


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


class Remote:
    """Stands for an object in LibreOffice."""

    def __init__(self, office, number):
        vars(self).update(_office=office, _number=number)

    def __getattr__(self, name):
        return self._office.ask("get", self, name)

    def __setattr__(self, name, value):
        self._office.ask("set", self, name, value)

    def __getitem__(self, key):
        return self._office.ask("item", self, key)

    def __iter__(self):
        return iter(self._office.ask("all", self))

    def __call__(self, *arguments):
        return self._office.ask("call", self, *arguments)


class Office:
    def __init__(self, soffice, environment, *arguments, folder=None):
        pipe = f"lotsched{uuid.uuid4().hex}"
        self.process = subprocess.Popen(
            [soffice, "--norestore", f"--accept=pipe,name={pipe};urp;", *arguments],
            env=environment,
            cwd=folder,
            start_new_session=True,
        )
        self._bridge = subprocess.Popen(
            [_python_with_uno(soffice), Path(__file__).with_name("uno_bridge.py"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._uno, self._context = Remote(self, 0), Remote(self, 1)
        self.desktop = self.service("frame.Desktop")

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        try:
            with contextlib.suppress(RuntimeError):
                self.close_documents()
                self.desktop.terminate()
            self._bridge.communicate()
            self.process.wait(30)
        finally:
            self.kill()

    def kill(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)

    def ask(self, verb, *arguments):
        pickle.dump((verb, _pack(arguments)), self._bridge.stdin, protocol=4)
        self._bridge.stdin.flush()
        succeeded, value = pickle.load(self._bridge.stdout)
        if not succeeded:
            raise RuntimeError(value)
        return self._unpack(value)

    def service(self, name):
        manager = self._context.ServiceManager
        return manager.createInstanceWithContext(f"com.sun.star.{name}", self._context)

    def struct(self, name, **fields):
        struct = self._uno.createUnoStruct(f"com.sun.star.{name}")
        for field, value in fields.items():
            setattr(struct, field, value)
        return struct

    def options(self, **values):
        return [self.struct("beans.PropertyValue", Name=k, Value=v) for k, v in values.items()]

    def open(self, path=None, **options):
        url = Path(path).as_uri() if path else "private:factory/scalc"
        return self.desktop.loadComponentFromURL(url, "_blank", 0, self.options(**options))

    def save(self, document, path, kind=XLSX):
        document.storeToURL(path.as_uri(), self.options(FilterName=kind))
        return path

    def press(self, document, action):
        """The message that the button shows, or "" if it shows none."""
        frame, helper = document.CurrentController.Frame, self.service("frame.DispatchHelper")
        return helper.executeDispatch(frame, f"lotsched:{action}", "_self", 0, ()).Result

    def close_documents(self):
        for document in list(self.desktop.Components):
            document.close(True)

    def processes(self, word):
        """The ids of this LibreOffice's living processes whose command holds a word."""
        listing = subprocess.check_output(["ps", "-Awwo", "pid=,pgid=,args="], text=True)
        rows = (line.split(None, 2) for line in listing.splitlines())
        return [int(x[0]) for x in rows if int(x[1]) == self.process.pid and word in x[2]]

    def _unpack(self, value):
        if isinstance(value, list):
            return Remote(self, value[0])
        return tuple(map(self._unpack, value)) if isinstance(value, tuple) else value


def _pack(value):
    if isinstance(value, Remote):
        return [value._number]
    return tuple(map(_pack, value)) if isinstance(value, tuple | list) else value


def _python_with_uno(soffice):
    folder = Path(soffice).resolve().parent
    bundled = shutil.which("python", path=f"{folder}{os.pathsep}{folder.parent / 'Resources'}")
    return bundled or "/usr/bin/python3"
