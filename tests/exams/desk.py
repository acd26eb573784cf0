"""Running commands in a scratch folder that holds the sample class lists."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from derive.cli import derive
from derive.cli.options import spoken

HERE = Path(__file__).parent


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    shutil.copytree(HERE / "lists", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(spoken, "language", "en")


def run(*arguments):
    return CliRunner().invoke(derive, arguments, standalone_mode=False, catch_exceptions=False)


def exam(*options, out="out", formats="tex"):
    """The messages."""
    return run("exam", "watt.toml", "--out", out, "--format", formats, *options).stderr


def students(folder="out"):
    return json.loads(Path(folder, "manifest.json").read_bytes())["students"]


def files(folder="out"):
    """Subfolders too, which hold None."""
    paths = Path(folder).rglob("*")
    return {path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None for path in paths}


def written(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name
