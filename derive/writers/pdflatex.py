"""Running pdflatex: in a folder of its own, with a time limit and no shell escape."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from derive.errors import invalid
from derive.text.phrases import Words

TIME_LIMIT = 300.0
_MOST_PASSES = 4
_say = Words(__file__)
_OPTIONS = ("-no-shell-escape", "-interaction=batchmode", "-halt-on-error")
# A fixed date, unwrapped log lines, and no access to files outside the folder and TeX's own.
_ENVIRONMENT = {
    "SOURCE_DATE_EPOCH": "0",
    "FORCE_SOURCE_DATE": "1",
    "max_print_line": "10000",
    "openin_any": "p",
    "openout_any": "p",
}
_RERUN = re.compile(r"Warning.*(?:Rerun|rerun)")


def run_pdflatex(
    source: str, time_limit: float = TIME_LIMIT, files: Mapping[str, bytes] | None = None
) -> tuple[bytes, str]:
    """The PDF, and the log of the last pass. The time limit is in seconds, for each pass."""
    if not (program := shutil.which("pdflatex")):
        raise invalid(_say("no_pdflatex"), "engine")
    with tempfile.TemporaryDirectory(prefix="derive-") as name:
        folder = Path(name)
        (folder / "document.tex").write_text(source, encoding="utf-8")
        for relative, data in (files or {}).items():
            (folder / relative).parent.mkdir(exist_ok=True)
            (folder / relative).write_bytes(data)
        contents = None
        for _ in range(_MOST_PASSES):
            log = _one_pass(program, folder, time_limit)
            # The first pass counts the pages. Later ones are needed while the contents or a long table still move.
            previous, contents = contents, _read(folder / "document.toc")
            if contents == previous and not _RERUN.search(log):
                break
        return (folder / "document.pdf").read_bytes(), log


def _one_pass(program: str, folder: Path, time_limit: float) -> str:
    try:
        finished = subprocess.run(
            [program, *_OPTIONS, "document.tex"],
            cwd=folder,
            env=os.environ | _ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=time_limit,
        )
    except subprocess.TimeoutExpired:
        raise invalid(_say("pdflatex_slow", seconds=f"{time_limit:g}"), "engine") from None
    except OSError as error:
        raise invalid(_say("pdflatex_failed", cause=str(error)), "engine") from error
    log = _read(folder / "document.log")
    if finished.returncode or not (folder / "document.pdf").exists():
        complaint = re.search(r"^! *(.+)", log, re.MULTILINE)
        cause = complaint[1] if complaint else (finished.stderr or finished.stdout).decode(errors="replace")[-300:]
        raise invalid(_say("pdflatex_failed", cause=cause.strip()), "engine")
    return log


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
