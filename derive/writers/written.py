"""The record that a folder keeps of the files derive wrote there, by which a later run knows them from anybody's."""

from __future__ import annotations

import json
from hashlib import file_digest
from pathlib import Path, PureWindowsPath

RECORD = ".derive-written.json"
# For each kind of run, such as `exam` or `book`, the digests of its files by their names.
Written = dict[str, dict[str, str]]


def digest(path: Path) -> str:
    """Empty for what is no file, or cannot be read."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def read_written(folder: Path) -> Written:
    """A record that is missing or damaged vouches for nothing."""
    try:
        kinds = json.loads((folder / RECORD).read_bytes())["sha256"]
        return {kind: {name: own for name, own in files.items() if _is_inside(name)} for kind, files in kinds.items()}
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return {}


def written_bytes(written: Written) -> bytes:
    kinds = {kind: files for kind, files in written.items() if files}
    return json.dumps({"sha256": kinds}, indent=1, sort_keys=True).encode() + b"\n"


def _is_inside(name: str) -> bool:
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.root and ".." not in path.parts and not (Path(name).drive or "\0" in name)
