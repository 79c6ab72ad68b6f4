"""Headless LibreOffice, as the real spreadsheet that opens what we write."""

import subprocess
from pathlib import Path

_ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
  <item oor:path="/org.openoffice.Office.Calc/Formula/Load">
    <prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop>
  </item>
</oor:items>
"""


def convert(soffice, path, out_dir, to="xlsx", recalculate=True):
    """Open `path` and save it in `out_dir` as "xlsx", "pdf", "ods" or "csv". Returns the copy.

    With `recalculate`, stored results are ignored; without, LibreOffice does as it would for a
    new user. Its profile is private, and is kept in `out_dir`.
    """
    (copy,) = convert_all(soffice, [path], out_dir, to, recalculate)
    return copy


def convert_all(soffice, paths, out_dir, to="xlsx", recalculate=True):
    """`convert` for several files, with one start of LibreOffice."""
    out_dir = Path(out_dir).resolve()
    copies = [out_dir / f"{Path(path).stem}.{to.partition(':')[0]}" for path in paths]
    assert not {Path(path).resolve() for path in paths} & set(copies), "choose another folder"
    for copy in copies:
        copy.unlink(missing_ok=True)
    profile = out_dir / (".profile-recalculating" if recalculate else ".profile")
    (profile / "user").mkdir(parents=True, exist_ok=True)
    if recalculate:
        (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE, "utf-8")
    command = [soffice, f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    command += ["--convert-to", to, "--outdir", out_dir, *paths]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert all(map(Path.exists, copies)), f"LibreOffice failed: {finished.stdout}{finished.stderr}"
    return copies
