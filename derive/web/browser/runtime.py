"""Pyodide and the packages that run on it: fetched once with npm and pip, and kept between builds."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from derive.errors import invalid
from derive.resources import TEMPLATES
from derive.text.phrases import Phrase, Words

say = Words(__file__)
Tell = Callable[[Phrase], object]
SOURCES = TEMPLATES / "web" / "app"
_PINS = SOURCES / "runtime.toml"


def cache_folder() -> Path:
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(os.environ.get("DERIVE_CACHE") or Path(usual, "derive")).absolute()


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:16]


def program(name: str) -> str:
    """`node` or `npm`."""
    if path := shutil.which(name):
        return path
    raise invalid(say("needs_node", name=name))


def run(command: Sequence[str | Path], name: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL)
    if done.returncode:
        lines = [line[:300] for line in (done.stderr or done.stdout).splitlines() if line.strip()]
        raise invalid(say("client_failed", name=name, cause="\n".join(lines[-12:])))


def fetched_runtime(tell: Tell) -> Path:
    """A folder with `node_modules`, `packages` and `compiled`. It gets its name only once it is whole."""
    folder = cache_folder() / f"runtime-{digest(_PINS.read_bytes())}"
    if folder.is_dir():
        return folder
    pins = tomllib.loads(_PINS.read_text(encoding="utf-8"))
    npm, pip = program("npm"), _pip()
    tell(say("fetching", folder=folder.parent))
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder.parent) as temporary:
        new = Path(temporary, "runtime")
        run([npm, "install", "--prefix", temporary, "--ignore-scripts", "--no-audit", pins["pyodide"]], "npm")
        shutil.copytree(Path(temporary, "node_modules"), new / "node_modules")
        install = [
            *pip,
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--no-compile",
            "--no-deps",
            "--ignore-requires-python",
            "--target",
        ]
        run([*install, new / "packages", *pins["portable"]], "pip")
        compiled = ["--python-version", pins["python"], "--only-binary", ":all:", "--platform", pins["platform"]]
        run([*install, new / "compiled", *compiled, *pins["compiled"]], "pip")
        try:
            new.rename(folder)
        except OSError:
            if not folder.is_dir():  # or else another build got there first
                raise
    return folder


def _pip() -> list[str]:
    if find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    if pip := shutil.which("pip3") or shutil.which("pip"):
        return [pip]
    if uv := shutil.which("uv"):
        return [uv, "tool", "run", "pip"]
    raise invalid(say("needs_pip"))
