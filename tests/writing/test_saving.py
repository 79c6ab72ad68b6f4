import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from lotsched_xl.errors import FileError
from lotsched_xl.files.saving import save_atomically

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX files or signals")


@pytest.fixture
def plan(tmp_path):
    path = tmp_path / "plan [1].xlsx"
    path.write_bytes(b"old")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_refused(plan, cause, **options):
    before = contents(plan.parent)
    with pytest.raises(FileError, match=f"was not saved: .*{cause}.*Nothing was changed"):
        save_atomically(plan, b"new", **options)
    assert contents(plan.parent) == before


def failing(error):
    def fail(*_):
        raise error

    return fail


def save_in_another_process(plan, preparation):
    script = (
        "import os, pathlib, resource, sys\n"
        "from lotsched_xl.files.saving import save_atomically\n"
        f"{preparation}\n"
        "save_atomically(pathlib.Path(sys.argv[1]), bytes(100_000))"
    )
    return subprocess.run([sys.executable, "-c", script, plan], capture_output=True, text=True)


def test_a_file_is_replaced_and_nothing_else_is_left(plan):
    save_atomically(plan, b"new", expected=b"old")
    assert contents(plan.parent) == {plan.name: b"new"}


@posix_only
def test_a_write_that_runs_out_of_room_leaves_the_original(plan):
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert "the disk is full" in save_in_another_process(plan, limit).stderr
    assert contents(plan.parent) == {plan.name: b"old"}


def test_a_full_disk_that_shows_only_on_flushing(plan, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(OSError(errno.ENOSPC, "No space left")))
    assert_refused(plan, "the disk is full")


@posix_only
def test_a_killed_save_leaves_the_original_and_the_next_one_tidies_up(plan):
    killed = save_in_another_process(plan, "os.fsync = lambda _: os.kill(os.getpid(), 9)")
    assert killed.returncode == -9
    assert plan.read_bytes() == b"old"
    save_atomically(plan.with_name("other.xlsx"), b"other")
    assert len(contents(plan.parent)) == 3
    save_atomically(plan, b"new")
    assert contents(plan.parent) == {plan.name: b"new", "other.xlsx": b"other"}


def test_an_interrupt_leaves_the_original(plan, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt):
        save_atomically(plan, b"new")
    assert contents(plan.parent) == {plan.name: b"old"}


@pytest.mark.parametrize(("lock", "program"), [("~${}", "Excel"), (".~lock.{}#", "LibreOffice")])
def test_a_file_that_is_open_is_left_alone(plan, lock, program):
    plan.with_name(lock.format(plan.name)).write_bytes(b"someone")
    assert_refused(plan, f"open in {program}")


@pytest.mark.parametrize("windows_code", [5, 32])
def test_windows_refusing_to_replace_an_open_file(plan, monkeypatch, windows_code):
    error = PermissionError(errno.EACCES, "Access is denied")
    error.winerror = windows_code
    monkeypatch.setattr(Path, "replace", failing(error))
    assert_refused(plan, "open in Excel")


def test_a_read_only_file_is_left_alone(plan):
    plan.chmod(0o444)
    assert_refused(plan, "read-only")


def test_a_file_that_changed_or_went_since_it_was_read_is_left_so(plan):
    assert_refused(plan, "another program changed", expected=b"older")
    plan.unlink()
    assert_refused(plan, "another program changed", expected=b"old")


def test_a_missing_folder_and_a_folder_as_the_target(tmp_path):
    with pytest.raises(FileError, match="there is no folder"):
        save_atomically(tmp_path / "absent" / "plan.xlsx", b"new")
    with pytest.raises(FileError, match="it is a folder"):
        save_atomically(tmp_path, b"new")


@posix_only
def test_permissions_and_symbolic_links_are_kept(plan):
    plan.chmod(0o640)
    link = plan.with_name("link.xlsx")
    link.symlink_to(plan)
    save_atomically(link, b"new")
    assert link.is_symlink()
    assert plan.read_bytes() == b"new"
    assert stat.S_IMODE(plan.stat().st_mode) == 0o640


@posix_only
def test_a_new_file_has_the_usual_permissions_even_with_the_longest_name(plan):
    new = plan.with_name("n" * 250 + ".xlsx")
    save_atomically(new, b"new")
    assert new.stat().st_mode == plan.stat().st_mode
