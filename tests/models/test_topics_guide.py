"""The files and commands of docs/topics.md work as printed, and it leaves no key of a block out."""

import re
import shlex
from pathlib import Path

import pytest

import derive.relations
from derive.files import read_toml
from derive.models.blocks import BLOCK_KEYS
from tests.authoring.support import run

GUIDE = (Path(__file__).parents[2] / "docs" / "topics.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"`([\w/-]+\.(?:toml|svg))`[^`]*:\n\n```(?:toml|xml)\n(.*?)```", GUIDE, re.DOTALL))
COMMANDS = [line for block in re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL) for line in block.splitlines()]


@pytest.fixture
def saved_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def test_every_example_is_a_named_file():
    assert len(FILES) == GUIDE.count("```toml") + GUIDE.count("```xml")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_succeeds(command, saved_files):
    status, output = run(*shlex.split(command, comments=True)[1:])
    assert status == 0 and output


def test_every_key_of_a_block_is_described():
    assert [key for key in BLOCK_KEYS if not re.search(rf"`{key}[`. ]", GUIDE)] == []


def test_every_principle_is_quoted():
    principles = read_toml(Path(derive.relations.__file__).with_name("principles.toml"))
    assert [name for name, each in principles.items() if f"| `{name}` | `{each['equation']}` |" not in GUIDE] == []
